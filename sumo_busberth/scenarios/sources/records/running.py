"""Fits each link's running time, and how those times hang together along a trip and between buses.

A link is given all the time from one departure to the next that SUMO's dwell does not take. Nothing here
looks at how evenly the buses ran, so bunching has to come out of the simulation.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from sumo_busberth.scenarios.driving import driving_time
from sumo_busberth.scenarios.geometry import Array
from sumo_busberth.scenarios.plan import Link, Pair, Variation
from sumo_busberth.scenarios.sources.records.dwells import Stays
from sumo_busberth.scenarios.sources.records.passages import (
    FEWEST_TRIPS,
    Passages,
    column_means,
    far_out,
    smoothed,
)

STEP = 600.0
"""Seconds for which a link keeps one mean."""
LINE_SMOOTHING, LINK_SMOOTHING = 900.0, 1800.0
"""Seconds over which times are averaged for the course of the whole line, and for a link's own."""
LINK_PRIOR = 8.0
"""The weight of the prior, in trips. A link with this many trips is shrunk halfway to the line's pattern over
the day."""
SHARED_OUT = 0.1
"""The weight in a link's spread of a time that was interpolated over missed stops. A measured time has 1."""
BRISK_SPEED, SHORTEST_ROAD = 17.0, 60.0
"""The m/s and the metres from which the shortest mean time of a link follows."""


@dataclass(frozen=True)
class LinkTimes:
    """Of one pattern, with a column per link. The rows are its trips, or the times of the day."""

    entered: Array
    residuals: Array
    """The seconds by which each trip took longer than was usual at that time and on that day."""
    course: Array
    means: Array
    variances: Array
    at_stop: Array
    """The part of each variance that the simulated dwell at the link's end will cause."""
    incidents: list[int]
    """The lines of the visits whose time was far too long to be used."""


def _course(entered: Array, seconds: Array, day: Array) -> tuple[Array, Array]:
    """Each link's mean at each time of `day`, and the share of each trip's own time in its mean."""
    known = ~np.isnan(seconds)
    means = np.maximum(column_means(seconds), 1)
    for _ in range(4):
        line = smoothed(entered, seconds / means, known * np.nan_to_num(means), day, LINE_SMOOTHING)
        usual = column_means(np.interp(entered, day, line) * seconds**0)  # Unknown times stay unknown.
        means = np.maximum(column_means(seconds) / usual, 1)
    course, leverage = np.full((len(day), len(means)), np.nan), np.zeros(seconds.shape)
    for link in np.flatnonzero(known.any(axis=0)):
        times, taken = entered[known[:, link], link], seconds[known[:, link], link]
        at = np.clip(day, times.min(), times.max())
        near = np.exp(-(((at[:, None] - times) / LINK_SMOOTHING) ** 2) / 2)
        weight = near.sum(axis=1) + LINK_PRIOR
        beyond = near @ (taken - means[link] * np.interp(times, day, line)) / weight
        course[:, link] = means[link] * np.interp(at, day, line) + beyond
        course[:, link] += (taken - np.interp(times, day, course[:, link])).mean()
        leverage[known[:, link], link] = 1 / np.interp(times, day, weight) + 1 / (2 * len(taken))
    return course, leverage


def link_times(passages: Passages, added: Array, stays: Stays, day: Array) -> LinkTimes:
    """`added` has what passengers added to each dwell beyond the mean, and `day` the times for the course."""
    standing = np.pad(stays.dwell + added[:, 1:-1], ((0, 0), (1, 1)))
    ready = np.where(
        passages.early,
        np.fmin(passages.table("arrival"), passages.passes) + passages.usual_dwells,
        passages.passes,
    )
    ready[:, -1] = passages.passes[:, -1]
    entered = passages.passes[:, :-1]
    seconds = ready[:, 1:] - standing[:, 1:] - entered
    faulty = far_out(seconds)
    seconds[faulty] = np.nan
    course, leverage = _course(entered, seconds, day)
    residuals = seconds - np.array([np.interp(t, day, c) for t, c in zip(entered.T, course.T, strict=True)]).T
    means = column_means(seconds)
    for date in np.unique(passages.days):  # A slow day slows all its buses alike, and so bunches none.
        that_day = passages.days == date
        usual = np.where(np.isnan(residuals[that_day]), 0, means)
        if that_day.sum() > FEWEST_TRIPS and usual.sum() > 0:
            residuals[that_day] -= means * np.nansum(residuals[that_day]) / usual.sum()
    residuals /= (1 - np.minimum(leverage, 0.5)) ** 0.75
    measured = ~np.isnan(np.diff(passages.leaves))
    weights = np.where(np.isnan(residuals), 0, np.where(measured, 1, SHARED_OUT))
    variances = (weights * np.nan_to_num(residuals) ** 2).sum(axis=0) / np.maximum(weights.sum(axis=0), 1e-9)
    at_stop = np.append(np.maximum(0, stays.variance - added.var(axis=0)[1:-1]), 0)
    lines = [passages.visits[t][k + 1].line for t, k in np.argwhere(faulty) if k + 1 in passages.visits[t]]
    return LinkTimes(entered, residuals, course, means, variances, at_stop, lines)


def shortest_times(passages: Passages, links: Mapping[Pair, Link]) -> Array:
    lengths = (pair in links and links[pair].length for pair in pairwise(passages.pattern.stops))
    return np.array([driving_time([(max(length or 0, SHORTEST_ROAD), BRISK_SPEED)]) for length in lengths])


def _drivable(course: Array, least: Array) -> Array:
    """Lengthens the links that no bus could drive so fast, at the cost of their neighbours.

    Real buses pass a stop where nobody waits, but ours stop at each.
    """
    course = course.copy()
    known = [link for link in range(len(least)) if not np.isnan(course[0, link])]
    for link, neighbour in (*pairwise(known), *pairwise(reversed(known))):
        lacking = np.maximum(0, least[link] - course[:, link])
        course[:, link] += lacking
        course[:, neighbour] -= lacking
    return np.maximum(course, 1)


def with_fitted_times(
    links: Mapping[Pair, Link], fits: Mapping[Passages, LinkTimes], day: Array, narrowing: float
) -> dict[Pair, Link]:
    """The links that have records, with their means and spreads. Each pattern counts by its trips."""
    found: dict[Pair, list[tuple[int, Array, float]]] = defaultdict(list)
    for passages, fit in fits.items():
        pairs = list(pairwise(passages.pattern.stops))
        course = _drivable(fit.course, shortest_times(passages, links))
        variances = np.maximum(0, narrowing * fit.variances - fit.at_stop)
        for link, trips in enumerate((~np.isnan(fit.residuals)).sum(axis=0)):
            if trips and pairs[link] in links:
                found[pairs[link]].append((trips, course[:, link], variances[link]))
    fitted = {}
    for pair, parts in found.items():
        trips, courses, pattern_variances = zip(*parts, strict=True)
        means = np.average(courses, axis=0, weights=trips).round(1).tolist()
        steps = [(float(time - STEP / 2), mean) for time, mean in zip(day, means, strict=True)]
        spread = float(np.sqrt(np.average(pattern_variances, weights=trips)))
        fitted[pair] = replace(
            links[pair],
            running=tuple(steps),
            spread=round(spread, 1) if sum(trips) >= FEWEST_TRIPS else links[pair].spread,
        )
    return fitted


NEARBY = 4
"""A distance in links. Times on nearer links may be correlated by signals, a queue or an error in one time,
and those on farther links only by the driver."""
SURELY = 2.5
"""The standard errors by which drivers' paces must differ before the fit takes them to differ at all."""
BUSES_APART = 6
"""Each bus is compared with this many buses behind it, to see how long a state of traffic lasts."""
DURATIONS = (120.0, 200.0, 300.0, 450.0, 600.0, 900.0, 1500.0)
"""The seconds that are tried for how long a state of traffic lasts."""
MOST_DRIVER, MOST_CARRY_OVER, MOST_TRAFFIC, LEAST_NARROWING = 0.15, 0.5, 0.9, 0.3


def _along_trips(fits: Mapping[Passages, LinkTimes]) -> tuple[float, float]:
    """The driver's share, and the variance that a link adds to a long stretch over its own variance."""
    far = far_doubt = far_scale = near = near_scale = link_variance = link_scale = 0.0
    for passages, fit in fits.items():
        order = np.lexsort((passages.starts, passages.days))
        residuals = np.nan_to_num(fit.residuals[order])
        means = np.where(np.isnan(fit.residuals[order]), 0, fit.means)
        links = np.arange(len(fit.means))
        close = abs(links - links[:, None]) <= NEARBY
        products, scales = residuals.T @ residuals, means.T @ means
        # What one bus has in common with the next on distant links is the hour's doing, not its driver's.
        by_trip = ((np.diff(residuals, axis=0) @ ~close) * np.diff(residuals, axis=0)).sum(axis=1) / 2
        far, far_doubt = far + by_trip.sum(), far_doubt + (by_trip**2).sum()
        far_scale += scales[~close].sum()
        near, near_scale = near + products[close].sum(), near_scale + scales[close].sum()
        link_variance += (~np.isnan(fit.residuals)).sum(axis=0) @ fit.variances
        link_scale += np.trace(scales)
    driver = min(far / far_scale, MOST_DRIVER**2) if far > SURELY * np.sqrt(far_doubt) else 0.0
    rest = link_variance - driver * link_scale
    return float(np.sqrt(driver)), float((near - driver * near_scale) / rest) if rest > 0 else 1.0


def _between_buses(fits: Mapping[Passages, LinkTimes]) -> tuple[float, float]:
    """The share of the variance that is slow traffic, and its duration, from pairs of buses on one link.

    Buses that are on a link together are left out. They share its time in the simulation anyway.
    """
    sums = np.zeros((2, len(DURATIONS)))
    for passages, fit in fits.items():
        order = np.argsort(fit.entered + 1e6 * passages.days[:, None], axis=0)
        entered = np.take_along_axis(fit.entered + 1e6 * passages.days[:, None], order, axis=0)
        residuals = np.take_along_axis(fit.residuals, order, axis=0)
        for apart in range(1, BUSES_APART + 1):
            gaps, products = entered[apart:] - entered[:-apart], residuals[apart:] * residuals[:-apart]
            usable = (gaps > fit.means) & ~np.isnan(products)
            on_link = np.broadcast_to(np.maximum(0, fit.variances - fit.at_stop), gaps.shape)
            kept = np.exp(-gaps[usable] / np.array(DURATIONS)[:, None])
            sums += kept @ products[usable], kept**2 @ on_link[usable]
    shares = np.clip(sums[0] / np.maximum(sums[1], 1e-9), 0, MOST_TRAFFIC)
    best = int(np.argmax(2 * shares * sums[0] - shares**2 * sums[1]))
    return float(shares[best]), DURATIONS[best]


def fit_variation(fits: Mapping[Passages, LinkTimes], assumed: Variation) -> tuple[Variation, float]:
    """The variation, and the factor by which to narrow each link's variance.

    Where a long time on one link is made up on the next, as after an error in one time or with coordinated
    signals, the links' own variances would add up to more than the trips have.
    """
    driver, growth = _along_trips(fits)
    traffic, duration = _between_buses(fits)
    variation = replace(
        assumed,
        driver=round(driver, 3),
        carry_over=round(min(max((growth - 1) / (growth + 1), 0), MOST_CARRY_OVER), 2) if growth > 1 else 0,
        traffic=round(traffic, 2),
        traffic_duration=duration,
    )
    return variation, min(max(growth, LEAST_NARROWING), 1)
