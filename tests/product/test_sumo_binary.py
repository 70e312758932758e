"""The commands on a SUMO that the user names, and without libsumo."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from sumo_busberth import InputError
from sumo_busberth.cli.main import main
from sumo_busberth.cosim.launch import install
from sumo_busberth.cosim.launch.install import BINARY_VARIABLE, require_recent

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses shell scripts as programs")
ROOT = Path(__file__).parents[2]
SCENARIO = ["-c", str(ROOT / "tests/released/samples/scenario/corridor.sumocfg")]
QUICK = [*SCENARIO, "--stop", "central", "--solver", "dp"]


def script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


@pytest.fixture
def binary(tmp_path):
    """The real sumo behind a script that records each call."""
    text = f'echo "$@" >> "{tmp_path}/calls"\nexec "{install.binary("sumo")}" "$@"'
    return script(tmp_path / "my sumo" / "bin" / "sumo", text)


def simulations(tmp_path):
    return (tmp_path / "calls").read_text().count("--remote-port")


def test_compare_runs_the_named_binary_and_says_so(binary, tmp_path, capsys):
    out = tmp_path / "own"
    assert (
        main(["compare", "--seeds", "1", *QUICK, "--sumo-binary", str(binary.parents[1]), "--out", str(out)])
        == 0
    )
    assert simulations(tmp_path) == 2 and BINARY_VARIABLE not in os.environ
    record = json.loads((out / "punctual-seed1/run.json").read_text())
    assert record["backend"] == "traci"
    said = f"Ran {record['versions']['sumo']} ({binary}) over traci."
    assert said in capsys.readouterr().out and said in (out / "report.html").read_text(encoding="utf-8")

    assert main(["compare", "--seeds", "1", *QUICK, "--no-report", "--out", str(tmp_path / "packaged")]) == 0
    assert simulations(tmp_path) == 2
    delays = [list(pd.read_csv(tmp_path / name / "runs.csv").weighted_delay) for name in ("own", "packaged")]
    assert delays[0] == delays[1]


def test_a_study_does_not_mix_two_binaries(binary, tmp_path, capsys):
    (tmp_path / "s.toml").write_text('policies = ["none"]\nseeds = 1\n[scenario]\nduration = 60')
    words = ["batch", str(tmp_path / "s.toml"), "--out", str(tmp_path / "out")]
    assert main([*words, "--sumo-binary", str(binary)]) == 0
    assert simulations(tmp_path) == 1 and "own binary" in capsys.readouterr().out
    assert main(words) == 0
    assert "it differs in: SUMO" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (None, [], "no such program"),
        ("echo Eclipse SUMO netconvert 1.28.0", [], "is not SUMO's program sumo"),
        (
            "echo Eclipse SUMO sumo Version 1.18.0",
            [],
            "this is SUMO 1.18.0, but sumo-busberth needs SUMO 1.2",
        ),
        ("echo Eclipse SUMO sumo 1.28.0", ["--backend", "libsumo"], "runs over traci"),
    ],
)
def test_an_unfit_binary_is_refused(tmp_path, capsys, text, options, message):
    program = script(tmp_path / "sumo", text) if text else tmp_path / "sumo"
    assert main(["run", "--sumo-binary", str(program), "--out", str(tmp_path / "out"), *options]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("said", "remedy"),
    [
        (
            "error while loading shared libraries: libGL.so.1: cannot open shared object file",
            "install libgl1",
        ),
        ("dyld[7]: Library not loaded: /usr/local/opt/fox/lib/libFOX-1.6.0.dylib", "Homebrew has it in fox"),
    ],
)
def test_a_missing_library_is_named(tmp_path, capsys, said, remedy):
    program = script(tmp_path / "sumo", f"echo '{said}' >&2; exit 127")
    assert main(["run", "--sumo-binary", str(program), "--out", str(tmp_path / "out")]) == 1
    assert remedy in capsys.readouterr().err


def test_nightly_builds_are_judged_by_their_release():
    for text in ("SUMO 1.22.0", "SUMO v1_28_0+0123-abcdef", "SUMO 2.0.0", "SUMO UNKNOWN"):
        require_recent(text)
    with pytest.raises(InputError, match=r"1\.9\.2"):
        require_recent("SUMO v1_9_2+0042-abcdef")


def test_traci_stands_in_for_a_libsumo_that_does_not_load(tmp_path):
    (tmp_path / "libsumo.py").write_text("raise ImportError('no wheel for this platform')")
    words = [sys.executable, ROOT / "run_cosim.py", "run", *QUICK, "--no-report", "--out", tmp_path / "out"]
    subprocess.run(words, env=os.environ | {"PYTHONPATH": str(tmp_path)}, check=True, capture_output=True)
    assert json.loads((tmp_path / "out/run.json").read_text())["backend"] == "traci"
