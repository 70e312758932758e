"""When a signal lets a bus cross: by its program, or by what it did before if it follows its traffic.

A signal's state has one of SUMO's letters for each of its links.
"""

import math
import statistics
from collections import deque
from collections.abc import Container, Hashable, Iterable, Iterator, Sequence
from itertools import pairwise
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


CHANGES_KEPT = 300
PRECEDENTS = 12
"""How many of the latest like moments a prediction rests on."""
OVERRUN = 0.25
"""A state that has outlasted all its precedents is expected to last for this share of its age more."""


class _Change(NamedTuple):
    time: float
    phase: Hashable
    state: str


class GreenHistory:
    """The latest changes of one program."""

    def __init__(self) -> None:
        self._changes: deque[_Change] = deque(maxlen=CHANGES_KEPT)

    def add(self, time: float, phase: Hashable, state: str) -> None:
        if not self._changes or self._changes[-1][1:] != (phase, state):
            self._changes.append(_Change(time, phase, state))

    def durations(self, phase: Hashable, except_starts: Container[float]) -> list[float]:
        """The latest durations of a phase, but for those that began at one of `except_starts`."""
        shown = (pair for pair in pairwise(self._changes) if pair[0].phase == phase)
        return [b.time - a.time for a, b in shown if a.time not in except_starts][-PRECEDENTS:]

    def forecast(self, link: int, now: float, soonest: float, latest: float) -> GreenForecast | None:
        """The present state ends between `soonest` and `latest`. None until a whole cycle has been seen."""
        changes = list(self._changes)
        present = changes[-1]
        flips, flips_before = [], [0]
        for a, b in pairwise(changes):
            if (a.state[link] in MAY_DRIVE) != (b.state[link] in MAY_DRIVE):
                flips.append(b.time)
            flips_before.append(len(flips))
        # Each precedent: how long the state lasted, and how long after its end the link changed twice.
        precedents = [
            (b.time - a.time, flips[count] - b.time, flips[count + 1] - b.time)
            for (a, b), count in zip(pairwise(changes), flips_before, strict=False)
            if a[1:] == present[1:] and count + 1 < len(flips)
        ][-PRECEDENTS:]
        if not precedents:
            return None
        long_enough = [row for row in precedents if present.time + row[0] >= soonest]
        overrun = 0.0 if long_enough else OVERRUN * (now - present.time)
        outcomes = [
            (end + first, end + second)
            for lasted, first, second in long_enough or precedents
            for end in [min(latest, max(soonest + overrun, present.time + lasted))]
        ]
        samples = list(zip(*outcomes, strict=True))
        coming = [statistics.median(times) for times in samples]
        errors = [_deviation(times) for times in samples]
        cycles = [b - a for a, b in zip(flips, flips[2:], strict=False)][-2 * PRECEDENTS :]
        for index, gaps in enumerate((cycles[-2::-2], cycles[::-2])):
            # Under coordination a change comes at a fixed point of the cycle, whatever went before it.
            if len(gaps) > 2 and _deviation(gaps) < errors[index] and flips[index - 2] + gaps[0] >= soonest:
                coming[index], errors[index] = flips[index - 2] + statistics.median(gaps), _deviation(gaps)
        coming[1] = max(coming[1], coming[0] + 1.0)
        cycle = max(statistics.median(cycles) if cycles else 0.0, coming[1] - coming[0] + 1.0)
        while coming[-1] < now + HORIZON:
            coming.append(coming[-2] + cycle)
        if present.state[link] in MAY_DRIVE:
            coming.insert(0, now)
        yellows = [b.time - a.time for a, b in pairwise(changes[-40:]) if a.state[link] in YELLOW]
        periods = list(zip(coming[::2], coming[1::2], strict=False))
        return GreenForecast(periods, max(errors) + overrun, max(yellows, default=0.0))


def _deviation(values: Sequence[float]) -> float:
    mean = sum(values) / len(values)
    return math.sqrt(sum((value - mean) ** 2 for value in values) / max(1, len(values) - 1))
