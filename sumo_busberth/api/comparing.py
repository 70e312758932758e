"""`compare`: the same scenario and seeds under several policies."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from numbers import Integral

from sumo_busberth.api.comparison import ComparedRuns
from sumo_busberth.api.folders import NumberedFolder, output_folder
from sumo_busberth.api.scenario import ScenarioLike, scenario_spec
from sumo_busberth.cosim.launch import own_sumo
from sumo_busberth.errors import ArgumentError
from sumo_busberth.inputs import arguments
from sumo_busberth.inputs.arguments import PathLike, Policies
from sumo_busberth.inputs.config import Config, load_settings, read_tables
from sumo_busberth.inputs.idle_settings import idle_settings
from sumo_busberth.scenarios.parameters import MAX_SEED
from sumo_busberth.studies.arms import PLAIN, arms
from sumo_busberth.studies.assumptions import assumptions
from sumo_busberth.studies.compare import Progress, compare_arms
from sumo_busberth.studies.runner import Resources
from sumo_busberth.studies.seeds import about, seeding
from sumo_busberth.studies.tidy import Factors, row_of

MAX_SEEDS = 200
IMPORTED = {"control": {"conditions": "street", "policy": "corridor"}}
"""The defaults for a line that was imported from an agency's data."""


def _seeds(seeds: object) -> list[int | None]:
    if seeds is None:
        return [None]
    if isinstance(seeds, Integral):
        seeds = range(1, arguments.whole_number("seeds", seeds, 1, MAX_SEEDS) + 1)
    listed = arguments.several(seeds[: MAX_SEEDS + 1] if isinstance(seeds, range) else seeds)
    if not 1 <= len(listed) <= MAX_SEEDS:
        raise ArgumentError("seeds", f"must list 1 to {MAX_SEEDS} seeds; use batch for more")
    return list(dict.fromkeys(arguments.whole_number("seed", seed, 0, MAX_SEED) for seed in listed))


def compare(
    scenario: ScenarioLike = None,
    policies: Policies | None = None,
    *,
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
    out: PathLike | NumberedFolder | None = None,
    report: bool = True,
    progress: Progress | None = None,
) -> ComparedRuns:
    """Runs a scenario under several policies and seeds, on all cores or `workers` of them.

    `policies` is a list, or a dictionary that gives each its name. One policy alone is compared with plain
    SUMO, which is `none`; of several without `none`, the first is the baseline. `seeds` is a list, or a
    count that means 1 to N. `priority` may list several kinds. The other arguments are those of `run`.
    On an imported scenario, the conditions default to street and the policy to corridor.

    Raises InputError for a bad argument or scenario. If a run fails, the error has the `result` so far.
    """
    spec, file = scenario_spec(scenario, stops, sumo_options), read_tables(config)
    ours, varies = about(spec.sumo_args), seeding(spec.sumo_args, keep_demand)
    given = arguments.options(signals, solver=solver, conditions=conditions)
    settings = load_settings(file, given, IMPORTED if ours and ours.imported else None)
    spec = replace(spec, settings=settings, tracks=bool(report))
    named = arguments.named_policies(settings.control.policy if policies is None else policies)
    kinds = (arguments.options(priority=kind)["control"]["priority"] for kind in arguments.several(priority))
    priorities = list(dict.fromkeys(kinds)) or [settings.control.priority]
    arguments.check_signals(signals, priorities)
    compared = [PLAIN] * (len(named) == 1 and "none" not in named) + arms(named, priorities)
    notes = idle_settings(file.data, [arm.applied_to(settings) for arm in compared], spec.stops)
    chosen_seeds, processes = _seeds(seeds), Resources.checked(workers).processes
    with own_sumo.using(sumo_binary), output_folder(out, "compare") as folder:
        found = compare_arms(spec, varies, compared, chosen_seeds, notes, folder, processes, progress)
        assumed: dict[Factors, str] = {(): assumptions(asdict(settings), varies.sentence, len(chosen_seeds))}
        rows = [row_of(record, name) for name, record in found.records.items()]
        result = ComparedRuns(rows, assumed, folder, found.records)
        if folder and rows:
            result.write_summary(report)
    if found.failure:
        found.failure.result = result if rows else None
        raise found.failure
    return result
