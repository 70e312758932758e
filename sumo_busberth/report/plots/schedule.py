"""The berth-time diagram of a static schedule, as in the paper's Figure 7."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.patches import Patch

from sumo_busberth.report.plots.style import GREY, ORANGE, RED, SKY, canvas, shorten
from sumo_busberth.scheduling import Bus, Occupant, Problem, Schedule, Slot, StopModel

_MOVING = "#cccccc"
_LEGEND = {"Pulling in or out": _MOVING, "Serving": SKY, "Held": ORANGE, "Blocked": RED}
_HEIGHT = 0.5
_CHARACTERS_ACROSS = 110


def _phases(stop: StopModel, bus: Bus, slot: Slot) -> list[tuple[float, str]]:
    """The end and the colour of each phase of a stay (eq. 10)."""
    stopped = slot.arrival + (stop.berths - slot.berth) * stop.berth_time + stop.accel_time
    served = stopped + bus.service
    leaving = stop.accel_time + slot.berth * stop.berth_time
    released = served if bus.hold is None else max(served, bus.hold - leaving)
    return [
        (stopped, _MOVING),
        (served, SKY),
        (released, ORANGE),
        (slot.departure - leaving, RED),
        (slot.departure, _MOVING),
    ]


def draw_schedule(ax: Axes, problem: Problem, schedule: Schedule) -> None:
    """Draws one bar per bus in the row of its berth, with a legend above the axes."""
    buses = {bus.id: bus for bus in problem.buses}
    stays: list[Slot | Occupant] = [*schedule.slots, *problem.occupants]
    span = max((s.departure for s in stays), default=0) - min((s.arrival for s in stays), default=0)
    used = set()
    for stay in stays:
        row = (stay.berth - 0.15, _HEIGHT)
        if isinstance(stay, Slot):
            name, start = stay.bus, stay.arrival
            for end, colour in _phases(problem.stop, buses[name], stay):
                if end - start > 1e-6:
                    ax.broken_barh([(start, end - start)], row, facecolor=colour, linewidth=0)
                    used.add(colour)
                start = end
        else:
            name = "In the stop"
        length = stay.departure - stay.arrival
        hatch = None if isinstance(stay, Slot) else "///"
        ax.broken_barh([(stay.arrival, length)], row, facecolor="none", edgecolor=GREY, lw=0.6, hatch=hatch)
        room = int(_CHARACTERS_ACROSS * length / span) if span else _CHARACTERS_ACROSS
        if room >= min(len(name), 4):
            middle = stay.arrival + length / 2
            ax.text(middle, row[0] - 0.02, shorten(name, room), fontsize=8, ha="center", va="bottom")
    berths = problem.stop.berths
    ax.set(xlabel="Time (s)", ylabel="Berth", yticks=range(1, berths + 1), ylim=(berths + 0.5, 0.45))
    ax.grid(axis="x")
    if handles := [Patch(color=colour, label=label) for label, colour in _LEGEND.items() if colour in used]:
        ax.legend(handles=handles, loc="lower right", bbox_to_anchor=(1, 1), ncols=4, borderaxespad=0)


def save_schedule(path: Path, problem: Problem, schedule: Schedule, title: str) -> None:
    """Writes the diagram in the format that the path's suffix names."""
    with canvas(9.6, 1.2 + 0.55 * problem.stop.berths) as figure:
        ax = figure.subplots()
        draw_schedule(ax, problem, schedule)
        ax.set_title(title)
        figure.savefig(path, dpi=150)
