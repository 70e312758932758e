"""Times a plan with the real lengths and rates of the buses: who stands where, and when."""

from collections.abc import Container, Mapping, Sequence

from sumo_busberth.control.kinematics import hop
from sumo_busberth.control.snapshot import BusState, Stop, berth_at
from sumo_busberth.control.stop import open_stop
from sumo_busberth.control.stop.margins import OVERRUN_SHARE, ROLLING_ROOM
from sumo_busberth.control.stop.passage import Passage
from sumo_busberth.control.stop.time_constants import follow_in, headway


def standing(buses: Sequence[BusState], stop: Stop, now: float) -> list[Passage]:
    """The passages of the buses in the stop, which come from front to back."""
    passages: list[Passage] = []
    for bus in buses:
        position, ready = bus.distance, now
        if bus.phase == "serving":
            ready = max(bus.started + bus.service, bus.hold or 0.0)
            if ready < now:
                ready = now + max(1.0, OVERRUN_SHARE * (now - ready))
        move_off = ready
        if bus.phase == "leaving" and bus.speed > 0.1:
            position += bus.speed**2 / (2 * bus.vehicle.accel)
            ready = move_off = now - bus.speed / bus.vehicle.accel
        elif passages and not stop.passable:
            move_off = max(ready, passages[-1].move_off + bus.vehicle.tau)
        berth = berth_at(position, bus.vehicle.pitch)
        if passages and not stop.passable and bus.speed <= 0.1 and passages[-1].bus.speed <= 0.1:
            berth = passages[-1].berth + 1
        passages.append(Passage(bus, min(berth, stop.berths), position, bus.started, ready, move_off))
    return passages


def _behind(ahead: Passage, bus: BusState, stop: Stop, soonest: float, waits: bool) -> Passage:
    vehicle, limit = bus.vehicle, bus.limits[-1][1]
    rear = ahead.position + ahead.bus.vehicle.length + vehicle.min_gap
    joins = max(soonest, ahead.arrival + ahead.position / limit + headway(vehicle, limit)) - rear / limit
    fits = ahead.berth < stop.berths and rear + vehicle.length / 2 <= stop.length and bus.distance > rear - 1
    follows = ahead.move_off + follow_in(vehicle, rear, limit)
    if fits and not waits and joins < (follows - rear / limit if bus.steerable else ahead.ready):
        gate = ahead.gate and (ahead.gate[0] + vehicle.pitch, ahead.gate[1])
        return Passage(bus, ahead.berth + 1, rear, joins, 0.0, 0.0, gate, joins >= ahead.ready)
    return Passage(
        bus, 1, 0.0, max(soonest, follows), 0.0, 0.0, (rear + ROLLING_ROOM, ahead.move_off + vehicle.tau / 2)
    )


def approaching(
    in_stop: Sequence[Passage],
    order: Sequence[BusState],
    stop: Stop,
    soonest: Mapping[BusState, float],
    not_before: Mapping[BusState, float],
    waiting: Container[BusState],
) -> list[Passage]:
    """The passages of the buses of `order`. Those in `waiting` let the stop empty before they enter."""
    passages = list(in_stop)
    for bus in order:
        vehicle, limit = bus.vehicle, bus.limits[-1][1]
        wanted = max(soonest[bus], not_before.get(bus, 0.0))
        if not passages:
            passage = Passage(bus, 1, 0.0, wanted, 0.0, 0.0)
        elif stop.passable:
            passage = open_stop.enter(passages, bus, stop, wanted, bus is order[-1])
        else:
            passage = _behind(passages[-1], bus, stop, wanted, bus in waiting)
        if wanted > soonest[bus] and passage.arrival <= wanted:
            entry = stop.length + ROLLING_ROOM
            passage.gate = entry, passage.arrival - hop(vehicle, entry - passage.position, limit, 2.0)
        passage.ready = passage.move_off = max(passage.arrival + bus.service, bus.hold or 0.0)
        if passages and not stop.passable:
            passage.move_off = max(passage.ready, passages[-1].move_off + vehicle.tau)
        passages.append(passage)
    return passages[len(in_stop) :]
