import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sumo_busberth.control.kinematics import crawl, cruise, drive, hop
from sumo_busberth.control.snapshot import Vehicle

BUS = Vehicle(length=12, min_gap=2.5, accel=1, decel=2, tau=1)
quick = settings(max_examples=100, derandomize=True, deadline=None)


def test_from_rest_to_rest_is_two_ramps_and_a_cruise():
    assert drive(BUS, [(-math.inf, 10)], 175, 0, 0, stop=True) == pytest.approx((10 + 10 + 5, 0))
    assert hop(BUS, 3, 10) == pytest.approx(3)


def test_a_bus_brakes_ahead_of_a_lower_limit():
    seconds, speed = drive(BUS, [(100, 10), (-math.inf, 6)], 216, 10, 40)
    assert (seconds, speed) == pytest.approx((10 + 2 + 10, 6))


def test_crawling_counts_the_braking():
    assert crawl(124, 10, 2, 2) == pytest.approx(4 + 100 / 2)
    assert crawl(9, 10, 2, 2) == pytest.approx(1)


@quick
@given(st.floats(20, 400), st.floats(1, 14), st.floats(1, 14))
def test_cruise_finds_the_speed_that_a_crawl_took(length, speed, slowest):
    slowest = min(speed, slowest)
    length += speed**2 / 4
    assert cruise(length, crawl(length, speed, slowest, 2), speed, 2) == pytest.approx(slowest, abs=1e-4)


@quick
@given(st.floats(60, 400), st.floats(0, 13), st.floats(0.1, 0.9))
def test_splitting_a_road_does_not_change_its_time(length, speed, share):
    whole = drive(BUS, [(-math.inf, 13)], length, speed, 0, stop=True)[0]
    split = drive(BUS, [(length * share, 13), (-math.inf, 13)], length, speed, 0, stop=True)[0]
    assert split == pytest.approx(whole)
