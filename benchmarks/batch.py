"""Measures how `batch` scales. Run it on an idle machine; it needs psutil, which Dask brings.

python benchmarks/batch.py workers [--runs 48]    the rate of two workers against one
python benchmarks/batch.py memory [--runs 500]    memory of the command and its workers over a long study

Exits 1 if two workers give less than 1.7 times the rate, or if memory grows by more than a tenth.
"""

import argparse
import contextlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
from tables import header, row

LAUNCHER = Path(__file__).resolve().parents[1] / "run_cosim.py"


def start(folder: Path, runs: int, duration: int, solver: str, jobs: int) -> psutil.Popen:
    study = folder / "study.toml"
    study.write_text(
        f'seeds = {runs // 2}\n[scenario]\nduration = {duration}\n[control]\nsolver = "{solver}"\n'
    )
    command = [sys.executable, LAUNCHER, "batch", study, "--out", folder / "out", "--workers", str(jobs)]
    return psutil.Popen(command, stdout=subprocess.DEVNULL)


def workers(runs: int, solver: str) -> bool:
    seconds = {}
    for jobs in (1, 2):
        with tempfile.TemporaryDirectory() as scratch:
            started = time.perf_counter()
            if start(Path(scratch), runs, 10800, solver, jobs).wait():
                sys.exit("the study failed")
            seconds[jobs] = time.perf_counter() - started
        print(
            f"--workers {jobs}: {runs} three-hour runs in {seconds[jobs]:.1f} s, start-up and report included"
        )
    print(f"two workers give {seconds[1] / seconds[2]:.2f} times the rate of one")
    return seconds[1] / seconds[2] >= 1.7


def memory(runs: int, solver: str) -> bool:
    """The peak in each fifth of the runs. The report, which loads the plotting library, comes after them."""
    command, worker = [0.0] * 5, [0.0] * 5
    with tempfile.TemporaryDirectory() as scratch:
        process = start(Path(scratch), runs, 600, solver, 2)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                command_now = process.memory_info().rss / 1e6
                worker_now = max((child.memory_info().rss / 1e6 for child in process.children()), default=0)
                fifth = 5 * len(list(Path(scratch).glob("out/runs/*"))) // (runs // 2 * 2)
                if fifth < 5:
                    command[fifth], worker[fifth] = (
                        max(command[fifth], command_now),
                        max(worker[fifth], worker_now),
                    )
            time.sleep(0.25)
    if process.returncode:
        sys.exit("the study failed")
    header("Runs", "Command (MB)", "Largest worker (MB)")
    for fifth in range(5):
        row(f"to {runs * (fifth + 1) // 5}", f"{command[fifth]:.0f}", f"{worker[fifth]:.0f}")
    return all(peaks[-1] <= 1.1 * peaks[0] for peaks in (command, worker))


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("what", choices=("workers", "memory"))
    parser.add_argument("--runs", type=int)
    parser.add_argument("--solver", choices=("dp", "milp"), default="dp")
    args = parser.parse_args()
    measure, runs = {"workers": (workers, 48), "memory": (memory, 500)}[args.what]
    return 0 if measure(args.runs or runs, args.solver) else 1


if __name__ == "__main__":
    raise SystemExit(main())
