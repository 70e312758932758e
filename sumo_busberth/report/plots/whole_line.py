"""A line from terminus to terminus under each policy: its trips in time and space, and their evenness."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from sumo_busberth.report.plots.style import BLUE, RED, canvas, look
from sumo_busberth.report.plots.trips import Point, draw_trips, stops_across
from sumo_busberth.report.whole_lines import WholeLine
from sumo_busberth.report.wording import plain_label
from sumo_busberth.results.headways import headways
from sumo_busberth.results.records import RunResult
from sumo_busberth.results.travel import BusTrip, StopTime

SHORTEST_HOLD = 3.0
"""Seconds. A shorter one is not drawn."""


def _calls(trip: BusTrip, line: WholeLine) -> Iterator[tuple[StopTime, float]]:
    """The trip's calls at the line's stops, each with its metres along the line."""
    ahead = 0
    for call in trip.calls:
        if call.stop in line.stops[ahead:]:
            ahead = line.stops.index(call.stop, ahead) + 1
            yield call, line.axis.places[ahead - 1]


def path_of(trip: BusTrip, line: WholeLine) -> list[Point]:
    """Without the rests before and after it."""
    times = ((time, metres) for call, metres in _calls(trip, line) for time in (call.started, call.ended))
    path = [(time, metres) for time, metres in times if time is not None]
    return path[
        trip.rests[0] : -1 if trip.rests[1] and trip.arrived is not None and not len(path) % 2 else None
    ]


def _holds(run: RunResult, line: WholeLine) -> list[list[Point]]:
    held = {(visit.bus, visit.service_end): visit.held for visit in run.visits if visit.held >= SHORTEST_HOLD}
    return [
        [(call.ended - held[trip.bus, call.ended], metres), (call.ended, metres)]
        for trip in line.trips_in(run)
        for call, metres in _calls(trip, line)
        if call.ended is not None and (trip.bus, call.ended) in held and metres < line.axis.places[-1]
    ]


def draw_line_trips(runs: Mapping[str, RunResult], line: WholeLine) -> Figure:
    columns = min(2, len(runs))
    rows = math.ceil(len(runs) / columns)
    with canvas(10.4, 0.5 + 4.6 * rows) as figure:
        grid, any_held = figure.subplots(rows, columns, squeeze=False), False
        for index, (axes, (policy, run)) in enumerate(zip(grid.flat, runs.items(), strict=False)):
            paths = (path_of(trip, line) for trip in line.trips_in(run))
            draw_trips(axes, paths, BLUE, line.axis, line.period, named=index % columns == 0)
            holds = _holds(run, line)
            axes.add_collection(LineCollection(holds, colors=RED, linewidths=2.6, zorder=3))
            axes.set_title(plain_label(policy))
            any_held |= bool(holds)
        for axes in grid.flat[len(runs) :]:
            axes.set_visible(False)
        keys = [
            Line2D([], [], color=BLUE, label="A bus"),
            Line2D([], [], color=RED, linewidth=2.6, label="Held"),
        ]
        figure.legend(handles=keys[: 1 + any_held], loc="outside upper right", ncols=2)
        return figure


def _spreads(run: RunResult, line: WholeLine) -> list[float]:
    rows = (row for row in headways(run) if (row.line, row.direction) == (line.line, line.direction))
    spreads = {(row.stop, row.visit): row.cv for row in rows}
    return [
        spreads.get((stop, line.stops[: n + 1].count(stop)), math.nan) for n, stop in enumerate(line.stops)
    ]


def draw_line_spread(results: Mapping[str, Sequence[RunResult]], line: WholeLine) -> Figure | None:
    """None if the line came too seldom to have a spread."""
    spreads = {
        policy: np.ma.masked_invalid([_spreads(run, line) for run in runs])
        for policy, runs in results.items()
    }
    if not any(own.count() for own in spreads.values()):
        return None
    with canvas(10.4, 3.4) as figure:
        axes = figure.subplots()
        for place, (policy, own) in enumerate(spreads.items()):
            colour, marker = look(policy, place)
            axes.plot(
                line.axis.places,
                own.mean(axis=0),
                color=colour,
                marker=marker,
                ms=3,
                label=plain_label(policy),
            )
            axes.fill_between(
                line.axis.places, own.min(axis=0), own.max(axis=0), color=colour, alpha=0.12, lw=0
            )
        axes.set(ylabel="Headway spread\n(share of the mean headway)", ylim=(0, None))
        axes.yaxis.set_major_formatter(PercentFormatter(1.0, 0))
        stops_across(axes, line.axis, 24)
        figure.legend(loc="outside upper center", ncols=min(4, len(spreads)))
        return figure
