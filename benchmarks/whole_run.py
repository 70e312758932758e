"""Times whole runs against plain SUMO, as ratios within one call. Needs Linux or macOS.

python benchmarks/whole_run.py                          the generated corridor
python benchmarks/whole_run.py X.sumocfg --stop ID      one stop of a scenario, and all its stops
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from pairs import row

from sumo_busberth.cosim import config, install
from sumo_busberth.scenarios import bundled
from sumo_busberth.scenarios.generate import generate
from sumo_busberth.scenarios.parameters import ScenarioParams

PROGRAM = Path(__file__).parents[1] / "run_cosim.py"
OUTPUTS = ["--device.emissions.probability", "1", "--fcd-output.attributes", "x,speed"] + [
    word for kind in ("tripinfo", "stop", "fcd") for word in (f"--{kind}-output", f"{kind}.xml")
]
Run = tuple[Path, list[str] | None]
"""A scenario and our options, or None for plain SUMO."""


def cost(run: Run, sumo_options: list[str]) -> tuple[float, float]:
    """Wall seconds and peak memory of one process, start-up included."""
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
        return time.perf_counter() - started, usage.ru_maxrss


def ratio(name: str, run: Run, base: Run, sumo_options: list[str], repeats: int) -> None:
    """The median over alternating runs."""
    costs = [(cost(run, sumo_options), cost(base, sumo_options)) for _ in range(repeats)]
    row(name, *(f"{median(own[i] / other[i] for own, other in costs):.2f}" for i in (0, 1)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sumocfg", type=Path, nargs="?")
    parser.add_argument("--stop", default=bundled.STOP)
    parser.add_argument("--repeats", type=int, default=5)
    args = parser.parse_args()
    dp, stop = ["--solver", "dp"], ["--stop", args.stop]
    row("Run", "Time", "Memory", header=True)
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
            ratio(f"`{solver}`, 30 hours against 3", (long, options), (short, options), OUTPUTS, 1)


if __name__ == "__main__":
    main()
