"""The capacity of one to five berths in the lane, beside the capacity manual's, with and without control.

python benchmarks/capacity.py [--buses 120] [--seeds 6] [--dwell 30] [--cv 0.6] [--layout linear] [--plain]

The manual's capacity is the flow at which a quarter of the buses find the stop full. That flow is sought for
buses that come evenly and at random. The third measure is what the stop serves while a queue stands. Buses
then use c berths in platoons of c, so it should pass 3600 c / (E[longest of c dwells] + clearance) an hour.

Prints Markdown tables with 95% intervals, and exits 1 if plain SUMO is more than 5% off that formula.
"""

import argparse
import math
import random
import tempfile
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from itertools import accumulate
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean
from typing import get_args

from pairs import run_one
from scipy.stats import gamma
from tables import header, row

from sumo_busberth.control.settings import ControlSettings, RunPolicy, Settings
from sumo_busberth.cosim.spec import RunSpec
from sumo_busberth.results.measures import run_figures
from sumo_busberth.results.records import RunResult
from sumo_busberth.scenarios.bundled import STOP
from sumo_busberth.scenarios.generate import generate
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.plan import Arrival
from sumo_busberth.scheduling.problem import Layout
from sumo_busberth.service.capacity import MOST_BERTHS, ManualStop, effective_berths
from sumo_busberth.studies.paired import estimate
from sumo_busberth.studies.runner import usable_cores

FAILURE_RATE, TOLERANCE = 0.25, 0.05
EVEN, RANDOM, QUEUE = "even arrivals", "random arrivals", "standing queue"
WARM_UP = 12
"""Buses that come at once to form the queue. As many again keep it standing at the end."""
LULL = 300.0
"""Longer gaps between buses are cut to these seconds, which saves simulating an empty stop."""
STEP = 0.1
"""The flows that are run lie this much, in logarithms, on each side of a first estimate."""


def sample(count: int, mean: float, cv: float, draw: random.Random) -> list[float]:
    """Evenly spaced quantiles of a gamma distribution, shuffled. Seeds then differ only in the order."""
    values = (
        [1.0] * count if not cv else gamma.ppf([(n + 0.5) / count for n in range(count)], cv**-2).tolist()
    )
    draw.shuffle(values)
    return [value * mean / fmean(values) for value in values]


def expected_longest(dwells: Sequence[float], count: int) -> float:
    """The mean of the longest of `count` independent draws from `dwells`."""
    n = len(dwells)
    return sum(dwell * (((i + 1) / n) ** count - (i / n) ** count) for i, dwell in enumerate(sorted(dwells)))


@dataclass(frozen=True)
class Case:
    """A stop with a lane to pass in on its approach. All buses have the same load and no timetable."""

    berths: int
    policy: RunPolicy = "none"
    dwell: float = 30.0
    cv: float = 0.6
    layout: Layout = "linear"
    buses: int = 120

    def dwells(self, count: int, seed: int) -> list[int]:
        return [max(1, round(dwell)) for dwell in sample(count, self.dwell, self.cv, random.Random(seed))]

    def run(self, gaps: Sequence[float], dwells: Sequence[int]) -> RunResult:
        buses = enumerate(zip(accumulate(min(gap, LULL) for gap in gaps), dwells, strict=True))
        trips = [Arrival(f"bus{n}", "L", "west", round(time), dwell, 20, None) for n, (time, dwell) in buses]
        with tempfile.TemporaryDirectory() as scratch:
            params = ScenarioParams(self.berths, layout=self.layout, step_length=1)
            config = generate(params, Path(scratch), trips=trips)
            settings = Settings(ControlSettings(policy=self.policy, solver="dp"))
            return run_one(RunSpec(("-c", str(config)), (STOP,), settings))

    def failure_rate(self, per_hour: float, arrivals: str, seed: int) -> float:
        gaps = sample(self.buses, 3600 / per_hour, arrivals == RANDOM, random.Random(f"gaps {seed}"))
        return run_figures(self.run(gaps, self.dwells(self.buses, seed)))["failure_rate"] or 0.0

    def at_failure_rate(self, arrivals: str, seeds: range) -> list[float]:
        """For each seed, the buses an hour at which a quarter find the stop full."""
        low, high = (
            math.log(0.1 * 3600 * self.berths / (self.dwell + 10)),
            math.log(3600 * self.berths / self.dwell),
        )
        for seed in range(-5, 0):
            middle = (low + high) / 2
            too_many = self.failure_rate(math.exp(middle), arrivals, seed - 1000) > FAILURE_RATE
            low, high = (low, middle) if too_many else (middle, high)
        middle = (low + high) / 2
        rates = [
            [self.failure_rate(math.exp(middle + d), arrivals, seed) for d in (-STEP, STEP)] for seed in seeds
        ]
        slope = fmean(more - fewer for fewer, more in rates) / (2 * STEP)
        return [math.exp(middle + (FAILURE_RATE - fmean(pair)) / slope) for pair in rates]

    def discharge(self, seed: int) -> float:
        """Buses an hour while the queue stands. They come as fast as if no bus ever blocked another."""
        dwells = [*self.dwells(WARM_UP, seed), *self.dwells(self.buses, seed), *self.dwells(WARM_UP, seed)]
        gaps = [3.0] * WARM_UP + [(self.dwell + 5) / self.berths] * (len(dwells) - WARM_UP)
        arrivals = sorted(visit.arrival or math.inf for visit in self.run(gaps, dwells).visits)
        return 3600 * self.buses / (arrivals[WARM_UP + self.buses] - arrivals[WARM_UP])

    def clearance(self) -> float:
        """The seconds in which a platoon leaves and the next pulls in, measured with equal dwells."""
        return 3600 * self.berths / replace(self, cv=0, buses=60).discharge(1) - round(self.dwell)

    def formula(self, clearance: float) -> float:
        return 3600 * self.berths / (expected_longest(self.dwells(self.buses, 1), self.berths) + clearance)


def capacities(case: Case, seeds: range) -> dict[str, list[float]]:
    found = {arrivals: case.at_failure_rate(arrivals, seeds) for arrivals in (EVEN, RANDOM)}
    return found | {QUEUE: [case.discharge(seed) for seed in seeds]}


def shown(values: Sequence[float], form: str) -> str:
    found = estimate(values)
    assert found
    return f"{found.mean:{form}} ± {found.margin or 0:{form}}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--buses", type=int, default=Case.buses, help="in each run; best a multiple of 60")
    parser.add_argument("--seeds", type=int, default=6)
    parser.add_argument("--dwell", type=float, default=Case.dwell, help="the mean, in seconds")
    parser.add_argument("--cv", type=float, default=Case.cv, help="of the dwells")
    parser.add_argument("--layout", choices=get_args(Layout), default=Case.layout)
    parser.add_argument("--plain", action="store_true", help="leave out the runs with control")
    parser.add_argument("--jobs", type=int, default=usable_cores(), help="runs at a time")
    args = parser.parse_args()
    if args.buses < 60 or args.seeds < 2 or args.jobs < 1 or args.dwell < 5 or args.cv < 0.1:
        parser.error("it takes at least 60 buses, 2 seeds, 1 job, a dwell of 5 s and a cv of 0.1")
    sizes = range(1, MOST_BERTHS + 1)
    policies: tuple[RunPolicy, ...] = ("none",) if args.plain else ("none", "delay")
    cases = {
        (p, n): Case(n, p, args.dwell, args.cv, args.layout, args.buses) for p in policies for n in sizes
    }
    with ProcessPoolExecutor(args.jobs, get_context("spawn")) as pool:
        runs = {key: pool.submit(capacities, case, range(1, args.seeds + 1)) for key, case in cases.items()}
        clearances = list(pool.map(Case.clearance, (cases["none", n] for n in sizes)))
    found = {(measure, *key): flows for key, run in runs.items() for measure, flows in run.result().items()}

    header("Effective berths", "1 berth (buses/h)", *(f"{n} berths" for n in sizes[1:]))
    manual = ManualStop(args.dwell, args.cv, FAILURE_RATE).capacity(1)
    row("Manual", manual, *(f"{effective_berths(n):.2f}" for n in sizes[1:]))
    for measure in (EVEN, RANDOM, QUEUE):
        for policy in policies:
            single = found[measure, "none", 1]
            ratios = (
                [a / b for a, b in zip(found[measure, policy, n], single, strict=True)] for n in sizes[1:]
            )
            title = f"{measure.capitalize()}, {'plain SUMO' if policy == 'none' else f'`{policy}`'}"
            row(title, shown(found[measure, policy, 1], ".0f"), *(shown(ratio, ".2f") for ratio in ratios))

    header("Buses an hour", *(f"{n} berths" if n > 1 else "1 berth" for n in sizes))
    row("Manual", *(ManualStop(args.dwell, args.cv, FAILURE_RATE).capacity(n) for n in sizes))
    for measure in (EVEN, RANDOM, QUEUE):
        row(f"{measure.capitalize()}, plain SUMO", *(shown(found[measure, "none", n], ".0f") for n in sizes))
        for policy in policies[1:]:
            pairs = (zip(found[measure, policy, n], found[measure, "none", n], strict=True) for n in sizes)
            row(
                f"Added by `{policy}` (%)",
                *(shown([100 * (a / b - 1) for a, b in pair], ".0f") for pair in pairs),
            )
    if args.layout != "linear":
        return 0
    formula = [cases["none", n].formula(clearance) for n, clearance in zip(sizes, clearances, strict=True)]
    row("The formula of platoons", *(f"{flow:.0f}" for flow in formula))
    row("Its clearance (s)", *(f"{seconds:.0f}" for seconds in clearances))
    return int(any(abs(fmean(found[QUEUE, "none", n]) / formula[n - 1] - 1) > TOLERANCE for n in sizes))


if __name__ == "__main__":
    raise SystemExit(main())
