"""`design`: which layout, how many berths and which control a stop needs."""

import json
import os
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

from matplotlib.figure import Figure

from sumo_busberth.api import notebook
from sumo_busberth.api.scenario import ScenarioLike, scenario_spec
from sumo_busberth.api.studies import MAX_SEEDS
from sumo_busberth.api.tables import columns, table_paths
from sumo_busberth.control.settings import Conditions, Settings
from sumo_busberth.cosim.launch import install
from sumo_busberth.errors import ArgumentError, BusBerthError, InputError
from sumo_busberth.inputs import arguments
from sumo_busberth.inputs.arguments import PathLike, Policy
from sumo_busberth.inputs.config import Config, load_settings, read_tables
from sumo_busberth.inputs.idle_settings import idle_settings
from sumo_busberth.inputs.suggest import nearest, some_of
from sumo_busberth.inputs.toml_file import TomlFile
from sumo_busberth.ranges import Range
from sumo_busberth.report import design as report
from sumo_busberth.scenarios.bundled import STOP
from sumo_busberth.scenarios.changes.names import lines_named, stops_named
from sumo_busberth.scenarios.elements import sumo_id
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.plan import BusType, Plan, Stop
from sumo_busberth.scenarios.sources.feed.tables import Directory
from sumo_busberth.scenarios.sources.paper import plan_of_stop
from sumo_busberth.scenarios.stop_lines import plan_of_lines, random_buses, read_stop_lines
from sumo_busberth.scenarios.writer import as_built, write_scenario
from sumo_busberth.scheduling.problem import Layout
from sumo_busberth.studies.changed import plan_of
from sumo_busberth.studies.design.answer import Answer
from sumo_busberth.studies.design.brief import (
    BASELINES,
    CONTROL,
    DELAY,
    FAILURES,
    MAX_BERTHS,
    Brief,
    Lines,
    check_possible,
)
from sumo_busberth.studies.design.search import designed, scenario_files
from sumo_busberth.studies.fingerprint import as_json
from sumo_busberth.studies.progress import Progress
from sumo_busberth.studies.rounds import Effort
from sumo_busberth.studies.runner import Resources, failure_of
from sumo_busberth.studies.scenario_files import ScenarioFiles, check_priority, has_signals
from sumo_busberth.studies.seeds import about
from sumo_busberth.studies.store import MANIFEST

if TYPE_CHECKING:
    from pandas import DataFrame

CONCLUSION = "design.txt"


@dataclass(frozen=True, repr=False)
class StopDesign:
    """The delay and the capacity of each layout, number of berths and policy."""

    folder: Path
    conclusion: str
    """The smallest stop that meets the limit, and the doubts about it."""
    notes: Sequence[str] = ()
    answer: Answer | None = None
    """The search itself. A design that was loaded from a folder has only its tables."""

    def table(self, name: str = "design") -> "DataFrame":
        """`design` has a row for each stop and policy, and `runs` one for each run."""
        import pandas as pd

        return pd.read_csv(self.folder / f"{arguments.choice('table', name, ('design', 'runs'))}.csv")

    @staticmethod
    def columns(name: str = "design") -> "DataFrame":
        """The unit and the meaning of each column of a table."""
        return columns(name)

    def plots(self) -> dict[str, Figure]:
        if self.answer is None:
            raise BusBerthError(
                f"the plot is {self.folder / 'design.svg'}; to draw it again, repeat the design"
            )
        return notebook.displayable({"design": report.draw_design(self.answer)})

    def __repr__(self) -> str:
        return "\n".join([self.conclusion or f"Design in {self.folder}", *self.notes])

    def _repr_html_(self) -> str:
        if self.answer is None:
            return notebook.paragraphs([self.conclusion, *self.notes]) + self.table().to_html()
        reasons = [] if self.answer.failures else report.reasons(self.answer)
        said = notebook.paragraphs([self.conclusion, *reasons, *self.notes])
        return said + notebook.table(*report.every_option(self.answer).texts)


def stored_design(folder: Path) -> StopDesign:
    said = folder / CONCLUSION
    return StopDesign(folder, said.read_text(encoding="utf-8").strip() if said.is_file() else "")


USUAL_DELAY, DELAYS, FAILURE_RATES = 30.0, (5, 120), Range(0.01, 0.5)
"""The delays are seconds. Less is lost in measuring, and queues that cost more outlast a run."""
SEEDS, QUICK_SEEDS, FEWEST_SEEDS = 16, 5, 3
STREET = ("passing_lane", "cars_per_hour", "bus_length", "speed_limit")


def _limits(max_delay: object, max_failure_rate: Any) -> dict[str, float]:
    limits = {}
    if max_delay is not None or max_failure_rate is None:
        limits[DELAY] = arguments.seconds(
            "max_delay", USUAL_DELAY if max_delay is None else max_delay, *DELAYS
        )
    if max_failure_rate is not None:
        if fault := FAILURE_RATES.fault(max_failure_rate):
            raise ArgumentError("max_failure_rate", f"is a share, such as 0.15 for 15%, and {fault}")
        limits[FAILURES] = float(max_failure_rate)
    return limits


def _berths(given: object) -> tuple[int, ...]:
    counts = arguments.several(given)
    if not all(count in range(1, MAX_BERTHS + 1) for count in counts):
        raise ArgumentError("berths", f"takes numbers from 1 to {MAX_BERTHS}")
    return tuple(sorted(set(map(int, counts))))


def _settings(file: TomlFile, policy: Policy | None, table: Lines) -> dict[Conditions, Settings]:
    """What the user states holds under both conditions."""
    settings = {
        name: load_settings(
            file if name == "street" else replace(file, text=""),  # Any code in it is announced once.
            {"control": {"conditions": name}},
            {"control": {"solver": "dp"}},
        )
        for name in CONTROL
    }
    stated = settings["street"]
    ours = arguments.portable(stated.control.policy if policy is None else arguments.policy(policy))
    if ours in BASELINES:
        raise InputError(f"design runs {ours} anyway; `policy` names the control to set beside it")
    if any(table or stop.berths or stop.layout for stop in stated.stops.values()):
        raise file.error(["stops"], "design builds its own stops; use --berths and --layouts")
    names = [line.name for line in table]
    for name in stated.lines if table else ():
        if name not in names:
            raise file.error(["lines", name], f"the table has no such line.{nearest(name, names)}")
    lines = {sumo_id(name): line for name, line in stated.lines.items()}
    return {name: replace(one, lines=lines).with_policy(ours) for name, one in settings.items()}


def _scenario_stop(scenario: ScenarioLike, stop: object) -> tuple[ScenarioFiles, Plan, Stop]:
    sumo_args = scenario_spec(scenario, (), ()).sumo_args
    if (ours := about(sumo_args)) is None:
        raise InputError(
            "design rebuilds the stop, so it needs a scenario that `import` or `generate` wrote, with its "
            "scenario.json beside it. For any other stop, give a table of its lines."
        )
    plan = as_built(plan_of(ScenarioFiles.find(sumo_args, ())))
    called = dict.fromkeys(call.stop for trip in plan.trips for call in trip.stops)
    studied = [street.stop for street in plan.streets] or list(called)
    ids = list(arguments.ids("stop", stop)) or studied
    if len(ids) != 1:
        raise ArgumentError("stop", f"must name the one stop to design, among the {some_of('stop', ids, 8)}")
    source_ids = {new: old for old, new in ours.stop_ids.items()}
    word = source_ids.get(ids[0], ids[0])
    named = Directory("stop", {stop: plan.stop_names[stop] for stop in studied}).matches(word)
    chosen = stops_named(plan, lines_named(plan, ()), "stop", named if len(named) == 1 else [word])[0]
    files = scenario_files(ours.config, plan, ours.stop_ids.get(chosen, chosen))
    return files, plan, next(one for one in plan.stops if one.id == chosen)


def _table_stop(
    table: Lines, params: ScenarioParams, quick: bool, folder: Path
) -> tuple[ScenarioFiles, Plan, Stop]:
    check_possible(table)
    buses, street = random_buses(table, 40 if quick else 100), plan_of_stop(params).streets[0]
    plan = plan_of_lines(buses, street, BusType(params.bus_length), 1.0 if quick else params.step_length)
    return scenario_files(write_scenario(plan, folder).config, plan, STOP), plan, plan.stops[0]


def _answered_by_release(folder: Path, brief: Brief, params: ScenarioParams) -> bool:
    """Whether version 0.2.0 or earlier answered this question there. Its runs cannot be taken over."""
    try:
        stored = json.loads((folder / MANIFEST).read_bytes())["study"]
        street = {name: stored["stop"][name] for name in STREET}
        theirs = [stored[key] for key in ("lines", "limit", "layouts", "berths")]
        theirs += [street, stored["effort"]["spare_berths"] == 0, stored["settings"]["control"]["policy"]]
    except (OSError, ValueError, KeyError, TypeError):
        return False
    street = {name: asdict(params)[name] for name in STREET}
    ours = [brief.table, *brief.limits.values(), brief.layouts, brief.berths, street, brief.quick]
    return bool(theirs == as_json([*ours, brief.policy("street")])) and (folder / "design.csv").is_file()


def design(
    lines: object = None,
    out: PathLike | None = None,
    *,
    scenario: ScenarioLike = None,
    stop: str | None = None,
    max_delay: float | None = None,
    max_failure_rate: float | None = None,
    quick: bool = False,
    seeds: int | None = None,
    layouts: Iterable[str] | None = None,
    berths: Iterable[int] | None = None,
    policy: Policy | None = None,
    config: Config | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    update: bool = False,
    sumo_binary: PathLike | None = None,
    progress: Progress | None = None,
    **street: Any,
) -> StopDesign:
    """Finds the smallest stop that meets the limits, and whether control saves a berth.

    Give a `scenario` that `import_feed` or `generate` wrote, with its `stop` if it studies several. Or give
    `lines`, as a CSV file, a DataFrame or a list of dictionaries; `street` then takes `passing_lane`,
    `cars_per_hour`, `bus_length` and `speed_limit`. The first argument may be a scenario too.

    `max_delay` limits the mean delay in seconds, and `max_failure_rate` the share of buses that find the stop
    full. Without either, the limit is 30 s. The winners are confirmed on `seeds` seeds. The other arguments
    are those of `batch`.
    """
    resources, limits = Resources.checked(workers, scheduler), _limits(max_delay, max_failure_rate)
    usual = QUICK_SEEDS if quick else SEEDS
    effort = Effort(
        arguments.whole_number("seeds", usual if seeds is None else seeds, FEWEST_SEEDS, MAX_SEEDS)
    )
    wanted = [arguments.choice("layout", one, get_args(Layout)) for one in arguments.several(layouts)]
    tried = tuple(layout for layout in get_args(Layout) if not wanted or layout in wanted)
    street = {arguments.choice("argument", name, STREET): value for name, value in street.items()}
    sizes, params, file = _berths(berths), arguments.record(ScenarioParams, street), read_tables(config)
    folder = None if out is None else arguments.path("out", out)
    is_path = isinstance(lines, str | os.PathLike) and (path := arguments.path("lines", lines))
    if scenario is None and is_path and (path.suffix == ".sumocfg" or os.path.isdir(path)):  # noqa: PTH112
        lines, scenario = None, path
    if (lines is None) == (scenario is None):
        raise InputError(
            "design takes either a scenario, as in -c stop/scenario.sumocfg, or a table of lines"
        )
    if scenario is None and stop is not None:
        raise ArgumentError("stop", "names a stop of a scenario, and a table of lines has only one")
    for name in (name for name, value in street.items() if value is not None and scenario is not None):
        raise ArgumentError(name, "is for a table of lines; a scenario has it from `import` or `generate`")
    with table_paths(lines=lines) as tables:
        table = read_stop_lines(tables["lines"]) if tables else ()
    settings = _settings(file, policy, table)
    notes = idle_settings(file.data, [settings["street"], settings["street"].with_policy("fixed")])
    with (
        install.using_binary(sumo_binary),
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
    ):
        source = _table_stop(table, params, quick, Path(scratch)) if table else _scenario_stop(scenario, stop)
        brief = Brief(*source, table, limits, settings, tried, sizes, effort, bool(quick))
        check_priority([settings["street"].control.priority], lambda: has_signals(brief.scenario.sumo_args))
        if folder and not update and config is None and _answered_by_release(folder, brief, params):
            note = "An earlier version computed this answer. --update repeats the study, and keeps it."
            return replace(stored_design(folder), notes=[note])
        with designed(brief, folder, resources, progress, bool(update)) as answer:
            folder, said = answer.store.folder, "" if answer.failures else report.conclusion(answer)
            report.write_design(answer, tables["lines"].name if table else "", folder)
            (folder / CONCLUSION).write_text(said + "\n", encoding="utf-8")
            result = StopDesign(folder, said, [*report.warnings(answer), *notes], answer)
    if error := failure_of(answer.failures, answer.store):
        error.result = result
        raise error
    return result
