"""A planner's changes: what each does to a plan, and what plain SUMO makes of the result."""

import csv
import tomllib
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from statistics import fmean

import numpy as np
import pytest
from scenarios.plans import leg, plan_of, simulate

import sumo_busberth as sb
from sumo_busberth.cli.main import main
from sumo_busberth.inputs.changes import Changes, read_changes
from sumo_busberth.inputs.scenario_file import read_scenario_file
from sumo_busberth.scenarios.changes import changed
from sumo_busberth.scenarios.changes.buses import StopDwells
from sumo_busberth.scenarios.elements import read
from sumo_busberth.scenarios.plan import DwellRule, RiderFlow, Variation
from sumo_busberth.scenarios.rounds import fleet_blocks
from sumo_busberth.scenarios.writer import redraw, write_scenario
from sumo_busberth.service.trips import Block

ROOT = Path(__file__).parents[2]
HOURS = (3600, 10800)


def line(name="1", stops="ABCDE", buses=4, headway=300):
    """A trip needs about 4.5 min, and the timetable gives it 7 min and a rest of 3."""
    legs = [
        leg(name, way, 105, timepoints={way[2]})
        for way in (stops, stops[-1] + stops[-2:0:-1].lower() + stops[0])
    ]
    return fleet_blocks(legs, buses, headway, HOURS, 60)


def padded(blocks=None, **more):
    rate = ((HOURS[0], 12.0), (HOURS[1] - 900, 0.0))
    flows = tuple(RiderFlow(*pair, rate) for pair in ("AB", "AE", "BD", "BE", "CE", "Eb", "dA"))
    plan = plan_of(blocks or line(), spread=10, flows=flows, variation=Variation(traffic=0.3), **more)
    return replace(plan, links=(replace(plan.links[0], length=200), *plan.links[1:]))


def change(plan=None, **tables):
    return changed(plan or padded(), read_changes(tables))


def starts(plan, origin="A"):
    return sorted(trip.departure for trip in plan.trips if trip.origin == origin)


def rests(plan):
    return [b.departure - a.stops[-1].due for block in plan.blocks for a, b in pairwise(block.trips)]


def people(config):
    persons = read(config.with_suffix(".rou.xml")).iter("person")
    return {person.get("id"): (person.get("depart"), *person.xpath("*/@busStop")) for person in persons}


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    return write_scenario(
        replace(padded(), warnings=("Mind the import.",)), tmp_path_factory.mktemp("today")
    ).config


def test_a_tighter_timetable_keeps_the_headway_and_frees_a_bus():
    plan = change(timetable={"percentile": 50})
    assert len(plan.blocks) == 3 and starts(plan) == starts(padded())
    assert set(np.diff(starts(plan, "E"))) == {300} and min(rests(plan)) > 120
    assert "needs 3 buses at the peak instead of 4" in plan.changes[-1] and not plan.warnings


def test_freed_time_can_go_to_frequency():
    plan = change(timetable={"percentile": 50}, fleet={"use": "frequency"})
    assert len(plan.blocks) == 4 and 170 < fmean(np.diff(starts(plan))) < 200


@pytest.mark.parametrize("percent", [30, 85])
def test_that_share_of_buses_keeps_the_running_times_of_a_percentile(tmp_path, percent):
    plan = padded(line(buses=12, headway=100))
    plan = change(plan, timetable={"percentile": percent, "timepoints": []}, fleet={"use": "recovery"})
    visits, _ = simulate(write_scenario(plan, tmp_path).config)
    allowed = {trip.origin: trip.stops[-1].due - trip.departure for trip in plan.trips}
    ends = (pairwise(visit for visit in of_bus if visit.get("busStop") in "AE") for of_bus in visits.values())
    kept = [
        float(last.get("started")) - float(first.get("ended")) <= allowed[first.get("busStop")]
        for trips in ends
        for first, last in trips
    ]
    assert len(kept) > 100 and fmean(kept) == pytest.approx(percent / 100, abs=0.12)


@pytest.mark.parametrize(("add", "headway"), [(2, 200), (-1, 400)])
def test_buses_for_frequency_keep_the_round_and_the_passengers(add, headway):
    plan = change(fleet={"add": add})
    assert len(plan.blocks) == 4 + add and set(np.diff(starts(plan))) == {headway}
    assert fmean(rests(plan)) == pytest.approx(180, abs=2) and min(rests(plan)) > 150
    assert [flow.per_hour for flow in plan.flows] == [flow.per_hour for flow in padded().flows]
    assert len({trip.id for trip in plan.trips}) == len(plan.trips)


def test_a_bus_for_recovery_keeps_the_headway():
    plan = change(fleet={"add": 1, "use": "recovery"})
    assert len(plan.blocks) == 5 and starts(plan) == starts(padded()) and set(rests(plan)) == {330}


def test_more_buses_keep_the_peak_the_pause_and_the_turns_of_two_branches():
    times = [*range(3600, 7200, 600), *range(7200, 10800, 300), *range(30000, 33600, 600)]
    ways = [leg("1", "ABCD", 600), leg("1", "ABCX", 600)]
    blocks = [Block(f"bus{n}", (ways[n % 2].trip(f"t{n}", time, 60),)) for n, time in enumerate(times)]
    plan = change(plan_of(blocks), fleet={"add": 3})
    trips = sorted(plan.trips, key=lambda trip: trip.departure)
    gaps = Counter(np.diff(starts(plan)).tolist())
    assert gaps[200] >= 16 and gaps[400] >= 14 and max(gaps) > 18000
    morning = [trip.destination for trip in trips if trip.departure < 20000]
    assert all(one != other for one, other in pairwise(morning))


def test_a_line_without_a_timetable_gets_more_buses_and_still_has_none():
    blocks = fleet_blocks([leg("1", "ABC"), leg("1", "CbA")], 3, None, HOURS, 60)
    plan = change(plan_of(blocks), fleet={"add": 1})
    assert len(plan.blocks) == 4
    assert all(
        [trip.departure is None for trip in b.trips] == [False] + [True] * len(b.trips[1:])
        for b in plan.blocks
    )


def test_passengers_keep_coming_for_the_timetable_when_it_gets_denser(tmp_path):
    config = write_scenario(padded(line(buses=2, headway=960)), tmp_path / "today").config
    waits = []
    for written in (config, sb.change(config, {"fleet": {"add": 1}}, tmp_path / "new").config):
        waits.append(fmean(float(ride.get("waitingTime")) for ride in simulate(written)[1]))
    assert waits[1] == pytest.approx(waits[0], abs=45)


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        ({"timetable": {"recovery": 400}}, "it takes 2 more buses"),
        ({"boarding": {"factor": 5}, "timetable": {"percentile": 5, "recovery": 0}}, ""),
    ],
)
def test_a_timetable_that_the_fleet_cannot_run_is_warned_of(tables, warning):
    plan = padded(dwell=DwellRule(3, 6))
    plan = replace(plan, links=tuple(replace(link, spread=40) for link in plan.links))
    (said,) = change(plan, **tables).warnings
    assert "cannot run" in said and warning in said


def test_timepoints_move_and_the_old_ones_still_judge_punctuality():
    trip = next(trip for trip in change(timetable={"timepoints": ["B"]}).trips if trip.origin == "A")
    assert [call.until and call.until - trip.departure for call in trip.stops] == [0, 105, None, None, None]
    assert trip.stops[2].scheduled == trip.departure + 210


def test_drivers_stop_pacing_with_the_last_timepoint():
    plan = replace(padded(), variation=Variation(pacing=0.9))
    assert change(plan, timetable={"timepoints": ["B"]}).variation.pacing == 0.9
    assert change(plan, timetable={"timepoints": []}).variation.pacing == 1


def test_riders_of_a_removed_stop_walk_and_everyone_else_is_the_same(today, tmp_path):
    config = sb.change(today, {"stops": {"remove": ["B", "D"]}}, tmp_path / "new").config
    about, before, after = read_scenario_file(config), people(today), people(config)
    walkers = {name for name, (_, *stops) in before.items() if stops == ["A", "B"]}
    assert walkers and about.walkers.keys() == walkers == before.keys() - after.keys()
    assert {seconds for _, seconds in about.walkers.values()} == {round(200 / 1.2, 1)}
    for name, (time, origin, goal) in after.items():
        assert (time, origin) == (before[name][0], before[name][1].replace("B", "A"))
        walked = 200 * 400 / 600 * (before[name][1] == "B") + 200 * (before[name][2] == "D")
        assert about.walks.get(name, 0) == pytest.approx(walked / 1.2, abs=0.1) and goal != "D"
    assert all(tuple(about.moved[name]) == before[name][1:] for name in about.walks)
    assert about.warnings == ("Mind the import.",)
    old, new = simulate(redraw(today, 1, tmp_path / "old"))[0], simulate(config)[0]
    assert not {"B", "D"} & {visit.get("busStop") for visits in new.values() for visit in visits}

    def to_timepoint(day):
        calls = ([visit for visit in visits if visit.get("busStop") in "AC"] for visits in day.values())
        pairs = (pair for visits in calls for pair in pairwise(visits) if pair[1].get("busStop") == "C")
        return fmean(float(c.get("started")) - float(a.get("ended")) for a, c in pairs)

    assert 6 < to_timepoint(old) - to_timepoint(new) < 20


def test_another_frequency_meets_the_same_people_and_traffic_in_every_seed(today, tmp_path):
    config = sb.change(today, {"fleet": {"add": 1}}, tmp_path / "new").config
    old, new = redraw(today, 7, tmp_path / "old7"), redraw(config, 7, tmp_path / "new7")
    assert people(old) == people(new) != people(config)
    assert (
        old.with_suffix(".running.add.xml").read_bytes() == new.with_suffix(".running.add.xml").read_bytes()
    )


def fitted():
    plan = padded(dwell=DwellRule(2, 0.5, recorded=3))
    return replace(plan, stops=tuple(replace(stop, stay=(20, 8)) for stop in plan.stops))


def dwell_at(plan, name):
    dwells = StopDwells(plan)
    return dwells.at(next(stop for stop in plan.stops if stop.id == name)).mean, dwells.persons[name]


def test_the_passengers_time_that_lies_in_a_stay_changes_too():
    mean, persons = dwell_at(fitted(), "B")
    assert persons == pytest.approx(36 * 1.75 / 24)
    assert dwell_at(change(fitted(), boarding={"factor": 0.5}), "B")[0] == pytest.approx(
        mean - 1.5 * persons, abs=0.2
    )
    assert dwell_at(change(fitted(), fleet={"add": 4}), "B")[0] == pytest.approx(
        mean - 1.5 * persons, abs=0.2
    )


def test_a_removed_stop_leaves_its_passengers_time_with_the_neighbour():
    plan = change(fitted(), stops={"remove": ["D"]})
    (before, _), (after, _) = dwell_at(fitted(), "C"), dwell_at(plan, "C")
    assert after - before == pytest.approx(dwell_at(fitted(), "D")[0] - 12, abs=0.2)


def test_a_fare_changes_boarding_but_not_alighting():
    plan = change(boarding={"fare": "none", "fare_today": "cash"})
    assert plan.dwell.per_passenger == pytest.approx(2 * 3.5 / 6.25)


def test_a_bus_lane_saves_its_share_of_the_delay_on_its_stretch_only():
    plan = change(street={"measure": "bus lane", "between": ["B", "D"], "share": 0.5})
    quicker = {pair: link for pair, link in plan.links_by_pair.items() if link.running != ((0, 60),)}
    assert list(quicker) == [("B", "C"), ("C", "D")] and "an assumption" in plan.assumptions[-1]
    assert quicker["B", "C"].spread == 5 and quicker["B", "C"].running[0][1] == pytest.approx(54, abs=0.3)


def test_only_the_named_line_changes(tmp_path):
    plan = padded([*line(), *line("2")])
    tables = {
        "boarding": {"factor": 0.5},
        "stops": {"remove": ["B"]},
        "fleet": {"add": 1, "length": 18, "capacity": 150},
    }
    new = change(plan, lines=[2], **tables)
    assert new.blocks[:4] == plan.blocks[:4] and len(new.blocks) == 9
    assert not any(flow.walk for flow in new.flows)
    routes = read(write_scenario(new, tmp_path).config.with_suffix(".rou.xml"))
    types = {
        t.get("id"): [t.get(k) for k in ("length", "personCapacity", "boardingDuration")]
        for t in routes.iter("vType")
    }
    found = {
        (bus.get("line"), *types[bus.get("type")], "B" in bus.xpath("stop/@busStop"))
        for bus in routes.iter("vehicle")
    }
    assert found == {("1", "12", "100", "2", True), ("2", "18", "150", "1", False)}


def test_a_stop_gets_its_berths_and_no_other_does(today, tmp_path):
    tables = {"berths": {"stop": "B", "number": 3, "layout": "independent"}, "fleet": {"add": 20}}
    stops = read(sb.change(today, tables, tmp_path).config.with_suffix(".add.xml"))
    lengths = {s.get("id"): float(s.get("endPos")) - float(s.get("startPos")) for s in stops.iter("busStop")}
    assert lengths["B"] == 3 * lengths["D"] == 3 * 14.5 and stops.xpath("parkingArea/@id") == ["B"]


def test_a_generated_corridor_runs_with_every_lever(tmp_path):
    tables = {table: ROOT / "examples/fleet" / f"{table}.csv" for table in ("stops", "lines", "demand")}
    changes = {
        "stops": {"remove": ["Library"]},
        "street": {"measure": "priority"},
        "timetable": {"percentile": 70},
        "fleet": {"add": 1, "length": 18},
    }
    new = sb.change(sb.generate(tmp_path / "today", **tables), changes, tmp_path / "new")
    assert new.config.name == "scenario.sumocfg" and len(simulate(new.config)[0]) == 8


def test_the_command_writes_running_times_beside_todays(today, tmp_path, capsys):
    (file := tmp_path / "tight.toml").write_text(
        '[timetable]\npercentile = 50\n[control]\npolicy = "holding"'
    )
    assert main(["change", "-c", str(today), "--changes", str(file), "--out", str(tmp_path / "new")]) == 0
    assert "service alone" in capsys.readouterr().out
    rows = list(csv.DictReader((tmp_path / "new/running_times.csv").read_text().splitlines()))
    first = [row for row in rows if (row["direction"], row["period_start"]) == ("A to E", "01:00")]
    assert [(row["from_stop"], row["to_stop"], row["today_min"]) for row in first] == [
        ("A", "C", "3.5"), ("C", "E", "3.5"), ("A", "E", "7.0")
    ]  # fmt: skip
    assert float(first[2]["new_min"]) == pytest.approx(4.25, abs=0.1)


def test_an_empty_file_changes_nothing(today, tmp_path):
    (file := tmp_path / "none.toml").touch()
    new = sb.change(today, file, tmp_path / "new").config
    assert all(
        path.read_bytes() == today.with_name(path.name).read_bytes() for path in new.parent.glob("scenario.*")
    )


def test_a_scenario_without_its_links_is_refused(tmp_path):
    old = ROOT / "tests/released/samples/third/line/scenario.sumocfg"
    with pytest.raises(sb.InputError, match="did not store its links"):
        sb.change(old, {"fleet": {"add": 1}}, tmp_path / "new")


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"stops": {"remov": ["B"]}}, "stops.remov: unknown key. Did you mean 'remove'"),
        ({"stops": {"remove": ["Z"]}}, "stops.remove: the scenario has no stop 'Z'"),
        ({"stops": {"remove": ["E"]}}, "begin or end at the stop 'E'"),
        ({"lines": ["9"], "fleet": {"add": 1}}, "no line '9'"),
        ({"timetable": {"timepoints": ["B"]}, "stops": {"remove": ["B"]}}, "calls at the stop 'B'"),
        ({"fleet": {"add": -4}}, "has 4 buses at the peak, so 4 cannot be taken away"),
        ({"fleet": {"add": -1, "use": "recovery"}}, "with 3 buses; that takes 4"),
        ({"boarding": {"factor": 0}}, "boarding.factor: must be between"),
        ({"street": {"measure": "priority", "between": ["D", "B"]}}, "no trip runs from the stop 'D' to 'B'"),
        ({"berths": {"stop": "B"}}, "give a number of berths or a layout"),
    ],
)
def test_an_impossible_change_is_named(tables, message):
    with pytest.raises(sb.InputError, match=message):
        change(**tables)


def test_changes_add_up_and_come_back_from_their_file():
    a = read_changes({"fleet": {"add": 1}, "stops": {"remove": [7]}, "timetable": {"timepoints": []}})
    b = read_changes({"fleet": {"add": 2}, "stops": {"remove": ['x"y']}, "control": {"policy": "holding"}})
    both = a + b + read_changes({"lines": ["2"], "street": {"measure": "priority"}})
    assert (both.fleet.add, both.stops.remove, both.policy) == (3, ("7", 'x"y'), "holding")
    assert both.also[0].lines == ("2",) and read_changes(tomllib.loads(both.to_toml())) == both
    assert a + Changes() == a and len(both.sentences()) == 5


def test_a_line_that_seldom_hands_over_a_bus_changes_by_itself():
    first, *others = line()
    later = fleet_blocks([leg("2", "ABC"), leg("2", "CbA")], 1, 600, (12000, 18000), 60)[0]
    plan = padded([replace(first, trips=first.trips + later.trips), *others])
    new = change(plan, lines=["1"], fleet={"add": 1}, boarding={"factor": 0.5})
    assert Counter(block.trips[0].line for block in new.blocks) == {"1": 5, "2": 1}
    assert later.trips in [block.trips for block in new.blocks] and new.buses_of("2").per_passenger == 2


def test_departures_stay_where_the_rests_are_long_enough():
    plan = change(timetable={"recovery": 400})
    assert starts(plan, "E") == starts(padded(), "E")
    assert "towards A leave" in change(timetable={"percentile": 50}).changes[-2]
