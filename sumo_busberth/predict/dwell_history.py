"""Predicts a dwell from past stop visits alone, as an operator with passenger counters could."""

import math
from collections import defaultdict, deque
from typing import NamedTuple

from sumo_busberth.predict.estimators import GroupMeans, Line, Ratio, RunningMean, Slopes

FIRST_GUESS = 20.0
"""Seconds of service, until any bus has served."""
MOST_UNLEARNED = 200
"""Visits are learned from only when a prediction is asked for, and then from so many of the latest."""

PRIOR_PERSONS = 20.0
"""The riders after which a line's own share of alightings counts as much as that of all lines."""
PRIOR_LOADS = 15
"""The visits after which half of what the load seems to add to a dwell is believed."""
COME_AT_RANDOM, PRIOR_BOARDINGS = 0.7, 10.0
"""The share of the passengers who are taken to come at random for one line, until about so many boardings
after unusual gaps have shown better."""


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


def _unusual(gaps: RunningMean, gap: float | None) -> float:
    """By what share the gap exceeds the mean gap. It counts towards a mean of only one or two gaps."""
    if gap is None:
        return 0.0
    usual = gaps.mean + (gap - gaps.mean) / (gaps.count + 1) ** 2
    return gap / usual - 1 if usual else 0.0


class History:
    """The past visits to a stop.

    Each line has its usual boardings. They grow with the gap since its last bus, or since the last bus of any
    line, as far as passengers come at random. Those who alight are a share of the load. The service is a
    straight line in the sum of both, and some lines take longer than that.
    """

    def __init__(self) -> None:
        self.visits = 0
        self._unlearned: deque[tuple[Circumstances, float, int, int]] = deque(maxlen=MOST_UNLEARNED)
        self._boarding, self._after_gaps = GroupMeans(), Slopes(COME_AT_RANDOM, 0.0, PRIOR_BOARDINGS)
        self._gaps = RunningMean()
        self._line_gaps: dict[str, RunningMean] = defaultdict(RunningMean)
        self._alighting = Ratio()
        self._line_alighting: dict[str, Ratio] = defaultdict(Ratio)
        self._seconds, self._extra_seconds = Line(), GroupMeans()
        self._by_load = Line()
        """The seconds that the rest leaves unexplained, by the load. A full bus has mostly had a long gap."""

    @property
    def mean_service(self) -> float:
        self._catch_up()
        return self._seconds.mean if self.visits else FIRST_GUESS

    def _usual_boarding(self, bus: Circumstances) -> tuple[float, float, float]:
        """Its line's boardings, and how unusual the gaps of its line and of all lines are."""
        usual = self._boarding.mean + self._boarding.excess(bus.line)
        return usual, _unusual(self._line_gaps[bus.line], bus.line_gap), _unusual(self._gaps, bus.gap)

    def expect(self, bus: Circumstances, capacity: float = math.inf) -> Expectation:
        if not self.visits:
            return Expectation(FIRST_GUESS, 0.0, 0.0)
        self._catch_up()
        expected, by_load = self._from_passengers(bus, capacity), self._by_load
        more = by_load.slope * (bus.load - by_load.mean_x) * by_load.count / (by_load.count + PRIOR_LOADS)
        return expected._replace(service=max(0.0, expected.service + more))

    def _from_passengers(self, bus: Circumstances, capacity: float = math.inf) -> Expectation:
        alighting = bus.load * self._line_alighting[bus.line].value(self._alighting.value(), PRIOR_PERSONS)
        usual, *gaps = self._usual_boarding(bus)
        boarding = min(usual * (1 + self._after_gaps.at(*gaps)), max(0.0, capacity - bus.load + alighting))
        service = self._seconds.at(boarding + alighting) + self._extra_seconds.excess(bus.line)
        return Expectation(service, boarding, alighting)

    def add(self, bus: Circumstances, seconds: float, boarded: int, alighted: int) -> None:
        self.visits += 1
        self._unlearned.append((bus, seconds, boarded, alighted))

    def _catch_up(self) -> None:
        while self._unlearned:
            self._learn(*self._unlearned.popleft())

    def _learn(self, bus: Circumstances, seconds: float, boarded: int, alighted: int) -> None:
        if self._seconds.count:
            self._by_load.add(bus.load, seconds - self._from_passengers(bus).service)
        usual, line_gap, gap = self._usual_boarding(bus)
        if root := math.sqrt(max(0.0, usual)):  # the variance of a count grows with its mean
            self._after_gaps.add(root * line_gap, root * gap, (boarded - usual) / root)
        if bus.gap is not None:  # The first bus of all finds those who came since an unknown time.
            self._boarding.add(bus.line, boarded)
        for gaps, seconds_since in ((self._line_gaps[bus.line], bus.line_gap), (self._gaps, bus.gap)):
            if seconds_since is not None:
                gaps.add(seconds_since)
        self._alighting.add(alighted, bus.load)
        self._line_alighting[bus.line].add(alighted, bus.load)
        self._seconds.add(boarded + alighted, seconds)
        self._extra_seconds.add(bus.line, seconds - self._seconds.at(boarded + alighted))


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
