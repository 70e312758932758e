"""A planner's changes, each a function from a plan to a plan. Nothing here simulates."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.changes import Changes
from sumo_busberth.results.files import write_csv
from sumo_busberth.scenarios.changes import berths, buses, fleet, stops, street, timetable
from sumo_busberth.scenarios.changes.expected import Expected
from sumo_busberth.scenarios.changes.names import Lines, lines_named, noted
from sumo_busberth.scenarios.plan import Plan
from sumo_busberth.scenarios.writer import as_built, redraw, write_scenario
from sumo_busberth.scenarios.writer.recipe import read_recipe, stored_plan

NAME, RUNNING_TIMES = "scenario", "running_times.csv"


def _reschedules(changes: Changes) -> bool:
    timing = changes.timetable.percentile, changes.timetable.recovery
    return timing != (None, None) or bool(changes.fleet.add)


def _needs_a_line(part: Changes) -> bool:
    """Whether it changes more than the berths, the boarding and the length of the buses."""
    others = replace(part, berths=(), boarding=Changes().boarding, fleet=replace(part.fleet, length=None))
    return others.changes_service


def _rescheduled(plan: Plan, lines: Lines, changes: Changes) -> Plan:
    """Running times depend on the passengers in a bus, and so on the frequency, which depends on them in
    turn. So where the frequency changes, they are worked out a second time."""
    percent, new = changes.timetable.percentile, plan
    if percent is not None or changes.timetable.recovery is not None:
        timetable.check_timetabled(plan, lines, "timetable")
    for _ in range(2):
        expected = Expected(new)
        retimed = plan if percent is None else timetable.with_percentile(plan, lines, percent, expected)
        new = buses.stays_follow(plan, fleet.with_fleet(plan, retimed, lines, changes, expected))
        if percent is None or len(new.trips) == len(plan.trips):
            break
    return new


def changed(plan: Plan, changes: Changes) -> Plan:
    """The plan with the changes made. Raises InputError with the name of what is wrong.

    The street, the stops and the buses change first, so that a new timetable is set for them.
    """
    if not changes.changes_service:
        return plan
    if plan.single_stop and any(replace(part, berths=()).changes_service for part in changes.parts):
        raise InputError(
            "a stop on its own has no line and no passengers, so only its [[berths]] can be changed"
        )
    if plan.cut_out and any(_needs_a_line(part) for part in changes.parts):
        raise InputError(
            "a stop that is cut out has no whole lines, so only its [[berths]], [boarding] and fleet.length "
            "can be changed"
        )
    parts = [(part, lines_named(plan, part.lines)) for part in changes.parts]
    said = replace(changes, control=Changes().control).sentences(plan.stop_names)
    today = as_built(plan)
    for part, lines in parts:
        own_type = part.boarding != Changes().boarding or part.fleet.capacity or part.fleet.length
        if _reschedules(part) or (part.lines and own_type):
            today = fleet.with_own_buses(today, lines)
    plan = replace(today, changes=(*plan.changes, *said))
    for part, lines in parts:
        plan = buses.with_size(plan, lines, part.fleet)
        for stop in part.berths:
            plan = berths.with_stop_berths(plan, lines, stop)
        for stretch in part.street:
            plan = street.with_street(plan, lines, stretch)
        plan = buses.with_boarding(stops.without_stops(plan, lines, part.stops), lines, part.boarding)
    for part, lines in parts:
        if _reschedules(part):
            plan = _rescheduled(plan, lines, part)
        elif part.fleet.use:
            idle = (
                "The timetable stays as it is, so no time is freed. Give it a `percentile` or a `recovery`."
            )
            plan = noted(plan, warning=idle)
        if part.timetable.timepoints is not None:
            plan = timetable.with_timepoints(plan, lines, part.timetable.timepoints)
    rescheduled = {line for part, lines in parts if _reschedules(part) for line in lines}
    slower = any(
        plan.buses_of(t.line).per_passenger > today.buses_of(t.line).per_passenger for t in plan.trips
    )
    return fleet.with_lateness_warned(today, plan, rescheduled) if rescheduled or slower else plan


@lru_cache(maxsize=8)
def _changed_scenario(config: Path, stored: tuple[object, ...], changes: Changes) -> tuple[Plan, Plan]:
    """Today's plan and the changed one. A study draws many seeds of each, and `stored` tells them apart."""
    today = replace(stored_plan(config), warnings=read_recipe(config)[0].warnings)
    return as_built(today), changed(today, changes)


def write_changed(config: Path, changes: Changes, folder: Path, seed: int) -> Path:
    """Writes a scenario of ours into `folder` with the changes made, and returns the new .sumocfg."""
    if not changes.changes_service:
        return redraw(config, seed, folder, NAME)
    about = read_recipe(config)[0]
    today, plan = _changed_scenario(config.absolute(), (about.recipe, about.warnings), changes)
    written = write_scenario(plan, folder, seed, NAME, today=config)
    timetables = [part for part in changes.parts if part.timetable.has_new_times]
    if lines := {line for part in timetables for line in lines_named(plan, part.lines)}:
        write_csv(folder / RUNNING_TIMES, timetable.COLUMNS, timetable.running_time_rows(today, plan, lines))
    return written.config
