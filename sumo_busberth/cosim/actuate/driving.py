"""Speed and lane advice for one bus. It gives way to the user's own commands."""

from sumo_busberth.control.snapshot import BusState
from sumo_busberth.cosim.sumo import Vehicles

SPEED_MODE, LANE_CHANGE_MODE = 31, 1621
"""SUMO's defaults, under which a command is subject to every safety check."""
BY_TRACI = 1 << 7
"""The bit of a lane change state that says that a client asked for it."""
SAME_SPEED = 0.01
"""m/s within which two speeds count as equal."""


class Driving:
    """What is imposed on one bus's driving."""

    def __init__(self, ask: Vehicles, bus: BusState, step: float) -> None:
        self._ask, self._bus, self._step = ask, bus, step
        self._speed: float | None = None
        self._speed_before = bus.speed
        self._lane_asked = False
        self.overruled = False
        """Whether the user's code drives this bus. It then gets no more advice at this stop."""

    def check_user(self) -> None:
        """Where the user's code commands vehicles too, call once after each step, before any advice."""
        if not self.overruled:
            self.overruled = self._user_drives()
        self._speed_before, self._lane_asked = self._bus.speed, False

    def _user_drives(self) -> bool:
        ask, bus = self._ask, self._bus
        if ask.getSpeedMode(bus.id) != SPEED_MODE or ask.getLaneChangeMode(bus.id) != LANE_CHANGE_MODE:
            return True
        own_speed = ask.getSpeedWithoutTraCI(bus.id)
        low = high = own_speed
        if self._speed is not None:
            low = min(own_speed, self._speed)
            high = max(self._speed, self._speed_before - bus.vehicle.decel * self._step)
        if not low - SAME_SPEED <= bus.speed <= high + SAME_SPEED:
            self._speed = None  # the user's command has replaced ours, and must not be cancelled
            return True
        states = (ask.getLaneChangeState(bus.id, side)[1] for side in (-1, 1))
        return not self._lane_asked and any(state & BY_TRACI for state in states)

    def set_speed(self, speed: float | None) -> None:
        """Holds until it is changed; None hands the speed back to the driver."""
        if self.overruled:
            speed = None
        if speed != self._speed:
            self._ask.setSpeed(self._bus.id, -1 if speed is None else speed)
            self._speed = speed

    def ask_for_lane(self, lane: int | None) -> None:
        """Holds for the next step alone, so there is never a request to take back."""
        if lane is not None and not self.overruled:
            self._ask.changeLane(self._bus.id, lane, 0)
            self._lane_asked = True
