"""The layer above the stops, on events alone."""

import random

import pytest

from sumo_busberth.control.line.cost import delay_cost
from sumo_busberth.control.line.demand import Demand
from sumo_busberth.control.line.entries import Entries
from sumo_busberth.control.line.forecast import Forecast

STOPS = tuple("ABCDEF")


def drive(forecast, bus, start, stops=STOPS, until=None, line="L"):
    """A minute from stop to stop, with ten boarders at each."""
    trip = None
    for index in range(len(stops))[:until]:
        trip = forecast.approach(bus, line, stops[index:], start + 60 * index)
        forecast.leave(bus, trip, start + 60 * (index + 1), 10, 20)
    return trip


def regular(buses=6, stops=STOPS):
    forecast = Forecast({})
    for number in range(buses):
        drive(forecast, f"past{number}", 600 * number, stops)
    return forecast


def test_the_next_bus_keeps_to_the_rhythm_when_one_is_off_it():
    entries = Entries()
    for number, error in enumerate((20, -30, 25, -10, 30, -25, 15, -20, 10, 90)):
        entries.add(300 * number + error)
    assert entries.headway == pytest.approx(300, abs=6)
    assert entries.next(2800) == pytest.approx(3000, abs=40)


def test_an_overdue_bus_is_expected_soon_and_then_no_more():
    entries = Entries(headway=300)
    entries.add(0)
    assert entries.next(10) == pytest.approx(300, abs=2)
    assert 500 < entries.next(500) < 560
    assert entries.next(1000) is None


@pytest.mark.parametrize(("at_random", "low", "high"), [(True, 0.9, 1), (False, 0, 0.1)])
def test_only_passengers_who_come_at_random_count(at_random, low, high):
    demand, draw, time = Demand(), random.Random(1), 0
    for _ in range(200):
        time += (gap := draw.uniform(60, 540))
        demand.add("L", "A", time, round(gap / 30) if at_random else 10, 20)
    assert low <= demand.share <= high
    assert demand.rate("L", "A") == pytest.approx(1 / 30, rel=0.25)


def test_a_bus_is_aimed_midway_between_its_neighbours_less_for_its_load():
    forecast = regular()
    trip = forecast.approach("early", "L", STOPS, 3100)
    forecast.approach("next", "L", STOPS, 4200)
    cost = delay_cost(forecast, trip, 3100)
    assert cost.even == pytest.approx((3060 + 4260) / 2)
    assert cost.at(cost.target(30), 30) == pytest.approx(0)
    assert trip.ready < cost.target(30) < cost.target(5) < cost.even


def test_a_late_bus_counts_for_those_who_wait_ahead():
    forecast = regular()
    trip = forecast.approach("late", "L", STOPS, 4100)
    forecast.approach("next", "L", STOPS, 4200)
    assert delay_cost(forecast, trip, 4100).at(trip.ready, 10) > 50


def test_another_line_or_the_other_direction_is_no_neighbour():
    forecast = regular()
    trip = forecast.approach("own", "L", STOPS, 3600)
    before = delay_cost(forecast, trip, 3600)
    forecast.approach("other", "M", STOPS, 3610)
    forecast.approach("opposite", "L", tuple("fedcba"), 3610)
    assert delay_cost(forecast, trip, 3600) == before


def test_a_branch_is_a_neighbour_on_the_shared_stops_only():
    forecast = regular()
    trip = forecast.approach("own", "L", STOPS, 3600)
    forecast.approach("branch", "L", tuple("ABCxyz"), 3700)
    followers = {stop: follower for stop, _, follower in forecast.neighbours(trip, 3700)}
    assert [followers[stop] for stop in "ABC"] == [3760] * 3
    assert all(followers[stop] > 4000 for stop in "DEF")


def test_on_a_loop_the_leader_is_also_the_follower():
    forecast, laps = Forecast({}), STOPS * 3
    drive(forecast, "first", 0, laps, until=2)
    trip = forecast.approach("second", "L", laps, 120)
    stop, leader, follower = next(forecast.neighbours(trip, 120))
    assert (stop, leader) == ("A", 60)
    assert follower <= 60 + 360


def test_the_headway_is_learned_unless_it_is_stated():
    assert regular().headway("L", "C", 3100) == pytest.approx(600)
    assert Forecast({"L": 240}).headway("L", "C", 0) == 240
