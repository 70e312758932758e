"""Runs plain SUMO and the controller on the same seeds, and formats their differences."""

import multiprocessing
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from sumo_busberth.cosim import runner
from sumo_busberth.cosim.launch.config import redirect_outputs
from sumo_busberth.cosim.spec import RunSpec
from sumo_busberth.results.measures import run_figures
from sumo_busberth.results.records import RunResult
from sumo_busberth.studies.paired import estimate

Pair = tuple[RunResult, RunResult]


def run_one(spec: RunSpec) -> RunResult:
    with tempfile.TemporaryDirectory() as scratch:
        arguments = redirect_outputs(spec.sumo_args, Path(scratch))
        result = runner.run(replace(spec, sumo_args=arguments, tracks=False, quiet=True))
    if result.partial:
        raise RuntimeError(result.partial)
    return result


def run_pairs(specs: Sequence[RunSpec]) -> list[Pair]:
    """For each spec, the run under `none` and the run as specified."""
    plain = [replace(spec, settings=spec.settings.with_policy("none")) for spec in specs]
    with multiprocessing.get_context("spawn").Pool() as pool:
        results = pool.map(run_one, [*plain, *specs], chunksize=1)
    return list(zip(results[: len(specs)], results[len(specs) :], strict=True))


def values(pairs: Sequence[Pair], measure: str) -> tuple[list[float], list[float]]:
    plain, controlled = ([run_figures(pair[side])[measure] or 0.0 for pair in pairs] for side in (0, 1))
    return plain, controlled


def both(pairs: Sequence[Pair], measure: str, form: str = ".1f") -> str:
    """The mean of plain SUMO, and that under control."""
    return " → ".join(format(fmean(side), form) for side in values(pairs, measure))


def with_interval(samples: Sequence[float]) -> str:
    found = estimate(samples)
    return f"{found.mean:+.1f}" + ("" if found.margin is None else f" ± {found.margin:.1f}")


def change(pairs: Sequence[Pair], measure: str) -> str:
    """The paired difference, with its 95% interval."""
    return with_interval(
        [controlled - plain for plain, controlled in zip(*values(pairs, measure), strict=True)]
    )


def percent(pairs: Sequence[Pair], measure: str) -> str:
    plain, controlled = map(fmean, values(pairs, measure))
    return f"{controlled / plain - 1:+.0%}" if plain else ""
