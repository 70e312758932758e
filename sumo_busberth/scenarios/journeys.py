"""Turns the counts at a line's stops into journeys from one stop to another."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

from sumo_busberth.scenarios.plan import OUTSIDE
from sumo_busberth.scenarios.sources.tables.reading import Counts

Journey = tuple[str, str]


@dataclass(frozen=True)
class Demand:
    """The passengers of one line in one direction. All numbers are persons an hour."""

    journeys: dict[Journey, float]
    busiest: float
    """The load on the busiest link."""
    invented: float
    """Riders whom nobody counted, but who must be aboard on entering for the alightings to be possible."""
    unmatched: float
    """By how much the alightings at all stops, added up, differ from the counted ones."""
    dropped: float
    """Boardings from which no bus goes anywhere."""


def loads(counts: Counts, aboard_at_first: bool = True) -> list[float]:
    """Riders an hour before each stop and after the last.

    With `aboard_at_first`, as few are aboard before the first stop as it takes to supply those who get off.
    """
    pairs = list(zip(counts.boarding, counts.alighting, strict=True))
    gained = accumulate((on - off for on, off in pairs), initial=0.0)
    aboard = max((off - before for (_, off), before in zip(pairs, gained, strict=False)), default=0.0)
    start = aboard if aboard_at_first else 0.0
    return list(accumulate(pairs, lambda load, pair: max(0.0, load - pair[1]) + pair[0], initial=start))


def _shares(onward: Sequence[tuple[str, float]]) -> Iterator[tuple[str, float]]:
    """Where riders get off, given the share of those aboard who do at each stop. The last takes the rest."""
    aboard = 1.0
    for index, (stop, leaving) in enumerate(onward, 1):
        share = aboard if index == len(onward) else aboard * leaving
        aboard -= share
        if share > 1e-9:
            yield stop, share


def share_out(
    counts: Counts,
    stops: Sequence[str],
    passes_through: bool,
    loop: bool,
    served: Container[Journey],
) -> Demand:
    """At each stop, everybody aboard is equally likely to get off.

    On a line that `passes_through`, riders come from upstream and may stay aboard. On a `loop` they may ride
    through the terminus. `served` has the pairs of stops between which a bus goes.
    """
    aboard = loads(counts, passes_through or loop)
    shares = (min(1, off / load) if load else 0 for off, load in zip(counts.alighting, aboard, strict=False))
    leaving = list(zip(stops, shares, strict=False))
    beyond = [(OUTSIDE, 1.0)] * passes_through
    origins = [(OUTSIDE, aboard[0], leaving + beyond)] * passes_through
    for index, (stop, per_hour) in enumerate(zip(stops, counts.boarding, strict=False)):
        next_lap = leaving[:index] if loop else []
        while len(next_lap) > 1 and not next_lap[-1][1]:
            next_lap.pop()
        origins.append((stop, per_hour, leaving[index + 1 :] + next_lap + beyond))
    journeys = {
        (origin, destination): per_hour * share
        for origin, per_hour, onward in origins
        for destination, share in _shares(
            [pair for pair in onward if OUTSIDE in (origin, pair[0]) or (origin, pair[0]) in served]
        )
        if per_hour
    }
    missing = dict(zip(stops, counts.alighting, strict=False))
    for (_, destination), per_hour in journeys.items():
        if destination != OUTSIDE:
            missing[destination] -= per_hour
    dropped = sum(per_hour for _, per_hour, _ in origins) - sum(journeys.values())
    return Demand(journeys, max(aboard), aboard[0] * passes_through, sum(map(abs, missing.values())), dropped)
