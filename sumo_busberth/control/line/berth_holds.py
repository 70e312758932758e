"""Whom a bus blocks if it stays in its berth."""

import math
from collections.abc import Iterator, Mapping

from sumo_busberth.control.snapshot import Advice, BusState, StopShape, StopState
from sumo_busberth.control.stop.plan import windows

CLEARING = 12.0
"""Seconds before another bus is due at which a held one must go, so that the other need not slow down."""
WITHIN_STOP = CLEARING / 2
"""The most seconds that count for the way along a stop, so that a queue is seen however long the stop is."""
NEARLY_READY = 2.0
"""Seconds before the end of its service from which a bus counts as blocked by a held one ahead."""


def blocked_by(
    held: BusState, state: StopState, advice: Mapping[BusState, Advice], now: float
) -> Iterator[BusState]:
    """The buses that would lose time, were the held one to stay a little longer."""
    stop = state.stop
    others = [bus for bus in state.buses if bus is not held and bus.phase != "approaching"]
    if stop.passable:
        free = stop.berths - 1 - sum(bus.phase == "serving" for bus in others)
    else:
        behind = [bus for bus in others if bus.distance > held.distance]
        ready = [bus for bus in behind if bus.phase == "leaving" or bus.ready < now + NEARLY_READY]
        yield from ready
        if len(ready) < len(behind):
            return  # the stop would not clear anyway
        rearmost = max(bus.distance for bus in (held, *behind))
        free = max(0, stop.berths - 1 - round(rearmost / held.vehicle.pitch))
    coming = sorted(
        ((_due(bus, stop, advice.get(bus), now), bus) for bus in state.buses if bus.phase == "approaching"),
        key=lambda pair: pair[0],
    )
    until = now + CLEARING
    for index, (due, bus) in enumerate(coming):
        if due > until:
            return
        if index < free:  # it takes a rear berth, and shuts the stop for as long as it serves
            until = until if stop.passable else max(until, due + bus.service)
        else:
            until = max(until, due + CLEARING)
            yield bus


def blocks_nobody_for(
    held: BusState, state: StopState, advice: Mapping[BusState, Advice], now: float
) -> float:
    """The seconds for which `blocked_by` is expected to find no bus."""
    times = [math.inf]
    for bus in state.buses:
        if bus.phase == "approaching":
            times.append(_due(bus, state.stop, advice.get(bus), now) - CLEARING)
        elif bus.distance > held.distance and not state.stop.passable:
            times.append(now)  # the end of its service is only an estimate
    return min(times) - now


def _due(bus: BusState, stop: StopShape, advice: Advice | None, now: float) -> float:
    """When the bus would be at the front of the stop, if that were empty and it did not brake.

    Its planned arrival will not do, since the plan already makes it wait for the held bus. It counts only
    for a bus that is slowed for the sake of its own headway. Signals are predicted only for advised buses.
    """
    if advice and advice.held:
        return advice.arrival
    inside = min(bus.distance, stop.length)
    if advice:
        enters = windows.earliest(bus, now, inside, stop=False)
    else:
        enters = now + (bus.distance - inside) / bus.free_speed
    return enters + min(inside / bus.free_speed, WITHIN_STOP)
