"""The best holds for one bus, and what a delay of it costs, given a price on each of its departures.

With the other buses' plans fixed, the cost of a departure is a parabola in its time, and a hold can only
make all later departures later. That is an isotonic regression, which pooling neighbours solves exactly.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest


@dataclass(slots=True)
class Price:
    """What one departure costs. Its delay is counted from the time at which the bus would leave unheld."""

    marginal: float
    """The persons who lose a second for the first second of delay."""
    slope: float
    """Persons per second, by which that grows with the delay."""
    standing: float
    """The persons who lose each second that the bus spends at this stop."""
    growth: float
    """The seconds by which it leaves later, for each second by which it comes later: more will board."""
    slack: float
    """The seconds of lateness that its wait for the timetable takes up."""
    may_hold: bool
    most: float = math.inf
    """The longest delay that holds may cause here."""


class DelayCost:
    """The persons who lose a second for each second by which a bus leaves its next stop later, if its later
    holds are then chosen as well as can be. Each method takes the `load` that stays aboard at that stop.

    All delays are expressed as the delay at the first stop that would cause them, so that they only rise.
    """

    def __init__(self, ready: float, prices: Sequence[Price]) -> None:
        """`ready` is the time at which the bus could leave, and `prices` begins with that departure."""
        self.ready = ready
        self._scales: list[tuple[float, float]] = []
        """For each departure: the growth of a delay up to there, and what the timetable takes up by then."""
        self._limits: dict[int, float] = {}
        """By departure: the longest delay that it allows."""
        runs: list[tuple[float, float, float, int]] = []
        """Departures with no hold between them: their best delay, marginal cost, slope and first index."""
        scale, absorbed, marginal, slope, first = 1.0, 0.0, 0.0, 0.0, 0
        for index, (price, after) in enumerate(zip_longest(prices, prices[1:])):
            first_second = price.marginal - (after.standing if after else 0.0)
            if index:
                absorbed += price.slack / scale
                scale *= price.growth
                first_second += price.standing
            steepness = price.slope * scale * scale
            marginal, slope = marginal + first_second * scale - steepness * absorbed, slope + steepness
            self._scales.append((scale, absorbed))
            if price.most < math.inf:
                self._limits[index] = max(0.0, absorbed + price.most / scale)
            if after and not (after.may_hold or after.slack):
                continue
            while True:
                best = -marginal / slope if slope else math.inf if marginal < -1e-9 else absorbed
                best = best if best > absorbed else absorbed
                if len(runs) < 2 or runs[-1][0] < best:
                    break
                _, more, steeper, first = runs.pop()
                marginal, slope = marginal + more, slope + steeper
            runs.append((best, marginal, slope, first))
            marginal, slope, first = 0.0, 0.0, index + 1
        (_, self._marginal, self._slope, _), *self._later = runs
        self.latest = ready + min(self._limits.values(), default=math.inf)
        """The latest time of leaving that keeps every departure within its limit."""

    def at(self, time: float, load: float) -> float:
        """Negative while a later departure saves those who wait more than it costs those who ride."""
        delay = max(0.0, time - self.ready)
        total = load + self._marginal + self._slope * delay
        for best, marginal, slope, _ in self._later:
            if best > delay:
                break
            total += marginal + slope * delay
        return total

    def between(self, start: float, end: float, load: float) -> float:
        """The person-seconds lost by leaving at `end` and not at `start`, by Simpson's rule."""
        ends = self.at(start, load) + self.at(end, load)
        return (end - start) * (ends + 4 * self.at((start + end) / 2, load)) / 6

    def target(self, load: float) -> float:
        """The best time to leave, for all."""
        marginal, slope, delay = load + self._marginal, self._slope, 0.0
        for best, more, steeper, _ in self._later:
            if best == math.inf or marginal + slope * best >= 0:
                break
            marginal, slope, delay = marginal + more, slope + steeper, best
        return self.ready + (max(delay, -marginal / slope) if slope else delay)

    def delays(self, time: float, longest_hold: float) -> list[float]:
        """The best delay of each departure, if the bus leaves its next stop at `time`."""
        delay, delays = max(0.0, time - self.ready), []
        holds = {first: best for best, _, _, first in self._later}
        for index, (scale, absorbed) in enumerate(self._scales):
            if holds.get(index, 0.0) > delay:
                limits = [limit for place, limit in self._limits.items() if place >= index]
                delay = max(delay, min(holds[index], max(delay, absorbed) + longest_hold / scale, *limits))
            delays.append((delay - absorbed) * scale if delay > absorbed else 0.0)
        return delays
