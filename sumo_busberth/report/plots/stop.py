"""One stop under each policy: the buses' paths up to it, and what happened in each berth."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from sumo_busberth.report.plots.axes import telling_part
from sumo_busberth.report.plots.style import CYCLE, ORANGE, RED, SKY, canvas, shorten
from sumo_busberth.report.wording import label
from sumo_busberth.results.records import RunResult, StopInfo, Visit

STRETCH, LEAD_IN = 360.0, 40.0
"""The seconds that a diagram covers, and those of them before its first bus is due."""
METRES_SHOWN = 300.0
PHASES = {
    "Serving": SKY,
    "Held, or waiting for its time": ORANGE,
    "Blocked or starting": RED,
    "Pulling out": "#ccc",
}
CHARACTERS_ACROSS = 140
LONGEST_LABEL = 10
"""If an id is longer, the bars bear numbers, and a key gives the ids."""
KEY_ROW = 0.15
"""Inches."""


def busiest_stretch(visits: Sequence[Visit]) -> tuple[float, float]:
    """The six minutes that begin with the most buses due, and not those in which control did best."""
    due = sorted(visit.free_arrival for visit in [one for one in visits if one.counted] or visits)
    first = max(range(len(due)), key=lambda i: bisect_right(due, due[i] + STRETCH / 2) - i)
    return due[first] - LEAD_IN, due[first] - LEAD_IN + STRETCH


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


class _Stay(NamedTuple):
    ends: list[float]
    berth: int
    bus: str


def _phase_ends(visit: Visit, arrival: float, run_end: float) -> list[float]:
    """The arrival, then the end of each of `PHASES`; what had not ended lasts until the run's end."""
    served = visit.service_end if visit.service is None else arrival + visit.service
    ends = [arrival]
    for time in (served, visit.service_end, visit.departure, visit.cleared):
        unknown = run_end if visit.status == "unfinished" else ends[-1]
        ends.append(max(ends[-1], unknown if time is None else time))
    return ends


def _stays(run: RunResult, stop: StopInfo, stretch: tuple[float, float]) -> list[_Stay]:
    """Those that overlap the stretch, in order of arrival."""
    stays = (
        _Stay(_phase_ends(visit, visit.arrival, run.end), visit.berth, visit.bus)
        for visit in run.visits
        if visit.stop == stop.id and visit.arrival is not None and visit.berth is not None
    )
    return sorted(stay for stay in stays if stay.ends[0] < stretch[1] and stay.ends[-1] > stretch[0])


def _draw_stays(
    axes: Axes, stays: Sequence[_Stay], names: Mapping[str, str], stretch: tuple[float, float]
) -> None:
    begin, end = stretch
    free_until: dict[int, float] = {}
    for ends, berth, bus in reversed(stays):
        spans = [(ends[i], ends[i + 1] - ends[i]) for i in range(len(PHASES))]
        axes.broken_barh(spans, (berth - 0.15, 0.5), facecolors=list(PHASES.values()), linewidth=0)
        left = max(begin, ends[0])
        room = int((free_until.get(berth, end) - left) / (end - begin) * CHARACTERS_ACROSS)
        if room >= min(4, len(names[bus])):
            axes.text(
                left, berth - 0.19, telling_part(names[bus], names.values(), room), fontsize=7, va="bottom"
            )
        free_until[berth] = left


def _add_key(figure: Figure, names: Mapping[str, str]) -> None:
    entries = [f"{name}  {telling_part(bus, names, CHARACTERS_ACROSS - 10)}" for bus, name in names.items()]
    columns = max(1, CHARACTERS_ACROSS // (max(map(len, entries)) + 6))
    figure.set_figheight(figure.get_figheight() + KEY_ROW * (1 + math.ceil(len(entries) / columns)))
    blanks = [Patch(visible=False)] * len(entries)
    figure.legend(blanks, entries, loc="outside lower left", ncols=columns, fontsize=7, handlelength=0)


def draw_berths(runs: Mapping[str, RunResult], stop: StopInfo, stretch: tuple[float, float]) -> Figure:
    stays = {policy: _stays(run, stop, stretch) for policy, run in runs.items()}
    buses = dict.fromkeys(stay.bus for of_policy in stays.values() for stay in of_policy)
    numbered = any(len(bus) > LONGEST_LABEL for bus in buses)
    names = {bus: str(number) if numbered else bus for number, bus in enumerate(buses, 1)}
    with canvas(9.6, 0.8 + (0.45 + 0.45 * stop.berths) * len(runs)) as figure:
        panels = figure.subplots(len(runs), sharex=True, squeeze=False)[:, 0]
        for axes, (policy, of_policy) in zip(panels, stays.items(), strict=True):
            _draw_stays(axes, of_policy, names, stretch)
            berths = max([stop.berths, *(stay.berth for stay in of_policy)])
            axes.set(title=label(policy), ylabel="Berth", yticks=range(1, berths + 1))
            axes.set_ylim(berths + 0.5, 0.45)
        panels[-1].set(xlabel=f"Time (s) at stop {shorten(stop.id, 60)}", xlim=stretch)
        handles = [Patch(color=colour, label=phase) for phase, colour in PHASES.items()]
        figure.legend(handles=handles, loc="outside upper right", ncols=len(handles))
        if numbered:
            _add_key(figure, names)
        return figure
