"""What a diagnosis holds, as plain data.

Times are seconds and lengths are metres. A figure is the mean over the trips that start in the counted hours,
unless it says otherwise, and None where the source cannot show it. Stops and lines have the plan's ids.
"""

from dataclasses import dataclass
from typing import Literal

Subject = Literal["delay", "dwell", "padding", "lateness", "rest", "bunching", "crowding", "spacing"]


@dataclass(frozen=True)
class StopUse:
    id: str
    name: str
    distance: float
    """Along the line from its first stop."""
    timepoint: bool
    boarded: float | None
    alighted: float | None
    load: float | None
    """The persons aboard as the bus leaves. Those who ride past the stop are `load - boarded`."""
    dwell: float | None
    """The stay without the wait for the timetable. It is None at the termini."""
    waiting: float | None
    """The wait for the timetable."""
    headway_cv: float | None
    """The standard deviation of the headways over their mean."""


@dataclass(frozen=True)
class Segment:
    """From leaving one stop to reaching the next. Where dwells are unknown, it ends on leaving the next."""

    origin: str
    destination: str
    length: float
    running: float | None
    free_flow: float | None
    """The time that the fastest tenth of the trips keep to."""
    slow: float | None
    """The time that the slowest tenth of the trips exceed."""

    @property
    def delay(self) -> float:
        """Above free flow."""
        return max((self.running or 0) - (self.free_flow or 0), 0)


@dataclass(frozen=True)
class RunningTime:
    """The time that trips need between two stops, with dwells and without waits for the timetable."""

    origin: str
    destination: str
    hour: int | None
    """The hour after midnight in which the trips start, or None for all counted hours."""
    trips: int
    percentiles: tuple[float, float, float]
    """The 15th, the 50th and the 85th."""
    scheduled: float | None


@dataclass(frozen=True)
class Rests:
    """At the last stop, between a trip and the next one of its bus."""

    mean: float
    shortest: float
    """A tenth of the rests are shorter."""
    scheduled: float | None


@dataclass(frozen=True)
class Direction:
    """One line in one direction, or one branch of it."""

    line: str
    title: str
    """Such as "Line 3 from Station to Hilltop"."""
    trips: int
    """How many were measured, over all days."""
    trips_per_hour: float
    headway: float | None
    stops: tuple[StopUse, ...]
    segments: tuple[Segment, ...]
    """One fewer than the stops."""
    timed: tuple[int, int]
    """The indices of the stops between which `trip_time`, its parts and `padding` are measured."""
    trip_time: float
    driving: float
    """At free flow. It adds up to the trip time with the next three."""
    delay: float
    dwelling: float | None
    waiting: float | None
    padding: float | None
    """The timetable's running time less the mean that buses need. It is negative where that is tight."""
    running_times: tuple[RunningTime, ...]
    """For the whole trip first, and then from timepoint to timepoint."""
    rests: Rests | None
    bunching: Literal["terminus", "way"] | None
    """Where most of the headway spread arises. None if the buses stay evenly spaced."""
    peak_load: float | None
    """What the fullest tenth of the trips carry at least, at their fullest point."""
    capacity: int
    planned_headway: float | None = None
    planned_cv: float = 0.0
    """The headway spread that the timetable has by itself, or else the change of frequency over the hours."""
    on_time: float | None = None
    """The share of the departures from timepoints."""
    start_delay: float | None = None
    """Behind the timetable at the first timed stop."""
    lateness: float | None = None
    """Behind the timetable over all stops, where an early bus counts as 0."""
    lengths_known: bool = True
    """False where the lengths only follow from the times, so that speeds and spacings say nothing."""

    @property
    def length(self) -> float:
        return self.stops[-1].distance

    @property
    def loads(self) -> list[float] | None:
        """The persons aboard on each segment."""
        loads = [stop.load for stop in self.stops[:-1]]
        return None if loads.count(None) > len(loads) / 2 else [load or 0 for load in loads]

    @property
    def dwell_share(self) -> float | None:
        return None if self.dwelling is None else self.dwelling / self.trip_time


@dataclass(frozen=True)
class Finding:
    subject: Subject
    line: str
    text: str
    at_stake: float
    """The hours that a remedy might save in each hour of service. `Diagnosis.ranked_by` says whose."""
    headline: str = ""
    """The first sentence of the text."""


@dataclass(frozen=True)
class Diagnosis:
    source: Literal["records", "simulation"]
    directions: tuple[Direction, ...]
    findings: tuple[Finding, ...]
    """The one that matters most comes first."""
    unseen: tuple[str, ...]
    """Whole sentences on what the source cannot show."""
    ranked_by: Literal["passengers", "buses"] = "buses"
    """Whose time the findings are ranked by. The passengers' takes known loads on every line."""

    @property
    def main_findings(self) -> tuple[Finding, ...]:
        return self.findings[:3]
