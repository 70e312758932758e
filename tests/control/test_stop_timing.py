"""The parts of a stop's plan on their own: who can pass, who can stand, and who is where when."""

from dataclasses import replace

import pytest
from control.test_advice import LIMIT, ONE_LANE, OPEN, TWO_LANES, VEHICLE, bus, serving
from control.test_stop_rules import KERB, advice, behind, controller, each_stop, order, round_a_bus

from sumo_busberth.control.road import Road, Segment
from sumo_busberth.control.settings import ControlSettings, ModelSettings, Settings
from sumo_busberth.control.snapshot import Light, StopShape
from sumo_busberth.control.stop.controller import StopController
from sumo_busberth.control.stop.drive import waiting
from sumo_busberth.control.stop.drive.lanes import lane_for
from sumo_busberth.control.stop.drive.waiting import yield_gates
from sumo_busberth.control.stop.plan import passing, timeline
from sumo_busberth.control.stop.plan.planner import Planner, PlanningStats, SolverOrder, StopPlan
from sumo_busberth.control.stop.plan.timeline import Passage
from sumo_busberth.control.stop.plan.windows import Window

TWO_BERTHS = StopShape(29, 2)
GREEN = (Light(200, ((0, 300),)),)
SIDE = Road((Segment("side", 500, 100, LIMIT, 0), KERB), 29)


def timed(in_stop, coming, soonest, berth=None):
    there = timeline.standing(in_stop, TWO_BERTHS, 0)
    return timeline.approaching(there, [coming], TWO_BERTHS, {coming: soonest}, {}, {coming: berth})[0]


def test_at_a_linear_stop_no_bus_leaves_before_the_one_ahead():
    front = serving("a", 0, 60)
    assert timeline.standing([front, serving("b", 14.5, 5)], TWO_BERTHS, 0)[1].move_off == 61
    assert timed([front], bus("b", 100, 5), 10).move_off == 61


def test_a_bus_that_pulls_out_is_timed_from_when_it_moved_off():
    (passage,) = timeline.standing([bus("a", -2.4, speed=2.4, phase="leaving")], TWO_BERTHS, 50)
    assert (passage.position, passage.move_off) == pytest.approx((0, 48))


def test_a_bus_takes_the_rear_berth_unless_the_plan_or_its_driver_would_not():
    front = [serving("a", 0, 20)]
    assert (timed(front, bus("b", 100), 10).berth, timed(front, bus("b", 100), 10, berth=1).berth) == (2, 1)
    assert timed(front, bus("b", 100), 23).must_be_sent
    assert timed(front, bus("b", 100, berth_free_to_set=False), 23).berth == 1


def test_buses_keep_to_the_models_times_if_the_user_sets_its_constants():
    settings = Settings(ControlSettings(solver="dp"), ModelSettings(headway=30))
    stop = StopController(TWO_BERTHS, settings, PlanningStats(), SolverOrder("delay", settings.control))
    first, second = stop.update(0, [bus("a", 300, 60, way=ONE_LANE), bus("b", 330, way=ONE_LANE)]).values()
    assert second.arrival - first.arrival > 25


def test_under_first_come_first_served_a_fast_bus_stays_behind_a_slow_one():
    assert order(controller(objective="fcfs"), bus("a", 400, speed=0), bus("b", 430)) == "ab"


def test_a_pass_needs_road_left_and_a_bus_that_can_be_told_to_yield():
    def can_pass(yielder, may_stand=False):
        return passing.can_pass(
            bus("b", yielder.distance + 15), yielder, 0, Window(0, 1, may_stand, 1, False, True), 0
        )

    assert can_pass(bus("a", 130, speed=0), True) and not can_pass(bus("a", 120, speed=0), True)
    slow = replace(bus("a", 400, speed=5), limits=((-1e9, 5),))
    assert can_pass(slow) and not can_pass(replace(slow, connected=False))


def test_no_bus_waits_for_one_that_is_behind_a_signal_on_another_road():
    waiting = bus("a", 300, way=ONE_LANE)
    assert yield_gates(waiting, [bus("b", 320, way=SIDE)], 0)
    assert not yield_gates(waiting, [bus("b", 320, way=SIDE, lights=GREEN)], 0)


def test_a_bus_stands_neither_before_a_signal_nor_before_traffic_nor_in_a_junction():
    junction = Segment(":junction", 160, 140, LIMIT, crossed=True)
    across = Road(
        (Segment("a", 500, 160, LIMIT, 0, 1), junction, Segment("b", 140, 100, LIMIT, 0, 1), KERB), 29
    )
    assert 140 < waiting.place(bus("a", 400)) < 160
    for more in ({"lights": GREEN}, {"followed": True}, {"way": across}):
        assert waiting.place(bus("a", 400, **more)) is None


def test_a_bus_does_not_stay_at_rest_in_the_second_lane():
    assert advice(*behind(200, 175, TWO_LANES, speed=0, lane=1), min_speed=5).speed == 5


def test_a_bus_that_can_be_passed_stays_there_until_fifteen_seconds_before_its_turn():
    way = Road((Segment("approach", 500, 40, LIMIT, 0, 1), replace(KERB, start=40)), 29)
    line = waiting.waiting_line(bus("b", 200, way=way))
    speed = advice(*behind(40, line + 50, way, speed=2)).speed
    assert speed == pytest.approx(50 / (40 - 15), abs=0.1)


def test_a_bus_does_not_pull_out_while_one_that_goes_first_is_ahead_of_it_in_the_kerb_lane():
    coming, to_pass = bus("c", 340), [bus("a", 300)]
    assert (lane_for(coming, to_pass, [], False), lane_for(coming, to_pass, [bus("b", 320)], False)) == (1, 0)


@pytest.mark.parametrize("more", [{"way": ONE_LANE}, {"followed": True}, {"lights": GREEN}])
def test_an_early_bus_comes_at_once_if_it_would_hold_others_up(more):
    early = bus("a", 300, 20, 50, hold=150, **more)
    assert advice(bus("b", 480, 140, 1, early.road, hold=400), early).arrival < 30


def test_an_early_bus_that_cannot_stand_is_not_planned_later_than_it_can_crawl():
    early = bus("a", 125, 20, 50, hold=300, speed=5)
    assert advice(bus("b", 480, 60, 1, hold=400), early, min_speed=5).arrival < 30


def test_a_bus_that_yields_is_not_slowed_past_its_green():
    lights = (Light(150, ((0, 30),)),)
    yielder = bus("a", 400, 60, 1, lights=lights)
    given = advice(bus("b", 450, 5, 50, lights=lights, speed=8), yielder)
    assert 250 / (given.speed or LIMIT) < 30 - 7 and given.arrival < 40


def test_a_bus_that_is_slowed_for_a_green_speeds_up_two_seconds_before_it():
    coming = bus("a", 400, way=ONE_LANE, lights=(Light(100, ((35, 65),)),), speed=6.8)
    run_up = LIMIT**2 / (2 * VEHICLE.decel) + 25
    assert advice(coming).speed == pytest.approx((300 - run_up) / 33, abs=0.02)


def test_buses_line_up_well_behind_a_full_stop_that_has_a_second_lane():
    full = serving("a", 0, 2, OPEN), serving("b", 15, 2, OPEN)
    assert advice(*full, bus("c", 90, way=OPEN, lane=1), berths=2, layout="open").lane == 0


def test_pulling_round_takes_longer_than_the_way_along_the_kerb():
    alone = advice(bus("b", 70, way=OPEN, speed=10), berths=2, layout="open")
    assert round_a_bus().arrival == pytest.approx(alone.arrival + 1)


def test_a_bus_pulls_round_only_after_the_one_that_it_passes_has_come_to_rest():
    first = Passage(bus("a", 200, way=OPEN), 2, 16, arrival=20, ready=80, move_off=80)
    second = timeline.enter([first], bus("b", 220, way=OPEN), 1, StopShape(29, 2, "open"), 19, last=True)
    assert (second.pulls_round, second.arrival) == (True, 23)


def test_the_plan_counts_a_berth_as_taken_if_no_bus_can_swing_into_it():
    def arrival(position):
        settings, stop = Settings(ControlSettings(solver="dp")), StopShape(29, 2, "open")
        planner = Planner(stop, settings, PlanningStats(), SolverOrder("delay", settings.control))
        there, coming = timeline.standing([serving("a", position, 50, OPEN)], stop, 0), bus("b", 90, way=OPEN)
        return planner.plan(0, there, {coming: Window(10, 1, False, 1, False, False)}, StopPlan()).arrivals[
            coming
        ]

    assert arrival(16) < 15 and arrival(14.6) > 50


def test_a_passing_bus_is_steered_every_second_and_a_lone_one_is_looked_at_now_and_then():
    assert advice(bus("a", 400, 60, 2), bus("b", 430, 5, 50)).lasts == 0
    assert each_stop(bus("a", 400))(0, True).review_at["s"] == 8
