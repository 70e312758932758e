"""The queue before a stop. A bus waits from when it would have reached its berth on an empty road until it
does, so one that is slowed on its way counts like one that stands.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from statistics import fmean

from sumo_busberth.results.measures import Figures

FOUND = "buses_that_found_"
"""Followed by a length of queue: the figure that counts the buses which found it."""
SHORTEST_WAIT = 5.0
"""Seconds. A bus that loses less has merely followed another in."""
STANDING_QUEUE = 3
"""Buses. With fewer, a berth may be idle while they are slowed for another reason, or wait for their own."""
HEAD_START = 1.5
"""Buses not counted in a queue's intake, as it starts part-way through a dwell and ends with the berths full.
Short queues then show about the intake of a saturated run, at one to five berths."""


def _intake(joined: Sequence[float], left: Sequence[float]) -> tuple[float, float]:
    """The buses that standing queues sent in to the stop, and the seconds that this took.

    A queue counts from when it is standing until it is gone. Counting its build-up too would select long
    dwells, and so understate the intake.
    """
    served, seconds, length = 0.0, 0.0, 0
    since: float | None = None
    for time, change in sorted([(time, 1) for time in joined] + [(time, -1) for time in left]):
        length += change
        if since is None:
            if length >= STANDING_QUEUE:
                served, since = served - HEAD_START, time
        elif change < 0:
            served, seconds = served + 1, seconds + time - since
            since = time if length else None
    return served, seconds


def queue_figures(waits: Sequence[tuple[float, float]], skip: int) -> Figures:
    """`waits` has each bus's start and end of waiting.

    Lengths are those that the buses after the first `skip` find. For random arrivals, that is the queue
    at a random time.
    """
    queued = [(start, end) for start, end in waits if end - start >= SHORTEST_WAIT]
    joined, left = sorted(start for start, _ in queued), sorted(end for _, end in queued)
    found = sorted(bisect_left(joined, time) - bisect_right(left, time) for time, _ in sorted(waits)[skip:])
    served, seconds = _intake(joined, left)
    return {
        "buses_waiting": fmean(found),
        "buses_waiting_95": found[int(0.95 * len(found))],
        "standing_share": fmean(length >= STANDING_QUEUE for length in found),
        "standing_served": served,
        "standing_seconds": seconds,
        **{f"{FOUND}{length}": count for length, count in Counter(found).items()},
    }


def pooled_percentile(runs: Iterable[Figures]) -> float | None:
    """The queue that 95% of the buses of all runs together find at most. None if the runs do not say."""
    found = sorted(
        int(name.removeprefix(FOUND))
        for figures in runs
        for name, count in figures.items()
        if name.startswith(FOUND)
        for _ in range(int(count or 0))
    )
    return found[int(0.95 * len(found))] if found else None
