"""How uneven the headways are from stop to stop along a corridor, a line per policy."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from sumo_busberth.report.corridors import Corridor
from sumo_busberth.report.plots.labels import stop_ticks
from sumo_busberth.report.plots.style import canvas, look
from sumo_busberth.report.wording import label
from sumo_busberth.results.headways import headways, mean_cv
from sumo_busberth.results.records import RunResult

LABELS_ACROSS = 36


def _spreads(runs: Sequence[RunResult], stops: Sequence[str]) -> list[list[float]]:
    """For each stop, a value per run."""
    tables = [headways(run) for run in runs]
    found = ([mean_cv([row for row in rows if row.stop == stop]) for rows in tables] for stop in stops)
    return [[cv for cv in own if cv is not None] or [math.nan] for own in found]


def draw_headway_spread(results: Mapping[str, Sequence[RunResult]], corridor: Corridor) -> Figure | None:
    """None if no line came often enough to have a spread."""
    spreads = {policy: _spreads(runs, corridor.stops) for policy, runs in results.items()}
    known = [cv for by_stop in spreads.values() for own in by_stop for cv in own if not math.isnan(cv)]
    if not known:
        return None
    places = [corridor.street.stops[stop] for stop in corridor.stops]
    ticks = stop_ticks(corridor.stops, corridor.street, (places[-1] - places[0]) / LABELS_ACROSS)
    with canvas(10.4, 3.4) as figure:
        axes = figure.subplots()
        for place, (policy, by_stop) in enumerate(spreads.items()):
            colour, marker = look(policy, place)
            axes.plot(places, list(map(fmean, by_stop)), color=colour, marker=marker, label=label(policy))
            axes.fill_between(
                places,
                list(map(min, by_stop)),
                list(map(max, by_stop)),
                color=colour,
                alpha=0.12,
                linewidth=0,
            )
        axes.set(ylabel="Headway spread over mean", ylim=(0, max(0.1, 1.1 * max(known))))
        axes.set_xticks(list(ticks), list(ticks.values()), rotation=35, ha="right", rotation_mode="anchor")
        axes.yaxis.set_major_formatter(PercentFormatter(1.0, 0))
        axes.grid(axis="y")
        figure.legend(loc="outside upper center", ncols=len(spreads))
        return figure
