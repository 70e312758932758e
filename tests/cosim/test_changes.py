"""Buses whose stops, routes or very presence are changed over TraCI while they are advised."""

import libsumo
import pytest
from cosim.street import FAR, STOP, Outcome, assert_measured, bunch, bus, halt, street

from sumo_busberth.control.settings import ControlSettings, Settings
from sumo_busberth.cosim.launch import install
from sumo_busberth.cosim.session import Session

BEFORE = '<busStop id="before" lane="kerb_0" startPos="0" endPos="20"/>'
CHANGES = {
    "removed": (lambda ask, name: ask.remove(name), False),
    "stop dropped": (lambda ask, name: ask.replaceStop(name, 0, ""), False),
    "stop replaced": (lambda ask, name: ask.replaceStop(name, 0, "far", duration=3, flags=8), False),
    "stop put first": (lambda ask, name: ask.insertStop(name, 0, "before", duration=3, flags=8), True),
    "stop lengthened": (lambda ask, name: ask.setStopParameter(name, 0, "duration", "70"), True),
    "moved on": (lambda ask, name: ask.moveTo(name, "main_1", 100), True),
    "detour": (lambda ask, name: ask.setRoute(name, ["west", "up", "bypass", "down", "kerb", "east"]), True),
}


def run_with(tmp_path, change, when, *more):
    """Applies the change to the first bus for which `when` holds, and returns that bus and the outcome."""
    scenario = street(tmp_path, [*bunch(), *more], stops=STOP + FAR + BEFORE)
    folder, words = scenario.arguments()
    libsumo.start([install.binary("sumo"), *words])
    try:
        settings = Settings(ControlSettings(solver="dp"))
        session, changed = Session(libsumo, ["stop"], settings, tracks=True, shared=True), None
        while libsumo.simulation.getMinExpectedNumber() and session.time < 1000:
            libsumo.simulationStep()
            session.step()
            if not changed and (
                changed := next((c.state.id for c in session.tracker.calls.open if when(c, session)), None)
            ):
                change(libsumo.vehicle, changed)
    finally:
        libsumo.close()
    assert changed
    return changed, Outcome(folder, session.result())


def slowed(call, session):
    advice = session.actuator.advice_for(call)
    return advice is not None and advice.speed is not None and call.lane == "west_0"


def assert_complete(outcome):
    calls = {
        s["id"]: (float(s["started"]), float(s["ended"])) for s in outcome.stops if s["busStop"] == "stop"
    }
    visits = outcome.result.visits
    assert {v.bus: (v.arrival, v.service_end) for v in visits if v.status == "served"} == calls
    assert sorted(visit.bus for visit in visits) == [f"b{n}" for n in range(5)]
    assert len(outcome.trips) == 5
    assert outcome.teleports == outcome.safety["collisions"] == 0


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_to_a_slowed_bus(tmp_path, name):
    change, still_calls = CHANGES[name]
    changed, outcome = run_with(tmp_path, change, slowed)
    assert_complete(outcome)
    assert outcome.visit_of(changed).status == ("served" if still_calls else "skipped")
    if name in ("stop dropped", "stop put first", "stop lengthened", "detour"):
        assert float(outcome.trips[changed]["arrivalSpeed"]) > 13


def test_a_bus_that_is_removed_before_it_comes_near(tmp_path):
    far_off = bus("far", 0, halt(10), route="back again west main kerb east")
    _, outcome = run_with(tmp_path, lambda ask, _: ask.remove("far"), slowed, far_off)
    assert sorted(visit.bus for visit in outcome.result.visits) == [f"b{n}" for n in range(5)]


def test_an_id_that_is_used_again_is_a_new_bus(tmp_path):
    def put_back(ask, name):
        route = ask.getRoute(name)
        ask.remove(name)
        libsumo.route.add("again", route)
        ask.add(name, "again", "bus")
        ask.setBusStop(name, "stop", 5)

    name, outcome = run_with(tmp_path, put_back, lambda call, _: call.state.distance < 200)
    assert [visit.status for visit in outcome.result.visits if visit.bus == name] == ["skipped", "served"]


def test_a_bus_that_can_only_stop_beyond_the_platform_is_measured(tmp_path):
    demand = [
        bus("late", 0, halt(10), route="kerb east", departPos=55, departSpeed=12, insertionChecks="none")
    ]
    outcome = street(tmp_path, demand).run()
    assert float(outcome.stop_of("late")["pos"]) > 70
    assert_measured(outcome)


def test_a_bus_that_is_told_to_resume(tmp_path):
    changed, outcome = run_with(
        tmp_path, lambda ask, name: ask.resume(name), lambda c, _: c.state.phase == "serving"
    )
    assert_complete(outcome)
    assert outcome.visit_of(changed).service <= 1


@pytest.mark.parametrize("phase", ["serving", "leaving"])
def test_a_bus_that_is_removed_from_the_stop(tmp_path, phase):
    changed, outcome = run_with(
        tmp_path, lambda ask, name: ask.remove(name), lambda c, _: c.state.phase == phase
    )
    assert [visit.status for visit in outcome.result.visits if visit.bus != changed] == ["served"] * 4
    assert outcome.visit_of(changed).status != "unfinished"
