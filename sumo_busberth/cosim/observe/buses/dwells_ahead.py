"""Predicts the dwell and the load of any bus at any busStop, whether or not that stop is chosen."""

from collections import Counter
from typing import NamedTuple

from sumo_busberth.control.settings import Settings
from sumo_busberth.cosim.observe.buses.fleet import Fleet
from sumo_busberth.cosim.observe.buses.profile import Profile
from sumo_busberth.cosim.observe.buses.stop_record import StopRecord, next_stop, own_duration
from sumo_busberth.cosim.observe.network.stop_area import overrides
from sumo_busberth.cosim.observe.scene import Scene
from sumo_busberth.predict.dwell import Dwell
from sumo_busberth.predict.dwell_facts import DwellFacts, Plans


class _Stay(NamedTuple):
    """A bus that serves at a stop which is not chosen."""

    stop: StopRecord
    facts: DwellFacts
    duration: float
    riders: frozenset[str]


class DwellsAhead:
    """From the first question on, it also learns from the visits to the stops that are not chosen."""

    def __init__(self, scene: Scene, fleet: Fleet, settings: Settings) -> None:
        self._scene, self._ask, self._fleet, self._settings = scene, scene.sumo.vehicle, fleet, settings
        self._stays: dict[str, _Stay] = {}
        self._visits: Counter[tuple[str, str]] = Counter()
        self.in_use = False

    def load(self, bus: str, stop: str = "") -> float:
        """The passengers that a bus counts for on its way to `stop`. It is 0 if nobody is known to ride."""
        stated = overrides(self._settings, stop, self._ask.getLine(bus)).passengers
        return self._ask.getPersonNumber(bus) if stated is None else stated

    def predict(self, bus: str, profile: Profile, stop: StopRecord, arrival: float, now: float) -> Dwell:
        """`stop` is one of the bus's coming stops, as just read, and `arrival` is roughly when it gets there.

        The service counts from its start, even if that is past, and leaves out any wait for the timetable.
        """
        self.in_use, call = True, self._fleet.newest.get(bus)
        if call and call.platform.id == stop.place and (state := call.state).phase != "leaving":
            self._fleet.dwells[stop.place].refresh(now)
            return Dwell(state.service, state.service_spread, state.boarding, state.alighting)
        if not stop.place:  # no passenger uses such a stop, so its duration is part of the roster
            return Dwell(stop.duration if stop.started is None else own_duration(self._ask, bus))
        stay = self._stays.get(bus) if stop.started is not None else None
        facts = stay.facts if stay else self._facts(bus, profile, stop, arrival)
        return self._fleet.models[stop.place].predict(facts, now)

    def _facts(self, bus: str, profile: Profile, stop: StopRecord, arrival: float) -> DwellFacts:
        ask, knowledge, line = self._ask, self._scene.knowledge, self._ask.getLine(bus)
        facts = DwellFacts(line, ask.getPersonNumber(bus), profile.capacity, profile.boarding_time, arrival)
        if stop.started is not None:
            facts.serving, facts.arrival = True, stop.started
        facts.stated = overrides(self._settings, stop.place, line).service
        facts.connected = knowledge.connected(bus)
        facts.error_factor = knowledge.dwell_factor(bus, stop.place, self._visits[bus, stop.place] + 1)
        if knowledge.exact:
            facts.plans = Plans(own_duration(ask, bus) if facts.serving else stop.duration)
        return facts

    def observe(self, now: float) -> None:
        """Call after each step of the fleet, once this is `in_use`."""
        ask, fleet = self._ask, self._fleet
        for bus in (*fleet.arrived, *fleet.removed):
            self._stays.pop(bus, None)
        for bus in fleet.ending:
            if stay := self._stays.pop(bus, None):
                self._learn(bus, stay, now)
        for bus in fleet.starting:
            if bus in fleet.standing and (stop := next_stop(ask, bus)) and stop.place and not stop.waypoint:
                if stop.place not in fleet.dwells:
                    facts = self._facts(bus, Profile.of(self._scene, bus), stop, now)
                    riders = frozenset(ask.getPersonIDList(bus))
                    self._stays[bus] = _Stay(stop, facts, own_duration(ask, bus), riders)
                self._visits[bus, stop.place] += 1

    def _learn(self, bus: str, stay: _Stay, now: float) -> None:
        riders, facts = frozenset(self._ask.getPersonIDList(bus)), stay.facts
        served = Dwell(now - facts.arrival, 0.0, len(riders - stay.riders), len(stay.riders - riders))
        if stay.stop.until is not None and now <= stay.stop.until + self._scene.step:
            doors = facts.per_person * (served.boarding + served.alighting)
            served.service = min(served.service, max(stay.duration, doors))
        self._fleet.models[stay.stop.place].learn(facts, served, now)
