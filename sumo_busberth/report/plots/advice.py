"""Passengers' time against buses, for today's service and for each option that was confirmed."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sumo_busberth.report.plots.style import BLUE, GREY, RED, canvas
from sumo_busberth.results.averages import grouped

APART = 0.11
"""The distance, in buses, at which options with the same fleet are drawn side by side."""


class Option(NamedTuple):
    name: str
    buses: float
    journey: float
    margin: float
    """Both are seconds. The margin is that of the change against what the option was measured against."""
    costly: bool


def draw_options(today: Option, others: Sequence[Option]) -> Figure:
    """Each option has a number beside its point, since long names would overlap."""
    options = [today, *others]
    same_fleet = grouped(options, lambda option: round(option.buses))
    with canvas(9.6, 4.2) as figure:
        axes = figure.subplots()
        axes.axhline(today.journey / 60, color=GREY, linewidth=0.8, linestyle=":")
        for fleet, beside in same_fleet.items():
            half = APART * (len(beside) + 0.5) / 2
            axes.axvspan(fleet - half, fleet + half, color=GREY, alpha=0.08, linewidth=0)
        for number, option in enumerate(options):
            beside = same_fleet[round(option.buses)]
            point = option.buses + APART * (beside.index(option) - (len(beside) - 1) / 2), option.journey / 60
            colour = GREY if option is today else RED if option.costly else BLUE
            axes.errorbar(*point, yerr=option.margin / 60, color=colour, linewidth=1)
            axes.plot(
                *point, "s" if option.costly else "o", color=colour, ms=12, label=f"{number}: {option.name}"
            )
            axes.annotate(str(number), point, color="white", ha="center", va="center_baseline", weight="bold")
        axes.set_xlim(min(same_fleet) - 0.5, max(same_fleet) + 0.5)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.set(xlabel="Buses at the peak", ylabel="Journey from door to door (minutes)")
        axes.grid(axis="y")
        figure.legend(loc="outside right upper", markerscale=0.7, labelspacing=0.9)
        return figure
