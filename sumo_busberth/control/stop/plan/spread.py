"""Sets the solver's plan for a linear stop against its neighbours, over the dwells that may come about.

The model takes each dwell for certain. But buses in a row leave when the slowest is done, so the best plan
for the mean dwells is not the best on average. Here many plans are timed for many draws of the dwells.
"""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from sumo_busberth.control.snapshot import BusState
from sumo_busberth.control.stop.margins import EQUAL_SHARE, GAMBLE_COST
from sumo_busberth.control.stop.plan.timeline import Passage
from sumo_busberth.scheduling import Problem

DRAWS = 64
_QUANTILES = np.array([NormalDist().inv_cdf((n + 0.5) / DRAWS) for n in range(DRAWS)])
Order = tuple[int, ...]
"""Indexes into the problem's buses."""
Seconds = NDArray[np.float64]
"""The last axis has a value for each draw."""


class Choice(NamedTuple):
    order: Order
    waits: int
    """The place in the order of a bus that waits for the stop to clear, and takes berth 1. 0 is the first
    place, and -1 stands for no bus. Every other bus joins those in the stop if it can."""


@lru_cache(maxsize=256)
def _luck(bus: str) -> Seconds:
    """A bus keeps its draws from one plan to the next, so that chance does not change the plan."""
    return np.random.default_rng(crc32(bus.encode())).permutation(_QUANTILES)


def _drawn(bus: BusState, mean: float) -> Seconds:
    """Lognormal, with that mean and the spread of the bus's dwell."""
    variance = math.log1p((bus.service_spread / max(mean, 1.0)) ** 2)
    return mean * np.exp(math.sqrt(variance) * _luck(bus.id) - variance / 2)


def _overrun(in_stop: Sequence[Passage], now: float) -> Seconds:
    """By how much the rearmost bus in the stop moves off later than it is timed to."""
    serving = [passage for passage in in_stop if passage.bus.phase == "serving"]
    if not serving:
        return np.zeros(DRAWS)
    ready = [
        np.maximum(now + _drawn(bus, max(0.0, bus.started + bus.service - now)), bus.hold or now)
        for bus in (passage.bus for passage in serving)
    ]
    last: Seconds = np.max(ready, axis=0)
    return last - max(passage.ready for passage in serving)


def _neighbours(order: Order) -> Iterator[Order]:
    """The order itself, and each with one bus moved."""
    yield order
    for place, bus in enumerate(order):
        others = order[:place] + order[place + 1 :]
        yield from ((*others[:new], bus, *others[new:]) for new in range(len(order)))


def _prices(problem: Problem, orders: Sequence[Order]) -> dict[Order, float]:
    """The orders that can be driven, each with the cost of its passes."""
    index = {bus.id: n for n, bus in enumerate(problem.buses)}
    rank, prices = np.argsort(orders, axis=1), np.zeros(len(orders))
    for first, second, cost in (
        *((first, second, math.inf) for first, second in problem.precedence),
        *((each.first, each.second, each.cost) for each in problem.preferences),
    ):
        prices[rank[:, index[first]] > rank[:, index[second]]] += cost
    return {order: price for order, price in zip(orders, prices.tolist(), strict=True) if price < math.inf}


def _expected_costs(
    problem: Problem, choices: Sequence[Choice], services: Seconds, overrun: Seconds
) -> Seconds:
    """Each choice's weighted delay plus a constant, by the rules of `scheduling.timing` for a linear stop."""
    stop, costs = problem.stop, np.zeros(len(choices))
    earliest = np.array([[bus.earliest] for bus in problem.buses])
    holds = np.array([[-math.inf if bus.hold is None else bus.hold] for bus in problem.buses])
    weights = (1 - EQUAL_SHARE) * np.array(problem.weights) + EQUAL_SHARE
    waits = np.array([[choice.waits] for choice in choices])
    arrival, departure, berth = np.full(DRAWS, -math.inf), np.full(DRAWS, -math.inf), np.full(DRAWS, 1)
    for last in problem.occupants:
        arrival, berth = np.full(DRAWS, last.arrival), np.full(DRAWS, last.berth)
        departure = last.departure + overrun
    for place, bus in enumerate(np.array([choice.order for choice in choices]).T):
        comes, clear = np.maximum(earliest[bus], arrival + stop.headway), departure + (berth - 1) * stop.lag
        joins = (comes < clear) & (berth < stop.berths) & (waits != place)
        arrival, berth = np.where(joins, comes, np.maximum(comes, clear)), berth * joins + 1
        done = np.maximum(arrival + stop.crossing + services[bus], holds[bus])
        departure = np.maximum(done, departure + stop.departure_headway)
        costs += weights[bus] * departure.mean(axis=1)
    return costs


def best_on_average(
    problem: Problem,
    buses: Sequence[BusState],
    in_stop: Sequence[Passage],
    kept: Order,
    solved: Order,
    now: float,
) -> Choice:
    """The best choice near the order that is `kept` from the last plan, or near the solver's.

    `buses` are those of the problem. Of equally good choices, it is the one that changes least.
    """
    prices = _prices(problem, list(dict.fromkeys([*_neighbours(kept), *_neighbours(solved)])))
    choices = [Choice(order, waits) for waits in range(-1, len(buses)) for order in prices]
    services = np.array([_drawn(bus, bus.service) for bus in buses])
    costs = _expected_costs(problem, choices, services, _overrun(in_stop, now))
    costs += [prices[order] + GAMBLE_COST * (order != kept) for order, _ in choices]
    return choices[int(np.argmax(costs < costs.min() + 1e-6))]
