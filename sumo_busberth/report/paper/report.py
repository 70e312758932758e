"""Writes the paper's figures, with their data, and the report on its claims."""

from pathlib import Path

from sumo_busberth.report.pages import write_page
from sumo_busberth.report.paper.dynamic_figures import dynamic_figures
from sumo_busberth.report.paper.static_figures import figure_6, figure_7
from sumo_busberth.report.plots.style import data_uri
from sumo_busberth.studies.paper.design import Design
from sumo_busberth.studies.paper.idealised import HORIZON, SPEED_RATIO
from sumo_busberth.studies.paper.reproduce import Reproduction
from sumo_busberth.studies.tidy import write_records


def write_paper_report(found: Reproduction, folder: Path) -> None:
    pictures = [figure_6(found.solved), figure_7(found.solved), *dynamic_figures(found.worlds, found.design)]
    for picture in pictures:
        (folder / f"figure{picture.number}.svg").write_bytes(picture.svg)
        write_records(folder / f"figure{picture.number}.csv", picture.data)
    write_page(
        "paper.html",
        folder / "report.html",
        design=found.design,
        small=found.design.duration < Design.duration,
        claims=found.claims,
        pictures=[(picture, data_uri(picture.svg)) for picture in pictures],
        failures=found.failures,
        software=found.store.question["software"],
        horizon=HORIZON,
        speed_ratio=SPEED_RATIO,
        **found.tables,
    )
