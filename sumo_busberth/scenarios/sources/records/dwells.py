"""Fits the passengers, and the seconds that they cost at a stop.

In SUMO a dwell is the longer of a drawn stay and the passengers' time, but a real one is nearer to their sum.
We therefore choose each stop's stay, and the seconds for a passenger, so that the mean, the spread and the
growth with passengers all come out as they were recorded. The stays matter for bunching, as they are what
lets two buses that have met draw apart again.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaincinv

from sumo_busberth.scenarios.geometry import Array
from sumo_busberth.scenarios.plan import DOORS, PASSING_SAVES
from sumo_busberth.scenarios.sources.feed.running import DWELL
from sumo_busberth.scenarios.sources.records.passages import (
    FEWEST_TRIPS,
    Passages,
    column_means,
    in_order_of,
    smoothed,
    without_far_out,
)

SHORTEST_STAY = 2.0
"""Seconds."""
MOST_SKEW = 1.5
"""The largest standard deviation of a stay, as a multiple of its mean."""
LONGEST_PER_PASSENGER = 10.0
QUANTILES = (np.arange(40) + 0.5) / 40


class Stay(NamedTuple):
    """At one stop."""

    mean: float
    spread: float
    on_request: bool
    dwell: float
    """The mean dwell that follows, with 0 for a bus that drives past."""
    variance: float
    """Of that dwell."""
    passed: float
    """The share of the buses that drive past."""


class _Targets(NamedTuple):
    """What the stays must give. The arrays have a row for each stop."""

    persons: Array
    """The QUANTILES of the number who get on or off."""
    on_request: Array
    dwell: Array
    variance: Array


def _matched(targets: _Targets, per_passenger: float) -> tuple[list[Stay], float]:
    """The stays, and the seconds by which a passenger more then lengthens the mean dwell."""
    persons, on_request, dwell, variance = targets
    stops = (persons > 0) | (on_request[:, None] == 0)
    share = np.maximum(stops.mean(axis=1), 0.2)
    mean, spread = np.maximum(dwell / share, SHORTEST_STAY), np.sqrt(variance)
    for last in (*[False] * 8, True):
        spread = np.clip(spread, 0, MOST_SKEW * mean)
        shape = (mean / np.maximum(spread, 0.05))[:, None] ** 2
        stays = np.maximum(
            gammaincinv(shape, QUANTILES[1::2] - 0.0125) * mean[:, None] / shape, SHORTEST_STAY
        )
        found = np.maximum(stays[:, None, :], per_passenger * persons[:, :, None] + DOORS) * stops[:, :, None]
        dwells, variances = found.mean(axis=(1, 2)), found.var(axis=(1, 2))
        if not last:
            mean = np.maximum(mean + 1.3 * (dwell - dwells) / share, SHORTEST_STAY)
            spread = np.sqrt(np.maximum(spread**2 + (variance - variances) / share, 0))
    excess = persons - persons.mean(axis=1, keepdims=True)
    growth = float(
        ((found.mean(axis=2) + PASSING_SAVES * stops) * excess).sum() / max((excess**2).sum(), 1e-9)
    )
    columns = mean, spread, on_request == 1, dwells, variances, 1 - stops.mean(axis=1)
    return [Stay(*row) for row in zip(*(column.tolist() for column in columns), strict=True)], growth


def _per_passenger(targets: _Targets, growth: float) -> float:
    """SUMO's seconds for a passenger at which the mean dwell grows by `growth` with each."""
    low, high = PER_PASSENGER[0], LONGEST_PER_PASSENGER
    if not np.ptp(targets.persons, axis=1).any():
        return round(growth, 2)
    for _ in range(7):
        middle = float(np.sqrt(low * high))
        low, high = (middle, high) if _matched(targets, middle)[1] < growth else (low, middle)
    return round(float(np.sqrt(low * high)), 2)


DEMAND_SMOOTHING = 1200.0
"""Seconds over which the boardings of trips are averaged for their course over the day."""
IDLE_COUNTER = 10
"""Boardings on a trip. Where trips have more on average, a trip with none had no working counter."""
OFTEN_UNLISTED = 0.1
"""The share of the stops without a row from which a counter is taken to write one only where doors open."""
ALWAYS_STOPS = 10.0
"""Seconds. Where nine recorded dwells in ten are longer, no bus drives past. A record of a bus that does
often shows a few seconds."""
CLEARLY = 2.0
"""The standard errors by which the time from stop to stop must grow less than the dwell does."""
AT_RANDOM, LEAST_FROM_GAP = 0.9, 0.4
"""The share of the boardings that the gap at the stop before explains if all riders come at random, and the
least share that we take to depend on the gap."""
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


def _doors_stayed_shut(passages: Passages) -> NDArray[np.bool_]:
    """The stops that have no row although none was lost. Before a trip's first row and after its last, that
    holds only for a counter that often writes none."""
    lost, stops = passages.table("follows_gap"), np.arange(len(passages.pattern.stops))
    unlisted = np.isnan(lost)
    for stop in stops[-2::-1]:
        lost[:, stop] = np.where(unlisted[:, stop], lost[:, stop + 1], lost[:, stop])
    shut = unlisted & (lost != 1)
    inside = (passages.extent[0][:, None] < stops) & (stops < passages.extent[1][:, None])
    return np.asarray(shut if (shut & inside).sum() > OFTEN_UNLISTED * inside.sum() else shut & inside)


def counts_of(passages: Passages) -> tuple[Array, Array]:
    """Boardings and alightings. Where the loads are known, they make up for missing alightings."""
    boarded, alighted, load = (passages.table(field) for field in ("boarded", "alighted", "load"))
    unlisted = _doors_stayed_shut(passages)
    for stop in np.flatnonzero(unlisted[:, 1:].any(axis=0)) + 1:
        load[:, stop] = np.where(unlisted[:, stop], load[:, stop - 1], load[:, stop])
    by_load = np.maximum(0, boarded - np.diff(load, prepend=0))
    alighted = np.where(np.isnan(alighted), by_load, alighted)
    for counts in (boarded, alighted):
        totals = np.nansum(counts, axis=1)
        if not totals.any() or totals[totals > 0].mean() > IDLE_COUNTER:
            counts[totals == 0] = np.nan
        counts[unlisted & ~np.isnan(counts).all(axis=1, keepdims=True)] = 0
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
    return np.where(passages.early, np.nan, without_far_out(steps))


def _slopes(
    seconds: Sequence[Array], causes: Sequence[Sequence[Array]], assumed: float, doubt: float
) -> tuple[Array, Array] | None:
    """By least squares within stops, drawn towards `assumed`, and their covariance. None if too few visits
    were timed."""
    y = np.concatenate([_about_means(timed, timed) for timed in seconds])
    if len(y) < FEWEST_VISITS:
        return None
    x = np.hstack([[_about_means(n, timed) for n in ns] for ns, timed in zip(causes, seconds, strict=True)])
    weight = y.var() / doubt**2 + 1e-9
    inverse = np.linalg.inv(x @ x.T + weight * np.eye(len(x)))
    slopes = inverse @ (x @ y + weight * assumed)
    return slopes, inverse * (y - slopes @ x).var()


def passenger_seconds(persons: Persons, from_gap: float) -> tuple[float, dict[Passages, Array]]:
    """The mean growth of a dwell with each passenger, and what the passengers added to each recorded dwell.

    Those who were not counted, which mostly means those who get off, have a slope of their own. They may use
    another door, or be fewer than we assume. The slopes are those of the dwells, or those of the whole time
    from stop to stop if they are clearly less: what a driver makes up on the road is not lost.
    `from_gap` is the `share_from_gap`.
    """
    causes = [persons_at_visits(passages, mean) for passages, mean in persons.items()]
    numbers = np.sum([[cause[:, 1:-1].sum() for cause in both] for both in causes], axis=0)
    of_dwells, of_steps = (
        _slopes(seconds, causes, DWELL.per_passenger, DOUBT_PER_PASSENGER)
        for seconds in ([passages.dwells for passages in persons], list(map(_steps, persons)))
    )
    slopes = (of_dwells or of_steps or [np.full(2, DWELL.per_passenger)])[0]
    if of_steps:
        # Without counts the passengers are assumed, and so must not cause more delay than whole times show.
        margin = CLEARLY * np.sqrt(numbers @ of_steps[1] @ numbers) if numbers[0] else 0.0
        slopes = of_steps[0] if (slopes - of_steps[0]) @ numbers > margin else slopes
    added = {}
    for passages, (counted, expected) in zip(persons, causes, strict=True):
        seconds = slopes[0] * counted + slopes[1] * expected
        usual, totals = seconds.mean(axis=0), seconds.sum(axis=1)
        # What the simulated dwells will not add in the peak stays in the running times.
        peak = smoothed(passages.starts, totals, np.ones(len(totals)), passages.starts, DEMAND_SMOOTHING)
        usual = usual * (from_gap + (1 - from_gap) * peak[:, None] / (totals.mean() or 1))
        added[passages] = np.where(passages.early, 0, seconds - usual)
    return float(np.clip(slopes @ numbers / max(numbers.sum(), 1e-9), *PER_PASSENGER)), added


def share_from_gap(persons: Persons) -> float:
    """The share of the boardings that grows with the gap ahead, as all do in the simulation.

    It is less where riders can take another line, or come for the timetable.
    """
    boarded = [counts_of(passages)[0] for passages in persons]
    expected = [
        [column_means(counts, 0.0) * relative_gaps(passages)]
        for passages, counts in zip(persons, boarded, strict=True)
    ]
    if (fit := _slopes(boarded, expected, 1, 1)) is None:
        return 1.0
    share, doubt = float(fit[0][0]), float(np.sqrt(fit[1][0, 0]))
    return max(share / AT_RANDOM, LEAST_FROM_GAP) if share + CLEARLY * doubt < AT_RANDOM else 1.0


def demand_scale(persons: Persons) -> float | None:
    """Without counts: how many times the assumed passengers explain the longer dwells after a long gap."""
    seconds = [[DWELL.per_passenger * mean * relative_gaps(passages)] for passages, mean in persons.items()]
    scale = _slopes([passages.dwells for passages in persons], seconds, 1, DOUBT_OF_DEMAND)
    return None if scale is None else round(min(max(float(scale[0][0]), 0.5), 3), 2)


def stood_together(passages: Passages) -> int:
    """How often a bus came to a stop before the one ahead had left it, or left right behind it."""
    order, left = in_order_of(passages.leaves[:, 1:-1], passages.days)
    dwells = np.take_along_axis(passages.dwells[:, 1:-1], order, axis=0)
    return int((np.diff(left, axis=0) < np.nan_to_num(dwells[1:], nan=UNTIMED_STAY)).sum())


def _targets(passages: Passages, mean_persons: Array, growth: float, least: Array) -> _Targets:
    """At the stops between the ends. Passengers come as they will in the simulation.

    Recorded dwells often include pulling in and out, so they give way where the link needs the time.
    """
    gaps = relative_gaps(passages)
    persons = np.random.default_rng(0).poisson(np.tile(mean_persons * gaps, (1 + 400 // len(gaps), 1)))
    known = (~np.isnan(passages.dwells)).sum(axis=0)
    timed = known > FEWEST_TRIPS
    on_request = ~timed | ((passages.dwells < ALWAYS_STOPS).sum(axis=0) > 0.1 * known)
    untimed = (UNTIMED_STAY + growth * persons) * (persons > 0)
    mean = np.where(timed, column_means(passages.dwells), untimed.mean(axis=0))
    variance = np.where(timed, _variances(passages.dwells), UNTIMED_STAY**2 + untimed.var(axis=0))
    room = np.diff(passages.offsets, prepend=0) - np.append(0, least) * ROOM_ON_LINK
    quantiles = np.quantile(persons, QUANTILES, axis=0, method="nearest").T
    columns = (
        quantiles,
        1.0 * on_request,
        np.minimum(mean, room),
        np.fmin(variance, _variances(_steps(passages))),
    )
    return _Targets(*(column[1:-1] for column in columns))


def _variances(values: Array) -> Array:
    return column_means((values - column_means(values)) ** 2)


def fit_stays(
    persons: Persons, growth: float, from_gap: float, least: Mapping[Passages, Array]
) -> tuple[dict[str, Stay], float]:
    """The stay at each stop between a pattern's ends, and SUMO's seconds for a passenger.

    `least` has the shortest time of each link. Where patterns share a stop, the first of them decides.
    """
    found = [_targets(passages, mean, growth, least[passages]) for passages, mean in persons.items()]
    stops = [stop for passages in persons for stop in passages.pattern.stops[1:-1]]
    rows = {stop: stops.index(stop) for stop in stops}
    targets = _Targets(*(np.concatenate(column)[list(rows.values())] for column in zip(*found, strict=True)))
    growth *= from_gap  # The rest of a dwell goes into the stay, and bunches no buses.
    counted = any(not np.isnan(passages.table("boarded")).all() for passages in persons)
    if not counted and _matched(targets, growth / 2)[1] > growth:
        # Passengers that we assumed would then cause more bunching than the recorded times allow.
        targets = targets._replace(on_request=0 * targets.on_request)
    per_passenger = _per_passenger(targets, growth)
    return dict(zip(rows, _matched(targets, per_passenger)[0], strict=True)), per_passenger
