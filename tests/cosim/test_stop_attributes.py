"""The attributes of a `stop` mean here what they mean to SUMO."""

import re

import pytest
from cosim.street import FAR, STOP, assert_measured, both, bunch, bus, halt, rider, street

import sumo_busberth
from sumo_busberth.control.policies.user_policy import UserPolicy
from sumo_busberth.results.headways import headways

HOME = '<busStop id="home" lane="west_0" startPos="10" endPos="40"/>'


def planned(visit):
    return visit.planned_departure - visit.planned_arrival


def times(outcome):
    return [(v.bus, v.arrival, v.service_end, v.berth, v.advised) for v in outcome.result.visits]


def noted(outcome, word):
    return any(word in note for note in outcome.result.notes)


def attached(scenario, each_step, stride=1, end=400):
    """The visits and SUMO's stop output, with the user's `each_step` in the loop."""
    import libsumo
    from cosim.street import Outcome

    folder, words = scenario.arguments()
    libsumo.start(["sumo", *words, "--no-step-log"])
    try:
        with sumo_busberth.attach(libsumo, ["stop"], solver="dp") as controller:
            for time in range(stride, end, stride):
                libsumo.simulationStep(time)
                each_step(libsumo.vehicle, time)
    finally:
        libsumo.close()
    return {visit["bus"]: visit for visit in controller.visits()}, Outcome(folder)


@pytest.mark.parametrize(
    "more",
    [{"chargingStation": "plug"}, {"started": 20, "ended": 30}, {"actType": "x", "tripId": "y"}],
    ids=str,
)
def test_what_has_no_bearing_changes_nothing(tmp_path, more):
    stops = STOP + '<chargingStation id="plug" lane="kerb_0" startPos="40" endPos="69"/>'
    usual = street(tmp_path / "usual", bunch(), stops=stops).run()
    outcome = street(tmp_path / "more", bunch(lambda dwell: halt(dwell, **more)), stops=stops).run()
    assert_measured(outcome)
    assert times(outcome) == times(usual)
    assert len(outcome.advised) >= 3


def test_another_kind_of_place_with_the_same_id_is_no_visit(tmp_path):
    stops = STOP + '<chargingStation id="stop" lane="kerb_0" startPos="40" endPos="69"/>'
    outcome = street(tmp_path, [bus("b", 0, halt(10, None, chargingStation="stop"))], stops=stops).run()
    assert outcome.result.visits == []


def test_a_recorded_end_holds_the_bus_where_sumo_is_told_to_use_it(tmp_path):
    outcome = street(tmp_path, [bus("b", 0, halt(10, ended=120))], "--use-stop-ended").run()
    assert_measured(outcome)
    visit = outcome.visit_of("b")
    assert visit.service_end == 120
    assert planned(visit) == pytest.approx(10)
    assert abs(visit.travel_delay) < 1


def test_no_plan_foresees_a_late_start_even_while_the_bus_stands(tmp_path):
    def plan_behind(ended):
        demand = [bus("late", 0, halt(10, until=80, ended=ended)), bus("next", 55, halt(10))]
        outcome = street(tmp_path / str(ended), demand, "--use-stop-ended").run()
        assert (outcome.visit_of("late").scheduled, outcome.visit_of("late").service_end) == (80, ended)
        return outcome.visit_of("next").planned_departure

    assert plan_behind(300) == plan_behind(500)


@pytest.mark.parametrize(("until", "ended"), [(80, 150), (150, 80)])
def test_a_hold_begins_when_a_late_driver_is_ready(tmp_path, until, ended):
    asked = []
    rule = UserPolicy.of(
        sumo_busberth.holding_rule(lambda ready: asked.append((ready.time, ready.lateness)) or 20)
    )
    demand = [bus("b", 0, halt(10, until=until, ended=ended), halt(1, "far"))]
    visit = street(tmp_path, demand, "--use-stop-ended", stops=STOP + FAR).run(policy=rule).result.visits[0]
    assert asked == [(ended, ended - until)]
    assert (visit.scheduled, visit.service_end, visit.held) == (until, ended + 20, 20)


def test_measuring_late_starts_and_passes_changes_nothing_in_sumo(tmp_path):
    demand = bunch(lambda dwell: halt(dwell, onDemand="true") + halt(1, "far", until=100, ended=150 + dwell))
    scenario = street(tmp_path, [*demand, rider("p", 60, "b0")], "--use-stop-ended", stops=STOP + FAR)
    measured, plain = scenario.run("none"), scenario.plain()
    assert (measured.stops, measured.trips) == (plain.stops, plain.trips)
    assert sum(call.passed for record in measured.result.buses for call in record.calls) == 4


def test_a_timepoint_at_which_no_bus_waits_has_its_departure_in_arrival(tmp_path):
    outcome = street(tmp_path, [bus("b", 0, halt(10, arrival=200, actType="timepoint"))]).run()
    assert outcome.visit_of("b").scheduled == 200 > outcome.visit_of("b").service_end


@pytest.mark.parametrize("options", [(), ("--human-readable-time",)])
def test_an_extension_caps_the_boarding(tmp_path, options):
    stops = STOP + FAR + '<vType id="slow" vClass="bus" sigma="0" speedDev="0" boardingDuration="3"/>'
    demand = [bus(f"b{n}", 30 * n, halt(2, extension=10), halt(1, "far"), type="slow") for n in range(3)]
    demand += [rider(f"p{n}", 60) for n in range(30)]
    outcome = street(tmp_path, demand, "--end", "200", *options, stops=stops).run(stops=["stop"])
    assert [(round(planned(visit)), visit.service) for visit in outcome.result.visits] == [(15, 15)] * 3


def test_only_the_permitted_are_expected_to_board(tmp_path):
    names = " ".join(f"p{n}" for n in range(20))
    demand = [bus("b", 0, halt(1, permitted=names), halt(1, "far")), *(rider(f"p{n}", 60) for n in range(60))]
    visit = street(tmp_path, demand, "--end", "200", stops=STOP + FAR).run().visit_of("b")
    assert visit.boarded == 20
    assert planned(visit) == pytest.approx(visit.service, abs=1.5)


def test_persons_board_the_line_that_the_bus_takes_on_at_the_stop(tmp_path):
    demand = [bus("b", 0, halt(1, line="M"), halt(1, "far")), *(rider(f"p{n}", 60, "M") for n in range(30))]
    visit = street(tmp_path, demand, "--end", "200", stops=STOP + FAR).run().visit_of("b")
    assert visit.boarded == 30
    assert planned(visit) == pytest.approx(visit.service, abs=1.5)


def test_nobody_is_expected_to_board_a_bus_that_ends_short_of_their_stop(tmp_path):
    demand = [bus("b", 0, halt(5)), *(rider(f"p{n}", 60) for n in range(30))]
    visit = street(tmp_path, demand, "--end", "200", stops=STOP + FAR).run().visit_of("b")
    assert (visit.boarded, planned(visit)) == (0, pytest.approx(5))


def test_a_trigger_that_nobody_meets_lasts_for_its_extension(tmp_path):
    demand = [
        bus("b", 0, halt(10, triggered="person", extension=20, parking="false")),
        bus("next", 100, halt(5)),
    ]
    outcome = street(tmp_path, demand).run()
    assert planned(outcome.visit_of("b")) == pytest.approx(outcome.visit_of("b").service, abs=1.5)
    assert noted(outcome, "triggered")


@pytest.mark.parametrize("kerb_lanes", [1, 2])
def test_a_bus_that_drives_through_on_demand_is_neither_served_nor_advised(tmp_path, kerb_lanes):
    demand = [*bunch(lambda dwell: halt(dwell, onDemand="true") + halt(1, "far")), rider("p", 60, "b0")]
    scenario = street(tmp_path, demand, stops=STOP + FAR, kerb_lanes=kerb_lanes)
    outcome = scenario.run(stops=["stop"])
    assert [visit.status for visit in outcome.result.visits] == ["served"]
    passes = {b.id: b.calls[0].ended for b in outcome.result.buses if b.calls[0].passed}
    assert passes == {
        s["id"]: float(s["ended"]) for s in outcome.stops if s.get("state") == "skippedOnDemand"
    }
    assert [row.headways for row in headways(outcome.result)] == [4]
    assert outcome.trips == scenario.plain().trips
    assert not outcome.advised
    assert not noted(outcome, "onDemand")
    assert not noted(outcome, "disagree")


def test_a_stride_over_two_passes_does_not_note_the_second_twice(tmp_path):
    import libsumo

    calls = halt(10, "home", onDemand="true") + halt(10, onDemand="true") + halt(300, "far")
    _, words = street(tmp_path, [bus("b", 0, calls)], stops=HOME + STOP + FAR).arguments()
    libsumo.start(["sumo", *words, "--no-step-log"])
    try:
        with sumo_busberth.attach(libsumo, policy="none") as controller:
            for time in (1, 200):
                libsumo.simulationStep(time)
    finally:
        libsumo.close()
    controller.write(tmp_path / "out")
    assert list(sumo_busberth.load(tmp_path / "out").table("calls")["stop"]) == ["home", "stop", "far"]


def test_a_rule_counts_the_gap_from_a_bus_that_drove_past(tmp_path):
    asked = {}
    rule = UserPolicy.of(sumo_busberth.holding_rule(lambda ready: asked.setdefault(ready.id, ready) and 0))
    demand = [
        bus(f"b{n}", 100 * n, halt(5, onDemand=str(n == 1).lower(), arrival=n), halt(1, "far"))
        for n in range(3)
    ]
    passed = street(tmp_path, demand, stops=STOP + FAR).run(policy=rule).result.buses[1].calls[0]
    assert list(asked) == ["b0", "b2"]
    assert asked["b2"].headway_ahead == asked["b2"].time - passed.ended
    assert asked["b2"].lateness_ahead == passed.ended - 1


def test_a_trip_is_completed_by_driving_past_a_last_stop_at_the_end_of_the_route(tmp_path):
    route = halt(1, tripId="t") + halt(5, "far", onDemand="true")
    stops = STOP + FAR
    end = re.search(r'endPos="([\d.]+)"', FAR)[1]
    result = street(tmp_path, [bus("b", 0, route, arrivalPos=end)], stops=stops).run().result
    assert [(trip.state, len(trip.calls)) for trip in result.trips] == [("completed", 2)]
    assert {visit.status for visit in result.visits} == {"served"}


@pytest.mark.parametrize("end", [55, 90])
def test_a_stop_keeps_its_own_end(tmp_path, end):
    measured, controlled = both(street(tmp_path, bunch(lambda dwell: halt(dwell, endPos=end))))
    for outcome in measured, controlled:
        assert max(float(stop["pos"]) for stop in outcome.stops) == pytest.approx(end, abs=0.6)
    assert noted(controlled, "endPos")


def test_a_duration_that_the_user_changes_is_planned_for(tmp_path):
    def lengthen(vehicles, time):
        if time == 15:
            vehicles.setStopParameter("b", 0, "duration", "70")

    visit = attached(street(tmp_path, [bus("b", 0, halt(10))]), lengthen)[0]["b"]
    assert visit["planned_departure"] - visit["planned_arrival"] == pytest.approx(70)


@pytest.mark.parametrize("after_ours", [False, True])
def test_an_end_that_the_user_sets_on_the_way_is_kept(tmp_path, after_ours):
    moved, ends = set(), []

    def move(vehicles, time):
        for name in vehicles.getIDList():
            for stop in vehicles.getStops(name, 1):
                if name in moved:
                    ends.append(stop.endPos)
                elif stop.endPos != 69 if after_ours else vehicles.getDistance(name) > 200:
                    vehicles.setStopParameter(name, 0, "endPos", "66")
                    moved.add(name)

    attached(street(tmp_path, bunch(), kerb_lanes=2), move)
    assert set(ends) == {66}


@pytest.mark.parametrize("stride", [1, 3])
def test_a_bus_with_a_short_stop_takes_everyone_from_any_berth(tmp_path, stride):
    stops = STOP.replace('startPos="40"', 'startPos="10"') + FAR
    demand = [bus(f"b{n}", 5 * n, halt((30, 25, 0)[n % 3]), halt(1, "far")) for n in range(9)]
    demand += [rider(f"p{n}", 68, f"b{n}") for n in range(9)]
    _, outcome = attached(street(tmp_path, demand, stops=stops, kerb_lanes=2), lambda *_: None, stride)
    assert outcome.boardings == 9


def test_a_rider_who_alights_at_a_position_is_not_carried_past_it(tmp_path):
    stops = STOP.replace('startPos="40"', 'startPos="5"') + HOME
    demand = [bus(f"b{n}", 6 * n + 1, halt(1, "home"), halt(30 - 3 * n), departSpeed=0) for n in range(6)]
    ride = '<ride from="west" to="kerb" arrivalPos="80" lines="b{}"/>'
    demand += [f'<person id="p{n}" depart="0" departPos="30">{ride.format(n)}</person>' for n in range(6)]
    outcome = street(tmp_path, demand, stops=stops, kerb_lanes=2).run(stops=["stop"])
    assert [visit.alighted for visit in outcome.result.visits] == [1] * 6
