"""Scenarios, results and the manual's examples from release aa72228."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from released.test_study_folders import assert_holds, stored

import sumo_busberth as sb
from sumo_busberth.cli.main import _parse, main

SCENARIOS = [
    "line/scenario.sumocfg",
    *(f"{name}/corridor.sumocfg" for name in ("corridor", "shuttle", "stop")),
]
SMALLER = {
    "import example --out": "import example --date 2026-02-10 --from 07:00 --to 07:05 --out",
    "--to 08:00": "--to 07:05",
    "--duration 3600": "--duration 300",
    "--out tables": "--duration 300 --out tables",
    "run --gui": "run -- --end 300",
    " --gui": "",
    "--seeds 10": "--seeds 1 -- --end 300",
    "--scenarios fleet --seeds 2": "--scenarios stop --baselines none --seeds 1",
    "--seeds 5": "--seeds 1",
    "--seeds 3": "--seeds 1",
    "seeds = 3": "seeds = 1",
    "duration = 1800": "duration = 200",
}
"""What makes the manual's examples quick, and keeps their windows closed."""
ONLY_PARSED = ("design ", "reproduce ", "feed.zip")
"""These need minutes or an agency's records. Their own tests run them."""
UNTRAINED = """
class PPO:
    def __init__(self, kind, env):
        self.env = env

    def learn(self, steps):
        self.env.reset(seed=1)
        self.action = self.env.action_space.low
        self.env.step(self.action)
        del self.env
        return self

    def predict(self, observation, deterministic=True):
        return self.action, None
"""


@pytest.fixture(autouse=True)
def third(samples, monkeypatch):
    monkeypatch.chdir("third")


@pytest.mark.parametrize("config", SCENARIOS)
def test_a_scenario_gives_the_buses_and_passengers_of_each_seed_that_it_gave(config):
    """Seed 1 is in the files, and seed 2 is drawn from scenario.json."""
    by_seed = json.loads(Path("seeds.json").read_text())[config]
    assert by_seed["1"] != by_seed["2"]
    for seed, old in by_seed.items():
        figures = sb.run(config, "none", seed=int(seed), report=False).figures
        assert {name: figures[name] for name in old} == pytest.approx(old, rel=0.005)


def test_an_imported_scenario_keeps_its_names_and_assumptions():
    sb.compare("line", "even-headway", seeds=[2], out="answer")
    page = Path("answer/report.html").read_text(encoding="utf-8")
    assert "Route 7, 2026-02-10" in page and "The passengers are assumed" in page and "street" in page


@pytest.mark.parametrize(
    ("folder", "policy", "plots"),
    [
        ("compared", "corridor", {"changes", "time_space", "headway_spread", "trajectories", "berths"}),
        ("study", "even-headway", {"changes", "berths"}),
    ],
)
def test_results_open_whole(folder, policy, plots):
    found = sb.load(folder)
    runs = pd.read_csv(f"{folder}/runs.csv")
    assert list(found.table("runs").journey_time) == pytest.approx(list(runs.journey_time), abs=1e-3)
    old, new = (
        table.set_index("measure").loc["journey_time", ["difference", "ci95_low", "ci95_high"]]
        for table in (pd.read_csv(f"{folder}/differences.csv"), found.table("differences"))
    )
    assert list(new) == pytest.approx(list(old), abs=1e-3)
    for name in ("visits", "trips", "calls", "rides", "buses", "headways"):
        rows = sum(len(pd.read_csv(path)) for path in Path(folder).rglob(f"{name}.csv"))
        assert len(found.table(name)) == rows > 0
    assert found.run(policy, 2).figures["rides"] == runs.rides.iloc[-1]
    assert plots <= found.plots().keys()
    assert policy in str(found) and policy in found._repr_html_()


def test_a_finished_study_gives_its_tables_again_without_a_run():
    runs, old = stored("study"), pd.read_csv("study/runs.csv")
    assert main(["batch", "study.toml", "--out", "study"]) == 0
    assert stored("study") == runs
    assert_holds("study/runs.csv", old)


def test_an_unfinished_study_goes_on_after_an_update():
    shutil.rmtree(next(Path("study/runs").iterdir()))
    assert main(["batch", "study.toml", "--out", "study"]) == 2
    assert main(["batch", "study.toml", "--out", "study", "--update"]) == 0
    assert list(sb.load("study").table("runs").status) == ["ok"] * 4


def test_a_stored_comparison_is_never_overwritten():
    before = {path: path.read_bytes() for path in Path("compared").rglob("*.*")}
    with pytest.raises(sb.InputError):
        sb.compare("corridor", "holding", seeds=2, out="compared")
    assert {path: path.read_bytes() for path in Path("compared").rglob("*.*")} == before


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.S | re.M)


@pytest.mark.parametrize(
    "page", ["README", "commands", "guide-stop", "guide-line", "guide-idea", "sumo", "model"]
)
def test_the_examples_of_the_manual_run(page, tmp_path, monkeypatch):
    text, third = Path(f"manual/{page}.md").read_text(), Path.cwd()
    work = shutil.copytree(third / "stop", tmp_path / "work")
    monkeypatch.chdir(work)
    Path("corridor.sumocfg").rename("city.sumocfg")
    shutil.copytree(third / "corridor", "fleet")  # A folder comes before the benchmark's large scenario.
    Path("stable_baselines3.py").write_text(UNTRAINED)
    for line in re.findall(r"^sumo-busberth (.*)", text, re.M):
        assert _parse(shlex.split(line))
    for large, small in SMALLER.items():
        text = text.replace(large, small)
    for name, content in re.findall(r"Save this as `(.+?)`:\n\n```\w+\n(.*?)^```", text, re.S | re.M):
        Path(name).write_text(content)
    for code in blocks(text, "python"):
        done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
    for line in re.findall(r"^sumo-busberth (.*)", text, re.M):
        if not any(word in line for word in ONLY_PARSED):
            assert main(shlex.split(line)) == 0, line
