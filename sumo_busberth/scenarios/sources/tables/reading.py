"""A corridor's three tables: stops, lines and demand. Stops are counted in the order of their table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from pathlib import Path
from typing import Literal

from sumo_busberth.inputs.csv_table import TableRow, check_unique, read_rows
from sumo_busberth.inputs.suggest import fold
from sumo_busberth.inputs.units import BERTHS, BUSES, METRES, PER_HOUR, PERSONS, SECONDS
from sumo_busberth.ranges import Range
from sumo_busberth.scenarios.elements import sumo_id
from sumo_busberth.scenarios.writer.ids import is_reserved
from sumo_busberth.scheduling.problem import Layout

Siting = Literal["none", "near-side", "far-side", "mid-block"]
"""Where a stop lies: before its signal, after it, or half a spacing after it."""
Route = Literal["one-way", "return", "loop"]
Timetable = Literal["none", "terminus", "timepoints"]
"""Where buses wait for their time."""

ANY = "ANY"
"""In the table of demand, the line of passengers who take any."""
LEAD_IN = 450.0
"""Metres of road before the first stop, unless its spacing is given."""
USUAL_REST = 120.0


@dataclass(frozen=True)
class StopRow:
    name: str
    spacing: float
    """Metres from the front of the previous stop to its own."""
    berths: int
    layout: Layout | None = None
    signal: Siting = "none"
    offset: float | None = None
    """Seconds into the cycle at which its signal turns green for the main road."""
    travel_time: float | None = None
    travel_spread: float | None = None
    """The mean and the standard deviation of the seconds from the previous stop."""
    timepoint: bool = False


@dataclass(frozen=True)
class Counts:
    """Persons an hour at each stop, in the order of travel."""

    boarding: tuple[float, ...] = ()
    alighting: tuple[float, ...] = ()


@dataclass(frozen=True)
class LineRow:
    """Passenger numbers are per hour; `boarding` and `alighting` have one for each of `stops`."""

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
    route: Route = "one-way"
    back: Counts = Counts()
    timetable: Timetable = "none"
    fleet: int | None = None
    rest: float | None = None
    """The shortest rest at a terminus, in seconds."""
    capacity: int | None = None
    hours: tuple[float, float] | None = None
    """The seconds after midnight within which its trips start."""
    skips: tuple[int, ...] = ()
    continues_as: str = ""
    """The line that its buses run next, before they come back to this one."""

    @property
    def stops(self) -> range:
        return range(self.first, self.first + len(self.boarding))

    @property
    def passes_through(self) -> bool:
        """Whether its buses come from beyond the corridor, and not from a terminus at its first stop."""
        return self.route == "one-way" and self.timetable == "none"


@dataclass(frozen=True)
class Tables:
    stops: tuple[StopRow, ...]
    lines: tuple[LineRow, ...]
    any_line: tuple[Counts, Counts] = (Counts(), Counts())
    """Passengers who take the first bus that goes their way: on the way out, and on the way back."""


VERSION = 2
MAX_STOPS, MAX_LINES = 200, 100
COLUMNS = {
    "stops": (
        ("stop", "spacing", "berths"),
        ("order", "layout", "signal", "offset", "travel_time", "travel_spread", "timepoint"),
    ),
    "lines": (
        ("line", "headway"),
        (
            *("headway_spread", "first_stop", "last_stop", "through", "route", "timetable", "fleet", "rest"),
            *("capacity", "first_trip", "last_trip", "skips", "continues_as"),
        ),
    ),
    "demand": (("line", "stop", "boarding", "alighting"), ("direction",)),
}
"""Each table's required columns and its optional ones."""
RANGES = {
    "order": Range(0, 1_000_000),
    "spacing": Range(0, 20_000, METRES),
    "berths": Range(1, 10, BERTHS),
    "offset": Range(0, 3600, SECONDS),
    "travel_time": Range(10, 3600, SECONDS),
    "travel_spread": Range(0, 1800, SECONDS),
    "headway": Range(20, 7200, SECONDS),
    "headway_spread": Range(0, 7200, SECONDS),
    "fleet": Range(1, 500, BUSES),
    "rest": Range(15, 3600, SECONDS),
    "capacity": Range(1, 500, PERSONS),
    "through": Range(0, 50_000, PER_HOUR),
    "boarding": Range(0, 50_000, PER_HOUR),
    "alighting": Range(0, 50_000, PER_HOUR),
}
_YES, _NO = ("yes", "true", "1", "y", "x"), ("no", "false", "0", "n")
_YES_NO = {word: word in _YES for word in _YES + _NO}
_IN_STOPS = "in the table of stops"


def _rows(table: str, path: Path, most: int) -> list[TableRow]:
    return read_rows(path, *COLUMNS[table], RANGES, most, VERSION)


def _stop(row: TableRow, first: bool) -> StopRow:
    stop = StopRow(row.name("stop"), row.number("spacing", 0.0 if first else None), row.whole("berths"))
    if first and not stop.spacing:
        stop = replace(stop, spacing=LEAD_IN)
    if row.has("layout"):
        stop = replace(stop, layout=row.word("layout", Layout))
    if row.has("signal"):
        stop = replace(stop, signal=row.word("signal", Siting))
    if row.has("offset") and stop.signal == "none":
        raise row.error("offset is given, but the stop has no signal")
    offset, time, spread = map(row.optional, ("offset", "travel_time", "travel_spread"))
    if time and spread and spread > time:
        raise row.error(f"travel_spread must be at most the travel_time of {time:g} s, not {spread:g} s")
    timepoint = row.has("timepoint") and row.one_of("timepoint", _YES_NO, "yes or no")
    return replace(stop, offset=offset, travel_time=time, travel_spread=spread, timepoint=timepoint)


def _read_stops(path: Path) -> tuple[StopRow, ...]:
    rows = _rows("stops", path, MAX_STOPS)
    check_unique(rows, (sumo_id(row.name("stop")) for row in rows), "stop")
    if any(row.has("order") for row in rows):
        check_unique(rows, (str(row.whole("order")) for row in rows), "order")
        rows.sort(key=lambda row: row.whole("order"))
    return tuple(_stop(row, row is rows[0]) for row in rows)


def _hours(row: TableRow) -> tuple[float, float] | None:
    if not row.has("first_trip") and not row.has("last_trip"):
        return None
    first, last = row.clock("first_trip"), row.clock("last_trip")
    if last < first:
        raise row.error("last_trip comes before first_trip; write a time after midnight as 25:30")
    return first, last + 1


def _skips(row: TableRow, places: Mapping[str, int], between: range) -> tuple[int, ...]:
    cell = row.cells.get("skips", "")
    names = [cell] if fold(cell) in map(fold, places) else re.split(r"\s*[+;|]\s*", cell)
    skips = {replace(row, cells={"skips": name}).one_of("skips", places, _IN_STOPS) for name in names if name}
    if not skips <= {*between}:
        raise row.error("skips must name stops that lie between the line's first stop and its last")
    return tuple(sorted(skips))


def _service(row: TableRow, line: LineRow) -> LineRow:
    """Adds how the line is run."""
    if row.has("route"):
        line = replace(line, route=row.word("route", Route))
    line = replace(line, timetable="none" if line.route == "one-way" else "terminus", hours=_hours(row))
    if row.has("timetable"):
        line = replace(line, timetable=row.word("timetable", Timetable))
    for column in ("fleet", "continues_as"):
        if row.has(column) and line.route == "one-way":
            raise row.error(f"{column} needs buses that come back: set route to return or loop")
    if len(line.stops) == 1 and not line.passes_through:
        raise row.error("a line with a terminus needs two stops or more")
    fleet, capacity = (row.whole(column) if row.has(column) else None for column in ("fleet", "capacity"))
    return replace(line, fleet=fleet, capacity=capacity, rest=row.optional("rest"))


def _line(row: TableRow, places: Mapping[str, int]) -> LineRow:
    name, headway, spread = row.name("line"), row.number("headway"), row.number("headway_spread", 0.0)
    if is_reserved(name):
        who = "take any line" if name == ANY else "call a taxi"
        raise row.error(f"SUMO keeps the name {name} for passengers who {who}; rename the line")
    if spread > 2 * headway:
        raise row.error(
            f"headway_spread must be at most twice the headway of {headway:g} s, not {spread:g} s"
        )
    first, last = (
        row.one_of(column, places, _IN_STOPS) if row.has(column) else default
        for column, default in (("first_stop", 0), ("last_stop", len(places) - 1))
    )
    if last < first:
        raise row.error("last_stop comes before first_stop; for the other direction, set route to return")
    nobody, skips = (0.0,) * (last - first + 1), _skips(row, places, range(first + 1, last))
    through = row.number("through", 0.0)
    return _service(row, LineRow(name, headway, spread, first, nobody, nobody, through, skips=skips))


def _read_lines(path: Path, places: Mapping[str, int]) -> list[LineRow]:
    rows = _rows("lines", path, MAX_LINES)
    check_unique(rows, (sumo_id(row.name("line")) for row in rows), "line")
    lines = {row.name("line"): _line(row, places) for row in rows}
    linked = [row for row in rows if row.has("continues_as")]
    check_unique(linked, (row.cells["continues_as"] for row in linked), "continues_as")
    for row in linked:
        line, other = lines[row.name("line")], row.one_of("continues_as", lines, "in the table of lines")
        shared = attrgetter("first", "headway", "route")
        if shared(line) != shared(other) or (line.timetable == "none") != (other.timetable == "none"):
            raise row.error(
                f"lines {line.name!r} and {other.name!r} share their buses, so they need the same "
                "first_stop, headway and route, and both need a timetable or neither"
            )
        lines[line.name] = replace(line, continues_as=other.name)
    return list(lines.values())


def _read_demand(path: Path, stops: tuple[StopRow, ...], lines: Sequence[LineRow]) -> Tables:
    rows = _rows("demand", path, 2 * MAX_STOPS * (MAX_LINES + 1))
    places = {stop.name: place for place, stop in enumerate(stops)}
    chosen = {line.name: [line] for line in lines}
    chosen.setdefault(ANY, list(lines))
    counts, keys = {}, []
    for row in rows:
        name = row.one_of("line", {name: name for name in chosen}, "in the table of lines")
        place = row.one_of("stop", places, _IN_STOPS)
        back = row.has("direction") and row.one_of("direction", {"out": False, "back": True})
        counts[name, back, place] = persons = row.number("boarding", 0.0), row.number("alighting", 0.0)
        keys.append(f"{row.cells['line']}, {row.cells['stop']}" + ", back" * back)
        serving = [line for line in chosen[name] if place in line.stops and place not in line.skips]
        if any(persons) and not any(line.route == "return" or not back for line in serving):
            who = "no line serves" if name == ANY else f"line {name!r} does not serve"
            raise row.error(f"{who} the stop {row.cells['stop']!r}" + " on the way back" * back)
    check_unique(rows, keys, "the demand of")

    def at(name: str, served: range, back: bool) -> Counts:
        if back and not any(key[:2] == (name, True) for key in counts):
            return Counts()
        pairs = [counts.get((name, back, place), (0.0, 0.0)) for place in served[:: -1 if back else 1]]
        return Counts(*zip(*pairs, strict=True))

    def counted(line: LineRow) -> LineRow:
        out, back = at(line.name, line.stops, False), at(line.name, line.stops, True)
        return replace(line, boarding=out.boarding, alighting=out.alighting, back=back)

    everywhere = range(len(stops))
    return Tables(stops, tuple(map(counted, lines)), (at(ANY, everywhere, False), at(ANY, everywhere, True)))


def read_tables(stops: Path, lines: Path, demand: Path) -> Tables:
    """Raises InputError with file, line and cause."""
    in_order = _read_stops(stops)
    places = {stop.name: place for place, stop in enumerate(in_order)}
    return _read_demand(demand, in_order, _read_lines(lines, places))
