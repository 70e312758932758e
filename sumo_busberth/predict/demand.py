"""Predicts how many passengers board and alight, from the counts of the buses that have called."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from sumo_busberth.predict.estimators import Ratio

MEMORY = 0.93
"""The weight that earlier visits keep at each new one, so that the rates follow the time of day."""
PRIOR_PERSONS = 5.0
"""A stop's own count matters as much as the mean of its line once so many persons have been counted."""
PRIOR_EVIDENCE = 20.0
"""We assume that all wait for their own line. That weighs as much as counts that vary by so many persons²."""
PAUSE, SHORTEST_PAUSE = 4.0, 3600.0
"""A gap of so many usual headways, and so many seconds, is a pause in the service, and is not counted."""


@dataclass(slots=True)
class LineVisits:
    """The recent visits of one line to one stop. Older ones are weighted down by `MEMORY`."""

    left: float
    """When its last bus left."""
    served_until: float
    """The passengers who came before this time have been taken. It lags behind while buses leave full."""
    visits: float = 0.0
    seconds: float = 0.0
    boarded: float = 0.0
    alighted: float = 0.0
    brought: float = 0.0
    """The passengers who were aboard as the buses came in."""
    left_full: float = 0.0
    last_gap: tuple[float, int] | None = None
    """The gap before its last bus and the boardings of that bus, if those were all who came in the gap."""


class Usual(NamedTuple):
    """What to expect of one line at one stop."""

    rate: float
    """Passengers who come per second."""
    headway: float | None
    alighting: float
    """The share of those aboard who get off."""
    mostly_full: bool
    """Whether most of its buses leave full."""


class _Shares:
    """A regression of boardings on two gaps: to the line's last bus, and to the last bus of any line."""

    def __init__(self) -> None:
        self._oo = self._aa = self._oy = PRIOR_EVIDENCE
        self._oa = self._ay = 0.0
        self.own_line, self.any_line = 1.0, 0.0

    def add(self, by_own_gap: float, by_any_gap: float, surplus: float) -> None:
        """The boardings above the usual ones: as each gap would have them, and as they were counted."""
        self._oo += by_own_gap**2
        self._oa += by_own_gap * by_any_gap
        self._aa += by_any_gap**2
        self._oy += by_own_gap * surplus
        self._ay += by_any_gap * surplus
        determinant = self._oo * self._aa - self._oa**2
        for_line = max(0.0, (self._oy * self._aa - self._ay * self._oa) / determinant)
        other = max(0.0, (self._ay * self._oo - self._oy * self._oa) / determinant)
        self.own_line, self.any_line = (share / max(1.0, for_line + other) for share in (for_line, other))


class Demand:
    """Passengers who come at random show as boardings that grow with the gap before a bus.

    For those who wait for one line, that is the gap in this line. For those who take the first bus, it is
    the gap to any bus. The rest come for a certain bus, and gain nothing from even headways.
    """

    def __init__(self) -> None:
        self.at: dict[str, dict[str, LineVisits]] = defaultdict(dict)
        """By stop and line."""
        self._rates: dict[str, Ratio] = defaultdict(Ratio)
        self._headways: dict[str, Ratio] = defaultdict(Ratio)
        self._alighting: dict[str, Ratio] = defaultdict(Ratio)
        """These three are by line, over all its stops."""
        self._alone, self._shared = _Shares(), _Shares()

    def shares(self, stop: str) -> tuple[float, float]:
        """Of those who board here: the shares who come at random for their own line, and for any line."""
        shares = self._shared if len(self.at[stop]) > 1 else self._alone
        return shares.own_line, shares.any_line

    def headway(self, line: str) -> float | None:
        return self._headways[line].value() or None

    def usual(self, line: str, stop: str) -> Usual:
        rate, alighting = self._rates[line].value(), self._alighting[line].value()
        seen = self.at[stop].get(line)
        if seen is None or not seen.visits:
            return Usual(rate, self.headway(line), alighting, bool(seen and seen.left_full))
        return Usual(
            rate and (PRIOR_PERSONS + seen.boarded) / (PRIOR_PERSONS / rate + seen.seconds),
            (seen.seconds + self._headways[line].value()) / (seen.visits + 1),
            (PRIOR_PERSONS * alighting + seen.alighted) / (PRIOR_PERSONS + seen.brought),
            seen.left_full > seen.visits / 2,
        )

    def add(
        self,
        line: str,
        stop: str,
        left: float,
        boarded: int,
        alighted: int,
        load: int,
        full: bool,
        alone: bool = True,
    ) -> LineVisits:
        """A bus has left with `load` passengers aboard. Unless it was `alone`, another bus of its line stood
        at the stop with it, so that its boardings say nothing of the gap before it."""
        here, usual = self.at[stop], self.usual(line, stop)
        seen = here.get(line)
        if seen is None or left - seen.left > max(SHORTEST_PAUSE, PAUSE * (usual.headway or math.inf)):
            here[line] = LineVisits(left, left, left_full=full)
            return here[line]
        gap, brought = max(0.0, left - seen.left), load - boarded + alighted
        before, seen.last_gap = seen.last_gap, None
        headway, took_all = usual.headway, alone and not full and seen.served_until == seen.left
        if seen.visits > 2 and headway and took_all and 0 < gap <= PAUSE * headway:
            seen.last_gap = gap, boarded
            if len(here) > 1:
                self._learn_shares(here, usual.rate * headway, gap / headway, left, boarded)
            elif before:
                self._learn_from_pair(before, seen.last_gap)
        self._rates[line].add(boarded, gap)
        self._headways[line].add(gap)
        self._alighting[line].add(alighted, brought)
        seen.left = max(left, seen.left)
        taken_until = seen.served_until + boarded / usual.rate if usual.rate else left
        seen.served_until = min(taken_until, left - (usual.headway or gap) / 4) if full else seen.left
        seen.visits, seen.seconds = MEMORY * seen.visits + 1, MEMORY * seen.seconds + gap
        seen.boarded, seen.left_full = MEMORY * seen.boarded + boarded, MEMORY * seen.left_full + full
        seen.alighted, seen.brought = MEMORY * seen.alighted + alighted, MEMORY * seen.brought + brought
        return seen

    def _learn_from_pair(self, first: tuple[float, int], second: tuple[float, int]) -> None:
        """Those who come at random divide between two buses in a row as their gaps do, whatever their rate.

        Against the usual boardings, a peak with shorter gaps and more passengers would hide them.
        """
        persons, share_of_time = first[1] + second[1], second[0] / (first[0] + second[0])
        self._alone.add(persons * (share_of_time - 0.5), 0.0, second[1] - persons / 2)

    def _learn_shares(
        self, here: dict[str, LineVisits], usual: float, own_gap: float, left: float, boarded: int
    ) -> None:
        """`usual` is the mean of the boardings, and `own_gap` the line's gap over its mean."""
        buses_per_second = sum(seen.visits / seen.seconds for seen in here.values() if seen.seconds)
        any_gap = max(0.0, left - max(seen.left for seen in here.values())) * buses_per_second
        self._shared.add(usual * (own_gap - 1), usual * (any_gap - 1), boarded - usual)
