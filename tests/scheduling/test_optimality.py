"""The solvers against brute force, each other and the rule checker, on seeded random problems."""

from dataclasses import replace

import mip
import pytest
from scheduling.brute_force import equals, optimum, optimum_by_subsets, queue, random_problem, reached

from sumo_busberth.scheduling import Bus, Problem, solve

pytestmark = pytest.mark.parametrize("policy", ["delay", "punctual"])


@pytest.mark.parametrize(("size", "count"), [(1, 20), (2, 60), (3, 100), (4, 100), (5, 8)])
def test_both_solvers_match_brute_force(policy, size, count):
    for seed in range(count):
        problem = random_problem(seed, size)
        expected = equals(optimum(problem, policy == "punctual"))
        assert reached(problem, policy, "milp") == expected, seed
        assert reached(problem, policy, "dp") == expected, seed


def test_the_random_problems_cover_the_model(policy):
    problems = [random_problem(seed, 4) for seed in range(100)]
    feasible = [problem for problem in problems if reached(problem, policy, "dp")]
    assert 50 < len(feasible) < 95
    assert {problem.stop.berths for problem in feasible} == {1, 2, 3, 4}
    for feature in (
        lambda problem: problem.occupants,
        lambda problem: problem.precedence,
        lambda problem: problem.preferences,
        lambda problem: problem.stop.berth_lag,
        lambda problem: problem.stop.exit_headway,
        lambda problem: any(bus.hold for bus in problem.buses),
    ):
        assert sum(bool(feature(problem)) for problem in feasible) >= 10


@pytest.mark.parametrize("size", [6, 7])
def test_the_solvers_agree(policy, size):
    for seed in range(16):
        problem = random_problem(seed, size)
        assert reached(problem, policy, "milp") == equals(reached(problem, policy, "dp")), seed


def test_highs_agrees(policy):
    pytest.importorskip("highsbox")
    for seed in range(30):
        problem = random_problem(seed, 4)
        expected = equals(reached(problem, policy, "dp"))
        assert reached(problem, policy, "milp", backend="highs") == expected, seed


@pytest.mark.parametrize(("size", "count"), [(6, 80), (9, 16)])
def test_the_bounds_of_dp_cut_off_no_optimum(policy, size, count):
    for seed in range(count):
        problem = random_problem(seed, size)
        if seed % 4 > 1:
            problem = replace(problem, buses=tuple(replace(bus, latest=1e9) for bus in problem.buses))
        expected = equals(optimum_by_subsets(problem, policy == "punctual"))
        assert reached(problem, policy, "dp") == expected, seed


@pytest.mark.parametrize("berths", [1, 2, 3, 4])
def test_dp_is_exact_on_a_long_queue(policy, berths):
    problem = queue(berths, 9, berths)
    assert reached(problem, policy, "dp") == equals(optimum_by_subsets(problem, policy == "punctual"))


def test_the_milp_proves_buses_hours_apart(policy):
    for seed in range(20):
        problem = queue(seed, 5)
        buses = (
            replace(bus, earliest=bus.earliest + 40_000 * (i % 2)) for i, bus in enumerate(problem.buses)
        )
        problem = replace(problem, buses=tuple(buses))
        assert reached(problem, policy, "milp") == equals(reached(problem, policy, "dp")), seed


@pytest.mark.parametrize("berths", [1, 2, 3])
def test_the_bounds_on_a_queue_cut_off_no_optimum(policy, berths):
    for seed in range(12):
        problem = queue(seed, 5, berths)
        assert reached(problem, policy, "milp") == equals(reached(problem, policy, "dp")), seed


def test_python_mip_solves_every_choice_of_order_and_no_forced_one(policy, monkeypatch):
    calls, optimize = [], mip.Model.optimize
    monkeypatch.setattr(mip.Model, "optimize", lambda *a, **k: calls.append(1) or optimize(*a, **k))
    slow, quick, last = Bus("slow", 40, 1, 0), Bus("quick", 5, 50, 1), Bus("last", 9, 9, 2)
    chain = Problem((slow, quick, last), precedence=(("slow", "quick"), ("quick", "last")))
    for forced in (Problem((slow,)), chain, Problem((replace(slow, latest=1), quick))):
        assert reached(forced, policy, "milp") == equals(optimum(forced, policy == "punctual"))
    assert not calls
    assert solve(Problem((slow, quick)), policy).slots[0].bus == "quick" and calls


def test_a_replan_needs_no_model_where_bounds_on_the_delay_leave_one_order(policy, monkeypatch):
    monkeypatch.setattr(mip.Model, "optimize", None)
    far_apart = Problem((Bus("first", 10, 5, 0), Bus("second", 10, 5, 200)))
    replanned = solve(far_apart, policy, work_limit=200)
    assert replanned.optimal and replanned.slots == solve(far_apart, policy, "dp").slots
