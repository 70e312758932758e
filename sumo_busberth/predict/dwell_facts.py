"""What the dwell model is told about one bus at one stop. Times are seconds."""

import math
from dataclasses import dataclass


@dataclass(slots=True)
class Plans:
    """What only exact knowledge gives: the stop's own duration, and who means to get on and off."""

    shortest: float
    """The shortest stay."""
    door_seconds: float | None = None
    """For those who alight, and those who have boarded. None for a bus that is too far off to tell."""
    waiting_seconds: float = 0.0
    """For those who wait, and will board."""
    boarding: int = 0
    alighting: int = 0
    boarding_window: float = math.inf
    """Nobody boards later than this after the bus arrives."""
    gives_up_after: float | None = None
    """If the bus waits for someone who is not there yet, the longest that it waits. It may be infinite."""


@dataclass(slots=True)
class DwellFacts:
    """All but `plans` are things that an operator knows."""

    line: str
    """The line that persons board here."""
    load: int
    """The persons aboard before the stop."""
    capacity: float
    per_person: float
    """The time that one person takes to get on or off."""
    arrival: float
    """When its service began, or roughly when it will."""
    serving: bool = False
    until: float = 0.0
    """It does not leave before this time."""
    stated: float | None = None
    """The service that the settings give it."""
    connected: bool = True
    error_factor: float = 1.0
    """Under `dwell_error`, the predicted service over the true one."""
    plans: Plans | None = None
    finished_after: float | None = None
    """Of a bus that stands with idle doors: the time that its service took."""
