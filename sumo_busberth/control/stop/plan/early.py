"""When a bus that is ahead of its timetable should arrive, so that it does not sit in front of later ones."""

from collections import deque
from collections.abc import Mapping

from sumo_busberth.control.snapshot import BusState, Stop
from sumo_busberth.control.stop.drive import standing
from sumo_busberth.control.stop.margins import BUSY_BUSES, BUSY_PERIOD, EARLY_SLACK
from sumo_busberth.control.stop.plan import windows


class EarlyBuses:
    """Those of one stop."""

    def __init__(self, stop: Stop, min_speed: float) -> None:
        self._stop, self._min_speed = stop, min_speed
        self._entries: deque[float] = deque(maxlen=BUSY_BUSES)

    def count_entries(self, buses: int, now: float) -> None:
        self._entries.extend([now] * buses)

    def arrival(self, bus: BusState, soonest: Mapping[BusState, float], now: float) -> float:
        """`soonest` holds the earliest arrivals of all approaching buses."""
        if bus.hold is None or not bus.connected or bus.road.passing is None or bus.lights or bus.followed:
            return now
        if len(self._entries) < BUSY_BUSES or self._entries[0] < now - BUSY_PERIOD:
            return now
        arrival = bus.hold - bus.service - EARLY_SLACK
        if standing.place(bus) is None:
            arrival = min(arrival, windows.latest(bus, self._stop, now, self._min_speed))
        if bus.alighting:
            trapped = (
                other.passengers * max(0.0, bus.hold - max(time + other.service, other.hold or 0.0))
                for other, time in soonest.items()
                if other is not bus
            )
            if sum(trapped) <= bus.alighting * (arrival - soonest[bus]):
                return now
        return arrival
