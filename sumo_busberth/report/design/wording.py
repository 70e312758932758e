"""The cells and sentences of a design study, on the terminal and in its report."""

from sumo_busberth.control.policies.own import OwnPolicy
from sumo_busberth.control.settings import RunPolicy
from sumo_busberth.report.wording import notes
from sumo_busberth.scenarios.layouts import Layout
from sumo_busberth.scenarios.stop_lines import total_flow
from sumo_busberth.studies.design.answer import Answer
from sumo_busberth.studies.design.curve import Capacity
from sumo_busberth.studies.design.options import Option
from sumo_busberth.studies.paired import Estimate

HEADER = ("Layout", "Berths", "Policy", "Delay (s)", "Change (s)", "Queue", "95% queue", "Buses/h at limit")
LAYOUTS = {
    "linear": "no overtaking",
    "exit": "overtaking on leaving",
    "open": "overtaking both ways",
    "independent": "sawtooth or drive-through",
}
_POLICIES = {"none": "without control", "fixed": "with fixed berths"}


def under(policy: RunPolicy) -> str:
    return _POLICIES.get(policy, "with control")


def flow(answer: Answer) -> str:
    return _per_hour(total_flow(answer.brief.lines))


def _per_hour(buses: float) -> str:
    return f"{round(buses, int(buses < 10)):,g}"


def _estimate(found: Estimate | None, sign: str = "") -> str:
    return f"{found.mean:{sign}z.1f} ± {found.margin or 0:.1f}" if found else ""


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
    return notes([r for r in answer.rows if isinstance(r.policy, OwnPolicy) and r.figures.get("fallbacks")])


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
