"""How much longer a bus's own driver model takes than steady acceleration and braking do.

TraCI does not name a vehicle's car-following model, but tells what speed that model would choose before a
stop. Asking step after step drives a lone bus on paper, and changes nothing in the simulation.
"""

import math
import random
from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from statistics import fmean

from sumo_busberth.control.kinematics import drive, hop
from sumo_busberth.control.snapshot import Vehicle
from sumo_busberth.cosim.observe.bus import Call, Profile
from sumo_busberth.cosim.sumo import Sumo

RUNS = 6
"""Trial runs in one mean, to even out the driver's imperfection and the rounding to whole steps."""
STEADY = 450.0
"""Metres beyond which a longer run only adds cruising."""
FAR = 10_000.0
"""The gap to a stop that the driver has yet to see."""
AT_REST = 0.1
"""m/s at which SUMO begins a stop."""
LONGEST = 600.0
"""Seconds after which a trial run is given up."""


@dataclass(eq=False)
class _Driver:
    """Buses that agree in all this share their trial runs."""

    type: str
    vehicle: Vehicle
    dawdling: float
    top_speed: float


_LENGTHS = [1.5**power for power in range(round(math.log(STEADY, 1.5)) + 1)]
_BETWEEN = [length * math.sqrt(1.5) for length in _LENGTHS[:-1]]


def _rounded(metres: float) -> float:
    """To steps of a factor 1.5, so that few trial runs serve all buses."""
    return float(_LENGTHS[bisect(_BETWEEN, metres)])


class DriverModels:
    """Ask while the bus stands at its stop, since some models read the limit of the lane that it is on."""

    def __init__(self, sumo: Sumo) -> None:
        self._ask, self._step = sumo.vehicle, sumo.simulation.getDeltaT()
        self._ballistic = sumo.simulation.getOption("step-method.ballistic") == "true"
        self._bus, self._driver = "", cache(_Driver)
        self._drivers: dict[tuple[Profile, int], _Driver] = {}
        self._approach, self._pull_out = cache(self._try_approach), cache(self._try_pull_out)

    def extra(self, call: Call, distance: float, speed: float, clearing: float) -> tuple[float, float]:
        """The seconds more to a stop `distance` ahead at `speed`, and then to drive `clearing` metres."""
        self._bus = call.state.id
        profile = call.bus.profile
        top_speed = round(call.state.limits[-1][1] + profile.dawdling) or 1
        if (driver := self._drivers.get((profile, top_speed))) is None:
            driver = self._driver(
                profile.type.partition("@")[0], profile.vehicle, profile.dawdling, top_speed
            )
            self._drivers[profile, top_speed] = driver
        start = top_speed * min(1.0, round(2 * speed / top_speed) / 2) if speed else 0.0
        approach = self._approach(driver, _rounded(distance), start, _rounded(call.platform.end))
        return approach, self._pull_out(driver, _rounded(clearing))

    def _steps(
        self, driver: _Driver, run: int, gap: float, speed: float, on_lane: float
    ) -> Iterator[tuple[float, float]]:
        """The gap and the speed after each step. The stop lies `on_lane` metres along its lane."""
        step, vehicle, chance = self._step, driver.vehicle, random.Random(run) if driver.dawdling else None
        accel = vehicle.accel + driver.dawdling / step
        for _ in range(int(LONGEST / step)):
            seen = gap <= on_lane + speed * (step + vehicle.tau + speed / (2 * vehicle.decel))
            safe = self._ask.getStopSpeed(self._bus, speed, gap if seen else FAR)
            new = min(safe, speed + accel * step, driver.top_speed)
            if chance:
                slowest = min(new, speed - vehicle.decel * step)
                new = max(slowest, new - 2 * driver.dawdling * min(1.0, new / accel) * chance.random())
            new = new if new > 0 else 0.0
            gap -= step * ((speed + new) / 2 if self._ballistic else new)
            speed = new
            yield gap, speed

    def _try_approach(self, driver: _Driver, distance: float, speed: float, on_lane: float) -> float:
        extras = []
        for run in range(RUNS):
            length = distance + driver.top_speed * self._step * run / RUNS
            steps = enumerate(self._steps(driver, run, length, speed, on_lane), 1)
            count = next((n for n, (gap, v) in steps if v <= AT_REST and gap < driver.vehicle.length), None)
            if count is not None:
                steady = hop(driver.vehicle, length, driver.top_speed - driver.dawdling, speed)
                extras.append(count * self._step - steady)
        return fmean(extras or [0.0])

    def _try_pull_out(self, driver: _Driver, distance: float) -> float:
        limits, extras = ((-math.inf, driver.top_speed - driver.dawdling),), []
        for run in range(RUNS):
            before = 0.0
            for count, (gap, _) in enumerate(self._steps(driver, run, FAR, 0.0, 0.0)):
                if FAR - gap >= distance:
                    seconds = self._step * (count + (distance - before) / (FAR - gap - before))
                    extras.append(seconds - drive(driver.vehicle, limits, distance, 0.0, 0.0)[0])
                    break
                before = FAR - gap
        return fmean(extras or [0.0])
