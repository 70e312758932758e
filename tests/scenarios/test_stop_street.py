"""The street of stops that are studied on their own, and changes to the berths and layout of any stop."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from importing import feeds
from scenarios.plans import simulate

import sumo_busberth as sb
from sumo_busberth.errors import ArgumentError
from sumo_busberth.scenarios.elements import read
from sumo_busberth.scenarios.plan import OUTSIDE, Approach, Dispatch, Plan, Stop, StopStreet
from sumo_busberth.scenarios.stop_street import with_options, with_streets
from sumo_busberth.scenarios.writer import write_scenario
from sumo_busberth.service.trips import PlannedStop, Trip

EXAMPLES = Path(__file__).parents[2] / "examples"


def stop_at(name, approaches, berths=2, layout="open", **stated):
    ways = tuple(Approach(*way) for way in approaches.items())
    stop = Stop(name, berths=berths, layout=layout, stay=(15, 8))
    return stop, with_options(StopStreet(name, ways), stated)


def served(stated, trips, headway=200):
    """Each of `trips` has an upstream stop, and then the stops at which its buses call."""
    stops, streets = zip(*stated, strict=True)
    plan = with_streets(Plan(stops, (), streets=streets))
    dispatches = (
        Dispatch(
            Trip(f"t{n}", f"line{n}", tuple(map(PlannedStop, calls))),
            *(0, 600, ((0, headway),), headway / 2),
            before=plan.links_by_pair[upstream, calls[0]].edges[:-1],
            after=next(street.way_out for street in plan.streets if street.stop == calls[-1]),
        )
        for n, (upstream, *calls) in enumerate(trips)
    )
    return replace(plan, dispatches=tuple(dispatches))


def street_files(config):
    return [config.with_suffix(ending).read_bytes() for ending in (".net.xml", ".add.xml")]


def test_a_dozen_approaches_merge_without_a_warning_and_keep_their_lengths(tmp_path):
    lengths = {f"u{n}": 100 * n for n in (12, *range(1, 12))}
    plan = served([stop_at("A", lengths, berths=6, layout="independent")], [(u, "A") for u in lengths])
    built = {link.origin: link.length - 6 * 14.5 for link in plan.links}
    assert (built["u1"], built["u8"], built["u12"]) == pytest.approx((340, 800, 1000))
    assert len(simulate(write_scenario(plan, tmp_path).config)[0]) > 30


def test_stops_in_turn_share_a_street_and_the_controller_sees_each_as_it_was_stated(tmp_path):
    stated = [
        stop_at("B", {"A": 300, "v": 500}, layout="exit", berths=3, signal="before", signal_distance=100),
        stop_at(
            "A", {"u": 400, "C": 900}, layout="open", signal="after", cars_per_hour=300, mixed_traffic=True
        ),
        stop_at("C", {"A": 600}, layout="independent", berths=1, signal="before", signal_distance=10),
        stop_at("D", {}, layout="linear", berths=10, signal="after", signal_distance=150, passing_lane=False),
    ]
    plan = served(stated, ["uAB", "vB", "uACA", (OUTSIDE, "D")])
    assert plan.links_by_pair["A", "B"].length == pytest.approx(300 + 3 * 14.5, abs=6)
    assert [{"kerb", "kerb.2"} <= {*cars.edges} for cars in plan.cars] == [True]
    assert with_streets(plan) == plan
    result = sb.run(write_scenario(plan, tmp_path).config, stops=list("ABCD"))
    seen = {stop.id: (stop.berths, stop.layout) for stop in result.record.stops}
    assert seen == {stop.id: (stop.berths, stop.layout) for stop, _ in stated}
    passing = {stop.id: stop.passing_length for stop in result.record.stops}
    assert passing["A"] > 200 and passing["D"] == 0
    assert not any(result.figures[name] for name in ("collisions", "teleports", "emergency_braking"))


@pytest.mark.parametrize("side", ["before", "after"])
def test_a_signal_stands_where_it_was_stated_and_has_its_green(tmp_path, side):
    plan = served([stop_at("A", {"u": 400}, signal=side, signal_distance=30, cycle=60)], ["uA"])
    config = write_scenario(plan, tmp_path).config
    net, stop = read(config.with_suffix(".net.xml")), read(config.with_suffix(".add.xml"))[0]
    link = net.xpath("connection[@linkIndex='0']")[0]
    assert link.get("to" if side == "before" else "from") == "kerb"
    length = float(net.xpath("edge/lane[@id='kerb_0']/@length")[0])
    apart = float(stop.get("startPos")) if side == "before" else length - float(stop.get("endPos"))
    assert apart == pytest.approx(30, abs=0.2)
    phases = [(int(phase.get("duration")), phase.get("state")[0]) for phase in net.iter("phase")]
    assert sum(seconds for seconds, _ in phases) == 60 and phases[0] == (30, "G")


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        ({"berths": 11}, "berths must be a whole number from 1 to 10"),
        ({"layout": "sawtooth"}, "unknown layout 'sawtooth'"),
        ({"mixed_traffic": "no"}, "mixed_traffic must be true or false"),
        ({"green": 30}, "green needs a signal"),
        ({"signal": "after", "cycle": 60, "green": 55}, "green must be at most 47 s"),
        ({"cars_per_hour": -1}, "cars_per_hour must be between"),
    ],
)
def test_an_impossible_street_is_named(stated, message):
    with pytest.raises(sb.InputError, match=message):
        sb.import_feed("example-stop", around="201", **stated)


@pytest.mark.parametrize("stated", [{"cycle": 60}, {"speed_limit": 50}, {"signal": "after", "green": 89}])
def test_the_error_of_an_option_carries_its_name(stated):
    with pytest.raises(ArgumentError) as raised:
        with_options(StopStreet("A"), stated)
    assert raised.value.argument == [*stated][-1]


@pytest.mark.parametrize("described", [True, False])
def test_the_papers_stop_changes_into_the_one_that_generate_writes(tmp_path, described):
    common = {"duration": 300, "speed_limit": 10, "cars_per_hour": 100}
    today = sb.generate(tmp_path / "today", passing_lane=False, **common).config
    if not described:  # as earlier releases stored it
        about = json.loads((file := today.with_name("scenario.json")).read_text())
        del about["recipe"]["plan"]["streets"]
        file.write_text(json.dumps(about))
    new = sb.change(today, {"berths": {"stop": "central", "number": 7, "layout": "exit"}}, tmp_path / "new")
    wanted = sb.generate(tmp_path / "wanted", berths=7, layout="exit", passing_lane=False, **common).config
    assert street_files(new.config) == street_files(wanted)
    assert new.config.with_suffix(".rou.xml").read_bytes() == wanted.with_suffix(".rou.xml").read_bytes()


def test_a_change_gives_a_stop_a_signal_and_takes_its_passing_lane(tmp_path):
    today = write_scenario(served([stop_at("A", {"u": 400})], ["uA"]), tmp_path / "today").config
    change = {"stop": "A", "passing_lane": False, "signal": "before", "signal_distance": 120}
    new = sb.change(today, {"berths": change}, tmp_path / "new").config
    net = read(new.with_suffix(".net.xml"))
    assert net.xpath("edge/lane[@id='approach_1']/@allow") == ["passenger"] and net.xpath("tlLogic")
    assert simulate(new)[0].keys() == simulate(today)[0].keys()
    assert "no lane to pass in" in new.with_name("scenario.json").read_text()


@pytest.mark.parametrize("example", ["arterial", "fleet"])
def test_a_corridor_changes_into_the_one_that_generate_writes(tmp_path, example):
    tables = {table: EXAMPLES / example / f"{table}.csv" for table in ("stops", "lines", "demand")}
    today, wanted = (
        sb.generate(tmp_path / layout, layout=layout, duration=300, cars_per_hour=100, **tables).config
        for layout in ("linear", "exit")
    )
    stops = read(today.with_suffix(".add.xml")).xpath("busStop/@id")
    changes = {"berths": [{"stop": stop, "layout": "exit"} for stop in stops]}
    new = sb.change(today, changes, tmp_path / "new").config
    assert street_files(new) == street_files(wanted) != street_files(today)
    routes = [set(read(c.with_suffix(".rou.xml")).xpath("//route/@edges")) for c in (new, wanted)]
    assert routes[0] == routes[1]
    with pytest.raises(sb.InputError, match="signal: only the paper's stop"):
        sb.change(today, {"berths": {"stop": stops[0], "signal": "after"}}, tmp_path / "refused")


def test_the_table_of_berths_gives_an_imported_stop_its_layout(tmp_path):
    (table := tmp_path / "berths.csv").write_text("stop,berths,layout\nB,3,Exit\nC,,linear\n")
    config = sb.import_feed(feeds.write(tmp_path), tmp_path / "line", berths=table).config
    result = sb.run(config, stops=["B", "C"])
    assert [(stop.berths, stop.layout) for stop in result.record.stops] == [(3, "exit"), (1, "linear")]
