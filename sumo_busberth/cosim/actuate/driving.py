"""Speed and lane advice for one bus. It gives way to the user's own commands."""

from sumo_busberth.cosim.actuate.user import UserCommands
from sumo_busberth.cosim.sumo import Vehicles

SPEED_MODE, LANE_CHANGE_MODE = 31, 1621
"""SUMO's defaults, under which a command is subject to every safety check."""


class Driving:
    """What is imposed on one bus's driving."""

    def __init__(self, ask: Vehicles, bus: str, user: UserCommands | None) -> None:
        """`user` is None where no other code commands vehicles."""
        self._ask, self._bus, self._user = ask, bus, user
        self.speed: float | None = None
        self.overruled = False
        """Whether the user's code drives this bus. It then gets no more advice at this stop."""

    def check_user(self) -> None:
        """Call before any advice is given or taken back."""
        ask, bus, user = self._ask, self._bus, self._user
        if user is None:
            return
        if user.replaced_speed(bus):
            self.speed = None  # ours is gone, and taking it back would cancel the user's
        self.overruled = (
            self.overruled
            or user.drives(bus)
            or ask.getSpeedMode(bus) != SPEED_MODE
            or ask.getLaneChangeMode(bus) != LANE_CHANGE_MODE
        )

    def set_speed(self, speed: float | None) -> None:
        """Holds until it is changed; None hands the speed back to the driver."""
        if speed == self.speed:
            return
        self.speed, value = speed, -1 if speed is None else speed
        if self._user:
            self._user.unheard(self._ask.setSpeed, self._bus, value)
        else:
            self._ask.setSpeed(self._bus, value)

    def ask_for_lane(self, lane: int) -> None:
        """Holds for the next step alone, so there is never a request to take back."""
        if self._user:
            self._user.unheard(self._ask.changeLane, self._bus, lane, 0)
        else:
            self._ask.changeLane(self._bus, lane, 0)
