"""Sets signal priority beside plain SUMO, on the example arterial or on any scenario.

python benchmarks/priority.py [--seeds 10] [--policy corridor]
python benchmarks/priority.py X.sumocfg [--seeds 10] [--policy none] [--priority planned]
"""

import argparse
import multiprocessing
import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from pairs import run_one, with_interval
from tables import header, row

from sumo_busberth.control.settings import ControlSettings, Settings
from sumo_busberth.cosim.spec import RunSpec
from sumo_busberth.report.wording import INCIDENTS
from sumo_busberth.results.measures import run_figures
from sumo_busberth.scenarios.generate import generate
from sumo_busberth.scenarios.parameters import CorridorParams
from sumo_busberth.scenarios.sources.tables.plan import CorridorSpec
from sumo_busberth.scenarios.sources.tables.reading import read_tables

EXAMPLE = Path(__file__).parent.parent / "examples" / "arterial"
ARTERIAL = CorridorParams(cars_per_hour=600, cross_per_hour=250, wave_speed=12.5, step_length=1)
SHARES = (0.6, 0.65, 0.7, 0.75, 0.8)
"""Of the green time, for the main road."""
TUNING_SEEDS = range(101, 104)


def measure(scenario, policy, priority, seed):
    """The run's figures, and the time of each finished bus trip. `scenario` is a config, or parameters."""
    settings = Settings(ControlSettings(policy, "dp", priority=priority))
    with tempfile.TemporaryDirectory() as scratch:
        if isinstance(scenario, CorridorParams):
            tables = read_tables(*(EXAMPLE / f"{name}.csv" for name in ("stops", "lines", "demand")))
            scenario = generate(CorridorSpec(tables, replace(scenario, seed=seed)), Path(scratch))
        result = run_one(RunSpec(("-c", str(scenario)), (), settings, seed))
    trips = {(trip.bus, trip.id): trip.trip_time for trip in result.trips if trip.trip_time is not None}
    return run_figures(result), trips


def values(runs, name):
    return [figures[name] or 0.0 for figures, _ in runs]


def change(plain, runs, name):
    return with_interval([b - a for a, b in zip(values(plain, name), values(runs, name), strict=True)])


def trip_change(plain, runs):
    """Over the buses that finished in both runs of a seed."""
    pairs = zip(plain, runs, strict=True)
    return with_interval(
        [fmean(b[bus] - a[bus] for bus in sorted(a.keys() & b.keys())) for (_, a), (_, b) in pairs]
    )


def table(arms, seeds, columns, pool):
    """The first of the `arms` is plain SUMO. Returns the runs of each."""
    header("", "Bus trip (s)", *columns.values())
    done = {}
    for name, arm in arms.items():
        runs = done[name] = pool.starmap(measure, [(*arm, seed) for seed in seeds], chunksize=1)
        plain = next(iter(done.values()))
        if runs is plain:
            trip = fmean(fmean(trips.values()) for _, trips in runs)
            row(name, f"{trip:.1f}", *(f"{fmean(values(runs, key)):.1f}" for key in columns))
        else:
            row(name, trip_change(plain, runs), *(change(plain, runs, key) for key in columns))
    return done


def arterial(seeds, policy, pool):
    def hours(share):
        tasks = [(replace(ARTERIAL, green_share=share), "none", "none", seed) for seed in TUNING_SEEDS]
        return fmean(values(pool.starmap(measure, tasks, chunksize=1), "person_hours"))

    best = min(SHARES, key=hours)
    split = replace(ARTERIAL, green_share=best)
    arms = {
        f"Plain SUMO, share {ARTERIAL.green_share}": (ARTERIAL, "none", "none"),
        f"Best fixed split, share {best}": (split, "none", "none"),
        "SUMO's actuated control": (replace(ARTERIAL, signal_type="actuated"), "none", "none"),
        "`basic`": (ARTERIAL, "none", "basic"),
        "`planned`": (ARTERIAL, "none", "planned"),
        f"`{policy}`, `basic`": (ARTERIAL, policy, "basic"),
        f"`{policy}`, `planned`": (ARTERIAL, policy, "planned"),
    }
    columns = {
        "journey_time": "Journey (s)",
        "along_delay": "Cars along (s)",
        "cross_delay": "Cars across (s)",
        "person_hours": "Persons' time (h)",
    }
    done = table(arms, seeds, columns, pool)
    print()
    for name in (name for name in done if "planned" in name):
        difference = change(done[name.replace("planned", "basic")], done[name], "person_hours")
        print(f"{name} against `basic`: {difference} h of persons' time.")


def any_scenario(config, seeds, policy, priorities, pool):
    arms = {"Plain SUMO": (config, "none", "none")} | {f"`{p}`": (config, policy, p) for p in priorities}
    columns = {"car_delay": "Car delay (s)", "cross_delay": "Cars across (s)"}
    table(arms, seeds, columns | {name: name.replace("_", " ").capitalize() for name in INCIDENTS}, pool)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sumocfg", type=Path, nargs="?")
    parser.add_argument("--policy", help="default: corridor on the arterial, and else none")
    parser.add_argument("--priority", nargs="+", default=["basic", "planned"], help="with a sumocfg")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--workers", type=int, help="default: one per core")
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.seeds)
    with multiprocessing.get_context("spawn").Pool(args.workers) as pool:
        if args.sumocfg:
            any_scenario(args.sumocfg.resolve(), seeds, args.policy or "none", args.priority, pool)
        else:
            arterial(seeds, args.policy or "corridor", pool)


if __name__ == "__main__":
    main()
