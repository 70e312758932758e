import shutil
from pathlib import Path

import pandas as pd
import pytest

from sumo_busberth.cli.main import main
from sumo_busberth.studies.study_file import read_study

EXAMPLES = Path(__file__).parents[2] / "examples"
STUDY = """policies = ["none"]
seeds = 2
[corridor]
stops = "stops.csv"
lines = "lines.csv"
demand = "demand.csv"
duration = 120
step_length = 1
"""


@pytest.fixture
def batch(tmp_path):
    shutil.copytree(EXAMPLES / "arterial", tmp_path, dirs_exist_ok=True)

    def run(text):
        (tmp_path / "study.toml").write_text(text)
        return main(["batch", str(tmp_path / "study.toml"), "--out", str(tmp_path / "out"), "--workers", "1"])

    return run


def test_a_study_sweeps_a_corridor_and_notices_a_changed_table(batch, tmp_path, capsys):
    study = STUDY + "[grid]\ncorridor.demand_factor = [0, 1]"
    assert batch(study) == 0
    runs = pd.read_csv(tmp_path / "out" / "runs.csv")
    assert list(runs["corridor.demand_factor"]) == [0, 0, 1, 1]
    assert list(runs.boarded[:2]) == [0, 0] and 0 < runs.boarded[2] != runs.boarded[3]
    lines = tmp_path / "lines.csv"
    lines.write_text(lines.read_text().replace(",", ";"))
    assert batch(study) == 0
    assert "4 of 4 runs were done before" in capsys.readouterr().err
    lines.write_text(lines.read_text().replace("180", "190"))
    assert batch(study) == 2
    assert "changed: corridor.tables" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (STUDY.replace('demand = "demand.csv"', ""), "corridor.demand: the key is missing"),
        (STUDY.replace("stops.csv", "halts.csv"), "halts.csv"),
        (STUDY + "seed = 3", "`seeds`"),
        (STUDY + "[scenario]\nberths = 2", "either [corridor] or [scenario]"),
        (STUDY + "[grid]\ncorridor.capacity = [100, 10]", "but capacity is 10"),
    ],
)
def test_a_bad_corridor_is_refused_before_anything_runs(batch, tmp_path, capsys, text, message):
    assert batch(text) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", ["arterial", "guangzhou"])
def test_the_examples_name_their_tables(name):
    for case in read_study(EXAMPLES / name / "study.toml").cases.values():
        assert case.scenario.tables.stops and case.scenario.tables.lines
