"""Every layout: the solvers against brute force and each other, and the layouts against each other."""

import math
import random
from dataclasses import replace
from functools import partial
from itertools import pairwise

import pytest
from scheduling.brute_force import equals, objective, queue, reached
from scheduling.layout_force import LAYOUTS, in_layout, layout_problem, optimum

from sumo_busberth.scheduling import (
    REPLAN_WORK_LIMIT,
    Bus,
    Occupant,
    Problem,
    Slot,
    StopModel,
    best_in_order,
    check,
    schedule_in_order,
    solve,
)
from sumo_busberth.scheduling.dp import search
from sumo_busberth.scheduling.instance import RULES, best_by_rule
from sumo_busberth.scheduling.milp import optimise

every_layout = pytest.mark.parametrize("layout", LAYOUTS)
both_policies = pytest.mark.parametrize("policy", ["delay", "punctual"])


@every_layout
@both_policies
def test_both_solvers_match_brute_force(layout, policy):
    for seed, size in enumerate([1] * 4 + [2] * 12 + [3] * 22 + [4] * 2):
        problem = layout_problem(seed, size, layout)
        expected = equals(optimum(problem, policy == "punctual"))
        assert reached(problem, policy, "dp") == expected, seed
        assert reached(problem, policy, "milp") == expected, seed


@every_layout
@both_policies
def test_the_solvers_agree_on_five_buses(layout, policy):
    for seed in range(5):
        problem = layout_problem(seed, 5, layout)
        assert reached(problem, policy, "milp") == equals(reached(problem, policy, "dp")), seed


@every_layout
@both_policies
def test_the_bounds_of_a_milp_replan_cut_off_no_better_plan(layout, policy, monkeypatch):
    """The MILP starts from first-come service, or from no plan, and so must find the optimum itself."""
    monkeypatch.setattr(optimise, "first_plan", partial(best_by_rule, rules=RULES[:1]))
    for seed in range(24):
        problem = layout_problem(seed, 2 + seed % 3, layout)
        if seed % 2:
            problem = replace(problem, buses=tuple(replace(bus, berths=None) for bus in problem.buses))
        expected = equals(reached(problem, policy, "dp"))
        assert reached(problem, policy, "milp", work_limit=100_000) == expected, seed


@pytest.mark.parametrize("berths", [3, 4])
def test_a_milp_replan_proves_most_queues_at_an_open_stop(berths):
    problems = [in_layout(queue(seed, 6, berths), "open") for seed in range(4)]
    replans = [solve(problem, "delay", work_limit=REPLAN_WORK_LIMIT["milp"]) for problem in problems]
    assert sum(replan.optimal for replan in replans) >= 3
    for problem, replan in zip(problems, replans, strict=True):
        assert not replan.optimal or objective(problem, replan, False) == equals(
            reached(problem, "delay", "dp")
        )


def test_a_bus_that_is_ready_sooner_gains_nothing_while_the_exit_is_busy():
    buses = (Bus("a", 14, 8, 11), Bus("b", 20, 7, 2), Bus("c", 4, 8, 3), Bus("d", 19, 2, 4))
    stop = StopModel(3, berth_time=0, accel_time=0, exit_headway=9, layout="open")
    problem = Problem(buses, stop, Occupant(-5, 20, 1))
    assert reached(problem, "delay", "milp") == equals((0, 30.72))
    assert reached(problem, "delay", "dp") == equals((0, 30.72))


@both_policies
def test_the_relaxation_at_an_exit_stop_changes_no_optimum(policy, monkeypatch):
    for seed in range(120):
        problem = layout_problem(seed, 3 + seed % 4, "exit")
        unguided = reached(problem, policy, "dp")
        with monkeypatch.context() as patch:
            patch.setattr(search, "_GUIDED", range(1, 17))
            patch.setattr(search, "_RELAXATION_WIDTHS", (1,) * (seed % 2))
            assert reached(problem, policy, "dp") == equals(unguided), seed


@every_layout
def test_twelve_buses_are_proven_with_little_work(layout):
    assert solve(in_layout(queue(0, 12, 3), layout), "delay", "dp", work_limit=100_000).optimal


@both_policies
def test_more_freedom_never_costs_more(policy):
    gains = set()
    for seed in range(60):
        costs = [reached(layout_problem(seed, 5, layout), policy, "dp") for layout in LAYOUTS]
        for step, (tight, free) in enumerate(pairwise(cost or (math.inf, math.inf) for cost in costs)):
            assert free[0] <= tight[0] + 1e-4, seed
            assert free[0] < tight[0] - 1e-4 or free[1] <= tight[1] + 1e-4, seed
            if free[1] < tight[1] - 0.1:
                gains.add(step)
    assert gains == {0, 1, 2}


@every_layout
def test_first_come_service_keeps_the_rules_of_its_layout_and_the_freer_ones(layout):
    for seed in range(60):
        problem = layout_problem(seed, 7, layout)
        schedule = solve(problem, "fcfs")
        for freer in LAYOUTS[LAYOUTS.index(layout) :]:
            assert check(in_layout(problem, freer), schedule, enforce_latest=False) == [], seed


@every_layout
@both_policies
def test_a_given_order_gets_its_best_berths(layout, policy):
    for seed in range(16):
        problem = layout_problem(seed, 3, layout)
        order = [bus.id for bus in problem.buses]
        chain = replace(problem, precedence=tuple(pairwise(order)), preferences=())
        late = replace(chain, buses=tuple(replace(bus, latest=math.inf) for bus in chain.buses))
        expected = optimum(chain, policy == "punctual") or optimum(late, policy == "punctual")
        assert objective(chain, best_in_order(problem, order, policy), policy == "punctual") == equals(
            expected
        )


@pytest.mark.parametrize(("layout", "buses_per_dwell"), [("linear", 4 / 3), ("exit", 3 / 2), ("open", 2)])
def test_two_saturated_berths_pass_what_queueing_theory_says(layout, buses_per_dwell):
    rng = random.Random(0)
    buses = tuple(Bus(str(i), rng.expovariate(1 / 30), 1, 0) for i in range(30_000))
    stop = StopModel(2, headway=1e-3, berth_time=0, accel_time=0, exit_headway=0, layout=layout)
    slots = schedule_in_order(Problem(buses, stop), [bus.id for bus in buses]).slots
    assert 30 * len(slots) / max(slot.departure for slot in slots) == pytest.approx(buses_per_dwell, rel=0.02)


@pytest.mark.parametrize("solver", ["milp", "dp"])
def test_a_bus_gives_way_on_leaving_to_a_fuller_one_that_came_later(solver):
    buses = (Bus("light", 12, 1, 0), Bus("full", 10, 50, 3))
    problem = Problem(buses, StopModel(layout="exit"), precedence=(("light", "full"),))
    assert solve(problem, "delay", solver).slots == (Slot("light", 0, 36, 1), Slot("full", 3, 33, 2))


@pytest.mark.parametrize(
    ("layout", "slot"),
    [("linear", (50, 123, 2)), ("exit", (50, 91, 2)), ("open", (10, 53, 2)), ("independent", (10, 51, 2))],
)
def test_what_each_layout_allows(layout, slot):
    present = (Occupant(-9, 120, 1), Occupant(-5, 50, 3))
    problem = Problem((Bus("a", 16, 1, 10),), StopModel(3, layout=layout), occupants=present)
    assert solve(problem, "fcfs").slots == (Slot("a", *slot),)


@every_layout
def test_a_bus_takes_its_own_rear_berth_in_an_empty_stop(layout):
    problem = Problem((Bus("a", 10, 1, 0, berths=(2,)),), StopModel(layout=layout))
    for schedule in (solve(problem, "fcfs"), solve(problem, "delay", "dp"), solve(problem, "delay", "milp")):
        assert schedule.slots == (Slot("a", 0, 30, 2),)


@every_layout
def test_a_long_queue_gets_a_better_schedule_within_the_work_limit(layout):
    problem = in_layout(queue(0, 25, 3), layout)
    schedule = solve(problem, "delay", "dp", work_limit=3000)
    assert not schedule.optimal
    assert schedule.weighted_delay < solve(problem, "fcfs").weighted_delay
