"""Works out at which speeds each link takes the time that the plan gives it.

A speed sign on the link's edges stands for the traffic. An edge that several links share has the sign of one
of them, and the others make up the difference on their remaining edges.
"""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sumo_busberth.scenarios.driving import NetworkLanes, edge_of, running_time, signal_delays
from sumo_busberth.scenarios.plan import ACCELERATION, OUTSIDE, Link, Pair, Plan

SPEEDS = (25.0, 20.0, 17.0, 15.0, 13.89, 12.5, 11.0, 9.5, 8.33, 7.0, 6.0, 5.0, 4.0, 3.0, 2.0, 1.0, 0.15)
"""The m/s at which each link is timed. At the lowest, SUMO still takes a bus to be moving."""

_PACES = 1 / np.array(SPEEDS)


@dataclass(frozen=True)
class Drive:
    """One link as buses will drive it. Times are seconds."""

    origin: str
    destination: str
    edges: tuple[str, ...]
    mean: float
    spread: float
    signals: float
    """The part of the mean that is lost at signals."""
    running: tuple[tuple[float, float], ...] = ()
    """The mean that its sign aims at, by time of day. It is empty for a link that has no sign."""
    sign_spread: float = 0.0
    """The part of the spread that its sign has to cause."""
    signed: float = 0.0
    """The part of the mean that a bus spends under that sign."""
    lanes: tuple[tuple[str, float], ...] = ()
    """The lanes under the sign, each with the limit that it never exceeds."""
    times: tuple[float, ...] = ()
    """The link's time at each of SPEEDS on the sign."""
    ratios: tuple[float, ...] = ()
    traffic: float | None = None
    """These two are the link's."""

    def speed(self, seconds: float) -> float:
        """What the sign must show for the link to take so long."""
        return float(speeds_for(self.times, seconds))


def speeds_for(times: Sequence[float], seconds: ArrayLike) -> NDArray[np.float64]:
    """What a sign must show for its link to take `seconds`, given the link's `times` at SPEEDS."""
    fastest = bisect_right(times, times[0] + 0.01) - 1
    return np.asarray(1 / np.interp(np.asarray(seconds, float), times[fastest:], _PACES[fastest:]))


def late_start_links(plan: Plan) -> set[Pair]:
    """The links on which the start delay is spent, since buses that are already in the street start there."""
    return {(trip.origin, trip.stops[1].stop) for block in plan.blocks for trip in block.trips[1:]}


class _SignSearch:
    """The links of a plan on their network, while the speed of each sign is sought.

    `ways` has each link's stretches, `added` the mean and the variance that late starts add to it, and
    `owners` the link whose sign stands on each edge.
    """

    def __init__(self, plan: Plan, streets: NetworkLanes) -> None:
        self.plan = plan
        places = {stop.id: stop.place for stop in plan.stops if stop.place}
        self.links = {pair: link for pair, link in plan.links_by_pair.items() if pair[0] != pair[1]}
        for dispatch in plan.dispatches:
            if dispatch.before:
                edges = (*dispatch.before, edge_of(places[dispatch.trip.origin].lane))
                self.links[OUTSIDE, dispatch.trip.origin] = Link(OUTSIDE, dispatch.trip.origin, edges=edges)
        self.ways = {
            (start, end): streets.stretches(link.edges, places[start].end if start else 0, places[end].end)
            for (start, end), link in self.links.items()
        }
        self.speeds: dict[Pair, float] = {}
        self.owners: dict[str, Pair] = {}
        served, late = set(plan.served_pairs), late_start_links(plan)
        start_delay = plan.variation.start_delay, plan.variation.start_spread**2
        self.added = {pair: start_delay if pair in late else (0.0, 0.0) for pair in self.links}
        self.running = {
            pair: tuple((time, mean + self.added[pair][0]) for time, mean in base)
            for pair, link in self.links.items()
            if (base := link.running or (((0, self.time(pair)),) if any(self.added[pair]) else ()))
        }
        unsigned = {edge_of(place.lane) for place in places.values() if place.own_edge}
        claims = sorted(
            (pair in served, round(stretch.length), -len(self.ways[pair]), pair, stretch.edge)
            for pair in self.running
            for stretch in self.ways[pair]
            if stretch.edge and stretch.edge not in unsigned
        )
        self.owners = {edge: pair for *_, pair, edge in claims}

    def limits(self, pair: Pair, speeds: Mapping[Pair, float]) -> list[float]:
        """The speed on each stretch of the link. An imperfect driver stays a little below the limit."""
        sigma, step = self.plan.buses.sigma, ACCELERATION * self.plan.step_length
        limits = (
            min(stretch.limit, speeds.get(self.owners.get(stretch.edge, ("", "")), math.inf))
            for stretch in self.ways[pair]
        )
        return [limit - sigma * min(limit, step) / 2 for limit in limits]

    def signals(self, pair: Pair) -> tuple[float, float]:
        """The mean and the variance of the seconds that the link loses at signals."""
        return signal_delays(self.ways[pair], self.limits(pair, self.speeds))

    def time(self, pair: Pair, speed: float | None = None) -> float:
        """The link's running time with that speed on its sign, and the usual speeds on the other signs."""
        speeds = {owner: self.speeds[owner] for owner in self.crossed(pair)}
        speeds |= {pair: speed} if speed else {}
        return running_time(self.ways[pair], self.limits(pair, speeds), math.inf if pair[0] == OUTSIDE else 0)

    def crossed(self, pair: Pair) -> dict[Pair, float]:
        """The metres that the link runs under each sign that has a speed."""
        metres: dict[Pair, float] = {}
        for stretch in self.ways[pair]:
            if (owner := self.owners.get(stretch.edge)) in self.speeds:
                metres[owner] = metres.get(owner, 0) + stretch.length
        return metres


def fit_drives(plan: Plan, streets: NetworkLanes) -> tuple[Drive, ...]:
    """One for each link, and one for each way in from upstream."""
    fit = _SignSearch(plan, streets)
    lanes: dict[Pair, list[tuple[str, float]]] = {}
    for edge, pair in sorted(fit.owners.items()):
        lanes.setdefault(pair, []).extend((lane, streets.limit(lane)) for lane in streets.bus_lanes[edge])
    wanted = {pair: fmean(mean for _, mean in fit.running[pair]) for pair in lanes}
    shared = any(fit.owners.get(part.edge, pair) != pair for pair, way in fit.ways.items() for part in way)
    times = {}
    for _ in range(5 if shared else 1):
        for pair in lanes:
            times[pair] = np.maximum.accumulate([fit.time(pair, speed) for speed in SPEEDS]).round(2).tolist()
            fit.speeds[pair] = float(speeds_for(times[pair], wanted[pair]))

    variances = {}
    for pair in lanes:
        link, driver = fit.links[pair], plan.variation.driver * wanted[pair]
        variance = link.spread**2 + fit.added[pair][1] - driver**2 - fit.signals(pair)[1]
        variances[pair] = max(0.0, variance)
    drives = []
    for pair, link in fit.links.items():
        crossed, (signals, signal_variance) = fit.crossed(pair), fit.signals(pair)
        borrowed = sum(
            variances[owner] * min(1, metres / max(1, fit.crossed(owner)[owner])) ** 2
            for owner, metres in crossed.items()
            if owner != pair
        )
        sign_variance = max(0.0, variances.get(pair, 0) - borrowed)
        mean, spread = fit.time(pair), math.sqrt(sign_variance + borrowed + signal_variance)
        common = (*pair, link.edges, round(mean, 2), round(spread, 2), round(signals, 2))
        if pair in lanes:
            signed = round(max(0.1, crossed[pair] / fit.speeds[pair]), 2)
            sign = fit.running[pair], round(math.sqrt(sign_variance), 2), signed
            drives.append(
                Drive(*common, *sign, tuple(lanes[pair]), tuple(times[pair]), link.ratios, link.traffic)
            )
        else:
            drives.append(Drive(*common))
    return tuple(drives)
