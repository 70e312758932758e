"""Speed and lane advice for one bus, which gives way to the commands of the user's own code.

SUMO keeps one speed and one lane command for a vehicle, and cannot be asked for either: even
`getSpeedWithoutTraCI` is capped by the speed that was set. So ours would replace the user's unnoticed.
A thin wrapper in the client library therefore notes each such call, and passes it on unchanged.
"""

import math
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any
from weakref import WeakSet

from sumo_busberth.cosim.sumo import Sumo, Vehicles

SET_VEHICLE = 0xC4
COMMANDS = {
    0x40: "setSpeed",
    0x14: "slowDown",
    0x72: "setAcceleration",
    0x13: "changeLane",
    0x15: "changeSublane",
}
"""By their number in the TraCI protocol, in which `changeLaneRelative` is a `changeLane`."""
ON_SPEED = ("setSpeed", "slowDown", "setAcceleration")
SUBLANE_TIME = 10.0
"""Seconds that a move within the lane is taken to last; its command has no duration."""


class _Tap:
    """Reports speed and lane commands. All controllers on one client library or connection share one."""

    def __init__(self, sumo: Any) -> None:
        self.listeners: WeakSet[UserCommands] = WeakSet()
        self.muted = False
        if hasattr(sumo, "_sendCmd"):
            sumo._sendCmd = self._around_traci(sumo._sendCmd)
        else:
            for name in (*COMMANDS.values(), "changeLaneRelative"):
                setattr(sumo.vehicle, name, staticmethod(self._around(name, getattr(sumo.vehicle, name))))

    def _around_traci(self, send: Callable[..., object]) -> Callable[..., object]:
        """All of a connection's commands pass here, whether they are given through it or the module."""

        def tapped(command: int, variable: Any, vehicle: str, layout: str = "", *values: Any) -> object:
            answer = send(command, variable, vehicle, layout, *values)
            if command == SET_VEHICLE and variable in COMMANDS:
                self._tell(COMMANDS[variable], vehicle, values[2 if layout.startswith("t") else 0])
            return answer

        return tapped

    def _around(self, name: str, command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def tapped(*values: Any, **named: Any) -> None:
            command(*values, **named)
            last = named.get("duration", named.get("speed", named.get("latDist", values and values[-1])))
            self._tell(name, values[0] if values else named["vehID"], last)

        return tapped

    def _tell(self, name: str, vehicle: str, last: float) -> None:
        """`last` is the command's duration, or its only value."""
        if self.muted:
            return
        seconds = SUBLANE_TIME if name == "changeSublane" else float(last)
        if name == "setSpeed":
            seconds = math.inf if seconds >= 0 else -math.inf
        for listener in self.listeners:
            listener.hear(str(vehicle), name in ON_SPEED, seconds)


class UserCommands:
    """The speed and lane commands that the user's code has given since this object was made."""

    def __init__(self, sumo: Sumo) -> None:
        self._tap: _Tap = vars(sumo).get("_busberth_tap") or _Tap(sumo)
        vars(sumo)["_busberth_tap"] = self._tap
        self._tap.listeners.add(self)
        self._now, self._step = sumo.simulation.getTime(), sumo.simulation.getDeltaT()
        self._until: dict[tuple[str, bool], float] = {}
        self._speed_replaced: set[str] = set()

    def hear(self, vehicle: str, on_speed: bool, seconds: float) -> None:
        self._until[vehicle, on_speed] = self._now + seconds + 1.5 * self._step
        if on_speed:
            self._speed_replaced.add(vehicle)

    def advance(self, time: float, arrived: Iterable[str]) -> None:
        """Call after each step, with SUMO's time."""
        self._now = time
        for vehicle in arrived:
            self._until.pop((vehicle, True), None)
            self._until.pop((vehicle, False), None)
            self._speed_replaced.discard(vehicle)

    def drives(self, vehicle: str) -> bool:
        """Whether a command of the user's is in force."""
        until = self._until
        return max(until.get((vehicle, True), -1), until.get((vehicle, False), -1)) > self._now

    def replaced_speed(self, vehicle: str) -> bool:
        """Whether the user has set or released the speed since this was last asked."""
        replaced = vehicle in self._speed_replaced
        self._speed_replaced.discard(vehicle)
        return replaced

    def unheard(self, command: Callable[..., None], *values: object) -> None:
        """Gives a command of our own."""
        self._tap.muted = True
        try:
            command(*values)
        finally:
            self._tap.muted = False


SPEED_MODE, LANE_CHANGE_MODE = 31, 1621
"""SUMO's defaults, under which a command is subject to every safety check."""


class Driving:
    """What is imposed on one bus's driving."""

    def __init__(self, ask: Vehicles, bus: str, user: UserCommands | None, sublanes: bool) -> None:
        """`user` is None where no other code commands vehicles."""
        self._ask, self._bus, self._user, self._sublanes = ask, bus, user, sublanes
        self.speed: float | None = None
        self._lane: int | None = None
        """The lane that was last asked for."""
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
        self._command(self._ask.setSpeed, value)

    def ask_for_lane(self, lane: int) -> None:
        """Holds for the next step alone, unless there are sublanes: then it must be taken back."""
        if lane != self._lane:
            self.take_back_lane()
        self._command(self._ask.changeLane, lane, 0)
        self._lane = lane

    def straighten(self, lane: int) -> None:
        """With sublanes, takes a bus that straddles two lanes to the middle of its own, which is `lane`."""
        self._command(self._ask.changeSublane, -self._ask.getLateralLanePosition(self._bus))
        self._lane = lane

    def take_back_lane(self) -> None:
        """With sublanes, a request goes on pushing the bus sideways, on the next edge even off the road."""
        if self._sublanes and self._lane is not None and not self.overruled:
            self._command(self._ask.changeSublane, 0.0)
        self._lane = None

    def _command(self, command: Callable[..., None], *values: object) -> None:
        if self._user:
            self._user.unheard(command, self._bus, *values)
        else:
            command(self._bus, *values)
