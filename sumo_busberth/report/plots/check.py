"""One pattern of a fitted scenario, observed beside simulated."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from sumo_busberth.report.plots.axes import Point, StopAxis, clock_axis, draw_trips, stops_across
from sumo_busberth.report.plots.style import BLUE, RED, canvas
from sumo_busberth.scenarios.sources.records.check import Check, Measured

MOST_HOURS = 1.5
"""Of departures in the time-space diagram."""


def _day_with_most_trips(side: Measured, period: tuple[float, float]) -> int:
    trips = side.trips
    days, counts = np.unique(trips.days[trips.starts < period[1]], return_counts=True)
    return int(days[counts.argmax()] if len(days) else trips.days[0])


def _paths(side: Measured, stops: StopAxis, day: int) -> list[list[Point]]:
    trips = side.trips.only(side.trips.days == day)
    times = np.stack([trips.table("arrival"), trips.table("departure")], axis=2).reshape(len(trips.trips), -1)
    places = np.repeat(stops.places, 2)
    return [
        [(t, m) for t, m in zip(row[1:-1], places[1:-1], strict=True) if not np.isnan(t)] for row in times
    ]


def _draw_spread(axes: Axes, side: Measured, stops: StopAxis, colour: str, name: str) -> None:
    axes.plot(stops.places, side.headway_cv, color=colour, label=name)
    low, high = np.fmin.reduce(side.daily_cv), np.fmax.reduce(side.daily_cv)
    axes.fill_between(stops.places, low, high, color=colour, alpha=0.13, linewidth=0)


def draw_check(check: Check, stops: StopAxis) -> Figure:
    """The time-space diagrams show the day with most recorded trips, and the first seed."""
    sides = (("Observed", check.observed, BLUE), ("Simulated", check.simulated, RED))
    begin = float(check.observed.trips.starts.min())
    last = min(float(check.observed.trips.starts.max()), begin + 3600 * MOST_HOURS)
    period = begin - 60, last + 1.1 * float(check.observed.trips.offsets[-1])
    days = _day_with_most_trips(check.observed, (begin, last + 1)), int(check.simulated.trips.days.min())
    timetabled = not np.isnan(check.observed.delays).all()
    with canvas(10.4, 8.2) as figure:
        above, below = figure.subfigures(2, height_ratios=(4.6, 3.6), squeeze=False).flat
        diagrams = above.subplots(1, 2)
        spread, times, *delays = below.subplots(1, 2 + timetabled)
        for axes, day, (name, side, colour) in zip(diagrams, days, sides, strict=True):
            draw_trips(axes, _paths(side, stops, day), colour, stops, period, named=axes is diagrams[0])
            axes.set_title(name)
            _draw_spread(spread, side, stops, colour, name)
            layer = 3 if side is check.observed else 2
            times.plot(side.trip_starts, side.trip_times / 60, ".", color=colour, alpha=0.6, zorder=layer)
            for panel in delays:
                panel.plot(stops.places, side.delays / 60, color=colour)
        spread.set(title="Headway spread\n(share of the mean headway)", ylim=(0, None))
        spread.yaxis.set_major_formatter(PercentFormatter(1.0, 0))
        spread.legend(loc="upper left")
        times.set(title="Trip time\n(minutes per trip)", xlabel="Start of the trip")
        times.grid(axis="y")
        starts = np.concatenate([check.observed.trip_starts, check.simulated.trip_starts])
        clock_axis(times, starts.min() - 60, starts.max() + 60)
        for panel in delays:
            panel.set_title("Mean lateness\n(minutes per departure)")
        for panel in (spread, *delays):
            stops_across(panel, stops, 5 if timetabled else 8)
        return figure
