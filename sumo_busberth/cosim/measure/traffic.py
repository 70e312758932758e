"""The delay and the time of the other traffic, by where it meets the buses."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

from sumo_busberth.cosim.measure.places import Places
from sumo_busberth.cosim.sumo import Sumo
from sumo_busberth.results.averages import Figures, mean
from sumo_busberth.results.travel import BusTrip

Route = tuple[str, ...]


@dataclass(slots=True)
class _Car:
    id: str
    route: Route
    due: float
    arrived: float | None = None


class Traffic:
    """A car is any vehicle without a busStop on its route."""

    def __init__(self, sumo: Sumo, places: Places) -> None:
        self._sumo, self._places = sumo, places
        self._done: list[_Car] = []
        self.running: dict[str, _Car] = {}
        self._entry_wait = 0.0

    def enter(self, car: str, route: Route, departed: float) -> None:
        self.running[car] = _Car(car, route, departed - self._sumo.vehicle.getDepartDelay(car))

    def leave(self, car: str, now: float) -> None:
        own = self.running.pop(car)
        own.arrived = now
        self._done.append(own)

    def count_waiting(self) -> None:
        """Adds up how long the vehicles that have yet to find room have waited."""
        pending = self._sumo.simulation.getPendingVehicles()
        self._entry_wait = sum(map(self._sumo.vehicle.getDepartDelay, pending))

    def seconds(self, end: float, with_waiting: bool) -> float:
        """Of all cars, from when each was due to enter until its exit or `end`."""
        cars = (*self._done, *self.running.values())
        spent = sum((end if car.arrived is None else car.arrived) - car.due for car in cars)
        return spent + self._entry_wait * with_waiting

    def delays(self, trips: Sequence[BusTrip], losses: Mapping[str, float]) -> Figures:
        """The mean of `losses`, which holds the finished trips, in each group that `RunCounts` names."""
        streets = _Streets({trip.route for trip in trips if trip.measured}, self._places.junctions)
        along, across = cache(streets.along), cache(streets.across)
        cars = [(car.route, losses[car.id]) for car in self._done if car.id in losses]
        stops = self._places.chosen_edges
        buses = [
            (stops.isdisjoint(t.route), losses[t.bus]) for t in trips if not t.measured and t.bus in losses
        ]
        return {
            "car_delay": mean([loss for _, loss in cars]),
            "along_delay": mean([loss for route, loss in cars if along(route)]),
            "cross_delay": mean([loss for route, loss in cars if across(route)]),
            "through_delay": mean([loss for elsewhere, loss in buses if not elsewhere]),
            "other_bus_delay": mean([loss for elsewhere, loss in buses if elsewhere]),
        }


class _Streets:
    """The edges of the buses' routes, in both directions."""

    def __init__(self, routes: Collection[Route], junctions: Mapping[str, tuple[str, str]]) -> None:
        self._junctions = junctions
        self._links = {frozenset(junctions[edge]) for route in routes for edge in route}
        self._crossings = {junctions[edge][1] for route in routes for edge in route[:-1]}

    def _has(self, edge: str) -> bool:
        return frozenset(self._junctions[edge]) in self._links

    def along(self, route: Route) -> bool:
        return any(map(self._has, route))

    def across(self, route: Route) -> bool:
        """Whether it comes out of a side street at a junction that the buses drive through."""
        return any(
            self._junctions[edge][1] in self._crossings and not self._has(edge) for edge, _ in pairwise(route)
        )
