"""Follows every bus from its entry to its exit, by SUMO's events and its own record of stops."""

from collections import Counter
from dataclasses import replace

from sumo_busberth.cosim.measure.free_run import FreeRuns
from sumo_busberth.cosim.measure.passengers import Passengers
from sumo_busberth.cosim.measure.places import Places
from sumo_busberth.cosim.observe.buses.stop_record import (
    StopRecord,
    coming_stops,
    last_stop,
    next_stop,
    unwanted,
)
from sumo_busberth.cosim.sumo import Sumo
from sumo_busberth.results.travel import BusTrip, StopTime


class BusTrips:
    """It does not use the observer's calls, so that it can serve as a check on them."""

    def __init__(self, sumo: Sumo, places: Places, passengers: Passengers, free_runs: FreeRuns) -> None:
        self._ask, self._places, self._passengers, self._free_runs = (
            sumo.vehicle,
            places,
            passengers,
            free_runs,
        )
        self._trips: list[BusTrip] = []
        self.running: dict[str, BusTrip] = {}
        self._driving_through: set[str] = set()

    def enter(self, bus: str, route: tuple[str, ...], now: float, departing: bool) -> None:
        """Without `departing`, the bus was under way before it was known as one."""
        ask, places = self._ask, self._places
        if bus in self.running:  # it was removed, and its id is used again
            self.remove(bus)
        stops = [stop for stop in coming_stops(ask, bus) if not stop.waypoint]
        planned = tuple(stop.place for stop in stops if stop.place in places.known)
        departed, aboard = ask.getDeparture(bus), ask.getPersonIDList(bus)
        due, unnamed = departed - ask.getDepartDelay(bus), ask.getPersonNumber(bus) - len(aboard)
        line = ask.getLine(bus)
        measured = not places.chosen.isdisjoint(planned)
        trip = self.running[bus] = BusTrip(bus, line, route, planned, due, departed, unnamed, measured)
        self._trips.append(trip)
        self._passengers.enter(trip, aboard, departing)
        self._free_runs.set_out(bus, due if departing else now)
        if not departing:
            self.halt(bus)

    def _record(self, trip: BusTrip, stop: StopRecord) -> None:
        if stop.started is None or stop.waypoint or stop.place not in self._places.known:
            return
        if trip.calls and trip.calls[-1][:2] == (stop.place, stop.started):
            trip.calls.pop()
        trip.calls.append(StopTime(stop.place, stop.started, stop.ended))
        trip.measured |= stop.place in self._places.chosen

    def halt(self, bus: str) -> None:
        """The bus has begun a stop of any kind."""
        stop = next_stop(self._ask, bus)
        if stop and unwanted(self._ask, bus, stop, over=False):
            self._driving_through.add(bus)
        elif stop and stop.started is not None and not stop.waypoint:
            self._record(self.running[bus], stop)
            self._passengers.halt(bus)
            self._free_runs.halt(bus)

    def move_off(self, bus: str, now: float) -> None:
        """The bus has ended a stop of any kind."""
        trip, stop = self.running[bus], last_stop(self._ask, bus)
        if bus in self._driving_through or (stop and unwanted(self._ask, bus, stop, over=True)):
            self._driving_through.discard(bus)
        elif stop and stop.started is not None and stop.ended is not None:
            self._record(trip, stop)
            place = stop.place if stop.place in self._places.known else ""
            self._passengers.move_off(trip, place, stop.started, stop.ended)
            self._free_runs.move_off(bus, stop.ended, now)

    def leave(self, bus: str, now: float, from_stop: bool) -> None:
        """`from_stop` says that its trip ended in the same step as a stop."""
        trip = self._close(bus)
        trip.arrived = now
        if from_stop and trip.calls and trip.calls[-1].ended is None:
            trip.calls[-1] = trip.calls[-1]._replace(ended=now)
        self._passengers.leave(bus, now)

    def remove(self, bus: str) -> None:
        self._close(bus).removed = True
        self._passengers.leave(bus, None)

    def _close(self, bus: str) -> BusTrip:
        self._free_runs.forget(bus)
        self._driving_through.discard(bus)
        return self.running.pop(bus)

    def trips(self) -> list[BusTrip]:
        """Copies, each with a name for its line."""
        names = _line_names({trip.planned for trip in self._trips if not trip.line})
        return [replace(t, line=t.line or names[t.planned], calls=list(t.calls)) for t in self._trips]


def _line_names(patterns: set[tuple[str, ...]]) -> dict[tuple[str, ...], str]:
    """Names each sequence of stops by its first and last, with a number if an earlier one has those too."""
    names, used = {}, Counter[str]()
    for stops in sorted(patterns):
        ends = " to ".join(dict.fromkeys((*stops[:1], *stops[-1:])))
        used[ends] += 1
        names[stops] = ends if used[ends] == 1 else f"{ends} ({used[ends]})"
    return names
