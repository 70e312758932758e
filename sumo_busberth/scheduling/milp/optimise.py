"""Solves the MILP in two stages: least lateness, then least delay at that lateness."""

import math
from typing import Any

from mip import INT_MAX, OptimizationStatus

from sumo_busberth.scheduling.errors import SolverError
from sumo_busberth.scheduling.instance import Instance
from sumo_busberth.scheduling.milp.backends import new_model
from sumo_busberth.scheduling.milp.layouts import LayoutFormulation
from sumo_busberth.scheduling.milp.platoons import PlatoonFormulation
from sumo_busberth.scheduling.milp.ranges import Ranges
from sumo_busberth.scheduling.problem import Problem
from sumo_busberth.scheduling.rules import Score, best_by_rule, score
from sumo_busberth.scheduling.timing import Plan

_TIE = 1e-5
"""Seconds of lateness within which two schedules are equally punctual."""
_AGREEMENT = 1e-3
"""How far the solver's objective may lie below that of its plan, timed exactly, for a proof to count."""


def optimise(problem: Problem, punctual: bool, backend: str, node_limit: int | None) -> Plan | None:
    """The best plan found with at most `node_limit` nodes a stage, or None if there provably is none."""
    instance = Instance(problem, punctual)
    ranges = Ranges(instance)
    if ranges.contradictory:
        return None
    with new_model(backend) as model:
        return _stages(model, problem, instance, ranges, node_limit)


def _stages(
    model: Any, problem: Problem, instance: Instance, ranges: Ranges, node_limit: int | None
) -> Plan | None:
    plan, best = best_by_rule(problem, instance) or (None, Score(math.inf, math.inf))
    unavoidable = sum(
        max(0.0, out - job.due) for out, job in zip(ranges.first_out, instance.jobs, strict=True)
    )
    formulation = (PlatoonFormulation if instance.in_platoons else LayoutFormulation)(model, instance, ranges)
    proven = True
    for term in ("lateness", "delay"):
        objective = getattr(formulation, term)
        if term == "delay" or (objective.expr and best.lateness > unavoidable + _TIE):
            status = _minimise(model, objective, getattr(best, term), node_limit)
            if status in (OptimizationStatus.INFEASIBLE, OptimizationStatus.INT_INFEASIBLE) and plan is None:
                return None
            if status in (OptimizationStatus.OPTIMAL, OptimizationStatus.FEASIBLE):
                found = formulation.plan()
                reached = score(problem, instance, found)
                if _better(reached, best):
                    plan, best = found, reached
            if plan is None:
                raise SolverError(f"the milp solver found no schedule within its work limit ({status.name})")
            proven &= status == OptimizationStatus.OPTIMAL and getattr(best, term) < objective.x + _AGREEMENT
        if term == "lateness" and objective.expr:
            model.add_constr(objective <= best.lateness + _TIE)
    return plan and plan._replace(optimal=proven)


def _minimise(model: Any, objective: Any, known: float, node_limit: int | None) -> Any:
    model.objective = objective - objective.const
    if known < math.inf:
        # The margin keeps the known plan feasible; CBC's tolerance on the cutoff is relative.
        model.cutoff = known - objective.const + 0.01 + 1e-5 * abs(known)
    return model.optimize(max_nodes=min(node_limit or INT_MAX, INT_MAX))


def _better(new: Score, old: Score) -> bool:
    if abs(new.lateness - old.lateness) <= 2 * _TIE:
        return new.delay < old.delay - 1e-9
    return new.lateness < old.lateness
