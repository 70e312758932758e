"""Planning over the spread of dwells times its plans by the same rules as the solvers."""

from itertools import permutations

import numpy as np
import pytest
from scheduling.brute_force import random_problem

from sumo_busberth.control.stop.plan import spread
from sumo_busberth.scheduling import schedule_in_order


@pytest.mark.parametrize("seed", range(30))
def test_certain_dwells_give_the_departures_of_the_model(seed):
    problem = random_problem(seed, 4)
    orders = list(permutations(range(4)))
    services = np.array([[bus.service] * spread.DRAWS for bus in problem.buses])
    choices = [spread.Choice(order, waits=-1) for order in orders]
    weights = [(1 - spread.EQUAL_SHARE) * weight + spread.EQUAL_SHARE for weight in problem.weights]

    def cost(order):
        slots = schedule_in_order(problem, [problem.buses[n].id for n in order]).slots
        return sum(weights[n] * slot.departure for n, slot in zip(order, slots, strict=True))

    costs = spread._expected_costs(problem, choices, services, np.zeros(spread.DRAWS))
    assert costs.tolist() == pytest.approx([cost(order) for order in orders])
