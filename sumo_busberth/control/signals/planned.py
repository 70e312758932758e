"""Planned priority, which changes a green only where that saves persons' time in all."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from sumo_busberth.control.signals.arrivals import Request
from sumo_busberth.control.signals.limits import Limits
from sumo_busberth.control.signals.state import LOOK_AHEAD, Stream
from sumo_busberth.control.signals.timing import Array, PhasesAhead

CELL = 4.0
"""Seconds between the times at which queues are counted."""
START_LOSS, END_GAIN = 2.0, 1.0
"""Seconds of a green that a queue cannot use, and of the yellow that it can."""
BRAKING = 3.0
"""Seconds before the line from which a bus needs green, so as not to brake for it."""
DEVIATES = np.array([-1.47, -0.79, -0.37, 0.0, 0.37, 0.79, 1.47]) * 1.1
"""Seven equally likely errors of a bus's arrival, in standard deviations."""
NEGLIGIBLE = 0.3
"""A stream with fewer arrivals in the whole period is left out."""


def _arrivals(stream: Stream, times: Array) -> Array:
    """How many who have not crossed yet will have reached the stop line by each of `times`."""
    return np.asarray(np.searchsorted(stream.in_sight, times, "right") + stream.flow.unseen(times))


class Delay:
    """What plans cost in persons' seconds over the `seconds` that follow. Each plan is one row of an array.

    Cars queue at the stop line and leave at the saturation flow.
    """

    def __init__(
        self, phases: PhasesAhead, requests: Sequence[Request], streams: Sequence[Stream], seconds: float
    ) -> None:
        self._phases, self._now = phases, phases.timing.time
        self._ahead = np.arange(0.0, seconds + CELL, CELL)
        self._times = self._now + self._ahead
        self._requests = [request for request in requests if phases.runs(request.link).first]
        self._streams = [
            (stream, arrivals)
            for stream in streams
            if (arrivals := _arrivals(stream, self._times))[-1] > NEGLIGIBLE
            and phases.runs(stream.links[0]).first
        ]

    def __call__(self, plans: Array) -> tuple[Array, Array]:
        """The delay of the buses' passengers, and that of everyone else."""
        changes = self._phases.changes(plans)
        others, green_so_far = np.zeros(len(plans)), {}
        queues: dict[int, tuple[Array, float]] = {}
        for stream, arrivals in self._streams:
            runs = self._phases.runs(stream.links[0])
            if (key := (*runs.first, *runs.last)) not in green_so_far:
                green_so_far[key] = self._green_so_far(changes, stream.links[0])
            surplus = arrivals - stream.saturation * green_so_far[key]
            queue = surplus - np.minimum.accumulate(np.minimum(surplus, 0.0), axis=1)
            left_over = queue[:, -1] ** 2 / stream.saturation  # at half the flow, since red comes between
            others += stream.persons * (CELL * queue.sum(axis=1) + left_over)
            queues.update(dict.fromkeys(stream.links, (queue, stream.saturation)))
        buses = np.zeros(len(plans))
        for link in {request.link for request in self._requests}:
            on_link = [request for request in self._requests if request.link == link]
            buses += self._bus_delay(changes, on_link, queues.get(link))
        return buses, others

    def _green_so_far(self, changes: Array, link: int) -> Array:
        runs = self._phases.runs(link)
        starts = np.maximum(changes[:, runs.first] + (START_LOSS - self._now), 0.0)
        lengths = np.maximum(changes[:, np.add(runs.last, 1)] + (END_GAIN - self._now) - starts, 0.0)
        total = np.zeros((len(changes), len(self._times)))
        for start, length in zip(starts.T, lengths.T, strict=True):
            first = int(start.min() / CELL)  # no plan has this green any sooner
            part = np.maximum(self._ahead[first:] - start[:, None], 0.0)
            total[:, first:] += np.minimum(part, length[:, None], out=part)
        return total

    def _bus_delay(self, changes: Array, requests: list[Request], queue: tuple[Array, float] | None) -> Array:
        """Of buses that share a link."""
        columns = np.array([(r.arrival, r.spread, r.weight, r.halt_loss, r.useful_from) for r in requests])
        mean, spread, weight, halt_loss, useful_from = np.repeat(columns, len(DEVIATES), axis=0).T
        arrival = np.maximum(mean + spread * np.tile(DEVIATES, len(requests)), self._now)
        needed = np.zeros((len(changes), len(arrival)))
        if queue:
            cells = np.minimum((arrival - self._now) / CELL, len(self._times) - 1).astype(int)
            needed = queue[0][:, cells] / queue[1]
        crosses = np.full_like(needed, np.inf)
        for first, last in zip(*self._phases.runs(requests[0].link), strict=True):
            begins = np.maximum(changes[:, first, None] + (BRAKING if first else 0.0), arrival)
            room = changes[:, last + 1, None] - begins
            crosses = np.minimum(crosses, np.where(needed <= room, begins + needed, np.inf))
            needed = np.maximum(needed - np.maximum(room, 0.0), 0.0)
        wait = np.minimum(crosses, self._times[-1] + self._phases.timing.limits.cycle) - arrival
        lost = wait + np.minimum(wait, halt_loss) - np.maximum(useful_from - arrival, 0.0)
        return np.asarray(np.maximum(lost, 0.0) @ weight / len(DEVIATES))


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
    phases: PhasesAhead, requests: Sequence[Request], streams: Sequence[Stream], standing: Array
) -> Array:
    """The wished lags, found by local search from the `standing` ones.

    A plan that does nothing for a bus may only lie between the standing plan and the program, so a signal
    without buses returns to its program.
    """
    timing, none = phases.timing, phases.no_wishes()
    cycle = timing.limits.cycle
    until = max((request.arrival for request in requests), default=timing.time) + cycle / 2
    is_free = (phases.nominal_ends[phases.slots] <= until + timing.limits.early) | ~np.isnan(standing[0])
    free = min(MOST_SLOTS, int(np.flatnonzero(is_free).max(initial=0)) + 1)
    delay, moves = Delay(phases, requests, streams, span(timing.limits)), _moves(free, len(phases.slots))
    default, before = phases.feasible(np.vstack([none, standing]))
    low, high = np.minimum(default, before), np.maximum(default, before)
    starts = np.vstack([default, before])
    for _ in range(ROUNDS):
        wishes = np.vstack([starts, starts[1] + moves])
        wishes[:, free:] = np.nan
        plans = phases.feasible(wishes)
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
