"""Times a bus's way into the berth that it was given: along the kerb, round other buses, or into a bay."""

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
from sumo_busberth.control.stop.plan.passage import Passage
from sumo_busberth.control.stop.plan.time_constants import follow_in, headway

Holders = Mapping[int, Passage]
"""By berth, the last bus so far to take it."""


def _along_kerb(way: Passage, holders: Holders) -> None:
    """Delays the arrival until every bus in or behind the berth has moved off."""
    vehicle, limit = way.bus.vehicle, way.bus.limits[-1][1]
    if in_the_way := [other for other in holders.values() if other.berth >= way.berth]:
        last = max(in_the_way, key=lambda other: other.move_off)
        way.arrival = max(way.arrival, last.move_off + follow_in(vehicle, last.rear - way.position, limit))
        way.gate = last.rear + ROLLING_ROOM, last.move_off + vehicle.tau / 2


def _round(way: Passage, holders: Holders) -> Passage | None:
    """The way into the same berth round the buses behind it, if a driver can do that."""
    bus, limit, position = way.bus, way.bus.limits[-1][1], way.position
    holder, vehicle = holders.get(way.berth), bus.vehicle
    free = holder.move_off + follow_in(vehicle, vehicle.pitch, limit) if holder else 0.0
    abreast = max(free, way.arrival) - ROUNDING_TIME
    behind = [other for other in holders.values() if other.berth > way.berth and other.move_off > abreast]
    if not behind:
        return None
    entry = max(other.rear for other in behind) + ROLLING_ROOM
    nearest = min(behind, key=lambda other: other.position)
    free = max(free, nearest.arrival + ROUNDING_TIME / 2)
    arrival = max(way.arrival + ROUNDING_LOSS, free)
    if (
        (bus.in_kerb_lane and bus.distance < entry - 2 * ROLLING_ROOM)
        or nearest.position < position + vehicle.length + nearest.bus.vehicle.min_gap + SWING_NEEDED
        or nearest.ready < arrival + ROUNDING_MARGIN * bus.in_kerb_lane
    ):
        return None
    gate = entry, free - hop(vehicle, entry - position, limit, 2.0)
    # Left alone, its driver gives up the berth, halfway round, when the bus behind it is nearly done.
    return Passage(bus, way.berth, position, arrival, 0.0, 0.0, gate, bus.steerable, pulls_round=True)


def _into_bay(way: Passage, holders: Holders, stop: Stop) -> None:
    if holder := holders.get(way.berth):
        vehicle, limit = way.bus.vehicle, way.bus.limits[-1][1]
        way.arrival = max(
            way.arrival, holder.move_off + follow_in(vehicle, stop.length - way.position, limit)
        )
        way.gate = stop.length + ROLLING_ROOM, holder.move_off + vehicle.tau / 2


def _into(way: Passage, holders: Holders, stop: Stop) -> Passage:
    if stop.layout == "independent":
        _into_bay(way, holders, stop)
        return way
    other = _round(way, holders) if stop.layout == "open" else None
    _along_kerb(way, holders)
    return other if other and other.arrival < way.arrival else way


def enter(
    before: Sequence[Passage], bus: BusState, berth: int | None, stop: Stop, soonest: float, last: bool
) -> Passage:
    """The way into `berth`, after the buses `before`. `last` says that no other bus is coming.

    A berth without a mark of its own lies right behind the bus ahead. Where there will be none, the bus
    moves up, as every driver does. A driver who is given no berth tries the rearmost one first.
    """
    vehicle, limit = bus.vehicle, bus.limits[-1][1]
    holders = {passage.berth: passage for passage in before}
    if berth is None:
        choice = (bus.berths or range(1, stop.berths + 1))[::-1]
        berth = choice[0]
        if stop.layout == "independent":
            due = soonest - hop(vehicle, stop.length, limit, limit)
            berth = min(choice, key=lambda bay: max(due, holders[bay].move_off) if bay in holders else due)
    leaves_room = stop.layout == "open" and bus.steerable and not last
    while (position := stop.marks.get(berth)) is None:
        if ahead := holders.get(berth - 1):
            farthest = min(stop.platform_start(berth) - vehicle.length / 2, bus.distance + 1)
            room = leaves_room and ahead.rear + SWING_ROOM <= farthest
            position = ahead.rear + SWING_ROOM * room
            follows = ahead.arrival + headway(vehicle, limit) - vehicle.pitch / limit
            arrival = max(soonest - position / limit, follows)
            way = _into(Passage(bus, berth, position, arrival, 0.0, 0.0, must_be_sent=room), holders, stop)
            if position <= farthest and way.arrival < ahead.ready:
                return way
        berth -= 1
    arrival = soonest - position / limit
    if (
        before
        and before[-1].bus.phase == "approaching"
        and (stop.layout != "open" or before[-1].berth < berth)
    ):
        ahead = before[-1]
        arrival = max(arrival, ahead.arrival + headway(vehicle, limit) + (ahead.position - position) / limit)
    return _into(Passage(bus, berth, position, arrival, 0.0, 0.0), holders, stop)


def too_tight(in_stop: Sequence[Passage], stop: Stop) -> Iterator[Passage]:
    """The buses that stand too far forward for another to swing into the berth ahead of them."""
    places = {passage.berth: passage.position for passage in in_stop}
    for passage in in_stop:
        ahead, pitch = passage.berth - 1, passage.bus.vehicle.pitch
        if ahead and passage.berth not in stop.marks:
            place = places.get(ahead, stop.marks.get(ahead, (ahead - 1) * pitch))
            if passage.position < place + pitch + SWING_NEEDED:
                yield passage
