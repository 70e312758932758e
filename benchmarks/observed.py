"""Checks scenarios that are fitted to real lines against their records, and compares control on them.

python benchmarks/observed.py check [LINE...] [--seeds 8] [--picture docs/chengdu.png]
python benchmarks/observed.py control [LINE...] [--seeds 10] [--policies P...] [--out DIR]

SUMO_BUSBERTH_DATA names a folder with observed/chengdu, observed/washington, observed/taipei and
gtfs/wmata-bus.zip.
"""

import argparse
import math
import os
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from tables import header, row

import sumo_busberth
from sumo_busberth.control.settings import BASELINE_RULES
from sumo_busberth.inputs.gtfs.feed import read_feed
from sumo_busberth.report import wording
from sumo_busberth.report.imported import draw_check, stop_axis, verdict
from sumo_busberth.scenarios.plan import Plan
from sumo_busberth.scenarios.sources.feed.plan import Extras
from sumo_busberth.scenarios.sources.records.check import checks, simulate
from sumo_busberth.scenarios.sources.records.plan import Observations, fitted_plan
from sumo_busberth.scenarios.writer import write_scenario

RECORDED_HOURS = 0, math.inf
LINES = {
    "chengdu": (None, [], RECORDED_HOURS),
    "washington": ("gtfs/wmata-bus.zip", ["C53"], RECORDED_HOURS),
    "taipei": (None, [], (13 * 3600, 19 * 3600)),
}
"""The feed, the routes and the hours of each. Taipei's are those whose trips the records have whole."""
SHOWN = ("journey_time", "wait_time", "ride_time", "trip_time", "buses_needed", "rest", "late_starts")


def fitted(line: str, folder: Path) -> tuple[Plan, Observations, Path]:
    data, (feed, routes, hours) = Path(os.environ["SUMO_BUSBERTH_DATA"]), LINES[line]
    source = read_feed(data / feed) if feed else None
    made, seen = fitted_plan(data / "observed" / line, source, None, routes, hours, Extras(), folder)
    return made.plan, seen, write_scenario(made.plan, folder / line).config


def check(line: str, folder: Path, seeds: range, args: argparse.Namespace) -> None:
    plan, seen, config = fitted(line, folder)
    found = checks(plan, seen.patterns, simulate(config, seeds))
    header(
        line, "Trip, observed (s)", "Simulated (s)", "Error", "CV, observed", "Simulated", "RMS", "On time"
    )
    for pattern in found:
        sides = pattern.observed, pattern.simulated
        stops = np.flatnonzero(~np.isnan(pattern.observed.headway_cv + pattern.simulated.headway_cv))[[0, -1]]
        row(
            verdict(pattern, plan).title,
            *(f"{side.trip_times.mean():,.0f} ± {side.trip_times.std():.0f}" for side in sides),
            f"{pattern.trip_time_error:+.1%}",
            *(" to ".join(f"{cv:.2f}" for cv in side.headway_cv[stops]) for side in sides),
            f"{pattern.cv_error:.3f}",
            "-" if math.isnan(sides[0].on_time) else " and ".join(f"{side.on_time:.0%}" for side in sides),
        )
    if args.picture and line == "chengdu":
        draw_check(found[0], stop_axis(plan, found[0].pattern.stops)).savefig(args.picture, dpi=80)
        Image.open(args.picture).convert("RGB").quantize(48).save(args.picture, optimize=True)


def control(line: str, folder: Path, seeds: range, args: argparse.Namespace) -> None:
    found = sumo_busberth.compare(
        fitted(line, folder)[2],
        ["none", *args.policies],
        seeds=seeds,
        conditions="street",
        solver="dp",
        workers=args.workers,
        out=args.out and args.out / line,
        report=bool(args.out),
    )
    comparison = found.cases[()]
    shown = list(filter(comparison.has, SHOWN))
    header(line, "Journey", *(wording.measure_label(name, minutes=True) for name in shown))
    row("none", "", *(wording.figure(name, comparison.mean("none", name), minutes=True) for name in shown))
    for policy in comparison.others:
        journey = comparison.difference(policy, "journey_time")
        assert journey
        margin = 100 * (journey.change.margin or math.nan) / journey.baseline_mean
        changes = (wording.change(comparison.difference(policy, name), minutes=True) for name in shown)
        row(policy, f"{journey.percent:+.1f}% ± {margin:.1f}", *changes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("task", choices=("check", "control"))
    parser.add_argument("lines", nargs="*", metavar="LINE", help=f"of {', '.join(LINES)}")
    parser.add_argument("--seeds", type=int, default=8)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--picture", type=Path, help="where to save Chengdu, observed beside simulated")
    parser.add_argument("--policies", nargs="+", default=["corridor", "holding", *BASELINE_RULES])
    parser.add_argument("--workers", type=int)
    parser.add_argument("--out", type=Path, help="keep each comparison and its report here")
    args = parser.parse_args()
    if "SUMO_BUSBERTH_DATA" not in os.environ:
        parser.error("set SUMO_BUSBERTH_DATA to the folder of the data")
    task, usual = (check, list(LINES)) if args.task == "check" else (control, ["chengdu", "washington"])
    with tempfile.TemporaryDirectory() as folder:
        for line in args.lines or usual:
            task(line, Path(folder), range(args.first_seed, args.first_seed + args.seeds), args)


if __name__ == "__main__":
    main()
