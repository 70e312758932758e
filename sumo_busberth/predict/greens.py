"""When a signal lets a bus cross. A signal's state has one of SUMO's letters for each of its links."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

GREEN, YELLOW = "Gg", "yY"
MAY_DRIVE = GREEN + YELLOW + "soO"
"""The last three letters stand for a turn on red and for a signal that is off."""
HORIZON = 400.0
"""Seconds for which greens are predicted."""

Period = tuple[float, float]
Showing = tuple[str, float]
"""A state, and the time at which it ends."""


class GreenForecast(NamedTuple):
    """The coming greens of one link of a signal."""

    greens: Sequence[Period]
    """Each includes its yellow."""
    error: float
    """The standard deviation of the link's next two changes, in seconds. Infinite if they are unknown."""
    yellow: float
    """The seconds of yellow at the end of each green."""


def periods_of(showings: Iterable[Showing], link: int, now: float) -> list[Period]:
    """The periods in which the link may be driven. One that outlasts twice the horizon has no end."""
    periods: list[Period] = []
    start, opened = now, None
    for state, end in showings:
        if state[link] not in MAY_DRIVE:
            if opened is not None:
                periods.append((opened, start))
            opened = None
            if start > now + HORIZON:
                break
        elif opened is None:
            opened = start
        if start > now + 2 * HORIZON:
            break
        start = end
    return periods if opened is None else [*periods, (opened, math.inf)]


def braking_lead(speed: float, decel: float) -> float:
    """The seconds before the stop line, at this speed, from which a bus can no longer halt at it."""
    return speed / (2 * decel)


def last_crossing(end: float, yellow: float, lead: float) -> float:
    """The latest time at which a bus crosses in a green whose yellow ends at `end`.

    A driver halts at a yellow if the brakes allow it, so only the first `lead` seconds of it are used.
    """
    return end - max(0.0, yellow - lead)


def next_green(greens: Iterable[Period], yellow: float, arrival: float, lead: float) -> Period:
    """The green in which a bus crosses that would reach the stop line at `arrival`.

    `lead` is its `braking_lead`. Beyond the last green that is known, the bus is assumed not to wait.
    """
    usable: Iterator[Period] = (green for green in greens if last_crossing(green[1], yellow, lead) > arrival)
    return next(usable, (arrival, arrival))
