"""One static scheduling problem, independent of any solver. Times are in seconds."""

import math
from dataclasses import dataclass
from typing import Literal

Policy = Literal["fcfs", "delay", "punctual"]
"""The paper's M0, M1 and M2."""


@dataclass(frozen=True)
class StopModel:
    """A linear stop. The defaults are the paper's; berth 1 is the farthest downstream."""

    berths: int = 2
    """P."""
    headway: float = 3.0
    """T_safe between two arrivals (eq. 3, 4)."""
    berth_time: float = 5.0
    """t_b, to traverse one berth."""
    accel_time: float = 5.0
    """t_acc, to brake into or pull out of a berth."""
    tolerance: float = 300.0
    """T_punc, the acceptable schedule delay."""
    exit_headway: float | None = None
    """T_safe between two departures (eq. 11, 12); None means `headway`, as in the paper."""
    berth_lag: float = 0.0
    """A bus in berth p counts as present (eq. 6, 7) until t_out + (p - 1) * berth_lag. Paper: 0."""

    @property
    def crossing(self) -> float:
        """Time in the stop besides service; the berth index cancels in eq. 10."""
        return self.berths * self.berth_time + 2 * self.accel_time


@dataclass(frozen=True)
class Bus:
    """A bus heading for the stop."""

    id: str
    service: float
    """S."""
    passengers: float
    """G_o, aboard before the stop."""
    earliest: float
    latest: float = math.inf
    scheduled: float | None = None
    """The timetabled departure, from which lateness counts (eq. 13, right side)."""
    hold: float | None = None
    """The bus may not depart before this time, under any policy (eq. 13, left side)."""
    boarding: float = 0.0
    alighting: float = 0.0

    @property
    def load(self) -> float:
        """G, the mean of the loads before and after the stop (eq. 16)."""
        return self.passengers + (self.boarding - self.alighting) / 2


@dataclass(frozen=True)
class Occupant:
    """Omega: the last bus that is in the stop, or committed to it, when the problem is posed."""

    arrival: float
    departure: float
    berth: int


@dataclass(frozen=True)
class Preference:
    """A soft order: `cost` is added to the weighted delay if `second` arrives before `first`."""

    first: str
    second: str
    cost: float


@dataclass(frozen=True)
class Problem:
    """Buses to schedule at one stop."""

    buses: tuple[Bus, ...]
    stop: StopModel = StopModel()
    occupant: Occupant | None = None
    precedence: tuple[tuple[str, str], ...] = ()
    """Pairs of bus ids (m, n): m must arrive before n."""
    preferences: tuple[Preference, ...] = ()
