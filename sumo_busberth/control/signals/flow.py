"""Learns how many come to a stop line, and at which point of the cycle, as platoons do in a green wave."""

from typing import NamedTuple

import numpy as np

from sumo_busberth.control.signals.timing import Array

BIN = 6.0
"""Seconds of the cycle for which one rate is learned."""
PRIOR_WATCH = 30.0
"""Seconds for which a bin must be watched for its own count to weigh as much as the mean of all bins."""
MEMORY = 2400.0
"""Seconds of watching after which all counts are halved, so that the flow can change over the day."""


class FlowProfile(NamedTuple):
    """The arrivals that were counted in each bin of the cycle, and the seconds for which it was watched."""

    cycle: float
    counts: tuple[float, ...]
    watched: tuple[float, ...]
    lead: float
    """The mean seconds from coming into sight until reaching the stop line."""

    def unseen(self, times: Array) -> Array:
        """How many who are still out of sight reach the line by each of `times`, evenly spaced from now."""
        mean = sum(self.counts) / max(sum(self.watched), PRIOR_WATCH)
        rates = (np.array(self.counts) + mean * PRIOR_WATCH) / (np.array(self.watched) + PRIOR_WATCH)
        sighted = times - self.lead
        bins = (sighted / self.cycle * len(rates)).astype(int) % len(rates)
        return np.cumsum(rates[bins] * np.clip(sighted - times[0], 0.0, times[1] - times[0]))


class Flow:
    """Arrivals are counted when they come into sight."""

    def __init__(self, cycle: float | None) -> None:
        """`cycle` is None for a signal without a fixed cycle."""
        self._cycle, self._bins = cycle or 1.0, max(1, round((cycle or 0.0) / BIN))
        self._counts, self._watched = [0.0] * self._bins, [0.0] * self._bins
        self._all_watched = self._lead = 0.0
        self.total = 0
        """How many have come."""

    def _bin(self, time: float) -> int:
        return int(time / self._cycle * self._bins) % self._bins

    def watched(self, time: float, seconds: float) -> None:
        self._watched[self._bin(time)] += seconds
        self._all_watched += seconds
        if self._all_watched > MEMORY:
            self._counts, self._watched = ([n / 2 for n in bins] for bins in (self._counts, self._watched))
            self._all_watched /= 2

    def came(self, time: float, lead: float) -> None:
        """`lead` is the seconds that it has yet to drive to the line."""
        self._counts[self._bin(time)] += 1
        self.total += 1
        self._lead += (lead - self._lead) / min(self.total, 50)

    def profile(self) -> FlowProfile:
        return FlowProfile(self._cycle, tuple(self._counts), tuple(self._watched), self._lead)
