"""Takes one call through its phases: approaching, serving and leaving."""

import heapq
import math
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass

from sumo_busberth.control.road import Road
from sumo_busberth.control.snapshot import BusState, Served
from sumo_busberth.cosim.observe.bus import Call, Ending, Journey, Profile, Service
from sumo_busberth.cosim.observe.dwells import StopDwells
from sumo_busberth.cosim.observe.events import Events
from sumo_busberth.cosim.observe.roads import Network, Platform
from sumo_busberth.cosim.observe.scene import Scene
from sumo_busberth.cosim.observe.stop_area import StopArea
from sumo_busberth.cosim.observe.stop_record import (
    StopRecord,
    coming_places,
    last_stop,
    next_stop,
    next_terms,
    own_duration,
    unwanted,
)
from sumo_busberth.cosim.sumo import Ids, was_removed
from sumo_busberth.predict.dwell import DwellModel
from sumo_busberth.predict.dwell_history import History

FASTEST = 35.0
"""m/s that no bus is expected to exceed; sets how long a distant bus goes unwatched."""
LONGEST_SLEEP = 10.0
"""Seconds between looks at a bus that is bound elsewhere, in case its stops are changed."""
BUS_CLASSES = frozenset({"bus", "coach", "tram"})


@dataclass
class Detection:
    """A bus whose next stop is under watch, on the road to it."""

    bus: str
    platform: Platform
    road: Road
    stop: StopRecord
    lost: float
    """Seconds lost since its last stop, or since it was due to depart."""


class ApproachDetector:
    """Does not look at a bus again until it could be within the control distance."""

    def __init__(
        self, scene: Scene, network: Network, platforms: Mapping[str, Platform], reach: float
    ) -> None:
        self._sumo, self._ask, self._shared = scene.sumo, scene.sumo.vehicle, scene.shared
        self._scene = scene
        self._network, self._platforms, self._reach = network, platforms, reach
        self._in_reach_at: dict[str, tuple[float, str]] = {}
        """By bus: the reading of its odometer before which it is out of reach, and on which route."""
        self._driving_through: set[str] = set()
        self._alarms: list[tuple[float, str]] = []
        self._due: dict[str, float] = {}
        self._loss_so_far: dict[str, float] = {}
        self.buses: set[str] = set()
        """Every vehicle so far that has, or had, a bus stop on its route."""

    def has_changed(self, road: Road) -> bool:
        return self._network.has_changed(road)

    def knows(self, vehicle: str) -> bool:
        return vehicle in self._loss_so_far

    def running_buses(self) -> list[str]:
        """Those of `buses` that are in the simulation now."""
        return [vehicle for vehicle in self._loss_so_far if vehicle in self.buses]

    def consider(self, vehicle: str, now: float, departing: bool) -> None:
        """Takes note of a vehicle that is new to us."""
        if any(place for place, _ in coming_places(self._ask, vehicle)):
            self.buses.add(vehicle)
        elif self._ask.getVehicleClass(vehicle) not in BUS_CLASSES:
            return
        ask = self._ask
        self._loss_so_far[vehicle] = -ask.getDepartDelay(vehicle) if departing else ask.getTimeLoss(vehicle)
        self.wake(vehicle, now)

    def left_stop(self, vehicle: str, now: float) -> None:
        self._loss_so_far[vehicle] = self._ask.getTimeLoss(vehicle)
        self._driving_through.discard(vehicle)
        self.wake(vehicle, now)

    def drives_through(self, vehicle: str) -> None:
        """SUMO counts the vehicle as being at its stop, though it does not serve there."""
        self._driving_through.add(vehicle)

    def wake(self, vehicle: str, time: float) -> None:
        """Has a fresh look at the vehicle at that time."""
        self._in_reach_at.pop(vehicle, None)
        self._sleep(vehicle, time)

    def _sleep(self, vehicle: str, time: float) -> None:
        self._due[vehicle] = time
        heapq.heappush(self._alarms, (time, vehicle))

    def drop(self, vehicle: str) -> None:
        self._due.pop(vehicle, None)
        self._loss_so_far.pop(vehicle, None)
        self._in_reach_at.pop(vehicle, None)
        self._driving_through.discard(vehicle)

    def is_due(self, now: float) -> bool:
        return bool(self._alarms) and self._alarms[0][0] <= now

    def detections(self, now: float) -> Iterator[Detection]:
        """A bus that is reported is not watched until it is woken again."""
        due = []
        while self.is_due(now):
            time, vehicle = heapq.heappop(self._alarms)
            if self._due.get(vehicle) == time:
                del self._due[vehicle]
                due.append(vehicle)
        for vehicle in due:
            try:
                found = self._look(vehicle)
            except Exception:
                if not was_removed(self._sumo, vehicle):
                    raise
                self.drop(vehicle)
                continue
            if isinstance(found, Detection):
                self.buses.add(vehicle)
                yield found
            else:
                self._sleep(vehicle, now + min(LONGEST_SLEEP, max(found, 1e-3)))

    def _look(self, bus: str) -> Detection | float:
        """A detection, or the seconds for which there can be none."""
        if bus in self._in_reach_at:
            odometer, route = self._in_reach_at[bus]
            so_far = self._ask.getDistance(bus)
            if 0 <= so_far < odometer and self._ask.getRouteID(bus) == route:
                return (odometer - so_far) / FASTEST
            del self._in_reach_at[bus]
        stop = next_stop(self._ask, bus)
        platform = self._platforms.get(stop.place) if stop else None
        if stop is None or platform is None or stop.lane != platform.lane:
            return LONGEST_SLEEP
        if not self._ask.getLaneID(bus) and stop.started is None:  # teleporting or jumping
            return 0.0
        self._scene.waypoints |= stop.waypoint
        if stop.waypoint or bus in self._driving_through:
            return LONGEST_SLEEP
        road = self.road_of(bus, platform, serving=stop.started is not None)
        if not isinstance(road, Road):
            if road != LONGEST_SLEEP and not self._shared:
                self._in_reach_at[bus] = (
                    self._ask.getDistance(bus) + road * FASTEST,
                    self._ask.getRouteID(bus),
                )
            return road
        lost = self._ask.getTimeLoss(bus) - self._loss_so_far[bus]
        return Detection(bus, platform, road, stop, lost)

    def road_of(
        self, bus: str, platform: Platform, reach: float | None = None, serving: bool = False
    ) -> Road | float:
        """The road from the bus's edge to the stop, or the seconds until it can be within reach.

        A bus that is `serving` is at the stop, even if it could only brake to a halt beyond it.
        """
        ask, reach = self._ask, reach or self._reach
        ahead = ask.getRoute(bus)[max(0, ask.getRouteIndex(bus)) :]
        if self._scene.overtakes(bus, lane := ask.getLaneID(bus)) and lane[0] != ":":
            return 0.0
        in_junction, position = ask.getRoadID(bus).startswith(":"), ask.getLanePosition(bus)
        passed = in_junction or (position > platform.end + 0.5 and not serving)
        if platform.edge not in ahead[passed:]:
            return LONGEST_SLEEP
        edges = tuple(ahead[: ahead.index(platform.edge, passed) + 1])
        lengths = [self._network.length(f"{edge}_0") for edge in edges[:-1]]
        distance = sum(lengths[in_junction:]) + platform.end - (0.0 if in_junction else position)
        if distance > reach:
            return (distance - reach) / FASTEST
        road = self._network.road(edges, platform, ask.getVehicleClass(bus))
        if sum(segment.kerb is not None for segment in road.segments) < len(edges):
            return 0.0  # it has yet to jump
        distance = road.segments[in_junction].start - position
        return road if distance <= reach else (distance - reach) / FASTEST


def check_in(scene: Scene, seen: Detection, area: StopArea, journey: Journey, now: float) -> Call:
    ask, bus, platform, road = scene.sumo.vehicle, seen.bus, seen.platform, seen.road
    knowledge = scene.knowledge
    given = seen.stop if seen.stop.started is None else seen.stop._replace(duration=own_duration(ask, bus))
    profile, stop = Profile.of(scene, bus), scene.in_force(given)
    count, load = ask.getPersonNumber(bus), area.overrides(profile.line).passengers
    state = BusState(bus, profile.vehicle, road, profile.limits(road), road.segments[0], 0.0, 0.0)
    state.hold, state.scheduled = stop.until, area.stated.timetable.get(bus, given.scheduled)
    state.connected = knowledge.connected(bus)
    number, load = area.visits[bus] + 1, max(1.0, count if load is None else load)
    call = Call(
        scene, platform, profile, state, stop, next_terms(ask, bus), journey, number, now, seen.lost, load
    )
    call.locate()
    call.route = ask.getRouteID(bus)
    call.dwell_factor = knowledge.dwell_factor(bus, platform.id, number)
    call.take_riders(now)
    call.unnamed = count - len(call.aboard)
    state.line = profile.line
    if knowledge.exact and scene.controlled:
        call.later_stops = journey.goals(call.route)
    return call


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


RECHECK_PERIOD = 5.0
"""Seconds between checks that the next stop of an approaching bus is still the same."""


class Fleet(Events):
    """The buses in and near the chosen stops, beside the events of the last step."""

    def __init__(self, scene: Scene, areas: Mapping[str, StopArea], detector: ApproachDetector) -> None:
        super().__init__(scene)
        self._scene, self._sumo, self._areas, self._detector = scene, scene.sumo, areas, detector
        self._progress = Progress(scene, areas, detector)
        self._checked = -math.inf
        self._changes: dict[str, bool] = {}
        self._journeys: dict[str, Journey] = {}
        self.newest: dict[str, Call] = {}
        """By bus, of the open calls."""
        all_stops, error = History(), scene.knowledge.dwell_error
        self.models: Mapping[str, DwellModel] = defaultdict(lambda: DwellModel(error, all_stops))
        """By busStop, chosen or not."""
        self.dwells = {stop: StopDwells(scene, area, self.models[stop]) for stop, area in areas.items()}
        self.calls: list[Call] = []
        self.opened: list[Call] = []
        self.closed: list[Call] = []
        """These two hold the calls that began and ended in the last step."""

    def take_changes(self) -> dict[str, bool]:
        """The stops whose buses have changed since this was last asked, and whether that bears on a plan."""
        changes, self._changes = self._changes, {}
        return changes

    def leave_alone(self, call: Call, reason: str) -> None:
        """For the rest of its approach no advice reaches the bus, so no other is to wait for it."""
        call.state.exempt, self._changes[call.platform.id] = reason, True

    def step(self, now: float) -> None:
        detector = self._detector
        self.read(detector.buses)
        self.opened, self.closed = [], []
        gone, starting, ending = self.arrived, self.starting, self.ending
        if self.removed or self.departed or gone:
            self._come_and_go(now)
        if self.calls:
            self._follow(now, starting, starting + ending + self.lifted)
        for vehicle in starting + ending:
            call = self.newest.get(vehicle)
            if vehicle in gone or (call and call.state.phase != "leaving"):
                continue
            if detector.knows(vehicle):
                (detector.left_stop if vehicle in ending else detector.wake)(vehicle, now)
            else:
                detector.consider(vehicle, now, departing=False)
        if detector.is_due(now):
            for seen in detector.detections(now):
                self._open(seen, now)

    def _come_and_go(self, now: float) -> None:
        detector = self._detector
        for vehicle in self.removed + self.departed:  # a vehicle may depart under an id that is used again
            if detector.knows(vehicle):
                self._vanish(vehicle, now)
        for vehicle in self.departed:
            if vehicle not in self.arrived:
                detector.consider(vehicle, now, departing=True)
        for vehicle in self.arrived:
            if detector.knows(vehicle):
                self._vanish(vehicle, now)

    def _follow(self, now: float, starting: Ids, changed: Ids) -> None:
        recheck = now - self._checked >= RECHECK_PERIOD
        if recheck:
            self._checked = now
        in_full = recheck and self._scene.roads_change
        for call in (
            tuple(self.calls) if in_full else self._progress.drive_on(self.calls, changed, now, recheck)
        ):
            state, served, stop = call.state, call.service, call.stop
            bus, phase, road = state.id, state.phase, state.road
            event = bus in changed
            lifted = event and bus in self.lifted
            if served and event and (lifted or bus in starting):
                call.ending = "left"  # what it does from here on is not this stop's doing
            else:
                try:
                    self._progress.follow(call, now, event, recheck, lifted, bus in self.ending)
                except Exception:
                    if not was_removed(self._sumo, bus):
                        raise
                    self._forget(bus)
                    self._progress.vanish(call, now)
            if lifted or state.phase != phase or state.road is not road:
                self._changes[call.platform.id] = True
            if call.service is not served:
                self.dwells[call.platform.id].learn(call)
            elif call.stop is not stop and call.stop != stop:
                self.dwells[call.platform.id].expire()
            if call.ending:
                self._close(call)

    def _open(self, seen: Detection, now: float) -> None:
        area, bus = self._areas[seen.platform.id], seen.bus
        if bus not in self._journeys:
            self._journeys[bus] = Journey(self._scene, bus)
        call = self.newest[bus] = check_in(self._scene, seen, area, self._journeys[bus], now)
        area.admit(call)
        self._changes[seen.platform.id] = True
        self.dwells[seen.platform.id].admit(call, now)
        self.calls.append(call)
        self.opened.append(call)
        if seen.stop.started is not None:
            self._progress.start_service(call, seen.stop.started)

    def _forget(self, vehicle: str) -> None:
        self._detector.drop(vehicle)
        self._journeys.pop(vehicle, None)

    def _vanish(self, vehicle: str, now: float) -> None:
        self._forget(vehicle)
        for call in [call for call in self.calls if call.state.id == vehicle]:
            served = call.service
            self._progress.vanish(call, now)
            if call.service is not served:
                self.dwells[call.platform.id].learn(call)
            self._close(call)

    def _close(self, call: Call) -> None:
        self.calls.remove(call)
        self.closed.append(call)
        stop = call.platform.id
        self._changes[stop] = call.ending != "cleared" or self._changes.get(stop, False)
        if self.newest.get(call.state.id) is call:
            del self.newest[call.state.id]
        self.dwells[call.platform.id].forget(call)
        self._areas[call.platform.id].dismiss(call)
