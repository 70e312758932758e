"""Finds where other traffic queues to merge on the way to a stop."""

import math
from collections.abc import Container
from functools import cache

from sumo_busberth.control.road import Road
from sumo_busberth.cosim.sumo import Sumo

PERIOD = 10.0
"""Seconds between looks."""
QUEUE = 2
"""Vehicles other than buses that must be slow at once."""
SLOW = 3.0
"""m/s below which a vehicle counts as queueing."""
MEMORY = 900.0
"""Seconds for which a lane drop counts as overloaded after a queue was seen."""
BUSY = 400 / 3600
"""Other vehicles a second, from which every stop of a bus makes a queue."""
SMOOTHING = 120.0
"""Seconds over which that flow is averaged."""


class LaneDrops:
    """A bus that yields or passes in a merging queue costs the merge capacity, which delays all behind."""

    def __init__(self, sumo: Sumo, buses: Container[str]) -> None:
        self._sumo, self._buses = sumo, buses
        self._on = cache(self._find)
        self._queued_at: dict[str, float] = {}
        self._flow: dict[str, float] = {}
        """These two are by the edge before a lane drop."""
        self.due = -math.inf

    def _find(self, road: Road) -> list[str]:
        """The edges on which the lane for passing leads nowhere."""
        links = self._sumo.lane.getLinks
        return [
            s.edge for s in road.segments[:-1] if s.passing is not None and not links(f"{s.edge}_{s.passing}")
        ]

    def watch(self, now: float) -> None:
        """Call when the next look is `due`."""
        self.due = now + PERIOD
        for edge in self._queued_at:
            self._look(edge, now)

    def _look(self, edge: str, now: float) -> None:
        sumo = self._sumo
        speeds = [
            sumo.vehicle.getSpeed(n) for n in sumo.edge.getLastStepVehicleIDs(edge) if n not in self._buses
        ]
        if sum(speed < SLOW for speed in speeds) >= QUEUE:
            self._queued_at[edge] = now
        flow, before = sum(speeds) / sumo.lane.getLength(f"{edge}_0"), self._flow.get(edge, 0.0)
        self._flow[edge] = before + (flow - before) * PERIOD / SMOOTHING

    def overloaded(self, road: Road, now: float) -> bool:
        for edge in self._on(road):
            if edge not in self._queued_at:
                self._queued_at[edge] = -math.inf
                self._look(edge, now)
        return any(now - self._queued_at[e] <= MEMORY or self._flow[e] >= BUSY for e in self._on(road))
