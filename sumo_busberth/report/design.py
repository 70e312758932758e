"""The answer of `design`: its cells and sentences, its plot and its page."""

import json
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from sumo_busberth.control.policies.user_policy import UserPolicy
from sumo_busberth.control.settings import RunPolicy
from sumo_busberth.report.pages import write_page
from sumo_busberth.report.plots.style import BLUE, GREY, POLICY_LOOKS, RED, canvas, data_uri, svg
from sumo_busberth.report.wording import notes, origin
from sumo_busberth.scenarios.layouts import Layout
from sumo_busberth.scenarios.stop_lines import busy_berths, total_flow
from sumo_busberth.studies.design.brief import Option
from sumo_busberth.studies.design.curve import Capacity
from sumo_busberth.studies.design.search import Answer
from sumo_busberth.studies.paired import Estimate

HEADER = ("Layout", "Berths", "Policy", "Delay (s)", "Change (s)", "Queue", "95% queue", "Buses/h at limit")
LAYOUTS = {
    "linear": "no overtaking",
    "exit": "overtaking on leaving",
    "open": "overtaking both ways",
    "independent": "sawtooth or drive-through",
}
_POLICIES = {"none": "without control", "fixed": "with fixed berths"}
HEIGHT = 4
"""The delay axis ends at this many times the limit. A greater delay is marked at its top."""


def under(policy: RunPolicy) -> str:
    return _POLICIES.get(policy, "with control")


def flow(answer: Answer) -> str:
    return _per_hour(total_flow(answer.brief.lines))


def _per_hour(buses: float) -> str:
    return f"{round(buses, int(buses < 10)):,g}"


def _estimate(found: Estimate | None, sign: str = "") -> str:
    if found is None:
        return ""
    return f"{found.mean:{sign}z.1f}" + ("" if found.margin is None else f" ± {found.margin:.1f}")


def _capacity(capacity: Capacity | None) -> str:
    if capacity is None:
        return "failed"
    interval = f" ({' to '.join(map(_per_hour, capacity.interval))})" if capacity.interval else ""
    return f"{capacity.bound} {_per_hour(capacity.per_hour)}{interval}".strip()


def cells(answer: Answer, option: Option) -> list[str]:
    """One row under `HEADER`."""
    point = answer.point(option)
    queues = ["" if length is None else f"{length:.1f}" for length in (point.queue_mean, point.queue_95)]
    figures = _estimate(point.delay) or point.status, _estimate(answer.change(option), "+"), *queues
    return [
        option.layout if option.berths > 1 else "any",
        str(option.berths),
        option.policy,
        *figures,
        _capacity(answer.capacity(option)),
    ]


def listed(answer: Answer) -> list[Option]:
    """The rows of the table. A single berth comes first, and stands once for all layouts."""
    single = {option.policy: option for option in answer.curves if option.berths == 1}
    return [*single.values(), *(option for option in answer.curves if option.berths > 1)]


def berths(count: int, layout: str = "") -> str:
    """Such as `3 linear berths`. A single berth has no layout."""
    return "1 berth" if count == 1 else " ".join(f"{count} {layout} berths".split())


def _smallest(answer: Answer, policy: RunPolicy, layout: Layout) -> str:
    if option := answer.smallest(policy, layout):
        return berths(option.berths) + " (a close call)" * answer.close_call(option)
    return f"none up to {berths(answer.options(policy, layout)[-1].berths)}"


def smallest_stops(answer: Answer) -> tuple[list[str], list[list[str]]]:
    """A header, and for each layout the fewest berths that meet the limit under each policy."""
    policies = answer.brief.policies
    rows = [
        [f"{layout}: {LAYOUTS[layout]}", *(_smallest(answer, policy, layout) for policy in policies)]
        for layout in answer.brief.layouts
    ]
    return ["Layout", *(under(policy).capitalize() for policy in policies)], rows


def caveats(answer: Answer) -> list[str]:
    """The failures of a user's policy, which a reader should know of before trusting the conclusion."""
    return notes([r for r in answer.rows if isinstance(r.policy, UserPolicy) and r.figures.get("fallbacks")])


def conclusion(answer: Answer) -> str:
    """The answer, with the doubts about it beside it."""
    close = dict.fromkeys(
        f"{berths(option.berths, option.layout)} {under(policy)}"
        for policy in answer.brief.policies
        for option in answer.options(policy)
        if answer.close_call(option) and option.size <= (answer.smallest(policy) or option).size
    )
    said = [_smallest_stop(answer)]
    if close:
        said.append(
            f"It is a close call for {'; '.join(close)}: the interval of the delay includes the limit."
        )
    if answer.quick_look:
        said.append("This is a quick look. Run it without --quick before you quote it.")
    return " ".join(said)


def _smallest_stop(answer: Answer) -> str:
    brief = answer.brief
    goal = f"keeps {flow(answer)} buses an hour within {brief.limit:g} s of mean delay"
    found = (answer.smallest(policy) for policy in brief.policies)
    plain, fixed, ours = (option and berths(option.berths, option.layout) for option in found)
    if not (plain or ours):
        largest = berths(max(option.berths for option in answer.curves))
        text = f"No stop that was tried, up to {largest}, {goal}, with or without control"
        return text + (f"; with fixed berths, one of {fixed} does." if fixed else ".")
    if plain == ours:
        stops = f"{plain}, with or without control"
    elif plain and ours:
        stops = f"{plain} without control, and {ours} with it"
    else:
        stops = f"{ours}, and needs control" if ours else f"{plain}, without control"
    with_fixed = f"it has {fixed}" if fixed else "none that was tried does"
    return f"The smallest stop that {goal} has {stops}; with fixed berths, {with_fixed}."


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
        buses = capacity.per_hour
        low, high = capacity.interval or (buses, buses)
        axes.errorbar(x, buses, [[buses - low], [high - buses]], elinewidth=1, **_look(option.policy))
        if capacity.bound:
            sign = "≥" if capacity.bound == "at least" else "<"
            axes.annotate(sign, (x, buses), (0, 5), textcoords="offset points", ha="center", fontsize=7)


def draw_design(answer: Answer) -> Figure:
    brief, required = answer.brief, total_flow(answer.brief.lines)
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
            above.set_title(f"{layout}\n{LAYOUTS[layout]}")
            for axes, level in ((above, brief.limit), (below, required)):
                axes.axhline(level, color=RED, linewidth=0.8, linestyle="--")
                axes.grid(axis="y")
            below.set_xlabel("Berths")
        first_above, first_below = panels[:, 0]
        first_above.set(ylim=(0, top), ylabel=f"Delay at {flow(answer)} buses an hour (s)")
        first_below.set(xlim=(-0.5, len(sizes) - 0.5), ylabel=f"Buses an hour at {brief.limit:g} s of delay")
        first_below.set_ylim(bottom=0)
        first_below.set_xticks(range(len(sizes)), [str(size) for size in sizes])
        keys = [
            Line2D([], [], label=under(policy).capitalize(), **_look(policy)) for policy in brief.policies
        ]
        keys.append(Line2D([], [], color=RED, linewidth=0.8, linestyle="--", label="Required"))
        figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), labelcolor=GREY)
        return figure


def write_design_report(answer: Answer, table_name: str, folder: Path) -> None:
    """Writes report.html, and its picture as design.svg."""
    sizes = sorted({option.berths for option in answer.curves} - {1})
    picture = svg(draw_design(answer))
    (folder / "design.svg").write_bytes(picture)
    write_page(
        "design.html",
        folder / "report.html",
        answer=answer,
        brief=answer.brief,
        table_name=table_name,
        flow=flow(answer),
        conclusion="" if answer.failures else conclusion(answer),
        caveats=caveats(answer),
        header=HEADER,
        options={option: cells(answer, option) for option in listed(answer)},
        smallest=None if answer.failures else smallest_stops(answer),
        plans={size: answer.brief.fixed_plan(size) for size in sizes},
        busy=busy_berths(answer.brief.lines),
        picture=data_uri(picture),
        origin=origin(answer.store),
        question=json.dumps(answer.store.question, indent=2, ensure_ascii=False),
    )
