"""What the controller is told about dwells, under each kind of knowledge."""

import random
from dataclasses import replace
from statistics import fmean

import pytest
from cosim.street import FAR, STOP, assert_measured, bus, halt, rider, street

from sumo_busberth.control.settings import ControlSettings, Settings, UncertaintySettings
from sumo_busberth.control.stop.controller import StopController


@pytest.fixture
def told(monkeypatch):
    """By bus: copies of each state that the real controller was given, with the time."""
    states, update = {}, StopController.update

    def listen(controller, now, buses, *more, **named):
        for state in buses:
            states.setdefault(state.id, []).append((now, replace(state)))
        return update(controller, now, buses, *more, **named)

    monkeypatch.setattr(StopController, "update", listen)
    return states


def run(folder, demand, **uncertainty):
    settings = Settings(ControlSettings(solver="dp"), uncertainty=UncertaintySettings(**uncertainty))
    outcome = street(folder, demand, stops=STOP + FAR).run(settings=settings, stops=["stop"])
    assert_measured(outcome)
    return outcome


def first(told, name):
    return told[name][0][1]


def test_an_operator_sees_neither_the_duration_nor_those_who_wait(tmp_path, told):
    def predictions(name, duration, waiting):
        demand = [bus(f"b{n}", 90 * n, halt(10), halt(1, "far")) for n in range(4)]
        demand += [bus("last", 400, halt(duration), halt(1, "far"))]
        demand += [rider(f"p{n}", 60, "last") for n in range(waiting)]
        told.clear()
        run(tmp_path / name, demand, knowledge="operator")
        return [
            (s.service, s.service_spread, s.boarding) for _, s in told["last"] if s.phase == "approaching"
        ]

    usual = predictions("usual", 10, 0)
    assert usual == predictions("long", 70, 0) == predictions("crowd", 10, 60)
    assert usual[0][0] == pytest.approx(10)


def test_an_operator_learns_the_dwell_of_each_line(tmp_path, told):
    demand = [bus(f"b{n}", 60 * n, halt((10, 40)[n % 2]), line="AB"[n % 2]) for n in range(30)]
    run(tmp_path, demand, knowledge="operator")
    assert [first(told, name).service for name in ("b28", "b29")] == pytest.approx([10, 40], abs=3)
    assert 0 < first(told, "b28").service_spread < first(told, "b2").service_spread


def test_an_operator_expects_more_persons_after_a_longer_gap(tmp_path, told):
    departs = [0, 60, 200, 260, 400, 460, 600, 660, 900, 960]
    demand = [bus(f"b{n}", time, halt(1), halt(1, "far")) for n, time in enumerate(departs)]
    demand += [rider(f"p{n}", 60, depart=4 * n) for n in range(250)]
    outcome = run(tmp_path, demand, knowledge="operator")
    for name in ("b8", "b9"):
        visit = outcome.visit_of(name)
        assert first(told, name).boarding == pytest.approx(visit.boarded, rel=0.25)
        assert first(told, name).service == pytest.approx(visit.service, rel=0.25)


def test_a_known_dwell_has_no_spread(tmp_path, told):
    run(tmp_path, [bus(f"b{n}", 30 * n, halt(10 + 3 * n)) for n in range(6)])
    for n in range(6):
        assert {(s.service, s.service_spread) for _, s in told[f"b{n}"]} == {(10 + 3 * n, 0)}


def test_a_noisy_prediction_is_drawn_to_the_mean_and_its_error_is_learned(tmp_path, told):
    rng = random.Random(1)
    dwells = [rng.randint(20, 30) for _ in range(80)]
    run(tmp_path, [bus(f"b{n}", 50 * n, halt(dwell)) for n, dwell in enumerate(dwells)], dwell_error=0.5)
    late = [(first(told, f"b{n}"), dwells[n]) for n in range(40, 80)]
    error = fmean((state.service - dwell) ** 2 for state, dwell in late) ** 0.5
    assert 1 < error < 0.5 * 25 / 2
    assert fmean(state.service_spread for state, _ in late) == pytest.approx(error, rel=0.8)


@pytest.mark.parametrize("knowledge", ["exact", "operator"])
def test_the_service_of_a_bus_in_the_stop_follows_a_crowd_that_comes_late(tmp_path, told, knowledge):
    demand = [bus("A", 0, halt(15), halt(1, "far"), line="A"), bus("B", 45, halt(5), line="B")]
    demand += [rider(f"p{n}", 60, "A", depart=55) for n in range(70)]
    outcome = run(tmp_path, demand, knowledge=knowledge)
    serving = [(now, state) for now, state in told["A"] if state.phase == "serving" and now > 65]
    assert serving
    for now, state in serving:
        if knowledge == "exact":
            assert state.service == pytest.approx(outcome.visit_of("A").service, abs=2)
        else:
            assert state.started + state.service > now - 5
