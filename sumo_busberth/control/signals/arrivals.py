"""When each bus will reach the stop lines ahead of it, by way of the stops and signals between."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sumo_busberth.control.kinematics import drive
from sumo_busberth.control.signals.demand import Request
from sumo_busberth.control.signals.history import Forecast
from sumo_busberth.control.signals.planned import LOOK_AHEAD
from sumo_busberth.control.snapshot import Stop, Vehicle

LEAST_SPREAD = 0.7
"""Seconds."""
DRIVING_SPREAD = 0.06
"""Of a driving time, as a share of it."""
FOLLOWING = 3.0
"""Seconds between two buses that leave one behind the other."""
CLEARING = 8.0
"""Seconds from a bus moving off until the next one is at rest in its berth."""
UNKNOWN_SIGNAL = 20.0
"""The spread, in seconds, that a signal adds which cannot be predicted."""

Forecaster = Callable[[str, int], Forecast]


class StopLine(NamedTuple):
    position: float
    light: str
    link: int


class Halt(NamedTuple):
    """A stop that a bus is yet to leave."""

    position: float
    place: str
    service: float
    spread: float
    """Of the service."""
    not_before: float
    """When the timetable or the policy lets it leave."""
    started: float | None = None
    stop: Stop | None = None
    """Given for the next stop only, where its berths are known."""


class Way(NamedTuple):
    """A bus and what lies ahead of it, in order. Positions are readings of its odometer."""

    bus: str
    vehicle: Vehicle
    position: float
    speed: float
    free_speed: float
    weight: float
    marks: Sequence[StopLine | Halt]


@dataclass
class _Berths:
    """The departures of the buses that fill a stop from the front."""

    departures: list[float] = field(default_factory=list)

    def free_at(self, stop: Stop) -> float:
        """When the next bus can be at rest in a berth."""
        if len(self.departures) < stop.berths:
            return -math.inf
        return (sorted(self.departures)[-stop.berths] if stop.passable else self.departures[-1]) + CLEARING

    def serve(self, stop: Stop, start: float, ready: float) -> float:
        """Returns when the bus moves off."""
        self.departures = [departure for departure in self.departures if departure > start]
        if self.departures and not stop.passable:
            ready = max(ready, self.departures[-1] + FOLLOWING)
        self.departures.append(ready)
        return ready


def _to_next_stop(way: Way) -> float:
    halt = next((mark for mark in way.marks if isinstance(mark, Halt)), None)
    return halt.position - way.position if halt else math.inf


def requests(ways: Sequence[Way], now: float, forecast: Forecaster) -> dict[str, list[Request]]:
    """By signal."""
    found: dict[str, list[Request]] = defaultdict(list)
    berths: dict[str, _Berths] = defaultdict(_Berths)
    for way in sorted(ways, key=_to_next_stop):
        for light, request in _along(way, now, forecast, berths):
            found[light].append(request)
    return found


def _along(
    way: Way, now: float, forecast: Forecaster, berths: dict[str, _Berths]
) -> Iterator[tuple[str, Request]]:
    bus, limits = way.vehicle, ((-math.inf, way.free_speed),)
    time, position, speed, variance = now, way.position, way.speed, LEAST_SPREAD**2
    for index, mark in enumerate(way.marks):
        if time > now + LOOK_AHEAD:
            return
        seconds, speed = drive(bus, limits, mark.position - position, speed, 0.0, isinstance(mark, Halt))
        time, position = time + seconds, max(position, mark.position)
        variance += (DRIVING_SPREAD * seconds) ** 2
        if isinstance(mark, Halt):
            start = time if mark.started is None else mark.started
            if mark.stop and mark.started is None:
                start = max(start, berths[mark.place].free_at(mark.stop))
            if start + mark.service + mark.spread > mark.not_before:
                variance += mark.spread**2
            time, speed = max(start + mark.service, mark.not_before, now), 0.0
            if mark.stop:
                time = berths[mark.place].serve(mark.stop, start, time)
            continue
        if time > now + LOOK_AHEAD:
            return
        useful_from = -math.inf
        if (beyond := next((m for m in way.marks[index:] if isinstance(m, Halt)), None)) is not None:
            wanted = beyond.not_before - beyond.service
            if beyond.stop:
                wanted = max(wanted, berths[beyond.place].free_at(beyond.stop))
            useful_from = wanted - drive(bus, limits, beyond.position - position, speed, 0.0, True)[0]
        halt_loss = speed**2 / (2 * bus.accel * way.free_speed)
        spread = math.sqrt(variance)
        request = Request(way.bus, mark.link, time, spread, way.weight, halt_loss, useful_from, index > 0)
        yield mark.light, request
        if any(isinstance(later, StopLine) or later.stop for later in way.marks[index + 1 :]):
            greens, error, yellow = forecast(mark.light, mark.link)
            opens = next((start for start, end in greens if end - yellow > time), time)
            variance += min(error, UNKNOWN_SIGNAL) ** 2 if opens > time or math.isinf(error) else 0.0
            if opens > time:
                time, speed = opens, max(0.0, speed - (opens - time) * bus.decel)
