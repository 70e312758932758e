"""When a bus would reach its berth if it were alone on the road: the yardstick of delay."""

import math
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from sumo_busberth.control.kinematics import Limits, drive
from sumo_busberth.control.road import Road, Segment
from sumo_busberth.control.snapshot import Vehicle
from sumo_busberth.cosim.observe.bus import Call
from sumo_busberth.cosim.observe.files import InputFiles
from sumo_busberth.cosim.observe.roads import Network, split_lane
from sumo_busberth.cosim.observe.scene import Scene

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
    """Where a driver slows for a junction even on an empty road."""

    def __init__(self, scene: Scene) -> None:
        self._lanes, self._files = scene.sumo.lane, InputFiles(scene.sumo)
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
        sights = {edge: self._sight(edge, onward.edge) for edge, onward in pairwise(edges) if edge.gives_way}
        if not sights:
            return road
        segments = []
        for segment in road.segments:
            sight = sights.get(segment, math.inf)
            slow = math.sqrt(2 * decel * sight) or ROLLING
            if slow < segment.limit and (place := segment.end + max(sight, AT_THE_LINE)) < segment.start:
                segments += [replace(segment, end=place), replace(segment, end=place - POINT, limit=slow)]
            segments.append(segment)
        return replace(road, segments=tuple(segments))


class FreeRun(NamedTuple):
    """A lone bus that sets out `distance` metres before the stop's end."""

    set_out: float
    last_stop_ended: float | None
    distance: float
    speed: float
    vehicle: Vehicle
    limits: Limits

    def arrival(self, rest: float) -> float:
        """When steady acceleration and braking would bring it to rest at that distance."""
        return self.set_out + drive(self.vehicle, self.limits, self.distance, self.speed, rest, True)[0]


class FreeRuns:
    """A free run starts at the bus's last stop or its entry, wherever the control area begins."""

    def __init__(self, scene: Scene, network: Network) -> None:
        self._ask, self._network, self._give_way = scene.sumo.vehicle, network, GiveWay(scene)

    def of(self, call: Call) -> FreeRun:
        """Call in the step in which the call opens."""
        bus, state = call.bus, call.state
        origin, road, edges = bus.origin, state.road, state.road.edges
        if behind := bus.route[origin.edge : bus.edge]:
            edges = behind + edges
            road = self._network.road(edges, call.platform, bus.profile.vehicle_class)
        time, distance, speed = origin.time, call.origin - origin.odometer, origin.speed
        if len(road.edges) < len(edges) or origin.odometer < 0 or distance < state.distance:  # it has jumped
            time = call.entered - (self._ask.getTimeLoss(bus.id) - origin.time_loss)
            road, distance, speed = state.road, state.distance, state.speed
        limits = bus.profile.limits(self._give_way.slowed(road, state.vehicle.decel))
        return FreeRun(time, origin.stop_ended, distance, speed, state.vehicle, limits)
