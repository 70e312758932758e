"""The trips, the fleet and the drivers' habits that are inferred from records."""

import datetime as dt
import random

import numpy as np
import pytest
from observed.tides import MONDAY, even, fitted, stamp, tables, trip, write

from sumo_busberth.scenarios.plan import value_at
from sumo_busberth.scenarios.sources.records.check import simulate
from sumo_busberth.scenarios.writer import write_scenario

pytestmark = pytest.mark.filterwarnings("error")
DAYS = [MONDAY + dt.timedelta(n) for n in range(5)]
OUT, BACK = "ABCDEFGHIJ", "JihgfedcbA"


def plan_for(folder, trips, **choices):
    return fitted(write(folder, *tables(trips)), **choices)[0].plan


def departures(plan, origin="A"):
    first, last = plan.counted_hours
    return np.array(
        sorted(t.departure for t in plan.trips if t.origin == origin and first <= t.departure < last)
    )


def test_the_days_together_give_one_timetable_and_one_fleet(tmp_path):
    """Eight buses leave each end every 5 minutes. One day lacks trips, and some records lack their end."""
    draw, trips = random.Random(1), []
    for day in DAYS:
        for n in range(48):
            for way, start in ((OUT, 21_600 + 300 * n), (BACK, 22_800 + 300 * n)):
                calls = even(way, start + draw.expovariate(1 / 50), step=110)[: 10 - (draw.random() < 0.2)]
                named = {"vehicle_id": n % 8, "pattern_id": f"{way[0]}{len(calls)}"}
                trips += [trip(f"{way}{n}", calls, day, **named)] * (day != DAYS[3] or n % 4 > 0)
    plan = plan_for(tmp_path, trips, hours=(25_100, 32_300))
    assert {len(planned.stops) for planned in plan.trips} == {10}
    assert len(departures(plan)) == 24 and len(plan.blocks) == 8
    assert np.abs(departures(plan) - 25_220 - 300 * np.arange(24)).max() < 40
    assert np.std(plan.variation.late_starts) == pytest.approx(50, rel=0.25)


def test_a_long_rest_that_the_timetable_causes_is_not_taken_for_the_shortest(tmp_path):
    starts = [(n, way, 25_200 + 1500 * n) for n, way in enumerate([OUT, BACK] * 5)]
    trips = [
        trip(str(n), even(way, start), vehicle_id=1, schedule_trip_start=stamp(MONDAY, start))
        for n, way, start in starts
    ]
    assert plan_for(tmp_path, trips).buses.rest == 120


def test_an_uneven_timetable_that_recurs_is_kept_and_depot_runs_stay_rare(tmp_path):
    draw, trips = random.Random(2), []
    for day in DAYS:
        for n in range(20):
            calls = even(OUT, 25_200 + 600 * n + 200 * (n % 2) + draw.gauss(0, 30))
            trips.append(trip(str(n), calls, day, pattern_id="whole"))
        trips.append(
            trip("depot", even("xyEFGHIJ", 27_000 + draw.gauss(0, 30)), day, pattern_id="from depot")
        )
    plan = plan_for(tmp_path, trips)
    assert np.diff(departures(plan))[2:8] == pytest.approx([800, 400] * 3, abs=60)
    assert len(departures(plan, "x")) == 1


def test_coordinates_give_the_map_and_the_lengths_although_a_stop_lacks_them(tmp_path):
    (tmp_path / "stops.csv").write_text(
        "stop_id,stop_name,stop_lat,stop_lon\nA,a,0,9\nB,b,0,9.004\nC,c,0,9.006\n"
    )
    plan = plan_for(tmp_path, [trip(str(n), even("ABCD", 25_200 + 600 * n)) for n in range(6)])
    assert all(stop.position for stop in plan.stops)
    assert [link.length for link in plan.links[:2]] == pytest.approx([512, 256], abs=2)


def test_no_bus_runs_between_the_peaks(tmp_path):
    starts = [hour * 3600 + 600 * n for hour in (7, 15) for n in range(12)]
    plan = plan_for(tmp_path, [trip(str(start), even("ABCD", start)) for start in starts])
    assert departures(plan) == pytest.approx(np.add(starts, 20), abs=1)


def test_a_line_does_not_run_in_the_hours_of_another(tmp_path):
    trips = [trip(f"day{n}", even("ABCD", 25_200 + 600 * n)) for n in range(6)]
    trips += [trip(f"night{n}", even("WXYZ", 3600 + 600 * n), route_id="N") for n in range(6)]
    plan = plan_for(tmp_path, trips)
    assert len(departures(plan)) == len(departures(plan, "W")) == 6


def test_one_days_timetable_is_run_with_the_trips_that_were_added_to_it(tmp_path):
    def timetabled(day, start):
        return trip(str(start), even("ABCD", start), day, schedule_trip_start=stamp(day, start))

    monday = [25_200 + 500 * n for n in range(7)]
    trips = [timetabled(MONDAY, start) for start in monday] + [trip("added", even("ABCD", 25_430))]
    trips += [timetabled(day, 25_380 + 600 * n) for day in DAYS[1:3] for n in range(6)]
    assert departures(plan_for(tmp_path, trips)).tolist() == sorted([*monday, 25_450])


def driven(seed, link, dwell=lambda draw, gap: (0, {}), trips=150, late=lambda draw: 0):
    """A timetabled line of 12 stops. `link` gives a link's seconds from the bus's lateness."""
    draw, found, left = random.Random(seed), [], {}
    for n in range(trips):
        start, calls = 21_600 + 300 * n, []
        time = start + late(draw)
        for stop in range(12):
            seconds, counts = dwell(draw, time - left.get(stop, time - 300)) if stop else (0, {})
            due = {"schedule_departure_time": stamp(MONDAY, start + 100 * stop), "distance": 400}
            calls.append((f"s{stop}", time, time + seconds, counts | due))
            left[stop], time = time, time + seconds
            time += link(draw, time - start - 100 * stop)
        found.append(trip(str(n), calls))
    return found


def test_links_keep_their_shape_but_no_absurd_record_and_drivers_start_late(tmp_path):
    """One bus in ten meets a long red light, and one stands for an hour."""
    trips = driven(3, lambda draw, _: draw.gauss(90, 4) + 100 * (draw.random() < 0.1), trips=60,
                   late=lambda draw: 150 * (draw.random() < 0.3))  # fmt: skip
    for visit in trips[-1][0][6:]:
        visit["actual_arrival_time"] = visit["actual_departure_time"] = stamp(
            MONDAY, 43_000 + visit["trip_stop_sequence"] * 100
        )
    plan = plan_for(tmp_path, trips)
    simulated = simulate(write_scenario(plan, tmp_path / "line").config, [1])
    steps = np.array([np.diff([visit.departure for visit in made.visits[:-1]]) for made in simulated])
    assert steps.mean() == pytest.approx(99, rel=0.04) and steps.max() < 350
    assert np.median(steps) < steps.mean() - 4
    late = [made.visits[0].departure - made.visits[0].scheduled > 100 for made in simulated]
    assert np.mean(late) == pytest.approx(0.3, abs=0.12)


@pytest.mark.parametrize("slower", [0, 10])
def test_drivers_pace_themselves_only_where_the_records_show_it(tmp_path, slower):
    plan = plan_for(tmp_path, driven(4, lambda draw, late: draw.gauss(95, 15) + min(slower, max(0, -late))))
    assert plan.variation.pacing == pytest.approx(0.88 if slower else 1, abs=0.04)
    assert np.mean([value_at(link.running, 40_000) for link in plan.links]) == pytest.approx(95, abs=4)


def test_buses_drive_past_a_stop_that_nobody_wants(tmp_path):
    def dwell(draw, gap):
        boarded = int(draw.random() < 0.4)
        return 15 * boarded, {"boarding_1": boarded}

    plan = plan_for(tmp_path, driven(5, lambda draw, _: draw.gauss(94, 5), dwell, trips=40))
    simulated = simulate(write_scenario(plan, tmp_path / "line").config, [1])
    assert (tmp_path / "line" / "scenario.rou.xml").read_text().count("onDemand") == 10 * len(simulated)
    assert np.mean([t.visits[-1].arrival - t.visits[0].departure for t in simulated]) == pytest.approx(
        1094, rel=0.02
    )


def test_passengers_who_do_not_gather_with_the_gap_cause_no_bunching(tmp_path):
    def seconds_each(from_gap):
        def dwell(draw, gap):
            mean = 8 * (from_gap * max(gap, 0) / 300 + 1 - from_gap)
            boarded = int(np.random.default_rng(draw.getrandbits(32)).poisson(mean))
            return 5 + 2 * boarded, {"boarding_1": boarded, "alighting_1": boarded}

        trips = driven(6, lambda draw, _: draw.gauss(80, 5), dwell, late=lambda draw: draw.uniform(0, 200))
        made, seen = fitted(write(tmp_path / str(from_gap), *tables(trips)))
        assert "1.0 s longer" in seen.causes[1]
        return made.plan.dwell.per_passenger

    assert seconds_each(0.5) < 0.9 * seconds_each(1)
