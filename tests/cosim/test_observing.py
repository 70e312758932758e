"""What the observer makes of buses that the user's code resumes or removes, and of stops far ahead."""

from contextlib import contextmanager

import libsumo
import pytest
from cosim.loop import StandIn, ask, own_loop
from cosim.street import FAR, STOP, bus, cars, halt, street

from sumo_busberth.control.settings import LineSettings, Settings, StopSettings, UncertaintySettings
from sumo_busberth.control.snapshot import Decision
from sumo_busberth.cosim.launch import install
from sumo_busberth.cosim.observe.bus import Profile
from sumo_busberth.cosim.observe.observer import Observer
from sumo_busberth.cosim.observe.snapshots import Snapshots
from sumo_busberth.cosim.observe.stop_record import coming_stops


@contextmanager
def observed(scenario, **settings):
    """An observer of the stop `stop`, and a function that steps until a time."""
    libsumo.start([install.binary("sumo"), *scenario.arguments()[1], "--no-warnings"])
    try:
        observer = Observer(libsumo, ["stop"], Settings(**settings), 1, False)

        def run_until(time):
            while (now := libsumo.simulation.getTime()) <= time:
                libsumo.simulationStep()
                observer.observe(now)

        yield observer, run_until
    finally:
        libsumo.close()


def test_a_resumed_bus_ends_its_stop_whether_or_not_that_is_chosen(tmp_path):
    scenario = street(tmp_path, [bus("a", 0, halt(200), halt(200), halt(200, "far"))], stops=STOP + FAR)
    events = []
    with own_loop(scenario, policy="none") as loop:
        fleet = loop.session.observer.fleet
        for now in loop:
            events += ["end"] * len(fleet.ending) + ["start"] * len(fleet.starting)
            if "a" in fleet.standing and now >= ask.getStops("a", 1)[0].arrival + 15:
                ask.resume("a")
    assert events == ["start", "end"] * 3
    assert [v.service_end - v.arrival for v in loop.outcome.result.visits] == pytest.approx([15, 15], abs=1)


@pytest.mark.parametrize("time", [5, 60, 85], ids=["approaching", "serving", "at a stop that is not chosen"])
def test_a_removed_bus_is_reported_in_the_next_step(tmp_path, time):
    demand = [bus("a", 0, halt(30), halt(60, "far")), cars(7, 100)]
    removed = {}
    with own_loop(street(tmp_path, demand, stops=STOP + FAR)) as loop:
        fleet = loop.session.observer.fleet
        for now in loop:
            removed |= dict.fromkeys(fleet.removed, now)
            assert now <= time or not (fleet.calls or fleet.standing)
            if now == time:
                ask.remove("a")
    assert removed == {"a": time + 1}


def test_a_bus_has_its_new_line_from_the_stop_at_which_it_changes(tmp_path):
    with observed(street(tmp_path, [bus("a", 0, halt(30, line="M"))])) as (observer, run_until):
        run_until(20)
        state = observer.fleet.newest["a"].state
        assert state.line == "L"
        run_until(60)
        assert state.line == "M"


def far_dwell(folder, **settings):
    """As predicted for the last bus at `far`. It will stay for 50 s, and those before it stayed for 10 s."""
    demand = [bus(f"b{n}", 40 * n, halt(1), halt(10, "far")) for n in range(3)]
    demand += [bus("last", 200, halt(1), halt(50, "far"), personNumber=7)]
    with observed(street(folder, demand, stops=STOP + FAR), **settings) as (observer, run_until):
        for time, name in ((1, "b0"), (201, "last")):
            run_until(time)
            profile, stop = Profile.of(observer.scene, name), coming_stops(ask, name)[1]
            dwell = observer.dwells_ahead.predict(name, profile, stop, time + 60, time)
        return dwell.service, observer.dwells_ahead.load("last", "far")


def test_a_dwell_at_a_stop_that_is_not_chosen_follows_the_knowledge_and_the_settings(tmp_path):
    assert far_dwell(tmp_path) == (50, 7)
    assert far_dwell(tmp_path, uncertainty=UncertaintySettings(knowledge="operator"))[0] == pytest.approx(10)
    assert far_dwell(tmp_path, uncertainty=UncertaintySettings(dwell_error=0.5))[0] != pytest.approx(
        50, abs=1
    )
    stops, lines = {"far": StopSettings(service=33, passengers=2)}, {"L": LineSettings(passengers=45)}
    assert far_dwell(tmp_path, stops=stops, lines=lines) == (33, 45)


@pytest.mark.parametrize("knowledge", ["exact", "operator"])
def test_only_exact_knowledge_tells_a_policy_where_a_rider_will_alight(tmp_path, knowledge):
    def told(ride):
        aboard = f'<person id="p" depart="triggered"><ride from="west" {ride} lines="a"/></person>'
        scenario = street(tmp_path, [bus("a", 0, halt(5), halt(5, "far")), aboard], stops=STOP + FAR)
        with observed(scenario, uncertainty=UncertaintySettings(knowledge=knowledge)) as (
            observer,
            run_until,
        ):
            run_until(20)
            (state,) = Snapshots(observer, holds=False).take(Decision()).stops[0].buses
            return state.berth_free_to_set, state.alighting, state.service, state.passengers

    here, beyond = told('to="kerb" arrivalPos="68"'), told('busStop="far"')
    assert (here == beyond) == (knowledge == "operator")


def test_a_stop_is_fresh_only_on_an_event_or_on_request(tmp_path):
    with observed(street(tmp_path, [bus("a", 0, halt(30)), bus("b", 20, halt(5))])) as (observer, run_until):
        snapshots, fresh, events = Snapshots(observer, holds=True), [], []
        for now in range(40):
            run_until(now)
            stops = snapshots.take(Decision(review_at={"stop": 15} if now <= 15 else {})).stops
            fresh += [now for state in stops if state.fresh]
            events += [now for _ in observer.fleet.opened]
    assert len(events) == 2 and fresh == sorted([*events, 15])


def test_the_speed_of_a_running_time_sign_is_not_read(tmp_path):
    def limit(name):
        sign = f'<variableSpeedSign id="{name}" lanes="main_0"><step time="2" speed="7"/></variableSpeedSign>'
        with observed(street(tmp_path, [bus("a", 5, halt(5))], stops=STOP + sign)) as (observer, run_until):
            run_until(20)
            return min(s.limit for s in observer.fleet.newest["a"].state.road.segments if s.edge == "main")

    assert (limit("roadworks"), limit("running_time_1")) == (7, 13.89)


def test_the_note_counts_only_the_visits_that_were_left_alone_to_the_end(tmp_path):
    class HoldsOne(StandIn):
        holds = True

        def decide(self, snapshot):
            return Decision(holds={bus for stop in snapshot.stops for bus in stop.parked if bus.id == "b0"})

    demand = [bus(f"b{n}", 40 * n, halt(5, parking="true")) for n in range(3)]
    with own_loop(street(tmp_path, demand), HoldsOne(), max_hold=10) as loop:
        loop.finish()
    assert [note for note in loop.outcome.result.notes if note.startswith("Visits left alone, 2:")]
