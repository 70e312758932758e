"""What it costs passengers to delay one bus, on board and at the stops ahead."""

from typing import NamedTuple

from sumo_busberth.control.line.forecast import Forecast, Trip

KNOCK_ON = 1.5
"""The whole cost of uneven headways over that on their own line: bunches also fill the stops for others."""
RIDE = 3.0
"""Stops for which a passenger is taken to stay aboard."""
MOST_GROWTH = 3.0
"""An error in a headway is taken to grow no more than this, since a later hold would mend it."""


class DelayCost(NamedTuple):
    """The persons who lose a second, for each second by which the bus leaves its stop later."""

    slope: float
    """Persons a second, by which that grows with the time of leaving."""
    even: float
    """The time of leaving that is best for those who wait: midway between its leader and its follower."""

    def at(self, time: float, load: float) -> float:
        """Negative while a later departure saves those who wait more than it costs the `load` on board."""
        return load + self.slope * (time - self.even)

    def between(self, start: float, end: float, load: float) -> float:
        """The person-seconds lost by leaving at `end` and not at `start`."""
        return (end - start) * self.at((start + end) / 2, load)

    def target(self, load: float) -> float:
        """The best time to leave, for all."""
        return self.even - load / self.slope if self.slope else float("-inf")


NO_WAITING = DelayCost(0.0, 0.0)


def delay_cost(forecast: Forecast, trip: Trip, now: float) -> DelayCost:
    """At each stop the wait is rate * (forward headway² + backward headway²) / 2; this is its derivative.

    A bus behind a long gap also stands longer, with more on board, and so falls farther behind.
    """
    demand, growth = forecast.demand, 1.0
    share, seconds, total, moment = demand.share, demand.seconds_each, 0.0, 0.0
    for stop, leader, follower in forecast.neighbours(trip, now):
        rate = share * demand.rate(trip.line, stop)
        if leader is not None and follower is not None:
            weight = KNOCK_ON * growth * rate * (1 + 2 * RIDE * seconds * rate)
            total, moment = total + weight, moment + weight * (leader + follower) / 2
        growth = min(MOST_GROWTH, growth * (1 + seconds * rate))
    return DelayCost(2 * total, moment / total) if total else NO_WAITING
