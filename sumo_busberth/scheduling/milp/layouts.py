"""Equations 1-16 for any layout, with a binary for each bus that may have to wait for another.

A layout changes equations 6-9, 11 and 12, and no others. Let bus m arrive before bus n, with x(m, p) = 1 if m
takes berth p, w(m, n) = 1 if n waits until m has gone, and d(m, n) = 1 if m departs first. A bus that is
already in the stop counts as a bus m whose times are fixed.

    (6, 7)    w(m, n) = 1   =>   t_in(n) >= t_out(m)
    (8, 9)    w(m, n) >= x(n, p) + sum of x(m, q) over q in B(p) - 1        for each berth p
    (11, 12)  d(m, n) = 1   =>   t_out(n) >= t_out(m) + T_safe
              d(m, n) = 0   =>   t_out(m) >= t_out(n) + T_safe

B(p) holds the berths from which a bus bars the way to p: p and all behind it at a `linear` or `exit` stop,
and otherwise p alone. d is always 1 at a `linear` stop, and an `independent` one drops equations 11 and 12.
Each layout thus allows every schedule of the one before it, and with the same constants never costs more.

Where any bus can reach any free berth, x would only repeat each schedule for every numbering of the berths.
Equations 2, 8 and 9 then become one: a bus waits for all but P - 1 of those that arrive before it.
"""

import math
from itertools import combinations, pairwise
from typing import Any

from mip import BINARY, xsum

from sumo_busberth.scheduling.instance import stay_per_weight
from sumo_busberth.scheduling.milp.formulation import Formulation
from sumo_busberth.scheduling.timing import ROUNDING, Decisions


class LayoutFormulation(Formulation):
    """Berths are chosen freely, and so is the order of departure where buses overtake on leaving."""

    def _add_berths(self) -> None:
        instance, add = self._instance, self._model.add_var
        self._alike = instance.stop.overtakes_in and not instance.restricted
        self._takes = [{p: add(var_type=BINARY) for p in own if not self._alike} for own in instance.allowed]
        self._berth = [xsum(p * taken for p, taken in takes.items()) for takes in self._takes]

    def _add_rules(self) -> None:
        instance = self._instance
        self._ordered_exit = instance.stop.layout != "linear" and instance.stop.departure_headway > 0
        self._waits = {(m, n): self._add_pair(m, n) for m, n in self._before}
        for n in self._buses:
            self._add_bus(n)
        if self._ordered_exit:
            for m, n in combinations(self._buses, 2):
                self._part_departures(m, n)
        for group in self._rivals():
            self._share_berths(group)
        # Of any P + 1 buses, one waits for another. Implied, but it tightens the relaxation.
        if not self._alike and instance.stop.berths <= 3 and len(self._buses) <= 10:
            for group in combinations(self._buses, instance.stop.berths + 1):
                self._require(xsum(self._waits.get((m, n), 0) for m in group for n in group) - 1)

    def _add_bus(self, n: int) -> None:
        instance, ranges, takes = self._instance, self._ranges, self._takes[n]
        t_in, t_out, gap = self._t_in[n], self._t_out[n], instance.stop.departure_headway
        if self._alike:
            self._find_room(n)
        else:
            self._model.add_constr(xsum(takes.values()) == 1)  # eq. 2
            self._require(t_in - xsum(instance.free[p - 1] * taken for p, taken in takes.items()))  # eq. 7, 9
        self._require(t_out - t_in - instance.jobs[n].stay)  # eq. 10
        for departure in instance.departures:  # eq. 12
            if ranges.first_out[n] + ROUNDING < departure + gap and departure - gap < ranges.last_out[n]:
                follows = self._model.add_var(var_type=BINARY)
                self._require(t_out - ranges.first_out[n] - (departure + gap - ranges.first_out[n]) * follows)
                self._require(departure - gap - t_out + (ranges.last_out[n] - departure + gap) * follows)

    def _find_room(self, n: int) -> None:
        """Eq. 7-9 where the berths are alike: bus n finds at most P - 1 others in the stop."""
        instance, first = self._instance, self._ranges.first_in[n]
        times = [first, *sorted(time for time in instance.free if time > first)]
        gone = [self._model.add_var(var_type=BINARY) for _ in times[1:]]
        for sooner, later in pairwise(gone):
            self._require(sooner - later)
        waited = xsum((end - start) * has for (start, end), has in zip(pairwise(times), gone, strict=True))
        self._require(self._t_in[n] - first - waited)
        present = xsum(self._before[pair] - waits for pair, waits in self._waits.items() if pair[1] == n)
        self._require(instance.stop.berths - 1 - present - len(gone) + xsum(gone))

    def _add_pair(self, m: int, n: int) -> Any:
        """The rules for n arriving after m. Returns whether n waits until m has gone."""
        stop, ranges, before = self._instance.stop, self._ranges, self._before[m, n]
        t_in, t_out = self._t_in, self._t_out
        if (big_m := self._cleared(m) - ranges.first_in[n]) <= 0:
            waits = before
        elif ranges.first_out[m] > ranges.last_in[n] + ROUNDING:
            waits = 0
        else:
            waits = self._model.add_var(var_type=BINARY)
            self._require(before - waits)
            self._require(t_in[n] - t_out[m] - stop.lag * (self._berth[m] - 1) + big_m * (1 - waits))  # eq. 6
        big_m = max(0.0, ranges.last_in[m] - ranges.first_in[n] + stop.headway)
        longer = max(0.0, self._instance.jobs[m].stay - stop.headway) * waits
        self._require(t_in[n] - t_in[m] - stop.headway - longer + big_m * (1 - before))  # eq. 3
        for p, taken in self._takes[n].items():  # eq. 8
            in_way = [x for q, x in self._takes[m].items() if q == p or (q > p and not stop.overtakes_in)]
            if in_way:
                self._require(waits + 2 - before - taken - xsum(in_way))
        if stop.layout == "linear":
            self._departs_after(m, n, before)
        return waits

    def _part_departures(self, m: int, n: int) -> None:
        ranges, gap = self._ranges, self._instance.stop.departure_headway
        for first, second in (m, n), (n, m):
            if ranges.first_out[second] + gap > ranges.last_out[first] + ROUNDING:
                self._departs_after(first, second, 1)
                return
        leads = self._model.add_var(var_type=BINARY)
        for first, second, condition in (m, n, leads), (n, m, 1 - leads):
            self._departs_after(first, second, condition)
            self._require(condition - self._waits.get((first, second), 0))

    def _departs_after(self, m: int, n: int, condition: Any) -> None:
        gap = self._instance.stop.departure_headway
        if (big_m := self._ranges.last_out[m] - self._ranges.first_out[n] + gap) > 0:
            self._require(self._t_out[n] - self._t_out[m] - gap + big_m * (1 - condition))  # eq. 11

    def _rivals(self) -> list[tuple[int, ...]]:
        """The groups that would take the berths first: of the buses from some time on, the most urgent."""
        first_in, jobs = self._ranges.first_in, self._instance.jobs
        urgent = sorted(self._buses, key=lambda n: stay_per_weight(jobs[n]))
        queues = [tuple(n for n in urgent if first_in[n] >= time) for time in first_in]
        return sorted({queue[:size] for queue in queues for size in range(2, len(queue) + 1)})

    def _share_berths(self, group: tuple[int, ...]) -> None:
        """Bounds the mean moment at which the berths are busy with this group.

        It is soonest if they work without a break and finish together. The other rules imply this, but
        without it the relaxation lets all buses use the stop at once.
        """
        instance, first_in = self._instance, self._ranges.first_in
        stays = {n: instance.jobs[n].stay for n in group}
        if (total := sum(stays.values())) < ROUNDING:
            return
        starts, start = [], -math.inf
        for free, arrival in zip(sorted(instance.free), sorted(first_in[n] for n in group), strict=False):
            starts.append(start := max(free, arrival, start + instance.stop.headway))
        while (end := (total + sum(starts)) / len(starts)) < starts[-1]:
            starts.pop()
        least = sum((end - start) * (end + start) for start in starts) - sum(s * s for s in stays.values())
        if least / 2 > sum(stay * first_in[n] for n, stay in stays.items()):
            self._require(xsum(stay / total * self._t_in[n] for n, stay in stays.items()) - least / 2 / total)

    def plan(self) -> Decisions:
        jobs = self._instance.jobs
        order = sorted(self._buses, key=lambda n: self._t_in[n].x)
        leaving = sorted(order, key=lambda n: self._t_out[n].x) if self._ordered_exit else []
        berths, free = [], [*self._instance.free]
        for n in order:
            berths.append(free.index(min(free)) + 1 if self._alike else round(self._berth[n].x))
            free[berths[-1] - 1] = self._t_out[n].x
        return Decisions([jobs[n].id for n in order], berths, [jobs[n].id for n in leaving])
