"""Where the scenario's busStops lie, and which junctions its edges join."""

from collections.abc import Iterable

from sumo_busberth.cosim.observe.roads import Network, Platform
from sumo_busberth.cosim.sumo import Sumo


class Places:
    """Keeps what it has learned, so that a result can be worked out after SUMO has closed."""

    def __init__(self, sumo: Sumo, network: Network, chosen: Iterable[str]) -> None:
        self._sumo = sumo
        self.known, self.chosen = frozenset(sumo.busstop.getIDList()), frozenset(chosen)
        self.platforms: dict[str, list[Platform]] = {}
        """By edge, in driving order."""
        for platform in sorted(map(network.platform, sorted(self.known)), key=lambda stop: stop.end):
            self.platforms.setdefault(platform.edge, []).append(platform)
        self.edges = {stop.id: edge for edge, stops in self.platforms.items() for stop in stops}
        """By busStop."""
        self.chosen_edges = {self.edges[stop] for stop in self.chosen}
        self.junctions: dict[str, tuple[str, str]] = {}
        """From and to, for each edge of a route that was read."""
        self.names = {stop: sumo.busstop.getName(stop) or stop for stop in self.known}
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

    def stop_of(self, person: str, edge: str) -> str:
        """The busStop nearest to a person on that edge, if it has any."""
        stops = self.platforms.get(edge, [])
        if len(stops) < 2:
            return stops[0].id if stops else ""
        position = self._sumo.person.getLanePosition(person)
        return min(stops, key=lambda stop: max(stop.start - position, position - stop.end)).id
