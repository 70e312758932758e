"""`batch`: a grid of headless runs from a study file."""

import argparse
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from datetime import timedelta
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, TextColumn
from rich.progress import Progress as Bar

from sumo_busberth.cli.display import print_comparison, print_incidents
from sumo_busberth.cli.options import add_conditions_argument, add_figures_argument, try_code, worker_count
from sumo_busberth.errors import BusBerthError, InputError
from sumo_busberth.evaluation.presentation import wording
from sumo_busberth.evaluation.presentation.leading import headline
from sumo_busberth.evaluation.presentation.origin import origin
from sumo_busberth.evaluation.studies.assumptions import conditions_assumed
from sumo_busberth.evaluation.studies.batch.conduct import conduct
from sumo_busberth.evaluation.studies.batch.study import Study, read_study
from sumo_busberth.evaluation.studies.running import Progress, Resources
from sumo_busberth.evaluation.tidy import Row, comparisons
from sumo_busberth.execution.store import Store
from sumo_busberth.inputs.config import announce_code

LOG_SECONDS = 30
CASES_PRINTED = 20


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


def resources_from(args: argparse.Namespace) -> Resources:
    return Resources(worker_count(args.jobs), args.scheduler)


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
        raise BusBerthError("interrupted; finished runs are kept, and the same command resumes") from None
    finally:
        if console.is_terminal:
            bar.stop()


def raise_for_failures(failures: Sequence[Row], store: Store | None = None) -> None:
    if failures and store and store.read_only:
        raise InputError(
            f"{store.folder} is unfinished, and runs of different software are never mixed. Its tables "
            "show the runs that it has; add --update to run the whole study with this software."
        )
    if failures:
        first = failures[0]
        raise BusBerthError(
            f"runs that did not finish: {len(failures)}. runs.csv gives each reason, and the same command "
            f"tries them again. The first ({first.policy}, seed {first.seed}): {first.status}: {first.reason}"
        )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY.toml")
    add_study_arguments(parser)
    add_conditions_argument(parser)
    add_figures_argument(parser)


def _print_headlines(study: Study, rows: Sequence[Row], all_figures: bool) -> None:
    cases = {factors: found for factors, found in comparisons(rows).items() if found.others or all_figures}
    for factors, comparison in list(cases.items())[:CASES_PRINTED]:
        if factors:
            print(wording.case(factors))
        if all_figures:
            print_comparison(comparison, all_figures)
        for policy in comparison.others:
            print(
                "  " * bool(factors) + headline(comparison, policy),
                conditions_assumed(asdict(study.cases[factors].settings)),
            )
    if len(cases) > CASES_PRINTED:
        print(f"These are the first {CASES_PRINTED} of {len(cases):,} cases.")
    if any(comparison.seeds_alike for comparison in cases.values()):
        print(f"Note: {wording.SEEDS_ALIKE}")


def execute(args: argparse.Namespace) -> int:
    resources, study = resources_from(args), read_study(args.study, args.conditions)
    announce_code(args.study, study.policies)
    try_code(study.policies)
    with study_progress() as progress:
        result = conduct(study, args.out, resources, args.update, progress)
    from sumo_busberth.evaluation.presentation.study_report import write_study_report

    write_study_report(result, args.out / "report.html")
    rows = result.rows
    if all(row.status == "refused" for row in rows):
        raise InputError(f"{args.study}: every run was refused. The first: {rows[0].reason}")
    _print_headlines(study, rows, args.all_figures)
    print_incidents(rows)
    for note in wording.notes([row for row in rows if ":" in row.policy and row.figures.get("fallbacks")]):
        print(f"Note: {note}")
    print(origin(result.store))
    print(f"Wrote runs.csv, differences.csv and report.html in {args.out}")
    raise_for_failures([row for row in rows if row.status != "ok"], result.store)
    return 0
