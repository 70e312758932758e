"""Priority that changes a green only where that saves persons' time in all."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from sumo_busberth.control.signals.arrivals import Request
from sumo_busberth.control.signals.delay import Delay
from sumo_busberth.control.signals.limits import Limits
from sumo_busberth.control.signals.state import LOOK_AHEAD, Stream
from sumo_busberth.control.signals.timing import Array, Outlook

SHORTEST_REACH = 40.0
MOST_SLOTS = 8
"""So many greens at the most are planned at a time."""
STEPS = (2.0, 5.0, 10.0, 17.0, 27.0)
"""Seconds by which the search moves the ends of phases."""
ROUNDS = 3
WORTHWHILE = 10.0
"""Persons' seconds that a change must save: the buses' passengers, and everyone together."""
RESTLESSNESS = 0.3
"""Persons' seconds charged for each second of lag, so that a tie goes to the plan nearer the program."""


def reach(limits: Limits) -> float:
    """Seconds within which a bus must arrive to be planned for. An actuated signal is soon uncertain."""
    return min(LOOK_AHEAD, max(SHORTEST_REACH, limits.cycle * (2 if limits.program.kind == "fixed" else 1)))


def span(limits: Limits) -> float:
    """Seconds over which plans are compared: they have returned to the program by then."""
    return reach(limits) + 1.5 * limits.cycle


@cache
def _moves(free: int, slots: int) -> Array:
    """Each moves one of the first `free` slots, two neighbours, or all up to one or from one."""
    spans = {
        (start, end)
        for slot in range(free)
        for start, end in ((slot, slot + 1), (slot, min(slot + 2, free)), (0, slot + 1), (slot, free))
    }
    shapes = np.array([[start <= slot < end for slot in range(slots)] for start, end in sorted(spans)])
    return np.vstack([shapes * sign * step for step in STEPS for sign in (-1, 1)])


def planned(
    outlook: Outlook, requests: Sequence[Request], streams: Sequence[Stream], standing: Array
) -> Array:
    """The wished lags, found by local search from the `standing` ones.

    A plan that does nothing for a bus may only lie between the standing plan and the program, so a signal
    without buses returns to its program.
    """
    timing, none = outlook.timing, outlook.no_wishes()
    cycle = timing.limits.cycle
    until = max((request.arrival for request in requests), default=timing.time) + cycle / 2
    is_free = (outlook.nominal_ends[outlook.slots] <= until + timing.limits.early) | ~np.isnan(standing[0])
    free = min(MOST_SLOTS, int(np.flatnonzero(is_free).max(initial=0)) + 1)
    delay, moves = Delay(outlook, requests, streams, span(timing.limits)), _moves(free, len(outlook.slots))
    default, before = outlook.feasible(np.vstack([none, standing]))
    low, high = np.minimum(default, before), np.maximum(default, before)
    starts = np.vstack([default, before])
    for _ in range(ROUNDS):
        wishes = np.vstack([starts, starts[1] + moves])
        wishes[:, free:] = np.nan
        plans = outlook.feasible(wishes)
        buses, others = delay(plans)
        cost = buses + others + RESTLESSNESS * np.abs(plans - default).sum(axis=1)
        returns = ((plans >= low) & (plans <= high)).all(axis=1)
        cost[~returns & ((buses > buses[0] - WORTHWHILE) | (cost > cost[0] - WORTHWHILE))] = np.inf
        best = int(cost.argmin())
        starts[1] = plans[best]
        if cost[best] > cost[1] - WORTHWHILE:
            break
    differs = np.flatnonzero(starts[1] != default)
    if differs.size:
        none[0, : differs[-1] + 1] = starts[1, : differs[-1] + 1]
    return none
