"""Fills the HTML templates. Everything is escaped, and a page refers to no other file."""

from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from sumo_busberth.report import leading, wording
from sumo_busberth.report.plots.style import data_uri
from sumo_busberth.results.measures import MEASURES
from sumo_busberth.version import __version__


def write_page(template: str, path: Path, **content: object) -> None:
    environment = Environment(
        loader=PackageLoader("sumo_busberth.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(leading=leading, wording=wording, measures=MEASURES, version=__version__)
    environment.filters["data_uri"] = data_uri
    path.write_text(environment.get_template(template).render(content), encoding="utf-8", errors="replace")
