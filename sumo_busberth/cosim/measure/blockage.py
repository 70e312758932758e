"""Which buses stand because of another bus of their stop."""

from collections.abc import Iterator, Sequence

from sumo_busberth.control.snapshot import BusState
from sumo_busberth.cosim.measure.visit_meter import HALT_SPEED, STANDSTILL, VisitMeter
from sumo_busberth.cosim.sumo import Vehicles

QUEUE_GAP = 15.0
"""Metres between two standing vehicles beyond which they are not one queue."""
WIDEST_JUNCTION = 60.0
"""Metres."""


def blocked(ask: Vehicles, meters: Sequence[VisitMeter]) -> Iterator[VisitMeter]:
    """Of the visits to one stop, those whose bus stands in a queue that is headed by a bus in the stop."""
    inside = [bus for meter in meters if (bus := meter.call.state).phase != "approaching"]
    queued = {bus.id: True for bus in inside}
    for meter in meters if inside else ():
        bus = meter.call.state
        if bus.speed >= HALT_SPEED:
            continue
        if bus.phase == "leaving" and bus.speed <= STANDSTILL:
            if any(other.distance < bus.distance for other in inside):
                yield meter
        elif bus.phase == "approaching" and meter.halted_now:
            at_stop = bus.distance < bus.road.stop_length + QUEUE_GAP and not _before_signal(bus)
            if at_stop or _queues_for_stop(ask, bus.id, queued):
                yield meter


def _before_signal(bus: BusState) -> bool:
    return any(signal.distance < bus.distance for signal in bus.road.signals)


def _stands_behind(ask: Vehicles, vehicle: str, leader: str, gap: float) -> bool:
    """A queue carries on across a junction that a vehicle keeps clear for want of room beyond it."""
    if gap <= QUEUE_GAP:
        return True
    if (
        gap > WIDEST_JUNCTION
        or ask.getRoadID(leader) == ask.getRoadID(vehicle)
        or ask.getSpeed(leader) > STANDSTILL
    ):
        return False
    room = ask.getLanePosition(leader) - ask.getLength(leader)
    return room < ask.getLength(vehicle) + ask.getMinGap(vehicle)


def _queues_for_stop(ask: Vehicles, vehicle: str, known: dict[str, bool]) -> bool:
    chain = []
    while vehicle not in known:
        chain.append(vehicle)
        known[vehicle] = False
        leader = ask.getLeader(vehicle, WIDEST_JUNCTION)
        if not leader or not leader[0] or not _stands_behind(ask, vehicle, *leader):
            break
        vehicle = leader[0]
    known.update(dict.fromkeys(chain, known[vehicle]))
    return known[vehicle]
