"""One test for each rule by which a stop is planned and driven. The buses are placed by hand."""

import math
from dataclasses import replace

import pytest
from control.test_advice import LIMIT, ONE_LANE, OPEN, TWO_LANES, VEHICLE, bus, serving

from sumo_busberth.control.line.berth_holds import blocked_by
from sumo_busberth.control.road import Road, Segment, Signal
from sumo_busberth.control.settings import ControlSettings, Settings, UncertaintySettings
from sumo_busberth.control.snapshot import Light, Snapshot, StopShape, StopState
from sumo_busberth.control.stop.controller import StopController
from sumo_busberth.control.stop.each_stop import EachStop
from sumo_busberth.control.stop.plan import exit_light, windows
from sumo_busberth.control.stop.plan.planner import PlanningStats, SolverOrder
from sumo_busberth.control.stop.plan.windows import Aim

KERB = Segment("kerb", 100, -50, LIMIT, 0)
LATE_SECOND_LANE = Road((Segment("one", 500, 300, LIMIT, 0), Segment("two", 300, 100, LIMIT, 0, 1), KERB), 29)


def crossing(at, lanes=None, signal=False):
    light = Signal(at, "light", 0, "approach_0") if signal else None
    before = Segment("approach", 500, at, LIMIT, 0, lanes, signal=light)
    junction = Segment(":junction", at, at - 20, LIMIT, crossed=True)
    return Road((before, junction, Segment("kerb", at - 20, -50, LIMIT, 0)), 29)


def controller(berths=1, layout="linear", objective="punctual", **control):
    settings = Settings(ControlSettings(solver="dp", **control))
    stop = StopShape(14.5 * berths, berths, layout)
    return StopController(stop, settings, PlanningStats(), SolverOrder(objective, settings.control))


def advice(*buses, now=0, aims=None, **how):
    """The advice for the last of the buses."""
    return controller(**how).update(now, buses, aims)[buses[-1]]


def order(stop, *buses, now=0):
    given = stop.update(now, buses)
    return "".join(each.id for each in sorted(given, key=lambda each: given[each].arrival))


def behind(service, distance, way=ONE_LANE, **more):
    """A bus in the only berth, and one on its way."""
    return serving("s", 0, service, way), bus("b", distance, way=way, **more)


# The order


def test_a_pass_must_gain_more_than_it_costs():
    def planned(load):
        return order(controller(), bus("a", 400, 20, 10), bus("b", 415, 20, load))

    assert (planned(11), planned(20)) == ("ab", "ba")


def test_a_planned_order_is_not_changed_for_a_small_gain():
    def replanned(load):
        stop, first, second = controller(), bus("a", 400, 20, 10), bus("b", 415, 20, 20)
        assert order(stop, first, second) == "ba"
        second.passengers = load
        return order(stop, first, second, bus("c", 495, 90, 1))[:2]

    assert (replanned(10.8), replanned(5)) == ("ba", "ab")


def test_a_pass_needs_more_time_in_hand_to_be_planned_than_to_be_kept():
    def planned(first_seen, distance):
        stop, buses = (
            controller(min_speed=7, conditions="street"),
            (bus("a", 300, 60, 1), bus("b", 320, 5, 50)),
        )
        for at in (first_seen, distance):
            buses[0].distance, buses[1].distance = at, at + 20
            found = order(stop, *buses, now=(300 - at) / LIMIT)
        return found

    assert (planned(215, 215), planned(195, 195)) == ("ba", "ab")
    assert (planned(300, 168), planned(300, 150)) == ("ba", "ab")


def test_first_come_first_served_plans_no_pass_and_slows_no_early_bus():
    assert order(controller(objective="fcfs"), bus("a", 400, 60, 1), bus("b", 420, 5, 50)) == "ab"
    assert advice(bus("b", 450, hold=200), bus("a", 400, hold=200), objective="fcfs").speed is None


def test_a_bus_that_is_not_connected_is_neither_advised_nor_asked_to_pass_or_yield():
    for name in "ab":
        slow, quick = bus("a", 400, 60, 1, connected=name == "a"), bus("b", 430, 5, 50, connected=name == "b")
        (given,) = controller().update(0, [slow, quick]).values()
        assert given.arrival < 35 if name == "a" else given.arrival > 90


def test_a_bus_that_has_waited_long_lets_no_newcomer_pass():
    def planned(now):
        stop, waiting = controller(min_speed=5), bus("a", 150, 60, 1, speed=0)
        order(stop, waiting)
        return order(stop, waiting, bus("b", 400, 5, 50), now=now)

    assert (planned(100), planned(300)) == ("ba", "ab")


def test_an_aim_replaces_the_load_as_the_weight():
    first, second = bus("a", 400, 20, 30), bus("b", 415, 20, 10)
    assert advice(first, second, aims={first: Aim(1)}).passing and not advice(first, second).passing


def test_a_bus_on_the_main_road_keeps_well_back_for_one_from_a_side_road():
    def first(gives_way):
        side = Road((Segment("side", 500, 100, LIMIT, 0, gives_way=gives_way), KERB), 29)
        return order(controller(), bus("a", 175, 60, 1, ONE_LANE, speed=5), bus("b", 185, 5, 50, side))[0]

    assert (first(gives_way=False), first(gives_way=True)) == ("b", "a")


# Speed


def test_a_slowed_bus_brakes_gently_unless_it_must_brake_hard():
    assert advice(*behind(40, 400)).decel == 0.8 < advice(*behind(40, 90)).decel


def test_a_bus_rolls_up_behind_the_one_in_the_berth_without_halting():
    room = 60 - VEHICLE.pitch - 20 * advice(*behind(20, 60, speed=2)).speed
    assert 3 < room < 7


def test_a_bus_comes_early_when_the_dwell_ahead_is_uncertain():
    standing, coming = behind(50, 300)
    assert advice(replace(standing, service_spread=15), coming).speed > advice(standing, coming).speed + 1
    unsure = replace(standing, service_spread=5)
    assert advice(unsure, coming, conditions="street").speed > advice(unsure, coming).speed + 0.5


def test_a_bus_that_outstays_its_prediction_is_expected_to_stay_on():
    buses = behind(20, 60, speed=2)
    assert advice(*buses, now=100).arrival - 100 > advice(*buses, now=21).arrival - 21 + 10


def test_a_bus_waits_where_it_can_be_passed_until_its_turn_is_near():
    assert advice(*behind(40, 160, TWO_LANES, speed=2)).speed < (160 - 140) / 15


@pytest.mark.parametrize(
    ("buses", "reason"),
    [
        (behind(80, 400, followed=True), "held up traffic"),
        (behind(80, 400, LATE_SECOND_LANE), "not yet where"),
        (behind(80, 400, lights=(Light(200, ((40, 300),)),)), "cost a green"),
    ],
)
def test_a_bus_that_will_wait_is_not_slowed_where_that_would_do_harm(buses, reason):
    given = advice(*buses)
    assert given.speed is None and reason in given.withheld


def test_a_bus_is_not_slowed_while_those_behind_it_need_room_beyond_a_signal():
    way = crossing(120, signal=True)
    standing, first = behind(80, 85, way, speed=5)
    assert advice(standing, first).speed is not None
    assert "blocked a junction" in advice(standing, bus("c", 100, way=way, speed=5), first).withheld


def test_a_bus_does_not_crawl_into_a_junction():
    assert advice(*behind(200, 140, crossing(120), speed=5)).speed == 5
    assert advice(*behind(200, 200, crossing(120), speed=5)).speed < 2


def test_a_passing_bus_pulls_out_early_and_stays_faster_than_the_one_that_it_passes():
    slow, quick = bus("a", 300, 60, 1, speed=3), bus("b", 350, 5, 50, speed=10)
    given = advice(serving("s", 0, 50), slow, quick)
    assert (given.lane, given.speed) == (1, 9)


def test_a_slowed_bus_keeps_to_the_kerb():
    assert advice(*behind(60, 400, TWO_LANES)).lane == 0


def test_a_slowed_bus_keeps_some_green_in_hand():
    coming = bus("a", 300, lights=(Light(150, ((0, 30),)),))
    assert 150 / windows.speed_for_green(coming, 0, 200, queued=False) < 25
    assert windows.speed_for_green(coming, 0, 200, queued=True) == math.inf


# Standing


def test_a_bus_stands_short_of_the_end_of_the_second_lane_and_does_not_creep_up():
    def speed(distance, now_at, **more):
        return advice(*behind(200, distance, TWO_LANES, speed=now_at, **more), min_speed=5).speed

    assert (speed(200, 5), speed(155, 5), speed(175, 0), speed(300, 0)) == (5, 0, 0, 5)
    assert speed(120, 0) == speed(155, 5, lane=1) == 5
    assert speed(155, 5, followed=True) is None


def test_a_standing_bus_starts_as_soon_as_it_can_roll_to_its_turn():
    buses = behind(100, 150, TWO_LANES, speed=0)
    assert (advice(*buses, now=65, min_speed=5).speed, advice(*buses, now=80, min_speed=5).speed > 0) == (
        0,
        1,
    )


def test_no_bus_is_planned_to_be_shut_in_until_sumo_would_teleport_it():
    standing, coming = serving("s", 0, 100), bus("b", 200, service=5)
    impatient = replace(coming, vehicle=replace(VEHICLE, patience=30))
    assert (advice(standing, coming, berths=2).berth, advice(standing, impatient, berths=2).berth) == (2, 1)


@pytest.mark.parametrize("wait", [{"service": 200}, {"hold": 300}, {"aim": Aim(10, 300)}])
@pytest.mark.parametrize("distance", [155, 400])
def test_under_street_conditions_a_bus_is_slowed_or_stands_only_for_a_berth_that_is_taken(wait, distance):
    def given(conditions, policy="punctual"):
        coming = bus("b", distance, speed=5, hold=wait.get("hold"))
        ahead = serving("s", 0, 200) if "service" in wait else bus("c", 490, 100, 1)
        aims = {coming: wait["aim"]} if "aim" in wait else None
        return advice(ahead, coming, aims=aims, min_speed=5, conditions=conditions, policy=policy).speed

    assert given("ideal") == (0 if distance == 155 else 5)
    assert given("street") == (given("ideal") if "service" in wait else None)
    assert given("street", "corridor") == (5 if "service" in wait else None)


def test_under_street_conditions_only_a_bus_that_must_queue_anyway_stands_to_let_another_pass():
    def planned(*in_stop):
        light, full = bus("a", 155, 20, 1, speed=5), bus("b", 490, 20, 90)
        return order(controller(min_speed=5, conditions="street"), *in_stop, light, full)

    assert (planned(), planned(serving("s", 0, 60))) == ("ab", "ba")


def test_no_bus_waits_for_minutes_behind_a_berth_that_only_seems_too_tight():
    def arrival(rest):
        resting = serving("s", 14.5, rest, OPEN)
        return advice(resting, bus("b", 200, way=OPEN), berths=2, layout="open").arrival

    assert arrival(600) < 30 < arrival(50)


def estimating(berths=2):
    settings = Settings(ControlSettings(solver="dp"), uncertainty=UncertaintySettings(knowledge="operator"))
    ordering = SolverOrder("punctual", settings.control)
    return StopController(StopShape(14.5 * berths, berths), settings, PlanningStats(), ordering)


def test_a_full_bus_is_not_put_behind_one_whose_dwell_may_outlast_its_own():
    def planned(spread):
        return order(estimating(), bus("a", 400, 20, 5, service_spread=spread), bus("b", 415, 22, 80))

    assert (planned(0.1), planned(20)) == ("ab", "ba")


def test_with_estimates_a_pass_must_promise_more():
    def buses(load):
        return bus("a", 400, 20, 10, service_spread=1), bus("b", 415, 20, load, service_spread=1)

    assert [order(estimating(1), *buses(load)) for load in (13.5, 40)] == ["ab", "ba"]


def test_with_estimates_a_long_dwell_does_not_go_first_for_a_small_gain():
    def buses():
        return bus("a", 400, 10, 10, service_spread=1), bus("b", 415, 30, 50, service_spread=1)

    assert (order(controller(), *buses()), order(estimating(1), *buses())) == ("ba", "ab")


def test_under_street_conditions_no_bus_is_slowed_for_a_green():
    alone = bus("a", 400, way=ONE_LANE, lights=(Light(100, ((35, 65),)),))
    assert advice(alone).speed and advice(alone, conditions="street").speed is None


@pytest.mark.parametrize(("line", "spread", "advised"), [("L", 5, False), ("M", 5, True), ("L", 0, True)])
def test_under_street_conditions_a_bunch_of_one_line_is_left_to_its_drivers(line, spread, advised):
    slow = bus("a", 400, 60, 2, line="L", service_spread=spread)
    quick = bus("b", 430, 5, 50, line=line, service_spread=spread)
    assert advice(slow, quick, conditions="street").passing == advised
    assert advice(slow, quick).passing


# Time to lose


@pytest.mark.parametrize("timetable", [True, False])
def test_a_bus_loses_time_in_the_street_only_if_another_needs_its_berth(timetable):
    def slowed(others=(), gap=None, **how):
        stop, early = controller(**how), bus("a", 300, hold=150 if timetable else None)
        aims = None if timetable else {early: Aim(10, 150)}
        given = stop.update(0, [early, *others], aims, flow=1 / gap if gap else 0.0)[early]
        assert given.held == (given.speed is not None and not timetable)
        return given.speed is not None

    rival = bus("b", 480, 60, 1, hold=200)
    assert slowed([rival]) and slowed(gap=60)
    assert not (slowed() or slowed(gap=240) or slowed([rival], berths=2, layout="open"))


def test_an_early_bus_arrives_with_time_in_hand_and_not_at_its_riders_cost():
    rival = bus("b", 480, 20, 2)
    assert 120 < advice(rival, bus("a", 300, 20, 50, hold=150)).arrival < 128
    assert advice(rival, bus("a", 300, 20, 50, hold=150, alighting=20)).arrival < 70


def test_a_held_bus_rolls_at_street_speed_or_stands():
    held = bus("a", 400, speed=5)
    assert advice(bus("b", 495), held, aims={held: Aim(10, 400)}).speed == 5


# Whom a hold blocks


def blocks(held, coming, /, berths=1, **told):
    stop = controller(berths)
    given = {each: replace(planned, **told) for each, planned in stop.update(0, [held, coming]).items()}
    return coming in blocked_by(held, StopState("s", stop.stop, [held, coming], []), given, 0)


@pytest.mark.parametrize("berths", [1, 2, 4, 12])
def test_a_hold_blocks_the_bus_that_queues_for_the_stop_however_late_the_plan_has_it_arrive(berths):
    held, queuing = serving("held", 14.5 * (berths - 1), 0), bus("queuing", 14.5 * berths, speed=0)
    assert blocks(held, queuing, berths) and blocks(held, replace(queuing, connected=False), berths)


def test_a_hold_blocks_no_bus_that_is_far_off_or_at_a_red_light_or_slowed_for_its_headway():
    held, near = serving("held", 0, 0), bus("b", 100)
    assert blocks(held, near) and not blocks(held, bus("b", 300))
    assert not blocks(held, bus("b", 100, way=crossing(60, signal=True), lights=(Light(60, ((40, 70),)),)))
    assert blocks(held, near, arrival=80) and not blocks(held, near, arrival=80, held=True)


# Signals


def test_a_bus_is_slowed_for_a_green_only_if_that_is_sure_and_no_car_follows():
    def speed(error=0, **more):
        return advice(bus("a", 400, way=ONE_LANE, lights=(Light(100, ((35, 65),), error),), **more)).speed

    assert speed(error=5) is speed(followed=True) is None
    braking = LIMIT**2 / (2 * VEHICLE.decel)
    assert 35 * speed() < 300 - braking - 45  # it has room left to speed up before its driver would brake


def test_a_bus_waits_short_of_a_green_unless_the_stop_beyond_is_about_to_clear():
    way = crossing(50, signal=True)

    def speed(service):
        coming = bus("c", 60, way=way, speed=2, lights=(Light(50, ((0, 60),)),))
        return advice(serving("a", 0, service, way), serving("b", 14.5, service, way), coming, berths=2).speed

    assert (speed(60), speed(9)) == (0, None)


def test_a_bus_that_will_wait_at_the_red_anyway_keeps_some_weight():
    coming = bus("a", 100, exit_light=Light(-20, ((0, 40), (90, 130)), yellow=3))
    assert exit_light.urgency(coming, 50) == 0.25 and exit_light.urgency(coming, 25) > 2
    assert 1 < exit_light.urgency(coming, 34) < exit_light.urgency(coming, 25)  # it may just miss the green


def test_a_hold_ends_well_before_the_green_does():
    standing = replace(serving("a", 0, 10), exit_light=Light(-20, ((0, 40), (90, 130)), yellow=3))
    assert 20 < exit_light.nearest(standing, 10, 33, 200)[0] < 28


# Stops with a second lane


def round_a_bus(position=16, service=60, distance=70):
    coming = bus("b", distance, way=OPEN, speed=10)
    return advice(serving("a", position, service, OPEN), coming, berths=2, layout="open")


def test_a_bus_pulls_round_another_only_with_room_and_time_to_spare():
    assert round_a_bus().lane == 1 and round_a_bus(service=14).lane == 1
    assert round_a_bus(position=14.6).lane != 1 and round_a_bus(service=11).lane != 1


def test_a_bus_that_pulls_round_leaves_the_kerb_only_shortly_before_its_turn():
    standing = serving("s", 0, 30, OPEN), serving("a", 16, 90, OPEN)
    given = advice(*standing, bus("b", 70, way=OPEN, speed=3), berths=2, layout="open")
    assert (given.berth, given.lane) == (1, 0)


def test_a_bus_in_the_rear_berth_leaves_room_to_swing_in_if_another_is_coming_or_it_stays_long():
    standing, coming = serving("s", 0, 40, OPEN), bus("b", 100, 60, way=OPEN)
    stop = {"berths": 2, "layout": "open"}
    assert advice(standing, coming, **stop).position == VEHICLE.pitch
    assert advice(standing, bus("c", 480, way=OPEN), coming, **stop).position == VEHICLE.pitch + 1.5
    assert advice(standing, bus("b", 100, 300, way=OPEN), **stop).position == VEHICLE.pitch + 1.5


# When work is done


def each_stop(*buses):
    settings = Settings(ControlSettings(solver="dp"))
    policy = EachStop(settings, PlanningStats(), SolverOrder("punctual", settings.control))
    stop = StopShape(14.5, 1)
    return lambda now, fresh: policy.decide(Snapshot(now, [StopState("s", stop, list(buses), [], fresh)]))


def test_a_stop_is_looked_at_again_sooner_the_more_can_go_wrong():
    def review(*buses):
        return each_stop(*buses)(0, True).review_at["s"]

    at_signal = bus("a", 400, way=ONE_LANE, lights=(Light(100, ((35, 65),)),))
    assert review(bus("a", 400)) > review(*behind(60, 400)) > review(*behind(3, 25, speed=2)) > 3
    assert review(at_signal) < 3


def test_between_looks_only_a_bus_that_is_near_its_gate_gets_a_new_speed_every_second():
    for service, distance, renewed_after in ((60, 400, 3), (4, 25, 1)):
        standing, coming = behind(service, distance, speed=2)
        decide = each_stop(standing, coming)
        first = decide(0, True).advice[coming]
        assert (
            next(now for now in range(1, 9) if decide(now, False).advice[coming] is not first)
            == renewed_after
        )
