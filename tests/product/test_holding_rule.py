"""A holding rule of the user's, checked against SUMO's own stop output."""

import dataclasses
import math
from itertools import pairwise
from pathlib import Path

import libsumo
import pytest
from cosim.street import FAR, STOP, assert_measured, assert_no_harm, bunch, bus, cars, halt, rider, street

import sumo_busberth as sb
from sumo_busberth.control.policies.user_policy import UserPolicy
from sumo_busberth.control.settings import ControlSettings, LineSettings, Settings
from sumo_busberth.results.measures import run_figures

EXAMPLE = Path(__file__).parents[2] / "examples" / "my_policy.py"


def trips(*departures):
    return [bus(f"b{time}", time, halt(10), halt(10, "far")) for time in departures]


@pytest.fixture
def scenario(tmp_path):
    return street(tmp_path, trips(0, 100, 200), stops=STOP + FAR)


def run(scenario, rule, *options, **how):
    return scenario.run(UserPolicy.of(sb.holding_rule(rule)).as_given(), *options, **how)


def stays(outcome, at="stop"):
    return [float(stop["ended"]) - float(stop["started"]) for stop in outcome.stops if stop["busStop"] == at]


class Twelve:
    def __call__(self, bus):
        return 12


@pytest.mark.parametrize("rule", [lambda bus: 12, Twelve(), Twelve], ids=["function", "object", "class"])
def test_a_rule_holds_in_run_and_in_attach_and_is_measured(scenario, rule):
    ruled = run(scenario, rule)
    assert_measured(ruled)
    assert stays(ruled) == [22] * 3 and stays(ruled, "far") == [10] * 3
    assert [visit.held for visit in ruled.result.visits] == [12, 0] * 3
    libsumo.start(["sumo", "-c", str(scenario.config)])
    try:
        with sb.attach(libsumo, policy=sb.holding_rule(rule)) as controller:
            while libsumo.simulation.getMinExpectedNumber():
                libsumo.simulationStep()
    finally:
        libsumo.close()
    assert [visit["held"] for visit in controller.visits()] == [12, 0] * 3


def test_no_hold_is_longer_than_max_hold(scenario):
    ruled = run(scenario, lambda bus: math.inf, settings=Settings(ControlSettings(max_hold=30)))
    assert stays(ruled) == [40] * 3
    assert any("max_hold = 30 s" in note for note in ruled.result.notes)


def test_the_guard_ends_a_hold_before_a_car_behind_is_teleported(tmp_path):
    scenario = street(
        tmp_path, [*trips(0), cars(5, 10)], "--time-to-teleport", "60", stops=STOP + FAR, lanes=1
    )
    ruled = run(scenario, lambda bus: 120)
    assert_no_harm(scenario, ruled, scenario.plain())
    assert ruled.teleports == 0 and 0 < ruled.visit_of("b0").held < 60


def test_a_rule_runs_on_top_of_the_berth_plans(tmp_path):
    scenario = street(tmp_path, bunch())
    rule = sb.holding_rule(lambda bus: 6 * (bus.id == "b2"), berths=True)
    ruled, alone = scenario.run(UserPolicy.of(rule)), run(scenario, rule.function)
    assert ruled.visit_of("b2").arrival < ruled.visit_of("b0").arrival
    assert alone.visit_of("b2").arrival > alone.visit_of("b0").arrival
    assert ruled.visit_of("b2").held == alone.visit_of("b2").held == 6


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        (lambda bus: bus.speed, r"AttributeError in line \d+ of .*test_holding_rule.py: .*speed"),
        (lambda bus: "12", r"line \d+ of .*test_holding_rule.py returned '12', which is no number"),
        (lambda bus: math.nan, "returned nan"),
        (lambda bus: True, "returned True"),
    ],
)
def test_a_rule_that_fails_ends_the_run(scenario, rule, cause):
    with pytest.raises(sb.BusBerthError, match=f"failed on bus 'b0' at .*{cause}"):
        run(scenario, rule)


def test_code_that_was_never_called_is_reported(scenario):
    assert any("never asked" in note for note in run(scenario, Twelve, stops=["far"]).result.notes)
    ordering = scenario.run(UserPolicy.of(lambda problem: problem.buses)).result
    assert any("never called" in note and "holding_rule" in note for note in ordering.notes)


def test_an_ordering_function_that_returns_holds_is_pointed_to_holding_rule(tmp_path):
    scenario = street(tmp_path, bunch())
    held = UserPolicy.of(
        lambda problem: [dataclasses.replace(b, hold=b.earliest + 90) for b in problem.buses]
    )
    result = scenario.run(held).result
    assert not any(visit.held for visit in result.visits) and run_figures(result)["fallbacks"]
    assert sum("@sumo_busberth.holding_rule" in note for note in result.notes) == 1
    for shape in (dict, list):
        with pytest.raises(sb.BusBerthError, match=r"@sumo_busberth\.holding_rule"):
            scenario.run(UserPolicy.of(lambda problem, shape=shape: shape((b.id, 30) for b in problem.buses)))


def test_what_a_rule_is_told_agrees_with_sumos_stop_output(tmp_path):
    demand = [
        bus(f"b{time}", time, halt(10, until=due, tripId=f"t{time}"), halt(10, "far"))
        for time, due in ((0, 80), (100, 130), (260, 330), (290, 335))
    ]
    demand += [rider(f"p{n}", 60, depart=90 + n) for n in range(3)]
    told = []
    settings = Settings(lines={"L": LineSettings(headway=100)})
    ruled = run(street(tmp_path, demand, stops=STOP + FAR), told.append, settings=settings)
    left = [float(ruled.stop_of(ready.id)["ended"]) for ready in told]
    assert [(b.id, b.trip, b.line, b.stop) for b in told] == [
        (f"b{time}", f"t{time}", "L", "stop") for time in (0, 100, 260, 290)
    ]
    assert [b.time for b in told] == left
    assert [b.headway_ahead for b in told] == [None, *(b - a for a, b in pairwise(left))]
    assert [b.lateness for b in told] == [
        time - due for time, due in zip(left, (80, 130, 330, 335), strict=True)
    ]
    assert [b.lateness_ahead for b in told[1:]] == [b.lateness for b in told[:-1]]
    assert [b.load for b in told] == [0, 3, 0, 0]
    assert {(b.capacity, b.planned_headway, b.stop_index, b.stops_left) for b in told} == {(80, 100, 0, 1)}
    assert told[2].headway_behind == pytest.approx(left[3] - left[2], abs=15)
    assert [other.id for other in told[2].others] == ["b290"]


def test_the_example_holds_a_bus_that_follows_closely(tmp_path):
    scenario = street(tmp_path, trips(0, 120, 240, 280, 480), stops=STOP + FAR)
    ruled = scenario.run(UserPolicy.read(f"{EXAMPLE}:look_both_ways", Path()))
    assert ruled.visit_of("b280").held > 5 and not run_figures(ruled.result)["fallbacks"]


LATER = bus("later", 300)
"""SUMO gives up a trigger if no other vehicle is left to simulate."""


@pytest.mark.parametrize("parking", ["false", "true"])
@pytest.mark.parametrize("comes", [0, 90], ids=["person waits", "bus waits"])
def test_a_bus_is_held_at_a_triggered_stop_once_the_person_has_boarded(tmp_path, comes, parking):
    waits = halt(5, triggered="person", parking=parking)
    demand = [bus("b", 0, waits, halt(5, "far")), rider("p", 60, depart=comes), LATER]
    scenario = street(tmp_path, demand, stops=STOP + FAR)
    plain, held = scenario.plain(), run(scenario, Twelve())
    assert held.boardings == 1 and held.visit_of("b").held == 12
    assert stays(held) == [stays(plain)[0] + 12]


def test_a_bus_that_no_person_triggers_says_why_it_was_not_held(tmp_path):
    demand = [bus("b", 0, halt(5, triggered="person", extension=20, parking="false"), halt(5, "far")), LATER]
    scenario = street(tmp_path, demand, stops=STOP + FAR)
    outcome = run(scenario, Twelve())
    assert stays(outcome) == stays(scenario.plain()) and "trigger" in outcome.visit_of("b").left_alone


def test_a_hold_is_set_once(scenario, monkeypatch):
    commands, set_stop = [], libsumo.vehicle.setStop
    monkeypatch.setattr(libsumo.vehicle, "setStop", lambda *given: commands.append(given) or set_stop(*given))
    assert stays(run(scenario, Twelve())) == [22] * 3 and len(commands) == 3
