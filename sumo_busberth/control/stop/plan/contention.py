"""Whether a bus that has time to lose should lose it on its approach, so as to leave the berth to others."""

from collections import deque
from collections.abc import Mapping

from sumo_busberth.control.snapshot import BusState, Stop

RECENT_BUSES = 12
"""The number of recent buses from which the flow at a stop is estimated. They come in bunches of several."""


class Contention:
    """The demand for the berths of one stop."""

    def __init__(self, stop: Stop) -> None:
        self._rivals_needed = stop.berths if stop.passable else 1
        self._entries: deque[float] = deque(maxlen=RECENT_BUSES)

    def count_entries(self, buses: int, now: float) -> None:
        self._entries.extend([now] * buses)

    def berth_is_needed(
        self, bus: BusState, leaves: float, soonest: Mapping[BusState, float], now: float
    ) -> bool:
        """Whether another bus would be blocked if this one came at once, and stayed until it `leaves`.

        `soonest` holds the earliest arrivals of all approaching buses. Buses that are still out of sight are
        expected at the recent flow, once that is known.
        """
        arrives, entries = soonest[bus], self._entries
        rivals: float = sum(
            arrives - other.service < time < leaves for other, time in soonest.items() if other is not bus
        )
        if len(entries) == RECENT_BUSES:
            rivals += (leaves - arrives) * (RECENT_BUSES - 1) / max(1.0, now - entries[0])
        return rivals >= self._rivals_needed


def worth_delaying_riders(bus: BusState, arrival: float, soonest: Mapping[BusState, float]) -> bool:
    """Whether the buses that an early one would trap gain more than its alighting riders lose."""
    if not bus.alighting or bus.hold is None:
        return True
    trapped = (
        other.passengers * max(0.0, bus.hold - max(time + other.service, other.hold or 0.0))
        for other, time in soonest.items()
        if other is not bus
    )
    return sum(trapped) > bus.alighting * (arrival - soonest[bus])
