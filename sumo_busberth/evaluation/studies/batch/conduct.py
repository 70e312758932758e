"""Carries out a study, and writes its tables and its report."""

import json
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from sumo_busberth.errors import InputError
from sumo_busberth.evaluation.presentation import wording
from sumo_busberth.evaluation.presentation.pages import write_page
from sumo_busberth.evaluation.studies.batch.fingerprint import software
from sumo_busberth.evaluation.studies.batch.own_scenario import OwnScenario
from sumo_busberth.evaluation.studies.batch.running import Entry, Progress, Resources, complete
from sumo_busberth.evaluation.studies.batch.store import open_store
from sumo_busberth.evaluation.studies.batch.study import Study
from sumo_busberth.evaluation.studies.batch.sumo_job import Scenario, SumoJob
from sumo_busberth.evaluation.tidy import Factors, Row, comparisons, write_differences, write_runs

CASES_IN_REPORT = 200
CASES_DRAWN = 60
NOTES_IN_REPORT = 50


def _scenarios(study: Study) -> dict[Factors, Scenario]:
    find = cache(OwnScenario.find)
    try:
        return {
            factors: find(case.sumo.config, case.sumo.options, case.sumo.stops)
            if case.sumo and case.sumo.config
            else case.scenario
            for factors, case in study.cases.items()
        }
    except InputError as error:
        raise study.file.error(["sumo"], str(error)) from None


def _question(study: Study, scenarios: dict[Factors, Scenario]) -> dict[str, Any]:
    """All that settles the results. Comments, layout and the timeout do not."""
    first, case = next(iter(study.cases.items()))
    columns = zip(*([value for _, value in factors] for factors in study.cases), strict=True)
    generated = scenarios[first]
    return {
        "policies": study.policies,
        "seeds": study.seeds,
        "keep_files": study.keep_files,
        "grid": {name: list(dict.fromkeys(values)) for (name, _), values in zip(first, columns, strict=True)},
        "scenario": None if isinstance(generated, OwnScenario) else asdict(generated),
        "sumo": {own.config: own.describe() for own in scenarios.values() if isinstance(own, OwnScenario)},
        **asdict(case.settings),
        "software": software(),
    }


def _write_report(study: Study, rows: list[Row], question: dict[str, Any], path: Path) -> None:
    from sumo_busberth.evaluation.presentation.plots.changes import draw_changes
    from sumo_busberth.evaluation.presentation.plots.style import data_uri

    cases = {wording.case(factors): comparison for factors, comparison in comparisons(rows).items()}
    drawn = len(study.policies) > 1 and len(cases) <= CASES_DRAWN
    write_page(
        "study.html",
        path,
        study=study,
        runs=len(rows),
        cases=dict(list(cases.items())[:CASES_IN_REPORT]),
        picture=data_uri(draw_changes(cases)) if drawn else "",
        failures=[row for row in rows if row.status != "ok"],
        notes=wording.notes(rows)[:NOTES_IN_REPORT],
        question=json.dumps(question, indent=2, ensure_ascii=False),
    )


def conduct(study: Study, folder: Path, resources: Resources, update: bool, progress: Progress) -> list[Row]:
    """Resumes in `folder` if it holds part of the same study."""
    scenarios = _scenarios(study)
    entries = [
        Entry(
            factors,
            policy,
            seed,
            SumoJob.of(scenarios[factors], case.settings, policy, seed, study.keep_files),
        )
        for factors, case in study.cases.items()
        for seed in study.seeds
        for policy in study.policies
    ]
    question = _question(study, scenarios)
    with open_store(folder, question, update) as store:
        rows = complete(entries, store, resources, study.timeout, progress)
        write_runs(rows, folder / "runs.csv")
        write_differences(rows, folder / "differences.csv")
        _write_report(study, rows, question, folder / "report.html")
    return rows
