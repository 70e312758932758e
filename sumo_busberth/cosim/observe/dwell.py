"""Predicts how long each bus will serve at one stop, and for how many passengers."""

from sumo_busberth.cosim.observe import persons
from sumo_busberth.cosim.observe.call import Call
from sumo_busberth.cosim.observe.stop_area import StopArea
from sumo_busberth.cosim.sumo import Sumo

PERSON_PERIOD = 5.0
"""Seconds between counts of those who wait."""


class DwellPredictor:
    """The only writer of a bus's `service`, `passengers`, `boarding` and `berth_free_to_set`."""

    def __init__(self, sumo: Sumo, area: StopArea) -> None:
        self._sumo, self._area = sumo, area
        self._counted = -PERSON_PERIOD
        self._served, self._service, self._load = 0, 0.0, 0.0

    def admit(self, call: Call) -> None:
        self._counted = -PERSON_PERIOD
        call.state.passengers = call.load
        self._predict(call)

    def learn(self, call: Call) -> None:
        """Keeps the mean service and load, which stand in for those of unconnected buses."""
        assert call.service is not None
        self._served += 1
        self._service += (call.service.seconds - self._service) / self._served
        self._load += (call.load - self._load) / self._served

    def refresh(self, coming: list[Call], now: float) -> None:
        if now - self._counted < PERSON_PERIOD:
            return
        self._counted, has_persons = now, self._sumo.person.getIDCount() > 0
        if has_persons:
            self._count_persons(coming)
        for call in coming:
            boards = has_persons and call.state.boarding
            call.state.berth_free_to_set = not boards and not call.stop.triggered

    def _predict(self, call: Call) -> None:
        bus, service = call.state, self._area.overrides(call.profile.line).service
        if service is None:
            service = max(call.stop.duration, call.profile.boarding_time * (bus.boarding + bus.alighting))
        bus.service = service * call.dwell_factor
        if not bus.connected and self._served:
            bus.service, bus.passengers = self._service, self._load

    def _count_persons(self, coming: list[Call]) -> None:
        """Each person boards the nearest bus that suits and has room."""
        riders = persons.waiting(self._sumo, self._area.platform)
        for call in sorted(self._area.calls, key=lambda call: call.state.distance):
            if call.state.phase == "leaving":
                continue
            bus, profile = call.state, call.profile
            room = max(0, profile.capacity - len(call.aboard) + bus.alighting)
            takers = [r for r in riders if r.takes(bus.id, profile.line, call.later_stops)][:room]
            for rider in takers:
                riders.remove(rider)
            if call in coming:
                bus.boarding = len(takers)
                self._predict(call)
