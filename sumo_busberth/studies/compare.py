"""Runs one scenario under several policies, on all cores, and writes what they gave."""

import itertools
import re
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path

from sumo_busberth.cosim.launch.interruptions import interruptions
from sumo_busberth.cosim.spec import RunSpec
from sumo_busberth.errors import BusBerthError, InputError, Interrupted
from sumo_busberth.results.records import RunResult
from sumo_busberth.studies.arms import Arm
from sumo_busberth.studies.compare_run import Clock, CompareRun
from sumo_busberth.studies.jobs import Outcome
from sumo_busberth.studies.local import run_locally
from sumo_busberth.studies.seeds import Seeding

Progress = Callable[[int, int, Sequence[Clock]], None]
"""Receives the numbers of runs that have ended and in all, and how far those under way have come."""
NO_TIMEOUT = 30 * 86400.0


@dataclass
class Compared:
    records: dict[str, RunResult] = field(default_factory=dict)
    """The runs that gave a result, by seed and then by policy, under the names of their folders."""
    failure: BusBerthError | Interrupted | None = None
    """What stopped the comparison early."""


def _folder_names(arms: Sequence[Arm]) -> dict[Arm, str]:
    """The name of a user's policy can hold a path."""
    names: dict[Arm, str] = {}
    for number, arm in enumerate(arms, 1):
        name = re.sub(r"\W+", "-", arm.name).strip("-")[-100:]
        names[arm] = (
            f"{name}-{number}" if not name or name.lower() in map(str.lower, names.values()) else name
        )
    return names


def _runs(
    spec: RunSpec, varies: Seeding, arms: Sequence[Arm], seeds: Sequence[int | None], scratch: Path
) -> Iterator[CompareRun]:
    numbers = itertools.count()
    for seed in seeds:
        for arm, stem in _folder_names(arms).items():
            name = stem if seed is None else f"{stem}-seed{seed}"
            own = replace(
                spec,
                seed=seed,
                settings=arm.applied_to(spec.settings),
                tracks=spec.tracks and seed == seeds[0],
            )
            yield CompareRun(own, varies, arm.name, name, scratch / str(next(numbers)))


def _failure(run: CompareRun, outcome: Outcome) -> BusBerthError | None:
    if outcome.status == "refused":
        return InputError(outcome.reason)
    if outcome.result is None:
        return BusBerthError(f"{run.name}: {outcome.reason}")
    partial = outcome.result.partial
    return (
        BusBerthError(f"stopped after the run {run.name}, which is partial: {partial}") if partial else None
    )


def _carry_out(
    runs: Sequence[CompareRun],
    workers: int | None,
    progress: Progress | None,
    keep: Callable[[CompareRun, RunResult], None],
) -> BusBerthError | None:
    """Returns the first failure, at which the other runs are cut short. Raises KeyboardInterrupt."""
    failure: BusBerthError | None = None
    waiting, whole = {run.name: run for run in runs}, 0
    clocks: dict[str, Clock] = {}

    def go_on() -> bool:
        if progress:
            clocks.update({name: clock for name, run in waiting.items() if (clock := run.clock())})
            progress(
                len(runs) - len(waiting), len(runs), [c for name, c in clocks.items() if name in waiting]
            )
        return not interrupted and failure is None

    with interruptions() as interrupted, closing(run_locally(runs, NO_TIMEOUT, workers, go_on)) as outcomes:
        for run, outcome in outcomes:
            del waiting[run.name]
            if outcome.result:
                keep(run, outcome.result)
                whole += not outcome.result.partial
            if not failure and not interrupted:
                failure = _failure(run, outcome)
    if interrupted and not failure and whole < len(runs):
        raise KeyboardInterrupt
    return failure


def compare_arms(
    spec: RunSpec,
    varies: Seeding,
    arms: Sequence[Arm],
    seeds: Sequence[int | None],
    notes: Sequence[str],
    folder: Path | None,
    workers: int | None,
    progress: Progress | None,
) -> Compared:
    """Writes each run into `folder` as it ends, with `notes` added. Only the first seed keeps its tracks."""
    done: dict[str, RunResult] = {}
    found = Compared()

    def keep(run: CompareRun, result: RunResult) -> None:
        result.notes += notes
        if folder:
            run.keep(result, folder)
        done[run.name] = result

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        runs = list(_runs(spec, varies, arms, seeds, Path(scratch)))
        try:
            found.failure = _carry_out(runs, workers, progress, keep)
        except KeyboardInterrupt:
            kept = f"; the runs so far are in {folder}" if folder and done else ""
            found.failure = Interrupted(f"interrupted{kept}")
    found.records = {run.name: done[run.name] for run in runs if run.name in done}
    return found
