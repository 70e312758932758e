"""Running times for a service of which only the timetable is known."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import pairwise
from statistics import fmean

import numpy as np

from sumo_busberth.scenarios.geometry import Array
from sumo_busberth.scenarios.plan import DwellRule, Link, Pair, Variation, value_at
from sumo_busberth.scenarios.sources.feed.passengers import TimedTrip
from sumo_busberth.scenarios.sources.feed.streets import FeedStreets

DWELL = DwellRule(minimum=5.0, per_passenger=2.5)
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
_PERIOD = 1800.0
_SAME_PACE, _ROUNDING = 0.05, 60.0
"""A trip within this share of the others' running time, or within these seconds, drives as they do."""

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
    least, each = DWELL.minimum, DWELL.per_passenger
    dwells: Array = each * persons
    for n in range(math.ceil(least / each)):
        dwells += (least - n * each) * np.exp(-persons) * persons**n / math.factorial(n)
    return dwells


def _spans(timed: TimedTrip, times: Array) -> Iterable[tuple[int, int]]:
    """Pairs of stops between which the timetable's time is shared out by distance."""
    calls, last = timed.trip.stops, len(times) - 1
    anchors = [0]
    for index, call in enumerate(calls[1:-1], 1):
        rests = call.due is not None and times[index] > call.due
        apart = min(times[index] - times[anchors[-1]], times[last] - times[index]) >= _SHORTEST_SPAN
        beside_timepoint = call.until is None and any(
            other.until is not None and time - times[index] < _SHORTEST_SPAN
            for other, time in zip(calls[index:], times[index:], strict=True)
        )
        if rests or (apart and (call.until, call.due) != (None, None) and not beside_timepoint):
            anchors.append(index)
    return pairwise([*anchors, last])


def _link_times(timed: TimedTrip, persons: Array, least: Array) -> Array:
    """The seconds on each link: its least time, and by its length a share of what the dwells leave over."""
    calls, times, dwells = timed.trip.stops, timed.times, _mean_dwells(persons)
    slack = _SLACK * any(call.until is not None for call in calls[1:-1])
    dwells[-1] = 0.0
    result = least.copy()
    for first, last in _spans(timed, times):
        arrival = min(calls[last].due or times[last], times[last] - dwells[last])
        allowed = (1 - slack) * (arrival - times[first])
        spare = allowed - dwells[first + 1 : last].sum() - least[first:last].sum()
        lengths = np.diff(timed.distances[first : last + 1])
        result[first:last] += max(spare, 0) * lengths / max(lengths.sum(), 1)
    return result


def _driving(timed: TimedTrip, links: Mapping[Pair, Link]) -> float:
    """The mean seconds that the trip's links take at its time of day."""
    entered = zip(map(links.__getitem__, pairwise(timed.stops)), timed.times, strict=False)
    return sum(value_at(link.running, time) for link, time in entered if link.running)


def with_running_times(
    street: FeedStreets, persons: Mapping[TimedTrip, Array]
) -> tuple[dict[Pair, Link], dict[str, float]]:
    """The street's links, with the mean of each half hour's trips, and the `Plan.paces` of trips that differ.

    `persons` has, for each trip, the mean number who get on or off at each stop.
    """
    timetabled = {}
    least = {pair: street.least_time(link) for pair, link in street.links.items()}
    seen: dict[tuple[str, str], dict[float, list[float]]] = defaultdict(lambda: defaultdict(list))
    for timed, at_stops in persons.items():
        pairs = list(pairwise(timed.stops))
        seconds = _link_times(timed, at_stops, np.array([least[pair] for pair in pairs]))
        timetabled[timed] = float(seconds.sum())
        for pair, time, running in zip(pairs, timed.times.tolist(), seconds.tolist(), strict=False):
            seen[pair][time // _PERIOD * _PERIOD].append(running)
    links = dict(street.links)
    for pair, by_period in seen.items():
        means = tuple((period, round(fmean(in_period), 1)) for period, in_period in sorted(by_period.items()))
        if (mean := fmean(value for _, value in means)) > 1:
            spread = min(math.sqrt(_VARIANCE * mean + (VARIATION.driver * mean) ** 2), _MOST_SPREAD * mean)
            links[pair] = replace(links[pair], running=means, spread=round(spread, 1))
    paces = {}
    for timed, wanted in timetabled.items():
        if (usual := _driving(timed, links)) and abs(wanted - usual) > max(_ROUNDING, _SAME_PACE * usual):
            paces[timed.trip.id] = round(wanted / usual, 2)
    return links, paces


def too_tight(
    links: Mapping[Pair, Link], paces: Mapping[str, float], persons: Mapping[TimedTrip, Array]
) -> list[str]:
    """A sentence on each line whose trips need more time than the timetable gives them."""
    totals: dict[str, Array] = defaultdict(lambda: np.zeros(2))
    for timed, at_stops in persons.items():
        times, driving = timed.times, _driving(timed, links) * paces.get(timed.trip.id, 1)
        dwells = np.maximum(_mean_dwells(at_stops), [call.duration for call in timed.trip.stops])
        totals[timed.trip.line] += driving + dwells[1:-1].sum(), times[-1] - times[0]
    return [
        f"Route {line} cannot keep its timetable: with these streets and passengers its trips need at least "
        f"{needed / max(given, 1) - 1:.0%} more time, so its buses will run late."
        for line, (needed, given) in totals.items()
        if needed > 1.05 * given
    ]
