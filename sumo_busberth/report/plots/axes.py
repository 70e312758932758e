"""The axes of plots along a line: its stops by name, and the time of day."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator, MultipleLocator

LONGEST_STOP_NAME = 30
Point = tuple[float, float]
"""Seconds after midnight, and metres along the line."""
CLOCK_STEPS = (1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 360)
"""Minutes from one tick to the next."""


def telling_part(text: str, others: Collection[str], limit: int) -> str:
    """At most `limit` characters of `text`: the last stretch of it that the fewest `others` share."""
    if len(text) <= limit:
        return text
    width = max(1, limit - 2)
    cuts = {text[1 - limit :]: "…{}", text[: limit - 1]: "{}…"}
    for start in range(len(text) - width - 1, 0, -1):
        cuts.setdefault(text[start : start + width], "…{}…")
    part = min(cuts, key=lambda cut: sum(cut in other for other in others if other != text))
    return cuts[part].format(part)


def _spaced_ticks(names: Sequence[str], places: Sequence[float], room: float) -> dict[float, str]:
    """By position, the stops' names. One within `room` metres of the last name gets none."""
    ticks: dict[float, str] = {}
    last = -room
    for name, place in zip(names, places, strict=True):
        ticks.setdefault(place, "")
        if place - last >= room:
            ticks[place], last = telling_part(name, names, LONGEST_STOP_NAME), place
    return ticks


class StopAxis(NamedTuple):
    """The stops of a line in one direction."""

    names: Sequence[str]
    places: Sequence[float]
    """Metres along the line."""

    def ticks(self, labels: float) -> tuple[list[float], list[str]]:
        """Every stop has a tick, and about so many have their name."""
        ticks = _spaced_ticks(self.names, self.places, (self.places[-1] - self.places[0]) / labels)
        return list(ticks), list(ticks.values())


def clock_axis(axes: Axes, begin: float, end: float) -> None:
    """For times in seconds after midnight."""
    step = next((step for step in CLOCK_STEPS if (end - begin) / 60 / step <= 7), None)
    axes.set_xlim(begin, end)
    axes.xaxis.set_major_locator(MultipleLocator(60 * step) if step else MaxNLocator(6))
    axes.xaxis.set_major_formatter(lambda time, _: f"{time // 3600:02.0f}:{time % 3600 // 60:02.0f}")


def stops_across(axes: Axes, stops: StopAxis, labels: int) -> None:
    axes.set_xticks(*stops.ticks(labels), rotation=35, ha="right", rotation_mode="anchor")
    axes.margins(x=0.01)
    axes.grid(axis="y")


def kilometres_beside(axes: Axes) -> None:
    both_ways = (lambda m: np.asarray(m) / 1e3, lambda km: np.asarray(km) * 1e3)
    axes.secondary_yaxis("right", functions=both_ways).set_ylabel("Along the line (km)")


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
        kilometres_beside(axes)
