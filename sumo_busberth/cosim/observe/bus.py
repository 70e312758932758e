"""What is known of one bus, and of its call at a chosen stop. Times are seconds and distances metres."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from sumo_busberth.control.road import Road
from sumo_busberth.control.snapshot import BusState, Vehicle
from sumo_busberth.cosim.observe.roads import Platform
from sumo_busberth.cosim.observe.scene import Scene
from sumo_busberth.cosim.observe.stop_record import StopRecord, StopTerms, next_terms, seconds
from sumo_busberth.cosim.observe.waits import Person
from sumo_busberth.cosim.sumo import Vehicles
from sumo_busberth.results.travel import BusRecord

Limits = tuple[tuple[float, float], ...]

Sample = tuple[float, float, float, float]
"""A time, the length of the step that ended then, a bus's speed in m/s, and its odometer."""

Ending = Literal["cleared", "left", "skipped", "withdrawn"]
"""`cleared`: its rear passed the stop. `left`: it served, but was not seen to clear the stop. `skipped`: it
never served. `withdrawn`: the stop was for later, or the bus was not wanted there, so this was no visit."""


@dataclass(eq=False, slots=True)
class Profile:
    """The properties of a bus's type and of its driver."""

    type: str
    vehicle: Vehicle
    vehicle_class: str
    top_speed: float
    speed_factor: float
    dawdling: float
    """The m/s that its driver's imperfection takes off its cruising speed."""
    boarding_time: float
    capacity: int
    model: str
    """Its car-following model."""
    action_step: float
    """Seconds between its driver's decisions."""
    attributes: Mapping[str, str]
    """The attributes that a file gives its vType."""
    _limits: dict[Road, Limits] = field(default_factory=dict)

    @classmethod
    def of(cls, scene: Scene, bus: str) -> "Profile":
        ask, step = scene.sumo.vehicle, scene.step
        kind, factor = ask.getTypeID(bus), ask.getSpeedFactor(bus)
        given = scene.files.attributes(kind)
        accel, sigma = ask.getAccel(bus), max(0.0, ask.getImperfection(bus))
        teleport = given.get("timeToTeleport", scene.time_to_teleport)
        vehicle = Vehicle(
            ask.getLength(bus),
            ask.getMinGap(bus),
            accel * (1 - sigma / 2),
            ask.getDecel(bus),
            ask.getTau(bus),
            math.inf if teleport.startswith("-") else seconds(teleport) or math.inf,
        )
        return cls(
            kind,
            vehicle,
            ask.getVehicleClass(bus),
            min(ask.getMaxSpeed(bus), float(given.get("desiredMaxSpeed", math.inf)) * factor),
            factor,
            sigma * accel * step / 2,
            ask.getBoardingDuration(bus),
            ask.getPersonCapacity(bus),
            given.get("carFollowModel", scene.model),
            ask.getActionStepLength(bus),
            given,
        )

    def limits(self, road: Road) -> Limits:
        """The speeds that it keeps on an empty road, as in `BusState.limits`."""
        if road in self._limits:
            return self._limits[road]
        limits: list[tuple[float, float]] = []
        for end, limit in road.limits:
            speed = min(self.top_speed, limit * self.speed_factor)
            if self.dawdling or speed < 0.1:
                speed = max(speed - self.dawdling, speed / 2, 0.1)
            if limits and limits[-1][1] == speed:
                limits.pop()
            limits.append((end, speed))
        found = self._limits[road] = tuple(limits)
        return found


class Origin(NamedTuple):
    """Where a bus entered or last stopped, which is where its present run to a stop began."""

    time: float
    edge: int
    """The index in its route."""
    odometer: float
    speed: float
    time_loss: float
    """SUMO's count of the seconds that the bus had lost by then."""
    stop_ended: float | None = None


class Stay(NamedTuple):
    """A bus's stay at a busStop, once it is over."""

    stop: str
    started: float
    ended: float
    until: float | None
    service: float
    """Its length, without any wait for the timetable."""
    needed: float
    """The seconds that the stop's `duration` and the passengers took, without a hold of any kind."""
    door_seconds: float
    """The seconds that those who got on and off took together."""
    boarded: int
    alighted: int
    load: int
    """The passengers aboard as the bus left."""


@dataclass(eq=False, slots=True)
class TrackedBus:
    """A bus that is in the simulation. Only `observe` writes to it."""

    id: str
    record: BusRecord
    """Its roster and the calls that it has made, for the results."""
    profile: Profile
    line: str
    route: tuple[str, ...]
    route_id: str
    origin: Origin
    stop: StopRecord | None = None
    """The stop at which it stands, as that was when the bus reached it."""
    stop_ends: float | None = None
    """That stop's `ended` under --use-stop-ended: when the driver will set out. No policy may learn it."""
    halted_at: tuple[int, float] = (0, 0.0)
    """The index of that stop's edge in its route, and the odometer there."""
    edge: int = 0
    """The index in its route of the edge on which its road was last looked for."""
    drives_through: bool = False
    """Whether SUMO counts it as being at a stop, though it does not serve there."""
    has_stops_left: bool = True
    call: "Call | None" = None
    """Its call at the chosen stop that it approaches or serves."""
    leaving: "Call | None" = None
    """Its call at the chosen stop that it has served, but has yet to clear."""
    next_look: float = math.inf
    """When to look again whether it is within the control area of its next stop."""
    in_reach_at: float = -math.inf
    """The odometer reading before which it cannot be."""
    riders: dict[str, Person] = field(default_factory=dict)
    """By id, the persons who were aboard when it last moved off."""
    boarded: int = 0
    alighted: int = 0
    door_turns: float = 0.0
    """The persons who have got on and off at the present stop, each counted by their `boardingFactor`."""
    steady_from: float = math.inf
    steady_to: float = math.inf
    """Between these speeds, in m/s, it is not sampled."""
    traced_speed: float = -math.inf
    """Its speed at the last point of its trace."""
    oncoming: float | None = None
    """The length of the opposite lane, while the bus overtakes in it."""


@dataclass(eq=False, slots=True)
class Call:
    """A bus's call at a chosen stop, from its entry into the control area until it has cleared the stop.

    The position and the speed in `state` are current only after `Calls.locate`.
    """

    bus: TrackedBus
    platform: Platform
    state: BusState
    """What the controller is told."""
    stop: StopRecord
    """As it was last read before the service began."""
    stop_end: float
    """The stop's `end` before any advice moved it."""
    on_demand: bool
    ask: Vehicles
    number: int
    """1 for the bus's first call at this stop."""
    entered: float
    load: float
    """The passengers that this visit counts for."""
    route_id: str
    samples: list[Sample]
    """Of the steps in which the bus was slow or pulled out, or changed its speed in a run that is drawn."""
    origin: float = 0.0
    """The reading of the bus's odometer at the end of the stop."""
    lane: str = ""
    located: float = -math.inf
    """When its position was last read."""
    rest: float | None = None
    """The distance at which it served."""
    stay: Stay | None = None
    ending: Ending | None = None
    closed: float = math.inf
    """When it got its `ending`."""
    stop_pending: bool = True
    """Whether this stop is still the bus's next, or the one that it is at."""
    gone: bool = False
    """Whether the bus is no longer in the simulation."""
    alights_by_position: bool = False
    """Whether a rider's plan names a place to alight, and not the stop. SUMO would keep that rider aboard
    if the end of the stop were moved."""

    read_terms: StopTerms | None = None

    @property
    def terms(self) -> StopTerms:
        """They are read when they are first needed, which must be before the service ends."""
        if self.read_terms is None:
            self.read_terms = next_terms(self.ask, self.state.id) if self.stop_pending else StopTerms()
        return self.read_terms

    @property
    def key(self) -> tuple[str, str, int]:
        return self.platform.id, self.state.id, self.number

    @property
    def beyond_stop(self) -> bool:
        """Whether the bus has passed the last place at which it could serve."""
        return self.state.distance < min(0.0, self.platform.end - self.stop_end) - 1.0

    def arrival(self, now: float) -> float:
        """When its service began, or roughly when it will."""
        state = self.state
        return now + state.distance / state.limits[-1][1] if state.phase == "approaching" else state.started

    def boarding_window(self, now: float) -> float:
        """The seconds from its arrival in which persons may board, at a stop with an `extension`."""
        least = max(self.stop.duration, (self.state.hold or 0.0) - self.arrival(now))
        return least + (self.terms.extension or 0.0)

    def can_be_sent(self, lag: float, knows_plans: bool) -> bool:
        """Whether the end of its stop can be moved to a berth without leaving anyone behind or aboard.

        The end is set back up to `lag` seconds after the step in which the bus stops, and then all can board.
        But SUMO decides only once who alights at a position, and whether a stop on demand is wanted.
        """
        stop, terms = self.stop, self.terms
        if stop.triggered or self.on_demand or terms.couples or self.stop_end != self.platform.end:
            return False
        short = lag > stop.duration or (
            terms.extension is not None and stop.duration + terms.extension <= lag
        )
        return not short and not (knows_plans and self.alights_by_position)
