"""Opens a call when a bus enters the control area of a chosen stop, and takes it through its phases."""

import heapq
import itertools
import math
from collections.abc import Callable, Mapping

from sumo_busberth.control.road import Road
from sumo_busberth.control.snapshot import BusState
from sumo_busberth.cosim.observe.bus import Call, Ending, Profile, Stay, TrackedBus
from sumo_busberth.cosim.observe.places import Places
from sumo_busberth.cosim.observe.roads import Network, Platform, split_lane
from sumo_busberth.cosim.observe.scene import Scene
from sumo_busberth.cosim.observe.stop_area import StopArea
from sumo_busberth.cosim.observe.stop_record import (
    StopRecord,
    coming_places,
    given_duration,
    is_on_demand,
    next_stop,
    next_terms,
)

LONGEST_SLEEP = 10.0
"""Seconds between looks at a bus that is far from a chosen stop, in case its route or stops are changed."""

RECHECK_PERIOD, CALM_RECHECK_PERIOD = 5.0, 20.0
"""Seconds between checks that an approaching bus is still bound for its stop by the same road. The longer
period applies where neither the user's code nor a sign or rerouter changes anything."""


class Calls:
    """The open calls. To hear of an event, add a function to its `on_` list."""

    def __init__(
        self, scene: Scene, network: Network, areas: Mapping[str, StopArea], reach: float, places: Places
    ) -> None:
        """`reach` is the length of a control area, in metres."""
        self._scene, self._ask, self._shared = scene, scene.sumo.vehicle, scene.shared
        self._network, self._areas, self._reach, self._places = network, areas, reach, places
        self._period = RECHECK_PERIOD if scene.roads_change else CALM_RECHECK_PERIOD
        self._alarms: list[tuple[float, int, TrackedBus]] = []
        self._tie_break = itertools.count()
        self._recheck_due = self.due = -math.inf
        """`step` is needed from this time on, and while a stop is `followed`."""
        self.open: dict[Call, None] = {}
        self.followed: dict[StopArea, None] = {}
        """The stops whose buses are located after every step."""
        self._buses: dict[str, TrackedBus] = {}
        self._opposite = scene.files.opposite
        self.odometer = self._odometer_with_overtaking if self._opposite else self._ask.getDistance
        """The metres that a bus has driven, by its id."""
        self.on_opened: list[Callable[[Call], None]] = []
        self.on_arrived: list[Callable[[Call], None]] = []
        self.on_closed: list[Callable[[Call], None]] = []
        self.on_changed: list[Callable[[Call], None]] = []
        """It hears that a call has begun or ended its service, or has another road or other stop times."""

    def look_at(self, bus: TrackedBus, time: float) -> None:
        """Has a fresh look at that time whether the bus is near a chosen stop."""
        self._buses[bus.id], bus.in_reach_at = bus, -math.inf
        self._set_alarm(bus, time)

    def _set_alarm(self, bus: TrackedBus, time: float) -> None:
        bus.next_look = time
        heapq.heappush(self._alarms, (time, next(self._tie_break), bus))
        if time < self.due:
            self.due = time

    def step(self, now: float) -> None:
        """Call after the events of a step have been taken in."""
        if now >= self._recheck_due:
            self._recheck_due = now + self._period
            self._recheck(now)
        for area in self.followed:
            for call in tuple(area.calls):
                if call.state.phase != "serving":
                    self.follow(call, now)
        alarms = self._alarms
        while alarms and alarms[0][0] <= now:
            time, _, bus = heapq.heappop(alarms)
            if bus.next_look == time and not (bus.call or bus.stop) and (wait := self._look(bus, now)):
                self._set_alarm(bus, now + min(LONGEST_SLEEP, wait))
        self.due = min(alarms[0][0], self._recheck_due) if alarms else self._recheck_due

    def _recheck(self, now: float) -> None:
        """SUMO reports no change of route or stop, and no stop that was missed."""
        ask = self._ask
        for call in tuple(self.open):
            state = call.state
            if state.phase == "serving":
                if self._shared and (stop := next_stop(ask, state.id)):
                    state.hold = stop.until
            elif state.phase == "leaving":
                continue
            elif self._scene.roads_change and self._areas[call.platform.id] in self.followed:
                self._check(call, now, self.locate(call, now) and not self._network.has_changed(state.road))
            elif (
                ask.getDistance(state.id) > call.origin
                or ask.getRouteID(state.id) != call.route_id
                or (self._shared and next_stop(ask, state.id) != call.stop)
            ):
                self._check(call, now, self.locate(call, now))

    def _look(self, bus: TrackedBus, now: float) -> float:
        """Opens the bus's next call if it is near. Otherwise returns the seconds for which it cannot be."""
        ask, name = self._ask, bus.id
        if bus.in_reach_at >= 0 and ask.getRouteID(name) == bus.route_id:
            so_far = ask.getDistance(name)
            if 0 <= so_far < bus.in_reach_at:
                return self._least_time(bus, bus.in_reach_at - so_far)
        stop, bus.in_reach_at = next_stop(ask, name), -math.inf
        bus.has_stops_left = stop is not None
        area = self._areas.get(stop.place) if stop else None
        if stop is None or area is None or stop.lane != area.platform.lane:
            return LONGEST_SLEEP
        self._scene.waypoints |= stop.waypoint
        if stop.waypoint or bus.drives_through:
            return LONGEST_SLEEP
        road = self._road_of(bus, area.platform, self._reach)
        if isinstance(road, Road):
            self._open(bus, area, road, stop, now)
            return 0.0
        if road < math.inf and not self._shared:
            bus.in_reach_at = ask.getDistance(name) + road
        return self._least_time(bus, road)

    def _least_time(self, bus: TrackedBus, metres: float) -> float:
        """Less than the bus needs for so many metres, but more than 0."""
        step, accel = (
            self._scene.step,
            2 * bus.profile.vehicle.accel,
        )  # that is a mean, at least half the most
        speed = max(0.0, self._ask.getSpeed(bus.id)) + accel * step
        return max(1e-3, (math.sqrt(speed * speed + 2 * accel * metres) - speed) / accel)

    def _road_of(
        self, bus: TrackedBus, platform: Platform, reach: float, serving: bool = False
    ) -> Road | float:
        """The road from the bus's edge to the stop, or the metres by which it is at least beyond `reach`.

        A bus that is `serving` is at the stop, even if it could only brake to a halt beyond it.
        """
        ask, name = self._ask, bus.id
        lane = ask.getLaneID(name)
        if not (lane or serving) or (
            self._opposite and lane[:1] != ":" and self._scene.overtakes(name, lane)
        ):
            return 0.0  # it teleports, jumps or overtakes, which is soon over
        if (route_id := ask.getRouteID(name)) != bus.route_id:
            bus.route, bus.route_id = self._places.route_of(name), route_id
        here = bus.edge = max(0, ask.getRouteIndex(name))
        in_junction, position = lane[:1] == ":", ask.getLanePosition(name)
        passed = in_junction or (position > platform.end + 0.5 and not serving)
        try:
            edges = bus.route[here : bus.route.index(platform.edge, here + passed) + 1]
        except ValueError:
            return math.inf
        distance = self._network.length_of(edges[in_junction:-1]) + platform.end
        if (distance := distance if in_junction else distance - position) > reach:
            return distance - reach
        road = self._network.road(edges, platform, bus.profile.vehicle_class)
        if len(road.edges) < len(edges):
            return 0.0  # it has yet to jump
        distance = road.segments[in_junction].start - position
        return road if distance <= reach else distance - reach

    def _open(self, bus: TrackedBus, area: StopArea, road: Road, stop: StopRecord, now: float) -> Call:
        scene, ask, name = self._scene, self._ask, bus.id
        if scene.roads_change or (scene.paces_change and ask.getTypeID(name) != bus.profile.type):
            bus.profile = Profile.of(scene, name)  # the user's code or a calibrator may have changed its type
        if stop.started is not None:  # its record has only the time that remains
            stop = stop._replace(duration=given_duration(ask, name))
        profile = bus.profile
        state = BusState(name, profile.vehicle, road, profile.limits(road), road.segments[0], 0.0, 0.0)
        state.hold, state.scheduled = stop.until, area.stated.timetable.get(name, stop.scheduled)
        line = state.line = ask.getLine(name) if self._shared else bus.line
        state.connected = scene.knowledge.connected(name)
        if (load := area.overrides(line).passengers) is None:
            load = ask.getPersonNumber(name)
        load = state.passengers = load if load > 1 else 1.0
        terms = stop.end, is_on_demand(ask, name), ask
        number = area.visits.get(name, 0) + 1
        call = bus.call = Call(bus, area.platform, state, stop, *terms, number, now, load, bus.route_id, [])
        if self._shared:
            call.read_terms = next_terms(ask, name)
        bus.next_look = bus.steady_from = math.inf
        self.locate(call, now)
        area.admit(call)
        self.open[call] = None
        for listener in self.on_opened:
            listener(call)
        return call

    def locate(self, call: Call, now: float) -> bool:
        """Reads the bus's position and speed. Returns False if it has left its road."""
        if call.located == now:
            return True
        state, ask = call.state, self._ask
        name = state.id
        state.speed, odometer, lane = ask.getSpeed(name), self.odometer(name), ask.getLaneID(name)
        if lane != call.lane and lane:
            if call.bus.oncoming is None:
                edge, state.lane = split_lane(lane)
            else:  # the opposite lane counts as one more of the bus's own edge
                edge, index = split_lane(self._scene.files.opposite[lane])
                state.lane = index + 1
            if state.phase == "approaching" or not call.lane:
                if (segment := state.road.find(edge, state.segment)) is None:
                    return False
                state.segment = segment
                if (edge == segment.edge or not call.lane) and call.bus.oncoming is None:
                    call.origin = odometer + segment.start - ask.getLanePosition(name)
            call.lane = lane
        if lane:
            state.distance = call.origin - odometer
        call.located = now
        return True

    def _odometer_with_overtaking(self, name: str) -> float:
        """In the opposite lane SUMO's odometer adds the position, which counts from the other end there."""
        ask, bus, scene = self._ask, self._buses[name], self._scene
        lane = ask.getLaneID(name)
        if lane in scene.files.opposite and (
            bus.oncoming is not None if lane[0] == ":" else scene.overtakes(name, lane)
        ):
            bus.oncoming = self._network.length(lane)
            return ask.getDistance(name) + bus.oncoming - 2 * ask.getLanePosition(name)
        bus.oncoming = None
        return ask.getDistance(name)

    def follow(self, call: Call, now: float) -> None:
        """Locates a bus that is not in its berth, and finds out if it no longer drives to the stop."""
        state, lane = call.state, call.lane
        on_road = self.locate(call, now)
        if state.phase != "approaching":
            return
        if not on_road or state.speed < 0 or (state.distance < -1.0 and call.beyond_stop):
            self._check(call, now, False)
        elif lane != call.lane and (self._shared or self._ask.getRouteID(state.id) != call.route_id):
            self._check(call, now, True)

    def check(self, bus: TrackedBus, now: float) -> None:
        """Finds out whether the bus is still bound for the stop of its call."""
        if bus.call:
            self._check(bus.call, now, self.locate(bus.call, now))

    def _check(self, call: Call, now: float, on_road: bool) -> None:
        """Unless the bus is known to be `on_road`, its road is looked for anew."""
        ask, state, place = self._ask, call.state, call.platform.id
        stop = next_stop(ask, state.id)
        call.stop_pending = stop is not None and stop.place == place
        if stop and call.stop_pending:
            if stop.started is not None:
                return
            self._reread(call, stop)
            driving_to_it = state.speed >= 0 and not call.beyond_stop and not stop.waypoint
            if driving_to_it and self._keeps_to_a_road(call, on_road, now):
                return
            if call.on_demand and call.beyond_stop:  # it drove past in another lane
                call.bus.drives_through = True
                self.close(call, "withdrawn", now)
                return
        for_later = (call.stop_pending or state.distance > 0) and any(
            name == place for name, _ in coming_places(ask, state.id)
        )
        self.close(call, "withdrawn" if for_later else "skipped", now)
        self.look_at(call.bus, now + self._scene.step / 2)

    def _reread(self, call: Call, stop: StopRecord) -> None:
        """The ends of the stop are kept, since they may have been moved to send the bus to a berth."""
        changed, call.stop, call.state.hold = stop[:-1] != call.stop[:-1], stop, stop.until
        if self._shared:
            call.read_terms = next_terms(self._ask, call.state.id)._replace(start=call.terms.start)
            call.on_demand = is_on_demand(self._ask, call.state.id)
        if changed:
            self._changed(call)

    def _keeps_to_a_road(self, call: Call, on_road: bool, now: float) -> bool:
        """Finds the new road of a bus that was rerouted or moved, or whose lanes have changed."""
        state, bus = call.state, call.bus
        if on_road and self._ask.getRouteID(bus.id) == call.route_id:
            return True
        road = self._road_of(bus, call.platform, math.inf)
        if not isinstance(road, Road):
            return False
        state.road, state.segment, state.limits = road, road.segments[0], bus.profile.limits(road)
        call.lane, call.located, call.route_id = "", -math.inf, bus.route_id
        self._changed(call)
        return self.locate(call, now)

    def _changed(self, call: Call) -> None:
        for listener in self.on_changed:
            listener(call)

    def _leave_other_stops(self, bus: TrackedBus, stop: StopRecord, now: float) -> None:
        """The bus has reached `stop`, so what it does from here on is not an earlier stop's doing."""
        if bus.leaving:
            self.close(bus.leaving, "left", now)
        if bus.call and bus.call.platform.id != stop.place:
            self.check(bus, now)

    def begin_service(self, bus: TrackedBus, stop: StopRecord, now: float) -> None:
        """The bus stands at a stop of any kind, or has made that stop between two looks."""
        if bus.leaving or (bus.call and bus.call.platform.id != stop.place):
            self._leave_other_stops(bus, stop, now)
        call, over = bus.call, bus.stop is None
        if call is None:
            area = self._areas.get(stop.place)
            if over or area is None or stop.lane != area.platform.lane:
                return
            if not isinstance(road := self._road_of(bus, area.platform, math.inf, serving=True), Road):
                return
            call = self._open(bus, area, road, stop, now)
        state = call.state
        if call.platform.id != stop.place or state.phase != "approaching":
            return
        if not (self.locate(call, now) or over):
            self._keeps_to_a_road(call, False, now)
        if over:
            state.distance, call.stop_pending = max(0.0, state.distance), False
        else:
            state.hold = stop.until
            if stop.parking:
                self._find_parked(call)
        state.phase, state.started, state.speed = "serving", stop.started or 0.0, 0.0
        state.line, call.rest = bus.line, state.distance
        for listener in self.on_arrived:
            listener(call)
        self._changed(call)

    def _find_parked(self, call: Call) -> None:
        """A bus that has parked is on no lane, and SUMO 1.20 gives no position for it."""
        state, position = call.state, self._ask.getLanePosition(call.state.id)
        state.segment = state.road.segments[-1]
        state.distance = call.platform.end - position if position >= 0 else 0.0
        if (odometer := call.bus.halted_at[1]) >= 0:
            call.origin = odometer + state.distance

    def drive_through(self, bus: TrackedBus, stop: StopRecord, now: float) -> None:
        """The bus passes a waypoint, or a stop on demand that nobody wants."""
        self._leave_other_stops(bus, stop, now)
        if bus.call and bus.call.platform.id == stop.place:
            bus.call.stop_pending = False
            self.close(bus.call, "withdrawn", now)

    def end_service(self, bus: TrackedBus, stay: Stay, now: float, lifted: bool = False) -> None:
        """The bus has ended a stay at any busStop. If it is `lifted`, it jumps or teleports from there."""
        call = bus.call
        if call is None or call.platform.id != stay.stop or call.state.phase != "serving":
            return
        state = call.state
        if (stay.boarded or stay.alighted) and self._areas[stay.stop].overrides(
            state.line
        ).passengers is None:
            call.load = max(1.0, stay.load - (stay.boarded - stay.alighted) / 2)
        state.phase, call.stay, call.stop_pending, call.located = "leaving", stay, False, -math.inf
        bus.call, bus.leaving = None, call
        self._changed(call)
        if lifted:
            self.close(call, "left", now)

    def lifted(self, bus: TrackedBus, now: float) -> None:
        """The bus has begun a teleport or a jump."""
        if bus.leaving:
            self.close(bus.leaving, "left", now)
        self.check(bus, now)
        if bus.call:
            self._changed(bus.call)

    def forget(self, bus: TrackedBus, now: float) -> None:
        """The bus has reached the end of its route, or was removed."""
        if bus.leaving:
            self.close(bus.leaving, "left", now)
        if bus.call:
            self.close(bus.call, "skipped", now)
        bus.next_look = math.inf
        del self._buses[bus.id]

    def close(self, call: Call, ending: Ending, now: float) -> None:
        call.ending, call.closed = ending, now
        if call.bus.leaving is call:
            call.bus.leaving = None
        else:
            call.bus.call = None
        del self.open[call]
        self._areas[call.platform.id].dismiss(call)
        for listener in self.on_closed:
            listener(call)
