"""The delay and the time of the other traffic, by where it meets the buses."""

import heapq
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise

from sumo_busberth.cosim.measure.tripinfo import TripRecords
from sumo_busberth.cosim.observe.places import Places
from sumo_busberth.cosim.observe.tracker import Car, Tracker
from sumo_busberth.cosim.sumo import Sumo, was_removed
from sumo_busberth.results.averages import mean
from sumo_busberth.results.records import RunResult

LONGEST_SLEEP = 20.0
"""Seconds between looks at a vehicle, in case it takes a shorter route or ends it within an edge."""


@dataclass(order=True, slots=True)
class _Watch:
    alarm: float
    vehicle: str = field(compare=False)
    earliest: float = field(compare=False)
    """When it would arrive if it lost no time."""
    entry_wait: float = field(compare=False)
    loss: float = field(default=0.0, compare=False)


class TimeLosses:
    """The time loss of each trip of a car or of a bus that is not measured, for runs without a tripinfo.

    SUMO forgets a vehicle as it arrives. So each is looked at from the time at which it could be about to.
    """

    def __init__(self, sumo: Sumo, tracker: Tracker) -> None:
        self._sumo, self._step, self._buses = sumo, sumo.simulation.getDeltaT(), tracker.buses
        tracker.on_vehicle_entered.append(self._enter)
        tracker.on_vehicle_left.append(self._leave)
        self._edge_time = cache(self._least_time)
        self._alarms: list[_Watch] = []
        self._running: dict[str, _Watch] = {}
        self.losses: dict[str, float] = {}
        """Time loss plus insertion delay, by vehicle."""

    def _least_time(self, edge: str) -> float:
        lanes = [f"{edge}_{index}" for index in range(self._sumo.edge.getLaneNumber(edge))]
        return self._sumo.lane.getLength(lanes[0]) / max(0.1, *map(self._sumo.lane.getMaxSpeed, lanes))

    @property
    def is_watching(self) -> bool:
        return bool(self._running)

    def _enter(self, vehicle: str, route: tuple[str, ...], now: float) -> None:
        ask = self._sumo.vehicle
        if vehicle in self._buses and self._buses[vehicle].record.measured:
            return
        ahead = route[max(0, ask.getRouteIndex(vehicle)) :]
        rest = max(0.0, 1 - ask.getLanePosition(vehicle) / self._sumo.lane.getLength(f"{ahead[0]}_0"))
        free = rest * self._edge_time(ahead[0]) + sum(map(self._edge_time, ahead[1:]))
        loss = ask.getTimeLoss(vehicle)
        earliest = now + free / ask.getSpeedFactor(vehicle) - loss
        self._running[vehicle] = _Watch(now, vehicle, earliest, ask.getDepartDelay(vehicle), loss)
        self._sleep(self._running[vehicle], now)

    def _sleep(self, watch: _Watch, now: float) -> None:
        soonest = watch.earliest + watch.loss - 2 * self._step
        watch.alarm = min(max(soonest, now + self._step / 2), now + LONGEST_SLEEP)
        heapq.heappush(self._alarms, watch)

    def _leave(self, vehicle: str) -> None:
        if watch := self._running.pop(vehicle, None):
            self.losses[vehicle] = watch.loss + watch.entry_wait

    def step(self, now: float) -> None:
        while self._alarms and self._alarms[0].alarm <= now:
            watch = heapq.heappop(self._alarms)
            if self._running.get(watch.vehicle) is not watch:
                continue
            try:
                watch.loss = self._sumo.vehicle.getTimeLoss(watch.vehicle)
            except Exception:
                if not was_removed(self._sumo, watch.vehicle):
                    raise
                del self._running[watch.vehicle]
            else:
                self._sleep(watch, now)


Route = tuple[str, ...]


def add_traffic(result: RunResult, all_cars: Iterable[Car], places: Places, records: TripRecords) -> None:
    """Fills in the figures of the cars, and of the buses that call at no chosen stop."""
    counts, is_counted, losses = result.counts, result.measures.counts, records.losses
    cars = [car for car in all_cars if is_counted(car.due)]
    seconds = sum((result.end if car.ended is None else car.ended) - car.due for car in cars)
    counts.car_person_seconds = result.measures.car_occupancy * seconds
    arrived = [c for c in cars if c.ended is not None and not c.removed and c.id not in records.removed]
    counts.cars_unfinished = len(cars) - len(arrived) if cars else None

    streets = _Streets({bus.route for bus in result.buses if bus.measured}, places.junctions)
    along, across = cache(streets.along), cache(streets.across)
    delays = [(car.route, losses[car.id]) for car in arrived if car.id in losses]
    counts.car_delay = mean([loss for _, loss in delays])
    counts.along_delay = mean([loss for route, loss in delays if along(route)])
    counts.cross_delay = mean([loss for route, loss in delays if across(route)])
    buses = [
        (places.chosen_edges.isdisjoint(bus.route), losses[bus.id])
        for bus in result.buses
        if not bus.measured and bus.state == "arrived" and bus.id in losses and is_counted(bus.due)
    ]
    counts.through_delay = mean([loss for elsewhere, loss in buses if not elsewhere])
    counts.other_bus_delay = mean([loss for elsewhere, loss in buses if elsewhere])
    counts.walk_delay = mean([loss for began, loss in records.walks if is_counted(began)])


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
