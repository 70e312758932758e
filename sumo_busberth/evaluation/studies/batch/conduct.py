"""Carries out a study, and writes its tables."""

from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Any

from sumo_busberth.control.policies.own import code_digests
from sumo_busberth.errors import InputError
from sumo_busberth.evaluation.studies.arms import arms
from sumo_busberth.evaluation.studies.batch.study import Case, Study
from sumo_busberth.evaluation.studies.running import Entry, Progress, Resources, complete
from sumo_busberth.evaluation.tidy import Factors, Row, write_differences, write_runs
from sumo_busberth.execution.defaults import defaults_of
from sumo_busberth.execution.fingerprint import digest, software
from sumo_busberth.execution.own_scenario import OwnScenario
from sumo_busberth.execution.store import Store, open_store
from sumo_busberth.execution.sumo_job import Scenario, SumoJob
from sumo_busberth.scenarios.corridor.generate import Corridor
from sumo_busberth.scenarios.corridor.tables import read_tables
from sumo_busberth.scenarios.parameters import ScenarioParams


@dataclass(frozen=True)
class StudyResult:
    study: Study
    rows: list[Row]
    store: Store


def _scenarios(study: Study) -> dict[Factors, Scenario]:
    """Reads each input file once, before anything runs."""
    find, tables = cache(OwnScenario.find), cache(read_tables)

    def scenario(case: Case) -> Scenario:
        try:
            if case.sumo and case.sumo.config:
                return find(case.sumo.config, case.sumo.options, case.sumo.stops)
            if case.corridor:
                return Corridor(tables(*case.corridor.tables.values()), case.corridor.params)
        except InputError as error:
            raise study.file.error(["corridor" if case.corridor else "sumo"], str(error)) from None
        return case.scenario

    return {factors: scenario(case) for factors, case in study.cases.items()}


def _question(study: Study, scenarios: dict[Factors, Scenario]) -> dict[str, Any]:
    """All that settles the results. Comments, layout and the timeout do not."""
    first, case = next(iter(study.cases.items()))
    columns = zip(*([value for _, value in factors] for factors in study.cases), strict=True)
    generated = scenarios[first]
    tables = dict.fromkeys(own.tables for own in scenarios.values() if isinstance(own, Corridor))
    return {
        "policies": study.policies,
        "seeds": study.seeds,
        "keep_files": study.keep_files,
        "grid": {name: list(dict.fromkeys(values)) for (name, _), values in zip(first, columns, strict=True)},
        "scenario": asdict(generated) if isinstance(generated, ScenarioParams) else None,
        "corridor": asdict(generated.params) | {"tables": [digest(asdict(own)) for own in tables]}
        if isinstance(generated, Corridor)
        else None,
        "sumo": {own.config: own.describe() for own in scenarios.values() if isinstance(own, OwnScenario)},
        **asdict(case.settings),
        **code_digests(study.policies),
        "software": software(),
    }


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
        for arm in arms(study.policies, [case.control.priority])
    ]
    question = _question(study, scenarios)
    with open_store(folder, question, update, defaults_of(next(iter(study.cases.values())))) as store:
        rows = complete(entries, store, resources, study.timeout, progress)
        write_runs(rows, folder / "runs.csv")
        write_differences(rows, folder / "differences.csv")
    return StudyResult(study, rows, store)
