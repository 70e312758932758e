"""The answer of `design`: its sentences and tables, its plot, its page and its files."""

import math
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from sumo_busberth.control.policies.user_policy import UserPolicy
from sumo_busberth.inputs.suggest import count
from sumo_busberth.report import wording
from sumo_busberth.report.pages import write_page
from sumo_busberth.report.plots.style import BLUE, GREEN, GREY, ORANGE, RED, SKY, canvas, svg
from sumo_busberth.report.tables import Cell, ShownTable
from sumo_busberth.results.averages import mean, percentile
from sumo_busberth.results.files import write_csv
from sumo_busberth.scheduling.problem import Layout
from sumo_busberth.service.capacity import MOST_BERTHS
from sumo_busberth.studies.design.answer import Answer
from sumo_busberth.studies.design.brief import CONTROL, DELAY, FAILURES, Option, Way
from sumo_busberth.studies.paired import LEAST_BASE, Estimate
from sumo_busberth.studies.seeds import conditions_assumed
from sumo_busberth.studies.tidy import DESIGN, FORMAT_VERSION, runs_table, write_records

LAYOUTS = {
    "linear": "no overtaking",
    "exit": "overtaking on leaving",
    "open": "overtaking both ways",
    "independent": "sawtooth or drive-through",
}
WAYS: dict[Way, tuple[str, str, str, str]] = {
    "none": ("No control", "without control", GREY, "x"),
    "street": ("Control, operator's knowledge", "with control on an operator's knowledge", BLUE, "o"),
    "ideal": ("Control, paper's knowledge", "with control on the paper's knowledge", GREEN, "^"),
    "fixed": ("Fixed berths", "with fixed berths", SKY, "P"),
    "boarding": ("Faster boarding", "with faster boarding", ORANGE, "s"),
}
"""A heading, the words in a sentence, a colour and a marker."""
HEIGHT = 3
"""The plot ends at this many times the limit. A greater figure is marked at its top."""


def _stop(option: Option) -> str:
    """Such as `3 linear berths`. A single berth has no layout."""
    return "1 berth" if option.berths == 1 else f"{option.berths} {option.layout} berths"


def _amount(found: Estimate | None, measure: str = DELAY, sign: str = "", sure: bool = True) -> str:
    """Such as `12.3 ± 1.2 s`. A figure from the seeds that chose has no interval."""
    if found is None:
        return ""
    scale, digits, unit = (100, 0, "%") if measure == FAILURES else (1, 1, " s")
    margin = f" ± {scale * found.margin:.{digits}f}" if sure and found.margin is not None else ""
    return f"{scale * found.mean:{sign}z.{digits}f}{margin}{unit}"


def _per_hour(buses: float | None) -> str:
    return "" if buses is None else f"{round(buses, int(buses < 10)):,g}"


def _state(answer: Answer, option: Option) -> str:
    trial = answer.trials[option]
    if trial.status != "ok":
        return f"it is {'in ' * (trial.status == 'gridlock')}{trial.status}"
    delay, full = (_amount(trial.figure(name), name, sure=trial.confirmed) for name in (DELAY, FAILURES))
    return f"the delay is {delay}, and {full} of the buses find the stop full"


def _goal(answer: Answer) -> str:
    limits = answer.brief.limits
    within = [f"{limits[DELAY]:g} s of mean delay"] if DELAY in limits else []
    within += [f"a failure rate of {100 * limits[FAILURES]:g}%"] if FAILURES in limits else []
    flow = _per_hour(answer.flow)
    return f"keeps {flow} {'bus' if flow == '1' else 'buses'} an hour within {' and '.join(within)}"


def _saving(answer: Answer, way: Way, layout: Layout | None) -> str:
    """What that way saves. That is in doubt if it is close, or if the smaller stop did without it too."""
    plain, found = answer.smallest("none", layout), answer.smaller(way, layout)
    if found is None:
        fewer = (one for one in answer.options(way, layout) if plain and one.berths < plain.berths)
        narrowly = " (a close call)" * any(answer.trials[one].close_call for one in fewer)
        return f"saves no berth{narrowly}" if plain else "is not enough either"
    without = answer.trials[found.run("none")]
    saved = plain.berths - found.berths if plain else 0
    may = without.strain(without.rows) <= 1 or answer.trials[found].close_call
    if not saved:
        return f"{'saves no berth, but ' * bool(plain)}{'may let' if may else 'lets'} {_stop(found)} do"
    what = "a berth" if saved == 1 else f"{saved} berths"
    return f"{'may save' if may else 'saves'} {what}, which leaves {_stop(found)}"


def _control(answer: Answer, layout: Layout | None) -> str:
    street, ideal = (_saving(answer, way, layout) for way in CONTROL)
    if street == ideal:
        return f"Control {street}, with an operator's knowledge as with the paper's."
    return f"With an operator's knowledge, control {street}; with the paper's, it {ideal}."


def conclusion(answer: Answer) -> str:
    """The answer, with the doubts about it beside it."""
    goal, trials = _goal(answer), answer.trials
    if best := answer.best:
        said = (
            f"The smallest stop that {goal} has {_stop(best)}, {WAYS[best.way][1]}: {_state(answer, best)}."
        )
        said += f" {_control(answer, None)}" if best.way == "none" else " None that was tried does without."
        rivals = (one for one in answer.options(best.way) if one.size <= best.size)
        if close := [_stop(one) for one in rivals if trials[one].close_call]:
            said += f" It is a close call for {wording.listed(close)}, which more --seeds may settle."
    elif not (
        built := [one.berths for one in answer.options("none") if trials[one].status != "not possible"]
    ):
        said = "None of the stops that were asked for can be built in this scenario."
    else:
        said = f"No stop that was tried, up to {count(max(built), 'berth')}, {goal}."
        if any(map(answer.has_room, trials.values())):
            said += (
                " The delay remains where buses find room, so look to a signal or to traffic for its cause."
            )
    return said + " This is a quick look. Run it without --quick before you quote it." * answer.brief.quick


def _gain(answer: Answer, option: Option) -> str:
    """For the passengers and for the average bus, since control gains by making emptier buses wait."""
    weighted, per_bus = (answer.change(option, name) for name in (DELAY, "bus_delay"))
    if not (weighted and per_bus):
        return f"fails: {_state(answer, option)}"
    base = (answer.trials[option].figure() or weighted).mean - weighted.mean
    size = f"{weighted.mean / max(base, LEAST_BASE):+z.0%}" if weighted.sign else "within chance"
    return (
        f"changes the passengers' delay by {_amount(weighted, sign='+')} ({size}) and the average bus's by "
        + _amount(per_bus, sign="+")
        + ", so the emptier buses lose" * (weighted.sign < 0 < per_bus.sign)
    )


def manual_capacity(answer: Answer, option: Option, margin: bool = True) -> int:
    """Without the margin for long dwells, the manual's figure is that for a standing queue."""
    stop = answer.manual(option)
    return (stop if margin else replace(stop, dwell_cv=0)).capacity(option.berths)


def _today(answer: Answer, today: Option) -> str:
    """Also what it would take without changing the layout, where the answer has another."""
    text, best = f"The scenario has {_stop(today)}: {_state(answer, today)}.", answer.best
    if answer.scopes[1:] and (best is None or best.layout != today.layout):
        found = answer.smallest("none", today.layout)
        takes = (
            f"it takes {_stop(found)}: {_state(answer, found)}" if found else "no size that was tried will do"
        )
        text += f" If the layout stays {today.layout}, {takes}." * (found != today)
        text += f" {_control(answer, today.layout)}"
    return text


def _by_the_manual(answer: Answer, stop: Option | None) -> str:
    manual = answer.manual(Option(1, "linear"))
    needed = manual.berths_for(answer.flow)
    text = (
        f"The capacity manual asks for {count(needed, 'berth') if needed else f'over {MOST_BERTHS} berths'} "
        f"in the lane, at a failure rate of {100 * manual.failure_rate:g}% and dwells of {manual.dwell:.0f} "
        f"± {manual.dwell * manual.dwell_cv:.0f} s"
        + f", with {manual.green_share:.0%} of green at the signal, which `stops` leaves out"
        * (manual.green_share < 1)
        + "."
    )
    if stop and (most := answer.trials[stop].most_buses):
        capacity, full = manual_capacity(answer, stop), answer.trials[stop].figure(FAILURES)
        text += (
            f" It gives {_stop(stop)} {capacity} buses an hour, or {manual_capacity(answer, stop, False)} "
            f"without its margin, where the simulated stop takes {_per_hour(most)} from a standing queue."
        )
        if full and full.mean - (full.margin or 0) > manual.failure_rate and answer.flow <= capacity:
            text += " More buses find it full than the manual says, which leaves out that they come unevenly."
    if (best := answer.best) and best.berths != needed:
        causes = ["ignores how the buses are spaced"]
        causes += ["sets no limit on the delay"] * (DELAY in answer.brief.limits)
        causes += ["was asked for linear berths"] * (best.berths > 1 and best.layout != "linear")
        text += f" Its number of berths is only a first guess, since the manual {wording.listed(causes)}."
    return text


def reasons(answer: Answer) -> list[str]:
    """The paragraphs after the conclusion: the scenario's stop, the other ways to run one, and the manual."""
    best, today, trials = answer.best, answer.brief.today, answer.trials
    said = [_today(answer, today)] if today and today != best else []
    roomy = (delay.mean for trial in trials.values() if answer.has_room(trial) and (delay := trial.figure()))
    if (least := answer.least_delay or min(roomy, default=0)) > answer.brief.limits.get(DELAY, math.inf) / 4:
        said.append(
            "Even with berths to spare, signals and traffic delay the passengers by about "
            f"{least:.0f} s, and that counts towards the limit. To judge the stop alone, use "
            "--max-failure-rate."
        )
    for stop in dict.fromkeys(one.run("none") for one in (best, today) if one):
        if trials[stop].rows:
            street, ideal = (_gain(answer, stop.run(way)) for way in CONTROL)
            text = f"At {_stop(stop)}, control with an operator's knowledge {street}."
            said.append(f"{text} With the paper's, it {ideal}.")
    for way in answer.ways[3:]:
        if best and best.way != way and (found := answer.smaller(way) or best.run(way)) in trials:
            will_do = f"{_stop(found)} will do:" if found != best.run(way) else f"at {_stop(found)},"
            said.append(f"{WAYS[way][1].capitalize()}, {will_do} {_state(answer, found)}.")
    if answer.brief.has_rests:
        said.append(
            "Some buses rest here for minutes, and hold up all behind them unless those can pass. With "
            "another place to rest, a smaller stop may do. The figures from a standing queue include the "
            "rests, and the manual's include those that end in the counted hours."
        )
    return [*said, _by_the_manual(answer, best or today)]


def warnings(answer: Answer) -> list[str]:
    """The scenario's, the changes that it cannot take, and the failures of a user's policy."""
    tried = (row for trial in answer.trials.values() for rows in trial.runs.values() for row in rows)
    refused = dict.fromkeys(row.reason.rstrip(".") for row in tried if row.status == "refused")
    own = isinstance(answer.brief.settings["street"].control.policy, UserPolicy)
    return [
        *wording.warnings([row for row in answer.rows if row.figures]),
        *(f"Not everything could be tried here: {reason}." for reason in list(refused)[-1:]),
        *wording.notes([row for row in answer.rows if own and row.figures.get("fallbacks")]),
    ]


def smallest_stops(answer: Answer) -> ShownTable:
    """For each layout, the fewest berths that meet the limits in each way."""

    def cell(way: Way, layout: Layout) -> Cell:
        plain, tried = answer.smallest("none", layout), answer.options("none", layout)
        if found := plain if way == "none" else answer.smaller(way, layout):
            trial = answer.trials[found]
            doubt = " (close)" * trial.close_call + "*" * (not trial.confirmed)
            return Cell(f"{found.berths}{doubt}", "holds" * (way != "none"))
        built = [
            one.berths
            for one in tried
            if answer.trials[one].status != "not possible" and one.layout == layout
        ]
        return Cell("no fewer" if plain else f"over {max(built)}" if built else "-")

    rows = [
        [Cell(f"{layout}: {LAYOUTS[layout]}"), *(cell(way, layout) for way in answer.ways)]
        for layout in answer.brief.layouts
    ]
    return ShownTable(["Berths needed (* rough)", *(WAYS[way][0] for way in answer.ways)], rows)


def _listed(answer: Answer) -> list[Option]:
    return sorted(answer.trials, key=lambda option: (option.size, list(WAYS).index(option.way)))


def every_option(answer: Answer) -> ShownTable:
    def row(option: Option) -> Iterator[Cell]:
        trial, capacity = answer.trials[option], answer.capacity(option)
        name = _stop(option) if option.way == "none" else f"   {WAYS[option.way][0]}".replace(" ", "\xa0")
        yield Cell(name + "*" * (bool(trial.rows) and not trial.confirmed))
        for name in (DELAY, "bus_delay", FAILURES):
            text = _amount(trial.figure(name), name, sure=trial.confirmed) or trial.status * (name == DELAY)
            yield Cell(text, "holds" * (trial.meets and name in trial.limits))
        yield Cell(f"{capacity.bound} {_per_hour(capacity.per_hour)}".strip() if capacity else "")
        yield Cell(_per_hour(trial.most_buses) * (option.way not in CONTROL))
        yield Cell(str(manual_capacity(answer, option)) * (option.way in ("none", "boarding")))

    header = ["Stop", "Passengers' delay", "Delay per bus", "Failure rate"]
    header += ["Buses/h at limit", "Most buses/h", "By the manual"]
    return ShownTable(header, [list(row(option)) for option in _listed(answer)])


def _record(answer: Answer, option: Option) -> dict[str, object]:
    """A row of design.csv."""
    trial, capacity = answer.trials[option], answer.capacity(option)
    queues = [call.queue for row in trial.rows for call in row.calls]
    record: dict[str, object] = option._asdict() | {
        "policy": answer.brief.policy(option.way),
        "status": trial.status,
        "queue_mean": mean(queues),
        "queue_95": percentile(queues, 0.95),
        "max_delay": trial.limits.get(DELAY),
        "max_failure_rate": trial.limits.get(FAILURES),
        "meets_limit": trial.meets,
        "capacity_bound": capacity and capacity.bound,
        "close_call": trial.close_call,
        "quick_look": answer.brief.quick,
        "format_version": FORMAT_VERSION,
        "confirmed": trial.confirmed,
        "most_buses": trial.most_buses,
        "manual_capacity": manual_capacity(answer, option),
    }
    estimates = {"delay": trial.figure(), "change": answer.change(option)}
    estimates |= {name: trial.figure(name) for name in ("bus_delay", FAILURES)}
    figures = {name: (one.mean, one.interval) for name, one in estimates.items() if one}
    for name, (value, (low, high)) in (figures | ({"capacity": capacity[:2]} if capacity else {})).items():
        record |= {name: value, f"{name}_ci95_low": low, f"{name}_ci95_high": high}
    return {name: record.get(name) for name in DESIGN}


def draw_design(answer: Answer) -> Figure:
    """Above, the figure that is limited. Below, the simulated capacity beside the manual's."""
    brief, ways = answer.brief, answer.ways
    measure, limit = next(iter(brief.limits.items()))
    scale, label = (1, "Passengers' delay (s)") if measure == DELAY else (100, "Failure rate (%)")
    top, sizes = HEIGHT * limit * scale, sorted({option.berths for option in answer.trials})
    looks: dict[Way, dict[str, Any]] = {
        way: {"color": WAYS[way][2], "marker": WAYS[way][3], "ls": ""} for way in ways
    }
    manual: dict[str, Any] = {"color": RED, "marker": "D", "markerfacecolor": "none", "ls": ""}
    with canvas(max(7.5, 1.2 + 2.2 * len(brief.layouts)), 5.8) as figure:
        panels = figure.subplots(2, len(brief.layouts), sharex=True, sharey="row", squeeze=False)
        for layout, above, below in zip(brief.layouts, *panels, strict=True):
            for option, trial in answer.trials.items():
                if option.layout != layout and option.berths > 1:
                    continue
                look, found = looks[option.way], trial.figure(measure)
                x = option.berths + (ways.index(option.way) - (len(ways) - 1) / 2) * 0.16
                if found and found.mean * scale <= top:
                    margin = (found.margin or 0) * trial.confirmed
                    above.errorbar(x, found.mean * scale, margin * scale, elinewidth=1, ms=5, **look)
                elif found or option.way == "none":
                    text = _amount(found, measure, sure=False) or trial.status
                    above.text(
                        x, top, text, rotation=90, ha="center", va="top", fontsize=7, color=look["color"]
                    )
                if option.way == "none":
                    below.plot(option.berths, manual_capacity(answer, option), ms=5, **manual)
                    below.plot(option.berths, trial.most_buses or float("nan"), ms=5, **look)
            above.set_title(f"{layout}\n{LAYOUTS[layout]}")
            for axes, level in ((above, limit * scale), (below, answer.flow)):
                axes.axhline(level, color=RED, linewidth=0.8, linestyle="--")
                axes.grid(axis="y")
            below.set_xlabel("Berths")
        panels[0, 0].set(ylim=(0, top), ylabel=label)
        panels[1, 0].set(
            xlim=(sizes[0] - 0.5, sizes[-1] + 0.5), xticks=sizes, ylabel="Capacity (buses an hour)"
        )
        panels[1, 0].set_ylim(0, 1.1 * panels[1, 0].get_ylim()[1])
        keys = [Line2D([], [], label=WAYS[way][0], **look) for way, look in looks.items()]
        keys.append(Line2D([], [], label="Capacity manual", **manual))
        keys.append(Line2D([], [], color=RED, linewidth=0.8, linestyle="--", label="Required"))
        figure.legend(handles=keys, loc="outside lower center", ncols=4, labelcolor=GREY)
        return figure


def write_design(answer: Answer, table_name: str, folder: Path) -> None:
    """Writes report.html, design.svg, design.csv and runs.csv.

    The runs of a stop that is over capacity get that status, so that nobody averages them.
    """
    over = {
        id(row) for one in answer.trials.values() if one.status == "over capacity" for row in one.choosing
    }
    rows = [replace(row, status="over capacity") if id(row) in over else row for row in answer.rows]
    write_csv(folder / "runs.csv", *runs_table(rows))
    write_records(folder / "design.csv", [_record(answer, option) for option in _listed(answer)])
    (folder / "design.svg").write_bytes(picture := svg(draw_design(answer)))
    stop, lines, finished = answer.brief.stop, answer.lines["none"], not answer.failures
    sizes = sorted({option.berths for option in answer.trials if option.way == "fixed"})
    write_page(
        "design.html",
        folder / "report.html",
        answer=answer,
        brief=answer.brief,
        title=f"A stop for {table_name}"
        if table_name
        else f"Berths for {stop.name or 'the stop ' + stop.id}",
        paragraphs=[conclusion(answer), *reasons(answer)] if finished else [],
        warnings=warnings(answer),
        smallest=smallest_stops(answer),
        options=every_option(answer),
        lines=lines,
        names=answer.brief.line_names,
        plans={size: answer.brief.fixed_berths(lines, size) for size in sizes},
        picture=picture,
        assumed=[conditions_assumed(asdict(answer.brief.settings[name])) for name in CONTROL],
    )
