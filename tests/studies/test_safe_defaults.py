"""A comparison loses nothing and mixes nothing, however it is started and however it ends."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import psutil
import pytest
from api.conftest import DEMAND, LINES, STOPS
from studies.test_batch import LAUNCHER, alive, wait_for

import sumo_busberth as sb
from sumo_busberth.cli.main import _parse, main
from sumo_busberth.studies import progress

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and rights")
RULE = """import os, time
from pathlib import Path
import sumo_busberth as sb

@sb.holding_rule
def rule(bus):
    {}
    return 3
"""
WAITS = 'Path("waiting").touch()\n    while not Path("go").exists(): time.sleep(0.02)'
COMPARE = "compare -c line --policy rule.py:rule --seeds 2 --workers 1 --no-report"


@pytest.fixture(autouse=True)
def line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return sb.generate("line", stops=STOPS, lines=LINES, demand=DEMAND, duration=200, step_length=1)


def write_rule(statement):
    Path("rule.py").write_text(RULE.format(statement))


@contextmanager
def started(words):
    """A command in a process of its own, from when its rule has first been called."""
    write_rule(WAITS)
    command = [sys.executable, LAUNCHER, *words.split()]
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        try:
            wait_for(Path("waiting").exists)
            yield process
        finally:
            if process.poll() is None:
                process.kill()


def written(folder):
    return {path: path.stat().st_mtime_ns for path in Path(folder).glob("*seed*/*")}


def test_without_seeds_twenty_run_where_each_draws_new_demand_and_else_one(line):
    runs = sb.compare(line, "holding", report=False, workers=1).table("runs")
    assert list(runs.seed) == [seed for seed in range(1, 21) for _ in range(2)]
    assert runs.groupby("seed").passengers.nunique().max() == 1 < runs.passengers.nunique()
    for fixed, seed in (({"keep_demand": True}, 1), ({"sumo_options": "--seed 7"}, 7)):
        runs = sb.compare(line, "holding", report=False, workers=1, **fixed).table("runs")
        assert list(zip(runs.folder, runs.seed, strict=True)) == [("none", seed), ("holding", seed)]
    assert [path.name for path in Path().iterdir()] == ["line"]


@pytest.mark.parametrize(("option", "out"), [(" --out answer", "answer"), ("", "results/compare-1")])
def test_a_killed_comparison_opens_and_the_same_command_finishes_it(option, out, capsys):
    with started(COMPARE + option) as process:
        workers = process.children()
        for other in (COMPARE, "compare -c line --policy holding", "run -c line"):
            assert main([*other.split(), "--out", out]) == 2
        assert capsys.readouterr().err.count("is in use by a command that is still running") == 2
    wait_for(lambda: not any(map(alive, workers)))
    half, kept = sb.load(out), written(out)
    assert list(half.table("runs").folder) == ["none-seed1"] and len(half.table("visits"))
    assert "incomplete, with 1 of 4 runs" in half.notes[0] == next(half.view())
    assert repr(half).count("incomplete") == 1

    for other, differs in (("--seeds 2", "--seeds 3"), ("--no-report", "--conditions street")):
        assert main([*COMPARE.replace(other, differs).split(), "--out", out]) == 2
        assert "holds another comparison" in capsys.readouterr().err
    Path("go").touch()
    assert main((COMPARE + option).split()) == 0
    assert kept.items() < written(out).items()
    whole = sb.compare("line", "rule.py:rule", seeds=2, workers=1, report=False)
    for found in (sb.load(out).table("runs"), pd.read_csv(f"{out}/runs.csv")):
        assert list(found.journey_time) == pytest.approx(list(whole.table("runs").journey_time), abs=1e-3)
    assert sb.load(out).notes == whole.notes


def test_an_edited_scenario_or_rule_or_a_study_is_not_mixed_into_a_comparison(line):
    write_rule("pass")
    words = [*COMPARE.split(), "--keep-demand", "--out", "answer"]
    assert main(words) == 0
    kept, table = written("answer"), Path("answer/runs.csv").read_bytes()
    with pytest.raises(sb.InputError, match="another command"):
        sb.batch({"seeds": 1, "sumo": {"config": line}}, "answer", update=True)
    for path, addition in ((Path("rule.py"), "\n"), (Path("line/corridor.rou.xml"), "\n")):
        before = path.read_text()
        path.write_text(before + addition)
        assert main(words) == 2
        path.write_text(before)
    assert main(words) == 0
    assert (written("answer"), Path("answer/runs.csv").read_bytes()) == (kept, table)


def test_a_crash_costs_one_run_which_is_made_up(line):
    write_rule('if not Path("crashed").exists(): Path("crashed").touch(); os.kill(os.getpid(), 9)')
    with pytest.raises(sb.BusBerthError, match=r"kept in answer(.|\n)*crashed") as caught:
        sb.compare(line, "rule.py:rule", seeds=2, workers=1, out="answer")
    for found in (caught.value.result, sb.load("answer")):
        assert list(found.table("runs").status) == ["ok", "crashed", "ok", "ok"]
        assert "Runs that did not finish: 1." in repr(found) and "not finish" in " ".join(found.notes)
    kept = written("answer")
    assert set(sb.compare(line, "rule.py:rule", seeds=2, out="answer").table("runs").status) == {"ok"}
    assert {path: time for path, time in kept.items() if path.name == "run.json"}.items() < written(
        "answer"
    ).items()


def test_a_rule_that_hangs_is_ended_and_named_and_can_be_mended(capsys):
    write_rule("time.sleep(600)")
    words = [*COMPARE.split(), "--out", "answer"]
    assert main([*words, "--timeout", "5"]) == 1
    said = capsys.readouterr().err
    assert "timeout: no result after 5 s; it was in rule, at line 7 of rule.py" in said
    assert "did not finish: 3, of which 2 never began" in said
    write_rule("pass")
    assert main(words) == 0


def test_without_a_timeout_a_run_that_makes_no_step_is_ended(line, monkeypatch):
    from sumo_busberth.studies import study

    monkeypatch.setattr(study, "UNTIL_STALLED", study.UNTIL_STALLED._replace(stall=2))
    write_rule("time.sleep(600)")
    with pytest.raises(sb.BusBerthError, match=r"line 7 of rule\.py"):
        sb.compare(line, ["rule.py:rule", "none"], workers=1)


@posix
@pytest.mark.parametrize("words", [COMPARE, "run -c line --policy rule.py:rule --no-report"])
def test_ctrl_c_says_what_it_waits_for(words):
    with started(words) as process:
        process.send_signal(signal.SIGINT)
        assert any(line.startswith("Stopping: waiting for") for line in process.stderr)
        Path("go").touch()
        assert "Traceback" not in process.stderr.read() and process.wait() == 1


@pytest.mark.parametrize(
    "words",
    [
        "run -c line --priority basic",
        "compare -c line --priority none planned",
        "compare -c line --config priority.toml",
        "batch grid.toml",
        "batch priority.toml",
        "benchmark --scenarios fleet --priority basic",
        "design lines.csv --config priority.toml",
    ],
)
def test_priority_without_signals_is_refused_before_any_run(words, capsys):
    Path("priority.toml").write_text('[control]\npriority = "basic"')
    Path("grid.toml").write_text(
        'sumo.config = "line/corridor.sumocfg"\ngrid.control.priority = ["none", "basic"]'
    )
    Path("lines.csv").write_text("line,buses_per_hour,dwell_mean\nA,30,25")
    assert main([*words.split(), "--out", "answer"]) == 2
    assert "acts on traffic lights, and this scenario has none" in capsys.readouterr().err
    assert not Path("answer").exists()


@pytest.mark.parametrize(
    "words",
    [
        "compare -c a -c b",
        "run --policy none --policy fcfs",
        "stops -r a -r b",
        "import a --demand a --demand b",
    ],
)
def test_an_option_that_is_given_twice_is_refused(words, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(words.split())
    assert "is given twice" in capsys.readouterr().err


def test_a_second_scenario_among_sumos_options_is_refused(line):
    with pytest.raises(sb.InputError, match="two scenarios"):
        sb.compare(None, sumo_options=["-c", line])


def test_a_list_that_is_given_twice_is_joined():
    assert _parse(["compare", "--policy", "a", "--policies", "b", "c"]).policies == ["a", "b", "c"]
    assert _parse(["import", "feed", "--routes", "7", "--routes", "8"]).routes == ["7", "8"]


@pytest.mark.parametrize(
    "words", ["import example", "run -c line --no-report --out answer", "compare --help"]
)
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_closed_pipe_ends_in_silence_and_loses_nothing(words, unbuffered):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(
        [sys.executable, LAUNCHER, *words.split()],
        stdout=writing,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONUNBUFFERED": unbuffered},
    )
    os.close(writing)
    assert done.returncode in (0, 141) and not [
        line for line in done.stderr.splitlines() if "simulated" not in line
    ]
    assert Path("answer/summary.json").exists() == ("--out" in words)


@posix
@pytest.mark.parametrize(
    "words",
    [
        "run -c line",
        "compare -c line",
        "benchmark --scenarios stop",
        "reproduce",
        "generate",
        "import example",
    ],
)
def test_a_folder_that_cannot_be_written_is_refused_before_the_work(words):
    """Root gives up the right to write anywhere."""
    Path("locked").mkdir(0o555)
    plain_user = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-all"] * (os.geteuid() == 0)
    command = [*plain_user, sys.executable, LAUNCHER, *words.split(), "--out", "locked"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (
        2,
        "error: cannot write to the folder locked: Permission denied\n",
    )


def test_a_log_gets_lines_with_the_time_left(line, monkeypatch, capsys):
    monkeypatch.setattr(progress, "FIRST_LINE", 0)
    sb.compare(line, "holding", seeds=2, workers=1, report=False)
    said = capsys.readouterr()
    assert "1 of 4 runs done, about 0:" in said.err and not said.out


def test_progress_tells_a_run_that_is_not_possible_from_one_that_failed(line):
    write_rule("1 / 0")
    said, grid = [], {"sumo": {"config": ["line/corridor.sumocfg", "broken/corridor.sumocfg"]}}
    study = {"policies": ["rule.py:rule"], "seeds": 1, "grid": grid}
    shutil.copytree("line", "broken")
    Path("broken/corridor.rou.xml").write_text('<routes><vehicle id="x" depart="0" route="no"/></routes>')
    with pytest.raises(sb.BusBerthError):
        sb.batch(study, workers=1, progress=lambda text, _: said.append(text))
    assert said[-1] == "2 of 2 runs done, 1 failed, 1 not possible"


def test_a_single_run_without_an_end_time_has_a_time_left_too(monkeypatch, capsys):
    monkeypatch.setattr(progress, "FIRST_LINE", 0)
    monkeypatch.setattr(progress, "CLOCK_PERIOD", 0)
    monkeypatch.setattr("sumo_busberth.cosim.runner.PROGRESS_PERIOD", -1)
    sb.import_feed("example", "imported", date="2026-02-10", start="07:00", end="07:05")
    assert main(["run", "-c", "imported", "--policy", "none", "--no-report"]) == 0
    assert " s simulated, about 0:" in capsys.readouterr().err


def test_results_keep_the_imports_assumptions_once_the_scenario_is_gone():
    sb.import_feed("example", "imported", date="2026-02-10", start="07:00", end="07:05")
    short = ["--end", "25500"]
    sb.compare("imported", "holding", seeds=1, sumo_options=short, workers=1, out="answer", report=False)
    files = {"config": "imported/scenario.sumocfg", "options": short}
    sb.batch({"policies": ["none"], "seeds": 1, "keep_files": False, "sumo": files}, "study")
    shutil.rmtree("imported")
    sb.load("answer").run("holding").write("one")
    for folder in ("one", "study"):
        assert "The passengers are assumed" in Path(folder, "report.html").read_text(encoding="utf-8")


def test_an_edit_is_noticed_in_a_folder_whose_name_has_a_comma(monkeypatch):
    monkeypatch.chdir(shutil.copytree("line", "mine, 2nd try"))
    sb.compare("corridor.sumocfg", "none", keep_demand=True, out="answer", report=False)
    with Path("corridor.rou.xml").open("a") as routes:
        routes.write("<!-- edited -->")
    with pytest.raises(sb.InputError, match=r"differs in: sumo\.files\.corridor\.rou\.xml"):
        sb.compare("corridor.sumocfg", "none", keep_demand=True, out="answer", report=False)


def test_an_environment_refuses_priority_without_signals(line):
    import gymnasium

    with pytest.raises(sb.InputError, match="this scenario has none"):
        gymnasium.make("sumo_busberth.envs:BusHolding-v0", scenario=line, priority="basic")


def test_the_time_left_counts_the_wait_for_the_first_run_but_not_the_runs_done_before(monkeypatch, capsys):
    clock = SimpleNamespace(monotonic=lambda: now)
    monkeypatch.setattr(progress, "time", clock)
    now = 0
    with progress.shown_progress() as show:
        for now, share in ((0, 0.5), (2, 0.5), (10, 0.6), (30, 0), (50, 0.5)):  # noqa: B007
            show("text", share)
    lines = capsys.readouterr().err.splitlines()
    assert lines == ["text, about 0:00:40 left", "text", "text, about 0:00:20 left"]
