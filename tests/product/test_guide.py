"""Runs the commands and the Python example of the guide, as they stand there."""

import re
import shlex
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest

from sumo_busberth.cli.main import main
from sumo_busberth.control import settings
from sumo_busberth.inputs.config import load_settings
from sumo_busberth.scenarios.generate import generate
from sumo_busberth.scenarios.parameters import ScenarioParams

ROOT = Path(__file__).parents[2]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / "docs" / page).read_text("utf-8"), re.S | re.M)


@pytest.fixture
def city(tmp_path, monkeypatch):
    generate(ScenarioParams(duration=400, timetable=False), tmp_path).rename(tmp_path / "city.sumocfg")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("command", "".join(blocks("own-network.md", "sh")).splitlines())
def test_each_command_runs(command, city, request, monkeypatch, capsys):
    program, *words = shlex.split(command, comments=True)
    if "--gui" in words:
        monkeypatch.setenv("DISPLAY", request.getfixturevalue("screen")["DISPLAY"])
        words += ["--", "--delay", "0"]
    assert program == "sumo-busberth"
    assert main(words) == 0
    assert re.search("Worth controlling|Passenger-weighted delay", capsys.readouterr().out)


def test_the_python_example_runs(city):
    (example,) = blocks("own-network.md", "python")
    done = subprocess.run([sys.executable, "-c", example], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert float(done.stdout.split()[-1]) >= 0


def test_the_settings_page_is_complete_and_its_example_loads(tmp_path):
    page = (ROOT / "docs/settings.md").read_text("utf-8")
    groups = settings.ControlSettings, settings.ModelSettings, settings.UncertaintySettings
    names = [
        field.name
        for group in (*groups, settings.StopSettings, settings.MeasureSettings)
        for field in fields(group)
    ]
    assert [name for name in names if f"`{name}`" not in page] == []
    (tmp_path / "own.toml").write_text(blocks("settings.md", "toml")[0])
    assert load_settings(tmp_path / "own.toml").stops["central"].berths == 2


def test_links_between_pages_lead_somewhere():
    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
