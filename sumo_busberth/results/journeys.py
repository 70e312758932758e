"""The figures of passengers' journeys and of whole bus trips."""

from collections.abc import Sequence

from sumo_busberth.results.averages import Figures, mean, ratio
from sumo_busberth.results.records import RunResult
from sumo_busberth.results.travel import BusTrip, Ride


def _completed(rides: Sequence[Ride]) -> list[tuple[float, float]]:
    """The wait and the time in the bus of each ride that is over."""
    return [
        (ride.boarded - ride.since, ride.ended - ride.boarded)
        for ride in rides
        if ride.boarded is not None and ride.ended is not None
    ]


def waiting_figures(rides: Sequence[Ride], counted: bool) -> Figures:
    """`counted` says that `rides` holds those who were still waiting at the end."""
    return {
        "wait_time": mean([wait for wait, _ in _completed(rides)]),
        "left_behind": sum(ride.left_behind for ride in rides),
        "still_waiting": sum(ride.boarded is None for ride in rides) if counted else None,
    }


def trip_time(trips: Sequence[BusTrip]) -> float | None:
    return mean([trip.arrived - trip.due for trip in trips if trip.arrived is not None])


def journey_figures(result: RunResult) -> Figures:
    """Of the buses that call at a chosen stop, and their passengers. Without persons, only the trip time."""
    trips = [trip for trip in result.trips if trip.measured]
    rides = [ride for ride in result.rides if ride.measured]
    figures: Figures = {"trip_time": trip_time(trips)}
    if not rides:
        return figures
    done = _completed(rides)
    seconds = sum(map(sum, done))
    loads = [(trip.unnamed, trip.arrived - trip.due) for trip in trips if trip.arrived is not None]
    if unnamed := sum(load for load, _ in loads):
        theirs = sum(load * time for load, time in loads)
        figures["journey_time_all"] = (seconds + theirs) / (len(done) + unnamed)
    return {
        **figures,
        **waiting_figures(rides, result.counts.waiting_counted),
        "rides": len(done),
        "journey_time": ratio(seconds, len(done)),
        "ride_time": mean([riding for _, riding in done]),
        "under_way": sum(ride.boarded is not None and ride.ended is None for ride in rides),
    }


def person_hours(result: RunResult) -> float | None:
    """Of all bus passengers and all cars' occupants. An unfinished journey counts until the run's end."""
    end, counts = result.end, result.counts
    seconds = sum((end if ride.ended is None else ride.ended) - ride.since for ride in result.rides)
    for trip in result.trips:
        if not trip.removed:
            seconds += trip.unnamed * ((end if trip.arrived is None else trip.arrived) - trip.due)
    return (seconds + counts.entry_wait + counts.car_person_seconds) / 3600 or None
