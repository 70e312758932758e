"""The columns of each TIDES table: those that we need, those that we use if they are there, and the rest."""

from collections.abc import Mapping

from sumo_busberth.inputs.suggest import fold

MISSING = frozenset(("", "NA", "NaN", "nan", "NaT", "N/A", "n/a", "#N/A", "NULL", "null", "None", "\\N"))
"""The standard has the first three. The others are what databases and spreadsheets write instead."""
SEQUENCES = ("trip_stop_sequence", "stop_sequence", "scheduled_stop_sequence")
"""Drafts of the standard called the first one `stop_sequence`."""
NOT_VISITED = ("skipped", "missing", "missing_data", "canceled", "cancelled")


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split())


STOP_VISITS = (
    _names("service_date trip_id_performed stop_id"),
    SEQUENCES
    + _names(
        "actual_arrival_time actual_departure_time door_open door_close dwell schedule_arrival_time "
        "schedule_departure_time timepoint distance boarding_1 boarding_2 alighting_1 alighting_2 "
        "departure_load pattern_id vehicle_id schedule_relationship"
    ),
    _names(
        "door_status ramp_deployed_time ramp_failure kneel_deployed_time lift_deployed_time "
        "bike_rack_deployed bike_load revenue number_of_transactions"
    ),
)
TRIPS_PERFORMED = (
    _names("service_date trip_id_performed"),
    _names(
        "route_id direction_id pattern_id shape_id vehicle_id block_id trip_id_scheduled route_type "
        "trip_type schedule_relationship schedule_trip_start"
    ),
    _names(
        "ntd_mode route_type_agency operator_id trip_start_stop_id trip_end_stop_id "
        "schedule_trip_end actual_trip_start actual_trip_end"
    ),
)
OF_STOPS = _names(
    "stop_code stop_desc stop_lat stop_lon zone_id stop_url location_type parent_station stop_timezone "
    "wheelchair_boarding level_id platform_code pattern_id scheduled_stop_sequence direction_id"
)
_OTHER_MODES = ("rail", "tram", "metro", "subway", "ferry", "lift", "funicular")
_OUT_OF_SERVICE = ("deadhead", "layover", "pullout", "pullin", "not_in_service")


def why_not_a_bus_trip(row: Mapping[str, str]) -> str:
    """What kind of trip a row of trips_performed is, if it is no bus that ran in service; else empty."""
    if fold(row.get("schedule_relationship", "")).startswith("cancel"):
        return "a cancelled trip"
    if any(word in fold(row.get("trip_type", "")) for word in _OUT_OF_SERVICE):
        return "a trip that was not in service"
    mode = fold(row.get("route_type", ""))
    return "a trip that is no bus" if "bus" not in mode and any(word in mode for word in _OTHER_MODES) else ""
