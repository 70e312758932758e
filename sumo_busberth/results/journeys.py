"""The figures of passengers' journeys, and the state of every passenger and bus at the end."""

from collections import Counter
from collections.abc import Iterable, Sequence

from sumo_busberth.results.averages import Figures, mean, ratio
from sumo_busberth.results.records import RunResult
from sumo_busberth.results.travel import Ride, RideState

PASSENGER_STATES: dict[RideState, str] = {
    "arrived": "passengers_arrived",
    "waiting": "still_waiting",
    "under way": "under_way",
    "gave up": "gave_up",
    "removed": "passengers_removed",
    "not entered": "passengers_not_entered",
}
BUS_STATES = {
    "arrived": "buses_arrived",
    "under way": "buses_under_way",
    "removed": "buses_removed",
    "not entered": "buses_not_entered",
}
"""The figure that counts each state."""


def passenger_states(rides: Iterable[Ride]) -> dict[str, RideState]:
    """By person, the state of the last ride. One who lost a ride on the way never counts as arrived."""
    states: dict[str, RideState] = {}
    for ride in rides:
        if ride.state != "arrived" or ride.person not in states:
            states[ride.person] = ride.state
    return states


def _completed(rides: Sequence[Ride]) -> list[tuple[float, float]]:
    """The wait and the time in the bus of each ride that reached its destination."""
    return [
        (ride.boarded - ride.since, ride.ended - ride.boarded)
        for ride in rides
        if ride.state == "arrived" and ride.boarded is not None and ride.ended is not None
    ]


def waiting_figures(rides: Sequence[Ride]) -> Figures:
    """Of the counted rides from one stop."""
    return {
        "wait_time": mean([wait for wait, _ in _completed(rides)]),
        "left_behind": sum(ride.left_behind for ride in rides),
        "still_waiting": sum(ride.state == "waiting" for ride in rides),
        "gave_up": sum(ride.state == "gave up" for ride in rides),
    }


def journey_figures(result: RunResult) -> Figures:
    """Of the counted passengers of the buses that call at a chosen stop. Empty without persons."""
    if not any(ride.measured for ride in result.rides):
        return {}
    rides = [ride for ride in result.rides if ride.measured and ride.counted]
    done, states = _completed(rides), Counter(passenger_states(rides).values())
    seconds = sum(map(sum, done))
    figures: Figures = {
        **waiting_figures(rides),
        "rides": len(done),
        "journey_time": ratio(seconds, len(done)),
        "ride_time": mean([riding for _, riding in done]),
        "passengers": states.total(),
        **{name: states[state] for state, name in PASSENGER_STATES.items()},
    }
    loads = [(t.unnamed, t.trip_time) for t in result.trips if t.measured and t.counted and t.trip_time]
    if unnamed := sum(load for load, _ in loads):
        theirs = sum(load * time for load, time in loads)
        figures["journey_time_all"] = (seconds + theirs) / (len(done) + unnamed)
    return figures


def bus_figures(result: RunResult) -> Figures:
    """Of the buses that call at a chosen stop, over the whole run."""
    states = Counter[str](bus.state for bus in result.buses if bus.measured)
    return {"buses": states.total(), **{name: states[state] for state, name in BUS_STATES.items()}}
