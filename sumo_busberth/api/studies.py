"""`compare`, `benchmark` and `batch`: each turns its arguments into a study, and has it conducted."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Integral
from typing import TYPE_CHECKING, TypeVar

from sumo_busberth.api.comparison import ComparedRuns
from sumo_busberth.api.folders import Out, study_folder
from sumo_busberth.api.scenario import ScenarioLike, benchmark_scenario, scenario_spec
from sumo_busberth.control.settings import RunPolicy
from sumo_busberth.cosim.launch import install
from sumo_busberth.errors import ArgumentError
from sumo_busberth.inputs import arguments
from sumo_busberth.inputs.arguments import PathLike, Policies
from sumo_busberth.inputs.changes import Changes
from sumo_busberth.inputs.config import Config, load_settings, read_tables
from sumo_busberth.inputs.idle_settings import idle_settings
from sumo_busberth.report.wording import origin
from sumo_busberth.scenarios.parameters import MAX_SEED
from sumo_busberth.studies.changed import listed_changes
from sumo_busberth.studies.fingerprint import software
from sumo_busberth.studies.progress import Progress
from sumo_busberth.studies.runner import Resources
from sumo_busberth.studies.scenario_files import ScenarioFiles, check_priority
from sumo_busberth.studies.seeds import about
from sumo_busberth.studies.study import (
    MAX_TIMEOUT,
    PLAIN,
    Case,
    Study,
    StudyResult,
    arms,
    conducted,
    with_changes,
)
from sumo_busberth.studies.tidy import Factors

if TYPE_CHECKING:
    from sumo_busberth.api.scores import Scores

R = TypeVar("R", bound=ComparedRuns)

DEFAULT_SEEDS = 20
"""Their interval is about half the standard deviation between seeds. The count never depends on the result,
since stopping at the first clear one would make chance look like a gain."""
MAX_SEEDS = 200
IMPORTED = {"control": {"conditions": "street", "policy": "corridor"}}
"""The defaults for a line that was imported from an agency's data."""


def _seeds(seeds: object, scenario: ScenarioFiles) -> list[int | None]:
    """Where all seeds share their demand, or the user gave SUMO a seed, the default is one run."""
    if seeds is None:
        seeded = any(word.partition("=")[0] in ("--seed", "--random") for word in scenario.options)
        if seeded or not scenario.varies.redraws:
            return [None]
        seeds = DEFAULT_SEEDS
    if isinstance(seeds, Integral):
        seeds = range(1, arguments.whole_number("seeds", seeds, 1, MAX_SEEDS) + 1)
    listed = arguments.several(seeds[: MAX_SEEDS + 1] if isinstance(seeds, range) else seeds)
    if not 1 <= len(listed) <= MAX_SEEDS:
        raise ArgumentError("seeds", f"must list 1 to {MAX_SEEDS} seeds; use batch for more")
    return list(dict.fromkeys(arguments.whole_number("seed", seed, 0, MAX_SEED) for seed in listed))


def _timeout(seconds: object) -> float | None:
    return None if seconds is None else arguments.seconds("timeout", seconds, 1, MAX_TIMEOUT)


def _answer(
    study: Study,
    out: Out,
    resources: Resources,
    progress: Progress | None,
    summarise: Callable[[StudyResult], R],
    update: bool = False,
) -> R:
    """`summarise` makes the result and writes its tables. A failure is raised with the result so far."""
    with (
        study_folder(out, study.question.get("command", "batch"), study.question) as folder,
        conducted(study, folder, resources, progress, update) as found,
    ):
        result = summarise(found) if found.rows else None
    if found.failure:
        found.failure.result = result
        raise found.failure
    assert result is not None
    return result


def compare(
    scenario: ScenarioLike = None,
    policies: Policies | None = None,
    *,
    changes: Config | Changes | Iterable[Config | Changes] | None = None,
    seeds: int | Iterable[int] | None = None,
    conditions: str | None = None,
    priority: str | Iterable[str] | None = None,
    solver: str | None = None,
    config: Config | None = None,
    stops: Iterable[str] = (),
    signals: Iterable[str] = (),
    keep_demand: bool = False,
    sumo_options: Iterable[object] = (),
    sumo_binary: PathLike | None = None,
    workers: int | None = None,
    timeout: float | None = None,
    out: Out = None,
    report: bool = True,
    progress: Progress | None = None,
) -> ComparedRuns:
    """Runs a scenario under several policies, changes and seeds, on all cores or `workers` of them.

    `policies` is a list, or a dictionary that gives each its name. One policy alone is compared with plain
    SUMO, which is `none`; of several without `none`, the first is the baseline. `seeds` is a list, or a
    count that means 1 to N. It is 20 by default where each seed draws new demand. `priority` may list
    several kinds. `timeout` is the seconds that one run may take; without it, a run counts as hung once it
    has made no step for two minutes. The other arguments are those of `run`. On an imported scenario, the
    conditions default to street and on whole lines the policy to corridor.

    `changes` is a changes file or a dictionary of its tables, or a list of either. Each is set beside today's
    service: in plain SUMO or under the policy that it names, and also under any `policies`.

    If `out` holds part of the same comparison, only the missing runs are made. Progress goes to standard
    error, unless `progress` is a function that takes it as a text and a share from 0 to 1.

    Raises InputError for a bad argument or scenario. If a run fails, the error has the `result` so far.
    """
    spec, file = scenario_spec(scenario, stops, sumo_options), read_tables(config)
    ours, given = about(spec.sumo_args), arguments.options(signals, solver=solver, conditions=conditions)
    tried, defaults = listed_changes(changes), IMPORTED["control"] if ours and ours.imported else {}
    defaults = {"conditions": defaults["conditions"]} if ours and ours.around else defaults
    settings = load_settings(file, given, {"control": defaults | ({"policy": "none"} if tried else {})})
    named = arguments.named_policies(settings.control.policy if policies is None else policies)
    kinds = (arguments.options(priority=kind)["control"]["priority"] for kind in arguments.several(priority))
    priorities = list(dict.fromkeys(kinds)) or [settings.control.priority]
    arguments.check_signals(signals, priorities)
    controls = (PLAIN,) * (len(named) == 1 and "none" not in named) + arms(named, priorities)
    compared = with_changes(controls, tried)
    notes = idle_settings(file.data, [arm.applied_to(settings) for arm in compared], spec.stops)

    def summarise(found: StudyResult) -> ComparedRuns:
        result = ComparedRuns(found.rows, found.study.assumed, found.folder, found.records)
        if result.folder:
            result.write_summary(report)
        return result

    with install.using_binary(sumo_binary):
        files = ScenarioFiles.find(spec.sumo_args, spec.stops, keep_demand)
        case = Case(files, settings, compared, tuple(notes))
        chosen, limit = _seeds(seeds, files), _timeout(timeout)
        kept = {"keep_files": out is not None, "keep_results": out is None, "tracks": bool(report)}
        study = Study.comparison("compare", {(): case}, chosen, limit, **kept)
        return _answer(study, out, Resources.checked(workers), progress, summarise)


def _entrants(baselines: Sequence[str], challengers: dict[str, RunPolicy]) -> dict[str, RunPolicy]:
    ours = arguments.named_policies(["none", *baselines])
    for name in challengers.keys() & ours.keys():
        if challengers[name] != ours[name]:
            raise ArgumentError("policies", f"must leave the name {name!r} to the baseline that has it")
    return ours | challengers


def benchmark(
    policies: Policies | None = None,
    *,
    scenarios: str | Iterable[str] = (),
    seeds: int | None = None,
    baselines: str | Iterable[str] | None = None,
    conditions: str = "ideal",
    priority: str = "none",
    workers: int | None = None,
    timeout: float | None = None,
    out: Out = None,
    progress: Progress | None = None,
) -> "Scores":
    """Scores `policies`, given as for `compare`, and our baselines against plain SUMO.

    Other `scenarios`, `baselines` or a count of `seeds` give a quicker look, which is not the citable score.
    `priority` is given under every policy but plain SUMO, in the scenario that has signals. The other
    arguments are those of `compare`.

    Raises InputError for a bad argument. If a run fails, `out` keeps the finished ones.
    """
    from sumo_busberth.api.scores import Scores
    from sumo_busberth.scenarios.benchmark import BENCHMARKS, SEEDS

    control = arguments.options(conditions=conditions or "ideal", priority=priority or "none")["control"]
    asked = {arguments.choice("scenario", name, BENCHMARKS) for name in arguments.several(scenarios)}
    chosen = [one for one in BENCHMARKS.values() if one.name in (asked or BENCHMARKS)]
    check_priority([control["priority"]], lambda: any(one.signals for one in chosen))
    count = len(SEEDS) if seeds is None else arguments.whole_number("seeds", seeds, 1, MAX_SEEDS)
    challengers = {} if policies is None else arguments.named_policies(policies)
    settings = load_settings(None, arguments.options(conditions=control["conditions"], solver="dp"))
    cases: dict[Factors, Case] = {}
    for one in chosen:
        named = _entrants(one.baselines if baselines is None else arguments.several(baselines), challengers)
        files = ScenarioFiles.find(("-c", str(benchmark_scenario(one.name))), one.stops)
        compared = arms(named, [control["priority"] if one.signals else "none"])
        cases[(("scenario", one.name),)] = Case(files, settings, compared)

    def summarise(found: StudyResult) -> Scores:
        sumo = f"SUMO {software()['SUMO']}"
        scores = Scores(found.rows, found.study.assumed, found.folder, origin=sumo, **control)
        if scores.folder and not found.failure:  # Scores from only some of the seeds must not be cited.
            scores.write_summary(report=False)
        return scores

    fixed_seeds = list(range(SEEDS.start, SEEDS.start + count))
    study = Study.comparison("benchmark", cases, fixed_seeds, _timeout(timeout), keep_files=out is not None)
    return _answer(study, out, Resources.checked(workers), progress, summarise)


def batch(
    study: Config,
    out: PathLike | None = None,
    *,
    policies: Policies | None = None,
    conditions: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    update: bool = False,
    sumo_binary: PathLike | None = None,
    progress: Progress | None = None,
) -> ComparedRuns:
    """Runs a study: a TOML file, or a dictionary with the same keys. With `out`, it can be resumed.

    `policies` and `conditions` override the study's. Runs go to `workers` processes, or to the Dask
    `scheduler` at an address. `update` goes on in `out` after a change, and keeps what still applies.

    Raises InputError for a bad study. If some runs fail, the error has the `result` of the others.
    """
    from sumo_busberth.report.pages import write_study_report
    from sumo_busberth.studies.study_file import read_study

    resources = Resources.checked(workers, scheduler)
    if isinstance(study, Mapping):
        policies = study.get("policies") if policies is None else policies
        study = {key: value for key, value in study.items() if key != "policies"}

    def summarise(found: StudyResult) -> ComparedRuns:
        result = ComparedRuns(found.rows, found.study.assumed, found.store.folder, origin=origin(found.store))
        result.write_summary(report=False)
        file = found.study.file
        assert file
        question = json.dumps(found.store.question, indent=2, ensure_ascii=False)
        sources = {"The study file": file.text, "All settings of the first case, and versions": question}
        page = found.store.folder / "report.html"
        write_study_report(
            result.findings, page, file.path.name, result.origin, sources, found.study.assumptions
        )
        return result

    with install.using_binary(sumo_binary):
        asked = read_study(study, conditions, policies)
        return _answer(asked, out, resources, progress, summarise, bool(update))
