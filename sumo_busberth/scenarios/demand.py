"""The bunched demand of section 4.1 of the paper, as plain data.

N(mean, standard deviation) is a normal distribution. A fleet is due every `fleet_interval`, and enters
N(72, 168) s late. A bus's service time is N(`dwell_mean`, `dwell_spread`), and its load is N(20, 10). Its
scheduled departure is the time at which it is due, plus the drive at the speed limit, plus its service time.
"""

import math
import random
from dataclasses import dataclass
from statistics import NormalDist

from sumo_busberth.scenarios.parameters import ScenarioParams

BRANCHES = {"west": 400.0, "south": 340.0}
"""Metres from each upstream stop to the start of the controlled stop."""
LINES_PER_BRANCH = 3
FLEET_SIZE_ODDS = (0.50, 0.30, 0.15, 0.05)
FLEET_HEADWAY = 3.0
MIN_SERVICE = 3.0


@dataclass(frozen=True)
class Trip:
    """One bus on its way to the stop. Times are in seconds."""

    id: str
    line: str
    branch: str
    depart: float
    """When it passes its upstream stop."""
    service: float
    passengers: int
    scheduled: float | None
    """Its timetabled departure from the controlled stop."""


def _normal_from(low: float, mean: float, spread: float, uniform: float) -> int:
    """The quantile `uniform` of a normal distribution without its values below `low`, rounded."""
    if spread == 0:
        return round(mean)
    normal = NormalDist(mean, spread)
    cut = normal.cdf(low)
    return round(normal.inv_cdf(min(max(cut + uniform * (1 - cut), 1e-12), 1 - 1e-12)))


def draw_gamma(draw: random.Random, mean: float, spread: float) -> float:
    """A positive number with that mean and standard deviation."""
    return draw.gammavariate((mean / spread) ** 2, spread**2 / mean) if spread > 1e-3 else mean


def draw_trips(params: ScenarioParams) -> list[Trip]:
    """The buses in order of departure.

    Every quantity takes one uniform number, whatever the parameters. For a seed, fleet k thus keeps its
    size, branch, loads and the ranks of its delay and service times when a parameter changes.
    """
    draw = random.Random(params.seed).random
    trips = []
    for fleet in range(math.ceil(params.duration / params.fleet_interval)):
        due = fleet * params.fleet_interval
        entry = _normal_from(0, due + 72, 168, draw())
        branch = list(BRANCHES)[int(draw() * len(BRANCHES))]
        size_rank = draw()
        size = 1 + sum(size_rank >= sum(FLEET_SIZE_ODDS[:n]) for n in range(1, len(FLEET_SIZE_ODDS)))
        for place in range(size):
            service = _normal_from(MIN_SERVICE, params.dwell_mean, params.dwell_spread, draw())
            behind = place * FLEET_HEADWAY
            scheduled = round(due + behind + BRANCHES[branch] / params.speed_limit + service)
            trips.append(
                Trip(
                    id=f"bus{fleet}.{place}",
                    line=f"{branch[0].upper()}{1 + int(draw() * LINES_PER_BRANCH)}",
                    branch=branch,
                    depart=entry + behind,
                    service=service,
                    passengers=_normal_from(1, 20, 10, draw()),
                    scheduled=scheduled if params.timetable else None,
                )
            )
    return sorted(trips, key=lambda trip: trip.depart)
