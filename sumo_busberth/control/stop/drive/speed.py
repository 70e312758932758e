"""The limits on an advised speed, the pace before a signal, and the one place where they combine."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from sumo_busberth.control.kinematics import braking_distance, cruise, drive, stopping_speed
from sumo_busberth.control.snapshot import BusState
from sumo_busberth.control.stop.drive.waiting import Gate
from sumo_busberth.control.stop.margins import (
    COASTING,
    JUNCTION_REACH,
    JUNCTION_SPEED,
    PASSING_SURPLUS,
    ROOM_IN_TIME,
    RUN_UP,
    RUN_UP_TIME,
    STOP_LINE_ROOM,
    SURE_SIGNAL,
)
from sumo_busberth.control.stop.plan import passing, windows
from sumo_busberth.control.stop.plan.timeline import Passage


@dataclass(slots=True)
class Pace:
    """A speed, and the braking by which to reach it."""

    speed: float
    decel: float


@dataclass(slots=True)
class Floor:
    """A speed below which a bus is not advised. An infinite one leaves the speed to its driver."""

    speed: float
    reason: str


def combine(
    bus: BusState, wanted: Pace, floors: Iterable[Floor], ceiling: Pace | None
) -> tuple[Pace | None, str]:
    """The pace to advise, if any, and the reason if a bus that will have to wait is not slowed.

    The highest floor overrides what the plan wants, and of equal floors the first. The ceiling, which
    keeps buses from blocking each other for good, overrides both.
    """
    free_speed, withheld = bus.free_speed, ""
    if wanted.speed < free_speed:
        for floor in floors:
            if floor.speed > wanted.speed:
                wanted = Pace(floor.speed, wanted.decel)
            if floor.speed == math.inf:
                withheld = floor.reason
                break
    if ceiling and ceiling.speed < wanted.speed:
        wanted = ceiling
    return wanted if wanted.speed < free_speed else None, withheld


def pace(bus: BusState, gates: Sequence[Gate], now: float, slowest: float) -> Pace:
    """The speed that meets every gate, and the braking that it takes."""
    speed = decel = math.inf
    for decel in (COASTING, (COASTING + bus.vehicle.decel) / 2, bus.vehicle.decel):
        speed = math.inf
        for place, time in gates:
            if time > now:
                speed = min(speed, cruise(bus.distance - place, time - now, bus.speed, decel))
        if speed >= 2 * slowest or bus.speed <= 2 * slowest:
            break
    return Pace(max(speed, slowest), min(decel, bus.vehicle.decel))


def in_junction(bus: BusState, within_seconds: float = 0.0) -> bool:
    if not bus.road.junctions:
        return False
    front, rear = (
        bus.distance - JUNCTION_REACH - within_seconds * bus.speed,
        bus.distance + bus.vehicle.length,
    )
    return any(front < junction.start and rear > junction.end for junction in bus.road.junctions)


def _fills_road_after_signal(bus: BusState, others: Sequence[BusState]) -> bool:
    """Whether the buses behind it need the room ahead of it to get across the last signal."""
    if bus.lights or not bus.road.signals:
        return False
    junction_end = bus.road.junction_end(bus.road.signals[-1].distance)
    queue = sum(other.vehicle.pitch for other in others if other.distance >= bus.distance)
    return queue > bus.vehicle.pitch and bus.distance + queue > junction_end


def floors(
    bus: BusState, order: Sequence[BusState], to_pass: Sequence[BusState], yields: bool
) -> Iterator[Floor]:
    """The lower limits on the bus's speed.

    `order` is the planned order of entry, and `yields` says that the bus is to let another get ahead.
    """
    if _fills_road_after_signal(bus, order):
        yield Floor(math.inf, "slowing it would have blocked a junction")
    if bus.lights and not yields:
        yield Floor(math.inf, "slowing it could have cost a green")
    if bus.distance > windows.slowing_starts(bus) and all(
        passing.same_road(first, bus) for first in order[: order.index(bus)]
    ):
        yield Floor(math.inf, "it was not yet where others can pass it")
    if bus.followed and not yields and bus.segment is not bus.road.segments[-1]:
        yield Floor(math.inf, "slowing it would have held up traffic")
    for other in to_pass:
        yield Floor(other.speed + PASSING_SURPLUS, "it is passing a bus")
    if in_junction(bus):
        yield Floor(JUNCTION_SPEED, "it is crossing a junction")


def for_green(bus: BusState, now: float, min_speed: float) -> Pace | None:
    """The pace at which a bus that would halt at a red comes to it as it turns green, with speed in hand."""
    light = bus.lights[0]
    if light.error > SURE_SIGNAL or bus.followed:
        return None
    limit = bus.free_speed
    gate = light.distance + braking_distance(bus.vehicle, limit) + RUN_UP
    if bus.distance <= gate:
        return None
    seconds, at_line = drive(bus.vehicle, bus.limits, bus.distance, bus.speed, light.distance)
    reached = now + seconds
    opens, closes = light.green_for(bus.vehicle, reached, at_line)
    if opens == closes or opens - RUN_UP_TIME <= now:  # an empty period means that no green is known
        return None
    speed = cruise(bus.distance - gate, opens - RUN_UP_TIME - now, bus.speed, COASTING)
    if not max(min_speed, JUNCTION_SPEED) <= speed < limit - 1:
        return None
    return Pace(speed, COASTING) if opens > reached - RUN_UP_TIME else None


def for_room(bus: BusState, ahead: Sequence[Passage], now: float) -> Pace | None:
    """Keeps a bus behind the last signal while those `ahead` would leave it standing in the junction."""
    vehicle, line = bus.vehicle, bus.lights[0].distance
    room = bus.distance - line - STOP_LINE_ROOM
    if (
        len(bus.lights) > 1
        or not ahead
        or not -1 < room < bus.speed * (bus.speed / vehicle.decel + 3) + vehicle.pitch
    ):
        return None
    beyond = bus.road.junction_end(line)
    crossed = now + drive(vehicle, bus.limits, bus.distance, bus.speed, beyond)[0] + ROOM_IN_TIME
    queue = [other for other in ahead if other.move_off > crossed and other.bus.distance < bus.distance]
    if not queue:
        return None
    taken = min(other.position for other in queue) + sum(other.bus.vehicle.pitch for other in queue)
    if taken + vehicle.length / 2 <= max(beyond, bus.road.stop_length):  # a short tail blocks no lane
        return None
    return Pace(stopping_speed(max(0.0, room), vehicle.decel / 2), vehicle.decel)
