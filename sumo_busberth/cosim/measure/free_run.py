"""When a bus would reach its berth if it were alone on the road: the yardstick of delay."""

from dataclasses import dataclass
from typing import NamedTuple

from sumo_busberth.control.kinematics import Limits, drive
from sumo_busberth.control.road import Road
from sumo_busberth.control.snapshot import Vehicle
from sumo_busberth.cosim.measure.give_way import GiveWay
from sumo_busberth.cosim.observe.buses.call import Call
from sumo_busberth.cosim.observe.network.roads import Network
from sumo_busberth.cosim.sumo import Sumo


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
