"""The two tables that a user can add to an import: passengers at the stops, and the stops' berths."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from sumo_busberth.errors import InputError
from sumo_busberth.inputs import fields
from sumo_busberth.inputs.csv_table import TableRow, read_rows
from sumo_busberth.inputs.suggest import fold, nearest, some_of
from sumo_busberth.inputs.units import BERTHS, PER_HOUR
from sumo_busberth.ranges import Range
from sumo_busberth.results.averages import grouped
from sumo_busberth.scenarios.plan import BusType, Stop
from sumo_busberth.scenarios.sources.feed.passengers import Ridership, StopCount, TimedTrip, passengers_of
from sumo_busberth.scheduling.problem import Layout

_MAX_ROWS = 50_000
_MAX_PASSENGERS = 1_000_000
ABSURD_LOAD = 3 * BusType.capacity
"""Persons in a line's average bus. The longest buses that are built hold fewer."""
_PERSONS = Range(0, 50_000, PER_HOUR)
_RANGES = {"berths": Range(1, 10, BERTHS), "boarding": _PERSONS, "alighting": _PERSONS}


class Directory:
    """Finds the stop or the line that a cell means, by its id or else by its name."""

    def __init__(self, column: str, names: Mapping[str, str]) -> None:
        """`names` has the name of each id that the source knows, be it in the scenario or not."""
        self._column, self._names = column, names
        self._loosely: list[dict[str, list[str]]] = [defaultdict(list) for _ in range(3)]
        for key, name in names.items():
            # A spreadsheet drops the zeros in front of an id.
            for index, word in zip(self._loosely, (key, name, key.lstrip("0")), strict=True):
                index[fold(word)].append(key)

    def matches(self, text: str) -> list[str]:
        """The ids that the text may stand for."""
        words = fold(text), re.sub(r"[.,]0+$", "", text)  # A whole number may have been saved as 101.0.
        loose = (index[word] for word in words for index in self._loosely if word in index)
        return [text] if text in self._names else next(loose, [])

    def find(self, row: TableRow) -> str:
        if not row.has(self._column):
            raise row.error(f"{self._column} is empty")
        found = self.matches(text := row.cells[self._column])
        if len(found) > 1:
            raise row.error(
                f"{text!r} could be any of the {some_of(self._column, found)}; give the id of one"
            )
        if not found:
            hint = nearest(text, [*self._names, *self._names.values()])
            raise row.error(f"no {self._column} has the id or the name {text[:60]!r}.{hint}")
        return found[0]


def _hours(row: TableRow) -> tuple[float, float]:
    start = row.clock("from") if row.has("from") else -math.inf
    end = row.clock("to") if row.has("to") else math.inf
    if (end := fields.after(start, end)) <= start:
        raise row.error(f"to must be later than from, not {row.cells['to']}")
    return start, end


def _on_other_days(count: StopCount, stated: Sequence[tuple[float, float]]) -> Iterator[StopCount]:
    """A count for 00:00 to 01:00 also holds from 24:00 to 25:00, and the other way round.

    `stated` has the hours, in order, for which the stop has rows. Those keep their own counts.
    """
    for shift in (-fields.DAY, fields.DAY) if count.hours[1] < math.inf else ():
        start, end = max(0, count.hours[0]) + shift, count.hours[1] + shift
        for first, last in (*stated, (math.inf, math.inf)):
            if max(0, start) < min(first, end):
                yield count._replace(hours=(start, min(first, end)))
            start = max(start, last)


def read_demand(
    path: Path, stops: Directory, lines: Directory, built: Mapping[str, frozenset[str]]
) -> list[StopCount]:
    """`built` has the scenario's stops for each id of the source. A count elsewhere keeps its own id."""
    counts = []
    periods = defaultdict(list)
    for row in read_rows(path, ("stop", "boarding"), ("alighting", "line", "from", "to"), _RANGES, _MAX_ROWS):
        stop, line, hours = stops.find(row), lines.find(row) if row.has("line") else None, _hours(row)
        boarding, alighting = row.number("boarding", 0.0), row.number("alighting", 0.0)
        counts.append(StopCount(built.get(stop, frozenset([stop])), boarding, alighting, line, hours))
        periods[stop, line].append((hours, row.line, row, counts[-1]))
    for rows in periods.values():
        rows.sort(key=lambda period: period[:2])
        for (earlier, line_number, *_), (later, _, row, _) in pairwise(rows):
            if later[0] < earlier[1]:
                raise row.error(f"this stop already has a count for these hours on line {line_number}")
        stated = [period[0] for period in rows]
        counts += [other for *_, count in rows for other in _on_other_days(count, stated)]
    return counts


class StatedBerths(NamedTuple):
    """A row of the table of berths. None is a cell that was left empty."""

    berths: int | None = None
    layout: Layout | None = None

    def at(self, stop: Stop) -> Stop:
        if stop.place and self.layout not in (None, "independent"):
            raise InputError(
                f"with --osm or --net, the street's lanes decide where buses can pass at the stop "
                f"{stop.id!r}. Leave out the layout {self.layout}, or make it independent"
            )
        return replace(stop, berths=self.berths or stop.berths, layout=self.layout or stop.layout)


def stated_berths(table: Mapping[str, StatedBerths], stop: str, station: str | None = None) -> StatedBerths:
    """The stop's row, or else that of its parent station, or else an empty one."""
    return table.get(stop, table.get(station or stop, StatedBerths()))


def read_berths(path: Path, stops: Directory) -> dict[str, StatedBerths]:
    """By the source's id of the stop."""
    rows: dict[str, TableRow] = {}
    for row in read_rows(path, ("stop",), ("berths", "layout"), _RANGES, _MAX_ROWS):
        if not (row.has("berths") or row.has("layout")):
            raise row.error("give a number in the column berths, or a layout in the column layout")
        if (first := rows.setdefault(stops.find(row), row)) is not row:
            raise row.error(f"stop {row.cells['stop']!r} is already on line {first.line}")
    return {
        stop: StatedBerths(
            row.whole("berths") if row.has("berths") else None,
            row.word("layout", Layout) if row.has("layout") else None,
        )
        for stop, row in rows.items()
    }


def counted_passengers(
    trips: Sequence[TimedTrip],
    path: Path,
    stops: Directory,
    lines: Directory,
    built: Mapping[str, frozenset[str]],
) -> tuple[Ridership, list[str]]:
    """The passengers of a table of demand, and notes on those whom the buses cannot take."""
    riders = passengers_of(trips, read_demand(path, stops, lines, built))
    if not riders.flows:
        raise InputError(f"{path}: nobody in it boards these routes in these hours")
    total = f"{path}: it gives {riders.boardings:,.0f} passengers"
    notes = []
    for line, of_line in grouped(trips, lambda timed: timed.trip.line).items():
        load = fmean([riders.fullest[timed] for timed in of_line if riders.fullest[timed]] or [0])
        crowded = (
            f"the average bus of route {line} would need room for {load:,.0f}, and has {BusType.capacity}"
        )
        if load > ABSURD_LOAD:
            raise InputError(f"{total}, so {crowded}. Check that the counts are persons an hour")
        if load > BusType.capacity:
            notes.append(f"With {path.name}, {crowded}. Queues will grow, and some passengers never travel.")
    if riders.boardings > _MAX_PASSENGERS:
        raise InputError(
            f"{total}, over the limit of {_MAX_PASSENGERS:,}. Choose fewer routes or fewer hours"
        )
    if unserved := sorted({min(count.stops) for count in riders.unserved}):
        where = some_of("stop", unserved)
        notes.append(f"The boardings of {path.name} at {where} are left out, as no chosen bus picks them up.")
    return riders, notes
