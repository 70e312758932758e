"""The one model that turns the counts at a line's stops into journeys from one stop to another.

At each stop, everybody aboard is equally likely to get off. Where the counts add up, that gives the same
journeys as iterative proportional fitting does. All counts are in the order of travel, in any one unit.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import TypeVar

Destination = TypeVar("Destination")


def loads(
    boarding: Sequence[float], alighting: Sequence[float], aboard_at_first: bool = False
) -> list[float]:
    """The riders before each stop and after the last.

    With `aboard_at_first`, as few are aboard before the first stop as it takes to supply those who get off.
    """
    pairs = list(zip(boarding, alighting, strict=True))
    gained = accumulate((on - off for on, off in pairs), initial=0.0)
    aboard = max((off - before for (_, off), before in zip(pairs, gained, strict=False)), default=0.0)
    start = aboard if aboard_at_first else 0.0
    return list(accumulate(pairs, lambda load, pair: max(0.0, load - pair[1]) + pair[0], initial=start))


def leaving_shares(alighting: Sequence[float], aboard: Sequence[float]) -> list[float]:
    """At each stop, the share of those aboard who get off. `aboard` are the `loads`."""
    return [min(1, off / load) if load else 0 for off, load in zip(alighting, aboard, strict=False)]


def destinations(onward: Sequence[tuple[Destination, float]]) -> Iterator[tuple[Destination, float]]:
    """Of those who board at one stop, the share that rides to each destination.

    `onward` has each stop that they can reach, with its leaving share. The last one takes all who are left.
    """
    aboard = 1.0
    for index, (stop, leaving) in enumerate(onward, 1):
        share = aboard if index == len(onward) else aboard * leaving
        aboard -= share
        if share > 1e-9:
            yield stop, share
