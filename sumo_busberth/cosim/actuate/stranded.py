"""Gets a bus into the kerb lane that has been left standing in the second lane beside its stop.

A bus cannot reverse, so it depends on those behind it. SUMO's drivers go on filling the gap beside it, or
close up so far that it cannot move sideways. So the next bus behind it is told to keep its distance.
"""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from sumo_busberth.control.kinematics import braking_distance, stopping_speed
from sumo_busberth.control.snapshot import Advice, BusState
from sumo_busberth.control.stop.margins import AT_REST, LINE_UP_REACH
from sumo_busberth.cosim.actuate.expiry import REASONS
from sumo_busberth.cosim.observe.bus import Call

STRANDED = 45.0
"""Seconds at rest in the second lane after which a bus is helped. Most find a gap within one dwell."""
ROOM = 3.0
"""Metres, beyond the usual gap in a queue, that the bus behind leaves for it."""
HALTING = 3.0
"""m/s below which a bus in the second lane may come to rest at any moment."""
LONGEST_COURTESY = 90.0
"""Seconds after which a bus no longer waits for it, so that this advice too has an end."""


class Courtesy(NamedTuple):
    """A bus keeps its distance from one that is stranded."""

    stranded: Call
    until: float

    def is_over(self, bus: BusState, now: float) -> bool:
        other = self.stranded.state
        let_in = other.phase != "approaching" or other.in_kerb_lane
        alongside = bus.distance < other.distance + other.vehicle.length - ROOM
        return let_in or alongside or bus.phase == "serving" or now >= self.until

    def advice(self, bus: BusState, now: float) -> Advice:
        decel, room = bus.vehicle.decel, _room(bus, self.stranded.state)
        speed = min(bus.free_speed, stopping_speed(max(0.0, room), decel))
        return Advice(bus.road, bus.segment, 1, now, now, 0.0, False, speed=speed, decel=decel)


def _room(bus: BusState, stranded: BusState) -> float:
    """The metres that the bus can still drive before it is too close for the other to pull in."""
    return bus.distance - stranded.distance - stranded.vehicle.length - bus.vehicle.min_gap - ROOM


def _room_to_spare(bus: BusState, stranded: BusState) -> float:
    """What is left of that room if the bus brakes now."""
    return _room(bus, stranded) - braking_distance(bus.vehicle, bus.speed)


def _is_outside(bus: BusState, speed: float) -> bool:
    """Whether the bus is in the second lane near its stop, and slower than `speed`."""
    near = bus.segment is bus.road.segments[-1] and bus.distance < bus.road.stop_length + LINE_UP_REACH
    return bus.phase == "approaching" and near and not bus.in_kerb_lane and bus.speed < speed


def _can_help(call: Call, stranded: Call) -> bool:
    """Whether the bus takes advice, and is behind the other."""
    bus, other = call.state, stranded.state
    takes_advice = bus.connected and (not bus.exempt or bus.exempt in REASONS)
    behind = call.platform is stranded.platform and bus.distance > other.distance + other.vehicle.length
    return takes_advice and behind


def would_wedge(calls: Collection[Call]) -> Iterator[tuple[Call, Call]]:
    """Each bus that is closing up to one that halts in the second lane beside the platform, with that one.

    With sublanes, a bus cannot move sideways while another is within its minimum gap, and at the end of the
    platform it cannot move forward either. So the one behind must not pull out, or must keep its distance.
    """
    for stranded in calls:
        if _is_outside(other := stranded.state, HALTING) and other.distance < other.road.stop_length:
            for call in calls:
                if _can_help(call, stranded) and _room_to_spare(call.state, other) < ROOM:
                    yield call, stranded


class StrandedBuses:
    """Finds the stranded buses, and the buses that can help them."""

    def __init__(self) -> None:
        self._since: dict[Call, float] = {}
        self._asked: set[tuple[Call, Call]] = set()

    def courtesies(
        self, calls: Collection[Call], in_force: Mapping[Call, Advice], now: float
    ) -> dict[Call, Courtesy]:
        """The new ones, by the bus that is to show them. Call it every few seconds with the open `calls`."""
        self._since = {call: self._since.get(call, now) for call in calls if _is_outside(call.state, AT_REST)}
        self._asked = {
            (call, other) for call, other in self._asked if not (other.ending or other.state.in_kerb_lane)
        }
        foremost = {}
        for call in sorted(self._since, key=lambda call: -call.state.distance):
            told_to_stand = call in in_force and in_force[call].speed == 0
            if now - self._since[call] >= STRANDED and not told_to_stand:
                foremost[call.platform.id] = call
        return {
            helper: courtesy
            for stranded in foremost.values()
            if (helper := _first_to_halt(stranded, calls)) and (courtesy := self.ask(helper, stranded, now))
        }

    def ask(self, call: Call, stranded: Call, now: float) -> Courtesy | None:
        """None if the bus has been asked before, so that a courtesy which has ended is not renewed."""
        if (call, stranded) in self._asked:
            return None
        self._asked.add((call, stranded))
        return Courtesy(stranded, now + LONGEST_COURTESY)


def _first_to_halt(stranded: Call, calls: Collection[Call]) -> Call | None:
    """The nearest bus in the kerb lane that can still leave room for the stranded one."""
    able = (
        call
        for call in calls
        if call.state.in_kerb_lane
        and call.state.phase != "serving"
        and _can_help(call, stranded)
        and _room_to_spare(call.state, stranded.state) >= -ROOM / 2
    )
    return min(able, key=lambda call: call.state.distance, default=None)
