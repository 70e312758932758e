"""The CPU time of runs as a multiple of plain SUMO's on the same scenario, with their memory. Needs Linux.

python benchmarks/speed.py                       every case
python benchmarks/speed.py line stop --size 10   these, for ten times the usual hours
python benchmarks/speed.py city.sumocfg          any scenario

All settings are the defaults. A run is timed from its second call in a process, so imports do not count.
`compare` is the whole command with its workers, new demand and report. Plain SUMO writes no outputs.
"""

import argparse
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import median

from tables import header, row

import sumo_busberth as sb
from sumo_busberth.cosim.launch import install

EXAMPLES = Path(__file__).parents[1] / "examples"
LINE_POLICIES = ("none", "even-headway", "corridor")
SEEDS, EPISODES = 20, 5


def cpu_seconds(work: Callable[[], object]) -> float:
    """Of this process and of those that it starts."""

    def used() -> float:
        return sum(
            sum(resource.getrusage(who)[:2]) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
        )

    before = used()
    work()
    return used() - before


def line(folder: Path, size: int) -> Path:
    """The example feed, whose buses run for two hours in the morning."""
    feed = shutil.copytree(EXAMPLES / "feed", folder / "feed")
    frequencies = feed / "frequencies.txt"
    frequencies.write_text(frequencies.read_text().replace("09:00:00", f"{7 + 2 * size:02}:00:00"))
    return sb.import_feed(feed, folder / "line").config


def corridor(name: str, folder: Path, size: int, **options: object) -> Path:
    tables = {table: EXAMPLES / name / f"{table}.csv" for table in ("stops", "lines", "demand")}
    return sb.generate(folder / name, **tables, duration=3600 * size, step_length=1, **options).config


def stop(folder: Path, size: int) -> Path:
    return sb.generate(folder / "stop", timetable=False, duration=3 * 3600 * size).config


def run(config: Path, policy: str, conditions: str) -> int:
    """This and the next two return the number of simulations that they have made."""
    sb.run(config, policy, conditions=conditions)
    return 1


def compare(config: Path) -> int:
    with tempfile.TemporaryDirectory() as out:
        options = ["--policies", "none", "corridor", "--seeds", str(SEEDS), "--out", f"{out}/answer"]
        command = [
            sys.executable,
            str(EXAMPLES.parent / "run_cosim.py"),
            "compare",
            "-c",
            str(config),
            *options,
        ]
        subprocess.run(command, check=True, capture_output=True)
    return 2 * SEEDS


def episodes(config: Path) -> int:
    """Of an agent that never holds."""
    import gymnasium

    with gymnasium.make("sumo_busberth.envs:BusHolding-v0", scenario=str(config)) as env:
        for seed in range(EPISODES):
            env.reset(seed=seed)
            while not any(env.step(env.action_space.low)[2:4]):
                pass
    return EPISODES


def measure(config: Path, work: Callable[[Path], int], repeats: int) -> tuple[float, float, float]:
    """Plain SUMO's seconds, the ratio to them, and the peak megabytes. Call it in a new process."""
    command = [install.binary("sumo"), "-c", str(config), "--no-warnings", "--no-step-log"]
    plain = partial(cpu_seconds, partial(subprocess.run, command, check=True, capture_output=True))
    simulations = [] if work is compare else [work(config)]
    pairs = []
    for _ in range(1 if work is compare else repeats):
        before, ours = plain(), cpu_seconds(lambda: simulations.append(work(config)))
        pairs.append(((before + plain()) / 2, ours / simulations[-1]))
    memory = max(
        resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    return median(base for base, _ in pairs), median(ours / base for base, ours in pairs), memory / 1024


def policies(names: tuple[str, ...], conditions: str) -> dict[str, Callable[[Path], int]]:
    return {f"`{name}`": partial(run, policy=name, conditions=conditions) for name in names}


CASES = {
    "line": (line, policies(LINE_POLICIES, "street")),
    "busway": (partial(corridor, "guangzhou", layout="open"), policies(LINE_POLICIES, "street")),
    "compare": (line, {f"{SEEDS} seeds": compare}),
    "gym": (line, {"an episode": episodes}),
    "stop": (stop, policies(("none", "punctual"), "ideal")),
    "arterial": (
        partial(corridor, "arterial", cars_per_hour=600, cross_per_hour=250),
        policies(("none", "punctual"), "ideal"),
    ),
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", nargs="*", default=list(CASES), help=f"{', '.join(CASES)}, or a .sumocfg")
    parser.add_argument("--size", type=int, default=1, help="the hours simulated, over the usual ones")
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    header("Case", "Run", "Plain SUMO (s)", "Times plain SUMO", "Memory (MB)")
    for case in args.cases:
        with tempfile.TemporaryDirectory() as scratch:
            build, works = CASES.get(case, (None, policies(LINE_POLICIES, "street")))
            config = build(Path(scratch), args.size) if build else Path(case).resolve()
            for name, work in works.items():
                with ProcessPoolExecutor(1, get_context("spawn")) as process:
                    seconds, ratio, memory = process.submit(measure, config, work, args.repeats).result()
                row(f"`{case}`", name, f"{seconds:.2f}", f"{ratio:.1f}", f"{memory:.0f}")


if __name__ == "__main__":
    main()
