"""The two ways in which `solve` ends without a schedule."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from sumo_busberth.scheduling.dp.search import search
from sumo_busberth.scheduling.instance import Instance
from sumo_busberth.scheduling.problem import Bus, Problem


class SolverError(Exception):
    """The solver is missing, gave no schedule, or gave one that breaks a rule."""


class InfeasibleError(Exception):
    """It is proven that no schedule meets every arrival window."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._problem = problem

    @cached_property
    def buses(self) -> tuple[str, ...]:
        """Buses that cannot all be served in their windows, though without any one of them the rest can.

        The set is searched for when first asked for, with bounded work. Where that work runs out on a
        large problem, the set still conflicts but may not be the smallest.
        """
        return _conflicting_buses(self._problem)

    def __str__(self) -> str:
        windows = ", ".join(
            f"{bus.id} ({bus.earliest:.10g} to {bus.latest:.10g} s)"
            for bus in self._problem.buses
            if bus.id in self.buses
        )
        present = len(self._problem.occupants)
        behind = f" behind the {'bus' if present == 1 else 'buses'} already in the stop" if present else ""
        if any(bus.berths for bus in self._problem.buses if bus.id in self.buses):
            behind += ", given the allowed berths"
        if any({*self.buses}.issuperset(pair) for pair in self._problem.precedence):
            behind += ", given the required order"
        if len(self.buses) == 1:
            return f"infeasible: bus {windows} cannot arrive within its window{behind}"
        return f"infeasible: the arrival windows of buses {windows} conflict{behind}"


_WORK = 400_000
"""Partial schedules to examine over all trials."""


def _conflicting_buses(problem: Problem) -> tuple[str, ...]:
    """Drops one bus after another, widest window first, as long as the rest provably still conflict."""
    kept = list(problem.buses)
    work = _WORK // len(kept)
    for bus in sorted(kept, key=lambda bus: bus.earliest - bus.latest):
        others = [other for other in kept if other is not bus]
        if _conflict(problem, others, work):
            kept = others
    return tuple(bus.id for bus in kept)


def _conflict(problem: Problem, buses: Sequence[Bus], work: int) -> bool:
    ids = {bus.id for bus in buses}
    precedence = tuple(pair for pair in problem.precedence if ids.issuperset(pair))
    part = replace(problem, buses=tuple(buses), precedence=precedence, preferences=())
    plan, complete = search(part, Instance(part, punctual=False), work)
    return complete and plan is None
