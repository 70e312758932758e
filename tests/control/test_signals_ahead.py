"""Advice before a signal, and the price of leaving a stop in front of one."""

from control.test_advice import ONE_LANE, bus, controller, serving

from sumo_busberth.control.road import Road, Segment, Signal
from sumo_busberth.control.snapshot import Light
from sumo_busberth.control.stop.plan import exit_light

NEAR_SIDE = Light(-20, ((0, 40), (90, 130), (180, 220)), yellow=3)


def test_leaving_on_red_is_as_good_as_leaving_for_the_next_green():
    arriving = bus("a", 100, exit_light=NEAR_SIDE)
    assert exit_light.effective(arriving, 10) == 10
    assert 80 < exit_light.effective(arriving, 45) == exit_light.effective(arriving, 70) < 90


def test_a_hold_skips_a_green_only_if_that_is_nearer_its_target():
    arriving = bus("a", 100, exit_light=NEAR_SIDE)
    assert exit_light.nearest(arriving, 10, 40, 200)[0] < 20
    effective, first = exit_light.nearest(arriving, 10, 70, 200)
    assert 30 < first < 40 and effective == exit_light.effective(arriving, first) > 80
    assert exit_light.nearest(arriving, 10, 70, 20)[0] <= 20


def test_an_unsure_signal_changes_nothing():
    arriving = bus("a", 100, exit_light=Light(-20, NEAR_SIDE.greens, error=10))
    assert (exit_light.effective(arriving, 45), exit_light.urgency(arriving, 30)) == (45, 1)


def test_at_a_near_side_stop_the_bus_that_can_make_the_green_goes_first():
    def first(light):
        full, quick = bus("full", 300, 35, 40, exit_light=light), bus("quick", 330, 12, 10, exit_light=light)
        advice = controller().update(0, [full, quick])
        return min(advice, key=lambda each: advice[each].arrival).id

    assert first(None) == "full"
    assert first(Light(-20, ((0, 55), (110, 165)), yellow=3)) == "quick"


def test_a_bus_slows_for_a_green_but_not_below_street_speed():
    def speed(opens):
        arriving = bus("a", 400, way=ONE_LANE, lights=(Light(100, ((opens, opens + 30),)),))
        return controller().update(0, [arriving])[arriving].speed

    assert speed(0) is None
    assert 5 < speed(35) < 9
    assert speed(100) is None


def test_no_more_buses_cross_than_a_far_side_stop_can_take():
    way = Road(
        (
            Segment("approach", 500, 50, 13.9, 0, signal=Signal(50, "light", 0, "approach_0")),
            Segment(":junction", 50, 32, 13.9, crossed=True),
            Segment("kerb", 32, -50, 13.9, 0),
        ),
        29,
    )

    def speed(*in_stop):
        arriving = bus("c", 62, way=way, speed=3, lights=(Light(50, ((0, 60),)),))
        return controller(2).update(0, [*in_stop, arriving])[arriving].speed

    assert speed(serving("a", 0, 60, way)) is None
    assert speed(serving("a", 0, 60, way), serving("b", 14.5, 60, way)) < 3
