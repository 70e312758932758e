"""Speed advice before a signal on the way to the stop."""

from collections.abc import Sequence

from sumo_busberth.control.kinematics import cruise, drive, stopping_speed
from sumo_busberth.control.snapshot import BusState
from sumo_busberth.control.stop.drive.speed import Pace
from sumo_busberth.control.stop.margins import (
    COASTING,
    JUNCTION_SPEED,
    ROOM_IN_TIME,
    RUN_UP,
    RUN_UP_TIME,
    STOP_LINE_ROOM,
    SURE_SIGNAL,
)
from sumo_busberth.control.stop.plan.passage import Passage


def for_green(bus: BusState, now: float, min_speed: float) -> Pace | None:
    """The pace at which a bus that would halt at a red comes to it as it turns green, with speed in hand."""
    light = bus.lights[0]
    if light.error > SURE_SIGNAL or bus.followed:
        return None
    limit = bus.free_speed
    gate = light.distance + limit**2 / (2 * bus.vehicle.decel) + RUN_UP
    if bus.distance <= gate:
        return None
    seconds, at_line = drive(bus.vehicle, bus.limits, bus.distance, bus.speed, light.distance)
    reached = now + seconds
    opens, closes = light.green_for(bus.vehicle, reached, at_line)
    if opens == closes or opens - RUN_UP_TIME <= now:  # the former says that no green is known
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
