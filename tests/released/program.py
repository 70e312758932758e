"""Uses every Python name that release 0.1 promised, with its arguments by position and by name.

Run it in a copy of samples/. It ran unchanged on that release, so it must never be adapted to a later one.
"""

from dataclasses import astuple
from pathlib import Path

import sumolib
import traci

import sumo_busberth
from sumo_busberth import BusBerthError, Controller, InputError, __version__, attach
from sumo_busberth.scenarios import bundled, generate
from sumo_busberth.scheduling import (
    REPLAN_WORK_LIMIT,
    Bus,
    InfeasibleError,
    Occupant,
    Policy,
    Preference,
    Problem,
    Schedule,
    Slot,
    SolverError,
    StopModel,
    check,
    schedule_in_order,
    solve,
)


def both_ways(kind, **arguments):
    made = kind(*arguments.values())
    assert made == kind(**arguments)
    assert all(getattr(made, name) == value for name, value in arguments.items())
    return made


def schedule_buses():
    times = {"headway": 3, "berth_time": 4, "accel_time": 5, "tolerance": 60, "exit_headway": 6}
    stop = both_ways(StopModel, berths=2, **times, berth_lag=1)
    window = {"earliest": 8, "latest": 200, "scheduled": 30, "hold": 25}
    first = both_ways(Bus, id="a", service=40, passengers=10, **window, boarding=6, alighting=2)
    occupant = both_ways(Occupant, arrival=-20, departure=12, berth=2)
    problem = Problem(
        (first, Bus("b", 8, 25, 10), Bus("c", 12, 5, 11)),
        stop,
        occupant,
        precedence=(("a", "c"),),
        preferences=(both_ways(Preference, first="a", second="b", cost=0.5),),
    )
    assert (stop.departure_headway, stop.crossing, first.load, len(problem.weights)) == (6, 18, 12, 3)
    policy: Policy = "punctual"
    best = solve(problem, policy, "dp", work_limit=REPLAN_WORK_LIMIT["dp"])
    by_milp = solve(problem=problem, policy=policy, solver="milp", backend="cbc", work_limit=None)
    assert best.optimal and abs(best.weighted_delay - by_milp.weighted_delay) < 1e-4
    assert check(problem, best) == check(problem=problem, schedule=best, enforce_latest=False) == []
    in_order = schedule_in_order(problem, ["a", "b", "c"])
    assert in_order == schedule_in_order(problem=problem, order=("a", "b", "c"))
    slot = both_ways(Slot, bus="a", arrival=1, departure=2, berth=1)
    wrong = both_ways(Schedule, slots=(slot,), weighted_delay=3, lateness=4, optimal=True, solve_seconds=5)
    assert check(problem, wrong) and issubclass(SolverError, Exception)
    for schedule in (best, in_order):
        print([astuple(slot)[:4] for slot in schedule.slots], round(schedule.weighted_delay, 3))
    try:
        solve(Problem((Bus("x", 9, 1, 0, 1), Bus("y", 9, 1, 0, 1))), "delay", "dp")
    except InfeasibleError as error:
        print(
            error.buses,
            InfeasibleError(problem=Problem((Bus("z", 9, 1, 0, 1),), stop, occupant)).buses,
        )


def control_a_stop():
    assert generate.generate(bundled.PARAMS, Path("networks"), routes_folder=Path("routes")).is_file()
    traci.start([sumolib.checkBinary("sumo"), "-c", "scenario/corridor.sumocfg"], stdout=-3)
    try:
        attach(traci, ["nowhere"])
    except InputError as error:
        print(isinstance(error, BusBerthError))
    attach(sumo=traci, stops=["central"]).detach()
    with sumo_busberth.attach(traci, ["central"], policy="m2", solver="dp", config="config.toml") as first:
        assert isinstance(first, Controller)
        while traci.simulation.getMinExpectedNumber():
            traci.simulationStep()
    traci.close()
    first.write(folder="attached")
    print(first.summary()["policy"], first.summary()["figures"]["visits"], len(first.visits()))


assert isinstance(__version__, str)
schedule_buses()
control_a_stop()
