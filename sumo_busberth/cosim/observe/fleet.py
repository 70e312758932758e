"""Opens, follows and closes the calls of buses, from the events that SUMO reports each step."""

import math
from collections.abc import Mapping, Sequence

from sumo_busberth.control.road import Road
from sumo_busberth.cosim.actuate.actuator import Actuator
from sumo_busberth.cosim.measure.meter import Rules
from sumo_busberth.cosim.measure.teleports import Teleports
from sumo_busberth.cosim.observe import dwell
from sumo_busberth.cosim.observe.call import PARKING, Call, stop_time
from sumo_busberth.cosim.observe.intake import open_call
from sumo_busberth.cosim.observe.lookout import Lookout, Sighting
from sumo_busberth.cosim.observe.network import Sumo
from sumo_busberth.cosim.observe.presence import was_removed
from sumo_busberth.cosim.observe.site import Site
from sumo_busberth.results.records import Track, Visit

RECHECK_PERIOD = 5.0
"""Seconds between checks that the next stop of an approaching bus is still the same."""


class Fleet:
    """The buses in and near the watched stops."""

    def __init__(
        self,
        sumo: Sumo,
        sites: Mapping[str, Site],
        lookout: Lookout,
        actuator: Actuator,
        rules: Rules,
        knowledge: dwell.Knowledge,
    ) -> None:
        self._sumo, self._ask, self._sites = sumo, sumo.vehicle, sites
        self._lookout, self._actuator, self._rules, self._knowledge = lookout, actuator, rules, knowledge
        self.calls: list[Call] = []
        self.visits: list[Visit] = []
        self.tracks: list[Track] = []
        self._teleports = Teleports(sumo)
        self._checked = -math.inf

    @property
    def teleports(self) -> int:
        return self._teleports.count

    def step(self, now: float, seconds: float) -> None:
        """Takes in the last `seconds` of the simulation."""
        events, lookout = self._sumo.simulation, self._lookout
        gone = events.getArrivedIDList()
        for vehicle in events.getDepartedIDList():
            if lookout.knows(vehicle):  # it was removed, and its id is used again
                self._vanish(vehicle, now)
            if vehicle not in gone:
                lookout.consider(vehicle, now, departing=True)
        for vehicle in gone:
            if lookout.knows(vehicle):
                self._vanish(vehicle, now)
        teleporting = events.getStartingTeleportIDList()
        self._teleports.step(teleporting, gone)
        starting, ending = events.getStopStartingVehiclesIDList(), events.getStopEndingVehiclesIDList()
        changed = teleporting + starting + ending
        recheck = now - self._checked >= RECHECK_PERIOD
        if recheck:
            self._checked = now
        for call in tuple(self.calls):
            bus = call.state.id
            lifted = bus in teleporting
            if call.state.phase == "leaving" and (lifted or bus in starting):
                self._close(call, now)  # what it does from here on is not this stop's doing
                continue
            try:
                self._follow(call, now, seconds, recheck or bus in changed, lifted)
            except Exception:
                if not was_removed(self._sumo, bus):
                    raise
                self._vanish(bus, now, only=call)
        for vehicle in starting + ending:
            if vehicle in gone or any(
                c.state.id == vehicle and c.state.phase != "leaving" for c in self.calls
            ):
                continue
            if lookout.knows(vehicle):
                (lookout.left_stop if vehicle in ending else lookout.wake)(vehicle, now)
            else:
                lookout.consider(vehicle, now, departing=False)
        if lookout.is_due(now):
            for sighting in lookout.sightings(now):
                self._open(sighting, now)

    def release(self, now: float) -> None:
        """Hands every bus back to its driver."""
        for call in self.calls:
            try:
                self._actuator.release(call, now, stop_pending=True)
            except Exception:
                if not was_removed(self._sumo, call.state.id):
                    raise

    def _open(self, seen: Sighting, now: float) -> None:
        call = open_call(self._sumo, seen, self._sites[seen.platform.id], self._rules, self._knowledge, now)
        self.calls.append(call)
        self.visits.append(call.visit)
        call.meter.sample(now, 0.0, 0.0)
        if seen.stop.arrival >= 0:
            self._start_service(call, seen.stop.arrival, now)

    def _follow(self, call: Call, now: float, seconds: float, check_stop: bool, lifted: bool) -> None:
        """`lifted` says that the bus has just begun a teleport or a jump."""
        ask, bus = self._ask, call.state
        if bus.phase != "serving" or check_stop:
            lane = call.lane
            on_road = call.observe(ask)
            if bus.phase == "leaving" and (bus.speed < 0 or (check_stop and not ask.getLaneID(bus.id))):
                self._close(call, now)
                return
            passed = bus.distance < -1.0
            doubtful = check_stop or passed or not on_road or lane != call.lane
            if (
                doubtful
                and bus.phase != "leaving"
                and not self._check_stop(call, now, on_road and not passed, lifted)
            ):
                return
        call.meter.sample(now, seconds, max(0.0, ask.getFuelConsumption(bus.id)))
        if call.visit.cleared is not None:
            self._close(call, now)

    def _check_stop(self, call: Call, now: float, on_road: bool, lifted: bool) -> bool:
        """Brings the call's phase up to date. False if the call has been closed."""
        ask, bus, visit = self._ask, call.state, call.visit
        past = ask.getStops(bus.id, -1)
        if past and past[0].stoppingPlaceID == call.platform.id and past[0].depart > visit.entered:
            if bus.phase == "approaching":
                self._start_service(call, past[0].arrival, now, stop_pending=False)
            self._end_service(call, past[0].depart, stop_time(past[0].until))
            if not lifted and (ask.getLaneID(bus.id) or call.flags & PARKING):
                return True
            self._close(call, now)
            return False
        stops = ask.getStops(bus.id, 1)
        pending = bool(stops) and stops[0].stoppingPlaceID == call.platform.id
        if pending:
            call.duration = (
                call.duration
                if bus.phase == "serving" or stops[0].arrival >= 0
                else max(0.0, stops[0].duration)
            )
            bus.hold = stop_time(stops[0].until)
        if pending and stops[0].arrival >= 0:
            if bus.phase == "approaching":
                self._start_service(call, stops[0].arrival, now)
            return True
        if pending and bus.speed >= 0 and bus.distance >= -1.0:
            if on_road and ask.getRouteID(bus.id) == call.route:
                return True
            road = self._lookout.road_of(bus.id, call.platform, math.inf)
            if isinstance(road, Road):
                call.follow(road)
                call.route = ask.getRouteID(bus.id)
                if call.observe(ask):
                    return True
        self._actuator.release(call, now, pending)
        if any(stop.stoppingPlaceID == call.platform.id for stop in ask.getStops(bus.id)) and (
            pending or bus.distance > 0
        ):  # the stop is for a later lap, or another now comes first
            self.visits.remove(visit)
            self._sites[visit.stop].visits[bus.id] -= 1
        visit.status = "skipped"
        self._close(call, now)
        self._lookout.wake(bus.id, now + self._rules.step / 2)
        return False

    def _start_service(self, call: Call, time: float, now: float, stop_pending: bool = True) -> None:
        bus = call.state
        self._actuator.release(call, now, stop_pending)
        if not stop_pending:  # it came and went between two looks
            bus.distance = max(0.0, bus.distance)
        elif call.flags & PARKING:
            bus.distance = call.platform.end - self._ask.getLanePosition(bus.id)
        bus.phase, bus.started, bus.speed = "serving", time, 0.0
        call.meter.arrive(
            time, self._sites[call.platform.id].berth_of(call), call.platform.end - bus.distance
        )

    def _end_service(
        self, call: Call, time: float, until: float | None, aboard: Sequence[str] | None = None
    ) -> None:
        bus, visit, site = call.state, call.visit, self._sites[call.platform.id]
        riders = frozenset(self._ask.getPersonIDList(bus.id) if aboard is None else aboard)
        both = dwell.rejoined(self._sumo, call.alighting, riders)
        visit.boarded, visit.alighted = len(riders - call.aboard) + both, len(call.aboard - riders) + both
        if site.overrides(visit.line).passengers is None and (visit.boarded or visit.alighted):
            before = len(call.aboard) + call.unnamed
            visit.passengers = max(1.0, before + (visit.boarded - visit.alighted) / 2)
        needed = max(call.duration, call.profile.boarding_time * (visit.boarded + visit.alighted))
        call.meter.end_service(time, needed, until)
        bus.phase = "leaving"
        site.learn(call)

    def _vanish(self, vehicle: str, now: float, only: Call | None = None) -> None:
        """The vehicle has reached the end of its route, or was removed. Closes its calls, or `only` one."""
        self._lookout.drop(vehicle)
        ended = vehicle in self._sumo.simulation.getStopEndingVehiclesIDList()
        for call in [only] if only else [call for call in self.calls if call.state.id == vehicle]:
            self._actuator.forget(call)
            if call.state.phase == "serving" and ended:
                self._end_service(call, now, call.state.hold, aboard=())
            call.visit.status = "skipped" if call.state.phase != "leaving" else call.visit.status
            self._close(call, now)

    def _close(self, call: Call, now: float) -> None:
        visit = call.visit
        if call.state.phase == "leaving" and visit.cleared is None:
            call.meter.clear(now, measured=False)
        self.calls.remove(call)
        self._sites[visit.stop].calls.remove(call)
        if self._rules.tracks and any(visit is kept for kept in reversed(self.visits)):
            self.tracks.append(call.meter.track())
