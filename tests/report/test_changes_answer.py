"""The figures and the sentences on a change to the service, on made-up runs."""

from dataclasses import replace

import pytest

from sumo_busberth.control.settings import CostSettings, MeasureSettings
from sumo_busberth.inputs.changes import read_changes
from sumo_busberth.report.answer import Findings
from sumo_busberth.results.limits import Limit
from sumo_busberth.results.measures import run_figures, summarise
from sumo_busberth.results.records import RunCounts, RunResult
from sumo_busberth.results.travel import BusTrip, Ride
from sumo_busberth.service.trips import PlannedStop
from sumo_busberth.studies.study import PLAIN, Arm, with_changes
from sumo_busberth.studies.tidy import Row

HOUR = MeasureSettings(count_from=3600, count_to=7200)


def run_of(**parts):
    return RunResult("none", 1, 0, 9000, [], [], [], RunCounts(), measures=HOUR, **parts)


def ride(person, stop, wait, seconds, goal="Z"):
    times = {"boarded": 4000 + wait, "ended": 4000 + wait + seconds}
    return Ride(person, stop, 4000, True, goal, "arrived", True, **times)


def trip(bus, start, seconds, late=0):
    stops = PlannedStop("A", until=start), PlannedStop("Z", due=start + seconds)
    times = {"due": start, "departed": start, "arrived": start + seconds + late, "trip_time": seconds + late}
    counted = HOUR.counts(start)
    return BusTrip("", bus, "1", "", stops, 0, [], (True, True), True, 0, counted, "completed", **times)


def test_those_who_walk_all_the_way_or_never_board_stay_in_the_mean():
    stranded = Ride("stranded", "A", 7000, True, "Z", "waiting", True)
    run = run_of(
        rides=[ride("stays", "A", 100, 500), ride("moves", "A", 100, 500), stranded],
        walks={"moves": 200},
        walkers={"walks": (5000, 900), "before the hour": (100, 5000)},
        moved={"moves": ("B", "Z"), "walks": ("B", "C"), "before the hour": ("B", "C")},
        costs=CostSettings(passenger_hour=3600, wait_weight=2, walk_weight=3),
    )
    figures = run_figures(run)
    assert (figures["journey_time"], figures["travellers"], figures["walk_time"]) == (600, 4, 275)
    assert figures["door_to_door"] == (600 + 800 + (2000 + 500) + 900) / 4
    assert figures["passenger_cost"] == 1500 + 2 * 2200 + 3 * 1100
    assert figures["operating_cost"] is figures["total_cost"] is None
    assert (figures["traveller_wait"], figures["traveller_ride"]) == (2200 / 4, 1500 / 4)
    users = summarise(run)["stop_users"]["B"]
    assert (users["door_to_door"], users["walk_time"], users["travellers"]) == (850, 550, 2)


@pytest.mark.parametrize(("shift", "trips"), [(0, 6), (1, 4), (700, 4)])
def test_trips_that_move_across_the_ends_of_the_counted_hours_save_no_bus_hours(shift, trips):
    starts = range(1199 + shift, 9000, 1500)
    figures = run_figures(run_of(trips=[trip(bus, start, 1200) for bus in "ab" for start in starts]))
    assert figures["trips"] == trips
    assert (figures["bus_hours"], figures["peak_buses"]) == (2, 2)


def test_a_service_without_a_warm_up_saves_nothing_by_starting_later():
    today = run_of(trips=[trip("a", start, 1200) for start in (3600, 5300, 7000)])
    later = run_of(trips=[trip("a", start, 1200) for start in (3900, 5600, 7300)], starts_before=(3600, 7000))
    assert run_figures(today)["bus_hours"] == run_figures(later)["bus_hours"] == 4600 / 3600


def test_a_passenger_who_comes_for_a_new_timetable_counts_by_the_old_time():
    rides = [replace(ride("moved out", "A", 100, 500), counted=False), ride("moved in", "A", 900, 500)]
    figures = run_figures(run_of(rides=rides, came_before={"moved out": 7100, "moved in": 3500}))
    assert (figures["travellers"], figures["door_to_door"]) == (1, 600)


def test_a_late_bus_costs_hours_but_is_no_further_bus_and_one_in_the_depot_costs_neither():
    trips = [
        trip("a", 3600, 1700, late=200),
        trip("b", 5400, 1800),
        trip("c", -2000, 900),
        trip("c", 8000, 900),
    ]
    figures = run_figures(run_of(trips=trips, costs=CostSettings(bus_hour=36, bus=100)))
    assert (figures["bus_hours"], figures["peak_buses"]) == (3700 / 3600, 1)
    assert figures["operating_cost"] == pytest.approx(137)


def findings(*notes):
    """Stops B and C go. The users of B lose a minute, and those of C gain half a minute."""
    change = {
        "does": ["Remove two stops."],
        "assumes": ["People walk at 1.2 m/s."],
        "warns": ["The fleet cannot run it."],
        "removed": {"B": "Birch Road", "C": "Church"},
        "control": "",
    }
    today = {"door_to_door": 600, "journey_time": 600, "peak_buses": 7, "travellers": 90, "passengers": 90}
    after = today | {"door_to_door": 630, "journey_time": 500, "peak_buses": 8, "passengers": 87}
    users = {stop: {"door_to_door": 600, "walk_time": 0, "travellers": 10} for stop in "BC"}
    moved = {
        "B": {"door_to_door": 660, "walk_time": 120, "travellers": 10},
        "C": {"door_to_door": 570, "walk_time": 60, "travellers": 10},
    }
    rows = [
        Row("none", 1, "ok", figures=today, notes=notes, stop_users=users),
        Row("fewer", 1, "ok", figures=after, notes=notes, stop_users=moved, change=change),
    ]
    return Findings([replace(row, seed=seed) for seed in (1, 2) for row in rows])


def test_a_change_is_judged_from_door_to_door_and_names_the_users_of_removed_stops():
    found = findings()
    does, verdict, cost, losers, assumes = found.about("fewer")
    assert does.startswith("The change “fewer”: Remove two stops.") and assumes.endswith("walk at 1.2 m/s.")
    assert "lengthens" in verdict and "from 10.0 to 10.5 minutes" in verdict
    assert "8 buses instead of 7" in cost
    assert "the 10 of Birch Road walk 2.0 minutes more and take 1.0 minutes longer" in losers
    assert "the 10 of Church walk 1.0 minutes more and take 0.5 minutes less" in losers
    assert "3 passengers would walk all the way" in losers
    assert found.warnings == ["A warning on “fewer”: The fleet cannot run it."]


def test_assumed_passengers_single_out_no_removed_stop_and_a_mismatch_claims_no_result():
    assumed = " ".join(findings(Limit.INVENTED_PASSENGERS.value).about("fewer"))
    assert "Birch Road and Church walk 1.5 minutes more" in assumed and "the 20 of" not in assumed
    mismatched = " ".join(findings(Limit.MISMATCH.value).about("fewer"))
    assert "cannot tell what “fewer” would gain" in mismatched and "lengthens" not in mismatched
    assert "Who loses in the simulation" in mismatched and "the fleet at the peak grows by 1" in mismatched


def test_changes_combine_with_policies_and_never_share_a_name():
    files = [{"name": "none"}, {"name": "a"}, {"name": "a", "control": {"policy": "corridor"}}]
    compared = with_changes([PLAIN, Arm("corridor", "corridor", "none")], list(map(read_changes, files)))
    assert [(arm.name, arm.policy) for arm in compared[2:]] == [
        *[("none 2", "none"), ("none 2 under corridor", "corridor")],
        *[("a", "none"), ("a under corridor", "corridor"), ("a 2", "corridor")],
    ]


@pytest.mark.parametrize("notes", [(), (Limit.INVENTED_PASSENGERS.value,)])
def test_a_long_list_of_removed_stops_is_given_once(notes):
    names = {"B": "Birch Road", "C": "Church"} | {str(n): f"Lane {n}" for n in range(6)}
    does = read_changes({"stops": {"remove": list(names)}}).sentences(names)
    rows = [
        replace(row, change=row.change and row.change | {"does": does, "removed": names})
        for row in findings(*notes).rows
    ]
    said = " ".join(Findings(rows).about("fewer"))
    assert "Remove 8 stops." in said
    assert [said.count(f"Lane {n}") for n in range(6)] == [1] * 6
    assert said.count("Birch Road") == (1 if notes else 2)  # Counted passengers show who loses most.
