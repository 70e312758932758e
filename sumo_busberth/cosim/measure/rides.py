"""Completes the rides once the trips are known."""

import math
from bisect import bisect_right
from collections.abc import Collection, Iterable, Mapping

from sumo_busberth.cosim.measure.left_behind import Departures, RideRequest
from sumo_busberth.results.averages import grouped
from sumo_busberth.results.records import RunResult
from sumo_busberth.results.travel import BusTrip, Ride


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
    departures, trips = Departures(result.buses, edges), grouped(result.trips, lambda trip: trip.bus)
    starts = {bus: _starts(own) for bus, own in trips.items()}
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
