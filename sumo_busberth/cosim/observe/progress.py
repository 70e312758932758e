"""Takes one call through its phases: approaching, serving and leaving."""

import math
from collections.abc import Mapping, Sequence

from sumo_busberth.control.road import Road
from sumo_busberth.cosim.observe import persons
from sumo_busberth.cosim.observe.call import Call, Service
from sumo_busberth.cosim.observe.detector import ApproachDetector
from sumo_busberth.cosim.observe.stop_area import StopArea
from sumo_busberth.cosim.observe.stop_record import coming_stops, last_stop, next_stop
from sumo_busberth.cosim.sumo import Sumo


class Progress:
    """A call is over once it has an `ending`."""

    def __init__(
        self, sumo: Sumo, areas: Mapping[str, StopArea], detector: ApproachDetector, step: float
    ) -> None:
        self._sumo, self._ask, self._areas = sumo, sumo.vehicle, areas
        self._detector, self._step = detector, step

    def follow(self, call: Call, now: float, check_stop: bool, lifted: bool) -> None:
        """`lifted` says that the bus has just begun a teleport or a jump."""
        ask, bus = self._ask, call.state
        if bus.phase != "serving" or check_stop:
            lane = call.lane
            on_road = call.locate(ask)
            if bus.phase == "leaving":
                if bus.speed < 0 or (check_stop and not ask.getLaneID(bus.id)):
                    call.ending = "left"
            elif (passed := bus.distance < -1.0) or check_stop or not on_road or lane != call.lane:
                self._check_stop(call, now, on_road and not passed, lifted)
            if call.ending:
                return
        call.fuel_rate = max(0.0, ask.getFuelConsumption(bus.id))
        if bus.phase == "leaving" and bus.distance <= -bus.vehicle.length:
            call.ending = "cleared"

    def _check_stop(self, call: Call, now: float, on_road: bool, lifted: bool) -> None:
        ask, bus, place = self._ask, call.state, call.platform.id
        past = last_stop(ask, bus.id)
        if past and past.place == place and past.ended is not None and past.ended > call.entered:
            call.stop_pending = False
            if bus.phase == "approaching":
                self.start_service(call, past.started or 0.0)
            self._end_service(call, past.ended, past.until, ask.getPersonIDList(bus.id))
            if lifted or not (ask.getLaneID(bus.id) or call.stop.parking):
                call.ending = "left"
            return
        stop = next_stop(ask, bus.id)
        call.stop_pending = stop is not None and stop.place == place
        if stop and call.stop_pending:
            bus.hold = stop.until
            if stop.started is not None:
                if bus.phase == "approaching":
                    self.start_service(call, stop.started)
                return
            if bus.phase == "approaching":
                call.stop = stop
            if bus.speed >= 0 and bus.distance >= -1.0 and self._keeps_to_a_road(call, on_road):
                return
        for_later = (call.stop_pending or bus.distance > 0) and any(
            stop.place == place for stop in coming_stops(ask, bus.id)
        )
        call.ending = "withdrawn" if for_later else "skipped"
        self._detector.wake(bus.id, now + self._step / 2)

    def _keeps_to_a_road(self, call: Call, on_road: bool) -> bool:
        """Finds the new road of a bus that was rerouted or moved."""
        ask, bus = self._ask, call.state.id
        if on_road and ask.getRouteID(bus) == call.route:
            return True
        road = self._detector.road_of(bus, call.platform, math.inf)
        if not isinstance(road, Road):
            return False
        call.follow(road)
        call.route = ask.getRouteID(bus)
        return call.locate(ask)

    def start_service(self, call: Call, time: float) -> None:
        bus = call.state
        if not call.stop_pending:  # it came and went between two looks
            bus.distance = max(0.0, bus.distance)
        elif call.stop.parking:
            bus.distance = call.platform.end - self._ask.getLanePosition(bus.id)
        bus.phase, bus.started, bus.speed, call.rest = "serving", time, 0.0, bus.distance

    def _end_service(self, call: Call, time: float, until: float | None, aboard: Sequence[str]) -> None:
        bus, riders = call.state, frozenset(aboard)
        both = persons.rejoined(self._sumo, call.alighting, riders)
        boarded, alighted = len(riders - call.aboard) + both, len(call.aboard - riders) + both
        given = self._areas[call.platform.id].overrides(call.profile.line).passengers
        if given is None and (boarded or alighted):
            call.load = max(1.0, len(call.aboard) + call.unnamed + (boarded - alighted) / 2)
        seconds = time - bus.started
        if until is not None and time <= until + self._step:
            needed = max(call.stop.duration, call.profile.boarding_time * (boarded + alighted))
            seconds = min(seconds, needed)
        bus.phase, call.service = "leaving", Service(time, seconds, until, boarded, alighted)

    def vanish(self, call: Call, now: float) -> None:
        """The bus has reached the end of its route, or was removed."""
        bus, call.gone = call.state, True
        if bus.phase == "serving" and bus.id in self._sumo.simulation.getStopEndingVehiclesIDList():
            self._end_service(call, now, bus.hold, ())
        call.ending = "left" if bus.phase == "leaving" else "skipped"
