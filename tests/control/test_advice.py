"""The controller on snapshots alone."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sumo_busberth.control.road import Road, Segment
from sumo_busberth.control.settings import ControlSettings, Settings
from sumo_busberth.control.snapshot import BusState, Light, StopShape, Vehicle
from sumo_busberth.control.stop.controller import StopController
from sumo_busberth.control.stop.plan import windows
from sumo_busberth.control.stop.plan.planner import PlanningStats, SolverOrder

VEHICLE = Vehicle(length=12, min_gap=2.5, accel=1.2, decel=2, tau=1)
LIMIT = 13.9


def road(second_lane=1, at_stop=None):
    approach = Segment("approach", 500, 100, LIMIT, 0, second_lane)
    return Road((approach, Segment("kerb", 100, -50, LIMIT, 0, at_stop)), 29)


TWO_LANES, ONE_LANE, OPEN = road(), road(None), road(at_stop=1)


def bus(name, distance, service=20, passengers=10, way=TWO_LANES, speed=LIMIT, **more):
    segment = next(segment for segment in way.segments if segment.end < distance)
    limits = ((-math.inf, LIMIT),)
    return BusState(
        name, VEHICLE, way, limits, segment, distance, speed, service=service, passengers=passengers, **more
    )


def serving(name, distance, service, way=TWO_LANES):
    return bus(name, distance, service, way=way, speed=0, phase="serving")


def controller(berths=1, solver="dp", passable=False, stats=None):
    chosen = Settings(ControlSettings(solver=solver))
    stop = StopShape(14.5 * berths, berths, "open" if passable else "linear")
    return StopController(stop, chosen, stats or PlanningStats(), SolverOrder("punctual", chosen.control))


def test_a_bus_alone_is_left_to_its_driver():
    alone = bus("a", 400)
    advice = controller().update(0, [alone])[alone]
    assert (advice.speed, advice.lane, advice.send, advice.berth) == (None, None, False, 1)
    assert advice.arrival == pytest.approx(400 / LIMIT + LIMIT / 4)


def test_a_bus_is_slowed_to_reach_the_berth_as_it_clears():
    coming = bus("b", 200, way=ONE_LANE)
    advice = controller().update(0, [serving("a", 0, 50, ONE_LANE), coming])[coming]
    assert 1.1 < advice.speed < 200 / 50
    assert 50 < advice.arrival < 60


@pytest.mark.parametrize("solver", ["dp", "milp"])
@pytest.mark.parametrize(
    ("way", "start", "passes"), [(TWO_LANES, 400, True), (ONE_LANE, 400, False), (TWO_LANES, 130, False)]
)
def test_a_full_quick_bus_goes_first_only_where_it_can_pass(solver, way, start, passes):
    slow, quick = bus("slow", start, 60, 2, way), bus("quick", start + 30, 5, 50, way)
    advice = controller(solver=solver).update(0, [slow, quick])
    assert (advice[quick].arrival < advice[slow].arrival) == passes
    assert (advice[quick].lane == 1) == passes
    assert (advice[slow].speed is not None) == passes


def test_a_plan_that_still_holds_is_kept():
    stats, buses = PlanningStats(), [bus("a", 400, way=ONE_LANE), bus("b", 440, way=ONE_LANE)]
    stop = controller(2, stats=stats)
    for now in range(5):
        stop.update(now, buses)
        for each in buses:
            each.distance -= LIMIT
    assert stats.replans == 1
    stop.update(15, buses)
    assert stats.replans == 2


def test_a_red_light_delays_the_window_and_a_closing_green_bounds_the_speed():
    waits = bus("a", 300, lights=(Light(150, ((40, 70),)),))
    assert windows.earliest(waits, 0) > 40 + 150 / LIMIT
    hurries = bus("b", 300, lights=(Light(150, ((0, 25), (60, 85))),))
    assert 150 / windows.speed_for_green(hurries, 0, 50, queued=False) < 25


def test_at_an_open_stop_a_bus_pulls_round_a_long_stayer():
    coming = bus("b", 70, way=OPEN, speed=10)
    advice = controller(2, passable=True).update(0, [serving("a", 16, 60, OPEN), coming])[coming]
    assert (advice.berth, advice.lane) == (1, 1)


def test_at_a_full_open_stop_a_bus_in_the_second_lane_waits_behind_it():
    coming, standing = (
        bus("c", 34, way=OPEN, speed=1, lane=1),
        [serving("a", 0, 60, OPEN), serving("b", 15, 60, OPEN)],
    )
    advice = controller(2, passable=True).update(0, [*standing, coming])[coming]
    assert (advice.speed, advice.lane) == (0, 0)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(
        st.tuples(st.floats(15, 70), st.floats(0, 60), st.floats(1, 60), st.booleans()),
        min_size=1,
        max_size=6,
    ),
    st.integers(1, 4),
    st.sampled_from([ONE_LANE, TWO_LANES, OPEN]),
)
def test_advice_is_always_within_the_limits(drawn, berths, way):
    buses, distance = [], 60
    for index, (gap, service, load, connected) in enumerate(drawn):
        distance += gap
        buses.append(bus(str(index), distance, service, load, way, connected=connected))
    advice = controller(berths, passable=way is OPEN).update(0, buses)
    assert advice.keys() == {each for each in buses if each.connected}
    for each, told in advice.items():
        assert 1 <= told.berth <= berths
        assert told.speed in (None, 0) or (1.1 <= told.speed < LIMIT and told.decel <= VEHICLE.decel)
        assert told.arrival >= windows.earliest(each, 0) - told.position / LIMIT - 1e-6
        assert told.departure >= told.arrival + each.service
