"""The one tracker: it follows every bus from stop to stop by SUMO's events, and tells its listeners.

A bus costs work when it reaches a stop and when it leaves. In between, only its speed is read, and its place
while it is slow. `Calls` follows it more closely where a policy asks for that.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from sumo_busberth.control.settings import Settings
from sumo_busberth.cosim.observe.bus import Origin, Profile, Stay, TrackedBus
from sumo_busberth.cosim.observe.calls import Calls
from sumo_busberth.cosim.observe.events import Events, Incidents
from sumo_busberth.cosim.observe.passengers import Passengers
from sumo_busberth.cosim.observe.places import Places
from sumo_busberth.cosim.observe.roads import Network
from sumo_busberth.cosim.observe.scene import Scene
from sumo_busberth.cosim.observe.stop_area import StopArea
from sumo_busberth.cosim.observe.stop_record import (
    StopRecord,
    calls_at_a_bus_stop,
    given_duration,
    last_stop,
    next_place,
    next_stop,
    planned_stops,
    seconds,
    unwanted,
)
from sumo_busberth.results.travel import BusRecord, StopTime
from sumo_busberth.service.trips import PlannedStop

HALT_SPEED, CRAWL_SPEED = 1.0, 3.0
"""The m/s below which a bus counts as halted, and as crawling."""

STEADY = 2.0
"""For plots, a bus's place is noted whenever it stops, starts or changes its speed by so many m/s."""

BUS_CLASSES = frozenset({"bus", "coach", "tram"})

LOOK_AHEAD = 5.0
"""Seconds between checks that the user's code has not given a bus its first stop, or deleted its last."""


@dataclass(slots=True)
class Car:
    """Any vehicle without a busStop on its route."""

    id: str
    route: tuple[str, ...]
    due: float
    ended: float | None = None
    removed: bool = False


def _revised(ahead: Sequence[PlannedStop], coming: Sequence[PlannedStop]) -> list[PlannedStop]:
    """The rest of a roster, once SUMO's `coming` calls differ from those that lay `ahead`.

    The calls on which both end keep their original times. Calls that were only left out stay in it.
    """
    kept = 0
    while kept < min(len(ahead), len(coming)) and ahead[-kept - 1].stop == coming[-kept - 1].stop:
        kept += 1
    return (
        list(ahead) if kept == len(coming) else [*coming[: len(coming) - kept], *ahead[len(ahead) - kept :]]
    )


class Tracker:
    """Changes nothing in the simulation. To hear of an event, add a function to its `on_` list."""

    def __init__(
        self, scene: Scene, network: Network, areas: Mapping[str, StopArea], settings: Settings, drawn: bool
    ) -> None:
        """`drawn` says that the buses' paths are kept for plots. Call `start` once all are listening."""
        sumo, self._scene, self._drawn, self._stated = scene.sumo, scene, drawn, settings.stops
        self._ask, self._shared, self._step = sumo.vehicle, scene.shared, scene.step
        self.now = sumo.simulation.getTime() - scene.step
        """The time of the last step. SUMO's outputs date a step by its start."""
        self.events, self.incidents = Events(scene), Incidents(sumo)
        self.places = Places(sumo, network, areas)
        self.buses: dict[str, TrackedBus] = {}
        """Those that are in the simulation now, by id."""
        self.standing: dict[str, TrackedBus] = {}
        """Those of them that SUMO counts as being at a stop of any kind."""
        self._moving: dict[str, TrackedBus] = {}
        """Those of them that drive, and are measured as they do."""
        self.halted: list[TrackedBus] = []
        """Those with a call that are halted in this step, outside a berth."""
        self.records: list[BusRecord] = []
        self.not_entered: dict[str, BusRecord] = {}
        """The buses that are due, and have found no room to enter."""
        self.cars: dict[str, Car] = {}
        """Those that run or wait to enter."""
        self.past_cars: list[Car] = []
        self._spare_buses: set[str] = set()
        """Cars of a bus's class, which the user's code may yet give a stop."""
        self._pending: set[str] = set()
        self._may_drop_pending = scene.shared or seconds(sumo.simulation.getOption("max-depart-delay")) >= 0
        self._looked_ahead = self.now
        self.calls = Calls(scene, network, areas, settings.control.control_distance, self.places)
        self._odometer = self.calls.odometer
        self.passengers = Passengers(scene, self.places, settings.measures, self.buses)
        if self.incidents.needs_every_step:
            self.passengers.waits.watch_from_departure()
        self._needs_every_step = self._may_drop_pending or self.incidents.needs_every_step
        self.on_vehicle_entered: list[Callable[[str, tuple[str, ...], float], None]] = []
        self.on_vehicle_left: list[Callable[[str], None]] = []
        """These two hear of cars and buses alike."""
        self.on_bus_entered: list[Callable[[TrackedBus], None]] = []
        self.on_bus_left: list[Callable[[TrackedBus], None]] = []
        self.on_arrival: list[Callable[[TrackedBus, StopRecord], None]] = []
        self.on_departure: list[Callable[[TrackedBus, Stay], None]] = []
        """These two hear of each stay at a busStop, chosen or not."""
        self.on_pass: list[Callable[[TrackedBus, StopTime], None]] = []
        """It hears that a bus has driven past a busStop on demand, which nobody wanted."""

    def start(self) -> None:
        """Takes in the vehicles that are under way already."""
        for vehicle in self._ask.getIDList():
            self._enter(vehicle, departing=False)

    def step(self, now: float, seconds: float) -> None:
        """Takes in the `seconds` that have passed, which are more than a step if the user's loop strides."""
        self.now, calls, passengers = now, self.calls, self.passengers
        if not (self.buses or self.cars or self._may_stir()):
            return
        if (
            self.events.read(self.standing, self.buses)
            or self._needs_every_step
            or self.incidents.teleporting
        ):
            self._take_events(now, exact=seconds < 1.5 * self._step)
        elif passengers.waits.needs_step():
            passengers.waits.step(now, True, False, self._is_at_stop)
        if passengers.changing:
            passengers.watch(now)
        if now >= passengers.waits.due:
            passengers.waits.look_at_those_due(now)
        if calls.followed or now >= calls.due:
            calls.step(now)
        if self.halted:
            self.halted = []
        speed_of = self._ask.getSpeed
        for name, bus in self._moving.items():  # the one loop over all buses in every step
            if not bus.steady_from < (speed := speed_of(name)) < bus.steady_to:
                self._sample(bus, speed, seconds)

    def _may_stir(self) -> bool:
        """On empty streets, whether anything can have happened."""
        waits = self.passengers.waits
        return bool(self.events.departures() or self._needs_every_step or waits.persons or waits.watches)

    def _sample(self, bus: TrackedBus, speed: float, seconds: float) -> None:
        """Notes where a bus is that pulls out, is slow, or has changed its speed."""
        leaving, now = bus.leaving, self.now
        if speed < 0:  # it is teleporting
            if leaving:
                self.calls.close(leaving, "left", now)
            return
        sample = now, seconds, speed, self._odometer(bus.id)
        if bus.call:
            bus.call.samples.append(sample)
        if leaving:
            leaving.samples.append(sample)
            if sample[3] >= leaving.origin + leaving.state.vehicle.length:
                self.calls.close(leaving, "cleared", now)
        traced = bus.traced_speed
        if self._drawn and (abs(speed - traced) >= STEADY or (not speed) != (not traced)):
            self._trace(bus, speed)
        if bus.leaving or speed < HALT_SPEED:
            bus.steady_from = math.inf
            if speed < HALT_SPEED:
                self.halted.append(bus)
        elif speed <= CRAWL_SPEED:
            bus.steady_from, bus.steady_to = speed - 1e-9, speed + 1e-9
        elif self._drawn:
            lowest = bus.traced_speed - STEADY
            bus.steady_from, bus.steady_to = (
                lowest if lowest > CRAWL_SPEED else CRAWL_SPEED,
                lowest + 2 * STEADY,
            )
        else:
            bus.steady_from, bus.steady_to = CRAWL_SPEED, math.inf

    def _trace(self, bus: TrackedBus, speed: float) -> None:
        bus.traced_speed = speed
        if (edge := self._ask.getRoadID(bus.id)) and edge[0] != ":":
            trace = bus.record.trace
            trace.times.append(self.now)
            trace.edges.append(edge)
            trace.positions.append(self._ask.getLanePosition(bus.id))

    def _take_events(self, now: float, exact: bool) -> None:
        """`exact` says that only one step has passed."""
        events, buses, waits = self.events, self.buses, self.passengers.waits
        bus_removed = False
        if events.arrived or events.lifted or self._needs_every_step or self.incidents.teleporting:
            bus_removed = self._see_off(now, exact)
        if bus_removed or waits.needs_step():
            waits.step(now, exact, bus_removed, self._is_at_stop)
        for name in events.departed:
            if name not in events.arrived:
                self._enter(name, departing=exact)
        if self._may_drop_pending:
            self._count_pending(now)
        for name in events.ending:
            if name in buses:
                self._move_off(buses[name], now, name in events.lifted)
        for name in events.starting:
            if name in buses:
                self._halt(buses[name], now)
            elif name in self.cars and calls_at_a_bus_stop(self._ask, name):
                self._enter(name, departing=False)
        for name in events.lifted:
            if name in buses:
                self.calls.lifted(buses[name], now)
        if self._shared:
            self._look_for_changes(now)

    def _is_at_stop(self, bus: str) -> bool:
        return bus in self.standing or bus in self.events.starting + self.events.ending

    def _see_off(self, now: float, exact: bool) -> bool:
        """Takes out the vehicles that are gone. Returns whether a bus was removed."""
        events, bus_removed = self.events, False
        taken_out = self.incidents.step(events.lifted, events.arrived, self.buses)
        for name in events.removed:
            bus_removed |= self._leave(name, now, removed=True)
        for name in events.arrived:
            # One that an earlier step listener removes is listed as arrived, and shows by its unmade stops.
            bus, at_stop = self.buses.get(name), name in events.ending + events.starting
            too_soon = self._shared and exact and bus is not None and bus.has_stops_left and not at_stop
            bus_removed |= self._leave(name, now, too_soon or name in taken_out)
        return bus_removed

    def _look_for_changes(self, now: float) -> None:
        """Finds what the user's code has done, of which SUMO reports no event."""
        for name in self.events.ending + self.events.departed:
            if name in self.cars and self.passengers.waits.persons:
                self.passengers.drive_off(name, now)
        if now - self._looked_ahead >= LOOK_AHEAD:
            self._looked_ahead = now
            for bus in self.buses.values():
                bus.has_stops_left = next_stop(self._ask, bus.id) is not None
            for name in sorted(self._spare_buses):
                if calls_at_a_bus_stop(self._ask, name):
                    self._enter(name, departing=False)

    def _roster(self, bus: str) -> list[PlannedStop]:
        return [call for call in planned_stops(self._ask, bus) if call.stop in self.places.known]

    def _record(self, name: str, due: float, departed: float | None) -> BusRecord:
        ask, roster, route = self._ask, self._roster(name), self.places.route_of(name)
        unnamed = ask.getPersonNumber(name) - len(ask.getPersonIDList(name))
        measured = any(call.stop in self.places.chosen for call in roster)
        self.records.append(
            BusRecord(name, ask.getLine(name), route, roster, due, departed, unnamed, measured)
        )
        return self.records[-1]

    def _enter(self, name: str, departing: bool) -> None:
        """Without `departing`, the vehicle was under way before it was seen, or before it became a bus."""
        ask, now = self._ask, self.now
        self._pending.discard(name)
        departed = ask.getDeparture(name)
        due = departed - ask.getDepartDelay(name)
        if name in self.not_entered or calls_at_a_bus_stop(ask, name):
            route = self._enter_bus(name, due, departed, departing).route
        else:
            route = self.places.route_of(name)
            self.cars[name] = Car(name, route, due)
            if self._shared and ask.getVehicleClass(name) in BUS_CLASSES:
                self._spare_buses.add(name)
        for listener in self.on_vehicle_entered:
            listener(name, route, now)

    def _enter_bus(self, name: str, due: float, departed: float, departing: bool) -> TrackedBus:
        ask, now = self._ask, self.now
        self.cars.pop(name, None)
        self._spare_buses.discard(name)
        if name in self.not_entered:
            self.records.remove(self.not_entered.pop(name))
        record, profile = self._record(name, due, departed), Profile.of(self._scene, name)
        time, lost = (due, due - departed) if departing else (now, ask.getTimeLoss(name))
        origin = Origin(time, ask.getRouteIndex(name), ask.getDistance(name), ask.getSpeed(name), lost)
        bus = TrackedBus(name, record, profile, record.line, record.route, ask.getRouteID(name), origin)
        self.buses[name] = bus
        if record.measured or self._shared:
            self._moving[name] = bus
        self.passengers.enter(bus)
        for listener in self.on_bus_entered:
            listener(bus)
        self.calls.look_at(bus, now)
        if not departing:
            record.joined_late = last_stop(ask, name) is not None
            self._halt(bus, now)
        return bus

    def _leave(self, name: str, time: float, removed: bool) -> bool:
        """Returns whether a bus was removed."""
        for vehicle_listener in self.on_vehicle_left:
            vehicle_listener(name)
        if car := self.cars.pop(name, None):
            car.ended, car.removed = time, removed
            self.past_cars.append(car)
            self._spare_buses.discard(name)
            return False
        bus = self.buses.get(name)
        if (record := bus.record if bus else self.not_entered.pop(name, None)) is None:
            return False
        record.state, record.ended = "removed" if removed else "arrived", time
        if bus:
            self.passengers.leave(bus, time, removed)
            for call in filter(None, (bus.call, bus.leaving)):
                call.gone = True
            if name in self.events.ending and bus.stop and bus.stop.place in self.places.known:
                record.calls[-1] = record.calls[-1]._replace(ended=time)  # its route ends at the stop
                self.calls.end_service(bus, self._stay(bus, bus.stop, time, record.unnamed), time)
            elif name in self.events.ending and bus.drives_through:
                self._pass_last_stop(record, bus.line, time)
            self.calls.forget(bus, time)
            for buses in (self.buses, self.standing, self._moving):
                buses.pop(name, None)
            for listener in self.on_bus_left:
                listener(bus)
        return removed

    def _halt(self, bus: TrackedBus, now: float) -> None:
        """SUMO has begun a stop of any kind."""
        ask, name = self._ask, bus.id
        call = bus.call
        if bus.stop:  # it was there when it was first seen
            return
        plain = call and not (call.on_demand or self._shared or name in self.events.ending)
        as_read = call and plain and next_place(ask, name) == call.platform.id
        stop = call.stop.reached(now) if call and as_read else next_stop(ask, name)
        if stop is None or stop.started is None:  # it is over already
            return
        self.standing[name] = bus
        if not as_read and (stop.waypoint or unwanted(ask, name, stop, over=False)):
            bus.drives_through = not stop.waypoint
            self.calls.drive_through(bus, stop, now)
            return
        self._moving.pop(name, None)
        bus.stop, bus.halted_at = stop, (ask.getRouteIndex(name), ask.getDistance(name))
        bus.stop_ends = stop.ended if self._scene.replays else None
        if self._drawn:
            self._trace(bus, -math.inf)  # so that it is traced again as it moves off
        self.passengers.halt(bus)
        if stop.place in self.places.known:
            self._note_call(bus, stop)
            for listener in self.on_arrival:
                listener(bus, stop)
        self.calls.begin_service(bus, stop, now)

    def _move_off(self, bus: TrackedBus, now: float, lifted: bool) -> None:
        """SUMO has ended a stop of any kind. If the bus is `lifted`, it jumps or teleports from there."""
        ask, name, record, reached = self._ask, bus.id, bus.record, bus.stop
        stop = reached if reached and not self._shared else last_stop(ask, name)
        ended = now if stop is reached else stop.ended if stop else None
        self.standing.pop(name, None)
        bus.stop, bus.steady_from = None, math.inf
        if stop and not reached and (bus.drives_through or unwanted(ask, name, stop, over=True)):
            self._pass(bus, stop, now)
        elif stop is None or stop.started is None or ended is None:
            self.calls.check(bus, now)
        else:
            seen = reached is not None and reached.started == stop.started
            at_bus_stop = stop.place in self.places.known and not stop.waypoint
            self.passengers.move_off(bus, stop.place if at_bus_stop else "", stop.started, ended)
            if at_bus_stop:
                self._end_call(bus, stop, ended, seen, lifted)
            elif bus.call:
                self.calls.check(bus, now)
            bus.boarded, bus.alighted, bus.door_turns = 0, 0, 0.0
            lost = ask.getTimeLoss(name)
            if seen:  # SUMO moves a bus in the very step that ends its stop
                bus.origin = Origin(ended - self._step, *bus.halted_at, 0.0, lost, ended)
            else:
                here = ask.getRouteIndex(name), ask.getDistance(name), ask.getSpeed(name)
                bus.origin = Origin(now, *here, lost, ended)
        bus.drives_through, bus.stop_ends = False, None
        if record.measured or self._shared:
            self._moving[name] = bus
        self.calls.look_at(bus, now)

    def _pass(self, bus: TrackedBus, stop: StopRecord, now: float) -> None:
        """The bus has driven past a stop on demand. That has no start if the bus was in another lane."""
        self.calls.drive_through(bus, stop, now)
        ended, calls = now if stop.ended is None else stop.ended, bus.record.calls
        if calls and (calls[-1].stop, calls[-1].ended) == (stop.place, ended):
            return  # a stride listed the bus twice
        if stop.place in self.places.known and not stop.waypoint:
            self._note_call(bus, stop._replace(started=ended if stop.started is None else stop.started))
            calls[-1] = calls[-1]._replace(ended=ended, load=self._ask.getPersonNumber(bus.id), passed=True)
            for listener in self.on_pass:
                listener(bus, calls[-1])

    @staticmethod
    def _pass_last_stop(record: BusRecord, line: str, time: float) -> None:
        """The bus has left the simulation as it drove past a stop on demand, so SUMO cannot be asked."""
        number = record.calls[-1].number + 1 if record.calls else 0
        for planned in record.roster[number : number + 1]:
            record.calls.append(StopTime(planned.stop, time, time, number, line, record.unnamed, passed=True))

    def _note_call(self, bus: TrackedBus, stop: StopRecord) -> None:
        """Enters a call that the bus has just begun, or begun and ended, in its record."""
        record, line = bus.record, self._ask.getLine(bus.id)
        roster, number = record.roster, record.calls[-1].number + 1 if record.calls else 0
        if number >= len(roster) or roster[number].stop != stop.place:
            coming = self._roster(bus.id)
            if bus.stop is None:
                duration = given_duration(self._ask, bus.id, -1)
                coming.insert(0, PlannedStop(stop.place, duration, stop.until, stop.due))
            roster[number:] = _revised(roster[number:], coming)
            record.measured |= any(call.stop in self.places.chosen for call in coming)
            number = len(roster) - len(coming)
        if line != bus.line and not roster[number].line:
            roster[number] = roster[number]._replace(line=line)  # as after TraCI's setLine
        bus.line = line
        record.calls.append(StopTime(stop.place, stop.started or 0.0, None, number, line))

    def _end_call(self, bus: TrackedBus, stop: StopRecord, ended: float, seen: bool, lifted: bool) -> None:
        """`seen` says that the stay was noted when it began."""
        record, load = bus.record, self._ask.getPersonNumber(bus.id)
        if not seen:
            if record.calls and record.calls[-1][:3] == (stop.place, stop.started, ended):
                return  # a stride listed the bus twice
            self._note_call(bus, stop)
            self.calls.begin_service(bus, stop, self.now)
        place, started, _, number, line = record.calls[-1][:5]
        retimed = self._shared and self._was_retimed(bus.id, record.roster[number], stop)
        record.calls[-1] = StopTime(place, started, ended, number, line, load, retimed)
        stay = self._stay(bus, stop, ended, load)
        for listener in self.on_departure:
            listener(bus, stay)
        self.calls.end_service(bus, stay, self.now, lifted)

    def _was_retimed(self, name: str, planned: PlannedStop, stop: StopRecord) -> bool:
        later = (stop.until or 0.0) > (planned.until or 0.0)
        return later or abs(given_duration(self._ask, name, -1) - planned.duration) > 0.01

    def _stay(self, bus: TrackedBus, stop: StopRecord, ended: float, load: int) -> Stay:
        started, until = stop.started or 0.0, stop.until
        if (call := bus.call) and call.platform.id == stop.place:
            shortest, until = call.stop.duration, call.state.hold if call.gone else until
        else:
            shortest = bus.record.roster[bus.record.calls[-1].number].duration
        if bus.stop_ends is not None:
            until = bus.stop_ends
        service, doors = ended - started, bus.profile.boarding_time * bus.door_turns
        needed = min(service, max(shortest, doors))
        if until is not None and ended <= until + self._step:
            service = needed
        elif stop.triggered:
            needed = service
        return Stay(
            stop.place, started, ended, until, service, needed, doors, bus.boarded, bus.alighted, load
        )

    def _count_pending(self, now: float) -> None:
        """Takes in the vehicles that wait to enter. One that stops waiting without entering was removed."""
        ask, pending = self._ask, self._scene.sumo.simulation.getPendingVehicles()
        for name in sorted(self._pending.difference(pending)):
            self._leave(name, now, removed=True)
        for name in pending:
            if name in self._pending:
                continue
            due = self.now + self._step - ask.getDepartDelay(name)
            if calls_at_a_bus_stop(ask, name):
                self.not_entered[name] = self._record(name, due, None)
                self.not_entered[name].state = "not entered"
            else:
                self.cars[name] = Car(name, self.places.route_of(name), due)
        self._pending = set(pending)

    def take_stock(self) -> None:
        """Counts who has yet to enter, and who was removed since the last step."""
        end, present = self.now + self._step, set(self._ask.getLoadedIDList())
        for name in sorted({*self.buses, *self.cars} - present):
            self._leave(name, end, removed=True)
        self._count_pending(end)
        self.incidents.count()
        self.passengers.take_stock(self.now, end, self.not_entered.values())

    def copies(self) -> list[BusRecord]:
        """The records of all buses, which later steps leave unchanged, with the times that settings give."""
        copies = []
        for bus in self.records:
            stated = {name: s.timetable[bus.id] for name, s in self._stated.items() if bus.id in s.timetable}
            roster = [c._replace(until=stated[c.stop]) if c.stop in stated else c for c in bus.roster]
            copies.append(replace(bus, roster=roster, calls=list(bus.calls)))
        return copies
