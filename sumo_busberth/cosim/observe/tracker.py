"""Hands SUMO's events to those who follow the buses, their passengers and the cars."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from sumo_busberth.control.settings import Settings
from sumo_busberth.cosim.measure.free_run import FreeRuns
from sumo_busberth.cosim.measure.places import Places
from sumo_busberth.cosim.measure.rides import completed_rides
from sumo_busberth.cosim.measure.traffic import TimeLosses, Traffic
from sumo_busberth.cosim.measure.tripinfo import TripRecords
from sumo_busberth.cosim.observe.observer import Observer
from sumo_busberth.cosim.observe.passengers import Passengers
from sumo_busberth.cosim.observe.scene import Scene
from sumo_busberth.cosim.observe.stop_record import (
    StopRecord,
    coming_places,
    last_stop,
    next_stop,
    own_duration,
    planned_stops,
    seconds,
    unwanted,
)
from sumo_busberth.results.bus_trips import UnnamedRiders, trips_of
from sumo_busberth.results.records import RunResult
from sumo_busberth.results.travel import Bus, StopTime
from sumo_busberth.service.trips import PlannedStop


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


class BusLog:
    """It does not use the observer's calls, so that it can serve as a check on them."""

    def __init__(
        self, scene: Scene, settings: Settings, places: Places, passengers: Passengers, free_runs: FreeRuns
    ) -> None:
        self._ask, self._shared, self._stops = scene.sumo.vehicle, scene.shared, settings.stops
        self._places, self._passengers, self._free_runs = places, passengers, free_runs
        self.all: list[Bus] = []
        self.running: dict[str, Bus] = {}
        self.pending: dict[str, Bus] = {}
        """The buses that are due, and have found no room to enter."""
        self._driving_through: set[str] = set()
        self.have_stops: set[str] = set()
        """Under the user's code: the buses that had a stop left to make when they were last looked at."""

    def _roster(self, bus: str) -> list[PlannedStop]:
        """With the departures that the settings give this bus."""
        calls = [call for call in planned_stops(self._ask, bus) if call.stop in self._places.known]
        stated = {stop: own.timetable[bus] for stop, own in self._stops.items() if bus in own.timetable}
        return [c._replace(until=stated[c.stop]) if c.stop in stated else c for c in calls]

    def _read(self, name: str, due: float, departed: float | None) -> Bus:
        ask, roster = self._ask, self._roster(name)
        unnamed = ask.getPersonNumber(name) - len(ask.getPersonIDList(name))
        measured = any(call.stop in self._places.chosen for call in roster)
        return Bus(
            name, ask.getLine(name), self._places.route_of(name), roster, due, departed, unnamed, measured
        )

    def announce(self, name: str, due: float) -> None:
        """The bus waits to enter."""
        bus = self.pending[name] = self._read(name, due, None)
        bus.state = "not entered"
        self.all.append(bus)

    def enter(self, name: str, now: float, departing: bool) -> None:
        """Without `departing`, the bus was under way before it was known as one."""
        departed = self._ask.getDeparture(name)
        bus = self.running[name] = self._read(name, departed - self._ask.getDepartDelay(name), departed)
        if name in self.pending:
            self.all.remove(self.pending.pop(name))
        self.all.append(bus)
        self._passengers.enter(bus)
        self._free_runs.set_out(name, bus.due if departing else now)
        if not departing:
            bus.joined_late = last_stop(self._ask, name) is not None
            self.halt(name)

    def _number(self, bus: Bus, stop: StopRecord) -> int:
        """The index in its roster of a call that the bus has just begun, or begun and ended."""
        number = bus.calls[-1].number + 1 if bus.calls else 0
        if number < len(bus.roster) and bus.roster[number].stop == stop.place:
            return number
        coming = self._roster(bus.id)
        if stop.ended is not None:
            coming.insert(
                0, PlannedStop(stop.place, own_duration(self._ask, bus.id, -1), stop.until, stop.due)
            )
        bus.roster[number:] = _revised(bus.roster[number:], coming)
        bus.measured |= any(call.stop in self._places.chosen for call in coming)
        return len(bus.roster) - len(coming)

    def _begin_call(self, bus: Bus, stop: StopRecord, started: float) -> None:
        if bus.calls and bus.calls[-1][:3] == (stop.place, started, None):
            return
        number, line = self._number(bus, stop), self._ask.getLine(bus.id)
        if line != (bus.calls[-1].line if bus.calls else bus.line) and not bus.roster[number].line:
            bus.roster[number] = bus.roster[number]._replace(line=line)  # as after TraCI's setLine
        bus.calls.append(StopTime(stop.place, started, None, number, line))

    def _retimed(self, name: str, planned: PlannedStop, stop: StopRecord) -> bool:
        later = (stop.until or 0.0) > (planned.until or 0.0)
        return later or abs(own_duration(self._ask, name, -1) - planned.duration) > 0.01

    def look_ahead(self, name: str) -> None:
        (self.have_stops.add if next_stop(self._ask, name) else self.have_stops.discard)(name)

    def halt(self, name: str) -> None:
        """The bus has begun a stop of any kind."""
        stop = next_stop(self._ask, name)
        if stop and unwanted(self._ask, name, stop, over=False):
            self._driving_through.add(name)
        elif stop and stop.started is not None and not stop.waypoint:
            if stop.place in self._places.known:
                self._begin_call(self.running[name], stop._replace(ended=None), stop.started)
            self._passengers.halt(name)
            self._free_runs.halt(name)

    def move_off(self, name: str, now: float) -> None:
        """The bus has ended a stop of any kind."""
        bus, stop = self.running[name], last_stop(self._ask, name)
        if name in self._driving_through or (stop and unwanted(self._ask, name, stop, over=True)):
            self._driving_through.discard(name)
        elif stop and stop.started is not None and stop.ended is not None:
            at_bus_stop = stop.place in self._places.known and not stop.waypoint
            if at_bus_stop:
                self._begin_call(bus, stop, stop.started)
                call, load = bus.calls.pop(), self._ask.getPersonNumber(name)
                retimed = self._shared and self._retimed(name, bus.roster[call.number], stop)
                bus.calls.append(StopTime(call.stop, call.started, stop.ended, *call[3:5], load, retimed))
            self._passengers.move_off(bus, stop.place if at_bus_stop else "", stop.started, stop.ended)
            self._free_runs.move_off(name, stop.ended, now)

    def leave(self, name: str, now: float, removed: bool, from_stop: bool = False) -> None:
        """`from_stop` says that it left the simulation in the same step as a stop."""
        bus = self.running.pop(name, None) or self.pending.pop(name)
        bus.state, bus.ended = "removed" if removed else "arrived", now
        if from_stop and bus.calls and bus.calls[-1].ended is None:
            bus.calls[-1] = bus.calls[-1]._replace(ended=now)
        self._free_runs.forget(name)
        self.have_stops.discard(name)
        self._driving_through.discard(name)
        self._passengers.leave(name, now, removed)

    def copies(self) -> list[Bus]:
        """The buses as they stand now, which later steps leave unchanged."""
        return [replace(bus, roster=list(bus.roster), calls=list(bus.calls)) for bus in self.all]


LOOK_AHEAD = 5.0
"""Seconds between checks that the user's code has not deleted the remaining stops of a bus."""
NOT_COUNTED = (
    "SUMO closed before the last count, so those who had just boarded a bus count as waiting, and those who "
    "were walking to a stop are missing. Call detach() before you close it."
)


class Travellers:
    """Whole trips, whereas the visits cover only the chosen stops."""

    def __init__(self, observer: Observer, settings: Settings, asks_losses: bool) -> None:
        """`asks_losses` says that no tripinfo output will give the trips' time losses."""
        scene, measures = observer.scene, settings.measures
        sumo, self._settings = scene.sumo, settings
        self._sumo, self._fleet, self._known_buses = sumo, observer.fleet, observer.detector.buses
        self.places = Places(sumo, observer.network, observer.areas)
        self.free_runs = FreeRuns(sumo, observer.network)
        self._passengers = Passengers(scene, self.places, measures)
        self._traffic = Traffic(self.places, measures)
        self.buses = BusLog(scene, settings, self.places, self._passengers, self.free_runs)
        self._unnamed = UnnamedRiders(settings.service.termini, measures)
        self._losses = TimeLosses(sumo) if asks_losses else None
        self._step, self._now = scene.step, sumo.simulation.getTime() - scene.step
        self._stock_taken, self._looked_ahead = False, self._now - LOOK_AHEAD
        self._pending: set[str] = set()
        self._may_drop_pending = scene.shared or seconds(sumo.simulation.getOption("max-depart-delay")) >= 0
        for vehicle in sumo.vehicle.getIDList():
            self._enter(vehicle, departing=False)

    def _enter(self, vehicle: str, departing: bool) -> None:
        ask = self._sumo.vehicle
        self._pending.discard(vehicle)
        if vehicle in self._known_buses or vehicle in self.buses.pending:
            self._traffic.running.pop(vehicle, None)
            self.buses.enter(vehicle, self._now, departing)
        else:
            self._traffic.enter(vehicle, ask.getDeparture(vehicle) - ask.getDepartDelay(vehicle))
        if self._losses:
            self._losses.enter(vehicle, self.places.route_of(vehicle), self._now)

    def _leave(self, vehicle: str, time: float, removed: bool) -> bool:
        """Returns whether a bus was removed."""
        if self._losses:
            self._losses.leave(vehicle)
        if vehicle in self.buses.running or vehicle in self.buses.pending:
            self.buses.leave(vehicle, time, removed, from_stop=vehicle in self._fleet.ending)
            return removed
        if vehicle in self._traffic.running:
            self._traffic.leave(vehicle, time, removed)
        return False

    def step(self, now: float, exact: bool, taken_out: Collection[str]) -> None:
        """`exact` says that only one step has passed. An arrival of one of `taken_out` is a removal."""
        fleet, buses, passengers = self._fleet, self.buses, self._passengers
        self._now, self._stock_taken, bus_removed = now, False, False
        for vehicle in fleet.removed:
            bus_removed |= self._leave(vehicle, now, removed=True)
        for vehicle in fleet.arrived:
            # One that an earlier step listener or a calibrator removes is listed as arrived.
            too_soon = exact and vehicle in buses.have_stops and vehicle not in fleet.ending + fleet.starting
            bus_removed |= self._leave(vehicle, now, too_soon or vehicle in taken_out)
        passengers.waits.step(now, exact, bus_removed, self._is_at_stop)
        for vehicle in fleet.departed:
            if vehicle not in fleet.arrived:
                self._enter(vehicle, departing=exact)
        if self._may_drop_pending:
            self._count_pending(now)
        for vehicle in fleet.ending:
            if vehicle in buses.running:
                buses.move_off(vehicle, now)
        for vehicle in fleet.starting:
            if vehicle in buses.running:
                buses.halt(vehicle)
            elif vehicle in self._traffic.running and vehicle in self._known_buses:
                self._enter(vehicle, departing=False)
        if self._losses and passengers.waits.persons:
            for car in filter(self._traffic.running.__contains__, fleet.ending + fleet.departed):
                passengers.drive_off(car, now)
        for vehicle in passengers.changing:
            passengers.watch(vehicle, now)
        passengers.waits.look_at_those_due(now)
        if self._losses:
            self._losses.step(now)
            self._look_ahead(now)

    def _is_at_stop(self, bus: str) -> bool:
        return bus in self._fleet.standing or bus in self._fleet.ending

    def _look_ahead(self, now: float) -> None:
        """Without a tripinfo output, only its unmade stops show that a bus did not really arrive."""
        running, changed = self.buses.running, self._fleet.departed + self._fleet.ending
        if all_due := now - self._looked_ahead >= LOOK_AHEAD:
            self._looked_ahead = now
        for bus in running if all_due else filter(running.__contains__, changed):
            self.buses.look_ahead(bus)

    def _count_pending(self, now: float) -> None:
        """Takes in the vehicles that wait to enter. One that stops waiting without entering was removed."""
        ask, pending = self._sumo.vehicle, self._sumo.simulation.getPendingVehicles()
        for vehicle in sorted(self._pending.difference(pending)):
            self._leave(vehicle, now, removed=True)
        for vehicle in pending:
            if vehicle not in self._pending:
                due = self._now + self._step - ask.getDepartDelay(vehicle)
                is_bus = any(place for place, _ in coming_places(ask, vehicle))
                (self.buses.announce if is_bus else self._traffic.enter)(vehicle, due)
        self._pending = set(pending)

    def may_be_empty(self) -> bool:
        """Whether no bus or car is under way."""
        return not (self.buses.running or self._traffic.running)

    def take_stock(self) -> None:
        """Counts who has yet to enter, and who was removed since the last step. It holds until the next."""
        if self._stock_taken:
            return
        end, present = self._now + self._step, set(self._sumo.vehicle.getLoadedIDList())
        for vehicle in sorted({*self.buses.running, *self._traffic.running} - present):
            self._leave(vehicle, end, removed=True)
        self._count_pending(end)
        self._passengers.take_stock(self._now, end, self.buses.pending.values())
        self._stock_taken = True

    def passenger_seconds(self) -> float:
        end = self._now + self._step
        return self._passengers.seconds(end, self._stock_taken) + self._unnamed.seconds(self.buses.all, end)

    def add_to(self, result: RunResult, records: TripRecords | None) -> None:
        """Asks SUMO nothing. `records` are those of the tripinfo output, which have the last word."""
        records = records or TripRecords(self._losses.losses if self._losses else {})
        places, settings = self.places, self._settings
        result.buses = self.buses.copies()
        for bus in result.buses:
            if bus.state == "arrived" and bus.id in records.removed:
                bus.state = "removed"
        result.trips = trips_of(result.buses, places.chosen, settings.service.termini, settings.measures)
        rides = self._passengers.rides(result.end, self._stock_taken)
        result.rides = completed_rides(rides, result, places.chosen, places.edges)
        self._traffic.add_to(result, records)
        result.counts.passenger_seconds = self.passenger_seconds()
        if not self._stock_taken and self._losses and self._passengers.waits.persons:
            result.notes.append(NOT_COUNTED)
