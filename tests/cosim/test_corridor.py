"""On the generated corridor, plans are driven, bring a gain and can be repeated."""

import statistics
from dataclasses import replace
from itertools import pairwise

import pytest
from cosim.street import Scenario, assert_measured, assert_no_harm

import sumo_busberth
from sumo_busberth.control.settings import ControlSettings, ModelSettings, Settings, UncertaintySettings
from sumo_busberth.results.measures import run_figures, summarise
from sumo_busberth.scenarios.generate import generate
from sumo_busberth.scenarios.parameters import ScenarioParams

DP = Settings(ControlSettings(solver="dp"))


@pytest.fixture(scope="module")
def corridor(tmp_path_factory):
    params = ScenarioParams(duration=3600, timetable=False)
    return Scenario(generate(params, tmp_path_factory.mktemp("corridor")))


@pytest.fixture(scope="module")
def short(tmp_path_factory):
    params = ScenarioParams(duration=300, fleet_interval=60, cars_per_hour=300, sigma=0.5, step_length=1)
    return Scenario(generate(params, tmp_path_factory.mktemp("short")))


@pytest.fixture(scope="module")
def measured(corridor):
    return corridor.run("none")


@pytest.fixture(scope="module")
def controlled(corridor):
    return corridor.run()


def delay(outcome):
    return run_figures(outcome.result)["weighted_delay"]


def test_policy_none_is_plain_sumo(short):
    plain, measured = short.plain(), short.run("none")
    assert measured.trips == plain.trips
    assert measured.stops == plain.stops
    assert not measured.advised
    cars = [trip for trip in plain.trips.values() if trip["vType"] != "bus"]
    expected = statistics.mean(float(car["timeLoss"]) + float(car["departDelay"]) for car in cars)
    assert measured.result.counts.car_delay == pytest.approx(expected)


def test_a_seed_repeats_and_another_differs(short):
    first, again, other = short.run(seed=7), short.run(seed=7), short.run(seed=8)
    assert first.advised
    assert (first.trips, first.result.visits) == (again.trips, again.result.visits)
    assert first.trips != other.trips
    assert (first.result.seed, short.run().result.seed) == (7, 1)


def test_traci_equals_libsumo(short):
    inside, outside = short.run(backend="libsumo"), short.run(backend="traci")
    assert outside.result.provenance["backend"] == "traci"
    assert inside.advised
    assert (outside.trips, outside.result.visits) == (inside.trips, inside.result.visits)


def test_figures_are_those_of_the_stop_output(measured, controlled):
    assert_measured(measured)
    assert_measured(controlled)


def test_buses_stand_in_their_last_assigned_berth(controlled):
    stop = next(stop for stop in controlled.result.stops if stop.id == "central")
    berths = {s["id"]: 1 + round((stop.end - float(s["pos"])) / 14.5) for s in controlled.stops}
    hits = [berths[visit.bus] == visit.planned_berth for visit in controlled.result.visits]
    assert len(hits) > 50
    assert statistics.mean(hits) >= 0.98


def test_buses_arrive_when_planned(controlled):
    started = {stop["id"]: float(stop["started"]) for stop in controlled.stops}
    errors = [abs(started[visit.bus] - visit.planned_arrival) for visit in controlled.result.visits]
    assert statistics.median(errors) <= 2


def test_no_collision_teleport_or_overtaking_in_the_stop(corridor, measured, controlled):
    assert_no_harm(corridor, controlled, measured)
    assert controlled.teleports == controlled.safety["collisions"] == 0
    ends = [float(controlled.trips[s["id"]]["arrival"]) for s in sorted(controlled.stops, key=entry_order)]
    assert all(first < second for first, second in pairwise(ends))


def entry_order(stop):
    return float(stop["started"]), -float(stop["pos"])


def test_control_gains_by_sumos_own_account(measured, controlled):
    def passenger_seconds(outcome):
        return sum(v.passengers * float(outcome.trips[v.bus]["arrival"]) for v in measured.result.visits)

    weight = sum(visit.passengers for visit in measured.result.visits)
    saved = (passenger_seconds(measured) - passenger_seconds(controlled)) / weight
    assert saved > 0.15 * delay(measured)
    assert delay(measured) - delay(controlled) == pytest.approx(saved, abs=1.0)


def test_a_dwell_error_changes_the_plans_and_not_the_service(corridor, measured, controlled):
    unsure = corridor.run(settings=replace(DP, uncertainty=UncertaintySettings(dwell_error=0.3)))
    assert_no_harm(corridor, unsure, measured)
    assert unsure.trips != controlled.trips
    assert delay(unsure) < delay(measured)


def test_unconnected_buses_get_no_advice(short):
    outcome = short.run(settings=replace(DP, uncertainty=UncertaintySettings(connected_share=0.5)))
    unconnected = [visit for visit in outcome.result.visits if visit.left_alone == "it is not connected"]
    assert 0 < len(unconnected) < len(outcome.result.visits)
    assert all(visit.planned_berth is None and not visit.advised for visit in unconnected)
    assert summarise(outcome.result)["left_alone"]["it is not connected"] == len(unconnected)
    assert outcome.advised


def test_with_no_bus_connected_the_run_is_plain_sumo(short):
    outcome = short.run(settings=replace(DP, uncertainty=UncertaintySettings(connected_share=0)))
    assert outcome.trips == short.plain().trips


def test_the_papers_constants_can_be_set(short):
    outcome = short.run(settings=replace(DP, model=ModelSettings(headway=3, berth_time=5, accel_time=5)))
    assert_no_harm(short, outcome, short.plain())
    assert outcome.trips != short.run().trips


def test_late_buses_get_past_a_row_of_early_ones_in_the_bundled_scenario():
    plain, controlled = (
        sumo_busberth.run(policy=policy, solver="dp").figures for policy in ("none", "punctual")
    )
    assert controlled["weighted_delay"] < 0.7 * plain["weighted_delay"]
