"""What one run measured. Times are simulation seconds; None means unknown or not applicable."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sumo_busberth.control.settings import CostSettings, MeasureSettings
from sumo_busberth.results.travel import BusRecord, BusTrip, Ride, Street, StreetMap


@dataclass(frozen=True)
class StopInfo:
    """A measured stop. Positions are metres along its lane."""

    id: str
    lane: str
    start: float
    end: float
    berths: int
    bus_length: float
    """Of the buses that `berths` was counted for."""
    passing_length: float
    """Metres of the approach on which one bus can pass another."""
    passable: bool
    """Whether buses can pass each other at the stop itself."""
    parking: bool = False
    """Whether every bus that called parked off the lane without bays, and so is left alone."""
    layout: str = "linear"
    name: str = field(default="", compare=False)
    """What riders call it. It is not stored with the results."""


@dataclass
class Visit:
    """One bus at one stop: a row of visits.csv. Only `planned_*` comes from the plan."""

    stop: str
    bus: str
    visit: int
    """1 for the bus's first call at this stop."""
    line: str
    status: str
    """served, skipped (teleport, jump, stop removed) or unfinished (the run ended)."""
    passengers: float
    """G of eq. 16: the weight of this visit."""
    entered: float
    """When the bus entered the control area."""
    free_arrival: float
    """When it would have reached its berth on an empty road."""
    scheduled: float | None = None
    planned_arrival: float | None = None
    planned_departure: float | None = None
    planned_berth: int | None = None
    arrival: float | None = None
    """At rest in its berth: SUMO's `started`."""
    service_end: float | None = None
    """Service and any hold are over: SUMO's `ended`."""
    departure: float | None = None
    """It began to move off."""
    cleared: float | None = None
    """Its rear passed the end of the stop."""
    berth: int | None = None
    position: float | None = None
    service: float | None = None
    """Seconds of service, without any hold."""
    travel_delay: float | None = None
    dwelling_delay: float | None = None
    blocked_before: float = 0.0
    blocked_inside: float = 0.0
    halted: bool = False
    """It fell below 1 m/s on the way to its berth."""
    lateness: float | None = None
    """Seconds by which service ended after `scheduled` plus the tolerance."""
    boarded: int = 0
    alighted: int = 0
    fuel: float | None = None
    """Grams, from `entered` to `cleared`, if the settings ask for it."""
    advised: bool = False
    """It received speed, lane or berth advice."""
    left_alone: str = ""
    """Why it received none, or why its advice expired."""
    held: float = 0.0
    """Seconds that the policy had it lose for its headway. They are part of `travel_delay`."""
    held_in_berth: float = 0.0
    """Those of them by which its stop was lengthened."""
    crawling: float = 0.0
    """Seconds of moving below 3 m/s on the way to its berth."""
    standing: float = 0.0
    """Seconds at rest, before its berth or after its service."""
    queue: int = 0
    """The longest queue for the stop in which it stood, in buses, itself included."""
    trip: str = ""
    """The trip on which the bus leaves this stop."""
    rest: float | None = None
    """At a terminus, the seconds of its stay. They are neither service nor delay."""
    counted: bool = True
    """Whether it arrived in the counted period. At a stop on its own, `free_arrival` decides."""


@dataclass(frozen=True)
class Track:
    """The trajectory of one visit; positions are of the bus's front, in metres past the stop's end."""

    stop: str
    bus: str
    visit: int
    times: Sequence[float]
    positions: Sequence[float]


@dataclass
class RunCounts:
    """Figures of a run that no visit holds."""

    replans: int = 0
    solves: int = 0
    solve_seconds: float = 0.0
    max_solve_seconds: float = 0.0
    not_proven_optimal: int = 0
    fallbacks: dict[str, int] = field(default_factory=dict)
    """By cause."""
    teleports: int = 0
    collisions: int = 0
    emergency_stops: int = 0
    emergency_braking: int | None = 0
    car_delay: float | None = None
    """Mean time loss and insertion delay of the finished trips that call at no bus stop."""
    along_delay: float | None = None
    cross_delay: float | None = None
    through_delay: float | None = None
    other_bus_delay: float | None = None
    walk_delay: float | None = None
    car_person_seconds: float = 0.0
    """The time of all cars' occupants."""
    cars_unfinished: int | None = None
    passenger_seconds: float = 0.0
    """The waits and rides of all bus passengers."""


@dataclass
class SignalPriority:
    """The priority given at one signal: a row of signals.csv."""

    signal: str
    buses: int = 0
    """That were on their way to it."""
    extensions: int = 0
    extension_seconds: float = 0.0
    """Greens that were made to end later than the program ends them, and by how much in all."""
    early_greens: int = 0
    early_seconds: float = 0.0
    """Greens that were made to end sooner, so that the next one came early."""
    largest_shift: float = 0.0
    """The most seconds that it was away from its program."""
    left_alone: str = ""
    """Why it had no priority, for all of the run or a part."""


class Table(NamedTuple):
    """`results.columns` describes the columns."""

    columns: tuple[str, ...]
    rows: Sequence[tuple[Any, ...]]


@dataclass(frozen=True)
class Stored:
    """The figures and tables of a run as its folder has them. They are never worked out again."""

    summary: dict[str, Any]
    tables: dict[str, Table]


@dataclass
class RunResult:
    """One SUMO run."""

    policy: str
    seed: int
    begin: float
    end: float
    stops: list[StopInfo]
    visits: list[Visit]
    tracks: list[Track]
    counts: RunCounts
    partial: str = ""
    """Why the run ended early; empty if it did not."""
    notes: list[str] = field(default_factory=list)
    """What the user should know about this run, a sentence each."""
    provenance: dict[str, Any] = field(default_factory=dict)
    """Settings, SUMO arguments and versions: what it takes to repeat the run."""
    trips: list[BusTrip] = field(default_factory=list)
    rides: list[Ride] = field(default_factory=list)
    streets: list[Street] = field(default_factory=list)
    """The routes with several chosen stops, if the run kept its tracks."""
    street_map: StreetMap = field(default_factory=StreetMap)
    priority: str = "none"
    signals: list[SignalPriority] = field(default_factory=list)
    arm: str = ""
    """What a comparison calls this kind of run."""
    buses: list[BusRecord] = field(default_factory=list)
    measures: MeasureSettings = field(default_factory=MeasureSettings)
    """What the figures assume. The counted period is the scenario's, unless the user gave one."""
    planned_headways: dict[str, float] = field(default_factory=dict)
    """By line, those that the settings state."""
    costs: CostSettings = field(default_factory=CostSettings)
    walks: dict[str, float] = field(default_factory=dict)
    walkers: dict[str, tuple[float, float]] = field(default_factory=dict)
    moved: dict[str, tuple[str, str]] = field(default_factory=dict)
    came_before: dict[str, float] = field(default_factory=dict)
    starts_before: tuple[float, float] | None = None
    """These five are those of a changed scenario's `ScenarioFile`, which describes them."""
    stored: Stored | None = None
    """Of a result that was read from a folder."""

    @property
    def counted(self) -> tuple[float, float]:
        """The part of the run that the figures cover."""
        first, last = self.measures.count_from, self.measures.count_to
        begin = self.begin if first is None else max(self.begin, first)
        return begin, max(begin, self.end if last is None else min(self.end, last))

    @property
    def name(self) -> str:
        """Such as `corridor`, or `none+basic` where the policy alone would mislead."""
        only_priority = self.policy == "none" and self.priority != "none"
        return self.arm or (f"none+{self.priority}" if only_priority else self.policy)
