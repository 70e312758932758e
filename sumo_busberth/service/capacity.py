"""A stop's capacity by the Transit Capacity and Quality of Service Manual (TCQSM), 3rd edition, and the
queue that buses form below that capacity."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal

Arrangement = Literal["in lane", "platoons", "off lane", "independent"]
"""Berths in a row in the traffic lane, with buses that come at random or in platoons; berths in a row that
buses can pass; and berths that buses enter and leave whatever stands in the others."""
_EFFECTIVE: dict[Arrangement, tuple[float, ...]] = {
    "in lane": (1, 1.75, 2.45, 2.65, 2.75),
    "platoons": (1, 1.85, 2.65, 2.90, 3.00),
    "off lane": (1, 1.85, 2.60, 3.25, 3.75),
}
MOST_BERTHS = 5
"""The manual's table of effective berths ends here."""
FAILURE_RATE = 0.15
"""The share of buses that may find the stop full, which the manual suggests for a city's centre."""
CLEARANCE, DWELL_CV = 10.0, 0.6
"""The manual's defaults: the seconds in which one bus leaves a berth and the next pulls in, and the standard
deviation of the dwells over their mean."""
DOOR_TIME, ALIGHTING = 4.0, 1.75
"""The manual's seconds for the doors to open and close, and for a passenger to get off at a rear door."""


def effective_berths(berths: int, arrangement: Arrangement = "in lane") -> float:
    """How many single berths these are worth. Beyond the end of the manual's table, a berth adds nothing."""
    return berths if arrangement == "independent" else _EFFECTIVE[arrangement][min(berths, MOST_BERTHS) - 1]


@dataclass(frozen=True)
class ManualStop:
    """What the manual's formula needs to know of a stop, apart from its number of berths."""

    dwell: float
    """The mean, in seconds."""
    dwell_cv: float = DWELL_CV
    failure_rate: float = FAILURE_RATE
    """The share of buses that find the stop full. The manual counts 0.25 as the most that a stop can take."""
    green_share: float = 1.0
    """Of a signal at the stop."""
    clearance: float = CLEARANCE
    traffic_factor: float = 1.0
    """The share of the capacity that other traffic in the kerb lane leaves."""
    arrangement: Arrangement = "in lane"

    def capacity(self, berths: int) -> int:
        """Buses an hour."""
        margin = NormalDist().inv_cdf(1 - self.failure_rate) * self.dwell_cv * self.dwell
        per_berth = 3600 * self.green_share / (self.clearance + self.dwell * self.green_share + margin)
        return math.floor(effective_berths(berths, self.arrangement) * self.traffic_factor * per_berth)

    def berths_for(self, buses_per_hour: float) -> int | None:
        """The fewest berths that take this flow, or None if not even `MOST_BERTHS` do."""
        return next((n for n in range(1, MOST_BERTHS + 1) if self.capacity(n) >= buses_per_hour), None)


def berths_seldom_full(buses_per_hour: float, dwell: float) -> int:
    """The fewest berths that buses which come at random fill for at most `FAILURE_RATE` of the time.

    The stops of a whole line get these, since its running times already include any real queue. The manual's
    formula takes the buses to come evenly, so its berths would add queues wherever they bunch.
    """
    busy = buses_per_hour * (dwell + CLEARANCE) / 3600
    berths, fewer = 1, math.exp(-busy)
    while 1 - fewer > FAILURE_RATE and berths < MOST_BERTHS:
        fewer += math.exp(-busy) * busy**berths / math.factorial(berths)
        berths += 1
    return berths


def queue_exponent(berths: int) -> float:
    """By Sakasegawa's formula, a stop is full as often as the share of its capacity in use, to this power."""
    return math.sqrt(2 * (berths + 1)) - 1


def likely_blocking(
    flow: float, dwell: float, dwell_cv: float, berths: int, bays: bool
) -> tuple[float, float]:
    """The share of buses that are blocked and the mean seconds of all, in an hour of random arrivals.

    Unless the berths are `bays`, no bus passes another. A full row then takes the longest of its dwells, and
    a bus is shut in if it is ready before one that it found there. The wait is Akcelik's for a peak of one
    hour, which stays finite over capacity.
    """
    service = dwell + CLEARANCE
    # By Blom's formula, the longest of so many dwells lies this many standard deviations above their mean.
    longest = 0 if bays else NormalDist().inv_cdf((berths - 0.375) / (berths + 0.25))
    capacity = berths * 3600 / (service + longest * dwell_cv * dwell)
    use = flow / capacity
    full = min(use, 1) ** queue_exponent(berths)
    spread = (1 + (dwell_cv * dwell / service) ** 2) / 2
    queued = 3600 / 4 * (use - 1 + math.sqrt((use - 1) ** 2 + 8 * spread * full / capacity))
    behind_another = (1 - math.exp(-flow * service / 3600)) * (berths > 1 and not bays)
    outlasted = behind_another * min(dwell_cv, 1) ** 2 / 2
    return full + (1 - full) * outlasted, queued + outlasted * dwell
