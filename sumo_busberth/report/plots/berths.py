"""What happened in each berth of one stop, a panel per policy."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from sumo_busberth.report.plots.labels import telling_part
from sumo_busberth.report.plots.style import ORANGE, RED, SKY, canvas, shorten
from sumo_busberth.report.wording import label
from sumo_busberth.results.records import RunResult, StopInfo, Visit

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
    buses = dict.fromkeys(stay.bus for own in stays.values() for stay in own)
    numbered = any(len(bus) > LONGEST_LABEL for bus in buses)
    names = {bus: str(number) if numbered else bus for number, bus in enumerate(buses, 1)}
    with canvas(9.6, 0.8 + (0.45 + 0.45 * stop.berths) * len(runs)) as figure:
        panels = figure.subplots(len(runs), sharex=True, squeeze=False)[:, 0]
        for axes, (policy, own) in zip(panels, stays.items(), strict=True):
            _draw_stays(axes, own, names, stretch)
            berths = max([stop.berths, *(stay.berth for stay in own)])
            axes.set(title=label(policy), ylabel="Berth", yticks=range(1, berths + 1))
            axes.set_ylim(berths + 0.5, 0.45)
        panels[-1].set(xlabel=f"Time (s) at stop {shorten(stop.id, 60)}", xlim=stretch)
        handles = [Patch(color=colour, label=phase) for phase, colour in PHASES.items()]
        figure.legend(handles=handles, loc="outside upper right", ncols=len(handles))
        if numbered:
            _add_key(figure, names)
        return figure
