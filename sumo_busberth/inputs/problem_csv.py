"""Reads the buses of a static problem."""

from pathlib import Path

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.csv_file import read_csv
from sumo_busberth.inputs.numbers import decimal_mark, parse_number
from sumo_busberth.scheduling import Bus

MAX_BUSES = 200
MAX_TIME = 10_000_000
MAX_DURATION = 86_400
MAX_PASSENGERS = 10_000

_REQUIRED = ("bus", "service", "passengers", "earliest", "latest", "scheduled")
_OPTIONAL = ("boarding", "alighting")
_MAY_BE_EMPTY = ("latest", "scheduled", *_OPTIONAL)
_SUMMARIES = ("total", "totals", "grand total", "sum", "average", "mean")
_RANGES = {
    "service": (0, MAX_DURATION),
    "passengers": (0, MAX_PASSENGERS),
    "earliest": (0, MAX_TIME),
    "latest": (0, MAX_TIME),
    "scheduled": (-MAX_TIME, MAX_TIME),  # a bus that is already late was due before time 0
    "boarding": (0, MAX_PASSENGERS),
    "alighting": (0, MAX_PASSENGERS),
}


def read_buses(path: Path) -> tuple[Bus, ...]:
    """The buses in the file's order, without holds. Raises InputError with file, line and cause."""
    file = read_csv(path, _REQUIRED, _OPTIONAL, MAX_BUSES)
    if not file.rows:
        raise InputError(f"{path}: there is no bus below the header")
    numbers = (cell for row in file.rows.values() for name, cell in row.items() if name in _RANGES)
    mark = decimal_mark(numbers, usual="," if file.separator == ";" else ".")
    buses = []
    lines: dict[str, int] = {}
    for line, row in file.rows.items():
        try:
            bus = _bus(row, mark)
        except ValueError as error:
            raise InputError(f"{path}, line {line}: {error}") from None
        if lines.setdefault(bus.id, line) != line:
            raise InputError(f"{path}, line {line}: bus {bus.id[:60]!r} is already on line {lines[bus.id]}")
        buses.append(bus)
    return tuple(buses)


def _bus(row: dict[str, str], mark: str | None) -> Bus:
    if row["bus"].casefold().rstrip(":") in _SUMMARIES:
        raise ValueError(f"{row['bus']!r} looks like a summary row; delete it, or rename the bus")
    values = {}
    for name, cell in row.items():
        if not cell and name not in _MAY_BE_EMPTY:
            raise ValueError(f"{name} is empty")
        if cell and name in _RANGES:
            values[name] = _number(name, cell, mark)
    bus = Bus(row["bus"], berths=None, **values)
    if bus.alighting > bus.passengers:
        raise ValueError(f"alighting ({bus.alighting:g}) is more than passengers ({bus.passengers:g})")
    return bus


def _number(name: str, cell: str, mark: str | None) -> float:
    try:
        value = parse_number(cell, mark)
    except ValueError as error:
        raise ValueError(f"{name} {error}") from None
    low, high = _RANGES[name]
    if value < 0 <= low:
        raise ValueError(f"{name} must not be negative, but is {cell[:40]}")
    if not low <= value <= high:
        raise ValueError(f"{name} must be between {low:,} and {high:,}, not {cell[:40]}")
    return value
