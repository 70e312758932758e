"""A holding rule: what it is told about a bus that is ready to leave, and how it becomes a policy."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, overload


# These two are pickled at each step of Gymnasium, which takes several times as long with slots.
@dataclass(frozen=True)
class OtherBus:
    """Another bus of the same line. Times are seconds on the simulation's clock."""

    id: str
    trip: str
    stop: str
    """The stop that it is at, or bound for."""
    at_stop: bool
    load: int
    """The passengers aboard as it left its last stop."""
    due_in: float | None
    """The predicted seconds until it leaves the stop at which the asking bus stands, if it is bound there."""


@dataclass(frozen=True)
class ReadyBus:
    """A bus whose doors have closed, and whose rest and timetable would let it leave now."""

    time: float
    """Seconds on the simulation's clock."""
    id: str
    line: str
    trip: str
    stop: str
    stop_index: int
    """The stop's place in the trip, from 0 at its terminus."""
    stops_left: int
    """The stops of the trip after this one."""
    load: int
    """The passengers aboard."""
    capacity: int
    lateness: float | None
    """Seconds behind the timetable. At a stop without a time, it is reckoned from the usual running times."""
    lateness_ahead: float | None
    """The same for the bus ahead, when that was ready to leave this stop."""
    planned_headway: float | None
    """Seconds: as the settings state it, or else the line's mean where it enters or at this stop."""
    headway_ahead: float | None
    """Seconds since the bus ahead in the line left this stop. If that bus is still here, it is the
    predicted seconds until it leaves, with a minus sign."""
    headway_behind: float | None
    """The predicted seconds until the bus behind in the line leaves this stop, if it is not held."""
    boarding_share: float
    """The seconds of dwell that each second of headway adds here."""
    queue_behind: int
    """The buses of any line that are blocked by this one, or soon will be if it stays."""
    clear_for: float | None
    """The predicted seconds for which it can stay before it keeps another bus from leaving this stop. It is
    None where buses can pass it, or where no other is expected."""
    traffic_behind: bool
    """Whether other traffic is stuck behind it."""
    others: tuple[OtherBus, ...]
    """The line's other buses that are in service."""

    @property
    def at_terminus(self) -> bool:
        """Whether a trip starts here."""
        return self.stop_index == 0


RuleFunction = Callable[[ReadyBus], float | None]


class HoldingRule:
    """What `holding_rule` makes. Give it wherever a policy is asked for. Calling it calls the function."""

    def __init__(self, function: RuleFunction | type, berths: bool = False) -> None:
        named: Any = function if hasattr(function, "__name__") else type(function)
        self.__name__, self.__module__, self.__doc__ = named.__name__, named.__module__, named.__doc__
        self.function: RuleFunction = function() if isinstance(function, type) else function
        self.berths = berths

    def __call__(self, bus: ReadyBus) -> float | None:
        return self.function(bus)

    def __repr__(self) -> str:
        return f"<holding rule {self.__name__}>"


@overload
def holding_rule(function: RuleFunction | type, *, berths: bool = False) -> HoldingRule: ...
@overload
def holding_rule(*, berths: bool = False) -> Callable[[RuleFunction | type], HoldingRule]: ...
def holding_rule(function: Any = None, *, berths: bool = False) -> Any:
    """Makes a policy of a function from a `ReadyBus` to the seconds for which to hold it.

    It takes a function, an object that can be called, or a class of such objects. An answer of 0 or less,
    or None, lets the bus go. With `berths=True`, the rule runs on top of the berth plans of `punctual`.
    """
    if function is None:
        return partial(holding_rule, berths=berths)
    if not callable(function):
        from sumo_busberth.errors import InputError

        raise InputError(
            f"holding_rule needs a function, or an object that can be called, not {function!r:.60}"
        )
    return HoldingRule(function, berths)
