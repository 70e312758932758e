"""Turns an order of buses into the earliest times that the rules allow (eq. 3-12)."""

import heapq
import math
from bisect import insort
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from sumo_busberth.scheduling.problem import Problem, Schedule, Slot

ROUNDING = 1e-6
"""Seconds by which two times may differ and still count as equal."""


def first_gap(time: float, departures: Iterable[float], headway: float) -> float:
    """The first moment from `time` on that is a headway away from each of the sorted `departures`."""
    for departure in departures:
        if departure - headway + ROUNDING < time < departure + headway:
            time = departure + headway
    return time


class Occupancy:
    """What the buses served so far leave open to the next one. It starts with the problem's occupants."""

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
        for occupant in problem.occupants:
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


class Decisions(NamedTuple):
    """What a solver decides; the times follow from it."""

    order: Sequence[str]
    berths: Sequence[int] = ()
    """In the same order. If empty, each bus takes the berth that it can reach first."""
    leaving: Sequence[str] = ()
    """The order of departure. If empty, each bus gives way to those that arrived before it."""
    optimal: bool = False


def time_plan(problem: Problem, plan: Decisions) -> Schedule:
    """Lets each bus in turn arrive and depart as early as it can."""
    stop, occupancy = problem.stop, Occupancy(problem)
    crossing = stop.crossing
    buses = {bus.id: (bus, weight) for bus, weight in zip(problem.buses, problem.weights, strict=True)}
    leaving = list(reversed(plan.leaving or plan.order))
    standing: dict[str, tuple[float, int]] = {}
    slots: dict[str, Slot] = {}
    delay = lateness = 0.0
    for position, name in enumerate(plan.order):
        bus = buses[name][0]
        arrival = max(bus.earliest, occupancy.ready)
        berth = plan.berths[position] if plan.berths else occupancy.first_berth(arrival, bus.berths)
        if plan.berths and stop.layout == "linear":  # of the berths within reach by then, the lowest is best
            berth = occupancy.first_berth(max(arrival, occupancy.free[berth - 1]), bus.berths)
        arrival = max(arrival, occupancy.free[berth - 1])
        occupancy.arrive(arrival)
        standing[name] = (arrival, berth)
        while leaving and leaving[-1] in standing:
            bus, weight = buses[leaving.pop()]
            arrival, berth = standing.pop(bus.id)
            hold = -math.inf if bus.hold is None else bus.hold
            departure = occupancy.first_departure(max(arrival + crossing + bus.service, hold))
            occupancy.depart(departure, berth)
            if plan.leaving:
                occupancy.gate = departure + stop.departure_headway
            slots[bus.id] = Slot(bus.id, arrival, departure, berth)
            delay += weight * (departure - bus.earliest - bus.service)
            if bus.scheduled is not None:
                lateness += max(0.0, departure - bus.scheduled - stop.tolerance)
    return Schedule(tuple(slots[name] for name in plan.order), delay, lateness, plan.optimal)


def schedule_in_order(problem: Problem, order: Sequence[str]) -> Schedule:
    """First-come service in the given order of bus ids, which must name each bus once.

    A bus takes the allowed berth that it can reach first, and on leaving gives way to those before it.
    Latest arrivals and precedence are ignored, so there is always an answer.
    """
    require_each_once(problem, order)
    return along_the_kerb(problem, time_plan(problem, Decisions(order)))


def along_the_kerb(problem: Problem, schedule: Schedule) -> Schedule:
    """Chooses among the free berths of an `open` stop, which leaves every time as it is.

    A bus takes the lowest berth that it can reach without passing another bus, or else the lowest of all.
    """
    stop = problem.stop
    if stop.layout != "open":
        return schedule
    allowed = {bus.id: frozenset(bus.berths or range(1, stop.berths + 1)) for bus in problem.buses}
    if any(one & other for one, other in combinations(set(allowed.values()), 2)):
        return schedule  # one bus's choice could take the only berth of another
    free, slots = Occupancy(problem).free, []
    for slot in schedule.slots:
        taken = [berth for berth, time in enumerate(free, 1) if time > slot.arrival + ROUNDING]
        rearmost = max(taken, default=0)
        berth = min(allowed[slot.bus].difference(taken), key=lambda berth: (berth < rearmost, berth))
        free[berth - 1] = slot.departure
        slots.append(Slot(slot.bus, slot.arrival, slot.departure, berth))
    return replace(schedule, slots=tuple(slots))


def require_each_once(problem: Problem, order: Sequence[str]) -> None:
    if sorted(order) != sorted(bus.id for bus in problem.buses):
        raise ValueError("the order must name each bus of the problem once")


def order_by(problem: Problem, keys: Sequence[float]) -> list[str]:
    """The bus ids by rising key, except that no bus comes before one that must precede it."""
    index = {bus.id: i for i, bus in enumerate(problem.buses)}
    blockers = [0] * len(index)
    followers: list[list[int]] = [[] for _ in index]
    for first, second in problem.precedence:
        blockers[index[second]] += 1
        followers[index[first]].append(index[second])
    ready = sorted((keys[i], i) for i, count in enumerate(blockers) if not count)
    order = []
    while ready:
        _, i = heapq.heappop(ready)
        order.append(problem.buses[i].id)
        for follower in followers[i]:
            blockers[follower] -= 1
            if not blockers[follower]:
                heapq.heappush(ready, (keys[follower], follower))
    return order


def first_come_order(problem: Problem) -> list[str]:
    """The order of M0: by earliest arrival, then as listed."""
    return order_by(problem, [bus.earliest for bus in problem.buses])
