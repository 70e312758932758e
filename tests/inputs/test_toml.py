"""Config files as people write them. Study files go through the same code."""

from dataclasses import dataclass
from pathlib import Path

import pytest

from sumo_busberth.control.settings import Settings
from sumo_busberth.errors import InputError
from sumo_busberth.inputs.config import load_settings
from sumo_busberth.inputs.toml_file import build, read_toml

CLEAN = """version = 1
[control]
policy = "delay"
min_speed = 2
[stops."Süd 1"]
berths = 3
"""


@pytest.fixture
def write(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "config.toml"
        path.write_bytes(text.encode(encoding))
        return path

    return write


def test_values_replace_only_their_own_defaults(write):
    settings = load_settings(write(CLEAN))
    assert (settings.control.policy, settings.control.min_speed) == ("delay", 2)
    assert settings.stops["Süd 1"].berths == 3
    assert settings.model == Settings().model
    assert load_settings(None) == load_settings(write("")) == Settings()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(write, encoding):
    assert load_settings(write(CLEAN.replace("\n", "\r\n"), encoding)) == load_settings(write(CLEAN))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("[control]", "[ Control ]"),
        ("min_speed", "Min-Speed"),
        ('"delay"', '" Delay "'),
        ('"delay"', '"M1"'),
        (" = ", "\u00a0=\u00a0"),
        ("= 3", "= 3.0"),
        ("version = 1", "# Kim's settings"),
    ],
)
def test_spellings(write, old, new):
    assert load_settings(write(CLEAN.replace(old, new))) == load_settings(write(CLEAN))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("min_speed", "min_sped", "line 4: control.min_sped: unknown key. Did you mean 'min_speed'"),
        ("[control]", "[contrl]", "line 2: contrl: unknown key. Did you mean 'control'"),
        ("[control]", "", r"line 3: policy: unknown key. It belongs under \[control\]"),
        ('"delay"', '"dealy"', "line 3: .* Did you mean 'delay'"),
        ('"delay"', "delay", "line 3: .* Put text in quotes"),
        ('"delay"', "\u201cdelay\u201d", "line 3: .* Use straight quotes"),
        ("= 2", "= nan", "line 4: control.min_speed: must be a finite number"),
        ("= 2", "= -2", "line 4: control.min_speed: must be between 0.2 and 30 m/s"),
        ("= 2", "= 2,5", "line 4: .* Write decimals with a point"),
        ("= 2", '= "2"', "line 4: .* without quotes"),
        ("= 2", "= true", "line 4: .* must be a number, not true"),
        ("= 2", "= 2\nMIN_SPEED = 3", "line 4: .* given twice"),
        ("= 3", "= 2.5", "line 6: stops.Süd 1.berths: must be a whole number"),
        ("= 3", "= 3\ntimetable = { a = -1 }", "line 7: .* times from 0 s on"),
        ("= 3", '= 3\n[stops."Süd 1"]', "line 7: .* twice"),
        ("= 1", "= 2", "line 1: version: .* upgrade"),
    ],
)
def test_a_mistake_is_refused_with_file_and_line(write, old, new, message):
    with pytest.raises(InputError, match=rf"config\.toml, {message}"):
        load_settings(write(CLEAN.replace(old, new)))


def test_deep_nesting_is_refused(write):
    with pytest.raises(InputError, match="nested too deeply"):
        load_settings(write("a = " + "[" * 5000 + "]" * 5000))


@dataclass(frozen=True)
class Files:
    paths: tuple[Path, ...]


def test_paths_are_relative_to_the_file(write, tmp_path):
    assert build(Files, read_toml(write('paths = "a/b.xml"'))).paths == (tmp_path / "a" / "b.xml",)
    with pytest.raises(InputError, match="single quotes"):
        build(Files, read_toml(write(r'paths = ["C:\new"]')))
    with pytest.raises(InputError, match="paths: the key is missing"):
        build(Files, read_toml(write("")))


def test_a_key_in_the_wrong_table_is_sent_to_its_own(tmp_path):
    (path := tmp_path / "own.toml").write_text("[holding]\nmax_hold = 60\n")
    with pytest.raises(InputError, match=r"holding.max_hold: unknown key. It belongs under \[control\]"):
        load_settings(path)
