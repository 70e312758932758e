"""A line or a street under each policy: its buses in time and space, and the spread of their headways."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from sumo_busberth.report.lines import BusStreet, WholeLine
from sumo_busberth.report.plots import style
from sumo_busberth.report.plots.axes import (
    SLANT,
    STOPS_NAMED,
    Point,
    StopAxis,
    clock_axis,
    draw_trips,
    kilometres_beside,
    stops_across,
    stops_beside,
)
from sumo_busberth.report.plots.style import Margins, canvas, look, shorten, text_width
from sumo_busberth.report.wording import label
from sumo_busberth.results.records import RunResult
from sumo_busberth.results.travel import BusTrip, StopTime, Trace

SHORTEST_HOLD = 3.0
"""Seconds. A shorter one is not drawn."""
LINE_COLOURS = (style.BLUE, style.ORANGE, style.PURPLE)
OTHER_LINES, HELD, GREEN, NOT_GREEN = "#b4b4b4", "#000000", "#3cb371", "#f4c2bb"
BEFORE, AFTER = 450.0, 150.0
"""Metres of street that are shown before the first stop and after the last."""
LABEL_HEIGHT = 0.16
"""Inches."""
LEGEND_ROW = 100
"""Characters."""


def _panels(figure: Figure, runs: Mapping[str, RunResult]) -> Iterator[tuple[Axes, str, RunResult]]:
    """One for each policy, two abreast."""
    for place, (policy, run) in enumerate(runs.items(), 1):
        yield figure.add_subplot(math.ceil(len(runs) / 2), min(2, len(runs)), place), policy, run


def _calls(trip: BusTrip, line: WholeLine) -> Iterator[tuple[StopTime, float]]:
    """The trip's calls at the line's stops, each with its metres along the line."""
    ahead = 0
    for call in trip.calls:
        if call.stop in line.stops[ahead:]:
            ahead = line.stops.index(call.stop, ahead) + 1
            yield call, line.axis.places[ahead - 1]


def _trip_path(trip: BusTrip, line: WholeLine) -> list[Point]:
    """Without the rests before and after it."""
    first, last = trip.departed or 0, math.inf if trip.arrived is None else trip.arrived
    times = ((time, metres) for call, metres in _calls(trip, line) for time in (call.started, call.ended))
    return [(time, metres) for time, metres in times if time is not None and first <= time <= last]


def _line_holds(run: RunResult, line: WholeLine) -> list[list[Point]]:
    held = {(visit.bus, visit.service_end): visit.held for visit in run.visits if visit.held >= SHORTEST_HOLD}
    return [
        [(call.ended - held[trip.bus, call.ended], metres), (call.ended, metres)]
        for trip in line.trips_in(run)
        for call, metres in _calls(trip, line)
        if call.ended is not None and (trip.bus, call.ended) in held and metres < line.axis.places[-1]
    ]


def draw_line_trips(runs: Mapping[str, RunResult], line: WholeLine, titles: Mapping[str, str]) -> Figure:
    """The trips of one line from terminus to terminus, drawn from their times at the stops."""
    margins = Margins(0.2 + text_width(line.axis.labels(STOPS_NAMED).values()), 0.6, 0.5, 0.55)
    with canvas(10.4, 0.5 + 4.6 * math.ceil(len(runs) / 2), margins) as figure:
        any_held = False
        for index, (axes, policy, run) in enumerate(_panels(figure, runs)):
            paths = (_trip_path(trip, line) for trip in line.trips_in(run))
            draw_trips(axes, paths, style.BLUE, line.axis, line.period, named=index % 2 == 0)
            holds = _line_holds(run, line)
            axes.add_collection(LineCollection(holds, colors=style.RED, linewidths=2.6, zorder=3))
            axes.set_title(titles[policy])
            any_held |= bool(holds)
        keys = [
            Line2D([], [], color=style.BLUE, label="A bus"),
            Line2D([], [], color=style.RED, linewidth=2.6, label="Held"),
        ]
        figure.legend(handles=keys[: 1 + any_held], loc="upper right", ncols=2)
        return figure


def _paths(trace: Trace, corridor: BusStreet) -> Iterator[list[Point]]:
    """A path ends where the bus leaves the street or begins another lap."""
    (begin, end), edges = corridor.period, corridor.street.edges
    path: list[Point] = []
    for time, edge, position in zip(trace.times, trace.edges, trace.positions, strict=True):
        place = edges[edge] + position if edge in edges and begin - 600 <= time <= end + 600 else None
        if path and (place is None or place < path[-1][1] - AFTER):
            yield path
            path = []
        if place is not None:
            path.append((time, place))
    if path:
        yield path


def _calls_on(trip: BusTrip, corridor: BusStreet) -> list[Point]:
    """The path of a bus without a trace, from stop to stop."""
    places = corridor.street.stops
    calls = (call for call in trip.calls if call.stop in places)
    return [
        (time, places[call.stop]) for call in calls for time in (call.started, call.ended) if time is not None
    ]


def _draw_signals(axes: Axes, run: RunResult, corridor: BusStreet) -> None:
    (begin, end), street = corridor.period, corridor.street_in(run)
    for signal in street.signals if street else ():
        axes.axhline(signal.position, color=NOT_GREEN, linewidth=1.6, zorder=1)
        greens = [(start, stop) for start, stop in signal.greens if start < end and stop > begin]
        lines = [[(start, signal.position), (stop, signal.position)] for start, stop in greens]
        axes.add_collection(LineCollection(lines, colors=GREEN, linewidths=1.6, zorder=1.5))


def _draw_buses(axes: Axes, run: RunResult, corridor: BusStreet) -> None:
    colours = dict(zip(corridor.lines, LINE_COLOURS, strict=False))
    paths: dict[str, list[list[Point]]] = {colour: [] for colour in (OTHER_LINES, *reversed(LINE_COLOURS))}
    for trip in run.trips:
        paths[colours.get(trip.line, OTHER_LINES)] += (
            _paths(trip.trace, corridor) if trip.trace.times else [_calls_on(trip, corridor)]
        )
    for colour, of_colour in paths.items():
        width = 0.5 if colour == OTHER_LINES else 1.1
        axes.add_collection(LineCollection(list(filter(None, of_colour)), colors=colour, linewidths=width))


def _slowest(paths: Iterable[list[Point]], begin: float, end: float, seconds: float) -> list[Point]:
    """The stretch of so many seconds, between two times, in which the bus gained the least ground."""
    path = next((path for path in paths if path[-1][0] >= begin and path[0][0] <= end), None)
    if path is None or (steps := round(seconds)) < 1:
        return []
    times = np.arange(max(begin, path[0][0]), min(end, path[-1][0]) + 1)
    places = np.interp(times, *np.transpose(path))  # a trace has a point only where the speed changes
    first = int(np.argmin(places[steps:] - places[:-steps])) if steps < len(times) else 0
    return list(zip(times[first : first + steps + 1], places[first : first + steps + 1], strict=True))


def _street_holds(run: RunResult, corridor: BusStreet) -> Iterator[list[Point]]:
    (begin, end), places = corridor.period, corridor.street.stops
    traces = {bus.id: bus.trace for bus in run.buses}
    for visit in run.visits:
        if not visit.held or visit.stop not in places or visit.arrival is None or visit.entered > end:
            continue
        left, place = visit.service_end or run.end, places[visit.stop]
        if left < begin:
            continue
        if visit.held_in_berth:
            yield [(left - visit.held_in_berth, place), (left, place)]
        if (before := visit.held - visit.held_in_berth) > 0 and visit.bus in traces:
            paths = _paths(traces[visit.bus], corridor)
            yield _slowest(paths, visit.entered, visit.arrival, before)


def _legend(corridor: BusStreet, holds: bool) -> list[Line2D]:
    keys = [
        (f"Line {shorten(line, 34)}", colour, 1.4)
        for line, colour in zip(corridor.lines, LINE_COLOURS, strict=False)
    ]
    if (others := len(corridor.lines) - len(LINE_COLOURS)) > 0:
        keys.append((f"{others} other line{'s' * (others > 1)}", OTHER_LINES, 0.8))
    keys += [("Held", HELD, 2.6)] * holds
    keys += [("Green", GREEN, 1.6), ("Yellow or red", NOT_GREEN, 1.6)] * bool(corridor.street.signals)
    return [Line2D([], [], label=name, color=colour, linewidth=width) for name, colour, width in keys]


def draw_street(runs: Mapping[str, RunResult], corridor: BusStreet) -> Figure:
    """Every bus on the street, with the signals."""
    stops = corridor.axis
    low, high = max(0.0, stops.places[0] - BEFORE), stops.places[-1] + AFTER
    height = min(7.5, max(4.2, 0.3 * len(corridor.stops)))
    named = stops.labels((stops.places[-1] - stops.places[0]) / (high - low) * height / LABEL_HEIGHT)
    margins = Margins(0.2 + text_width(named.values()), 0.7, 0.5, 0.8)
    with canvas(10.4, 1.2 + height * math.ceil(len(runs) / 2), margins) as figure:
        any_held = False
        for index, (axes, policy, run) in enumerate(_panels(figure, runs)):
            _draw_signals(axes, run, corridor)
            _draw_buses(axes, run, corridor)
            holds = [hold for hold in _street_holds(run, corridor) if len(hold) > 1]
            axes.add_collection(LineCollection(holds, colors=HELD, linewidths=2.6, zorder=3))
            any_held |= bool(holds)
            axes.set(title=label(policy), xlabel="Time (h:min)", ylim=(low, high))
            clock_axis(axes, *corridor.period)
            stops_beside(axes, stops, {} if index % 2 else named)
            if index % 2 or len(runs) == 1:
                kilometres_beside(axes)
        handles = _legend(corridor, any_held)
        fits = sum(len(str(handle.get_label())) + 4 for handle in handles) <= LEGEND_ROW
        figure.legend(
            handles=handles, loc="upper center", ncols=len(handles) if fits else 3, columnspacing=1.2
        )
        return figure


def draw_spread(
    spreads: Mapping[str, Sequence[Sequence[float | None]]], stops: StopAxis, titles: Mapping[str, str]
) -> Figure | None:
    """`spreads` has each policy's headway spreads by run and stop. None if buses came too seldom for any."""
    known = {policy: np.ma.masked_invalid(np.array(runs, dtype=float)) for policy, runs in spreads.items()}
    if not any(runs.count() for runs in known.values()):
        return None
    names, slant = list(stops.labels(STOPS_NAMED).values()), math.radians(SLANT)
    left, below = text_width(names[:2]) * math.cos(slant), text_width(names) * math.sin(slant)
    margins = Margins(max(0.85, left + 0.1), 0.2, below + 0.3, 0.2 + 0.2 * math.ceil(len(spreads) / 4))
    with canvas(10.4, 2.3 + margins.bottom + margins.top, margins) as figure:
        axes = figure.subplots()
        for place, (policy, runs) in enumerate(known.items()):
            (colour, marker), name = look(policy, place), titles[policy]
            axes.plot(stops.places, runs.mean(axis=0), color=colour, marker=marker, ms=3, label=name)
            band = runs.min(axis=0), runs.max(axis=0)
            axes.fill_between(stops.places, *band, color=colour, alpha=0.12, lw=0)
        axes.set(ylabel="Headway spread\n(share of the mean headway)", ylim=(0, None))
        axes.yaxis.set_major_formatter(PercentFormatter(1.0, 0))
        stops_across(axes, stops, STOPS_NAMED)
        figure.legend(loc="upper center", ncols=min(4, len(spreads)))
        return figure
