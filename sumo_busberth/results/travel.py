"""Whole trips of buses and passengers, and the streets that they took. Times are simulation seconds."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple


class StopTime(NamedTuple):
    """SUMO's own record of one call at a busStop, chosen or not."""

    stop: str
    started: float
    ended: float | None


@dataclass
class Trace:
    """Where a bus was from time to time: on which edge, and how many metres along it."""

    times: list[float] = field(default_factory=list)
    edges: list[str] = field(default_factory=list)
    positions: list[float] = field(default_factory=list)


@dataclass
class BusTrip:
    """One vehicle with a busStop on its route, from its entry to its exit."""

    bus: str
    line: str
    """SUMO's `line`, or else the ids of its first and last stop."""
    route: tuple[str, ...]
    planned: tuple[str, ...]
    """The busStops that lay ahead when it was first seen."""
    due: float
    """When it was meant to enter."""
    departed: float
    unnamed: int
    """Passengers that are only a number, from `personNumber`. They ride the whole trip."""
    measured: bool
    """Whether it calls at a chosen stop."""
    arrived: float | None = None
    removed: bool = False
    """Whether TraCI took it out of the simulation, at a time that SUMO does not tell."""
    calls: list[StopTime] = field(default_factory=list)
    trace: Trace = field(default_factory=Trace)


@dataclass(slots=True)
class Ride:
    """One person's wait for one bus, and the ride in it."""

    stop: str
    """Where the person waited; empty for one who entered aboard a bus or boarded elsewhere."""
    since: float
    measured: bool
    """Whether the bus calls at a chosen stop. Without a bus: whether such buses call at `stop`."""
    boarded: float | None = None
    """When the bus moved off, at which SUMO ends the wait."""
    ended: float | None = None
    left_behind: bool = False


@dataclass(frozen=True)
class StopLine:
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
    signals: Sequence[StopLine] = ()
