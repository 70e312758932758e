"""Times whole runs against plain SUMO, as ratios within one call. Needs Linux.

python benchmarks/whole_run.py                          the generated corridor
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
from sumo_busberth.scenarios.parameters import ScenarioParams

PROGRAM = Path(__file__).parents[1] / "run_cosim.py"
OUTPUTS = ["--device.emissions.probability", "1", "--fcd-output.attributes", "x,speed"] + [
    word for kind in ("tripinfo", "stop", "fcd") for word in (f"--{kind}-output", f"{kind}.xml")
]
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


def ratio(name: str, run: Run, base: Run, sumo_options: list[str], repeats: int) -> None:
    pairs = [(cost(run, sumo_options), cost(base, sumo_options)) for _ in range(repeats)]
    wall = [own.wall / other.wall for own, other in pairs]
    cpu = [side_by_side(run, base, sumo_options) for _ in range(repeats)]
    memory = median(own.memory / other.memory for own, other in pairs)
    times = (f"{median(each):.2f} ({min(each):.2f} to {max(each):.2f})" for each in (wall, cpu))
    row(name, *times, f"{memory:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sumocfg", type=Path, nargs="?")
    parser.add_argument("--stop", default=bundled.STOP)
    parser.add_argument("--repeats", type=int, default=5)
    args = parser.parse_args()
    dp, stop = ["--solver", "dp"], ["--stop", args.stop]
    header("Run", "Wall time", "CPU time", "Memory")
    if args.sumocfg:
        city = args.sumocfg.resolve()
        ratio("One stop against plain SUMO", (city, dp + stop), (city, None), [], args.repeats)
        ratio("All stops against plain SUMO", (city, dp), (city, None), [], args.repeats)
        return
    with tempfile.TemporaryDirectory() as scratch:
        short, long = (
            generate(ScenarioParams(timetable=False, duration=hours * 3600), Path(scratch, str(hours)))
            for hours in (3, 30)
        )
        for solver, options in (("dp", dp + stop), ("milp", stop)):
            ratio(f"`{solver}` against plain SUMO", (short, options), (short, None), OUTPUTS, args.repeats)
            ratio(f"`{solver}`, 30 hours against 3", (long, options), (short, options), [], 3)
        ratio("Plain SUMO, 30 hours against 3, with outputs", (long, None), (short, None), OUTPUTS, 3)


if __name__ == "__main__":
    main()
