"""Recognising a stop's layout, and driving the berths that the model chose."""

import random

import pytest
from cosim.street import STOP, Scenario, assert_no_harm, both, bunch, bus, halt, served, street

from sumo_busberth.control.settings import ControlSettings, Settings, StopSettings
from sumo_busberth.results.measures import run_figures
from sumo_busberth.scenarios.generate import generate
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.plan import Arrival


def settings(**chosen):
    return Settings(ControlSettings(solver="dp"), stops={"stop": StopSettings(**chosen)})


@pytest.mark.parametrize("layout", ["linear", "exit", "open", "independent"])
def test_a_generated_layout_is_recognised_and_gains_from_control(tmp_path, layout):
    draw = random.Random(1)
    trips = [
        Arrival(
            f"b{n}", "L", "west", n // 4 * 110 + n % 4 * 4, draw.choice([8, 40]), draw.choice([3, 40]), None
        )
        for n in range(20)
    ]
    config = generate(ScenarioParams(layout=layout, step_length=1), tmp_path, trips=trips)
    plain, controlled = (outcome.result for outcome in both(Scenario(config), stops=["central"]))
    assert [(stop.layout, stop.berths) for stop in plain.stops + controlled.stops] == [(layout, 2)] * 2
    assert run_figures(controlled)["weighted_delay"] < 0.9 * run_figures(plain)["weighted_delay"]
    assert sum(visit.berth == visit.planned_berth for visit in controlled.visits) >= 18


@pytest.mark.parametrize(
    ("start", "lanes", "kerb_lanes", "layout"),
    [(40, 2, 1, "linear"), (40, 1, 2, "open"), (0, 1, 2, "exit"), (0, 2, 2, "open")],
)
def test_the_layout_follows_from_where_the_second_lane_begins(tmp_path, start, lanes, kerb_lanes, layout):
    stops = f'<busStop id="stop" lane="kerb_0" startPos="{start}" endPos="{start + 28}"/>'
    scenario = street(tmp_path, [bus("b", 0, halt(5))], stops=stops, lanes=lanes, kerb_lanes=kerb_lanes)
    assert scenario.run("none").result.stops[0].layout == layout


@pytest.mark.parametrize(
    ("start", "merges", "layout"), [(90, True, "exit"), (40, True, "open"), (90, False, "open")]
)
def test_no_bus_is_asked_to_pass_where_the_kerb_lane_gives_out_after_the_stop(
    tmp_path, start, merges, layout
):
    """The one that leaves would wait for the second lane, and the other for its berth."""
    links = tmp_path / "links.xml"
    links.write_text(
        f'<connections><connection from="kerb" to="east" fromLane="0" toLane="{int(merges)}"/>'
        '<connection from="kerb" to="east" fromLane="1" toLane="1" pass="true"/></connections>'
    )
    stops = f'<busStop id="stop" lane="kerb_0" startPos="{start}" endPos="{start + 34}"/>'
    scenario = street(tmp_path, bunch(), stops=stops, kerb_lanes=2, netconvert=["-x", str(links)])
    (stop,) = scenario.run().result.stops
    assert (stop.layout, stop.passing_length > 0) == (layout, layout == "open")


def test_a_parking_area_gives_the_number_of_berths(tmp_path):
    bays = '<parkingArea id="bays" lane="kerb_0" startPos="40" endPos="69" roadsideCapacity="1"/>'
    scenario = street(tmp_path, bunch(lambda dwell: halt(dwell, parkingArea="bays")), stops=STOP + bays)
    controlled = scenario.run(log=tmp_path / "sumo.log")
    assert not (tmp_path / "sumo.log").exists()
    assert_no_harm(scenario, controlled, scenario.plain())
    assert (controlled.result.stops[0].layout, controlled.result.stops[0].berths) == ("independent", 1)
    assert served(controlled) == 5
    assert controlled.advised


def test_buses_that_park_without_bays_are_controlled_only_on_request(tmp_path):
    scenario = street(tmp_path, bunch(lambda dwell: halt(dwell, parking="true")))
    unasked = scenario.run()
    assert (unasked.result.stops[0].layout, unasked.advised) == ("independent", set())
    assert both(scenario, settings=settings(layout="independent"))[1].advised


@pytest.mark.parametrize(("layout", "pulls_round"), [(None, True), ("exit", False)])
def test_the_settings_override_the_layout(tmp_path, layout, pulls_round):
    demand = [bus("first", 0, halt(15)), bus("stayer", 4, halt(60)), bus("third", 22, halt(10))]
    controlled = street(tmp_path, demand, lanes=1, kerb_lanes=2).run("fcfs", settings=settings(layout=layout))
    third, stayer = controlled.visit_of("third"), controlled.visit_of("stayer")
    assert controlled.result.stops[0].layout == (layout or "open")
    assert (third.planned_arrival < stayer.service_end) == pulls_round
