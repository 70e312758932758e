"""A function of the user's, wherever a policy can be given."""

import json
from pathlib import Path

import libsumo
import pandas as pd
import pytest
from cosim.street import assert_measured, assert_no_harm, bunch, street

import sumo_busberth
from sumo_busberth.cli.main import main
from sumo_busberth.control.policies.user_policy import UserPolicy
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
    users, plain = scenario.run(UserPolicy.read(f"{EXAMPLE}:fullest_first", Path())), scenario.run("none")
    assert_measured(users)
    assert_no_harm(scenario, users, plain)
    assert users.result.notes == []
    assert users.visit_of("b2").arrival < users.visit_of("b0").arrival
    assert run_figures(users.result)["weighted_delay"] < 0.7 * run_figures(plain.result)["weighted_delay"]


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
        ("return {}[problem.buses[-1].id]", "KeyError in line 2 of IDEA: 'b1', in `return {}["),
        ("raise SystemExit", "SystemExit in line 2 of IDEA"),
        ("pass", "the function in line 1 of IDEA returned None, which is no list"),
        ("return {bus.id for bus in problem.buses}", "which is no list"),
        ("return problem.buses[1:]", "left out bus 'b0'"),
        ("while True: yield problem.buses[0]", "named bus 'b0' twice"),
        ("return [0, 1]", "named 0, which is no bus of the problem"),
    ],
)
def test_an_ordering_function_that_fails_ends_the_run_and_shows_where(scenario, capsys, body, cause):
    Path("idea.py").write_text(f"def mine(problem):\n    {body}\n")
    assert main(["run", "-c", str(scenario.config), "--policy", "idea:mine", "--out", "o"]) == 1
    assert cause.replace("IDEA", str(Path("idea.py").absolute())) in " ".join(capsys.readouterr().err.split())
    assert not Path("o/summary.json").exists() and not Path("__pycache__").exists()


def test_an_order_that_cannot_be_driven_is_mended_with_a_note(scenario):
    result = scenario.run(UserPolicy.of(lambda problem: problem.buses[::-1])).result
    assert sum("broke `problem.precedence`" in note for note in result.notes) == 1


@pytest.mark.parametrize(
    ("name", "source", "cause"),
    [
        ("nowhere:mine", "", "no Python module 'nowhere'"),
        ("nowhere.py:mine", "", "cannot read nowhere.py"),
        ("idea:", "", "must read module:function"),
        ("idea:other", IN_ORDER, "has no function 'other'"),
        ("idea:mine", "def mine(:", "SyntaxError"),
        ("idea:mine", "\nimport nowhere", "ModuleNotFoundError in line 2 of"),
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
    policy = UserPolicy.read("lab.idea:mine", Path())
    assert not Path("ran").exists()
    assert policy.loaded().function.__self__ is not policy.loaded().function.__self__


def test_compare_keeps_the_run_of_a_policy_with_a_path_in_its_own_folder(scenario):
    name = f"{EXAMPLE}:fullest_first"
    assert main(["compare", "-c", str(scenario.config), "--policy", name, "--no-report", "--out", "o"]) == 0
    plain, users = pd.read_csv("o/runs.csv").itertuples()
    assert (plain.policy, users.policy) == ("none", name)
    assert Path("o", users.folder).parent == Path("o")
    assert name in json.loads(Path("o", users.folder, "run.json").read_text())["policy_code"]


def test_a_study_names_its_code_first_and_never_mixes_two_versions_of_it(scenario, capfd):
    code, study = Path("street/idea.py"), Path("street/study.toml")
    code.write_text("import sys\nprint('running', file=sys.stderr)\ndef mine(problem):\n    1 / 0")
    study.write_text('policies = ["none", "idea:mine"]\nseeds = 1\n[sumo]\nconfig = "street.sumocfg"')
    command = ["batch", str(study), "--out", "o", "--workers", "1"]
    assert main(command) == 1
    out, err = capfd.readouterr()
    assert err.index(f"names Python code, which runs with your rights: idea:mine in {code.absolute()}") < (
        err.index("running")
    )
    assert f"ZeroDivisionError in line 4 of {code.absolute()}" in " ".join((out + err).split())
    assert list(pd.read_csv("o/runs.csv").status) == ["ok", "failed"]

    code.write_text(IN_ORDER)
    assert main(command) == 0  # no run of the earlier code had finished
    code.write_text(IN_ORDER.replace("buses", "buses[::-1]"))
    assert main(command) == 2
    assert "policy_code" in capfd.readouterr().err


def test_a_config_names_its_code_and_finds_it_beside_itself(scenario, capsys):
    Path("street/idea.py").write_text(IN_ORDER)
    Path("street/own.toml").write_text('[control]\npolicy = "idea:mine"')
    assert main(["run", "-c", str(scenario.config), "--config", "street/own.toml", "--no-report"]) == 0
    assert "own.toml names Python code" in capsys.readouterr().err
    assert json.loads(Path("results/run-1/summary.json").read_text())["policy"] == "idea:mine"
