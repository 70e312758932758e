"""Spaces a fleet's trips more or less closely, and chains them into buses with the longest rests they allow.

Unlike `service.chaining`, this knows the size of the fleet, may move a direction's departures against the
other's, and is quick enough to be called some hundred times for that.
"""

from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

import numpy as np

from sumo_busberth.results.averages import grouped
from sumo_busberth.results.fleet import LONGEST_BREAK, at_once
from sumo_busberth.scenarios.changes.timetable import Timed
from sumo_busberth.scenarios.plan import Pair

SHARED = 1 / 3
"""The share of the shorter one's links that two patterns of a line have in common in one direction."""
SHIFTS = 16
"""The places within a headway at which a direction's departures are tried."""
WORTH_MOVING = 10.0
"""The seconds of rest that moving a direction's departures must gain."""
EARLIEST = 120.0
"""No trip is moved to before this second of the day, so that its bus can pull in."""


class Run(NamedTuple):
    """A trip as it is being planned. Times are whole seconds."""

    start: float
    end: float
    model: Timed
    """The trip whose stops and running times it has."""
    rest: float
    least: float
    """The recovery that its bus should have afterwards, and the least that will do."""

    def moved(self, seconds: float) -> "Run":
        seconds = round(max(seconds, min(0, EARLIEST - self.start)))
        return Run(self.start + seconds, self.end + seconds, self.model, self.rest, self.least)


class Direction(NamedTuple):
    """The trips of a line that share a road, with their short turns, branches and depot runs."""

    runs: list[Run]
    passing: list[float]
    """When each would have had to start on the commonest pattern, to be on the shared road at its time."""

    @property
    def headway(self) -> float:
        return median(np.diff(self.passing).tolist() or [0.0])


def directions(runs: Sequence[Run]) -> list[Direction]:
    patterns = grouped(runs, lambda run: (run.model.trip.line, run.model.trip.pattern))
    found: dict[tuple[str, tuple[str, ...]], list[tuple[float, Run]]] = {}
    for (line, stops), alike in sorted(patterns.items(), key=lambda item: (-len(item[1]), -len(item[0][1]))):
        main, lead = (line, stops), 0.0
        for other in (other for other in found if other[0] == line):
            links = {pair: n for n, pair in enumerate(pairwise(other[1]))}
            shared = [(n, links[pair]) for n, pair in enumerate(pairwise(stops)) if pair in links]
            if len(shared) >= SHARED * (min(len(stops), len(other[1])) - 1):
                here, there = shared[len(shared) // 2]
                lead = median(run.model.offsets[there] for run in patterns[other])
                main, lead = other, lead - median(run.model.offsets[here] for run in alike)
                break
        found.setdefault(main, []).extend((run.start - lead, run) for run in alike)
    ordered = (sorted(members, key=lambda member: member[0]) for members in found.values())
    return [Direction([run for _, run in members], [time for time, _ in members]) for members in ordered]


def _spaced(direction: Direction, factor: float) -> Iterator[Run]:
    """Headways shrink by `factor` all through the day, and each pattern keeps its share of the trips."""
    runs, times = direction
    if len(runs) < 2:
        yield from runs
        return
    number, places = max(2, round(len(runs) * factor)), np.arange(len(runs))
    wanted = (len(runs) - 1) / 2 + (np.arange(number) - (number - 1) / 2) / factor
    beyond = [2 * times[0] - times[1], *times, 2 * times[-1] - times[-2]]
    patterns = list(grouped(places.tolist(), lambda n: runs[n].model.trip.pattern).values())
    near = np.exp(-(((wanted[:, None] - places) / 2) ** 2) / 2)
    shares = np.array([near[:, members].sum(axis=1) for members in patterns]).T / near.sum(axis=1)[:, None]
    owed, last = np.zeros(len(patterns)), -1
    for time, share in zip(
        np.interp(wanted, np.arange(-1, len(runs) + 1), beyond).tolist(), shares, strict=True
    ):
        owed += share
        last = int((owed - 0.2 * (np.arange(len(patterns)) == last)).argmax())  # Branches take turns.
        owed[last] -= 1
        nearest = min((abs(times[n] - time), n) for n in patterns[last])[1]
        yield runs[nearest].moved(time - times[nearest])


def spaced(direction: Direction, factor: float) -> list[Run]:
    """With `factor` times as many trips. A pause in the service, as between two peaks, stays one."""
    if factor == 1:
        return direction.runs
    pause = max(LONGEST_BREAK, 3 * direction.headway)
    cuts = [n for n, (a, b) in enumerate(pairwise(direction.passing), 1) if b - a > pause]
    parts = (Direction(direction.runs[a:b], direction.passing[a:b]) for a, b in pairwise([0, *cuts, None]))
    return [run for part in parts for run in _spaced(part, factor)]


class Chainer:
    """`turns` has the seconds of the dead run for each way from the end of a trip to the start of another.

    With `longest`, rests are made as long as can be. Otherwise no trip moves while they are long enough.
    """

    def __init__(self, turns: Mapping[Pair, float], runs: Sequence[Run], longest: bool) -> None:
        self._longest = longest
        self._into = grouped(sorted(turns.items(), key=lambda turn: turn[1]), lambda turn: turn[0][1])
        self._ends = {end for end, _ in turns}
        self.tightest = min(run.least - run.rest for run in runs)
        """The spare seconds at which every rest is the least that will do."""

    def _follow(self, runs: Sequence[Run], spare: float) -> tuple[int, list[tuple[int, int]]]:
        """The buses at the peak, and each trip with the next one of its bus. `runs` are in order of time.

        The bus that was ready last goes first, so that one which is not needed stays behind and goes home.
        It counts for as long again as its last trip took, or it would turn up at the other terminus at once.
        That does not hold for one that a bus from the depot relieves.
        """
        waiting: dict[str, list[tuple[float, int]]] = defaultdict(list)
        free: list[float] = []
        pairs, short = [], min(0.0, spare - self.tightest)
        for index, (start, end, model, rest, least) in enumerate(runs):
            for (stop, _), way in self._into.get(model.trip.origin, ()):
                place = bisect_right(waiting[stop], (start - way, index)) - 1
                if place >= 0 and start - way - waiting[stop][place][0] < LONGEST_BREAK:
                    pairs.append((before := waiting[stop].pop(place)[1], index))
                    free[before] = start
                    break
            turns = (stop := model.trip.destination) in self._ends
            ready = max(start + 1, end + max(least, rest + spare) + short)
            insort(waiting[stop], (ready, index))
            free.append(max(ready, 2 * end - start) if turns else end)
        ending = set(range(len(runs))).difference(before for before, _ in pairs)
        for relief in (run for run in runs if self._ends and run.model.trip.origin not in self._into):
            near = [
                (abs(runs[n].end - relief.end), n) for n in ending if free[n] > max(runs[n].end, relief.start)
            ]
            if near and (nearest := min(near))[0] < LONGEST_BREAK / 2:
                free[nearest[1]] = runs[nearest[1]].end
        return at_once([(run.start, until) for run, until in zip(runs, free, strict=True)]), pairs

    def _most_spare(self, runs: list[Run], buses: int, low: float) -> float:
        """The most seconds by which all rests can be longer than they should be, if that is above `low`."""
        runs, high = sorted(runs, key=lambda run: run.start), LONGEST_BREAK
        if self._follow(runs, low)[0] > buses:
            return -np.inf
        for step in (self.tightest, 0):
            if low < step and self._follow(runs, step)[0] <= buses:
                low = step
        while high - low > 2:
            middle = (low + high) // 2
            low, high = (middle, high) if self._follow(runs, middle)[0] <= buses else (low, middle)
        return low

    def fitted(self, movable: Sequence[list[Run]], fixed: list[Run], buses: int) -> tuple[float, list[Run]]:
        """The spare seconds in each rest, and the trips, with each direction moved to lengthen the rests.

        The seconds are below `tightest` if so few buses cannot run the trips.
        """
        placed, lowest = list(movable), self.tightest - LONGEST_BREAK

        def runs() -> list[Run]:
            return fixed + [run for direction in placed for run in direction]

        best = self._most_spare(runs(), buses, lowest)
        for index in range(0 if fixed else 1, len(placed)) if self._ends else ():
            if best >= 0 and not self._longest:
                break
            headway = median(np.diff(sorted(run.start for run in movable[index])).tolist() or [0.0])
            chosen = placed[index]
            for step in sorted(range(1 - SHIFTS // 2, SHIFTS // 2 + 1), key=abs)[1:]:
                placed[index] = [run.moved(step * headway / SHIFTS) for run in movable[index]]
                enough = (
                    best + WORTH_MOVING if best >= self.tightest else min(best + WORTH_MOVING, self.tightest)
                )
                if (spare := self._most_spare(runs(), buses, max(lowest, enough))) > best:
                    best, chosen = spare, placed[index]
            placed[index] = chosen
        return best, runs()

    def chains(self, runs: Sequence[Run], spare: float) -> list[list[Run]]:
        """The trips of each bus. The first bus in is the first out, which evens the rests."""
        following: dict[int, int] = {}
        runs = sorted(runs, key=lambda run: run.start)
        if spare > 0 and not self._longest and self._follow(runs, 0)[0] == self._follow(runs, spare)[0]:
            spare = 0  # What the peak has to spare is no reason to keep more buses out at other hours.
        pairs = self._follow(runs, spare)[1]
        trips = [run.model.trip for run in runs]
        for turn in grouped(pairs, lambda pair: (trips[pair[0]].destination, trips[pair[1]].origin)).values():
            ready = sorted((runs[n].end + max(runs[n].least, runs[n].rest + spare), n) for n, _ in turn)
            following |= {before: after for (_, before), (_, after) in zip(ready, turn, strict=True)}
        buses = []
        for index in sorted(set(range(len(runs))) - set(following.values())):
            buses.append([runs[index]])
            while index in following:
                buses[-1].append(runs[index := following[index]])
        return buses

    def peak(self, spare: float, runs: Sequence[Run]) -> int:
        """The most buses that are between their first trip and their last."""
        return at_once([(day[0].start, day[-1].end) for day in self.chains(runs, spare)])
