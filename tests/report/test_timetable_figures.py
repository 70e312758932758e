"""The buses needed and the excess wait, on made-up trips whose right figures can be worked out by hand."""

import pytest

from sumo_busberth.control.settings import MeasureSettings
from sumo_busberth.results.bus_trips import trips_of
from sumo_busberth.results.headways import headways
from sumo_busberth.results.measures import run_figures
from sumo_busberth.results.records import RunCounts, RunResult, StopInfo
from sumo_busberth.results.travel import BusRecord, StopTime
from sumo_busberth.service.trips import PlannedStop

REST = 60


def trip(start, stops="ABCDE", link=300, late=0, line="L", bus=None, timed=False):
    """One bus's trip. Its stops have times in the timetable only if it is `timed`."""
    roster = [PlannedStop(stop, due=start + n * link if timed else None) for n, stop in enumerate(stops)]
    roster[0] = PlannedStop(stops[0], REST, start, line=line, trip_id=f"{stops}{start}", parks=True)
    roster[-1] = roster[-1]._replace(ends_trip=True)
    times = [start + late + n * link for n in range(len(stops))]
    calls = [StopTime(stop, times[n], times[n], n, line) for n, stop in enumerate(stops)]
    name = bus or roster[0].trip_id
    return BusRecord(name, line, (), roster, start, start, 0, True, "arrived", ended=times[-1], calls=calls)


def run_of(buses, **measures):
    stops = [StopInfo(name, "", 0, 0, 1, 12, 0, False) for name in "ABCDEXY"]
    result = RunResult("none", 1, 0, 86400, stops, [], [], RunCounts(), measures=MeasureSettings(**measures))
    result.trips = trips_of(buses, "ABCDEXY", (), result.measures)
    return result


def needed(buses, **measures):
    return run_figures(run_of(buses, **measures))["buses_needed"]


def test_the_peak_sets_the_fleet_and_a_small_cost_shows():
    starts = [*range(1000, 4600, 180), *range(4600, 40000, 1800)]
    for link in (300, 301):
        assert needed([trip(start, link=link) for start in starts]) == pytest.approx((4 * link + REST) / 180)
    assert needed([trip(start) for start in starts], count_from=9000) < 1.01


def test_short_turns_branches_and_depot_runs_tie_up_a_bus_for_their_own_time():
    through = [trip(start) for start in range(1000, 9000, 600)]
    for stops, seconds in (("ABC", 600), ("CDE", 600), ("ABCXY", 1200)):
        others = [trip(start, stops) for start in range(1300, 9000, 600)]
        assert needed(through + others) == pytest.approx((1200 + seconds + 2 * REST) / 600)
    from_depot = [trip(start, "XA", link=100) for start in (700, 800, 900)]
    assert needed(through + from_depot) == pytest.approx(needed(through))


def test_lines_that_share_their_buses_need_them_once():
    def buses(shared):
        morning = [trip(start, bus=f"a{start}") for start in range(1000, 9000, 600)]
        later = [trip(t + 20000, line="M", bus=f"a{t}" if shared else None) for t in range(1000, 9000, 600)]
        return morning + later

    assert needed(buses(shared=False)) == pytest.approx(2 * 1260 / 600)
    assert needed(buses(shared=True)) == pytest.approx(1260 / 600)


@pytest.mark.parametrize("timed", [True, False])
def test_excess_wait_is_against_the_timetable_at_each_stop_whoever_joins_or_ends_there(timed):
    def excess(late):
        buses = [trip(start, link=150, timed=timed) for start in range(1000, 7001, 600)]
        buses += [trip(start, "CDE", 150, late, timed=timed) for start in range(1600, 7001, 600)]
        buses += [trip(start, "XB", timed=timed) for start in range(1000, 7001, 700)]
        return {row.stop: row for row in headways(run_of(buses))}

    assert [excess(0)[stop].excess_wait for stop in "ABCDX"] == pytest.approx([0] * 5)
    assert excess(100)["E"].excess_wait is None  # Nobody waits at the end of the line.
    assert (excess(0)["B"].mean, excess(0)["B"].cv) == (600, 0)
    assert excess(100)["D"].excess_wait == pytest.approx((400**2 + 200**2) / 1200 - 150)
