"""The four stop layouts: their capacity against queueing theory, and what control gains at each.

python benchmarks/layouts.py capacity [--buses 1000]
python benchmarks/layouts.py gains [--seeds 10]

Prints a Markdown table. `capacity` exits 1 if the model is more than 2% off theory, and `gains` exits 1 if
any run had an incident.
"""

import argparse
import random
import subprocess
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import get_args

from pairs import change, percent, run_one, values
from tables import header, row

from sumo_busberth.control.settings import ControlSettings, Settings, StopSettings, UncertaintySettings
from sumo_busberth.control.stop.fixed import balance
from sumo_busberth.cosim.launch.install import binary
from sumo_busberth.cosim.spec import RunSpec
from sumo_busberth.report.wording import INCIDENTS
from sumo_busberth.results.measures import run_figures
from sumo_busberth.scenarios.bundled import STOP
from sumo_busberth.scenarios.elements import read
from sumo_busberth.scenarios.generate import generate
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.plan import Arrival
from sumo_busberth.scenarios.sources.paper import draw_trips
from sumo_busberth.scheduling import Bus, Layout, Problem, StopModel, schedule_in_order

THEORY: dict[Layout, float] = {"linear": 4 / 3, "exit": 3 / 2, "open": 2, "independent": 2}
"""Buses per mean dwell at two saturated berths, with exponential dwells and no clearance."""
MODEL_BUSES, TOLERANCE = 100_000, 0.02
SUMO_DWELLS = (25, 250)
"""Seconds. SUMO's buses take time to clear a berth, which matters less the longer they dwell."""
WARM_UP = 20

BUSY = ScenarioParams(fleet_interval=60, timetable=False, duration=5400)
EXACT = Settings(ControlSettings("delay", "dp"))
CONTROLS = {
    "`fixed`": EXACT.with_policy("fixed"),
    "`delay`": EXACT,
    "`delay`, street conditions": Settings(
        replace(EXACT.control, min_speed=5), uncertainty=UncertaintySettings(dwell_error=0.44)
    ),
}


def dwells(count: int, mean: float) -> list[float]:
    draw = random.Random(1)
    return [draw.expovariate(1 / mean) for _ in range(count)]


def per_mean_dwell(starts: list[tuple[float, float]]) -> float:
    """From each bus's start of service and dwell; the queue must stand throughout."""
    starts = sorted(starts)[WARM_UP:-WARM_UP]
    return sum(dwell for _, dwell in starts[:-1]) / (starts[-1][0] - starts[0][0])


def in_model(layout: Layout) -> float:
    buses = tuple(Bus(str(n), dwell, 1, 0) for n, dwell in enumerate(dwells(MODEL_BUSES, 25)))
    stop = StopModel(2, headway=1e-6, berth_time=0, accel_time=0, exit_headway=0, layout=layout)
    slots = schedule_in_order(Problem(buses, stop), [bus.id for bus in buses]).slots
    return per_mean_dwell([(slot.arrival, buses[int(slot.bus)].service) for slot in slots])


def in_sumo(layout: Layout, mean: float, buses: int) -> float:
    """Buses come on one lane, at a rate that no layout can serve."""
    times = [max(1, round(dwell)) for dwell in dwells(buses + 2 * WARM_UP, mean)]
    departs = (max(0, n - WARM_UP) * mean / 2.2 for n in range(len(times)))
    trips = [Arrival(str(n), "L", "west", round(at), times[n], 1, None) for n, at in enumerate(departs)]
    with tempfile.TemporaryDirectory() as scratch:
        params, output = ScenarioParams(layout=layout, passing_lane=False, step_length=1), Path(scratch, "o")
        config = generate(params, Path(scratch), trips=trips)
        subprocess.run(
            [binary("sumo"), "-c", config, "--stop-output", output], check=True, capture_output=True
        )
        stops = [stop.attrib for stop in read(output)]
    return per_mean_dwell([(float(stop["started"]), times[int(stop["id"])]) for stop in stops])


def capacity(buses: int) -> bool:
    header("Layout", "Theory", "Model", "Off by", *(f"Plain SUMO, {mean} s dwells" for mean in SUMO_DWELLS))
    worst = 0.0
    for layout, theory in THEORY.items():
        model = in_model(layout)
        worst = max(worst, abs(model / theory - 1))
        sumo = (f"{in_sumo(layout, mean, buses):.2f}" for mean in SUMO_DWELLS)
        row(f"`{layout}`", f"{theory:.3f}", f"{model:.3f}", f"{model / theory - 1:+.1%}", *sumo)
    return worst <= TOLERANCE


def with_balanced_berths(settings: Settings, params: ScenarioParams) -> Settings:
    """Gives `fixed` the plan of a city that knows its lines."""
    loads: Counter[str] = Counter()
    for trip in draw_trips(params):
        loads[trip.line] += round(trip.service)
    return replace(settings, stops={STOP: StopSettings(line_berths=balance(loads, params.berths))})


def gains(seeds: range) -> bool:
    header("Layout", "Plain SUMO (s/bus)", *CONTROLS, "Incidents")
    total = 0.0
    for layout in get_args(Layout):
        with tempfile.TemporaryDirectory() as scratch:
            specs = [
                (("-c", str(generate(params, Path(scratch, str(params.seed))))), params)
                for params in (replace(BUSY, layout=layout, seed=seed) for seed in seeds)
            ]
            plain, *controlled = (
                [
                    run_one(RunSpec(words, (STOP,), with_balanced_berths(settings, run)))
                    for words, run in specs
                ]
                for settings in (EXACT.with_policy("none"), *CONTROLS.values())
            )
        series = [list(zip(plain, runs, strict=True)) for runs in controlled]
        cells = (f"{change(pairs, 'weighted_delay')}, {percent(pairs, 'weighted_delay')}" for pairs in series)
        figures = [run_figures(run) for runs in (plain, *controlled) for run in runs]
        incidents = sum(run[name] or 0 for run in figures for name in (*INCIDENTS, "unserved"))
        row(f"`{layout}`", f"{fmean(values(series[0], 'weighted_delay')[0]):.1f}", *cells, incidents)
        total += incidents
    return not total


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table", choices=("capacity", "gains"))
    parser.add_argument("--buses", type=int, default=1000, help="in each SUMO run of `capacity`")
    parser.add_argument("--seeds", type=int, default=10)
    args = parser.parse_args()
    if args.buses < 2 or args.seeds < 1:
        parser.error("--buses must be at least 2, and --seeds at least 1")
    return int(not (capacity(args.buses) if args.table == "capacity" else gains(range(1, args.seeds + 1))))


if __name__ == "__main__":
    raise SystemExit(main())
