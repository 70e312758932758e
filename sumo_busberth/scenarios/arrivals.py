"""Draws the buses of a single stop: at random from a table, or in the bunches of section 4.1 of the paper.

N(mean, standard deviation) is a normal distribution. A fleet is due every `fleet_interval`, and enters
N(72, 168) s late. A bus's service time is N(`dwell_mean`, `dwell_spread`), and its load is N(20, 10). Its
scheduled departure is the time at which it is due, plus the drive at the speed limit, plus its service time.
"""

import math
import random
from bisect import bisect
from itertools import accumulate
from statistics import NormalDist

from sumo_busberth.scenarios.plan import Arrival, Bunches, RandomBuses

LINES_PER_BRANCH = 3
FLEET_SIZE_ODDS = (0.50, 0.30, 0.15, 0.05)
"""The shares of the fleets that have one, two, three and four buses."""
FLEET_HEADWAY = 3.0
"""Seconds between the buses of one fleet."""
MIN_SERVICE = 3.0


def draw_gamma(draw: random.Random, mean: float, spread: float) -> float:
    """A positive number with that mean and standard deviation."""
    return draw.gammavariate((mean / spread) ** 2, spread**2 / mean) if spread > 1e-3 else mean


def _normal_from(low: float, mean: float, spread: float, uniform: float) -> int:
    """The quantile `uniform` of a normal distribution without its values below `low`, rounded."""
    if spread == 0:
        return round(mean)
    normal = NormalDist(mean, spread)
    cut = normal.cdf(low)
    return round(normal.inv_cdf(min(max(cut + uniform * (1 - cut), 1e-12), 1 - 1e-12)))


def _at_random(buses: RandomBuses, seed: int) -> list[Arrival]:
    draw, lines, count = random.Random(seed), buses.lines, buses.count
    shares, phase = list(accumulate(line.buses_per_hour for line in lines)), draw.random()
    order = [lines[bisect(shares[:-1], (n + phase) / count * shares[-1])] for n in range(count)]
    draw.shuffle(order)
    times = accumulate([min(buses.longest_gap, draw.expovariate(1) * buses.gap) for _ in order])
    dwells = (max(1, round(draw_gamma(draw, line.dwell_mean, line.dwell_spread))) for line in order)
    return [
        Arrival(f"bus{n}", line.name, buses.branch, round(time), dwell, round(line.passengers), None)
        for n, (line, time, dwell) in enumerate(zip(order, times, dwells, strict=True))
    ]


def draw_arrivals(bunches: Bunches | RandomBuses, seed: int) -> list[Arrival]:
    """The buses in order of departure.

    Every quantity takes one uniform number, whatever the parameters. For a seed, fleet k thus keeps its
    size, branch, loads and the ranks of its delay and service times when a parameter changes.
    """
    if isinstance(bunches, RandomBuses):
        return _at_random(bunches, seed)
    draw, branches = random.Random(seed).random, list(bunches.driving)
    arrivals = []
    for fleet in range(math.ceil(bunches.duration / bunches.fleet_interval)):
        due = fleet * bunches.fleet_interval
        entry = _normal_from(0, due + 72, 168, draw())
        branch = branches[int(draw() * len(branches))]
        size_rank = draw()
        size = 1 + sum(size_rank >= sum(FLEET_SIZE_ODDS[:n]) for n in range(1, len(FLEET_SIZE_ODDS)))
        for place in range(size):
            service = _normal_from(MIN_SERVICE, bunches.dwell_mean, bunches.dwell_spread, draw())
            behind = place * FLEET_HEADWAY
            scheduled = round(due + behind + bunches.driving[branch] + service)
            arrivals.append(
                Arrival(
                    id=f"bus{fleet}.{place}",
                    line=f"{branch[0].upper()}{1 + int(draw() * LINES_PER_BRANCH)}",
                    branch=branch,
                    depart=entry + behind,
                    service=service,
                    passengers=_normal_from(1, 20, 10, draw()),
                    scheduled=scheduled if bunches.timetable else None,
                )
            )
    return sorted(arrivals, key=lambda arrival: arrival.depart)
