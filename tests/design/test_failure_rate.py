"""The share of buses that find the stop full, in real SUMO."""

from dataclasses import replace

import pytest

import sumo_busberth
from sumo_busberth.scenarios.generate import generate
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.plan import Arrival
from sumo_busberth.scenarios.sources.paper import plan_of_stop
from sumo_busberth.scenarios.stop_street import with_streets
from sumo_busberth.scenarios.writer import write_scenario


def figures(folder, buses, policy="none", **stop):
    trips = [Arrival(f"b{n}", "A", "west", *bus, 20, None) for n, bus in enumerate(buses)]
    config = generate(ScenarioParams(step_length=1, **stop), folder, trips=trips)
    return sumo_busberth.run(config, policy, stops="central", solver="dp", report=False).figures


def test_a_bus_that_crawls_on_advice_until_its_berth_is_free_has_found_the_stop_full(tmp_path):
    buses = [(0, 40), (10, 40), (300, 40), (600, 40)]
    plain, advised = (figures(tmp_path / policy, buses, policy, berths=1) for policy in ("none", "fcfs"))
    assert (plain["queued_share"], advised["queued_share"]) == (0.25, 0)
    assert plain["failure_rate"] == advised["failure_rate"] == 0.25


@pytest.mark.parametrize(
    ("layout", "policy", "full"), [("linear", "none", 1), ("linear", "fcfs", 1), ("independent", "none", 0)]
)
def test_a_free_berth_behind_a_bus_that_cannot_be_passed_is_no_room(tmp_path, layout, policy, full):
    found = figures(tmp_path, [(0, 15), (5, 70), (45, 10)], policy, berths=2, layout=layout)
    assert found["failure_rate"] == pytest.approx(full / 3)


def test_a_bus_that_waits_at_a_red_light_while_the_berth_is_taken_has_not_found_it_full(tmp_path):
    buses = [Arrival("first", "A", "west", 0, 35, 20, None), Arrival("late", "A", "west", 25, 9, 20, None)]
    plan = plan_of_stop(ScenarioParams(1, step_length=1), buses)
    plan = with_streets(replace(plan, streets=(replace(plan.streets[0], signal="before"),)))
    result = sumo_busberth.run(write_scenario(plan, tmp_path).config, "none", stops="central", report=False)
    first, late = result.record.visits
    assert late.free_arrival < first.departure < late.arrival and result.figures["failure_rate"] == 0
