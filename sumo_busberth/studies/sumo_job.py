"""One SUMO run of a study."""

import atexit
import shutil
import tempfile
from contextlib import ExitStack
from dataclasses import asdict, dataclass, fields, is_dataclass, replace
from pathlib import Path
from typing import Any

from sumo_busberth.control.policies.user_policy import code_digests
from sumo_busberth.control.settings import (
    BASELINE_RULES,
    ControlSettings,
    HoldingSettings,
    RunPolicy,
    Settings,
    SignalSettings,
    UncertaintySettings,
)
from sumo_busberth.cosim.spec import RunSpec
from sumo_busberth.inputs.changes import Changes
from sumo_busberth.results.files import write_run
from sumo_busberth.results.measures import summarise
from sumo_busberth.results.queues import entries
from sumo_busberth.scenarios.bundled import STOP
from sumo_busberth.scenarios.generate import generate, with_seed
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.sources.tables.plan import CorridorSpec
from sumo_busberth.scenarios.sources.tables.reading import Tables
from sumo_busberth.studies.changed import (
    AnyScenario,
    change_made,
    changed_spec,
    own_streets,
    without_removed_stops,
)
from sumo_busberth.studies.fingerprint import digest
from sumo_busberth.studies.progress import clock_to
from sumo_busberth.studies.scenario_files import ScenarioFiles, has_signals
from sumo_busberth.studies.seeds import (
    NEW_DEMAND,
    Seeding,
    add_origin,
    counted_to,
    drawn_for,
    with_outputs_in,
)
from sumo_busberth.studies.store import Outcome
from sumo_busberth.studies.tidy import ChangeMade, ListedCall, stop_journeys
from sumo_busberth.studies.worker import end_of_heartbeats, heartbeat

_ALWAYS = ("layout", "signal", "offset", "through")
"""The optional columns that the first digests of a corridor's tables held."""


def _values(item: Any) -> object:
    if isinstance(item, tuple):
        return list(map(_values, item))
    if not is_dataclass(item):
        return item
    stated = (
        column.name
        for column in fields(item)
        if column.name in _ALWAYS or getattr(item, column.name) != column.default
    )
    return {name: _values(getattr(item, name)) for name in stated}


def tables_digest(tables: Tables) -> str:
    """A column that a later release adds counts only where it is used, so stored studies stay valid."""
    if not any(any(counts.boarding + counts.alighting) for counts in tables.any_line):
        tables = Tables(tables.stops, tables.lines)
    return digest(_values(tables))


def describe_scenario(scenario: AnyScenario) -> dict[str, Any]:
    """Under the name of its table in a study. A corridor's tables count by their values."""
    if isinstance(scenario, ScenarioFiles):
        return {"sumo": scenario.describe()}
    if isinstance(scenario, CorridorSpec):
        return {"corridor": asdict(scenario.params) | {"tables": tables_digest(scenario.tables)}}
    return {"scenario": asdict(scenario)}


def settings_under(settings: Settings, policy: RunPolicy) -> Settings:
    """Plain SUMO drops the settings that only a controller reads, so cases can share its runs."""
    control = replace(settings.control, policy=policy)
    if policy == "none":
        control = replace(control, solver=ControlSettings.solver, mip_backend=ControlSettings.mip_backend)
    if policy == "none" and control.priority == "none":
        settings = replace(settings, uncertainty=UncertaintySettings(), signals=SignalSettings())
    holding, usual = settings.holding, HoldingSettings()
    if policy != "holding":
        holding = replace(holding, headway_share=usual.headway_share, reach=usual.reach)
    if policy not in BASELINE_RULES:
        holding = replace(holding, gain=None, slack=None, rule_reach=None)
    if policy == "none":
        holding, settings = usual, replace(settings, service=replace(settings.service, timetable="keep"))
    return replace(settings, control=control, holding=holding)


def seeding_of(scenario: AnyScenario) -> Seeding:
    return scenario.varies if isinstance(scenario, ScenarioFiles) else Seeding(True, NEW_DEMAND)


def signals_in(scenario: AnyScenario) -> bool:
    if isinstance(scenario, ScenarioFiles):
        return has_signals(scenario.sumo_args)
    return isinstance(scenario, CorridorSpec) and any(stop.signal != "none" for stop in scenario.tables.stops)


class _LastSeed:
    """The files of the seed that this process ran last. The next policy runs on the same ones."""

    def __init__(self) -> None:
        self._files = ExitStack()
        self._drawn: tuple[object, RunSpec, ChangeMade | None] | None = None
        atexit.register(self._files.close)

    def of(self, job: "SumoJob") -> tuple[RunSpec, ChangeMade | None]:
        key = job.scenario, job.seed, job.changes, job.changes and job.streets
        if self._drawn is None or self._drawn[0] != key:
            self._drawn = None
            self._files.close()
            self._drawn = key, *self._draw(job)
        return self._drawn[1:]

    def _today(self, scenario: AnyScenario, seed: int | None) -> RunSpec:
        if isinstance(scenario, ScenarioFiles):
            return RunSpec(scenario.sumo_args, scenario.stops, seed=seed)
        folder = Path(self._files.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        stops = (STOP,) if isinstance(scenario, ScenarioParams) else ()
        return RunSpec(("-c", str(generate(scenario, folder))), stops, seed=seed)

    def _draw(self, job: "SumoJob") -> tuple[RunSpec, ChangeMade | None]:
        scenario, changes, redraws = job.scenario, job.changes, seeding_of(job.scenario).redraws
        spec = today = self._today(scenario, job.seed)
        if changes and changes.changes_service:
            any_seed = scenario if isinstance(scenario, ScenarioFiles) else with_seed(scenario, 0)
            name = digest([describe_scenario(any_seed), changes.to_toml()])
            spec = changed_spec(today, changes, (job.streets or own_streets()) / name, redraws)
        change = change_made(changes, today, spec) if changes else None
        return self._files.enter_context(drawn_for(spec, redraws)), change


_last_seed = _LastSeed()


@dataclass(frozen=True)
class SumoJob:
    scenario: AnyScenario
    settings: Settings
    seed: int | None
    """None keeps the scenario's own."""
    keep_files: bool
    arm: str = ""
    """The run's name in a comparison."""
    notes: tuple[str, ...] = ()
    returns_result: bool = False
    """Whether the whole result goes back to the caller, and not only its figures."""
    tracks: bool = False
    """Whether to keep the trajectories that a plot needs."""
    changes: Changes | None = None
    """What is changed in the scenario. Its control is that of `settings`."""
    streets: Path | None = None
    """The folder in which the workers of one machine share the changed scenarios."""
    lists_calls: bool = False

    @classmethod
    def of(cls, scenario: AnyScenario, settings: Settings, seed: int | None, keep_files: bool) -> "SumoJob":
        if seed is not None and not isinstance(scenario, ScenarioFiles):
            scenario = with_seed(scenario, seed)
        return cls(scenario, settings_under(settings, settings.control.policy), seed, keep_files)

    def describe(self) -> dict[str, Any]:
        scenario = describe_scenario(self.scenario) | code_digests([self.settings.control.policy])
        scenario |= {"changes": f"version = 1\n{self.changes.to_toml()}"} if self.changes else {}
        return scenario | asdict(self.settings) | {"seed": self.seed, "keep_files": self.keep_files}

    def execute(self, folder: Path) -> Outcome:
        from sumo_busberth.cosim import runner  # Only a worker process needs it.

        files = self.scenario if isinstance(self.scenario, ScenarioFiles) else None
        varies, (drawn, change) = seeding_of(self.scenario), _last_seed.of(self)
        log = folder / "sumo.log" if self.keep_files else None
        spec = replace(drawn, settings=self.settings, tracks=self.tracks, quiet=True, log=log)
        spec = without_removed_stops(spec) if change and change["removed"] else spec
        folder.mkdir()
        # SUMO writes elsewhere first, since it would expand the word TIME in the name of the user's folder.
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            outputs = Path(scratch, "sumo")
            clock = clock_to(heartbeat, counted_to(spec.sumo_args))
            result = runner.run(with_outputs_in(outputs, spec, varies), clock)
            end_of_heartbeats()
            if self.keep_files and any(outputs.glob("*")):
                shutil.move(outputs, folder)
        add_origin(result, replace(spec, sumo_args=files.sumo_args) if files else spec, varies)
        result.arm, result.notes = self.arm, [*result.notes, *self.notes]
        if change:
            control = f"{result.policy}+{result.priority}".removesuffix("+none")
            change = result.provenance["change"] = change | {"control": control * (control != "none")}
        if files:
            files.check_unchanged()
        summary = write_run(result, folder) if self.keep_files else summarise(result)
        status, whole = "partial" if result.partial else "ok", result if self.returns_result else None
        by_stop = stop_journeys(summary["stops"]), summary["stop_users"]
        calls = [
            ListedCall(visit.line, visit.arrival, visit.service_end - visit.arrival, waiting)
            for visit, _, waiting in (entries(result.visits, result.stops) if self.lists_calls else ())
            if visit.arrival is not None and visit.service_end is not None
        ]
        figures = summary["figures"]
        return Outcome(status, result.partial, figures, result.notes, whole, *by_stop, change, calls)
