"""Under `attach`, the user's own commands win, and none of ours is left behind."""

import libsumo
import pytest
import traci
from cosim import street as build
from cosim.loop import ask, own_loop
from cosim.street import FAR, STOP, Outcome, bunch, halt, street

from sumo_busberth import attach
from sumo_busberth.cosim.actuate.actuator import USER_DRIVES
from sumo_busberth.cosim.launch import install

DRIVERS = {
    "slow to decide": ('actionStepLength="1"', "--step-length", "0.2"),
    "EIDM": ('carFollowModel="EIDM"', "--step-length", "0.25"),
    "sublanes": ("", "--lateral-resolution", "0.8", "--step-length", "0.5"),
}
COMMANDS = {
    "slowDown": lambda bus: ask.slowDown(bus, 2, 3),
    "setAcceleration": lambda bus: ask.setAcceleration(bus, 0.5, duration=3),
    "changeLane": lambda bus: ask.changeLane(bus, 0, 3),
    "setSpeedMode": lambda bus: ask.setSpeedMode(bus, 23),
}


@pytest.fixture
def scenario(tmp_path):
    return street(tmp_path, bunch(), stops=STOP + FAR)


def slowed(bus, advice):
    return advice.speed is not None and bus.speed < 10 and bus.segment.edge in ("west", "main")


def standing(bus, advice):
    return advice.speed == bus.speed == 0


def moved(bus, advice):
    return ask.getStops(bus.id)[0].endPos != 69


@pytest.mark.parametrize("driver", DRIVERS)
def test_no_driver_model_is_taken_for_the_user(tmp_path, driver):
    attributes, *options = DRIVERS[driver]
    kind = f'<vType id="own" vClass="bus" length="12" decel="2" speedDev="0" {attributes}/>'
    scenario = street(tmp_path, bunch(type="own"), *options, stops=STOP + kind)
    with own_loop(scenario, min_speed=5) as loop:
        loop.finish()
    assert loop.outcome.advised
    assert loop.session.time < 260
    assert min(float(trip["arrivalSpeed"]) for trip in loop.outcome.trips.values()) > 10
    assert USER_DRIVES not in {record.left_alone for record in loop.session.actuator.log.values()}


@pytest.mark.parametrize("sumo", [libsumo, traci], ids=["libsumo", "traci"])
def test_the_users_speeds_hold_whenever_they_are_given(scenario, sumo):
    """Through the module, by keyword, and with a second controller on the same connection."""
    folder, words = scenario.arguments()
    sumo.start([install.binary("sumo"), *words, "--no-step-log"])
    try:
        with attach(sumo, "far"), attach(sumo, "stop", solver="dp") as controller:
            sumo.simulationStep()
            sumo.vehicle.setSpeed("b0", 12.5)
            while sumo.simulation.getTime() < 10 or sumo.vehicle.getSpeed("b1") > 10:
                sumo.simulationStep()
            sumo.vehicle.setSpeed(vehID="b1", speed=11.5)
            sumo.vehicle.changeLaneRelative("b1", 0, 1)
            while sumo.simulation.getMinExpectedNumber():
                sumo.simulationStep()
    finally:
        sumo.close()
    speeds = {bus: float(trip["arrivalSpeed"]) for bus, trip in Outcome(folder).trips.items()}
    assert (speeds["b0"], speeds["b1"]) == (12.5, 11.5)
    assert [visit["bus"] for visit in controller.visits() if visit["left_alone"] == USER_DRIVES] == ["b0"]


@pytest.mark.parametrize("detach", [False, True])
@pytest.mark.parametrize("when", [slowed, standing])
def test_taking_our_speed_back_does_not_cancel_the_users(scenario, when, detach):
    with own_loop(scenario, min_speed=5) as loop:
        bus = loop.until(when).id
        ask.setSpeed(bus, 3.3)
        if detach:
            loop.session.release()
        loop.finish()
    assert float(loop.outcome.trips[bus]["arrivalSpeed"]) == 3.3
    assert len(loop.outcome.stops) == 5


@pytest.mark.parametrize("name", COMMANDS)
def test_no_bus_keeps_our_speed_once_the_user_drives_it(scenario, name):
    with own_loop(scenario, min_speed=5) as loop:
        bus = loop.until(standing).id
        COMMANDS[name](bus)
        loop.finish()
    assert loop.session.actuator.log["stop", bus, 1].left_alone == USER_DRIVES
    assert float(loop.outcome.trips[bus]["arrivalSpeed"]) > 13
    assert loop.outcome.teleports == 0


def test_a_command_that_has_run_out_does_not_stop_the_advice(scenario):
    demand = [build.bus("b", 0, halt(5), route="back again west main kerb east")]
    with own_loop(street(scenario.config.parent / "far", demand)) as loop:
        next(iter(loop))
        ask.slowDown("b", 5, 4)
        loop.finish()
    assert loop.outcome.visit_of("b").left_alone == "it needed no advice"


@pytest.mark.parametrize("ours", [0, 1])
def test_the_users_lane_holds_against_ours(scenario, ours):
    with own_loop(scenario) as loop:
        bus = loop.until(lambda bus, advice: advice.lane == bus.lane == ours).id
        ask.changeLane(bus, 1 - ours, 12)
        lanes = [ask.getLaneIndex(bus) for _ in zip(range(10), loop, strict=False)]
        loop.finish()
    assert lanes[-1] == 1 - ours, lanes
    assert loop.session.actuator.log["stop", bus, 1].left_alone == USER_DRIVES


@pytest.mark.parametrize("duration", [15, 0])
def test_set_bus_stop_changes_a_stop_that_was_moved_to_a_berth(scenario, duration):
    with own_loop(scenario) as loop:
        bus = loop.until(moved).id
        ask.setBusStop(bus, "stop", duration)
        loop.finish()
    stays = [float(s["ended"]) - float(s["started"]) for s in loop.outcome.stops if s["id"] == bus]
    assert stays == ([duration] if duration else [])


def test_a_dwell_that_is_set_on_the_stops_edge_is_kept_by_every_bus(scenario):
    with own_loop(scenario) as loop:
        told = set()
        for _ in loop:
            for bus in set(libsumo.edge.getLastStepVehicleIDs("kerb")) - told:
                told.add(bus)
                ask.setBusStop(bus, "stop", 15)
    assert [float(stop["ended"]) - float(stop["started"]) for stop in loop.outcome.stops] == [15] * 5


@pytest.mark.parametrize("policy", ["punctual", "fixed"])
@pytest.mark.parametrize("seconds", [15, 35, 50])
def test_everything_is_handed_back(scenario, policy, seconds):
    with own_loop(scenario, policy=policy, min_speed=5) as loop:
        next(time for time in loop if time == seconds)
        loop.session.release()
        assert {(s.startPos, s.endPos) for bus in ask.getIDList() for s in ask.getStops(bus)} == {(40, 69)}
        libsumo.simulationStep()  # the last in which a lane is asked for
        while libsumo.simulation.getMinExpectedNumber():
            libsumo.simulationStep()
            for bus in ask.getIDList():
                assert all(len(set(ask.getLaneChangeState(bus, side))) == 1 for side in (-1, 1))
    assert len(loop.outcome.stops) == 5
    assert {trip["arrivalSpeed"] for trip in loop.outcome.trips.values()} == {"13.89"}
