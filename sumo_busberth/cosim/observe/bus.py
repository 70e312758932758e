"""One bus, from its entry into a stop's control area until it has cleared the stop."""

import math
from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from sumo_busberth.control.road import Road
from sumo_busberth.control.snapshot import BusState, Vehicle
from sumo_busberth.cosim.observe.boarders import Group, Riders
from sumo_busberth.cosim.observe.roads import Platform, split_lane
from sumo_busberth.cosim.observe.scene import Scene
from sumo_busberth.cosim.observe.stop_record import StopRecord, StopTerms, coming_places, seconds, stops_made


@dataclass(frozen=True)
class Profile:
    """The properties of its type and its driver, and its line when they were read."""

    vehicle: Vehicle
    vehicle_class: str
    line: str
    top_speed: float
    speed_factor: float
    dawdling: float
    """m/s that its driver's imperfection takes off its cruising speed."""
    boarding_time: float
    capacity: int
    model: str
    """Its car-following model."""
    action_step: float
    """Seconds between its driver's decisions."""
    attributes: Mapping[str, str] = field(compare=False)
    """The attributes that a file gives its vType."""

    @classmethod
    def of(cls, scene: Scene, bus: str) -> "Profile":
        ask, step = scene.sumo.vehicle, scene.step
        given, factor = scene.files.attributes(ask.getTypeID(bus)), ask.getSpeedFactor(bus)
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
            vehicle,
            ask.getVehicleClass(bus),
            ask.getLine(bus),
            min(ask.getMaxSpeed(bus), float(given.get("desiredMaxSpeed", math.inf)) * factor),
            factor,
            sigma * accel * step / 2,
            ask.getBoardingDuration(bus),
            ask.getPersonCapacity(bus),
            given.get("carFollowModel", scene.model),
            ask.getActionStepLength(bus),
            given,
        )

    def limits(self, road: Road) -> tuple[tuple[float, float], ...]:
        """The speeds that it keeps on an empty road, as in `BusState.limits`."""
        limits: list[tuple[float, float]] = []
        for segment in road.segments:
            speed = min(self.top_speed, segment.limit * self.speed_factor)
            speed = max(speed - self.dawdling, speed / 2, 0.1)
            if limits and limits[-1][1] == speed:
                limits.pop()
            limits.append((segment.end, speed))
        return (*limits[:-1], (-math.inf, limits[-1][1]))


Ending = Literal["cleared", "left", "skipped", "withdrawn"]
"""`cleared`: its rear passed the stop. `left`: it served, but was not seen to clear the stop. `skipped`: it
never served. `withdrawn`: the stop turned out to be for later, so this was no visit."""


class Service(NamedTuple):
    """A service that is over."""

    ended: float
    seconds: float
    """Its length, without any wait for the timetable."""
    until: float | None
    boarded: int
    alighted: int
    needed: float
    """The seconds that the stop's own `duration` and the passengers took: without a hold of any kind."""


class Journey:
    """Keeps a bus's riders and stops, so that neither is read again at every stop of a long line."""

    def __init__(self, scene: Scene, bus: str) -> None:
        self._scene, self._ask, self._bus = scene, scene.sumo.vehicle, bus
        self._riders = Group(scene)
        self._route = ""
        self._last_call: dict[str, int] = {}
        self._made = 0

    def riders(self, now: float) -> Riders:
        return self._riders.update(self._ask.getPersonIDList(self._bus), now)

    def goals(self, route: str) -> Container[str]:
        """The ids and the edges of its stops that are not over."""
        self._made = stops_made(self._ask, self._bus)
        if route != self._route or self._scene.shared:
            self._route = route
            places = enumerate(coming_places(self._ask, self._bus), self._made)
            self._last_call = {
                name: number for number, (place, lane) in places for name in (place, split_lane(lane)[0])
            }
        return self

    def __contains__(self, goal: object) -> bool:
        return isinstance(goal, str) and self._last_call.get(goal, -1) >= self._made


@dataclass(eq=False, slots=True)
class Call:
    """A bus's call at a stop. Only `observe` writes to it."""

    scene: Scene
    platform: Platform
    profile: Profile
    state: BusState
    """What the controller is told."""
    stop: StopRecord
    terms: StopTerms
    """`stop` and `terms` are as they were last read before the service began."""
    journey: Journey
    number: int
    """1 for the bus's first call at this stop."""
    entered: float
    lost: float
    """Seconds that it lost before it `entered`, since its last stop or since it was due to depart."""
    load: float
    """The passengers that this visit counts for."""
    aboard: Riders = field(default_factory=dict)
    """The persons aboard before the stop."""
    alighting: Riders = field(default_factory=dict)
    """Those whose ride ends here."""
    boarded_so_far: int = 0
    alighted_so_far: int = 0
    doors_so_far: float = 0.0
    """The seconds that those who have boarded and alighted took."""
    doors_busy: bool = False
    """Whether anyone has got on or off since the count before."""
    door_seconds: float = 0.0
    """`doors_so_far`, and the seconds of those who have yet to alight."""
    unnamed: int = 0
    """Passengers that are only a number, from `personNumber`."""
    later_stops: Container[str] = ()
    """The ids and the edges of its stops that are not over."""
    dwell_factor: float = 1.0
    """The predicted service time over the true one."""
    fuel_rate: float = 0.0
    """Its fuel consumption in the last step, in mg/s."""
    rest: float | None = None
    """The distance at which it served."""
    service: Service | None = None
    ending: Ending | None = None
    stop_pending: bool = True
    """Whether this stop is still the bus's next, or the one that it is at."""
    gone: bool = False
    """Whether the bus is no longer in the simulation."""
    lane: str = ""
    route: str = ""
    alights_by_position: bool = False
    """Whether a rider's plan names a place to alight, and not the stop. SUMO would keep that rider aboard
    if the end of the stop were moved."""
    origin: float = 0.0
    """The reading of the bus's odometer at the end of the stop."""
    oncoming: float | None = None
    """The length of the opposite lane, while the bus overtakes in it."""

    @property
    def key(self) -> tuple[str, str, int]:
        return self.platform.id, self.state.id, self.number

    @property
    def beyond_stop(self) -> bool:
        """Whether the bus has passed the last place at which it could serve."""
        return self.state.distance < min(0.0, self.platform.end - self.terms.end) - 1.0

    def arrival(self, now: float) -> float:
        """When its service began, or roughly when it will."""
        state = self.state
        return now + state.distance / state.limits[-1][1] if state.phase == "approaching" else state.started

    def boarding_window(self, now: float) -> float:
        """The seconds from its arrival in which persons may board, at a stop with an `extension`."""
        least = max(self.stop.duration, (self.state.hold or 0.0) - self.arrival(now))
        return least + (self.terms.extension or 0.0)

    def can_be_sent(self, lag: float) -> bool:
        """Whether the end of its stop can be moved to a berth without leaving anyone behind or aboard.

        The end is set back up to `lag` seconds after the step in which the bus stops, and then all can board.
        But SUMO decides only once who alights at a position, and whether a stop on demand is wanted.
        """
        stop, terms = self.stop, self.terms
        if stop.triggered or terms.on_demand or terms.couples or terms.end != self.platform.end:
            return False
        short = lag > stop.duration or (
            terms.extension is not None and stop.duration + terms.extension <= lag
        )
        return not short and not (self.scene.knowledge.exact and self.alights_by_position)

    def take_riders(self, now: float) -> None:
        """Notes who is aboard before the stop."""
        self.aboard = self.journey.riders(now)
        if not self.scene.controlled:
            return
        self.alighting = {name: rider for name, rider in self.aboard.items() if rider.alights(self.platform)}
        self.door_seconds = self.profile.boarding_time * sum(r.slowness for r in self.alighting.values())
        self.alights_by_position = not all(rider.to_stop for rider in self.alighting.values())

    def count_doors(self, now: float) -> None:
        """Counts those who have got off and on since. One who does both, for a next ride, counts twice."""
        before, after = self.aboard, {} if self.gone else self.journey.riders(now)
        stayed = {name for name in before.keys() & after.keys() if after[name].stages >= before[name].stages}
        on = [after[name].slowness for name in after.keys() - stayed]
        off = [before[name].slowness for name in before.keys() - stayed]
        due = [rider.slowness for name, rider in self.alighting.items() if name in stayed]
        self.doors_busy = len(on) + len(off) > self.boarded_so_far + self.alighted_so_far
        self.boarded_so_far, self.alighted_so_far = len(on), len(off)
        self.doors_so_far = self.profile.boarding_time * math.fsum(on + off)
        self.door_seconds = self.doors_so_far + self.profile.boarding_time * sum(due)

    def locate(self) -> bool:
        """Reads position and speed. False if the bus has left its road."""
        state, ask = self.state, self.scene.sumo.vehicle
        bus = state.id
        state.speed, odometer, lane = ask.getSpeed(bus), ask.getDistance(bus), ask.getLaneID(bus)
        if lane != self.lane and lane:
            edge, state.lane = self._own_side(lane)
            if state.phase == "approaching" or not self.lane:
                if not self._find(edge):
                    return False
                if edge == state.segment.edge or not self.lane:
                    self.origin = odometer + state.segment.start - ask.getLanePosition(bus)
            self.lane = lane
        if self.oncoming is not None:  # SUMO's odometer adds the position, which counts from the other end
            odometer += self.oncoming - 2 * ask.getLanePosition(bus)
        if lane:
            state.distance = self.origin - odometer
        return True

    def _own_side(self, lane: str) -> tuple[str, int]:
        """The edge of its route and its lane's index; the opposite lane counts as one more."""
        scene, opposite = self.scene, self.scene.files.opposite
        if lane in opposite and (
            self.oncoming is not None if lane[0] == ":" else scene.overtakes(self.state.id, lane)
        ):
            self.oncoming = scene.sumo.lane.getLength(lane)
            edge, index = split_lane(opposite[lane])
            return edge, index + 1
        self.oncoming = None
        return split_lane(lane)

    def _find(self, edge: str) -> bool:
        state = self.state
        ahead = state.road.segments[state.road.segments.index(state.segment) :]
        found = next((segment for segment in ahead if segment.edge == edge), None)
        if found is None and edge.startswith(":"):  # another lane's way across the junction
            found = next((segment for segment in ahead if segment.kerb is None), None)
        state.segment = found or state.segment
        return found is not None

    def follow(self, road: Road) -> None:
        """Takes a new road after a change of route."""
        state, self.lane = self.state, ""
        state.road, state.segment, state.limits = road, road.segments[0], self.profile.limits(road)
