"""`change`: a scenario of ours with a planner's changes made."""

from pathlib import Path

from sumo_busberth.api.folders import folder_or_temporary, whole_or_absent
from sumo_busberth.api.scenario import Scenario, scenario_spec
from sumo_busberth.errors import InputError
from sumo_busberth.inputs import arguments
from sumo_busberth.inputs.arguments import PathLike
from sumo_busberth.inputs.changes import Changes, read_changes
from sumo_busberth.inputs.config import Config
from sumo_busberth.inputs.scenario_file import FILE_NAME, read_scenario_file
from sumo_busberth.scenarios.changes import RUNNING_TIMES, write_changed
from sumo_busberth.scenarios.parameters import MAX_SEED


def change(
    scenario: PathLike, changes: Config | Changes, out: PathLike | None = None, *, seed: int | None = None
) -> Scenario:
    """Writes a scenario from `import_feed` or `generate` again, with the changes of a TOML file or a dict.

    Without `seed`, it has the scenario's own passengers and traffic. Without `out`, the files last until
    Python ends.
    """
    wanted, spec = read_changes(changes), scenario_spec(arguments.path("scenario", scenario), (), ())
    config = Path(spec.sumo_args[1])
    if (today := read_scenario_file(config)) is None:
        raise InputError(
            f"{config} has no {FILE_NAME}; only a scenario from import or generate can be changed"
        )
    seed = today.seed if seed is None else arguments.whole_number("seed", seed, 0, MAX_SEED)
    folder = folder_or_temporary(out)
    with whole_or_absent(folder, (FILE_NAME,)) as draft:
        written = write_changed(config, wanted, draft, seed)
        about = read_scenario_file(written) or today
    summary = about.changes[len(today.changes) :] or ("The service is not changed.",)
    if (folder / RUNNING_TIMES).exists():
        summary += (f"The running times are in {folder / RUNNING_TIMES}.",)
    assumed = tuple(sentence for sentence in about.assumptions if sentence not in today.assumptions)
    notes = tuple(sentence for sentence in about.warnings if sentence not in today.warnings)
    if wanted.policy:
        notes += (
            f"The files hold the service alone. To control it, run them with --policy {wanted.policy}.",
        )
    stops = scenario.stops if isinstance(scenario, Scenario) else spec.stops
    return Scenario(folder / written.name, stops, summary, (*assumed, *notes), assumed)
