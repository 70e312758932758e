import subprocess
import sys

import pytest
from importing import feeds
from observed import tides

import sumo_busberth
from sumo_busberth.errors import InputError

KILLED_WHILE_MOVING = """
import os, pathlib, sys, sumo_busberth
rename = pathlib.Path.rename
pathlib.Path.rename = lambda old, new: os._exit(9) if old.suffix == ".sumocfg" else rename(old, new)
sumo_busberth.import_feed(*sys.argv[1:])
"""


def test_an_import_that_is_interrupted_in_its_check_leaves_nothing(tmp_path):
    trips = [tides.trip(str(n), tides.even("ABCD", 25_200 + 600 * n)) for n in range(6)]
    records = tides.write(tmp_path / "records", *tides.tables(trips))

    def interrupt(task, share):
        if task.startswith("Checking"):
            assert not list((tmp_path / "out").glob("scenario*"))
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sumo_busberth.import_feed(out=tmp_path / "out", observed=records, progress=interrupt)
    assert not (tmp_path / "out").exists()


def test_the_same_import_works_after_a_kill_and_the_users_files_stay(tmp_path):
    feed, out = feeds.write(tmp_path), tmp_path / "out"
    out.mkdir()
    (out / "notes.txt").write_text("mine")
    assert subprocess.run([sys.executable, "-c", KILLED_WHILE_MOVING, feed, out]).returncode == 9
    assert (out / "scenario.net.xml").exists() and not (out / "scenario.sumocfg").exists()
    (out / "report.html").write_text("mine too")
    with pytest.raises(InputError, match=r"report\.html exists already"):
        sumo_busberth.import_feed(feed, out)
    assert sorted(file.name for file in out.iterdir()) == ["notes.txt", "report.html"]
    (out / "report.html").unlink()
    scenario = sumo_busberth.import_feed(feed, out)
    assert (scenario.config, scenario.report) == (out / "scenario.sumocfg", out / "report.html")
    assert scenario.config.exists() and not list(out.glob(".*"))
