"""Draws the speeds that the signs show, from which each bus gets running times that nobody can read ahead.

A sign keeps a speed for just as long as the link takes at that speed. A bus therefore meets two speeds on its
way, and the mean and spread of its time follow from theirs exactly. The periods have the shape of the
recorded running times where there are any, and are lognormal otherwise. A slower swell of traffic is laid
over that, which buses close in time share, and which moves down the line with them.
"""

import math
import random
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain, pairwise
from statistics import NormalDist, fmean
from typing import NamedTuple

import numpy as np

from sumo_busberth.inputs.scenario_file import RUNNING_TIME_SIGN
from sumo_busberth.scenarios.elements import attributes
from sumo_busberth.scenarios.plan import Pair, Variation, value_at
from sumo_busberth.scenarios.writer.buses import DrawnBus, stream
from sumo_busberth.scenarios.writer.drives import Drive, speeds_for

TAIL = 3.0
"""The standard deviations at which normal random numbers are cut off."""
BEYOND_RECORDS = 1.5
"""The longest period of a sign, as a multiple of the longest of a link's recorded `ratios`. It is over 1
because a bus meets two periods, which narrows its times."""
SWELL_STEP = 30.0
"""The seconds for which the slow swell of traffic keeps one value."""
EARLY, LATE = 1200.0, 3600.0
"""The seconds before a link's first bus is expected, and after its last, in which its sign varies."""


def _scores(drive: Drive) -> tuple[float, ...]:
    """The logarithms of the recorded times beyond the shortest possible one, with mean 0 and variance 1."""
    spare = np.multiply(drive.ratios, drive.mean) - drive.times[0]
    logs = np.log(np.maximum(spare, max(1.0, 0.1 * (drive.mean - drive.times[0]))))
    return tuple(((logs - logs.mean()) / logs.std()).tolist()) if drive.ratios and np.ptp(logs) else ()


@lru_cache(maxsize=4096)
def _moment(sigma: float, scores: tuple[float, ...]) -> float:
    """The mean of exp(sigma * z), where z is one of `scores`, or else a normal number cut off at TAIL."""
    if scores:
        return fmean([math.exp(sigma * score) for score in scores])
    below = NormalDist().cdf
    inside = math.exp(sigma**2 / 2) * (below(TAIL - sigma) - below(-TAIL - sigma))
    return inside + 2 * below(-TAIL) * math.cosh(sigma * TAIL)


@lru_cache(maxsize=4096)
def _periods(
    least: float, mean: float, spread: float, scores: tuple[float, ...], longest: float
) -> tuple[float, float]:
    """The scale and sigma of periods `least + scale * exp(sigma * z)` that give buses this mean and spread.

    A bus enters at a random moment of a period, and is likelier to enter in a long one. With the periods'
    moments m1, m2 and m3, its time has the mean (m2/m1 + m1)/2 and the mean square (m3/m1 + 2 m2)/3.
    """
    low, high, scale = 0.0, 2.0, 0.0
    for _ in range(12 if scores else 20):
        sigma = (low + high) / 2
        e1, e2, e3 = (_moment(power * sigma, scores) for power in (1, 2, 3))
        a, b, c = e2 + e1**2, 2 * e1 * (2 * least - mean), 2 * least * (least - mean)
        scale = (math.sqrt(b**2 - 4 * a * c) - b) / (2 * a)
        m1 = least + scale * e1
        m2 = least**2 + 2 * least * scale * e1 + scale**2 * e2
        m3 = least**3 + 3 * least**2 * scale * e1 + 3 * least * scale**2 * e2 + scale**3 * e3
        fits = least + scale * math.exp(sigma * max(scores, default=0)) <= longest
        low, high = (sigma, high) if fits and (m3 / m1 + 2 * m2) / 3 - mean**2 < spread**2 else (low, sigma)
    return scale, low


class _Use(NamedTuple):
    entries: list[float]
    """When each bus is expected to leave for the link."""
    before: Pair | None
    lag: float
    """The link from which its first bus comes, and the seconds from the middle of that one to its own."""


def _uses(buses: Sequence[DrawnBus]) -> dict[Pair, _Use]:
    """Each link comes after the one from which its first bus comes."""
    uses: dict[Pair, _Use] = {}
    for bus in buses:
        before, middle = None, 0.0
        for call, following in pairwise(bus.calls):
            pair, time = (call.planned.stop, following.planned.stop), call.expected
            lag, middle = (time + following.expected) / 2 - middle, (time + following.expected) / 2
            if pair not in uses:
                uses[pair] = _Use([], before, lag)
            uses[pair].entries.append(time)
            before = None if following.planned.trip_id else pair
    return uses


def _swell_share(variation: Variation, drive: Drive) -> float:
    """The swell's share of a link's variance. It alone carries over to the next link, so it covers that."""
    traffic = variation.traffic if drive.traffic is None else drive.traffic
    return min(0.9, max(traffic, 1.5 * abs(variation.carry_over)))


def _swell(
    draw: random.Random,
    steps: range,
    upstream: dict[int, float],
    lag: float,
    variation: Variation,
    share: float,
) -> dict[int, float]:
    """A standard normal number for each SWELL_STEP, which changes slowly."""
    kept = math.exp(-SWELL_STEP / variation.traffic_duration)
    carried = max(-1, min(1, variation.carry_over / share))
    swell, local = {}, draw.gauss()
    for step in steps:
        local = kept * local + math.sqrt(1 - kept**2) * draw.gauss()
        earlier = upstream.get(step - round(lag / SWELL_STEP))
        swell[step] = local if earlier is None else carried * earlier + math.sqrt(1 - carried**2) * local
    return swell


def _changes(
    drive: Drive, draw: random.Random, begin: float, end: float, swell: dict[int, float], share: float
) -> list[tuple[float, float]]:
    """Each change of the sign from `begin` to `end`: its time, and the seconds that the link then takes."""
    unsigned = min(drive.mean - drive.signed, drive.times[0] - 1)
    least, time, changes = drive.times[0] - unsigned, begin, []
    gauss, exp, scores = draw.gauss, math.exp, _scores(drive)
    for (_, mean), (until, _) in pairwise((*drive.running, (end, 0.0))):
        if time >= (until := min(until, end)):
            continue
        spare = max(0.1, mean - drive.times[0])
        slow = math.sqrt(math.log(1 + min(1, share * (drive.sign_spread / spare) ** 2)))
        quick = drive.sign_spread * math.sqrt(1 - share) * math.exp(-(slow**2) / 2)
        longest = max(least + spare, BEYOND_RECORDS * max(drive.ratios, default=math.inf) * mean - unsigned)
        scale, sigma = _periods(least, least + spare, quick, scores, longest)
        while time < until:
            level = slow * swell.get(int(time // SWELL_STEP), 0) - slow**2 / 2 if slow else 0.0
            if scores:
                score = draw.choice(scores)
            elif not -TAIL < (score := gauss()) < TAIL:
                score = math.copysign(TAIL, score)
            if (period := least + scale * exp(sigma * score + level)) > longest:
                period = longest
            changes.append((time, unsigned + period))
            time += period
    return [*changes, (time, value_at(drive.running, time))]


def _signs(drive: Drive, name: str, changes: Sequence[tuple[float, float]]) -> Iterator[str]:
    """One sign for the link's lanes of each speed limit. Of two changes in one second, the later holds."""
    by_second = {round(time): seconds for time, seconds in changes}
    speeds = speeds_for(drive.times, list(by_second.values()))
    for group, limit in enumerate(sorted({limit for _, limit in drive.lanes})):
        lanes = " ".join(lane for lane, lane_limit in drive.lanes if lane_limit == limit)
        values = tuple(chain.from_iterable(zip(by_second, speeds.clip(max=limit).tolist(), strict=True)))
        steps = '\n        <step time="%d" speed="%.3f"/>' * len(by_second) % values
        sign = attributes(id=f"{name}_{group}", lanes=lanes)
        yield f"<variableSpeedSign{sign}>{steps}\n    </variableSpeedSign>"


def draw_signs(
    drives: Sequence[Drive], buses: Sequence[DrawnBus], variation: Variation, begin: float, seed: int
) -> Iterator[str]:
    """The elements of the additional file. When the run begins, each sign shows its link's usual speed."""
    uses = _uses(buses)
    signed = {(drive.origin, drive.destination): drive for drive in drives if drive.running}
    whole_run = _Use([begin, max((max(use.entries) for use in uses.values()), default=begin)], None, 0)
    swells: dict[Pair | None, dict[int, float]] = {}
    for number, pair in enumerate(pair for pair in {**uses, **signed} if pair in signed):
        drive, use, draw = signed[pair], uses.get(pair, whole_run), stream(seed, f"running {pair}")
        changes = [(0.0, value_at(drive.running, begin))]
        if drive.sign_spread:
            start, end = max(begin + 2, min(use.entries) - EARLY), max(use.entries) + LATE
            if share := _swell_share(variation, drive):
                grid = range(int(start // SWELL_STEP), int(end // SWELL_STEP) + 1)
                swells[pair] = _swell(draw, grid, swells.get(use.before, {}), use.lag, variation, share)
            changes += _changes(drive, draw, start, end, swells.get(pair, {}), share)
        else:
            changes += [(time, mean) for time, mean in drive.running if time > begin + 1]
        yield from _signs(drive, f"{RUNNING_TIME_SIGN}{number}", changes)
