"""A function of the user's, wherever a policy can be given."""

import json
from pathlib import Path

import libsumo
import pandas as pd
import pytest
from cosim.street import assert_measured, assert_no_harm, bunch, street

import sumo_busberth
from sumo_busberth.cli.main import main
from sumo_busberth.control.policies.own import OwnPolicy
from sumo_busberth.results.measures import run_figures
from sumo_busberth.scheduling import solve

EXAMPLE = Path(__file__).parents[2] / "examples" / "my_policy.py"
IN_ORDER = "def mine(problem):\n    return problem.buses\n"


@pytest.fixture
def scenario(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path / "restores the path")
    return street(tmp_path / "street", bunch())


def test_the_example_is_driven_and_measured_like_a_built_in_policy(scenario):
    own, plain = scenario.run(OwnPolicy.read(f"{EXAMPLE}:fullest_first", Path())), scenario.run("none")
    assert_measured(own)
    assert_no_harm(scenario, own, plain)
    assert own.result.notes == []
    assert own.visit_of("b2").arrival < own.visit_of("b0").arrival
    assert run_figures(own.result)["weighted_delay"] < 0.7 * run_figures(plain.result)["weighted_delay"]


def test_attach_takes_a_function_and_our_solver_in_it_gives_our_result(scenario):
    libsumo.start(["sumo", "-c", str(scenario.config)])
    try:
        controller = sumo_busberth.attach(libsumo, policy=lambda problem: solve(problem, "delay", "dp"))
        while libsumo.simulation.getMinExpectedNumber():
            libsumo.simulationStep()
    finally:
        libsumo.close()
    ours = scenario.run("delay").result.visits
    assert [visit["arrival"] for visit in controller.visits()] == [visit.arrival for visit in ours]
    controller.write("out")
    assert json.loads(Path("out/summary.json").read_text())["policy"].endswith(":<lambda>")


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("return {}[problem.buses[-1].id]", "raised KeyError in line 2 of idea.py: 'b1'"),
        ("raise SystemExit", "raised SystemExit in line 2 of idea.py"),
        ("pass", "returned None, which is no list"),
        ("return {bus.id for bus in problem.buses}", "which is no list"),
        ("return problem.buses[1:]", "left out bus 'b0'"),
        ("while True: yield problem.buses[0]", "named bus 'b0' twice"),
        ("return [0, 1]", "named 0, which is no bus of the problem"),
        ("return problem.buses[::-1]", "broke `problem.precedence`"),
    ],
)
def test_a_bad_answer_is_reported_once_with_its_cause_and_the_run_goes_on(scenario, capsys, body, cause):
    Path("idea.py").write_text(f"def mine(problem):\n    {body}\n")
    assert (
        main(["run", "-c", str(scenario.config), "--policy", "idea:mine", "--no-report", "--out", "o"]) == 0
    )
    summary = json.loads(Path("o/summary.json").read_text())
    [said] = summary["fallbacks"]
    assert cause in said
    assert said in " ".join(capsys.readouterr().out.split())
    assert summary["figures"]["visits"] == 5
    assert not Path("__pycache__").exists()


@pytest.mark.parametrize(
    ("name", "source", "cause"),
    [
        ("nowhere:mine", "", "no Python module 'nowhere'"),
        ("nowhere.py:mine", "", "cannot read nowhere.py"),
        ("idea:", "", "must read module:function"),
        ("idea:other", IN_ORDER, "has no function 'other'"),
        ("idea:mine", "def mine(:", "SyntaxError"),
        ("idea:mine", "\nimport nowhere", "ModuleNotFoundError in line 2 of idea.py"),
    ],
)
def test_code_that_does_not_load_is_bad_input(scenario, capsys, name, source, cause):
    Path("idea.py").write_text(source)
    try:
        status = main(["compare", "-c", str(scenario.config), "--policy", name, "--out", "o"])
    except SystemExit as leaving:
        status = leaving.code
    assert status == 2
    assert cause in " ".join(capsys.readouterr().err.split())
    assert not Path("o").exists()


def test_a_module_in_a_package_is_found_without_running_it_and_starts_afresh(scenario):
    Path("lab").mkdir()
    Path("lab/__init__.py").write_text("open('ran', 'w').close()")
    Path("lab/rules.py").write_text("KEEP = 1")
    Path("lab/idea.py").write_text("from .rules import KEEP\nseen = []\nmine = seen.append")
    policy = OwnPolicy.read("lab.idea:mine", Path())
    assert not Path("ran").exists()
    assert policy.loaded().function.__self__ is not policy.loaded().function.__self__


def test_compare_keeps_the_run_of_a_policy_with_a_path_in_its_own_folder(scenario):
    name = f"{EXAMPLE}:fullest_first"
    assert main(["compare", "-c", str(scenario.config), "--policy", name, "--no-report", "--out", "o"]) == 0
    plain, own = pd.read_csv("o/runs.csv").itertuples()
    assert (plain.policy, own.policy) == ("none", name)
    assert Path("o", own.folder).parent == Path("o")
    assert name in json.loads(Path("o", own.folder, "run.json").read_text())["policy_code"]


def test_a_study_names_its_code_first_and_never_mixes_two_versions_of_it(scenario, capfd):
    code, study = Path("street/idea.py"), Path("street/study.toml")
    code.write_text("import sys\nprint('running', file=sys.stderr)\ndef mine(problem):\n    1 / 0")
    study.write_text('policies = ["none", "idea:mine"]\nseeds = 1\n[sumo]\nconfig = "street.sumocfg"')
    command = ["batch", str(study), "--out", "o", "--jobs", "1"]
    assert main(command) == 0
    out, err = capfd.readouterr()
    assert err.index(f"names Python code, which runs with your rights: idea:mine in {code.absolute()}") < (
        err.index("running")
    )
    assert "raised ZeroDivisionError in line 4 of idea.py" in out
    assert list(pd.read_csv("o/runs.csv").visits) == [5, 5]

    code.write_text(IN_ORDER)
    assert main(command) == 2
    assert "policy_code" in capfd.readouterr().err


def test_a_config_names_its_code_and_finds_it_beside_itself(scenario, capsys):
    Path("street/idea.py").write_text(IN_ORDER)
    Path("street/own.toml").write_text('[control]\npolicy = "idea:mine"')
    assert main(["run", "-c", str(scenario.config), "--config", "street/own.toml", "--no-report"]) == 0
    assert "own.toml names Python code" in capsys.readouterr().err
    assert json.loads(Path("results/run-1/summary.json").read_text())["policy"] == "idea:mine"
