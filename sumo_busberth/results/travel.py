"""Buses, their trips, their passengers' rides, and their streets. Times are simulation seconds."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from sumo_busberth.service.trips import PlannedStop

VehicleState = Literal["arrived", "under way", "removed", "not entered"]
RideState = Literal["arrived", "waiting", "under way", "gave up", "removed", "not entered"]
TripState = Literal["completed", "under way", "cut short", "not started"]


class StopTime(NamedTuple):
    """SUMO's own record of one call at a busStop, chosen or not."""

    stop: str
    started: float
    ended: float | None
    number: int
    """Its index in the bus's roster."""
    line: str
    """The line that the bus showed there."""
    load: int | None = None
    """The passengers aboard when it left."""
    retimed: bool = False
    """Whether a TraCI command gave the stop another `duration`, or a later `until`."""
    passed: bool = False
    """Whether the bus drove past a stop on demand. That ends a headway like any call, but is no visit."""


@dataclass
class Trace:
    """Where a bus was from time to time: on which edge, and how many metres along it."""

    times: list[float] = field(default_factory=list)
    edges: list[str] = field(default_factory=list)
    positions: list[float] = field(default_factory=list)


@dataclass
class BusRecord:
    """One vehicle with a busStop on its route, from when it was due to enter."""

    id: str
    line: str
    """The `line` with which it set out, if any."""
    route: tuple[str, ...]
    roster: list[PlannedStop]
    """Its calls with their original times. A change of its stops replaces those that lay ahead."""
    due: float
    departed: float | None
    unnamed: int
    """Passengers that are only a number, from `personNumber`. They stay aboard from entry to exit."""
    measured: bool
    """Whether it calls at a chosen stop."""
    state: VehicleState = "under way"
    joined_late: bool = False
    """Whether it had made stops before it was first seen, as after a state was loaded."""
    ended: float | None = None
    """When it arrived or was removed."""
    calls: list[StopTime] = field(default_factory=list)
    trace: Trace = field(default_factory=Trace)


@dataclass
class BusTrip:
    """One run of one line in one direction.

    It runs from leaving its first stop to reaching its last. Only where a bus makes a single trip that has
    no terminus does the trip run from the bus's intended entry to its exit.
    """

    id: str
    bus: str
    line: str
    """SUMO's `line`, or else a name made of the trip's first and last stop."""
    direction: str
    planned: tuple[PlannedStop, ...]
    first: int
    """The index of its first stop in the bus's roster."""
    calls: list[StopTime]
    """Those made. A call at a terminus is the last of one trip and the first of the next."""
    rests: tuple[bool, bool]
    """Whether the bus rests at the first stop, and at the last."""
    measured: bool
    """Whether it calls at a chosen stop."""
    unnamed: int
    counted: bool = True
    """Whether it starts in the counted period."""
    state: TripState = "not started"
    due: float | None = None
    """When it was meant to start."""
    departed: float | None = None
    arrived: float | None = None
    trip_time: float | None = None
    rest: float | None = None
    """The seconds that the bus stood at termini since its trip before."""
    dead_run: float = 0.0
    """The seconds that it drove from the end of that trip to the start of this one."""
    trace: Trace = field(default_factory=Trace)

    @property
    def scheduled(self) -> float | None:
        """The timetabled departure from its first stop."""
        return self.planned[0].until if len(self.planned) > 1 else None

    @property
    def left(self) -> float | None:
        """When the bus left the trip's first stop."""
        return self.calls[0].ended if self.calls and self.calls[0].number == self.first else None

    @property
    def late_start(self) -> float | None:
        """The seconds by which it left its first stop after the timetable."""
        return None if self.left is None or self.scheduled is None else self.left - self.scheduled


@dataclass(slots=True)
class Ride:
    """One person's wait for one bus, and the ride in it."""

    person: str
    stop: str
    """Where the person waited; empty for one who entered aboard a bus or boarded away from any stop."""
    since: float
    counted: bool
    """Whether the person's first wait began in the counted period."""
    destination: str
    """A stop, or else an edge."""
    state: RideState = "waiting"
    measured: bool = False
    """Whether the bus calls at a chosen stop. Without a bus: whether such buses call at `stop`."""
    bus: str = ""
    trip: str = ""
    line: str = ""
    boarded: float | None = None
    """When the bus moved off, at which SUMO ends the wait."""
    ended: float | None = None
    """When the person got off, gave up or was removed."""
    left_behind: bool = False

    @property
    def wait_time(self) -> float | None:
        """None while the wait goes on."""
        until = self.ended if self.boarded is None else self.boarded
        return None if until is None else until - self.since

    @property
    def ride_time(self) -> float | None:
        return None if self.boarded is None or self.ended is None else self.ended - self.boarded

    @property
    def journey_time(self) -> float | None:
        return None if self.ended is None else self.ended - self.since


@dataclass(frozen=True)
class StreetSignal:
    """Where a signal halts the buses of a street."""

    light: str
    position: float
    greens: Sequence[tuple[float, float]]


@dataclass(frozen=True)
class Street:
    """A bus route, laid out straight. Positions are metres from its start."""

    edges: dict[str, float]
    """Where each edge begins."""
    stops: dict[str, float]
    """Where each busStop ends, in driving order."""
    names: dict[str, str]
    """Of the stops; the id of one that has no name."""
    signals: Sequence[StreetSignal] = ()


@dataclass
class StreetMap:
    """Where the routes with several chosen stops run, in the network's metres east and north."""

    edges: dict[str, Sequence[tuple[float, float]]] = field(default_factory=dict)
    stops: dict[str, tuple[float, float]] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)
    """Of the stops; the id of one that has no name."""
