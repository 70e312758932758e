"""The self-contained HTML report of `design`."""

import json
from pathlib import Path

from sumo_busberth.report.design import wording
from sumo_busberth.report.design.plot import draw_design
from sumo_busberth.report.origin import origin
from sumo_busberth.report.pages import write_page
from sumo_busberth.report.plots.style import data_uri, svg
from sumo_busberth.scenarios.stop_lines import busy_berths
from sumo_busberth.studies.design.answer import Answer


def write_design_report(answer: Answer, table_name: str, folder: Path) -> None:
    """Writes report.html, and its picture as design.svg."""
    sizes = sorted({option.berths for option in answer.curves} - {1})
    picture = svg(draw_design(answer))
    (folder / "design.svg").write_bytes(picture)
    write_page(
        "design.html",
        folder / "report.html",
        answer=answer,
        brief=answer.brief,
        table_name=table_name,
        words=wording,
        plans={size: answer.brief.fixed_plan(size) for size in sizes},
        busy=busy_berths(answer.brief.lines),
        picture=data_uri(picture),
        origin=origin(answer.store),
        question=json.dumps(answer.store.question, indent=2, ensure_ascii=False),
    )
