"""A bus that must lose more time than its slowest speed allows stands where others can pass it."""

from collections.abc import Sequence
from typing import NamedTuple

from sumo_busberth.control.kinematics import crawl
from sumo_busberth.control.snapshot import BusState
from sumo_busberth.control.stop.margins import (
    AT_REST,
    CALM_PERIOD,
    LONGEST_ROW,
    MERGE_ROOM,
    PASSING_SURPLUS,
    WORTH_STANDING,
)

Gate = tuple[float, float]
"""A distance, and the time before which a bus should not pass it."""


class Halt(NamedTuple):
    """A stand that a bus has to make."""

    now: bool
    """Whether it is to brake for it, or to stay at rest."""
    soon: bool
    """Whether it must begin to brake before steady advice would be renewed."""
    passes_until: float
    """The distance up to which it can pass a bus and still stand ahead of that one."""


def merge_point(bus: BusState, chance: float, speed: float) -> float:
    """Where a passing bus should be back in lane, so that it need not brake for the lane's end."""
    return chance + MERGE_ROOM + speed**2 / (2 * bus.vehicle.decel)


def waiting_line(bus: BusState) -> float | None:
    """The distance at which a bus waits for its turn, with room ahead of it for another to pull in."""
    lane = bus.road.passing
    return merge_point(bus, lane.end, PASSING_SURPLUS) + 2 * bus.vehicle.pitch if lane else None


def place(bus: BusState) -> float | None:
    """Where the bus can still come to a stand, in the way of neither buses nor other traffic."""
    lane, line, vehicle = bus.road.passing, waiting_line(bus), bus.vehicle
    if lane is None or line is None or bus.lights or bus.followed or not bus.connected:
        return None
    nearest = bus.distance - bus.speed**2 / (2 * vehicle.decel)
    chosen = min(line, nearest, lane.start - vehicle.pitch)
    if chosen < lane.end + MERGE_ROOM + vehicle.pitch:
        return None
    in_junction = any(j.end < chosen + vehicle.pitch and chosen < j.start for j in bus.road.junctions)
    return None if in_junction else chosen


def _too_soon(bus: BusState, gates: Sequence[Gate], now: float, slowest: float) -> bool:
    surplus = WORTH_STANDING if bus.speed > slowest / 2 else 0.0
    decel = bus.vehicle.decel
    return any(
        time - now > crawl(bus.distance - at, bus.speed, slowest, decel) + surplus for at, time in gates
    )


def halt(
    bus: BusState, turn: Sequence[Gate], yields: Sequence[Gate], now: float, slowest: float
) -> Halt | None:
    """None unless the bus would come too soon at speed `slowest`, for its turn or for a bus it yields to.

    So it starts again as soon as it can roll on at that speed.
    """
    at, line = place(bus), waiting_line(bus)
    if at is None or line is None:
        return None
    waits = _too_soon(bus, turn, now, slowest)
    if not waits and not _too_soon(bus, [(min(gate, line), time) for gate, time in yields], now, slowest):
        return None
    room, speed, pitch = bus.distance - at, bus.speed, bus.vehicle.pitch
    passes_until = line + 2 * pitch if waits else 0.0
    if speed < AT_REST:  # it does not creep up in a row of waiting buses
        return Halt(bus.in_kerb_lane and room < LONGEST_ROW * pitch, False, passes_until)
    seconds = (room - speed**2 / (2 * bus.vehicle.decel)) / speed
    return Halt(bus.in_kerb_lane and seconds <= 1, seconds < 1 + CALM_PERIOD, passes_until)
