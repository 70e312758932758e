"""The self-contained HTML report of `batch`."""

import json
from pathlib import Path

from sumo_busberth.report import wording
from sumo_busberth.report.origin import origin
from sumo_busberth.report.pages import write_page
from sumo_busberth.report.plots.changes import draw_changes
from sumo_busberth.report.plots.style import data_uri
from sumo_busberth.studies.study import StudyResult
from sumo_busberth.studies.tidy import comparisons

CASES_IN_REPORT = 200
CASES_DRAWN = 60
NOTES_IN_REPORT = 50


def write_study_report(result: StudyResult, path: Path) -> None:
    study, rows = result.study, result.rows
    cases = {wording.case(factors): comparison for factors, comparison in comparisons(rows).items()}
    drawn = len(study.policies) > 1 and len(cases) <= CASES_DRAWN
    write_page(
        "study.html",
        path,
        study=study,
        rows=rows,
        cases=dict(list(cases.items())[:CASES_IN_REPORT]),
        assumed={wording.case(factors): result.assumed.get(factors, "") for factors in comparisons(rows)},
        picture=data_uri(draw_changes(cases)) if drawn else "",
        failures=[row for row in rows if row.status != "ok"],
        notes=wording.notes(rows)[:NOTES_IN_REPORT],
        origin=origin(result.store),
        question=json.dumps(result.store.question, indent=2, ensure_ascii=False),
    )
