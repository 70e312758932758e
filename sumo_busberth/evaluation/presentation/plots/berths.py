"""What happened in each berth of one stop, a panel per policy."""

from collections.abc import Mapping

from matplotlib.axes import Axes
from matplotlib.patches import Patch

from sumo_busberth.evaluation.presentation.plots.labels import telling_part
from sumo_busberth.evaluation.presentation.plots.style import ORANGE, RED, SKY, canvas, svg
from sumo_busberth.evaluation.presentation.wording import label
from sumo_busberth.results.records import RunResult, StopInfo, Visit

PHASES = {"Serving": SKY, "Held": ORANGE, "Blocked or starting": RED, "Pulling out": "#ccc"}
CHARACTERS_ACROSS, LONGEST_LABEL = 150, 30


def _phase_ends(visit: Visit, arrival: float, run_end: float) -> list[float]:
    """The arrival, then the end of each of `PHASES`; what had not ended lasts until the run's end."""
    served = visit.service_end if visit.service is None else arrival + visit.service
    ends = [arrival]
    for time in (served, visit.service_end, visit.departure, visit.cleared):
        unknown = run_end if visit.status == "unfinished" else ends[-1]
        ends.append(max(ends[-1], unknown if time is None else time))
    return ends


def _draw_run(axes: Axes, run: RunResult, stop: StopInfo, stretch: tuple[float, float]) -> int:
    """Returns the highest berth in use."""
    begin, end = stretch
    stays = sorted(
        (visit.arrival, visit.berth, visit.bus, _phase_ends(visit, visit.arrival, run.end))
        for visit in run.visits
        if visit.stop == stop.id and visit.arrival is not None and visit.berth is not None
    )
    shown = {bus for arrival, _, bus, ends in stays if arrival < end and ends[-1] > begin}
    free_until: dict[int, float] = {}
    for arrival, berth, bus, ends in reversed(stays):
        if arrival >= end or ends[-1] <= begin:
            continue
        spans = [(ends[i], ends[i + 1] - ends[i]) for i in range(len(PHASES))]
        axes.broken_barh(spans, (berth - 0.15, 0.5), facecolors=list(PHASES.values()), linewidth=0)
        left = max(begin, arrival)
        room = int((free_until.get(berth, end) - left) / (end - begin) * CHARACTERS_ACROSS)
        if room >= min(4, len(bus)):
            name = telling_part(bus, shown, min(room, LONGEST_LABEL))
            axes.text(left, berth - 0.19, name, fontsize=7, va="bottom")
        free_until[berth] = left
    return max([stop.berths, *free_until])


def draw_berths(runs: Mapping[str, RunResult], stop: StopInfo, stretch: tuple[float, float]) -> bytes:
    with canvas(9.6, 0.8 + (0.45 + 0.45 * stop.berths) * len(runs)) as figure:
        panels = figure.subplots(len(runs), sharex=True, squeeze=False)[:, 0]
        for axes, (policy, run) in zip(panels, runs.items(), strict=True):
            berths = _draw_run(axes, run, stop, stretch)
            axes.set(title=label(policy), ylabel="Berth", yticks=range(1, berths + 1))
            axes.set_ylim(berths + 0.5, 0.45)
        panels[-1].set(xlabel="Time (s)", xlim=stretch)
        handles = [Patch(color=colour, label=phase) for phase, colour in PHASES.items()]
        figure.legend(handles=handles, loc="outside upper right", ncols=len(handles))
        return svg(figure)
