"""Runs one scenario under several policies, in this process, and writes what they gave."""

import shutil
import tempfile
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path

from sumo_busberth.control.settings import RunPolicy
from sumo_busberth.cosim import runner
from sumo_busberth.cosim.launch.config import redirect_outputs
from sumo_busberth.cosim.spec import RunSpec
from sumo_busberth.evaluation.tidy import Row, row_of, write_differences, write_runs
from sumo_busberth.results.files import write_run
from sumo_busberth.results.records import RunResult

Report = Callable[[dict[str, list[RunResult]], Path], None]
ProgressBar = Callable[[str], AbstractContextManager[Callable[[float, float | None], None]]]


def _run(spec: RunSpec, policy: RunPolicy, folder: Path, progress_bar: ProgressBar) -> RunResult:
    """SUMO writes to a scratch folder first, since it would expand TIME in the name of `folder`."""
    settings = spec.settings.with_policy(policy)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        outputs = Path(scratch, "sumo")
        arguments, log = redirect_outputs(spec.sumo_args, outputs), Path(scratch, "sumo.log")
        own = replace(spec, sumo_args=arguments, settings=settings, quiet=True, log=log)
        with progress_bar(folder.name) as progress:
            result = runner.run(own, progress)
        result.provenance["sumo_arguments"] = list(spec.sumo_args)
        write_run(result, folder)
        for path in (outputs, log):
            if path.is_file() or any(path.glob("*")):
                shutil.move(path, folder)
    return result


def compare(
    spec: RunSpec,
    policies: Sequence[RunPolicy],
    seeds: Sequence[int | None],
    folder: Path,
    report: Report | None,
    progress_bar: ProgressBar,
) -> list[Row]:
    """Stops after a partial run. Whatever ends it, the runs so far are written."""
    rows: list[Row] = []
    results: dict[str, list[RunResult]] = {}
    try:
        for seed in seeds:
            own = replace(spec, seed=seed, tracks=bool(report) and seed == seeds[0])
            for policy in policies:
                name = policy if seed is None else f"{policy}-seed{seed}"
                result = _run(own, policy, folder / name, progress_bar)
                results.setdefault(policy, []).append(result)
                rows.append(row_of(result, name))
                if result.partial:
                    return rows
        return rows
    finally:
        if rows:
            write_runs(rows, folder / "runs.csv")
            write_differences(rows, folder / "differences.csv")
        if rows and report:
            report(results, folder / "report.html")
