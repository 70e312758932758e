"""Sets stops that are cut out beside their source, by plain SUMO's own stop output.

python benchmarks/cut_out.py [CASE...] [--seeds 8] [--whole]

SUMO_BUSBERTH_DATA names a folder with the feeds under gtfs/ and the records under observed/.
--whole also times plain SUMO on the case's whole network, which takes minutes and 1.5 GB for porto-alegre.
"""

import argparse
import os
import subprocess
from pathlib import Path

from tables import header, row

import sumo_busberth
from sumo_busberth.cosim.launch.install import binary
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


def cpu_seconds(config: Path) -> float:
    before = os.times()
    subprocess.run([binary("sumo"), "-c", str(config), "--no-step-log"], check=True, capture_output=True)
    return sum(os.times()[2:4]) - sum(before[2:4])


def check(case: str, seeds: range, whole: bool) -> None:
    data, (feed, records, date, stops, start, end) = Path(os.environ["SUMO_BUSBERTH_DATA"]), CASES[case]
    feed, records = feed and data / "gtfs" / feed, records and data / "observed" / records
    source = {"feed": feed, "observed": records, "date": date, "start": start, "end": end}
    config = sumo_busberth.import_feed(**source, around=stops).config
    plan, simulated = stored_plan(config), simulated_calls(config, seeds)
    calls, period = read_calls(feed and read_feed(feed), records, chosen_date(date)), plan.counted_hours
    hours = (period[1] - period[0]) / 3600
    for stop in plan.stops[: len(stops)]:
        given = calls.at([stop.id], period).eval("stay = dwell + rest")
        real = figures_of(given, hours * calls.days_in(period))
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
    args = parser.parse_args()
    header("Source / simulated", "Berths", "Buses an hour", "CV of gaps", "Stay (s)", "On", "Off", "Load")
    for case in args.cases or CASES:
        check(case, range(1, args.seeds + 1), args.whole)


if __name__ == "__main__":
    main()
