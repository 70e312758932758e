"""What is expected of one bus at its coming stops. Times are seconds, and loads are persons."""

import math
from dataclasses import dataclass, field

from sumo_busberth.service.progress import BusInService


@dataclass(eq=False, slots=True)
class Departure:
    """One bus at one of its coming stops."""

    bus: BusInService
    number: int
    """The index of the call among those of the bus."""
    line: str
    stop: str
    usual: float
    """When it leaves at the usual running times and dwells. This decides which bus is ahead of which."""
    unheld: float
    """When it leaves if it is not held from now on. A long gap ahead lengthens its dwells."""
    planned: float
    """When it leaves with the holds that are planned."""
    slack: float = 0.0
    """Seconds for which it waits for the timetable in `unheld`."""
    through: float = 0.0
    """The passengers who stay aboard at this stop."""
    rate: float = 0.0
    """Passengers who come for it per second."""
    headway: float = math.inf
    """The usual one of its line here."""
    room: float = math.inf
    """Its free places, if it is expected to leave some passengers behind, and else infinite."""
    ahead: float | None = None
    """The time up to which the buses ahead in its line will have taken the passengers."""
    behind: "Departure | None" = None
    """The next bus of its line."""
    any_ahead: float | None = None
    any_behind: float | None = None
    """When the buses of any line leave before and after it, at a stop that lines share."""
    served_until: float = math.inf
    """If it leaves passengers behind: it takes those who came before this time."""
    other_buses: float = 0.0
    """Buses of other lines that call here per second."""


@dataclass(eq=False, slots=True)
class Outlook:
    """The coming departures of one bus, from the stop that it is at or bound for."""

    bus: BusInService
    departures: list[Departure] = field(default_factory=list)
    made: float = -math.inf
    """When this was worked out."""
    ready: float | None = None
    """When the bus could leave its next stop, if more is known of that than the usual times."""
    red_wait: float = 0.0
    """The seconds of `ready` that it would otherwise spend at the signal beyond that stop."""
    leaves: float = -math.inf
    """When it is to leave that stop. If it must go sooner, it waits at that signal until about then."""
    lag: float = 0.0
    """The seconds by which it left its last stop too soon for the signal beyond."""
