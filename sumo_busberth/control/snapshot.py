"""What the controller is told, and what it answers. Seconds, metres, m/s; distances as in `road`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

from sumo_busberth.control.road import Road, Segment
from sumo_busberth.predict.greens import Period, braking_lead, next_green
from sumo_busberth.scheduling import Layout
from sumo_busberth.service.progress import ServiceState

if TYPE_CHECKING:
    from sumo_busberth.control.signals.state import SignalPlan, SignalSnapshot

RECENT_BUSES = 12
"""The number of recent buses from which the flow at a stop is estimated. They come in bunches of several."""

Phase = Literal["approaching", "serving", "leaving"]


def berth_at(position: float, pitch: float) -> int:
    """The number of the berth in which a bus stands with its front at `position`."""
    return 1 + max(0, round(position / pitch))


@dataclass(frozen=True)
class StopShape:
    """A row of berths. Berth 1 is the front one."""

    length: float
    berths: int
    layout: Layout = "linear"
    marks: Mapping[int, float] = field(default_factory=lambda: {1: 0.0})
    """The distance of each berth that has a place of its own. Any other lies right behind the bus ahead."""
    gaps: Mapping[int, float] = field(default_factory=dict)
    """In a split stop, the metres without a platform in front of a marked berth."""

    @property
    def passable(self) -> bool:
        """Whether a bus can pull out of a berth to pass the one ahead."""
        return self.layout != "linear"

    def berth_at(self, position: float, pitch: float) -> int:
        if len(self.marks) == 1:
            return berth_at(position, pitch)
        first = max((berth for berth, mark in self.marks.items() if mark < position + pitch / 2), default=1)
        last = min((berth - 1 for berth in self.marks if berth > first), default=self.berths)
        return min(last, first - 1 + berth_at(position - self.marks[first], pitch))

    def platform_start(self, berth: int) -> float:
        """The distance at which the platform of this berth begins."""
        behind = (mark - self.gaps.get(other, 0.0) for other, mark in self.marks.items() if other > berth)
        return min(behind, default=self.length)


@dataclass(frozen=True)
class Vehicle:
    """The size and the driving of a bus."""

    length: float
    min_gap: float
    accel: float
    """The mean acceleration that its driver achieves."""
    decel: float
    tau: float
    """The time gap that it keeps."""
    patience: float = math.inf
    """Seconds that it can stand outside a stop before the simulation takes it for jammed, and moves it."""
    pitch: float = field(init=False, repr=False, compare=False)
    """The length it takes up in a queue."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "pitch", self.length + self.min_gap)


@dataclass(frozen=True)
class Light:
    """A signal ahead of a bus."""

    distance: float
    greens: tuple[tuple[float, float], ...]
    """The coming periods in which the bus can cross, the queue before it allowed for."""
    error: float = 0.0
    """Seconds: the standard deviation of its next two changes. 0 for fixed times, and infinite for a signal
    that cannot be predicted, whose `greens` then say only what it shows now."""
    yellow: float = 0.0
    """The seconds of yellow at the end of each period. A bus halts at a yellow if it can."""
    shared: bool = False
    """For a signal beyond the stop: whether cars queue in the bus's lane."""

    def green_for(self, vehicle: Vehicle, arrival: float, speed: float) -> Period:
        """The green in which a bus crosses that would reach the stop line at this time and speed."""
        return next_green(self.greens, self.yellow, arrival, braking_lead(speed, vehicle.decel))


@dataclass(eq=False, slots=True)
class BusState:
    """One bus on its way through one stop. The observer keeps it up to date."""

    id: str
    vehicle: Vehicle
    road: Road
    limits: tuple[tuple[float, float], ...]
    """Its speeds on an empty road, in driving order, each after the distance at which it ends."""
    segment: Segment
    distance: float
    speed: float
    lane: int = 0
    phase: Phase = "approaching"
    service: float = 0.0
    """The predicted seconds at the stop, without any wait for the timetable or any hold."""
    service_spread: float = 0.0
    """The standard deviation of that prediction's error; 0 where the service is known."""
    passengers: float = 1.0
    boarding: int = 0
    alighting: int = 0
    hold: float | None = None
    """It will not leave before this time, which is its stop's `until`."""
    scheduled: float | None = None
    """Its timetabled departure, by which its lateness is judged."""
    started: float = 0.0
    """When its service began."""
    doors_closed: float | None = None
    """When it became ready to leave, with its service and its wait for the timetable over. It is known only
    under a policy that holds."""
    aboard: int = 0
    """The passengers aboard at that time."""
    takes_holds: bool = True
    """Whether it is connected, and its driver follows a hold."""
    line: str = ""
    connected: bool = True
    lights: tuple[Light, ...] = ()
    exit_light: Light | None = None
    """The first signal beyond the stop, at a negative distance. Its greens allow for no queue."""
    followed: bool = False
    """Whether traffic that is not bound for this stop is close behind it in its lane."""
    holds_up_traffic: bool = False
    """Of a serving bus: whether a vehicle that is not bound for the stop is stuck behind it, or soon will be.
    It is current only for a bus that is `Departing`."""
    berth_free_to_set: bool = True
    """False if sending it to a berth could leave someone behind."""
    exempt: str = ""
    """Why it is not advised on its way, if that is so. It is planned for only while it blocks a berth."""
    berths: tuple[int, ...] | None = None
    """In a split stop, the berths of the busStop at which it calls."""

    @property
    def free_speed(self) -> float:
        """The speed that it would keep here on an empty road."""
        for end, limit in self.limits:
            if end < self.distance:
                return limit
        return self.limits[-1][1]

    @property
    def ready(self) -> float:
        """Of a serving bus: when its service and its wait for the timetable are predicted to be over."""
        return max(self.started + self.service, self.hold or 0.0)

    @property
    def steerable(self) -> bool:
        """Whether it can be sent to a berth."""
        return self.connected and self.berth_free_to_set

    @property
    def in_kerb_lane(self) -> bool:
        return self.segment.kerb is None or self.lane == self.segment.kerb


@dataclass(slots=True)
class StopState:
    """A stop and the buses in its control area, in the order in which they entered that."""

    id: str
    stop: StopShape
    buses: list[BusState]
    parked: list[BusState]
    """Those that serve off the lane, where they block nobody. They are not in `buses`."""
    fresh: bool = True
    """Whether the dwells, signals and traffic of its buses have just been predicted anew. That is done when
    a bus enters, stops or leaves, and at the time in `Decision.review_at`."""
    entries: Sequence[float] = ()
    """When the last `RECENT_BUSES` buses entered the control area."""

    def flow(self, now: float) -> float:
        """The buses a second that have come lately, or 0 while that is not known."""
        if len(self.entries) < RECENT_BUSES:
            return 0.0
        return (len(self.entries) - 1) / max(1.0, now - self.entries[0])


class Departing(NamedTuple):
    """A bus whose doors have closed, and which leaves its berth in the next step unless it is held."""

    bus: BusState
    state: StopState
    """Its stop, with the present positions and dwells of the other buses there."""
    clear_for: float
    """The seconds for which it can hold up no vehicle but those that are bound for the stop."""


class Part(NamedTuple):
    """A busStop's place in a split stop."""

    front: str
    """The id of the foremost busStop, to whose end the distances of `whole` count."""
    whole: StopShape
    offset: float
    """The distance of its own end."""
    berths: tuple[int, ...]


@dataclass(slots=True)
class Snapshot:
    """What a policy has to decide on."""

    now: float
    stops: list[StopState]
    """Those that it attends to, with the present positions of their buses."""
    ready: Sequence[Departing] = ()
    """Under a policy that holds: the buses that have just become ready, or that it asked about again."""
    parts: Mapping[str, Part] = field(default_factory=dict)
    """By id, the busStops that belong to a split stop."""
    service: ServiceState = field(default_factory=ServiceState)
    """Filled in under a policy that holds."""
    step: float = 1.0
    """Seconds in a step of the simulation. A bus that is ready and not held leaves so long after `now`."""
    signals: "SignalSnapshot | None" = None
    """Given under priority, whenever the signals are due for another look."""


@dataclass(slots=True)
class Advice:
    """What one approaching bus should do. None leaves the matter to its driver."""

    road: Road
    segment: Segment
    """The speed is meant for this road only, and the lane for this segment."""
    berth: int
    arrival: float
    """When it is planned to be at rest in the berth."""
    departure: float
    """When it is planned to move off."""
    position: float
    """The distance at which to stop."""
    send: bool
    """Whether the driver, left alone, would stop elsewhere."""
    speed: float | None = None
    decel: float = 0.0
    """How hard to brake down to `speed`."""
    lane: int | None = None
    passing: bool = False
    """Whether it is about to pass another bus."""
    rounding: bool = False
    """Whether it has pulled out to pass a bus in the stop, which fixes its berth."""
    own_berth: bool = False
    """Whether it is to serve in this berth and no other, however long it must wait."""
    lasts: float = 0.0
    """Seconds for which this advice will do, unless a bus enters, stops or leaves."""
    withheld: str = ""
    """Why it is not slowed, though it will have to wait."""
    held: bool = False
    """Whether it is slowed for the sake of its line's headways."""


class Hold(NamedTuple):
    """Keeps a bus in its berth. It ends by itself, and cannot be taken back."""

    until: float
    """The bus does not leave before this time."""
    planned_end: float
    """When it will leave, if the policy renews the hold as it means to."""
    for_red: bool = False
    """Whether it only waits out the red light beyond the stop."""


@dataclass(slots=True)
class Decision:
    """A policy's answer to a snapshot."""

    advice: dict[BusState, Advice] = field(default_factory=dict)
    holds: Mapping[BusState, Hold] = field(default_factory=dict)
    """The latest of each bus that is held. Only a bus that the snapshot gave as `ready` can get a new one."""
    ask_again: dict[BusState, float] = field(default_factory=dict)
    """For a bus that was given as `ready`: when to give it again, if it has not left by then."""
    weights: Mapping[str, float] = field(default_factory=dict)
    """By vehicle id: the persons who lose a second for each second that the bus loses now, if the policy
    knows better than its load. It is 0 for a bus that will be held anyway."""
    signals: "Mapping[str, SignalPlan]" = field(default_factory=dict)
    """By signal id: a new plan for its phases. A signal that is not named keeps its plan."""
    settled: set[str] = field(default_factory=set)
    """The stops at which there is no advice to give until another bus enters, and which need no following."""
    review_at: dict[str, float] = field(default_factory=dict)
    """By stop id: the time from which the policy wants a fresh state, even if nothing happens there."""
