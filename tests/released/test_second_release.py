"""Files, folders and a program from release 5eb5892."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from released.test_programs import header, leaves, read
from released.test_study_folders import assert_holds, batch, stored

import sumo_busberth
from sumo_busberth.cli.main import _parse, main

COMMAND_LINES = [
    "run --policy corridor --priority planned --signal a --all-figures",
    "run --sumo-binary a --policy a.py:b",
    "compare --priority none basic,planned --signal a --workers 2 --all-figures",
    "batch a --out a --workers 2 --all-figures --sumo-binary a",
    "design a --out a --quick --max-delay 9 --layouts linear open --berths 2 3 --policy delay --config a "
    "--no-passing-lane --cars-per-hour 9 --bus-length 18 --speed-limit 9 --workers 2 --update",
    "generate --out a --stops a --lines a --demand a --demand-factor 2 --boarding-time 2 --min-dwell 5 "
    "--capacity 80 --lanes 2 --mixed-traffic --cross-per-hour 9 --signal-type actuated --cycle 80 "
    "--green-share 0.5 --wave-speed 9 --layout exit",
]


@pytest.fixture(autouse=True)
def second(samples, monkeypatch):
    monkeypatch.chdir("second")


@pytest.mark.parametrize("line", COMMAND_LINES)
def test_every_released_option_is_accepted(line):
    assert _parse(line.split()).command == line.split()[0]


def test_the_python_program_prints_what_it_printed():
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    done = subprocess.run([sys.executable, "program.py"], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines() == Path("program.txt").read_text().splitlines()


def test_a_run_reads_the_config_as_it_did_and_keeps_every_key_and_column():
    assert main(["run", "-c", "scenario/corridor.sumocfg", "--config", "config.toml", "--no-report"]) == 0
    old, new = Path("run"), Path("results/run-1")
    assert (
        leaves(read(old / "run.json")["settings"]).items()
        <= leaves(read(new / "run.json")["settings"]).items()
    )
    assert (
        leaves(read(old / "summary.json")["figures"]).keys()
        <= leaves(read(new / "summary.json")["figures"]).keys()
    )
    for name in ("visits.csv", "trips.csv", "headways.csv", "signals.csv"):
        assert set(header(old / name)) <= set(header(new / name))


@pytest.mark.parametrize(("folder", "study"), [("finished", "study.toml"), ("own", "own-study.toml")])
def test_a_finished_study_gives_its_tables_again_without_a_run(folder, study):
    runs, tables = stored(folder), {path: pd.read_csv(path) for path in Path(folder).glob("*.csv")}
    assert batch(folder, study=study) == 0
    assert len(tables) == 2 and stored(folder) == runs
    for path, old in tables.items():
        assert_holds(path, old)


def test_a_half_finished_study_is_not_filled_up_until_it_is_updated():
    assert batch("half") == 2
    assert sorted(pd.read_csv("half/runs.csv").status) == ["missing", "missing", "ok", "ok"]
    assert batch("half", "--update") == 0
    runs = pd.read_csv("half/runs.csv")
    assert set(runs.status) == {"ok"} and runs.rides.min() > 0


def test_a_changed_corridor_table_is_not_answered_with_the_old_runs(capsys):
    Path("demand.csv").write_text(Path("demand.csv").read_text().replace("120", "121"))
    assert batch("finished") == 2
    assert "corridor.tables" in capsys.readouterr().err


def test_corridor_tables_give_the_street_that_they_gave():
    tables = [word for name in ("stops", "lines", "demand") for word in (f"--{name}", f"{name}.csv")]
    assert main(["generate", *tables, "--duration", "600", "--step-length", "1", "--out", "anew"]) == 0
    old, new = (sumo_busberth.run(f"{name}/corridor.sumocfg", "none") for name in ("scenario", "anew"))
    stops = [{(stop.id, stop.berths, stop.layout) for stop in result.record.stops} for result in (old, new)]
    assert stops[0] == stops[1] and {visit.line for visit in new.record.visits} == {"1", "2"}
    assert new.figures["rides"] == pytest.approx(old.figures["rides"], rel=0.5)


def test_a_design_gives_its_answer_again_without_a_run():
    runs, old = stored("design"), pd.read_csv("design/design.csv")
    words = "design stop-lines.csv --out design --quick --layouts linear --berths 2 --workers 1"
    assert main(words.split()) == 0
    assert stored("design") == runs
    assert_holds("design/design.csv", old)
    assert main([*words.split(), "--max-delay", "20"]) == 2


@pytest.mark.parametrize("folder", ["compared", "finished", "design"])
def test_a_folder_of_runs_is_loaded(folder):
    old, new = pd.read_csv(f"{folder}/runs.csv"), sumo_busberth.load(folder).table("runs")
    assert list(new.policy) == list(old.policy)
    assert list(new.weighted_delay) == pytest.approx(list(old.weighted_delay), abs=1e-3)


def test_the_folder_of_one_run_is_loaded():
    result = sumo_busberth.load("run")
    assert json.loads(Path("run/summary.json").read_text())["figures"].items() <= result.figures.items()
    assert len(result.table("visits")) == result.figures["visits"]
    assert set(result.table("trips").line) == {"1", "2"}
