"""The plots of a report on `run` or `compare`, as matplotlib figures."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.scenario_file import ScenarioFile
from sumo_busberth.report.answer.page import line_map, stops_compared
from sumo_busberth.report.answer.tables import Results
from sumo_busberth.report.corridors import corridors
from sumo_busberth.report.plots.berths import draw_berths
from sumo_busberth.report.plots.headway_spread import draw_headway_spread
from sumo_busberth.report.plots.stretch import busiest_stretch
from sumo_busberth.report.plots.time_space import draw_time_space
from sumo_busberth.report.plots.trajectories import draw_trajectories
from sumo_busberth.report.plots.whole_line import draw_line_spread, draw_line_trips
from sumo_busberth.report.whole_lines import WholeLine, whole_lines
from sumo_busberth.results.records import RunResult, StopInfo
from sumo_busberth.studies.seeds import about

STOPS_DRAWN = 3


@dataclass(frozen=True)
class CorridorPictures:
    title: str
    time_space: Figure
    headway_spread: Figure | None


@dataclass(frozen=True)
class StopPictures:
    stop: StopInfo
    trajectories: Figure | None
    berths: Figure


def scenario_of(run: RunResult) -> ScenarioFile | None:
    """What we know of the run's scenario, if we wrote it and it is still there."""
    try:
        return about(run.provenance.get("sumo_arguments", ()))
    except InputError:
        return None


def lines_of(results: Results) -> list[WholeLine]:
    """The whole lines, by plain SUMO's first run or else by the first policy's."""
    run = (results.get("none") or next(iter(results.values())))[0]
    scenario = scenario_of(run)
    return whole_lines(run, scenario.line_names if scenario else {})


def corridor_pictures(results: Results, lines: Sequence[WholeLine]) -> list[CorridorPictures]:
    """Of whole lines, or else of the busiest streets. Plain SUMO comes first, and decides what is drawn."""
    results = dict(sorted(results.items(), key=lambda item: item[0] != "none"))
    firsts = {policy: runs[0] for policy, runs in results.items()}
    complete = {
        policy: own for policy, runs in results.items() if (own := [r for r in runs if not r.partial])
    }
    return [
        CorridorPictures(line.title, draw_line_trips(firsts, line), draw_line_spread(complete, line))
        for line in lines
    ] or [
        CorridorPictures(
            f"The corridor from {own.title}", draw_time_space(firsts, own), draw_headway_spread(complete, own)
        )
        for own in corridors(next(iter(firsts.values())))
    ]


def stop_pictures(runs: Mapping[str, RunResult]) -> list[StopPictures]:
    """The diagrams of the busiest stops, from one run of each policy. Rests at termini do not count."""
    fullest = max(runs.values(), key=lambda run: len(run.visits))
    stops = {stop.id: stop for stop in fullest.stops}
    pictures = []
    calls = Counter(visit.stop for visit in fullest.visits if visit.rest is None)
    for name, _ in calls.most_common(STOPS_DRAWN):
        stop, stretch = stops[name], busiest_stretch([v for v in fullest.visits if v.stop == name])
        tracked = any(track.stop == name for run in runs.values() for track in run.tracks)
        trajectories = draw_trajectories(runs, stop, stretch) if tracked else None
        pictures.append(StopPictures(stop, trajectories, draw_berths(runs, stop, stretch)))
    return pictures


def report_plots(results: Results) -> dict[str, Figure]:
    """Each plot that the report on these results has, by name.

    The names are `time_space`, `headway_spread`, `trajectories` and `berths`, and `map` for whole lines.
    Those of a second corridor or stop end in `_2`, and so on.
    """
    results = {policy: runs for policy, runs in results.items() if runs}
    if not results:
        return {}
    firsts = {policy: runs[0] for policy, runs in results.items()}
    lines = lines_of(results)
    groups: list[Sequence[object]] = [corridor_pictures(results, lines), stop_pictures(firsts)]
    plots = {
        name + f"_{number}" * (number > 1): figure
        for group in groups
        for number, pictures in enumerate(group, 1)
        for name, figure in vars(pictures).items()
        if isinstance(figure, Figure)
    }
    if lines:
        first, names = (
            firsts.get("none") or next(iter(firsts.values())),
            {own.line: own.name for own in lines},
        )
        plots["map"] = line_map(first, stops_compared(results), names)
    return plots
