"""Uses what release 5eb5892 added to the Python interface.

It ran unchanged on that release, so it must never be adapted to a later one.
"""

from pathlib import Path
from typing import get_args

import libsumo

import sumo_busberth
from sumo_busberth.scheduling import Bus, Layout, Problem, StopModel, best_in_order, schedule_in_order, solve

problem = Problem((Bus("a", 40, 10, 8), Bus("b", 8, 25, 10)), StopModel(2, layout="open"))
print(get_args(Layout), round(best_in_order(problem, ["b", "a"]).weighted_delay, 3), problem.occupants)
print(round(schedule_in_order(problem, ["a", "b"]).weighted_delay, 3))


class Solver:
    """Its owner reads the count afterwards."""

    calls = 0

    def __call__(self, problem):
        self.calls += 1
        return solve(problem, "delay", "dp")


def steps(**arguments):
    libsumo.start(["sumo", "-c", "scenario/corridor.sumocfg", "--no-step-log", "--no-warnings"])
    with sumo_busberth.attach(libsumo, **arguments) as controller:
        while libsumo.simulation.getMinExpectedNumber():
            libsumo.simulationStep()
    libsumo.close()
    summary = controller.summary()
    print(summary["policy"], summary["priority"], list(summary["signals"]), list(summary["lines"]))
    print(summary["figures"]["visits"], summary["figures"]["rides"], len(controller.visits()))
    return controller


solver = Solver()
steps(policy=solver)
print(solver.calls > 0)
steps(policy="idea:fullest_first", stops="School")
steps(policy="corridor", solver="dp", priority="basic", signals=["signal_School"])
steps(config=Path("config.toml")).write("attached")
print({"trips.csv", "headways.csv", "signals.csv"} <= {path.name for path in Path("attached").iterdir()})
