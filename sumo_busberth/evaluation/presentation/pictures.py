"""The plots of a report on `run` or `compare`, as matplotlib figures."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure

from sumo_busberth.evaluation.presentation.corridors import Corridor, corridors
from sumo_busberth.evaluation.presentation.plots.berths import draw_berths
from sumo_busberth.evaluation.presentation.plots.headway_spread import draw_headway_spread
from sumo_busberth.evaluation.presentation.plots.stretch import busiest_stretch
from sumo_busberth.evaluation.presentation.plots.time_space import draw_time_space
from sumo_busberth.evaluation.presentation.plots.trajectories import draw_trajectories
from sumo_busberth.results.records import RunResult, StopInfo

Results = Mapping[str, Sequence[RunResult]]
"""For each policy, a result per seed."""
STOPS_DRAWN = 3


@dataclass(frozen=True)
class CorridorPictures:
    corridor: Corridor
    time_space: Figure
    headway_spread: Figure | None


@dataclass(frozen=True)
class StopPictures:
    stop: StopInfo
    trajectories: Figure | None
    berths: Figure


def corridor_pictures(results: Results) -> list[CorridorPictures]:
    """Plain SUMO comes first, and its run decides what is drawn."""
    results = dict(sorted(results.items(), key=lambda item: item[0] != "none"))
    firsts = {policy: runs[0] for policy, runs in results.items()}
    complete = {
        policy: own for policy, runs in results.items() if (own := [r for r in runs if not r.partial])
    }
    return [
        CorridorPictures(corridor, draw_time_space(firsts, corridor), draw_headway_spread(complete, corridor))
        for corridor in corridors(next(iter(firsts.values())))
    ]


def stop_pictures(runs: Mapping[str, RunResult]) -> list[StopPictures]:
    """The diagrams of the busiest stops, from one run of each policy."""
    fullest = max(runs.values(), key=lambda run: len(run.visits))
    stops = {stop.id: stop for stop in fullest.stops}
    pictures = []
    for name, _ in Counter(visit.stop for visit in fullest.visits).most_common(STOPS_DRAWN):
        stop, stretch = stops[name], busiest_stretch([v for v in fullest.visits if v.stop == name])
        tracked = any(track.stop == name for run in runs.values() for track in run.tracks)
        trajectories = draw_trajectories(runs, stop, stretch) if tracked else None
        pictures.append(StopPictures(stop, trajectories, draw_berths(runs, stop, stretch)))
    return pictures


def report_plots(results: Results) -> dict[str, Figure]:
    """Each plot that the report on these results has, by name.

    The names are `time_space`, `headway_spread`, `trajectories` and `berths`. Those of a second corridor or
    stop end in `_2`, and so on.
    """
    results = {policy: runs for policy, runs in results.items() if runs}
    if not results:
        return {}
    firsts = {policy: runs[0] for policy, runs in results.items()}
    groups: list[Sequence[object]] = [corridor_pictures(results), stop_pictures(firsts)]
    return {
        name + f"_{number}" * (number > 1): figure
        for group in groups
        for number, pictures in enumerate(group, 1)
        for name, figure in vars(pictures).items()
        if isinstance(figure, Figure)
    }
