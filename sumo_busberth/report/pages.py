"""The HTML pages of `run`, `compare` and `batch`. All text is escaped, and a page needs no other file."""

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from sumo_busberth.inputs.fields import clock
from sumo_busberth.report import tables, wording
from sumo_busberth.report.answer import Findings, warnings_of
from sumo_busberth.report.pictures import Pictures
from sumo_busberth.report.plots.changes import draw_changes
from sumo_busberth.report.plots.style import data_uri
from sumo_busberth.results.records import RunResult
from sumo_busberth.studies.tidy import Factors
from sumo_busberth.version import __version__

CASES_IN_REPORT, CASES_DRAWN, NOTES_IN_REPORT = 200, 60, 50
OF_LINES = ("excess_wait", "headway_cv", "trip_time", "buses_needed")
"""The figures that are shown line by line."""


def _prose(text: str) -> Markup:
    """A sentence that is also printed in the terminal, with its `names in backticks` set as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def write_page(template: str, path: Path, **content: object) -> None:
    environment = Environment(
        loader=PackageLoader("sumo_busberth.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(tables=tables, wording=wording, version=__version__)
    environment.filters.update(data_uri=data_uri, prose=_prose)
    path.write_text(environment.get_template(template).render(content), encoding="utf-8", errors="replace")


def _events(pictures: Pictures) -> list[tuple[str, str, str, int]]:
    """For each policy, its fallbacks and the buses that it left alone, by cause."""
    events = []
    for policy, summaries in pictures.summaries.items():
        for kind, key in (("Fallbacks", "fallbacks"), ("Left alone", "left_alone")):
            causes = sum((Counter(run.get(key, {})) for run in summaries), Counter[str]())
            events += [(policy, kind, cause, n) for cause, n in causes.most_common() if policy != "none"]
    return events


def write_report(findings: Findings, results: Mapping[str, Sequence[RunResult]], path: Path) -> None:
    """The page of `run` and `compare`. On whole lines with passengers, it is written for a manager."""
    pictures = Pictures(results)
    first, plain = pictures.first, bool(pictures.whole_lines) and findings.measure in tables.JOURNEYS
    scenario, names = wording.scenario_of(first), wording.stop_names(first)
    stops = findings.stops if findings.measure == "door_to_door" else pictures.compared("stops")
    lines = [(pictures.line_names.get(line, line), of) for line, of in pictures.compared("lines").items()]
    worst = [(f"{n}. {names[stop]}", at) for n, (stop, at) in enumerate(pictures.worst_stops.items(), 1)]
    write_page(
        "run.html",
        path,
        findings=findings,
        plain=plain,
        first=first,
        title=scenario.title if scenario and (pictures.whole_lines or scenario.imported) else "",
        assumptions=list(scenario.assumptions if scenario else ()),
        counted=tuple(map(clock, first.counted)) if scenario and scenario.imported else None,
        seeds=list(dict.fromkeys(row.seed for row in findings.rows)),
        whole=bool(pictures.whole_lines),
        line_pictures=pictures.of_lines(),
        stop_pictures=[] if plain else pictures.of_stops(),
        map=pictures.line_map() if plain else None,
        worst=tables.by_part(worst, "wait_time" if pictures.passengers_counted else "excess_wait", plain),
        passengers_counted=pictures.passengers_counted,
        line_tables=[tables.by_part(lines, measure, plain) for measure in OF_LINES if lines[1:]],
        stop_table=tables.by_part(
            [(names.get(s, s), at) for s, at in stops.items()], findings.measure, plain
        ),
        names=names,
        priority=[tables.priority(runs) for runs in results.values()],
        events=_events(pictures),
        provenance={
            policy: json.dumps(run.provenance, indent=2, default=str, ensure_ascii=False)
            for policy, run in pictures.firsts.items()
        },
    )


def write_study_report(
    cases: Mapping[Factors, Findings],
    path: Path,
    name: str,
    origin: str,
    sources: Mapping[str, str],
    assumptions: Sequence[str],
) -> None:
    """The page of `batch`. `sources` are texts to show under their headings, such as the study file."""
    rows = [row for findings in cases.values() for row in findings.rows]
    shown = {wording.case(factors): cases[factors] for factors in list(cases)[:CASES_IN_REPORT]}
    compared = {case: findings.comparison for case, findings in shown.items()}
    drawn = any(comparison.others for comparison in compared.values()) and len(cases) <= CASES_DRAWN
    write_page(
        "study.html",
        path,
        name=name,
        rows=rows,
        cases=shown,
        case_count=len(cases),
        warnings=warnings_of(cases.values()),
        overview=tables.by_part(list(compared.items()), tables.main_measure(*compared.values())),
        picture=draw_changes(compared) if drawn else None,
        notes=wording.notes(rows)[:NOTES_IN_REPORT],
        origin=origin,
        sources=sources,
        assumptions=assumptions,
    )
