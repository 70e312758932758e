"""Fits how trips start: how often, how punctually, and after what rest. Only first stops are looked at."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sumo_busberth.scenarios.geometry import Array
from sumo_busberth.scenarios.sources.records.passages import FEWEST_TRIPS, Passages, far_out, smoothed

FEWEST_STARTS = 5
LONGEST_REST, OVERLAP = 3 * 3600.0, 300.0
"""Seconds. After a longer break a bus comes fresh from the depot. Reckoned times may overlap a little."""
IN_GOOD_TIME = 30.0
"""Seconds that a bus must have had beyond its shortest rest. Only then is a late start put down to the
driver, and not to the trip before."""
MOST_SKEW = 1.5
"""The largest standard deviation of the start delay, as a multiple of its mean. With a larger one, nearly
every drawn delay would be 0."""
HEADWAY_SMOOTHING, HEADWAYS_AVERAGED = 1200.0, 3.0
"""The window over which headways are averaged to each side: in seconds, and in headways. The longer one
holds."""
WAITS_WITHIN = 30.0
"""Seconds by which a bus may leave a timepoint early, and still count as having waited for its time."""


class Turn(NamedTuple):
    """One bus between two trips."""

    before: Passages
    after: Passages
    row: int
    """The row of its next trip in `after`."""
    arrived: float
    rest: float
    measured: bool
    """Whether the records have both times, so that neither had to be reckoned."""


def turns(patterns: Sequence[Passages]) -> Iterator[Turn]:
    by_bus = defaultdict(list)
    for index, passages in enumerate(patterns):
        for row, trip in enumerate(passages.trips):
            if trip.vehicle:
                by_bus[trip.date, trip.vehicle].append((passages.starts[row], passages.ends[row], index, row))
    for trips in by_bus.values():
        for (_, arrived, before, last), (left, _, after, row) in pairwise(sorted(trips)):
            if -OVERLAP < left - arrived < LONGEST_REST:
                measured = not np.isnan(patterns[before].leaves[last, -1] + patterns[after].leaves[row, 0])
                yield Turn(patterns[before], patterns[after], row, arrived, max(0, left - arrived), measured)


def shortest_rest(found: Sequence[Turn]) -> float | None:
    """The seconds that all but a few rests lasted."""
    rests = [turn.rest for turn in found if turn.measured]
    rests = rests if len(rests) >= FEWEST_STARTS else [turn.rest for turn in found]
    return float(np.percentile(rests, 3).round()) if len(rests) >= FEWEST_STARTS else None


def _without_incidents(values: Array) -> Array:
    values = values[~np.isnan(values)]
    return values[~(far_out(values[:, None]) | far_out(-values[:, None]))[:, 0]]


def start_delays(patterns: Sequence[Passages], found: Sequence[Turn]) -> tuple[float, float] | None:
    """The mean and the spread of the delay against the timetable, among buses that were there in time."""
    delays = {
        passages: np.where(passages.seen_starting, passages.leaves[:, 0] - passages.scheduled_starts, np.nan)
        for passages in patterns
    }
    rest = shortest_rest(found) or 0
    for turn in found:
        if turn.arrived + rest + IN_GOOD_TIME > turn.after.scheduled_starts[turn.row]:
            delays[turn.after][turn.row] = np.nan
    known = _without_incidents(np.concatenate([np.zeros(0), *delays.values()]))
    if len(known) < FEWEST_STARTS:
        return None
    spread = float(known.std(ddof=1))
    return round(max(float(known.mean()), spread / MOST_SKEW), 1), round(spread, 1)


def start_headways(passages: Passages, at: Array) -> tuple[Array, float] | None:
    """The mean headway at the first stop at these times, and the spread around it. None for a lone trip."""
    gaps = passages.gaps(passages.starts[:, None])[:, 0]
    # The bus before one that was seen starting may have been reckoned back from far along the line.
    trusted = passages.only(passages.seen_starting)
    sure = np.isin(gaps, trusted.gaps(trusted.starts[:, None]))
    usable = (sure if sure.sum() >= FEWEST_STARTS else gaps > 0) & ~far_out(gaps[:, None])[:, 0]
    if not usable.any() or not gaps[usable].any():
        return None
    times, gaps = passages.starts[usable] - gaps[usable] / 2, gaps[usable]
    width = max(HEADWAY_SMOOTHING, HEADWAYS_AVERAGED * float(gaps.mean()))
    means = smoothed(times, gaps, np.ones(len(gaps)), np.concatenate([at, times]), width)
    return means[: len(at)], float(np.sqrt(((gaps - means[len(at) :]) ** 2).mean()))


def share_that_waits(patterns: Sequence[Passages]) -> float | None:
    """Of the buses that would have left a timepoint early, those that waited for their time."""
    waited = []
    for passages in patterns:
        due = passages.table("scheduled") - WAITS_WITHIN
        early = passages.early & (passages.table("arrival") + passages.usual_dwells < due - WAITS_WITHIN)
        early[:, [0, -1]] = False
        departures = passages.table("departure")
        waited += (departures >= due)[early & ~np.isnan(departures)].tolist()
    return float(np.mean(waited)) if len(waited) >= FEWEST_TRIPS * FEWEST_STARTS / 2 else None
