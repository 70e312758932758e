"""What plans cost in persons' seconds. Cars queue at the stop line and leave at the saturation flow."""

from collections.abc import Sequence

import numpy as np

from sumo_busberth.control.signals.arrivals import Request
from sumo_busberth.control.signals.state import Stream
from sumo_busberth.control.signals.timing import Array, Outlook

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
    """Over the `seconds` that follow. Every method takes one row for each plan."""

    def __init__(
        self, outlook: Outlook, requests: Sequence[Request], streams: Sequence[Stream], seconds: float
    ) -> None:
        self._outlook, self._now = outlook, outlook.timing.time
        self._ahead = np.arange(0.0, seconds + CELL, CELL)
        self._times = self._now + self._ahead
        self._requests = [request for request in requests if outlook.runs(request.link).first]
        self._streams = [
            (stream, arrivals)
            for stream in streams
            if (arrivals := _arrivals(stream, self._times))[-1] > NEGLIGIBLE
            and outlook.runs(stream.links[0]).first
        ]

    def __call__(self, plans: Array) -> tuple[Array, Array]:
        """The delay of the buses' passengers, and that of everyone else."""
        changes = self._outlook.changes(plans)
        others, green_so_far = np.zeros(len(plans)), {}
        queues: dict[int, tuple[Array, float]] = {}
        for stream, arrivals in self._streams:
            runs = self._outlook.runs(stream.links[0])
            if (key := (*runs.first, *runs.last)) not in green_so_far:
                green_so_far[key] = self._green_so_far(changes, stream.links[0])
            surplus = arrivals - stream.saturation * green_so_far[key]
            queue = surplus - np.minimum.accumulate(np.minimum(surplus, 0.0), axis=1)
            left_over = queue[:, -1] ** 2 / stream.saturation  # at half the flow, since red comes between
            others += stream.persons * (CELL * queue.sum(axis=1) + left_over)
            queues.update(dict.fromkeys(stream.links, (queue, stream.saturation)))
        buses = np.zeros(len(plans))
        for link in {request.link for request in self._requests}:
            own = [request for request in self._requests if request.link == link]
            buses += self._bus_delay(changes, own, queues.get(link))
        return buses, others

    def _green_so_far(self, changes: Array, link: int) -> Array:
        runs = self._outlook.runs(link)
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
        for first, last in zip(*self._outlook.runs(requests[0].link), strict=True):
            begins = np.maximum(changes[:, first, None] + (BRAKING if first else 0.0), arrival)
            room = changes[:, last + 1, None] - begins
            crosses = np.minimum(crosses, np.where(needed <= room, begins + needed, np.inf))
            needed = np.maximum(needed - np.maximum(room, 0.0), 0.0)
        wait = np.minimum(crosses, self._times[-1] + self._outlook.timing.limits.cycle) - arrival
        lost = wait + np.minimum(wait, halt_loss) - np.maximum(useful_from - arrival, 0.0)
        return np.asarray(np.maximum(lost, 0.0) @ weight / len(DEVIATES))
