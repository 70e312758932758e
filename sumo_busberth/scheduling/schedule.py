"""The answer to a problem."""

from dataclasses import dataclass, field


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
