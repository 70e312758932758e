"""Fits each link's running time, and how those times hang together along a trip and between buses.

A link is given all the time from one departure to the next that SUMO's dwell does not take. Nothing here
looks at how evenly the buses ran, so bunching has to come out of the simulation.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, pairwise

import numpy as np
from numpy.typing import NDArray

from sumo_busberth.scenarios.driving import driving_time
from sumo_busberth.scenarios.geometry import Array
from sumo_busberth.scenarios.plan import PASSING_SAVES, Link, Pair, Variation
from sumo_busberth.scenarios.sources.records.dwells import QUANTILES, Stay
from sumo_busberth.scenarios.sources.records.passages import (
    FEWEST_TRIPS,
    NEVER_FAR_OUT,
    Passages,
    column_means,
    far_out,
    in_order_of,
    smoothed,
)

STEP = 600.0
"""Seconds for which a link keeps one mean."""
LINE_SMOOTHING, LINK_SMOOTHING = 900.0, 1800.0
"""Seconds over which times are averaged for the course of the whole line, and for a link's own.
The records of several days allow a shorter time for the link."""
LINK_PRIOR = 8.0
"""The weight of the prior, in trips. A link with this many trips is shrunk halfway to the line's pattern over
the day."""
SHARED_OUT = 0.1
"""The weight in a link's spread of a time that was interpolated over missed stops. A measured time has 1."""
BRISK_SPEED, SHORTEST_ROAD = 17.0, 60.0
"""The m/s and the metres from which the shortest mean time of a link follows."""


FEWEST_FOR_SHAPE = 20
"""The measured times that a link needs for a distribution of its own."""
CRAWL = 1.0
"""m/s. On a link with too few records to judge by, a slower bus had an incident or a faulty record."""
SAME_TRAFFIC = 600.0
"""Seconds between two buses within which they are likely to meet the same jam."""
NOTICED = 150.0
"""Seconds ahead of the timetable or behind it, beyond which a driver is taken to react no more strongly."""


@dataclass(frozen=True)
class Driven:
    """The trips of the patterns that share links, with a row per trip and a column per link."""

    pairs: list[Pair]
    days: NDArray[np.int64]
    starts: Array
    entered: Array
    seconds: Array
    """On the road. NaN where a trip did not drive the link, or had an incident."""
    measured: Array
    """1 where the records have the times at both ends."""
    ahead: Array
    """The seconds by which the bus was ahead of its timetable on entering the link."""
    was_ahead: Array
    """The same one stop earlier, which an error in the time of entering cannot affect."""
    added: Array
    """What passengers added to the dwell at the link's end, beyond the mean."""
    incidents: list[int]
    """The lines of the visits whose time was far too long to be used."""


@dataclass(frozen=True)
class LinkTimes:
    """With a column per link. The rows are the trips, or the times of the day."""

    driven: Driven
    residuals: Array
    """The seconds by which each trip took longer than was usual at that time and on that day."""
    course: Array
    means: Array
    variances: Array
    at_stop: Array
    """The part of each variance that the simulated dwell at the link's end will cause."""

    @cached_property
    def between_buses(self) -> Array:
        """By duration and link: the two sums whose ratio is the share of the variance that is slow traffic.

        They come from pairs of buses on one link. Buses that are on it together are left out, since they
        share its time in the simulation anyway.
        """
        order, entered = in_order_of(self.driven.entered, self.driven.days)
        residuals = np.take_along_axis(self.residuals, order, axis=0)
        sums = np.zeros((2, len(DURATIONS), len(self.means)))
        for apart in range(1, BUSES_APART + 1):
            gaps, products = entered[apart:] - entered[:-apart], residuals[apart:] * residuals[:-apart]
            gaps = np.where((gaps > self.means) & ~np.isnan(products), gaps, np.inf)
            kept = np.exp(-gaps / np.array(DURATIONS)[:, None, None])
            on_link = np.maximum(0, self.variances - self.at_stop)
            sums += (kept * np.nan_to_num(products)).sum(axis=1), (kept**2).sum(axis=1) * on_link
        return sums


def _sharing_links(patterns: Sequence[Passages]) -> list[list[Passages]]:
    groups: list[list[Passages]] = []
    for passages in patterns:
        pairs = set(pairwise(passages.pattern.stops))
        joined = [g for g in groups if any(pairs.intersection(pairwise(p.pattern.stops)) for p in g)]
        groups = [group for group in groups if group not in joined] + [[*chain(*joined), passages]]
    return groups


def _of_pattern(passages: Passages, added: Array, stays: Mapping[str, Stay]) -> list[Array]:
    """The tables of `Driven` from `entered` on, and the line of the visit at each link's end."""
    lost = [stays[stop].dwell - PASSING_SAVES * stays[stop].passed for stop in passages.pattern.stops[1:-1]]
    added = np.pad(added[:, 1:-1], ((0, 0), (0, 1)))
    may_have_waited = passages.early | np.isnan(passages.table("arrival"))
    ready = np.where(may_have_waited, passages.unheld, passages.passes)
    ready[:, -1] = passages.passes[:, -1]
    entered, ahead = passages.passes[:, :-1], (passages.due - passages.passes)[:, :-1]
    usual = column_means(ahead)
    for day in np.unique(passages.days):  # The simulation has no slow days or quick ones.
        ahead[passages.days == day] += usual - column_means(ahead[passages.days == day])
    seconds = ready[:, 1:] - np.append(lost, 0) - added - entered
    was_ahead = np.pad(ahead[:, :-1], ((0, 0), (1, 0)), constant_values=np.nan)
    measured = 1.0 * ~np.isnan(np.diff(passages.leaves))
    return [entered, seconds, measured, ahead, was_ahead, added, passages.table("line")[:, 1:]]


def driven_links(
    added: Mapping[Passages, Array], stays: Mapping[str, Stay], links: Mapping[Pair, Link]
) -> Iterator[Driven]:
    """`added` has, for each pattern, what passengers added to each dwell beyond the mean."""
    for group in _sharing_links(list(added)):
        pairs = list(dict.fromkeys(pair for passages in group for pair in pairwise(passages.pattern.stops)))
        blocks = []
        for passages in group:
            tables = _of_pattern(passages, added[passages], stays)
            blocks.append(np.full((len(tables), len(passages.trips), len(pairs)), np.nan))
            blocks[-1][:, :, [pairs.index(pair) for pair in pairwise(passages.pattern.stops)]] = tables
        entered, seconds, measured, ahead, was_ahead, on_stop, lines = np.concatenate(blocks, axis=1)
        crawling = np.array([_length(pair, links) / CRAWL + NEVER_FAR_OUT for pair in pairs])
        few = (~np.isnan(seconds)).sum(axis=0) <= FEWEST_TRIPS
        faulty = far_out(seconds) | (few & (seconds > crawling))
        seconds[faulty] = np.nan
        days, starts = np.concatenate([p.days for p in group]), np.concatenate([p.starts for p in group])
        incidents = lines[faulty & ~np.isnan(lines)].astype(int).tolist()
        yield Driven(pairs, days, starts, entered, seconds, measured, ahead, was_ahead, on_stop, incidents)


def _course(entered: Array, seconds: Array, day: Array, days: int) -> tuple[Array, Array]:
    """Each link's mean at each time of `day`, and the share of each trip's own time in its mean."""
    known = ~np.isnan(seconds)
    means = np.maximum(column_means(seconds), 1)
    for _ in range(4):
        line = smoothed(entered, seconds / means, known * np.nan_to_num(means), day, LINE_SMOOTHING)
        usual = column_means(np.interp(entered, day, line) * seconds**0)  # Unknown times stay unknown.
        means = np.maximum(column_means(seconds) / usual, 1)
    width = max(LINK_SMOOTHING / days**0.5, LINE_SMOOTHING)
    course, leverage = np.full((len(day), len(means)), np.nan), np.zeros(seconds.shape)
    for link in np.flatnonzero(known.any(axis=0)):
        times, taken = entered[known[:, link], link], seconds[known[:, link], link]
        at = np.clip(day, times.min(), times.max())
        near = np.exp(-(((at[:, None] - times) / width) ** 2) / 2)
        weight = near.sum(axis=1) + LINK_PRIOR
        beyond = near @ (taken - means[link] * np.interp(times, day, line)) / weight
        course[:, link] = means[link] * np.interp(at, day, line) + beyond
        course[:, link] += (taken - np.interp(times, day, course[:, link])).mean()
        leverage[known[:, link], link] = 1 / np.interp(times, day, weight) + 1 / (2 * len(taken))
    return course, leverage


def link_times(driven: Driven, stays: Mapping[str, Stay], day: Array, pacing: float = 0.0) -> LinkTimes:
    """`day` has the times for the course. Drivers who were early took longer by the share `pacing`."""
    entered, seconds = driven.entered, driven.seconds
    seconds = seconds - np.clip(
        np.nan_to_num(driven.ahead), 0, pacing * np.maximum(column_means(seconds, 0), 0)
    )
    course, leverage = _course(entered, seconds, day, len(np.unique(driven.days)))
    residuals = seconds - np.array([np.interp(t, day, c) for t, c in zip(entered.T, course.T, strict=True)]).T
    means = column_means(seconds)
    for date in np.unique(driven.days):  # A slow day slows all its buses alike, and so bunches none.
        that_day = driven.days == date
        usual = np.where(np.isnan(residuals[that_day]), 0, means)
        if that_day.sum() > FEWEST_TRIPS and usual.sum() > 0:
            residuals[that_day] -= means * np.nansum(residuals[that_day]) / usual.sum()
    residuals /= (1 - np.minimum(leverage, 0.5)) ** 0.75
    weights = np.where(np.isnan(residuals), 0, np.where(driven.measured == 1, 1, SHARED_OUT))
    variances = (weights * np.nan_to_num(residuals) ** 2).sum(axis=0) / np.maximum(weights.sum(axis=0), 1e-9)
    of_dwells = np.array([stays[end].variance if end in stays else 0 for _, end in driven.pairs])
    at_stop = np.maximum(0, of_dwells - column_means(driven.added**2, 0))
    return LinkTimes(driven, residuals, course, means, variances, at_stop)


def _pacing_sums(fit: LinkTimes) -> tuple[Array, float]:
    """For each bus, how its being ahead went with its being slow; and what a share of 1 would give in all."""
    driven = fit.driven
    order, entered = in_order_of(driven.entered, driven.days)
    gaps = np.diff(entered, axis=0)

    def beyond_usual(table: Array) -> Array:
        """A jam makes close buses both late and slow, so such a bus is compared with the one before it."""
        table = np.take_along_axis(table - column_means(table), order, axis=0)
        return np.asarray(table[1:] - np.where(gaps < SAME_TRAFFIC, table[:-1], 0))

    residuals = beyond_usual(fit.residuals)
    early = beyond_usual(np.where(np.isnan(driven.ahead), np.nan, driven.ahead > 0))
    ahead = np.nan_to_num(beyond_usual(np.clip(driven.was_ahead, -NOTICED, NOTICED)) + 0 * residuals)
    ahead *= gaps > fit.means  # A bus right behind another is slow because it cannot pass.
    whole = (ahead * np.nan_to_num(early)).sum(axis=0) @ np.nan_to_num(fit.means)
    return (ahead * np.nan_to_num(residuals)).sum(axis=1), float(whole)


def fit_pacing(fits: Sequence[LinkTimes]) -> float:
    """The share by which a link takes longer for a bus that is ahead of its timetable.

    It is shrunk towards 0 by its doubt, all the way if it is within one standard error of 0.
    """
    sums = [_pacing_sums(fit) for fit in fits]
    by_bus, whole = np.concatenate([part for part, _ in sums]), sum(part for _, part in sums)
    if min(effect := float(by_bus.sum()), whole) < 1e-6:
        return 0.0
    believed = max(0.0, 1 - float((by_bus**2).sum()) / effect**2)
    return round(min(believed * effect / whole, MOST_PACING), 2)


def _length(pair: Pair, links: Mapping[Pair, Link]) -> float:
    return max((pair in links and links[pair].length) or 0, SHORTEST_ROAD)


def shortest_times(pairs: Iterable[Pair], links: Mapping[Pair, Link]) -> Array:
    return np.array([driving_time([(_length(pair, links), BRISK_SPEED)]) for pair in pairs])


def _drivable(course: Array, least: Array) -> Array:
    """Lengthens the links that no bus could drive so fast, at the cost of their neighbours."""
    course = course.copy()
    known = [link for link in range(len(least)) if not np.isnan(course[0, link])]
    for link, neighbour in (*pairwise(known), *pairwise(reversed(known))):
        lacking = np.maximum(0, least[link] - course[:, link])
        course[:, link] += lacking
        course[:, neighbour] -= lacking
    return np.maximum(course, 1)


def fitted_links(
    links: Mapping[Pair, Link], fit: LinkTimes, day: Array, variation: Variation, narrowing: float
) -> Iterator[tuple[Pair, Link]]:
    """The links that have records, with their means, their spreads and their distributions."""
    course = _drivable(fit.course, shortest_times(fit.driven.pairs, links))
    spreads = np.sqrt(np.maximum(0, narrowing * fit.variances - fit.at_stop)).round(1).tolist()
    traffic = _traffic_by_link(fit, variation).round(2).tolist()
    for column, pair in enumerate(fit.driven.pairs):
        known = ~np.isnan(fit.residuals[:, column])
        if not known.any() or pair not in links:
            continue
        means = course[:, column].round(1).tolist()
        link = replace(links[pair], running=tuple(zip((day - STEP / 2).tolist(), means, strict=True)))
        if known.sum() >= FEWEST_TRIPS:
            link = replace(link, spread=spreads[column], traffic=traffic[column])
        if (
            len(measured := fit.residuals[known & (fit.driven.measured[:, column] == 1), column])
            >= FEWEST_FOR_SHAPE
        ):
            ratios = 1 + np.quantile(measured, QUANTILES) / course[:, column].mean()
            link = replace(link, ratios=tuple(ratios.round(2).tolist()))
        yield pair, link


NEARBY = 4
"""A distance in links. Times on nearer links may be correlated by signals, a queue or an error in one time,
and those on farther links only by the driver."""
SURELY = 2.5
"""The standard errors by which drivers' paces must differ before the fit takes them to differ at all."""
BUSES_APART = 6
"""Each bus is compared with this many buses behind it, to see how long a state of traffic lasts."""
DURATIONS = (120.0, 200.0, 300.0, 450.0, 600.0, 900.0, 1500.0)
"""The seconds that are tried for how long a state of traffic lasts."""
TRAFFIC_PRIOR = 25.0
"""A link with this many pairs of close buses has a share of slow traffic halfway to that of all links."""
MOST_DRIVER, MOST_CARRY_OVER, MOST_TRAFFIC, MOST_PACING, LEAST_NARROWING = 0.15, 0.5, 0.9, 0.4, 0.3


def _along_trips(fits: Sequence[LinkTimes]) -> tuple[float, float]:
    """The driver's share, and the variance that a link adds to a long stretch over its own variance."""
    far = far_doubt = far_scale = near = near_scale = link_variance = link_scale = 0.0
    for fit in fits:
        order = np.lexsort((fit.driven.starts, fit.driven.days))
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


def _traffic(fits: Sequence[LinkTimes]) -> tuple[float, float]:
    """The share of the variance that is slow traffic, over all links, and its duration."""
    sums = np.sum([fit.between_buses.sum(axis=2) for fit in fits], axis=0)
    shares = np.clip(sums[0] / np.maximum(sums[1], 1e-9), 0, MOST_TRAFFIC)
    best = int(np.argmax(2 * shares * sums[0] - shares**2 * sums[1]))
    return float(shares[best]), DURATIONS[best]


def _traffic_by_link(fit: LinkTimes, variation: Variation) -> Array:
    """A congested link delays one bus after another, while a signal delays them at random."""
    shared, whole = fit.between_buses[:, DURATIONS.index(variation.traffic_duration)]
    prior = TRAFFIC_PRIOR * np.maximum(fit.variances - fit.at_stop, 1)
    return np.asarray(np.clip((shared + prior * variation.traffic) / (whole + prior), 0, MOST_TRAFFIC))


def fit_variation(fits: Sequence[LinkTimes], assumed: Variation) -> tuple[Variation, float]:
    """The variation, and the factor by which to narrow each link's variance.

    Where a long time on one link is made up on the next, as after an error in one time or with coordinated
    signals, the links' own variances would add up to more than the trips have.
    """
    driver, growth = _along_trips(fits)
    traffic, duration = _traffic(fits)
    variation = replace(
        assumed,
        driver=round(driver, 3),
        carry_over=round(min(max((growth - 1) / (growth + 1), 0), MOST_CARRY_OVER), 2) if growth > 1 else 0,
        traffic=round(traffic, 2),
        traffic_duration=duration,
    )
    return variation, min(max(growth, LEAST_NARROWING), 1)
