"""The baseline from practice: green extension and early green for any bus that asks."""

from collections.abc import Sequence

import numpy as np

from sumo_busberth.control.signals.arrivals import Request
from sumo_busberth.control.signals.timing import Array, PhasesAhead

CHECK_IN = 30.0
"""Seconds before the line at which a bus asks, once it has left any stop before it."""
MOST = 15.0
"""Seconds by which a green may be extended, or come early, and that any one phase may lose."""
MARGIN = 2.0
"""Seconds of green kept beyond a bus's arrival, and given before it."""


def asks(request: Request, time: float) -> bool:
    return not request.stops_first and request.arrival <= time + CHECK_IN


def basic(phases: PhasesAhead, requests: Sequence[Request]) -> Array:
    """The wished lags. An extension goes before an early green, and else the first bus before the later."""
    wishes, slots = phases.no_wishes(), phases.slots
    default = phases.feasible(wishes)
    changes = phases.changes(default)[0]
    waiting = []
    for request in sorted(requests, key=lambda request: request.arrival):
        for first, last in zip(*phases.runs(request.link), strict=True):
            late = request.arrival + MARGIN - changes[last + 1]
            in_green = [slot for slot, place in enumerate(slots) if first <= place <= last]
            if late <= 0:
                waiting.append((request, first))
                break
            if in_green and (lag := default[0, in_green[-1]] + np.ceil(late)) <= MOST:
                trial = wishes.copy()
                trial[0, in_green[-1]] = lag
                if phases.feasible(trial)[0, in_green[-1]] >= lag:
                    wishes = trial
                    waiting.append((request, first))
                    break
    for request, first in waiting:
        before = [slot for slot, place in enumerate(slots) if place < first]
        plan = phases.feasible(wishes)
        wait = np.floor(phases.changes(plan)[0, first] + MARGIN - request.arrival)
        if not before or wait <= 0:
            continue
        wanted = max(plan[0, before[-1]] - wait, -MOST)
        lag = phases.timing.lag
        for slot in before:
            if np.isnan(wishes[0, slot]) and not _serves(phases, slots[slot], requests):
                wishes[0, slot] = min(plan[0, slot], max(wanted, lag - MOST))
            lag = phases.feasible(wishes)[0, slot]
    return wishes


def _serves(phases: PhasesAhead, place: int, requests: Sequence[Request]) -> bool:
    """Whether a bus that has asked can cross in the green of this phase, or may be queueing in it."""
    return any(
        first <= place <= last and (first == 0 or request.arrival <= phases.nominal_ends[last])
        for request in requests
        for first, last in zip(*phases.runs(request.link), strict=True)
    )
