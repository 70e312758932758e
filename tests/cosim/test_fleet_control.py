"""Control of a fixed fleet that goes round, judged by SUMO's own outputs."""

from dataclasses import replace
from itertools import pairwise
from statistics import fmean, pstdev

import libsumo
import pytest
from cosim.street import FAR, STOP, assert_no_harm, bus, halt, rider, street

import sumo_busberth
from sumo_busberth.control.line.corridor import Horizon
from sumo_busberth.control.settings import (
    BASELINE_RULES,
    HoldingSettings,
    LineSettings,
    ServiceSettings,
)
from sumo_busberth.inputs.config import load_settings

STREET = load_settings({"control": {"conditions": "street", "solver": "dp"}})
TERMINUS = '<busStop id="terminus" lane="back_0" startPos="300" endPos="400"/>'
LAP = "back again west main kerb east turn "
LAPS, REST = 6, 60


def fleet(folder, starts=(0, 30, 60), cycle=None, timed=None, persons=True, every=7, **vehicle):
    """Buses that set out in a bunch. `cycle` gives the terminus a timetable, and `timed` the first stop."""

    def calls(start):
        for lap in range(LAPS):
            due = cycle and start + 100 + lap * cycle
            yield halt(REST, "terminus", parking="true", until=due)
            yield halt(5, until=timed and due + timed)
            yield halt(5, "far")

    buses = [
        bus(f"b{n}", start, *calls(start), route=LAP * LAPS, **vehicle) for n, start in enumerate(starts)
    ]
    riders = [rider(f"p{time}", 55, depart=time) for time in range(100, 1100, every)] * persons
    return street(folder, [*buses, *riders], stops=STOP + FAR + TERMINUS)


def spread(outcome, after=600):
    times = sorted(float(s["ended"]) for s in outcome.stops if s["busStop"] == "stop")
    gaps = [later - earlier for earlier, later in pairwise(times) if earlier > after]
    return pstdev(gaps) / fmean(gaps)


def journey(outcome):
    rides = outcome.records("tripinfo", "ride")
    return fmean(float(ride["waitingTime"]) + float(ride["duration"]) for ride in rides)


def held(outcome, at=None):
    return sum(visit.held for visit in outcome.result.visits if at in (None, visit.stop))


def with_holding(**values):
    return replace(STREET, holding=HoldingSettings(**values))


@pytest.fixture(scope="module")
def ring(tmp_path_factory):
    scenario = fleet(tmp_path_factory.mktemp("ring"))
    return scenario, scenario.plain()


@pytest.mark.parametrize("policy", ["corridor", "holding", *BASELINE_RULES])
def test_every_line_policy_spreads_a_bunch_and_cuts_no_rest(ring, policy):
    scenario, plain = ring
    outcome = scenario.run(policy, settings=STREET)
    assert_no_harm(scenario, outcome, plain)
    assert spread(outcome) < 0.7 * spread(plain)
    assert journey(outcome) < journey(plain)
    assert all(visit.held == visit.held_in_berth for visit in outcome.result.visits)


def test_holding_goes_on_in_every_lap(ring):
    outcome = ring[0].run("holding", settings=replace(STREET, lines={"L": LineSettings(headway=150)}))
    assert {visit.visit for visit in outcome.result.visits if visit.held} >= {LAPS - 1, LAPS}


@pytest.mark.parametrize("policy", ["corridor", "even-headway"])
def test_holds_keep_to_the_named_stops_and_to_drivers_who_comply(ring, policy):
    scenario, plain = ring
    limited = scenario.run(policy, settings=with_holding(stops=("stop",)))
    assert held(limited) == held(limited, "stop") > 0
    ignored = scenario.run(policy, settings=with_holding(compliance=0))
    assert not held(ignored)
    assert ignored.trips == plain.trips


def test_a_hold_leaves_the_stop_as_it_was_in_sumos_route_output(ring, tmp_path):
    outcome = ring[0].run("corridor", "--vehroute-output", str(tmp_path / "routes.xml"), settings=STREET)
    assert held(outcome)
    stops = replace(outcome, folder=tmp_path).records("routes", "stop")
    assert {(stop["busStop"], stop["duration"], stop.get("parking", "0")) for stop in stops} == {
        ("terminus", "60.00", "1"),
        ("stop", "5.00", "0"),
        ("far", "5.00", "0"),
    }


def test_without_persons_the_configured_rates_count(tmp_path):
    scenario = fleet(tmp_path, persons=False)
    assert not held(scenario.run("corridor", settings=STREET))
    stated = replace(STREET, lines={"L": LineSettings(passengers=10, boardings=300)})
    assert spread(scenario.run("corridor", settings=stated)) < 0.5 * spread(scenario.plain())


def test_a_regular_service_is_left_as_it_is(tmp_path):
    scenario = fleet(tmp_path, starts=(0, 100, 200), cycle=300, every=10)
    assert held(scenario.run("corridor", settings=STREET)) <= 10


def test_a_kept_timetable_is_a_floor_and_no_trip_is_made_to_start_late(tmp_path):
    scenario = fleet(tmp_path, cycle=330, timed=100)
    outcome = scenario.run("corridor", settings=STREET)
    assert held(outcome)
    delays = [float(stop["delay"]) for stop in outcome.stops if "delay" in stop]
    assert min(delays) >= 0
    starts = [float(stop["delay"]) for stop in outcome.stops if stop["busStop"] == "terminus"]
    assert max(starts) <= STREET.holding.latest_start + 1


def test_running_by_headway_drops_the_times_between_the_termini_only(tmp_path):
    scenario = fleet(tmp_path, starts=(0, 120, 240), cycle=360, timed=150)
    settings = replace(STREET, service=ServiceSettings("headway"))
    plain, outcome = scenario.plain(), scenario.run("corridor", settings=settings)
    assert {stop["busStop"] for stop in outcome.stops if "delay" in stop} == {"terminus"}
    assert min(float(stop["delay"]) for stop in outcome.stops if "delay" in stop) >= 0
    early = {b: float(plain.stop_of(b)["ended"]) - float(outcome.stop_of(b)["ended"]) for b in ("b0", "b1")}
    assert early["b1"] > 30 > early["b0"] > 0  # the first bus has no headway to keep
    assert any("dropped 18 timetabled departures" in note for note in outcome.result.notes)
    assert scenario.run("none", settings=settings).trips == plain.trips


def test_detaching_gives_the_timetable_back(tmp_path):
    scenario = fleet(tmp_path, starts=(0,), cycle=360, timed=150)
    (config := tmp_path / "headway.toml").write_text('[service]\ntimetable = "headway"\n')
    libsumo.start(["sumo", "-c", str(scenario.config)])
    try:
        with sumo_busberth.attach(libsumo, policy="corridor", solver="dp", config=config):
            for _ in range(10):
                libsumo.simulationStep()
            assert libsumo.vehicle.getStops("b0", 2)[1].until < 0
        assert libsumo.vehicle.getStops("b0", 2)[1].until == 250
    finally:
        libsumo.close()


def test_a_bus_is_spaced_among_the_line_that_it_has_become(tmp_path):
    def held_with(line):
        calls = halt(5, "terminus"), halt(5, line=line), halt(5, "far")
        buses = [bus(f"b{n}", 120 * n - 70 * (n % 2), *calls, route=LAP) for n in range(1, 10)]
        riders = [rider(f"p{time}", 55, line or "L", depart=time) for time in range(100, 1000, 6)]
        scenario = street(tmp_path / str(line), [*buses, *riders], stops=STOP + FAR + TERMINUS)
        return held(scenario.run("corridor", settings=STREET))

    assert 0 < held_with("M") <= 1.3 * held_with(None)


def test_one_line_is_planned_about_once_for_each_stop_and_needs_no_berth_plan(tmp_path, monkeypatch):
    plans, cost = [], Horizon.cost
    monkeypatch.setattr(Horizon, "cost", lambda *given: plans.append(given) or cost(*given))
    result = fleet(tmp_path, starts=(0, 100, 200)).run("corridor", settings=STREET).result
    assert len(result.visits) / 2 < len(plans) < 2 * len(result.visits)
    assert result.counts.replans == 0
