"""Runs one scenario under several policies, on all cores, and writes what they gave."""

import itertools
import re
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path

from sumo_busberth.cosim import runner
from sumo_busberth.cosim.launch.interruptions import interruptions
from sumo_busberth.cosim.spec import RunSpec
from sumo_busberth.errors import BusBerthError, InputError
from sumo_busberth.evaluation.studies.arms import Arm
from sumo_busberth.evaluation.tidy import Row, row_of, write_differences, write_runs
from sumo_busberth.execution.compare_run import Clock, CompareRun
from sumo_busberth.execution.local import run_locally
from sumo_busberth.results.records import RunResult

Progress = Callable[[int, Sequence[Clock]], None]
"""Receives the number of runs that have ended, and how far those under way have come."""
NO_TIMEOUT = 30 * 86400.0


@dataclass
class Compared:
    """The runs that gave a result, by seed and then by policy."""

    rows: list[Row] = field(default_factory=list)
    results: dict[str, list[RunResult]] = field(default_factory=dict)
    failure: BusBerthError | None = None
    """What stopped the comparison early."""


def _folder_names(arms: Sequence[Arm]) -> dict[Arm, str]:
    """The name of a user's policy can hold a path."""
    names: dict[Arm, str] = {}
    for number, arm in enumerate(arms, 1):
        name = re.sub(r"\W+", "-", arm.name).strip("-")[-100:]
        names[arm] = f"{name}-{number}" if name in names.values() else name
    return names


def _runs(
    spec: RunSpec, arms: Sequence[Arm], seeds: Sequence[int | None], scratch: Path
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
            yield CompareRun(own, arm.name, name, scratch / str(next(numbers)))


def _carry_out(
    runs: Sequence[CompareRun],
    folder: Path,
    workers: int | None,
    progress: Progress,
    done: dict[str, RunResult],
) -> BusBerthError | None:
    """Fills `done`. Returns the first failure, at which the other runs are cut short."""
    failure: BusBerthError | None = None
    clocks: dict[str, Clock] = {}

    def go_on() -> bool:
        clocks.update({run.name: clock for run in runs if run.name not in done and (clock := run.clock())})
        progress(len(done), [clock for name, clock in clocks.items() if name not in done])
        return not interrupted and failure is None

    with interruptions() as interrupted, closing(run_locally(runs, NO_TIMEOUT, workers, go_on)) as outcomes:
        for run, outcome in outcomes:
            if result := outcome.result:
                run.keep(result, folder)
                done[run.name] = result
            if failure or interrupted:
                continue
            if result is None:
                refused = outcome.status == "refused"
                failure = (
                    InputError(outcome.reason) if refused else BusBerthError(f"{run.name}: {outcome.reason}")
                )
            elif result.partial:
                place = folder / run.name
                failure = BusBerthError(
                    f"stopped after the run in {place}, which is partial: {result.partial}"
                )
    if interrupted and failure is None:
        cut = len(done) < len(runs) or any(result.partial == runner.INTERRUPTED for result in done.values())
        return _interrupted(folder, done) if cut else None
    return failure


def _interrupted(folder: Path, done: dict[str, RunResult]) -> BusBerthError:
    return BusBerthError(f"interrupted; the runs so far are in {folder}" if done else "interrupted")


def compare(
    spec: RunSpec,
    arms: Sequence[Arm],
    seeds: Sequence[int | None],
    folder: Path,
    workers: int | None,
    progress: Progress,
) -> Compared:
    """Whatever ends it, the runs so far are written. With `spec.tracks`, the first seed keeps its tracks."""
    done: dict[str, RunResult] = {}
    found = Compared()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        runs = list(_runs(spec, arms, seeds, Path(scratch)))
        try:
            found.failure = _carry_out(runs, folder, workers, progress, done)
        except KeyboardInterrupt:
            found.failure = _interrupted(folder, done)
        finally:
            for name in (run.name for run in runs if run.name in done):
                found.rows.append(row_of(done[name], name))
                found.results.setdefault(done[name].name, []).append(done[name])
            if found.rows:
                write_runs(found.rows, folder / "runs.csv")
                write_differences(found.rows, folder / "differences.csv")
    return found
