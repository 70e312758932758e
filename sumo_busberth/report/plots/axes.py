"""The axes of plots along a line: its stops by name, and the time of day."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator, MultipleLocator

LONGEST_STOP_NAME = 30
STOPS_NAMED = 24
SLANT = 35
"""Degrees, of the stops' names below a plot."""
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


class StopAxis(NamedTuple):
    """The stops of a line in one direction."""

    names: Sequence[str]
    places: Sequence[float]
    """Metres along the line."""

    def labels(self, count: float) -> dict[float, str]:
        """By position, the names of about so many stops, evenly spread."""
        room = (self.places[-1] - self.places[0]) / count
        labels: dict[float, str] = {}
        last = -math.inf
        for name, place in zip(self.names, self.places, strict=True):
            if place - last >= room:
                labels[place], last = telling_part(name, self.names, LONGEST_STOP_NAME), place
        return labels


def clock_axis(axes: Axes, begin: float, end: float) -> None:
    """For times in seconds after midnight."""
    step = next((step for step in CLOCK_STEPS if (end - begin) / 60 / step <= 7), None)
    axes.set_xlim(begin, end)
    axes.xaxis.set_major_locator(MultipleLocator(60 * step) if step else MaxNLocator(6))
    axes.xaxis.set_major_formatter(lambda time, _: f"{time // 3600:02.0f}:{time % 3600 // 60:02.0f}")


def stops_across(axes: Axes, stops: StopAxis, labels: int) -> None:
    named = stops.labels(labels)
    axes.set_xticks(list(named), list(named.values()), rotation=SLANT, ha="right", rotation_mode="anchor")
    axes.margins(x=0.01)
    axes.grid(axis="y")


def stops_beside(axes: Axes, stops: StopAxis, named: Mapping[float, str]) -> None:
    """A faint line for every stop, and some names."""
    axes.hlines(stops.places, 0, 1, "#e4e4e4", linewidth=0.6, transform=axes.get_yaxis_transform(), zorder=0)
    axes.set_yticks(list(named), list(named.values()))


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
    stops_beside(axes, stops, stops.labels(STOPS_NAMED) if named else {})
    if not named:
        kilometres_beside(axes)
