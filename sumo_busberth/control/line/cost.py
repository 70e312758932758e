"""What it costs passengers to delay one bus, on board and at the stops ahead."""

from typing import NamedTuple

from sumo_busberth.control.line.forecast import Forecast, Trip

KNOCK_ON = 3.0
"""Seconds that an uneven headway costs in all, for each second of waiting: a bus behind a long gap takes on
more passengers, stands longer with more of them on board, and so falls farther behind."""


class DelayCost(NamedTuple):
    """The persons who lose a second, for each second by which the bus leaves its stop later."""

    slope: float
    """Persons a second, by which that grows with the time of leaving."""
    even: float
    """The time of leaving that is best for those who wait: midway between its leader and its follower."""

    def at(self, time: float, load: float) -> float:
        """Negative while a later departure saves those who wait more than it costs the `load` on board."""
        return load + self.slope * (time - self.even)

    def target(self, load: float) -> float:
        """The best time to leave, for all."""
        return self.even - load / self.slope if self.slope else float("-inf")


NO_WAITING = DelayCost(0.0, 0.0)


def delay_cost(forecast: Forecast, trip: Trip, now: float) -> DelayCost:
    """At each stop the wait is rate * (forward headway² + backward headway²) / 2; this is its derivative."""
    demand, weight = forecast.demand, KNOCK_ON * forecast.demand.share
    total = moment = 0.0
    for stop, leader, follower in forecast.neighbours(trip, now):
        if leader is not None and follower is not None and (seen := demand.at.get((trip.line, stop))):
            total += weight * seen.rate
            moment += weight * seen.rate * (leader + follower) / 2
    return DelayCost(2 * total, moment / total) if total else NO_WAITING
