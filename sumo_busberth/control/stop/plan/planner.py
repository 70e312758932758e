"""Poses the scheduling problem for the buses on their way, and solves it by our objective or the user's."""

import math
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from itertools import combinations
from typing import Protocol

from sumo_busberth import scheduling
from sumo_busberth.control.policies.user_policy import TO_HOLD, UserPolicy
from sumo_busberth.control.settings import ControlSettings, Settings
from sumo_busberth.control.snapshot import BusState, StopShape
from sumo_busberth.control.stop.margins import CHANGE_COST, KEPT_PASS_SPARE, NEW_PASS_SPARE, PASS_COST
from sumo_busberth.control.stop.plan import passing, timeline, windows
from sumo_busberth.control.stop.plan.time_constants import stop_model
from sumo_busberth.control.stop.plan.timeline import Passage
from sumo_busberth.control.stop.plan.windows import Window
from sumo_busberth.scheduling import Bus, Occupant, Policy, Preference, Problem, Schedule, StopModel
from sumo_busberth.scheduling.timing import order_by


@dataclass
class PlanningStats:
    """What planning has cost so far."""

    replans: int = 0
    solves: int = 0
    solve_seconds: float = 0.0
    max_solve_seconds: float = 0.0
    not_proven_optimal: int = 0
    fallbacks: Counter[str] = field(default_factory=Counter)


@dataclass
class StopPlan:
    """The order in which the buses enter the stop, their berths, and the model's arrival times."""

    order: list[BusState] = field(default_factory=list)
    berths: dict[BusState, int] = field(default_factory=dict)
    """A bus that has none joins those in the stop if it can, as its driver would."""
    arrivals: dict[BusState, float] = field(default_factory=dict)


class Ordering(Protocol):
    """A way of choosing the order in which buses enter a stop. A planner is given one."""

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


class Planner:
    """Plans for one stop."""

    def __init__(self, stop: StopShape, settings: Settings, stats: PlanningStats, ordering: Ordering) -> None:
        self._stop, self._settings, self._stats, self._ordering = stop, settings, stats, ordering
        self._model = lru_cache(partial(stop_model, stop, settings=settings.model))
        estimates = settings.uncertainty.knowledge == "operator"
        # `corridor` has weights of its own, which hold what a delay costs along the whole line.
        by_loads = settings.control.policy in ("delay", "punctual")
        self._weighs_spread = estimates and by_loads and stop.layout == "linear" and len(stop.marks) == 1

    def plan(
        self, now: float, in_stop: Sequence[Passage], window_of: Mapping[BusState, Window], current: StopPlan
    ) -> StopPlan:
        """`window_of` holds the approaching buses, the nearest first, and `in_stop` the others likewise."""
        self._stats.replans += 1
        control = self._settings.control
        buses = list(window_of)
        near, far = buses[: control.max_buses], buses[control.max_buses :]
        model = self._model(near[0].vehicle, near[0].limits[-1][1])
        problem = Problem(
            tuple(self._bus(bus, now, window_of[bus], model) for bus in near),
            model,
            self._occupants(in_stop, now, model),
            *self._orders(near, now, window_of, current),
        )
        by_id = {bus.id: bus for bus in near}
        schedule, proven = self._solve(problem)
        self._stats.not_proven_optimal += self._ordering.reorders and (bool(far) or not proven)
        if self._weighs_spread and len(near) + len(in_stop) > 1:
            kept = [bus for bus in current.order if bus in near]
            schedule = _hedged(problem, schedule, near, in_stop, [*kept, *near], now)
        order = [by_id[slot.bus] for slot in schedule.slots]
        berths = {
            bus: slot.berth
            for bus, slot in zip(order, schedule.slots, strict=True)
            if model.layout == "open" or (bus.connected and (in_stop or bus is not order[0]))
        }
        if model.layout == "independent":  # SUMO's drivers take the first free bay, and all bays are alike
            berths.clear()
        return StopPlan(order + far, berths, {by_id[slot.bus]: now + slot.arrival for slot in schedule.slots})

    def _occupants(self, in_stop: Sequence[Passage], now: float, model: StopModel) -> tuple[Occupant, ...]:
        """At a linear stop only the rearmost bus matters. A berth too tight to swing into counts as taken."""
        stop = self._stop
        relevant = in_stop if stop.passable or len(stop.marks) > 1 else in_stop[-1:]
        occupants = [_occupant(passage, now, model) for passage in relevant]
        if stop.layout == "open":
            for passage in timeline.too_tight(in_stop, stop, now):
                occupants.append(replace(_occupant(passage, now, model), berth=passage.berth - 1))
        return tuple(occupants)

    def _bus(self, bus: BusState, now: float, window: Window, model: StopModel) -> Bus:
        earliest, latest = window.earliest, math.inf
        if bus.connected and not (bus.lights or self._stop.passable or window.may_stand):
            latest = max(earliest, windows.latest(bus, self._stop, now, self._settings.control.min_speed))
            latest += model.berths * model.headway  # the time to crawl on to a berth
        shift = model.crossing - now  # a timetable gives the end of service; the model, the exit
        return Bus(
            bus.id,
            bus.service,
            window.weight,
            earliest - now,
            latest - now,
            None if bus.scheduled is None else bus.scheduled + shift,
            None if bus.hold is None else bus.hold + shift,
            bus.boarding,
            bus.alighting,
            bus.berths,
        )

    def _orders(
        self, buses: Sequence[BusState], now: float, window_of: Mapping[BusState, Window], current: StopPlan
    ) -> tuple[tuple[tuple[str, str], ...], tuple[Preference, ...]]:
        """The pairs whose order can no longer change, and the price of changing the others."""
        rank = {bus: index for index, bus in enumerate(current.order)}
        fixed, priced = [], []
        for ahead, behind in combinations(buses, 2):
            planned = ahead in rank and behind in rank
            swapped = planned and rank[behind] < rank[ahead]
            spare = KEPT_PASS_SPARE if swapped else NEW_PASS_SPARE
            on_one_road = passing.same_road(ahead, behind)
            if (on_one_road and not self._ordering.reorders) or not passing.can_pass(
                behind, ahead, now, window_of[ahead], spare
            ):
                fixed.append((ahead.id, behind.id))
            elif swapped:
                priced.append(Preference(behind.id, ahead.id, CHANGE_COST))
            elif cost := PASS_COST * on_one_road + CHANGE_COST * planned:
                priced.append(Preference(ahead.id, behind.id, cost))
        return tuple(fixed), tuple(priced)

    def _solve(self, problem: Problem) -> tuple[Schedule, bool]:
        """A schedule, and whether it is the best one. The fallback serves the buses in road order."""
        ordering, stats = self._ordering, self._stats
        safe = partial(scheduling.schedule_in_order, problem, [bus.id for bus in problem.buses])
        if len(problem.buses) == 1:
            return safe(), True
        try:
            try:
                schedule = ordering.schedule(problem, stats.fallbacks)
            except scheduling.InfeasibleError:
                stats.fallbacks["the arrival windows could not be met, so a bus has to halt"] += 1
                late = {slot.bus: slot.arrival for slot in safe().slots}
                buses = (replace(b, latest=math.inf) if late[b.id] > b.latest else b for b in problem.buses)
                schedule = ordering.schedule(replace(problem, buses=tuple(buses)), stats.fallbacks)
        except (scheduling.SolverError, scheduling.InfeasibleError):
            stats.fallbacks["the solver gave no valid plan, so the buses kept their order"] += 1
            return safe(), False
        if schedule is None:
            return safe(), True
        stats.solves += 1
        stats.solve_seconds += schedule.solve_seconds
        stats.max_solve_seconds = max(stats.max_solve_seconds, schedule.solve_seconds)
        return schedule, schedule.optimal


def _hedged(
    problem: Problem,
    solved: Schedule,
    buses: Sequence[BusState],
    in_stop: Sequence[Passage],
    kept: Sequence[BusState],
    now: float,
) -> Schedule:
    """The best schedule over the spread of the dwells, unless it is less punctual than the solver's."""
    from sumo_busberth.control.stop.plan import spread  # It needs numpy, which is slow to import.

    index = {bus.id: n for n, bus in enumerate(buses)}
    orders = tuple(dict.fromkeys(index[bus.id] for bus in kept)), tuple(index[s.bus] for s in solved.slots)
    order, waits = spread.best_on_average(problem, buses, in_stop, *orders, now)
    schedule = scheduling.schedule_in_order(problem, [buses[n].id for n in order])
    if schedule.lateness > solved.lateness + 1e-6:
        return solved
    # Any berth but the first tells a bus to join those in the stop if it can, whenever it gets there.
    rear = problem.stop.berths
    slots = (replace(slot, berth=1 if place == waits else rear) for place, slot in enumerate(schedule.slots))
    return replace(schedule, slots=tuple(slots))


def _occupant(last: Passage, now: float, model: StopModel) -> Occupant:
    shift = last.position / last.bus.limits[-1][1] - now
    departure = last.move_off + shift + model.crossing
    return Occupant(min(last.arrival + shift, departure), departure, last.berth)
