"""Who will board which bus at a stop, from the persons' own plans."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from sumo_busberth.cosim.observe.roads import Platform
from sumo_busberth.cosim.observe.scene import Scene

RIDING = 3
"""SUMO's stage type for a ride, which includes the wait for it."""
REREAD_PERIOD = 10.0
"""Seconds after which a plan is read again, where the user's code can change it."""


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

    def alights(self, platform: Platform) -> bool:
        return self.goal == (platform.id if self.to_stop else platform.edge)


Riders = Mapping[str, Rider]
"""By person id."""


class Group:
    """The riders in one place. It reads each one's plan once, and forgets those who have left."""

    def __init__(self, scene: Scene) -> None:
        self._scene, self._ask = scene, scene.sumo.person
        self._known: Riders = {}
        self._read_at = 0.0

    def update(self, persons: Iterable[str], now: float) -> Riders:
        """Those of `persons` who are on a ride or wait for one."""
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
        ask = self._ask
        slowness = float(self._scene.files.attributes(ask.getTypeID(person)).get("boardingFactor", 1.0))
        if not self._scene.controlled:
            return Rider((), "", True, slowness, ask.getRemainingStages(person))
        stage = ask.getStage(person)
        if stage.type != RIDING:
            return None
        stop = stage.destStop
        goal = stop or "".join(stage.edges[-1:])
        return Rider(tuple(stage.line.split()), goal, bool(stop), slowness, ask.getRemainingStages(person))


def unlisted(scene: Scene, platform: Platform, listed: Iterable[str], buses: Iterable[str]) -> list[str]:
    """The persons within reach of a stop who are not `listed` by SUMO as being in it.

    SUMO's list for an edge includes those aboard its vehicles; naming the `buses` there saves asking.
    """
    sumo, reach = scene.sumo, scene.stop_tolerance
    others = set(sumo.edge.getLastStepPersonIDs(platform.edge)).difference(listed)
    if others:
        others.difference_update(*map(sumo.vehicle.getPersonIDList, buses))
    ask, start, end = sumo.person, platform.start - reach, platform.end + reach
    return sorted(p for p in others if start <= ask.getLanePosition(p) <= end and not ask.getVehicle(p))
