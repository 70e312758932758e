"""Picks typical samples of buses, so that a few short runs say as much as many.

The delay of a random hour mostly depends on how bunched its buses happen to be. Two textbook queues measure
that without SUMO. Of many random samples, the one is kept whose waits in them are nearest to the average.
Seeds stay independent of each other, so Student's interval still applies.
"""

import heapq
from collections.abc import Sequence
from functools import lru_cache
from statistics import fmean, pstdev

from sumo_busberth.scenarios.demand import Trip
from sumo_busberth.scenarios.stop_lines import StopLine, busy_berths, draw_buses, total_flow

WARM_UP = 10
"""Buses that are not measured, since they find the stop emptier than it usually is."""
CANDIDATES = 100
QUEUES = ((1, 0.4), (3, 0.7))
"""Berths, and the share of the time for which each is busy. One feels short bunches, the other long ones."""


def ideal_wait(trips: Sequence[Trip], berths: int, time_scale: float = 1.0) -> float:
    """The mean wait where each bus takes the first free berth. Arrival times are multiplied by the scale."""
    free, waits = [0.0] * berths, []
    for trip in trips:
        waits.append(max(0.0, free[0] - trip.depart * time_scale))
        heapq.heapreplace(free, trip.depart * time_scale + waits[-1] + trip.service)
    return fmean(waits[WARM_UP:])


@lru_cache(maxsize=64)
def typical_sample(lines: tuple[StopLine, ...], buses: int, seed: int) -> int:
    """The seed with which `draw_buses` gives a typical sample of the warm-up and so many more buses."""
    filling_one_berth = total_flow(lines) / busy_berths(lines)
    seeds = range(seed * CANDIDATES, (seed + 1) * CANDIDATES)
    samples = [draw_buses(lines, filling_one_berth, WARM_UP + buses, own) for own in seeds]
    oddness = dict.fromkeys(seeds, 0.0)
    for berths, busy in QUEUES:
        waits = [ideal_wait(trips, berths, 1 / (berths * busy)) for trips in samples]
        mean, spread = fmean(waits), pstdev(waits)
        for own, wait in zip(seeds, waits, strict=True):
            oddness[own] += ((wait - mean) / spread) ** 2
    return min(seeds, key=oddness.__getitem__)
