"""Predicts a dwell from past stop visits alone, as an operator with passenger counters could."""

import math
from collections import defaultdict, deque
from dataclasses import dataclass
from typing import NamedTuple

from sumo_busberth.predict.estimators import Line, Plane, Ratio, RunningMean

FIRST_GUESS = 20.0
"""Seconds of service, until any bus has served."""
MOST_UNLEARNED = 200
"""Visits are learned from only when a prediction is asked for, and then from so many of the latest."""

PRIOR_PERSONS, PRIOR_VISITS = 20.0, 1.0
"""How much evidence a line needs of its own to count as much as the mean of all lines."""


class Circumstances(NamedTuple):
    """What an operator knows of a bus that comes to a stop."""

    line: str
    load: int
    line_gap: float | None
    """Seconds since the last bus of its line left, if one has."""
    gap: float | None
    """The same for any line."""


class Expectation(NamedTuple):
    """Seconds of service, and the persons that they are for."""

    service: float
    boarding: float
    alighting: float


@dataclass(slots=True)
class _LineHabits:
    """How one line differs from the stop's mean."""

    boarding: Ratio
    alighting: Ratio
    seconds: Line


class History:
    """The past visits to a stop.

    Those who board came since the line's last bus, or since the last bus of any line if they take the first.
    Those who alight are a share of the load. The service is a straight line in the sum of both.
    """

    def __init__(self) -> None:
        self.visits = 0
        self._unlearned: deque[tuple[Circumstances, float, int, int]] = deque(maxlen=MOST_UNLEARNED)
        self._boarding, self._unknown_gap, self._alighting = Plane(), Ratio(), Ratio()
        self._seconds = Line()
        self._lines: dict[str, _LineHabits] = defaultdict(lambda: _LineHabits(Ratio(), Ratio(), Line()))

    @property
    def mean_service(self) -> float:
        self._catch_up()
        return self._seconds.mean if self.visits else FIRST_GUESS

    def _usual_boarding(self, bus: Circumstances) -> float:
        if bus.line_gap is None or bus.gap is None or not self._boarding.count:
            return self._unknown_gap.value()
        return self._boarding.at(bus.line_gap, bus.gap)

    def expect(self, bus: Circumstances, capacity: float = math.inf) -> Expectation:
        if not self.visits:
            return Expectation(FIRST_GUESS, 0.0, 0.0)
        self._catch_up()
        habits = self._lines[bus.line]
        alighting = bus.load * habits.alighting.value(self._alighting.value(), PRIOR_PERSONS)
        boarding = self._usual_boarding(bus) * habits.boarding.value(1.0, PRIOR_PERSONS)
        boarding = min(boarding, max(0.0, capacity - bus.load + alighting))
        extra, visits = habits.seconds.mean - self._seconds.at(habits.seconds.mean_x), habits.seconds.count
        service = self._seconds.at(boarding + alighting) + extra * visits / (visits + PRIOR_VISITS)
        return Expectation(max(0.0, service), boarding, alighting)

    def add(self, bus: Circumstances, seconds: float, boarded: int, alighted: int) -> None:
        self.visits += 1
        self._unlearned.append((bus, seconds, boarded, alighted))

    def _catch_up(self) -> None:
        while self._unlearned:
            self._learn(*self._unlearned.popleft())

    def _learn(self, bus: Circumstances, seconds: float, boarded: int, alighted: int) -> None:
        habits = self._lines[bus.line]
        self._unknown_gap.add(boarded)
        if bus.line_gap is not None and bus.gap is not None:
            self._boarding.add(bus.line_gap, bus.gap, boarded)
            habits.boarding.add(boarded, self._usual_boarding(bus))
        self._alighting.add(alighted, bus.load)
        habits.alighting.add(alighted, bus.load)
        self._seconds.add(boarded + alighted, seconds)
        habits.seconds.add(boarded + alighted, seconds)


class LineDwells:
    """The same straight line for forecasts along a whole route: one slope, and each stop's own fixed part.

    A stop on a line has too few visits to give a slope of its own.
    """

    def __init__(self) -> None:
        self._seconds = Line()
        self._extra: dict[str, RunningMean] = defaultdict(RunningMean)
        self.per_person = 0.0
        """The seconds for each passenger who gets on or off."""

    def fixed(self, stop: str) -> float:
        """The seconds that a bus loses at the stop if nobody gets on or off."""
        return self._seconds.at(0.0) + self._extra[stop].mean if self._seconds.count else FIRST_GUESS

    def add(self, stop: str, persons: int, service: float, other_loss: float) -> None:
        """`other_loss` is what the bus lost beyond its service, such as a wait for the next signal."""
        self._seconds.add(persons, service)
        self._extra[stop].add(service - self._seconds.at(persons) + other_loss)
        self.per_person = self._seconds.slope
