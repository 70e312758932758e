"""`solve`: picks the solver, times its plan and has the result checked."""

import math
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import get_args

from sumo_busberth.scheduling.checker import check
from sumo_busberth.scheduling.dp.search import search
from sumo_busberth.scheduling.errors import InfeasibleError, SolverError
from sumo_busberth.scheduling.instance import Instance
from sumo_busberth.scheduling.problem import Policy, Problem, Schedule
from sumo_busberth.scheduling.timing import (
    Decisions,
    along_the_kerb,
    first_come_order,
    require_each_once,
    time_plan,
)

REPLAN_WORK_LIMIT = {"milp": 200, "dp": 20_000}
"""By solver, a `work_limit` for replanning inside a simulation."""


def solve(
    problem: Problem,
    policy: Policy,
    solver: str = "milp",
    *,
    backend: str = "cbc",
    work_limit: int | None = None,
) -> Schedule:
    """Schedules the buses. Every bus arrives and departs as early as the chosen order allows.

    `fcfs` (M0) serves in order of earliest arrival, needs no solver and ignores latest arrivals.
    `delay` (M1) minimises weighted delay plus preference costs. `punctual` (M2) minimises lateness first.
    Under every policy, only `Bus.hold` keeps a bus from departing early.

    `solver` is `milp` (python-mip, with `backend` cbc, highs or gurobi) or `dp`. `work_limit` counts
    branch-and-bound nodes for `milp` and partial schedules for `dp`. It is no clock, so results repeat;
    a search that it cuts short returns its best schedule with `optimal` false. `milp` builds no model where
    the precedence and the windows leave only one order. Under a `work_limit`, nor does it where bounds on
    the delay rule out every order but one, or prove its starting plan the best.

    Raises InfeasibleError if the windows cannot be met, and SolverError if the solver is missing, finds
    nothing within the limit, or gives a schedule that the rule checker rejects.
    """
    if policy not in get_args(Policy):
        raise ValueError(f"policy must be fcfs, delay or punctual, not {policy!r}")
    if solver not in REPLAN_WORK_LIMIT:
        raise ValueError(f"solver must be milp or dp, not {solver!r}")
    if work_limit is not None and work_limit < 1:
        raise ValueError(f"work_limit must be at least 1, not {work_limit}")
    started = time.perf_counter()
    plan: Decisions | None
    if policy == "fcfs" or not problem.buses:
        plan = Decisions(first_come_order(problem), optimal=True)
    elif solver == "dp":
        plan, complete = search(problem, Instance(problem, policy == "punctual"), work_limit)
        if plan is None and not complete:
            raise SolverError("the dp solver found no schedule within its work limit")
    else:
        from sumo_busberth.scheduling.milp import optimise  # loading mip takes a second

        optimise.load_backend(backend)
        started = time.perf_counter()
        plan = optimise.optimise(problem, policy == "punctual", backend, work_limit)
    if plan is None:
        raise InfeasibleError(problem)
    schedule = along_the_kerb(problem, time_plan(problem, plan))
    if broken := check(problem, schedule, enforce_latest=policy != "fcfs"):
        raise SolverError(f"the {solver} solver's schedule is invalid: {'; '.join(broken)}")
    return replace(schedule, solve_seconds=time.perf_counter() - started)


def best_in_order(problem: Problem, order: Sequence[str], policy: Policy = "delay") -> Schedule:
    """The buses arrive in the given order, with the berths and departures that are best under `policy`.

    The order replaces the problem's precedence and preferences. Latest arrivals are kept if this order
    can keep them all, and ignored otherwise, so there is always an answer; `check` tells what it breaks.
    Work is bounded as in a replan, and `optimal` refers to this order alone.
    """
    require_each_once(problem, order)
    problem = replace(problem, precedence=tuple(pairwise(order)), preferences=())
    with suppress(InfeasibleError, SolverError):
        return solve(problem, policy, "dp", work_limit=REPLAN_WORK_LIMIT["dp"])
    problem = replace(problem, buses=tuple(replace(bus, latest=math.inf) for bus in problem.buses))
    return solve(problem, policy, "dp", work_limit=REPLAN_WORK_LIMIT["dp"])
