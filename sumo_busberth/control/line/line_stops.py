"""What is usual for each line at each stop, and when its next bus will enter. It is learned from the run."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

from sumo_busberth.control.line.outlook import LineStop
from sumo_busberth.control.settings import Settings
from sumo_busberth.predict.demand import Demand
from sumo_busberth.predict.dwell_history import LineDwells
from sumo_busberth.predict.running import Entries, LateStarts
from sumo_busberth.service.lines import Pattern, same_direction
from sumo_busberth.service.progress import BusInService, CallMade
from sumo_busberth.service.trips import Trip

PRECISION = 0.1
"""The share of a headway by which the expected entry of a bus must move, for its forecast to be renewed."""


@dataclass(slots=True)
class _Route:
    """The buses that enter on one line, with one first and one last stop of their first trip."""

    entries: Entries
    last: BusInService
    expected: BusInService | None = None


class Newcomers:
    """The next bus of a route is taken to be like the last one, a headway later."""

    def __init__(self, headways: Mapping[str, float]) -> None:
        """`headways` holds those that the user has stated, by line."""
        self._stated = headways
        self._routes: dict[str, dict[tuple[str, str], _Route]] = {}

    def add(self, bus: BusInService) -> None:
        trip = bus.trips[0]
        routes = self._routes.setdefault(trip.line, {})
        route = routes.setdefault(
            (trip.origin, trip.destination), _Route(Entries(self._stated.get(trip.line)), bus)
        )
        route.entries.add(bus.entered)
        route.last, route.expected = bus, None

    def headway(self, line: str) -> float | None:
        """Between the entries of the line's most frequent route."""
        routes = self._routes.get(line, {}).values()
        return min((route.entries.headway for route in routes if route.entries.headway), default=None)

    def through_headway(self, line: str, stop: str, now: float) -> float | None:
        """At a stop, from the entries of the buses that make a single trip. A fleet's say nothing."""
        frequency = sum(
            1 / route.entries.headway
            for route in self._routes.get(line, {}).values()
            if route.entries.headway
            and not route.entries.paused(now)
            and route.last.trips[0] is route.last.trips[-1]
            and any(call.stop == stop for call in route.last.calls)
        )
        return 1 / frequency if frequency else None

    def expected(self, now: float, line_stop: Callable[[Trip, str], LineStop]) -> Iterator[BusInService]:
        """One for each route, unless a bus of the fleet is back in time to run that trip itself."""
        for routes in self._routes.values():
            for (origin, destination), route in routes.items():
                if (entry := route.entries.next(now)) is None or (headway := route.entries.headway) is None:
                    continue
                last, shift = route.last, entry - route.last.entered
                start = max(entry, (last.calls[0].until or last.entered) + shift)
                if any(
                    other.number == other.trip.first > 0
                    and (other.trip.departure or other.usual) < start + headway / 2
                    and other.trip.destination == destination
                    and other.bus.id
                    for other in line_stop(last.trips[0], origin).departures
                ):
                    continue
                if route.expected is None or abs(route.expected.entered - entry) > PRECISION * headway:
                    calls = [c if c.until is None else c._replace(until=c.until + shift) for c in last.calls]
                    route.expected = replace(
                        last, id="", calls=calls, entered=entry, left=entry, load=0, next=0, arrived=None
                    )
                yield route.expected


LIFETIME, FIRST_LIFETIME = 120.0, 10.0
"""Seconds after which what is usual at a stop is worked out again, even if no bus has called there. The
shorter time applies until the line's headway is known."""


class LineStops:
    def __init__(self, settings: Settings, newcomers: Newcomers) -> None:
        self._settings, self._newcomers = settings, newcomers
        self._demand, self.dwells = Demand(), LineDwells()
        self._late_starts: dict[str, LateStarts] = defaultdict(LateStarts)
        self._at_platform: dict[str, list[LineStop]] = defaultdict(list)
        self._ways: dict[tuple[str, str], list[tuple[Pattern, LineStop]]] = defaultdict(list)
        self._known: dict[tuple[str, str, Pattern], LineStop] = {}

    def of(self, trip: Trip, stop: str) -> LineStop:
        """A stop that a line serves both ways, such as one where some trips turn, is two stops to it."""
        key = trip.line, stop, trip.pattern
        if key not in self._known:
            ways = self._ways[trip.line, stop]
            at = next((at for pattern, at in ways if same_direction(pattern, key[2])), None)
            if at is None:
                platform = f"{stop} {len(ways)}" if ways else stop
                others = self._at_platform[platform]
                at = LineStop(trip.line, stop, platform, self._late_starts[trip.line], other_lines=[*others])
                for other in others:
                    other.other_lines.append(at)
                others.append(at)
                ways.append((key[2], at))
            self._known[key] = at
        return self._known[key]

    def learn(self, call: CallMade, is_rest: bool, red_wait: float) -> None:
        """`red_wait` is what the bus lost, or would have lost, at the signal beyond the stop."""
        bus, number = call.bus, call.number
        at = self.of(bus.trips[number], bus.calls[number].stop)
        if not is_rest:
            self.dwells.add(at.stop, call.boarded + call.alighted, call.service, red_wait)
        until = bus.calls[number].until
        if until is not None and bus.starts_trip(number) and call.arrived + call.service <= until:
            at.late_starts.add(max(0.0, call.left - call.held - until))
        if not bus.ends_service(number):
            full = 0 < bus.capacity <= call.load
            alone = at.left < call.arrived and not any(other.is_at_stop for other in at.departures)
            seen = self._demand.add(
                at.line, at.platform, call.left, call.boarded, call.alighted, call.load, full, alone
            )
            at.left, at.served_until = seen.left, seen.served_until
        at.expires = -math.inf

    def planned_headway(self, at: LineStop, now: float) -> float | None:
        """For rules that hold towards it. Their holds stretch the headways at a stop, but not the entries."""
        line = self._settings.lines.get(at.line)
        stated = line.headway if line else None
        return stated or self._newcomers.through_headway(at.line, at.stop, now) or at.headway or None

    def update(self, at: LineStop, now: float) -> None:
        usual = self._demand.usual(at.line, at.platform)
        at.rate, headway, at.alighting, at.mostly_full = usual
        at.own_line, at.any_line = self._demand.shares(at.platform)
        line = self._settings.lines.get(at.line)
        for stated in (self._settings.stops.get(at.stop), line):
            if stated and stated.passengers is not None:
                at.stated_load = stated.passengers
            if stated and stated.boardings is not None:
                at.rate = stated.boardings / 3600
                if not usual.rate:
                    at.own_line, at.any_line = 1.0, 0.0
        at.headway = (line and line.headway) or headway or self._newcomers.headway(at.line) or 0.0
        at.expires = now + (LIFETIME if at.headway else FIRST_LIFETIME)
        at.fixed_stay = self.dwells.fixed(at.stop)
        at.other_buses = sum([1 / other.headway for other in at.other_lines if other.headway])
