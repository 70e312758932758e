"""Reads the stop lines and stops that lie ahead of each bus, whether or not those stops are chosen."""

import math
from collections.abc import Container
from dataclasses import dataclass, field
from typing import NamedTuple

from sumo_busberth.control.signals.state import LOOK_AHEAD, BusAhead, StopAhead, StopLine
from sumo_busberth.cosim.observe.bus import Call, TrackedBus
from sumo_busberth.cosim.observe.observer import Observer
from sumo_busberth.cosim.observe.roads import split_lane
from sumo_busberth.cosim.observe.stop_record import StopRecord, first_stops
from sumo_busberth.predict.dwell import Dwell

SURVEY_PERIOD = 10.0
"""Seconds between readings of what lies ahead of a bus, unless it stops or moves off."""
STOPS_AHEAD = 3
"""The most stops through which a bus is followed to a signal."""


class _Link(NamedTuple):
    signal: str
    link: int


@dataclass(eq=False)
class _Survey:
    """The last reading of the road ahead of one bus."""

    bus: TrackedBus
    due: float = -math.inf
    free_speed: float = 1.0
    load: float = 0.0
    marks: list[tuple[float, _Link | StopRecord]] = field(default_factory=list)
    """In driving order, each with its position on the bus's odometer."""
    meets_chosen_signal: bool = False
    dwells: dict[float, Dwell] = field(default_factory=dict)
    """By position: those predicted since this reading, for stops that the bus has not reached."""


class SignalApproaches:
    """Only connected buses with a bus stop on their route are read."""

    def __init__(self, observer: Observer, signals: Container[str]) -> None:
        self._observer, self._ask, self._signals = observer, observer.scene.sumo.vehicle, signals
        self._surveys: dict[str, _Survey] = {}
        self.loads_known = False
        """Whether any bus has carried a person."""
        self._tracker = observer.tracker

    def observe(self) -> None:
        """Call after every step."""
        events = self._tracker.events
        for name in (*events.removed, *events.arrived):
            self._surveys.pop(name, None)
        for name in (*events.starting, *events.ending):
            if survey := self._surveys.get(name):
                survey.due = -math.inf

    def buses(self) -> list[BusAhead]:
        """Those that may reach a chosen signal soon, and those ahead of them at their stops."""
        tracker, buses = self._tracker, []
        for bus in tracker.buses.values():
            if bus.call and bus.call.state.phase == "approaching":
                tracker.calls.locate(bus.call, tracker.now)
        for name in filter(self._observer.scene.knowledge.connected, tracker.buses):
            if (survey := self._surveys.get(name)) is None:
                survey = self._surveys[name] = _Survey(tracker.buses[name])
            if tracker.now >= survey.due:
                self._survey(name, survey)
            call = survey.bus.call
            if (call or survey.meets_chosen_signal) and (ahead := self._bus(name, survey, call)):
                buses.append(ahead)
        return buses

    def _survey(self, name: str, survey: _Survey) -> None:
        ask = self._ask
        odometer, lane = ask.getDistance(name), ask.getLaneID(name)
        survey.marks, survey.dwells, survey.meets_chosen_signal = [], {}, False
        if not lane and not ask.getStopState(name):  # it is teleporting
            return
        survey.due = self._tracker.now + SURVEY_PERIOD
        if lane and (not lane.startswith(":") or survey.free_speed == 1.0):
            allowed = ask.getAllowedSpeed(name)
            survey.free_speed = max(allowed - survey.bus.profile.dawdling, allowed / 2, 1.0)
        next_stop = ""
        for stop in first_stops(ask, name, STOPS_AHEAD):
            there = stop.started is not None
            distance = 0.0 if there else ask.getDrivingDistance(name, split_lane(stop.lane)[0], stop.end)
            if survey.marks and odometer + distance < survey.marks[-1][0]:  # it lies on a later lap
                break
            if not stop.waypoint and distance >= 0:
                survey.marks.append((odometer + distance, stop))
                next_stop = next_stop or stop.place
        for signal, link, distance, _ in ask.getNextTLS(name):
            if distance < (LOOK_AHEAD + SURVEY_PERIOD) * survey.free_speed:
                survey.marks.append((odometer + distance, _Link(signal, link)))
                survey.meets_chosen_signal |= signal in self._signals
        survey.marks.sort(key=lambda mark: mark[0])
        survey.load = self._observer.dwells.load(survey.bus, next_stop)
        self.loads_known = self.loads_known or ask.getPersonNumber(name) > 0

    def _bus(self, name: str, survey: _Survey, call: Call | None) -> BusAhead | None:
        """With the marks that it may reach within the look-ahead, and the first stop after them."""
        start, speed, now = self._ask.getDistance(name), self._ask.getSpeed(name), self._tracker.now
        if start < 0:  # it is teleporting
            return None
        marks: list[StopLine | StopAhead] = []
        soonest, passed = now, start
        for position, mark in survey.marks:
            soonest, passed = soonest + max(0.0, position - passed) / survey.free_speed, position
            if isinstance(mark, _Link):
                if start < position and soonest <= now + LOOK_AHEAD:
                    forecast = self._observer.signals.forecast(*mark, now)
                    marks.append(StopLine(position, *mark, forecast))
                continue
            marks.append(stop := self._stop(name, survey, position, mark, soonest, call))
            if soonest > now + LOOK_AHEAD:
                break
            soonest, call = max(soonest + stop.dwell * (stop.started is None), stop.until), None
        return BusAhead(name, survey.bus.profile.vehicle, start, speed, survey.free_speed, survey.load, marks)

    def _stop(
        self, name: str, survey: _Survey, position: float, stop: StopRecord, arrival: float, call: Call | None
    ) -> StopAhead:
        observer, until = self._observer, stop.until or -math.inf
        if call and call.platform.id == stop.place:
            observer.dwells.refresh(observer.areas[stop.place], self._tracker.now)
            state, berths = call.state, observer.areas[stop.place].stop
            times = state.service, state.service_spread, until, stop.started
            return StopAhead(position, stop.place, *times, berths, state)
        if (dwell := survey.dwells.get(position)) is None or stop.started is not None:
            dwell = observer.dwells.predict(survey.bus, stop, arrival, self._tracker.now)
            survey.dwells[position] = dwell
        return StopAhead(position, stop.place, dwell.service, dwell.spread, until, stop.started)
