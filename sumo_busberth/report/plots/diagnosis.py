"""Where a line's time goes: its speeds on a map, and its figures from stop to stop."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from sumo_busberth.report.plots.axes import StopAxis, stops_across
from sumo_busberth.report.plots.line_map import name_stops, scale_bar
from sumo_busberth.report.plots.style import BLUE, GREY, RED, SKY, Margins, canvas, text_width
from sumo_busberth.scenarios.diagnosis.figures import Direction, Segment
from sumo_busberth.scenarios.diagnosis.findings import most_delayed
from sumo_busberth.scenarios.diagnosis.measuring import BUNCHED
from sumo_busberth.scenarios.geometry import Array
from sumo_busberth.scenarios.plan import Pair, Point

STOPS_LABELLED = 16
NAMED_ON_MAP = 4
"""The directions whose termini the map names."""


def _speeds(segments: Sequence[Segment], time: str) -> Array:
    """In km/h, by one of the times that a segment has."""
    return np.array([3.6 * s.length / (getattr(s, time) or math.nan) for s in segments])


def _to_the_right(way: Sequence[Point], metres: float) -> Array:
    """Moves a way aside, so that both directions show on one street."""
    east, north = np.subtract(way[-1], way[0])
    return np.asarray(way + metres * np.array([north, -east]) / max(math.hypot(east, north), 1))


def draw_speeds(
    directions: Sequence[Direction], ways: Mapping[Pair, Sequence[Point]], weighted: bool
) -> Figure:
    """Two maps. With `weighted`, a segment is as wide as the number of passengers who ride over it."""
    segments = [segment for direction in directions for segment in direction.segments]
    paths = [ways[segment.origin, segment.destination] for segment in segments]
    points = np.vstack(paths)
    low, extent = points.min(axis=0), np.ptp(points, axis=0)
    size = max(*extent, 100.0)
    widths = np.full(len(segments), 3.5 if len(segments) < 300 else 2)
    if weighted:
        riders = np.array([n * way.trips_per_hour for way in directions for n in way.loads or ()])
        widths = 1 + 6 * riders / max(riders.max(), 1)
    spread = np.array([100 * (1 - (s.free_flow or 0) / (s.slow or math.nan)) for s in segments])
    panels = (
        ("Mean speed (km/h)", _speeds(segments, "running"), "viridis"),
        ("Spread of speeds (% by which the slowest tenth is below free flow)", spread, "viridis_r"),
    )
    named: dict[str, Point] = {}
    for direction in directions[:NAMED_ON_MAP]:
        places = [*(ways[s.origin, s.destination][0] for s in direction.segments)]
        places.append(ways[direction.segments[-1].origin, direction.segments[-1].destination][-1])
        delayed = most_delayed(direction) if len(directions) <= 2 else ()
        named |= {direction.stops[n].name: places[n] for n in (0, -1, *delayed)}
    flat = extent[0] > 2.5 * extent[1]
    height = 2 * (1.2 + 9 * extent[1] / size) if flat else 0.8 + min(5.5, 4.3 * extent[1] / max(extent[0], 1))
    with canvas(10.4, max(height, 3), Margins(0.1, 0.3, 0.1, 0.3)) as figure:
        for axes, (title, values, colours) in zip(figure.subplots(1 + flat, 2 - flat), panels, strict=True):
            aside = [_to_the_right(path, size / (220 if flat else 110)) for path in paths]
            lines = LineCollection(aside, array=values, cmap=colours, linewidths=widths, capstyle="round")
            if len(known := values[~np.isnan(values)]):
                lines.set_clim(*np.percentile(known, (5, 95)))
            axes.add_collection(lines)
            figure.colorbar(lines, ax=axes, fraction=0.03, pad=0.02, shrink=0.7, ticks=MaxNLocator(5))
            name_stops(axes, named, low[0], size)
            scale_bar(axes, (low[0], low[1] - size / (18 if flat else 9)), size)
            axes.set_aspect("equal", adjustable="datalim")
            axes.autoscale_view()
            axes.set_title(title)
            axes.set_axis_off()
        return figure


def _steps(axes: Axes, values: Array, places: Sequence[float], colour: str, label: str) -> None:
    axes.plot(places, [*values, values[-1]], drawstyle="steps-post", color=colour, label=label)


def draw_profile(direction: Direction) -> Figure:
    """Speeds, loads and the headway spread along the line. The stretch with the most delay is shaded."""
    stops, segments = direction.stops, direction.segments
    places = [stop.distance for stop in stops] if direction.length else list(range(len(stops)))
    spreads = np.array([stop.headway_cv for stop in stops], float)
    boarded = np.array([stop.boarded for stop in stops], float)
    shown = 1 + bool(np.nansum(boarded)) + (not np.isnan(spreads).all())
    axis = StopAxis([stop.name for stop in stops], places)
    names = text_width(axis.labels(STOPS_LABELLED).values())
    margins = Margins(
        max(0.5, 0.85 * text_width(list(axis.labels(1).values())[:1])), 1.6, 0.3 + 0.6 * names, 0.3
    )
    with canvas(10.4, margins.bottom + 0.3 + 1.35 * shown, margins) as figure:
        figure.subplots_adjust(hspace=0.35)
        panels = list(figure.subplots(shown, squeeze=False).flat)
        axes, *others = panels
        if direction.lengths_known:
            axes.set_title("Speed (km/h)" + ", with the time at stops" * (direction.dwelling is None))
            fast, mean, slow = (_speeds(segments, time) for time in ("free_flow", "running", "slow"))
        else:
            axes.set_title("Time from stop to stop (seconds)")
            fast, mean, slow = np.array([(s.free_flow, s.running, s.slow) for s in segments], float).T
        band = {"color": SKY, "label": "Free flow to the\nslowest tenth"}
        axes.fill_between(places, [*slow, slow[-1]], [*fast, fast[-1]], step="post", alpha=0.35, lw=0, **band)
        if (
            direction.lengths_known and not np.isnan(mean).all()
        ):  # Two stops a few metres apart can show any speed.
            axes.set_ylim(0, min(axes.get_ylim()[1], 2.5 * float(np.nanpercentile(mean, 75)) or 1))
        _steps(axes, mean, places, BLUE, "Mean")
        worst = [places[end] for end in most_delayed(direction)]
        axes.axvspan(worst[0], worst[1], color=RED, alpha=0.12, lw=0, label="Most delay")
        if np.nansum(boarded):
            axes = others.pop(0)
            axes.set_title("Passengers on a trip")
            if direction.loads:
                _steps(axes, np.array(direction.loads), places, BLUE, "Aboard")
            axes.vlines(places, 0, np.nan_to_num(boarded), GREY, linewidth=2.5, label="Boarding")
        for axes in others:
            axes.set_title("Headway spread (share of the mean headway)")
            axes.plot(places, spreads, color=RED)
            axes.set_ylim(0, 1.1 * max(BUNCHED, float(np.nanmax(spreads))))
            axes.yaxis.set_major_formatter(PercentFormatter(1.0, 0))
        for axes in panels:
            axes.set(xlim=(-0.01 * places[-1], 1.01 * places[-1]), ylim=(0, None), xticks=[])
            axes.yaxis.set_major_locator(MaxNLocator(3))
            axes.grid(axis="y")
            if axes not in others:
                axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
        stops_across(panels[-1], axis, STOPS_LABELLED)
        return figure
