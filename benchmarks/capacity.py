"""Checks plain SUMO's stop capacity against the queueing formula, and measures what control adds.

python benchmarks/capacity.py [--buses 240] [--seeds 5] [--jobs N]

Prints a Markdown table, and exits 1 if plain SUMO is more than 5% off the formula.
"""

import argparse
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from statistics import fmean

from discharge import discharge
from tables import header, row

from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.studies.paired import estimate
from sumo_busberth.studies.runner import usable_cores

TOLERANCE_PERCENT = 5
TITLES = (
    "Berths",
    "Clearance (s)",
    "Formula (buses/h)",
    "Plain SUMO",
    "Against formula",
    "`delay`",
    "Added",
    "Passed",
)


def percent_above(values: list[float], bases: list[float]) -> tuple[float, str]:
    found = estimate([100 * (value / base - 1) for value, base in zip(values, bases, strict=True)])
    return found.mean, f"{found.mean:+.1f}%" + (f" ± {found.margin:.1f}" if found.margin else "")


def measure(pool: Executor, berths: int, buses: int, seeds: int) -> tuple[float, list[str]]:
    """How many percent plain SUMO is off the formula, and the table's cells."""
    cases = [ScenarioParams(berths, seed=seed) for seed in range(1, seeds + 1)]
    steered = pool.map(partial(discharge, buses=buses, policy="delay"), cases)
    unsteered = pool.map(partial(discharge, buses=buses), cases)
    clearance = pool.submit(discharge, ScenarioParams(berths, dwell_spread=0), 48).result().clearance
    plain_runs, controlled_runs = list(unsteered), list(steered)
    formula = [run.predicted(clearance) for run in plain_runs]
    plain, controlled = ([run.per_hour for run in runs] for runs in (plain_runs, controlled_runs))
    off, off_text = percent_above(plain, formula)
    return off, [
        str(berths),
        *(f"{value:.1f}" for value in (clearance, fmean(formula), fmean(plain))),
        off_text,
        f"{fmean(controlled):.1f}",
        percent_above(controlled, plain)[1],
        f"{fmean(run.passed for run in controlled_runs):.0%}",
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--buses", type=int, default=240, help="measured per run; best a multiple of 12")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--jobs", type=int, default=usable_cores(), help="runs at a time")
    args = parser.parse_args()
    if min(args.buses, args.seeds, args.jobs) < 1:
        parser.error("--buses, --seeds and --jobs must be at least 1")
    header(*TITLES)
    worst = 0.0
    with ProcessPoolExecutor(args.jobs, get_context("spawn")) as pool:
        for berths in range(1, 5):
            off, cells = measure(pool, berths, args.buses, args.seeds)
            worst = max(worst, abs(off))
            row(*cells)
    return int(worst > TOLERANCE_PERCENT)


if __name__ == "__main__":
    raise SystemExit(main())
