"""Times a plan with the real lengths and rates of the buses: who stands where, and when."""

from collections.abc import Mapping, Sequence

from sumo_busberth.control.kinematics import hop
from sumo_busberth.control.snapshot import BusState, Stop
from sumo_busberth.control.stop.margins import OVERRUN_SHARE, ROLLING_ROOM
from sumo_busberth.control.stop.plan import berthing
from sumo_busberth.control.stop.plan.passage import Passage
from sumo_busberth.control.stop.plan.time_constants import follow_in, headway


def _in_line(ahead: Passage, position: float, stop: Stop) -> bool:
    """Whether a bus at `position` cannot leave its berth before the bus `ahead` moves off."""
    return not stop.passable and position < ahead.rear + ahead.bus.vehicle.pitch


def standing(buses: Sequence[BusState], stop: Stop, now: float) -> list[Passage]:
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


def _behind(ahead: Passage, bus: BusState, stop: Stop, soonest: float, waits: bool) -> Passage:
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
    stop: Stop,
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
            passage = berthing.enter(passages, bus, berths.get(bus), stop, wanted, bus is order[-1])
            if (planned := berths.get(bus, passage.berth)) != passage.berth:
                swap = {planned: passage.berth, passage.berth: planned}  # it moved up, and left its own free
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
