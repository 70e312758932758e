"""Time-space trajectories at one stop, a panel per policy."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from sumo_busberth.report.plots.style import CYCLE, canvas
from sumo_busberth.report.wording import label
from sumo_busberth.results.records import RunResult, StopInfo

METRES_SHOWN = 300.0


def draw_trajectories(runs: Mapping[str, RunResult], stop: StopInfo, stretch: tuple[float, float]) -> Figure:
    """A bus has the same colour in every panel."""
    begin, end = stretch
    colours: dict[str, str] = {}
    farthest = stop.start - stop.end
    with canvas(9.6, 0.5 + 2.5 * len(runs)) as figure:
        panels = figure.subplots(len(runs), sharex=True, sharey=True, squeeze=False)[:, 0]
        for axes, (policy, run) in zip(panels, runs.items(), strict=True):
            axes.axhspan(stop.start - stop.end, 0, color="#e8e8e8", linewidth=0)
            tracks = [track for track in run.tracks if track.stop == stop.id and len(track.times)]
            for track in sorted(tracks, key=lambda track: track.times[0]):
                if track.times[0] <= end and track.times[-1] >= begin:
                    colour = colours.setdefault(track.bus, CYCLE[len(colours) % len(CYCLE)])
                    axes.plot(track.times, track.positions, color=colour, linewidth=1.2)
                    farthest = min(farthest, track.positions[0])
            axes.set(title=label(policy), ylabel="Past the stop's end (m)")
        panels[-1].set(xlabel="Time (s)", xlim=stretch, ylim=(max(farthest, -METRES_SHOWN) - 5, 20))
        return figure
