import heapq
import random
from statistics import fmean, pstdev

import pytest

from sumo_busberth.control.settings import Settings
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.stop_lines import LineAtStop, draw_buses
from sumo_busberth.studies.design.brief import FULL, QUICK, Brief, Option, chosen, scouts
from sumo_busberth.studies.design.curve import Capacity, Curve, FlowPoint
from sumo_busberth.studies.design.runs import (
    WARM_UP,
    ideal_wait,
    pooled_percentile,
    queue_figures,
    stratified_estimate,
    stratified_samples,
)

LINES = (LineAtStop("a", 60, 30, 20, 20), LineAtStop("b", 20, 60, 30, 40))


def search(point_at, per_hour, load, limit=30):
    curve = Curve(limit, per_hour, load)
    while (step := curve.next_step(reach=1)) is not None:
        assert step not in curve.points
        curve.points[step] = point_at(curve.flow(step))
    return curve


def measured(*delays):
    return FlowPoint("ok", dict(enumerate(delays)))


@pytest.mark.parametrize("per_hour", [0.5, 10, 45, 60, 89, 200, 3000])
@pytest.mark.parametrize("limit", [5, 30, 120])
def test_the_search_finds_the_flow_at_the_limit_of_a_textbook_queue(per_hour, limit):
    def one_berth(flow):
        """Pollaczek and Khinchine's wait, for 40 s in the berth with a standard deviation of 20 s."""
        busy = flow / 90
        return measured(25 * busy / (1 - busy)) if busy < 0.95 else FlowPoint("over capacity")

    curve = search(one_berth, per_hour, per_hour * 30 / 3600, limit)
    assert curve.capacity(reach=1).per_hour == pytest.approx(90 * limit / (25 + limit), rel=0.04)
    assert len(curve.points) <= 7


def test_the_interval_of_the_capacity_follows_from_that_of_the_delay():
    curve = search(lambda flow: measured(*(share * flow**2 / 120 for share in (0.99, 1, 1.01))), 100, 0.5)
    found = curve.capacity(reach=1)
    assert found.per_hour == pytest.approx(60)
    assert found.interval == pytest.approx((60 * (1 - 0.0248 / 2), 60 * (1 + 0.0248 / 2)), rel=0.001)


def test_a_limit_that_no_flow_reaches_gives_a_bound():
    sudden = search(lambda flow: measured(2) if flow < 130 else FlowPoint("gridlock"), 100, 0.3).capacity(
        reach=1
    )
    assert sudden.bound == "at least" and 105 < sudden.per_hour < 130
    never = search(lambda flow: measured(90), 100, 0.3).capacity(reach=1)
    assert never == Capacity(pytest.approx(6.3, abs=0.1), bound="under")
    assert search(lambda flow: FlowPoint("failed"), 100, 0.3).capacity(reach=1) is None


def test_the_search_ends_within_its_bracket_however_noisy_the_runs():
    draw = random.Random(1)

    def noisy(flow):
        if draw.random() < 0.2 or flow > 300:
            return FlowPoint(draw.choice(["gridlock", "over capacity"]))
        return measured(*(draw.lognormvariate(0, 1.5) * flow / 3 - 1 for _ in range(3)))

    for _ in range(500):
        curve = search(noisy, 100, draw.uniform(0.01, 0.9))
        met = [curve.flow(step) for step, point in curve.points.items() if point.meets(30)]
        missed = [curve.flow(step) for step, point in curve.points.items() if not point.meets(30)]
        assert max(met, default=0) <= curve.capacity(reach=1).per_hour <= min(missed, default=1e9)


@pytest.mark.parametrize(
    ("plain", "ours", "effort", "sizes"),
    [
        (4, 4, QUICK, [3, 4]),
        (4, 4, FULL, [3, 4, 5]),
        (5, 3, QUICK, [2, 3, 4, 5]),
        (2, 4, QUICK, [1, 2, 3, 4]),
        (9, 9, FULL, [4, 5]),
    ],
)
def test_the_sizes_chosen_enclose_the_smallest_stop_with_and_without_control(plain, ours, effort, sizes):
    lines = (LineAtStop("a", 150, 30, 0, 20),)
    brief, known = Brief(lines, 30, Settings(), ScenarioParams(), ("exit",), effort=effort), {}
    while new := {*scouts(brief, known.get), *chosen(brief, known.get)} - known.keys():
        known |= {option: option.berths >= (plain if option.policy == "none" else ours) for option in new}
    assert list(chosen(brief, known.get)) == [Option("exit", n, p) for n in sizes for p in brief.policies]


def test_a_bus_finds_those_in_the_queue_that_still_wait_for_a_berth():
    figures = queue_figures([(0, 1), (10, 40), (20, 70), (30, 100), (50, 130), (200, 210)], skip=1)
    assert figures == {
        "buses_waiting": fmean([0, 1, 2, 2, 0]),
        "buses_waiting_95": 2,
        "standing_share": 0,
        "standing_served": 4 - 1.5,
        "standing_seconds": 130 - 30,
        "buses_that_found_0": 2,
        "buses_that_found_1": 1,
        "buses_that_found_2": 2,
    }


def test_the_buses_drawn_match_the_table():
    buses = draw_buses(LINES, 80, 8000, seed=1)
    assert buses[-1].depart == pytest.approx(100 * 3600, rel=0.03)
    for line in LINES:
        dwells = [bus.service for bus in buses if bus.line == line.name]
        assert len(dwells) == 100 * line.buses_per_hour
        assert (fmean(dwells), pstdev(dwells)) == pytest.approx(
            (line.dwell_mean, line.dwell_spread), rel=0.05
        )


def test_ten_samples_give_the_wait_and_the_long_queues_of_random_arrivals():
    """In a textbook queue that is neither of the two by which the samples are picked."""

    def hours(seeds):
        return [draw_buses(LINES, 150, WARM_UP + 50, seed) for seed in seeds]

    def queues(trips):
        free, waits = [0.0, 0.0], []
        for trip in trips:
            waits.append((trip.depart, max(trip.depart, free[0])))
            heapq.heapreplace(free, waits[-1][1] + trip.service)
        return queue_figures(waits, WARM_UP)

    samples = stratified_samples(LINES, 50, 10)
    picked, fresh = hours(sample.seed for sample in samples), hours(range(5000, 6000))
    waits = [ideal_wait(trips, 2) for trips in picked]
    found = stratified_estimate(waits, [sample.bunching for sample in samples])
    assert found.interval[0] < fmean(ideal_wait(trips, 2) for trips in fresh) < found.interval[1]
    assert found.margin < pstdev(waits) / 3
    truth = pooled_percentile(map(queues, fresh))
    assert pooled_percentile(map(queues, picked)) == pytest.approx(truth, abs=1)
    assert fmean(queues(trips)["buses_waiting_95"] for trips in picked) < truth - 1


@pytest.mark.parametrize(("berths", "busy"), [(2, 0.75), (4, 0.85)])
def test_the_samples_give_the_mean_wait_of_a_busy_stop_too(berths, busy):
    """The worst hours make most of that wait, and differ the most among themselves."""
    lines = (LineAtStop("A", 80, 35, 21, 40),)

    def wait(seeds):
        hours = (draw_buses(lines, berths * busy * 3600 / 35, WARM_UP + 100, seed) for seed in seeds)
        return fmean(ideal_wait(trips, berths) for trips in hours)

    picked = [sample.seed for sample in stratified_samples(lines, 100, 10)]
    assert wait(picked) == pytest.approx(wait(range(1000)), rel=0.08)
