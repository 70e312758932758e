"""Equations 1-16 in python-mip, tightened. docs/model.md sets them beside the printed ones."""

from itertools import combinations, pairwise
from typing import Any

from mip import BINARY, INTEGER, xsum

from sumo_busberth.scheduling.instance import Instance
from sumo_busberth.scheduling.milp.ranges import Ranges
from sumo_busberth.scheduling.timing import Plan


class Formulation:
    """Fills `model` with variables and constraints, and offers the two terms of eq. 15."""

    def __init__(self, model: Any, instance: Instance, ranges: Ranges) -> None:
        self._model, self._instance, self._ranges = model, instance, ranges
        self._buses = range(len(instance.jobs))
        self._add_variables()
        for m, n in self._shares:
            self._add_pair(m, n)
        for n in self._buses:
            self._add_bus(n)
        self.lateness = self._lateness()
        self.delay = self._delay()

    def _add_variables(self) -> None:
        add, ranges, stop = self._model.add_var, self._ranges, self._instance.stop
        self._t_in = [
            add(lb=ranges.first_in[n], ub=max(ranges.first_in[n], ranges.last_in[n])) for n in self._buses
        ]  # eq. 1, 4
        self._t_out = [
            add(lb=ranges.first_out[n], ub=max(ranges.first_out[n], ranges.last_out[n])) for n in self._buses
        ]  # eq. 12, 13
        # Integer, though `_add_bus` makes it whole anyway: CBC prints its log on a model without integers.
        self._berth = [add(lb=1, ub=stop.berths, var_type=INTEGER) for _ in self._buses]  # eq. 2

        # The paper's l, with one binary for both directions. A pair that cannot occur has no entry.
        self._before: dict[tuple[int, int], Any] = {}
        for m, n in combinations(self._buses, 2):
            if (m, n) in ranges.forced:
                self._before[m, n] = 1
            elif (n, m) in ranges.forced:
                self._before[n, m] = 1
            else:
                self._before[m, n] = add(var_type=BINARY)
                self._before[n, m] = 1 - self._before[m, n]

        # The paper's l times b: n joins the platoon that holds m. If not, n waits until m has gone.
        self._shares = {(m, n): self._joining(stop.berths - 1, self._cleared(m), n) for m, n in self._before}
        room = stop.berths - self._instance.start[2]
        self._joins_occupant = [self._joining(room, ranges.empty, n) for n in self._buses]
        self._require(room - xsum(self._joins_occupant))  # eq. 9

    def _joining(self, room: int, cleared: float, n: int) -> Any:
        """A binary for n joining a bus, or 0. With room for two, n may join it through a bus in between."""
        possible = room > 1 or (room == 1 and cleared > self._ranges.first_in[n])
        return self._model.add_var(var_type=BINARY) if possible else 0

    def _cleared(self, m: int) -> float:
        stop = self._instance.stop
        return self._ranges.last_out[m] + (stop.berths - 1) * stop.berth_lag

    def _require(self, surplus: Any) -> None:
        """Adds `surplus >= 0`. A row without variables aborts CBC; those that arise here always hold."""
        if getattr(surplus, "expr", None):
            self._model.add_constr(surplus >= 0)

    def _add_pair(self, m: int, n: int) -> None:
        stop, jobs, ranges = self._instance.stop, self._instance.jobs, self._ranges
        t_in, t_out, berth = self._t_in, self._t_out, self._berth
        before, shares = self._before[m, n], self._shares[m, n]
        waits = before - shares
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

    def _lateness(self) -> Any:
        tau = []
        for job, t_out, last_out in zip(self._instance.jobs, self._t_out, self._ranges.last_out, strict=True):
            if job.due < last_out:
                tau.append(self._model.add_var())  # eq. 14
                self._require(job.due + tau[-1] - t_out)  # eq. 13
        return xsum(tau)

    def _delay(self) -> Any:
        jobs = self._instance.jobs
        delay = xsum(job.weight * t_out for job, t_out in zip(jobs, self._t_out, strict=True))  # eq. 15, 16
        for n, job in enumerate(jobs):
            for bit, cost in job.penalties:
                delay += cost * self._before.get((n, bit.bit_length() - 1), 0)
        return delay

    def plan(self) -> Plan:
        """The order and the choices to wait in the solver's current solution."""
        jobs = self._instance.jobs
        order = sorted(self._buses, key=lambda n: self._t_in[n].x)
        joins = [self._joins_occupant[order[0]], *(self._shares.get(pair, 0) for pair in pairwise(order))]
        waiting = {
            jobs[n].id
            for n, joined in zip(order, joins, strict=True)
            if isinstance(joined, int) or joined.x < 0.5
        }
        return Plan([jobs[n].id for n in order], waiting)
