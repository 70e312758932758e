"""Predicts the dwell and the load of any bus at any busStop, when a policy or priority asks for them."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping

from sumo_busberth.control.settings import Settings
from sumo_busberth.cosim.observe.boarders import NOBODY, Boarders, Doors, Onboard, Queue
from sumo_busberth.cosim.observe.bus import Call, Stay, TrackedBus
from sumo_busberth.cosim.observe.scene import Scene
from sumo_busberth.cosim.observe.stop_area import StopArea, overrides
from sumo_busberth.cosim.observe.stop_record import StopRecord, given_duration, next_stop
from sumo_busberth.cosim.observe.tracker import Tracker
from sumo_busberth.predict.dwell import Dwell, DwellFacts, DwellModel, Plans
from sumo_busberth.predict.dwell_history import History
from sumo_busberth.predict.estimators import Ratio

PERIOD, EXACT_PERIOD = 5.0, 20.0
"""Seconds between predictions while no bus enters. Those that come from the passengers' plans alone change
least, and are renewed sooner only if a bus outstays them."""

TOP_UP = 3.0
"""Seconds of a stay that may remain only because the bus is being held."""


class Dwells:
    """Learns from every stay. It alone writes a bus's `service`, `boarding` and `alighting`."""

    def __init__(
        self, scene: Scene, tracker: Tracker, areas: Mapping[str, StopArea], settings: Settings
    ) -> None:
        self._scene, self._ask, self._areas, self._settings = scene, scene.sumo.vehicle, areas, settings
        self._knowledge, self._exact = scene.knowledge, scene.knowledge.exact
        self._period = EXACT_PERIOD if self._exact and not scene.knowledge.dwell_error else PERIOD
        all_stops, error = History(), scene.knowledge.dwell_error
        self._models: dict[str, DwellModel] = defaultdict(lambda: DwellModel(error, all_stops))
        self._mean_loads: dict[str, Ratio] = defaultdict(Ratio)
        self._queues: dict[str, Queue] = {}
        self._due: dict[str, float] = {}
        """These four are by busStop. `_due` is when its predictions must be renewed."""
        self._onboard: dict[TrackedBus, Onboard] = defaultdict(lambda: Onboard(scene))
        self._doors: dict[Call, Doors] = {}
        self._first_predictions: dict[Call, Dwell] = {}
        self._stays: Counter[tuple[str, str]] = Counter()
        """By bus and stop, under `dwell_error`: how many stays are over, since each draws its own error."""
        tracker.on_departure.append(self._learn)
        tracker.on_bus_left.append(self._forget_bus)
        tracker.calls.on_opened.append(self._expire)
        tracker.calls.on_changed.append(self._expire)
        tracker.calls.on_closed.append(self._forget_call)

    def _expire(self, call: Call) -> None:
        if self._due and call.state.phase == "approaching":
            self._due.pop(call.platform.id, None)

    def _forget_bus(self, bus: TrackedBus) -> None:
        self._onboard.pop(bus, None)

    def _forget_call(self, call: Call) -> None:
        if call in self._doors:
            del self._doors[call]
            self._first_predictions.pop(call, None)

    def _learn(self, bus: TrackedBus, stay: Stay) -> None:
        first, brought = None, stay.load - stay.boarded + stay.alighted
        if (call := bus.call) and call.platform.id == stay.stop:
            call.state.service, call.state.service_spread = stay.needed, 0.0
            first = self._first_predictions.get(call)
            self._mean_loads[stay.stop].add(call.load)
        served = Dwell(stay.needed, 0.0, stay.boarded, stay.alighted, stay.door_seconds)
        self._models[stay.stop].learn(bus.line, brought, served, stay.ended, first)
        if self._knowledge.dwell_error:
            self._stays[bus.id, stay.stop] += 1

    def doors(self, call: Call) -> Doors:
        """Who gets on and off at the stop of this call."""
        if call not in self._doors:
            self._doors[call] = Doors(self._scene, call, self._onboard[call.bus])
        return self._doors[call]

    def refresh(self, area: StopArea, now: float) -> None:
        """Predicts the dwells at a chosen stop, unless that was done lately. Its buses have been located."""
        stop = area.platform.id
        if now < self._due.get(stop, now):
            return
        due = now + self._period
        calls = sorted((c for c in area.calls if c.state.phase != "leaving"), key=lambda c: c.state.distance)
        doors = [self.doors(call).counted() for call in calls]
        boarders: Mapping[Call, Boarders] = {}
        if self._exact:
            queue = self._queues.get(stop) or self._queues.setdefault(stop, Queue(self._scene, area.platform))
            boarders = queue.share_out(doors, now)
        facts = [self._facts(area, each, boarders.get(each.call, NOBODY), now) for each in doors]
        for call, dwell in zip(calls, self._models[stop].predict_in_turn(facts, now), strict=True):
            bus = call.state
            bus.service, bus.service_spread = dwell.service, dwell.spread
            if bus.doors_closed is None:
                bus.boarding, bus.alighting = dwell.boarding, dwell.alighting
            if not bus.connected:
                bus.passengers = self._mean_loads[stop].value(bus.passengers)
            elif bus.phase == "approaching":
                self._first_predictions.setdefault(call, dwell)
            if self._exact and bus.phase == "serving" and now < (ready := bus.started + dwell.service) < due:
                due = min(due, ready + PERIOD)
        self._due[stop] = due

    def _facts(self, area: StopArea, doors: Doors, boarders: Boarders, now: float) -> DwellFacts:
        call, finished_after = doors.call, None
        bus, profile = call.state, call.bus.profile
        serving = bus.phase == "serving"
        if serving and not (doors.busy or call.stop.triggered):
            needed = max(call.stop.duration, doors.seconds_so_far)
            finished_after = needed if needed < now - bus.started else None
        return DwellFacts(
            call.terms.line or bus.line,
            doors.brought,
            profile.capacity,
            profile.boarding_time,
            call.arrival(now),
            serving,
            bus.hold or 0.0,
            area.overrides(bus.line).service,
            bus.connected,
            self._knowledge.dwell_factor(bus.id, call.platform.id, call.number),
            self._plans(doors, boarders, now) if self._exact else None,
            finished_after,
        )

    def _plans(self, doors: Doors, boarders: Boarders, now: float) -> Plans:
        call = doors.call
        bus, shortest, extension = call.state, call.stop.duration, call.terms.extension
        alighting, seconds = doors.foreseen(now)
        plans = Plans(shortest, seconds, boarders.seconds, doors.boarded + boarders.persons, alighting)
        in_service = bus.phase == "serving" and bus.doors_closed is None
        if extension is not None:
            plans.boarding_window = call.boarding_window(now)
        if call.stop.triggered and not (boarders.complete or doors.boarded):
            plans.gives_up_after = math.inf if extension is None else shortest + extension
        elif in_service and call.bus.stop_ends is None and (stop := next_stop(self._ask, bus.id)):
            stay = now + stop.duration - bus.started  # the user's code may have changed it
            for_timetable = bus.hold is not None and bus.started + stay <= bus.hold + self._scene.step
            plans.shortest = stay if stop.duration > TOP_UP and not for_timetable else min(shortest, stay)
        return plans

    def load(self, bus: TrackedBus, stop: str = "") -> float:
        """The passengers that a bus counts for on its way to `stop`. It is 0 if nobody is known to ride."""
        stated = overrides(self._settings, stop, bus.line).passengers
        return self._ask.getPersonNumber(bus.id) if stated is None else stated

    def predict(self, bus: TrackedBus, stop: StopRecord, arrival: float, now: float) -> Dwell:
        """At one of the bus's coming stops, as just read, which it reaches at about the time `arrival`.

        The service counts from its start, even if that is past, and leaves out any wait for the timetable.
        """
        if (call := bus.call) and call.platform.id == stop.place:
            self.refresh(self._areas[stop.place], now)
            state = call.state
            return Dwell(state.service, state.service_spread, state.boarding, state.alighting)
        duration = stop.duration if stop.started is None else given_duration(self._ask, bus.id)
        if not stop.place:  # no passenger uses such a stop, so its duration is part of the roster
            return Dwell(duration)
        profile, knowledge = bus.profile, self._knowledge
        load = len(bus.riders) + bus.record.unnamed
        facts = DwellFacts(bus.line, load, profile.capacity, profile.boarding_time, arrival)
        if stop.started is not None:
            facts.serving, facts.arrival = True, stop.started
        facts.stated = overrides(self._settings, stop.place, bus.line).service
        facts.connected = knowledge.connected(bus.id)
        facts.error_factor = knowledge.dwell_factor(bus.id, stop.place, self._stays[bus.id, stop.place] + 1)
        facts.plans = Plans(duration) if self._exact else None
        return self._models[stop.place].predict(facts, now)
