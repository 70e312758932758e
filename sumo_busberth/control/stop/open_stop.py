"""Berths at a stop with a second lane, where buses leave in any order and can pull round each other."""

from collections.abc import Iterator, Mapping, Sequence

from sumo_busberth.control.kinematics import hop
from sumo_busberth.control.snapshot import BusState, Stop
from sumo_busberth.control.stop.margins import (
    ROLLING_ROOM,
    ROUNDING_LOSS,
    ROUNDING_MARGIN,
    ROUNDING_TIME,
    SWING_NEEDED,
    SWING_ROOM,
)
from sumo_busberth.control.stop.passage import Passage
from sumo_busberth.control.stop.time_constants import follow_in, headway


def _along_kerb(way: Passage, holders: Mapping[int, Passage]) -> Passage:
    vehicle, limit = way.bus.vehicle, way.bus.limits[-1][1]
    if in_the_way := [other for other in holders.values() if other.berth >= way.berth]:
        last = max(in_the_way, key=lambda other: other.move_off)
        way.arrival = max(way.arrival, last.move_off + follow_in(vehicle, last.rear - way.position, limit))
        way.gate = last.rear + ROLLING_ROOM, last.move_off + vehicle.tau / 2
    return way


def _round(way: Passage, holders: Mapping[int, Passage]) -> Passage | None:
    bus, limit = way.bus, way.bus.limits[-1][1]
    holder, vehicle = holders.get(way.berth), bus.vehicle
    free = holder.move_off + follow_in(vehicle, vehicle.pitch, limit) if holder else 0.0
    abreast = max(free, way.arrival) - ROUNDING_TIME
    behind = [other for other in holders.values() if other.berth > way.berth and other.move_off > abreast]
    if not behind:
        return None
    entry = max(other.rear for other in behind) + ROLLING_ROOM
    nearest = min(behind, key=lambda other: other.position)
    free = max(free, nearest.arrival + ROUNDING_TIME / 2)
    way.arrival = max(way.arrival + ROUNDING_LOSS, free)
    if (
        (bus.in_kerb_lane and bus.distance < entry - 2 * ROLLING_ROOM)
        or nearest.position < way.position + vehicle.length + nearest.bus.vehicle.min_gap + SWING_NEEDED
        or nearest.ready < way.arrival + ROUNDING_MARGIN * bus.in_kerb_lane
    ):
        return None
    way.gate, way.pulls_round = (entry, free - hop(vehicle, entry - way.position, limit, 2.0)), True
    # Left alone, its driver gives up the berth, halfway round, when the bus behind it is nearly done.
    way.must_be_sent = bus.steerable
    return way


def _ways(
    before: Sequence[Passage], bus: BusState, stop: Stop, soonest: float, last: bool
) -> Iterator[Passage]:
    vehicle, limit = bus.vehicle, bus.limits[-1][1]
    leaves_room = bus.steerable and not last
    holders = {passage.berth: passage for passage in before}
    for berth in range(1, stop.berths + 1):
        ahead = holders.get(berth - 1)
        position = ahead.rear + SWING_ROOM * leaves_room if ahead else 0.0
        if berth > 1 and not (ahead and position <= min(stop.length - vehicle.length / 2, bus.distance + 1)):
            continue
        wanted = soonest - position / limit
        if ahead:
            wanted = max(wanted, ahead.arrival + headway(vehicle, limit) - vehicle.pitch / limit)
        for route in (_along_kerb, _round):
            start = Passage(bus, berth, position, wanted, 0.0, 0.0, must_be_sent=leaves_room and berth > 1)
            if (way := route(start, holders)) and (not ahead or ahead.ready > way.arrival):
                yield way


def enter(before: Sequence[Passage], bus: BusState, stop: Stop, soonest: float, last: bool) -> Passage:
    """The way into the berth that the bus can be in first. `last` says that no other bus is coming."""
    return min(_ways(before, bus, stop, soonest, last), key=lambda way: way.arrival)
