"""What `solve` promises besides optimality: features by example, limits, failures and silence."""

import pickle
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from scheduling.brute_force import objective, optimum, queue, random_problem

from sumo_busberth.scheduling import (
    REPLAN_WORK_LIMIT,
    Bus,
    InfeasibleError,
    Occupant,
    Preference,
    Problem,
    Slot,
    SolverError,
    StopModel,
    check,
    schedule_in_order,
    solve,
)

both_solvers = pytest.mark.parametrize("solver", ["milp", "dp"])

SLOW, QUICK = Bus("slow", 60, 10, 0), Bus("quick", 5, 10, 1)


def order(schedule):
    return [slot.bus for slot in schedule.slots]


def run_python(code):
    tests = Path(__file__).parents[1]
    return subprocess.run([sys.executable, "-c", code], cwd=tests, capture_output=True, text=True, check=True)


@both_solvers
def test_a_quick_bus_passes_unless_an_order_forbids_or_outweighs_it(solver):
    free = Problem((SLOW, QUICK))
    assert solve(free, "delay", solver).slots == (Slot("quick", 1, 26, 1), Slot("slow", 4, 84, 2))
    # Passing saves 83 - 26 s and costs 84 - 80 s.
    for changes, first in (
        ({"precedence": (("slow", "quick"),)}, "slow"),
        ({"preferences": (Preference("slow", "quick", 54),)}, "slow"),
        ({"preferences": (Preference("slow", "quick", 52),)}, "quick"),
    ):
        assert order(solve(replace(free, **changes), "delay", solver))[0] == first


@both_solvers
def test_a_bus_joins_the_occupant_only_if_a_berth_behind_it_is_free(solver):
    stop = StopModel(berth_lag=2, exit_headway=1)
    front, back = (Problem((QUICK,), stop, Occupant(0, 40, berth)) for berth in (1, 2))
    assert solve(front, "delay", solver).slots == (Slot("quick", 3, 41, 2),)
    assert solve(back, "delay", solver).slots == (Slot("quick", 42, 67, 1),)


@both_solvers
def test_a_held_bus_goes_behind(solver):
    schedule = solve(Problem((SLOW, replace(QUICK, hold=200))), "delay", solver)
    assert schedule.slots == (Slot("slow", 0, 80, 1), Slot("quick", 3, 200, 2))


@both_solvers
def test_a_tie_keeps_the_first_come_order(solver):
    buses = tuple(Bus(name, 10, 10, 0) for name in "cab")
    assert order(solve(Problem(buses), "punctual", solver)) == ["c", "a", "b"]


@both_solvers
def test_no_buses_need_no_slots(solver):
    schedule = solve(Problem(()), "punctual", solver)
    assert (schedule.slots, schedule.weighted_delay, schedule.optimal) == ((), 0, True)


def test_weights_follow_boarding_and_alighting():
    buses = (Bus("a", 5, 10, 0, boarding=10), Bus("b", 5, 10, 0, alighting=10))
    assert Problem(buses).weights == (1.5, 0.5)


def test_first_come_service_queues_past_a_window():
    problem = Problem((SLOW, replace(QUICK, latest=10)), StopModel(berths=1))
    schedule = solve(problem, "fcfs")
    assert schedule.slots == (Slot("slow", 0, 75, 1), Slot("quick", 75, 95, 1))
    assert schedule.slots == schedule_in_order(problem, ["slow", "quick"]).slots


@both_solvers
def test_infeasibility_names_only_the_conflicting_buses(solver):
    buses = (Bus("free", 10, 5, 0, 500), *(Bus(name, 30, 5, 100, 120) for name in "xyz"))
    with pytest.raises(InfeasibleError, match=r"x \(100 to 120 s\), y .*, z .* conflict") as caught:
        solve(Problem(buses), "delay", solver)
    assert caught.value.buses == ("x", "y", "z")


@both_solvers
def test_infeasibility_mentions_the_occupant_and_the_order(solver):
    tight = replace(QUICK, latest=2)
    with pytest.raises(InfeasibleError, match=r"bus quick .* behind the bus already in the stop"):
        solve(Problem((SLOW, tight), occupants=Occupant(0, 40, 2)), "delay", solver)
    with pytest.raises(InfeasibleError, match="given the required order"):
        solve(Problem((SLOW, tight), precedence=(("slow", "quick"),)), "delay", solver)


def test_a_named_conflict_is_real_and_minimal():
    def part(problem, ids):
        buses = tuple(bus for bus in problem.buses if bus.id in ids)
        precedence = tuple(pair for pair in problem.precedence if ids.issuperset(pair))
        return Problem(buses, problem.stop, problem.occupants, precedence)

    conflicts = 0
    for problem in (random_problem(seed, 4) for seed in range(150)):
        try:
            solve(problem, "delay", "dp")
        except InfeasibleError as error:
            conflicts += 1
            ids = set(error.buses)
            assert optimum(part(problem, ids), False) is None
            assert all(optimum(part(problem, ids - {bus}), False) is not None for bus in ids)
    assert conflicts >= 10


@pytest.mark.parametrize(("solver", "size"), [("dp", 40), ("milp", 10)])
def test_a_work_limit_gives_the_same_unproven_schedule_every_time(solver, size):
    problem = queue(0, size)
    first, second = (solve(problem, "punctual", solver, work_limit=REPLAN_WORK_LIMIT[solver]) for _ in "12")
    assert first == second
    assert not first.optimal
    assert check(problem, first) == []
    assert first.lateness < solve(problem, "fcfs").lateness


def test_dp_proves_twelve_buses_within_the_replanning_limit():
    for seed in range(4):
        assert solve(queue(seed, 12), "punctual", "dp", work_limit=REPLAN_WORK_LIMIT["dp"]).optimal


@both_solvers
def test_a_search_cut_short_claims_no_false_proof(solver):
    unproven = 0
    for seed in range(12):
        problem = queue(seed, 6, berths=1 + seed % 4)
        hasty = solve(problem, "punctual", solver, work_limit=3)
        best = objective(problem, solve(problem, "punctual", "dp"), True)
        assert not hasty.optimal or objective(problem, hasty, True) == pytest.approx(best, abs=1e-3)
        unproven += not hasty.optimal
    assert unproven


def test_a_missing_back_end_says_how_to_get_it(capfd):
    try:
        schedule = solve(Problem((SLOW, QUICK)), "delay", backend="gurobi")
    except SolverError as error:
        assert "install Gurobi" in str(error)
        assert capfd.readouterr() == ("", "")
    else:  # Gurobi is installed here
        assert order(schedule) == ["quick", "slow"]


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Bus("a", float("nan"), 1, 0), "service must be a finite number"),
        (lambda: Bus("a", 1, 1, 10, 9), "latest .* is before earliest"),
        (lambda: StopModel(berths=0), "berths must be at least 1"),
        (lambda: Problem((SLOW, SLOW)), "occurs twice"),
        (lambda: Problem((SLOW,), occupants=Occupant(0, 1, 3)), "berth 3 of 2"),
        (lambda: Problem((SLOW,), precedence=(("slow", "ghost"),)), "must name two buses"),
        (lambda: Problem((SLOW, QUICK), precedence=(("slow", "quick"), ("quick", "slow"))), "circular"),
        (lambda: solve(Problem((SLOW,)), "fast"), "policy must be"),
        (lambda: solve(Problem((SLOW,)), "delay", "lp"), "solver must be"),
        (lambda: solve(Problem((SLOW,)), "delay", backend="cplex"), "backend must be"),
        (lambda: schedule_in_order(Problem((SLOW, QUICK)), ["slow"]), "each bus"),
    ],
)
def test_bad_arguments_are_refused(build, cause):
    with pytest.raises(ValueError, match=cause):
        build()


@pytest.mark.parametrize("backend", ["cbc", "highs"])
def test_the_milp_is_silent(backend):
    if backend == "highs":
        pytest.importorskip("highsbox")
    process = run_python(f"""
from contextlib import suppress
from scheduling.brute_force import queue, random_problem
from sumo_busberth.scheduling import InfeasibleError, solve
for problem in [queue(0, 7), *(random_problem(seed, 1 + seed % 5) for seed in range(50))]:
    with suppress(InfeasibleError):
        solve(problem, "punctual", backend="{backend}", work_limit=50)
""")
    assert (process.stdout, process.stderr) == ("", "")


@pytest.mark.skipif(sys.platform != "linux", reason="reads the resident size from /proc")
def test_memory_stays_flat_over_many_solves():
    process = run_python("""
import mmap, pathlib
from scheduling.brute_force import queue
from sumo_busberth.scheduling import solve
for _ in range(2):
    for seed in range(250):
        solve(queue(seed, 3), "punctual")
    print(int(pathlib.Path("/proc/self/statm").read_text().split()[1]) * mmap.PAGESIZE)
""")
    warm, later = map(int, process.stdout.split())
    assert later - warm < 2_000_000


def test_no_model_is_left_for_the_garbage_collector_which_could_hang_on_it():
    process = run_python("""
import gc
from sumo_busberth.scheduling import Bus, Problem, solve
gc.disable()
solve(Problem((Bus("a", 9, 9, 0), Bus("b", 5, 9, 1))), "punctual")
print(sum(type(thing).__name__ == "SolverCbc" for thing in gc.get_objects()))
""")
    assert process.stdout.strip() == "0"


def test_dp_loads_no_heavy_library():
    process = run_python("""
import sys
from sumo_busberth.scheduling import Bus, Problem, solve
solve(Problem((Bus("a", 9, 9, 0), Bus("b", 5, 9, 1))), "punctual", "dp")
print(sorted({"mip", "numpy", "cffi", "matplotlib"} & set(sys.modules)))
""")
    assert process.stdout.strip() == "[]"


def test_the_example_in_the_manual():
    page = (Path(__file__).parents[2] / "docs" / "model.md").read_text("utf-8")
    code = page.split("```python\n")[1].split("```")[0]
    assert run_python(code).stdout.split() == ["b", "12.0", "40.0", "1", "a", "15.0", "75.0", "2"]


def test_an_infeasible_error_searches_only_when_asked_and_survives_pickling():
    error = InfeasibleError(Problem(tuple(Bus(name, 30, 5, 100, 120) for name in "xyz")))
    copy = pickle.loads(pickle.dumps(error))
    assert "buses" not in vars(error)
    assert (copy.buses, str(copy)) == (("x", "y", "z"), str(error))
    assert type(copy).__module__ == "sumo_busberth.scheduling.errors"
