"""The columns of the TIDES tables, and the kinds of value in them.

A function that reads a value raises ValueError with the end of a sentence.
"""

import datetime as dt
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress

from sumo_busberth.inputs.fields import DAY, number_or_nan, parse_number
from sumo_busberth.inputs.gtfs.feed import BUS_TYPES
from sumo_busberth.inputs.service_day import day_start
from sumo_busberth.inputs.suggest import fold

MISSING = frozenset(("", "NA", "NaN", "nan", "NaT", "N/A", "n/a", "#N/A", "NULL", "null", "None", "\\N"))
"""The standard has the first three. The others are what databases and spreadsheets write instead."""
SEQUENCES = ("trip_stop_sequence", "stop_sequence", "scheduled_stop_sequence")
"""Drafts of the standard called the first one `stop_sequence`."""
SKIPPED, NOT_RECORDED = ("skipped", "canceled", "cancelled"), ("missing", "missing_data")
"""What `schedule_relationship` calls a stop that the bus passed, and one of which nothing is known."""
TRIP_IDS = ("trip_id_scheduled", "trip_id_performed")

Layout = tuple[Sequence[str], Sequence[str], Sequence[str]]
"""A table's columns: those that are required, those that are optional, and those that we do not use."""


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
VEHICLE_LOCATIONS = (
    _names("event_timestamp latitude longitude"),
    (*TRIP_IDS, *_names("service_date vehicle_id trip_type")),
    _names(
        "location_ping_id trip_stop_sequence scheduled_stop_sequence stop_sequence device_id pattern_id "
        "stop_id current_status gps_quality heading speed odometer schedule_deviation headway_deviation "
        "schedule_relationship route_id direction_id"
    ),
)
STOPS = (
    _names("stop_id"),
    _names("stop_name stop_lon stop_lat"),
    _names(
        "stop_code stop_desc zone_id stop_url location_type parent_station stop_timezone "
        "wheelchair_boarding level_id platform_code pattern_id scheduled_stop_sequence direction_id"
    ),
)
_OUT_OF_SERVICE = ("deadhead", "layover", "pullout", "pullin", "not_in_service")
_BUS = re.compile(r"(?!.*(river|water)).*(bus|coach|brt)")
"""The standard's names for buses and coaches. A river bus is a boat."""


def why_not_a_bus_trip(relationship: str, trip_type: str, route_type: str) -> str:
    """What kind of trip has these cells, if it is no bus that ran in service; else empty."""
    if fold(relationship).startswith("cancel"):
        return "a cancelled trip"
    if any(word in fold(trip_type) for word in _OUT_OF_SERVICE):
        return "a trip that was not in service"
    letters = unicodedata.normalize("NFKD", fold(route_type)).encode("ascii", "ignore").decode()
    if not route_type or _BUS.match(letters) or number_or_nan(route_type) in BUS_TYPES:
        return ""
    return "a trip whose route_type is no bus"


MOST_PERSONS = 300
"""More than the longest bus holds. Counters give such numbers when they fail."""
_DATE = re.compile(r"(\d{4})([-/.]?)(\d\d?)\2(\d\d?)(?:[T ]00:00(?::00(?:\.0*)?)?(?:Z|[-+][\d:]+)?)?")
_CLOCK = re.compile(r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:\.\d*)?))?")
_SPACED_ZONE = re.compile(r" ?(?:UTC|GMT)$| (?=[-+]\d\d:?\d\d$)")
_SECONDS = {f":{second:02}": second for second in range(60)}
_YES, _NO = ("true", "t", "1", "yes", "y"), ("false", "f", "0", "no", "n")


def service_date(text: str) -> dt.date:
    try:
        if match := _DATE.fullmatch(text):
            return dt.date(int(match[1]), int(match[3]), int(match[4]))
    except ValueError:
        pass
    raise ValueError(f"must be a date with the year first, such as 2026-02-10, not {text[:40]!r}")


def date_of(text: str) -> dt.date:
    """A date, or that of a timestamp."""
    return (
        service_date(text)
        if _DATE.fullmatch(text) or not re.search(r":|\d{10}", text)
        else _stamp(text).date()
    )


def count(text: str) -> float:
    """A number of persons, metres or seconds. Since they are whole, 1,234 has a separator for thousands."""
    value = float(text) if text.isascii() and text.isdigit() else parse_number(_ungrouped(text), ".")
    if not 0 <= value < 1e9:
        raise ValueError(f"must be a number of 0 or more, not {text[:40]!r}")
    return value


def metres(text: str) -> float:
    """No stops are 1.2 m apart, so 1.200 has a separator for thousands too."""
    return count(text.replace(".", "") if re.fullmatch(r"[1-9]\.\d{3}", text) else text)


def converted(text: str, factor: float) -> float:
    """A value whose column states another unit. In a larger one, such as km, 1.200 and 1,200 are decimals."""
    return round(count(text.replace(",", ".") if factor > 1 else text) * factor, 4)


def tidy(cell: str) -> str:
    """Trimmed, and empty if the value is missing. Programs write 12 as 12.0 in a column with gaps."""
    text = " ".join(cell.split())
    return "" if text in MISSING else text[:-2] if text.endswith(".0") and text[:-2].isdigit() else text


def persons(text: str) -> float:
    if (value := count(text)) > MOST_PERSONS:
        raise ValueError(f"must be at most {MOST_PERSONS} persons, not {text[:40]}")
    return value


def degrees(text: str, limit: int) -> float:
    if not abs(value := parse_number(text.replace(",", "."), ".")) <= limit:
        raise ValueError(f"must be a number of degrees from -{limit} to {limit}, not {text[:40]!r}")
    return value


def _ungrouped(text: str) -> str:
    return text.replace(",", "") if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text) else text


def yes_or_no(text: str) -> float:
    if text.lower() not in _YES + _NO:
        raise ValueError(f"must be true or false, not {text[:40]!r}")
    return text.lower() in _YES


def _stamp(text: str) -> dt.datetime:
    """A date with a time, or the seconds since 1970 that GTFS-Realtime gives."""
    if len(text) == 10 and text.isascii() and text.isdigit():
        return dt.datetime.fromtimestamp(int(text), dt.UTC)
    try:
        plain = _SPACED_ZONE.sub(lambda zone: "Z" * bool(zone[0].strip()), text) if " " in text else text
        return dt.datetime.fromisoformat(plain.replace("/", "-").upper() if len(text) > 10 else "")
    except ValueError:
        raise ValueError(f"must be a time such as 2026-02-10T07:30:15-05:00, not {text[:40]!r}") from None


class ServiceClock:
    """Turns timestamps into seconds on the clock of their service day, as a timetable counts them.

    Without the agency's time zone, a day has the offset from UTC that most of its daytime timestamps have.
    """

    def __init__(self, zone: dt.tzinfo | None) -> None:
        self._zone = zone
        self._offsets: dict[dt.date, Counter[dt.tzinfo]] = defaultdict(Counter)
        """For each date, the votes for each offset."""
        self._starts: dict[dt.date, float] = {}
        self._minutes: dict[tuple[str, str, dt.date], float] = {}

    @property
    def is_utc(self) -> bool:
        """Whether the times are those of UTC only because nothing says where the buses ran."""
        return {zone for votes in self._offsets.values() for zone in votes} == {dt.UTC}

    def learn(self, texts: Sequence[str]) -> None:
        """Notes the offsets from UTC of these timestamps. Those of one hour and offset are read only once."""
        hours = (f"{text[:14]}00:00{text[19:]}" if text[13:17:3] == "::" else text for text in texts)
        for text, number in Counter(() if self._zone else hours).items():
            with suppress(ValueError):
                if zone := (stamp := _stamp(text)).tzinfo:
                    # The clocks change at night, so its timestamps count only if the day has no others.
                    self._offsets[stamp.date()][zone] += number * (1 if stamp.hour < 5 else len(texts))

    def start(self, date: dt.date) -> float:
        """When that day's clock shows 00:00, in seconds since 1970."""
        if date not in self._starts:
            nearest = min(self._offsets, key=lambda day: abs(day - date), default=None)
            zone = self._zone or (self._offsets[nearest].most_common(1)[0][0] if nearest else dt.UTC)
            self._starts[date] = day_start(date, zone)
        return self._starts[date]

    def seconds(self, text: str, date: dt.date) -> float:
        """The timestamps of one minute, offset and service date are worked out only once."""
        if (second := _SECONDS.get(text[16:19])) is None or text[13] != ":":
            return self._seconds(text, date)
        if (minute := self._minutes.get(key := (text[:16], text[19:], date))) is None:
            minute = self._minutes[key] = self._seconds(text, date) - second
        return minute + second

    def _seconds(self, text: str, date: dt.date) -> float:
        if len(text) < 16 and (match := _CLOCK.fullmatch(text)):
            return int(match[1]) * 3600 + int(match[2]) * 60 + float(match[3] or 0)
        stamp = _stamp(text)
        if self._zone or (stamp.tzinfo and self._offsets):
            seconds = (stamp if stamp.tzinfo else stamp.replace(tzinfo=self._zone)).timestamp() - self.start(
                date
            )
        else:
            seconds = (stamp - dt.datetime.combine(date, dt.time(), stamp.tzinfo)).total_seconds()
        if not -DAY < seconds < 2 * DAY:
            raise ValueError(f"must lie within a day of the service_date, {date}, not at {text[:40]}")
        return seconds
