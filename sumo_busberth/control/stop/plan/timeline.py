"""Times a plan with the real lengths and rates of the buses: who stands where and when, and by which way."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from sumo_busberth.control.kinematics import hop
from sumo_busberth.control.snapshot import BusState, StopShape
from sumo_busberth.control.stop.margins import (
    OVERRUN_SHARE,
    ROLLING_ROOM,
    ROUNDING_LOSS,
    ROUNDING_MARGIN,
    ROUNDING_TIME,
    SWING_NEEDED,
    SWING_ROOM,
    TIGHT_WAIT,
)
from sumo_busberth.control.stop.plan.time_constants import follow_in, headway


@dataclass(slots=True)
class Passage:
    """One bus's way through the stop."""

    bus: BusState
    berth: int
    position: float
    arrival: float
    ready: float
    """Its service and hold are over."""
    move_off: float
    gate: tuple[float, float] | None = None
    """A distance, and the time before which the bus should not pass it."""
    must_be_sent: bool = False
    """Whether its driver would aim for another place than `position`."""
    pulls_round: bool = False
    """Whether it passes a bus in the stop, to reach a berth ahead of that one."""

    @property
    def rear(self) -> float:
        """The distance at which the next bus can stand."""
        return self.position + self.bus.vehicle.pitch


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
    tight = nearest.position < position + vehicle.length + nearest.bus.vehicle.min_gap + SWING_NEEDED
    if (
        (bus.in_kerb_lane and bus.distance < entry - 2 * ROLLING_ROOM)
        or (tight and nearest.ready < arrival + TIGHT_WAIT)
        or nearest.ready < arrival + ROUNDING_MARGIN * bus.in_kerb_lane
    ):
        return None
    gate = entry, free - hop(vehicle, entry - position, limit, 2.0)
    # Left alone, its driver gives up the berth, halfway round, when the bus behind it is nearly done.
    return Passage(bus, way.berth, position, arrival, 0.0, 0.0, gate, bus.steerable, pulls_round=True)


def _into_bay(way: Passage, holders: Holders, stop: StopShape) -> None:
    if holder := holders.get(way.berth):
        vehicle, limit = way.bus.vehicle, way.bus.limits[-1][1]
        way.arrival = max(
            way.arrival, holder.move_off + follow_in(vehicle, stop.length - way.position, limit)
        )
        way.gate = stop.length + ROLLING_ROOM, holder.move_off + vehicle.tau / 2


def _into(way: Passage, holders: Holders, stop: StopShape) -> Passage:
    if stop.layout == "independent":
        _into_bay(way, holders, stop)
        return way
    other = _round(way, holders) if stop.layout == "open" else None
    _along_kerb(way, holders)
    return other if other and other.arrival < way.arrival else way


def enter(
    before: Sequence[Passage], bus: BusState, berth: int | None, stop: StopShape, soonest: float, last: bool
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
    # During a long stay, a bus that is not in sight yet may need room to swing in ahead.
    stays_long = max(bus.service, (bus.hold or 0.0) - soonest) > TIGHT_WAIT
    leaves_room = stop.layout == "open" and bus.steerable and (stays_long or not last)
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


def too_tight(in_stop: Sequence[Passage], stop: StopShape, now: float) -> Iterator[Passage]:
    """The buses that stand too far forward for another to swing into the berth ahead of them."""
    places = {passage.berth: passage.position for passage in in_stop}
    for passage in in_stop:
        ahead, pitch = passage.berth - 1, passage.bus.vehicle.pitch
        if ahead and passage.berth not in stop.marks and passage.ready < now + TIGHT_WAIT:
            place = places.get(ahead, stop.marks.get(ahead, (ahead - 1) * pitch))
            if passage.position < place + pitch + SWING_NEEDED:
                yield passage


def _in_line(ahead: Passage, position: float, stop: StopShape) -> bool:
    """Whether a bus at `position` cannot leave its berth before the bus `ahead` moves off."""
    return not stop.passable and position < ahead.rear + ahead.bus.vehicle.pitch


def standing(buses: Sequence[BusState], stop: StopShape, now: float) -> list[Passage]:
    """The passages of the buses in the stop, which come from front to back."""
    passages: list[Passage] = []
    for bus in buses:
        position, ready = bus.distance, now
        if bus.phase == "serving":
            ready = bus.ready
            if ready < now:
                ready = now + max(1.0, OVERRUN_SHARE * (now - ready))
        move_off = ready
        if bus.phase == "leaving" and bus.speed > 0.1:
            position += bus.speed**2 / (2 * bus.vehicle.accel)
            ready = move_off = now - bus.speed / bus.vehicle.accel
        elif passages and _in_line(passages[-1], position, stop):
            move_off = max(ready, passages[-1].move_off + bus.vehicle.tau)
        berth = stop.berth_at(position, bus.vehicle.pitch)
        if passages and not stop.passable and bus.speed <= 0.1 and passages[-1].bus.speed <= 0.1:
            berth = passages[-1].berth + 1 if len(stop.marks) == 1 else berth
        passages.append(Passage(bus, min(berth, stop.berths), position, bus.started, ready, move_off))
    return passages


def _behind(ahead: Passage, bus: BusState, stop: StopShape, soonest: float, waits: bool) -> Passage:
    """At a linear stop, a bus takes the berth behind the one `ahead`, or `waits` for the stop to clear."""
    vehicle, limit = bus.vehicle, bus.limits[-1][1]
    rear = ahead.position + ahead.bus.vehicle.length + vehicle.min_gap
    joins = max(soonest, ahead.arrival + ahead.position / limit + headway(vehicle, limit)) - rear / limit
    fits = ahead.berth < stop.berths and rear + vehicle.length / 2 <= stop.length and bus.distance > rear - 1
    follows = ahead.move_off + follow_in(vehicle, rear, limit)
    # SUMO would teleport a bus that is shut in behind another for longer than its patience.
    waits = waits or (bus.connected and ahead.move_off - joins - bus.service > vehicle.patience)
    if fits and not waits and joins < (follows - rear / limit if bus.steerable else ahead.ready):
        gate = ahead.gate and (ahead.gate[0] + vehicle.pitch, ahead.gate[1])
        return Passage(bus, ahead.berth + 1, rear, joins, 0.0, 0.0, gate, joins >= ahead.ready)
    return Passage(
        bus, 1, 0.0, max(soonest, follows), 0.0, 0.0, (rear + ROLLING_ROOM, ahead.move_off + vehicle.tau / 2)
    )


def approaching(
    in_stop: Sequence[Passage],
    order: Sequence[BusState],
    stop: StopShape,
    soonest: Mapping[BusState, float],
    not_before: Mapping[BusState, float],
    berths: Mapping[BusState, int],
) -> list[Passage]:
    """The passages of the buses of `order`. One without a berth in `berths` joins the others if it can."""
    passages = list(in_stop)
    for bus in order:
        vehicle, limit = bus.vehicle, bus.limits[-1][1]
        wanted = max(soonest[bus], not_before.get(bus, 0.0))
        if stop.passable or len(stop.marks) > 1:
            passage = enter(passages, bus, berths.get(bus), stop, wanted, bus is order[-1])
            if (planned := berths.get(bus, passage.berth)) != passage.berth:
                swap = {
                    planned: passage.berth,
                    passage.berth: planned,
                }  # it moved up, so its planned berth is free
                berths = {other: swap.get(berth, berth) for other, berth in berths.items()}
        elif passages:
            passage = _behind(passages[-1], bus, stop, wanted, berths.get(bus) == 1)
        else:
            passage = Passage(bus, 1, 0.0, wanted, 0.0, 0.0)
        if wanted > soonest[bus] and passage.arrival <= wanted:
            entry = stop.length + ROLLING_ROOM
            passage.gate = entry, passage.arrival - hop(vehicle, entry - passage.position, limit, 2.0)
        passage.ready = passage.move_off = max(passage.arrival + bus.service, bus.hold or 0.0)
        if passages and _in_line(passages[-1], passage.position, stop):
            passage.move_off = max(passage.ready, passages[-1].move_off + vehicle.tau)
        passages.append(passage)
    return passages[len(in_stop) :]
