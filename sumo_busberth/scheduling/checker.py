"""Tests a schedule against the paper's rules, pair by pair. Shares no code with the solvers."""

import math
from collections.abc import Iterator

from sumo_busberth.scheduling.problem import Bus, Occupant, Problem, Schedule, Slot, StopModel

_SLACK = 1e-5
"""Seconds of rounding error that break no rule."""


def check(problem: Problem, schedule: Schedule, *, enforce_latest: bool = True) -> list[str]:
    """Returns one sentence per broken rule; a valid schedule gives an empty list.

    First-come service lets a bus queue past its latest arrival: check it with `enforce_latest=False`.
    """
    buses = {bus.id: bus for bus in problem.buses}
    slots = schedule.slots
    if sorted(slot.bus for slot in slots) != sorted(buses):
        return ["the schedule does not hold each bus exactly once"]
    if not all(math.isfinite(slot.arrival) and math.isfinite(slot.departure) for slot in slots):
        return ["the schedule holds a time that is not finite"]
    broken: list[str] = []
    for position, slot in enumerate(slots):
        broken += _bus_rules(problem.stop, buses[slot.bus], slot, enforce_latest)
        for occupant in problem.occupants:
            broken += _pair_rules(problem.stop, occupant, slot)
        for ahead in slots[:position]:
            broken += _pair_rules(problem.stop, ahead, slot)
    arrival = {slot.bus: slot.arrival for slot in slots}
    for first, second in problem.precedence:
        if arrival[first] >= arrival[second]:
            broken.append(f"bus {first} must arrive before bus {second}")
    broken += _totals(problem.stop, [(buses[slot.bus], slot) for slot in slots], schedule)
    return broken


def _bus_rules(stop: StopModel, bus: Bus, slot: Slot, enforce_latest: bool) -> Iterator[str]:
    if slot.arrival < bus.earliest - _SLACK or (enforce_latest and slot.arrival > bus.latest + _SLACK):
        yield f"bus {bus.id} arrives outside its window (eq. 1)"
    if slot.berth not in range(1, stop.berths + 1):
        yield f"bus {bus.id} has no berth of this stop (eq. 2)"
    elif bus.berths is not None and slot.berth not in bus.berths:
        yield f"bus {bus.id} may not use berth {slot.berth} (eq. 2)"
    entering = (stop.berths - slot.berth) * stop.berth_time + stop.accel_time
    leaving = stop.accel_time + slot.berth * stop.berth_time
    if slot.departure < slot.arrival + entering + bus.service + leaving - _SLACK:
        yield f"bus {bus.id} departs before its service is done (eq. 10)"
    if bus.hold is not None and slot.departure < bus.hold - _SLACK:
        yield f"bus {bus.id} departs before its hold ends (eq. 13)"


def _pair_rules(stop: StopModel, ahead: Slot | Occupant, slot: Slot) -> Iterator[str]:
    other = f"bus {ahead.bus}" if isinstance(ahead, Slot) else "the occupant"
    if slot.arrival < ahead.arrival + stop.headway - _SLACK:
        yield f"bus {slot.bus} arrives less than a headway after {other} (eq. 3, 4)"
    if stop.layout in ("linear", "exit"):
        present = slot.arrival < ahead.departure + (ahead.berth - 1) * stop.berth_lag - _SLACK
        if present and slot.berth <= ahead.berth:
            yield f"bus {slot.bus} cannot reach its berth past {other} (eq. 8, 9)"
    elif slot.berth == ahead.berth and slot.arrival < ahead.departure - _SLACK:
        yield f"bus {slot.bus} takes the berth of {other} before it is free (eq. 8, 9)"
    gap = stop.headway if stop.exit_headway is None else stop.exit_headway
    if stop.layout == "linear" and slot.departure < ahead.departure + gap - _SLACK:
        yield f"bus {slot.bus} departs less than a headway after {other} (eq. 11, 12)"
    if stop.layout in ("exit", "open") and abs(slot.departure - ahead.departure) < gap - _SLACK:
        yield f"bus {slot.bus} departs within a headway of {other} (eq. 11, 12)"


def _totals(stop: StopModel, visits: list[tuple[Bus, Slot]], schedule: Schedule) -> Iterator[str]:
    loads = [bus.passengers + max(0, bus.passengers - bus.alighting + bus.boarding) for bus, _ in visits]
    total = sum(loads)
    delay = lateness = 0.0
    for (bus, slot), load in zip(visits, loads, strict=True):
        weight = len(visits) * load / total if total > 0 else 1
        delay += weight * (slot.departure - bus.earliest - bus.service)
        if bus.scheduled is not None:
            lateness += max(0, slot.departure - bus.scheduled - stop.tolerance)
    if not math.isclose(delay, schedule.weighted_delay, abs_tol=_SLACK):
        yield f"the weighted delay is {delay:g}, not {schedule.weighted_delay:g} (eq. 15, 16)"
    if not math.isclose(lateness, schedule.lateness, abs_tol=_SLACK):
        yield f"the lateness is {lateness:g}, not {schedule.lateness:g} (eq. 13, 14)"
