"""The `solve` command and its diagram."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from sumo_busberth.cli.main import main
from sumo_busberth.report.plots.schedule import draw_schedule
from sumo_busberth.report.plots.style import canvas
from sumo_busberth.scheduling import Bus, Problem, solve

SCENARIO = str(Path(__file__).parents[2] / "examples" / "scenario3.csv")


@pytest.fixture
def csv(tmp_path):
    def write(*rows):
        path = tmp_path / "buses.csv"
        path.write_text("\n".join(["bus,service,passengers,earliest,latest,scheduled", *rows]), "utf-8")
        return str(path)

    return write


@pytest.fixture
def slots(capsys):
    def run(*words):
        assert main(["solve", *words, "--json"]) == 0
        return [tuple(bus.values()) for bus in json.loads(capsys.readouterr().out)["buses"]]

    return run


def test_the_table_is_in_order_of_arrival(capsys):
    assert main(["solve", SCENARIO]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line.split()[0] for line in lines[1:7]] == list("241356")
    assert lines[2].split() == ["4", "2", "14.0", "45.0", "20.0", "27.0"]
    assert "weighted delay 401.94 s, lateness 74.00 s" in lines[-2]
    assert lines[-1].startswith("Proven optimal by milp")


def test_the_constants_can_be_set(csv, slots):
    file = csv("a,10,5,0,,", "b,10,5,0,,", "c,10,5,0,,", "d,10,5,0,,")
    options = "--berths 3 --headway 2 --exit-headway 4 --berth-time 1 --accel-time 2 --berth-lag 0.5"
    assert slots(file, "--policy", "fcfs", *options.split()) == [
        ("a", 0, 17, 1),
        ("b", 2, 21, 2),
        ("c", 4, 25, 3),
        ("d", 26, 43, 1),
    ]


@pytest.mark.parametrize(
    ("options", "departure"),
    [("", 100), ("--no-hold", 30), ("--policy M1", 30), ("--policy fcfs --hold", 100)],
)
def test_only_punctual_holds_an_early_bus_by_default(csv, slots, options, departure):
    assert slots(csv("a,10,5,0,,100"), *options.split()) == [("a", 0, departure, 1)]


def test_occupant_and_order(csv, slots):
    file = csv("slow,60,5,0,,", "quick,5,5,0,,")
    found = slots(file, "--occupant", "-5", "20", "2", "--before", "slow", "quick")
    assert found == [("slow", 20, 100, 1), ("quick", 23, 103, 2)]


def test_an_infeasible_problem_exits_1_with_its_windows(csv, capsys):
    assert main(["solve", csv("a,30,5,0,10,", "b,30,5,5,20,", "c,5,5,0,900,"), "--berths", "1"]) == 1
    out, err = capsys.readouterr()
    assert out == ""
    assert "buses a (0 to 10 s), b (5 to 20 s) conflict" in err


def test_an_unproven_plan_says_so(csv, capsys):
    file = csv(*(f"{i},{5 + i * 7 % 31},{3 + i * 5 % 17},{i},," for i in range(40)))
    words = ["solve", file, "--solver", "dp", "--work-limit", "2000"]
    assert main(words) == 0
    assert "Not proven optimal" in capsys.readouterr().out
    assert main([*words, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["optimal"] is False


def test_first_come_service_reports_a_missed_window(csv, capsys):
    assert main(["solve", csv("a,30,5,0,10,", "b,30,5,5,20,"), "--berths", "1", "--policy", "m0"]) == 0
    assert "past their latest arrival: b." in capsys.readouterr().out


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--berths 0", "--berths must be a whole number from 1 to 20"),
        ("--headway 0", "--headway must be between"),
        ("--tolerance nan", "--tolerance must be between"),
        ("--work-limit -1", "--work-limit must not be negative"),
        ("--occupant 0 9 3", "berth must be one of 1 to 2"),
        ("--occupant 9 0 1", "the arrival, then the departure"),
        ("--before 1 7", "has no bus '7'"),
        ("--before 1 2 --before 2 1", "circular"),
        ("--plot picture.doc", "must end in"),
        ("--plot nowhere/picture.png", "no folder"),
    ],
)
def test_a_bad_option_exits_2(capsys, options, cause):
    assert main(["solve", SCENARIO, *options.split()]) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert cause in message


def test_too_many_buses_for_the_milp(csv, capsys):
    assert main(["solve", csv(*(f"{i},9,9,{i},," for i in range(51)))]) == 2
    assert "--solver dp" in capsys.readouterr().err


def test_an_id_outside_the_code_page_prints(csv):
    command = [sys.executable, str(Path(__file__).parents[2] / "run_cosim.py"), "solve", csv("北1,9,9,0,,")]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    process = subprocess.run([*command, "--solver", "dp"], env=environment, capture_output=True, check=True)
    assert rb"\u53171" in process.stdout


def test_the_plot_is_written_but_never_overwritten(tmp_path, capsys):
    picture = tmp_path / "berths.png"
    words = ["solve", SCENARIO, "--solver", "dp", "--plot", str(picture)]
    assert main(words) == 0
    assert picture.read_bytes().startswith(b"\x89PNG")
    assert main(words) == 2
    assert "never overwritten" in capsys.readouterr().err


def test_the_diagram_shows_each_phase():
    problem = Problem((Bus("a", 10, 5, 0, hold=50), Bus("b", 5, 5, 3)))
    with canvas(8, 2) as figure:
        ax = figure.subplots()
        draw_schedule(ax, problem, solve(problem, "fcfs"))
    spans = [tuple(bars.get_paths()[0].get_extents().intervalx) for bars in ax.collections]
    assert spans[:5] == [(0, 10), (10, 20), (20, 40), (40, 50), (0, 50)]
    assert spans[5:] == [(3, 8), (8, 13), (13, 38), (38, 53), (3, 53)]
    assert [text.get_text() for text in ax.texts] == ["a", "b"]
    assert [text.get_text() for text in ax.get_legend().texts][1:] == ["Serving", "Held", "Blocked"]
