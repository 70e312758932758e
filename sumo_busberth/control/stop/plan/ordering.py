"""The ways of choosing the order in which buses enter a stop. A planner is given one of them."""

import time
from collections import Counter
from dataclasses import replace
from typing import Protocol

from sumo_busberth import scheduling
from sumo_busberth.control.policies.user_policy import TO_HOLD, UserPolicy
from sumo_busberth.control.settings import ControlSettings
from sumo_busberth.scheduling import Policy, Problem, Schedule
from sumo_busberth.scheduling.timing import order_by


class Ordering(Protocol):
    reorders: bool
    """False if buses on one road are served in the order in which they come."""

    def schedule(self, problem: Problem, fallbacks: Counter[str]) -> Schedule | None:
        """The order and the berths, or None to keep the order. A departure from the rule is counted in
        `fallbacks`, under a sentence that gives its cause."""

    def notes(self) -> list[str]:
        """What else the user should know about the run so far."""


class SolverOrder:
    """The order that is best under one of the paper's objectives."""

    def __init__(self, objective: Policy, control: ControlSettings) -> None:
        self._objective, self._control = objective, control
        self.reorders = objective != "fcfs"

    def schedule(self, problem: Problem, fallbacks: Counter[str]) -> Schedule:
        solver, backend = self._control.solver, self._control.mip_backend
        limit = scheduling.REPLAN_WORK_LIMIT[solver]
        return scheduling.solve(problem, self._objective, solver, backend=backend, work_limit=limit)

    def notes(self) -> list[str]:
        return []


class UsersOrder:
    """The order that the user's function gives, as far as it can be driven, with the best berths for it."""

    reorders = True

    def __init__(self, policy: UserPolicy) -> None:
        self._policy, self._was_called = policy, False

    def notes(self) -> list[str]:
        never = (
            f"Policy {self._policy} was never called, as no two buses approached a stop together{TO_HOLD}."
        )
        return [] if self._was_called else [never]

    def schedule(self, problem: Problem, fallbacks: Counter[str]) -> Schedule | None:
        started, policy = time.perf_counter(), self._policy
        self._was_called = True
        asked, changed = policy.order(problem)
        if changed:
            dropped = (
                f"policy {policy} returned holds or other changes, which were ignored: only its order counts"
            )
            fallbacks[dropped + TO_HOLD] += 1
        order = order_by(problem, [asked.index(bus.id) for bus in problem.buses])
        if order != asked:
            fallbacks[f"policy {policy} broke `problem.precedence`, so those buses kept their order"] += 1
        schedule = scheduling.best_in_order(problem, order)
        return replace(schedule, optimal=True, solve_seconds=time.perf_counter() - started)
