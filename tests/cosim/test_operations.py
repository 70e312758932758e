"""Trips, headways, the operator's figures, the counted period and stored results, against SUMO's outputs."""

import json
import shutil
from dataclasses import fields
from itertools import pairwise
from pathlib import Path
from statistics import fmean, pstdev

import libsumo
import pytest
from cosim.street import FAR, STOP, bus, halt, rider, street

import sumo_busberth
from sumo_busberth.control.settings import ControlSettings, MeasureSettings, ServiceSettings, Settings
from sumo_busberth.errors import InputError
from sumo_busberth.inputs.scenario_file import FILE_NAME, ScenarioFile
from sumo_busberth.results.files import read_run, write_run
from sumo_busberth.results.headways import headways
from sumo_busberth.results.measures import run_figures, summarise
from sumo_busberth.results.records import SignalPriority, Visit
from sumo_busberth.results.tables import COLUMNS, tables

STOPS = f'<busStop id="T" lane="west_0" startPos="100" endPos="160"/>{STOP}{FAR}'
LAP = "west main kerb east turn back again"
STARTS = {"=a": (100, 500, 900), "b": (300, 700, 1100)}


def gaps(times):
    times = sorted(times)
    return [later - earlier for earlier, later in pairwise(times)]


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    """Two buses go round every 400 s. One is kept so long on its first trip that its next starts late."""
    demand = [rider(f"p{time}", 55, depart=time) for time in range(0, 1100, 23)]
    for name, starts in STARTS.items():
        calls = []
        for start in starts:
            slow = start == 300
            calls += [
                halt(60, "T", parking=True, until=start),
                halt(5, until=start + 70),
                halt(170 if slow else 5, "far"),
            ]
            calls += ['<stop lane="back_0" duration="200" parking="true"/>'] * slow
        demand.append(bus(name, starts[0] - 90, *calls, route=" ".join([LAP] * 3)))
    return street(tmp_path_factory.mktemp("fleet"), demand, stops=STOPS)


@pytest.fixture(scope="module")
def whole(fleet):
    return fleet.run("none")


def times(outcome, name, stop, key):
    return [float(s[key]) for s in outcome.stops if (s["id"], s["busStop"]) == (name, stop)]


def test_a_trip_runs_from_terminus_to_terminus_without_the_rest(whole):
    durations, rests = [], []
    for name in STARTS:
        came, left = times(whole, name, "T", "started"), times(whole, name, "T", "ended")
        ends = [*came[1:], times(whole, name, "far", "started")[-1]]
        durations += [end - start for start, end in zip(left, ends, strict=True)]
        rests += [start - end for end, start in zip(came[1:], left[1:], strict=True)]
    figures = run_figures(whole.result)
    assert (figures["trips"], figures["trip_time"], figures["rest"]) == (6, fmean(durations), fmean(rests))
    assert figures["buses_needed"] == pytest.approx((max(durations) + 60) / 200)
    assert summarise(whole.result)["lines"]["L"]["rest"] == figures["rest"]


def test_a_rest_is_neither_service_nor_delay(whole):
    at_terminus = [visit for visit in whole.result.visits if visit.stop == "T"]
    assert all(v.rest == v.service_end - v.arrival and v.service == 0 for v in at_terminus)
    assert max(abs(visit.travel_delay) for visit in at_terminus) < 5
    assert all(visit.rest is None for visit in whole.result.visits if visit.stop != "T")


def test_punctuality_and_excess_wait(fleet, whole):
    late = [
        left - start - after
        for name, starts in STARTS.items()
        for stop, after in (("T", 0), ("stop", 70))
        for left, start in zip(times(whole, name, stop, "ended"), starts, strict=True)
    ]
    assert 180 < max(late) < 300
    figures = run_figures(whole.result)
    assert (figures["late_starts"], figures["on_time"]) == (1 / 6, 1)
    strict = Settings(measures=MeasureSettings(on_time_late=100, late_start=400))
    figures = run_figures(fleet.run("none", settings=strict).result)
    assert (figures["late_starts"], figures["on_time"]) == (0, fmean(seconds <= 100 for seconds in late))

    row = next(row for row in headways(whole.result) if row.stop == "stop")
    actual = gaps(time for name in STARTS for time in times(whole, name, "stop", "ended"))
    assert row.excess_wait == pytest.approx(sum(h * h for h in actual) / (2 * sum(actual)) - 100)
    loads = [int(s["loadedPersons"]) for s in whole.stops if s["busStop"] == "stop"]
    assert (row.load_cv, figures["max_load"]) == (pytest.approx(pstdev(loads) / fmean(loads)), max(loads))


def test_the_trips_of_a_removed_bus_are_missed_and_late(fleet):
    libsumo.start(["sumo", *fleet.arguments()[1], "--no-warnings"])
    with sumo_busberth.attach(libsumo, policy="none") as controller:
        for time in range(1500):
            if time == 400:
                libsumo.vehicle.remove("b")
            libsumo.simulationStep()
    libsumo.close()
    figures = controller.summary()["figures"]
    assert [figures[name] for name in ("trips", "trips_unfinished", "trips_missed")] == [4, 1, 2]
    assert (figures["late_starts"], figures["on_time"]) == (2 / 6, 8 / 12)
    assert figures["excess_wait"] > 50


def test_only_the_counted_period_counts_and_a_journey_counts_whole(fleet, whole):
    result = fleet.run(
        "none", settings=Settings(measures=MeasureSettings(count_from=250, count_to=600))
    ).result
    figures = run_figures(result)
    people = zip(whole.records("tripinfo", "personinfo"), whole.records("tripinfo", "ride"), strict=True)
    spent = [float(r["arrival"]) - float(p["depart"]) for p, r in people if 250 <= float(p["depart"]) < 600]
    assert (figures["rides"], figures["journey_time"]) == (len(spent), pytest.approx(fmean(spent)))
    assert figures["passenger_hours"] == sum(spent) / 3600
    visits = sum(250 <= float(stop["started"]) < 600 for stop in whole.stops)
    assert (figures["trips"], figures["visits"], figures["throughput"]) == (2, visits, visits * 3600 / 350)


def test_the_end_of_a_lap_is_no_bus_to_take(tmp_path):
    calls = halt(5, "T"), halt(5), halt(5, "far"), halt(5, "T")
    demand = [bus(f"b{time}", time, *calls, route=f"{LAP} west") for time in range(0, 1200, 300)]
    rows = headways(street(tmp_path, demand, stops=STOPS).run("none").result)
    assert [(row.stop, row.mean, row.cv) for row in rows] == [(stop, 300, 0) for stop in ("T", "stop", "far")]


def test_a_full_bus_leaves_people_behind_under_the_line_that_it_shows_and_only_if_it_stops_for_them(tmp_path):
    full = {"type": "mini", "personNumber": 20}
    demand = [
        bus("changes", 0, halt(5, "T"), halt(5, line="M"), halt(5, "far"), **full),
        bus("express", 60, halt(5), line="X"),
        rider("for_m", 60, lines="M"),
        rider("for_l", 60),
        '<person id="for_x" depart="0" departPos="60"><ride from="kerb" to="east" lines="X"/></person>',
    ]
    result = street(tmp_path, demand, "--end", "200", stops=STOPS).run("none").result
    assert [ride.person for ride in result.rides if ride.left_behind] == ["for_m"]
    assert [(trip.line, len(trip.calls)) for trip in result.trips] == [("L", 2), ("M", 2), ("X", 1)]


def test_whoever_sees_a_full_bus_go_is_left_behind_if_it_was_theirs_to_board(tmp_path):
    full = {"type": "mini", "personNumber": 20}
    buses = {
        "arrives_during_the_stay": (0, halt(60), full),
        "sees_it_drive_past": (200, halt(5, onDemand="true"), full),
        "is_permitted": (300, halt(5, permitted="x is_permitted"), full),
        "not_permitted": (400, halt(5, permitted="not_permitted_either"), full),
        "wrong_direction": (500, halt(5, permitted="nobody"), {}),
    }
    demand = [
        bus(name, time, call, halt(5, "far"), line=name, **more) for name, (time, call, more) in buses.items()
    ]
    demand += [rider(name, 60, lines=name, depart=70) for name in buses]
    demand.append(rider("comes_after", 60, lines="arrives_during_the_stay", depart=150))
    result = street(tmp_path, demand, "--end", "700", stops=STOPS).run("none").result
    assert 0 < result.buses[0].calls[0].started < 70 < result.buses[0].calls[0].ended < 150
    assert result.buses[1].calls[0].passed and len(result.rides) == 6
    assert {ride.person for ride in result.rides if ride.left_behind} == set(list(buses)[:3])


def test_every_timepoint_counts_whether_a_bus_waits_there_or_drives_past(tmp_path):
    def trip(start, timepoint):
        return bus(
            f"b{start}", start, halt(5, "T", until=start + 30, tripId=start), timepoint, halt(5, "far")
        )

    demand = [
        trip(0, halt(5, arrival=70, actType="timepoint")),
        trip(400, halt(5, arrival=470, actType="timepoint", onDemand="true")),
        trip(800, halt(5, arrival=1100, actType="timepoint")),  # it leaves early
        trip(1200, halt(5, arrival=1500, actType="timepoint", onDemand="true")),  # it passes early
        trip(1600, halt(5, until=1900)),
        trip(2000, halt(5, arrival=2300)),  # no timepoint
    ]
    scenario = street(tmp_path, demand, stops=STOPS)
    result = scenario.run("none").result
    assert run_figures(result)["on_time"] == 9 / 11
    calls = tables(result)["calls"]
    scheduled = [row[calls.columns.index("scheduled")] for row in calls.rows if "stop" in row]
    assert scheduled == [70, 470, 1100, 1500, 1900, None]
    by_headway = Settings(ControlSettings(max_hold=0), service=ServiceSettings(timetable="headway"))
    assert run_figures(scenario.run("even-headway", settings=by_headway).result)["on_time"] == 8 / 11


@pytest.mark.parametrize("how", ["duration", "until", "setBusStop"])
def test_a_hold_by_the_users_code_is_delay_and_not_service(tmp_path, how):
    demand = [bus("b", 0, halt(10), halt(10, "far")), rider("early", 60), rider("in_the_hold", 60, depart=85)]
    libsumo.start(["sumo", *street(tmp_path, demand, stops=STOPS).arguments()[1]])
    with sumo_busberth.attach(libsumo, policy="none") as controller:
        libsumo.simulationStep()
        while how != "until" and not libsumo.simulation.getStopStartingVehiclesIDList():
            libsumo.simulationStep()  # SUMO ignores an `until` that is set once the stop has begun
        if how == "setBusStop":
            libsumo.vehicle.setBusStop("b", "stop", duration=60)
        else:
            libsumo.vehicle.setStopParameter("b", 0, how, "105" if how == "until" else "60")
        while libsumo.simulation.getMinExpectedNumber():
            libsumo.simulationStep()
    libsumo.close()
    held, plain = controller.visits()
    assert (held["boarded"], held["service"], plain["held"]) == (2, 10, 0)
    assert held["held"] == held["service_end"] - held["arrival"] - 10 > 45
    assert held["travel_delay"] == pytest.approx(held["held"], abs=1.5)


def test_every_field_of_a_visit_and_a_signal_is_a_described_column():
    for table, kind in (("visits", Visit), ("signals", SignalPriority)):
        assert list(COLUMNS[table]) == [field.name for field in fields(kind)]


def test_a_stored_run_has_the_same_figures_tables_and_paths(whole, tmp_path):
    write_run(whole.result, tmp_path)
    again = read_run(tmp_path)
    assert run_figures(again) == run_figures(whole.result)
    for name, table in tables(whole.result).items():
        assert tables(again)[name].rows == [pytest.approx(row, abs=1e-4) for row in table.rows], name
    assert [(t.id, t.calls, t.trace.times) for t in again.trips] == [
        (t.id, t.calls, t.trace.times) for t in whole.result.trips
    ]
    assert again.stops == whole.result.stops and len(again.streets) == len(whole.result.streets) == 1


def test_a_folder_of_an_earlier_release_is_read_and_a_damaged_one_is_named(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "released/samples/run", tmp_path / "run")
    result, summary = read_run(folder), json.loads((folder / "summary.json").read_text())
    assert summary["figures"].items() <= run_figures(result).items()
    assert sum(visit.status == "served" for visit in result.visits) == summary["figures"]["visits"]
    (folder / "visits.csv").write_text("stop,visit\ncentral,first\n")
    with pytest.raises(InputError, match=r"visits\.csv, line 2: visit must be a number"):
        read_run(folder)
    (folder / "summary.json").write_text('{"format_version": 99}')
    with pytest.raises(InputError, match="version 99"):
        read_run(folder)


def test_a_trip_that_began_before_we_attached_is_not_counted(fleet, whole):
    libsumo.start(["sumo", *fleet.arguments()[1]])
    libsumo.simulationStep(110)
    with sumo_busberth.attach(libsumo, policy="none") as controller:
        while libsumo.simulation.getMinExpectedNumber():
            libsumo.simulationStep()
    libsumo.close()
    later = [trip.trip_time for trip in whole.result.trips if trip.departed > 110]
    assert controller.summary()["figures"]["trip_time"] == pytest.approx(fmean(later))


def test_the_scenario_states_the_counted_period_and_the_user_can_move_an_end(tmp_path):
    scenario = street(tmp_path, [bus(f"b{time}", time, halt(5)) for time in (0, 100, 200)])
    about = ScenarioFile(scenario.config, 1, "", counted=(100, 200))
    (tmp_path / FILE_NAME).write_bytes(about.to_bytes())

    def counted(**given):
        result = scenario.run("none", settings=Settings(measures=MeasureSettings(**given))).result
        return [visit.bus for visit in result.visits if visit.counted]

    assert (counted(), counted(count_from=0)) == (["b100"], ["b0", "b100"])
    with pytest.raises(InputError, match="give both count_from and count_to"):
        counted(count_from=250)
