"""Fits how running times hang together: along one trip, and between buses that are close in time."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sumo_busberth.scenarios.fitting.passages import Passages
from sumo_busberth.scenarios.fitting.running import LinkTimes
from sumo_busberth.scenarios.plan import Variation

NEARBY = 4
"""Links up to so many apart may share signals, a queue or an error in a time. Farther ones share a driver."""
SURELY = 2.5
"""Drivers are taken to differ only on evidence of so many standard errors."""
BUSES_APART = 6
DURATIONS = (120.0, 200.0, 300.0, 450.0, 600.0, 900.0, 1500.0)
"""The seconds that are tried for how long a state of traffic lasts."""
MOST_DRIVER, MOST_CARRY_OVER, MOST_TRAFFIC, LEAST_NARROWING = 0.15, 0.5, 0.9, 0.3


def _along_trips(fits: Mapping[Passages, LinkTimes]) -> tuple[float, float]:
    """The driver's share, and the variance that a link adds to a long stretch over its own variance."""
    far = far_doubt = far_scale = near = near_scale = own_variance = own_scale = 0.0
    for own, fit in fits.items():
        order = np.lexsort((own.starts, own.days))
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
        own_variance += (~np.isnan(fit.residuals)).sum(axis=0) @ fit.variances
        own_scale += np.trace(scales)
    driver = min(far / far_scale, MOST_DRIVER**2) if far > SURELY * np.sqrt(far_doubt) else 0.0
    rest = own_variance - driver * own_scale
    return float(np.sqrt(driver)), float((near - driver * near_scale) / rest) if rest > 0 else 1.0


def _between_buses(fits: Mapping[Passages, LinkTimes]) -> tuple[float, float]:
    """The share of the variance that is slow traffic, and its duration, from pairs of buses on one link.

    Buses that are on a link together are left out. They share its time in the simulation anyway.
    """
    sums = np.zeros((2, len(DURATIONS)))
    for own, fit in fits.items():
        order = np.argsort(fit.entered + 1e6 * own.days[:, None], axis=0)
        entered = np.take_along_axis(fit.entered + 1e6 * own.days[:, None], order, axis=0)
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
