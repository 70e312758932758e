"""Checks plain SUMO's stop capacity against the queueing formula, and measures what control adds.

python benchmarks/capacity.py [--buses 240] [--seeds 5]

Prints a Markdown table, and exits 1 if plain SUMO is more than 5% off the formula.
"""

import argparse
from statistics import fmean

from sumo_busberth.evaluation.capacity import discharge
from sumo_busberth.evaluation.paired import estimate
from sumo_busberth.scenarios.parameters import ScenarioParams

TOLERANCE_PERCENT = 5


def percent_above(values: list[float], bases: list[float]) -> tuple[float, str]:
    found = estimate([100 * (value / base - 1) for value, base in zip(values, bases, strict=True)])
    return found.mean, f"{found.mean:+.1f}%" + (f" ± {found.margin:.1f}" if found.margin else "")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--buses", type=int, default=240, help="measured per run; best a multiple of 12")
    parser.add_argument("--seeds", type=int, default=5)
    args = parser.parse_args()
    print("| Berths | Clearance (s) | Formula (buses/h) | Plain SUMO | Against formula | `delay` | Added |")
    print("|---|---|---|---|---|---|---|")
    worst = 0.0
    for berths in range(1, 5):
        clearance = discharge(ScenarioParams(berths, dwell_spread=0), 48).clearance
        cases = [ScenarioParams(berths, seed=seed) for seed in range(1, args.seeds + 1)]
        runs = [discharge(params, args.buses) for params in cases]
        formula, plain = [run.predicted(clearance) for run in runs], [run.per_hour for run in runs]
        controlled = [discharge(params, args.buses, "delay").per_hour for params in cases]
        off, off_text = percent_above(plain, formula)
        worst = max(worst, abs(off))
        print(
            f"| {berths} | {clearance:.1f} | {fmean(formula):.1f} | {fmean(plain):.1f} | {off_text} "
            f"| {fmean(controlled):.1f} | {percent_above(controlled, plain)[1]} |",
            flush=True,
        )
    return int(worst > TOLERANCE_PERCENT)


if __name__ == "__main__":
    raise SystemExit(main())
