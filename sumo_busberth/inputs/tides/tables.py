"""Reads a folder with the tables `stop_visits` and `trips_performed`, and perhaps one of stops."""

import datetime as dt
from collections.abc import Callable, Collection, Sequence
from functools import cache, partial
from itertools import compress, pairwise
from math import isnan, nan
from operator import attrgetter
from pathlib import Path
from statistics import median_low

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.fields import DAY
from sumo_busberth.inputs.suggest import fold
from sumo_busberth.inputs.tides import cells
from sumo_busberth.inputs.tides.columns import MOST_UNREADABLE, Columns, find_table
from sumo_busberth.inputs.tides.records import (
    Dropped,
    RecordedTrip,
    RecordedVisit,
    Records,
    count_skipped_as_empty,
    mark_gaps,
    tidy_trips,
)

FAR = 3.0
"""Degrees from the middle of the stops, beyond which a stop has a wrong position."""
SLOWEST, FASTEST = 0.1, 45.0
"""Metres a second between which a bus gets from one stop to the next, if the distance is right."""
LONG_BEFORE = 1800.0
"""Seconds before its service day from which a trip is not just one that left early."""
UNNAMED_ROUTE = "line"

TripKey = tuple[dt.date, str]
Trips = dict[TripKey, RecordedTrip | None]
"""By date and id. None stands for a trip that was left out."""


def _keys(table: Columns) -> list[TripKey]:
    """The trip of each row. The table forgets the rows that name none."""
    dates, ids = table.dates(cells.service_date, "service_date"), table.texts("trip_id_performed")
    for row, (day, trip) in enumerate(zip(table.texts("service_date"), ids, strict=True)):
        if not (day and trip):
            table.drop(row, "a row without a service_date or a trip_id_performed was left out")
    keys = [(date, trip) if date and trip else None for date, trip in zip(dates, ids, strict=True)]
    table.keep(keys)
    return list(filter(None, keys))


def read_trips(table: Columns) -> Trips:
    """The table keeps a row for each trip that is not left out."""
    trips: Trips = {}
    keys, kept, why_not = _keys(table), [], cache(cells.why_not_a_bus_trip)
    kinds = zip(*map(table.texts, ("schedule_relationship", "trip_type", "route_type")), strict=True)
    labels = zip(
        [route or UNNAMED_ROUTE for route in table.texts("route_id")],
        table.texts("direction_id"),
        table.texts("pattern_id", "shape_id"),
        table.texts("vehicle_id", "block_id"),
        table.texts("trip_id_scheduled"),
        strict=True,
    )
    for row, (key, kind, label) in enumerate(zip(keys, kinds, labels, strict=True)):
        trip = None
        if key in trips:
            table.drop(row, "a trip that is listed twice was taken once")
        elif why := why_not(*kind):
            table.drop(row, f"{why} was left out with its visits")
        else:
            trip = RecordedTrip(*key, *label)
        trips.setdefault(key, trip)
        kept.append(trip)
    table.keep(kept)
    return trips


def _visits(table: Columns, clock: cells.ServiceClock, dates: Sequence[dt.date]) -> list[RecordedVisit]:
    def both_doors(name: str) -> list[float]:
        front, rear = (table.numbers(cells.persons, f"{name}_{door}") for door in (1, 2))
        return [a if isnan(b) else b if isnan(a) else a + b for a, b in zip(front, rear, strict=True)]

    columns = (
        table.lines,
        table.texts("stop_id"),
        table.times(clock, dates, "actual_arrival_time", "door_open"),
        table.times(clock, dates, "actual_departure_time", "door_close"),
        table.times(clock, dates, "schedule_departure_time", "schedule_arrival_time"),
        [answer == 1 for answer in table.numbers(cells.yes_or_no, "timepoint")],
        table.numbers(cells.metres, "distance"),
        both_doors("boarding"),
        both_doors("alighting"),
        table.numbers(cells.persons, "departure_load"),
    )
    visits = list(map(RecordedVisit, *columns))
    for visit, dwell in zip(visits, table.numbers(cells.count, "dwell"), strict=True):
        if isnan(dwell):
            continue
        if isnan(visit.arrival):
            visit.arrival = visit.departure - dwell
        elif isnan(visit.departure):
            visit.departure = visit.arrival + dwell
    for row, status in enumerate(map(cache(fold), table.texts("schedule_relationship"))):
        if status in cells.SKIPPED or status in cells.NOT_RECORDED:
            table.drop(row, "the times of a visit that is marked as skipped or missing were left out")
            visits[row] = RecordedVisit(visits[row].line, visits[row].stop, skipped=status in cells.SKIPPED)
    return visits


def _read_visits(table: Columns, trips: Trips, clock: cells.ServiceClock) -> None:
    keys = _keys(table)
    for row, key in enumerate(keys):
        if key not in trips:
            table.drop(row, "a visit whose trip is not in trips_performed was left out")
    table.keep(owners := list(map(trips.get, keys)))
    dates = [date for date, _ in compress(keys, owners)]
    clock.learn(table.texts("actual_departure_time", "actual_arrival_time", "door_close", "door_open"))
    orders, numbered = table.numbers(cells.count, *cells.SEQUENCES), table.texts(*cells.SEQUENCES)
    patterns, vehicles = table.texts("pattern_id"), table.texts("vehicle_id")
    found: dict[TripKey, dict[float, RecordedVisit]] = {}
    for row, (trip, visit) in enumerate(zip(filter(None, owners), _visits(table, clock, dates), strict=True)):
        visits = found.setdefault((trip.date, trip.id), {})
        order = orders[row] if numbered[row] else max(visits, default=0) + 0.5
        if not visit.stop:
            table.drop(row, "a visit without a stop_id was left out")
        elif order in visits:
            table.drop(row, "a visit that is listed twice was taken once")
        elif not isnan(order):
            visits[order] = visit
            trip.pattern, trip.vehicle = trip.pattern or patterns[row], trip.vehicle or vehicles[row]
    for trip in filter(None, map(trips.get, found)):
        visits = found[trip.date, trip.id]
        for before, order in pairwise((-1 if 0 in visits else 0, *sorted(visits))):
            visits[order].follows_gap = order - before != 1
            trip.visits.append(visits[order])
        count_skipped_as_empty(trip.visits)
    mark_gaps(trip.visits for trip in trips.values() if trip)


def _read_stops(path: Path, records: Records) -> None:
    """TIDES has no names or places of stops, so they come from a table like a feed's."""
    try:
        table = Columns(path, cells.STOPS, records.dropped)
        stops = table.texts("stop_id")
        records.stop_names = dict(zip(stops, table.texts("stop_name"), strict=True))
        lon = table.numbers(partial(cells.degrees, limit=180), "stop_lon")
        lat = table.numbers(partial(cells.degrees, limit=90), "stop_lat")
    except InputError as error:
        records.notes.append(f"The table of stops could not be used in full. {error}.")
        return
    places = {row: place for row, place in enumerate(zip(lon, lat, strict=True)) if not isnan(sum(place))}
    middle = median_low([place for place in places.values() if any(place)] or [(0.0, 0.0)])
    for row, place in places.items():
        east, north = (place[0] - middle[0] + 180) % 360 - 180, place[1] - middle[1]
        if any(place) and max(abs(east), abs(north)) < FAR:
            records.stop_places[stops[row]] = place
        else:
            table.drop(row, "a place far from all other stops was left out")


def _check_distances(records: Records, needed: bool) -> None:
    """Leaves out those that no bus can have driven in the time. If many are such, the unit is wrong."""
    steps = [
        (visit, visit.time - before.time)
        for trip in records.trips
        for before, visit in pairwise(trip.visits)
        if visit.distance > 0 and visit.time > before.time
    ]
    # The minute allows for times that are rounded.
    wrong = [(v, time) for v, time in steps if not SLOWEST * time < v.distance < FASTEST * (time + 60)]
    if len(wrong) <= MOST_UNREADABLE * len(steps):
        for visit, _ in wrong:
            visit.distance = nan
            records.dropped.add(records.table, visit.line, "a distance at an impossible speed was left out")
        return
    visit, time = min(wrong, key=lambda step: step[0].line)
    cause = (
        f"{records.table}, line {visit.line}: a distance of {visit.distance:g} m in {time:.0f} s is "
        "impossible, and many are like it. It must be the metres from the stop before; for another unit, "
        "write 'distance (km)', 'distance (mi)' or 'distance (ft)' in the header"
    )
    visits = [visit for trip in records.trips for visit in trip.visits]
    if needed and not all(visit.stop in records.stop_places for visit in visits):
        raise InputError(cause)
    records.notes += [f"{cause}. The places of the stops were used instead."] * needed
    for visit in visits:
        visit.distance = nan


def _move_to_next_day(trips: Collection[RecordedTrip]) -> None:
    for trip in trips:
        trip.scheduled_start += DAY
        for visit in trip.visits:
            visit.arrival += DAY
            visit.departure += DAY
            visit.scheduled += DAY


def read_records(
    folder: Path,
    zone: dt.tzinfo | None = None,
    routes: Collection[str] = (),
    route_in_feed: Callable[[RecordedTrip], str] | None = None,
) -> Records:
    """Raises InputError with file, line and cause.

    If the records have all the `routes`, the visits of other routes are not read. With a feed, `zone` is the
    agency's time zone, and `route_in_feed` gives the name that the feed has for a trip's route.
    """
    if not folder.is_dir():
        raise InputError(
            f"{folder}: not a folder; name the one that holds stop_visits.csv and trips_performed.csv"
        )
    of_visits, of_trips = find_table(folder, "stop_visits"), find_table(folder, "trips_performed")
    if of_visits is None:
        raise InputError(f"{folder}: it has neither stop_visits.csv nor vehicle_locations.csv")
    if of_trips is None:
        raise InputError(f"{folder}: it has no trips_performed.csv")
    records, clock = Records(of_visits, [], {}, Dropped(), []), cells.ServiceClock(zone)
    listed = read_trips(table := Columns(of_trips, cells.TRIPS_PERFORMED, records.dropped))
    trips, wanted = list(filter(None, listed.values())), set(map(fold, routes))
    names = list(map(cache(fold), map(route_in_feed or attrgetter("route"), trips)))
    if wanted and wanted <= set(names):
        table.keep(chosen := [name in wanted for name in names])
        trips = list(compress(trips, chosen))
        listed = dict.fromkeys(listed) | {(trip.date, trip.id): trip for trip in trips}
    others = {name for _, name in listed} - {trip.id for trip in trips}
    _read_visits(Columns(of_visits, cells.STOP_VISITS, records.dropped, others), listed, clock)
    starts = table.times(clock, [trip.date for trip in trips], "schedule_trip_start")
    for trip, start in zip(trips, starts, strict=True):
        trip.scheduled_start = start
    if unvisited := sum(not trip.visits for trip in trips):
        records.notes.append(f"Trips of {of_trips.name} that have no stop visit: {unvisited:,}.")
    records.trips = tidy_trips(trips, records)
    if not records.trips:
        why = " ".join(records.dropped.sentences()[:2]) or "No trip of trips_performed has a visit."
        raise InputError(f"{of_visits}: no trip has an actual time at two stops. {why}")
    if clock.is_utc:
        records.notes.append(
            "The records are in UTC and no feed gives a time zone, so all clock times are UTC."
        )
    # In UTC, a morning far to the east begins on the day before. With a feed, the clock must stay.
    early = sum(trip.span[0] < -LONG_BEFORE for trip in records.trips)
    if not route_in_feed and early > (0 if clock.is_utc else len(records.trips) / 2):
        _move_to_next_day(records.trips)
        records.notes.append(
            "Many trips start before their service day does, so the clock counts from the day before."
        )
    elif early:
        records.notes.append(
            f"Trips that start long before 00:00 of their service_date are not simulated: {early:,}."
        )
    if of_stops := find_table(folder, "stops"):
        _read_stops(of_stops, records)
    _check_distances(records, needed=not route_in_feed)
    return records
