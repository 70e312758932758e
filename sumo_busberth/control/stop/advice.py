"""Turns a timed plan into speed, lane and berth advice."""

from collections.abc import Mapping, Sequence

from sumo_busberth.control.snapshot import Advice, BusState
from sumo_busberth.control.stop import lights, speed, standing
from sumo_busberth.control.stop.gates import waiting_gates, yield_gates
from sumo_busberth.control.stop.lanes import at_open_stop, close_ahead, lane_for
from sumo_busberth.control.stop.margins import CALM_PERIOD, STEADY_UNTIL
from sumo_busberth.control.stop.passage import Passage
from sumo_busberth.control.stop.windows import Window


def advise(
    in_stop: Sequence[Passage],
    passages: Sequence[Passage],
    window_of: Mapping[BusState, Window],
    now: float,
    min_speed: float,
) -> dict[BusState, Advice]:
    """Advice for each connected bus. `passages` are in the planned order."""
    order = [passage.bus for passage in passages]
    everyone = [passage.bus for passage in in_stop] + order
    advice: dict[BusState, Advice] = {}
    for index, passage in enumerate(passages):
        bus, earlier = passage.bus, order[:index]
        if not bus.connected:
            continue
        to_pass, yields = close_ahead(bus, order[index + 1 :]), yield_gates(bus, earlier, now)
        waits, entry = waiting_gates(passage, now), at_open_stop(passage, everyone, now)
        gates, slowest = yields + waits, window_of[bus].slowest
        wanted = speed.pace(bus, gates, now, slowest)
        halt = standing.halt(bus, waits[:1], yields, now, slowest) if wanted.speed <= slowest else None
        if halt:
            to_pass = [other for other in to_pass if other.distance > halt.passes_until]
            wanted = speed.Pace(0.0, bus.vehicle.decel) if halt.now else wanted
        floors = speed.floors(bus, order, to_pass, bool(yields))
        ceiling = entry.ceiling if entry else None
        if bus.lights:
            ceiling = lights.for_room(bus, [*in_stop, *passages[:index]], now) or ceiling
        pace, withheld = speed.combine(bus, wanted, floors, ceiling)
        if bus.lights and not (pace or to_pass):
            pace = lights.for_green(bus, now, min_speed)
        lane = lane_for(bus, to_pass, close_ahead(bus, earlier), bool(pace or yields))
        eventful = pace is not None and (
            any(now < time < now + STEADY_UNTIL for _, time in gates)
            or bool(bus.lights)
            or (halt is not None and halt.soon)
            or speed.in_junction(bus, CALM_PERIOD)
        )
        advice[bus] = Advice(
            bus.road,
            bus.segment,
            passage.berth,
            passage.arrival,
            passage.move_off,
            passage.position,
            passage.must_be_sent,
            speed=pace.speed if pace else None,
            decel=pace.decel if pace else 0.0,
            lane=entry.lane if entry and entry.lane is not None else lane,
            passing=bool(to_pass),
            rounding=entry is not None and entry.rounding,
            steady=not (to_pass or withheld or eventful or entry),
            withheld=withheld,
            held=window_of[bus].held and pace is not None,
        )
    return advice
