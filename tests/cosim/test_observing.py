"""What the observer makes of buses that the user's code resumes or removes, and of stops far ahead."""

from contextlib import contextmanager

import libsumo
import pytest
from cosim.loop import StandIn, ask, own_loop
from cosim.street import FAR, STOP, bus, cars, halt, street

from sumo_busberth.control.settings import LineSettings, Settings, StopSettings, UncertaintySettings
from sumo_busberth.control.snapshot import Decision, Hold
from sumo_busberth.cosim.launch import install
from sumo_busberth.cosim.observe.stop_record import coming_stops
from sumo_busberth.cosim.session import Session


@contextmanager
def observed(scenario, policy=None, **settings):
    """A session at the stop `stop`, and a function that steps until a time."""
    libsumo.start([install.binary("sumo"), *scenario.arguments()[1], "--no-warnings"])
    try:
        session = Session(libsumo, ["stop"], Settings(**settings), tracks=False, policy=policy or Listener())

        def run_until(time):
            while libsumo.simulation.getTime() <= time:
                libsumo.simulationStep()
                session.step()

        yield session, run_until
    finally:
        libsumo.close()


class Listener(StandIn):
    """A policy that gives no advice, and keeps what it is told."""

    def __init__(self, review_at=None):
        self.fresh, self.last, self._review_at = [], None, review_at

    def decide(self, snapshot):
        self.last = snapshot
        self.fresh += [snapshot.now for state in snapshot.stops if state.fresh]
        wants_review = self._review_at is not None and snapshot.now < self._review_at
        return Decision(review_at={"stop": self._review_at} if wants_review else {})


def test_a_resumed_bus_ends_its_stop_whether_or_not_that_is_chosen(tmp_path):
    scenario = street(tmp_path, [bus("a", 0, halt(200), halt(200), halt(200, "far"))], stops=STOP + FAR)
    events = []
    with own_loop(scenario, policy="none") as loop:
        tracker = loop.session.tracker
        for now in loop:
            events += ["end"] * len(tracker.events.ending) + ["start"] * len(tracker.events.starting)
            if "a" in tracker.standing and now >= ask.getStops("a", 1)[0].arrival + 15:
                ask.resume("a")
    assert events == ["start", "end"] * 3
    assert [v.service_end - v.arrival for v in loop.outcome.result.visits] == pytest.approx([15, 15], abs=1)


@pytest.mark.parametrize("time", [5, 60, 85], ids=["approaching", "serving", "at a stop that is not chosen"])
def test_a_removed_bus_is_reported_in_the_next_step(tmp_path, time):
    demand = [bus("a", 0, halt(30), halt(60, "far")), cars(7, 100)]
    removed = {}
    with own_loop(street(tmp_path, demand, stops=STOP + FAR)) as loop:
        tracker = loop.session.tracker
        for now in loop:
            removed |= dict.fromkeys(tracker.events.removed, now)
            assert now <= time or not (tracker.calls.open or tracker.standing)
            if now == time:
                ask.remove("a")
    assert removed == {"a": time + 1}


def test_a_bus_has_its_new_line_from_the_stop_at_which_it_changes(tmp_path):
    with observed(street(tmp_path, [bus("a", 0, halt(30, line="M"))])) as (session, run_until):
        run_until(20)
        state = session.tracker.buses["a"].call.state
        assert state.line == "L"
        run_until(60)
        assert state.line == "M"


def far_dwell(folder, **settings):
    """As predicted for the last bus at `far`. It will stay for 50 s, and those before it stayed for 10 s."""
    demand = [bus(f"b{n}", 40 * n, halt(1), halt(10, "far")) for n in range(3)]
    demand += [bus("last", 200, halt(1), halt(50, "far"), personNumber=7)]
    with observed(street(folder, demand, stops=STOP + FAR), **settings) as (session, run_until):
        for time, name in ((1, "b0"), (201, "last")):
            run_until(time)
            dwells, tracked = session.observer.dwells, session.tracker.buses[name]
            dwell = dwells.predict(tracked, coming_stops(ask, name)[1], time + 60, time)
        return dwell.service, dwells.load(tracked, "far")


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
            session,
            run_until,
        ):
            run_until(20)
            (state,) = session.policy.last.stops[0].buses
            return state.berth_free_to_set, state.alighting, state.service, state.passengers

    here, beyond = told('to="kerb" arrivalPos="68"'), told('busStop="far"')
    assert (here == beyond) == (knowledge == "operator")


def test_a_stop_is_fresh_only_on_an_event_or_on_request(tmp_path):
    policy = Listener(review_at=15)
    with observed(street(tmp_path, [bus("a", 0, halt(30)), bus("b", 20, halt(5))]), policy) as (
        session,
        run_until,
    ):
        events = []
        session.tracker.calls.on_opened.append(lambda call: events.append(call.entered))
        run_until(39)
    assert len(events) == 2 and policy.fresh == sorted([*events, 15])


@pytest.mark.parametrize(
    ("policy", "gap", "followed"),
    [("punctual", 200, False), ("punctual", 5, True), ("even-headway", 5, False)],
)
def test_buses_are_followed_and_planned_only_while_they_may_get_advice(tmp_path, policy, gap, followed):
    scenario = street(tmp_path, [bus("a", 0, halt(30)), bus("b", gap, halt(5))])
    with own_loop(scenario, policy=policy) as loop:
        steps = sum(bool(loop.session.tracker.calls.followed) for _ in loop)
    assert steps > 30 if followed else steps <= 2


def test_the_speed_of_a_running_time_sign_is_not_read(tmp_path):
    def limit(name):
        sign = f'<variableSpeedSign id="{name}" lanes="main_0"><step time="2" speed="7"/></variableSpeedSign>'
        with observed(street(tmp_path, [bus("a", 5, halt(5))], stops=STOP + sign)) as (session, run_until):
            run_until(20)
            return min(
                s.limit for s in session.tracker.buses["a"].call.state.road.segments if s.edge == "main"
            )

    assert (limit("roadworks"), limit("running_time_1")) == (7, 13.89)


def test_the_note_counts_only_the_visits_that_were_left_alone_to_the_end(tmp_path):
    class HoldsOne(StandIn):
        holds = True

        def decide(self, snapshot):
            return Decision(holds={bus: Hold(1e9, 1e9) for bus, *_ in snapshot.ready if bus.id == "b0"})

    demand = [bus(f"b{n}", 40 * n, halt(5, parking="true")) for n in range(3)]
    with own_loop(street(tmp_path, demand), HoldsOne(), max_hold=10) as loop:
        loop.finish()
    assert [note for note in loop.outcome.result.notes if note.startswith("Visits left alone, 2:")]
