"""Hands SUMO's events to those who follow the buses, their passengers and the cars."""

from collections.abc import Callable, Mapping

from sumo_busberth.cosim.measure.bus_trips import BusTrips
from sumo_busberth.cosim.measure.free_run import FreeRuns
from sumo_busberth.cosim.measure.passengers import Passengers
from sumo_busberth.cosim.measure.places import Places
from sumo_busberth.cosim.measure.time_loss import TimeLosses
from sumo_busberth.cosim.measure.traffic import Traffic
from sumo_busberth.cosim.observe.observer import Observer
from sumo_busberth.cosim.sumo import Sumo, was_removed
from sumo_busberth.results.records import RunResult

NOT_COUNTED = (
    "SUMO closed before those who were still waiting could be counted, so their time is missing. "
    "Call detach() before you close it."
)


class Travellers:
    """Whole trips, whereas the visits cover only the chosen stops."""

    def __init__(self, sumo: Sumo, observer: Observer, asks_losses: bool) -> None:
        """`asks_losses` says that no tripinfo output will give the trips' time losses."""
        self._sumo, self._fleet, self._detector = sumo, observer.fleet, observer.detector
        self.places, self.free_runs = (
            Places(sumo, observer.network, observer.areas),
            FreeRuns(sumo, observer.network),
        )
        self._passengers, self._traffic = Passengers(sumo, self.places), Traffic(sumo, self.places)
        self.buses = BusTrips(sumo, self.places, self._passengers, self.free_runs)
        self._losses = TimeLosses(sumo) if asks_losses else None
        self._step = sumo.simulation.getDeltaT()
        self._now, self._counted = sumo.simulation.getTime() - self._step, False
        self._passengers.step(self._now)
        for vehicle in sumo.vehicle.getIDList():
            self._enter(vehicle, departing=False)

    def _enter(self, vehicle: str, departing: bool) -> None:
        route = self.places.route_of(vehicle)
        if vehicle in self._detector.buses:
            self._traffic.running.pop(vehicle, None)
            self.buses.enter(vehicle, route, self._now, departing)
        else:
            self._traffic.enter(vehicle, route, self._sumo.vehicle.getDeparture(vehicle))
        if self._losses:
            self._losses.enter(vehicle, route, self._now)

    def step(self, now: float, exact: bool) -> None:
        """`exact` says that only one step has passed, so that each event happened at `now`."""
        fleet, buses = self._fleet, self.buses
        self._now, self._counted = now, False
        self._passengers.step(now)
        for vehicle in fleet.arrived:
            if vehicle in buses.running:
                buses.leave(vehicle, now, vehicle in fleet.ending)
            elif vehicle in self._traffic.running:
                self._traffic.leave(vehicle, now)
            if self._losses:
                self._losses.leave(vehicle)
        for vehicle in fleet.departed:
            if vehicle not in fleet.arrived:
                self.ask(vehicle, lambda new: self._enter(new, departing=exact))
        for vehicle in fleet.ending:
            if vehicle in buses.running:
                self.ask(vehicle, lambda bus: buses.move_off(bus, now))
        for vehicle in fleet.starting:
            if vehicle in buses.running:
                self.ask(vehicle, buses.halt)
            elif vehicle in self._traffic.running and vehicle in self._detector.buses:
                self.ask(vehicle, lambda bus: self._enter(bus, departing=False))
        for vehicle in self._passengers.watched if self._passengers.exist else ():
            self.ask(vehicle, lambda bus: self._passengers.watch(bus, now))
        if self._losses:
            self._losses.step(now)

    def ask(self, vehicle: str, question: Callable[[str], None]) -> None:
        """Asks about a vehicle that the user's code may have removed."""
        try:
            question(vehicle)
        except Exception:
            if not was_removed(self._sumo, vehicle):
                raise
            if vehicle in self.buses.running:
                self.buses.remove(vehicle)

    def may_be_empty(self) -> bool:
        """Whether no bus or car is under way."""
        return not (self.buses.running or self._traffic.running)

    def take_stock(self) -> None:
        """Counts who still waits. The count holds until the next step."""
        if self._counted:
            return
        present = set(self._sumo.vehicle.getLoadedIDList())
        for bus in self.buses.running.keys() - present:
            self.buses.remove(bus)
        for car in self._traffic.running.keys() - present:
            del self._traffic.running[car]
        self._passengers.count_waiting(self.buses.trips(), self._now + self._step)
        self._traffic.count_waiting()
        self._counted = True

    def add_to(self, result: RunResult, occupancy: float, losses: Mapping[str, float] | None) -> None:
        """Asks SUMO nothing. `losses` are those of the tripinfo output, if there is one."""
        result.trips = self.buses.trips()
        result.rides = self._passengers.rides(result.trips, self._counted)
        counts = result.counts
        vars(counts).update(
            self._traffic.delays(result.trips, self._losses.losses if self._losses else losses or {})
        )
        counts.car_person_seconds = occupancy * self._traffic.seconds(result.end, self._counted)
        counts.entry_wait, counts.waiting_counted = self._passengers.entry_wait, self._counted
        if self._passengers.exist and not self._counted and self._losses:
            result.notes.append(NOT_COUNTED)
