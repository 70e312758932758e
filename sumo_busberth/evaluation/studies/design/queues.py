"""The queue before a stop. A bus waits from when it would have reached its berth on an empty road until it
does, so one that is slowed on its way counts like one that stands.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from statistics import fmean

from sumo_busberth.results.measures import Figures

SHORTEST_WAIT = 5.0
"""Seconds. A bus that loses less has merely followed another in."""


def queue_figures(waits: Sequence[tuple[float, float]], skip: int) -> Figures:
    """`waits` has each bus's start and end of waiting.

    Lengths are those that the buses after the first `skip` find. For random arrivals, that is the queue
    at a random time. `queue_served` over `queue_seconds` is the rate at which the stop takes in a queue.
    """
    queued = sorted((start, end) for start, end in waits if end - start >= SHORTEST_WAIT)
    joined, left = [start for start, _ in queued], sorted(end for _, end in queued)
    found = sorted(bisect_left(joined, time) - bisect_right(left, time) for time, _ in sorted(waits)[skip:])
    seconds, counted_to = 0.0, float("-inf")
    for start, end in queued:
        seconds += max(0.0, end - max(start, counted_to))
        counted_to = max(counted_to, end)
    return {
        "queue_mean": fmean(found),
        "queue_95": found[int(0.95 * len(found))],
        "queued_share": fmean(length > 0 for length in found),
        "queue_served": len(queued),
        "queue_seconds": seconds,
    }
