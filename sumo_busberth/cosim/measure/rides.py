"""Completes the rides once the trips are known, and finds the passengers who were left behind."""

import math
from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from operator import attrgetter
from typing import NamedTuple

from sumo_busberth.cosim.observe.bus import TrackedBus
from sumo_busberth.cosim.observe.tracker import Tracker
from sumo_busberth.cosim.observe.waits import RideRequest
from sumo_busberth.cosim.sumo import Vehicles
from sumo_busberth.results.averages import grouped
from sumo_busberth.results.records import RunResult
from sumo_busberth.results.travel import BusRecord, BusTrip, Ride, StopTime

_TIME = attrgetter("time")


class _Departure(NamedTuple):
    time: float
    call: StopTime
    bus: BusRecord
    full: bool
    permitted: str
    """If not empty, the ids of the only persons who were allowed to board."""


class PastDepartures:
    """The buses that have left each stop, or driven past it."""

    def __init__(self, ask: Vehicles, tracker: Tracker) -> None:
        self._ask, self._edges = ask, tracker.places.edges
        self._by_stop: defaultdict[str, list[_Departure]] = defaultdict(list)
        tracker.on_departure.append(self._note)
        tracker.on_pass.append(self._note)

    def _note(self, bus: TrackedBus, _: object) -> None:
        call = bus.record.calls[-1]
        full = (call.load or 0) >= bus.profile.capacity
        if full or not call.passed:  # A bus with room drives past only if nobody was waiting in time.
            permitted = self._ask.getStopParameter(bus.id, -1, "permitted")
            departure = _Departure(call.ended or 0.0, call, bus.record, full, permitted)
            insort(self._by_stop[call.stop], departure, key=_TIME)

    def left(self, ride: Ride, request: RideRequest) -> bool:
        """Whether a bus that the person could take left during their wait, and before their own bus came.

        One that had room counts only if they were there before it, since they may have just missed it.
        """
        departures, lines = self._by_stop[ride.stop], request.lines.split()
        until = min(request.bus_came, math.inf if ride.ended is None else ride.ended)
        first, last = (bisect_right(departures, time, key=_TIME) for time in (ride.since, until))
        return any(
            (full or call.started >= ride.since)
            and (call.line in lines or bus.id in lines or "ANY" in lines)
            and (not permitted or ride.person in permitted.split())
            and self._stops_at(bus, call, ride, request.to_stop)
            for _, call, bus, full, permitted in departures[first:last]
        )

    def _stops_at(self, bus: BusRecord, call: StopTime, ride: Ride, to_stop: bool) -> bool:
        """SUMO lets a person board only a bus that will stop at the ride's last stop or on its last edge."""
        later = (stop.stop for stop in bus.roster[call.number + 1 :])
        return ride.destination in (later if to_stop else map(self._edges.get, later))


def _starts(trips: list[BusTrip]) -> list[float]:
    """From when each of a bus's later trips takes on riders: its arrival at the first stop that it served."""
    return [trip.calls[0].started if trip.calls else math.inf for trip in trips[1:]]


def completed_rides(
    rides: Iterable[tuple[Ride, RideRequest | None]],
    result: RunResult,
    chosen: Collection[str],
    edges: Mapping[str, str],
    departures: PastDepartures,
) -> list[Ride]:
    """Gives each ride its trip and line, and says whether the person was left behind."""
    trips = grouped(result.trips, lambda trip: trip.bus)
    starts = {bus: _starts(of_bus) for bus, of_bus in trips.items()}
    measured = {bus.id for bus in result.buses if bus.measured}
    served = {call.stop for bus in result.buses if bus.measured for call in bus.roster}.union(chosen)
    served |= {edges[stop] for stop in served}
    removed = {(bus.id, bus.ended) for bus in result.buses if bus.state == "removed"}
    done = []
    for ride, request in rides:
        ride.measured = ride.bus in measured if ride.bus else (ride.stop or ride.destination) in served
        if ride.bus in trips:
            trip = trips[ride.bus][bisect_right(starts[ride.bus], ride.boarded or 0.0)]
            ride.trip, ride.line = trip.id, trip.line
        if (ride.bus, ride.ended) in removed:
            ride.state = "removed"
        ride.left_behind = request is not None and departures.left(ride, request)
        done.append(ride)
    return done
