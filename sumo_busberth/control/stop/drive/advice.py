"""Turns a timed plan into speed, lane and berth advice."""

from collections.abc import Mapping, Sequence

from sumo_busberth.control.snapshot import Advice, BusState
from sumo_busberth.control.stop.drive import lights, speed, standing
from sumo_busberth.control.stop.drive.gates import waiting_gates, yield_gates
from sumo_busberth.control.stop.drive.lanes import at_open_stop, close_ahead, lane_for
from sumo_busberth.control.stop.drive.standing import Gate, Halt
from sumo_busberth.control.stop.margins import CALM_PERIOD, FREE_PERIOD, STEADY_UNTIL
from sumo_busberth.control.stop.plan.passage import Passage
from sumo_busberth.control.stop.plan.windows import Window


def _pace_lasts(bus: BusState, gates: Sequence[Gate], halt: Halt | None, now: float) -> float:
    """Seconds for which the speed of a slowed bus will do."""
    if bus.lights or speed.in_junction(bus, CALM_PERIOD):
        return 0.0
    for _, time in gates:
        if 0 < time - now < STEADY_UNTIL:
            return 0.0
    return min(FREE_PERIOD, halt.lasts) if halt else CALM_PERIOD


def _catches_up(bus: BusState, later: Sequence[BusState]) -> bool:
    """Whether it has a bus ahead that it is to pass."""
    return any(other.distance < bus.distance for other in later)


def advise(
    in_stop: Sequence[Passage],
    passages: Sequence[Passage],
    window_of: Mapping[BusState, Window],
    now: float,
    min_speed: float,
    street: bool,
) -> dict[BusState, Advice]:
    """Advice for each connected bus. `passages` are in the planned order."""
    order = [passage.bus for passage in passages]
    everyone = [passage.bus for passage in in_stop] + order
    advice: dict[BusState, Advice] = {}
    for index, passage in enumerate(passages):
        bus, earlier, later = passage.bus, order[:index], order[index + 1 :]
        if not bus.connected:
            continue
        to_pass = close_ahead(bus, later) if later else []
        yields = yield_gates(bus, earlier, now) if earlier else []
        waits = waiting_gates(passage, everyone[: len(in_stop) + index]) if passage.gate else []
        entry, window = at_open_stop(passage, everyone, now), window_of[bus]
        gates, slowest = yields + waits, window.slowest
        pace, withheld, halt, ceiling = None, "", None, entry.ceiling if entry else None
        if bus.lights:
            ceiling = lights.for_room(bus, [*in_stop, *passages[:index]], now) or ceiling
        if gates or ceiling:
            wanted = speed.pace(bus, gates, now, slowest)
            if wanted.speed <= slowest and window.stand_at is not None:
                halt = standing.halt(bus, window.stand_at, waits[:1], yields, now, slowest)
            if halt:
                to_pass = [other for other in to_pass if other.distance > halt.passes_until]
                wanted = speed.Pace(0.0, bus.vehicle.decel) if halt.now else wanted
            pace, withheld = speed.combine(
                bus, wanted, speed.floors(bus, order, to_pass, bool(yields)), ceiling
            )
        if to_pass or entry or ceiling:
            lasts = 0.0
        elif withheld:
            lasts = CALM_PERIOD - 1
        elif pace:
            lasts = _pace_lasts(bus, gates, halt, now)
        else:
            lasts = CALM_PERIOD if gates or _catches_up(bus, later) else FREE_PERIOD
        if bus.lights and not (pace or to_pass or (street and len(everyone) == 1)):
            pace = lights.for_green(bus, now, min_speed)
            lasts = min(lasts, CALM_PERIOD - 1 if pace else CALM_PERIOD if len(everyone) > 2 else FREE_PERIOD)
        lane = lane_for(bus, to_pass, earlier, bool(pace or yields))
        own = advice[bus] = Advice(
            bus.road,
            bus.segment,
            passage.berth,
            passage.arrival,
            passage.move_off,
            passage.position,
            passage.must_be_sent,
        )
        own.lane, own.passing, own.lasts, own.withheld = lane, bool(to_pass), lasts, withheld
        if pace:
            own.speed, own.decel, own.held = pace.speed, pace.decel, window.held
        if entry:
            own.lane, own.rounding = lane if entry.lane is None else entry.lane, entry.rounding
    return advice
