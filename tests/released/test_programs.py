"""Programs, command lines and input files that were written for the first release."""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from sumo_busberth.cli.main import _parse, main
from sumo_busberth.cosim.launch import install

SCENARIO = "-c a --sumocfg a -n a --net a -r a --routes a -a a --additional a --config a"
CONTROL = f"{SCENARIO} --stop a --stop b --solver milp --out a --no-report"
GENERATED = "--fleet-interval 60 --duration 180"
COMMAND_LINES = [
    f"run {CONTROL} --policy M1 --seed 1 --gui -- --end 9",
    "run --backend libsumo --solver dp",
    "run --backend traci",
    f"compare {CONTROL} --policies none m0,delay --policy m2 --seeds 2 -- --end 9",
    "compare --seed 1 2 --seed 3",
    f"stops {SCENARIO} -- --end 9",
    "solve a --policy m0 --solver dp --backend highs --work-limit 0 --json --plot a.svg --berths 3 "
    "--headway 1 --exit-headway 1 --berth-time 1 --accel-time 1 --tolerance 1 --berth-lag 1 "
    "--hold --no-hold --occupant 0 9 1 --before a b",
    "generate --out a --berths 3 --fleet-interval 60 --dwell-mean 9 --dwell-spread 1 --timetable "
    "--no-timetable --cars-per-hour 9 --duration 99 --seed 2 --passing-lane --no-passing-lane "
    "--bus-length 18 --speed-limit 9 --step-length 1 --sigma 0.5",
    "batch a --out a --workers 2 --update",
    "batch a --out a --scheduler a",
    "reproduce --out a --workers 2 --update --quick --solver milp --seeds 2 --hold punctual",
    "reproduce --out a --scheduler a --hold all",
]


def read(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))


def leaves(tree, path=()):
    if not isinstance(tree, dict):
        return {path: tree}
    return {place: leaf for key in tree for place, leaf in leaves(tree[key], (*path, key)).items()}


def header(path):
    return next(csv.reader(Path(path).read_text(encoding="utf-8").splitlines()))


def test_the_python_program_prints_what_it_printed():
    here = Path(__file__).parent
    environment = os.environ | {"SUMO_HOME": str(install.home()), "PYTHONPATH": str(here.parents[1])}
    done = subprocess.run(
        [sys.executable, here / "program.py"], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    printed = [line for line in done.stdout.splitlines() if "Retrying" not in line]
    assert printed == Path("program.txt").read_text().splitlines()
    assert {"visits.csv", "summary.json", "run.json"} <= {path.name for path in Path("attached").iterdir()}


@pytest.mark.parametrize("line", COMMAND_LINES)
def test_every_released_option_is_accepted(line):
    assert _parse(line.split()).command == line.split()[0]


def test_a_run_reads_the_config_as_it_did_and_keeps_every_key_and_column():
    words = "run -c scenario/corridor.sumocfg --stop central --config config.toml --no-report --out again"
    assert main(words.split()) == 0
    old, new = read("run/run.json"), read("again/run.json")
    assert leaves(old["settings"]).items() <= leaves(new["settings"]).items()
    assert leaves(old).keys() <= leaves(new).keys()
    old, new = read("run/summary.json"), read("again/summary.json")
    assert old.keys() <= new.keys() and old["figures"].keys() <= new["figures"].keys()
    assert old["stops"]["central"].keys() <= new["stops"]["central"].keys()
    assert (new["format_version"], new["figures"]["visits"]) == (1, old["figures"]["visits"])
    assert set(header("run/visits.csv")) <= set(header("again/visits.csv"))


@pytest.mark.parametrize("policy", ["none", "punctual"])
def test_generate_gives_the_scenario_that_it_gave(policy):
    """Only the way in which a late bus's timetable is written differs."""
    assert main(["generate", *GENERATED.split(), "--out", "anew"]) == 0
    assert 'arrival="' in Path("anew/corridor.rou.xml").read_text()
    for folder in ("scenario", "anew"):
        words = (
            f"run -c {folder}/corridor.sumocfg --policy {policy} --solver dp --no-report --out {folder}/run"
        )
        assert main(words.split()) == 0
    assert Path("anew/run/visits.csv").read_text() == Path("scenario/run/visits.csv").read_text()
    assert not Path("anew/run/sumo.log").exists()


def test_a_problem_has_the_answer_that_it_had(capsys):
    assert main(["solve", "problem.csv", "--solver", "dp", "--json"]) == 0
    old, new = read("solved.json"), json.loads(capsys.readouterr().out)
    buses = zip(old.pop("buses"), new["buses"], strict=True)
    assert all(before.items() <= now.items() for before, now in buses)
    del old["solve_seconds"]
    assert old.items() <= new.items()
