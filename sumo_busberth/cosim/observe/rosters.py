"""Turns the tracker's events into what a control room sees: each bus's place in its roster of trips."""

from dataclasses import replace

from sumo_busberth.control.settings import Settings
from sumo_busberth.cosim.observe.bus import Call, Stay, TrackedBus
from sumo_busberth.cosim.observe.stop_record import StopRecord, planned_stops
from sumo_busberth.cosim.observe.tracker import Tracker
from sumo_busberth.cosim.sumo import Vehicles
from sumo_busberth.results.travel import StopTime
from sumo_busberth.service.lines import line_names, line_pattern
from sumo_busberth.service.progress import BusInService, CallMade, ServiceState
from sumo_busberth.service.roster import block_of, trips_by_call
from sumo_busberth.service.trips import PlannedStop


class Rosters:
    """A roster is read again when a bus's next stop is not the one that the roster has."""

    def __init__(self, ask: Vehicles, tracker: Tracker, settings: Settings) -> None:
        self._ask, self._tracker, self._chosen = ask, tracker, tracker.places.chosen
        self._hold_stops = self._chosen.intersection(settings.holding.stops or self._chosen)
        self._termini = settings.service.termini
        self._stated = {name: line.stops for name, line in settings.lines.items() if line.stops}
        self.buses: dict[str, BusInService] = {}
        self._made: list[CallMade] = []
        self._changed = False
        tracker.on_bus_entered.append(lambda bus: self._enter(bus, list(bus.record.roster)))
        tracker.on_bus_left.append(lambda bus: self._drop(bus.id))
        tracker.on_arrival.append(self._arrive)
        tracker.on_departure.append(self._depart)
        tracker.on_pass.append(self._pass)
        tracker.calls.on_opened.append(self._approach)

    def state(self) -> ServiceState:
        """With what has happened since this was last asked."""
        state = ServiceState(self.buses, self._made, self._changed, self._hold_stops)
        self._made, self._changed = [], False
        return state

    def _enter(self, tracked: TrackedBus, calls: list[PlannedStop]) -> None:
        if any(call.stop in self._chosen for call in calls):
            name, now = tracked.id, self._tracker.now
            bus = BusInService(
                name, (), (), tracked.profile.capacity, now, now, self._ask.getPersonNumber(name)
            )
            self.buses[name] = bus
            self._set_roster(bus, calls, tracked.line)

    def _set_roster(self, bus: BusInService, calls: list[PlannedStop], line: str) -> None:
        """A bus without a line belongs to a stated line with its stops, or else is named after those."""
        stops = tuple(call.stop for call in calls)
        if not line:
            line = next((name for name, stated in self._stated.items() if stated[-len(stops) :] == stops), "")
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
        if self.buses.pop(name, None):
            self._changed = True

    def _approach(self, call: Call) -> None:
        if (bus := self.buses.get(call.state.id)) is None:  # it was given its stops on the way
            self._enter(call.bus, planned_stops(self._ask, call.state.id))
        elif bus.calls[bus.next].stop != call.platform.id:
            self._read_again(bus)

    def _arrive(self, tracked: TrackedBus, stop: StopRecord) -> None:
        if bus := self.buses.get(tracked.id):
            bus.arrived = stop.started if stop.place == bus.calls[bus.next].stop else None

    def _pass(self, tracked: TrackedBus, call: StopTime) -> None:
        time = call.ended or call.started
        self._depart(tracked, Stay(call.stop, time, time, None, 0.0, 0.0, 0.0, 0, 0, call.load or 0), True)

    def _depart(self, tracked: TrackedBus, stay: Stay, passed: bool = False) -> None:
        if (bus := self.buses.get(tracked.id)) is None:
            return
        if as_planned := stay.stop == bus.calls[bus.next].stop:
            times, counts = (stay.started, stay.ended, stay.needed), (stay.boarded, stay.alighted, stay.load)
            closed = tracked.call.state.doors_closed if tracked.call else None
            held = 0.0 if closed is None else max(0.0, stay.ended - closed - tracked.profile.action_step)
            self._made.append(CallMade(bus, bus.next, bus.left, *times, *counts, held, passed))
            bus.next += 1
        bus.left, bus.arrived, bus.load = stay.ended, None, stay.load
        if bus.next == len(bus.calls) or not as_planned:
            self._read_again(bus)
