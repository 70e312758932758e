"""Each finished trip's time loss, asked of SUMO just before the trip ends. For runs without a tripinfo."""

import heapq
from dataclasses import dataclass, field
from functools import cache

from sumo_busberth.cosim.sumo import Sumo, was_removed

LONGEST_SLEEP = 20.0
"""Seconds between looks at a vehicle, in case it takes a shorter route or ends it within an edge."""


@dataclass(order=True, slots=True)
class _Watch:
    alarm: float
    vehicle: str = field(compare=False)
    earliest: float = field(compare=False)
    """When it would arrive if it lost no time."""
    entry_wait: float = field(compare=False)
    loss: float = field(default=0.0, compare=False)


class TimeLosses:
    """SUMO forgets a vehicle as it arrives. Each is looked at when it could be about to, at the earliest."""

    def __init__(self, sumo: Sumo) -> None:
        self._sumo, self._step = sumo, sumo.simulation.getDeltaT()
        self._edge_time = cache(self._least_time)
        self._alarms: list[_Watch] = []
        self._running: dict[str, _Watch] = {}
        self.losses: dict[str, float] = {}
        """Time loss plus insertion delay, by vehicle."""

    def _least_time(self, edge: str) -> float:
        lanes = [f"{edge}_{index}" for index in range(self._sumo.edge.getLaneNumber(edge))]
        return self._sumo.lane.getLength(lanes[0]) / max(0.1, *map(self._sumo.lane.getMaxSpeed, lanes))

    def enter(self, vehicle: str, route: tuple[str, ...], now: float) -> None:
        ask = self._sumo.vehicle
        ahead = route[max(0, ask.getRouteIndex(vehicle)) :]
        rest = max(0.0, 1 - ask.getLanePosition(vehicle) / self._sumo.lane.getLength(f"{ahead[0]}_0"))
        free = rest * self._edge_time(ahead[0]) + sum(map(self._edge_time, ahead[1:]))
        loss = ask.getTimeLoss(vehicle)
        earliest = now + free / ask.getSpeedFactor(vehicle) - loss
        self._running[vehicle] = _Watch(now, vehicle, earliest, ask.getDepartDelay(vehicle), loss)
        self._sleep(self._running[vehicle], now)

    def _sleep(self, watch: _Watch, now: float) -> None:
        soonest = watch.earliest + watch.loss - 2 * self._step
        watch.alarm = min(max(soonest, now + self._step / 2), now + LONGEST_SLEEP)
        heapq.heappush(self._alarms, watch)

    def leave(self, vehicle: str) -> None:
        if watch := self._running.pop(vehicle, None):
            self.losses[vehicle] = watch.loss + watch.entry_wait

    def step(self, now: float) -> None:
        while self._alarms and self._alarms[0].alarm <= now:
            watch = heapq.heappop(self._alarms)
            if self._running.get(watch.vehicle) is not watch:
                continue
            try:
                watch.loss = self._sumo.vehicle.getTimeLoss(watch.vehicle)
            except Exception:
                if not was_removed(self._sumo, watch.vehicle):
                    raise
                del self._running[watch.vehicle]
            else:
                self._sleep(watch, now)
