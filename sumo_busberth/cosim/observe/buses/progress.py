"""Takes one call through its phases: approaching, serving and leaving."""

import math
from collections.abc import Container, Iterable, Mapping

from sumo_busberth.control.road import Road
from sumo_busberth.control.snapshot import Served
from sumo_busberth.cosim.observe.buses.call import Call, Ending, Service
from sumo_busberth.cosim.observe.buses.detector import ApproachDetector
from sumo_busberth.cosim.observe.buses.stop_record import (
    StopRecord,
    coming_places,
    last_stop,
    next_stop,
    next_terms,
    unwanted,
)
from sumo_busberth.cosim.observe.network.stop_area import StopArea
from sumo_busberth.cosim.observe.scene import Scene

IDLING_AFTER = 3.0
"""Seconds after the start of its service from which a bus's engine is surely idling."""


class Progress:
    """A call is over once it has an `ending`."""

    def __init__(self, scene: Scene, areas: Mapping[str, StopArea], detector: ApproachDetector) -> None:
        self._scene, self._ask, self._areas = scene, scene.sumo.vehicle, areas
        self._detector, self._step = detector, scene.step

    def drive_on(
        self, calls: Iterable[Call], events: Container[str], now: float, recheck: bool
    ) -> list[Call]:
        """Follows the buses that only drive on in their lane or go on serving, and returns the others.

        This is the one loop that visits every bus in every step, so it is written to be quick.
        """
        ask, others, idling_since = self._ask, [], now - IDLING_AFTER
        for call in calls:
            bus = call.state
            name, phase = bus.id, bus.phase
            try:
                if name in events or call.oncoming or (recheck and ask.getRouteID(name) != call.route):
                    others.append(call)
                    continue
                if phase == "serving":
                    if bus.started < idling_since:  # its fuel consumption no longer changes
                        continue
                else:
                    distance, speed = call.origin - ask.getDistance(name), ask.getSpeed(name)
                    end = -bus.vehicle.length if phase == "leaving" else -1.0
                    if distance <= end or speed < 0 or ask.getLaneID(name) != call.lane:
                        others.append(call)
                        continue
                    bus.distance, bus.speed = distance, speed
                rate = ask.getFuelConsumption(name)
                call.fuel_rate = rate if rate > 0 else 0.0
            except Exception:  # `follow` meets the same error, and its caller finds the cause
                others.append(call)
        return others

    def follow(self, call: Call, now: float, event: bool, recheck: bool, lifted: bool, ended: bool) -> None:
        """`event` says that the bus has just begun or ended a stop, or is `lifted` by a teleport or a jump.
        `ended` says that it has ended a stop.

        SUMO reports no change of route or stop, so it is looked for in each new lane and on a `recheck`.
        """
        ask, bus = self._ask, call.state
        if bus.phase != "serving" or event or recheck:
            lane = call.lane
            on_road = call.locate()
            if bus.phase == "leaving":
                if bus.speed < 0 or ((event or recheck) and not ask.getLaneID(bus.id)):
                    call.ending = "left"
            elif (
                (passed := bus.distance < -1.0 and call.beyond_stop) or event or not on_road or bus.speed < 0
            ):
                self._check_stop(call, now, on_road and not passed, lifted, ended or lifted or not event)
            elif recheck and bus.phase == "approaching" and self._detector.has_changed(bus.road):
                self._check_stop(call, now, False, lifted)
            elif (recheck or lane != call.lane) and (
                self._scene.shared or ask.getRouteID(bus.id) != call.route
            ):
                self._check_stop(call, now, True, lifted)
            if call.ending:
                return
        rate = ask.getFuelConsumption(bus.id)
        call.fuel_rate = rate if rate > 0 else 0.0
        if bus.phase == "leaving" and bus.distance <= -bus.vehicle.length:
            call.ending = "cleared"

    def _check_stop(
        self, call: Call, now: float, on_road: bool, lifted: bool, may_be_over: bool = True
    ) -> None:
        ask, bus, place = self._ask, call.state, call.platform.id
        past = last_stop(ask, bus.id) if may_be_over else None
        if past and past.place == place and past.ended is not None and past.ended > call.entered:
            call.stop_pending = False
            if bus.phase == "approaching":
                self._reach(call, past)
            if bus.phase == "serving":
                self._end_service(call, past.ended, bus.hold if self._scene.replays else past.until)
                if lifted or not (ask.getLaneID(bus.id) or call.stop.parking):
                    call.ending = "left"
            return
        stop = next_stop(ask, bus.id)
        call.stop_pending = stop is not None and stop.place == place
        if stop and call.stop_pending:
            in_force = self._scene.in_force(stop)
            bus.hold = in_force.until
            if stop.started is not None:
                if bus.phase == "approaching":
                    self._reach(call, stop)
                return
            if bus.phase == "approaching":
                self._reread(call, in_force)
            driving_to_it = bus.speed >= 0 and not call.beyond_stop and not stop.waypoint
            if driving_to_it and self._keeps_to_a_road(call, on_road):
                return
            if call.terms.on_demand and call.beyond_stop:  # in another lane
                self._drive_through(call, "skipped")
                return
        for_later = (call.stop_pending or bus.distance > 0) and any(
            name == place for name, _ in coming_places(ask, bus.id)
        )
        call.ending = "withdrawn" if for_later else "skipped"
        self._detector.wake(bus.id, now + self._step / 2)

    def _reread(self, call: Call, stop: StopRecord) -> None:
        """The ends of the stop are kept, since they may have been moved to send the bus to a berth."""
        call.stop = stop
        if self._scene.shared:
            terms = next_terms(self._ask, call.state.id)
            call.terms = terms._replace(start=call.terms.start, end=call.terms.end)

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
        return call.locate()

    def _reach(self, call: Call, stop: StopRecord) -> None:
        if stop.waypoint:
            self._drive_through(call, "withdrawn")
        elif call.terms.on_demand and unwanted(self._ask, call.state.id, stop, over=not call.stop_pending):
            self._drive_through(call, "skipped")
        else:
            self.start_service(call, stop.started or 0.0)

    def _drive_through(self, call: Call, ending: Ending) -> None:
        call.ending = ending
        self._detector.drives_through(call.state.id)

    def start_service(self, call: Call, time: float) -> None:
        bus = call.state
        if not call.stop_pending:  # it came and went between two looks
            bus.distance = max(0.0, bus.distance)
        elif call.stop.parking:
            position = self._ask.getLanePosition(bus.id)  # SUMO 1.20 gives none for a parked bus
            bus.distance = call.platform.end - position if position >= 0 else max(0.0, bus.distance)
        bus.line = call.terms.line or bus.line
        bus.phase, bus.started, bus.speed, call.rest = "serving", time, 0.0, bus.distance

    def _end_service(self, call: Call, time: float, until: float | None) -> None:
        bus = call.state
        call.count_doors(time)
        boarded, alighted = call.boarded_so_far, call.alighted_so_far
        given = self._areas[call.platform.id].overrides(call.profile.line).passengers
        if given is None and (boarded or alighted):
            call.load = max(1.0, len(call.aboard) + call.unnamed + (boarded - alighted) / 2)
        seconds = time - bus.started
        needed = min(seconds, max(call.stop.duration, call.doors_so_far))
        if until is not None and time <= until + self._step:
            seconds = needed
        elif call.stop.triggered:
            needed = seconds
        bus.phase, call.service = "leaving", Service(time, seconds, until, boarded, alighted, needed)
        bus.served = Served(time, boarded)

    def vanish(self, call: Call, now: float) -> None:
        """The bus has reached the end of its route, or was removed."""
        bus, call.gone = call.state, True
        if bus.phase == "serving" and bus.id in self._scene.sumo.simulation.getStopEndingVehiclesIDList():
            self._end_service(call, now, bus.hold)
        call.ending = "left" if bus.phase == "leaving" else "skipped"
