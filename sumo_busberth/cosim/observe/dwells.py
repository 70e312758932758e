"""Reads from SUMO what the dwell model needs to know of the buses that call at one chosen stop."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from sumo_busberth.control.settings import Settings
from sumo_busberth.cosim.observe.boarders import Group, Rider, unlisted
from sumo_busberth.cosim.observe.bus import Call, Profile
from sumo_busberth.cosim.observe.roads import Platform
from sumo_busberth.cosim.observe.scene import Scene
from sumo_busberth.cosim.observe.stop_area import StopArea, overrides
from sumo_busberth.cosim.observe.stop_record import StopRecord, next_stop, own_duration
from sumo_busberth.predict.dwell import Dwell, DwellFacts, DwellModel, Plans
from sumo_busberth.predict.estimators import Ratio

if TYPE_CHECKING:
    from sumo_busberth.cosim.observe.calls import Fleet
SEARCH_PERIOD = 60.0
"""Seconds between searches of the edge, at a stop whose persons SUMO has so far all listed."""


class Boarders(NamedTuple):
    """Those who wait for one bus and will get on it."""

    persons: int = 0
    seconds: float = 0.0
    complete: bool = False
    """Whether they are all that a triggered stop waits for."""


class Queue:
    """The persons who wait at one stop."""

    def __init__(self, scene: Scene, platform: Platform) -> None:
        self._scene, self._platform = scene, platform
        self._group = Group(scene)
        self._search_due, self._found_unlisted = -math.inf, False

    def _persons(self, calls: Sequence[Call], now: float) -> Sequence[str]:
        listed = self._scene.sumo.busstop.getPersonIDs(self._platform.id)
        if listed and now < self._search_due and not self._found_unlisted:
            return listed
        near = (call.state.id for call in calls if call.state.segment is call.state.road.segments[-1])
        others = unlisted(self._scene, self._platform, listed, near)
        self._search_due, self._found_unlisted = now + SEARCH_PERIOD, self._found_unlisted or bool(others)
        return [*listed, *others]

    def share_out(self, calls: Sequence[Call], now: float) -> dict[Call, Boarders]:
        """Each person boards the first bus of `calls` that suits, and has the room and the time."""
        if not self._scene.sumo.person.getIDCount():
            return {}
        waiting = dict(self._group.update(self._persons(calls, now), now))
        return {c: self._board(c, waiting, now) for c in calls if waiting and c.state.phase != "leaving"}

    def _board(self, call: Call, waiting: dict[str, Rider], now: float) -> Boarders:
        bus, terms, profile = call.state.id, call.terms, call.profile
        line, goals = terms.line or profile.line, call.later_stops
        takers = [
            person
            for person, rider in waiting.items()
            if ((line in (lines := rider.lines) or "ANY" in lines) and rider.goal in goals) or bus in lines
        ]
        if terms.permitted:
            takers = [person for person in takers if person in terms.permitted]
        if (terms.start, terms.end) != (self._platform.start, self._platform.end):
            reach, where = self._scene.stop_tolerance, self._scene.sumo.person.getLanePosition
            takers = [
                person for person in takers if terms.start - reach <= where(person) <= terms.end + reach
            ]
        room = profile.capacity - len(call.aboard) - call.unnamed + len(call.alighting) - call.boarded_so_far
        time_left = math.inf if terms.extension is None else call.boarding_window(now) - call.door_seconds
        count, seconds = 0, 0.0
        for person in takers[: max(0, room)]:
            if seconds > time_left:
                break
            count, seconds = count + 1, seconds + profile.boarding_time * waiting.pop(person).slowness
        return Boarders(count, seconds, count > 0 and terms.expected.issubset(takers))


PERIOD, EXACT_PERIOD = 5.0, 20.0
"""Seconds between predictions while no bus enters. Those that come from plans alone change least, and are
renewed sooner only if a bus outstays them."""
TOP_UP = 3.0
"""Seconds of a stay that may remain only because the bus is being held."""
NOBODY = Boarders()


class StopDwells:
    """The only writer of a bus's `service`, `service_spread`, `passengers`, `boarding` and `alighting`."""

    def __init__(self, scene: Scene, area: StopArea, model: DwellModel) -> None:
        self._scene, self._area, self._model = scene, area, model
        self._queue, self._exact = Queue(scene, area.platform), scene.knowledge.exact
        self._due = -math.inf
        self._period = EXACT_PERIOD if self._exact and not scene.knowledge.dwell_error else PERIOD
        self._first_predictions: dict[Call, Dwell] = {}
        self._mean_load = Ratio()

    def admit(self, call: Call, now: float) -> None:
        """Gives a first prediction without counting those who wait."""
        call.state.passengers, self._due = call.load, -math.inf
        if self._scene.controlled:
            self._tell(call, self._model.predict(self._facts(call, NOBODY, now), now))
        else:
            call.state.service = call.stop.duration

    def expire(self) -> None:
        """Call when the stop of a bus has been changed."""
        self._due = -math.inf

    def forget(self, call: Call) -> None:
        self._first_predictions.pop(call, None)

    def learn(self, call: Call) -> None:
        """Takes in a service that is over."""
        service, bus = call.service, call.state
        assert service is not None
        bus.service, bus.service_spread = service.needed, 0.0
        if not self._scene.controlled:
            return
        served = Dwell(service.needed, 0.0, service.boarded, service.alighted, door_seconds=call.door_seconds)
        facts = self._facts(call, None, service.ended)
        self._model.learn(facts, served, service.ended, self._first_predictions.pop(call, None))
        self._mean_load.add(call.load)

    def refresh(self, now: float) -> None:
        if now < self._due:
            return
        self._due = now + self._period
        calls = sorted(self._area.calls, key=lambda call: call.state.distance)
        for call in calls:
            if call.state.phase == "serving":
                call.count_doors(now)
        boarders = self._queue.share_out(calls, now) if self._exact else {}
        calls = [call for call in calls if call.state.phase != "leaving"]
        facts = [self._facts(call, boarders.get(call, NOBODY), now) for call in calls]
        for call, dwell in zip(calls, self._model.predict_in_turn(facts, now), strict=True):
            self._tell(call, dwell)
            if call.state.phase == "approaching" and call.state.connected:
                self._first_predictions.setdefault(call, dwell)
            if self._exact and now < (ready := call.arrival(now) + dwell.service) < self._due:
                self._due = min(self._due, ready + PERIOD) if call.state.phase == "serving" else self._due

    def _tell(self, call: Call, dwell: Dwell) -> None:
        bus = call.state
        bus.service, bus.service_spread = dwell.service, dwell.spread
        bus.boarding, bus.alighting = dwell.boarding, dwell.alighting
        if not bus.connected:
            bus.passengers = self._mean_load.value(bus.passengers)

    def _facts(self, call: Call, boarders: Boarders | None, now: float) -> DwellFacts:
        """Without `boarders`, the plans are left out."""
        bus, profile, finished_after = call.state, call.profile, None
        serving = bus.phase == "serving"
        if serving and not (call.doors_busy or call.stop.triggered):
            needed = max(call.stop.duration, call.doors_so_far)
            finished_after = needed if needed < now - bus.started else None
        return DwellFacts(
            call.terms.line or profile.line,
            len(call.aboard) + call.unnamed,
            profile.capacity,
            profile.boarding_time,
            call.arrival(now),
            serving,
            bus.hold or 0.0,
            self._area.overrides(profile.line).service,
            bus.connected,
            call.dwell_factor,
            self._plans(call, boarders, now) if self._exact and boarders is not None else None,
            finished_after,
        )

    def _plans(self, call: Call, boarders: Boarders, now: float) -> Plans:
        bus, shortest, extension = call.state, call.stop.duration, call.terms.extension
        boarding = call.boarded_so_far + boarders.persons
        plans = Plans(shortest, call.door_seconds, boarders.seconds, boarding, len(call.alighting))
        if extension is not None:
            plans.boarding_window = call.boarding_window(now)
        if call.stop.triggered and not (boarders.complete or call.boarded_so_far):
            plans.gives_up_after = math.inf if extension is None else shortest + extension
        elif bus.phase == "serving" and (stop := next_stop(self._scene.sumo.vehicle, bus.id)):
            stay = now + stop.duration - bus.started  # the user's code may have changed it
            for_timetable = bus.hold is not None and bus.started + stay <= bus.hold + self._scene.step
            plans.shortest = stay if stop.duration > TOP_UP and not for_timetable else min(shortest, stay)
        return plans


class _Stay(NamedTuple):
    """A bus that serves at a stop which is not chosen."""

    stop: StopRecord
    facts: DwellFacts
    duration: float
    riders: frozenset[str]


class DwellsAhead:
    """From the first question on, it also learns from the visits to the stops that are not chosen."""

    def __init__(self, scene: Scene, fleet: "Fleet", settings: Settings) -> None:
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
