"""Reads the buses of a static problem."""

from pathlib import Path

from sumo_busberth.inputs.csv_table import TableRow, read_rows
from sumo_busberth.inputs.units import PERSONS, SECONDS
from sumo_busberth.ranges import Range
from sumo_busberth.scheduling import Bus

MAX_BUSES = 200
MAX_TIME = 10_000_000
MAX_DURATION = 86_400
MAX_PASSENGERS = 10_000

_REQUIRED = ("bus", "service", "passengers", "earliest", "latest", "scheduled")
_OPTIONAL = ("boarding", "alighting")
_MAY_BE_EMPTY = ("latest", "scheduled", *_OPTIONAL)
_RANGES = {
    "service": Range(0, MAX_DURATION, SECONDS),
    "passengers": Range(0, MAX_PASSENGERS, PERSONS),
    "earliest": Range(0, MAX_TIME, SECONDS),
    "latest": Range(0, MAX_TIME, SECONDS),
    "scheduled": Range(-MAX_TIME, MAX_TIME, SECONDS),  # a bus that is already late was due before time 0
    "boarding": Range(0, MAX_PASSENGERS, PERSONS),
    "alighting": Range(0, MAX_PASSENGERS, PERSONS),
}


def read_buses(path: Path) -> tuple[Bus, ...]:
    """The buses in the file's order, without holds. Raises InputError with file, line and cause."""
    buses = []
    lines: dict[str, int] = {}
    for row in read_rows(path, _REQUIRED, _OPTIONAL, _RANGES, MAX_BUSES):
        buses.append(bus := _bus(row))
        if lines.setdefault(bus.id, row.line) != row.line:
            raise row.error(f"bus {bus.id[:60]!r} is already on line {lines[bus.id]}")
    return tuple(buses)


def _bus(row: TableRow) -> Bus:
    name = row.id("bus")
    values = {
        column: row.number(column) for column in _RANGES if row.has(column) or column not in _MAY_BE_EMPTY
    }
    try:
        bus = Bus(name, berths=None, **values)
    except ValueError as error:
        raise row.error(str(error)) from None
    if bus.alighting > bus.passengers:
        raise row.error(f"alighting ({bus.alighting:g}) is more than passengers ({bus.passengers:g})")
    return bus
