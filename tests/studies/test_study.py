from pathlib import Path

import pytest

from sumo_busberth.errors import InputError
from sumo_busberth.studies.study_file import read_study

EXAMPLES = Path(__file__).parents[2] / "examples"


def read(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "study.toml"
    path.write_text(text, encoding=encoding)
    return read_study(path)


def test_the_examples_are_valid():
    study = read_study(EXAMPLES / "study.toml")
    assert study.seeds == (1, 2, 3, 4, 5)
    points = [(case.scenario.berths, case.scenario.fleet_interval) for case in study.cases.values()]
    assert points == [(2, 60), (2, 120), (3, 60), (3, 120)]
    assert {(case.scenario.duration, case.settings.control.solver) for case in study.cases.values()} == {
        (3600, "dp")
    }
    users = read_study(EXAMPLES / "own-network-study.toml")
    assert [(case.scenario.root / case.scenario.config).is_file() for case in users.cases.values()] == [
        True,
        True,
    ]


@pytest.mark.parametrize(
    ("grid", "encoding"),
    [
        ("[grid]\nscenario.berths = [1, 3]", "utf-8-sig"),
        ('[grid]\n"scenario.berths" = [1, 3]', "utf-16"),
        ("[Grid.SCENARIO]\nBerths = [1.0, 3]", "utf-8"),
    ],
)
def test_spellings_of_a_grid_agree(tmp_path, grid, encoding):
    study = read(
        tmp_path, f'policies = ["none", "M2"]\n[scenario]\nberths = 4\nsigma = 0.5\n{grid}', encoding
    )
    assert tuple(study.question["policies"]) == ("none", "punctual")
    assert {
        factors: (case.scenario.berths, case.scenario.sigma) for factors, case in study.cases.items()
    } == {
        (("scenario.berths", 1),): (1, 0.5),
        (("scenario.berths", 3),): (3, 0.5),
    }


def test_a_grid_can_vary_one_stop_and_keeps_the_case_of_its_id(tmp_path):
    study = read(tmp_path, "[stops.a]\nberths = 3\n[grid]\nstops.A.service = [10]")
    ((factors, case),) = study.cases.items()
    assert factors == (("stops.A.service", 10),)
    assert (case.settings.stops["A"].service, case.settings.stops["a"].service) == (10, None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the study is empty"),
        ("version = 2\nseeds = 1", "line 1: version: .* reads up to 1"),
        ("seeds = 2\npolices = []", "line 2: polices: .*Did you mean 'policies'"),
        ("seeds = [1, 1]", "line 1: seeds: must list different"),
        ("seeds = 0", "line 1: seeds"),
        ('policies = ["m1", "delay"]', "none twice"),
        ("timeout = 0", "timeout: must be above 0"),
        ("[scenario]\nseed = 3", "line 2: scenario.seed: .*`seeds`"),
        ('[grid]\ncontrol.policy = ["delay"]', "line 2: .*`policies`"),
        ("[grid]\n\nscenario.berths = [2, 0]", "line 3: grid.scenario.berths: must be between"),
        ("[grid]\nscenario.berths = []", "line 2: .*must be a list"),
        ("[grid]\nscenario.berths = [2, 2]", "twice"),
        ("[grid]\nberths = [2]", r"belongs under \[scenario\]"),
        ('[scenario]\nberths = 2\n[sumo]\nconfig = "a.sumocfg"', "not both"),
        ('[sumo]\nstops = ["a"]', "line 1: sumo.config: the key is missing"),
        ("seeds = 60000", "120,000 runs; the limit is 100,000"),
    ],
)
def test_a_bad_study_is_refused_with_place_and_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
