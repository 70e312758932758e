"""Wherever buses come from and go to, they are measured as SUMO saw them and come to no harm."""

import pytest
from cosim.street import FAR, STOP, THROUGH, both, bunch, bus, halt, street

LOOP = f"{THROUGH} turn back again {THROUGH}"
BYPASS = "west up bypass down kerb east"


def statuses(outcome):
    return [(visit.bus, visit.status) for visit in outcome.result.visits]


@pytest.mark.parametrize("netconvert", [(), ("--no-internal-links",)])
def test_buses_that_merge_from_three_roads(tmp_path, netconvert):
    demand = bunch() + bunch(name="side", route="side main kerb east") + bunch(name="round", route=BYPASS)
    _, controlled = both(street(tmp_path, demand, netconvert=netconvert))
    assert [status for _, status in statuses(controlled)] == ["served"] * 15
    assert controlled.advised


@pytest.mark.parametrize("lane, start", [("kerb_0", 72), ("kerb_0", 110), ("east_0", 5)])
def test_consecutive_stops_close_together(tmp_path, lane, start):
    stops = STOP + f'<busStop id="next" lane="{lane}" startPos="{start}" endPos="{start + 29}"/>'
    demand = bunch(lambda dwell: halt(dwell) + halt(45 - dwell, "next"))
    _, controlled = both(street(tmp_path, demand, stops=stops))
    assert {visit.berth for visit in controlled.result.visits} == {1, 2}
    assert [status for _, status in statuses(controlled)] == ["served"] * 10


def test_service_at_the_next_stop_is_no_delay_at_this_one(tmp_path):
    stops = STOP + '<busStop id="next" lane="kerb_0" startPos="70" endPos="78"/>'
    outcome = street(tmp_path, [bus("alone", 0, halt(10), halt(30, "next"))], stops=stops).run()
    delays = [(visit.travel_delay, visit.dwelling_delay) for visit in outcome.result.visits]
    assert delays == [pytest.approx((0, 0), abs=1)] * 2


def test_only_the_chosen_stop_is_watched(tmp_path):
    stops = STOP + '<busStop id="before" lane="main_0" startPos="20" endPos="49"/>'
    scenario = street(tmp_path, bunch(lambda dwell: halt(5, "before") + halt(dwell)), stops=stops)
    _, controlled = both(scenario, stops=["stop"])
    assert {visit.stop for visit in controlled.result.visits} == {"stop"}
    for visit in controlled.result.visits:
        assert visit.entered == float(controlled.stop_of(visit.bus, "before")["ended"])


@pytest.mark.parametrize("position", [13, 35, 60, "stop"])
def test_buses_inserted_close_to_the_stop_or_in_it(tmp_path, position):
    near = bunch(begin=20, name="near", route="kerb east", departPos=position, departSpeed=0)
    _, controlled = both(street(tmp_path, bunch() + near))
    assert [status for _, status in statuses(controlled)] == ["served"] * 10


@pytest.mark.parametrize("arrival", ["max", 69, 75])
def test_routes_that_end_at_the_stop(tmp_path, arrival):
    _, controlled = both(street(tmp_path, bunch(route="west main kerb", arrivalPos=arrival)))
    assert [status for _, status in statuses(controlled)] == ["served"] * 5


def test_a_looped_route_calls_twice(tmp_path):
    demand = bunch(lambda dwell: halt(dwell) + halt(1, "far") + halt(dwell), route=LOOP)
    _, controlled = both(street(tmp_path, demand, stops=STOP + FAR), stops=["stop"])
    visits = sorted((visit.bus, visit.visit, visit.status) for visit in controlled.result.visits)
    assert visits == [(f"b{index}", lap, "served") for index in range(5) for lap in (1, 2)]


def test_a_stop_for_the_second_lap_is_left_alone_on_the_first(tmp_path):
    demand = [*bunch(), bus("past", 0, halt(10), route=LOOP.removeprefix("west main "), departPos=90)]
    demand.append(bus("after", 40, halt(5, at=None, lane="back_0", endPos=100), halt(10), route=LOOP))
    _, controlled = both(street(tmp_path, demand))
    assert [status for _, status in statuses(controlled)] == ["served"] * 7
    assert controlled.visit_of("after").entered > 150


def test_two_calls_in_a_row_at_one_stop(tmp_path):
    _, controlled = both(street(tmp_path, bunch(lambda dwell: halt(dwell) + halt(dwell + 1))))
    assert [status for _, status in statuses(controlled)] == ["served"] * 10


def test_buses_rerouted_on_the_approach(tmp_path):
    closure = """<rerouter id="closure" edges="west" pos="200"><interval begin="0" end="999">
        <closingReroute id="main"/></interval></rerouter>"""
    _, controlled = both(street(tmp_path, bunch(), stops=STOP + closure))
    assert {trip["rerouteNo"] for trip in controlled.trips.values()} == {"1"}
    assert [status for _, status in statuses(controlled)] == ["served"] * 5


def test_trips_and_flows_without_routes(tmp_path):
    demand = [
        f'<flow id="f" type="bus" from="west" to="east" begin="0" period="6" number="4">{halt(25)}</flow>',
        f'<trip id="t" type="bus" from="side" to="east" depart="10">{halt(5)}</trip>',
    ]
    _, controlled = both(street(tmp_path, demand, "--device.rerouting.probability", "1"))
    assert [status for _, status in statuses(controlled)] == ["served"] * 5


@pytest.mark.parametrize("removal", [(), ("--time-to-teleport.remove",)])
def test_buses_teleported_out_of_a_jam(tmp_path, removal):
    wreck = bus("wreck", 0, halt(150, at=None, lane="main_0", endPos=150), type="car")
    scenario = street(tmp_path, [wreck, *bunch(begin=3)], "--time-to-teleport", "20", *removal, lanes=1)
    measured, controlled = both(scenario)
    assert controlled.teleports > 0
    for outcome in (measured, controlled):
        called = {stop["id"] for stop in outcome.stops}
        expected = [(f"b{n}", "served" if f"b{n}" in called else "skipped") for n in range(5)]
        assert sorted(statuses(outcome)) == expected


def test_buses_teleported_out_of_the_queue_for_the_stop(tmp_path):
    demand = [bus("slow", 0, halt(200)), *bunch(begin=5)]
    scenario = street(tmp_path, demand, "--time-to-teleport", "30", lanes=1)
    for policy in ("none", "punctual"):
        outcome = scenario.run(policy)
        assert outcome.result.counts.teleports == outcome.teleports
        assert (outcome.teleports > 0) == (policy == "none")  # under control, none is shut in for so long
        assert len(outcome.trips) == 6
        called = {stop["id"] for stop in outcome.stops}
        assert {bus for bus, status in statuses(outcome) if status == "served"} == called
        assert len(statuses(outcome)) == 6


@pytest.mark.parametrize("seconds", [0, 10])
def test_buses_that_jump_to_the_stop_or_from_it(tmp_path, seconds):
    leap = halt(1, at=None, lane="west_0", endPos=100, jump=seconds)
    demand = bunch(lambda dwell: leap + halt(dwell), name="to", route="west kerb east")
    demand += bunch(lambda dwell: halt(dwell, jump=seconds), 200, "from", route="west main kerb back")
    _, controlled = both(street(tmp_path, demand))
    assert [status for _, status in statuses(controlled)] == ["served"] * 10
    assert all(v.cleared == v.service_end for v in controlled.result.visits if v.bus.startswith("from"))
