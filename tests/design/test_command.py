import html
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import sumo_busberth
from sumo_busberth.api import designing as command
from sumo_busberth.cli.main import main
from sumo_busberth.control.settings import Settings
from sumo_busberth.report.design import conclusion
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.stop_lines import LineAtStop, busy_berths, read_stop_lines, total_flow
from sumo_busberth.studies.design.brief import QUICK, Brief, Option, read_settings
from sumo_busberth.studies.design.curve import Curve, FlowPoint
from sumo_busberth.studies.design.runs import DesignJob
from sumo_busberth.studies.design.search import Answer
from sumo_busberth.studies.tidy import Row

TABLE = "line,buses_per_hour,dwell_mean,dwell_spread,passengers\n<b>7 & 8,90,20,10,30\n9,90,19,,\n"


def design(folder, *options, table=TABLE):
    (folder / "lines.csv").write_text(table, encoding="utf-8")
    return main(
        ["design", str(folder / "lines.csv"), "--out", str(folder / "out"), "--workers", "1", *options]
    )


def test_design_answers_from_sumo_runs_and_resumes(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(command, "QUICK", replace(QUICK, buses=15, seeds=2, search_seeds=1, reach=5))
    options = "--quick", "--layouts", "linear", "--berths", "1", "3", "--max-delay", "40"
    assert design(tmp_path, *options) == 0
    sentence = capsys.readouterr().out.splitlines()[-1]
    assert sentence.startswith(
        "The smallest stop that keeps 180 buses an hour within 40 s of mean delay has 3"
    )
    assert "quick look" in sentence
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert sentence in page.rpartition("<h2>")[2] and html.escape("<b>7 & 8") in page
    table = pd.read_csv(tmp_path / "out" / "design.csv").set_index(["berths", "policy"])
    assert list(table.loc[3].index) == ["none", "fixed", "punctual"]
    assert set(table.loc[1].status) == {"over capacity"} and table.loc[1].delay.isna().all()
    assert (table.loc[1].capacity < 180).all()
    runs = pd.read_csv(tmp_path / "out" / "runs.csv").query("berths == 3 and buses_per_hour == 180")
    for policy, of_policy in runs.groupby("policy"):
        found = table.loc[3, policy]
        assert set(of_policy.status) == {found.status}
        if policy == "fixed":  # with two lines, the third berth is of no use
            assert not found.meets_limit
            continue
        assert (found.delay, found.queue_mean) == pytest.approx(
            (of_policy.weighted_delay.mean(), of_policy.buses_waiting.mean()), abs=0.01
        )
        assert found.delay_ci95_low < found.delay < found.delay_ci95_high
        assert found.meets_limit == (found.capacity >= 180)
    assert sumo_busberth.load(tmp_path / "out").conclusion == sentence
    lines = pd.read_csv(tmp_path / "lines.csv")
    again = sumo_busberth.design(
        lines, tmp_path / "out", quick=True, layouts="linear", berths=[1, 3], max_delay=40
    )
    assert list(again.table().columns) == list(again.columns().index)
    assert again.plots()["design"].axes and "quick look" in again._repr_html_()
    stored = {path: path.stat().st_mtime_ns for path in tmp_path.glob("out/runs/*/*")}
    assert design(tmp_path, *options) == 0
    assert capsys.readouterr().out.splitlines()[-1] == sentence
    assert stored == {path: path.stat().st_mtime_ns for path in tmp_path.glob("out/runs/*/*")}
    assert design(tmp_path, *options[:-1], "20") == 2
    assert "--update" in capsys.readouterr().err
    before = (tmp_path / "out" / "design.csv").read_bytes()
    next(iter(stored)).unlink()
    monkeypatch.setattr("sumo_busberth.studies.store.software", lambda: {"SUMO": "another"})
    assert design(tmp_path, *options) == 2
    assert "runs of other software" in capsys.readouterr().err
    assert (tmp_path / "out" / "design.csv").read_bytes() == before


@pytest.mark.parametrize(("per_hour", "status"), [(70, "ok"), (140, "over capacity"), (400, "over capacity")])
def test_a_berth_is_over_capacity_once_dwell_and_clearance_fill_it(per_hour, status):
    stop, plain = ScenarioParams(1, step_length=1), Settings().with_policy("none")
    figures = DesignJob((LineAtStop("a", 1, 20, 0, 20),), stop, per_hour, 80, plain).execute(Path()).figures
    point = FlowPoint.of([Row("none", 1, "ok", figures=figures)], per_hour)
    assert (point.status, point.delay is None) == (status, status != "ok")


@pytest.mark.parametrize(
    ("plain", "fixed", "ours", "said"),
    [
        (
            (50, 40, 20),
            (50, 50, 50),
            (25, 20, 10),
            "has 3 linear berths without control, and 2 linear berths with it;",
        ),
        (
            (50, 20, 20),
            (50, 50, 9),
            (31, 30, 10),
            "with or without control; with fixed berths, it has 3 linear berths.",
        ),
        (
            (50, 40, 35),
            (50, 50, 50),
            (35, 20, 10),
            "has 2 open berths, and needs control; with fixed berths, none that",
        ),
        (
            (50, 40, 35),
            (50, 50, 50),
            (35, 40, 31),
            "No stop that was tried, up to 3 berths, keeps 90 buses an hour within 30",
        ),
    ],
)
def test_the_sentence_names_the_smallest_stop_under_each_policy(plain, fixed, ours, said):
    curves = {
        Option(*stop, policy): Curve(30, 90, 0.3, {0: FlowPoint("ok", {1: delay})})
        for policy, of_policy in (("none", plain), ("fixed", fixed), ("punctual", ours))
        for stop, delay in zip([("linear", 2), ("open", 2), ("linear", 3)], of_policy, strict=True)
    }
    brief = Brief((LineAtStop("a", 90, 20, 0, 20),), 30, Settings(), ScenarioParams())
    assert said in conclusion(Answer(brief, curves, [], None))


def test_a_close_call_stands_beside_the_answer():
    def said(*delays):
        point = FlowPoint("ok", dict(enumerate(delays)))
        curves = {Option("open", 2, policy): Curve(30, 90, 0.3, {0: point}) for policy in brief.policies}
        return conclusion(Answer(brief, curves, [], None))

    brief = Brief((LineAtStop("a", 90, 20, 0, 20),), 30, Settings(), ScenarioParams())
    assert "close call for 2 open berths without control" in said(26, 29, 32)
    assert "close call" not in said(10, 11, 12)


def test_the_fixed_plan_balances_the_table_but_for_the_berths_that_are_stated(tmp_path):
    lines = tuple(
        LineAtStop(name, flow, 20, 0, 20) for name, flow in (("a 1", 50), ("b", 30), ("c", 20), ("d", 9))
    )
    (tmp_path / "own.toml").write_text('[lines."a 1"]\nberth = 3')
    plans = [
        list(Brief(lines, 30, read_settings(config, lines), ScenarioParams()).fixed_plan(2).values())
        for config in (None, tmp_path / "own.toml")
    ]
    assert plans == [[1, 2, 2, 1], [2, 2, 2, 1]]


def test_a_users_policy_takes_the_place_of_ours_and_its_failures_are_told(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(command, "QUICK", replace(QUICK, buses=10, seeds=1, search_seeds=1, reach=20))
    (tmp_path / "mine.py").write_text("def order(problem):\n    raise KeyError('no idea')")
    (tmp_path / "own.toml").write_text('[control]\npolicy = "mine:order"')
    options = "--quick", "--layouts", "open", "--berths", "3", "--config", str(tmp_path / "own.toml")
    assert design(tmp_path, *options) == 1
    said = capsys.readouterr()
    assert "names Python code" in said.err and "KeyError in line 2 of" in said.err
    assert list(pd.read_csv(tmp_path / "out" / "design.csv").policy) == ["none", "fixed", "mine:order"]


def test_street_conditions_hold_but_for_what_the_config_states(tmp_path):
    street = read_settings(None, ())
    assert (street.control.min_speed, street.uncertainty.dwell_error) == (5, 0.44)
    (tmp_path / "own.toml").write_text("[Uncertainty]\nDwell-Error = 0\n[control]\nmax_buses = 4")
    stated = read_settings(tmp_path / "own.toml", ())
    assert (stated.control.min_speed, stated.control.max_buses, stated.uncertainty.dwell_error) == (5, 4, 0)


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
        ("--berths 0 2", "", "--berths takes numbers from 1 to 10"),
        ("--policy fixed", "", "design runs fixed anyway"),
        ("--bus-length 40", "", "bus_length must be between"),
        ("", '[control]\npolicy = "none"', "design runs this baseline anyway"),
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
