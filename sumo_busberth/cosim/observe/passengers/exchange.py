"""Who will board which bus at a stop, from the persons' own plans."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from sumo_busberth.cosim.observe.buses.call import Call
from sumo_busberth.cosim.observe.network.roads import Platform
from sumo_busberth.cosim.observe.passengers import persons
from sumo_busberth.cosim.observe.scene import Scene

SEARCH_PERIOD = 60.0
"""Seconds between searches of the edge, at a stop whose persons SUMO has so far all listed."""


class Boarders(NamedTuple):
    """Those who wait for one bus and will get on it."""

    persons: int = 0
    seconds: float = 0.0
    complete: bool = False
    """Whether they are all that a triggered stop waits for."""


class Queue:
    """The persons who wait at one stop."""

    def __init__(self, scene: Scene, platform: Platform) -> None:
        self._scene, self._platform = scene, platform
        self._group = persons.Group(scene)
        self._search_due, self._found_unlisted = -math.inf, False

    def _persons(self, calls: Sequence[Call], now: float) -> Sequence[str]:
        listed = self._scene.sumo.busstop.getPersonIDs(self._platform.id)
        if listed and now < self._search_due and not self._found_unlisted:
            return listed
        near = (call.state.id for call in calls if call.state.segment is call.state.road.segments[-1])
        others = persons.unlisted(self._scene, self._platform, listed, near)
        self._search_due, self._found_unlisted = now + SEARCH_PERIOD, self._found_unlisted or bool(others)
        return [*listed, *others]

    def share_out(self, calls: Sequence[Call], now: float) -> dict[Call, Boarders]:
        """Each person boards the first bus of `calls` that suits, and has the room and the time."""
        if not self._scene.sumo.person.getIDCount():
            return {}
        waiting = dict(self._group.update(self._persons(calls, now), now))
        return {c: self._board(c, waiting, now) for c in calls if waiting and c.state.phase != "leaving"}

    def _board(self, call: Call, waiting: dict[str, persons.Rider], now: float) -> Boarders:
        bus, terms, profile = call.state.id, call.terms, call.profile
        line, goals = terms.line or profile.line, call.later_stops
        takers = [
            person
            for person, rider in waiting.items()
            if ((line in (lines := rider.lines) or "ANY" in lines) and rider.goal in goals) or bus in lines
        ]
        if terms.permitted:
            takers = [person for person in takers if person in terms.permitted]
        if (terms.start, terms.end) != (self._platform.start, self._platform.end):
            reach, where = self._scene.stop_tolerance, self._scene.sumo.person.getLanePosition
            takers = [
                person for person in takers if terms.start - reach <= where(person) <= terms.end + reach
            ]
        room = profile.capacity - len(call.aboard) - call.unnamed + len(call.alighting) - call.boarded_so_far
        time_left = math.inf if terms.extension is None else call.boarding_window(now) - call.door_seconds
        count, seconds = 0, 0.0
        for person in takers[: max(0, room)]:
            if seconds > time_left:
                break
            count, seconds = count + 1, seconds + profile.boarding_time * waiting.pop(person).slowness
        return Boarders(count, seconds, count > 0 and terms.expected.issubset(takers))
