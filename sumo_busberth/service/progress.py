"""How far each bus has come in its roster: what an operator's control room sees. Times are seconds."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sumo_busberth.service.trips import PlannedStop, Trip


@dataclass(eq=False, slots=True)
class BusInService:
    """One bus, from its entry until its last stop. The observer keeps it up to date."""

    id: str
    calls: Sequence[PlannedStop]
    """With the times of the published timetable, also where those are dropped."""
    trips: Sequence[Trip]
    """For each call, the trip on which the bus leaves that stop."""
    capacity: int
    entered: float
    left: float
    """When it left its last stop, or entered."""
    load: int = 0
    """The passengers aboard at that time."""
    next: int = 0
    """The index of the call that it is at, or bound for."""
    arrived: float | None = None
    """When it reached that call, if it has."""

    def starts_trip(self, index: int) -> bool:
        return self.trips[index].first == index

    def ends_service(self, index: int) -> bool:
        """Whether the bus takes nobody on from this call, since no trip goes on from there."""
        return self.trips[index].last == index


class CallMade(NamedTuple):
    """A bus has left a stop."""

    bus: BusInService
    number: int
    """The index of the call among those of the bus."""
    set_out: float
    """When the bus left the stop before, or entered."""
    arrived: float
    left: float
    service: float
    """The seconds that it needed, without a hold or a wait for the timetable."""
    boarded: int
    alighted: int
    load: int
    """The passengers aboard as it left."""
    held: float = 0.0
    """The seconds for which it stayed after it was ready to leave."""
    passed: bool = False
    """Whether it drove past, since nobody wanted the stop."""


@dataclass(slots=True)
class ServiceState:
    """All buses that call at a chosen stop, wherever they are."""

    buses: Mapping[str, BusInService] = field(default_factory=dict)
    calls_made: Sequence[CallMade] = ()
    """Those since the last snapshot, in order."""
    changed: bool = False
    """Whether a bus has entered or gone since then, or its roster has been changed."""
    hold_stops: Container[str] = ()
    """The stops at which buses may be held."""
