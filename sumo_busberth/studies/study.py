"""Carries out a study, and writes its tables."""

from dataclasses import asdict, dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from sumo_busberth.control.policies.user_policy import code_digests
from sumo_busberth.errors import InputError
from sumo_busberth.inputs.idle_settings import idle_settings
from sumo_busberth.inputs.toml_file import fold, leaves
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.sources.tables import wording
from sumo_busberth.scenarios.sources.tables.plan import CorridorSpec
from sumo_busberth.scenarios.sources.tables.reading import read_tables
from sumo_busberth.studies.arms import arms
from sumo_busberth.studies.assumptions import assumptions
from sumo_busberth.studies.defaults import defaults_of
from sumo_busberth.studies.fingerprint import software
from sumo_busberth.studies.runner import Entry, Progress, Resources, complete
from sumo_busberth.studies.scenario_files import OwnScenario
from sumo_busberth.studies.seeds import NEW_DEMAND
from sumo_busberth.studies.store import Store, open_store
from sumo_busberth.studies.study_file import Case, Study
from sumo_busberth.studies.sumo_job import Scenario, SumoJob, tables_digest
from sumo_busberth.studies.tidy import Factors, Row, write_differences, write_runs


@dataclass(frozen=True)
class StudyResult:
    study: Study
    rows: list[Row]
    store: Store
    assumed: dict[Factors, str]
    """For each case, its conditions and what its seeds vary."""


def _scenarios(study: Study) -> dict[Factors, Scenario]:
    """Reads each input file once, before anything runs."""
    find, tables = cache(OwnScenario.find), cache(read_tables)

    def scenario(case: Case) -> Scenario:
        try:
            if case.sumo and case.sumo.config:
                return find(case.sumo.config, case.sumo.options, case.sumo.stops, case.sumo.keep_demand)
            if case.corridor:
                return CorridorSpec(tables(*case.corridor.tables.values()), case.corridor.params)
        except InputError as error:
            raise study.file.error(["corridor" if case.corridor else "sumo"], str(error)) from None
        return case.scenario

    return {factors: scenario(case) for factors, case in study.cases.items()}


def _question(study: Study, scenarios: dict[Factors, Scenario]) -> dict[str, Any]:
    """All that settles the results. Comments, layout and the timeout do not."""
    first, case = next(iter(study.cases.items()))
    columns = zip(*([value for _, value in factors] for factors in study.cases), strict=True)
    generated = scenarios[first]
    tables = dict.fromkeys(own.tables for own in scenarios.values() if isinstance(own, CorridorSpec))
    return {
        "policies": study.policies,
        "seeds": study.seeds,
        "keep_files": study.keep_files,
        "grid": {name: list(dict.fromkeys(values)) for (name, _), values in zip(first, columns, strict=True)},
        "scenario": asdict(generated) if isinstance(generated, ScenarioParams) else None,
        "corridor": asdict(generated.params) | {"tables": list(map(tables_digest, tables))}
        if isinstance(generated, CorridorSpec)
        else None,
        "sumo": {own.config: own.describe() for own in scenarios.values() if isinstance(own, OwnScenario)},
        **asdict(case.settings),
        **code_digests(study.policies),
        "software": software(),
    }


def _idle_settings(study: Study) -> list[str]:
    cases = study.cases.values()
    runs = [arm.applied_to(c.settings) for c in cases for arm in arms(study.named, [c.control.priority])]
    chosen = [case.sumo.stops if case.sumo else () for case in cases]
    stops = [stop for own in chosen for stop in own] if all(chosen) else []
    return [note for tables in study.given for note in idle_settings(tables, runs, stops)]


def _corridor_notes(study: Study, scenario: Scenario) -> list[str]:
    """On the parameters and columns that have no effect. Raises InputError for a service that cannot run."""
    if not isinstance(scenario, CorridorSpec):
        return []
    keys = (path for tables in study.given for path, _ in leaves(tables))
    given = dict.fromkeys(fold(path[-1]) for path in keys if fold(path[0]) == "corridor")
    try:
        return list(wording.notes(scenario.tables, scenario.service(), scenario.params, given))
    except InputError as error:
        raise study.file.error(["corridor"], str(error)) from None


def conduct(
    study: Study, folder: Path, resources: Resources, update: bool, progress: Progress
) -> StudyResult:
    """Resumes in `folder` if it holds part of the same study."""
    scenarios = _scenarios(study)
    entries = [
        Entry(
            factors,
            arm.name,
            seed,
            SumoJob.of(scenarios[factors], arm.applied_to(case.settings), arm.policy, seed, study.keep_files),
        )
        for factors, case in study.cases.items()
        for seed in study.seeds
        for arm in arms(study.named, [case.control.priority])
    ]
    idle, notes = _idle_settings(study), {one: _corridor_notes(study, one) for one in set(scenarios.values())}
    question = _question(study, scenarios)
    with open_store(folder, question, update, defaults_of(next(iter(study.cases.values())))) as store:
        rows = complete(entries, store, resources, study.timeout, progress)
        rows = [replace(row, notes=[*row.notes, *idle, *notes[scenarios[row.factors]]]) for row in rows]
        write_runs(rows, folder / "runs.csv")
        write_differences(rows, folder / "differences.csv")
    assumed = {
        factors: assumptions(
            asdict(study.cases[factors].settings),
            scenario.varies.sentence if isinstance(scenario, OwnScenario) else NEW_DEMAND,
            len(study.seeds),
        )
        for factors, scenario in scenarios.items()
    }
    return StudyResult(study, rows, store, assumed)
