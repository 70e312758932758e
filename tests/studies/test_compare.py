import json
import signal
import subprocess
import sys
import time
from pathlib import Path
from xml.sax.saxutils import quoteattr

import pandas as pd
import pytest
from lxml import html

from sumo_busberth.cli.main import main
from sumo_busberth.scenarios.generate import generate
from sumo_busberth.scenarios.parameters import ScenarioParams


def test_compare_leaves_runs_tables_and_a_report_and_keeps_out_of_the_scenario(tmp_path, capsys):
    config = generate(ScenarioParams(duration=500, fleet_interval=60, sigma=0.5), tmp_path / "own")
    config.write_text(config.read_text().replace("<time>", '<time><tripinfo-output value="trips.xml"/>'))
    before, out = set(config.parent.iterdir()), tmp_path / "TIMETABLE"
    command = ["compare", "-c", str(config), "--stop", "central", "--solver", "dp", "--out", str(out)]
    assert main([*command, "--policies", "m1,none", "--seeds", "2"]) == 0

    runs = pd.read_csv(out / "runs.csv").set_index(["policy", "seed"])
    assert list(runs.index) == [("delay", 1), ("none", 1), ("delay", 2), ("none", 2)]
    for row in runs.itertuples():
        summary = json.loads((out / row.folder / "summary.json").read_text())
        assert summary["figures"]["weighted_delay"] == pytest.approx(row.weighted_delay, abs=0.01)
        assert len(list((out / row.folder).rglob("*trips.xml"))) == 1
    assert set(config.parent.iterdir()) == before

    change = pd.read_csv(out / "differences.csv").set_index("measure").loc["weighted_delay"]
    paired = runs.weighted_delay["delay"] - runs.weighted_delay["none"]
    assert (change.baseline, change.pairs) == ("none", 2)
    assert change.difference == pytest.approx(paired.mean(), abs=0.01)
    headline = f"from {change.baseline_mean:.1f} to {change['mean']:.1f} s per stop visit"
    assert headline in capsys.readouterr().out
    assert headline in (out / "report.html").read_text(encoding="utf-8")

    assert main(command) == 2
    assert len(pd.read_csv(out / "runs.csv")) == 4


def test_no_arguments_compare_plain_sumo_with_the_milp_on_the_bundled_scenario(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["compare", "--stop", "centre"]) == 2
    monkeypatch.setattr("sumo_busberth.api.studies.DEFAULT_SEEDS", 1)
    assert main([]) == 0
    (out,) = (tmp_path / "results").iterdir()
    plain, controlled = pd.read_csv(out / "runs.csv").itertuples()
    assert (plain.policy, controlled.policy) == ("none", "punctual")
    assert plain.visits == controlled.visits > 0
    assert controlled.weighted_delay < plain.weighted_delay
    settings = json.loads((out / "punctual-seed1" / "run.json").read_text())["settings"]
    assert settings["control"]["solver"] == "milp"
    assert len(html.parse(out / "report.html").xpath("//img")) == 2


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_keeps_the_runs_so_far_and_says_where(tmp_path):
    launcher = Path(__file__).parents[2] / "run_cosim.py"
    with subprocess.Popen(
        [
            sys.executable,
            launcher,
            "compare",
            "--solver",
            "dp",
            "--seeds",
            "50",
            "--workers",
            "1",
            "--out",
            tmp_path,
        ],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        while process.poll() is None and not (tmp_path / "none-seed2").exists():
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        message = process.communicate()[1]
    assert process.returncode == 1
    assert str(tmp_path) in message and "Traceback" not in message
    statuses = list(pd.read_csv(tmp_path / "runs.csv").status)
    assert statuses[:2] == ["ok", "ok"] and set(statuses) <= {"ok", "partial"} and len(statuses) < 100
    assert "weighted delay" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_odd_ids_stay_text_from_the_scenario_to_the_report(tmp_path):
    stop = '=<b>"$x$"&\''
    config = generate(ScenarioParams(duration=200), tmp_path)
    for path in (tmp_path / "corridor.add.xml", tmp_path / "corridor.rou.xml"):
        text = path.read_text().replace('"central"', quoteattr(stop))
        path.write_text(text.replace('<vehicle id="', '<vehicle id="=$a_$'))
    out = tmp_path / "out"
    words = ["-c", str(config), f"--stop={stop}", "--solver", "dp", "--policy", "m1", "--out", str(out)]
    assert main(["compare", *words]) == 0
    page = html.parse(out / "report.html")
    assert page.findtext(".//h1") == f"Buses at stop {stop}"
    assert not page.xpath("//b")
    assert set(pd.read_csv(out / "none" / "visits.csv").stop) == {"'" + stop}


def test_a_stop_without_visits_is_reported_as_such(tmp_path, capsys):
    config, out = generate(ScenarioParams(duration=60), tmp_path), tmp_path / "out"
    assert (
        main(
            [
                "compare",
                "-c",
                str(config),
                "--stop",
                "west",
                "--seeds",
                "1",
                "--solver",
                "dp",
                "--out",
                str(out),
            ]
        )
        == 0
    )
    assert "no pair of complete runs with served buses" in capsys.readouterr().out
    assert "nothing to draw" in (out / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("words", [["--seeds", "0"], ["--seeds", "9" * 30], ["--seed", "-1"]])
def test_bad_seeds_are_refused_before_anything_is_written(tmp_path, capsys, words):
    assert main(["compare", "--out", str(tmp_path / "out"), *words]) == 2
    assert "seed" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_the_number_of_workers_changes_no_result(tmp_path, capsys):
    config = generate(ScenarioParams(duration=200, fleet_interval=60, sigma=0.5), tmp_path)
    words = ["compare", "-c", str(config), "--solver", "dp", "--seeds", "2", "--no-report"]
    assert main([*words, "--workers", "1", "--out", str(tmp_path / "1")]) == 0
    short = capsys.readouterr().out
    assert main([*words, "--workers", "3", "--out", str(tmp_path / "3"), "--all-figures"]) == 0
    assert "Throughput" in capsys.readouterr().out and "Throughput" not in short and "Incidents" in short
    tables = [pd.read_csv(tmp_path / name / "runs.csv").filter(regex="(?<!_ms)$") for name in "13"]
    pd.testing.assert_frame_equal(*tables)
    visits = [(tmp_path / name / "punctual-seed2/visits.csv").read_bytes() for name in "13"]
    assert visits[0] == visits[1]
