"""Predicts from past buses their running times, their late starts, and when the next bus will enter."""

import math
from collections import defaultdict, deque
from itertools import pairwise
from statistics import NormalDist, fmean

from sumo_busberth.predict.estimators import Ratio, RunningMean

FIRST_GUESS = 45.0
"""Seconds for a link, until a bus has driven any."""
PRIOR_DRIVING = 1500.0
"""Seconds of driving after which a driver's own pace counts as much as that of all drivers. It is the
variance of a 45 s link, about (12 s)², over that of a driver's pace, about (5 %)², times 45 s."""


class LinkTime(RunningMean):
    """The seconds that buses have taken from one stop to the next. It is unknown while its `count` is 0."""

    __slots__ = ("from_stop",)

    def __init__(self, from_stop: bool) -> None:
        super().__init__()
        self.from_stop = from_stop
        """False for the way of a bus that enters."""


class RunningTimes:
    """A link's mean time, times the pace of the driver. Signals and queues for a berth are part of it."""

    def __init__(self) -> None:
        self._links: dict[tuple[str, str], LinkTime] = {}
        self._paces: dict[str, Ratio] = defaultdict(Ratio)
        self._any_link, self._squared_error = Ratio(), Ratio()

    def link(self, start: str, end: str) -> LinkTime:
        """Between two stops. `start` is empty for a bus that enters."""
        return self._links.get((start, end)) or self._links.setdefault((start, end), LinkTime(bool(start)))

    @property
    def guess(self) -> float:
        """The seconds for a link that no bus has driven."""
        return self._any_link.value(FIRST_GUESS)

    def seconds(self, link: LinkTime) -> float:
        return link.mean if link.count else self.guess

    def pace(self, bus: str) -> float:
        """The bus's running times over the mean ones."""
        return self._paces[bus].value(1.0, PRIOR_DRIVING) if bus in self._paces else 1.0

    @property
    def variance(self) -> float:
        """Of the error in the prediction for one link, in s²."""
        return self._squared_error.value((FIRST_GUESS / 4) ** 2, 1.0)

    def add(self, bus: str, link: LinkTime, seconds: float) -> None:
        if link.from_stop:
            self._any_link.add(seconds)
            if link.count > 1:
                self._squared_error.add((seconds - link.mean * self.pace(bus)) ** 2)
                self._paces[bus].add(seconds, link.mean)
        link.add(seconds)

    def forget(self, bus: str) -> None:
        self._paces.pop(bus, None)


RECENT_STARTS = 30
"""The number of a line's latest trips from which its drivers' lateness is predicted."""


class LateStarts:
    """The seconds by which a line's drivers set out late although their buses were ready in time."""

    def __init__(self) -> None:
        self._seen: deque[float] = deque([0.0], maxlen=RECENT_STARTS)
        self.usual = 0.0

    def add(self, seconds: float) -> None:
        self._seen.append(seconds)
        self.usual = fmean(self._seen)

    def expected(self, ready: float, so_far: float) -> float:
        """For a bus that could leave `ready` seconds late, and has not left `so_far` seconds late."""
        return fmean([max(ready, seconds) for seconds in self._seen if seconds >= so_far] or [ready])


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
