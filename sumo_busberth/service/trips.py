"""What a bus is meant to do in a day. Times are seconds on the simulation's clock."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

END_OF_TRIP = "end of trip"
"""In a SUMO file, the `actType` of a stop at which a trip ends although the next one starts elsewhere."""
TIMEPOINT = "timepoint"
"""The `actType` of a timepoint at which no bus waits. Its `arrival` is the timetabled departure."""


class PlannedStop(NamedTuple):
    """One call in a bus's roster."""

    stop: str
    duration: float = 0.0
    """The shortest stay, in seconds. At a terminus this is the shortest rest."""
    until: float | None = None
    """The timetabled departure, where the bus waits for it: at a terminus or a timepoint."""
    due: float | None = None
    """The timetabled arrival. No bus waits for it."""
    line: str = ""
    """The line that the bus takes on here. Empty where it keeps its line."""
    trip_id: str = ""
    """The id of the trip that begins here, where the roster gives one."""
    parks: bool = False
    """Whether the bus stands off the lane, where it blocks nobody."""
    ends_trip: bool = False
    """Whether the roster says that the trip ends here, before the first stop of the next one."""
    timepoint: bool = False
    """Whether punctuality is judged here against `due`, although no bus waits for that time."""
    boards: bool = True
    alights: bool = True
    """Whether passengers may get on here, and whether they may get off."""
    passes: bool = False
    """Whether the stop has been removed, so that the bus drives past it on the same road as before."""

    @property
    def leaves(self) -> float | None:
        """The timetabled departure, whether or not the bus waits for it."""
        if self.until is not None or self.due is None:
            return self.until
        return self.due + self.duration

    @property
    def scheduled(self) -> float | None:
        """The timetabled departure, if the stop is a timepoint of either kind."""
        return self.due if self.timepoint and self.until is None else self.until


@dataclass(frozen=True)
class Trip:
    """One run of one line in one direction, as a rider would describe it."""

    id: str
    line: str
    stops: tuple[PlannedStop, ...]
    """Where one trip ends at the stop from which the next leaves, that call belongs to both: its arrival to
    the first, and its departure to the second."""
    first: int = 0
    """The index of its first stop among all the calls of its bus."""

    @cached_property
    def last(self) -> int:
        """The index of its last stop among all the calls of its bus."""
        return self.first + len(self.stops) - 1

    @cached_property
    def pattern(self) -> tuple[str, ...]:
        """The ids of its stops, in order."""
        return tuple([call.stop for call in self.stops])

    @property
    def origin(self) -> str:
        return self.stops[0].stop

    @property
    def destination(self) -> str:
        return self.stops[-1].stop

    @cached_property
    def departure(self) -> float | None:
        """Its timetabled start, if it has one."""
        return self.stops[0].until


@dataclass(frozen=True)
class Block:
    """The trips that one bus runs, in order."""

    bus: str
    trips: tuple[Trip, ...]
    capacity: int | None = None
    """The most passengers that the bus carries, where that is known."""
