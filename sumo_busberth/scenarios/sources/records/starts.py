"""Fits how trips start: how punctually, and after what rest. Only first stops are looked at."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sumo_busberth.scenarios.geometry import Array
from sumo_busberth.scenarios.sources.records.passages import FEWEST_TRIPS, Passages, far_out

FEWEST_STARTS = 5
LONGEST_REST, OVERLAP = 3 * 3600.0, 300.0
"""Seconds. After a longer break a bus comes fresh from the depot. Reckoned times may overlap a little."""
LIKELY_REST = 120.0
"""The seconds that we assume a late bus rests, where the records have hardly any."""
IN_GOOD_TIME = 30.0
"""Seconds that a bus must have had beyond its shortest rest. Only then is a late start put down to the
driver, and not to the trip before."""
QUANTILES = (np.arange(20) + 0.5) / 20
LEAVE_EARLY = 0.15
"""The share of the recorded buses that leave before the time in an inferred timetable."""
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
    row_before: int
    """The row of the trip that it has ended in `before`."""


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
                rest = max(0, left - arrived)
                yield Turn(patterns[before], patterns[after], row, arrived, rest, measured, last)


def shortest_rest(found: Sequence[Turn]) -> float | None:
    """The usual rest of a bus that comes in after it should have left.

    With few such buses it is the seconds that nearly all rests lasted, but no more than LIKELY_REST if it was
    the timetable that kept them.
    """
    measured = [turn for turn in found if turn.measured]
    turns = measured if len(measured) >= FEWEST_STARTS else found
    hurried = [turn.rest for turn in turns if turn.arrived > turn.after.scheduled_starts[turn.row]]
    if len(hurried) >= 2 * FEWEST_STARTS:
        return float(np.median(hurried).round())
    if len(turns) < FEWEST_STARTS:
        return None
    timetabled = any(turn.after.scheduled_starts[turn.row] > 0 for turn in turns)
    return min(round(float(np.percentile([t.rest for t in turns], 3))), LIKELY_REST if timetabled else np.inf)


def _without_incidents(values: Array) -> Array:
    values = values[~np.isnan(values)]
    return values[~(far_out(values[:, None]) | far_out(-values[:, None]))[:, 0]]


def start_delays(patterns: Sequence[Passages], found: Sequence[Turn]) -> Array | None:
    """The delays against the timetable of the buses that were there in time, in order of departure."""
    delays = {
        passages: np.where(passages.seen_starting, passages.starts - passages.scheduled_starts, np.nan)
        for passages in patterns
    }
    rest = shortest_rest(found) or 0
    for turn in found:
        if turn.arrived + rest + IN_GOOD_TIME > turn.after.scheduled_starts[turn.row]:
            delays[turn.after][turn.row] = np.nan
    in_order = (delays[passages][np.lexsort((passages.starts, passages.days))] for passages in patterns)
    known = _without_incidents(np.concatenate([np.zeros(0), *in_order]))
    return known if len(known) >= FEWEST_STARTS else None


def late_starts(delays: Array) -> tuple[float, ...]:
    """Equally likely delays. A bus that left early counts as on time."""
    return tuple(np.maximum(np.quantile(delays, QUANTILES), 0).round().tolist())


def inferred_late_starts(delays: Array) -> tuple[float, ...]:
    """From delays against the time of a usual bus, those against a timetable that few buses leave before.

    They are scaled to the scatter from one bus to the next, as a whole day's shift is no driver's lateness.
    """
    late = np.array(late_starts(delays - np.quantile(delays, LEAVE_EARLY)))
    scatter = np.diff(delays).std() / np.sqrt(2)
    return tuple((late * scatter / max(float(late.std()), 1)).round().tolist())


def share_that_waits(patterns: Sequence[Passages]) -> float | None:
    """Of the buses that would have left a timepoint early, those that waited for their time."""
    waited = []
    for passages in patterns:
        due = passages.table("scheduled") - WAITS_WITHIN
        early = (passages.table("timepoint") == 1) & (passages.unheld < due - WAITS_WITHIN)
        early[:, [0, -1]] = False
        departures = passages.table("departure")
        waited += (departures >= due)[early & ~np.isnan(departures)].tolist()
    return float(np.mean(waited)) if len(waited) >= FEWEST_TRIPS * FEWEST_STARTS / 2 else None
