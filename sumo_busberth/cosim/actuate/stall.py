"""Ends a wait that cannot end by itself: a bus stands for one that is to pass it, and that one is stuck."""

import math
from collections.abc import Mapping, Sequence

from sumo_busberth.control.snapshot import Advice, BusState
from sumo_busberth.cosim.observe.call import Call

AT_REST = 0.1
"""m/s."""
PERIOD = 5.0
"""Seconds between looks."""
STALL = 10.0
"""Seconds for which nothing may move. A driver who can pull out of a queue does so well within them."""


def _in_the_way(calls: Sequence[Call], advice: Mapping[BusState, Advice]) -> Call | None:
    """`calls` are those of one stop."""
    if any(call.state.phase != "approaching" or call.state.speed > AT_REST for call in calls):
        return None
    advised = [(call, call.state.distance, advice[call.state]) for call in calls if call.state in advice]
    blockers = (
        call
        for call, distance, own in advised
        for _, behind, theirs in advised
        if own.speed == 0 != theirs.speed and behind > distance and theirs.arrival < own.arrival
    )
    return min(blockers, key=lambda call: call.state.distance, default=None)


class Stalls:
    """Watches the stops before which a bus stands on our advice."""

    def __init__(self) -> None:
        self._since: dict[Call, float] = {}
        self._due = -math.inf

    def to_free(self, calls: Sequence[Call], advice: Mapping[BusState, Advice], now: float) -> list[Call]:
        """Those whose buses are to drive on."""
        if now < self._due:
            return []
        self._due = now + PERIOD
        waiting = {c.platform.id for c in calls if (own := advice.get(c.state)) and own.speed == 0}
        blockers = (_in_the_way([c for c in calls if c.platform.id == stop], advice) for stop in waiting)
        self._since = {call: self._since.get(call, now) for call in blockers if call}
        return [call for call, since in self._since.items() if now - since >= STALL]
