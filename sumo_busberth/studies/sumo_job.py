"""One SUMO run of a study."""

import tempfile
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
from sumo_busberth.errors import BusBerthError
from sumo_busberth.results.files import write_run
from sumo_busberth.results.measures import run_figures
from sumo_busberth.scenarios.bundled import STOP
from sumo_busberth.scenarios.generate import generate
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.sources.tables.plan import CorridorSpec
from sumo_busberth.scenarios.sources.tables.reading import Tables
from sumo_busberth.studies.fingerprint import digest
from sumo_busberth.studies.jobs import Outcome
from sumo_busberth.studies.scenario_files import OwnScenario
from sumo_busberth.studies.seeds import NEW_DEMAND, Seeding, simulate

Scenario = ScenarioParams | CorridorSpec | OwnScenario
_ALWAYS = ("layout", "signal", "offset", "through")
"""The optional columns that the first digests of a corridor's tables held."""


def _values(item: Any) -> object:
    if isinstance(item, tuple):
        return list(map(_values, item))
    if not is_dataclass(item):
        return item
    stated = (
        own.name for own in fields(item) if own.name in _ALWAYS or getattr(item, own.name) != own.default
    )
    return {name: _values(getattr(item, name)) for name in stated}


def tables_digest(tables: Tables) -> str:
    """A column that a later release adds counts only where it is used, so stored studies stay valid."""
    if not any(any(counts.boarding + counts.alighting) for counts in tables.any_line):
        tables = Tables(tables.stops, tables.lines)
    return digest(_values(tables))


def _describe(scenario: Scenario) -> dict[str, Any]:
    """Under the name of its table in a study. A corridor's tables count by their values."""
    if isinstance(scenario, OwnScenario):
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


@dataclass(frozen=True)
class SumoJob:
    scenario: Scenario
    settings: Settings
    seed: int
    keep_files: bool

    @classmethod
    def of(
        cls, scenario: Scenario, settings: Settings, policy: RunPolicy, seed: int, keep_files: bool
    ) -> "SumoJob":
        if isinstance(scenario, ScenarioParams):
            scenario = replace(scenario, seed=seed)
        elif isinstance(scenario, CorridorSpec):
            scenario = replace(scenario, params=replace(scenario.params, seed=seed))
        return cls(scenario, settings_under(settings, policy), seed, keep_files)

    def describe(self) -> dict[str, Any]:
        scenario = _describe(self.scenario) | code_digests([self.settings.control.policy])
        return scenario | asdict(self.settings) | {"seed": self.seed, "keep_files": self.keep_files}

    def execute(self) -> Outcome:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            out = Path(scratch, "out")
            out.mkdir()
            varies, outputs = Seeding(False, NEW_DEMAND), None  # what is generated here has its seed already
            if isinstance(self.scenario, OwnScenario):
                arguments, stops = self.scenario.sumo_args(), self.scenario.stops
                varies, outputs = self.scenario.varies, out / "sumo"
            elif isinstance(self.scenario, CorridorSpec):
                arguments, stops = ("-c", str(generate(self.scenario, Path(scratch)))), ()
            else:
                arguments, stops = ("-c", str(generate(self.scenario, Path(scratch)))), (STOP,)
            spec = RunSpec(arguments, stops, self.settings, self.seed, tracks=False, quiet=True)
            result = simulate(replace(spec, log=out / "sumo.log"), varies, outputs=outputs)
            if result.partial:
                raise BusBerthError(f"the run ended at {result.end:g} s: {result.partial}")
            if isinstance(self.scenario, OwnScenario):
                self.scenario.check_unchanged()
            files = {}
            if self.keep_files:
                write_run(result, out)
                files = {p.relative_to(out).as_posix(): p.read_bytes() for p in out.rglob("*") if p.is_file()}
        return Outcome("ok", figures=run_figures(result), notes=result.notes, files=files)
