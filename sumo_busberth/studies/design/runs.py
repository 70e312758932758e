"""The runs of one stop at one flow: which hours of buses they get, and what they show.

The delay of a random hour mostly depends on how bunched its buses happen to be, and three textbook queues
measure that without SUMO. Many random hours are sorted by their bunching into equal classes, one for each
run, and each class is represented by its most typical hour. This is stratified sampling: bad hours keep
their share, so a few short runs show the mean delay and the long queues of random arrivals.

A bus queues from when it would have reached its berth on an empty road until it does, so one that is slowed
on its way counts like one that stands.
"""

import heapq
import math
import tempfile
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from pathlib import Path
from statistics import fmean, linear_regression, pstdev
from typing import Any, NamedTuple

import numpy as np

from sumo_busberth.control.policies.user_policy import code_digests
from sumo_busberth.control.settings import Settings
from sumo_busberth.cosim import runner
from sumo_busberth.cosim.spec import RunSpec
from sumo_busberth.errors import BusBerthError
from sumo_busberth.results.averages import Figures
from sumo_busberth.results.measures import run_figures
from sumo_busberth.results.records import RunResult
from sumo_busberth.scenarios.bundled import STOP
from sumo_busberth.scenarios.generate import generate
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.plan import Arrival
from sumo_busberth.scenarios.stop_lines import LineAtStop, busy_berths, draw_buses, total_flow
from sumo_busberth.studies.paired import Estimate, estimate, student_t
from sumo_busberth.studies.store import Outcome

WARM_UP = 10
"""Buses that are not measured, since they find the stop emptier than it usually is."""
CANDIDATES = 1000
QUEUES = ((1, 0.4), (3, 0.7), (5, 0.9))
"""Berths, and the share of the time for which each is busy. The first feels short bunches of buses,
and the last a flow that is high for most of the hour."""


class SampledHour(NamedTuple):
    seed: int
    """The seed with which `draw_buses` gives this hour's buses."""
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
def _candidates(lines: tuple[LineAtStop, ...], buses: int) -> list[SampledHour]:
    """From the calmest hour to the most bunched."""
    filling_one_berth = total_flow(lines) / busy_berths(lines)
    hours = (draw_buses(lines, filling_one_berth, WARM_UP + buses, seed) for seed in range(CANDIDATES))
    waits = [[ideal_wait(trips, berths, 1 / (berths * busy)) for berths, busy in QUEUES] for trips in hours]
    means = [fmean(column) for column in zip(*waits, strict=True)]
    samples = (
        SampledHour(seed, tuple(wait / mean for wait, mean in zip(hour, means, strict=True)))
        for seed, hour in enumerate(waits)
    )
    return sorted(samples, key=lambda sample: sample.bunching)


def stratified_samples(lines: tuple[LineAtStop, ...], buses: int, runs: int) -> list[SampledHour]:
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


FOUND = "buses_that_found_"
"""How the names begin of the figures that count the buses which found a queue of each length."""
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


def queue_figures(waits: Sequence[tuple[float, float]], skip: int = WARM_UP) -> Figures:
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


DRAIN = 1200.0
"""Seconds, on top of twice the longest dwell, in which the last queue must clear."""
STUCK = 300.0
"""Seconds, on top of the longest dwell, after which a stop that no bus has left is locked."""


def _figures(result: RunResult, trips: Sequence[Arrival]) -> Figures:
    warm_up = {trip.id for trip in trips[:WARM_UP]}
    figures = run_figures(replace(result, visits=[v for v in result.visits if v.bus not in warm_up]))
    left = len(trips) - sum(visit.status != "unfinished" for visit in result.visits)
    last = max((visit.cleared or 0.0 for visit in result.visits), default=0.0)
    locked = left > 0 and result.end - last > STUCK + max(trip.service for trip in trips)
    waits = [(visit.free_arrival, visit.arrival or result.end) for visit in result.visits]
    return figures | ({} if left else queue_figures(waits)) | {"left_queuing": left, "locked": int(locked)}


@dataclass(frozen=True)
class DesignJob:
    lines: tuple[LineAtStop, ...]
    stop: ScenarioParams
    """Its road and seed; the buses come from `lines`."""
    per_hour: float
    buses: int
    settings: Settings

    def describe(self) -> dict[str, Any]:
        return asdict(self) | code_digests([self.settings.control.policy])

    def execute(self, folder: Path) -> Outcome:
        trips = draw_buses(self.lines, self.per_hour, WARM_UP + self.buses, self.stop.seed)
        end = trips[-1].depart + DRAIN + 2 * max(trip.service for trip in trips)
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            arguments = "-c", str(generate(self.stop, Path(scratch), trips=trips)), "--end", str(end)
            result = runner.run(RunSpec(arguments, (STOP,), self.settings, tracks=False, quiet=True))
        if result.partial:
            raise BusBerthError(f"the run ended at {result.end:g} s: {result.partial}")
        return Outcome("ok", figures=_figures(result, trips), notes=result.notes)
