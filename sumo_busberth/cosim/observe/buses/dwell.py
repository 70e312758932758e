"""Reads from SUMO what the dwell model needs to know of the buses that call at one chosen stop."""

import math

from sumo_busberth.cosim.observe.buses.call import Call
from sumo_busberth.cosim.observe.buses.stop_record import next_stop
from sumo_busberth.cosim.observe.network.stop_area import StopArea
from sumo_busberth.cosim.observe.passengers.exchange import Boarders, Queue
from sumo_busberth.cosim.observe.scene import Scene
from sumo_busberth.predict.dwell import Dwell, DwellModel
from sumo_busberth.predict.dwell_facts import DwellFacts, Plans
from sumo_busberth.predict.estimators import Ratio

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
