"""Street conditions change defaults, and a setting that the user gives wins."""

from dataclasses import asdict

import pytest

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.config import load_settings
from sumo_busberth.studies.seeds import conditions_assumed
from sumo_busberth.studies.study_file import read_study

STREET = {"control": {"conditions": "street"}}


def assumed(settings):
    return settings.control.conditions, settings.uncertainty.knowledge, settings.control.min_speed


@pytest.mark.parametrize(
    ("config", "options", "expected"),
    [
        (None, {}, ("ideal", "exact", 1.1)),
        (None, STREET, ("street", "operator", 5)),
        (STREET, {}, ("street", "operator", 5)),
        (STREET, {"control": {"conditions": "ideal"}}, ("ideal", "exact", 1.1)),
        ({"Control": {"Min-Speed": 1.1}}, STREET, ("street", "operator", 1.1)),
        (STREET | {"uncertainty": {"knowledge": "exact"}}, {}, ("street", "exact", 5)),
    ],
)
def test_what_the_user_gives_wins(config, options, expected):
    settings = load_settings(config, options)
    assert assumed(settings) == expected
    sentence = conditions_assumed(asdict(settings))
    assert f"{expected[0]} conditions" in sentence and f"{expected[2]} m/s" in sentence


def test_a_study_can_vary_the_conditions(tmp_path):
    (path := tmp_path / "study.toml").write_text('[grid]\ncontrol.conditions = ["ideal", "street"]\n')
    cases = [case.settings for case in read_study(path).cases.values()]
    assert list(map(assumed, cases)) == [("ideal", "exact", 1.1), ("street", "operator", 5)]
    with pytest.raises(InputError, match="the grid varies it"):
        read_study(path, "street")
    path.write_text("[grid]\ncontrol.min_speed = [2, 7]\n")
    cases = [case.settings for case in read_study(path, "street").cases.values()]
    assert list(map(assumed, cases)) == [("street", "operator", 2), ("street", "operator", 7)]
