"""Fits the passengers, and the seconds that they cost at a stop.

In SUMO a dwell is the longer of a drawn stay and the passengers' time, but a real one is nearer to their sum.
We therefore choose each stop's stay, and the seconds for a passenger, so that the mean, the spread and the
growth with passengers all come out as they were recorded. The stays matter for bunching, as they are what
lets two buses that have met draw apart again.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from sumo_busberth.scenarios.geometry import Array
from sumo_busberth.scenarios.sources.feed.running import DWELL
from sumo_busberth.scenarios.sources.records.passages import (
    FEWEST_TRIPS,
    Passages,
    column_means,
    far_out,
    smoothed,
)

SHORTEST_STAY = 2.0
"""Seconds."""
MOST_SKEW = 1.5
"""The largest standard deviation of a stay, as a multiple of its mean."""
LONGEST_PER_PASSENGER = 10.0
QUANTILES = (np.arange(40) + 0.5) / 40


class Stays(NamedTuple):
    """The arrays have a value for each stop."""

    per_passenger: float
    mean: Array
    spread: Array
    dwell: Array
    """The mean dwell that follows."""
    variance: Array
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


def _drawn_dwells(persons: Array, per_passenger: float, mean: Array, spread: Array) -> Array:
    """By stop, number of persons and drawn stay."""
    shape = (mean / np.maximum(spread, 0.05))[:, None] ** 2
    stays = np.maximum(gammaincinv(shape, QUANTILES) * mean[:, None] / shape, SHORTEST_STAY)
    return np.asarray(np.maximum(stays[:, None, :], per_passenger * persons[:, :, None]))


def _matched(persons: Array, per_passenger: float, dwell: Array, variance: Array) -> Stays:
    mean, spread = np.maximum(dwell, SHORTEST_STAY), np.sqrt(variance)
    for _ in range(15):
        spread = np.clip(spread, 0, MOST_SKEW * mean)
        found = _drawn_dwells(persons, per_passenger, mean, spread)
        mean = np.maximum(mean + dwell - found.mean(axis=(1, 2)), SHORTEST_STAY)
        spread = np.sqrt(np.maximum(spread**2 + variance - found.var(axis=(1, 2)), 0))
    spread = np.clip(spread, 0, MOST_SKEW * mean)
    found = _drawn_dwells(persons, per_passenger, mean, spread)
    excess = persons - persons.mean(axis=1, keepdims=True)
    growth = float((found.mean(axis=2) * excess).sum() / max((excess**2).sum(), 1e-9))
    return Stays(per_passenger, mean, spread, found.mean(axis=(1, 2)), found.var(axis=(1, 2)), growth)


def match_stays(persons: Array, dwell: Array, variance: Array, growth: float) -> Stays:
    """`persons` has a row for each stop, with the QUANTILES of the number who get on or off there."""
    low, high = growth, LONGEST_PER_PASSENGER
    for _ in range(8 if np.ptp(persons, axis=1).any() else 0):
        middle = float(np.sqrt(low * high))
        too_flat = _matched(persons, middle, dwell, variance).growth < growth
        low, high = (middle, high) if too_flat else (low, middle)
    return _matched(persons, round(low, 2), dwell, variance)


DEMAND_SMOOTHING = 1800.0
"""Seconds over which the boardings of trips are averaged for their course over the day."""
IDLE_COUNTER = 10
"""Boardings on a trip. Where trips have more on average, a trip with none had no working counter."""
FEWEST_VISITS = 30
"""The timed stop visits that it takes to fit the seconds for a passenger."""
LONGEST_GAP = 3.0
"""In mean headways. A longer gap is likely to hide a bus that was not recorded."""
PER_PASSENGER = 0.2, 8.0
"""The least and the most seconds that a passenger can cost."""
UNTIMED_STAY = 8.0
"""The seconds that we assume for the mean and the spread of a stay, at a stop without recorded dwells."""
ROOM_ON_LINK = 1.15
"""The least mean time of a link, as a multiple of its shortest time. It lets some buses be quicker than the
mean."""
DOUBT_PER_PASSENGER, DOUBT_OF_DEMAND = 1.5, 0.7
"""The standard deviations of what we assume before the records are seen: of the seconds for a passenger, and
of the share of the assumed demand. With few records, a fit stays near the assumption."""

Persons = Mapping[Passages, Array]
"""For each pattern, the mean number who get on or off a bus at each of its stops."""


def counts_of(passages: Passages) -> tuple[Array, Array]:
    """Boardings and alightings. Where the loads are known, they make up for missing alightings."""
    boarded, alighted, load = (passages.table(field) for field in ("boarded", "alighted", "load"))
    by_load = np.maximum(0, boarded - np.diff(load, prepend=0))
    alighted = np.where(np.isnan(alighted), by_load, alighted)
    for counts in (boarded, alighted):
        totals = np.nansum(counts, axis=1)
        if not totals.any() or totals[totals > 0].mean() > IDLE_COUNTER:
            counts[totals == 0] = np.nan
    return boarded, alighted


def riders_per_bus(passages: Passages, starts: Array) -> Array | None:
    """For a bus at each of these starts, a row of mean boardings and one of alightings, if any count."""
    boarded, alighted = counts_of(passages)
    if np.isnan(boarded).all():
        return None
    means = np.array([column_means(boarded, 0.0), column_means(alighted, 0.0)])
    usual = ~np.isnan(boarded) @ means[0]
    shares = np.nansum(boarded, axis=1) / np.maximum(usual, 1e-9)
    return smoothed(passages.starts, shares, usual, starts, DEMAND_SMOOTHING)[:, None, None] * means


def relative_gaps(passages: Passages) -> Array:
    """The gap ahead of each bus as it left the stop before, in mean headways. It is 1 where it is unknown."""
    gaps = passages.headways_of(passages.passes)
    usable = ~np.isnan(gaps) & (gaps > 0)
    relative = np.ones(gaps.shape)
    if usable.any():
        starts = np.broadcast_to(passages.starts[:, None], gaps.shape)
        usual = smoothed(starts, gaps, usable.astype(float), passages.starts, DEMAND_SMOOTHING)
        relative[:, 1:] = np.nan_to_num(np.minimum(gaps / usual[:, None], LONGEST_GAP), nan=1)[:, :-1]
    return relative


def persons_at_visits(passages: Passages, mean: Array) -> tuple[Array, Array]:
    """Who got on or off at each visit: those counted, and how many more are to be expected after its gap."""
    boarded, alighted = counts_of(passages)
    counted = np.nan_to_num(boarded) + np.nan_to_num(alighted)
    uncounted = np.maximum(0, mean - counted.mean(axis=0))
    missing = np.isnan(boarded) * 1.0 + np.isnan(alighted)
    return counted, uncounted * missing / np.maximum(missing.mean(axis=0), 1e-9) * relative_gaps(passages)


def _about_means(values: Array, known: Array) -> Array:
    """The values where `known` has one, less their stop's mean, which thus has no part in a fit."""
    values = np.where(np.isnan(known), np.nan, values)
    return np.asarray((values - column_means(values))[~np.isnan(known)])


def _steps(passages: Passages) -> Array:
    """The seconds from leaving the stop before to leaving each stop, without waits for the timetable."""
    steps = np.diff(passages.leaves, prepend=np.nan)
    steps[:, -1] = np.nan
    return np.where(far_out(steps) | passages.early, np.nan, steps)


def _slopes(
    seconds: Sequence[Array], causes: Sequence[Sequence[Array]], assumed: float, doubt: float
) -> Array | None:
    """By least squares within stops, drawn towards `assumed`. None if too few visits were timed."""
    y = np.concatenate([_about_means(timed, timed) for timed in seconds])
    if len(y) < FEWEST_VISITS:
        return None
    x = np.hstack([[_about_means(n, timed) for n in ns] for ns, timed in zip(causes, seconds, strict=True)])
    weight = y.var() / doubt**2 + 1e-9
    return np.asarray(np.linalg.solve(x @ x.T + weight * np.eye(len(x)), x @ y + weight * assumed))


def passenger_seconds(persons: Persons) -> tuple[float, dict[Passages, Array]]:
    """The mean growth of a dwell with each passenger, and what the passengers added to each recorded dwell.

    Those who were not counted, which mostly means those who get off, have a slope of their own. They may use
    another door, or be fewer than we assume. The slopes are those of the dwells, or those of the whole time
    from stop to stop if they are less: what a driver makes up on the road is not lost.
    """
    causes = [persons_at_visits(passages, mean) for passages, mean in persons.items()]
    numbers = np.sum([[cause[:, 1:-1].sum() for cause in both] for both in causes], axis=0)
    fits = (
        _slopes(seconds, causes, DWELL.per_passenger, DOUBT_PER_PASSENGER)
        for seconds in ([passages.dwells for passages in persons], list(map(_steps, persons)))
    )
    known = [fit for fit in fits if fit is not None]
    slopes = min(known, key=lambda fit: float(fit @ numbers), default=np.full(2, DWELL.per_passenger))
    added = {}
    for passages, (counted, expected) in zip(persons, causes, strict=True):
        seconds = slopes[0] * counted + slopes[1] * expected
        added[passages] = np.where(passages.early, 0, seconds - seconds.mean(axis=0))
    return float(np.clip(slopes @ numbers / max(numbers.sum(), 1e-9), *PER_PASSENGER)), added


def demand_scale(persons: Persons) -> float | None:
    """Without counts: how many times the assumed passengers explain the longer dwells after a long gap."""
    seconds = [[DWELL.per_passenger * mean * relative_gaps(passages)] for passages, mean in persons.items()]
    scale = _slopes([passages.dwells for passages in persons], seconds, 1, DOUBT_OF_DEMAND)
    return None if scale is None else round(min(max(float(scale[0]), 0.5), 3), 2)


def stood_together(passages: Passages) -> int:
    """How often a bus came to a stop before the one ahead had left it."""
    arrivals = passages.table("arrival")[:, 1:-1] + 1e6 * passages.days[:, None]
    order = np.argsort(arrivals, axis=0)
    came, left = (
        np.take_along_axis(times, order, axis=0) for times in (arrivals, arrivals + passages.dwells[:, 1:-1])
    )
    return int((came[1:] < left[:-1]).sum())


def _targets(passages: Passages, persons: Array, growth: float, least: Array) -> tuple[Array, Array]:
    """The mean and the variance that each stop's dwell should have.

    Recorded dwells often include pulling in and out, so they give way where the link needs the time.
    """
    timed = (~np.isnan(passages.dwells)).sum(axis=0) > FEWEST_TRIPS
    mean = np.where(timed, column_means(passages.dwells), UNTIMED_STAY + growth * persons.mean(axis=0))
    variance = np.where(timed, _variances(passages.dwells), UNTIMED_STAY**2 + growth**2 * persons.var(axis=0))
    room = np.diff(passages.offsets, prepend=0) - np.append(0, least) * ROOM_ON_LINK
    return np.minimum(mean, room)[1:-1], np.fmin(variance, _variances(_steps(passages)))[1:-1]


def _variances(values: Array) -> Array:
    return column_means((values - column_means(values)) ** 2)


def fit_stays(persons: Persons, growth: float, least: Mapping[Passages, Array]) -> dict[Passages, Stays]:
    """For each pattern, at the stops between its ends. `least` has the shortest time of each of its links."""
    draw, numbers, targets = np.random.default_rng(0), [], []
    for passages, mean in persons.items():
        counted, expected = persons_at_visits(passages, mean)
        drawn = np.vstack([counted + draw.poisson(expected) for _ in range(1 + 400 // len(counted))])
        numbers.append(np.quantile(drawn, QUANTILES, axis=0).T[1:-1])
        targets.append(_targets(passages, drawn, growth, least[passages]))
    means, variances = map(np.concatenate, zip(*targets, strict=True))
    found = match_stays(np.vstack(numbers), means, variances, growth)
    ends = np.cumsum([len(quantiles) for quantiles in numbers])
    return {
        passages: found.part(slice(start, end))
        for passages, start, end in zip(persons, (0, *ends), ends, strict=False)
    }
