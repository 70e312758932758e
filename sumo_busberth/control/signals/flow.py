"""Learns how many come to a stop line, and at which point of the cycle, as platoons do in a green wave."""

from collections.abc import Callable, Sequence

import numpy as np

from sumo_busberth.control.signals.timing import Array

BIN = 6.0
"""Seconds of the cycle."""
PRIOR_WATCH = 30.0
"""Seconds for which a bin must be watched for its own count to weigh as much as the mean."""
MEMORY = 2400.0
"""Seconds of watching after which all counts are halved, so that the flow can change over the day."""


class Flow:
    """Arrivals are counted when they come into sight."""

    def __init__(self, cycle: float | None) -> None:
        """None for a signal without a fixed cycle."""
        self._cycle, self._bins = cycle or 1.0, max(1, round((cycle or 0.0) / BIN))
        self._counts, self._watched = [0.0] * self._bins, [0.0] * self._bins
        self._all_watched = self._lead = 0.0
        self.used = 0
        """How many have come."""

    def _bin(self, time: float) -> int:
        return int(time / self._cycle * self._bins) % self._bins

    def watched(self, time: float, seconds: float) -> None:
        self._watched[self._bin(time)] += seconds
        self._all_watched += seconds
        if self._all_watched > MEMORY:
            self._counts, self._watched = ([n / 2 for n in own] for own in (self._counts, self._watched))
            self._all_watched /= 2

    def came(self, time: float, lead: float) -> None:
        """`lead` is the seconds that it has yet to drive to the line."""
        self._counts[self._bin(time)] += 1
        self.used += 1
        self._lead += (lead - self._lead) / min(self.used, 50)

    def arrivals(self, in_sight: Sequence[float]) -> Callable[[Array], Array]:
        """As in `Stream`, for evenly spaced times that start now. `in_sight` are arrivals, in order."""

        def by(times: Array) -> Array:
            mean = sum(self._counts) / max(self._all_watched, PRIOR_WATCH)
            rates = (np.array(self._counts) + mean * PRIOR_WATCH) / (np.array(self._watched) + PRIOR_WATCH)
            sighted = times - self._lead
            bins = (sighted / self._cycle * self._bins).astype(int) % self._bins
            unseen = rates[bins] * np.clip(sighted - times[0], 0.0, times[1] - times[0])
            return np.asarray(np.searchsorted(in_sight, times, "right") + np.cumsum(unseen))

        return by
