"""Turns an order of buses into the earliest times that the rules allow."""

import heapq
from collections.abc import Container, Sequence
from typing import NamedTuple

from sumo_busberth.scheduling.problem import Occupant, Problem
from sumo_busberth.scheduling.schedule import Schedule, Slot

ROUNDING = 1e-6
"""Seconds by which two times may differ and still count as equal."""


class Plan(NamedTuple):
    """What a solver decides; times and berths follow from it."""

    order: Sequence[str]
    waiting: Container[str] = ()
    """The buses that wait for an empty stop even if a berth behind the others is free."""
    optimal: bool = False


def time_plan(problem: Problem, plan: Plan) -> Schedule:
    """Lets each bus in turn arrive and depart as early as it can, in the lowest berth it can reach."""
    stop = problem.stop
    buses = {bus.id: (bus, weight) for bus, weight in zip(problem.buses, problem.weights, strict=True)}
    slots = []
    delay = lateness = 0.0
    ahead: Slot | Occupant | None = problem.occupant
    for name in plan.order:
        bus, weight = buses[name]
        arrival, berth = bus.earliest, 1
        if ahead is not None:
            arrival = max(arrival, ahead.arrival + stop.headway)
            empty = ahead.departure + (ahead.berth - 1) * stop.berth_lag
            if arrival < empty - ROUNDING and ahead.berth < stop.berths and name not in plan.waiting:
                berth = ahead.berth + 1
            else:
                arrival = max(arrival, empty)
        departure = arrival + stop.crossing + bus.service
        if ahead is not None:
            departure = max(departure, ahead.departure + stop.departure_headway)
        if bus.hold is not None:
            departure = max(departure, bus.hold)
        delay += weight * (departure - bus.earliest - bus.service)
        if bus.scheduled is not None:
            lateness += max(0.0, departure - bus.scheduled - stop.tolerance)
        ahead = Slot(name, arrival, departure, berth)
        slots.append(ahead)
    return Schedule(tuple(slots), delay, lateness, plan.optimal)


def schedule_in_order(problem: Problem, order: Sequence[str]) -> Schedule:
    """First-come service in the given order of bus ids, which must name each bus once.

    A bus joins those in the stop if a berth behind them is free, and otherwise waits until the stop is
    empty. Latest arrivals and precedence are ignored, so there is always an answer.
    """
    if sorted(order) != sorted(bus.id for bus in problem.buses):
        raise ValueError("the order must name each bus of the problem once")
    return time_plan(problem, Plan(order))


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
