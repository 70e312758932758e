"""Whole trips in time and space, drawn from their times at the stops."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator, MultipleLocator

from sumo_busberth.report.plots.labels import spaced_ticks

Point = tuple[float, float]
"""Seconds after midnight, and metres along the line."""
CLOCK_STEPS = (1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 360)
"""Minutes from one tick to the next."""


class StopAxis(NamedTuple):
    """The stops of a line in one direction."""

    names: Sequence[str]
    places: Sequence[float]
    """Metres from the first."""

    def ticks(self, labels: int) -> tuple[list[float], list[str]]:
        """Every stop has a tick, and about so many have their name."""
        ticks = spaced_ticks(self.names, self.places, self.places[-1] / labels)
        return list(ticks), list(ticks.values())


def clock_axis(axes: Axes, begin: float, end: float) -> None:
    """For times in seconds after midnight."""
    step = next((step for step in CLOCK_STEPS if (end - begin) / 60 / step <= 7), None)
    axes.set_xlim(begin, end)
    axes.xaxis.set_major_locator(MultipleLocator(60 * step) if step else MaxNLocator(6))
    axes.xaxis.set_major_formatter(lambda time, _: f"{time // 3600:02.0f}:{time % 3600 // 60:02.0f}")


def stops_across(axes: Axes, stops: StopAxis, labels: int) -> None:
    axes.set_xticks(*stops.ticks(labels), rotation=35, ha="right", rotation_mode="anchor")
    axes.set_xlim(-0.01 * stops.places[-1], 1.01 * stops.places[-1])
    axes.grid(axis="y")


def draw_trips(
    axes: Axes,
    paths: Iterable[Sequence[Point]],
    colour: str,
    stops: StopAxis,
    period: tuple[float, float],
    named: bool,
) -> None:
    """`named` says whether the stops have their names in this panel. If not, it has the kilometres."""
    axes.add_collection(
        LineCollection([path for path in paths if len(path) > 1], colors=colour, linewidths=0.9)
    )
    clock_axis(axes, *period)
    axes.set(xlabel="Time of day", ylim=(-0.01 * stops.places[-1], 1.01 * stops.places[-1]))
    places, names = stops.ticks(24)
    axes.set_yticks(places, names if named else [])
    if not named:
        both_ways = (lambda m: np.asarray(m) / 1e3, lambda km: np.asarray(km) * 1e3)
        kilometres = axes.secondary_yaxis("right", functions=both_ways)
        kilometres.set_ylabel("Along the line (km)")
