"""Completes the rides once the trips are known, and finds the passengers who were left behind."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

from sumo_busberth.cosim.observe.waits import RideRequest
from sumo_busberth.results.averages import grouped
from sumo_busberth.results.records import RunResult
from sumo_busberth.results.travel import BusRecord, BusTrip, Ride, StopTime


class PastDepartures:
    """The finished calls at each stop, in the order in which they began."""

    def __init__(self, buses: Iterable[BusRecord], edges: Mapping[str, str]) -> None:
        """`edges` gives the edge of each stop."""
        self._edges = edges
        self._calls: defaultdict[str, list[tuple[StopTime, BusRecord]]] = defaultdict(list)
        for bus in buses:
            for call in bus.calls:
                if call.ended is not None:
                    self._calls[call.stop].append((call, bus))
        for calls in self._calls.values():
            calls.sort(key=lambda pair: pair[0].started)
        self._starts = {stop: [call.started for call, _ in calls] for stop, calls in self._calls.items()}

    def left(self, ride: Ride, request: RideRequest) -> bool:
        """Whether a bus that showed one of the person's lines, bound for their goal, came and went."""
        starts, lines = self._starts.get(ride.stop, ()), request.lines.split()
        until = min(request.bus_came, math.inf if ride.ended is None else ride.ended)
        for call, bus in self._calls[ride.stop][bisect_left(starts, ride.since) : bisect_left(starts, until)]:
            suits = call.line in lines or bus.id in lines or "ANY" in lines
            if suits and (call.ended or 0.0) <= until and self._stops_at(bus, call, ride, request.to_stop):
                return True
        return False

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
) -> list[Ride]:
    """Gives each ride its trip and line, and says whether the person was left behind."""
    departures, trips = PastDepartures(result.buses, edges), grouped(result.trips, lambda trip: trip.bus)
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
