"""Keeps the forecast in step with the buses that the snapshots show."""

import math
from dataclasses import dataclass

from sumo_busberth.control.line.cost import NO_WAITING, DelayCost
from sumo_busberth.control.line.forecast import Forecast, Trip
from sumo_busberth.control.settings import Settings
from sumo_busberth.control.snapshot import BusState, Snapshot


@dataclass(slots=True)
class Tracked:
    """A bus on its way through one stop."""

    trip: Trip
    cost: DelayCost = NO_WAITING
    reviewed: float = -math.inf
    """When `cost` was worked out."""


def can_be_held(bus: BusState) -> bool:
    """For a bus with a timetable, that stays the rule."""
    return bus.connected and bus.scheduled is None and bus.hold is None and bool(bus.onward)


class Tracker:
    """Tells the forecast which buses come near a stop, and which have left one."""

    def __init__(self, settings: Settings) -> None:
        lines = settings.lines
        self.forecast = Forecast({name: own.headway for name, own in lines.items() if own.headway})
        self.buses: dict[BusState, Tracked] = {}
        """Those whose service is not over."""
        self._stated = {name: own.stops for name, own in lines.items() if own.stops}

    def update(self, snapshot: Snapshot) -> None:
        known, near = self.buses, {}
        for bus, own in known.items():
            if bus.served:
                self.forecast.leave(bus.id, own.trip, *bus.served, bus.service)
        for state in snapshot.stops:
            for bus in state.buses + state.parked:
                if not bus.served:
                    near[bus] = known.get(bus) or self._track(bus, state.id, snapshot.now)
        self.buses = near

    def _track(self, bus: BusState, stop: str, now: float) -> Tracked:
        """A bus without a line belongs to a stated one with its stops, or else with those that end alike."""
        stops, line = (stop, *bus.onward), bus.line
        if not line:
            stated = (name for name, own in self._stated.items() if own[-len(stops) :] == stops)
            line = next(stated, f" to {stops[-1]}")
        if stop in (own := self._stated.get(line, ())) and own.count(stop) == 1:
            stops = own[own.index(stop) :]
        return Tracked(self.forecast.approach(bus.id, line, stops, now))
