"""Finds the passengers who saw a bus that suited them come and go."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from sumo_busberth.results.travel import Bus, Ride, StopTime


@dataclass(slots=True)
class RideRequest:
    """Which buses a person would take."""

    lines: str
    to_stop: bool
    """Whether the ride's destination is a stop. Otherwise it is an edge."""
    bus_came: float = math.inf
    """When the bus that the person took came in."""


class Departures:
    """The finished calls at each stop, in the order in which they began."""

    def __init__(self, buses: Iterable[Bus], edges: Mapping[str, str]) -> None:
        """`edges` gives the edge of each stop."""
        self._edges = edges
        self._calls: defaultdict[str, list[tuple[StopTime, Bus]]] = defaultdict(list)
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

    def _stops_at(self, bus: Bus, call: StopTime, ride: Ride, to_stop: bool) -> bool:
        """SUMO lets a person board only a bus that will stop at the ride's last stop or on its last edge."""
        later = (stop.stop for stop in bus.roster[call.number + 1 :])
        return ride.destination in (later if to_stop else map(self._edges.get, later))
