"""Follows every bus from when it is due until its exit, by SUMO's own record of its stops."""

from collections.abc import Sequence
from dataclasses import replace

from sumo_busberth.control.settings import Settings
from sumo_busberth.cosim.measure.free_run import FreeRuns
from sumo_busberth.cosim.measure.passengers import Passengers
from sumo_busberth.cosim.measure.places import Places
from sumo_busberth.cosim.observe.buses.stop_record import (
    StopRecord,
    last_stop,
    next_stop,
    own_duration,
    planned_stops,
    unwanted,
)
from sumo_busberth.cosim.observe.scene import Scene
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
