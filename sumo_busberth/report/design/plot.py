"""Delay and capacity against the number of berths, with a column for each layout."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from sumo_busberth.report.design import wording
from sumo_busberth.report.plots.style import BLUE, GREY, POLICY_LOOKS, RED, canvas
from sumo_busberth.scenarios.stop_lines import total_flow
from sumo_busberth.studies.design.answer import Answer
from sumo_busberth.studies.design.options import Option

HEIGHT = 4
"""Of the delay axis at the most, in limits. A greater delay is marked at its top."""


def _look(policy: str) -> dict[str, Any]:
    colour, marker = POLICY_LOOKS.get(policy, (BLUE, "o"))
    return {"color": colour, "marker": marker, "markersize": 5, "linestyle": ""}


def _draw_delay(axes: Axes, answer: Answer, option: Option, x: float, top: float) -> None:
    point, look = answer.point(option), _look(option.policy)
    if (delay := point.delay) and delay.mean <= top:
        axes.errorbar(x, delay.mean, delay.margin, elinewidth=1, **look)
    else:
        text = f"{delay.mean:.0f} s ›" if delay else point.status  # noqa: RUF001
        axes.text(x, top, text, rotation=90, ha="center", va="top", fontsize=7, color=look["color"])


def _draw_capacity(axes: Axes, answer: Answer, option: Option, x: float) -> None:
    if capacity := answer.capacity(option):
        flow = capacity.per_hour
        low, high = capacity.interval or (flow, flow)
        axes.errorbar(x, flow, [[flow - low], [high - flow]], elinewidth=1, **_look(option.policy))
        if capacity.bound:
            sign = "≥" if capacity.bound == "at least" else "<"
            axes.annotate(sign, (x, flow), (0, 5), textcoords="offset points", ha="center", fontsize=7)


def draw_design(answer: Answer) -> Figure:
    brief, flow = answer.brief, total_flow(answer.brief.lines)
    delays = [delay for option in answer.curves if (delay := answer.point(option).delay)]
    highest = max((delay.mean + (delay.margin or 0) for delay in delays), default=0)
    top = min(max(1.1 * highest, 2 * brief.limit), HEIGHT * brief.limit)
    sizes = sorted({option.berths for option in answer.curves})
    with canvas(max(5.5, 1.2 + 2.1 * len(brief.layouts)), 5.6) as figure:
        panels = figure.subplots(2, len(brief.layouts), sharex=True, sharey="row", squeeze=False)
        for layout, above, below in zip(brief.layouts, *panels, strict=True):
            for place, policy in enumerate(brief.policies):
                for option in answer.options(policy, layout):
                    x = sizes.index(option.berths) + (place - (len(brief.policies) - 1) / 2) * 0.24
                    _draw_delay(above, answer, option, x, top)
                    _draw_capacity(below, answer, option, x)
            above.set_title(f"{layout}\n{wording.LAYOUTS[layout]}")
            for axes, level in ((above, brief.limit), (below, flow)):
                axes.axhline(level, color=RED, linewidth=0.8, linestyle="--")
                axes.grid(axis="y")
            below.set_xlabel("Berths")
        first_above, first_below = panels[:, 0]
        first_above.set(ylim=(0, top), ylabel=f"Delay at {wording.flow(answer)} buses an hour (s)")
        first_below.set(xlim=(-0.5, len(sizes) - 0.5), ylabel=f"Buses an hour at {brief.limit:g} s of delay")
        first_below.set_ylim(bottom=0)
        first_below.set_xticks(range(len(sizes)), [str(size) for size in sizes])
        keys = [Line2D([], [], label=wording.under(own).capitalize(), **_look(own)) for own in brief.policies]
        keys.append(Line2D([], [], color=RED, linewidth=0.8, linestyle="--", label="Required"))
        figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), labelcolor=GREY)
        return figure
