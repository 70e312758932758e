"""The kinds of stop and of simulation that SUMO has."""

import pytest
from cosim.street import FAR, STOP, assert_measured, both, bunch, bus, cars, halt, rider, served, street

from sumo_busberth.results.measures import summarise


def test_buses_of_mixed_lengths(tmp_path):
    kinds = ["long", "mini", "bus", "long", "long", "mini", "mini", "bus"]
    demand = [bus(f"b{n}", 5 * n, halt(35 - 4 * n), type=k, personNumber=2 * n) for n, k in enumerate(kinds)]
    _, controlled = both(street(tmp_path, demand))
    assert served(controlled) == 8
    assert controlled.advised


@pytest.mark.parametrize("start", [60, 68.5])
def test_a_stop_shorter_than_a_bus_has_one_berth(tmp_path, start):
    stops = f'<busStop id="stop" lane="kerb_0" startPos="{start}" endPos="69"/>'
    _, controlled = both(street(tmp_path, bunch(), stops=stops))
    assert controlled.result.stops[0].berths == 1
    assert [visit.berth for visit in controlled.result.visits] == [1] * 5


@pytest.mark.parametrize("start, end", [(0, 20), (-29, -0.1)])
def test_a_stop_at_either_end_of_its_lane(tmp_path, start, end):
    stops = f'<busStop id="stop" lane="kerb_0" startPos="{start}" endPos="{end}"/>'
    _, controlled = both(street(tmp_path, bunch(), stops=stops))
    assert served(controlled) == 5


def test_parking_buses_are_measured_and_left_alone(tmp_path):
    demand = [*bunch(lambda dwell: halt(dwell, parking="true")), cars(7, 100)]
    measured, controlled = both(street(tmp_path, demand))
    assert controlled.trips == measured.trips
    assert served(controlled) == 5
    assert {visit.berth for visit in controlled.result.visits} == {1, 2}
    [(reason, count)] = summarise(controlled.result)["left_alone"].items()
    assert "parks off the lane" in reason
    assert count == 5


def test_parking_buses_among_others(tmp_path):
    demand = bunch() + bunch(lambda dwell: halt(dwell, parking="true"), 2, "parks")
    _, controlled = both(street(tmp_path, demand))
    assert served(controlled) == 10


def test_a_stop_that_buses_can_pull_out_of(tmp_path):
    _, controlled = both(street(tmp_path, bunch(), kerb_lanes=2))
    assert controlled.result.stops[0].passable
    assert served(controlled) == 5


def test_a_bus_pulls_round_a_long_stayer_into_the_free_front_berth(tmp_path):
    demand = [bus("first", 0, halt(15)), bus("stayer", 4, halt(90)), bus("third", 15, halt(10))]
    _, controlled = both(street(tmp_path, demand, kerb_lanes=2))
    third, stayer = controlled.visit_of("third"), controlled.visit_of("stayer")
    assert (third.berth, third.planned_berth, stayer.berth) == (1, 1, 2)
    assert third.cleared < stayer.service_end


@pytest.mark.parametrize(
    "options",
    [
        ("--lateral-resolution", "0.8"),
        ("--lanechange.duration", "3"),
        ("--step-method.ballistic",),
        ("--step-length", "0.2"),
        ("--step-length", "0.5", "--default.action-step-length", "1"),
        ("--carfollow.model", "IDM"),
        ("--scale", "2"),
    ],
    ids=" ".join,
)
def test_other_ways_of_simulating(tmp_path, options):
    _, controlled = both(street(tmp_path, [*bunch(), cars(9, 60, departLane=1)], *options))
    assert served(controlled) == len(controlled.stops) >= 5
    assert controlled.advised


def test_a_waypoint_is_no_visit(tmp_path):
    scenario = street(tmp_path, [*bunch(), bus("express", 12, halt(speed=8))])
    controlled = scenario.run()
    assert "express" in controlled.trips
    assert sorted(visit.bus for visit in controlled.result.visits) == [f"b{n}" for n in range(5)]


def test_until_without_a_duration_holds_the_bus(tmp_path):
    demand = [bus(f"b{n}", 6 * n, halt(until=until)) for n, until in enumerate((120, 10, 90, 150))]
    _, controlled = both(street(tmp_path, demand))
    assert [controlled.visit_of(f"b{n}").scheduled for n in range(4)] == [120, 10, 90, 150]
    assert all(visit.service <= 1 for visit in controlled.result.visits)


def test_a_stop_of_no_duration(tmp_path):
    _, controlled = both(street(tmp_path, bunch(lambda dwell: halt(0))))
    assert served(controlled) == 5


def test_a_triggered_stop_lasts_until_its_passenger_comes(tmp_path):
    demand = [
        bus("waits", 0, halt(5, triggered="person"), halt(5, "far"), line="T"),
        *bunch(begin=5),
        rider("late", 60, "T", depart=130),
    ]
    _, controlled = both(street(tmp_path, demand, stops=STOP + FAR))
    assert controlled.visit_of("waits").service_end >= 130
    assert controlled.visit_of("waits").boarded == 1


def test_a_queue_that_spills_back_into_the_stop(tmp_path):
    wreck = bus("wreck", 0, halt(150, at=None, lane="kerb_0", endPos=66), type="car", departPos=100)
    _, controlled = both(street(tmp_path, [wreck, *bunch()]))
    first = min(controlled.result.visits, key=lambda visit: visit.arrival)
    assert first.arrival < 150
    assert first.position < 60
    assert served(controlled) == 5


@pytest.mark.parametrize("unfinished", [(), ("--stop-output.write-unfinished",)])
def test_the_run_keeps_the_begin_and_end_times(tmp_path, unfinished):
    demand = bunch(name="early") + bunch(begin=100) + bunch(begin=400, name="late")
    scenario = street(tmp_path, demand, "--begin", "100", "--end", "180", *unfinished)
    measured = scenario.run("none")
    assert measured.stops == scenario.plain().stops
    for outcome in (measured, scenario.run()):
        assert (outcome.result.begin, outcome.result.end) == (100, 180)
        assert {visit.bus for visit in outcome.result.visits} == {f"b{n}" for n in range(5)}
        assert "unfinished" in {visit.status for visit in outcome.result.visits}
        assert_measured(outcome)


def test_a_run_from_a_saved_state(tmp_path):
    scenario, state = street(tmp_path, bunch()), str(tmp_path / "state.xml")
    scenario.plain("--save-state.times", "65", "--save-state.files", state)
    scenario.options = ("--load-state", state)
    measured, controlled = both(scenario)
    assert measured.trips == scenario.plain().trips
    assert controlled.result.begin == 65
    assert served(controlled) == 5
    assert controlled.visit_of("b0").travel_delay == pytest.approx(0, abs=1)
