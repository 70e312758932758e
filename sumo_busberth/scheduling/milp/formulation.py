"""What every layout shares in python-mip: the times, the order of arrival and the objective."""

import math
from abc import ABC, abstractmethod
from itertools import combinations, permutations
from typing import Any

from mip import BINARY, xsum

from sumo_busberth.scheduling.instance import Instance, Score
from sumo_busberth.scheduling.timing import ROUNDING, Decisions

_MARGIN = 0.01
"""Seconds by which a narrowed range is widened again, so that rounding never excludes the known plan."""


class Ranges:
    """What is known before solving: the range of each time, and the orders that are forced.

    A schedule whose buses go as early as they can keeps these ranges. They give each big M its least value.
    """

    def __init__(self, instance: Instance) -> None:
        stop, jobs = instance.stop, instance.jobs
        exit_headway = stop.departure_headway
        self.empty = max(instance.free)
        """When no occupant counts as present any more."""
        self.first_in = [
            max(job.earliest, instance.ready, min(instance.free[p - 1] for p in allowed))  # eq. 1, 4
            for job, allowed in zip(jobs, instance.allowed, strict=True)
        ]
        self.first_out = [
            max(start + job.stay, job.soonest, instance.gate)  # eq. 10, 12, 13
            for start, job in zip(self.first_in, jobs, strict=True)
        ]

        # No bus keeps the next one waiting longer than its step.
        steps = [max(job.stay, stop.headway, exit_headway) + stop.berth_lag for job in jobs]
        released = max(self.empty, *(out - job.stay for out, job in zip(self.first_out, jobs, strict=True)))
        horizon = released + sum(steps) + (stop.berths - 1) * stop.berth_lag
        if not instance.in_platoons:
            # Each departure may also wait for a gap, and each bus take the rear berth.
            horizon += (len(jobs) + 1) * (exit_headway + (stop.berths - 1) * stop.lag)
        self.last_in = [
            min(job.latest, horizon - step) for job, step in zip(jobs, steps, strict=True)
        ]  # eq. 1
        # Only the buses of its own platoon keep a bus in the stop after its service.
        self.last_out = [
            min(horizon, max(last + max(steps), *self.first_out) + (stop.berths - 1) * exit_headway)
            for last in self.last_in
        ]

        if not instance.in_platoons:
            self.last_out = [horizon] * len(jobs)

        self.unavoidable = sum(max(0.0, out - job.due) for out, job in zip(self.first_out, jobs, strict=True))
        """Seconds of lateness that the buses already in the stop cause under any plan."""
        self._instance = instance
        self.forced = self._forced_pairs()
        """Pairs (m, n) in which m must arrive first."""

    def _forced_pairs(self) -> set[tuple[int, int]]:
        """From the problem's precedence, from the windows, and from chains of these."""
        jobs, headway = self._instance.jobs, self._instance.stop.headway
        forced = {
            (m, n)
            for m, n in permutations(range(len(jobs)), 2)
            if jobs[n].after & jobs[m].bit or self.first_in[n] + headway > self.last_in[m] + ROUNDING
        }
        for between in range(len(jobs)):
            later = [n for m, n in forced if m == between]
            forced |= {(m, n) for m, middle in forced if middle == between for n in later}
        return forced

    def narrow(self, known: Score) -> None:
        """Drops the times at which one bus's departure would make a plan worse than the known one."""
        jobs = self._instance.jobs
        spare_lateness = known.lateness - self.unavoidable
        spare_delay = known.delay - sum(
            job.weight * out for job, out in zip(jobs, self.first_out, strict=True)
        )
        for n, (job, first) in enumerate(zip(jobs, self.first_out, strict=True)):
            last = max(first, job.due) + spare_lateness
            if spare_lateness <= ROUNDING and job.weight:  # no plan is more punctual, so delay decides
                last = min(last, first + spare_delay / job.weight)
            self.last_out[n] = min(self.last_out[n], last + _MARGIN)
            self.last_in[n] = min(self.last_in[n], self.last_out[n] - job.stay)
        self.forced = self._forced_pairs()

    @property
    def order_is_forced(self) -> bool:
        """Whether only one order of arrival is left. That is so for a lone bus."""
        return len(self.forced) == math.comb(len(self.first_in), 2)

    @property
    def contradictory(self) -> bool:
        """Whether the bounds alone prove the problem infeasible."""
        return any(
            first > last + 1e-6 for first, last in zip(self.first_in, self.last_in, strict=True)
        ) or any((n, m) in self.forced for m, n in self.forced)


class Formulation(ABC):
    """Fills `model` with variables and constraints, and offers the two terms of eq. 15."""

    def __init__(self, model: Any, instance: Instance, ranges: Ranges) -> None:
        self._model, self._instance, self._ranges = model, instance, ranges
        self._buses = range(len(instance.jobs))
        self._add_variables()
        self._add_rules()
        self.lateness = self._lateness()
        self.delay = self._delay()

    def _add_variables(self) -> None:
        add, ranges = self._model.add_var, self._ranges
        self._t_in = [
            add(lb=ranges.first_in[n], ub=max(ranges.first_in[n], ranges.last_in[n])) for n in self._buses
        ]  # eq. 1, 4
        self._t_out = [
            add(lb=ranges.first_out[n], ub=max(ranges.first_out[n], ranges.last_out[n])) for n in self._buses
        ]  # eq. 12, 13
        self._add_berths()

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

    @abstractmethod
    def _add_berths(self) -> None:
        """The variables that say which berth each bus takes (eq. 2)."""

    @abstractmethod
    def _add_rules(self) -> None:
        """Eq. 3-12."""

    def _cleared(self, m: int) -> float:
        stop = self._instance.stop
        return self._ranges.last_out[m] + (stop.berths - 1) * stop.lag

    def _require(self, surplus: Any) -> None:
        """Adds `surplus >= 0`. A row without variables aborts CBC; those that arise here always hold."""
        if getattr(surplus, "expr", None):
            self._model.add_constr(surplus >= 0)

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

    @abstractmethod
    def plan(self) -> Decisions:
        """The decisions in the solver's current solution."""
