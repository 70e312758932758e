"""Whatever a policy advises, the guard lets through only what is safe."""

import math
from dataclasses import replace
from itertools import pairwise

import pytest
from cosim.loop import StandIn, ask, own_loop
from cosim.street import (
    FAR,
    STOP,
    THROUGH,
    assert_no_harm,
    bunch,
    bus,
    cars,
    halt,
    rider,
    signal_program,
    street,
)

from sumo_busberth.control.snapshot import Advice, Decision, Hold
from sumo_busberth.cosim.actuate.expiry import NO_LANE, STOOD_IN_VAIN, STOOD_TOO_LONG, TOO_LATE

NO_TELEPORTS = "--time-to-teleport", "-1"
WEAK = '<vType id="weak" vClass="bus" length="12" decel="1.2" sigma="0" speedDev="0"/>'


class Stubborn(StandIn):
    """Gives every bus the same advice, and holds every bus for ever if told to."""

    def __init__(self, holds=False, **advice):
        self.holds, self._advice = holds, advice

    def decide(self, snapshot):
        buses = [bus for stop in snapshot.stops for bus in stop.buses]
        advice = {bus: Advice(bus.road, bus.segment, 1, 0, 0, 0, False, **self._advice) for bus in buses}
        return Decision(advice, {bus: Hold(math.inf, math.inf) for bus, *_ in snapshot.ready})


def driven(scenario, policy, **control):
    with own_loop(scenario, policy, **control) as loop:
        loop.finish()
    return loop.outcome


def stay(outcome, name):
    stop = outcome.stop_of(name)
    return float(stop["ended"]) - float(stop["started"])


class Stale(Stubborn):
    """Never renews the first advice that it gives a bus."""

    def __init__(self, **advice):
        super().__init__(**advice)
        self._given = {}

    def decide(self, snapshot):
        self._given = super().decide(snapshot).advice | self._given
        return Decision(self._given)


@pytest.mark.parametrize("stale", [False, True])
def test_lane_advice_ends_with_its_edge(tmp_path, monkeypatch, stale):
    """The right lane ends, so lane 1 leads to the stop's only lane. traci refuses any other index."""
    links = tmp_path / "links.xml"
    links.write_text('<connections><connection from="main" to="kerb" fromLane="1" toLane="0"/></connections>')
    demand = [bus(f"b{n}", depart, halt(20), departLane="best") for n, depart in enumerate((1, 2, 27))]
    scenario = street(tmp_path, [*demand, *bunch(begin=60, name="c")], netconvert=("-x", str(links)))
    if stale:
        monkeypatch.setattr("sumo_busberth.cosim.session.make_policy", lambda *_: Stale(lane=1))
    outcome = scenario.run(backend="traci")
    assert stale or outcome.advised
    assert_no_harm(scenario, outcome, scenario.plain())


@pytest.mark.parametrize("step", ["0.2", "1"])
@pytest.mark.parametrize("kerb_lanes", [1, 2])
def test_a_pass_is_given_up_before_the_lane_ends(tmp_path, step, kerb_lanes):
    demand = [bus(f"b{n}", 3 * n, halt(5), type="weak") for n in range(3)]
    scenario = street(tmp_path, demand, "--step-length", step, stops=STOP + WEAK, kerb_lanes=kerb_lanes)
    with own_loop(scenario, Stubborn(lane=1)) as loop:
        loop.until(lambda bus, _: bus.lane == 1 and bus.segment.edge == "main")
        hardest = min(ask.getAcceleration(name) for _ in loop for name in ask.getIDList())
    assert hardest > -1.21
    assert len(loop.outcome.stops) == 3
    assert loop.outcome.teleports == sum(loop.outcome.safety.values()) == 0


def test_a_slowed_bus_with_weak_brakes_can_still_stop_at_a_signal(tmp_path):
    """One bus a cycle, each a second later in it, so that some meet the yellow too late for `decel`."""
    demand = [bus(f"b{n}", 50 + 61 * n, halt(1), type="weak") for n in range(10)]
    scenario = street(tmp_path, demand, stops=STOP + WEAK + signal_program(), signal="narrow", lanes=1)
    outcome = driven(scenario, Stubborn(speed=12.0, decel=1.0))
    assert outcome.safety["emergencyStops"] == outcome.safety["collisions"] == 0


def test_a_slowed_bus_can_still_brake_hard_for_the_vehicle_ahead(tmp_path):
    demand = [cars(100, 1), bus("b", 1, halt(5), type="weak")]
    with own_loop(
        street(tmp_path, demand, stops=STOP + WEAK, lanes=1), Stubborn(speed=13.0, decel=1)
    ) as loop:
        next(iter(loop))
        ask.setMaxSpeed("car.0", 8)
        loop.until(lambda bus, _: bus.distance < 250)
        ask.setSpeedMode("car.0", 0)
        ask.setSpeed("car.0", 0)
        hardest = min(ask.getAcceleration("b") for _ in zip(range(10), loop, strict=False))
        ask.setSpeed("car.0", 8)
        loop.finish()
    assert hardest < -1.3
    assert loop.outcome.safety["collisions"] == 0


def test_a_bus_can_still_halt_within_a_ballistic_step(tmp_path):
    """With `decel` it would need 0.68 m, and it has 0.5 m beyond its minimum gap."""
    ahead = bus(
        "ahead",
        0,
        '<stop lane="main_0" endPos="100" duration="20"/>',
        route="main kerb",
        departPos=100,
        departSpeed=0,
    )
    late = bus(
        "b", 5, halt(5), route="main kerb east", departPos=85, departSpeed=1.65, insertionChecks="none"
    )
    scenario = street(tmp_path, [ahead, late], "--step-method.ballistic", lanes=1)
    assert driven(scenario, Stubborn(speed=4.0, decel=1)).safety["collisions"] == 0


def test_a_driver_who_decides_once_a_second_is_not_hurried(tmp_path):
    """A set speed would have each bus accelerate for a whole second as if it were one step."""
    demand = [bus(f"b{n}", 2 * n, halt(15), type="weak") for n in range(5)]
    options = "--step-length", "0.1", "--default.action-step-length", "1"
    scenario = street(tmp_path, demand, *options, stops=STOP + WEAK, lanes=1)
    advised, plain = driven(scenario, Stubborn(speed=15.0, decel=1.0)), scenario.plain()
    assert advised.stops == plain.stops


def test_a_bus_stands_in_place_of_crawling(tmp_path):
    scenario, crawled, stood = street(tmp_path, bunch()), {}, {}
    for min_speed in (1.1, 5):
        with own_loop(scenario, min_speed=min_speed) as loop:
            far = [bus.speed for _ in loop for bus, _ in loop.advised() if bus.distance > 60]
        crawled[min_speed], stood[min_speed] = sum(0 < v < 3 for v in far), far.count(0)
        assert_no_harm(scenario, loop.outcome, scenario.plain())
    assert crawled[5] <= 4 * 5 < crawled[1.1]
    assert stood[5] > 20


def test_no_bus_stands_for_one_that_cannot_pass_it(tmp_path):
    class LetsTheSecondPass(Stubborn):
        def decide(self, snapshot):
            decision = super().decide(snapshot)
            for state, advice in decision.advice.items():
                if state.id == "b0" and state.distance < 300:
                    advice.speed, advice.decel, advice.arrival = 0.0, 2.0, 60.0
            return decision

    scenario = street(tmp_path, [bus("b0", 0, halt(5)), bus("b1", 4, halt(5))], lanes=1)
    outcome = driven(scenario, LetsTheSecondPass())
    assert 10 <= float(outcome.trips["b0"]["waitingTime"]) < 25
    assert outcome.visit_of("b0").left_alone == STOOD_IN_VAIN


class ByBus(Stubborn):
    """Gives each bus that is named its own advice, and never changes that."""

    def __init__(self, **by_bus):
        super().__init__()
        self._by_bus = by_bus

    def decide(self, snapshot):
        given = super().decide(snapshot).advice.items()
        return Decision({state: replace(advice, **self._by_bus.get(state.id, {})) for state, advice in given})


def standing(name, lane, position, *stops, edge="kerb"):
    """An articulated bus that starts from rest."""
    place = {"departLane": lane, "departPos": position, "departSpeed": 0, "insertionChecks": "none"}
    return bus(name, 0, *stops, route=THROUGH[THROUGH.index(edge) :], type="long", **place)


def longest_wait(outcome):
    return max(float(trip["waitingTime"]) for trip in outcome.trips.values())


def test_a_bus_that_waits_for_a_gap_does_not_lock_in_the_bus_beside_it(tmp_path):
    """One has passed the berths and must pull in. The other, bound for the next stop, is to pull out."""
    demand = [standing("in", 1, 69, halt(5)), standing("out", 0, 51.5, halt(5, "far"))]
    far = '<busStop id="far" lane="east_0" startPos="10" endPos="40"/>'
    scenario = street(tmp_path, demand, *NO_TELEPORTS, stops=STOP + far, kerb_lanes=2)
    with own_loop(scenario, ByBus(out={"lane": 1}), stops=["stop", "far"]) as loop:
        loop.finish()
    outcome = loop.outcome
    assert len(outcome.stops) == 2 and 10 < longest_wait(outcome) < 40
    assert outcome.visit_of("out", "far").left_alone == NO_LANE
    assert any(NO_LANE in note for note in outcome.result.notes)


def test_two_buses_are_not_told_to_stand_for_each_other(tmp_path):
    demand = [standing("kerb", 0, 60, halt(5), edge="main"), standing("second", 1, 50, halt(5), edge="main")]
    policy = ByBus(kerb={"speed": 0.0, "arrival": 60.0}, second={"speed": 0.0, "arrival": 30.0})
    outcome = driven(street(tmp_path, demand, *NO_TELEPORTS), policy)
    assert float(outcome.trips["kerb"]["waitingTime"]) < 25
    assert outcome.visit_of("kerb").left_alone == STOOD_IN_VAIN


@pytest.mark.parametrize(("speed", "life", "reason"), [(0.0, 120, STOOD_TOO_LONG), (0.3, 240, TOO_LATE)])
@pytest.mark.parametrize("until", [0, 500])
def test_all_advice_ends_but_not_while_a_bus_waits_for_its_timetable(tmp_path, speed, life, reason, until):
    scenario = street(tmp_path, [bus("b", 0, halt(5, until=until or None))], *NO_TELEPORTS)
    outcome = driven(scenario, Stubborn(speed=speed, decel=2.0))
    assert 0 < float(outcome.stop_of("b")["started"]) - until - life < 60
    assert outcome.visit_of("b").left_alone == reason
    assert sum(reason in note for note in outcome.result.notes) == 1


def test_a_slow_lane_change_does_not_abort_a_stop(tmp_path):
    """The second bus comes to rest behind the first, at the platform, just as it is asked to pull out."""
    place = {"route": "kerb east", "departSpeed": 0, "insertionChecks": "none"}
    first = bus("first", 0, halt(30), departPos=69, **place)
    demand = [first, bus("second", 2, halt(20), departPos=54, **place)]
    scenario = street(tmp_path, demand, "--lanechange.duration", "3", kerb_lanes=2)
    assert stay(driven(scenario, Stubborn(lane=1)), "second") >= 20


def test_a_bus_that_waits_for_its_bay_lets_a_long_one_pull_out(tmp_path):
    bay = '<parkingArea id="bay" lane="kerb_0" startPos="40" endPos="69" roadsideCapacity="2"/>'
    call = halt(50, parkingArea="bay")
    demand = [bus(f"b{n}", 15 * n, call, line=line, type="long") for n, line in enumerate("AAB")]
    scenario = street(tmp_path, demand, stops=STOP + bay, lanes=1)
    assert_no_harm(scenario, scenario.run("fixed", "--end", "1000"), scenario.plain())


def test_a_bus_beside_a_parked_one_lets_it_pull_out(tmp_path):
    stop = '<busStop id="stop" lane="kerb_0" startPos="50" endPos="69"/>'
    bay = '<parkingArea id="bay" lane="kerb_0" startPos="50" endPos="69" roadsideCapacity="1"/>'
    call = halt(20, parkingArea="bay")
    beside = bus("b1", 45, call, route="kerb east", departPos=62, departSpeed=0, insertionChecks="none")
    scenario = street(tmp_path, [bus("b0", 0, call), beside], stops=stop + bay, kerb_lanes=2)
    controlled = scenario.run()
    assert (scenario.plain().teleports, controlled.teleports, len(controlled.stops)) == (1, 0, 2)


def test_a_bus_that_waits_just_behind_a_parked_one_keeps_its_place_at_the_kerb(tmp_path):
    """In the second lane it would lose its turn to every bus behind it."""
    stop = '<busStop id="stop" lane="kerb_0" startPos="50" endPos="69"/>'
    bay = '<parkingArea id="bay" lane="kerb_0" startPos="50" endPos="69" roadsideCapacity="1"/>'
    call = halt(40, parkingArea="bay")
    place = {"route": "kerb east", "departPos": 54.5, "departSpeed": 0, "insertionChecks": "none"}
    demand = [bus("b0", 0, call), bus("b1", 45, call, **place)]
    scenario = street(tmp_path, demand, stops=stop + bay, kerb_lanes=2)
    with own_loop(scenario) as loop:
        lanes = {ask.getLaneID("b1") for _ in loop if "b1" in ask.getIDList()}
    assert "kerb_1" not in lanes and (len(loop.outcome.stops), loop.outcome.teleports) == (2, 0)


def test_a_driver_with_long_action_steps_is_halted_before_the_lane_ends(tmp_path):
    """A row of cars in the kerb lane keeps the bus from merging."""
    wait = '<stop lane="kerb_0" endPos="5" duration="100"/>'
    row = [bus(f"c{n}", 2 * n, wait * (n == 0), type="car", departLane=0) for n in range(12)]
    options = "--step-length", "0.5", "--default.action-step-length", "1"
    scenario = street(tmp_path, [*row, bus("b", 30, halt(5), departLane=1)], *options)
    with own_loop(scenario, Stubborn(lane=1)) as loop:
        room = [
            b.distance - b.segment.end
            for _ in loop
            for b, _ in loop.advised()
            if b.lane == 1 and b.segment.edge == "main"
        ]
    assert 0.1 < min(room) < 6
    assert (len(loop.outcome.stops), sum(loop.outcome.safety.values())) == (1, 0)


def test_an_early_bus_is_not_slowed_before_a_berth_that_nobody_needs(tmp_path):
    first = '<busStop id="first" lane="west_0" startPos="10" endPos="40"/>'
    early = bus("early", 100, halt(5, "first"), halt(5, until=400), line="E", departSpeed=0)
    demand = [bus("b0", 0, halt(5)), bus("b1", 30, halt(5)), early]
    scenario = street(tmp_path, demand, stops=STOP + first)
    plain, controlled = (scenario.run(policy, stops=["stop"]) for policy in ("none", "punctual"))
    later = float(controlled.stop_of("early")["started"]) - float(plain.stop_of("early")["started"])
    assert later == 0
    assert float(controlled.stop_of("early")["ended"]) == 400


@pytest.mark.parametrize("step", [0.25, 1])
@pytest.mark.parametrize("max_hold", [0, 7, 30])
def test_a_hold_adds_no_more_than_max_hold_and_cuts_no_stop_short(tmp_path, step, max_hold):
    stops = {"timed": halt(20), "until": halt(5, until=200), "boarding": halt(1), "brief": halt(1)}
    demand = [bus(name, 110 * n, stop, line=name) for n, (name, stop) in enumerate(stops.items())]
    demand += [rider(f"p{n}", 60, lines="boarding") for n in range(15)]
    demand[2] = bus("boarding", 220, halt(1), halt(1, "far"), line="boarding")
    scenario = street(tmp_path, demand, "--step-length", str(step), stops=STOP + FAR)
    plain, held = scenario.plain(), driven(scenario, Stubborn(holds=True), max_hold=max_hold)
    for name in stops:
        added = stay(held, name) - stay(plain, name)
        assert max(0, max_hold - step) <= added <= max_hold
        assert held.visit_of(name).held == pytest.approx(added, abs=step)


def test_a_hold_on_the_approach_counts_towards_max_hold(tmp_path):
    scenario = street(tmp_path, [bus("b", 0, halt(10))])
    held = driven(scenario, Stubborn(holds=True, speed=0.0, decel=2.0, held=True), max_hold=40)
    assert stay(held, "b") == 10
    assert 39 <= held.visit_of("b").held <= 40


def test_a_hold_ends_before_the_vehicle_behind_is_teleported(tmp_path):
    demand = [bus("b0", 0, halt(5)), bus("b1", 3, halt(5)), bus("b2", 6, halt(5))]
    scenario = street(tmp_path, demand, "--time-to-teleport", "60")
    held = driven(scenario, Stubborn(holds=True), max_hold=300)
    assert stay(held, "b0") > 30
    assert (held.teleports, len(held.stops)) == (0, 3)


@pytest.mark.parametrize("depart", [1, 1.5])
def test_a_bus_changes_lanes_only_when_its_driver_looks(tmp_path, depart):
    """Between a driver's decisions, SUMO would follow a request without checking the gap anew."""

    class Wavering(Stubborn):
        def decide(self, snapshot):
            decision = super().decide(snapshot)
            for state, advice in decision.advice.items():
                advice.lane = 1 - state.lane
            return decision

    options = "--step-length", "0.5", "--default.action-step-length", "1"
    scenario = street(tmp_path, [bus("first", 0, halt(5)), bus("b", depart + 5, halt(5))], *options)
    with own_loop(scenario, Wavering()) as loop:
        steps = [
            (ask.getLaneIndex("b"), ask.getLastActionTime("b") == time - 0.5)
            for time in loop
            if "b" in ask.getIDList() and ask.getRoadID("b") == "main"
        ]
    looked = [decided for (before, _), (after, decided) in pairwise(steps) if before != after]
    assert len(looked) > 3 and all(looked)


def test_a_driver_whose_lane_changes_take_time_keeps_to_the_kerb_at_the_platform(tmp_path):
    """Left alone, the second driver pulls round the first bus, at the risk of halting halfway through."""
    stop = '<busStop id="stop" lane="kerb_0" startPos="10" endPos="100"/>'
    place = {"route": "kerb east", "departSpeed": 0, "insertionChecks": "none"}
    first = bus("first", 0, '<stop lane="kerb_0" endPos="60" duration="30"/>', departPos=60, **place)
    demand = [first, bus("second", 2, halt(20), departPos=20, **place)]
    scenario = street(tmp_path, demand, "--lanechange.duration", "3", stops=stop, kerb_lanes=2)
    plain, advised = scenario.plain(), driven(scenario, Stubborn())
    assert float(advised.stop_of("second")["pos"]) < 60 < float(plain.stop_of("second")["pos"])
    assert stay(advised, "second") == 20


def test_a_rule_that_only_holds_gives_no_advice_to_let_a_stranded_bus_in(tmp_path):
    stop = '<busStop id="stop" lane="kerb_0" startPos="50" endPos="69"/>'
    demand = [standing("serving", 0, 69, halt(90)), standing("stranded", 1, 69, halt(5))]
    demand += [bus("next", 10, halt(5), departLane=0)]
    scenario = street(tmp_path, demand, *NO_TELEPORTS, stops=stop, kerb_lanes=2)
    with own_loop(scenario, None, policy="even-headway") as loop:
        loop.finish()
    assert len(loop.outcome.stops) == 3 and not any(v.advised for v in loop.outcome.result.visits)
