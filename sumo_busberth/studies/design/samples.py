"""Picks samples of buses from calm to bad hours, so that a few short runs say as much as many.

The delay of a random hour mostly depends on how bunched its buses happen to be, and three textbook queues
measure that without SUMO. Many random hours are sorted by their bunching into equal classes, one for each
run, and each class is represented by its most typical hour. This is stratified sampling: bad hours keep
their share, so the runs together show the mean delay and the long queues of random arrivals.
"""

import heapq
import math
from collections.abc import Sequence
from functools import lru_cache
from statistics import fmean, linear_regression, pstdev
from typing import NamedTuple

import numpy as np

from sumo_busberth.scenarios.plan import Arrival
from sumo_busberth.scenarios.stop_lines import StopLine, busy_berths, draw_buses, total_flow
from sumo_busberth.studies.paired import Estimate, estimate, student_t

WARM_UP = 10
"""Buses that are not measured, since they find the stop emptier than it usually is."""
CANDIDATES = 1000
QUEUES = ((1, 0.4), (3, 0.7), (5, 0.9))
"""Berths, and the share of the time for which each is busy. The first feels short bunches of buses,
and the last a flow that is high for most of the hour."""


class Sample(NamedTuple):
    seed: int
    """With which `draw_buses` gives its buses."""
    waits: tuple[float, ...] = ()
    """In each textbook queue, as a multiple of the mean over all hours."""

    @property
    def bunching(self) -> float:
        return fmean(self.waits)


def ideal_wait(trips: Sequence[Arrival], berths: int, time_scale: float = 1.0) -> float:
    """The mean wait where each bus takes the first free berth. Arrival times are multiplied by the scale."""
    free, waits = [0.0] * berths, []
    for trip in trips:
        waits.append(max(0.0, free[0] - trip.depart * time_scale))
        heapq.heapreplace(free, trip.depart * time_scale + waits[-1] + trip.service)
    return fmean(waits[WARM_UP:])


@lru_cache(maxsize=8)
def _candidates(lines: tuple[StopLine, ...], buses: int) -> list[Sample]:
    """From the calmest hour to the most bunched."""
    filling_one_berth = total_flow(lines) / busy_berths(lines)
    hours = (draw_buses(lines, filling_one_berth, WARM_UP + buses, seed) for seed in range(CANDIDATES))
    waits = [[ideal_wait(trips, berths, 1 / (berths * busy)) for berths, busy in QUEUES] for trips in hours]
    means = [fmean(column) for column in zip(*waits, strict=True)]
    samples = (
        Sample(seed, tuple(wait / mean for wait, mean in zip(own, means, strict=True)))
        for seed, own in enumerate(waits)
    )
    return sorted(samples, key=lambda sample: sample.bunching)


def stratified_samples(lines: tuple[StopLine, ...], buses: int, runs: int) -> list[Sample]:
    """One sample for each run, of the warm-up and so many more buses, from the calmest to the most bunched.

    The worst hours differ the most among themselves, so no single one is typical of them. They are
    therefore picked first, and the next class makes up for what the picks so far are off by.
    """
    hours, picked, owed = _candidates(lines, buses), [], np.zeros(len(QUEUES))
    for n in reversed(range(runs)):
        alike = hours[CANDIDATES * n // runs : CANDIDATES * (n + 1) // runs]
        owed += np.mean([sample.waits for sample in alike], axis=0)
        picked.append(min(alike, key=lambda sample: math.dist(sample.waits, owed)))
        owed -= picked[-1].waits
    return picked[::-1]


def stratified_estimate(values: Sequence[float], bunching: Sequence[float]) -> Estimate | None:
    """The mean of one value from each class.

    The classes differ in bunching by design and not by chance. So the interval comes from the scatter about
    the straight line of the values against bunching, or is Student's where that line is not determined.
    It also allows for the chance in the hours from which the classes were made.
    """
    count = len(values)
    if count < 3 or len(bunching) != count or not pstdev(bunching):
        return estimate(values)
    slope, intercept = linear_regression(bunching, values)
    squares = sum((y - slope * x - intercept) ** 2 for x, y in zip(bunching, values, strict=True))
    variance = squares / (count - 2) / count + pstdev(values) ** 2 / CANDIDATES
    return Estimate(fmean(values), student_t(count - 2) * math.sqrt(variance), count)
