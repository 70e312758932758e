"""One static scheduling problem and its answer, independent of any solver. Times are in seconds."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Literal, get_args

Policy = Literal["fcfs", "delay", "punctual"]
"""The paper's M0, M1 and M2."""

Layout = Literal["linear", "exit", "open", "independent"]
"""No overtaking; on leaving only; on entering too; berths with ways out of their own.

Each allows every schedule that the one before it allows.
"""


def _finite(owner: object, *names: str, low: float = -math.inf) -> None:
    for name in names:
        value = getattr(owner, name)
        if value is None or low < value < math.inf:
            continue
        if not math.isfinite(value):
            raise ValueError(f"{name} must be a finite number, not {value}")
        if value < low:
            raise ValueError(f"{name} must be at least {low:g}, not {value:g}")


@dataclass(frozen=True)
class StopModel:
    """A row of berths. The defaults are the paper's; berth 1 is the farthest downstream."""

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
    layout: Layout = "linear"
    """`open` and `independent` ignore `berth_lag`, and `independent` ignores `exit_headway`."""

    def __post_init__(self) -> None:
        _finite(self, "berths", low=1)
        _finite(self, "headway", "berth_time", "accel_time", "tolerance", "exit_headway", "berth_lag", low=0)
        if self.headway == 0:
            raise ValueError("headway must be above 0, or arrivals have no order")
        if self.layout not in get_args(Layout):
            raise ValueError(f"layout must be one of {', '.join(get_args(Layout))}, not {self.layout!r}")

    @property
    def overtakes_in(self) -> bool:
        """Whether a bus can reach a free berth past an occupied one."""
        return self.layout in ("open", "independent")

    @property
    def lag(self) -> float:
        """`berth_lag`, where the layout has one."""
        return 0.0 if self.overtakes_in else self.berth_lag

    @property
    def departure_headway(self) -> float:
        """`exit_headway`, with its default filled in, where the layout has one."""
        if self.layout == "independent":
            return 0.0
        return self.headway if self.exit_headway is None else self.exit_headway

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
    berths: tuple[int, ...] | None = None
    """The berths that this bus may use; None means all."""

    def __post_init__(self) -> None:
        _finite(self, "service", "passengers", "boarding", "alighting", low=0)
        _finite(self, "earliest", "scheduled", "hold")
        if not self.latest >= self.earliest:
            raise ValueError(f"latest ({self.latest:.12g}) is before earliest ({self.earliest:.12g})")
        if self.berths is not None and not self.berths:
            raise ValueError(f"bus {self.id!r} may use no berth; give berths=None to allow all")

    @property
    def load(self) -> float:
        """G, the mean of the loads before and after the stop (eq. 16). No load is negative."""
        return (self.passengers + max(0.0, self.passengers + self.boarding - self.alighting)) / 2


@dataclass(frozen=True)
class Occupant:
    """Omega: a bus that is in the stop, or committed to it, when the problem is posed."""

    arrival: float
    departure: float
    berth: int

    def __post_init__(self) -> None:
        _finite(self, "arrival", "departure")
        _finite(self, "berth", low=1)
        if self.departure < self.arrival:
            raise ValueError(f"departure ({self.departure:.12g}) is before arrival ({self.arrival:.12g})")


@dataclass(frozen=True)
class Preference:
    """A soft order: `cost` is added to the weighted delay if `second` arrives before `first`."""

    first: str
    second: str
    cost: float

    def __post_init__(self) -> None:
        _finite(self, "cost", low=0)


@dataclass(frozen=True)
class Problem:
    """Buses to schedule at one stop."""

    buses: tuple[Bus, ...]
    stop: StopModel = StopModel()
    occupants: tuple[Occupant, ...] = ()
    """The buses in the stop, in any order. Their times are fixed, and they arrive before `buses`.
    A single `Occupant`, or None, may be given in place of the tuple."""
    precedence: tuple[tuple[str, str], ...] = ()
    """Pairs of bus ids (m, n): m must arrive before n."""
    preferences: tuple[Preference, ...] = ()

    def __post_init__(self) -> None:
        if isinstance(self.occupants, Occupant | None):
            object.__setattr__(self, "occupants", (self.occupants,) if self.occupants else ())
        ids: dict[str, int] = {}
        for bus in self.buses:
            if bus.id in ids:
                raise ValueError(f"bus {bus.id!r} occurs twice")
            ids[bus.id] = len(ids)
            for berth in bus.berths or ():
                if berth not in range(1, self.stop.berths + 1):
                    raise ValueError(f"bus {bus.id!r} asks for berth {berth!r} of {self.stop.berths}")
        for occupant in self.occupants:
            if occupant.berth > self.stop.berths:
                raise ValueError(f"the occupant is in berth {occupant.berth} of {self.stop.berths}")
        for first, second in (*self.precedence, *((p.first, p.second) for p in self.preferences)):
            if first == second or first not in ids or second not in ids:
                raise ValueError(f"the order {first!r} before {second!r} must name two buses of the problem")
        if all(ids[first] < ids[second] for first, second in self.precedence):
            return  # the buses are listed in an order that keeps it
        graph: TopologicalSorter[str] = TopologicalSorter()
        for first, second in self.precedence:
            graph.add(second, first)
        try:
            graph.prepare()
        except CycleError as error:
            raise ValueError(f"precedence is circular: {' before '.join(error.args[1])}") from None

    @cached_property
    def weights(self) -> tuple[float, ...]:
        """g of each bus (eq. 16). If every bus is empty, each weighs 1."""
        loads = [bus.load for bus in self.buses]
        total = sum(loads)
        return tuple(len(loads) * load / total if total else 1.0 for load in loads)


@dataclass(frozen=True)
class Slot:
    """One bus's passage through the stop."""

    bus: str
    arrival: float
    """t_in, when the bus enters the stop."""
    departure: float
    """t_out, when it has left the stop."""
    berth: int


@dataclass(frozen=True)
class Schedule:
    """A slot for every bus, in order of arrival, and what they cost."""

    slots: tuple[Slot, ...]
    weighted_delay: float
    """The first term of eq. 15, without preference costs."""
    lateness: float
    """The sum of tau: seconds past the scheduled departure plus the tolerance."""
    optimal: bool = False
    """Whether it is proven that the policy allows no better schedule."""
    solve_seconds: float = field(default=0.0, compare=False)
    """Time to build, solve and check, without loading a solver library."""
