"""Overload, fallbacks and the settings that replace what the scenario says."""

import pytest
from cosim.street import assert_no_harm, both, bunch, bus, halt, street

from sumo_busberth.control.settings import (
    ControlSettings,
    LineSettings,
    ModelSettings,
    Settings,
    StopSettings,
)
from sumo_busberth.errors import BusBerthError, InputError
from sumo_busberth.results.measures import summarise

DP = ControlSettings(solver="dp")


def test_forty_queued_buses_are_all_served_and_the_run_repeats(tmp_path):
    demand = [bus(f"b{n}", 2 * n, halt(15 + 7 * n % 20), personNumber=11 * n % 50) for n in range(40)]
    scenario = street(tmp_path, demand, "--time-to-teleport", "-1")
    first, again = scenario.run(), scenario.run()
    assert_no_harm(scenario, first, scenario.plain())
    assert len(first.stops) == 40
    assert (first.trips, first.result.visits) == (again.trips, again.result.visits)
    assert any("not proven optimal" in note for note in first.result.notes)


def test_windows_that_cannot_be_met_are_counted_and_said(tmp_path):
    settings = Settings(ControlSettings(solver="dp", min_speed=10))
    _, controlled = both(street(tmp_path, bunch(), lanes=1), settings=settings)
    summary = summarise(controlled.result)
    assert summary["figures"]["fallbacks"] == sum(summary["fallbacks"].values()) > 0
    assert any("windows could not be met" in note for note in summary["notes"])


def test_a_back_end_that_is_not_installed_is_refused_before_the_run(tmp_path, monkeypatch):
    monkeypatch.delenv("GUROBI_HOME", raising=False)
    with pytest.raises(BusBerthError, match="cannot load its gurobi back end; install Gurobi"):
        street(tmp_path, bunch()).run(settings=Settings(ControlSettings(mip_backend="gurobi")))


@pytest.mark.parametrize("policy", ["fcfs", "delay"])
def test_only_an_optimising_policy_lets_full_buses_pass(tmp_path, policy):
    order = list(street(tmp_path, bunch()).run(policy).trips)
    assert (order != sorted(order)) == (policy == "delay")


def test_a_line_overrides_a_stop_and_a_stop_the_scenario(tmp_path):
    demand = [bus("a", 0, halt(10), line="A", personNumber=3), bus("b", 100, halt(10), personNumber=3)]
    settings = Settings(
        DP,
        stops={"stop": StopSettings(service=20, passengers=30)},
        lines={"A": LineSettings(service=40, passengers=50), "typo": LineSettings(service=1)},
    )
    measured, controlled = both(street(tmp_path, demand), settings=settings)
    visits = controlled.result.visits
    assert [(v.passengers, round(v.planned_departure - v.planned_arrival)) for v in visits] == [
        (50, 40),
        (30, 20),
    ]
    assert controlled.stops == measured.stops
    assert any("'typo'" in note for note in controlled.result.notes)


def test_a_timetable_from_the_settings_measures_lateness_and_holds_no_bus(tmp_path):
    stops = {"stop": StopSettings(timetable={"late": 20, "early": 900})}
    settings = Settings(DP, ModelSettings(tolerance=5), stops=stops)
    outcome = street(tmp_path, [bus("late", 0, halt(10)), bus("early", 99, halt(10))]).run(settings=settings)
    assert outcome.visit_of("late").lateness == float(outcome.stop_of("late")["ended"]) - 25
    assert outcome.visit_of("early").lateness == 0
    assert float(outcome.stop_of("early")["ended"]) < 200


@pytest.mark.parametrize("berths", [1, 5])
def test_the_number_of_berths_can_be_set(tmp_path, berths):
    settings = Settings(DP, stops={"stop": StopSettings(berths=berths)})
    _, controlled = both(street(tmp_path, bunch()), settings=settings)
    assert controlled.result.stops[0].berths == berths
    assert max(visit.planned_berth for visit in controlled.result.visits) == min(berths, 2)


def test_an_unknown_stop_in_the_settings_suggests_the_nearest(tmp_path):
    with pytest.raises(InputError, match=r"'stpo'.*\[stops\].*Did you mean 'stop'"):
        street(tmp_path, bunch()).run(settings=Settings(DP, stops={"stpo": StopSettings()}))
