"""Reads the table `vehicle_locations`: where each bus was, usually every half minute."""

import datetime as dt
from collections.abc import Container
from functools import cache, partial
from math import isnan
from pathlib import Path
from typing import NamedTuple

from sumo_busberth.inputs.tides import cells
from sumo_busberth.inputs.tides.columns import Columns, find_table
from sumo_busberth.inputs.tides.records import Dropped
from sumo_busberth.inputs.tides.tables import read_trips


class Position(NamedTuple):
    time: float
    """Seconds since 1970 in UTC."""
    line: int
    """Its line in the table."""
    lon: float
    lat: float
    vehicle: str
    trip: str
    """The feed's `trip_id`, or else `trip_id_performed`. It may be empty."""


def positions_table(folder: Path) -> Path | None:
    """The table of positions, if the folder has no stop visits, which tell more."""
    return None if find_table(folder, "stop_visits") else find_table(folder, "vehicle_locations")


def read_positions(
    path: Path, clock: cells.ServiceClock, unwanted: Container[str], dropped: Dropped
) -> list[Position]:
    """In order of time, without those of the `unwanted` trips. Raises InputError.

    A table `trips_performed` beside it can name the feed's trips, and tell which were not in service.
    """
    listed = find_table(path.parent, "trips_performed")
    trips = read_trips(Columns(listed, cells.TRIPS_PERFORMED, dropped)) if listed else {}
    # Where the trips are listed, a performed trip may have the id of quite another trip of the feed.
    table = Columns(path, cells.VEHICLE_LOCATIONS, dropped, () if trips else unwanted)
    for row, stamp in enumerate(table.texts("event_timestamp")):
        if not stamp:
            table.drop(row, "a position without an event_timestamp was left out")
    table.keep(table.texts("event_timestamp"))
    found = table.dates(cells.date_of, "service_date", "event_timestamp")
    table.keep(found)
    dates: list[dt.date] = list(filter(None, found))
    clock.learn(table.texts("event_timestamp"))
    seconds = table.times(clock, dates, "event_timestamp")
    lon = table.numbers(partial(cells.degrees, limit=180), "longitude")
    lat = table.numbers(partial(cells.degrees, limit=90), "latitude")
    names = ("vehicle_id", "trip_id_scheduled", "trip_id_performed", "trip_type", "longitude", "latitude")
    positions, why_not = [], cache(cells.why_not_a_bus_trip)
    columns = zip(dates, *map(table.texts, names), strict=True)
    for row, (date, vehicle, scheduled, performed, kind, *place) in enumerate(columns):
        trip = trips.get((date, performed))
        name = scheduled or (trip.scheduled_id if trip else "") or performed
        if not all(place):
            table.drop(row, "a position without a latitude or a longitude was left out")
        elif why_not("", kind, "") or (trip is None and (date, performed) in trips):
            table.drop(row, "a position of a vehicle that was no bus in service was left out")
        elif name not in unwanted and not isnan(seconds[row] + lon[row] + lat[row]):
            time, vehicle = clock.start(date) + seconds[row], vehicle or (trip.vehicle if trip else "")
            positions.append(Position(time, table.lines[row], lon[row], lat[row], vehicle, name))
    return sorted(positions)
