"""Predicts the time from one stop to the next, from the buses that have driven that way."""

from collections import defaultdict

from sumo_busberth.predict.estimators import Ratio, RunningMean

Link = tuple[str, str]
"""The stop that a bus leaves, and the one that it reaches. The first is empty for a bus that enters."""

FIRST_GUESS = 45.0
"""Seconds for a link, until a bus has driven any."""
PRIOR_DRIVING = 1500.0
"""Seconds of driving after which a driver's own pace counts as much as that of all drivers. It is the
variance of a 45 s link, about (12 s)², over that of a driver's pace, about (5 %)², times 45 s."""


class RunningTimes:
    """A link's mean time, times the pace of the driver. Signals and queues for a berth are part of it."""

    def __init__(self) -> None:
        self._links: dict[Link, RunningMean] = defaultdict(RunningMean)
        self._paces: dict[str, Ratio] = defaultdict(Ratio)
        self._any_link, self._squared_error = Ratio(), Ratio()

    def seconds(self, link: Link) -> float:
        known = self._links.get(link)
        return known.mean if known else self._any_link.value(FIRST_GUESS)

    def knows(self, link: Link) -> bool:
        return link in self._links

    def pace(self, bus: str) -> float:
        """The bus's running times over the mean ones."""
        return self._paces[bus].value(1.0, PRIOR_DRIVING) if bus in self._paces else 1.0

    @property
    def variance(self) -> float:
        """Of the error in the prediction for one link, in s²."""
        return self._squared_error.value((FIRST_GUESS / 4) ** 2, 1.0)

    def add(self, bus: str, link: Link, seconds: float) -> None:
        known = self._links[link]
        if link[0]:
            self._any_link.add(seconds)
            if known.count > 1:
                self._squared_error.add((seconds - known.mean * self.pace(bus)) ** 2)
                self._paces[bus].add(seconds, known.mean)
        known.add(seconds)

    def forget(self, bus: str) -> None:
        self._paces.pop(bus, None)
