"""Lines on a map, with some of their stops marked."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from sumo_busberth.report.plots import style
from sumo_busberth.report.plots.style import Margins, canvas, shorten, text_width

Point = tuple[float, float]
"""Metres east and north."""
COLOURS, OTHER_LINES = (style.BLUE, style.ORANGE, style.GREEN, style.PURPLE, style.SKY), "#b4b4b4"
MOST_NAMES = 12


def scale_bar(axes: Axes, corner: Point, width: float) -> None:
    metres = max([100, *(m for m in (200, 500, 1000, 2000, 5000, 10_000, 50_000) if m < width / 5)])
    axes.plot([corner[0], corner[0] + metres], [corner[1]] * 2, color="black", linewidth=1.5)
    axes.annotate(f"{metres / 1000:g} km", corner, (0, 4), textcoords="offset points")


def name_stops(axes: Axes, named: Mapping[str, Point], west: float, size: float) -> None:
    """As many as have room, the first ones first. `size` is the metres across the map."""
    written: list[Point] = []
    for name, point in named.items():
        if len(written) < MOST_NAMES and all(np.hypot(*np.subtract(point, at)) > size / 12 for at in written):
            written.append(point)
            side = "right" if point[0] > west + 0.6 * size else "left"
            backing = {"facecolor": "white", "alpha": 0.7, "edgecolor": "none", "pad": 1}
            axes.annotate(
                shorten(name, 36), point, (0, -13), textcoords="offset points", ha=side, bbox=backing
            )


def _mark(axes: Axes, marked: Sequence[tuple[Point, str]], room: float) -> None:
    """Each gets a number. One that would cover another is set aside, with a line to its stop."""
    taken: list[Point] = []
    for number, ((x, y), name) in enumerate(marked, 1):
        spots = ((x, y + room * step * side) for step in range(1, 9) for side in (1, -1))
        spot = next((s for s in spots if all(np.hypot(s[0] - a, s[1] - b) >= room for a, b in taken)), (x, y))
        taken.append(spot)
        axes.plot(x, y, "o", color=style.RED, markersize=6, zorder=4, label=f"{number}. {shorten(name, 40)}")
        circle = {"boxstyle": "circle,pad=0.25", "facecolor": "white", "edgecolor": style.RED}
        line = {"arrowstyle": "-", "color": style.RED, "shrinkA": 0, "shrinkB": 0}
        axes.annotate(
            str(number), (x, y), spot, ha="center", va="center", bbox=circle, arrowprops=line, zorder=5
        )


def draw_map(
    lines: Mapping[str, Sequence[Sequence[Point]]],
    stops: Sequence[Point],
    named: Mapping[str, Point],
    marked: Sequence[tuple[Point, str]] = (),
    streets: Sequence[Sequence[Point]] = (),
    weights: Sequence[float] = (),
) -> Figure:
    """`lines` has the ways of each line by its name, the busiest first. `named` are stops such as termini.

    `streets` are drawn in grey. With `weights`, the area of each stop shows its own.
    """
    points = np.array([*stops, *(point for ways in lines.values() for way in ways for point in way)])
    low, high = points.min(axis=0), points.max(axis=0)
    size = max(*(high - low), 100.0)
    height = min(6.5, max(2.6, 1.2 + 7 * (high - low)[1] / max((high - low)[0], 1)))
    keys = ["Other lines", *(f"Line {shorten(name, 30)}" for name in list(lines)[: len(COLOURS)])]
    keys += [f"1. {shorten(name, 40)}" for _, name in marked]
    with canvas(10.4, height, Margins(0.1, 0.7 + text_width(keys), 0.1, 0.1)) as figure:
        axes = figure.subplots()
        for place, (name, ways) in enumerate(lines.items()):
            coloured = place < len(COLOURS)
            label = f"Line {shorten(name, 30)}" if coloured else "Other lines" * (place == len(COLOURS))
            colour, order = (COLOURS[place], 2 - place / 10) if coloured else (OTHER_LINES, 1)
            width = 2 + place * coloured * 0.8  # Wider, so that it shows under a line on the same street.
            axes.add_collection(
                LineCollection(ways, colors=colour, linewidths=width, zorder=order, label=label)
            )
        axes.add_collection(LineCollection(streets, colors=OTHER_LINES, linewidths=0.8, zorder=1))
        east, north = zip(*stops, strict=True)
        if weights:
            areas = np.array(weights) / max(weights) * 120
            axes.scatter(east, north, areas, style.BLUE, alpha=0.45, linewidths=0, label="Stop", zorder=3)
        else:
            (dots,) = axes.plot(east, north, "o", color="#333333", label="Stop", zorder=3)
            dots.set(
                markersize=3.5 if len(stops) < 300 else 1.5, markeredgewidth=0.6, markerfacecolor="white"
            )
        name_stops(axes, named, low[0], size)
        _mark(axes, marked, size / 24)
        scale_bar(axes, (low[0], low[1] - size / 9), size)
        axes.update_datalim([low - (size / 40, size / 9), high + size / 16])
        axes.set_aspect("equal", adjustable="datalim")
        axes.margins(0.02)
        axes.autoscale_view()
        axes.set_axis_off()
        figure.legend(loc="upper right")
        return figure
