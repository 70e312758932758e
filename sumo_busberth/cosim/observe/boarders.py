"""Who gets off and on each bus at a stop: as counted at its doors, and as the persons' own plans foretell."""

import math
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sumo_busberth.cosim.observe.bus import Call
from sumo_busberth.cosim.observe.roads import Platform, split_lane
from sumo_busberth.cosim.observe.scene import Scene
from sumo_busberth.cosim.observe.stop_record import coming_places, stops_made
from sumo_busberth.cosim.observe.waits import RIDING

REREAD_PERIOD = 10.0
"""Seconds after which a plan is read again, where the user's code can change it."""

SEARCH_PERIOD = 60.0
"""Seconds between searches of the edge, at a stop whose persons SUMO has so far all listed."""


@dataclass(slots=True)
class Rider:
    """A person on one ride, or waiting for it."""

    lines: tuple[str, ...]
    goal: str
    """The stop at which the ride ends, or else the edge."""
    to_stop: bool
    """Whether `goal` is a stop."""
    slowness: float
    """The `boardingFactor` of the person's type."""
    stages: int
    """The number of stages left in the person's plan, this one included."""


class Group:
    """The riders in one place. It reads each one's plan once, and forgets those who have left."""

    def __init__(self, scene: Scene) -> None:
        self._scene, self._ask = scene, scene.sumo.person
        self._known: Mapping[str, Rider] = {}
        self._read_at = 0.0

    def update(self, persons: Iterable[str], now: float) -> Mapping[str, Rider]:
        """By id, those of `persons` who are on a ride or wait for one."""
        if self._scene.shared and now - self._read_at >= REREAD_PERIOD:
            self._known, self._read_at = {}, now
        known, stages_left, riders = self._known, self._ask.getRemainingStages, {}
        for person in persons:
            rider = known.get(person)
            if rider is None or (rider.stages > 1 and rider.stages != stages_left(person)):
                rider = self._read(person)
            if rider is not None:
                riders[person] = rider
        self._known = riders
        return riders

    def _read(self, person: str) -> Rider | None:
        stage = self._ask.getStage(person)
        if stage.type != RIDING:
            return None
        stop, stages = stage.destStop, self._ask.getRemainingStages(person)
        goal = stop or "".join(stage.edges[-1:])
        return Rider(tuple(stage.line.split()), goal, bool(stop), self._scene.slowness(person), stages)


class Onboard(Group):
    """The riders of one bus and the places at which it will stop, which are not read again at every stop."""

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        self._route, self._made = "", 0
        self._last_call: dict[str, int] = {}

    def goals(self, call: Call) -> Container[str]:
        """The ids and the edges of the bus's stops that are not over."""
        ask, bus = self._scene.sumo.vehicle, call.state.id
        self._made = stops_made(ask, bus)
        if call.route_id != self._route or self._scene.shared:
            self._route = call.route_id
            places = enumerate(coming_places(ask, bus), self._made)
            self._last_call = {
                name: number for number, (place, lane) in places for name in (place, split_lane(lane)[0])
            }
        return self

    def __contains__(self, goal: object) -> bool:
        return isinstance(goal, str) and self._last_call.get(goal, -1) >= self._made


class Doors:
    """The doors of one bus at one chosen stop."""

    def __init__(self, scene: Scene, call: Call, onboard: Onboard) -> None:
        self._scene, self._ask, self.call, self._onboard = scene, scene.sumo.vehicle, call, onboard
        self._aboard: Container[str] = call.bus.riders
        self._alighting: Mapping[str, Rider] | None = None
        self._goals: Container[str] | None = None
        self.brought = len(call.bus.riders) + call.bus.record.unnamed
        """The passengers who were aboard before the stop."""
        self.boarded = self.alighted = 0
        self.seconds_so_far = 0.0
        """The seconds that those who have boarded and alighted took."""
        self.busy = False
        """Whether anyone has got on or off since the count before."""

    def counted(self) -> "Doors":
        """Counts those who have got off and on so far, as an operator's passenger counters would."""
        if self.call.state.phase == "serving":
            bus, before = self.call.bus, self.boarded + self.alighted
            aboard = self._aboard = set(self._ask.getPersonIDList(bus.id))
            on = [self._scene.slowness(name) for name in aboard.difference(bus.riders)]
            off = [bus.riders[name].slowness for name in bus.riders.keys() - aboard]
            self.boarded, self.alighted = len(on), len(off) + bus.alighted
            self.seconds_so_far = bus.profile.boarding_time * (math.fsum(on + off) + bus.door_turns)
            self.busy = self.boarded + self.alighted > before
        return self

    def to_alight(self, now: float) -> Mapping[str, Rider]:
        """Those whose plan was to get off here, when this was first asked."""
        if self._alighting is None:
            call = self.call
            riders = self._onboard.update(self._ask.getPersonIDList(call.state.id), now)
            stop, edge = call.platform.id, call.platform.edge
            self._alighting = {n: r for n, r in riders.items() if r.goal == (stop if r.to_stop else edge)}
            call.alights_by_position = not all(rider.to_stop for rider in self._alighting.values())
        return self._alighting

    def foreseen(self, now: float) -> tuple[int, float]:
        """How many get off in all, and the seconds that they and those who have boarded take."""
        due = [rider.slowness for name, rider in self.to_alight(now).items() if name in self._aboard]
        return self.alighted + len(due), self.seconds_so_far + self.call.bus.profile.boarding_time * sum(due)

    def goals(self) -> Container[str]:
        if self._goals is None:
            self._goals = self._onboard.goals(self.call)
        return self._goals


class Boarders(NamedTuple):
    """Those who wait for one bus and will get on it."""

    persons: int = 0
    seconds: float = 0.0
    complete: bool = False
    """Whether they are all that a triggered stop waits for."""


NOBODY = Boarders()


class Queue:
    """The persons who wait at one stop."""

    def __init__(self, scene: Scene, platform: Platform) -> None:
        self._scene, self._platform = scene, platform
        self._group = Group(scene)
        self._search_due, self._found_unlisted = -math.inf, False

    def _persons(self, buses: Iterable[str], now: float) -> Sequence[str]:
        """SUMO does not list everyone who waits within reach of a stop, so the edge is searched too.

        Its list for an edge includes those aboard its vehicles. Naming the `buses` there saves asking.
        """
        sumo, platform, reach = self._scene.sumo, self._platform, self._scene.stop_tolerance
        listed = sumo.busstop.getPersonIDs(platform.id)
        if listed and now < self._search_due and not self._found_unlisted:
            return listed
        others = set(sumo.edge.getLastStepPersonIDs(platform.edge)).difference(listed)
        if others:
            others.difference_update(*map(sumo.vehicle.getPersonIDList, buses))
        ask, start, end = sumo.person, platform.start - reach, platform.end + reach
        unlisted = sorted(
            p for p in others if start <= ask.getLanePosition(p) <= end and not ask.getVehicle(p)
        )
        self._search_due, self._found_unlisted = now + SEARCH_PERIOD, self._found_unlisted or bool(unlisted)
        return [*listed, *unlisted]

    def share_out(self, buses: Sequence[Doors], now: float) -> dict[Call, Boarders]:
        """Each person boards the first of the `buses` that suits, and has the room and the time."""
        if not self._scene.sumo.person.getIDCount():
            return {}
        states = (doors.call.state for doors in buses)
        near = (state.id for state in states if state.segment is state.road.segments[-1])
        waiting = dict(self._group.update(self._persons(near, now), now))
        return {doors.call: self._board(doors, waiting, now) for doors in buses if waiting}

    def _board(self, doors: Doors, waiting: dict[str, Rider], now: float) -> Boarders:
        call = doors.call
        bus, terms, profile = call.state.id, call.terms, call.bus.profile
        line, goals = terms.line or call.state.line, doors.goals()
        takers = [
            person
            for person, rider in waiting.items()
            if ((line in (lines := rider.lines) or "ANY" in lines) and rider.goal in goals) or bus in lines
        ]
        if terms.permitted:
            takers = [person for person in takers if person in terms.permitted]
        if (terms.start, call.stop_end) != (self._platform.start, self._platform.end):
            reach, where = self._scene.stop_tolerance, self._scene.sumo.person.getLanePosition
            takers = [
                person for person in takers if terms.start - reach <= where(person) <= call.stop_end + reach
            ]
        alighting, door_seconds = doors.foreseen(now)
        room = profile.capacity - doors.brought + alighting - doors.boarded
        time_left = math.inf if terms.extension is None else call.boarding_window(now) - door_seconds
        count, seconds = 0, 0.0
        for person in takers[: max(0, room)]:
            if seconds > time_left:
                break
            count, seconds = count + 1, seconds + profile.boarding_time * waiting.pop(person).slowness
        return Boarders(count, seconds, count > 0 and terms.expected.issubset(takers))
