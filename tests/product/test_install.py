"""The package as pip installs it. Its dependencies are those of the test environment."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PIP = [sys.executable, "-m", "pip", "--quiet"]
ALONE = ["--no-deps", "--no-index", "--no-build-isolation"]


def wheel(folder):
    subprocess.run([*PIP, "wheel", *ALONE, "--wheel-dir", folder, ROOT], check=True)
    return next(folder.glob("*.whl"))


def git_url(folder):
    if not shutil.which("git") or not (ROOT / ".git").exists():
        pytest.skip("needs a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_no_arguments_compare_the_bundled_scenario_in_an_empty_folder(source, tmp_path):
    site, empty = tmp_path / "site", tmp_path / "empty"
    empty.mkdir()
    subprocess.run([*PIP, "install", *ALONE, "--target", site, source(tmp_path)], check=True)
    environment = {name: value for name, value in os.environ.items() if name != "SUMO_HOME"}
    done = subprocess.run(
        [next(site.glob("bin/sumo-busberth*"))],
        cwd=empty,
        env=environment | {"PYTHONPATH": str(site)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "Passenger-weighted delay" in done.stdout
    results = empty / "results/compare-1"
    assert (results / "report.html").is_file()
    assert "site" in (results / "punctual-seed1/run.json").read_text().partition("sumo_busberth")[0]
