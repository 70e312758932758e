"""Solves the MILP with python-mip in two stages: least lateness, then least delay at that lateness."""

import functools
import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any

import mip
from mip import INT_MAX, OptimizationStatus

from sumo_busberth.scheduling.dp.search import first_plan, search
from sumo_busberth.scheduling.errors import SolverError
from sumo_busberth.scheduling.instance import Instance, Score, score
from sumo_busberth.scheduling.milp.layouts import LayoutFormulation
from sumo_busberth.scheduling.milp.platoons import PlatoonFormulation
from sumo_busberth.scheduling.milp.ranges import Ranges
from sumo_busberth.scheduling.problem import Problem
from sumo_busberth.scheduling.timing import Decisions

_REMEDIES = {
    "cbc": "reinstall it with `pip install --force-reinstall mip cbcbox`",
    "highs": "install it with `pip install highsbox`",
    "gurobi": "install Gurobi with a licence and set GUROBI_HOME",
}


@functools.cache
def load_backend(backend: str) -> None:
    """Loads the back end's library, once per process, or raises SolverError."""
    if backend not in _REMEDIES:
        raise ValueError(f"backend must be one of {', '.join(_REMEDIES)}, not {backend!r}")
    log = logging.getLogger("mip")
    level = log.level
    log.setLevel(logging.CRITICAL)  # mip logs a failed load as well as raising
    try:
        # The model is freed at once. If the garbage collector freed the first one while cffi held its lock,
        # the process would hang, because looking up the function that deletes a model takes that lock too.
        with _new_model(backend):
            pass
    except (OSError, ImportError, NameError, mip.MipBaseException) as error:
        raise SolverError(f"python-mip cannot load its {backend} back end; {_REMEDIES[backend]}") from error
    finally:
        log.setLevel(level)


@functools.cache
def _is_mip_1() -> bool:
    return version("mip").startswith("1.")


_LIGHT_BRANCHING, _CAREFUL_BRANCHING = (2, 1), (4, 1000)
"""How many binaries CBC tries out at a node, and how often it tries each before it trusts its estimate.

Its defaults take twice the time on platoons, for as large a tree. In other layouts the estimates mislead.
"""


@contextmanager
def _new_model(backend: str, branching: tuple[int, int] = _LIGHT_BRANCHING) -> Iterator[Any]:
    """An empty model that is solved to a zero gap, on one thread."""
    model = mip.Model(solver_name=backend)
    model.verbose = 0
    model.max_mip_gap = 0
    model.max_mip_gap_abs = 1e-6
    if backend == "cbc":
        # On models this small, cuts and heuristics cost more than the nodes that they save.
        # CBC's preprocessing is also known to declare feasible big-M models infeasible.
        model.cuts = model.clique = model.preprocess = 0
        mip.cbc.cbc_set_parameter(model.solver, "heur", "off")
        # Leave `trust` above 0, at which CBC can crash.
        mip.cbc.cbc_set_parameter(model.solver, "strong", str(branching[0]))
        mip.cbc.cbc_set_parameter(model.solver, "trust", str(branching[1]))
        if _is_mip_1():  # the CBC that comes with it on macOS prints the symmetries that it finds
            mip.cbc.cbc_set_parameter(model.solver, "Orbital", "off")
    else:
        model.threads = 1
    try:
        yield model
    finally:
        # Model and solver refer to each other, so the solver's memory would wait for the garbage collector.
        model.solver = None


_TIE = 1e-5
"""Seconds of lateness within which two schedules are equally punctual."""
_AGREEMENT = 1e-3
"""How far the solver's objective may lie below that of its plan, timed exactly, for a proof to count."""


def optimise(problem: Problem, punctual: bool, backend: str, node_limit: int | None) -> Decisions | None:
    """The best plan found with at most `node_limit` nodes a stage, or None if there provably is none."""
    instance = Instance(problem, punctual)
    ranges = Ranges(instance)
    if ranges.least.delay == math.inf:
        return None
    has_choice = not ranges.order_is_forced
    known = first_plan(problem, instance) if has_choice else None
    if known:
        ranges.narrow(known[1])
        if node_limit and all(
            best < least + _TIE for best, least in zip(known[1], ranges.least, strict=True)
        ):
            return known[0]._replace(optimal=True)
    if not has_choice or (node_limit and ranges.order_is_forced):
        # With no order to choose, the best berths follow from one pass through the buses.
        instance.jobs = [
            job._replace(after=own) for job, own in zip(instance.jobs, ranges.after, strict=True)
        ]
        return search(problem, instance, None)[0]
    with _new_model(backend, _LIGHT_BRANCHING if instance.in_platoons else _CAREFUL_BRANCHING) as model:
        return _stages(model, problem, instance, ranges, known, node_limit)


def _stages(
    model: Any,
    problem: Problem,
    instance: Instance,
    ranges: Ranges,
    known: tuple[Decisions, Score] | None,
    node_limit: int | None,
) -> Decisions | None:
    plan, best = known or (None, Score(math.inf, math.inf))
    formulation = (PlatoonFormulation if instance.in_platoons else LayoutFormulation)(model, instance, ranges)
    proven = True
    for term in ("lateness", "delay"):
        objective = getattr(formulation, term)
        if term == "delay" or (objective.expr and best.lateness > ranges.least.lateness + _TIE):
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
