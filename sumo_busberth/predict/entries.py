"""When the next bus of a route will appear, judged from those that have."""

import math
from collections import deque
from itertools import pairwise
from statistics import NormalDist, fmean

MEMORY = 16
"""Buses: enough to tell the rhythm from the noise, and few enough to follow a change of frequency."""
PRIOR_SPREAD, PRIOR_BUSES = 0.25, 2.0
"""Buses are taken to miss their rhythm by this share of the headway, with the weight of so many buses."""
BREAK = 3.0
"""Headways without a bus after which the service is taken to have paused."""
NORMAL = NormalDist()


class Entries:
    """Buses come at an even rhythm, each off it by an error that may carry over to the next."""

    def __init__(self, headway: float | None = None) -> None:
        self._stated = self.headway = headway
        self._times: deque[float] = deque(maxlen=MEMORY)
        self._expected = self._spread = 0.0

    def add(self, time: float) -> None:
        times = self._times
        if len(times) > MEMORY / 4 and self.paused(time):
            times.clear()
        times.append(time)
        count, middle, mean = len(times), (len(times) - 1) / 2, fmean(times)
        if self._stated is None and count > 1:
            slope = sum((k - middle) * t for k, t in enumerate(times)) * 12 / (count**3 - count)
            self.headway = max(1.0, slope)
        if self.headway is None:
            return
        errors = [t - mean - (k - middle) * self.headway for k, t in enumerate(times)]
        squares = sum(e * e for e in errors) + PRIOR_BUSES * (PRIOR_SPREAD * self.headway) ** 2
        carried = max(0.0, sum(a * b for a, b in pairwise(errors)) / squares)
        self._expected = mean + (count - middle) * self.headway + carried * errors[-1]
        self._spread = math.sqrt(squares / count)

    def paused(self, now: float) -> bool:
        return self.headway is None or now > self._times[-1] + BREAK * self.headway

    def next(self, now: float) -> float | None:
        """The expected time of the next bus, given that it has not come by `now`; None in a pause."""
        if self.paused(now):
            return None
        overdue = min(5.0, (now - self._expected) / self._spread)
        return max(now, self._expected + self._spread * NORMAL.pdf(overdue) / NORMAL.cdf(-overdue))
