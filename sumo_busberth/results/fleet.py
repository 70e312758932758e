"""The buses that a service uses, their hours, and the buses that it needs to be reliable.

For the buses needed, a trip ties up a bus from its least rest and dead run before it is due to start, until
the time by which nearly all trips with its stops have arrived. Short turns, branches and depot runs so have
their own times.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate
from operator import attrgetter
from statistics import fmean

from sumo_busberth.results.averages import Figures, grouped, mean, percentile
from sumo_busberth.results.headways import gaps
from sumo_busberth.results.records import RunResult
from sumo_busberth.results.travel import BusTrip

SHORTEST_PEAK = 300.0
"""Seconds. The peak is a mean over as many whole headways as it takes to last this long. A count at one
instant would be a whole number, which hides what a policy costs until it jumps by a bus."""
LONGEST_BREAK = 3600.0
"""Seconds. So long a bus stays in service after a trip, if it has another. Then it is off duty."""

Span = tuple[float, float]
"""When a bus is taken, and when it is free again."""


def _patterns(trips: Iterable[BusTrip]) -> Iterable[list[BusTrip]]:
    return grouped(trips, lambda trip: (trip.line, *(call.stop for call in trip.planned))).values()


def _spans(trips: Sequence[BusTrip], trips_kept: float) -> Iterator[Span]:
    for alike in _patterns(trips):
        times = [(trip.trip_time, trip.counted) for trip in alike if trip.trip_time is not None]
        counted = [time for time, counts in times if counts]
        allowed = percentile(counted or [time for time, _ in times], trips_kept)
        for trip in alike:
            start = trip.departed if trip.due is None else trip.due
            if start is not None and allowed is not None:
                rest = trip.planned[0].duration * (trip.rests[0] or trip.first > 0)
                yield start - rest - trip.dead_run, start + allowed


def _peak_length(trips: Sequence[BusTrip]) -> float:
    """Whole headways, so that an even service needs exactly the time of a round over its headway."""
    lengths = []
    for alike in _patterns(trips):
        starts = sorted(trip.due for trip in alike if trip.due is not None)
        later = ((start, bisect_left(starts, start + SHORTEST_PEAK)) for start in starts)
        lengths += [starts[index] - start for start, index in later if index < len(starts)]
    return min(lengths, default=SHORTEST_PEAK)


def _seconds_since(times: Iterable[float]) -> Callable[[float], float]:
    """A function that adds up, at a given moment, how long ago each of the earlier times was."""
    ordered = sorted(times)
    sums = list(accumulate(ordered, initial=0.0))
    return lambda now: (passed := bisect_left(ordered, now)) * now - sums[passed]


def _at_peak(trips: Sequence[BusTrip], result: RunResult) -> float:
    """The mean number of buses that are tied up, in the busiest part of the counted period."""
    spans, length = list(_spans(trips, result.measures.trips_kept)), _peak_length(trips)
    taken, freed = (_seconds_since(span[side] for span in spans) for side in (0, 1))
    first, last = result.counted
    changes = (time - ahead for span in spans for time in span for ahead in (0, length))
    begins = {max(first, min(time, last - length)) for time in changes}
    bus_seconds = (taken(t + length) - taken(t) - freed(t + length) + freed(t) for t in begins)
    return max(bus_seconds, default=0.0) / length


def _by_headway(trips: Sequence[BusTrip], result: RunResult) -> float:
    """For one direction that has no timetable, and so no peak. Its headway is that of the settings, or else
    the one at which its buses set out."""
    due = [trip.due for trip in trips if trip.due is not None]
    candidates = filter(result.measures.counts, due), due, (trip.departed for trip in trips if trip.counted)
    headways = (mean(gaps(list(times))) for times in candidates)
    headway = result.planned_headways.get(trips[0].line) or next(filter(None, headways), None)
    spans = list(_spans([trip for trip in trips if trip.counted], result.measures.trips_kept))
    return fmean(end - start for start, end in spans) / headway if spans and headway else 0.0


def sharing_buses(lines_of_buses: Iterable[frozenset[str]]) -> list[set[str]]:
    """Lines that share buses have one fleet, since one line's peak can use the buses of another."""
    fleets: list[set[str]] = []
    for lines in set(lines_of_buses):
        joined = set(lines).union(*(fleet for fleet in fleets if fleet & lines))
        fleets = [*(fleet for fleet in fleets if not fleet & lines), joined]
    return sorted(fleets, key=min)


def _fleets(trips: Sequence[BusTrip]) -> list[list[BusTrip]]:
    lines = (frozenset(trip.line for trip in run) for run in grouped(trips, attrgetter("bus")).values())
    return [[trip for trip in trips if trip.line in fleet] for fleet in sharing_buses(lines)]


def buses_needed(trips: Sequence[BusTrip], result: RunResult) -> float | None:
    """It is not rounded. None unless a counted trip was completed."""
    if not any(trip.counted and trip.trip_time is not None for trip in trips):
        return None
    needed, timetabled = 0.0, []
    for (line, _), of_direction in grouped(trips, attrgetter("line", "direction")).items():
        if line in result.planned_headways or fmean(trip.due is None for trip in of_direction) >= 0.5:
            needed += _by_headway(of_direction, result)
        else:
            timetabled += of_direction
    return needed + sum(_at_peak(fleet, result) for fleet in _fleets(timetabled)) or None


def _as_run(trip: BusTrip, end: float) -> Span | None:
    """A trip that is never finished keeps its bus until the `end` of the run."""
    starts = [time for time in (trip.due, trip.departed) if time is not None]
    return (min(starts), end if trip.arrived is None else trip.arrived) if starts else None


def _as_timetabled(trip: BusTrip, end: float) -> Span | None:
    """A late bus is no further bus. Only a trip without times counts as it was run."""
    span, arrives = _as_run(trip, end), trip.planned[-1].due
    return span if span is None or arrives is None else (span[0], max(span[0], arrives))


def _hours_of_service(trips: Sequence[BusTrip], result: RunResult) -> Span:
    """The counted period. It is open at an end beyond which today's service starts no trip, because nothing
    would move in there to make up for what a change moves out."""
    (first, last), due = result.counted, [trip.due for trip in trips if trip.due is not None]
    earliest, latest = result.starts_before or (min(due, default=first), max(due, default=first))
    return first if earliest < first else result.begin, last if latest >= last else result.end


def _in_service(
    trips: Sequence[BusTrip], times: Callable[[BusTrip, float], Span | None], result: RunResult
) -> Iterator[Span]:
    """Each trip with the break after it, cut to the hours that count. Those of one bus do not overlap."""
    first, last = _hours_of_service(trips, result)
    for of_bus in grouped(trips, attrgetter("bus")).values():
        spans = [span for trip in of_bus if (span := times(trip, result.end))]
        for (start, end), following in zip(spans, (*spans[1:], None), strict=False):
            end = min(following[0], end + LONGEST_BREAK) if following else end
            if max(start, first) < min(end, last):
                yield max(start, first), min(end, last)


def at_once(spans: Iterable[Span]) -> int:
    events = sorted(event for start, end in spans for event in ((start, 1), (end, -1)))
    return max(accumulate(change for _, change in events), default=0)


def fleet_figures(trips: Sequence[BusTrip], result: RunResult) -> Figures:
    """The hours are cut at the ends of the counted period, and not counted by whole trips.

    So a trip that a new timetable moves across one of those ends saves nothing.
    """
    seconds = sum(end - start for start, end in _in_service(trips, _as_run, result))
    return {
        "buses_needed": buses_needed(trips, result),
        "peak_buses": at_once(_in_service(trips, _as_timetabled, result)) or None,
        "bus_hours": seconds / 3600 or None,
    }
