"""What the plots of a whole line need beside the buses' places: the routes, and the signals' states."""

import heapq
import math

from sumo_busberth.control.road import Signal
from sumo_busberth.cosim.observe.bus import TrackedBus
from sumo_busberth.cosim.observe.roads import Network, Platform, point
from sumo_busberth.cosim.observe.tracker import Tracker
from sumo_busberth.cosim.sumo import Sumo
from sumo_busberth.results.travel import BusRecord, Street, StreetMap, StreetSignal

FEWEST_STOPS = 3
"""Chosen stops on a route, below which it is no corridor."""
GREEN = "GgsoO"


def _stops(bus: BusRecord) -> tuple[str, ...]:
    return tuple(dict.fromkeys(call.stop for call in bus.roster))


class Streets:
    """Kept only for runs that are drawn."""

    def __init__(self, sumo: Sumo, network: Network, tracker: Tracker, priority: bool) -> None:
        """Under `priority` a phase can end at any time."""
        self._sumo, self._network, self._places = sumo, network, tracker.places
        self._streets: dict[tuple[tuple[str, ...], tuple[str, ...]], tuple[Street, dict[Signal, float]]] = {}
        self._states: dict[str, list[tuple[float, str]]] = {}
        self._next_looks: list[tuple[float, str]] = []
        self._step = sumo.simulation.getDeltaT()
        self._may_be_cut, self.due = priority, math.inf
        self.map = StreetMap()
        tracker.on_bus_entered.append(self._enter)

    def step(self, now: float) -> None:
        """Call from the time `due` on."""
        lights, looks = self._sumo.trafficlight, self._next_looks
        while looks[0][0] <= now:
            light = looks[0][1]
            state, changes = lights.getRedYellowGreenState(light), self._states[light]
            if not changes or changes[-1][1] != state:
                changes.append((now, state))
            switch = now if self._may_be_cut else lights.getNextSwitch(light) - self._step
            heapq.heapreplace(looks, (max(switch, now) + 1e-6, light))
        self.due = looks[0][0]

    def _enter(self, bus: TrackedBus) -> None:
        if bus.record.measured and (bus.route, _stops(bus.record)) not in self._streets:
            self._lay_out(bus.record, bus.profile.vehicle_class)

    def _lay_out(self, bus: BusRecord, vehicle_class: str) -> None:
        """Up to where the route first meets itself, so that a loop is one lap."""
        places, lap = self._places, tuple(dict.fromkeys(bus.route))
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
            Street(edges, stops, {s: places.names[s] for s in stops}),
            signals,
        )
        for signal in signals:
            if signal.light not in self._states:
                self._states[signal.light], self.due = [], -math.inf
                heapq.heappush(self._next_looks, (self.due, signal.light))

    def _add_to_map(self, edges: tuple[str, ...], stops: tuple[str, ...]) -> None:
        places = self._places
        for edge in edges:
            if edge not in self.map.edges:
                shape = self._sumo.lane.getShape(f"{edge}_0")
                self.map.edges[edge] = [(round(x), round(y)) for x, y in shape]
            for stop in places.platforms.get(edge, ()):
                if stop.id in stops and stop.id not in self.map.stops:
                    self.map.stops[stop.id] = point(self._sumo, stop, stop.end)
                    self.map.names[stop.id] = places.names[stop.id]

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
                    StreetSignal(signal.light, place, self._greens(signal, end))
                    for signal, place in signals.items()
                ],
            )
            for street, signals in self._streets.values()
        ]
