"""A problem as the solvers read it: plain tuples, sets of buses as bit masks, times from zero."""

import math
from typing import NamedTuple

from sumo_busberth.scheduling.occupancy import ROUNDING, Occupancy
from sumo_busberth.scheduling.problem import Problem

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
        present = [(bus.arrival - origin, bus.departure - origin, bus.berth) for bus in problem.present]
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
