"""How evenly the buses of each line and direction come to each chosen stop, and are loaded."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from sumo_busberth.results.averages import grouped, ratio
from sumo_busberth.results.records import RunResult
from sumo_busberth.results.travel import BusTrip


class Headways(NamedTuple):
    """One direction of one line at one stop: a row of headways.csv."""

    line: str
    stop: str
    headways: int
    mean: float
    spread: float
    """The standard deviation."""
    cv: float
    direction: str
    visit: int
    """1, unless a trip calls at the stop more than once."""
    excess_wait: float | None
    load_cv: float | None


class _Passage(NamedTuple):
    """A call that a trip plans. If it was not made, its actual times and its load are None."""

    time: float | None
    """The arrival. After a rest it is the departure, since the arrival belongs to the trip before."""
    departure: float | None
    """At the end of a trip it is the arrival, since the rest that follows is no part of the service."""
    load: int | None
    timetabled: float | None
    trip: BusTrip
    ends_line: bool
    """Whether a trip from terminus to terminus ends here, so that nobody waits for it."""


def _passages(result: RunResult) -> dict[tuple[str, str, str, int], list[_Passage]]:
    """By line, direction, stop and visit. A trip that ends where others go on is not a bus to take."""
    chosen = {stop.id for stop in result.stops}
    onward = {(t.line, t.direction, call.stop) for t in result.trips for call in t.planned[:-1]}
    found = defaultdict(list)
    for trip in result.trips:
        made = {call.number - trip.first: call for call in trip.calls}
        visits: dict[str, int] = {}
        last = len(trip.planned) - 1
        for place, planned in enumerate(trip.planned):
            stop = planned.stop
            visit = visits[stop] = visits.get(stop, 0) + 1
            turns = 0 < place == last and (trip.line, trip.direction, stop) in onward
            if turns or stop not in chosen:
                continue
            rests_after = place == last and trip.rests[1]
            timetabled = planned.due if rests_after or planned.until is None else planned.until
            time = departure = load = None
            if call := made.get(place):
                time = call.ended if place == 0 and trip.rests[0] else call.started
                departure, load = call.started if rests_after else call.ended, call.load
            found[trip.line, trip.direction, stop, visit].append(
                _Passage(time, departure, load, timetabled, trip, rests_after and trip.rests[0])
            )
    return found


def gaps(times: Sequence[float | None]) -> list[float]:
    """Between those of the times that are known, in order."""
    return [later - earlier for earlier, later in pairwise(sorted([t for t in times if t is not None]))]


def _mean_and_spread(values: Sequence[float]) -> tuple[float, float]:
    mean = sum(values) / len(values)
    return mean, math.sqrt(sum([(value - mean) ** 2 for value in values]) / len(values))


def evenness(between: Sequence[float]) -> tuple[float, float, float] | None:
    """The mean of the gaps between buses at one stop, their standard deviation, and its share of the mean.

    This is the headway spread, of a run and of an agency's records alike. It takes three buses or more.
    """
    if len(between) < 2 or not any(between):
        return None
    mean, spread = _mean_and_spread(between)
    return mean, spread, spread / mean


def _random_wait(headways: Sequence[float]) -> float | None:
    """The mean wait of passengers who come at random."""
    return ratio(sum(gap * gap for gap in headways), 2 * sum(headways))


def _timetables(planned: Sequence[_Passage]) -> Iterator[list[float | None]]:
    """The stop's own times, and else each trip's timetabled start plus the usual time from its first stop.

    The starts alone would not do, as a short turn or a branch joins the line from elsewhere.
    """
    yield [passage.timetabled for passage in planned]
    usual = {}
    for origin, alike in grouped(planned, lambda passage: passage.trip.planned[0].stop).items():
        times = ((passage.trip.left, passage.departure) for passage in alike)
        usual[origin] = median([b - a for a, b in times if a is not None and b is not None] or [0.0])
    starts = ((passage.trip.scheduled, passage.trip.planned[0].stop) for passage in planned)
    yield [None if start is None else start + usual[origin] for start, origin in starts]


def _timetabled_gaps(counted: Sequence[_Passage], planned: Sequence[_Passage]) -> Iterator[list[float]]:
    """By each timetable that has all the counted buses. Trips that were not run count too."""
    counts = set(map(id, counted))
    for timetable in _timetables(planned):
        pairs = zip(planned, timetable, strict=True)
        times = [time for passage, time in pairs if id(passage) in counts and time is not None]
        if len(times) == len(counted):
            first, last = min(times), max(times)
            yield gaps([time for time in timetable if time is not None and first <= time <= last])


def _excess_wait(
    counted: Sequence[_Passage], planned: Sequence[_Passage], stated: float | None
) -> float | None:
    """Without a timetable, the promise is the `stated` headway, or else even headways at the actual mean."""
    actual = gaps([passage.departure for passage in counted])
    if (wait := _random_wait(actual)) is None or all(passage.ends_line for passage in counted):
        return None
    promised = next(_timetabled_gaps(counted, planned), [stated or sum(actual) / len(actual)])
    return wait - (_random_wait(promised) or 0.0)


def headways(result: RunResult) -> list[Headways]:
    """For each line, direction and stop with three buses or more in the counted period."""
    if result.stored:
        return [Headways(*row) for row in result.stored.tables["headways"].rows]
    rows, counts = [], result.measures.counts
    for (line, direction, stop, visit), planned in _passages(result).items():
        counted = [passage for passage in planned if (time := passage.time) is not None and counts(time)]
        between = gaps([passage.time for passage in counted])
        if even := evenness(between):
            excess = _excess_wait(counted, planned, result.planned_headways.get(line))
            loads = [passage.load for passage in counted if passage.load is not None]
            load_cv = ratio(*reversed(_mean_and_spread(loads))) if loads else None
            rows.append(Headways(line, stop, len(between), *even, direction, visit, excess, load_cv))
    return sorted(rows, key=lambda row: (row.line, row.direction))


def mean_of(rows: Sequence[Headways], column: str) -> float | None:
    """The mean of a column, in which each row counts for its number of headways."""
    known = [(value, row.headways) for row in rows if (value := getattr(row, column)) is not None]
    return ratio(sum(value * weight for value, weight in known), sum(weight for _, weight in known))
