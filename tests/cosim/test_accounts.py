"""Whatever happens to buses and persons, each is in one state at the end, and SUMO's own outputs agree.

Set ACCOUNT_SEEDS, as in 100-400, to try other seeds.
"""

import os
import random
from types import SimpleNamespace

import libsumo
import pytest
from cosim.street import FAR, STOP, Outcome, bus, cars, halt, rider, street
from lxml import etree

import sumo_busberth
from sumo_busberth.control.settings import ControlSettings, MeasureSettings, Settings
from sumo_busberth.cosim.measure.tripinfo import Tripinfo
from sumo_busberth.cosim.observe.waits import SOON
from sumo_busberth.cosim.session import Session
from sumo_busberth.results.measures import BUS_STATES, PASSENGER_STATES, run_figures

SEEDS = range(*map(int, os.environ.get("ACCOUNT_SEEDS", "0-18").split("-")))
EDGES = {"first": "west", "stop": "kerb", "far": "east", "rear": "back"}
NAMES = list(EDGES)
STOPS = (
    f'<busStop id="first" lane="west_0" startPos="100" endPos="130" personCapacity="99"/>{STOP}{FAR}'
    '<busStop id="rear" lane="back_0" startPos="200" endPos="230"/>'
)
LAP = "west main kerb east turn back again"
ACTIONS = ("resume", "remove", "add", "hold", "drop_person", "end_wait", "add_person", "skip_stop")
vehicle, person, simulation = libsumo.vehicle, libsumo.person, libsumo.simulation


def random_bus(chance, name):
    """One or two laps, perhaps as an express, with a rest, or with a change of line."""
    laps, line = chance.choice([1, 1, 2]), chance.choice("AB")
    stops = [stop for stop in NAMES if stop == "first" or chance.random() < 0.85] * laps
    change = chance.randrange(2 * len(stops))
    calls = []
    for index, stop in enumerate(stops):
        rests = index > 0 and stop == "first" and chance.random() < 0.5
        more = {"line": "B" if line == "A" else "A"} if index == change else {}
        calls.append(halt(60 if rests else chance.choice([3, 8, 20]), stop, parking=rests or None, **more))
    load = chance.choice([0, 0, 15, 18])
    depart = chance.randrange(300)
    return bus(name, depart, *calls, route=" ".join([LAP] * laps), line=line, type="mini", personNumber=load)


def random_person(chance, name):
    """A ride or two, to a stop or only to its edge, perhaps with a walk before or after."""
    at = chance.randrange(3)
    plan = [halt(chance.choice([0, 0, 25]), NAMES[at])]
    if chance.random() < 0.2:
        plan = [f'<walk edges="{EDGES[NAMES[at]]}" busStop="{NAMES[at]}"/>']
    for rides_left in reversed(range(chance.choice([1, 1, 2]))):
        at = (at + chance.randint(1, 2)) % 4
        to = f'busStop="{NAMES[at]}"' if rides_left or chance.random() < 0.8 else f'to="{EDGES[NAMES[at]]}"'
        plan.append(f'<ride {to} lines="{chance.choice(["A", "B", "ANY", "A B"])}"/>')
        if rides_left or chance.random() < 0.2:
            plan += [halt(chance.choice([0, 2, 30]), NAMES[at])] * ("busStop" in to)
    return f'<person id="{name}" depart="{chance.randrange(350)}">{"".join(plan)}</person>'


def random_scenario(folder, chance):
    demand = [random_bus(chance, f"b{index}") for index in range(chance.randint(4, 8))]
    demand += [random_person(chance, f"p{index}") for index in range(40)] + [cars(41, 400, departLane=1)]
    options = ["--end", str(chance.randint(250, 700)), "--step-length", chance.choice(["1", "1", "0.5"])]
    options += ["--tripinfo-output.write-unfinished", "--tripinfo-output.write-undeparted", "--no-warnings"]
    if chance.random() < 0.5:
        options += ["--time-to-teleport.ride", str(chance.choice([20, 60, 150]))]
    if chance.random() < 0.5:  # a lorry blocks the way in, or the only lane
        place = chance.choice(['lane="west_0" endPos="12"', 'lane="kerb_0" endPos="120"', 'lane="again_0"'])
        stay = f'<stop {place} duration="{chance.choice([70, 400])}"/>'
        demand.append(
            bus("lorry", chance.randrange(200), stay, route=LAP, type="car", line=None, departSpeed=0)
        )
        options += chance.choice([[], ["--time-to-teleport.remove"], ["--max-depart-delay", "30"]])
        options += ["--time-to-teleport", chance.choice(["45", "-1"])]
    return street(folder, demand, *options, stops=STOPS)


class User:
    """Code that does something to a bus or a person now and then, and notes whom it removed."""

    def __init__(self, chance):
        self.chance, self.actions = chance, chance.sample(ACTIONS, 4)
        self.removed, self.added = set(), 0

    def act(self):
        buses = [name for name in vehicle.getIDList() if name[0] == "b"]
        if buses and self.chance.random() < 0.06:
            getattr(self, self.chance.choice(self.actions))(self.chance.choice(buses))

    def resume(self, _):
        for name in vehicle.getIDList():
            if vehicle.isAtBusStop(name):
                vehicle.resume(name)

    def remove(self, name):
        if self.chance.random() < 0.3:
            vehicle.remove(name)

    def add(self, _):
        self.added += 1
        name = f"b_new{self.added}"
        libsumo.route.add(name, LAP.split())
        vehicle.add(name, name, "mini", line="A")
        for stop in NAMES:
            vehicle.setBusStop(name, stop, duration=5)

    def hold(self, name):
        if vehicle.isAtBusStop(name):
            vehicle.setStopParameter(name, 0, "duration", "30")

    def skip_stop(self, name):
        if len(vehicle.getStops(name)) > 2:
            vehicle.replaceStop(name, 1, "")

    def drop_person(self, _):
        if present := person.getIDList():
            self.removed.add(name := self.chance.choice(present))
            person.remove(name)

    def end_wait(self, _):
        waiting = [p for p in person.getIDList() if person.getStage(p).type == 3 and not person.getVehicle(p)]
        if last := [name for name in waiting if person.getRemainingStages(name) == 1]:
            self.removed.add(name := self.chance.choice(last))
            person.removeStage(name, 0)

    def add_person(self, _):
        self.added += 1
        person.add(name := f"p_new{self.added}", "kerb", 55)
        person.appendDrivingStage(name, "east", "ANY", "far")


def run(scenario, settings, user):
    """Returns the outcome, and the passengers' seconds as read after each step."""
    folder, words = scenario.arguments()
    libsumo.start(["sumo", *words, "--no-step-log"])
    try:
        session, readings = Session(libsumo, [], settings, tracks=False, shared=bool(user)), []
        while simulation.getTime() < simulation.getEndTime():
            if user:
                user.act()
            libsumo.simulationStep()
            session.step()
            readings.append(session.recorder.passenger_seconds())
        session.recorder.take_stock()
        readings.append(session.recorder.passenger_seconds())
    finally:
        libsumo.close()
    return Outcome(folder, session.result(None if user else Tripinfo(words, folder).read())), readings


def time_of(record, key):
    """None for a time that has yet to come."""
    text = record.get(key, "-1")
    return None if text.startswith("-") else float(text)


def sumos_rides(outcome):
    """The person, the vehicle, and the times of each ride whose wait has begun."""
    for info in etree.parse(outcome.folder / "tripinfo.xml").iter("personinfo"):
        since = float(info.get("depart"))
        for stage in info:
            boarded, ended = time_of(stage, "depart"), time_of(stage, "arrival")
            if stage.tag == "ride" and since is not None and since < outcome.result.end:
                yield info.get("id"), stage.get("vehicle").replace("NULL", ""), since, boarded, ended
            since = ended


def check_rides(outcome, removed_persons, resumed):
    result, removed = outcome.result, {name for name, trip in outcome.trips.items() if is_removed(trip)}
    ours = {(r.person, r.since, r.ended): r for r in result.rides if r.state != "not entered"}
    theirs = list(sumos_rides(outcome))
    for index, (name, _, since, _, ended) in enumerate(theirs):
        if name in removed_persons and (name, ended, ended) in ours and ended - since <= SOON:
            theirs[index] = name, "", ended, None, ended  # it was gone before we saw it wait
    waited = {(name, since, ended) for name, _, since, _, ended in theirs}
    assert not waited - ours.keys()
    for name, since, ended in ours.keys() - waited:  # SUMO drops the ride of one who is removed before it
        assert name in removed_persons and since == ended
        theirs.append((name, "", since, None, ended))
    theirs.sort(key=lambda ride: ride[2])
    for name, taken, since, boarded, ended in theirs:
        ride = ours[name, since, ended]
        if ended is None:
            states = ["under way" if taken else "waiting"]
        elif taken in removed and ended == float(outcome.trips[taken]["arrival"]):
            states = ["removed"]
        else:
            states = ["arrived" if taken else "gave up"] + ["removed"] * (name in removed_persons)
        assert ride.state in states, ride
        if boarded is not None:  # SUMO overlooks the end of a stop that is resumed in its first step
            assert ride.bus == taken and (ride.boarded == boarded or (resumed and ride.boarded < boarded))
    return theirs


def is_removed(trip):
    return trip.get("vaporized", "") not in ("", "end") and float(trip["arrival"]) >= 0


def check_buses(outcome):
    ours = {account.id: account for account in outcome.result.buses}
    for name, trip in outcome.trips.items():  # SUMO also lists a bus that is due as the run ends
        if name[0] == "b" and (trip["depart"], trip["departDelay"]) != ("-1", "0.00"):
            departed, arrived = time_of(trip, "depart"), time_of(trip, "arrival")
            state = "not entered" if departed is None else "under way" if arrived is None else "arrived"
            account = ours.pop(name)
            assert (account.state, account.departed, account.ended) == (
                "removed" if is_removed(trip) else state,
                departed,
                arrived,
            )
    assert all(
        account.state == "removed" and account.departed is None for account in ours.values()
    )  # SUMO keeps no record
    made = sorted(
        (b.id, c.stop, c.started, c.ended) for b in outcome.result.buses for c in b.calls if c.ended
    )
    stops = [(s["id"], s["busStop"], float(s["started"]), float(s["ended"])) for s in outcome.stops]
    left = {(account.id, account.ended) for account in outcome.result.buses if account.state == "removed"}
    assert made == sorted(stop for stop in stops if (stop[0], stop[3]) not in left or stop in made)


@pytest.mark.parametrize("seed", SEEDS)
def test_everyone_is_accounted_for_as_in_sumos_outputs(tmp_path, seed):
    chance = random.Random(seed)
    scenario, user = random_scenario(tmp_path, chance), User(chance) if seed % 3 else None
    policy = chance.choice(["none", "none", "punctual", "corridor"])
    counted = MeasureSettings(count_from=40, count_to=200) if seed % 4 == 0 else MeasureSettings()
    outcome, readings = run(scenario, Settings(ControlSettings(policy, "dp"), measures=counted), user)
    result, figures = outcome.result, run_figures(outcome.result)
    check_buses(outcome)
    rides = check_rides(outcome, user.removed if user else (), user and "resume" in user.actions)
    assert not [note for note in result.notes if "disagree" in note]

    began = {name: since for name, _, since, _, _ in reversed(rides)}
    rides = [ride for ride in rides if counted.counts(began[ride[0]])]
    walking = {ride.person for ride in result.rides if ride.state == "not entered" and ride.counted}
    assert figures["passengers"] == len({ride[0] for ride in rides} | walking)
    assert figures["passengers"] == sum(figures[name] for name in PASSENGER_STATES.values())
    assert figures["buses"] == len(result.buses) == sum(figures[name] for name in BUS_STATES.values())
    assert figures["passenger_hours"] == readings[-1] / 3600
    if counted.count_to is None:
        seconds = sum((result.end if ended is None else ended) - since for *_, since, _, ended in rides)
        seconds += sum(
            account.unnamed * ((account.ended or result.end) - account.due) for account in result.buses
        )
        assert readings[-1] == pytest.approx(seconds)
    if not (user and "hold" in user.actions) and policy == "none":
        assert not figures["held"]


def test_what_an_earlier_step_listener_removes_has_not_arrived(tmp_path):
    class Remover(libsumo.StepListener):
        def step(self, _):
            if simulation.getTime() == 62:
                person.remove("jumps")
            if simulation.getTime() == 66:
                vehicle.remove("b")
            return simulation.getTime() < 70

    calls = halt(5), halt(5, "rear")
    demand = [bus("b", 0, *calls, route=LAP), bus("b_spared", 30, *calls, route=LAP)]
    demand += [rider(name, 60, to="rear") for name in ("jumps", "stays")]
    libsumo.start(["sumo", *street(tmp_path, demand, stops=STOPS).arguments()[1], "--no-warnings"])
    libsumo.addStepListener(Remover())
    with sumo_busberth.attach(libsumo, policy="none") as controller:
        while simulation.getMinExpectedNumber():
            libsumo.simulationStep()
            if simulation.getTime() == 100:
                vehicle.replaceStop("b_spared", 0, "")
    libsumo.close()
    figures = controller.summary()["figures"]
    assert [figures[name] for name in ("rides", "passengers_removed", "buses_removed", "buses_arrived")] == [
        0,
        2,
        1,
        1,
    ]


@pytest.mark.parametrize("user", [None, SimpleNamespace(act=lambda: None)])
def test_one_who_gets_a_lift_in_a_car_at_a_stop_is_no_bus_passenger(tmp_path, user):
    stops = '<stop lane="kerb_0" endPos="60" duration="5"/><stop lane="east_0" endPos="60" duration="5"/>'
    ride = '<ride from="kerb" to="east" arrivalPos="58" lines="car"/>'
    lift = f'<person id="p" depart="0" departPos="58">{ride}</person>'
    demand = [
        bus("car", 0, stops, type="car", line=None),
        lift,
        bus("b", 20, halt(5), halt(5, "far")),
        rider("r", 60),
    ]
    scenario = street(tmp_path, demand, "--end", "150", "--time-to-teleport.ride", "100", stops=STOPS)
    outcome, _ = run(scenario, Settings().with_policy("none"), user)
    assert [ride["vehicle"] for ride in outcome.records("tripinfo", "ride")] == ["car", "b"]
    assert [ride.person for ride in outcome.result.rides] == ["r"]
