"""What is measured at a stop: delay, crawling, standing, queues, fuel and incidents."""

import re
from dataclasses import replace
from statistics import fmean

import libsumo
import pytest
from cosim.street import FAR, STOP, Outcome, bunch, bus, halt, rider, signal_program, street
from lxml import etree

import sumo_busberth
from sumo_busberth.control.settings import ControlSettings, MeasureSettings, Settings
from sumo_busberth.cosim.measure.notes import disagreements
from sumo_busberth.cosim.measure.stays import add_hold
from sumo_busberth.results.measures import run_figures

FIRST = '<busStop id="first" lane="west_0" startPos="100" endPos="130"/>'
DRIVERS = [
    'sigma="0"',
    'sigma="0.5"',
    'sigma="1" speedFactor="0.8"',
    'sigma="0" speedTable="0 5 14" maxAccelProfile="1.2 0.8 0.3"',
    *(f'carFollowModel="{model}"' for model in ("IDM", "EIDM", "ACC", "W99", "Wiedemann")),
]


def lone_buses(folder, driver, *options):
    calls = halt(10, "first"), halt(10), halt(10, "far")
    demand = [bus(f"b{index}", 130 * index, *calls, type="own", departSpeed=0) for index in range(4)]
    stops = f'<vType id="own" vClass="bus" {driver}/>{FIRST}{STOP}{FAR}'
    return street(folder, demand, *options, stops=stops)


@pytest.mark.parametrize("driver", DRIVERS)
def test_a_lone_bus_has_no_delay_and_drives_as_if_unmeasured(tmp_path, driver):
    scenario = lone_buses(tmp_path, driver, "--step-length", "0.5")
    outcome = scenario.run("none")
    figures = run_figures(outcome.result)
    assert figures["visits"] == 12
    assert abs(figures["bus_delay"]) < 0.8
    assert figures["crawling"] < 1 and figures["standing"] < 1
    assert outcome.trips == scenario.plain().trips


def test_delay_does_not_depend_on_the_control_distance(tmp_path):
    scenario = lone_buses(tmp_path, "")
    near, far = (
        scenario.run("none", stops=["stop"], settings=Settings(ControlSettings(control_distance=metres)))
        for metres in (60, 1000)
    )
    delays = [[visit.travel_delay for visit in run.result.visits] for run in (near, far)]
    assert delays[0] == pytest.approx(delays[1], abs=0.01)


@pytest.mark.parametrize(
    "link", ['state="m"', 'state="m" visibility="20"', 'state="m" visibility="100"', 'state="s"']
)
def test_slowing_to_give_way_on_an_empty_road_is_no_delay(tmp_path, link):
    scenario = street(tmp_path, [bus("b", 0, halt(10), route="side main kerb east")], "--step-length", "0.2")
    net = tmp_path / "street.net.xml"
    text, count = re.subn(r'(<connection from="side" to="main"[^>]*)state="m"', rf"\1{link}", net.read_text())
    assert count
    net.write_text(text)
    assert abs(scenario.run("none").visit_of("b").travel_delay) < 0.8


def test_time_lost_in_leaving_one_stop_does_not_count_again_at_the_next(tmp_path):
    demand = [bus("slow", 0, halt(60)), bus("trapped", 4, halt(5), halt(5, "far"))]
    options = "--step-length", "0.5"
    both = street(tmp_path / "both", demand, *options, stops=STOP + FAR).run("none")
    alone = street(tmp_path / "alone", demand[1:], *options, stops=STOP + FAR).plain()
    lost = float(both.stop_of("trapped", "far")["ended"]) - float(alone.stop_of("trapped", "far")["ended"])
    first, second = both.visit_of("trapped"), both.visit_of("trapped", "far")
    assert first.dwelling_delay > 45
    assert first.travel_delay + first.dwelling_delay + second.travel_delay == pytest.approx(lost, abs=2)


@pytest.mark.parametrize(
    "kind", ["HBEFA4/UBus_Std_gt15-18t_Euro-VI_A-C", "HBEFA3/HDV_D_EU4", "HBEFA2/HDV_3_1"]
)
def test_fuel_is_in_grams_whatever_unit_sumo_reports(tmp_path, kind):
    stops = f'<vType id="own" vClass="bus" emissionClass="{kind}"/>{STOP}'
    scenario = street(tmp_path, [bus("b", 0, halt(20), type="own")], stops=stops)
    asked = Settings(ControlSettings("none"), measures=MeasureSettings(fuel=True))
    grams = scenario.run(settings=asked).visit_of("b").fuel
    in_litres = scenario.run("none", "--emissions.volumetric-fuel", settings=asked)
    assert in_litres.visit_of("b").fuel == pytest.approx(grams)
    assert scenario.run("none").visit_of("b").fuel is None
    assert grams > 20


@pytest.mark.parametrize("policy", ["none", "punctual"])
def test_crawling_and_standing_are_those_of_sumos_trajectories(tmp_path, policy):
    fcd = "--fcd-output", str(tmp_path / "fcd.xml"), "--precision", "4"
    outcome = street(tmp_path, bunch(), lanes=1).run(policy, *fcd)
    steps = Outcome(tmp_path).records("fcd", "vehicle")
    for visit in outcome.result.visits:
        trace = [(s["lane"], float(s["pos"]), float(s["speed"])) for s in steps if s["id"] == visit.bus]
        before = [v for lane, pos, v in trace if lane not in ("kerb_0", "east_0") or pos < visit.position - 3]
        assert visit.crawling == pytest.approx(sum(0.1 < speed < 3 for speed in before), abs=1)
        at_rest = sum(speed <= 0.1 for *_, speed in trace)
        assert visit.standing == pytest.approx(at_rest - visit.service, abs=1)
    figures = run_figures(outcome.result)
    assert figures["crawling"] + figures["standing"] > 2
    delays = [visit.travel_delay + visit.dwelling_delay for visit in outcome.result.visits]
    assert (figures["bus_delay"], figures["delay_p95"]) == pytest.approx((fmean(delays), max(delays)))


def test_the_queue_is_the_buses_that_find_no_berth_even_across_a_junction(tmp_path):
    demand = [bus(f"b{index}", 4 * index, halt(60 if index < 2 else 1)) for index in range(5)]
    result = street(tmp_path, demand, lanes=1).run("none").result
    figures = run_figures(result)
    assert [visit.queue for visit in result.visits] == [0, 0, 3, 3, 3]
    assert (figures["max_queue"], figures["queued_share"]) == (3, 0.6)
    assert figures["mean_queue"] * result.end == pytest.approx(3 * 57, abs=15)


@pytest.mark.parametrize("policy", ["none", "fcfs"])
def test_a_bus_at_a_red_light_right_before_the_stop_is_not_blocked(tmp_path, policy):
    stops = '<busStop id="stop" lane="kerb_0" startPos="0" endPos="29"/>' + signal_program(offset=20)
    demand = [bus("serving", 0, halt(80)), bus("waiting", 20, halt(5))]
    visit = street(tmp_path, demand, stops=stops, signal="narrow").run(policy).visit_of("waiting")
    assert visit.travel_delay > 15
    assert (visit.blocked_before, visit.queue) == (0, 0)


def test_a_timetable_excuses_the_bus_but_not_the_delay_of_those_who_alight(tmp_path):
    demand = [bus("b", 0, halt(5), halt(5, "far", until=300)), rider("p", 60)]
    demand.append(bus("in_the_way", 0, halt(100, "far"), route="east", line="M"))
    far = FAR.replace('startPos="40"', 'startPos="68"')
    outcome = street(tmp_path, demand, stops=STOP + far).run("none", stops=["far"])
    assert outcome.visit_of("b", "far").travel_delay == pytest.approx(0, abs=1)
    assert run_figures(outcome.result)["alighting_delay"] > 30


@pytest.mark.parametrize("policy", ["holding", "corridor"])
def test_a_hold_is_delay_and_not_service(tmp_path, policy):
    calls = halt(8, "first"), halt(8), halt(8, "far")
    demand = [bus(f"b{time}", time, *calls) for time in (0, 200, 400, 600, 800, 850, 1200)]
    demand += [rider(f"p{time}", 60, depart=time) for time in range(0, 1200, 10)]
    scenario = street(tmp_path, demand, stops=FIRST + STOP + FAR)
    plain, held = scenario.run("none"), scenario.run(policy)
    visits, before = ([v for v in run.result.visits if v.bus == "b850"] for run in (held, plain))
    later = visits[-1].cleared - before[-1].cleared
    assert sum(visit.held for visit in visits) == pytest.approx(later, abs=8) and later > 20
    assert sum(v.travel_delay + v.dwelling_delay for v in visits) == pytest.approx(later, abs=3)
    assert [visit.service for visit in visits] == pytest.approx([8, 8, 8], abs=1)


def test_a_hold_that_the_timetable_covers_is_no_delay(tmp_path):
    visit = street(tmp_path, [bus("b", 0, halt(30))]).run("none").visit_of("b")
    add_hold(visit, 20, timetable_delay=5)
    assert visit.travel_delay == 5


def test_visits_that_differ_from_sumos_stops_are_named(tmp_path):
    result = street(tmp_path, bunch()).run("none").result
    assert disagreements(result) == []
    first, second, *rest = result.visits
    (note,) = disagreements(replace(result, visits=[replace(second, arrival=1.0), *rest]))
    assert "5 stops: 2 of those" in note and f"b0 at stop from {first.arrival:g} s" in note


def test_emergency_stops_and_braking_are_sumos_own_counts(tmp_path):
    demand = [bus("b", 0, halt(5)), bus("c", 30, halt(5), departPos=17)]
    folder, words = street(tmp_path, demand, stops=STOP + signal_program(), signal="narrow").arguments()
    libsumo.start(["sumo", *words, "--no-warnings"])
    controller, red_until = sumo_busberth.attach(libsumo, policy="none"), 0
    while libsumo.simulation.getMinExpectedNumber():
        now, coming = libsumo.simulation.getTime(), libsumo.edge.getLastStepVehicleIDs("main")
        if any(libsumo.vehicle.getNextTLS(v)[0][2] < libsumo.vehicle.getSpeed(v) > 10 for v in coming):
            red_until = now + 4
        libsumo.trafficlight.setRedYellowGreenState("narrow", "rr" if now < red_until else "GG")
        libsumo.simulationStep()
    libsumo.close()
    figures, safety = controller.summary()["figures"], Outcome(folder).safety
    assert figures["emergency_stops"] == safety["emergencyStops"] > 0
    assert figures["emergency_braking"] == safety["emergencyBraking"] > 0


@pytest.mark.parametrize("step", [0.5, 1])
@pytest.mark.parametrize("drawn", [False, True])
def test_a_steady_crawl_counts_in_every_step_though_it_is_sampled_once(tmp_path, step, drawn):
    changes = '<step time="15" speed="2"/><step time="50" speed="9"/><step time="60" speed="1.5"/>'
    sign = f'<variableSpeedSign id="works" lanes="main_0 main_1 kerb_0">{changes}</variableSpeedSign>'
    scenario = street(tmp_path, [bus("b", 0, halt(5))], "--step-length", str(step), stops=STOP + sign)
    path = tmp_path / "fcd.xml"
    options = "--fcd-output", str(path), "--fcd-output.attributes", "speed,odometer", "--precision", "6"
    visit = scenario.run("none", *options, tracks=drawn).visit_of("b")
    steps = [
        (float(at.getparent().get("time")), float(at.get("speed")), float(at.get("odometer")))
        for at in etree.parse(path).iter("vehicle")
    ]
    berth = next(metres for time, _, metres in steps if time == visit.arrival)
    slow = [time for time, speed, metres in steps if 0.1 < speed < 3 and metres < berth - 3]
    assert visit.crawling > 40 and visit.crawling == step * sum(time > visit.entered for time in slow)
