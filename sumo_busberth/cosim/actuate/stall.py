"""Finds the waits before a stop that cannot end by themselves."""

import math
from collections.abc import Collection, Mapping

from sumo_busberth.control.snapshot import Advice, BusState
from sumo_busberth.cosim.observe.bus import Call

AT_REST = 0.1
"""m/s below which a bus counts as standing."""
PERIOD = 5.0
"""Seconds between looks."""
STALL = 10.0
"""Seconds for which a bus may wait for one that stands too. A driver who can pull out does so sooner."""
ROW = 75.0
"""Metres behind a standing bus within which another can be stuck on its account."""


def _stands_in_vain(call: Call, calls: Collection[Call], advice: Mapping[BusState, Advice]) -> bool:
    """Whether a bus that is to go first is at rest close behind, or anywhere if nothing moves at all."""
    bus, others = call.state, [other.state for other in calls if other.platform is call.platform]
    all_still = all(other.phase == "approaching" and other.speed <= AT_REST for other in others)
    return any(
        0 < other.distance - bus.distance < (math.inf if all_still else ROW)
        for other in others
        if other.speed <= AT_REST
        and (theirs := advice.get(other))
        and theirs.speed != 0
        and theirs.arrival < advice[bus].arrival
    )


def _locks_a_bay(call: Call, calls: Collection[Call]) -> bool:
    """Whether the bus has come to rest beside one that is parked, which then cannot pull out."""
    bus = call.state
    return bus.segment.passing is not None and any(
        -bus.vehicle.pitch < bus.distance - other.state.distance < other.state.vehicle.pitch
        for other in calls
        if other.platform is call.platform and other.stop.parking and other.state.phase == "serving"
    )


class Stalls:
    """Looks at the advised buses that are at rest."""

    def __init__(self) -> None:
        self._since: dict[Call, float] = {}
        self._due = -math.inf
        self.beside_bays: set[Call] = set()
        """Those that must keep to the second lane until the bus beside them has left."""

    def to_free(self, calls: Collection[Call], advice: Mapping[BusState, Advice], now: float) -> list[Call]:
        """Call with each decision. Returns those that stand for a bus that cannot pass them."""
        if now < self._due:
            return []
        self._due = now + PERIOD
        resting = [call for call in calls if call.state.speed <= AT_REST and call.state in advice]
        self.beside_bays = {call for call in resting if call.stop.parking and _locks_a_bay(call, calls)}
        in_vain = (c for c in resting if advice[c.state].speed == 0 and _stands_in_vain(c, calls, advice))
        self._since = {call: self._since.get(call, now) for call in in_vain}
        return [call for call, since in self._since.items() if now - since >= STALL]
