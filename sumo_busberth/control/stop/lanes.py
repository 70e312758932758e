"""Which lane a bus should be in."""

import math
from collections.abc import Sequence

from sumo_busberth.control.snapshot import Advice, BusState
from sumo_busberth.control.stop import passing

LANE_LOOKAHEAD = 4.0
"""Seconds of driving within which a bus ahead decides the lane."""
LINE_UP_REACH = 60.0
"""Metres behind a stop within which buses line up in the kerb lane."""
PULL_OUT_TIME = 4.0
"""Seconds before it is due beside the stop at which a bus pulls out."""


def close_ahead(bus: BusState, others: Sequence[BusState]) -> list[BusState]:
    """Those that it has not cleared, and will reach soon."""
    reach = 2 * bus.vehicle.pitch + LANE_LOOKAHEAD * bus.speed
    return [
        other
        for other in others
        if -bus.vehicle.pitch < bus.distance - other.distance < reach and passing.same_road(bus, other)
    ]


def lane_for(
    bus: BusState, to_pass: Sequence[BusState], to_follow: Sequence[BusState], slow: bool
) -> int | None:
    segment, stretch = bus.segment, bus.road.passing
    if segment.passing is None or stretch is None or not stretch.start >= bus.distance > stretch.end:
        return None
    if to_pass:
        nearest = max(to_pass, key=lambda other: other.distance)
        in_the_way = any(o.distance > nearest.distance and o.in_kerb_lane for o in to_follow)
        return segment.kerb if in_the_way and bus.in_kerb_lane else segment.passing
    return segment.kerb if slow or to_follow else None


def line_up(own: Advice, bus: BusState, buses: Sequence[BusState]) -> None:
    """Keeps a bus from drawing up beside the stop, where it would lock in the buses that must pull out.

    It stands only while the buses ahead of it fill the stop, so the wait always ends.
    """
    last, vehicle = bus.road.segments[-1], bus.vehicle
    if last.passing is None:
        return
    rears = (other.distance + other.vehicle.length for other in buses if other.phase != "approaching")
    taken = max(rears, default=-vehicle.min_gap)
    line = max(bus.road.stop_length, taken) + 2 * vehicle.min_gap
    if bus.distance > line + LINE_UP_REACH or len(buses) == 1:
        return
    own.steady = False
    beside = bus.distance + (vehicle.pitch if bus.speed > 1 else 0.0)
    ahead = [other for other in buses if other is not bus and other.distance < beside]
    taken += sum(other.vehicle.pitch for other in ahead if other.phase == "approaching")
    if not ahead or taken + vehicle.min_gap + vehicle.length / 2 <= bus.road.stop_length:
        return
    if bus.segment is last:
        own.lane = last.kerb
        strays = not bus.in_kerb_lane
    else:  # which lane it will enter is not yet known
        strays = bus.segment.kerb is None and bus.segment.end == last.start
    if strays and line - vehicle.length < bus.distance and line + vehicle.length < last.start:
        decel, room = vehicle.decel, max(0.0, bus.distance - line)
        speed = math.sqrt(decel * decel + 2 * decel * room) - decel  # allows for a second's delay
        if speed < min(bus.free_speed, own.speed or math.inf):
            own.speed, own.decel = speed, decel


def pull_round(own: Advice, bus: BusState, rear: float, wait: float, buses: Sequence[BusState]) -> None:
    """Takes a bus out of the kerb lane in time to pass the buses that stand up to distance `rear`."""
    last, own.steady = bus.road.segments[-1], False
    if wait > PULL_OUT_TIME:
        line_up(own, bus, buses)
    elif bus.segment is last and bus.distance > rear - bus.vehicle.length:
        own.lane, own.rounding = last.passing, not bus.in_kerb_lane
