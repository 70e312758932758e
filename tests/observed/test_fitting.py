import datetime as dt
import random
import re

import numpy as np
import pytest
from importing import feeds
from observed.tides import MONDAY, busy_line, even, fitted, spoil, tables, trip, write

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.gtfs.feed import read_feed
from sumo_busberth.inputs.tides.tables import read_records
from sumo_busberth.scenarios.plan import value_at
from sumo_busberth.scenarios.sources.records.passages import find_patterns

pytestmark = pytest.mark.filterwarnings("error")


def test_directions_branches_short_turns_and_loops_are_found_although_stops_are_missed(tmp_path):
    ways = {"5": ["ABCDEFGHIJKL", "LKJIHGFEDCBA", "ABCDEFGwxyz", "ABCDEFG"], "ring": ["abcdefgha"]}
    draw, trips = random.Random(1), []
    for route, way in ((route, way) for route, of_route in ways.items() for way in of_route):
        for n in range(30):
            calls = [call for call in even(way, 20_000 + 600 * n) if draw.random() > 0.1]
            trips.append(trip(f"{way}{n}", calls, route_id=route))
    found = find_patterns(read_records(write(tmp_path, *tables(trips))).trips)
    assert {(line, "".join(stops)) for line, stops in found} == {(r, w) for r in ways for w in ways[r]}


def test_the_causes_of_a_line_come_back_from_spoiled_records(tmp_path):
    visits, trips = tables(busy_line(2))
    made, seen = fitted(write(tmp_path, spoil(visits, 1), trips))
    plan = made.plan
    assert plan.counted == (25_200 - 300 * (plan.counted[0] < 25_200), pytest.approx(34_800, abs=300))
    gaps = np.diff(sorted(planned.departure for planned in plan.trips))
    assert gaps.mean() == pytest.approx(240, rel=0.03) and gaps.std() < 15
    assert np.std(plan.variation.late_starts) == pytest.approx(40, rel=0.2)
    assert np.mean([value_at(link.running, 30_000) for link in plan.links]) == pytest.approx(80, rel=0.03)
    assert np.mean([link.spread for link in plan.links]) == pytest.approx(20, rel=0.12)
    assert plan.variation.driver == 0
    boarding = sum(value_at(flow.per_hour, 30_000) for flow in plan.flows)
    assert boarding == pytest.approx(14 * 60, rel=0.06)
    assert "stands 24 s" in seen.causes[1]
    assert len(seen.dropped) >= 4


def test_running_times_follow_the_day_and_a_driver_keeps_their_pace(tmp_path):
    draw, trips = random.Random(2), []
    for n in range(120):
        time, pace, calls = 21_600 + 300 * n, draw.gauss(1, 0.06), []
        for stop in range(20):
            calls.append((f"s{stop}", time, time + 10))
            time += 10 + draw.gauss(pace * (130 if 36_000 < time < 46_800 else 100), 8)
        trips.append(trip(str(n), calls))
    plan = fitted(write(tmp_path, *tables(trips)))[0].plan
    assert value_at(plan.links[9].running, 28_000) == pytest.approx(100, rel=0.05)
    assert value_at(plan.links[9].running, 41_400) == pytest.approx(130, rel=0.05)
    assert plan.variation.driver == pytest.approx(0.06, abs=0.015)


def test_headways_down_the_line_change_neither_the_starts_nor_the_mean_times(tmp_path):
    """Every other bus is slow throughout, or only on every other link. The links' times are the same."""
    plans = []
    for name, sign in (("bunched", lambda n, stop: (-1) ** n), ("even", lambda n, stop: (-1) ** (n + stop))):
        trips = []
        for n in range(40):
            times = 25_200 + 300 * n + np.cumsum([100 + 20 * sign(n, stop) for stop in range(4)])
            trips.append(
                trip(str(n), [(f"s{k}", t - 10, t) for k, t in enumerate([25_200 + 300 * n, *times])])
            )
        plans.append(fitted(write(tmp_path / name, *tables(trips)))[0].plan)
    for plan in plans:
        assert set(np.diff(sorted(planned.departure for planned in plan.trips))) == {300}
        assert not any(plan.variation.late_starts)
    for one, other in zip(plans[0].links, plans[1].links, strict=True):
        assert value_at(one.running, 30_000) == pytest.approx(value_at(other.running, 30_000), abs=1)


def test_days_routes_and_hours_are_chosen_from_the_records(tmp_path):
    days = [MONDAY, MONDAY + dt.timedelta(1), MONDAY + dt.timedelta(6)]
    trips = [trip(f"{n}", even("ABCD", 25_300 + 600 * n), day) for day in days for n in range(6)]
    folder = write(tmp_path, *tables(trips))
    made, seen = fitted(folder)
    assert {recorded.date for recorded in seen.trips} == set(days[:2])
    assert made.plan.counted == (25_200, 28_500)
    assert "2 like days" in made.plan.assumptions[-2]
    assert "07:00 to 07:55" in made.plan.assumptions[-1] and not made.notes
    assert {recorded.date for recorded in fitted(folder, date=days[2])[1].trips} == {days[2]}
    with pytest.raises(InputError, match="The nearest date with records is 2026-03-03"):
        fitted(folder, date=MONDAY + dt.timedelta(2))
    with pytest.raises(InputError, match=r"no trip of route '55'\. Did you mean '5'"):
        fitted(folder, routes=["55"])
    with pytest.raises(InputError, match="They start from 07:00 to 07:55"):
        fitted(folder, hours=(50_000, 60_000))


def test_a_feed_keeps_its_timetable_and_takes_its_times_from_records_of_timepoints_only(tmp_path):
    service = feeds.service(*(f"1 t{n} {7 + n // 6:02}:{n % 6}0 ABCDE" for n in range(12)))
    places = {stop: (600 * n, 0) for n, stop in enumerate("ABCDE")}
    feed = read_feed(feeds.write(tmp_path, stops=feeds.stops(**places), **service))
    trips = []
    for n in range(12):
        start = 25_200 + 600 * n + 30 + 40 * (n % 2)
        calls = [(stop, start + 320 * k - 10, start + 320 * k) for k, stop in enumerate("ACE")]
        visits, row = trip(f"run{n}", calls, feeds.TUESDAY, route_id="1", trip_id_scheduled=f"t{n}")
        trips.append((visits, row))
    made, seen = fitted(write(tmp_path / "records", *tables(trips)), feed)
    plan = made.plan
    assert sorted(planned.departure for planned in plan.trips) == [25_200 + 600 * n for n in range(12)]
    assert plan.variation.start_delay == 0 and np.median(plan.variation.late_starts[:9]) == 30
    assert np.mean(plan.variation.late_starts) == pytest.approx(50, abs=1)
    stays = 3 * float(re.search(r"stands (\d+) s", " ".join(seen.causes))[1])
    assert sum(value_at(link.running, 28_000) for link in plan.links) + stays == pytest.approx(630, abs=3)


def test_time_that_drivers_make_up_on_the_road_is_not_charged_to_the_passengers(tmp_path):
    draw, growths = random.Random(4), []
    for made_up in (0, 3):
        trips = []
        for n in range(60):
            time, calls = 25_200 + 300 * n, []
            for stop in range(8):
                boarded = draw.randrange(10)
                time += 90 - made_up * boarded
                counts = {"boarding_1": boarded, "alighting_1": int(stop == 7)}
                calls.append((f"s{stop}", time, time := time + 10 + 4 * boarded, counts))
            trips.append(trip(str(n), calls))
        causes = " ".join(fitted(write(tmp_path / str(made_up), *tables(trips)))[1].causes)
        growths.append(float(re.search(r"([\d.]+) s longer", causes)[1]))
    assert growths == pytest.approx([4, 1], abs=0.2)


def test_noise_on_the_road_does_not_lower_the_seconds_for_a_passenger(tmp_path):
    growths = []
    for seed in range(8):
        draw, trips = random.Random(seed), []
        for n in range(15):
            time, calls = 25_200 + 600 * n, []
            for stop in range(10):
                counts = {"boarding_1": draw.randrange(4), "alighting_1": draw.randrange(4)}
                calls.append((f"s{stop}", time, time := time + 12 + 4 * sum(counts.values()), counts))
                time += draw.gammavariate(9, 10)
            trips.append(trip(str(n), calls))
        causes = " ".join(fitted(write(tmp_path / str(seed), *tables(trips)))[1].causes)
        growths.append(float(re.search(r"([\d.]+) s longer", causes)[1]))
    assert np.mean(growths) == pytest.approx(4, abs=0.25)
