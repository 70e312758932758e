from dataclasses import replace

import pytest

from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.plan import Arrival
from sumo_busberth.scenarios.sources.paper import draw_trips
from sumo_busberth.scheduling import Problem, StopModel, check, solve
from sumo_busberth.scheduling.problem import Schedule
from sumo_busberth.studies.paper.idealised import IdealisedRun


def simulate(trips, policy, berths=2, hold="all"):
    simulation = IdealisedRun(StopModel(berths), policy, "dp", hold, 10.0)
    simulation.run(trips)
    return simulation


@pytest.mark.parametrize(("policy", "berths"), [("fcfs", 2), ("delay", 3), ("punctual", 2), ("punctual", 1)])
def test_a_whole_run_obeys_the_rules_of_the_model(policy, berths):
    trips = draw_trips(ScenarioParams(fleet_interval=60, duration=2400))
    run = simulate(trips, policy, berths)
    problem = Problem(tuple(run.buses.values()), run.stop)
    figures = run.figures()
    whole = Schedule(tuple(run.served), figures["weighted_delay"] * len(trips), figures["lateness"])
    assert len(run.served) == len(trips)
    assert list(check(problem, whole, enforce_latest=False)) == []


@pytest.mark.parametrize("policy", ["fcfs", "delay", "punctual"])
def test_buses_that_enter_together_get_the_static_optimum(policy):
    rows = [(40, 5, -280), (5, 30, 0), (35, 20, 90), (8, 25, -100), (12, 9, -250)]
    run = simulate([Arrival(str(i), "", "west", 0, *row) for i, row in enumerate(rows)], policy)
    best = solve(Problem(tuple(run.buses.values())), policy, "dp")
    assert run.figures()["weighted_delay"] * len(rows) == pytest.approx(best.weighted_delay)


def test_the_hold_setting_frees_only_m0_and_m1():
    early = [Arrival("a", "", "west", 0, 10, 20, 500)]
    departures = [
        simulate(early, policy, hold=hold).served[0].departure
        for hold in ("all", "punctual")
        for policy in ("fcfs", "delay", "punctual")
    ]
    assert departures == [500, 500, 500, 70, 70, 500]


def test_a_later_bus_changes_the_plan_of_one_still_on_its_way():
    first = Arrival("a", "", "west", 0, 60, 20, None)
    slowed = replace(first, id="b", depart=3, service=100)
    run = simulate([first, slowed, replace(first, id="c", depart=70, service=5)], "delay", berths=1)
    assert [(slot.bus, slot.arrival) for slot in run.served] == [("a", 40), ("c", 115), ("b", 135)]
    assert run.fallbacks == 0


def test_windows_that_cannot_be_met_are_counted():
    crowd = [Arrival(str(i), "", "west", 3 * i, 100, 20, None) for i in range(12)]
    run = simulate(crowd, "delay", berths=1)
    assert run.fallbacks > 0
    assert [slot.arrival for slot in run.served] == pytest.approx([40 + 115 * i for i in range(12)])
