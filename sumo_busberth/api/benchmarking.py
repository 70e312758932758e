"""`benchmark`: any policy beside our baselines, on the named scenarios and their fixed seeds."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

from sumo_busberth.api.comparing import MAX_SEEDS, compare
from sumo_busberth.api.folders import NumberedFolder, output_folder
from sumo_busberth.api.scenario import benchmark_scenario
from sumo_busberth.api.scores import Scores
from sumo_busberth.control.settings import RunPolicy
from sumo_busberth.errors import ArgumentError
from sumo_busberth.inputs import arguments
from sumo_busberth.inputs.arguments import PathLike, Policies
from sumo_busberth.scenarios.benchmark import BENCHMARKS, SEEDS
from sumo_busberth.studies.compare import Progress
from sumo_busberth.studies.compare_run import Clock
from sumo_busberth.studies.tidy import Factors, Row


def _entrants(baselines: Sequence[str], own: dict[str, RunPolicy]) -> dict[str, RunPolicy]:
    ours = arguments.named_policies(["none", *baselines])
    for name in own.keys() & ours.keys():
        if own[name] != ours[name]:
            raise ArgumentError("policies", f"must leave the name {name!r} to the baseline that has it")
    return ours | own


def _report(progress: Progress, before: int, total: int, ended: int, _: int, clocks: Sequence[Clock]) -> None:
    progress(before + ended, total, clocks)


def benchmark(
    policies: Policies | None = None,
    *,
    scenarios: str | Iterable[str] = (),
    seeds: int | None = None,
    baselines: str | Iterable[str] | None = None,
    conditions: str = "ideal",
    priority: str = "none",
    workers: int | None = None,
    out: PathLike | NumberedFolder | None = None,
    progress: Progress | None = None,
) -> Scores:
    """Scores `policies`, given as for `compare`, and our baselines against plain SUMO.

    Other `scenarios`, `baselines` or a count of `seeds` give a quicker look, which is not the citable score.
    `priority` is given under every policy but plain SUMO, in the scenario that has signals.

    Raises InputError for a bad argument. If a run fails, `out` keeps the scenarios up to that one.
    """
    control = arguments.options(conditions=conditions or "ideal", priority=priority or "none")["control"]
    asked = {arguments.choice("scenario", name, BENCHMARKS) for name in arguments.several(scenarios)}
    chosen = [one for one in BENCHMARKS.values() if one.name in (asked or BENCHMARKS)]
    count = len(SEEDS) if seeds is None else arguments.whole_number("seeds", seeds, 1, MAX_SEEDS)
    own = {} if policies is None else arguments.named_policies(policies)
    entrants = [
        _entrants(one.baselines if baselines is None else arguments.several(baselines), own) for one in chosen
    ]
    total = count * sum(map(len, entrants))
    rows: list[Row] = []
    assumed: dict[Factors, str] = {}
    with output_folder(out, "benchmark") as folder:
        for one, named in zip(chosen, entrants, strict=True):
            found = compare(
                benchmark_scenario(one.name),
                named,
                seeds=range(SEEDS.start, SEEDS.start + count),
                conditions=control["conditions"],
                priority=control["priority"] if one.signals else "none",
                solver="dp",
                workers=workers,
                out=folder and folder / one.name,
                report=False,
                progress=progress and partial(_report, progress, len(rows), total),
            )
            case: Factors = (("scenario", one.name),)
            rows += [replace(row, factors=case, folder=f"{one.name}/{row.folder}") for row in found.rows]
            assumed[case] = found.assumed[()]
        sumo = next(iter(found.records.values())).provenance["versions"]["sumo"]
        scores = Scores(rows, assumed, folder, origin=sumo, **control)
        if folder:
            scores.write_summary(report=False)
    return scores
