"""What the buses served so far leave open to the next one (eq. 3-12)."""

import math
from bisect import insort
from collections.abc import Iterable

from sumo_busberth.scheduling.problem import Problem

ROUNDING = 1e-6
"""Seconds by which two times may differ and still count as equal."""


def first_gap(time: float, departures: Iterable[float], headway: float) -> float:
    """The first moment from `time` on that is a headway away from each of the sorted `departures`."""
    for departure in departures:
        if departure - headway + ROUNDING < time < departure + headway:
            time = departure + headway
    return time


class Occupancy:
    """The state of a stop. It starts with the problem's occupants."""

    def __init__(self, problem: Problem) -> None:
        stop = problem.stop
        self._headway, self._exit_headway, self._lag = stop.headway, stop.departure_headway, stop.lag
        self._in_line, self._overtakes_in = stop.layout == "linear", stop.overtakes_in
        self.ready = -math.inf
        """No bus arrives before this."""
        self.gate = -math.inf
        """No bus departs before this."""
        self.free = [-math.inf] * stop.berths
        """From when each berth can be reached, berth 1 first."""
        self.departures: list[float] = []
        """Sorted departures that a bus may precede or follow, but only by a headway."""
        for occupant in problem.present:
            self.arrive(occupant.arrival)
            self.depart(occupant.departure, occupant.berth)

    def arrive(self, time: float) -> None:
        self.ready = max(self.ready, time + self._headway)
        while self.departures and self.departures[0] + self._exit_headway <= time:
            del self.departures[0]

    def depart(self, time: float, berth: int) -> None:
        gone = time + (berth - 1) * self._lag
        for blocked in range(berth - 1 if self._overtakes_in else 0, berth):
            if self.free[blocked] < gone:
                self.free[blocked] = gone
        if self._in_line:
            self.gate = max(self.gate, time + self._exit_headway)
        elif self._exit_headway:
            insort(self.departures, time)

    def first_departure(self, time: float) -> float:
        """When a bus can depart that is ready to at `time`."""
        return first_gap(max(time, self.gate), self.departures, self._exit_headway)

    def first_berth(self, time: float, allowed: Iterable[int] | None) -> int:
        """The berth that a bus at the stop from `time` on reaches soonest; of equals, the lowest."""
        best, soonest = 0, math.inf
        for berth in sorted(allowed) if allowed else range(1, len(self.free) + 1):
            if (free := self.free[berth - 1]) <= time + ROUNDING:
                return berth
            if free < soonest - ROUNDING:
                best, soonest = berth, free
        return best
