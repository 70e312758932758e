"""Compares the controller with plain SUMO on any scenario, as it is or with bunched lines added.

python benchmarks/city.py X.sumocfg --stop ID [--stop ID]... [--seeds 5] [--congest 60]
python benchmarks/city.py X.sumocfg --corridor [--seeds 5]

This script and the tests of cities take Pasubio, Acosta and Hamburg from github.com/DLR-TS/sumo-scenarios,
and Ingolstadt from github.com/TUM-VT/sumo_ingolstadt.
"""

import argparse
import tempfile
from itertools import combinations
from pathlib import Path
from statistics import fmean, median

import congestion
from pairs import Pair, both, change, run_pairs, values, with_interval
from tables import header, row

from sumo_busberth.control.settings import ControlSettings, Settings
from sumo_busberth.cosim.launch import config
from sumo_busberth.cosim.spec import RunSpec
from sumo_busberth.scenarios.parameters import ScenarioParams

DP = Settings(ControlSettings(solver="dp"))
ADDED_FOR, RUN_FOR = 1200, 2400
"""Seconds from time 0 for which fleets are added, and for which such a run lasts."""


def leaves_later(pair: Pair) -> float:
    """Mean seconds, over the visits that both runs finished."""
    plain, controlled = (
        {(v.stop, v.bus, v.visit): v.service_end for v in r.visits if v.service_end} for r in pair
    )
    return fmean(controlled[visit] - plain[visit] for visit in sorted(plain.keys() & controlled.keys()))


def unchanged(sumocfg: Path, stops: list[str], seeds: range) -> None:
    pairs = run_pairs([RunSpec(("-c", str(sumocfg)), tuple(stops), DP, seed) for seed in seeds])
    counts = ("visits", "boarded", "teleports", "collisions")
    changes = ("Leaves later (s)", "Noise (s)", "Delay (s)", "Car delay (s)")
    header(*map(str.capitalize, counts), "Advised", "Halted", *changes)
    advised = f"{fmean(values(pairs, 'advised')[1]):.0f}"
    later = with_interval([leaves_later(pair) for pair in pairs])
    noise = fmean(leaves_later((one[0], other[0])) ** 2 for one, other in combinations(pairs, 2)) ** 0.5
    delays = (change(pairs, name) for name in ("weighted_delay", "car_delay"))
    halted = both(pairs, "halted_share", ".0%")
    row(*(both(pairs, name) for name in counts), advised, halted, later, f"{noise:.1f}", *delays)
    print(f"Boardings change by {change(pairs, 'boarded')}, teleports by {change(pairs, 'teleports')}.")


def corridor(sumocfg: Path, seeds: range) -> None:
    pairs = run_pairs([RunSpec(("-c", str(sumocfg)), (), DP.with_policy("corridor"), seed) for seed in seeds])
    counts = ("visits", "rides", "left_behind", "teleports", "collisions")
    changes = ("journey_time", "trip_time", "car_delay")
    header(*counts, "held", *changes)
    times = (f"{both(pairs, name)}, {change(pairs, name)}" for name in changes)
    row(*(both(pairs, name) for name in (*counts, "held")), *times)


def congested(sumocfg: Path, stops: list[str], seeds: range, interval: float, scratch: Path) -> None:
    titles = ("Stop", "Delay (s/bus)", "Change (s)", "Median change", "Visits", "Teleports", "Car delay (s)")
    header(*titles)
    routes = config.options(["-c", str(sumocfg)])["route-files"]
    for stop in stops:
        ways, specs = congestion.routes_to(sumocfg, stop, scratch), []
        for seed in seeds:
            added = scratch / f"added{seed}.rou.xml"
            params = ScenarioParams(fleet_interval=interval, duration=ADDED_FOR, seed=seed)
            congestion.write_fleets(ways, stop, params, added)
            arguments = ("-c", str(sumocfg), "-r", f"{routes},{added}", "--end", str(RUN_FOR))
            specs.append(RunSpec(arguments, (stop,), DP, seed))
        pairs = run_pairs(specs)
        middle = median(
            controlled - plain for plain, controlled in zip(*values(pairs, "weighted_delay"), strict=True)
        )
        delay = both(pairs, "weighted_delay"), change(pairs, "weighted_delay"), f"{middle:+.1f}"
        row(stop, *delay, both(pairs, "visits"), both(pairs, "teleports"), change(pairs, "car_delay"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sumocfg", type=Path)
    parser.add_argument("--stop", action="append", default=[])
    parser.add_argument("--corridor", action="store_true", help="all stops, under the policy corridor")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument(
        "--congest", type=float, metavar="S", help="add a fleet every S s, one stop at a time"
    )
    parser.add_argument("--first-seed", type=int, default=1)
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.seeds)
    if args.corridor:
        corridor(args.sumocfg.resolve(), seeds)
        return
    if args.congest is None:
        unchanged(args.sumocfg.resolve(), args.stop, seeds)
        return
    with tempfile.TemporaryDirectory() as scratch:
        congested(args.sumocfg.resolve(), args.stop, seeds, args.congest, Path(scratch))


if __name__ == "__main__":
    main()
