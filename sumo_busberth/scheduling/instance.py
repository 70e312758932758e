"""A problem as the solvers read it: plain tuples, sets of buses as bit masks, times from zero.

Simple sorting rules give the solvers a first plan, which bounds their search and stands in at a work limit.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from sumo_busberth.scheduling.problem import Problem
from sumo_busberth.scheduling.timing import ROUNDING, Decisions, Occupancy, order_by, time_plan

_LATENESS_PRICE = 1e7
"""The M of eq. 15: a tenth of a millisecond of lateness outweighs 1,000 s of weighted delay."""


class Job(NamedTuple):
    """One bus."""

    bit: int
    earliest: float
    latest: float
    stay: float
    """From arrival to departure, if nothing is in the way."""
    soonest: float
    """The departure of this bus if it were alone."""
    due: float
    """Lateness counts from here. Never below `soonest`: what no plan can avoid ranks no plan."""
    weight: float
    after: int
    """The buses that must arrive first."""
    penalties: tuple[tuple[int, float], ...]
    """(bus, cost) to pay if that bus is still to come when this one arrives."""
    id: str


class Instance:
    """The jobs, by earliest arrival, and the stop as they find it."""

    def __init__(self, problem: Problem, punctual: bool) -> None:
        stop = self.stop = problem.stop
        ranked = sorted(zip(problem.buses, problem.weights, strict=True), key=lambda pair: pair[0].earliest)
        origin = self.origin = ranked[0][0].earliest if ranked else 0.0
        bits = {bus.id: 1 << i for i, (bus, _) in enumerate(ranked)}
        after = dict.fromkeys(bits, 0)
        for first, second in problem.precedence:
            after[second] |= bits[first]
        self.jobs: list[Job] = []
        for bus, weight in ranked:
            earliest, stay = bus.earliest - origin, stop.crossing + bus.service
            soonest = earliest + stay if bus.hold is None else max(earliest + stay, bus.hold - origin)
            due = math.inf
            if punctual and bus.scheduled is not None:
                due = max(soonest, bus.scheduled - origin + stop.tolerance)
            penalties = tuple((bits[p.first], p.cost) for p in problem.preferences if p.second == bus.id)
            latest = bus.latest - origin + ROUNDING
            self.jobs.append(
                Job(
                    bits[bus.id],
                    earliest,
                    latest,
                    stay,
                    soonest,
                    due,
                    weight,
                    after[bus.id],
                    penalties,
                    bus.id,
                )
            )
        self.price = _LATENESS_PRICE * max(1.0, sum(p.cost for p in problem.preferences) / 1000)
        self.start = (
            -stop.headway,
            -stop.departure_headway - (stop.berths - 1) * stop.berth_lag,
            stop.berths,
        )
        """Arrival, departure and berth of the last occupant, or of one that is just out of everyone's way."""
        present = [(bus.arrival - origin, bus.departure - origin, bus.berth) for bus in problem.occupants]
        if present:
            self.start = max(present)

        every = tuple(range(1, stop.berths + 1))
        self.allowed = [
            tuple(p for p in every if p in bus.berths) if bus.berths else every for bus, _ in ranked
        ]
        """The berths that each job may use."""
        self.restricted = sum(1 << i for i, berths in enumerate(self.allowed) if berths != every)
        """The jobs that may not use every berth."""
        self.in_platoons = (
            stop.layout == "linear"
            and not self.restricted
            and all(out <= self.start[1] and berth <= self.start[2] for _, out, berth in present)
        )
        """Whether this is the paper's case: a bus joins the last one or waits until the stop is empty."""

        occupancy = Occupancy(problem)
        self.ready = max(0.0, occupancy.ready - origin)
        self.gate = max(0.0, occupancy.gate - origin)
        self.free = tuple(max(0.0, time - origin) for time in occupancy.free)
        self.departures = [time - origin for time in occupancy.departures]
        """These four are those of `Occupancy`."""


def stay_per_weight(job: Job) -> float:
    """Of buses that queue for one berth, the one with the least of this is best served first."""
    return job.stay / job.weight if job.weight else math.inf


Rule = Callable[[Job], float]
"""A key by which to sort the buses."""

RULES: tuple[Rule, ...] = (
    lambda job: job.earliest,
    lambda job: job.soonest,
    lambda job: job.latest,
    lambda job: job.due,
    lambda job: job.stay,
    stay_per_weight,
)
"""First-come service leads, so that it wins a tie."""


class Score(NamedTuple):
    """A plan's two objective terms on the instance's clock, which leaves out constants."""

    lateness: float
    delay: float

    def value(self, instance: Instance) -> float:
        """Eq. 15: both terms as one number."""
        return self.lateness * instance.price + self.delay


def score(problem: Problem, instance: Instance, plan: Decisions) -> Score:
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
    problem: Problem, instance: Instance, rules: Sequence[Rule]
) -> tuple[Decisions, Score] | None:
    """The best feasible plan that sorts the buses by one of the rules; of equals, the first."""
    by_id = {job.id: job for job in instance.jobs}
    jobs = [by_id[bus.id] for bus in problem.buses]
    orders = dict.fromkeys(tuple(order_by(problem, [rule(job) for job in jobs])) for rule in rules)
    scored = ((plan, score(problem, instance, plan)) for plan in map(Decisions, orders))
    best = min(scored, key=lambda pair: pair[1].value(instance))
    return best if best[1].delay < math.inf else None
