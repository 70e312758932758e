"""What every layout shares in python-mip: the times, the order of arrival and the objective."""

from abc import ABC, abstractmethod
from itertools import combinations
from typing import Any

from mip import BINARY, xsum

from sumo_busberth.scheduling.instance import Instance
from sumo_busberth.scheduling.milp.ranges import Ranges
from sumo_busberth.scheduling.timing import Decisions


class Formulation(ABC):
    """Fills `model` with variables and constraints, and offers the two terms of eq. 15."""

    def __init__(self, model: Any, instance: Instance, ranges: Ranges) -> None:
        self._model, self._instance, self._ranges = model, instance, ranges
        self._buses = range(len(instance.jobs))
        self._add_variables()
        self._add_rules()
        if not model.num_int:  # CBC prints its log on a model without integers
            model.add_var(var_type=BINARY)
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
            if ranges.after[n] >> m & 1:
                self._before[m, n] = 1
            elif ranges.after[m] >> n & 1:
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
