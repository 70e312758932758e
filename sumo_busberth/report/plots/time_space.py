"""The buses of a whole corridor in time and space, a panel per policy."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MultipleLocator

from sumo_busberth.report.corridors import LINES_IN_COLOUR, Corridor
from sumo_busberth.report.plots.labels import stop_ticks
from sumo_busberth.report.plots.style import BLUE, ORANGE, PURPLE, canvas, shorten
from sumo_busberth.report.wording import label
from sumo_busberth.results.records import RunResult
from sumo_busberth.results.travel import Trace

Point = tuple[float, float]
LINE_COLOURS = (BLUE, ORANGE, PURPLE)
OTHER_LINES, HELD, GREEN, NOT_GREEN = "#b4b4b4", "#000000", "#3cb371", "#f4c2bb"
BEFORE, AFTER = 450.0, 150.0
"""Metres of street that are shown before the first stop and after the last."""
LABEL_HEIGHT = 0.16
"""Inches."""
LEGEND_ROW = 100
"""Characters."""
TIME_OF_DAY = 3 * 3600.0
"""Seconds from which on the time axis reads as a clock."""


def _paths(trace: Trace, corridor: Corridor) -> Iterator[list[Point]]:
    """In minutes and metres. A path ends where the bus leaves the street or begins another lap."""
    (begin, end), edges = corridor.period, corridor.street.edges
    path: list[Point] = []
    for time, edge, position in zip(trace.times, trace.edges, trace.positions, strict=True):
        place = edges[edge] + position if edge in edges and begin - 60 <= time <= end + 60 else None
        if path and (place is None or place < path[-1][1] - AFTER):
            yield path
            path = []
        if place is not None:
            path.append((time / 60, place))
    if path:
        yield path


def _draw_signals(axes: Axes, run: RunResult, corridor: Corridor) -> None:
    (begin, end), street = corridor.period, corridor.street_in(run)
    for signal in street.signals if street else ():
        axes.axhline(signal.position, color=NOT_GREEN, linewidth=1.6, zorder=1)
        greens = [(start / 60, stop / 60) for start, stop in signal.greens if start < end and stop > begin]
        lines = [[(start, signal.position), (stop, signal.position)] for start, stop in greens]
        axes.add_collection(LineCollection(lines, colors=GREEN, linewidths=1.6, zorder=1.5))


def _draw_buses(axes: Axes, run: RunResult, corridor: Corridor) -> None:
    colours = dict(zip(corridor.lines, LINE_COLOURS, strict=False))
    paths: dict[str, list[list[Point]]] = {colour: [] for colour in (OTHER_LINES, *reversed(LINE_COLOURS))}
    for trip in run.trips:
        paths[colours.get(trip.line, OTHER_LINES)] += _paths(trip.trace, corridor)
    for colour, own in paths.items():
        axes.add_collection(
            LineCollection(own, colors=colour, linewidths=0.5 if colour == OTHER_LINES else 1.1)
        )


def _slowest(paths: Iterable[list[Point]], begin: float, end: float, minutes: float) -> list[Point]:
    """The stretch of so many minutes, between two times, in which the bus gained the least ground."""
    points = [point for path in paths for point in path if begin <= point[0] <= end]
    times = [time for time, _ in points]
    stretches = [
        points[i : bisect_right(times, t + minutes)] for i, t in enumerate(times) if t + minutes <= times[-1]
    ]
    return min(stretches, key=lambda own: own[-1][1] - own[0][1], default=points)


def _holds(run: RunResult, corridor: Corridor) -> Iterator[list[Point]]:
    (begin, end), places = corridor.period, corridor.street.stops
    traces = {bus.id: bus.trace for bus in run.buses}
    for visit in run.visits:
        if not visit.held or visit.stop not in places or visit.arrival is None or visit.entered > end:
            continue
        left, place = visit.service_end or run.end, places[visit.stop]
        if left < begin:
            continue
        if visit.held_in_berth:
            yield [((left - visit.held_in_berth) / 60, place), (left / 60, place)]
        if (before := visit.held - visit.held_in_berth) > 0 and visit.bus in traces:
            paths = _paths(traces[visit.bus], corridor)
            yield _slowest(paths, visit.entered / 60, visit.arrival / 60, before / 60)


def _draw_holds(axes: Axes, run: RunResult, corridor: Corridor) -> bool:
    """Returns whether there are any."""
    holds = [hold for hold in _holds(run, corridor) if len(hold) > 1]
    axes.add_collection(LineCollection(holds, colors=HELD, linewidths=2.6, zorder=3))
    return bool(holds)


def _legend(corridor: Corridor, holds: bool) -> list[Line2D]:
    keys = [
        (f"Line {shorten(line, 34)}", colour, 1.4)
        for line, colour in zip(corridor.lines, LINE_COLOURS, strict=False)
    ]
    if (others := len(corridor.lines) - LINES_IN_COLOUR) > 0:
        keys.append((f"{others} other line{'s' * (others > 1)}", OTHER_LINES, 0.8))
    keys += [("Held", HELD, 2.6)] * holds
    keys += [("Green", GREEN, 1.6), ("Yellow or red", NOT_GREEN, 1.6)] * bool(corridor.street.signals)
    return [Line2D([], [], label=name, color=colour, linewidth=width) for name, colour, width in keys]


def draw_time_space(runs: Mapping[str, RunResult], corridor: Corridor) -> Figure:
    places = corridor.street.stops
    low, high = max(0.0, places[corridor.stops[0]] - BEFORE), places[corridor.stops[-1]] + AFTER
    columns = min(2, len(runs))
    rows, height = math.ceil(len(runs) / columns), min(7.5, max(4.2, 0.3 * len(corridor.stops)))
    ticks = stop_ticks(corridor.stops, corridor.street, (high - low) * LABEL_HEIGHT / height)
    with canvas(10.4, 0.9 + height * rows) as figure:
        grid, holds = figure.subplots(rows, columns, squeeze=False), False
        for index, (axes, (policy, run)) in enumerate(zip(grid.flat, runs.items(), strict=False)):
            _draw_signals(axes, run, corridor)
            _draw_buses(axes, run, corridor)
            holds |= _draw_holds(axes, run, corridor)
            begin, end = corridor.period
            axes.set(title=label(policy), xlabel="Time (min)", xlim=(begin / 60, end / 60), ylim=(low, high))
            if begin >= TIME_OF_DAY:
                axes.set_xlabel("Time (h:min)")
                axes.xaxis.set_major_locator(MultipleLocator(5 if end - begin <= 2100 else 10))
                axes.xaxis.set_major_formatter(lambda minute, _: f"{minute // 60:.0f}:{minute % 60:02.0f}")
            axes.set_yticks(list(ticks), list(ticks.values()) if index % columns == 0 else [])
            axes.grid(axis="y", linewidth=0.6)
            if index % columns == columns - 1:
                kilometres = axes.secondary_yaxis("right", functions=(lambda m: m / 1e3, lambda km: km * 1e3))
                kilometres.set_ylabel("Along the route (km)")
        for axes in grid.flat[len(runs) :]:
            axes.set_visible(False)
        handles = _legend(corridor, holds)
        fits = sum(len(str(handle.get_label())) + 4 for handle in handles) <= LEGEND_ROW
        figure.legend(
            handles=handles, loc="outside upper center", ncols=len(handles) if fits else 3, columnspacing=1.2
        )
        return figure
