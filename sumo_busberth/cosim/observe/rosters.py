"""Follows every bus along its roster, at chosen stops and at the others."""

from collections.abc import Container
from dataclasses import replace

from sumo_busberth.control.settings import Settings
from sumo_busberth.cosim.observe.calls import Fleet
from sumo_busberth.cosim.observe.observer import Observer
from sumo_busberth.cosim.observe.stop_record import last_stop, next_stop, planned_stops
from sumo_busberth.service.lines import line_names, line_pattern
from sumo_busberth.service.progress import BusInService, CallMade, ServiceState
from sumo_busberth.service.roster import block_of, trips_by_call
from sumo_busberth.service.trips import PlannedStop


class Rosters:
    """It reads a roster once, and again when a bus's next stop is not the one that the roster has."""

    def __init__(self, observer: Observer, settings: Settings) -> None:
        self._ask = observer.scene.sumo.vehicle
        self._fleet: Fleet = observer.fleet
        self._detector = observer.detector
        self._chosen: Container[str] = observer.areas
        self._hold_stops = observer.areas.keys() & (settings.holding.stops or observer.areas)
        self._termini = settings.service.termini
        self._stated = {name: line.stops for name, line in settings.lines.items() if line.stops}
        self.buses: dict[str, BusInService] = {}
        self._aboard: dict[str, frozenset[str]] = {}
        self._made: list[CallMade] = []
        self._changed = False
        for bus in observer.detector.running_buses():
            self._enter(bus, observer.now)

    def state(self) -> ServiceState:
        """With what has happened since this was last asked."""
        state = ServiceState(self.buses, self._made, self._changed, self._hold_stops)
        self._made, self._changed = [], False
        return state

    def observe(self, now: float) -> None:
        """Call after every step."""
        fleet, buses = self._fleet, self.buses
        for name in fleet.arrived + fleet.removed:
            if name in buses:
                self._drop(name)
        for name in fleet.departed:
            if name in self._detector.buses and name not in fleet.arrived:
                self._enter(name, now)
        for name in fleet.ending:
            if bus := buses.get(name):
                self._move_off(bus, now)
        for name in fleet.starting:
            if (bus := buses.get(name)) and (stop := next_stop(self._ask, name)):
                bus.arrived = stop.started if stop.place == bus.calls[bus.next].stop else None
        for call in fleet.opened:
            bus = buses.get(name := call.state.id)
            if bus is None:  # it was given its stops on the way
                self._enter(name, now)
            elif bus.calls[bus.next].stop != call.platform.id:
                self._read_again(bus)

    def _enter(self, name: str, now: float) -> None:
        ask = self._ask
        calls = planned_stops(ask, name)
        if any(call.stop in self._chosen for call in calls):
            bus = BusInService(name, (), (), ask.getPersonCapacity(name), now, now, ask.getPersonNumber(name))
            self.buses[name], self._aboard[name] = bus, frozenset(ask.getPersonIDList(name))
            self._set_roster(bus, calls, ask.getLine(name))

    def _set_roster(self, bus: BusInService, calls: list[PlannedStop], line: str) -> None:
        """A bus without a line belongs to a stated line with its stops, or else is named after those."""
        stops = tuple(call.stop for call in calls)
        if not line:
            line = next((name for name, own in self._stated.items() if own[-len(stops) :] == stops), "")
        stated = self._stated.get(line, ())
        if stated.count(stops[-1]) == 1 and len(set(stops)) == len(stops) and stops[0] in stated:
            calls = [*calls, *map(PlannedStop, stated[stated.index(stops[-1]) + 1 :])]
        block = block_of(bus.id, line, calls, bus.capacity, self._termini)
        if not all(trip.line for trip in block.trips):
            patterns = [line_pattern(block, trip) for trip in block.trips]
            names = line_names(patterns)
            named = (replace(t, line=t.line or names[p]) for t, p in zip(block.trips, patterns, strict=True))
            block = replace(block, trips=tuple(named))
        bus.calls, bus.trips = calls, trips_by_call(block)
        self._changed = True

    def _read_again(self, bus: BusInService) -> None:
        if coming := planned_stops(self._ask, bus.id):
            line = bus.trips[0].line if self._ask.getLine(bus.id) else ""
            self._set_roster(bus, [*bus.calls[: bus.next], *coming], line)
        else:
            self._drop(bus.id)

    def _drop(self, name: str) -> None:
        del self.buses[name], self._aboard[name]
        self._changed = True

    def _move_off(self, bus: BusInService, now: float) -> None:
        ask, name = self._ask, bus.id
        stop, aboard = last_stop(ask, name), frozenset(ask.getPersonIDList(name))
        if stop is None or stop.started is None or not stop.place or stop.waypoint:
            return
        before, self._aboard[name] = self._aboard[name], aboard
        left, bus.load = now if stop.ended is None else stop.ended, ask.getPersonNumber(name)
        if as_planned := stop.place == bus.calls[bus.next].stop:
            service = self._service(name, left, stop.started, stop.until)
            counts = len(aboard - before), len(before - aboard), bus.load
            self._made.append(CallMade(bus, bus.next, bus.left, stop.started, left, service, *counts))
            bus.next += 1
        bus.left, bus.arrived = left, None
        if bus.next == len(bus.calls) or not as_planned:
            self._read_again(bus)

    def _service(self, bus: str, left: float, started: float, until: float | None) -> float | None:
        for call in (*self._fleet.calls, *self._fleet.closed):
            if call.state.id == bus and call.service and call.service.ended == left:
                return call.service.needed
        return left - started if until is None or left > until + 1 else None
