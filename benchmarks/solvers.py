"""Times `milp` and `dp` against equations 1-16 as printed, within one run.

python benchmarks/solvers.py [--seeds 10]

Times are CPU time to build, solve and check. Prints Markdown tables, and exits 1 if a target is missed.
"""

import argparse
import random
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise, product
from statistics import fmean
from typing import TypeVar, get_args

from printed_model import solve_as_printed
from tables import header, row

from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.sources.paper import draw_trips
from sumo_busberth.scheduling import (
    REPLAN_WORK_LIMIT,
    Bus,
    Layout,
    Occupant,
    Policy,
    Preference,
    Problem,
    StopModel,
    solve,
)
from sumo_busberth.studies.paper.published import SCENARIOS

T = TypeVar("T")

POLICIES: tuple[Policy, ...] = ("delay", "punctual")
REPEATS = {"milp": 3, "dp": 100}
SPEED_UP = {"milp": 5, "dp": 1000}
REPLAN_SHARES = {2: 0.40, 3: 0.25, 4: 0.17, 5: 0.09, 6: 0.05, 7: 0.02, 8: 0.02}
"""An assumed mix of problem sizes in a simulation."""
REPLAN_SECONDS = 0.030


def timed(work: Callable[[], T], repeats: int = 1) -> tuple[float, T]:
    started = time.process_time()
    results = [work() for _ in range(repeats)]
    return (time.process_time() - started) / repeats, results[0]


def bunch(seed: int, size: int, berths: int = 2, layout: Layout = "linear") -> Problem:
    """The generator's buses, 3 s apart on average, with open windows and many of them about to be late."""
    draw = random.Random(seed).uniform
    buses = (
        Bus(trip.id, trip.service, trip.passengers, draw(0, 3 * size), scheduled=draw(30, 30 * size) - 300)
        for trip in draw_trips(ScenarioParams(seed=seed))[:size]
    )
    return Problem(tuple(sorted(buses, key=lambda bus: bus.earliest)), StopModel(berths, layout=layout))


def replan(seed: int, size: int) -> Problem:
    """A bunch as a controller poses it: behind an occupant, with one fixed order and a price on passing."""
    problem = bunch(seed, size)
    ids = [bus.id for bus in problem.buses]
    return replace(
        problem,
        stop=StopModel(2, headway=4, berth_time=2, accel_time=2, exit_headway=2, berth_lag=1),
        occupants=(Occupant(-5, 15, 1 + seed % 2),),
        precedence=((ids[0], ids[-1]),) if size > 2 else (),
        preferences=tuple(Preference(*pair, cost=3) for pair in pairwise(ids)),
    )


def six_buses() -> dict[str, list[float]]:
    """The seconds that each solver takes for each of the paper's problems."""
    header("Scenario", "Policy", "As printed (ms)", "`milp` (ms)", "`dp` (ms)")
    seconds: dict[str, list[float]] = {"printed": [], "milp": [], "dp": []}
    for (number, problem), policy in product(SCENARIOS.items(), POLICIES):
        punctual = policy == "punctual"
        taken, (delay, lateness) = timed(partial(solve_as_printed, problem, punctual))
        seconds["printed"].append(taken)
        for solver, repeats in REPEATS.items():
            taken, found = timed(partial(solve, problem, policy, solver), repeats)
            seconds[solver].append(taken)
            if abs(found.weighted_delay - delay) + abs(found.lateness * punctual - lateness) > 0.01:
                raise SystemExit(f"{solver} and the printed model differ on scenario {number}, {policy}")
        row(number, policy, *(f"{1000 * each[-1]:,.2f}" for each in seconds.values()))
    row("Sum", "", *(f"{1000 * sum(each):,.2f}" for each in seconds.values()))
    return seconds


def long_queues(size: int, layout: Layout, work_limit: int | None, seeds: range) -> tuple[float, bool]:
    """The slowest solve, and whether all were proven."""
    runs = [
        timed(partial(solve, bunch(seed, size, berths, layout), policy, "dp", work_limit=work_limit))
        for seed, berths, policy in product(seeds, range(1, 5), POLICIES)
    ]
    seconds, proven = [taken for taken, _ in runs], sum(found.optimal for _, found in runs)
    times = (f"{1000 * taken:,.1f}" for taken in (fmean(seconds), max(seconds)))
    row(size, f"`{layout}`", f"{work_limit:,}" if work_limit else "none", *times, f"{proven} of {len(runs)}")
    return max(seconds), proven == len(runs)


def replans(seeds: range) -> float:
    """The mean seconds of a `milp` replan."""
    header("Buses in a replan", "Share", "`milp` (ms)", "Proven", "`dp` (ms)", "Proven")
    means = dict.fromkeys(REPEATS, 0.0)
    for size, share in REPLAN_SHARES.items():
        cells = []
        for solver in means:
            runs = [
                timed(
                    partial(solve, replan(seed, size), policy, solver, work_limit=REPLAN_WORK_LIMIT[solver])
                )
                for seed, policy in product(seeds, POLICIES)
            ]
            mean = fmean(taken for taken, _ in runs)
            means[solver] += share * mean
            cells += [f"{1000 * mean:.2f}", f"{fmean(found.optimal for _, found in runs):.0%}"]
        row(size, f"{share:.0%}", *cells)
    row("Mean", "", f"{1000 * means['milp']:.2f}", "", f"{1000 * means['dp']:.2f}", "")
    return means["milp"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=10, help="random problems of each kind")
    seeds = range(max(1, parser.parse_args().seeds))
    solve(bunch(0, 2), "delay")  # loads CBC, which no solver is charged for

    six = six_buses()
    header("Buses (`dp`, 1 to 4 berths)", "Layout", "Work limit", "Mean (ms)", "Slowest (ms)", "Proven")
    twelves = [long_queues(12, layout, None, seeds) for layout in get_args(Layout)]
    twelve, proven = max(slowest for slowest, _ in twelves), all(proven for _, proven in twelves)
    long_queues(40, "linear", REPLAN_WORK_LIMIT["dp"], seeds[:2])
    milp_replan = replans(seeds)

    targets = []
    for solver, wanted in SPEED_UP.items():
        ratio = sum(six["printed"]) / sum(six[solver])
        targets.append((f"`{solver}` {wanted:,} times as fast as printed", f"{ratio:,.1f}", ratio >= wanted))
    share = twelve / fmean(six["printed"])
    targets += [
        ("Twelve buses in 25% of the printed time for six", f"{share:.1%}", proven and share <= 0.25),
        (
            f"A `milp` replan in {1000 * REPLAN_SECONDS:.0f} ms",
            f"{1000 * milp_replan:.1f} ms",
            milp_replan <= REPLAN_SECONDS,
        ),
    ]
    header("Target", "Measured", "Met")
    for name, measured, met in targets:
        row(name, measured, "yes" if met else "no")
    return int(not all(met for _, _, met in targets))


if __name__ == "__main__":
    raise SystemExit(main())
