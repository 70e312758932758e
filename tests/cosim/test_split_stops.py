"""Neighbouring busStops that are planned as one."""

import pytest
from cosim.street import FAR, assert_measured, assert_no_harm, bus, halt, served, street

from sumo_busberth.control.settings import ControlSettings, Settings
from sumo_busberth.errors import InputError
from sumo_busberth.inputs.config import load_settings

PARTS = (
    '<busStop id="front" lane="kerb_0" startPos="110" endPos="125"/>'
    '<busStop id="rear" lane="kerb_0" startPos="75" endPos="104"/>'
)


def split(*stops, solver="dp"):
    return Settings(ControlSettings(solver=solver), split_stops={"both": stops or ("rear", "front")})


@pytest.mark.parametrize(("policy", "solver"), [("delay", "dp"), ("delay", "milp"), ("corridor", "dp")])
def test_a_bus_for_the_front_goes_before_one_that_would_block_it_at_the_rear(tmp_path, policy, solver):
    demand = [
        bus("long", 0, halt(60, "rear"), personNumber=9),
        bus("short", 4, halt(10, "front"), personNumber=9),
    ]
    scenario = street(tmp_path, demand, stops=PARTS)
    apart, joined = scenario.run(policy), scenario.run(policy, stops=["rear"], settings=split(solver=solver))
    assert_measured(joined)
    assert_no_harm(scenario, joined, apart)
    assert apart.visit_of("short", "front").travel_delay > 50
    assert max(visit.travel_delay for visit in joined.result.visits) < 15
    assert [(visit.planned_berth, visit.berth) for visit in joined.result.visits] == [(1, 1), (1, 1)]


@pytest.mark.parametrize("kerb_lanes", [1, 2])
def test_a_crowd_with_a_bus_that_calls_at_both_parts(tmp_path, kerb_lanes):
    demand = [bus(f"b{n}", 7 * n, halt(10 + 3 * n, ("rear", "front")[n % 3 % 2])) for n in range(8)]
    demand.append(bus("twice", 20, halt(5, "rear"), halt(5, "front")))
    scenario = street(tmp_path, demand, stops=PARTS, kerb_lanes=kerb_lanes, signal="narrow")
    joined = scenario.run(settings=split())
    assert_no_harm(scenario, joined, scenario.plain())
    assert served(joined) == 10


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        ("far", "must be on one lane"),
        ("over", "overlap"),
        ("frnt", r"no busStop 'frnt' \(named under \[split_stops\].*'front'"),
    ],
)
def test_stops_that_cannot_be_one(tmp_path, other, cause):
    stops = PARTS + FAR + '<busStop id="over" lane="kerb_0" startPos="60" endPos="80"/>'
    with pytest.raises(InputError, match=cause):
        street(tmp_path, [bus("b", 0, halt(5, "rear"))], stops=stops).run(settings=split("rear", other))


@pytest.mark.parametrize(
    ("table", "cause"),
    [('x = ["a"]', "two busStops or more"), ('x = ["a", "b"]\ny = ["b", "c"]', "'b' twice")],
)
def test_a_bad_table(tmp_path, table, cause):
    (tmp_path / "own.toml").write_text(f"[split_stops]\n{table}")
    with pytest.raises(InputError, match=cause):
        load_settings(tmp_path / "own.toml")
