"""Finds the lines and stops that a changes file names, and edits the trips of those lines."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.suggest import fold, nearest, some_of
from sumo_busberth.scenarios.plan import Plan
from sumo_busberth.service.trips import Trip

Lines = Collection[str]


def lines_named(plan: Plan, names: Iterable[str]) -> list[str]:
    """The plan's ids of these lines, or of all lines if none is named."""
    known = list(dict.fromkeys(trip.line for trip in plan.trips))
    by_name = {fold(plan.line_names.get(line, line)): line for line in known} | {fold(k): k for k in known}
    found = []
    for name in names:
        if name not in known and fold(name) not in by_name:
            hint = nearest(name, known) or f" It has {some_of('line', known, 12)}."
            raise InputError(f"lines: the scenario has no line {name!r}.{hint}")
        found.append(name if name in known else by_name[fold(name)])
    return list(dict.fromkeys(found)) or known


def stops_named(plan: Plan, lines: Lines, key: str, names: Iterable[str], removed: bool = False) -> list[str]:
    """The plan's ids of these stops. One that buses reach on several roads has a further id for each.

    Buses of `lines` must call there, or with `removed` at least drive past.
    """
    calls = (call for trip in plan.trips if trip.line in lines for call in trip.stops)
    called = {call.stop for call in calls if removed or not call.passes}
    called |= {plan.single_stop.stop} if plan.single_stop else set()
    found = []
    for name in (name.strip() if name not in plan.stop_names else name for name in names):
        places = [stop.id for stop in plan.stops if name in (stop.id, stop.id.rpartition("#")[0] or stop.id)]
        if not places:
            named = [stop.id for stop in plan.stops if fold(stop.name) == fold(name)]
            hint = f" Give its id: it is the name of {some_of('stop', named)}." if named else ""
            raise InputError(
                f"{key}: the scenario has no stop {name!r}.{hint or nearest(name, plan.stop_names)}"
            )
        if not called.intersection(places):
            which = f" of {some_of('line', list(lines))}" if lines else ""
            raise InputError(f"{key}: no bus{which} calls at the stop {name!r}")
        found += [stop for stop in places if stop in called]
    return found


def with_trips(plan: Plan, lines: Lines, edit: Callable[[Trip], Trip]) -> Plan:
    def edited(trip: Trip) -> Trip:
        return edit(trip) if trip.line in lines else trip

    return replace(
        plan,
        blocks=tuple(replace(block, trips=tuple(map(edited, block.trips))) for block in plan.blocks),
        dispatches=tuple(replace(dispatch, trip=edited(dispatch.trip)) for dispatch in plan.dispatches),
    )


def noted(plan: Plan, assumed: str = "", warning: str = "", outcome: str = "") -> Plan:
    """The plan with these sentences added, unless it has them."""

    def added(sentences: tuple[str, ...], sentence: str) -> tuple[str, ...]:
        return (*sentences, sentence) if sentence and sentence not in sentences else sentences

    return replace(
        plan,
        assumptions=added(plan.assumptions, assumed),
        warnings=added(plan.warnings, warning),
        changes=added(plan.changes, outcome),
    )
