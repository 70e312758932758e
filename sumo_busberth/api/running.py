"""`run`: one SUMO run under one policy."""

from collections.abc import Iterable
from dataclasses import replace

from sumo_busberth.api.folders import Out, run_folder
from sumo_busberth.api.result import Result
from sumo_busberth.api.scenario import ScenarioLike, scenario_spec
from sumo_busberth.control.policies.user_policy import UserPolicy
from sumo_busberth.cosim import runner
from sumo_busberth.cosim.launch import install
from sumo_busberth.errors import BusBerthError, InputError, Interrupted
from sumo_busberth.inputs import arguments
from sumo_busberth.inputs.arguments import PathLike, Policy
from sumo_busberth.inputs.config import Config, load_settings, read_tables
from sumo_busberth.inputs.idle_settings import idle_settings
from sumo_busberth.scenarios.parameters import MAX_SEED
from sumo_busberth.studies.scenario_files import check_priority, has_signals
from sumo_busberth.studies.seeds import add_origin, drawn_for, seeding


def _raise_if_partial(result: Result) -> None:
    reason, end = result.record.partial, result.record.end
    if not reason or reason == runner.WINDOW_CLOSED:
        return
    kind = InputError if reason.startswith(runner.BAD_INPUT) else BusBerthError
    message = f"the run ended at {end:.10g} s because {reason}; its results are partial"
    error = Interrupted(message) if reason == runner.INTERRUPTED else kind(message)
    error.result = result
    raise error


def run(
    scenario: ScenarioLike = None,
    policy: Policy | None = None,
    *,
    seed: int | None = None,
    conditions: str | None = None,
    priority: str | None = None,
    solver: str | None = None,
    config: Config | None = None,
    stops: Iterable[str] = (),
    signals: Iterable[str] = (),
    keep_demand: bool = False,
    sumo_options: Iterable[object] = (),
    sumo_binary: PathLike | None = None,
    backend: str = "auto",
    gui: bool = False,
    out: Out = None,
    report: bool = True,
    progress: runner.Progress | None = None,
) -> Result:
    """Runs a scenario in SUMO under one policy, in this process.

    `scenario` is a .sumocfg, or what `generate` or `import_feed` returned. `policy` is a name, a holding
    rule or an ordering function. `config` is a TOML file or a dictionary of its tables, which the other
    arguments override. In a scenario of ours a `seed` draws new buses and passengers, unless `keep_demand`
    is set. Nothing is written without `out`. `report=False` also drops the trajectories that plots need.

    Raises InputError for a bad argument or scenario. If the run ends early, the error has its `result`.
    """
    file = read_tables(config)
    settings = load_settings(
        file, arguments.options(signals, solver=solver, conditions=conditions, priority=priority)
    )
    arguments.check_signals(signals, [settings.control.priority])
    chosen, notes = arguments.for_one_run(
        settings.control.policy if policy is None else arguments.policy(policy)
    )
    spec = replace(
        scenario_spec(scenario, stops, sumo_options),
        settings=settings.with_policy(chosen),
        seed=None if seed is None else arguments.whole_number("seed", seed, 0, MAX_SEED),
        gui=bool(gui),
        backend=arguments.choice("backend", backend, ("auto", "libsumo", "traci")),
        tracks=bool(report),
    )
    with install.using_binary(sumo_binary), run_folder(out) as folder:
        varies = seeding(spec.sumo_args, keep_demand)
        check_priority([settings.control.priority], lambda: has_signals(spec.sumo_args))
        with drawn_for(replace(spec, log=folder and folder / "sumo.log"), varies.redraws) as drawn:
            record = runner.run(drawn, progress)
        add_origin(record, spec, varies)
        if isinstance(chosen, UserPolicy):
            record.arm = arguments.label(chosen)
            record.provenance["settings"]["control"]["policy"] = str(chosen)
        record.notes += notes + idle_settings(file.data, [spec.settings], spec.stops)
        result = Result(record, folder)
        if folder:
            result.write_into(folder, report)
    _raise_if_partial(result)
    return result
