"""Equations 2-12 in the paper's case, tightened.

At a `linear` stop the lowest berth within reach is always the best. A schedule is therefore an order of buses
and one choice for each: to join the buses in the stop, or to wait until it is empty.

    As printed                          Here
    One large M                         The smallest M for each pair of buses, from the ranges of their times
    A binary l for each ordered pair    One for both directions, and none where the order is forced
    A binary b for "still in the stop"  A binary for "joins that bus", which needs no epsilon
    A free berth index                  One more than the number of buses joined
    A headway between any two buses     A whole stay, if one waits for the other
    No bound on a bus's wait            At least the time that the stop needs for the buses before it
    M times lateness in the objective   Two stages: lateness, then delay
"""

from itertools import pairwise
from typing import Any

from mip import BINARY, INTEGER, xsum

from sumo_busberth.scheduling.milp.formulation import Formulation
from sumo_busberth.scheduling.timing import Decisions

_LONG_QUEUE = 4
"""From so many buses on, the bounds on each bus's wait save more time than it takes to add them."""


class PlatoonFormulation(Formulation):
    """A bus joins those in the stop, or waits until it is empty."""

    def _add_berths(self) -> None:
        add, stop = self._model.add_var, self._instance.stop
        self._berth = [add(lb=1, ub=stop.berths, var_type=INTEGER) for _ in self._buses]  # eq. 2

    def _add_rules(self) -> None:
        ranges, stop = self._ranges, self._instance.stop
        # The paper's l times b: n joins the platoon that holds m. If not, n waits until m has gone.
        self._shares = {(m, n): self._joining(stop.berths - 1, self._cleared(m), n) for m, n in self._before}
        self._waits = {pair: before - self._shares[pair] for pair, before in self._before.items()}
        room = stop.berths - self._instance.start[2]
        self._joins_occupant = [self._joining(room, ranges.empty, n) for n in self._buses]
        self._require(room - xsum(self._joins_occupant))  # eq. 9
        for m, n in self._shares:
            self._add_pair(m, n)
        for n in self._buses:
            self._add_bus(n)
        if len(self._buses) >= _LONG_QUEUE:
            self._add_queue()

    def _joining(self, room: int, cleared: float, n: int) -> Any:
        """A binary for n joining a bus, or 0. With room for two, n may join it through a bus in between."""
        possible = room > 1 or (room == 1 and cleared > self._ranges.first_in[n])
        return self._model.add_var(var_type=BINARY) if possible else 0

    def _add_pair(self, m: int, n: int) -> None:
        stop, jobs, ranges = self._instance.stop, self._instance.jobs, self._ranges
        t_in, t_out, berth = self._t_in, self._t_out, self._berth
        before, shares, waits = self._before[m, n], self._shares[m, n], self._waits[m, n]
        if not isinstance(before, int) and not isinstance(shares, int):
            self._require(waits)

        # eq. 3 and 11. A bus that waits for another is a whole stay behind it, not just a headway.
        for times, gap, stay, reach in (
            (t_in, stop.headway, jobs[m].stay, ranges.last_in[m] - ranges.first_in[n]),
            (t_out, stop.departure_headway, jobs[n].stay, ranges.last_out[m] - ranges.first_out[n]),
        ):
            big_m = max(0.0, reach + gap)
            self._require(times[n] - times[m] - gap - max(0.0, stay - gap) * waits + big_m * (1 - before))

        if (big_m := self._cleared(m) - ranges.first_in[n]) > 0:
            gone = t_out[m] + stop.berth_lag * (berth[m] - 1)
            self._require(t_in[n] - gone + big_m * (1 - waits))  # eq. 6
        if stop.berths > 2:  # with two berths the counts in `_add_bus` imply it
            self._require(berth[n] - berth[m] - 1 + stop.berths * (1 - shares))  # eq. 8

    def _add_bus(self, n: int) -> None:
        instance, ranges, joins = self._instance, self._ranges, self._joins_occupant[n]
        self._require(self._t_out[n] - self._t_in[n] - instance.jobs[n].stay)  # eq. 10
        if ranges.empty > ranges.first_in[n]:
            self._require(self._t_in[n] - ranges.empty + (ranges.empty - ranges.first_in[n]) * joins)  # eq. 7
        # eq. 8, 9: the lowest berth within reach is the best, and those who join need berths behind it.
        ahead = xsum(self._shares.get((m, n), 0) for m in self._buses) + instance.start[2] * joins
        behind = xsum(self._shares.get((n, m), 0) for m in self._buses)
        self._model.add_constr(self._berth[n] == 1 + ahead)
        self._require(instance.stop.berths - self._berth[n] - behind)

    def _add_queue(self) -> None:
        """No bus departs before the stop can have served the buses ahead of it.

        The other rules imply this, but without it the relaxation lets all buses use the stop at once. A bus
        that n waits for costs n at least a P-th of its platoon's time, and one that n joins a headway.
        """
        stop, jobs, start = self._instance.stop, self._instance.jobs, self._first_arrival()
        gap = min(min(stop.headway, stop.departure_headway) + stop.berth_lag, *(job.stay for job in jobs))
        least = [(job.stay + (stop.berths - 1) * gap) / stop.berths for job in jobs]
        ahead: list[list[Any]] = [[] for _ in jobs]
        for (m, n), shares in self._shares.items():
            blocked = jobs[m].stay + stop.departure_headway - jobs[n].stay
            joining = max(stop.headway, blocked / max(1, stop.berths - 1))
            ahead[n] += [least[m] * self._waits[m, n], joining * shares]
        if stop.berths == 2:
            for m in self._buses:
                idle, longest = self._idle_time(m, least)
                for n in self._buses:
                    if (m, n) in self._waits:
                        ahead[n].append(lost := self._model.add_var())
                        self._require(lost - idle + longest * (1 - self._waits[m, n]))
        for n, job in enumerate(jobs):
            self._require(self._t_out[n] - job.stay - start - xsum(ahead[n]))

    def _first_arrival(self) -> Any:
        """A variable that is no less than the earliest time at which the first bus of the order can enter."""
        first_in, empty, add = self._ranges.first_in, self._ranges.empty, self._model.add_var
        leads = {n: add() for n in self._buses if all((n, m) in self._before for m in self._buses if m != n)}
        for (m, _), before in self._before.items():
            if m in leads and not isinstance(before, int):
                self._require(before - leads[m])
        self._model.add_constr(xsum(leads.values()) == 1)
        start = add()
        self._require(start - xsum(first_in[n] * lead for n, lead in leads.items()))
        gains = (max(0.0, empty - first_in[n]) * joins for n, joins in enumerate(self._joins_occupant))
        self._require(start - empty + xsum(gains))
        return start

    def _idle_time(self, m: int, least: list[float]) -> tuple[Any, float]:
        """At a stop of two berths, the seconds that bus m takes beyond `least[m]`, and the most of that.

        A berth stands idle while a bus is served alone, or outlasts the other bus of its pair.
        """
        stop, jobs = self._instance.stop, self._instance.jobs
        longest = alone = jobs[m].stay - least[m]
        changes = []
        for (front, rear), shares in self._shares.items():
            if m in (front, rear):
                pair = max(jobs[front].stay + stop.departure_headway, jobs[rear].stay + stop.headway)
                paired = (pair + stop.berth_lag - least[front] - least[rear]) / 2
                changes.append((paired - alone) * shares)
                longest = max(longest, paired)
        return alone + xsum(changes), longest

    def plan(self) -> Decisions:
        jobs = self._instance.jobs
        order = sorted(self._buses, key=lambda n: self._t_in[n].x)
        joins = [self._joins_occupant[order[0]], *(self._shares.get(pair, 0) for pair in pairwise(order))]
        berths = [self._instance.start[2]]
        for joined in joins:
            berths.append(1 if isinstance(joined, int) or joined.x < 0.5 else berths[-1] + 1)
        return Decisions([jobs[n].id for n in order], berths[1:])
