"""Whether one bus can still get ahead of another, and where."""

import math

from sumo_busberth.control.kinematics import crawl
from sumo_busberth.control.snapshot import BusState
from sumo_busberth.control.stop.margins import MERGE_ROOM, RIGHT_OF_WAY_REACH
from sumo_busberth.control.stop.plan import windows


def same_road(one: BusState, other: BusState) -> bool:
    """Whether both buses are past the place where their routes join."""
    return one.road is other.road or max(one.distance, other.distance) <= one.road.joins(other.road)


def last_chance(passer: BusState, yielder: BusState) -> float:
    """The distance at which their order is final: the end of the passing lane, or where their roads meet."""
    merge = passer.road.joins(yielder.road)
    lane = passer.road.passing
    if lane and passer.connected and lane.end < merge:
        return lane.end
    return merge


def stand_off(passer: BusState, yielder: BusState, chance: float) -> float:
    """The further metres by which `yielder` must keep back, if it has the right of way at their merge."""
    return (
        RIGHT_OF_WAY_REACH
        if passer.road.gives_way_at(chance) and chance == passer.road.joins(yielder.road)
        else 0.0
    )


def signals_decide(first: BusState, second: BusState) -> bool:
    """Whether `first` must cross a signal before the routes join. Its time is then too unsure to wait for."""
    merge = first.road.joins(second.road)
    return bool(first.lights) and first.lights[0].distance >= merge


def can_pass(passer: BusState, yielder: BusState, now: float, window: windows.Window, spare: float) -> bool:
    """Whether `passer` is ahead by their last chance with `spare` seconds left, if `yielder` slows.

    `window` is that of `yielder`.
    """
    chance = last_chance(passer, yielder)
    if chance == math.inf:
        return False
    goal = chance + MERGE_ROOM
    behind = goal + passer.vehicle.pitch + stand_off(passer, yielder, chance)
    if yielder.distance <= behind:
        return False
    if window.may_stand and passer.connected and same_road(passer, yielder) and not passer.lights:
        return True
    yields_until = windows.earliest(yielder, now, behind, stop=False)
    if yielder.connected and not signals_decide(passer, yielder):
        start, speed, since = yielder.distance, yielder.speed, now
        if same_road(passer, yielder) and (lane := windows.slowing_starts(yielder)) < start:
            start, since = lane, windows.earliest(yielder, now, lane, stop=False)
        slowed = crawl(start - behind, speed, window.slowest, yielder.vehicle.decel)
        yields_until = max(yields_until, since + slowed)
    elif same_road(passer, yielder):
        return False
    return windows.earliest(passer, now, goal, stop=False) + spare <= yields_until
