"""When each bus of each line will leave its coming stops."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sumo_busberth.control.line.demand import Demand
from sumo_busberth.control.line.entries import Entries

HORIZON = 30
"""Stops ahead for which a bus is forecast."""
UNKNOWN_LEG = 60.0
"""Seconds from one stop to the next, until a bus has driven that way."""
SMOOTHING = 0.15
"""The least weight of the newest running time in their mean."""
NEXT_HOLD = 0.5
"""The share of the usual hold at the first stop that a bus yet to enter is expected to get. With all of it,
each bus would wait for the hold of the next, and the whole line would run late for nothing."""
LOST = 900.0
"""Seconds past its forecast after which a bus is taken to be out of service."""


@dataclass(eq=False, slots=True)
class Trip:
    """A bus on its line, or the next one that is expected to enter."""

    line: str
    stops: Sequence[str] = ()
    """Those that it has yet to leave, in order."""
    after: dict[str, float] = field(default_factory=dict)
    """By stop: the seconds from leaving the first of `stops` until it leaves that one."""
    ready: float = math.inf
    due: float = math.inf
    """When it leaves the first of `stops`: if it is not held, and as planned."""
    free_from: float | None = None
    """`ready` at the time when a hold on the approach began. The longest hold counts from then."""
    last: tuple[str | None, float] = (None, 0.0)
    """The stop that it left last, and when; or None, and when it entered."""
    made: int = 0
    """The stops that it has left."""


class Neighbours(NamedTuple):
    """When the buses before and after one leave a stop, on the clock of that bus's next departure."""

    stop: str
    leader: float | None
    follower: float | None


@dataclass(slots=True)
class _Route:
    """The buses of a line that share their first and last stop."""

    entries: Entries
    next: Trip


class Forecast:
    """Learns from buses that have entered and stops that are over, and from nothing else."""

    def __init__(self, headways: Mapping[str, float]) -> None:
        """`headways` holds those that the user has stated, by line."""
        self.demand = Demand()
        self._stated = headways
        self._trips: dict[str, dict[str, Trip]] = defaultdict(dict)
        self._routes: dict[str, dict[tuple[str, str], _Route]] = defaultdict(dict)
        self._legs: dict[tuple[str | None, str], tuple[float, int]] = {}

    def approach(self, bus: str, line: str, stops: Sequence[str], now: float) -> Trip:
        """The bus has come near the first of `stops`."""
        trips = self._trips[line]
        if (trip := trips.get(bus)) is None:
            for lost in [name for name, other in trips.items() if other.due < now - LOST]:
                del trips[lost]
            trip = trips[bus] = Trip(line, last=(None, now))
            route = self._routes[line].setdefault(
                (stops[0], stops[-1]), _Route(Entries(self._stated.get(line)), Trip(line))
            )
            route.entries.add(now)
            self._lay_out(route.next, stops)
        if trip.stops != stops:
            self._lay_out(trip, stops)
        return trip

    def leave(self, bus: str, trip: Trip, time: float, boarded: int, service: float) -> None:
        """The bus has left the first of its stops."""
        stop, (before, since) = trip.stops[0], trip.last
        self.demand.add(trip.line, stop, time, boarded, service)
        mean, count = self._legs.get((before, stop), (0.0, 0))
        if before is None:
            since += (1 - NEXT_HOLD) * max(0.0, time - (trip.free_from or trip.ready))
        self._legs[before, stop] = mean + (time - since - mean) * max(SMOOTHING, 1 / (count + 1)), count + 1
        trip.last, trip.made, trip.free_from = (stop, time), trip.made + 1, None
        self._lay_out(trip, trip.stops[1:])
        if not trip.stops:
            self._trips[trip.line].pop(bus, None)

    def _leg(self, before: str | None, stop: str) -> float:
        return self._legs.get((before, stop), (UNKNOWN_LEG, 0))[0]

    def _lay_out(self, trip: Trip, stops: Sequence[str]) -> None:
        """On a loop, the forecast goes once round."""
        trip.stops, trip.after = stops, {}
        seconds, before = 0.0, None
        for stop in stops[:HORIZON]:
            if stop in trip.after:
                break
            seconds += self._leg(before, stop) if before else 0.0
            trip.after[stop], before = seconds, stop
        if stops:
            trip.ready = trip.due = trip.last[1] + self._leg(trip.last[0], stops[0])

    def headway(self, line: str, stop: str, now: float) -> float | None:
        """The usual one of a line at a stop, if it is known."""
        routes = (route for route in self._routes[line].values() if stop in route.next.stops)
        frequency = sum(
            1 / r.entries.headway for r in routes if r.entries.headway and not r.entries.paused(now)
        )
        seen = self.demand.at.get((line, stop))
        return self._stated.get(line) or (1 / frequency if frequency else seen.headway if seen else None)

    def neighbours(self, trip: Trip, now: float) -> Iterator[Neighbours]:
        """For each coming stop of a trip. The buses are ranked as they would leave if none were held."""
        others = [
            (other.after, max(other.ready, now), max(other.due, now))
            for other in self._trips[trip.line].values()
            if other is not trip and other.due > now - LOST
        ]
        for route in self._routes[trip.line].values():
            if (entry := route.entries.next(now)) is not None:
                due = entry + self._leg(None, route.next.stops[0])
                others.append((route.next.after, math.inf, due))
        seen, line = self.demand.at, trip.line
        for stop, seconds in trip.after.items():
            last = seen.get((line, stop))
            leader, follower, own = last.left if last else -math.inf, math.inf, trip.ready + seconds
            for after, ready, due in others:
                if (offset := after.get(stop)) is None:
                    continue
                leaves = due + offset
                if ready + offset < own:
                    leader = leaves if leaves > leader else leader
                elif leaves < follower:
                    follower = leaves
            yield Neighbours(
                stop,
                leader - seconds if leader > -math.inf else None,
                follower - seconds if follower < math.inf else None,
            )
