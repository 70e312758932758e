"""A bus lane, queue jumps or signal priority, as a share of a stretch's delay above free flow."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from statistics import fmean

import numpy as np

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.changes import MEASURES, StreetChange
from sumo_busberth.scenarios.changes.expected import NORMAL_QUANTILES
from sumo_busberth.scenarios.changes.names import Lines, noted, stops_named
from sumo_busberth.scenarios.driving import driving_time
from sumo_busberth.scenarios.plan import Link, Pair, Plan

FREE_FLOW = 10
"""The percentile of a link's running times, over the whole day, that counts as free flow."""
FASTEST = 17.0
"""Metres a second. Free flow is never quicker than driving at this speed."""


def free_flow(link: Link) -> float:
    """Seconds, for a link that has running times."""
    means = [mean for _, mean in link.running]
    sigma = math.sqrt(math.log1p((link.spread / max(fmean(means), 1)) ** 2))
    ratios = link.ratios or np.exp(sigma * NORMAL_QUANTILES - sigma**2 / 2)
    quick = float(np.percentile(np.outer(means, ratios), FREE_FLOW))
    return max(quick, driving_time([(link.length or 0, FASTEST)]))


def _relieved(link: Link, share: float) -> Link:
    """Every bus loses that share of its own delay, so the spread shrinks as the mean delay does."""
    free = free_flow(link)
    running = tuple((time, round(mean - share * max(0, mean - free), 1)) for time, mean in link.running)
    narrower = (1 - share) * fmean(m for _, m in link.running) / max(fmean(m for _, m in running), 1)
    ratios = tuple(round(1 + (ratio - 1) * narrower, 3) for ratio in link.ratios)
    return replace(link, running=running, spread=round(link.spread * (1 - share), 1), ratios=ratios)


def _stretch(plan: Plan, lines: Lines, between: tuple[str, ...]) -> Iterator[Pair]:
    ends = [stops_named(plan, lines, "street.between", [stop], removed=True) for stop in between]
    for stops in dict.fromkeys(trip.pattern for trip in plan.trips if trip.line in lines):
        if not ends:
            yield from pairwise(stops)
            continue
        stops += stops[1:] * (stops[0] == stops[-1])
        first = next((n for n, stop in enumerate(stops) if stop in ends[0]), len(stops))
        last = next((n for n, stop in enumerate(stops) if n > first and stop in ends[1]), first)
        yield from pairwise(stops[first : last + 1])


def with_street(plan: Plan, lines: Lines, change: StreetChange) -> Plan:
    """Every bus that drives the stretch's links gains, whatever its line."""
    pairs, links, what = (
        set(_stretch(plan, lines, change.between)),
        plan.links_by_pair,
        MEASURES[change.measure][1],
    )
    if not pairs:
        first, last = change.between
        raise InputError(
            f"street.between: no trip runs from the stop {first!r} to {last!r}; name them in the direction "
            "of travel, and give each direction its own [[street]]"
        )
    if not (timed := [pair for pair in sorted(pairs) if pair in links and links[pair].running]):
        raise InputError(
            f"street: the stretch has no running times, so it has no measured delay for {what} to save. Give "
            "travel times in the table of stops, or simulate priority at its signals with --signal"
        )
    delay = sum(
        fmean(max(0, m - free_flow(links[pair])) for _, m in links[pair].running[::3]) for pair in timed
    )
    links |= {pair: _relieved(links[pair], change.saved) for pair in timed}
    where = " to ".join(plan.stop_names.get(stop, stop) for stop in change.between)
    where = f"From {where}" if where else "Over all its links"
    return noted(
        replace(plan, links=tuple(links.values())),
        f"The effect of {what} is an assumption, not a prediction. {where}, a bus loses {delay:,.0f} s "
        f"against free flow, and {change.saved:.0%} of that is taken to go. Other traffic is not simulated "
        "for it.",
        f"Of the {len(pairs)} links with {what}, {len(pairs) - len(timed)} have no running times, and gain "
        "nothing." * (len(timed) < len(pairs)),
    )
