"""Gates: each is a distance, and the time before which a bus should not pass it."""

import math
from collections.abc import Sequence

from sumo_busberth.control.snapshot import BusState
from sumo_busberth.control.stop import passing, windows
from sumo_busberth.control.stop.margins import LAST_CALL, MERGE_ROOM, PASSING_SURPLUS, ROLLING_ROOM
from sumo_busberth.control.stop.passage import Passage

Gate = tuple[float, float]


def _is_past(first: BusState, second: BusState) -> bool:
    return first.distance < second.distance and first.in_kerb_lane and passing.same_road(first, second)


def _merge_point(bus: BusState, chance: float, speed: float) -> float:
    """Where a passing bus should be back in lane, so that it need not brake for the lane's end."""
    return chance + MERGE_ROOM + speed**2 / (2 * bus.vehicle.decel)


def yield_gates(bus: BusState, earlier: Sequence[BusState], now: float) -> list[Gate]:
    """Keeps the bus behind the place where each bus that is to go first gets in front of it."""
    gates, room = [], bus.vehicle.min_gap + bus.vehicle.tau * bus.speed
    for first in reversed(earlier):
        if _is_past(first, bus) or passing.signals_decide(first, bus):
            continue
        chance = passing.last_chance(first, bus)
        if chance == math.inf or bus.distance <= chance + (
            stand_off := passing.stand_off(first, bus, chance)
        ):
            continue
        room += first.vehicle.pitch
        goal = min(_merge_point(first, chance, first.speed), first.distance)
        gates.append(
            (goal + room + stand_off, max(now + 1.0, windows.earliest(first, now, goal, stop=False)))
        )
    return gates


def waiting_gates(passage: Passage, now: float) -> list[Gate]:
    if passage.gate is None or (
        passage.pulls_round and passage.bus.distance < passage.gate[0] - ROLLING_ROOM
    ):
        return []
    bus, gates = passage.bus, [passage.gate]
    if lane := bus.road.passing:
        line = _merge_point(bus, lane.end, PASSING_SURPLUS) + 2 * bus.vehicle.pitch
        leave = passage.gate[1] - max(LAST_CALL, 2 * (line - passage.gate[0]) / bus.free_speed)
        if bus.distance > line > passage.gate[0]:
            gates.append((line, leave))
    return gates
