"""Times whole runs against plain SUMO, as ratios within one call. Needs Linux.

python benchmarks/whole_run.py                          the generated stop
python benchmarks/whole_run.py --corridor               a generated busway under the policy `corridor`
python benchmarks/whole_run.py X.sumocfg --stop ID      one stop of a scenario, and all its stops
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

from tables import header, row

from sumo_busberth.cosim.launch import config, install
from sumo_busberth.scenarios import bundled
from sumo_busberth.scenarios.generate import generate
from sumo_busberth.scenarios.parameters import CorridorParams, ScenarioParams
from sumo_busberth.scenarios.sources.tables.plan import CorridorSpec
from sumo_busberth.scenarios.sources.tables.reading import LineRow, StopRow, Tables

PROGRAM = Path(__file__).parents[1] / "run_cosim.py"
OUTPUTS = ["--device.emissions.probability", "1", "--fcd-output.attributes", "x,speed"] + [
    word for kind in ("tripinfo", "stop", "fcd") for word in (f"--{kind}-output", f"{kind}.xml")
]
BUS_OUTPUTS = [*OUTPUTS, "--person-device.fcd.probability", "0"]
DP = ["--solver", "dp"]
Run = tuple[Path, list[str] | None]
"""A scenario and our options, or None for plain SUMO."""


class Cost(NamedTuple):
    """What one process took, start-up included."""

    wall: float
    cpu: float
    memory: int


def cost(run: Run, sumo_options: list[str]) -> Cost:
    sumocfg, options = run
    with tempfile.TemporaryDirectory() as scratch:
        arguments = config.redirect_outputs(["-c", str(sumocfg), *sumo_options], Path(scratch))
        command = [install.binary("sumo"), *arguments]
        if options is not None:
            own = ["run", "--no-report", "--out", f"{scratch}/out", *options]
            command = [sys.executable, str(PROGRAM), *own, *arguments[:2], "--", *arguments[2:]]
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0, command
        return Cost(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss)


def side_by_side(run: Run, base: Run, sumo_options: list[str]) -> float:
    """The ratio of CPU times while both share one core, so that drift in its speed slows both alike."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    with ThreadPoolExecutor(1) as pool:
        own = pool.submit(cost, run, sumo_options)
        others = [cost(base, sumo_options)]
        while not own.done():
            others.append(cost(base, sumo_options))
    os.sched_setaffinity(0, cores)
    # Sharing a core costs CPU time too, so the last run, which ends alone, would be too cheap.
    return own.result().cpu / mean(other.cpu for other in others[:-1] or others)


def spread(ratios: list[float]) -> str:
    return f"{median(ratios):.2f}" + f" ({min(ratios):.2f} to {max(ratios):.2f})" * (len(ratios) > 1)


def ratio(name: str, run: Run, base: Run, sumo_options: list[str], repeats: int) -> None:
    pairs = [(cost(run, sumo_options), cost(base, sumo_options)) for _ in range(repeats)]
    wall = [own.wall / other.wall for own, other in pairs]
    cpu = [side_by_side(run, base, sumo_options) for _ in range(repeats)]
    memory = median(own.memory / other.memory for own, other in pairs)
    row(name, spread(wall), spread(cpu), f"{memory:.1f}")


def busway(stops: int, lines: int, scratch: str) -> Path:
    """Two berths every 550 m. Each line runs every five minutes, and takes on six persons a bus and stop."""
    platforms = tuple(StopRow(f"s{number}", 550.0, 2) for number in range(stops))
    hourly = (72.0,) * (stops - 1)
    services = tuple(
        LineRow(f"L{number}", 300.0, 150.0, 0, (*hourly, 0.0), (0.0, *hourly), 180.0)
        for number in range(lines)
    )
    params = CorridorParams(duration=5400, boarding_time=1.6, step_length=1.0, sigma=0.3)
    return generate(CorridorSpec(Tables(platforms, services), params), Path(scratch, str(stops)))


def time_corridor(scratch: str, repeats: int) -> None:
    full, control = busway(8, 9, scratch), [*DP, "--policy", "corridor"]
    ratio("`corridor` against plain SUMO", (full, control), (full, None), BUS_OUTPUTS, repeats)
    ratio("`none` against plain SUMO", (full, ["--policy", "none"]), (full, None), BUS_OUTPUTS, repeats)
    short, long = busway(4, 3, scratch), busway(40, 3, scratch)
    for name, options in (("`corridor`", control), ("Plain SUMO", None)):
        ratio(f"{name}, 40 stops against 4", (long, options), (short, options), BUS_OUTPUTS, 1)


def time_stop(scratch: str, stop: list[str], repeats: int) -> None:
    short, long = (
        generate(ScenarioParams(timetable=False, duration=hours * 3600), Path(scratch, str(hours)))
        for hours in (3, 30)
    )
    for solver, options in (("dp", DP + stop), ("milp", stop)):
        ratio(f"`{solver}` against plain SUMO", (short, options), (short, None), OUTPUTS, repeats)
    ratio("`dp`, 30 hours against 3", (long, DP + stop), (short, DP + stop), [], 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sumocfg", type=Path, nargs="?")
    parser.add_argument("--stop", default=bundled.STOP)
    parser.add_argument("--corridor", action="store_true")
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    stop = ["--stop", args.stop]
    header("Run", "Wall time", "CPU time", "Memory")
    if args.sumocfg:
        city = args.sumocfg.resolve()
        ratio("One stop against plain SUMO", (city, DP + stop), (city, None), [], args.repeats)
        ratio("All stops against plain SUMO", (city, DP), (city, None), [], args.repeats)
        return
    with tempfile.TemporaryDirectory() as scratch:
        if args.corridor:
            time_corridor(scratch, args.repeats)
        else:
            time_stop(scratch, stop, args.repeats)


if __name__ == "__main__":
    main()
