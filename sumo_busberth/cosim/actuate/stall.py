"""Ends a wait that cannot end by itself: a bus stands for one that is to pass it, and that one is stuck."""

from collections.abc import Mapping, Sequence

from sumo_busberth.control.snapshot import Advice, BusState

AT_REST = 0.1
"""m/s."""
STALL = 10.0
"""Seconds for which nothing may move. A driver who can pull out of a queue does so well within them."""


def _in_the_way(buses: Sequence[BusState], advice: Mapping[BusState, Advice]) -> BusState | None:
    if any(bus.phase != "approaching" or bus.speed > AT_REST for bus in buses):
        return None
    advised = [(bus, advice[bus]) for bus in buses if bus in advice]
    blockers = (
        bus
        for bus, own in advised
        for other, theirs in advised
        if own.speed == 0 != theirs.speed and other.distance > bus.distance and theirs.arrival < own.arrival
    )
    return min(blockers, key=lambda bus: bus.distance, default=None)


class Stalls:
    """Watches the stops before which a bus stands on our advice."""

    def __init__(self) -> None:
        self._since: dict[BusState, float] = {}

    def to_free(
        self, stops: Sequence[Sequence[BusState]], advice: Mapping[BusState, Advice], now: float
    ) -> list[BusState]:
        """The buses that are to drive on. `stops` holds the buses of each such stop."""
        blockers = (_in_the_way(buses, advice) for buses in stops)
        self._since = {bus: self._since.get(bus, now) for bus in blockers if bus}
        return [bus for bus, since in self._since.items() if now - since >= STALL]
