"""`import --around`: stops that are cut out of a feed or of records."""

import random
from dataclasses import replace
from itertools import pairwise
from statistics import correlation, fmean, pstdev

import pytest
from importing import feeds
from lxml import etree
from observed import tides

import sumo_busberth
from sumo_busberth.cli.main import main
from sumo_busberth.errors import InputError
from sumo_busberth.inputs.gtfs.feed import read_feed
from sumo_busberth.report.cut_out import check_stops, simulated_calls
from sumo_busberth.scenarios import bundled
from sumo_busberth.scenarios.plan import Stop
from sumo_busberth.scenarios.sources.around import cut_out_plan, with_demand
from sumo_busberth.scenarios.sources.calls import read_calls
from sumo_busberth.scenarios.writer import write_scenario
from sumo_busberth.scenarios.writer.cut_out import draw_cut_out
from sumo_busberth.scenarios.writer.recipe import read_recipe

EIGHT = 8 * 3600, 9 * 3600


def written(calls, stops, folder, hours=EIGHT, lateness=180):
    stops = [Stop(stop, stop, berths=3, layout="linear") for stop in stops]
    return write_scenario(cut_out_plan(calls, stops, hours, lateness, {}), folder / "stop").config


def drawn(config, seeds):
    recipe = read_recipe(config)[1]
    return [draw_cut_out(recipe.placed, recipe.drives, seed) for seed in seeds]


def gaps(buses):
    return [bus.depart - ahead.depart for ahead, bus in pairwise(buses)]


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    folder = tmp_path_factory.mktemp("market")
    return sumo_busberth.import_feed("example-stop", folder, around="market square", signal="after")


def test_the_busiest_hour_has_every_bus_with_the_dwell_that_the_ranking_gives(market):
    ranked = sumo_busberth.stops("example-stop").table().set_index("stop").loc["201"]
    calls, plan = simulated_calls(market.config, range(1, 6)), read_recipe(market.config)[1].plan
    assert (plan.counted, market.stops, plan.stops[0].berths) == (EIGHT, ("201",), ranked["berths_needed"])
    assert len(calls) / 5 == pytest.approx(ranked["buses_per_hour"], rel=0.06)
    assert calls["stay"].mean() == pytest.approx(ranked["dwell"], rel=0.1)
    assert calls["stay"].std() / calls["stay"].mean() == pytest.approx(ranked["dwell_cv"], abs=0.12)
    assert calls[["boarded", "alighted", "load"]].mean().tolist() == pytest.approx([4, 4, 30], rel=0.15)
    assert {way.upstream for way in plan.streets[0].approaches} == {"202", "203"}
    assert b"<tlLogic" in market.config.with_suffix(".net.xml").read_bytes()
    assert b"until=" not in market.config.with_suffix(".rou.xml").read_bytes()
    page = market.report.read_text(encoding="utf-8")
    assert "so 2 are assumed. With 50% of green" in page and "<code>design</code>" in page


def test_a_cut_out_is_ranked_without_its_upstream_stops_and_needs_no_command_to_run(tmp_path, capsys):
    made = sumo_busberth.import_feed(feeds.write(tmp_path), around="C", date=feeds.TUESDAY)
    assert main(["stops", "-c", str(made.config)]) == 0
    assert "No bus was served" not in capsys.readouterr().out
    assert (
        main(["-c", str(made.config), "--seeds", "1", "--workers", "1", "--out", str(tmp_path / "run")]) == 0
    )
    assert "Plain SUMO" in capsys.readouterr().out


def test_stops_of_one_name_are_told_apart(tmp_path):
    stops = "stop_id,stop_name,stop_lat,stop_lon\n"
    stops += "".join(f"{stop},Quay,50,{8 + n / 200}\n" for n, stop in enumerate("ABCD"))
    made = sumo_busberth.import_feed(
        feeds.write(tmp_path, stops=stops), around=["B", "C"], date=feeds.TUESDAY
    )
    title, first, second = made.summary
    assert title.startswith("Quay (B) and Quay (C), ")
    assert first.startswith("Quay (B) has") and second.startswith("Quay (C) has")


def test_a_signal_that_is_stated_counts_towards_the_berths_that_are_assumed():
    """A berth takes 3600 / 3 / (10 + 22 / 3 + 1.036 * 0.6 * 22) = 39 buses an hour, and about 90 come."""
    hours = {"start": "08:00", "end": "09:00"}
    made = sumo_busberth.import_feed("example-stop", around="201", signal="after", green=30, **hours)
    assert read_recipe(made.config)[1].plan.stops[0].berths == 3


def test_a_long_gap_means_a_long_dwell_but_does_not_settle_it(market):
    pairs = [
        (bus.depart - ahead.depart, bus.visits[0].duration)
        for day in drawn(market.config, range(20))
        for ahead, bus in pairwise(bus for bus in day if bus.line == "1")
    ]
    assert 0.25 < correlation(*zip(*pairs, strict=True)) < 0.6


def test_a_comparison_plans_berths_and_leads_with_the_delay_at_the_stop(market):
    found = sumo_busberth.compare(market.config, seeds=1, solver="dp", workers=1, report=False)
    assert "“punctual (M2)”" in str(found)
    assert "the passenger-weighted delay" in str(found)


def test_no_bus_runs_into_one_that_brakes_for_a_yellow(tmp_path):
    street = {"signal": "before", "cars_per_hour": 300, "mixed_traffic": True}
    stop = sumo_busberth.import_feed(
        "example-stop", tmp_path, around="201", start="08:00", end="08:30", **street
    )
    assert sumo_busberth.run(stop.config, policy="none", seed=1001).figures["collisions"] == 0


def test_a_queue_pushes_no_bus_out_of_the_counted_hours(tmp_path):
    def run(berths):
        street = {"signal": "after", "green": 20}
        calls = read_calls(read_feed(bundled.feed("example-stop")))
        plan = cut_out_plan(calls, [Stop("201", berths=berths, layout="linear")], EIGHT, 180, street)
        return sumo_busberth.run(write_scenario(plan, tmp_path / str(berths)).config, policy="none").record

    tight, roomy = run(1), run(3)
    counted = [{visit.bus for visit in one.visits if visit.counted} for one in (tight, roomy)]
    assert counted[0] == counted[1]
    assert any(visit.counted and visit.arrival > EIGHT[1] for visit in tight.visits)


def test_a_change_keeps_the_buses_and_their_passengers(market, tmp_path):
    changes = {"boarding": {"factor": 0.5}, "berths": [{"stop": "201", "number": 4}]}
    changed = sumo_busberth.change(market.config, changes, out=tmp_path / "changed").config
    (before,), (after,) = drawn(market.config, [3]), drawn(changed, [3])
    assert [(b.id, b.load, b.visits[0].boarders) for b in sorted(before)] == [
        (b.id, b.load, b.visits[0].boarders) for b in sorted(after)
    ]
    assert fmean(bus.visits[0].duration for bus in after) == pytest.approx(4 + 18 / 2, rel=0.12)
    with pytest.raises(InputError, match="has no whole lines"):
        sumo_busberth.change(market.config, {"fleet": {"add": 1}}, out=tmp_path / "refused")


def test_records_are_drawn_anew_and_keep_their_bunches_within_and_between_lines(tmp_path):
    """Four lines have uneven gaps, and a signal upstream lets them go together every 150 s."""
    draw, trips = random.Random(1), []
    for day, line, number in ((d, line, n) for d in range(3) for line in "abcd" for n in range(36)):
        time = (7 * 3600 + 300 * number + draw.gauss(0, 100)) // 150 * 150 + draw.uniform(0, 8)
        counts = {"boarding_1": 2 + 10 * (line == "a"), "alighting_1": 1}
        calls = [(stop, time + 90 * n, time + 90 * n + 12, counts) for n, stop in enumerate("ABC")]
        date = tides.MONDAY.replace(day=2 + day)
        trips.append(tides.trip(f"{line}{number}", calls, date, route_id=line))
    calls = read_calls(None, tides.write(tmp_path / "records", *tides.tables(trips)))
    days, real = drawn(written(calls, ["B"], tmp_path), range(12)), calls.at(["B"], EIGHT)
    assert len({tuple(gaps([bus for bus in day if bus.line == "a"])) for day in days}) == 12
    close = fmean(gap < 10 for day in days for gap in gaps(day))
    assert close == pytest.approx((real.groupby("day")["time"].diff().dropna() < 10).mean(), abs=0.07)
    own = [gap for day in days for gap in gaps([bus for bus in day if bus.line == "a"])]
    assert pstdev(own) == pytest.approx(real.groupby(["day", "line"])["time"].diff().std(), rel=0.25)
    visits = {(bus.line == "a", bus.visits[0].duration, len(bus.visits[0].boarders)) for bus in days[0]}
    assert visits == {(True, 12, 12), (False, 12, 2)}


def test_a_bus_that_rests_occupies_its_berth_and_one_bus_serves_two_stops(tmp_path):
    service = feeds.service("1 in 08:00 ABCD bus", "1 out 08:12 DCBA bus", "2 start 08:30 DE")
    calls = read_calls(read_feed(feeds.write(tmp_path, **service)), date=feeds.TUESDAY)
    config = written(calls, ["C", "D"], tmp_path, lateness=0)
    buses = etree.parse(config.with_suffix(".rou.xml")).iter("vehicle")
    assert [[call.get("busStop") for call in bus.iter("stop")] for bus in buses] == [["C", "D", "C"], ["D"]]
    turns, starts = simulated_calls(config, [1]).query("stop == 'D'").itertuples()
    assert (turns.time, starts.time) == (8 * 3600 + 720, pytest.approx(8 * 3600 + 1800, abs=15))
    assert turns.stay > 300


def test_the_busiest_approach_has_the_right_of_way(tmp_path):
    service = feeds.service("1 far 08:00 ACD", "2 near 08:10 BCD", "2 again 08:20 BCD")
    config = written(
        read_calls(read_feed(feeds.write(tmp_path, **service)), date=feeds.TUESDAY), ["C"], tmp_path
    )
    (merge,) = etree.parse(config.with_suffix(".net.xml")).iterfind("connection[@state='m'][@via]")
    assert {bus.upstream for bus in drawn(config, [1])[0] if merge.get("from") in bus.edges} == {"A"}


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_stop_with_a_single_bus_gets_its_report(tmp_path):
    feed = feeds.write(tmp_path, **feeds.service("1 only 08:30 ABC"))
    made = sumo_busberth.import_feed(feed, around="B", start="08:00", end="16:00")
    assert "of 1 line, from 1 upstream stop" in made.report.read_text(encoding="utf-8")


@pytest.mark.parametrize("buses", [1, 3])
def test_chance_is_no_cause_for_a_warning_at_a_quiet_stop(buses, tmp_path):
    service = feeds.service(*(f"1 t{n} 08:{10 + 15 * n} ABC" for n in range(buses)))
    calls = read_calls(read_feed(feeds.write(tmp_path, **service)), date=feeds.TUESDAY)
    plan = read_recipe(config := written(calls, ["B"], tmp_path))[1].plan
    assert [next(check_stops(plan, calls, config, [seed])).warning for seed in (1, 2)] == ["", ""]


def test_a_real_difference_from_the_source_is_named(market):
    calls = read_calls(read_feed(bundled.feed("example-stop")))
    fewer = calls.table[calls.table["time"] % 3600 < 1800]
    other = replace(calls, table=fewer.assign(boarded=1.5 * fewer["boarded"]))
    (check,) = check_stops(read_recipe(market.config)[1].plan, other, market.config, [1, 2])
    assert "buses an hour" in check.warning and "boardings" in check.warning
    assert "alightings" not in check.warning


def test_a_table_of_demand_sets_the_passengers_and_so_the_dwells(tmp_path):
    (table := tmp_path / "demand.csv").write_text("stop,boarding,alighting\nMarket Square,880,176\n")
    calls = with_demand(read_calls(read_feed(bundled.feed("example-stop"))), ["201"], EIGHT, table)
    config = written(calls, ["201"], tmp_path)
    assert "Nobody counted" not in config.with_name("scenario.json").read_text(encoding="utf-8")
    visits = [bus.visits[0] for day in drawn(config, range(4)) for bus in day]
    means = [
        fmean(of) for of in zip(*((len(v.boarders), v.alighting, v.duration) for v in visits), strict=True)
    ]
    assert means == pytest.approx([10, 2, 4 + 2.25 * 12], rel=0.1)


def test_a_stops_row_holds_over_the_layout_for_all_and_bays_get_no_advice_to_build_bays(tmp_path):
    demand, berths = (
        [{"stop": "201", "boarding": 3500}],
        [{"stop": "201", "berths": 5, "layout": "independent"}],
    )
    given = {"start": "08:00", "end": "08:10", "layout": "open", "demand": demand, "berths": berths}
    made = sumo_busberth.import_feed("example-stop", tmp_path, around="201", **given)
    assert read_recipe(made.config)[1].plan.stops[0].layout == "independent"
    assert not any("not even 5 berths" in note for note in made.notes)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("example-stop --around Market", "Did you mean 'Market Square'"),
        ("example-stpo --around 201", "Did you mean 'example-stop'"),
        ("example --around Harbour", "could be 2 stops, so give their ids: "),
        ("example-stop --around 201,999", "the name '999'"),
        ("example-stop --around 201 --from 02:00", "from 02:00 to 03:00"),
        ("example-stop --around 201 --berths 0", "--berths must be"),
        ("example-stop --around 201 --green 20", "--green needs a signal"),
        ("example-stop --around 201 --speed-limit 50", "--speed-limit must be between 5 and 20 m/s"),
        ("example --routes 7 --layout open", "--layout needs --around"),
    ],
)
def test_what_cannot_be_cut_out_is_refused(words, message, tmp_path, capsys):
    assert main(["import", *words.split(), "--out", str(tmp_path / "stop")]) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.glob("stop/*"))
