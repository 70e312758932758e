"""Runs `corridor` under street conditions on random services, and looks for one that it makes worse.

    python benchmarks/do_no_harm.py --first 5000 --count 60

The score is `passenger_hours`, which also counts those who have not arrived by the end. A service that looks
worse than in plain SUMO on its own seed is run again on ten fresh ones. The script fails if it is then worse
beyond its 95% interval.
"""

import argparse
import sys
import tempfile
from pathlib import Path
from statistics import fmean

from random_services import random_plan, random_service
from tables import header, row

import sumo_busberth
from sumo_busberth.studies.paired import estimate

FRESH_SEEDS = range(100_001, 100_011)


def changes(config: Path, seed: int, policy: str) -> tuple[float, float]:
    """Those of the passengers' hours and of the trip time against plain SUMO, in percent."""
    plain, controlled = (
        sumo_busberth.run(config, name, seed=seed, conditions="street", solver="dp", report=False).figures
        for name in ("none", policy)
    )
    hours, trip = (100 * (controlled[key] / plain[key] - 1) for key in ("passenger_hours", "trip_time"))
    return hours, trip


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--first", type=int, default=5000)
    parser.add_argument("--count", type=int, default=60)
    parser.add_argument("--policy", default="corridor")
    parser.add_argument("--no-reruns", action="store_true")
    args = parser.parse_args()
    header("Seed", "Service", "Passenger hours (%)", "Trip time (%)", "On ten fresh seeds (%)")
    found, reruns, harmed = [], 0, 0
    for seed in range(args.first, args.first + args.count):
        with tempfile.TemporaryDirectory() as scratch:
            config, again = random_service(seed, Path(scratch)), ""
            hours, trip = changes(config, seed, args.policy)
            if hours > 0 and not args.no_reruns:
                rerun = estimate([changes(config, fresh, args.policy)[0] for fresh in FRESH_SEEDS])
                worse = rerun.mean > (rerun.margin or 0.0)
                again = f"{rerun.mean:+.2f} ± {rerun.margin or 0:.2f}" + " WORSE" * worse
                reruns, harmed = reruns + 1, harmed + worse
        found.append((hours, trip))
        row(seed, random_plan(seed).title, f"{hours:+.1f}", f"{trip:+.1f}", again)
    hours, trip = (fmean(column) for column in zip(*found, strict=True))
    print(
        f"\nPassenger hours {hours:+.1f}% and trips {trip:+.1f}% on average. {reruns} rerun, {harmed} worse."
    )
    return int(harmed > 0)


if __name__ == "__main__":
    sys.exit(main())
