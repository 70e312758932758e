"""`design` in real SUMO, and the input that it refuses."""

import html
from pathlib import Path

import pandas as pd
import pytest
from importing import feeds

import sumo_busberth
from sumo_busberth.cli.main import main
from sumo_busberth.scenarios.stop_lines import busy_berths, read_stop_lines, total_flow

TABLE = "line,buses_per_hour,dwell_mean,dwell_spread,passengers\n<b>7 & 8,90,20,10,30\n9,90,19,,\n"
TURN = ("in", 0, "AB"), ("out", 12, "BA")


def design(folder, *options, table=TABLE):
    (folder / "lines.csv").write_text(table, encoding="utf-8")
    return main(
        ["design", str(folder / "lines.csv"), "--out", str(folder / "out"), "--workers", "1", *options]
    )


def test_a_table_is_answered_from_sumo_runs_and_resumes(tmp_path, capsys, monkeypatch):
    options = "--quick", "--seeds", "3", "--layouts", "linear", "--berths", "1", "3", "--max-delay", "60"
    assert design(tmp_path, *options) == 0
    sentence, *_, last = capsys.readouterr().out.splitlines()
    assert sentence == last == sumo_busberth.load(tmp_path / "out").conclusion
    assert "keeps 180 buses an hour within 60 s of mean delay has 3 linear berths" in sentence
    assert "quick look" in sentence
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert sentence in html.unescape(page.partition("<h2>")[0]) and html.escape("<b>7 & 8") in page
    table = pd.read_csv(tmp_path / "out" / "design.csv").set_index(["berths", "policy"])
    assert list(table.loc[3].index) == ["none", "punctual", "punctual (ideal)", "fixed"]
    assert set(table.loc[1].status) == {"over capacity"} and table.loc[1].delay.isna().all()
    plain, runs = table.loc[3, "none"], pd.read_csv(tmp_path / "out" / "runs.csv")
    assert set(runs.berths) == {3}, "dwells alone fill one berth, which takes no run"
    assert table.loc[3, "fixed"].most_buses < plain.most_buses == pytest.approx(2.45 * 3600 / 29.5, rel=0.2)
    assert plain.manual_capacity == int(2.45 * 3600 / (10 + 19.5 + 1.036 * 10.73)) and plain.capacity > 180
    own = runs.query("policy == 'none' and buses_per_hour == 180")
    confirming = own[own["round"].str.endswith("confirming")]
    assert len(confirming) == 3 and own.seed.is_unique
    assert (plain.delay, plain.failure_rate) == pytest.approx(
        (confirming.weighted_delay.mean(), confirming.failure_rate.mean()), abs=0.01
    )
    stored = {path: path.stat().st_mtime_ns for path in tmp_path.glob("out/runs/*/*")}
    asked = {"quick": True, "seeds": 3, "layouts": "linear", "berths": [1, 3], "max_delay": 60}
    again = sumo_busberth.design(pd.read_csv(tmp_path / "lines.csv"), tmp_path / "out", **asked)
    assert stored == {path: path.stat().st_mtime_ns for path in tmp_path.glob("out/runs/*/*")}
    assert list(again.table().columns) == list(again.columns().index) and again.conclusion == sentence
    assert again.plots()["design"].axes and "quick look" in again._repr_html_()
    assert design(tmp_path, *options[:-1], "20") == 2
    assert "--update" in capsys.readouterr().err
    before = (tmp_path / "out" / "design.csv").read_bytes()
    next(iter(stored)).unlink()
    monkeypatch.setattr("sumo_busberth.studies.store.software", lambda: {"SUMO": "another"})
    assert design(tmp_path, *options) == 2
    assert "runs of other software" in capsys.readouterr().err
    assert (tmp_path / "out" / "design.csv").read_bytes() == before


def test_the_most_buses_that_a_stop_takes_allow_for_their_timetabled_rests(tmp_path, monkeypatch):
    """Each bus comes at two minutes past, and rests until its next trip starts ten minutes later."""
    monkeypatch.setattr("sumo_busberth.studies.design.search.QUEUE_BUSES", 8)
    monkeypatch.setattr("sumo_busberth.studies.design.search._Search._other_ways", lambda *_: [])
    monkeypatch.setattr("sumo_busberth.report.design.write_design", lambda *_: None)
    trips = [f"1 {way}{n} 08:{20 * n + at:02} {stops} bus{n}" for n in range(3) for way, at, stops in TURN]
    feed = feeds.write(tmp_path, **feeds.service(*trips))
    stop = sumo_busberth.import_feed(feed, around="B", start="08:00", end="09:00", lateness=0)
    found = sumo_busberth.design(stop, quick=True, seeds=3, layouts="linear", berths=[1], workers=1)
    assert found.answer.trials[1, "linear", "none"].most_buses == pytest.approx(3600 / 610, rel=0.1)


def test_a_users_policy_takes_the_place_of_ours_and_its_failures_are_told(tmp_path, capsys):
    (tmp_path / "mine.py").write_text("def order(problem):\n    raise KeyError('no idea')")
    (tmp_path / "own.toml").write_text('[control]\npolicy = "mine:order"')
    options = "--quick", "--seeds", "3", "--layouts", "open", "--berths", "3"
    assert design(tmp_path, *options, "--config", str(tmp_path / "own.toml")) == 1
    said = capsys.readouterr()
    assert said.err.count("names Python code") == 1 and "KeyError in line 2 of" in said.err
    assert pd.read_csv(tmp_path / "out" / "design.csv").set_index("policy").status["mine:order"] == "failed"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("9,90", "9,-90", "lines.csv, line 3: buses_per_hour must not be negative"),
        (",19,", ",0:19,", "line 3: dwell_mean must be a plain number"),
        (",10,", ",0.5,", "line 2: dwell_spread is in seconds, not a share of the mean: write 10"),
        (",10,", ",50,", "at most twice dwell_mean"),
        ("<b>7 & 8", "9", "line 3: line '9' is already on line 2"),
        ("9,90,19", "9,600,600", "their dwells alone fill 100.5 berths"),
        ("9,90,19,,", "9,600,3,,\na,600,3,,\nb,600,3,,", "a lane carries at most 1,800 buses an hour"),
        ("dwell_spread", "dwell_sprad", "Did you mean 'dwell_spread'?"),
    ],
)
def test_a_bad_table_is_refused_with_its_place_and_cause(tmp_path, capsys, old, new, message):
    assert design(tmp_path, table=TABLE.replace(old, new)) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("options", "config", "message"),
    [
        ("--max-delay nan", "", "--max-delay must be between"),
        ("--max-failure-rate 15", "", "such as 0.15 for 15%"),
        ("--stop 7", "", "a table of lines has only one"),
        ("-c x.sumocfg", "", "either a scenario"),
        ("--berths 0 2", "", "--berths takes numbers from 1 to 10"),
        ("--policy fixed", "", "design runs fixed anyway"),
        ("--bus-length 40", "", "bus_length must be between"),
        ("", '[control]\npolicy = "none"', "design runs none anyway"),
        ("", "[stops.a]\nberths = 2", "design builds its own stops"),
        ("", "[lines.99]\nservice = 2", "the table has no such line"),
    ],
)
def test_options_that_do_not_fit_are_refused(tmp_path, capsys, options, config, message):
    (tmp_path / "own.toml").write_text("version = 1\n" + config)
    assert design(tmp_path, "--config", str(tmp_path / "own.toml"), *options.split()) == 2
    assert message in capsys.readouterr().err


def test_the_hong_kong_example_has_the_buses_of_its_source():
    lines = read_stop_lines(Path(__file__).parents[2] / "examples" / "hongkong_stop.csv")
    assert (len(lines), round(total_flow(lines)), round(busy_berths(lines), 2)) == (12, 83, 0.99)
