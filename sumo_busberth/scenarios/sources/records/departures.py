"""Infers when a line's trips are meant to leave, from records that have no timetable.

One typical day gives the number of trips and the order of their patterns, so that days are never added up.
Its departures are evened out, which removes that day's lateness. Then all days together say how much of the
unevenness comes back day after day, and so belongs to the plan.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from sumo_busberth.scenarios.geometry import Array
from sumo_busberth.scenarios.sources.records.passages import Passages

NEIGHBOURS = 2.5
"""The standard deviation, in trips, of the window over which departures are evened out."""
BREAK, BREAK_FACTOR = 1800.0, 3.0
"""A gap is a break in the service if it is longer than these seconds, and than so many usual headways."""
MOST_LATENESS = 180.0
"""Seconds. In the records of a single day, departures that scatter more around even ones are partly planned
so."""
CYCLE = 6
"""The number of trips at each end of the records whose patterns and mean headway are carried on."""
EDGE = 900.0
"""Seconds beyond two headways within which trips must reach the edge of the records, to be carried on."""


class Inferred(NamedTuple):
    """Of one pattern. Times are those at which a usual bus leaves the first stop."""

    departures: Array
    of_records: Array
    """For each recorded trip, the departure that it ran. NaN if it fits none."""


def typical_day(patterns: Sequence[Passages], hours: tuple[float, float]) -> int:
    """The day with the median number of trips in these hours. Records miss trips rather than add them."""
    counts = Counter(
        int(day)
        for passages in patterns
        for day in passages.days[(hours[0] <= passages.starts) & (passages.starts < hours[1])]
    )
    return sorted(counts, key=lambda day: (counts[day], day))[len(counts) // 2]


def _trunks(patterns: Sequence[Passages]) -> Iterator[dict[Passages, float]]:
    """The patterns that share the busiest link, then those of the rest, and so on. Their trips take turns, so
    they are evened out together. Each comes with its usual seconds from the start to that link."""
    links = {passages: list(pairwise(passages.pattern.stops)) for passages in patterns}
    while links:
        trips: Counter[tuple[str, str]] = Counter()
        for passages, pairs in links.items():
            trips.update(dict.fromkeys(pairs, len(passages.trips)))
        main = max(links, key=lambda passages: len(passages.trips))
        busiest = max(links[main], key=trips.__getitem__)
        sharing = [passages for passages, pairs in links.items() if busiest in pairs]
        yield {passages: float(passages.offsets[links.pop(passages).index(busiest)]) for passages in sharing}


def _evened(times: Array) -> Array:
    """Each of the sorted times is put on a straight line through its neighbours, but not across a break."""
    gaps = np.diff(times)
    usual = float(np.median(gaps)) if len(gaps) else 0.0
    evened = []
    for run in np.split(times, np.flatnonzero(gaps > max(BREAK, BREAK_FACTOR * usual)) + 1):
        numbers = np.arange(len(run))
        weights = np.exp(-(((numbers - numbers[:, None]) / NEIGHBOURS) ** 2) / 4)
        lines = (np.polyfit(numbers - n, run, 1, w=weights[n]) for n in numbers)
        evened += [line[1] for line in lines] if len(run) > 2 else list(run)
    return np.sort(evened)


def _matched(times: Array, days: NDArray[np.int64], plan: Array) -> NDArray[np.intp]:
    """For each recorded time, the index of its planned one, or -1. No two buses of a day get the same."""
    gaps = np.gradient(plan) if len(plan) > 1 else np.array([BREAK])
    reach = np.clip(1.5 * gaps, MOST_LATENESS, BREAK / 2)
    found = np.full(len(times), -1)
    for day in np.unique(days):
        rows = np.flatnonzero(days == day)
        costs = np.minimum(abs(times[rows, None] - plan) / reach, 1) ** 2
        trips, planned = linear_sum_assignment(costs)
        near = costs[trips, planned] < 1
        found[rows[trips[near]]] = planned[near]
    return found


def _planned(times: Array, days: NDArray[np.int64], typical: Array) -> Array:
    """`typical` are the sorted times of the typical day."""
    even = _evened(typical)
    if len(np.unique(days)) == 1:
        uneven = typical - even
        return np.sort(even + uneven * max(0, 1 - MOST_LATENESS**2 / max(float(np.mean(uneven**2)), 1)))
    for _ in range(2):
        slots = _matched(times, days, even)
        seen = [times[slots == n] if (slots == n).any() else typical[[n]] for n in range(len(even))]
        usual = np.sort([np.median(of_slot) for of_slot in seen])
        even = _evened(usual)
    # The variance of a median is about pi / 2 times that of a mean.
    doubts = [np.pi / 2 * of_slot.var(ddof=1) / len(of_slot) for of_slot in seen if len(of_slot) > 1]
    uneven = usual - even
    return np.sort(
        even + uneven * max(0, 1 - float(np.mean(doubts or [0])) / max(float(np.mean(uneven**2)), 1))
    )


def carried_on(
    times: Array, recorded: tuple[float, float], needed: tuple[float, float]
) -> tuple[NDArray[np.intp], Array]:
    """Repeats the first and the last trips as far as is `needed` beyond the `recorded` period.

    Returns each trip's index in the sorted `times`, and its own time. Trips that begin or end well inside the
    recorded period, such as those of the peak, are not repeated.
    """
    trips = list(enumerate(times.tolist()))
    cycle = min(CYCLE, len(times) - 1)
    for end, sign in ((0, -1), (1, 1)) if cycle else ():
        outermost = trips[::-1][: cycle + 1] if end else trips[: cycle + 1]
        gaps = abs(np.diff([time for _, time in outermost]))
        headway = float(np.minimum(gaps, BREAK_FACTOR * np.median(gaps)).mean())
        time, short_of_edge = outermost[0][1], sign * (recorded[end] - outermost[0][1])
        if headway > 1 and short_of_edge < 2 * headway + EDGE and sign * (needed[end] - recorded[end]) > 0:
            steps = range(1, int(sign * (needed[end] - time) / headway) + 1)
            trips += [(outermost[-step % cycle][0], time + sign * step * headway) for step in steps]
            trips.sort(key=lambda trip: trip[1])
    return np.array([index for index, _ in trips], np.intp), np.array([time for _, time in trips])


def infer_departures(
    patterns: Sequence[Passages], day: int, recorded: tuple[float, float], needed: tuple[float, float]
) -> dict[Passages, Inferred]:
    """For the patterns of one line, from its typical `day`. The periods are as for `carried_on`."""
    found = {}
    for trunk in _trunks(patterns):
        times = np.concatenate([passages.starts + lead for passages, lead in trunk.items()])
        days = np.concatenate([passages.days for passages in trunk])
        kinds = np.repeat(range(len(trunk)), [len(passages.trips) for passages in trunk])
        if not len(rows := np.flatnonzero(days == day)):
            continue
        rows, leads = rows[times[rows].argsort()], np.array(list(trunk.values()))
        plan = _planned(times, days, times[rows])
        ran = np.append(plan, np.nan)[_matched(times, days, plan)]
        passed = recorded[0] + leads.max(), recorded[1] + leads.min()
        sources, plan = carried_on(plan, passed, (needed[0] + leads.min(), needed[1] + leads.max()))
        for kind, (passages, lead) in enumerate(trunk.items()):
            found[passages] = Inferred(plan[kinds[rows][sources] == kind] - lead, ran[kinds == kind] - lead)
    return found
