"""Where the scenario's busStops lie, and which junctions its edges join."""

from collections.abc import Iterable
from functools import cached_property

from sumo_busberth.cosim.observe.network.roads import Network, Platform
from sumo_busberth.cosim.sumo import Sumo


class Places:
    """Keeps what it has learned, so that a result can be worked out after SUMO has closed."""

    def __init__(self, sumo: Sumo, network: Network, chosen: Iterable[str]) -> None:
        self._sumo, self._network = sumo, network
        self.known, self.chosen = frozenset(sumo.busstop.getIDList()), frozenset(chosen)
        self.chosen_edges = {network.platform(stop).edge for stop in self.chosen}
        self.junctions: dict[str, tuple[str, str]] = {}
        """From and to, for each edge of a route that was read."""
        self._routes: dict[tuple[str, ...], tuple[str, ...]] = {}

    def route_of(self, vehicle: str) -> tuple[str, ...]:
        """Vehicles with the same route share one tuple."""
        route, edges = tuple(self._sumo.vehicle.getRoute(vehicle)), self._sumo.edge
        if route not in self._routes:
            self._routes[route] = route
            for edge in route:
                if edge not in self.junctions:
                    self.junctions[edge] = edges.getFromJunction(edge), edges.getToJunction(edge)
        return self._routes[route]

    def name(self, stop: str) -> str:
        return self._sumo.busstop.getName(stop) or stop

    @cached_property
    def platforms(self) -> dict[str, list[Platform]]:
        """By edge, in driving order."""
        found: dict[str, list[Platform]] = {}
        for platform in sorted(map(self._network.platform, sorted(self.known)), key=lambda stop: stop.end):
            found.setdefault(platform.edge, []).append(platform)
        return found

    def stop_at(self, edge: str, position: float) -> str:
        """The nearest busStop on the edge, if it has any."""
        stops = self.platforms.get(edge)
        return min(stops, key=lambda s: max(s.start - position, position - s.end)).id if stops else ""
