"""Gates are places that a bus should not pass before a time: until its turn at the stop comes, or until
another bus has got ahead of it."""

import math
from collections.abc import Sequence

from sumo_busberth.control.snapshot import BusState
from sumo_busberth.control.stop.drive import standing
from sumo_busberth.control.stop.drive.standing import Gate
from sumo_busberth.control.stop.margins import LAST_CALL, ROLLING_ROOM
from sumo_busberth.control.stop.plan import passing, windows
from sumo_busberth.control.stop.plan.passage import Passage


def _is_past(first: BusState, second: BusState) -> bool:
    return first.distance < second.distance and first.in_kerb_lane and passing.same_road(first, second)


def yield_gates(bus: BusState, earlier: Sequence[BusState], now: float) -> list[Gate]:
    """Keeps the bus behind the place where each bus that is to go first gets in front of it."""
    gates, room = [], bus.vehicle.min_gap + bus.vehicle.tau * bus.speed
    for first in reversed(earlier):
        if _is_past(first, bus) or passing.signals_decide(first, bus):
            continue
        chance = passing.last_chance(first, bus)
        stand_off = passing.stand_off(first, bus, chance)
        if bus.distance <= chance + stand_off:
            continue
        room += first.vehicle.pitch
        goal = min(standing.merge_point(first, chance, first.speed), first.distance)
        gates.append(
            (goal + room + stand_off, max(now + 1.0, windows.earliest(first, now, goal, stop=False)))
        )
    return gates


def waiting_gates(passage: Passage, ahead: Sequence[BusState], early_share: float) -> list[Gate]:
    """Keeps the bus back for its turn. `ahead` holds the buses in the stop, and those to go first."""
    if passage.gate is None or (
        passage.pulls_round and passage.bus.distance < passage.gate[0] - ROLLING_ROOM
    ):
        return []
    bus, (place, time) = passage.bus, passage.gate
    time -= early_share * math.hypot(*[other.service_spread for other in ahead])
    gates = [(place, time)]
    if line := standing.waiting_line(bus):
        leave = time - max(LAST_CALL, 2 * (line - place) / bus.free_speed)
        if bus.distance > line > place:
            gates.append((line, leave))
    return gates
