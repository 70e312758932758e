"""Advice among signals and cars."""

from itertools import pairwise

import pytest
from cosim.street import STOP, assert_no_harm, both, bunch, bus, cars, halt, signal_program, street

import sumo_busberth
from sumo_busberth.cosim.measure.tripinfo import has_only_buses
from sumo_busberth.results.measures import summarise


def signalled(folder, demand, offset=0, kind="static"):
    return street(folder, demand, stops=STOP + signal_program(offset, kind), signal="narrow")


def mean_trip(outcome, kind):
    trips = [trip for trip in outcome.trips.values() if trip["vType"] == kind]
    return sum(float(trip["duration"]) + float(trip["departDelay"]) for trip in trips) / len(trips)


@pytest.mark.parametrize("offset", range(0, 60, 10))
@pytest.mark.parametrize("headway, dwell", [(7, 25), (5, 12)])
def test_no_bus_misses_a_green_that_it_needed(tmp_path, headway, dwell, offset):
    demand = [bus(f"b{n}", headway * n, halt(dwell)) for n in range(5)]
    measured, controlled = both(signalled(tmp_path, demand, offset))
    for name, trip in measured.trips.items():
        assert float(controlled.trips[name]["arrival"]) <= float(trip["arrival"]) + 3


@pytest.mark.parametrize("offset", [0, 20, 40])
def test_the_window_allows_for_a_red_light(tmp_path, offset):
    scenario = signalled(tmp_path, [bus("alone", 0, halt(10))], offset)
    controlled = scenario.run()
    assert float(controlled.trips["alone"]["arrival"]) <= float(scenario.plain().trips["alone"]["arrival"])
    visit = controlled.visit_of("alone")
    assert visit.planned_arrival == pytest.approx(visit.arrival, abs=2)


@pytest.mark.parametrize("kind", ["actuated", "delay_based"])
def test_signals_that_adapt(tmp_path, kind):
    measured, controlled = both(signalled(tmp_path, [*bunch(), cars(10, 100)], kind=kind))
    assert len(controlled.stops) == 5
    assert controlled.result.end <= measured.result.end + 60


def test_cars_that_turn_off_before_the_stop_are_not_held_up(tmp_path):
    demand = [bus(f"b{n}", 12 * n, halt(30)) for n in range(5)]
    scenario = street(tmp_path, [*demand, cars(5, 100, "west up bypass")], lanes=1)
    measured, controlled = both(scenario)
    assert mean_trip(controlled, "car") <= mean_trip(measured, "car") + 1


def test_the_summary_says_why_buses_were_left_alone(tmp_path):
    scenario = street(tmp_path, [bus("first", 0, halt(10)), bus("second", 200, halt(10))])
    controlled = scenario.run()
    assert controlled.trips == scenario.plain().trips
    assert summarise(controlled.result)["left_alone"] == {"it needed no advice": 2}


def test_advice_keeps_to_the_limits_and_ends_with_the_stop(tmp_path):
    scenario = street(tmp_path, bunch())
    measured = scenario.plain()
    controlled = scenario.run("punctual", "--fcd-output", str(tmp_path / "fcd.xml"))
    assert_no_harm(scenario, controlled, measured)
    assert len(controlled.advised) >= 3
    speeds = {}
    for point in controlled.records("../fcd", "vehicle"):
        speeds.setdefault(point["id"], []).append(float(point["speed"]))
        assert point["type"] == "bus"
    for series in speeds.values():
        assert max(series) <= 13.89
        assert max(a - b for a, b in pairwise(series)) <= 2.01
        assert series[-1] > 13


def test_an_imported_line_runs_without_a_tripinfo_unless_other_traffic_is_added(tmp_path):
    config = sumo_busberth.import_feed("example", tmp_path / "line", start="07:00", end="07:05").config
    cars = tmp_path / "cars.add.xml"
    car = '<vehicle id="car" type="any" depart="25200"><route edges="link0"/></vehicle>'
    cars.write_text(f'<additional><vType id="any" vClass="ignoring"/>{car}</additional>')
    with_car = ["-a", ",".join(map(str, [*sorted(config.parent.glob("*.add.xml")), cars]))]
    assert has_only_buses(["-c", str(config)]) and not has_only_buses(["-c", str(config), *with_car])
    assert sumo_busberth.run(config, "none", sumo_options=with_car).figures["car_delay"] > 0
    routes = config.with_name("scenario.rou.xml")
    routes.write_text(routes.read_text() + "<!-- edited -->")
    assert not has_only_buses(["-c", str(config)])
