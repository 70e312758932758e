"""Measures what the controller gains over plain SUMO on the generated corridor.

python benchmarks/closed_loop.py {cases,variations,uncertainty} [--seeds 10]
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

from pairs import both, change, percent, run_pairs, values
from tables import header, row

from sumo_busberth.control.settings import ControlSettings, Settings, UncertaintySettings
from sumo_busberth.cosim.spec import RunSpec
from sumo_busberth.report.wording import INCIDENTS
from sumo_busberth.scenarios import bundled
from sumo_busberth.scenarios.generate import generate
from sumo_busberth.scenarios.parameters import ScenarioParams

BASE = ScenarioParams(timetable=False)
DP = Settings(ControlSettings(solver="dp"))
STANDING = Settings(ControlSettings(solver="dp", min_speed=5))
CASES = {
    "Fleets every 60 s": (replace(BASE, fleet_interval=60), DP),
    "Fleets every 90 s": (BASE, DP),
    "The same with `milp`": (BASE, Settings()),
    "The same with `min_speed = 5`": (BASE, STANDING),
    "That, with `dwell_error = 0.44`": (BASE, replace(STANDING, uncertainty=UncertaintySettings(0.44))),
    "Fleets every 150 s": (replace(BASE, fleet_interval=150), DP),
    "500 cars/h": (replace(BASE, cars_per_hour=500), DP),
    "No passing lane": (replace(BASE, passing_lane=False), DP),
    "No passing lane, 1 berth, 120 s": (replace(BASE, passing_lane=False, berths=1, fleet_interval=120), DP),
    "Timetable, `delay`": (ScenarioParams(), Settings(ControlSettings("delay", "dp"))),
    "Timetable, `punctual`": (ScenarioParams(), DP),
}
VARIATIONS = {
    "1 berth, fleets every 120 s": {"berths": 1, "fleet_interval": 120},
    "3 berths, 60 s": {"berths": 3, "fleet_interval": 60},
    "4 berths, 60 s": {"berths": 4, "fleet_interval": 60},
    "10 m buses": {"bus_length": 10},
    "18 m buses": {"bus_length": 18},
    "30 km/h": {"speed_limit": 8.33},
    "60 km/h": {"speed_limit": 16.67},
    "Steps of 0.1 s": {"step_length": 0.1},
    "Steps of 1 s": {"step_length": 1},
    "Imperfect drivers (sigma 0.5)": {"sigma": 0.5},
}
UNCERTAINTIES = [(0.0, 1.0), (0.3, 1.0), (0.5, 1.0), (0.0, 0.9), (0.0, 0.75), (0.0, 0.5)]


def corridors(params: ScenarioParams, settings: Settings, seeds: range, scratch: str) -> list[RunSpec]:
    folder = Path(tempfile.mkdtemp(dir=scratch))
    configs = (generate(replace(params, seed=seed), folder / str(seed)) for seed in seeds)
    return [RunSpec(("-c", str(config)), (bundled.STOP,), settings) for config in configs]


def gains(cases: dict[str, tuple[ScenarioParams, Settings]], seeds: range, scratch: str) -> None:
    header(
        "Case", "Delay (s)", "Change (s)", "Change", "Per bus", "Worst 5%", "Halted", "Crawling (s)", "Also"
    )
    for name, (params, settings) in cases.items():
        pairs = run_pairs(corridors(params, settings, seeds, scratch))
        assert not any(sum(values(pairs, kind)[1]) for kind in INCIDENTS)
        also = f"lateness {percent(pairs, 'lateness')}" if params.timetable else ""
        also = f"car delay {both(pairs, 'car_delay')} s" if params.cars_per_hour else also
        delay = (show(pairs, "weighted_delay") for show in (both, change, percent))
        buses = (percent(pairs, measure) for measure in ("bus_delay", "delay_p95"))
        row(name, *delay, *buses, both(pairs, "halted_share", ".0%"), both(pairs, "crawling", ".0f"), also)


def uncertainty(seeds: range, scratch: str) -> None:
    header("`dwell_error`", "`connected_share`", "Bundled scenario", "Fleets every 90 s")
    scenario = ("-c", str(bundled.config()))
    for error, share in UNCERTAINTIES:
        settings = replace(DP, uncertainty=UncertaintySettings(error, share))
        shipped = [RunSpec(scenario, (bundled.STOP,), settings, seed) for seed in seeds]
        runs = map(run_pairs, (shipped, corridors(BASE, settings, seeds, scratch)))
        row(error, share, *(f"{change(p, 'weighted_delay')} s, {percent(p, 'weighted_delay')}" for p in runs))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table", choices=("cases", "variations", "uncertainty"))
    parser.add_argument("--seeds", type=int, default=10)
    args = parser.parse_args()
    seeds = range(1, args.seeds + 1)
    with tempfile.TemporaryDirectory() as scratch:
        if args.table == "uncertainty":
            uncertainty(seeds, scratch)
        else:
            varied = {name: (replace(BASE, **changes), DP) for name, changes in VARIATIONS.items()}
            gains(CASES if args.table == "cases" else varied, seeds, scratch)


if __name__ == "__main__":
    main()
