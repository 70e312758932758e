"""The README's two commands, on a machine whose programs are stand-ins that note how they were called."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the scripts are for Linux")
NOTE = 'echo "${0##*/} $*" >> "$CALLS"\n'
PYTHON = f"""{NOTE}case "$*" in
    *"sys.exit"*) exit $TOO_OLD ;;
    --version) echo Python 3.10.12 ;;
    *ensurepip) exit 1 ;;
    *-venv*) echo python3.12-venv ;;
    "-m venv .venv") mkdir -p .venv/bin; for name in python pip pytest; do cp "$0" .venv/bin/$name; done ;;
esac
"""
STAND_INS = {
    "python3": PYTHON,
    "id": "echo 1000",
    "sudo": NOTE + '"$@"',
    "apt-get": NOTE,
    "dpkg-query": 'grep -q "^apt-get install.* $4" "$CALLS" && echo install ok installed',
}


@pytest.fixture
def start(tmp_path):
    clone, programs, calls = tmp_path / "my clone", tmp_path / "bin", tmp_path / "calls"
    shutil.copytree(ROOT / "scripts", clone / "scripts")
    for name in ("run.sh", "test.sh", "pyproject.toml"):
        shutil.copy(ROOT / name, clone)
    programs.mkdir()
    for name in ("sh", "dirname", "grep", "cmp", "cp", "mkdir", "env"):
        (programs / name).symlink_to(shutil.which(name))
    for name, text in STAND_INS.items():
        (programs / name).write_text("#!/bin/sh\n" + text)
        (programs / name).chmod(0o755)

    def run(script, *words, too_old=False):
        before = calls.read_text() if calls.exists() else ""
        environment = {"PATH": str(programs), "CALLS": str(calls), "TOO_OLD": str(int(too_old))}
        done = subprocess.run([clone / script, *words], env=environment, capture_output=True, text=True)
        return done, calls.read_text().removeprefix(before)

    return run


def test_each_command_installs_what_is_missing_once(start):
    done, calls = start("run.sh", "run", "--gui")
    assert done.returncode == 0, done.stderr
    installs = " ".join(line for line in calls.splitlines() if line.startswith("sudo") and "install" in line)
    assert "python3.12-venv" in installs and "libgl1" in installs and "xvfb" not in installs
    assert "pip install" in calls and calls.endswith("my clone/run_cosim.py run --gui\n")
    assert len(start("run.sh")[1].splitlines()) == 1  # only run_cosim.py
    calls = start("test.sh", "-x")[1]
    assert "xvfb" in calls and ".[dev]" in calls and calls.endswith("pytest -x\n")


def test_an_old_python_is_refused_before_anything_is_installed(start):
    done, calls = start("run.sh", too_old=True)
    assert done.returncode == 1 and "needs Python 3.11 or later, but python3 is Python 3.10.12" in done.stderr
    assert "apt-get" not in calls and "pip" not in calls
