"""What a plan's buses can expect, worked out without SUMO: passengers at a call, dwells and running times."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, lru_cache
from itertools import pairwise
from statistics import NormalDist, fmean, pvariance
from typing import NamedTuple

import numpy as np

from sumo_busberth.results.averages import grouped
from sumo_busberth.scenarios.driving import driving_time
from sumo_busberth.scenarios.geometry import Array
from sumo_busberth.scenarios.plan import DOORS, OUTSIDE, PASSING_SAVES, Pair, Plan, Stop, value_at
from sumo_busberth.scenarios.writer import drives_of
from sumo_busberth.scenarios.writer.roads import SPEED_LIMIT
from sumo_busberth.service.trips import Trip

AROUND = 1800.0
"""The seconds before and after a trip over which passengers and calls are counted, to tell how busy it is."""
NORMAL_QUANTILES = np.array([NormalDist().inv_cdf((step + 0.5) / 40) for step in range(40)])


class Dwell(NamedTuple):
    mean: float
    variance: float
    """A bus that drives past counts with 0 s."""
    stopping: float
    """The share of the buses that stop."""


@lru_cache(maxsize=16384)
def dwell(
    stay: tuple[float, float] | None, minimum: float, per_passenger: float, persons: float, on_request: bool
) -> Dwell:
    """At a stop where a Poisson number of passengers, with the mean `persons`, get on or off."""
    stays = np.array([minimum])
    if stay:  # The quantiles of a gamma distribution, by the formula of Wilson and Hilferty.
        ninth = (stay[1] / stay[0]) ** 2 / 9
        shape = np.maximum(1 - ninth + NORMAL_QUANTILES * math.sqrt(ninth), 0) ** 3
        stays = np.maximum(stay[0] * shape / shape.mean(), minimum)
    numbers = np.arange(int(persons + 6 * math.sqrt(persons)) + 4)
    steps = np.log(max(persons, 1e-9) / numbers[1:])
    chances = np.exp(np.concatenate(([0], steps.cumsum())) - persons)
    chances[0] *= not on_request
    seconds = np.maximum(stays, (per_passenger * numbers + DOORS * (numbers > 0))[:, None])
    mean = float(chances @ seconds.mean(axis=1))
    return Dwell(mean, float(chances @ (seconds**2).mean(axis=1)) - mean**2, float(chances.sum()))


def _accumulated(steps: Mapping[float, float]) -> Callable[[float], float]:
    """From the changes of a rate that ends at 0, the amount up to any time."""
    times = sorted(steps)
    rates = np.cumsum([steps[time] for time in times])
    totals = np.concatenate(([0], (rates[:-1] * np.diff(times)).cumsum()))
    return lambda time: float(np.interp(time, times, totals))


class TripTimes(NamedTuple):
    """The seconds from a trip's start until it leaves each stop, or reaches the last, if it never waits."""

    means: Array
    variances: Array

    def percentile(self, percent: float) -> Array:
        """Running times are taken to be lognormal."""
        sigma = np.sqrt(np.log1p(self.variances / np.maximum(self.means, 1) ** 2))
        normal = NormalDist().inv_cdf(percent / 100)
        return np.maximum.accumulate(self.means * np.exp(normal * sigma - sigma**2 / 2))


class Expected:
    """`plan` has a link for every way that a bus drives, as `with_all_links` gives it."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._stops = {stop.id: stop for stop in plan.stops}
        self._known: dict[object, TripTimes] = {}

    @cached_property
    def _patterns(self) -> list[tuple[Trip, float, float]]:
        """A trip of each pattern, the number of its trips, and the seconds for which they set out."""
        in_blocks = (trip for block in self.plan.blocks for trip in block.trips)
        starts = [trip.departure for block in self.plan.blocks for trip in block.trips[:1] if trip.departure]
        patterns = []
        for trips in grouped(in_blocks, lambda trip: (trip.line, trip.pattern)).values():
            times = [trip.departure for trip in trips if trip.departure is not None]
            span = max(times, default=0) - min(times, default=0)
            if len(times) < len(trips):  # Without a timetable, the first buses show the headway.
                times, span = starts, 2 * (max(starts) - min(starts))
            patterns.append((trips[0], float(len(trips)), span * len(trips) / max(len(times) - 1, 1)))
        for dispatch in self.plan.dispatches:
            span = dispatch.end - dispatch.begin
            patterns.append((dispatch.trip, span / fmean(gap for _, gap in dispatch.headway), span))
        return patterns

    @cached_property
    def calls(self) -> dict[tuple[str, str], float]:
        """By line and stop, the calls in the whole plan."""
        calls: dict[tuple[str, str], float] = defaultdict(float)
        for trip, number, _ in self._patterns:
            for call in trip.stops:
                calls[trip.line, call.stop] += number * (not call.passes)
        return calls

    @cached_property
    def persons(self) -> dict[tuple[str, str], float]:
        """By line and stop, the mean number who get on or off at a call. Lines share flows by frequency."""
        at_stop = defaultdict(list)
        for trip, number, span in self._patterns:
            served = {OUTSIDE, *(call.stop for call in trip.stops if not call.passes)}
            for stop in served:
                at_stop[stop].append((trip.line, served, number, span))
        totals: dict[tuple[str, str], float] = defaultdict(float)
        for flow in (flow for flow in self.plan.flows if flow.origin != flow.destination):
            suitable = [
                (line, number, span)
                for line, served, number, span in at_stop[flow.origin]
                if flow.destination in served and (not flow.lines or line in flow.lines)
            ]
            total = sum(rate * (until - time) for (time, rate), (until, _) in pairwise(flow.per_hour))
            total += flow.per_hour[-1][1] * max((span for *_, span in suitable), default=0)
            for line, number, _ in suitable:
                share = total / 3600 * number / sum(trips for _, trips, _ in suitable)
                totals[line, flow.origin] += share
                totals[line, flow.destination] += share
        return {key: totals[key] / calls if calls else 0.0 for key, calls in self.calls.items()}

    @cached_property
    def _busy(self) -> Callable[[float], float]:
        """By time of day, the passengers at a call as a multiple of the mean."""
        coming: dict[float, float] = defaultdict(float)
        calling: dict[float, float] = defaultdict(float)
        for flow in self.plan.flows:
            if flow.per_hour[-1][1]:
                return lambda time: 1.0
            for (_, before), (time, rate) in pairwise(((0, 0), *flow.per_hour)):
                coming[time] += rate - before
        for trip in self.plan.trips:
            start, end = trip.departure, trip.stops[-1].leaves
            if start is None or end is None or end <= start:
                return lambda time: 1.0
            calling[start] += len(trip.stops) / (end - start)
            calling[end] -= len(trip.stops) / (end - start)
        if not any(coming.values()):
            return lambda time: 1.0
        riders, calls = _accumulated(coming), _accumulated(calling)
        usual = riders(math.inf) / calls(math.inf)

        def busy(time: float) -> float:
            came, called = (total(time + AROUND) - total(time - AROUND) for total in (riders, calls))
            return min(max(came / called / usual, 0.2), 3) if called > 1 else 1.0

        return busy

    @cached_property
    def _links(self) -> dict[Pair, tuple[tuple[tuple[float, float], ...], float]]:
        """Each link's mean through the day, and its spread. In an existing network, signals and speed limits
        decide where the plan has no time, or one that no bus could keep."""
        links = {
            pair: (link.running or ((0, driving_time([(link.length or 0, SPEED_LIMIT)])),), link.spread)
            for pair, link in self.plan.links_by_pair.items()
        }
        given = self.plan.links_by_pair
        for pair, drive in drives_of(self.plan).items() if self.plan.network else ():
            if pair in given and given[pair].running and drive.times:
                running = tuple((time, max(mean, drive.times[0])) for time, mean in given[pair].running)
                links[pair] = running, max(given[pair].spread, drive.spread if drive.signals else 0)
            else:
                driver = self.plan.variation.driver * drive.mean
                links[pair] = ((0, drive.mean),), math.hypot(drive.spread, driver)
        return links

    def driving(self, origin: str, destination: str, time: float) -> float:
        """The mean seconds on a link, such as a dead run."""
        return 0.0 if origin == destination else value_at(self._links[origin, destination][0], time)

    def dwell_at(self, stop: Stop, line: str, busy: float = 1.0, waits: bool = False) -> Dwell:
        persons = round(self.persons.get((line, stop.id), 0) * busy, 1)
        each = self.plan.buses_of(line).per_passenger
        return dwell(stop.stay, self.plan.dwell.minimum, each, persons, stop.on_request and not waits)

    def times(self, trip: Trip, start: float) -> TripTimes:
        """For a trip that leaves its first stop at `start`."""
        if (key := (trip.id, trip.stops, start)) in self._known:
            return self._known[key]
        variation, pace = self.plan.variation, self.plan.paces.get(trip.id, 1)
        carried = (1 + variation.carry_over) / (1 - variation.carry_over)
        busy = round(self._busy((start + (trip.stops[-1].leaves or start)) / 2), 1)
        means, variances, driven, variance = [0.0], [0.0], 0.0, 0.0
        for index, (before, call) in enumerate(pairwise(trip.stops), 2):
            running, spread = self._links.get((before.stop, call.stop), (((0, 0),), 0))
            seconds = pace * value_at(running, start + means[-1])
            driven += seconds
            variance += carried * max(0, (pace * spread) ** 2 - (variation.driver * seconds) ** 2)
            if call.passes:
                seconds -= min(PASSING_SAVES, seconds / 2)
            elif index < len(trip.stops):
                stands = self.dwell_at(self._stops[call.stop], trip.line, busy, call.until is not None)
                seconds += max(stands.mean, call.duration) - PASSING_SAVES * (1 - stands.stopping)
                variance += stands.variance
            means.append(means[-1] + seconds)
            variances.append(variance + (variation.driver * driven) ** 2)
        self._known[key] = TripTimes(np.array(means), np.array(variances))
        return self._known[key]

    @cached_property
    def late_start(self) -> tuple[float, float]:
        """The mean and the variance of the seconds by which a bus that is ready sets out late."""
        variation = self.plan.variation
        if variation.late_starts:
            return fmean(variation.late_starts), pvariance(variation.late_starts)
        return variation.start_delay, variation.start_spread**2

    def on_all_lines(self, values: Mapping[tuple[str, str], float]) -> dict[str, float]:
        """From values by line and stop, their mean over the calls at each stop."""
        calls = _by_stop(self.calls.items())
        totals = _by_stop((key, value * self.calls[key]) for key, value in values.items())
        return {stop: totals[stop] / number for stop, number in calls.items() if number}


def _by_stop(values: Iterable[tuple[tuple[str, str], float]]) -> dict[str, float]:
    sums: dict[str, float] = defaultdict(float)
    for (_, stop), value in values:
        sums[stop] += value
    return sums
