"""How evenly the buses of each line and direction come to each chosen stop, and are loaded."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from sumo_busberth.results.averages import ratio
from sumo_busberth.results.records import RunResult
from sumo_busberth.results.travel import BusTrip, StopTime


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
    """A call that a trip plans, and makes unless `call` is None."""

    trip: BusTrip
    place: int
    """The index among the trip's stops."""
    call: StopTime | None

    @property
    def time(self) -> float | None:
        """The arrival. After a rest it is the departure, since the arrival belongs to the trip before."""
        if self.call is None:
            return None
        return self.call.ended if self.place == 0 and self.trip.rests[0] else self.call.started

    @property
    def departure(self) -> float | None:
        """At the end of a trip it is the arrival, since the rest that follows is no part of the service."""
        if self.call is None:
            return None
        resting = self.place == len(self.trip.planned) - 1 and self.trip.rests[1]
        return self.call.started if resting else self.call.ended

    @property
    def timetabled(self) -> float | None:
        stop = self.trip.planned[self.place]
        resting = self.place == len(self.trip.planned) - 1 and self.trip.rests[1]
        return stop.due if resting or stop.until is None else stop.until


def _passages(result: RunResult) -> dict[tuple[str, str, str, int], list[_Passage]]:
    """By line, direction, stop and visit. A trip's end at a stop where others begin is not a bus to take."""
    chosen = {stop.id for stop in result.stops}
    origins = {(trip.line, trip.direction, trip.planned[0].stop) for trip in result.trips}
    found = defaultdict(list)
    for trip in result.trips:
        made, visits = {call.number - trip.first: call for call in trip.calls}, Counter[str]()
        for place, (stop, *_) in enumerate(trip.planned):
            visits[stop] += 1
            ends = 0 < place == len(trip.planned) - 1
            turns = ends and (visits[stop] > 1 or (trip.line, trip.direction, stop) in origins)
            if stop in chosen and not turns:
                found[trip.line, trip.direction, stop, visits[stop]].append(
                    _Passage(trip, place, made.get(place))
                )
    return found


def gaps(times: Sequence[float | None]) -> list[float]:
    """Between those of the times that are known, in order."""
    return [later - earlier for earlier, later in pairwise(sorted(t for t in times if t is not None))]


def _mean_and_spread(values: Sequence[float]) -> tuple[float, float]:
    mean = sum(values) / len(values)
    return mean, math.sqrt(sum((value - mean) ** 2 for value in values) / len(values))


def _random_wait(headways: Sequence[float]) -> float | None:
    """The mean wait of passengers who come at random."""
    return ratio(sum(gap * gap for gap in headways), 2 * sum(headways))


def _timetabled_gaps(counted: Sequence[_Passage], planned: Sequence[_Passage]) -> Iterator[list[float]]:
    """By the stop's own times, and by the trips' starts. Trips that were not run count too."""
    for time_of in (lambda passage: passage.timetabled, lambda passage: passage.trip.scheduled):
        times = [time for time in map(time_of, counted) if time is not None]
        if len(times) == len(counted):
            first, last = min(times), max(times)
            yield gaps([time for time in map(time_of, planned) if time is not None and first <= time <= last])


def _excess_wait(
    counted: Sequence[_Passage], planned: Sequence[_Passage], stated: float | None
) -> float | None:
    """Without a timetable, the promise is the `stated` headway, or else even headways at the actual mean."""
    actual = gaps([passage.departure for passage in counted])
    if (wait := _random_wait(actual)) is None:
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
        if len(between) > 1 and any(between):
            mean, spread = _mean_and_spread(between)
            excess = _excess_wait(counted, planned, result.planned_headways.get(line))
            loads = [call.load for *_, call in counted if call and call.load is not None]
            load_cv = ratio(*reversed(_mean_and_spread(loads))) if loads else None
            rows.append(
                Headways(
                    line, stop, len(between), mean, spread, spread / mean, direction, visit, excess, load_cv
                )
            )
    return sorted(rows, key=lambda row: (row.line, row.direction))


def mean_of(rows: Sequence[Headways], column: str) -> float | None:
    """The mean of a column, in which each row counts for its number of headways."""
    known = [(value, row.headways) for row in rows if (value := getattr(row, column)) is not None]
    return ratio(sum(value * weight for value, weight in known), sum(weight for _, weight in known))


def mean_cv(rows: Sequence[Headways]) -> float | None:
    return mean_of(rows, "cv")
