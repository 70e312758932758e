"""The one place that gives advice on the approach an end, so that buses cannot wait for each other for ever.

A plan sees one stop, and does not know why a driver fails to do as advised. These rules do not trust it.
Advice can keep a bus at rest in two ways: by a speed of 0, and by a lane request, since SUMO's drivers halt
to wait for a gap in the other lane. Either ends within seconds once it leads nowhere, and only a bus
that is early or held stands for more than `LONGEST_WAIT`. Whatever else goes wrong, all advice to a bus ends
`OVERDUE` seconds after it should have reached its berth.
"""

import math
from collections.abc import Collection, Iterator, Mapping

from sumo_busberth.control.snapshot import Advice, BusState
from sumo_busberth.control.stop.margins import AT_REST, LINE_UP_REACH, LONGEST_WAIT
from sumo_busberth.cosim.observe.bus import Call

PERIOD = 5.0
"""Seconds between two checks of the advice that is in force."""
INCHING = 0.8
"""m/s. A bus whose mean speed between two checks is lower counts as at rest: a driver who waits for a gap
moves in jerks."""
ROW = 75.0
"""Metres behind a standing bus within which another can be stuck on its account."""
OVERDUE = LONGEST_WAIT + 120.0
"""Seconds past its first planned arrival at which a bus's advice ends. A bus may be asked to let others pass
for `LONGEST_WAIT`, and must then still drive up and get a berth."""

STOOD_IN_VAIN = "it was told to stand for a bus that could not move"
NO_LANE = "it was stuck while it was asked to change lanes or to pass"
TOO_LATE = f"it had not reached its berth {OVERDUE:g} s after the planned time"
STOOD_TOO_LONG = f"it had stood for {LONGEST_WAIT:g} s to wait for its turn"
GIVES_WAY = "it had to make room for a bus that was stuck in the second lane"
REASONS = (STOOD_IN_VAIN, NO_LANE, STOOD_TOO_LONG, TOO_LATE, GIVES_WAY)
PATIENCE = {STOOD_IN_VAIN: 10.0, NO_LANE: 15.0, STOOD_TOO_LONG: LONGEST_WAIT}
"""The seconds for which a bus may stay stuck after the first check that finds it so. A driver who can pull
out does so sooner."""


def _is_stuck_for_a_lane(bus: BusState, advice: Advice) -> bool:
    """Of a bus at rest. Near the stop or the end of the second lane, any driver wants the kerb lane."""
    if advice.lane is None or advice.segment is not bus.segment:
        return False
    if advice.lane != bus.segment.kerb:
        return True
    must_merge_by = bus.road.passing.end if bus.road.passing else bus.road.stop_length
    return not bus.in_kerb_lane and bus.distance > must_merge_by + LINE_UP_REACH


def _stands_in_vain(call: Call, calls: Collection[Call], at_rest: Mapping[Call, Advice]) -> bool:
    """Of a bus that is told to stand: whether one that is to go first cannot move, perhaps because of it.

    That bus is at rest beside it or close behind, or anywhere behind if nothing moves at the stop. A bus that
    waits for its turn in the kerb lane does not count, since it is not trying to move.
    """
    bus, others = call.state, [other for other in calls if other.platform is call.platform]
    all_still = all(other.state.phase == "approaching" and other.state.speed <= AT_REST for other in others)
    return any(
        -other.state.vehicle.pitch < other.state.distance - bus.distance < (math.inf if all_still else ROW)
        and (other.state.distance > bus.distance or other.state.lane != bus.lane)
        for other in others
        if (theirs := at_rest.get(other))
        and not (theirs.speed == 0 and other.state.in_kerb_lane)
        and theirs.arrival < at_rest[call].arrival
    )


def _stuck(calls: Collection[Call], at_rest: Mapping[Call, Advice], now: float) -> Iterator[tuple[Call, str]]:
    for call, advice in at_rest.items():
        if _is_stuck_for_a_lane(call.state, advice):
            yield call, NO_LANE
        if advice.speed == 0 and _stands_in_vain(call, calls, at_rest):
            yield call, STOOD_IN_VAIN
        if not advice.held and now > (call.state.hold or 0.0):
            yield call, STOOD_TOO_LONG


class Expiry:
    """Finds the buses whose advice has run out."""

    def __init__(self) -> None:
        self._planned: dict[Call, float] = {}
        """Each bus's planned arrival when it was first told anything."""
        self._stuck_since: dict[tuple[Call, str], float] = {}
        self._distances: dict[Call, float] = {}
        self._checked = 0.0

    def forget(self, call: Call) -> None:
        self._planned.pop(call, None)

    def expired(
        self, calls: Collection[Call], in_force: Mapping[Call, Advice], held: Mapping[Call, float], now: float
    ) -> dict[Call, str]:
        """Each such bus with the reason. Call it every `PERIOD`, with all the `calls` that are open.

        `held` has the seconds for which each bus of `in_force` has been held, which `max_hold` limits.
        """
        since = self._stuck_since = {
            stuck: self._stuck_since.get(stuck, now)
            for stuck in _stuck(calls, self._at_rest(in_force, now), now)
        }
        found = {
            call: reason
            for (call, reason), time in since.items()
            # The time in a queue counts too, but a bus that only queues keeps its advice.
            if now - time >= PATIENCE[reason] and (reason != STOOD_TOO_LONG or in_force[call].speed == 0)
        }
        for call, advice in in_force.items():
            if advice.speed is not None or advice.lane is not None or advice.send:
                planned = self._planned.setdefault(call, max(now, advice.arrival))
                if now > max(planned + held[call], call.state.hold or 0.0) + OVERDUE:
                    found[call] = TOO_LATE
        return found

    def _at_rest(self, in_force: Mapping[Call, Advice], now: float) -> dict[Call, Advice]:
        """The advice of the buses that have hardly moved since the last check."""
        before, reach = self._distances, INCHING * (now - self._checked)
        self._distances, self._checked = {call: call.state.distance for call in in_force}, now
        return {
            call: advice
            for call, advice in in_force.items()
            if call in before and before[call] - call.state.distance < reach
        }
