"""What priority is told of the signals and of the buses that approach them, and what it answers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from sumo_busberth.control.signals.flow import FlowProfile
from sumo_busberth.control.signals.timing import Timing
from sumo_busberth.control.snapshot import BusState, StopShape, Vehicle
from sumo_busberth.predict.greens import GreenForecast

PERIOD = 2.0
"""Seconds between two looks at the buses and the traffic."""
LOOK_AHEAD = 90.0
"""Seconds for which the arrivals of buses are foreseen."""


class StopLine(NamedTuple):
    """The stop line of a signal ahead of a bus. Positions are readings of the bus's odometer, in metres."""

    position: float
    signal: str
    link: int
    forecast: GreenForecast


class StopAhead(NamedTuple):
    """A stop that a bus is yet to leave."""

    position: float
    id: str
    dwell: float
    dwell_spread: float
    """The standard deviation of the predicted `dwell`. Both are in seconds."""
    until: float
    """When the timetable lets the bus leave."""
    started: float | None = None
    """When its service began, if it has."""
    berths: StopShape | None = None
    state: BusState | None = None
    """These two are given once the bus is in the control area of a chosen stop."""


class BusAhead(NamedTuple):
    """A bus, and the stop lines and stops ahead of it in driving order."""

    id: str
    vehicle: Vehicle
    position: float
    speed: float
    free_speed: float
    load: float
    marks: Sequence[StopLine | StopAhead]


class Stream(NamedTuple):
    """The cars of one lane that share their greens, or the pedestrians at one crossing."""

    links: Sequence[int]
    persons: float
    """In each car."""
    saturation: float
    """The cars a second that leave a queue on green."""
    in_sight: Sequence[float]
    """When each who is seen and has not crossed yet has reached the stop line, or will, in order."""
    flow: FlowProfile


@dataclass(frozen=True)
class SignalPlan:
    """When the phases of one signal are to end, from the present phase on."""

    phases: tuple[int, ...] = ()
    wishes: tuple[float, ...] = ()
    """The wished end of each. It is not a number where the end is left to the program."""
    ends: tuple[float, ...] = ()
    """The expected end of each, for the forecasts of greens. Empty if the signal's own past tells more."""
    needed_until: float = -math.inf
    """The last arrival of a bus that counts on the present phase."""
    made: float = -math.inf

    @property
    def wish(self) -> float | None:
        """For the present phase."""
        return None if not self.wishes or math.isnan(self.wishes[0]) else self.wishes[0]

    @property
    def idle(self) -> bool:
        return all(map(math.isnan, self.wishes))

    def once_in(self, phase: int) -> "SignalPlan":
        """What is left of it when the signal has moved on to this phase."""
        over = self.phases.index(phase, 1) if phase in self.phases[1:] else len(self.phases)
        left = self.phases[over:], self.wishes[over:], self.ends[over:]
        return replace(self, phases=left[0], wishes=left[1], ends=left[2], needed_until=-math.inf)


class SignalState(NamedTuple):
    """A signal that may give priority now."""

    timing: Timing
    shifted: bool
    """Whether it is off its offset."""
    plan: SignalPlan
    """The plan that is in force."""
    streams: Sequence[Stream]


class SignalSnapshot(NamedTuple):
    """The signals that have a bus on its way or a plan in force, by id, and those buses."""

    signals: Mapping[str, SignalState]
    buses: Sequence[BusAhead]
    assumed_load: float | None
    """The persons that a bus counts for where the scenario has no loads."""
