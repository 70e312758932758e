"""Finds the buses that enter a control area, at a cost that follows the buses and not the city."""

import heapq
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from sumo_busberth.control.road import Road
from sumo_busberth.cosim.observe.buses.stop_record import StopRecord, coming_places, next_stop
from sumo_busberth.cosim.observe.network.roads import Network, Platform
from sumo_busberth.cosim.observe.scene import Scene
from sumo_busberth.cosim.sumo import was_removed

FASTEST = 35.0
"""m/s that no bus is expected to exceed; sets how long a distant bus goes unwatched."""
LONGEST_SLEEP = 10.0
"""Seconds between looks at a bus that is bound elsewhere, in case its stops are changed."""
BUS_CLASSES = frozenset({"bus", "coach", "tram"})


@dataclass
class Detection:
    """A bus whose next stop is under watch, on the road to it."""

    bus: str
    platform: Platform
    road: Road
    stop: StopRecord
    lost: float
    """Seconds lost since its last stop, or since it was due to depart."""


class ApproachDetector:
    """Does not look at a bus again until it could be within the control distance."""

    def __init__(
        self, scene: Scene, network: Network, platforms: Mapping[str, Platform], reach: float
    ) -> None:
        self._sumo, self._ask, self._shared = scene.sumo, scene.sumo.vehicle, scene.shared
        self._scene = scene
        self._network, self._platforms, self._reach = network, platforms, reach
        self._in_reach_at: dict[str, tuple[float, str]] = {}
        """By bus: the reading of its odometer before which it is out of reach, and on which route."""
        self._driving_through: set[str] = set()
        self._alarms: list[tuple[float, str]] = []
        self._due: dict[str, float] = {}
        self._loss_so_far: dict[str, float] = {}
        self.buses: set[str] = set()
        """Every vehicle so far that has, or had, a bus stop on its route."""

    def has_changed(self, road: Road) -> bool:
        return self._network.has_changed(road)

    def knows(self, vehicle: str) -> bool:
        return vehicle in self._loss_so_far

    def running_buses(self) -> list[str]:
        """Those of `buses` that are in the simulation now."""
        return [vehicle for vehicle in self._loss_so_far if vehicle in self.buses]

    def consider(self, vehicle: str, now: float, departing: bool) -> None:
        """Takes note of a vehicle that is new to us."""
        if any(place for place, _ in coming_places(self._ask, vehicle)):
            self.buses.add(vehicle)
        elif self._ask.getVehicleClass(vehicle) not in BUS_CLASSES:
            return
        ask = self._ask
        self._loss_so_far[vehicle] = -ask.getDepartDelay(vehicle) if departing else ask.getTimeLoss(vehicle)
        self.wake(vehicle, now)

    def left_stop(self, vehicle: str, now: float) -> None:
        self._loss_so_far[vehicle] = self._ask.getTimeLoss(vehicle)
        self._driving_through.discard(vehicle)
        self.wake(vehicle, now)

    def drives_through(self, vehicle: str) -> None:
        """SUMO counts the vehicle as being at its stop, though it does not serve there."""
        self._driving_through.add(vehicle)

    def wake(self, vehicle: str, time: float) -> None:
        """Has a fresh look at the vehicle at that time."""
        self._in_reach_at.pop(vehicle, None)
        self._sleep(vehicle, time)

    def _sleep(self, vehicle: str, time: float) -> None:
        self._due[vehicle] = time
        heapq.heappush(self._alarms, (time, vehicle))

    def drop(self, vehicle: str) -> None:
        self._due.pop(vehicle, None)
        self._loss_so_far.pop(vehicle, None)
        self._in_reach_at.pop(vehicle, None)
        self._driving_through.discard(vehicle)

    def is_due(self, now: float) -> bool:
        return bool(self._alarms) and self._alarms[0][0] <= now

    def detections(self, now: float) -> Iterator[Detection]:
        """A bus that is reported is not watched until it is woken again."""
        due = []
        while self.is_due(now):
            time, vehicle = heapq.heappop(self._alarms)
            if self._due.get(vehicle) == time:
                del self._due[vehicle]
                due.append(vehicle)
        for vehicle in due:
            try:
                found = self._look(vehicle)
            except Exception:
                if not was_removed(self._sumo, vehicle):
                    raise
                self.drop(vehicle)
                continue
            if isinstance(found, Detection):
                self.buses.add(vehicle)
                yield found
            else:
                self._sleep(vehicle, now + min(LONGEST_SLEEP, max(found, 1e-3)))

    def _look(self, bus: str) -> Detection | float:
        """A detection, or the seconds for which there can be none."""
        if bus in self._in_reach_at:
            odometer, route = self._in_reach_at[bus]
            so_far = self._ask.getDistance(bus)
            if 0 <= so_far < odometer and self._ask.getRouteID(bus) == route:
                return (odometer - so_far) / FASTEST
            del self._in_reach_at[bus]
        stop = next_stop(self._ask, bus)
        platform = self._platforms.get(stop.place) if stop else None
        if stop is None or platform is None or stop.lane != platform.lane:
            return LONGEST_SLEEP
        if not self._ask.getLaneID(bus) and stop.started is None:  # teleporting or jumping
            return 0.0
        self._scene.waypoints |= stop.waypoint
        if stop.waypoint or bus in self._driving_through:
            return LONGEST_SLEEP
        road = self.road_of(bus, platform, serving=stop.started is not None)
        if not isinstance(road, Road):
            if road != LONGEST_SLEEP and not self._shared:
                self._in_reach_at[bus] = (
                    self._ask.getDistance(bus) + road * FASTEST,
                    self._ask.getRouteID(bus),
                )
            return road
        lost = self._ask.getTimeLoss(bus) - self._loss_so_far[bus]
        return Detection(bus, platform, road, stop, lost)

    def road_of(
        self, bus: str, platform: Platform, reach: float | None = None, serving: bool = False
    ) -> Road | float:
        """The road from the bus's edge to the stop, or the seconds until it can be within reach.

        A bus that is `serving` is at the stop, even if it could only brake to a halt beyond it.
        """
        ask, reach = self._ask, reach or self._reach
        ahead = ask.getRoute(bus)[max(0, ask.getRouteIndex(bus)) :]
        if self._scene.overtakes(bus, lane := ask.getLaneID(bus)) and lane[0] != ":":
            return 0.0
        in_junction, position = ask.getRoadID(bus).startswith(":"), ask.getLanePosition(bus)
        passed = in_junction or (position > platform.end + 0.5 and not serving)
        if platform.edge not in ahead[passed:]:
            return LONGEST_SLEEP
        edges = tuple(ahead[: ahead.index(platform.edge, passed) + 1])
        lengths = [self._network.length(f"{edge}_0") for edge in edges[:-1]]
        distance = sum(lengths[in_junction:]) + platform.end - (0.0 if in_junction else position)
        if distance > reach:
            return (distance - reach) / FASTEST
        road = self._network.road(edges, platform, ask.getVehicleClass(bus))
        if sum(segment.kerb is not None for segment in road.segments) < len(edges):
            return 0.0  # it has yet to jump
        distance = road.segments[in_junction].start - position
        return road if distance <= reach else (distance - reach) / FASTEST
