"""Equations 1-16 for any layout, with a binary for each bus and berth.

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
"""

from itertools import combinations
from typing import Any

from mip import BINARY, xsum

from sumo_busberth.scheduling.milp.formulation import Formulation
from sumo_busberth.scheduling.timing import Decisions


class LayoutFormulation(Formulation):
    """Berths are chosen freely, and so is the order of departure where buses overtake on leaving."""

    def _add_berths(self) -> None:
        instance, add = self._instance, self._model.add_var
        self._takes = [{p: add(var_type=BINARY) for p in allowed} for allowed in instance.allowed]
        self._berth = [xsum(p * taken for p, taken in takes.items()) for takes in self._takes]

    def _add_rules(self) -> None:
        instance = self._instance
        self._ordered_exit = instance.stop.layout != "linear" and instance.stop.departure_headway > 0
        for n in self._buses:
            self._add_bus(n)
        waits = {(m, n): self._add_pair(m, n) for m, n in self._before}
        if self._ordered_exit:
            for m, n in combinations(self._buses, 2):
                self._part_departures(m, n, waits.get((m, n), 0), waits.get((n, m), 0))
        # Of any P + 1 buses, one waits for another. Implied, but it tightens the relaxation.
        if instance.stop.berths <= 3 and len(self._buses) <= 10:
            for group in combinations(self._buses, instance.stop.berths + 1):
                self._require(xsum(waits.get((m, n), 0) for m in group for n in group) - 1)

    def _add_bus(self, n: int) -> None:
        instance, ranges, takes = self._instance, self._ranges, self._takes[n]
        t_in, t_out, gap = self._t_in[n], self._t_out[n], instance.stop.departure_headway
        self._model.add_constr(xsum(takes.values()) == 1)  # eq. 2
        self._require(t_in - xsum(instance.free[p - 1] * taken for p, taken in takes.items()))  # eq. 7, 9
        self._require(t_out - t_in - instance.jobs[n].stay)  # eq. 10
        for departure in instance.departures:  # eq. 12
            if departure + gap > ranges.first_out[n]:
                follows = self._model.add_var(var_type=BINARY)
                self._require(t_out - ranges.first_out[n] - (departure + gap - ranges.first_out[n]) * follows)
                self._require(departure - gap - t_out + (ranges.last_out[n] - departure + gap) * follows)

    def _add_pair(self, m: int, n: int) -> Any:
        """The rules for n arriving after m. Returns the binary for n waiting until m has gone."""
        stop, ranges, before = self._instance.stop, self._ranges, self._before[m, n]
        t_in, t_out = self._t_in, self._t_out
        waits = self._model.add_var(var_type=BINARY)
        self._require(before - waits)
        big_m = max(0.0, ranges.last_in[m] - ranges.first_in[n] + stop.headway)
        longer = max(0.0, self._instance.jobs[m].stay - stop.headway) * waits
        self._require(t_in[n] - t_in[m] - stop.headway - longer + big_m * (1 - before))  # eq. 3
        big_m = max(0.0, self._cleared(m) - ranges.first_in[n])
        self._require(t_in[n] - t_out[m] - stop.lag * (self._berth[m] - 1) + big_m * (1 - waits))  # eq. 6
        for p, taken in self._takes[n].items():  # eq. 8
            in_way = [x for q, x in self._takes[m].items() if q == p or (q > p and not stop.overtakes_in)]
            if in_way:
                self._require(waits + 2 - before - taken - xsum(in_way))
        if stop.layout == "linear":
            self._departs_after(m, n, before)
        return waits

    def _part_departures(self, m: int, n: int, n_waits: Any, m_waits: Any) -> None:
        first = self._model.add_var(var_type=BINARY)
        self._departs_after(m, n, first)
        self._departs_after(n, m, 1 - first)
        self._require(first - n_waits)
        self._require(1 - first - m_waits)

    def _departs_after(self, m: int, n: int, condition: Any) -> None:
        gap = self._instance.stop.departure_headway
        big_m = max(0.0, self._ranges.last_out[m] - self._ranges.first_out[n] + gap)
        self._require(self._t_out[n] - self._t_out[m] - gap + big_m * (1 - condition))  # eq. 11

    def plan(self) -> Decisions:
        jobs = self._instance.jobs
        order = sorted(self._buses, key=lambda n: self._t_in[n].x)
        leaving = sorted(order, key=lambda n: self._t_out[n].x) if self._ordered_exit else []
        berths = [round(self._berth[n].x) for n in order]
        return Decisions([jobs[n].id for n in order], berths, [jobs[n].id for n in leaving])
