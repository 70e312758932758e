"""The best holds for one bus, and what a delay of it costs, given a price on each of its departures.

With the other buses' plans fixed, the cost of a departure is a parabola in its time, and a hold can only
make all later departures later. That is an isotonic regression, which pooling neighbours solves exactly.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple


class Price(NamedTuple):
    """What one departure costs. Its delay is counted from the time at which the bus would leave unheld."""

    marginal: float
    """The persons who lose a second for the first second of delay."""
    slope: float
    """Persons per second, by which that grows with the delay."""
    standing: float
    """The persons who lose each second for which the bus stands at this stop with its service over."""
    growth: float
    """The seconds by which it leaves later, for each second by which it comes later: more will board."""
    slack: float
    """The seconds of lateness that its wait for the timetable takes up."""
    may_hold: bool


@dataclass(slots=True)
class _Run:
    """Departures with no hold between them. Their marginal cost is `marginal + slope * delay`."""

    marginal: float
    slope: float
    least: float
    """The delay that the timetable takes up before them."""
    count: int
    best: float = 0.0

    def settle(self) -> None:
        free = -self.marginal / self.slope if self.slope else math.inf if self.marginal < -1e-9 else -math.inf
        self.best = max(self.least, free)


class DelayCost:
    """The persons who lose a second for each second by which a bus leaves its next stop later, if its later
    holds are then chosen as well as can be. Each method takes the `load` that stays aboard at that stop."""

    def __init__(self, ready: float, prices: Sequence[Price]) -> None:
        """`ready` is the time at which the bus could leave, and `prices` begins with that departure."""
        self.ready, self._scales = ready, []
        runs: list[_Run] = []
        scale, absorbed = 1.0, 0.0
        standing = [price.standing for price in prices] + [0.0]
        for index, price in enumerate(prices):
            marginal = price.marginal - standing[index + 1]
            if index:
                absorbed += price.slack / scale
                scale *= price.growth
                marginal += standing[index]
            slope = price.slope * scale**2
            run = _Run(marginal * scale - slope * absorbed, slope, absorbed, 1)
            run.settle()
            tied = index and not (price.may_hold or price.slack)
            while runs and (tied or (len(runs) > 1 and runs[-1].best >= run.best)):
                before, tied = runs.pop(), False
                run.marginal, run.slope = run.marginal + before.marginal, run.slope + before.slope
                run.count += before.count
                run.settle()
            runs.append(run)
            self._scales.append((scale, absorbed))
        self._first, self._later = runs[0], runs[1:]

    def at(self, time: float, load: float) -> float:
        """Negative while a later departure saves those who wait more than it costs those who ride."""
        delay = max(0.0, time - self.ready)
        total = load + self._first.marginal + self._first.slope * delay
        for run in self._later:
            if run.best > delay:
                break
            total += run.marginal + run.slope * delay
        return total

    def between(self, start: float, end: float, load: float) -> float:
        """The person-seconds lost by leaving at `end` and not at `start`, by Simpson's rule."""
        return (
            (end - start)
            * (self.at(start, load) + 4 * self.at((start + end) / 2, load) + self.at(end, load))
            / 6
        )

    def target(self, load: float) -> float:
        """The best time to leave, for all."""
        marginal, slope, delay = load + self._first.marginal, self._first.slope, 0.0
        for run in self._later:
            if marginal + slope * run.best >= 0 if run.best < math.inf else slope or marginal >= 0:
                break
            marginal, slope, delay = marginal + run.marginal, slope + run.slope, run.best
        return self.ready + (max(delay, -marginal / slope) if slope else delay)

    def delays(self, time: float, longest_hold: float) -> Iterator[float]:
        """The best delay of each departure, if the bus leaves its next stop at `time`."""
        delay, scales = time - self.ready, iter(self._scales)
        for run in (self._first, *self._later):
            for index in range(run.count):
                scale, absorbed = next(scales)
                if not index and run is not self._first:
                    delay = max(delay, min(run.best, max(delay, absorbed) + longest_hold / scale))
                yield max(0.0, delay - absorbed) * scale
