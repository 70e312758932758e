"""Reads a folder with the tables `stop_visits` and `trips_performed`.

Real records have gaps and errors. A cell or a row that cannot be used is left out and counted. Only a column
that is mostly unreadable is refused, since the fault then lies with the file and not with one record.
"""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from itertools import pairwise
from math import isnan, nan
from pathlib import Path
from statistics import median_low
from sys import intern

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.csv_table import open_table
from sumo_busberth.inputs.fields import DAY
from sumo_busberth.inputs.suggest import fold
from sumo_busberth.inputs.tides import cells
from sumo_busberth.inputs.tides.records import (
    Dropped,
    RecordedTrip,
    RecordedVisit,
    Records,
    count_skipped_as_empty,
    drop_disorder,
    mark_gaps,
    merge_repeats,
)
from sumo_busberth.inputs.units import known_unit

MAX_BYTES = 200_000_000
"""The largest size of one table. That is over a million stop visits, or some months of one line."""
MOST_UNREADABLE = 0.2
"""The share of a column's values that may be unreadable."""
FAR = 3.0
"""Degrees from the middle of the stops, beyond which a stop has a wrong position."""
UNNAMED_ROUTE = "line"

_Row = dict[str, str]
_Trips = dict[tuple[dt.date, str], RecordedTrip | None]
"""By date and id. None stands for a trip that was left out."""


class _Table:
    def __init__(self, path: Path, dropped: Dropped) -> None:
        self.path, self._dropped, self.line = path, dropped, 0
        self._factors: dict[str, float] = {}
        """What turns the unit that a column states into seconds or metres."""
        self._filled: Counter[str] = Counter()
        self._faults: dict[str, list[tuple[int, str]]] = {}

    def rows(self, required: Sequence[str], optional: Sequence[str], unused: Sequence[str]) -> Iterator[_Row]:
        """The cells that are filled in. At the end it refuses a column that was mostly unreadable."""
        table = open_table(self.path, required, optional, unused, MAX_BYTES)
        self._factors = {
            name: unit[1] for name, stated in table.units.items() if (unit := known_unit(stated))
        }
        for line, row in table.records():
            self.line = line
            yield {name: cells.name(cell) for name, cell in row.items() if cell not in cells.MISSING}
        if not self.line:
            raise InputError(f"{self.path}: there is no row below the header")
        for column, faults in self._faults.items():
            if len(faults) > MOST_UNREADABLE * self._filled[column]:
                raise InputError(f"{self.path}, line {faults[0][0]}: {column} {faults[0][1]}")

    def drop(self, cause: str) -> None:
        self._dropped.add(self.path, self.line, cause)

    def value(self, row: _Row, read: Callable[[str], float], *names: str) -> float:
        """From the first of these columns that is filled in."""
        for column in names:
            if column in row:
                self._filled[column] += 1
                try:
                    factor = self._factors.get(column, 1)
                    return read(row[column]) if factor == 1 else cells.converted(row[column], factor)
                except ValueError as error:
                    self._faults.setdefault(column, []).append((self.line, str(error)))
                    self.drop(f"an unreadable or impossible {column} was left out")
        return nan

    def key(self, row: _Row) -> tuple[dt.date, str] | None:
        day = self.value(row, lambda text: cells.service_date(text).toordinal(), "service_date")
        if "service_date" not in row or "trip_id_performed" not in row:
            self.drop("a row without a service_date or a trip_id_performed was left out")
        elif not isnan(day):
            return dt.date.fromordinal(int(day)), row["trip_id_performed"]
        return None


def _find(folder: Path, name: str) -> Path | None:
    files = {file.name.lower(): file for file in folder.iterdir()}
    names = (name + end + packed for packed in ("", ".gz") for end in (".csv", ".txt", ".tsv"))
    return next((files[name] for name in names if name in files), None)


def _read_trips(table: _Table, clock: cells.ServiceClock) -> _Trips:
    trips: _Trips = {}
    for row in table.rows(*cells.TRIPS_PERFORMED):
        if (key := table.key(row)) is None:
            continue
        if key in trips:
            table.drop("a trip that is listed twice was taken once")
        elif why := cells.why_not_a_bus_trip(row):
            table.drop(f"{why} was left out with its visits")
            trips[key] = None
        else:
            trips[key] = RecordedTrip(
                *key,
                route=row.get("route_id", UNNAMED_ROUTE),
                direction=row.get("direction_id", ""),
                pattern=row.get("pattern_id") or row.get("shape_id", ""),
                vehicle=row.get("vehicle_id") or row.get("block_id", ""),
                scheduled_id=row.get("trip_id_scheduled", ""),
                scheduled_start=table.value(row, partial(clock.seconds, date=key[0]), "schedule_trip_start"),
            )
    return trips


def _visit(table: _Table, row: _Row, time: Callable[[str], float]) -> RecordedVisit:
    def both_doors(name: str) -> float:
        counts = [table.value(row, cells.persons, f"{name}_{door}") for door in (1, 2)]
        return nan if all(map(isnan, counts)) else sum(count for count in counts if not isnan(count))

    arrival = table.value(row, time, "actual_arrival_time", "door_open")
    departure = table.value(row, time, "actual_departure_time", "door_close")
    dwell = table.value(row, cells.count, "dwell")
    return RecordedVisit(
        table.line,
        intern(row["stop_id"]),
        arrival=departure - dwell if isnan(arrival) else arrival,
        departure=arrival + dwell if isnan(departure) else departure,
        scheduled=table.value(row, time, "schedule_departure_time", "schedule_arrival_time"),
        timepoint=table.value(row, cells.yes_or_no, "timepoint") == 1,
        distance=table.value(row, cells.metres, "distance"),
        boarded=both_doors("boarding"),
        alighted=both_doors("alighting"),
        load=table.value(row, cells.persons, "departure_load"),
    )


def _read_visits(table: _Table, trips: _Trips, clock: cells.ServiceClock) -> None:
    found: dict[tuple[dt.date, str], dict[float, RecordedVisit]] = {}
    for row in table.rows(*cells.STOP_VISITS):
        if (key := table.key(row)) is None:
            continue
        if (trip := trips.get(key)) is None:
            if key not in trips:
                table.drop("a visit whose trip is not in trips_performed was left out")
            continue
        visits = found.setdefault(key, {})
        order = table.value(row, cells.count, *cells.SEQUENCES)
        order = order if any(name in row for name in cells.SEQUENCES) else max(visits, default=0) + 0.5
        if isnan(order):
            continue
        if "stop_id" not in row:
            table.drop("a visit without a stop_id was left out")
        elif order in visits:
            table.drop("a visit that is listed twice was taken once")
        elif (status := fold(row.get("schedule_relationship", ""))) in cells.SKIPPED + cells.NOT_RECORDED:
            table.drop("the times of a visit that is marked as skipped or missing were left out")
            visits[order] = RecordedVisit(table.line, row["stop_id"], skipped=status in cells.SKIPPED)
        else:
            visits[order] = _visit(table, row, partial(clock.seconds, date=trip.date))
            trip.pattern = trip.pattern or row.get("pattern_id", "")
            trip.vehicle = trip.vehicle or row.get("vehicle_id", "")
    for key, visits in found.items():
        if trip := trips[key]:
            trip.visits = [visits[order] for order in sorted(visits)]
            for before, order in pairwise((-1 if 0 in visits else 0, *sorted(visits))):
                visits[order].follows_gap = order - before != 1
            count_skipped_as_empty(trip.visits)
    mark_gaps(trip.visits for trip in trips.values() if trip)


def _read_stops(folder: Path, records: Records) -> None:
    """TIDES has no names or places of stops, so they come from a table like a feed's, if there is one."""
    if (path := _find(folder, "stops")) is None:
        return
    table, places, lines = _Table(path, records.dropped), {}, {}
    try:
        for row in table.rows(("stop_id",), ("stop_name", "stop_lon", "stop_lat"), cells.OF_STOPS):
            stop = row.get("stop_id", "")
            records.stop_names[stop] = row.get("stop_name", "")
            lon = table.value(row, partial(cells.degrees, limit=180), "stop_lon")
            if not isnan(lon + (lat := table.value(row, partial(cells.degrees, limit=90), "stop_lat"))):
                places[stop], lines[stop] = (lon, lat), table.line
    except InputError as error:
        records.notes.append(f"The places of the stops were not read. {error}.")
        return
    middle = median_low([place for place in places.values() if any(place)] or [(0.0, 0.0)])
    for stop, place in places.items():
        if any(place) and max(abs((place[0] - middle[0] + 180) % 360 - 180), abs(place[1] - middle[1])) < FAR:
            records.stop_places[stop] = place
        else:
            records.dropped.add(path, lines[stop], "a place far from all other stops was left out")


def _move_to_next_day(trips: Collection[RecordedTrip]) -> None:
    for trip in trips:
        trip.scheduled_start += DAY
        for visit in trip.visits:
            visit.arrival += DAY
            visit.departure += DAY
            visit.scheduled += DAY


def read_records(folder: Path, zone: dt.tzinfo | None = None) -> Records:
    """`zone` is the agency's time zone, if a feed gives it. Raises InputError with file, line and cause."""
    if not folder.is_dir():
        raise InputError(
            f"{folder}: not a folder; name the one that holds stop_visits.csv and trips_performed.csv"
        )
    dropped, clock, notes = Dropped(), cells.ServiceClock(zone), []
    tables = []
    for name in ("trips_performed", "stop_visits"):
        if (path := _find(folder, name)) is None:
            raise InputError(f"{folder}: it has no {name}.csv")
        tables.append(_Table(path, dropped))
    listed, visits = _read_trips(tables[0], clock), tables[1]
    _read_visits(visits, listed, clock)
    trips = []
    for trip in filter(None, listed.values()):
        for line, cause in (*drop_disorder(trip.visits), *merge_repeats(trip.visits)):
            dropped.add(visits.path, line, cause)
        if len({visit.time for visit in trip.visits if not isnan(visit.time)}) > 1:
            trips.append(trip)
        else:
            for visit in trip.visits:
                dropped.add(visits.path, visit.line, "a trip with times at fewer than two stops was left out")
    if not trips:
        why = " ".join(dropped.sentences()[:2]) or "No trip of trips_performed has a visit."
        raise InputError(f"{visits.path}: no trip has an actual time at two stops. {why}")
    if unvisited := sum(not trip.visits for trip in filter(None, listed.values())):
        notes.append(f"Trips of {tables[0].path.name} that have no stop visit: {unvisited:,}.")
    if clock.is_utc:
        notes.append("The records are in UTC and no feed gives a time zone, so all clock times are UTC.")
    if min(trip.span[0] for trip in trips) < 0:
        _move_to_next_day(trips)
        notes.append(
            "Some trips start before their service day does, so the clock counts from the day before."
        )
    trips.sort(key=lambda trip: (trip.date, trip.span, trip.id))
    _read_stops(folder, records := Records(visits.path, trips, {}, dropped, notes))
    return records
