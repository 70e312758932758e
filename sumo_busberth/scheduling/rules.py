"""Plans from simple sorting rules: a first bound for the solvers, and their fallback at a work limit."""

import math
from typing import NamedTuple

from sumo_busberth.scheduling.instance import Instance
from sumo_busberth.scheduling.problem import Problem
from sumo_busberth.scheduling.timing import Plan, order_by, time_plan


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


def best_by_rule(problem: Problem, instance: Instance) -> tuple[Plan, Score] | None:
    """The best of serving by earliest arrival, earliest departure and latest arrival, if one is feasible."""
    jobs = {job.id: job for job in instance.jobs}
    keys = [(job.earliest, job.soonest, job.latest) for job in (jobs[bus.id] for bus in problem.buses)]
    plans = [Plan(order_by(problem, column)) for column in zip(*keys, strict=True)]
    best = min(
        ((plan, score(problem, instance, plan)) for plan in plans), key=lambda pair: pair[1].value(instance)
    )
    return best if best[1].delay < math.inf else None
