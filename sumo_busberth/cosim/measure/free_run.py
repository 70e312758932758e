"""When a bus would reach its berth if it were alone on the road: the yardstick of delay."""

import math
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from sumo_busberth.control.kinematics import Limits, drive
from sumo_busberth.control.road import Road, Segment
from sumo_busberth.control.snapshot import Vehicle
from sumo_busberth.cosim.observe.bus import Call
from sumo_busberth.cosim.observe.files import InputFiles
from sumo_busberth.cosim.observe.roads import Network, split_lane
from sumo_busberth.cosim.sumo import Sumo

VISIBILITY = 4.5
"""Metres before a junction up to which a driver who must give way stays ready to stop: SUMO's default."""
AT_THE_LINE = 0.2
"""Metres before a stop sign at which a driver halts."""
POINT = 0.1
"""Metres for which a low limit holds."""
ROLLING = 0.5
"""m/s that stand in for the halt at a stop sign."""
STOP_SIGNS, ZIPPER = ("s", "w"), "Z"
"""States of a link."""


class GiveWay:
    def __init__(self, sumo: Sumo) -> None:
        self._lanes, self._files = sumo.lane, InputFiles(sumo)
        self.slowed = cache(self._slowed)

    def _sight(self, segment: Segment, onward: str) -> float:
        """How far before the end of the segment a driver may speed up again; 0 for a full stop."""
        links = self._lanes.getLinks(f"{segment.edge}_{segment.kerb}")
        state = next((link[5] for link in links if split_lane(link[0])[0] == onward), ZIPPER)
        if state in STOP_SIGNS:
            return 0.0
        return (
            math.inf if state == ZIPPER else self._files.visibilities.get((segment.edge, onward), VISIBILITY)
        )

    def _slowed(self, road: Road, decel: float) -> Road:
        """The road, with a low limit at each point where a driver first sees that a junction is clear."""
        edges = [segment for segment in road.segments if segment.kerb is not None]
        sights = {own: self._sight(own, onward.edge) for own, onward in pairwise(edges) if own.gives_way}
        segments = []
        for segment in road.segments:
            sight = sights.get(segment, math.inf)
            slow = math.sqrt(2 * decel * sight) or ROLLING
            if slow < segment.limit and (place := segment.end + max(sight, AT_THE_LINE)) < segment.start:
                segments += [replace(segment, end=place), replace(segment, end=place - POINT, limit=slow)]
            segments.append(segment)
        return replace(road, segments=tuple(segments))


class _Origin(NamedTuple):
    """Where a bus last stopped, or entered."""

    time: float
    edge: int
    """The index in its route."""
    odometer: float
    speed: float
    stop_ended: float | None = None


@dataclass(frozen=True)
class FreeRun:
    """A lone bus that sets out `distance` before the stop's end."""

    set_out: float
    last_stop_ended: float | None
    distance: float
    speed: float
    vehicle: Vehicle
    limits: Limits

    def arrival(self, rest: float) -> float:
        """When steady acceleration and braking would bring it to rest at that distance."""
        seconds = drive(self.vehicle, self.limits, self.distance, self.speed, rest, stop=True)[0]
        return self.set_out + seconds


class FreeRuns:
    """A free run starts at the bus's last stop or its entry, wherever the control area begins."""

    def __init__(self, sumo: Sumo, network: Network) -> None:
        self._ask, self._network, self._step = sumo.vehicle, network, sumo.simulation.getDeltaT()
        self._give_way = GiveWay(sumo)
        self._origins: dict[str, _Origin] = {}
        self._halts: dict[str, _Origin] = {}

    def _here(self, bus: str, time: float) -> _Origin:
        ask = self._ask
        return _Origin(time, ask.getRouteIndex(bus), ask.getDistance(bus), ask.getSpeed(bus))

    def set_out(self, bus: str, time: float) -> None:
        self._origins[bus] = self._here(bus, time)

    def halt(self, bus: str) -> None:
        self._halts[bus] = self._here(bus, 0.0)

    def move_off(self, bus: str, ended: float, now: float) -> None:
        halt = self._halts.pop(bus, None)
        # SUMO moves a bus in the very step that ends its stop.
        moved = halt._replace(time=ended - self._step, speed=0.0) if halt else self._here(bus, now)
        self._origins[bus] = moved._replace(stop_ended=ended)

    def forget(self, bus: str) -> None:
        self._origins.pop(bus, None)
        self._halts.pop(bus, None)

    def of(self, call: Call) -> FreeRun:
        """Call in the step in which the call opens."""
        bus = call.state
        origin = self._origins.get(bus.id)
        way = self._way(call, origin) if origin else None
        if origin and way:
            time, (road, distance), speed = origin.time, way, origin.speed
        else:
            time, road, distance, speed = call.entered - call.lost, bus.road, bus.distance, bus.speed
        limits = call.profile.limits(self._give_way.slowed(road, bus.vehicle.decel))
        return FreeRun(time, origin.stop_ended if origin else None, distance, speed, bus.vehicle, limits)

    def _way(self, call: Call, origin: _Origin) -> tuple[Road, float] | None:
        """The road from the origin to the stop, and the origin's distance. None if the bus jumped."""
        ask, bus = self._ask, call.state
        behind = tuple(ask.getRoute(bus.id)[origin.edge : ask.getRouteIndex(bus.id)])
        edges = behind + tuple(segment.edge for segment in bus.road.segments if segment.kerb is not None)
        road = self._network.road(edges, call.platform, call.profile.vehicle_class) if behind else bus.road
        distance = bus.distance + ask.getDistance(bus.id) - origin.odometer
        whole = sum(segment.kerb is not None for segment in road.segments) == len(edges)
        return (road, distance) if whole and origin.odometer >= 0 and distance >= bus.distance else None
