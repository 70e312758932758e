from collections import Counter
from dataclasses import replace
from statistics import fmean, stdev

import pytest

from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.sources.paper import BRANCHES, draw_trips

LONG = ScenarioParams(duration=90 * 8000)


def test_demand_has_the_distributions_of_the_paper():
    trips = draw_trips(LONG)
    sizes = Counter(Counter(trip.id.split(".")[0] for trip in trips).values())
    assert [sizes[n] / 8000 for n in (1, 2, 3, 4)] == pytest.approx([0.5, 0.3, 0.15, 0.05], abs=0.02)
    leaders = [trip for trip in trips if trip.id.endswith(".0")]
    late = [t.depart + BRANCHES[t.branch] / LONG.speed_limit + t.service - t.scheduled for t in leaders]
    assert (fmean(late), stdev(late)) == pytest.approx((72, 168), abs=6)
    assert fmean(trip.branch == "west" for trip in leaders) == pytest.approx(0.5, abs=0.02)
    # The means of N(20, 15) above 3 and of N(20, 10) above 1.
    assert fmean(trip.service for trip in trips) == pytest.approx(23.61, abs=0.4)
    assert fmean(trip.passengers for trip in trips) == pytest.approx(20.68, abs=0.3)
    assert min(trip.service for trip in trips) == 3
    assert min(trip.depart for trip in trips) >= 0


def test_buses_of_a_fleet_follow_at_three_seconds():
    trips = {trip.id: trip for trip in draw_trips(ScenarioParams())}
    gaps = {trip.depart - trips[name[:-1] + "0"].depart for name, trip in trips.items() if name[-1] == "1"}
    assert gaps == {3}


def test_a_seed_keeps_its_demand_when_other_parameters_change():
    base = ScenarioParams(seed=4)
    assert draw_trips(replace(base, berths=4, cars_per_hour=500, bus_length=18)) == draw_trips(base)
    assert draw_trips(replace(base, seed=5)) != draw_trips(base)
    steady = draw_trips(replace(base, dwell_spread=0, timetable=False))
    assert {(trip.service, trip.scheduled) for trip in steady} == {(20, None)}
    assert [(t.id, t.depart, t.passengers) for t in steady] == [
        (t.id, t.depart, t.passengers) for t in draw_trips(base)
    ]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"berths": 0}, "berths must be between 1 and 10"),
        ({"dwell_mean": float("nan")}, "dwell_mean must be"),
        ({"duration": 2e6, "fleet_interval": 5}, "at most 100,000 fleets"),
    ],
)
def test_parameters_out_of_range_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        ScenarioParams(**change)
