"""When each bus will reach the stop lines ahead of it, by way of the stops and signals between."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from sumo_busberth.control.kinematics import drive
from sumo_busberth.control.settings import ModelSettings
from sumo_busberth.control.signals.state import LOOK_AHEAD, BusAhead, SignalSnapshot, StopAhead, StopLine
from sumo_busberth.control.snapshot import Decision, StopShape
from sumo_busberth.control.stop.plan.time_constants import stop_model
from sumo_busberth.predict.greens import braking_lead, next_green
from sumo_busberth.scheduling import Problem
from sumo_busberth.scheduling.timing import Occupancy

LEAST_SPREAD = 0.7
"""The standard deviation of any arrival, in seconds."""
DRIVING_SPREAD = 0.06
"""The standard deviation of a driving time, as a share of it."""
UNKNOWN_SIGNAL = 20.0
"""The standard deviation, in seconds, that a signal adds which cannot be predicted."""


class Request(NamedTuple):
    """A bus on its way to a stop line."""

    bus: str
    link: int
    arrival: float
    """When it would cross on green."""
    spread: float
    """The standard deviation of that, in seconds."""
    weight: float
    """The persons who lose a second for each second that it loses."""
    halt_loss: float
    """Seconds that it loses by having to move off again, beyond its wait."""
    useful_from: float
    """If it crosses sooner, it only waits longer at the next stop: for a berth, its timetable or a hold."""
    stops_first: bool
    """Whether it has yet to serve a stop, or to pass another signal."""


class _Queue:
    """The buses of one stop, first come first served, in the paper's model of its berths."""

    def __init__(self, stop: StopShape, bus: BusAhead) -> None:
        model = stop_model(stop, bus.vehicle, bus.free_speed, ModelSettings())
        self._stop, self._clearance = stop, 2 * model.accel_time
        self._occupancy = Occupancy(Problem((), model))

    def first_berth(self, arrival: float) -> tuple[int, float]:
        """The berth that the next bus takes, and when it can be at rest there."""
        time = max(arrival, self._occupancy.ready)
        berth = self._occupancy.first_berth(time, None)
        return berth, max(time, self._occupancy.free[berth - 1])

    def serve(self, bus: BusAhead, stop: StopAhead, arrival: float, not_before: float) -> float:
        """Adds the bus to the queue, and returns when it moves off."""
        if stop.started is not None and stop.state:
            berth, start = self._stop.berth_at(stop.state.distance, bus.vehicle.pitch), stop.started
        else:
            berth, start = self.first_berth(arrival)
        self._occupancy.arrive(start)
        departure = self._occupancy.first_departure(max(start + stop.dwell, not_before) + self._clearance)
        self._occupancy.depart(departure, min(berth, self._stop.berths))
        return departure - self._clearance


def _place_in_queue(bus: BusAhead) -> float:
    stop = next((mark for mark in bus.marks if isinstance(mark, StopAhead)), None)
    if stop and stop.state:
        return stop.state.distance
    return stop.position - bus.position if stop else math.inf


def requests(snapshot: SignalSnapshot, decision: Decision, now: float) -> dict[str, list[Request]]:
    """By signal. `decision` is what the policy has just decided for the buses."""
    found: dict[str, list[Request]] = defaultdict(list)
    queues: dict[str, _Queue] = {}
    for bus in sorted(snapshot.buses, key=_place_in_queue):
        weight = decision.weights.get(bus.id, max(1.0, bus.load))
        if snapshot.assumed_load is not None and not bus.load:  # a policy counts such a bus as one person
            weight *= snapshot.assumed_load
        for signal, request in _along(bus, weight, decision, now, queues):
            found[signal].append(request)
    return found


def _not_before(bus: BusAhead, stop: StopAhead, decision: Decision) -> float:
    """When the timetable and the policy let the bus leave."""
    if stop.state and (hold := decision.holds.get(stop.state)):
        return max(stop.until, hold.planned_end)
    if stop.state in decision.advice and stop is bus.marks[0]:  # else the plan waits for a signal before it
        return max(stop.until, decision.advice[stop.state].departure)
    return stop.until


def _along(
    bus: BusAhead, weight: float, decision: Decision, now: float, queues: dict[str, _Queue]
) -> Iterator[tuple[str, Request]]:
    vehicle, limits = bus.vehicle, ((-math.inf, bus.free_speed),)
    time, position, speed, variance = now, bus.position, bus.speed, LEAST_SPREAD**2
    for index, mark in enumerate(bus.marks):
        if time > now + LOOK_AHEAD:
            return
        halts = isinstance(mark, StopAhead)
        seconds, speed = drive(vehicle, limits, mark.position - position, speed, 0.0, halts)
        time, position = time + seconds, max(position, mark.position)
        variance += (DRIVING_SPREAD * seconds) ** 2
        if isinstance(mark, StopAhead):
            not_before = max(now, _not_before(bus, mark, decision))
            ready = (time if mark.started is None else mark.started) + mark.dwell
            if ready + mark.dwell_spread > not_before:
                variance += mark.dwell_spread**2
            if mark.berths:
                queue = queues.get(mark.id) or queues.setdefault(mark.id, _Queue(mark.berths, bus))
                ready = queue.serve(bus, mark, time, not_before)
            time, speed = max(ready, not_before), 0.0
            continue
        if time > now + LOOK_AHEAD:
            return
        useful_from = -math.inf
        if beyond := next((later for later in bus.marks[index:] if isinstance(later, StopAhead)), None):
            wanted = _not_before(bus, beyond, decision) - beyond.dwell
            if beyond.berths and beyond.id in queues:
                wanted = max(wanted, queues[beyond.id].first_berth(-math.inf)[1])
            useful_from = wanted - drive(vehicle, limits, beyond.position - position, speed, 0.0, True)[0]
        halt_loss = speed**2 / (2 * vehicle.accel * bus.free_speed)
        spread = math.sqrt(variance)
        yield mark.signal, Request(bus.id, mark.link, time, spread, weight, halt_loss, useful_from, index > 0)
        if any(isinstance(later, StopLine) or later.berths for later in bus.marks[index + 1 :]):
            greens, error, yellow = mark.forecast
            opens = next_green(greens, yellow, time, braking_lead(speed, vehicle.decel))[0]
            variance += min(error, UNKNOWN_SIGNAL) ** 2 if opens > time or math.isinf(error) else 0.0
            if opens > time:
                time, speed = opens, max(0.0, speed - (opens - time) * vehicle.decel)
