"""Turns recorded dwells into the form that SUMO has: the longer of a drawn stay and the passengers' time.

A real dwell is nearer to a sum of the two. We therefore choose each stop's stay, and the seconds for a
passenger, so that the mean, the spread and the growth with passengers all come out as they were recorded.
The stays matter for bunching, as they are what lets two buses that have met draw apart again.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from sumo_busberth.scenarios.fitting.passages import Table

SHORTEST_STAY = 2.0
"""Seconds."""
MOST_SKEW = 1.5
"""The spread of a stay over its mean."""
LONGEST_PER_PASSENGER = 10.0
QUANTILES = (np.arange(40) + 0.5) / 40


class Stays(NamedTuple):
    """The arrays have a value for each stop."""

    per_passenger: float
    mean: Table
    spread: Table
    dwell: Table
    """The mean dwell that follows."""
    variance: Table
    """Of that dwell."""
    growth: float
    """The seconds by which a passenger more lengthens the mean dwell."""

    def part(self, stops: slice) -> "Stays":
        return self._replace(
            mean=self.mean[stops],
            spread=self.spread[stops],
            dwell=self.dwell[stops],
            variance=self.variance[stops],
        )


def _dwells(persons: Table, per_passenger: float, mean: Table, spread: Table) -> Table:
    """By stop, number of persons and drawn stay."""
    shape = (mean / np.maximum(spread, 0.05))[:, None] ** 2
    stays = np.maximum(gammaincinv(shape, QUANTILES) * mean[:, None] / shape, SHORTEST_STAY)
    return np.asarray(np.maximum(stays[:, None, :], per_passenger * persons[:, :, None]))


def _matched(persons: Table, per_passenger: float, dwell: Table, variance: Table) -> Stays:
    mean, spread = np.maximum(dwell, SHORTEST_STAY), np.sqrt(variance)
    for _ in range(15):
        spread = np.clip(spread, 0, MOST_SKEW * mean)
        found = _dwells(persons, per_passenger, mean, spread)
        mean = np.maximum(mean + dwell - found.mean(axis=(1, 2)), SHORTEST_STAY)
        spread = np.sqrt(np.maximum(spread**2 + variance - found.var(axis=(1, 2)), 0))
    spread = np.clip(spread, 0, MOST_SKEW * mean)
    found = _dwells(persons, per_passenger, mean, spread)
    excess = persons - persons.mean(axis=1, keepdims=True)
    growth = float((found.mean(axis=2) * excess).sum() / max((excess**2).sum(), 1e-9))
    return Stays(per_passenger, mean, spread, found.mean(axis=(1, 2)), found.var(axis=(1, 2)), growth)


def match_stays(persons: Table, dwell: Table, variance: Table, growth: float) -> Stays:
    """`persons` has a row for each stop, with the QUANTILES of the number who get on or off there."""
    low, high = growth, LONGEST_PER_PASSENGER
    for _ in range(8 if np.ptp(persons, axis=1).any() else 0):
        middle = float(np.sqrt(low * high))
        low, high = (
            (middle, high) if _matched(persons, middle, dwell, variance).growth < growth else (low, middle)
        )
    return _matched(persons, round(low, 2), dwell, variance)
