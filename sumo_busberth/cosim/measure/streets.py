"""What a time-space diagram of a whole line needs: the routes, the buses' places and the signals' states."""

import math

from sumo_busberth.control.road import Signal
from sumo_busberth.cosim.observe.roads import Network, Platform, point
from sumo_busberth.cosim.observe.tracker import Travellers
from sumo_busberth.cosim.sumo import Sumo
from sumo_busberth.results.travel import Bus, StopLine, Street, StreetMap

PERIOD = 2.0
"""Seconds between two points of a bus's trace."""
FEWEST_STOPS = 3
"""Chosen stops on a route, below which it is no corridor."""
GREEN = "GgsoO"


def _stops(bus: Bus) -> tuple[str, ...]:
    return tuple(dict.fromkeys(call.stop for call in bus.roster))


class Streets:
    """Kept only for runs that are drawn."""

    def __init__(self, sumo: Sumo, network: Network, travellers: Travellers) -> None:
        self._sumo, self._network, self._travellers = sumo, network, travellers
        self._streets: dict[tuple[tuple[str, ...], tuple[str, ...]], tuple[Street, dict[Signal, float]]] = {}
        self._states: dict[str, list[tuple[float, str]]] = {}
        self._traced = -math.inf
        self.map = StreetMap()

    def step(self, now: float) -> None:
        if now - self._traced > PERIOD - 1e-6:
            self._traced = now
            for bus in self._travellers.buses.running.values():
                if bus.measured:
                    self._trace(bus, now)
        for light, changes in self._states.items():
            state = self._sumo.trafficlight.getRedYellowGreenState(light)
            if not changes or changes[-1][1] != state:
                changes.append((now, state))

    def _trace(self, bus: Bus, now: float) -> None:
        ask, name, trace = self._sumo.vehicle, bus.id, bus.trace
        if not trace.times and (bus.route, _stops(bus)) not in self._streets:
            self._lay_out(bus, ask.getVehicleClass(name))
        edge = ask.getRoadID(name)
        if edge and not edge.startswith(":"):
            trace.times.append(now)
            trace.edges.append(trace.edges[-1] if trace.edges[-1:] == [edge] else edge)
            trace.positions.append(ask.getLanePosition(name))

    def _lay_out(self, bus: Bus, vehicle_class: str) -> None:
        """Up to where the route first meets itself, so that a loop is one lap."""
        places, lap = self._travellers.places, tuple(dict.fromkeys(bus.route))
        planned = _stops(bus)
        if len(places.chosen.intersection(planned)) < FEWEST_STOPS:
            return
        self._add_to_map(lap, planned)
        lap = lap[: next((i for i, edge in enumerate(lap) if edge != bus.route[i]), len(lap))]
        lane = f"{lap[-1]}_0"
        length = self._network.length(lane)
        road = self._network.road(lap, Platform("", lane, lap[-1], length, length), vehicle_class)
        origin = road.segments[0].start
        edges = {part.edge: origin - part.start for part in road.segments if part.kerb is not None}
        stops = {
            stop.id: start + stop.end
            for edge, start in edges.items()
            for stop in places.platforms.get(edge, ())
            if stop.id in planned
        }
        signals = {signal: origin - signal.distance for signal in road.signals}
        self._streets[bus.route, planned] = (
            Street(edges, stops, {s: places.name(s) for s in stops}),
            signals,
        )
        for signal in signals:
            self._states.setdefault(signal.light, [])

    def _add_to_map(self, edges: tuple[str, ...], stops: tuple[str, ...]) -> None:
        places = self._travellers.places
        for edge in edges:
            if edge not in self.map.edges:
                shape = self._sumo.lane.getShape(f"{edge}_0")
                self.map.edges[edge] = [(round(x), round(y)) for x, y in shape]
            for stop in places.platforms.get(edge, ()):
                if stop.id in stops and stop.id not in self.map.stops:
                    self.map.stops[stop.id] = point(self._sumo, stop, stop.end)
                    self.map.names[stop.id] = places.name(stop.id)

    def _greens(self, signal: Signal, end: float) -> list[tuple[float, float]]:
        changes = self._states[signal.light]
        greens: list[tuple[float, float]] = []
        for (time, state), (until, _) in zip(changes, [*changes[1:], (end, "")], strict=False):
            if state[signal.link] in GREEN:
                greens.append((greens.pop()[0] if greens and greens[-1][1] == time else time, until))
        return greens

    def streets(self, end: float) -> list[Street]:
        return [
            Street(
                street.edges,
                street.stops,
                street.names,
                [
                    StopLine(signal.light, place, self._greens(signal, end))
                    for signal, place in signals.items()
                ],
            )
            for street, signals in self._streets.values()
        ]
