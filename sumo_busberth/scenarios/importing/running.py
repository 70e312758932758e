"""Running times for a service of which only the timetable is known."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from statistics import fmean

import numpy as np

from sumo_busberth.scenarios.importing.timed_trip import TimedTrip
from sumo_busberth.scenarios.plan import Dwell, Link, Variation
from sumo_busberth.scenarios.streets.geometry import Array

DWELL = Dwell(minimum=5.0, per_passenger=2.5)
VARIATION = Variation(driver=0.04, start_delay=20.0, start_spread=30.0)
_VARIANCE = 6.0
"""Square seconds of variance for each second of running. With the drivers' share, a trip of 75 minutes
varies by 4 minutes, as trips of that length did on Washington's C53 and on Chengdu's route 3."""
_MOST_SPREAD = 0.35
"""The largest standard deviation as a share of the mean, which matters on short links."""
_SLACK = 0.05
"""The share of the timetabled time that is taken to be slack, on a trip with timepoints to wait it out at."""
_SHORTEST_SPAN = 180.0
"""Seconds. Times are often rounded to the minute, so shorter spans say little about the speed."""
_START_AND_STOP = 10.0
"""Seconds that a bus loses by braking and pulling away."""
_TOP_SPEED = 28.0
_PERIOD = 1800.0

ASSUMPTIONS = (
    f"Mean running times follow the timetable through the day, less {_SLACK:.0%} of slack on trips with "
    "timepoints. Their spread was not measured: we assume a standard deviation of "
    f"{math.sqrt(_VARIANCE * 1800 + (VARIATION.driver * 1800) ** 2) / 60:.0f} minutes on a trip of "
    f"30 minutes, and that trips start {VARIATION.start_delay:.0f} s late on average.",
    f"A bus stands {DWELL.per_passenger:g} s for each passenger who gets on or off, and at least "
    f"{DWELL.minimum:g} s at every stop.",
)


def _mean_dwells(persons: Array) -> Array:
    """The mean of the dwell where the number who get on and off has a Poisson distribution."""
    dwells: Array = DWELL.per_passenger * persons
    for n in range(math.ceil(DWELL.minimum / DWELL.per_passenger)):
        dwells += (
            (DWELL.minimum - n * DWELL.per_passenger) * np.exp(-persons) * persons**n / math.factorial(n)
        )
    return dwells


def _spans(timed: TimedTrip, times: Array) -> Iterable[tuple[int, int]]:
    """Pairs of stops between which the timetable's time is shared out by distance."""
    calls, last = timed.trip.stops, len(times) - 1
    anchors = [0]
    for index, call in enumerate(calls[1:-1], 1):
        rests = call.until is not None and call.due is not None and call.until > call.due
        apart = min(times[index] - times[anchors[-1]], times[last] - times[index]) >= _SHORTEST_SPAN
        beside_timepoint = call.until is None and any(
            other.until is not None and time - times[index] < _SHORTEST_SPAN
            for other, time in zip(calls[index:], times[index:], strict=True)
        )
        if rests or (apart and (call.until, call.due) != (None, None) and not beside_timepoint):
            anchors.append(index)
    return pairwise([*anchors, last])


def _link_times(timed: TimedTrip, persons: Array) -> Iterator[tuple[tuple[str, str], float, float]]:
    """Each link of the trip, when the bus enters it, and the seconds left for it after the dwells."""
    calls, times, stops, dwells = timed.trip.stops, timed.times, timed.stops, _mean_dwells(persons)
    share = 1 - _SLACK * any(call.until is not None for call in calls[1:-1])
    dwells[-1] = 0.0
    for first, last in _spans(timed, times):
        lengths = np.diff(timed.distances[first : last + 1])
        least = _START_AND_STOP * (lengths > 1)
        arrival = calls[last].due or times[last]
        seconds = min(arrival, times[last] - dwells[last]) - times[first] - dwells[first + 1 : last].sum()
        seconds -= (1 - share) * (arrival - times[first]) + least.sum()
        pace = max(seconds / max(lengths.sum(), 1), 1 / _TOP_SPEED)
        for index, running in enumerate(least + lengths * pace, first):
            yield (stops[index], stops[index + 1]), float(times[index]), float(running)


def with_running_times(
    links: Mapping[tuple[str, str], Link], persons: Mapping[TimedTrip, Array]
) -> dict[tuple[str, str], Link]:
    """`persons` has, for each trip, the mean number who get on or off at each of its stops."""
    seen: dict[tuple[str, str], dict[float, list[float]]] = defaultdict(lambda: defaultdict(list))
    for timed, own in persons.items():
        for pair, time, running in _link_times(timed, own):
            seen[pair][time // _PERIOD * _PERIOD].append(running)
    result = dict(links)
    for pair, by_period in seen.items():
        means = tuple((period, round(fmean(own), 1)) for period, own in sorted(by_period.items()))
        if (mean := fmean(value for _, value in means)) > 1:
            spread = min(math.sqrt(_VARIANCE * mean + (VARIATION.driver * mean) ** 2), _MOST_SPREAD * mean)
            result[pair] = replace(links[pair], running=means, spread=round(spread, 1))
    return result
