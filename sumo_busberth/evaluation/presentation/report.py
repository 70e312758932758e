"""The self-contained HTML report of `run` and `compare`."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from sumo_busberth.evaluation.presentation import priority, wording
from sumo_busberth.evaluation.presentation.corridor_report import corridor_pictures
from sumo_busberth.evaluation.presentation.pages import write_page
from sumo_busberth.evaluation.presentation.plots.berths import draw_berths
from sumo_busberth.evaluation.presentation.plots.stretch import busiest_stretch
from sumo_busberth.evaluation.presentation.plots.style import data_uri
from sumo_busberth.evaluation.presentation.plots.trajectories import draw_trajectories
from sumo_busberth.evaluation.tidy import comparisons, row_of
from sumo_busberth.results.measures import line_figures, run_figures, stop_figures
from sumo_busberth.results.records import RunResult

STOPS_DRAWN = 3


def _pictures(runs: Mapping[str, RunResult]) -> list[dict[str, Any]]:
    """The diagrams of the busiest stops."""
    fullest = max(runs.values(), key=lambda run: len(run.visits))
    stops = {stop.id: stop for stop in fullest.stops}
    pictures = []
    for name, _ in Counter(visit.stop for visit in fullest.visits).most_common(STOPS_DRAWN):
        stop, stretch = stops[name], busiest_stretch([v for v in fullest.visits if v.stop == name])
        tracked = any(track.stop == name for run in runs.values() for track in run.tracks)
        pictures.append(
            {
                "stop": stop,
                "trajectories": data_uri(draw_trajectories(runs, stop, stretch)) if tracked else "",
                "berths": data_uri(draw_berths(runs, stop, stretch)),
            }
        )
    return pictures


def _totals(runs: Sequence[RunResult]) -> dict[str, Counter[str]]:
    return {
        "Fallbacks": sum((Counter(run.counts.fallbacks) for run in runs), Counter()),
        "Left alone": Counter(v.left_alone for run in runs for v in run.visits if v.left_alone),
    }


def write_report(results: Mapping[str, Sequence[RunResult]], path: Path) -> None:
    """Reports on one result per seed for each policy. The diagrams show each policy's first result."""
    results = {policy: runs for policy, runs in results.items() if runs}
    everything = [run for runs in results.values() for run in runs]
    rows = [row_of(run) for run in everything]
    firsts = {policy: runs[0] for policy, runs in results.items()}
    write_page(
        "run.html",
        path,
        comparison=comparisons(rows)[()],
        rows=rows,
        sumo=wording.sumo_used(everything[0].provenance),
        partial=[(run, run_figures(run)) for run in everything if run.partial],
        seeds=list(dict.fromkeys(run.seed for run in everything)),
        notes=wording.notes(rows),
        corridors=corridor_pictures(results),
        by_line={policy: line_figures(run) for policy, run in firsts.items()},
        priority=[(priority.title(runs), own) for runs in results.values() if (own := priority.rows(runs))],
        priority_header=priority.HEADER,
        pictures=_pictures(firsts),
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
