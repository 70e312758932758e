"""Which lane a bus should be in."""

from collections.abc import Sequence
from typing import NamedTuple

from sumo_busberth.control.kinematics import stopping_speed
from sumo_busberth.control.snapshot import BusState
from sumo_busberth.control.stop.drive.speed import Pace
from sumo_busberth.control.stop.margins import LANE_LOOKAHEAD, LINE_UP_REACH, PULL_OUT_TIME
from sumo_busberth.control.stop.plan import passing
from sumo_busberth.control.stop.plan.timeline import Passage


def close_ahead(bus: BusState, others: Sequence[BusState]) -> list[BusState]:
    """Those of the `others` that the bus has not yet got past, and will reach soon."""
    reach = 2 * bus.vehicle.pitch + LANE_LOOKAHEAD * bus.speed
    return [
        other
        for other in others
        if -bus.vehicle.pitch < bus.distance - other.distance < reach and passing.same_road(bus, other)
    ]


def lane_for(
    bus: BusState, to_pass: Sequence[BusState], earlier: Sequence[BusState], slow: bool
) -> int | None:
    """The lane to ask for, if any. `earlier` holds the approaching buses that are to enter the stop first."""
    segment, stretch = bus.segment, bus.road.passing
    if segment.passing is None or stretch is None or not stretch.start >= bus.distance > stretch.end:
        return None
    if to_pass:
        if bus.in_kerb_lane and all(other.distance > bus.distance for other in to_pass):
            return segment.kerb  # it is ahead already, and would only halt to wait for a gap
        nearest = max(to_pass, key=lambda other: other.distance)
        in_the_way = any(o.distance > nearest.distance and o.in_kerb_lane for o in close_ahead(bus, earlier))
        return segment.kerb if in_the_way and bus.in_kerb_lane else segment.passing
    return segment.kerb if slow or close_ahead(bus, earlier) else None


class Entry(NamedTuple):
    """How a bus that is close to a stop with a second lane enters it."""

    lane: int | None = None
    ceiling: Pace | None = None
    rounding: bool = False


def _line_up(bus: BusState, buses: Sequence[BusState]) -> Entry | None:
    """Keeps a bus from drawing up beside the stop, where it would lock in the buses that must pull out.

    It stands only while the buses ahead of it fill the stop. If one of those is waiting for this bus in
    turn, the actuator ends that advice.
    """
    last, vehicle = bus.road.segments[-1], bus.vehicle
    if last.passing is None:
        return None
    rears = (other.distance + other.vehicle.length for other in buses if other.phase != "approaching")
    taken = max(rears, default=-vehicle.min_gap)
    line = max(bus.road.stop_length, taken) + 2 * vehicle.min_gap
    if bus.distance > line + LINE_UP_REACH or len(buses) == 1:
        return None
    beside = bus.distance + (vehicle.pitch if bus.speed > 1 else 0.0)
    ahead = [other for other in buses if other is not bus and other.distance < beside]
    taken += sum(other.vehicle.pitch for other in ahead if other.phase == "approaching")
    if not ahead or taken + vehicle.min_gap + vehicle.length / 2 <= bus.road.stop_length:
        return Entry()
    if bus.segment is last:
        lane, strays = last.kerb, not bus.in_kerb_lane
    else:  # which lane it will enter is not yet known
        lane, strays = None, bus.segment.kerb is None and bus.segment.end == last.start
    if strays and line - vehicle.length < bus.distance and line + vehicle.length < last.start:
        decel, room = vehicle.decel, max(0.0, bus.distance - line)
        speed = stopping_speed(room, decel)
        return Entry(lane, Pace(speed, decel))
    return Entry(lane)


def at_open_stop(passage: Passage, buses: Sequence[BusState], now: float) -> Entry | None:
    """Lines a bus up, or takes it out of the kerb lane in time to pass the buses that stand in its way."""
    bus = passage.bus
    if not (passage.pulls_round and passage.gate):
        return _line_up(bus, buses)
    (rear, due), last = passage.gate, bus.road.segments[-1]
    if due - now > PULL_OUT_TIME:
        return _line_up(bus, buses) or Entry()
    if bus.segment is last and bus.distance > rear - bus.vehicle.length:
        return Entry(last.passing, rounding=not bus.in_kerb_lane)
    return Entry()
