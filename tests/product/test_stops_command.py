import datetime as dt
import os
import random
from itertools import accumulate, product
from pathlib import Path
from statistics import fmean

import pandas as pd
import pytest
from cosim.street import FAR, STOP, bunch, bus, halt, street
from importing import feeds
from observed import tides

import sumo_busberth
from sumo_busberth.cli.main import main
from sumo_busberth.service.capacity import likely_blocking


@pytest.mark.parametrize(
    ("demand", "lanes", "verdict"),
    [
        (bunch(), 2, "yes: buses queue, and can pass"),
        (bunch(), 1, "halts only: buses queue, but cannot pass"),
        ([bus(f"b{n}", 100 * n, halt(20)) for n in range(5)], 2, "no: buses rarely block"),
        (bunch(lambda dwell: halt(dwell, parking="true")), 2, "no: buses park"),
    ],
)
def test_each_stop_gets_a_verdict_and_its_reason(demand, lanes, verdict, tmp_path, capsys):
    scenario = street(tmp_path, demand, stops=STOP + FAR, lanes=lanes)
    assert main(["stops", "-c", str(scenario.config)]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[1].split()[:2] == ["stop", "2"]
    assert verdict in lines[1]
    assert lines[2] == "No bus was served at 1 of 2 stops: far"
    assert ("--stop=stop" in lines[-1]) == verdict.startswith("yes")


def test_a_survey_writes_no_file_even_from_a_folder_with_a_comma(tmp_path, monkeypatch):
    scenario = street(tmp_path / "a, b", bunch())
    monkeypatch.chdir(scenario.config.parent)
    (earlier := scenario.config.with_name("trips.xml")).write_text("earlier results")
    assert main(["stops", "-c", scenario.config.name, "--", "--tripinfo-output", earlier.name]) == 0
    assert earlier.read_text() == "earlier results"
    assert len(list(earlier.parent.iterdir())) == 5


def test_a_run_gives_the_counted_hours_with_names_and_ignores_a_trifling_delay(tmp_path):
    early = [bus(f"early{n}", 60 * n, halt(10)) for n in range(9)]
    pairs = [bus(f"b{n}", 900 + 300 * (n // 2) + 4 * (n % 2), halt(4 if n % 2 else 14)) for n in range(8)]
    scenario = street(tmp_path, early + pairs, stops=STOP.replace("/>", ' name="Town Hall"/>'))
    counted = {"measures": {"count_from": 900, "count_to": 2100}}
    (found,) = sumo_busberth.stops(scenario=scenario.config, config=counted).table().itertuples()
    assert found.name == "Town Hall"
    assert found.buses_per_hour == pytest.approx(24, rel=0.25)
    assert (found.blocked_share, found.verdict) == (0.5, "no: buses rarely block each other for long")


def test_a_wait_for_the_timetable_is_a_rest_in_a_run_as_in_a_feed(tmp_path):
    scenario = street(tmp_path, [bus(f"b{n}", 400 * n, halt(10, until=400 * n + 300)) for n in range(3)])
    (found,) = sumo_busberth.stops(scenario=scenario.config).table().itertuples()
    assert found.dwell == pytest.approx(10, abs=1) and 200 < found.rest < 290


@pytest.mark.parametrize("around", [(), "D"])
def test_a_resting_bus_counts_in_the_same_hour_in_a_run_as_in_the_feed(around, tmp_path):
    """At D, two buses rest across 08:00 and one across 09:00. One is away for 40 minutes, so calls twice."""
    trips = []
    for name, comes, goes in map(
        str.split, ("a 07:46 08:05", "b 07:48 08:10", "c 08:04 08:50", "d 08:48 09:06")
    ):
        trips += f"1 in_{name} {comes} ABCD {name}", f"1 out_{name} {goes} DCBA {name}"
    feed, hours = feeds.write(tmp_path, **feeds.service(*trips)), {"start": "08:00", "end": "09:00"}
    made = sumo_busberth.import_feed(feed, around=around, lateness=0 if around else None, **hours)
    rankings = sumo_busberth.stops(feed, **hours), sumo_busberth.stops(scenario=made.config)
    planned, run = (found.table().set_index("stop").loc["D"] for found in rankings)
    assert planned["buses_per_hour"] == run["buses_per_hour"] == 4
    assert run["dwell"] + run["rest"] == pytest.approx(planned["dwell"] + planned["rest"], rel=0.1)


def test_the_estimate_of_blocking_is_near_what_plain_sumo_gives(tmp_path):
    draw = random.Random(1)
    starts = accumulate(draw.expovariate(107 / 3600) for _ in range(300))
    buses = [bus(f"b{n}", round(t), halt(round(draw.gammavariate(2.78, 7.92)))) for n, t in enumerate(starts)]
    visits = street(tmp_path, buses, lanes=1).run("none", tracks=False).result.visits
    simulated = fmean(visit.blocked_before + visit.blocked_inside for visit in visits)
    assert likely_blocking(107, 22, 0.6, 2, bays=False)[1] == pytest.approx(simulated, rel=0.3)


def busy_feed(folder, **tables):
    """From 07:15 on, B has a bus a minute for an hour, and every other one goes on to C or to E."""
    starts = (f"{(433 + n) // 60:02}:{(433 + n) % 60:02}" for n in range(60))
    trips = (f"{n % 2 + 1} t{n} {start} {'ABED' if n % 2 else 'ABCD'}" for n, start in enumerate(starts))
    return feeds.write(folder, **feeds.service(*trips, "1 noon 12:00 ABCD") | tables)


def test_a_feed_is_ranked_without_a_run_and_the_next_command_is_printed(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    busy_feed(tmp_path, stops=feeds.tables()["stops"].replace("Stop B", "=<b>Hall"))
    assert main(["stops", "feed.zip", "--date", "2026-02-10"]) == 0
    printed = capsys.readouterr().out
    assert printed.splitlines()[1].split()[:7] == ["B", "=<b>Hall", "1", "07:15", "60.0", "2", "22"]
    assert "time that buses lose" in printed
    assert "Nobody counted the passengers" in printed
    assert printed.endswith(
        "import feed.zip --date 2026-02-10 --around B --from 07:15 --to 08:15 --out stop-B\n"
    )
    table = pd.read_csv("results/stops-1/stops.csv")
    assert (len(table), table["name"][0], table["latitude"][0]) == (5, "'=<b>Hall", 50)
    page = Path("results/stops-1/report.html").read_text("utf-8")
    assert "=&lt;b&gt;Hall" in page
    assert "Map of the stops" in page


def test_the_hours_and_the_stated_berths_count(tmp_path):
    def at_b(**options):
        return sumo_busberth.stops(busy_feed(tmp_path), **options).table().set_index("stop").loc["B"]

    assert at_b(start="08:00", end="13:00")[["from", "buses_per_hour"]].tolist() == ["08:00", 15]
    assert at_b(start="07:00", end="07:30")[["to", "buses_per_hour"]].tolist() == ["07:30", 30]
    stated = ({"berths": 1}, {"berths": 2}, {"berths": 2, "layout": "independent"})
    one, two, bays = (at_b(berths=[{"stop": "Stop B"} | row])["blocked"] for row in stated)
    assert one > two == at_b()["blocked"] > bays > 0


def test_a_table_may_state_layouts_alone_but_no_row_may_state_nothing(tmp_path):
    feed, table = busy_feed(tmp_path), tmp_path / "berths.csv"
    table.write_text("Stop, and how it is built\nstop;layout\nB;independent\n")
    found = sumo_busberth.stops(feed, berths=table).table().set_index("stop")
    assert found.loc["B", ["berths", "layout"]].tolist() == [2, "independent"]
    for text, cause in (("stop\nB", "line 2: give a number"), ("stop_id,berths\nB,3", "Did you mean 'stop'")):
        table.write_text(text)
        with pytest.raises(sumo_busberth.InputError, match=cause):
            sumo_busberth.stops(feed, berths=table)


def test_records_are_ranked_by_their_passengers_and_averaged_over_the_days(tmp_path):
    def trips(stops, every, load):
        full = {"boarding_1": 1, "alighting_1": 1, "departure_load": load}
        for day, start in product((0, 1), range(8 * 3600, 9 * 3600 - 200, every)):
            calls = [(*call, full) for call in tides.even(stops, start)]
            yield tides.trip(f"{stops}{start}", calls, tides.MONDAY + dt.timedelta(day))

    folder = tides.write(tmp_path, *tides.tables([*trips("ABC", 100, 2), *trips("XYZ", 200, 80)]))
    found = sumo_busberth.stops(observed=folder)
    order = found.table()["stop"].tolist()
    assert order.index("Y") < order.index("B")
    assert found.table().set_index("stop")["buses_per_hour"][["B", "Y"]].tolist() == [34, 17]
    assert "time that passengers lose" in found.notes[0]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["feed.zip", "--from", "14:00", "--to", "15:00"], "buses call from 07:13 to 12:06"),
        (["feed.zip", "--date", "2026-02-14"], "The nearest dates with service"),
        (["feed.zip", "-c", "fleet"], "not both"),
        (["--date", "2026-02-10"], "need a feed"),
        (["city.sumocfg"], "-c city.sumocfg"),
    ],
)
def test_a_question_without_an_answer_is_refused(words, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    busy_feed(tmp_path)
    assert main(["stops", *words]) == 2
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.glob("results/*"))


@pytest.mark.skipif("SUMO_BUSBERTH_DATA" not in os.environ, reason="needs SUMO_BUSBERTH_DATA")
@pytest.mark.parametrize(
    ("source", "stop", "buses", "lines"),
    [
        ({"feed": "gtfs/porto-alegre-busy.zip", "date": "2019-05-15", "start": "08:00"}, "5562", 107, 24),
        ({"feed": "gtfs/umich.zip", "date": "2022-02-09", "start": "08:00"}, "57", 34, 4),
        ({"observed": "observed/geneva-centre", "start": "17:00"}, "PLEV00", 65.6, 12),
    ],
)
def test_real_stops_have_the_buses_of_a_direct_count(source, stop, buses, lines, monkeypatch):
    monkeypatch.chdir(os.environ["SUMO_BUSBERTH_DATA"])
    table = sumo_busberth.stops(**source, end=f"{int(source['start'][:2]) + 1}:00").table().set_index("stop")
    assert table.loc[stop, "buses_per_hour"] == pytest.approx(buses, rel=0.01)
    assert table.loc[stop, "lines"] == lines
