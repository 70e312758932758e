"""`batch`: a grid of headless runs from a study file."""

import argparse
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, TextColumn
from rich.progress import Progress as Bar

from sumo_busberth.api.comparison import ComparedRuns
from sumo_busberth.api.studying import batch
from sumo_busberth.cli.display import print_view, shown
from sumo_busberth.cli.options import add_conditions_argument, add_figures_argument
from sumo_busberth.errors import Interrupted
from sumo_busberth.studies.runner import Progress

LOG_SECONDS = 30


def add_study_arguments(parser: argparse.ArgumentParser) -> None:
    """The options that `batch` and `reproduce` share."""
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="a new folder, or an earlier one to resume"
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--jobs", "--workers", type=int, metavar="N", help="runs at a time (default: one per core)"
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler, such as tcp://host:8786")
    parser.add_argument(
        "--update",
        action="store_true",
        help="go on in DIR after a change to the study, its files or the software; keeps what still applies",
    )


def study_arguments(args: argparse.Namespace) -> dict[str, Any]:
    return {"out": args.out, "workers": args.jobs, "scheduler": args.scheduler, "update": args.update}


@contextmanager
def study_progress() -> Iterator[Progress]:
    """A bar on a terminal; in a log, a line every half minute."""
    console = Console(stderr=True)
    columns = BarColumn(), MofNCompleteColumn(), TextColumn("runs, {task.description}")
    bar = Bar(*columns, console=console, transient=True)
    task = bar.add_task("starting")
    resumed: int | None = None
    started = logged = 0.0

    def show(ended: int, failed: int, total: int) -> None:
        nonlocal resumed, started, logged
        now = time.monotonic()
        if resumed is None:
            resumed, started = ended, now
            print(f"{total} runs, {ended} of them done before", file=sys.stderr)
            if console.is_terminal:
                bar.start()
        if ended == resumed:
            bar.update(task, completed=ended, total=total)
            return
        left = timedelta(seconds=round((now - started) * (total - ended) / (ended - resumed)))
        state = f"{failed} failed, about {left} left"
        bar.update(task, completed=ended, description=state)
        if not console.is_terminal and (ended in (resumed + 1, total) or now - logged > LOG_SECONDS):
            print(f"{ended}/{total} runs, {state}", file=sys.stderr)
            logged = now

    try:
        yield show
    except KeyboardInterrupt:
        raise Interrupted("interrupted; finished runs are kept, and the same command resumes") from None
    finally:
        if console.is_terminal:
            bar.stop()


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY.toml")
    add_study_arguments(parser)
    add_conditions_argument(parser)
    add_figures_argument(parser)


def _show(found: ComparedRuns, all_figures: bool) -> None:
    print_view(found.view(all_figures))
    print(found.origin)
    print(f"Wrote runs.csv, differences.csv and report.html in {found.folder}")


def execute(args: argparse.Namespace) -> int:
    def carry_out() -> ComparedRuns:
        with study_progress() as progress:
            return batch(args.study, **study_arguments(args), conditions=args.conditions, progress=progress)

    return shown(carry_out, lambda found: _show(found, args.all_figures))
