"""How the signal beyond a stop changes the worth of leaving sooner or later."""

import math
from collections.abc import Iterator

from sumo_busberth.control.kinematics import drive
from sumo_busberth.control.snapshot import BusState
from sumo_busberth.control.stop.margins import (
    HOLD_RESERVE,
    LEAST_URGENCY,
    SURE_SIGNAL,
    TIMING_ERROR,
    USUAL_DELAY,
)
from sumo_busberth.predict.greens import braking_lead, last_crossing


def _departures(bus: BusState) -> Iterator[tuple[float, float]]:
    """The periods in which a bus that moves off drives through that signal without braking."""
    light = bus.exit_light
    if light is None or light.error > SURE_SIGNAL or not light.greens:
        yield -math.inf, math.inf
        return
    run, speed = drive(bus.vehicle, bus.limits[-1:], 0.0, 0.0, light.distance)
    braking = braking_lead(speed, bus.vehicle.decel)
    for start, end in light.greens:
        opens, closes = start + braking - run, last_crossing(end, light.yellow, braking) - run - 1
        if opens < closes:
            yield opens, closes
    yield light.greens[-1][1], math.inf


def effective(bus: BusState, departure: float) -> float:
    """The latest time of leaving that gets the bus through the signal as soon as `departure` does."""
    if bus.exit_light is None:
        return departure
    return next(max(opens, departure) for opens, closes in _departures(bus) if departure <= closes)


def nearest(bus: BusState, ready: float, wanted: float, latest: float) -> tuple[float, float]:
    """The effective departure from `ready` on that is closest to `wanted`, and the first time that gives it.

    A green that begins after `latest` is taken only if the bus cannot make an earlier one.
    """
    wanted = max(ready, min(wanted, latest))
    if bus.exit_light is None:
        return wanted, wanted
    best, missed = (math.inf, ready), ready
    reserve = HOLD_RESERVE + USUAL_DELAY * (bus.phase == "approaching")
    for opens, closes in _departures(bus):
        if closes < ready:
            continue
        time = max(opens, ready, min(wanted, closes - reserve))
        if best[0] < math.inf and (missed > latest or abs(time - wanted) >= abs(best[0] - wanted)):
            break
        best, missed = (time, time if time > opens else missed), closes + TIMING_ERROR
    return best


def urgency(bus: BusState, departure: float) -> float:
    """The seconds that the bus loses beyond the signal, for each second of a usual delay at the stop.

    It is high for a bus that would just make the green, and low for one that will wait at the red anyway.
    """
    if bus.exit_light is None:
        return 1.0
    times = (departure - TIMING_ERROR, departure + TIMING_ERROR)
    lost = sum(effective(bus, time + USUAL_DELAY) - effective(bus, time) for time in times)
    return max(LEAST_URGENCY, lost / (len(times) * USUAL_DELAY))
