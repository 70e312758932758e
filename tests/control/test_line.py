"""The rolling horizon, on events alone."""

import random

import numpy as np
import pytest
from scipy.optimize import minimize

from sumo_busberth.control.line.corridor import Horizon
from sumo_busberth.control.line.cost import DelayCost, Price
from sumo_busberth.control.line.prices import prices_of
from sumo_busberth.control.line.ready import Briefing
from sumo_busberth.control.settings import (
    ControlSettings,
    HoldingSettings,
    LineSettings,
    ServiceSettings,
    Settings,
)
from sumo_busberth.predict.demand import Demand
from sumo_busberth.predict.running import Entries, LateStarts, RunningTimes
from sumo_busberth.service.progress import BusInService, CallMade, ServiceState
from sumo_busberth.service.roster import block_of, trips_by_call
from sumo_busberth.service.trips import PlannedStop

STOPS = "ABCDEF"
HEADWAY = 300


class Line:
    """Buses take a minute from stop to stop, 20 s of it at the stop, where ten get on and ten off."""

    def __init__(self, settings=None, hold_stops=STOPS + "T", past=6, load=20, capacity=100):
        self.horizon, self.buses, self.hold_stops = Horizon(settings or Settings()), {}, hold_stops
        self.load, self.capacity = load, capacity
        for number in range(past):
            self.drive(self.enter(f"past{number}", HEADWAY * number), len(STOPS))

    def tell(self, now, *calls):
        self.horizon.update(ServiceState(self.buses, calls, True, self.hold_stops), now)

    def enter(self, name, time, calls=STOPS, line="L"):
        calls = [PlannedStop(call) if isinstance(call, str) else call for call in calls]
        trips = trips_by_call(block_of(name, line, calls))
        bus = self.buses[name] = BusInService(name, calls, trips, self.capacity, time, time, self.load)
        self.tell(time)
        return bus

    def drive(self, bus, stops):
        for _ in range(stops):
            self.call(bus, 10, 10)

    def call(self, bus, boarded, alighted):
        bus.load += boarded - alighted
        call = CallMade(
            bus, bus.next, bus.left, bus.left + 40, bus.left + 60, 20, boarded, alighted, bus.load
        )
        bus.next, bus.left = bus.next + 1, call.left
        if bus.next == len(bus.calls):
            del self.buses[bus.id]
        self.tell(call.left, call)

    def cost(self, bus):
        return self.horizon.cost(self.horizon.forecast.outlooks[bus.id], bus.left)

    def hold(self, bus, load=10):
        cost, outlook = self.cost(bus), self.horizon.forecast.outlooks[bus.id]
        return min(cost.target(load), self.horizon.latest(outlook, cost, cost.ready)) - cost.ready


def early(line, calls=STOPS):
    """A bus that enters 150 s before its turn, when the next is known to come on time."""
    bus = line.enter("early", 5.5 * HEADWAY, calls)
    line.enter("next", 7 * HEADWAY)
    return bus


def person_seconds(prices, holds):
    """The model, written out without the pooling: the cost of these holds, one at each departure."""
    total = delay = 0.0
    for index, (price, hold) in enumerate(zip(prices, holds, strict=True)):
        before = delay
        delay = (max(0.0, delay - price.slack) * price.growth if index else 0.0) + hold
        total += price.marginal * delay + price.slope * delay**2 / 2 + price.standing * (delay - before)
    return total


@pytest.mark.parametrize("seed", range(12))
def test_the_holds_are_the_best_that_a_general_optimiser_finds(seed):
    draw = random.Random(seed)
    prices = [
        Price(
            draw.uniform(-30, 15), draw.uniform(0.05, 0.3), draw.uniform(0, 40), draw.uniform(1, 1.2), 0, True
        )
        for _ in range(8)
    ]
    for price in draw.sample(prices[1:], 2):
        price.may_hold = False
    bounds = [(0, None if price.may_hold else 0) for price in prices]
    best = minimize(lambda holds: person_seconds(prices, holds), np.zeros(8), bounds=bounds, tol=1e-12)
    cost = DelayCost(0.0, prices)
    delays = cost.delays(cost.target(prices[0].standing), longest_hold=1e9)
    holds = [
        delay - before * p.growth for delay, before, p in zip(delays, [0, *delays], prices, strict=False)
    ]
    assert holds == pytest.approx(best.x, abs=0.5)


def test_a_wait_for_the_timetable_takes_up_a_delay():
    cost = DelayCost(0.0, [Price(0, 0, 0, 1, 0, True), Price(50, 1, 0, 1, 30, True)])
    assert cost.delays(20, 120) == [20, 0]
    assert (cost.at(20, 5), cost.at(40, 5)) == (5, 5 + 50 + 10)


def test_a_regular_bus_is_not_held():
    line = Line()
    assert line.hold(line.enter("on time", 6 * HEADWAY)) == 0


def test_an_early_bus_is_held_and_less_for_its_load():
    line = Line(Settings(ControlSettings(max_hold=100)))
    bus = early(line)
    assert line.hold(bus, load=0) == 100
    assert line.cost(bus).ready < line.cost(bus).target(10) < line.cost(bus).target(5)


def test_a_late_bus_counts_for_those_who_wait_ahead():
    line = Line()
    bus = line.enter("late", 6.8 * HEADWAY)
    line.enter("next", 7 * HEADWAY)
    cost = line.cost(bus)
    assert cost.at(cost.ready, 10) > 40


def test_waiting_can_be_weighed_against_riding():
    def target(weight):
        line = Line(Settings(holding=HoldingSettings(wait_weight=weight)))
        return line.cost(early(line)).target(10)

    assert target(0.5) < target(1) < target(2)


def test_a_gap_grows_less_where_signals_gather_the_buses_but_it_still_grows():
    def weight_of_waiting(signal, seconds_per_person):
        line = Line()
        forecast, outlook = line.horizon.forecast, line.horizon.forecast.outlooks[early(line).id]
        forecast.stops.dwells.per_person, outlook.departures[0].at.signal_beyond = seconds_per_person, signal
        line.cost(outlook.bus)
        outlook.departures[0].through = 0.0  # so that no rider sits through the boarding
        return prices_of(outlook, forecast, HoldingSettings())[0].slope

    no_growth = weight_of_waiting(True, 0.0)
    assert weight_of_waiting(False, 0.6) == pytest.approx(1.5 * no_growth, rel=0.03)
    assert weight_of_waiting(True, 0.6) == pytest.approx(1.25 * no_growth, rel=0.03)


def test_holds_can_be_limited_to_some_stops():
    line = Line(hold_stops="C")
    bus = early(line)
    assert line.hold(bus) == 0
    line.drive(bus, 2)
    assert line.hold(bus) > 0


def test_a_bus_that_leaves_full_is_not_held():
    line = Line(load=20, capacity=20)
    assert line.hold(early(line)) == 0


def test_a_bus_is_not_held_to_take_on_riders_who_displace_others_further_on():
    def hold(capacity):
        line = Line(past=0, load=0, capacity=capacity)
        for number in range(6):
            bus = line.enter(f"past{number}", HEADWAY * number)
            for load in (10, 20, 30, 40, 40, 0):
                line.call(bus, max(0, load - bus.load), max(0, bus.load - load))
        return line.hold(early(line), load=0)

    assert hold(capacity=100) > 30
    assert hold(capacity=40) == 0


def test_a_bus_with_room_is_held_longer_if_the_next_one_will_leave_passengers_behind():
    def target(capacity_of_next):
        line = Line()
        bus = line.enter("own", 6 * HEADWAY)
        line.capacity = capacity_of_next
        line.enter("next", 7 * HEADWAY)
        cost = line.cost(bus)
        return cost.target(10) - cost.ready

    assert target(capacity_of_next=100) == 0
    assert target(capacity_of_next=15) > 30


def with_next_trip(start):
    return [*STOPS, PlannedStop("T", 60, start, parks=True), *STOPS]


def test_a_hold_never_makes_the_next_trip_start_late():
    back = 5.5 * HEADWAY + 6 * 60 + 40 + 60

    def hold(start):
        line = Line()
        return line.hold(early(line, with_next_trip(start)))

    assert hold(back + 600) > 30
    assert hold(back - 60) == 0


def test_a_trip_may_start_late_to_close_the_gap_before_a_very_late_bus():
    def lateness(follower_enters):
        line = Line(Settings(ControlSettings(max_hold=600)))
        bus = line.enter("own", 1700, [PlannedStop("T", 60, 1800, parks=True), *STOPS])
        line.enter("next", follower_enters, [PlannedStop("T", 60, 2100, parks=True), *STOPS])
        line.cost(line.buses["next"])
        return line.cost(bus).latest - 1800

    assert lateness(follower_enters=1900) == pytest.approx(60)
    assert 300 < lateness(follower_enters=2600) < 600


def test_an_early_bus_waits_at_the_terminus_where_nobody_is_aboard():
    line = Line(load=40)
    bus = line.enter("early", 5 * HEADWAY + 30, [PlannedStop("T", 60, parks=True), *STOPS])
    line.enter("next", 7 * HEADWAY)
    assert line.hold(bus, load=0) > 60


@pytest.mark.parametrize("calls", [STOPS, with_next_trip(9000)], ids=["one way", "chained"])
def test_a_hold_costs_the_operator_whether_or_not_the_next_trip_is_known(calls):
    def price(bus_price):
        line = Line(Settings(holding=HoldingSettings(bus_price=bus_price)))
        cost = line.cost(line.enter("late", 6.5 * HEADWAY, calls))
        return cost.at(cost.ready, 10)

    assert price(30) == pytest.approx(price(0) + 30)


def from_terminus(start):
    return [PlannedStop("T", 60, start, parks=True), *STOPS]


def line_with_starts(late, held=0):
    """Twelve buses were ready in time, and left the terminus so many seconds late and after such a hold."""
    line = Line(past=0)
    for start in range(HEADWAY, 13 * HEADWAY, HEADWAY):
        bus = line.enter(f"past{start}", start - 200, from_terminus(start))
        call = CallMade(bus, 0, bus.left, bus.left, start + late + held, 60, 10, 10, bus.load, held)
        bus.next, bus.left = 1, call.left
        line.tell(call.left, call)
        line.drive(bus, len(STOPS))
    return line


def test_a_punctual_bus_waits_at_the_terminus_where_the_other_drivers_start_late():
    def hold(line):
        own = line.enter("own", 13 * HEADWAY - 100, from_terminus(13 * HEADWAY))
        line.enter("next", 13 * HEADWAY - 50, from_terminus(14 * HEADWAY))
        line.horizon.forecast.outlooks[own.id].ready = 13 * HEADWAY
        return line.hold(own, load=0)

    assert hold(line_with_starts(0)) < 20
    assert 80 < hold(line_with_starts(110)) <= 120


def test_holds_are_not_learned_as_the_lateness_of_drivers():
    def expected(line):
        return line.cost(line.enter("own", 13 * HEADWAY - 100, from_terminus(13 * HEADWAY))).ready

    assert expected(line_with_starts(0, held=100)) == 13 * HEADWAY
    assert expected(line_with_starts(100)) == pytest.approx(13 * HEADWAY + 100, abs=10)


def test_a_driver_who_is_late_already_is_expected_like_those_who_were_later_still():
    starts = LateStarts()
    for seconds in (0, 0, 100, 200):
        starts.add(seconds)
    assert [starts.expected(time, time) for time in (0, 50, 150, 250)] == [60, 150, 200, 250]


def test_a_gap_counts_for_less_growth_where_a_timetable_closes_it_at_the_next_start():
    def gain(until):
        line = Line(past=0)
        for number in range(6):  # dwells that grow with the boardings
            bus = line.enter(f"past{number}", HEADWAY * number)
            for persons in (5, 15) * 3:
                call = CallMade(
                    bus, bus.next, bus.left, bus.left + 40, bus.left + 60, 2 * persons, persons, 0, 20
                )
                bus.next, bus.left = bus.next + 1, call.left
                if bus.next == len(STOPS):
                    del line.buses[bus.id]
                line.tell(call.left, call)
        bus = early(line, [PlannedStop("A", until=until), *STOPS[1:]])
        line.drive(bus, 1)
        cost = line.cost(bus)
        return cost.at(cost.ready + 1, 0) - cost.at(cost.ready, 0)

    assert 0 < gain(until=5.5 * HEADWAY) < 0.75 * gain(until=None)


def test_the_times_between_termini_count_only_while_the_timetable_is_kept():
    def ready(timetable):
        line = Line(Settings(service=ServiceSettings(timetable)))
        bus = line.enter("bus", 1800, ["A", PlannedStop("B", until=2500), *"CDEF"])
        line.drive(bus, 1)
        return line.cost(bus).ready

    assert (ready("keep"), ready("headway")) == (2500, pytest.approx(1920))


def test_under_headway_running_only_the_first_bus_is_held_for_its_timetable():
    line = Line(Settings(service=ServiceSettings("headway")), past=0)

    def enter(name, time):
        stops = [PlannedStop(stop, until=time + 60 + 120 * n) for n, stop in enumerate(STOPS)]
        return line.enter(name, time, stops)

    first, second = enter("first", 0), enter("second", 300)
    line.drive(first, 1)
    line.drive(second, 1)
    assert 40 < line.hold(first) < 120
    assert line.hold(second) == 0


def test_another_line_or_the_other_direction_is_no_neighbour():
    line = Line()
    bus = early(line)
    before = line.cost(bus).target(10)
    line.enter("other", 1660, line="M")
    line.enter("opposite", 1660, "fedcba")
    assert line.cost(bus).target(10) == pytest.approx(before, abs=1)


def test_a_bus_that_comes_the_other_way_to_the_same_stops_is_not_the_one_behind():
    line = Line()
    bus = line.enter("own", 1800)
    line.enter("opposite", 1810, "CBA")
    assert "opposite" not in neighbours(line, bus)


def test_the_lateness_ahead_is_not_that_of_a_bus_going_the_other_way():
    line = Line(past=0)
    briefing = Briefing(line.horizon.forecast)
    for name, stops in (("east", "ABC"), ("west", "CBA")):
        bus = line.enter(name, 0, [PlannedStop(stop, until=10) for stop in stops])
        briefing.note_pass(CallMade(bus, 1, 0, 40, 40, 0, 0, 0, 0))
    assert list(briefing._lateness.values()) == [30, 30]


def neighbours(line, bus):
    line.cost(bus)
    return [
        departure.behind and departure.behind.bus.id
        for departure in line.horizon.forecast.outlooks[bus.id].departures
    ]


def test_a_branch_is_a_neighbour_on_the_shared_stops_only():
    line = Line()
    bus = line.enter("own", 1800)
    line.enter("branch", 1900, "ABCxyz")
    behind = neighbours(line, bus)
    assert behind[:3] == ["branch"] * 3
    assert "branch" not in behind[3:]


def test_a_fleet_that_is_still_coming_out_is_followed_by_a_new_bus_and_then_by_its_first():
    line, laps = Line(past=0), STOPS * 6
    buses = [line.enter(f"bus{number}", 100 * number, laps) for number in range(2)]
    assert neighbours(line, buses[1])[0] == ""
    line.drive(buses[0], 3)
    buses.append(line.enter("bus2", 200, laps))
    line.drive(buses[0], 1)
    buses.append(line.enter("bus3", 300, laps))
    assert neighbours(line, buses[3])[0] == "bus0"


def test_a_quick_bus_does_not_overtake_in_the_forecast():
    line = Line()
    slow = line.enter("slow", 1800, [PlannedStop(stop, until=1900 + 200 * n) for n, stop in enumerate(STOPS)])
    line.enter("quick", 1900)
    assert None not in neighbours(line, slow)[:5]
    assert all(departure.ahead <= 1900 for departure in line.horizon.forecast.outlooks["slow"].departures)


def test_a_bus_that_catches_up_is_not_forecast_to_run_ahead_of_its_leader():
    line = Line()
    line.enter("slow", 1800, [PlannedStop(stop, until=1900 + 200 * n) for n, stop in enumerate(STOPS)])
    line.cost(line.enter("quick", 1900))
    slow, quick = (line.horizon.forecast.outlooks[name].departures for name in ("slow", "quick"))
    assert [departure.unheld for departure in quick[1:5]] == pytest.approx(
        [departure.planned for departure in slow[1:5]]
    )


def test_no_bus_is_held_for_a_gap_on_links_that_nobody_has_driven():
    def hold(links_are_known):
        stops = "ABCDEFGHIJKLMNOPQRST"
        line = Line(Settings(lines={"L": LineSettings(headway=300, boardings=90)}), "A", past=0)
        if links_are_known:
            line.drive(line.enter("scout", -3000, stops, line="M"), len(stops))
        slow_times = [PlannedStop(stop, until=60 + 80 * n) for n, stop in enumerate(stops)]
        line.drive(line.enter("ahead", 0, slow_times), 2)
        return line.hold(line.enter("on time", 300, stops), load=10)

    assert hold(links_are_known=False) < hold(links_are_known=True) / 3


def test_two_buses_at_a_stop_teach_nothing_of_what_passengers_wait_for():
    demand, time = Demand(), 0
    for _ in range(100):  # the second bus came first, and took on nearly all who waited
        demand.add("L", "A", time := time + 590, 2, 0, 20, False, alone=False)
        demand.add("L", "A", time := time + 10, 18, 0, 20, False, alone=False)
    assert demand.shares("A") == (1, 0)


@pytest.mark.parametrize("at_random", [True, False])
def test_a_rising_peak_does_not_hide_whether_passengers_come_at_random(at_random):
    demand, time = Demand(), 0
    for number in range(40):  # more come while the buses get more frequent
        headway, per_second = 600 - 10 * number, 0.01 * 1.08**number
        gap = headway * (1.15 if number % 2 else 0.85)
        boarded = round(per_second * (gap if at_random else headway))
        demand.add("L", "A", time := time + gap, boarded, 0, boarded, False)
    assert demand.shares("A")[0] == pytest.approx(float(at_random), abs=0.05)


def test_stated_rates_stand_in_for_persons():
    def hold(lines):
        line = Line(Settings(lines=lines), past=0)
        line.enter("ahead", 0)
        return line.hold(line.enter("early", 30), load=15)

    assert hold({}) == 0
    assert hold({"L": LineSettings(headway=300, boardings=120, passengers=15)}) > 30


def test_holds_do_not_stretch_the_headway_that_rules_aim_for():
    line = Line(past=0)
    for number, bus in enumerate([line.enter(f"bus{number}", HEADWAY * number) for number in range(4)]):
        bus.left += 100 * number
        line.drive(bus, 1)
    stops = line.horizon.forecast.stops
    stops.update(at := stops.of(bus.trips[0], "A"), 1300)
    assert (at.headway, stops.planned_headway(at, 1300)) == pytest.approx((400, HEADWAY))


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


@pytest.mark.parametrize(("waits_for", "shares"), [("line", (1, 0)), ("any", (0, 1)), ("timetable", (0, 0))])
def test_boardings_show_what_passengers_wait_for(waits_for, shares):
    demand, draw, time, left = Demand(), random.Random(1), 0, {"L": 0, "M": 0}
    for _ in range(600):
        time += (gap := draw.uniform(30, 270))
        line = draw.choice("LM")
        boarded = {"line": (time - left[line]) / 30, "any": gap / 15, "timetable": 10}[waits_for]
        demand.add(line, "A", time, round(boarded), 0, 20, False)
        left[line] = time
    assert demand.shares("A") == pytest.approx(shares, abs=0.15)
    assert demand.usual("L", "A").rate == pytest.approx(1 / 30, rel=0.3)


def test_a_slow_driver_is_expected_to_stay_slow():
    running = RunningTimes()
    for _ in range(100):
        for bus, seconds in (("slow", 60), ("usual", 50), ("quick", 40)):
            running.add(bus, running.link("A", "B"), seconds)
    assert running.pace("quick") < 0.9 < running.pace("usual") < 1.1 < running.pace("slow")
