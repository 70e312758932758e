"""What SUMO says about a bus."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from sumo_busberth.control.road import Road
from sumo_busberth.control.snapshot import Vehicle
from sumo_busberth.cosim.observe.buses.stop_record import seconds
from sumo_busberth.cosim.observe.scene import Scene


@dataclass(frozen=True)
class Profile:
    """The properties of its type and its driver, and its line when they were read."""

    vehicle: Vehicle
    vehicle_class: str
    line: str
    top_speed: float
    speed_factor: float
    dawdling: float
    """m/s that its driver's imperfection takes off its cruising speed."""
    boarding_time: float
    capacity: int
    model: str
    """Its car-following model."""
    action_step: float
    """Seconds between its driver's decisions."""
    attributes: Mapping[str, str] = field(compare=False)
    """The attributes that a file gives its vType."""

    @classmethod
    def of(cls, scene: Scene, bus: str) -> "Profile":
        ask, step = scene.sumo.vehicle, scene.step
        given, factor = scene.files.attributes(ask.getTypeID(bus)), ask.getSpeedFactor(bus)
        accel, sigma = ask.getAccel(bus), max(0.0, ask.getImperfection(bus))
        teleport = given.get("timeToTeleport", scene.time_to_teleport)
        vehicle = Vehicle(
            ask.getLength(bus),
            ask.getMinGap(bus),
            accel * (1 - sigma / 2),
            ask.getDecel(bus),
            ask.getTau(bus),
            math.inf if teleport.startswith("-") else seconds(teleport) or math.inf,
        )
        return cls(
            vehicle,
            ask.getVehicleClass(bus),
            ask.getLine(bus),
            min(ask.getMaxSpeed(bus), float(given.get("desiredMaxSpeed", math.inf)) * factor),
            factor,
            sigma * accel * step / 2,
            ask.getBoardingDuration(bus),
            ask.getPersonCapacity(bus),
            given.get("carFollowModel", scene.model),
            ask.getActionStepLength(bus),
            given,
        )

    def limits(self, road: Road) -> tuple[tuple[float, float], ...]:
        """The speeds that it keeps on an empty road, as in `BusState.limits`."""
        limits: list[tuple[float, float]] = []
        for segment in road.segments:
            speed = min(self.top_speed, segment.limit * self.speed_factor)
            speed = max(speed - self.dawdling, speed / 2, 0.1)
            if limits and limits[-1][1] == speed:
                limits.pop()
            limits.append((segment.end, speed))
        return (*limits[:-1], (-math.inf, limits[-1][1]))
