"""Watches the buses that near a signal, whether or not they are near a chosen stop."""

import math
from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass, field

from sumo_busberth.control.settings import Settings
from sumo_busberth.control.signals.arrivals import Halt, StopLine, Way
from sumo_busberth.control.signals.planned import LOOK_AHEAD
from sumo_busberth.control.snapshot import Decision
from sumo_busberth.cosim.observe.buses.call import Call
from sumo_busberth.cosim.observe.buses.profile import Profile
from sumo_busberth.cosim.observe.buses.stop_record import StopRecord, first_stops
from sumo_busberth.cosim.observe.knowledge import Knowledge
from sumo_busberth.cosim.observe.network.roads import split_lane
from sumo_busberth.cosim.observe.observer import Observer
from sumo_busberth.cosim.sumo import Sumo, was_removed
from sumo_busberth.predict.dwell_history import FIRST_GUESS
from sumo_busberth.predict.estimators import Ratio

SURVEY_PERIOD = 10.0
"""Seconds between readings of what lies ahead of a bus, unless it stops or moves off."""
STOPS_AHEAD = 3
OVERSTAY = 1.2
"""A bus that stays longer than expected is taken to stay so many times as long as it has."""
UNKNOWN_HOLD = 8.0
"""Seconds that a hold is taken to go on for."""


@dataclass(eq=False)
class _Bus:
    profile: Profile
    surveyed: float = -math.inf
    free_speed: float = 1.0
    load: float = 0.0
    lines: list[StopLine] = field(default_factory=list)
    stops: list[tuple[float, StopRecord]] = field(default_factory=list)
    """Each with its position on the odometer."""
    duration: float = 0.0
    """Of its next stop, as it was before that began."""


class SignalApproaches:
    """Only connected buses with a bus stop on their route are watched."""

    def __init__(
        self, sumo: Sumo, observer: Observer, lights: Container[str], settings: Settings, seed: int
    ) -> None:
        self._sumo, self._ask, self._observer, self._lights = sumo, sumo.vehicle, observer, lights
        self._knowledge = Knowledge(settings.uncertainty, seed)
        self._assumed_load = settings.signals.bus_load
        self._buses: dict[str, _Bus | None] = {}
        self._overstay: dict[str, Ratio] = defaultdict(Ratio)
        self._overstay_error: dict[str, Ratio] = defaultdict(Ratio)
        """By stop: the seconds that buses stood beyond what was known beforehand, and its squared error."""
        self.loads_known = False
        """Whether the scenario has shown a person, or a load on any bus."""

    def observe(self, now: float) -> None:
        """Call after every step."""
        events = self._sumo.simulation
        for name in events.getStopStartingVehiclesIDList():
            if bus := self._buses.get(name):
                bus.surveyed = -math.inf
        for name in events.getStopEndingVehiclesIDList():
            if bus := self._buses.get(name):
                bus.surveyed = -math.inf
                if (
                    bus.stops
                    and (stop := bus.stops[0][1]).started is not None
                    and (stop.until or 0) < now - 1
                ):
                    over = now - stop.started - bus.duration
                    self._overstay_error[stop.place].add((over - self._overstay[stop.place].value(over)) ** 2)
                    self._overstay[stop.place].add(over)

    def ways(self, now: float, decision: Decision) -> list[Way]:
        """Of the buses that may reach a chosen signal soon, and of those ahead of them at their stops."""
        known, self._buses = self._buses, {}
        calls = {call.state.id: call for call in self._observer.fleet.calls if call.state.phase != "leaving"}
        self.loads_known = self.loads_known or self._sumo.person.getIDCount() > 0
        ways = []
        for name in self._observer.detector.running_buses():
            try:
                if name not in known and self._knowledge.connected(name):
                    known[name] = _Bus(Profile.of(self._observer.scene, name))
                bus = self._buses[name] = known.get(name)
                if bus and (way := self._way(name, bus, calls.get(name), now, decision)):
                    ways.append(way)
            except Exception:
                if not was_removed(self._sumo, name):
                    raise
        return ways

    def _survey(self, name: str, bus: _Bus, now: float) -> None:
        ask, bus.surveyed = self._ask, now
        odometer, lane = ask.getDistance(name), ask.getLaneID(name)
        bus.lines, bus.stops = [], []
        if not lane and not ask.getStopState(name):  # teleporting
            bus.surveyed = -math.inf
            return
        if lane and (not lane.startswith(":") or bus.free_speed == 1.0):
            allowed = ask.getAllowedSpeed(name)
            bus.free_speed = max(allowed - bus.profile.dawdling, allowed / 2, 1.0)
        reach = (LOOK_AHEAD + SURVEY_PERIOD) * bus.free_speed
        bus.lines = [
            StopLine(odometer + d, light, link) for light, link, d, _ in ask.getNextTLS(name) if d < reach
        ]
        bus.load = ask.getPersonNumber(name)
        for end, stop in first_stops(ask, name, STOPS_AHEAD):
            distance = (
                0.0
                if stop.started is not None
                else ask.getDrivingDistance(name, split_lane(stop.lane)[0], end)
            )
            if bus.stops and odometer + distance < bus.stops[-1][0]:  # it lies on a later lap
                break
            if not stop.waypoint and distance >= 0:
                bus.stops.append((odometer + distance, stop))
        if bus.stops and bus.stops[0][1].started is None:
            bus.duration = bus.stops[0][1].duration if self._knowledge.exact else 0.0

    def _way(self, name: str, bus: _Bus, call: Call | None, now: float, decision: Decision) -> Way | None:
        if now - bus.surveyed >= SURVEY_PERIOD:
            self._survey(name, bus, now)
        if not call and not any(line.light in self._lights for line in bus.lines):
            return None
        position, speed = self._ask.getDistance(name), self._ask.getSpeed(name)
        if position < 0:  # teleporting
            return None
        lines = [line for line in bus.lines if line.position > position]
        halts = [self._halt(bus, index, now) for index in range(len(bus.stops))]
        if call and halts and halts[0].place == call.platform.id:
            signal_first = bool(lines) and lines[0].position < halts[0].position
            halts[0] = self._chosen_stop(halts[0], call, now, decision, signal_first)
        if call:
            bus.load = max(bus.load, call.state.passengers) if call.state.passengers > 1 else bus.load
        self.loads_known = self.loads_known or bus.load > 0
        weight = decision.weights.get(name, max(1.0, bus.load)) * (
            1 if self.loads_known else self._assumed_load
        )
        marks: list[StopLine | Halt] = [*halts, *lines]
        marks.sort(key=lambda mark: mark.position)
        return Way(name, bus.profile.vehicle, position, speed, bus.free_speed, weight, marks)

    def _halt(self, bus: _Bus, index: int, now: float) -> Halt:
        """From the stop's duration where that may be known, and from what buses did there before."""
        position, stop = bus.stops[index]
        least = bus.duration if index == 0 else stop.duration if self._knowledge.exact else 0.0
        service = least + self._overstay[stop.place].value(0.0 if least else FIRST_GUESS)
        spread = math.sqrt(self._overstay_error[stop.place].value((FIRST_GUESS / 2) ** 2, 1.0))
        if stop.started is not None:
            service = max(service, OVERSTAY * (now - max(stop.started, stop.until or 0.0)))
        return Halt(position, stop.place, service, spread, stop.until or -math.inf, stop.started)

    def _chosen_stop(
        self, halt: Halt, call: Call, now: float, decision: Decision, signal_first: bool
    ) -> Halt:
        """With what the controller knows and plans there."""
        self._observer.fleet.dwells[halt.place].refresh(now)
        state, not_before = call.state, halt.not_before
        if state in decision.holds:
            not_before = max(not_before, now + UNKNOWN_HOLD)
        elif state in decision.advice and not signal_first:  # else the plan already waits for that signal
            not_before = max(not_before, decision.advice[state].departure)
        stop = self._observer.areas[halt.place].stop
        return halt._replace(
            service=state.service, spread=state.service_spread, not_before=not_before, stop=stop
        )
