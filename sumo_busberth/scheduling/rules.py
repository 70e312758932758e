"""Plans from simple sorting rules: a first bound for the solvers, and their fallback at a work limit."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from sumo_busberth.scheduling.instance import Instance, Job
from sumo_busberth.scheduling.problem import Problem
from sumo_busberth.scheduling.timing import Plan, order_by, time_plan

Rule = Callable[[Job], float]
"""A key by which to sort the buses."""

RULES: tuple[Rule, ...] = (
    lambda job: job.earliest,
    lambda job: job.soonest,
    lambda job: job.latest,
    lambda job: job.due,
    lambda job: job.stay,
    lambda job: job.stay / job.weight if job.weight else math.inf,
)
"""First-come service leads, so that it wins a tie."""


class Score(NamedTuple):
    """A plan's two objective terms on the instance's clock, which leaves out constants."""

    lateness: float
    delay: float

    def value(self, instance: Instance) -> float:
        """Eq. 15: both terms as one number."""
        return self.lateness * instance.price + self.delay


def score(problem: Problem, instance: Instance, plan: Plan) -> Score:
    """What the plan costs; infinite if it misses a window."""
    jobs = {job.id: job for job in instance.jobs}
    lateness = delay = 0.0
    served = 0
    for slot in time_plan(problem, plan).slots:
        job = jobs[slot.bus]
        if slot.arrival - instance.origin > job.latest:
            return Score(math.inf, math.inf)
        departure = slot.departure - instance.origin
        lateness += max(0.0, departure - job.due)
        delay += job.weight * departure + sum(cost for bit, cost in job.penalties if not served & bit)
        served |= job.bit
    return Score(lateness, delay)


def best_by_rule(
    problem: Problem, instance: Instance, rules: Sequence[Rule] = RULES
) -> tuple[Plan, Score] | None:
    """The best feasible plan that sorts the buses by one of the rules; of equals, the first."""
    by_id = {job.id: job for job in instance.jobs}
    jobs = [by_id[bus.id] for bus in problem.buses]
    orders = dict.fromkeys(tuple(order_by(problem, [rule(job) for job in jobs])) for rule in rules)
    scored = ((plan, score(problem, instance, plan)) for plan in map(Plan, orders))
    best = min(scored, key=lambda pair: pair[1].value(instance))
    return best if best[1].delay < math.inf else None
