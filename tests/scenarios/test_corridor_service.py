"""Lines with termini, fleets and timetables, from the tables to plain SUMO."""

from collections import Counter
from itertools import pairwise
from statistics import fmean, pstdev

import pytest
from scenarios.plans import link_times, simulate

from sumo_busberth import generate
from sumo_busberth.errors import InputError
from sumo_busberth.inputs.scenario_file import read_scenario_file
from sumo_busberth.scenarios.elements import read

STOPS = """stop,spacing,berths,signal,layout,timepoint
A,,2,near-side,,
B,400,2,far-side,exit,
C,450,2,mid-block,,yes
D,400,1,near-side,independent,
E,350,2,far-side,,
"""
DEMAND = "line,stop,boarding,alighting,direction\n"


def build(folder, lines, demand, stops=STOPS, **params):
    for name, text in {"stops": stops, "lines": lines, "demand": DEMAND + demand}.items():
        (folder / f"{name}.csv").write_text(text)
    tables = (folder / f"{name}.csv" for name in ("stops", "lines", "demand"))
    stops, lines, demand = tables
    return generate(folder / "out", stops=stops, lines=lines, demand=demand, **{"step_length": 1} | params)


def starts(config, stop):
    routes = read(config.with_suffix(".rou.xml"))
    return sorted(map(float, routes.xpath("vehicle/stop[@tripId][@busStop=$at]/@until", at=stop)))


def test_a_fleet_runs_out_and_back_in_its_hours_and_keeps_its_timetable(tmp_path):
    lines = "line,headway (min),route,fleet,rest,first_trip,last_trip,timetable\n"
    lines += "1,5,return,4,90,7:00,7:40,timepoints"
    built = build(tmp_path, lines, "1,A,60,0,\n1,E,0,60,\n1,D,50,0,back\n1,A,0,50,back", cars_per_hour=200)
    visits, rides = simulate(built.config)
    assert len(visits) == 4 and len(rides) > 40
    assert starts(built.config, "A") == [7 * 3600 + 300 * n for n in range(9)]
    assert {later - earlier for earlier, later in pairwise(starts(built.config, "back_E"))} == {300}
    calls = [visit for of_bus in visits.values() for visit in of_bus]
    assert {call.get("busStop") for call in calls if call.get("delay")} == {"A", "C", "back_E", "back_C"}
    rests = [call for call in calls if call.get("busStop") in ("A", "back_E")]
    assert all(float(rest.get("ended")) - float(rest.get("started")) >= 90 for rest in rests)
    assert max(float(rest.get("delay")) for rest in rests) < 30


def test_a_fleet_that_is_too_small_is_refused(tmp_path):
    with pytest.raises(InputError, match="needs a fleet of 4 or more, not 2"):
        build(tmp_path, "line,headway,route,fleet\n1,240,return,2", "1,A,60,0,")


@pytest.mark.parametrize("timetable", ["none", "terminus"])
def test_a_loop_carries_riders_through_its_terminus_in_all_counted_hours(tmp_path, timetable):
    lines = f"line,headway,route,timetable\nO,200,loop,{timetable}"
    built = build(tmp_path, lines, "O,D,200,0,\nO,B,0,200,", duration=1800)
    simulate(built.config)
    routes, (begin, end) = (
        read(built.config.with_suffix(".rou.xml")),
        read_scenario_file(built.config).counted,
    )
    assert set(routes.xpath("person/ride/@busStop")) == {"B"}
    assert end - begin == 1800 and float(routes.xpath("person/@depart")[-1]) > end - 90


def test_skipped_stops_short_turns_and_shared_buses_serve_those_who_take_any_line(tmp_path):
    lines = """line,headway,route,first_stop,last_stop,skips,continues_as,capacity
    all,400,return,,,,short,60
    short,400,return,,C,,,
    express,300,one-way,,,B + D,,
    late,500,return,C,,,,"""
    demand = "any,A,200,0,\nany,B,60,40,\nany,C,0,100,\nany,E,0,120,\nany,E,90,0,back\nany,A,0,90,back"
    built = build(tmp_path, lines, demand, duration=900, running_spread=0.2)
    visits, rides = simulate(built.config)
    assert [visit.get("busStop") for visit in visits["bus_express_0"]] == ["A", "C", "E"]
    routes = read(built.config.with_suffix(".rou.xml"))
    assert set(routes.xpath("vehicle[@id='bus_all_0']/stop/@line")) == {"all", "short"}
    assert set(Counter(ride.get("vehicle").split("_")[1] for ride in rides)) == {"all", "express"}
    assert max(float(ride.get("routeLength")) for ride in rides) < 1700


def test_links_have_the_running_times_of_the_table_also_with_a_signal(tmp_path):
    stops = "stop,spacing,berths,travel_time,travel_spread,signal\n"
    stops += "A,,2,,,\nB,500,2,70,15,\nC,600,2,100,28,mid-block"
    built = build(tmp_path, "line,headway,headway_spread\n1,200,50", "1,A,0,0,", stops, duration=86_400)
    times = [[time for _, time in of_link] for of_link in link_times(simulate(built.config)[0]).values()]
    assert list(map(fmean, times)) == pytest.approx([70, 100], rel=0.05)
    assert list(map(pstdev, times)) == pytest.approx([15, 28], rel=0.15)


def test_the_shortest_stay_can_vary_from_call_to_call(tmp_path):
    built = build(tmp_path, "line,headway\n1,60", "1,A,0,0,", dwell_spread=8)
    routes = read(built.config.with_suffix(".rou.xml"))
    stays = [float(seconds) for seconds in routes.xpath("vehicle/stop/@duration")]
    assert min(stays) == 5
    assert (fmean(stays), pstdev(stays)) == pytest.approx((13, 8), rel=0.15)
