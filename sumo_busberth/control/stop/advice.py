"""Turns a timed plan into speed, lane and berth advice."""

import math
from collections.abc import Mapping, Sequence

from sumo_busberth.control.kinematics import cruise
from sumo_busberth.control.snapshot import CALM_PERIOD, Advice, BusState
from sumo_busberth.control.stop import passing, windows
from sumo_busberth.control.stop.lanes import close_ahead, lane_for, line_up, pull_round
from sumo_busberth.control.stop.passage import ROLLING_ROOM, Passage
from sumo_busberth.control.stop.planner import Prospect

COASTING = 0.8
"""m/s²: the gentle braking that is preferred wherever it is enough."""
PASSING_SURPLUS = 6.0
"""m/s by which a bus must be faster than the one it passes."""
JUNCTION_SPEED = 5.0
"""m/s below which no bus is advised to cross a junction."""
JUNCTION_REACH = 30.0
"""Metres before a junction from which that holds."""
LAST_CALL = 15.0
"""Seconds before its turn until which a waiting bus stays where later ones can pass it."""
STEADY_UNTIL = 8.0
"""Seconds before a gate from which a slowed bus needs fresh advice at every chance."""

Gate = tuple[float, float]


def _is_past(first: BusState, second: BusState) -> bool:
    return first.distance < second.distance and first.in_kerb_lane and passing.same_road(first, second)


def _merge_point(bus: BusState, chance: float, speed: float) -> float:
    """Where a passing bus should be back in lane, so that it need not brake for the lane's end."""
    return chance + passing.MERGE_ROOM + speed**2 / (2 * bus.vehicle.decel)


def _yield_gates(bus: BusState, earlier: Sequence[BusState], now: float) -> list[Gate]:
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


def _waiting_gates(passage: Passage, now: float) -> list[Gate]:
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


def _pace(bus: BusState, gates: Sequence[Gate], now: float, slowest: float) -> tuple[float, float]:
    """The speed that meets every gate, and the braking that it takes."""
    open_gates = [(bus.distance - place, time - now) for place, time in gates if time > now]
    speed = decel = math.inf
    for decel in (COASTING, (COASTING + bus.vehicle.decel) / 2, bus.vehicle.decel):
        speed = min((cruise(*gate, bus.speed, decel) for gate in open_gates), default=math.inf)
        if speed >= 2 * slowest or bus.speed <= 2 * slowest:
            break
    return max(speed, slowest), min(decel, bus.vehicle.decel)


def _reason_to_keep_speed(bus: BusState, yields_at_merge: bool, yields: bool) -> str:
    if bus.distance > windows.slowing_starts(bus) and not yields_at_merge:
        return "it was not yet where others can pass it"
    if bus.followed and not yields and bus.segment is not bus.road.segments[-1]:
        return "slowing it would have held up traffic"
    return ""


def _in_junction(bus: BusState, within_seconds: float = 0.0) -> bool:
    front, rear = (
        bus.distance - JUNCTION_REACH - within_seconds * bus.speed,
        bus.distance + bus.vehicle.length,
    )
    return any(front < junction.start and rear > junction.end for junction in bus.road.junctions)


def _fills_road_after_signal(bus: BusState, others: Sequence[BusState]) -> bool:
    """Whether the buses behind it need the room ahead of it to get across the last signal."""
    if bus.lights or not bus.road.signals:
        return False
    line = bus.road.signals[-1].distance
    junction_end = next(s.start for s in bus.road.segments if s.kerb is not None and s.start <= line)
    queue = sum(other.vehicle.pitch for other in others if other.distance >= bus.distance)
    return queue > bus.vehicle.pitch and bus.distance + queue > junction_end


def advise(
    in_stop: Sequence[Passage],
    passages: Sequence[Passage],
    prospects: Mapping[BusState, Prospect],
    now: float,
) -> dict[BusState, Advice]:
    """Advice for each connected bus. `passages` are in the planned order."""
    order = [passage.bus for passage in passages]
    everyone = [passage.bus for passage in in_stop] + order
    advice: dict[BusState, Advice] = {}
    for index, passage in enumerate(passages):
        bus, earlier = passage.bus, order[:index]
        if not bus.connected:
            continue
        own = advice[bus] = Advice(
            passage.berth, passage.arrival, passage.move_off, passage.position, passage.must_be_sent
        )
        yields = _yield_gates(bus, earlier, now)
        to_pass = close_ahead(bus, order[index + 1 :])
        own.passing = bool(to_pass)
        gates = yields + _waiting_gates(passage, now)
        speed, own.decel = _pace(bus, gates, now, prospects[bus].slowest)
        if speed < (free_speed := bus.free_speed):
            at_merge = any(not passing.same_road(first, bus) for first in earlier)
            own.withheld = _reason_to_keep_speed(bus, at_merge, bool(yields))
            if bus.lights and not yields:
                own.withheld = "slowing it could have cost a green"
            if _fills_road_after_signal(bus, order):
                own.withheld = "slowing it would have blocked a junction"
            speed = max([speed, *(other.speed + PASSING_SURPLUS for other in to_pass)])
            if _in_junction(bus):
                speed = max(speed, JUNCTION_SPEED)
            if speed < free_speed and not own.withheld:
                own.speed = speed
        own.lane = lane_for(bus, to_pass, close_ahead(bus, earlier), own.speed is not None or bool(yields))
        soon = (
            any(now < time < now + STEADY_UNTIL for _, time in gates)
            or bool(bus.lights)
            or _in_junction(bus, CALM_PERIOD)
        )
        own.steady = not (own.passing or own.withheld or (own.speed is not None and soon))
        if passage.pulls_round and passage.gate:
            pull_round(own, bus, passage.gate[0], passage.gate[1] - now, everyone)
        else:
            line_up(own, bus, everyone)
    return advice
