"""Recorded trips and their stop visits. Times are seconds after midnight, and NaN is unknown."""

import datetime as dt
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from math import isnan, nan
from pathlib import Path

from sumo_busberth.inputs.fields import DAY

FEW = 0.2
"""The share of a table's loads that may fail to add up, if they are to show where a row was lost."""
LONGEST_CHANGE = 3600.0
"""Seconds between two parts of one trip, as when another bus has to come and take over."""


@dataclass(slots=True)
class RecordedVisit:
    line: int
    """Its line in the table of stop visits."""
    stop: str
    arrival: float = nan
    departure: float = nan
    scheduled: float = nan
    """The timetabled departure, or else the timetabled arrival."""
    timepoint: bool = False
    distance: float = nan
    """Metres from the stop before."""
    boarded: float = nan
    alighted: float = nan
    load: float = nan
    """Persons aboard on leaving."""
    skipped: bool = False
    """Whether the records say that the bus did not stop."""
    follows_gap: bool = False
    """Whether a row before it was lost, as a hole in `trip_stop_sequence` or a jump in the load shows.
    If not, nobody got on or off at the stops that have no row between the visit before and this one."""

    @property
    def time(self) -> float:
        """Its departure, or else its arrival."""
        return self.arrival if isnan(self.departure) else self.departure


@dataclass
class RecordedTrip:
    date: dt.date
    id: str
    route: str
    direction: str = ""
    pattern: str = ""
    """The agency's name for its sequence of stops, or else for its shape."""
    vehicle: str = ""
    scheduled_id: str = ""
    """The feed's `trip_id`."""
    scheduled_start: float = nan
    visits: list[RecordedVisit] = field(default_factory=list)

    @property
    def span(self) -> tuple[float, float]:
        """Its first and its last recorded time."""
        first = next(visit.time for visit in self.visits if not isnan(visit.time))
        return first, next(visit.time for visit in reversed(self.visits) if not isnan(visit.time))


@dataclass
class Dropped:
    """What was left out of the records: by table and cause, the number of rows and the first of them."""

    causes: dict[tuple[Path, str], tuple[int, int]] = field(default_factory=dict)

    def add(self, table: Path, line: int, cause: str) -> None:
        count, first = self.causes.get((table, cause), (0, line))
        self.causes[table, cause] = count + 1, min(first, line)

    def sentences(self) -> list[str]:
        """The commonest cause comes first."""
        return [
            f"{table.name}: {cause}: "
            + (f"{count:,} rows, the first on line {line}." if count > 1 else f"1 row, on line {line}.")
            for (table, cause), (count, line) in sorted(self.causes.items(), key=lambda item: -item[1][0])
        ]


@dataclass
class Records:
    table: Path
    """The table of stop visits."""
    trips: list[RecordedTrip]
    """Each has times at two stops or more, and they never run backwards."""
    stop_names: dict[str, str]
    dropped: Dropped
    notes: list[str]
    stop_places: dict[str, tuple[float, float]] = field(default_factory=dict)
    """The longitude and the latitude of each stop that `stops.csv` gives them for."""
    choices: list[str] = field(default_factory=list)
    """What the import chose for the user. Unlike the notes, it puts no figure in doubt."""


def _in_order(times: Sequence[float]) -> set[int]:
    """The indices of the most times that never run backwards. Of two that clash, the earlier entry stays."""
    # Patience sorting, from the end, where `tails[k]` is the best start of a run of k + 1 times.
    tails: list[int] = []
    following: dict[int, int | None] = {}
    for index in reversed(range(len(times))):
        length = bisect_right(tails, -times[index], key=lambda tail: -times[tail])
        following[index] = tails[length - 1] if length else None
        tails[length : length + 1] = [index]
    kept, step = set(), tails[-1] if tails else None
    while step is not None:
        kept.add(step)
        step = following[step]
    return kept


def drop_disorder(visits: Sequence[RecordedVisit]) -> Iterator[tuple[int, str]]:
    """Blanks as few times as it takes to put a trip in order, and yields the line and the cause of each.

    Times that are given without a date start again at 00:00, and so are moved to the next day first.
    """
    times = [time for visit in visits for time in (visit.arrival, visit.departure) if not isnan(time)]
    if times == sorted(times):
        return
    names = ("arrival", "departure")
    events = [(visit, name) for visit in visits for name in names if not isnan(getattr(visit, name))]
    if times[0] > 0.75 * DAY and times[-1] < 0.25 * DAY:
        times = [time + DAY * (time < 0.25 * DAY) for time in times]
    kept = _in_order(times)
    for index, (visit, name) in enumerate(events):
        if index not in kept:
            reversed_pair = name == "departure" and visit.departure < visit.arrival
            why = "a departure before its arrival" if reversed_pair else "a time out of order within its trip"
            yield visit.line, f"{why} was left out"
        setattr(visit, name, times[index] if index in kept else nan)


def count_skipped_as_empty(visits: Sequence[RecordedVisit]) -> None:
    """Nobody gets on or off where a bus does not stop. A bus that has no counter still has no counts."""
    for index, visit in enumerate(visits):
        if visit.skipped:
            visit.load = visits[index - 1].load if index else nan
            for name in ("boarded", "alighted"):
                if any(getattr(other, name) >= 0 for other in visits):
                    setattr(visit, name, 0.0)


def _load_adds_up(before: float, visit: RecordedVisit) -> bool | None:
    """None if a count is unknown. Where more alight than were aboard, counters let the load stop at 0."""
    stayed = before - visit.alighted
    if isnan(stayed + visit.boarded + visit.load):
        return None
    return abs(visit.load - visit.boarded - max(stayed, 0)) < 0.5 or (
        visit.load == 0 > stayed + visit.boarded
    )


def mark_gaps(trips: Iterable[Sequence[RecordedVisit]]) -> None:
    """Corrects `follows_gap`, which so far marks the holes in the sequence numbers, by what the loads show.

    Loads that seldom add up from one row to the next show nothing. If they mostly add up even across the
    holes, the rows are numbered by the timetable's stops, and a hole is no lost row.
    """
    sums = [
        (visit, adds_up)
        for visits in trips
        for before, visit in zip((0.0, *(visit.load for visit in visits)), visits, strict=False)
        if (adds_up := _load_adds_up(before, visit)) is not None
    ]
    counts = Counter((visit.follows_gap, adds_up) for visit, adds_up in sums)
    mostly = {
        hole: counts[hole, False] <= FEW * (counts[hole, True] + counts[hole, False])
        for hole in (False, True)
    }
    for visit, adds_up in sums:
        if mostly[False] and mostly[visit.follows_gap]:
            visit.follows_gap = not adds_up


def merge_repeats(visits: list[RecordedVisit]) -> Iterator[tuple[int, str]]:
    """Makes one visit of those that follow each other at one stop, as when the doors open twice."""
    for index in reversed(range(1, len(visits))):
        if (first := visits[index - 1]).stop == visits[index].stop:
            again = visits.pop(index)
            first.arrival = again.arrival if isnan(first.time) else first.arrival
            first.departure = first.departure if isnan(again.time) else again.time
            first.load = first.load if isnan(again.load) else again.load
            for name in ("boarded", "alighted"):
                known = [count for count in (getattr(first, name), getattr(again, name)) if not isnan(count)]
                setattr(first, name, sum(known) if known else nan)
            yield again.line, "a visit at the same stop as the one before was joined to it"


def _continues(trip: RecordedTrip, part: RecordedTrip) -> bool:
    """Whether the part goes on from where the trip ended. A second bus on the same trip, or the next run of a
    trip from `frequencies.txt`, serves the same stops again."""
    served = {visit.stop for visit in trip.visits[:-1]}
    again = sum(visit.stop in served for visit in part.visits[:-1] or part.visits)
    return (
        -60 <= part.span[0] - trip.span[1] <= LONGEST_CHANGE
        and 2 * again < min(len(trip.visits), len(part.visits))
        and part.visits[0].stop != trip.visits[0].stop
    )


def tidy_trips(trips: Iterable[RecordedTrip], records: Records) -> list[RecordedTrip]:
    """Those that have times at two stops, in order. Each change is counted in the records' `dropped`.

    The parts of one scheduled trip, as after a change of bus, become one trip with the first part's vehicle.
    """

    def drop(changes: Iterable[tuple[int, str]]) -> None:
        for line, cause in changes:
            records.dropped.add(records.table, line, cause)

    def drop_all(trip: RecordedTrip) -> None:
        drop((visit.line, "a trip with times at fewer than two stops was left out") for visit in trip.visits)

    timed = []
    for trip in trips:
        drop(drop_disorder(trip.visits))
        if all(isnan(visit.time) for visit in trip.visits):
            drop_all(trip)
        else:
            timed.append(trip)
    whole: list[RecordedTrip] = []
    begun: dict[tuple[dt.date, str, str], list[RecordedTrip]] = {}
    for trip in sorted(timed, key=lambda trip: (trip.date, trip.span, trip.id)):
        others = begun.setdefault((trip.date, trip.route, trip.scheduled_id), []) if trip.scheduled_id else []
        if first := next((other for other in reversed(others) if _continues(other, trip)), None):
            drop([(trip.visits[0].line, "a further part of a scheduled trip was joined to the part before")])
            trip.visits[0].distance, trip.visits[0].follows_gap = trip.visits[0].distance or nan, True
            first.visits += trip.visits
            drop(drop_disorder(first.visits))
        else:
            others.append(trip)
            whole.append(trip)
    for trip in whole:
        drop(merge_repeats(trip.visits))
        if trip.span[0] == trip.span[1]:
            drop_all(trip)
    return [trip for trip in whole if trip.span[0] < trip.span[1]]
