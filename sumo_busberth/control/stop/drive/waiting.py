"""Where and until when a bus waits: for its turn at the stop, or until another bus has got ahead of it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from sumo_busberth.control.kinematics import braking_distance, crawl
from sumo_busberth.control.snapshot import BusState
from sumo_busberth.control.stop.margins import (
    AT_REST,
    CALM_PERIOD,
    EARLY_SHARE,
    LAST_CALL,
    LONGEST_ROW,
    MERGE_ROOM,
    PASSING_SURPLUS,
    ROLLING_ROOM,
)
from sumo_busberth.control.stop.plan import passing, windows
from sumo_busberth.control.stop.plan.timeline import Passage

Gate = tuple[float, float]
"""A distance, and the time before which a bus should not pass it."""


class Halt(NamedTuple):
    """A bus has to stand, now or farther on."""

    now: bool
    """Whether it is to brake for it, or to stay at rest."""
    lasts: float
    """Seconds until it must begin to brake, or may start again."""
    passes_until: float
    """The distance up to which it can pass a bus and still stand ahead of that one."""


def merge_point(bus: BusState, chance: float, speed: float) -> float:
    """Where a passing bus should be back in lane, so that it need not brake for the lane's end."""
    return chance + MERGE_ROOM + braking_distance(bus.vehicle, speed)


def waiting_line(bus: BusState) -> float | None:
    """The distance at which a bus waits for its turn, with room ahead of it for another to pull in."""
    lane = bus.road.passing
    return merge_point(bus, lane.end, PASSING_SURPLUS) + 2 * bus.vehicle.pitch if lane else None


def place(bus: BusState) -> float | None:
    """Where the bus can still come to a stand, in the way of neither buses nor other traffic."""
    lane, vehicle = bus.road.passing, bus.vehicle
    if lane is None or bus.lights or bus.followed or not bus.connected or (line := waiting_line(bus)) is None:
        return None
    nearest = bus.distance - braking_distance(vehicle, bus.speed)
    chosen = min(line, nearest, lane.start - vehicle.pitch)
    if chosen < lane.end + MERGE_ROOM + vehicle.pitch:
        return None
    for junction in bus.road.junctions:
        if junction.end < chosen + vehicle.pitch and chosen < junction.start:
            return None
    return chosen


def _surplus(bus: BusState, gates: Sequence[Gate], now: float, slowest: float) -> float:
    """The seconds by which the bus would pass a gate too soon, at speed `slowest`."""
    decel = bus.vehicle.decel
    return max(
        (time - now - crawl(bus.distance - at, bus.speed, slowest, decel) for at, time in gates), default=0.0
    )


def halt(
    bus: BusState, turn: Sequence[Gate], yields: Sequence[Gate], now: float, slowest: float
) -> Halt | None:
    """Whether and when the bus must stand, because even at speed `slowest` it would come too soon.

    It waits for its `turn` at the stop, or for the buses to which it `yields`. A bus that stands starts
    again as soon as it can roll on at that speed.
    """
    if (at := place(bus)) is None or (line := waiting_line(bus)) is None:
        return None
    room, speed, pitch = bus.distance - at, bus.speed, bus.vehicle.pitch
    wait = _surplus(bus, turn, now, slowest)
    if wait <= 0 and _surplus(bus, [(min(gate, line), time) for gate, time in yields], now, slowest) <= 0:
        return None
    passes_until = line + 2 * pitch if wait > 0 else 0.0
    if speed < AT_REST:  # it does not creep up in a row of waiting buses
        stays = bus.in_kerb_lane and room < LONGEST_ROW * pitch
        return Halt(stays, wait if stays else 0.0, passes_until)
    seconds = (room - braking_distance(bus.vehicle, speed)) / speed - 1
    return Halt(
        bus.in_kerb_lane and seconds <= 0, seconds if seconds > 0 else min(wait, CALM_PERIOD), passes_until
    )


def _is_past(first: BusState, second: BusState) -> bool:
    return first.distance < second.distance and first.in_kerb_lane and passing.same_road(first, second)


def yield_gates(bus: BusState, earlier: Sequence[BusState], now: float) -> list[Gate]:
    """Keeps the bus behind the place where each bus that is to go first gets in front of it."""
    gates, room = [], bus.vehicle.min_gap + bus.vehicle.tau * bus.speed
    for first in reversed(earlier):
        if _is_past(first, bus) or passing.signals_decide(first, bus):
            continue
        chance = passing.last_chance(first, bus)
        stand_off = passing.stand_off(first, bus, chance)
        if bus.distance <= chance + stand_off:
            continue
        room += first.vehicle.pitch
        goal = min(merge_point(first, chance, first.speed), first.distance)
        gates.append(
            (goal + room + stand_off, max(now + 1.0, windows.earliest(first, now, goal, stop=False)))
        )
    return gates


def waiting_gates(passage: Passage, ahead: Sequence[BusState], early_share: float) -> list[Gate]:
    """Keeps the bus back for its turn. `ahead` holds the buses in the stop, and those to go first."""
    if passage.gate is None or (
        passage.pulls_round and passage.bus.distance < passage.gate[0] - ROLLING_ROOM
    ):
        return []
    bus, (place, time) = passage.bus, passage.gate
    spread = math.hypot(*[other.service_spread for other in ahead])
    gates = [(place, time - early_share * spread)]
    if line := waiting_line(bus):
        leave = time - EARLY_SHARE * spread - max(LAST_CALL, 2 * (line - place) / bus.free_speed)
        if bus.distance > line > place:
            gates.append((line, leave))
    return gates
