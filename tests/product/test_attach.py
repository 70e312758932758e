import json
from contextlib import contextmanager, suppress

import libsumo
import pytest
import traci
from cosim.street import FAR, STOP, Outcome, bunch, street

import sumo_busberth
from sumo_busberth.cosim.launch import install


@pytest.fixture(params=[libsumo, traci], ids=["libsumo", "traci"])
def sumo(request):
    return request.param


@pytest.fixture
def scenario(tmp_path):
    return street(tmp_path, bunch(), stops=STOP + FAR)


@contextmanager
def started(sumo, scenario):
    folder, words = scenario.arguments()
    sumo.start([install.binary("sumo"), *words, "--no-step-log"])
    try:
        yield Outcome(folder)
    finally:
        sumo.close()


def finish(sumo):
    while sumo.simulation.getMinExpectedNumber():
        sumo.simulationStep()


def step_until_slowed(sumo):
    """Returns the first bus once it is slow far from the stop, which only advice can make it."""
    while True:
        sumo.simulationStep()
        assert sumo.simulation.getTime() < 100
        if sumo.vehicle.getSpeed("b0") < 9 and sumo.vehicle.getRoadID("b0") != "kerb":
            return "b0"


def test_attach_gives_what_run_gives_beside_the_users_subscriptions(sumo, scenario):
    with started(sumo, scenario) as outcome:
        sumo.simulation.subscribe([traci.constants.VAR_DEPARTED_VEHICLES_IDS])
        controller = sumo_busberth.attach(sumo, stops=["stop"], solver="dp")
        seen = set()
        while sumo.simulation.getMinExpectedNumber():
            sumo.simulationStep()
            for bus in sumo.simulation.getSubscriptionResults()[traci.constants.VAR_DEPARTED_VEHICLES_IDS]:
                sumo.vehicle.subscribe(bus, [traci.constants.VAR_SPEED])
            for bus, values in sumo.vehicle.getAllSubscriptionResults().items():
                assert list(values) == [traci.constants.VAR_SPEED]
                seen.add(bus)
    assert len(seen) == 5
    assert outcome.trips == scenario.run(stops=["stop"]).trips != scenario.plain().trips
    summary = controller.summary()
    assert (summary["figures"]["visits"], summary["partial"]) == (5, False)
    assert {visit["bus"] for visit in controller.visits()} == seen


def test_detaching_leaves_every_bus_as_it_was(sumo, scenario):
    def settings(bus):
        ask = sumo.vehicle
        return ask.getTypeID(bus), ask.getSpeedMode(bus), ask.getLaneChangeMode(bus), ask.getMaxSpeed(bus)

    with started(sumo, scenario) as outcome:
        sumo.simulationStep()
        before = settings("b0")
        with sumo_busberth.attach(sumo, "stop", solver="dp") as controller:
            step_until_slowed(sumo)
        ended = controller.summary()["end"]
        controller.detach()
        sumo.simulationStep(ended + 5)
        assert sumo.vehicle.getSpeed("b0") > 13
        while sumo.simulation.getMinExpectedNumber():
            sumo.simulationStep()
            for bus in sumo.vehicle.getIDList():
                assert settings(bus) == before
                assert all(stop.endPos == 69 for stop in sumo.vehicle.getStops(bus))
    assert len(outcome.stops) == 5
    assert controller.summary()["end"] == ended


def test_a_bus_can_be_removed_just_before_detaching(sumo, scenario):
    with started(sumo, scenario) as outcome:
        with sumo_busberth.attach(sumo, solver="dp"):
            sumo.vehicle.remove(step_until_slowed(sumo))
        finish(sumo)
    assert len(outcome.stops) == 4


def test_a_controller_ends_with_its_simulation(sumo, scenario):
    with started(sumo, scenario):
        controller = sumo_busberth.attach(sumo, solver="dp")
        step_until_slowed(sumo)
    summary = controller.summary()
    with started(sumo, scenario) as outcome:
        finish(sumo)
    controller.detach()
    assert outcome.trips == scenario.plain().trips
    assert controller.summary() == summary


def test_a_controller_ends_when_another_scenario_is_loaded(sumo, scenario):
    with started(sumo, scenario):
        sumo_busberth.attach(sumo, solver="dp")
        step_until_slowed(sumo)
        folder, words = scenario.arguments()
        sumo.load(words)
        finish(sumo)
    assert Outcome(folder).trips == scenario.plain().trips


def test_a_controller_ends_when_an_earlier_state_is_loaded(sumo, scenario, tmp_path):
    with started(sumo, scenario):
        sumo.simulationStep()
        sumo.simulation.saveState(str(tmp_path / "state.xml"))
        controller = sumo_busberth.attach(sumo, solver="dp")
        step_until_slowed(sumo)
        sumo.simulation.loadState(str(tmp_path / "state.xml"))
        finish(sumo)
        sumo_busberth.attach(sumo).detach()
    assert controller.summary()["partial_reason"] == "an earlier state was loaded"


def test_a_new_controller_can_follow_a_loaded_state_at_once(sumo, scenario, tmp_path):
    state = str(tmp_path / "state.xml")
    # SUMO crashes on loading a state while it writes a stop output.
    sumo.start([install.binary("sumo"), "-c", str(scenario.config), "--no-step-log"])
    try:
        first = sumo_busberth.attach(sumo, solver="dp")
        step_until_slowed(sumo)
        sumo.simulation.saveState(state)
        sumo.simulationStep(sumo.simulation.getTime() + 40)
        sumo.simulation.loadState(state)
        second = sumo_busberth.attach(sumo, ["stop"], solver="dp")
        sumo_busberth.attach(sumo, ["far"]).detach()
        finish(sumo)
    finally:
        sumo.close()
    assert first.summary()["partial_reason"] == "an earlier state was loaded"
    assert (second.summary()["figures"]["visits"], second.summary()["partial"]) == (5, False)


@pytest.mark.parametrize("then", ["step", "detach"])
def test_a_controller_ends_when_a_later_state_is_loaded(scenario, tmp_path, then):
    libsumo.start([install.binary("sumo"), "-c", str(scenario.config), "--no-step-log"])
    try:
        for time, name in ((1, "early"), (150, "late")):
            libsumo.simulationStep(time)
            libsumo.simulation.saveState(str(tmp_path / f"{name}.xml"))
        libsumo.simulation.loadState(str(tmp_path / "early.xml"))
        controller = sumo_busberth.attach(libsumo, solver="dp")
        step_until_slowed(libsumo)
        libsumo.simulation.loadState(str(tmp_path / "late.xml"))
        libsumo.simulationStep() if then == "step" else controller.detach()
    finally:
        libsumo.close()
    assert controller.summary()["partial_reason"] == "a later state was loaded"


def test_an_old_sumo_is_refused_with_the_version_needed(scenario, monkeypatch):
    with started(libsumo, scenario):
        monkeypatch.setattr(libsumo, "getVersion", lambda: (20, "SUMO 1.18.0"))
        with pytest.raises(sumo_busberth.InputError, match=r"SUMO 1\.18\.0, .* needs SUMO 1\.20 or later"):
            sumo_busberth.attach(libsumo)


def test_long_strides_give_no_advice_and_say_so(sumo, scenario):
    with started(sumo, scenario) as outcome:
        controller = sumo_busberth.attach(sumo, solver="dp")
        while sumo.simulation.getMinExpectedNumber():
            sumo.simulationStep(sumo.simulation.getTime() + 10)
    assert outcome.trips == scenario.plain().trips
    assert "gave no advice" in " ".join(controller.summary()["notes"])


def test_a_stop_has_one_controller_at_a_time(sumo, scenario):
    with started(sumo, scenario):
        first = sumo_busberth.attach(sumo, ["stop"])
        sumo_busberth.attach(sumo, ["far"]).detach()
        with pytest.raises(sumo_busberth.InputError, match="'stop' has a controller"):
            sumo_busberth.attach(sumo)
        first.detach()
        sumo_busberth.attach(sumo).detach()


def test_mistakes_are_named(sumo, scenario):
    with pytest.raises(sumo_busberth.InputError, match="no simulation is running"):
        sumo_busberth.attach(sumo)
    with pytest.raises(sumo_busberth.InputError, match="first argument"):
        sumo_busberth.attach("city.sumocfg")
    with started(sumo, scenario):
        with pytest.raises(sumo_busberth.InputError, match="Did you mean 'stop'"):
            sumo_busberth.attach(sumo, ["stopp"])
        with pytest.raises(sumo_busberth.InputError, match="unknown policy 'best'"):
            sumo_busberth.attach(sumo, policy="best")


def test_two_connections_keep_their_own_controllers(scenario):
    for label in "ab":
        traci.start([install.binary("sumo"), "-c", str(scenario.config)], label=label)
    try:
        traci.switch("a")
        controller = sumo_busberth.attach(traci, solver="dp")
        traci.switch("b")
        other = sumo_busberth.attach(traci.getConnection("b"), policy="none")
        for label in "ab":
            finish(traci.getConnection(label))
    finally:
        for label in "ab":
            with suppress(Exception):
                traci.getConnection(label).close()
    delays = [attached.summary()["figures"]["weighted_delay"] for attached in (controller, other)]
    assert delays[0] < delays[1]


def test_results_can_be_written_once(scenario, tmp_path):
    (tmp_path / "own.toml").write_text('[control]\npolicy = "fcfs"\nsolver = "dp"\n')
    with started(libsumo, scenario):
        controller = sumo_busberth.attach(libsumo, config=tmp_path / "own.toml", policy="M1")
        finish(libsumo)
    controller.write(tmp_path / "out")
    control = json.loads((tmp_path / "out/run.json").read_text())["settings"]["control"]
    assert (control["policy"], control["solver"]) == ("delay", "dp")
    with pytest.raises(sumo_busberth.InputError, match="never overwritten"):
        controller.write(tmp_path / "out")


def test_priority_without_traffic_lights_is_refused(tmp_path):
    libsumo.start([install.binary("sumo"), *street(tmp_path, bunch()).arguments()[1]])
    try:
        with pytest.raises(sumo_busberth.InputError, match="traffic lights"):
            sumo_busberth.attach(libsumo, priority="basic")
    finally:
        libsumo.close()
