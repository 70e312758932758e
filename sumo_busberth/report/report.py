"""The self-contained HTML report of `run` and `compare`."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from sumo_busberth.inputs.fields import clock
from sumo_busberth.report import priority, wording
from sumo_busberth.report.answer.page import answer_content
from sumo_busberth.report.answer.sentences import best_policy
from sumo_busberth.report.leading import main_measure
from sumo_busberth.report.pages import write_page
from sumo_busberth.report.pictures import (
    corridor_pictures,
    lines_of,
    scenario_of,
    stop_pictures,
)
from sumo_busberth.results.measures import line_figures, run_figures, stop_figures
from sumo_busberth.results.records import RunResult
from sumo_busberth.studies.assumptions import conditions_assumed
from sumo_busberth.studies.tidy import comparisons, row_of


def _totals(runs: Sequence[RunResult]) -> dict[str, Counter[str]]:
    return {
        "Fallbacks": sum((Counter(run.counts.fallbacks) for run in runs), Counter()),
        "Left alone": Counter(v.left_alone for run in runs for v in run.visits if v.left_alone),
    }


def write_report(results: Mapping[str, Sequence[RunResult]], path: Path) -> None:
    """Reports on one result per seed for each policy. The diagrams show each policy's first result.

    A comparison on whole lines with passengers becomes the answer for a manager.
    """
    results = {policy: runs for policy, runs in results.items() if runs}
    everything = [run for runs in results.values() for run in runs]
    rows = [row_of(run) for run in everything]
    firsts = {policy: runs[0] for policy, runs in results.items()}
    comparison, lines, scenario = comparisons(rows)[()], lines_of(results), scenario_of(everything[0])
    best = best_policy(comparison) if lines and main_measure(comparison) == "journey_time" else None
    controlled = firsts[best] if best else next((r for r in everything if r.name != "none"), everything[0])
    seeds, counted = list(dict.fromkeys(run.seed for run in everything)), everything[0].counted
    write_page(
        "answer.html" if best else "run.html",
        path,
        **(
            answer_content(results, comparison, best, scenario.line_names if scenario else {}) if best else {}
        ),
        title=scenario.title if scenario and lines else "",
        assumptions=list(scenario.assumptions if scenario else ()),
        conditions=conditions_assumed(controlled.provenance.get("settings", {})),
        seeds_vary=everything[0].provenance.get("seeds_vary", "") * (len(seeds) > 1),
        counted=tuple(map(clock, counted)) if scenario and scenario.imported and counted else None,
        has_lines=bool(lines),
        comparison=comparison,
        rows=rows,
        sumo=wording.sumo_used(everything[0].provenance),
        partial=[(run, run_figures(run)) for run in everything if run.partial],
        seeds=seeds,
        notes=wording.notes(rows),
        corridors=corridor_pictures(results, lines),
        by_line={policy: line_figures(run) for policy, run in firsts.items()},
        priority=[(priority.title(runs), own) for runs in results.values() if (own := priority.rows(runs))],
        priority_header=priority.HEADER,
        pictures=[] if best else stop_pictures(firsts),
        stops=everything[0].stops,
        by_stop={policy: stop_figures(run) for policy, run in firsts.items()},
        events=[
            (policy, kind, cause, count)
            for policy, runs in results.items()
            for kind, causes in _totals(runs).items()
            for cause, count in causes.most_common()
            if policy != "none"
        ],
        provenance={
            policy: json.dumps(run.provenance, indent=2, default=str, ensure_ascii=False)
            for policy, run in firsts.items()
        },
    )
