"""Finds the passengers who saw a bus that suited them come and go."""

from bisect import bisect_left
from collections.abc import Iterable
from typing import NamedTuple

from sumo_busberth.results.travel import BusTrip, Ride


class Wish(NamedTuple):
    """What a person waited for, and until when."""

    lines: str
    stop: str
    edge: str
    """The ride ends at the stop or, without one, on this edge."""
    until: float
    """When the bus that the person took came in."""


class Departures:
    """The finished calls at each stop, in the order in which they began."""

    def __init__(self, trips: Iterable[BusTrip]) -> None:
        self._calls: dict[str, list[tuple[float, float, BusTrip, int]]] = {}
        for trip in trips:
            for index, call in enumerate(trip.calls):
                if call.ended is not None:
                    self._calls.setdefault(call.stop, []).append((call.started, call.ended, trip, index))
        for calls in self._calls.values():
            calls.sort(key=lambda call: call[0])
        self._starts = {stop: [call[0] for call in calls] for stop, calls in self._calls.items()}

    def left(self, ride: Ride, wish: Wish) -> bool:
        """Whether a bus of the person's lines, bound for the person's goal, called during the wait."""
        starts, lines = self._starts.get(ride.stop), wish.lines.split()
        if not starts:
            return False
        during = self._calls[ride.stop][bisect_left(starts, ride.since) : bisect_left(starts, wish.until)]
        for _, ended, trip, index in during:
            suits = trip.line in lines or trip.bus in lines or "ANY" in lines
            if suits and ended <= wish.until and _goes_to(trip, index, wish):
                return True
        return False


def _goes_to(trip: BusTrip, index: int, wish: Wish) -> bool:
    if not wish.stop:
        return wish.edge in trip.route
    later = [call.stop for call in trip.calls[index + 1 :]]
    return wish.stop in later or (trip.arrived is None and wish.stop in trip.planned[len(trip.calls) :])
