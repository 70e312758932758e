"""Checks scenarios that are fitted to real lines against their records, and compares control on them.

python benchmarks/observed.py check [LINE...] [--seeds 8] [--leave-out] [--picture docs/chengdu.png]
python benchmarks/observed.py control [LINE...] [--seeds 10] [--policies P...] [--out DIR]

SUMO_BUSBERTH_DATA names a folder with gtfs/wmata-bus.zip, and with a folder under observed/ for each of
geneva-3, chengdu, washington, washington-pings and taipei.
"""

import argparse
import math
import os
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from PIL import Image
from tables import header, row

import sumo_busberth
from sumo_busberth.control.settings import BASELINE_RULES
from sumo_busberth.inputs.gtfs.feed import read_feed
from sumo_busberth.inputs.tides.records import RecordedTrip
from sumo_busberth.report import wording
from sumo_busberth.report.imported import draw_check, stop_axis, verdict
from sumo_busberth.scenarios.sources.feed.plan import Extras, ImportedPlan
from sumo_busberth.scenarios.sources.records.check import checks, simulate
from sumo_busberth.scenarios.sources.records.plan import Chosen, Observations, choose, fitted_plan
from sumo_busberth.scenarios.writer import write_scenario
from sumo_busberth.studies.paired import Difference

RECORDED_HOURS, MIDDAY, AFTERNOON = (0, math.inf), (11 * 3600, 15 * 3600), (16 * 3600, 18.5 * 3600)
LINES = {
    "geneva-3-midday": ("geneva-3", None, [], MIDDAY),
    "geneva-3": ("geneva-3", None, [], AFTERNOON),
    "chengdu": ("chengdu", None, [], RECORDED_HOURS),
    "washington": ("washington", "gtfs/wmata-bus.zip", ["C53"], RECORDED_HOURS),
    "washington-pings": ("washington-pings", "gtfs/wmata-bus.zip", ["C53"], RECORDED_HOURS),
    "taipei": ("taipei", None, [], (13 * 3600, 19 * 3600)),
}
"""The records, the feed, the routes and the hours of each. Taipei's are those whose trips are whole."""
IN_PERCENT = {"journey_time": "Journey", "excess_wait": "Excess wait", "trip_time": "Trip"}
SHOWN = ("wait_time", "ride_time", "buses_needed", "rest", "late_starts", "on_time")


def chosen_line(line: str) -> Chosen:
    """`line` is one of LINES, or RECORDS:ROUTE:FROM:TO with the hours as numbers."""
    data = Path(os.environ["SUMO_BUSBERTH_DATA"])
    if line in LINES:
        records, feed, routes, hours = LINES[line]
    else:
        records, route, first, last = line.split(":")
        feed, routes, hours = None, [route], (3600 * float(first), 3600 * float(last))
    return choose(data / "observed" / records, read_feed(data / feed) if feed else None, None, routes, hours)


def fitted(chosen: Chosen, folder: Path) -> tuple[ImportedPlan, Observations, Path]:
    made, seen = fitted_plan(chosen, Extras(), folder)
    return made, seen, write_scenario(made.plan, Path(tempfile.mkdtemp(dir=folder))).config


def service(trips: Sequence[RecordedTrip], hours: tuple[float, float]) -> str:
    """The trips that start in the hours and their buses, on an average day."""
    counted = [trip for trip in trips if hours[0] <= trip.span[0] < hours[1]]
    days = len({trip.date for trip in counted})
    return f"{len(counted) / days:.0f} on {len({(trip.date, trip.vehicle) for trip in counted}) / days:.0f}"


def check(line: str, folder: Path, seeds: range, args: argparse.Namespace) -> None:
    chosen = judged_by = chosen_line(line)
    if args.leave_out and len(days := chosen.days) > 1:
        chosen, judged_by = chosen.on(days[::2]), chosen.on(days[1::2])
    made, seen, config = fitted(chosen, folder)
    plan, simulated = made.plan, simulate(config, seeds)
    found = checks(made, seen.patterns, judged_by.trips, simulated)
    header(
        line, "Trip (s)", "Simulated", "Error", "CV", "Simulated", "RMS", "On time", "Late starts", "Match"
    )
    for pattern in found:
        sides, said = (pattern.observed, pattern.simulated), verdict(pattern, plan)
        stops = np.flatnonzero(~np.isnan(pattern.observed.headway_cv + pattern.simulated.headway_cv))[[0, -1]]
        shares = ([side.on_time for side in sides], [side.late_starts for side in sides])
        row(
            said.title,
            *(f"{side.trip_times.mean():,.0f} ± {side.trip_times.std():.0f}" for side in sides),
            f"{pattern.errors.trip_time:+.1%}",
            *(" to ".join(f"{cv:.2f}" for cv in side.headway_cv[stops]) for side in sides),
            f"{pattern.errors.cv:.3f}",
            *("-" if math.isnan(sum(both)) else "{:.0%} and {:.0%}".format(*both) for both in shares),
            "; ".join(said.mismatches) or "yes",
        )
    real, ours = (service(trips, chosen.hours) for trips in (judged_by.trips, simulated))
    print(f"\nTrips and buses: {real} recorded, {ours} simulated.")
    if args.causes:
        print(*seen.causes, sep="\n")
    if args.picture and line == "chengdu":
        draw_check(found[0], stop_axis(plan, found[0].pattern.stops)).savefig(args.picture, dpi=80)
        Image.open(args.picture).convert("RGB").quantize(48).save(args.picture, optimize=True)


def in_percent(difference: Difference | None) -> str:
    """The change against plain SUMO, with the margin of its 95% interval."""
    if difference is None or difference.percent is None:
        return "-"
    margin = 100 * (difference.change.margin or math.nan) / abs(difference.baseline_mean)
    return f"{difference.percent:+.1f}% ± {margin:.1f}"


def control(line: str, folder: Path, seeds: range, args: argparse.Namespace) -> None:
    found = sumo_busberth.compare(
        fitted(chosen_line(line), folder)[2],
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
    header(line, *IN_PERCENT.values(), *(wording.measure_label(name, minutes=True) for name in shown))
    row(
        "none",
        *(f"{wording.figure(name, comparison.mean('none', name))} s" for name in IN_PERCENT),
        *(wording.figure(name, comparison.mean("none", name), minutes=True) for name in shown),
    )
    for policy in comparison.others:
        row(
            policy,
            *(in_percent(comparison.difference(policy, name)) for name in IN_PERCENT),
            *(wording.change(comparison.difference(policy, name), minutes=True) for name in shown),
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("task", choices=("check", "control"))
    parser.add_argument("lines", nargs="*", metavar="LINE", help=f"of {', '.join(LINES)}")
    parser.add_argument("--seeds", type=int, default=8)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--leave-out", action="store_true", help="fit to every other day, and check the rest")
    parser.add_argument("--causes", action="store_true", help="print what was fitted")
    parser.add_argument("--picture", type=Path, help="where to save Chengdu, observed beside simulated")
    parser.add_argument("--policies", nargs="+", default=["corridor", "holding", *BASELINE_RULES])
    parser.add_argument("--workers", type=int)
    parser.add_argument("--out", type=Path, help="keep each comparison and its report here")
    args = parser.parse_args()
    if "SUMO_BUSBERTH_DATA" not in os.environ:
        parser.error("set SUMO_BUSBERTH_DATA to the folder of the data")
    task, usual = (
        (check, list(LINES)) if args.task == "check" else (control, ["geneva-3", "chengdu", "washington"])
    )
    with tempfile.TemporaryDirectory() as folder:
        for line in args.lines or usual:
            task(line, Path(folder), range(args.first_seed, args.first_seed + args.seeds), args)


if __name__ == "__main__":
    main()
