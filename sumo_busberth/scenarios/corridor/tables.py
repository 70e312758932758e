"""Reads a corridor's three tables: stops, lines and demand."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, get_args

from sumo_busberth.inputs.csv_rows import TableRow, check_unique, read_rows
from sumo_busberth.scenarios.elements import sumo_id
from sumo_busberth.scenarios.layouts import Layout

Siting = Literal["none", "near-side", "far-side", "mid-block"]
"""Where a stop lies: before its signal, after it, or half a spacing after it."""

MAX_STOPS, MAX_LINES = 200, 100
LEAD_IN = 450.0
"""Metres of road before the first stop, unless its spacing is given."""
_RANGES = {
    "order": (0, 1_000_000),
    "spacing": (0, 20_000),
    "berths": (1, 10),
    "offset": (0, 3600),
    "headway": (20, 7200),
    "headway_spread": (0, 7200),
    "through": (0, 50_000),
    "boarding": (0, 50_000),
    "alighting": (0, 50_000),
}


@dataclass(frozen=True)
class Stop:
    name: str
    spacing: float
    """Metres from the front of the previous stop to its own."""
    berths: int
    layout: Layout | None = None
    signal: Siting = "none"
    offset: float | None = None
    """Seconds into the cycle at which its signal turns green for the main road."""


@dataclass(frozen=True)
class Line:
    """Passenger numbers are per hour; `boarding` and `alighting` have one for each stop that it serves."""

    name: str
    headway: float
    headway_spread: float
    """The standard deviation, in seconds, on entering the corridor."""
    first: int
    """The index of its first stop."""
    boarding: tuple[float, ...]
    alighting: tuple[float, ...]
    through: float = 0.0
    """Riders who are aboard from before its first stop until after its last."""

    @property
    def stops(self) -> range:
        return range(self.first, self.first + len(self.boarding))


@dataclass(frozen=True)
class Tables:
    stops: tuple[Stop, ...]
    lines: tuple[Line, ...]


def _stop(row: TableRow, first: bool) -> Stop:
    stop = Stop(row.name("stop"), row.number("spacing", 0.0 if first else None), row.whole("berths"))
    if first and not stop.spacing:
        stop = replace(stop, spacing=LEAD_IN)
    if row.has("layout"):
        stop = replace(stop, layout=row.one_of("layout", {word: word for word in get_args(Layout)}))
    if row.has("signal"):
        stop = replace(stop, signal=row.one_of("signal", {word: word for word in get_args(Siting)}))
    if row.has("offset"):
        if stop.signal == "none":
            raise row.error("offset is given, but the stop has no signal")
        stop = replace(stop, offset=row.number("offset"))
    return stop


def _read_stops(path: Path) -> tuple[Stop, ...]:
    optional = ("order", "layout", "signal", "offset")
    rows = read_rows(path, ("stop", "spacing", "berths"), optional, _RANGES, MAX_STOPS)
    check_unique(rows, (sumo_id(row.name("stop")) for row in rows), "stop")
    if any(row.has("order") for row in rows):
        check_unique(rows, (str(row.whole("order")) for row in rows), "order")
        rows.sort(key=lambda row: row.whole("order"))
    return tuple(_stop(row, row is rows[0]) for row in rows)


def _line(row: TableRow, places: Mapping[str, int]) -> Line:
    name, headway, spread = row.name("line"), row.number("headway"), row.number("headway_spread", 0.0)
    if name == "ANY":
        raise row.error("SUMO keeps the name ANY for passengers who take any line; rename the line")
    if spread > 2 * headway:
        raise row.error(f"headway_spread must be at most twice the headway, not {spread:g}")
    first, last = (
        row.one_of(column, places, "in the table of stops") if row.has(column) else default
        for column, default in (("first_stop", 0), ("last_stop", len(places) - 1))
    )
    if last < first:
        raise row.error("last_stop comes before first_stop; a corridor has one direction")
    nobody = (0.0,) * (last - first + 1)
    return Line(name, headway, spread, first, nobody, nobody, row.number("through", 0.0))


def _read_lines(path: Path, places: Mapping[str, int]) -> list[Line]:
    optional = ("headway_spread", "first_stop", "last_stop", "through")
    rows = read_rows(path, ("line", "headway"), optional, _RANGES, MAX_LINES)
    check_unique(rows, (sumo_id(row.name("line")) for row in rows), "line")
    return [_line(row, places) for row in rows]


def _with_demand(path: Path, lines: Sequence[Line], places: Mapping[str, int]) -> tuple[Line, ...]:
    rows = read_rows(path, ("line", "stop", "boarding", "alighting"), (), _RANGES, MAX_STOPS * MAX_LINES)
    by_name = {line.name: line for line in lines}
    counts = {}
    for row in rows:
        line = row.one_of("line", by_name, "in the table of lines")
        place = row.one_of("stop", places, "in the table of stops")
        counts[line.name, place] = row.number("boarding", 0.0), row.number("alighting", 0.0)
        if place not in line.stops and any(counts[line.name, place]):
            raise row.error(f"line {line.name!r} does not serve the stop {row.cells['stop']!r}")
    check_unique(rows, (f"{row.cells['line']}, {row.cells['stop']}" for row in rows), "the demand of")

    def column(line: Line, index: int) -> tuple[float, ...]:
        return tuple(counts.get((line.name, place), (0.0, 0.0))[index] for place in line.stops)

    return tuple(replace(line, boarding=column(line, 0), alighting=column(line, 1)) for line in lines)


def read_tables(stops: Path, lines: Path, demand: Path) -> Tables:
    """Raises InputError with file, line and cause."""
    in_order = _read_stops(stops)
    places = {stop.name: place for place, stop in enumerate(in_order)}
    return Tables(in_order, _with_demand(demand, _read_lines(lines, places), places))
