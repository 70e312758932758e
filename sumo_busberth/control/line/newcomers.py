"""The buses that have yet to enter, of which nothing is read. They are expected from those that have."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

from sumo_busberth.control.line.outlook import LineStop
from sumo_busberth.predict.entries import Entries
from sumo_busberth.service.progress import BusInService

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

    def expected(self, now: float, line_stop: Callable[[str, str], LineStop]) -> Iterator[BusInService]:
        """One for each route, unless a bus of the fleet is back in time to run that trip itself."""
        for line, routes in self._routes.items():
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
                    for other in line_stop(line, origin).departures
                ):
                    continue
                if route.expected is None or abs(route.expected.entered - entry) > PRECISION * headway:
                    calls = [c if c.until is None else c._replace(until=c.until + shift) for c in last.calls]
                    route.expected = replace(
                        last, id="", calls=calls, entered=entry, left=entry, load=0, next=0, arrived=None
                    )
                yield route.expected
