"""Follows one bus from its entry into a stop's control area until it has cleared the stop."""

import math
from dataclasses import dataclass
from typing import Any

from sumo_busberth.control.kinematics import drive
from sumo_busberth.control.road import Road
from sumo_busberth.control.snapshot import Advice, BusState, Vehicle
from sumo_busberth.cosim.measure.meter import Meter
from sumo_busberth.cosim.observe.network import Platform, Sumo, split_lane

PARKING, TRIGGERED = 1, 2 | 4
"""Bits of SUMO's stop flags."""


@dataclass(frozen=True)
class Profile:
    """What SUMO says about a bus."""

    vehicle: Vehicle
    vehicle_class: str
    line: str
    top_speed: float
    speed_factor: float
    dawdling: float
    """m/s that its driver's imperfection takes off its cruising speed."""
    boarding_time: float
    capacity: int

    @classmethod
    def of(cls, sumo: Sumo, bus: str, step: float) -> "Profile":
        ask = sumo.vehicle
        accel, sigma = ask.getAccel(bus), max(0.0, ask.getImperfection(bus))
        vehicle = Vehicle(
            ask.getLength(bus),
            ask.getMinGap(bus),
            accel * (1 - sigma / 2),
            ask.getDecel(bus),
            ask.getTau(bus),
        )
        return cls(
            vehicle,
            ask.getVehicleClass(bus),
            ask.getLine(bus),
            ask.getMaxSpeed(bus),
            ask.getSpeedFactor(bus),
            sigma * accel * step / 2,
            ask.getBoardingDuration(bus),
            ask.getPersonCapacity(bus),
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


def free_time(bus: BusState, step: float) -> float:
    """Seconds until the bus would be at rest in berth 1 on an empty road, in SUMO's steps."""
    seconds = drive(bus.vehicle, bus.limits, bus.distance, bus.speed, 0.0, stop=True)[0]
    # A stop is dated one step after the bus has come to rest, and a step gains on steady acceleration.
    return seconds + step * (bus.speed / bus.limits[-1][1] + 1) / 2


def stop_time(value: float) -> float | None:
    """SUMO gives a negative number for a time that is not set."""
    return value if value >= 0 else None


class Call:
    """A bus's call at a stop: its state for the controller, and its meter."""

    def __init__(
        self, platform: Platform, profile: Profile, state: BusState, meter: Meter, stop: Any
    ) -> None:
        self.platform, self.profile, self.state, self.meter = platform, profile, state, meter
        self.visit = meter.visit
        self.duration = max(0.0, stop.duration)
        self.flags: int = stop.stopFlags
        self.aboard: frozenset[str] = frozenset()
        """The persons aboard before the stop."""
        self.alighting: dict[str, int] = {}
        self.unnamed = 0
        """Passengers that are only a number, from `personNumber`."""
        self.later_stops: frozenset[str] = frozenset()
        self.dwell_factor = 1.0
        self.blocked = False
        self.advice: Advice | None = None
        self.lane = ""
        self.route = ""
        self._origin = 0.0

    def observe(self, ask: Any) -> bool:
        """Reads position and speed from SUMO's vehicle domain. False if the bus has left its road."""
        state = self.state
        bus = state.id
        state.speed, odometer, lane = ask.getSpeed(bus), ask.getDistance(bus), ask.getLaneID(bus)
        if lane != self.lane and lane:
            edge, state.lane = split_lane(lane)
            if state.phase == "approaching" or not self.lane:
                if not self._find(edge):
                    return False
                if edge == state.segment.edge or not self.lane:
                    self._origin = odometer + state.segment.start - ask.getLanePosition(bus)
            self.lane = lane
        if lane:
            state.distance = self._origin - odometer
        return True

    def _find(self, edge: str) -> bool:
        state = self.state
        ahead = state.road.segments[state.road.segments.index(state.segment) :]
        found = next((segment for segment in ahead if segment.edge == edge), None)
        if found is None and edge.startswith(":"):  # another lane's way across the junction
            found = next((segment for segment in ahead if segment.kerb is None), None)
        state.segment = found or state.segment
        return found is not None

    def follow(self, road: Road) -> None:
        """Takes a new road after a change of route."""
        state, self.lane = self.state, ""
        state.road, state.segment, state.limits = road, road.segments[0], self.profile.limits(road)
