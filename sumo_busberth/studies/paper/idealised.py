"""The paper's dynamic experiment in its own terms: buses arrive exactly when the plan says."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from sumo_busberth.results.averages import Figures
from sumo_busberth.scenarios.plan import Arrival
from sumo_busberth.scenarios.sources.paper import BRANCHES
from sumo_busberth.scheduling import (
    REPLAN_WORK_LIMIT,
    Bus,
    InfeasibleError,
    Occupant,
    Policy,
    Problem,
    Schedule,
    Slot,
    SolverError,
    StopModel,
    schedule_in_order,
    solve,
)

Hold = Literal["all", "punctual"]
"""Which policies keep an early bus in its berth until its scheduled departure."""

SPEED_RATIO = 7.8
"""Greatest over least speed. The paper gives neither, but this is the ratio of its windows in Table 2."""
HORIZON = 8
"""Buses in one optimisation. Any behind them wait their turn."""


@dataclass
class _ComingBus:
    """A bus in the control area, which drives at the steady speed that meets its planned arrival."""

    bus: Bus
    to_go: float
    """The distance left, as seconds at full speed."""
    slot: Slot | None = None

    def drive(self, start: float, end: float) -> None:
        if self.slot:
            self.to_go *= (self.slot.arrival - end) / (self.slot.arrival - start)
        else:
            self.to_go = max(0.0, self.to_go - (end - start))


@dataclass
class IdealisedRun:
    """Replans whenever a bus enters the control area, or the horizon has room for one that waits."""

    stop: StopModel
    policy: Policy
    solver: str
    hold: Hold
    speed: float
    buses: dict[str, Bus] = field(default_factory=dict, init=False)
    """Each with the window that it had on entering."""
    served: list[Slot] = field(default_factory=list, init=False)
    plans: int = field(default=0, init=False)
    fallbacks: int = field(default=0, init=False)
    """Plans made without latest arrivals, because no plan within them was found."""
    unproven: int = field(default=0, init=False)

    def _enter(self, trip: Arrival) -> _ComingBus:
        travel = BRANCHES[trip.branch] / self.speed
        window = trip.depart + travel, trip.depart + SPEED_RATIO * travel
        hold = trip.scheduled if self.hold in ("all", self.policy) else None
        self.buses[trip.id] = Bus(trip.id, trip.service, trip.passengers, *window, trip.scheduled, hold)
        return _ComingBus(self.buses[trip.id], travel)

    def _plan(self, now: float, coming: Sequence[_ComingBus]) -> Schedule:
        last = self.served[-1] if self.served else None
        omega = Occupant(last.arrival, last.departure, last.berth) if last else None
        buses = tuple(
            replace(a.bus, earliest=now + a.to_go, latest=now + SPEED_RATIO * a.to_go) for a in coming
        )
        problem, limit = Problem(buses, self.stop, (omega,) if omega else ()), REPLAN_WORK_LIMIT[self.solver]
        try:
            return solve(problem, self.policy, self.solver, work_limit=limit)
        except (InfeasibleError, SolverError):
            self.fallbacks += 1
        patient = tuple(replace(bus, latest=float("inf")) for bus in buses)
        return solve(replace(problem, buses=patient), self.policy, self.solver, work_limit=limit)

    def run(self, trips: Sequence[Arrival]) -> None:
        """`trips` are in order of departure."""
        if self.policy == "fcfs":
            buses = sorted((self._enter(trip).bus for trip in trips), key=lambda bus: bus.earliest)
            order = [bus.id for bus in buses]
            self.served += schedule_in_order(Problem(tuple(buses), self.stop), order).slots
            return
        upstream, coming, now = deque(trips), list[_ComingBus](), 0.0
        while upstream or coming:
            slots = sorted((a.slot for a in coming if a.slot), key=lambda slot: slot.arrival)
            then = upstream[0].depart if upstream else float("inf")
            if len(slots) < len(coming):
                then = min(then, slots[0].arrival)
            self.served += [slot for slot in slots if slot.arrival <= then]
            coming = [a for a in coming if not a.slot or a.slot.arrival > then]
            for approach in coming:
                approach.drive(now, then)
            now = then
            while upstream and upstream[0].depart <= now:
                coming.append(self._enter(upstream.popleft()))
            if coming:
                schedule = self._plan(now, coming[:HORIZON])
                self.plans += 1
                self.unproven += not schedule.optimal
                planned = {slot.bus: slot for slot in schedule.slots}
                for approach in coming:
                    approach.slot = planned.get(approach.bus.id)

    def figures(self) -> Figures:
        """The measures that the model has. Its delay is eq. 15 per bus, with crossing and holds."""
        visits = [(self.buses[slot.bus], slot) for slot in self.served]
        load = sum(bus.load for bus, _ in visits)
        travel = sum(bus.load * (slot.arrival - bus.earliest) for bus, slot in visits) / load
        dwelling = sum(bus.load * (s.departure - s.arrival - bus.service) for bus, s in visits) / load
        late = [s.departure - b.scheduled - self.stop.tolerance for b, s in visits if b.scheduled is not None]
        return {
            "visits": len(visits),
            "weighted_delay": travel + dwelling,
            "travel_delay": travel,
            "dwelling_delay": dwelling,
            "late_buses": sum(seconds > 1e-6 for seconds in late),
            "lateness": sum(max(0.0, seconds) for seconds in late),
            "solves": self.plans,
            "fallbacks": self.fallbacks,
            "not_proven_optimal": self.unproven,
        }
