"""Sets stops that are cut out beside their source, by plain SUMO's own stop output.

python benchmarks/cut_out.py [CASE...] [--seeds 8] [--whole] [--control]

SUMO_BUSBERTH_DATA names a folder with the feeds under gtfs/ and the records under observed/.
--whole also times plain SUMO on the case's whole network, which takes minutes and 1.5 GB for porto-alegre.
--control gives instead what `punctual` gains with two and three linear berths, on seeds from 201.
"""

import argparse
import os
import subprocess
import tempfile
from itertools import product
from pathlib import Path

from pairs import both, change, percent, run_one
from tables import header, row

import sumo_busberth
from sumo_busberth.cosim.launch.install import binary
from sumo_busberth.cosim.spec import RunSpec
from sumo_busberth.inputs.config import load_settings
from sumo_busberth.inputs.gtfs.feed import read_feed
from sumo_busberth.report.cut_out import FIGURES, figures_of, simulated_calls
from sumo_busberth.scenarios.sources.calls import read_calls
from sumo_busberth.scenarios.sources.feed.plan import chosen_date
from sumo_busberth.scenarios.writer.recipe import stored_plan

CASES = {
    "geneva": (None, "geneva-centre", None, ["PLEV00"], "17:00", "18:00"),
    "porto-alegre": ("porto-alegre-busy.zip", None, "2019-05-15", ["5562"], "08:00", "09:00"),
    "geneva-bel-air": (None, "geneva-centre", None, ["BAIR00"], None, None),
    "geneva-pair": (None, "geneva-centre", None, ["METR00", "BAIR04"], "07:00", "09:00"),
    "michigan": ("umich.zip", None, "2022-02-09", ["57"], "08:00", "09:00"),
    "michigan-terminus": ("umich.zip", None, "2022-02-09", ["103"], None, None),
    "sao-paulo": ("sao-paulo.zip", None, "2019-10-16", ["8010157"], None, None),
    "washington": ("wmata-bus.zip", "washington", None, ["21649"], "12:00", "15:00"),
    "taipei": (None, "taipei", None, ["TPE15312"], "16:00", "19:00"),
    "chengdu": (None, "chengdu", None, ["43323"], None, None),
}
"""The feed, the records, the date, the stops and the hours of each. None leaves the choice to the import."""
CONDITIONS = {
    "street": ("street", "operator"),
    "street, exact dwells": ("street", "exact"),
    "ideal": ("ideal", "exact"),
}


def cpu_seconds(config: Path) -> float:
    before = os.times()
    subprocess.run([binary("sumo"), "-c", str(config), "--no-step-log"], check=True, capture_output=True)
    return sum(os.times()[2:4]) - sum(before[2:4])


def source_of(case: str) -> tuple[dict, list[str]]:
    """The arguments of the import, and the stops."""
    data, (feed, records, date, stops, start, end) = Path(os.environ["SUMO_BUSBERTH_DATA"]), CASES[case]
    feed, records = feed and data / "gtfs" / feed, records and data / "observed" / records
    return {"feed": feed, "observed": records, "date": date, "start": start, "end": end}, stops


def control(case: str, berths: int, seeds: range, folder: Path) -> None:
    source, stops = source_of(case)
    config = sumo_busberth.import_feed(**source, around=stops, berths=berths).config
    days = [sumo_busberth.change(config, {}, seed=seed, out=folder / str(seed)).config for seed in seeds]

    def runs(policy: str, conditions: str = "ideal", knowledge: str = "exact") -> list:
        chosen = {"policy": policy, "solver": "dp", "conditions": conditions}
        settings = load_settings({"control": chosen, "uncertainty": {"knowledge": knowledge}})
        return [run_one(RunSpec(("-c", str(day)), tuple(stops), settings)) for day in days]

    plain = runs("none")
    for name, knowing in CONDITIONS.items():
        pairs = list(zip(plain, runs("punctual", *knowing), strict=True))
        cells = (
            cell(pairs, key) for key in ("weighted_delay", "bus_delay") for cell in (both, change, percent)
        )
        row(f"{case}, {berths} berths", name, *cells)


def check(case: str, seeds: range, whole: bool) -> None:
    source, stops = source_of(case)
    feed, records, date = source["feed"], source["observed"], source["date"]
    config = sumo_busberth.import_feed(**source, around=stops).config
    plan, simulated = stored_plan(config), simulated_calls(config, seeds)
    calls, period = read_calls(feed and read_feed(feed), records, chosen_date(date)), plan.counted_hours
    hours = (period[1] - period[0]) / 3600
    for stop in plan.stops[: len(stops)]:
        given = calls.at([stop.id], period).eval("stay = dwell + rest")
        real = figures_of(given, hours * len(calls.days_in(stop.id, period)))
        model = figures_of(simulated[simulated["stop"] == stop.id], hours * len(seeds))
        pairs = (
            " / ".join(f"{of[key]:.{1 + (key == 'gap_cv')}f}" for of in (real, model)) for key in FIGURES
        )
        row(f"{case}, {stop.id}", str(stop.berths), *pairs)
    if whole:
        network = sumo_busberth.import_feed(**source).config
        print(
            f"\nPlain SUMO takes {cpu_seconds(config):.2f} s, and {cpu_seconds(network):.1f} s for all stops."
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(CASES)}")
    parser.add_argument("--seeds", type=int, default=8)
    parser.add_argument("--whole", action="store_true")
    parser.add_argument("--control", action="store_true")
    args = parser.parse_args()
    if args.control:
        header(
            "Stop",
            "Conditions",
            "Weighted (s)",
            "Change (s)",
            "Change",
            "Per bus (s)",
            "Change (s)",
            "Change",
        )
        for case, berths in product(args.cases or CASES, (2, 3)):
            with tempfile.TemporaryDirectory() as scratch:
                control(case, berths, range(201, 201 + args.seeds), Path(scratch))
        return
    header("Source / simulated", "Berths", "Buses an hour", "CV of gaps", "Stay (s)", "On", "Off", "Load")
    for case in args.cases or CASES:
        check(case, range(1, args.seeds + 1), args.whole)


if __name__ == "__main__":
    main()
