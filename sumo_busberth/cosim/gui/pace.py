"""Slows sumo-gui to a speed at which buses can be followed, and lets the time without one rush by."""

import math
import time

from sumo_busberth.cosim.observe.observer import Observer
from sumo_busberth.cosim.observe.roads import point
from sumo_busberth.cosim.sumo import Point, Sumo

PACE = 5.0
"""Simulated seconds per second, while a bus is near."""
LEAD_IN = 30.0
"""Metres beyond the window at which a bus counts as near, so that it drives in at the slow pace."""


class Playback:
    """TraCI cannot set sumo-gui's own delay, so that is 0 and the waiting is done here."""

    def __init__(self, sumo: Sumo, observer: Observer) -> None:
        self._gui, self._observer = sumo.gui, observer
        self._period = sumo.simulation.getDeltaT() / PACE
        self._due = 0.0
        self._places: dict[str, Point] = {
            stop: point(sumo, area.platform, area.platform.end) for stop, area in observer.areas.items()
        }

    def bus_is_near(self) -> bool:
        """Whether a bus is about to reach a stop in the window. With no stop there, any stop counts."""
        views = self._gui.getIDList()
        if not views:
            return False
        if self._gui.getTrackedVehicle(views[0]):
            return True
        (left, bottom), (right, top) = self._gui.getBoundary(views[0])
        reach = {
            stop: LEAD_IN + math.hypot(max(x - left, right - x), max(y - bottom, top - y))
            for stop, (x, y) in self._places.items()
            if left <= x <= right and bottom <= y <= top
        } or dict.fromkeys(self._places, math.inf)
        tracker = self._observer.tracker
        calls = [call for call in tracker.calls.open if call.platform.id in reach]
        for call in calls:
            if call.state.phase != "serving":
                tracker.calls.locate(call, tracker.now)
        return any(call.state.distance < reach[call.platform.id] for call in calls)

    def wait(self) -> None:
        """Call after each step."""
        if self.bus_is_near():
            time.sleep(max(0.0, self._due - time.monotonic()))
        self._due = time.monotonic() + self._period
