"""Study folders that the first release left."""

import shutil
from dataclasses import asdict, dataclass, field
from pathlib import Path

import pandas as pd
import pytest

from sumo_busberth.cli.main import main
from sumo_busberth.studies.fingerprint import as_json, changes, defaults_of, without_defaults


def batch(folder, *options, study="study.toml"):
    return main(["batch", study, "--out", folder, "--workers", "1", *options])


def stored(folder):
    return {path: path.read_bytes() for path in Path(folder).glob("runs/*/*")}


def assert_holds(path, old):
    new = pd.read_csv(path)
    if "measure" in old:
        new = new[new.measure.isin(old.measure)]
        keys = list(old.columns[: list(old.columns).index("measure") + 1])
        old, new = (table.sort_values(keys, ignore_index=True) for table in (old, new))
    pd.testing.assert_frame_equal(new[old.columns], old)


@pytest.mark.parametrize(("folder", "study"), [("finished", "study.toml"), ("own", "own-study.toml")])
def test_a_finished_study_gives_its_tables_and_report_again_without_a_run(folder, study, capsys):
    runs, record = stored(folder), Path(folder, "study.json").read_bytes()
    tables = {path: pd.read_csv(path) for path in Path(folder).glob("*.csv")}
    for path in tables:
        path.unlink()
    assert batch(folder, study=study) == 0
    assert len(tables) == 2
    for path, old in tables.items():
        assert_holds(path, old)
    assert (stored(folder), Path(folder, "study.json").read_bytes()) == (runs, record)
    assert "other software" in capsys.readouterr().out
    assert "other software" in Path(folder, "report.html").read_text(encoding="utf-8")


def test_a_half_finished_study_shows_what_it_has_and_is_not_filled_up(capsys):
    runs = stored("half")
    assert batch("half") == 2
    assert "--update" in capsys.readouterr().err
    table, whole = pd.read_csv("half/runs.csv"), pd.read_csv("finished/runs.csv")
    done = table.status == "ok"
    assert set(table.status[~done]) == {"missing"} and table.folder[done].nunique() == len(runs) == 3
    assert list(table.weighted_delay[done]) == list(whole.weighted_delay[done])
    assert stored("half") == runs and Path("half/report.html").is_file()


def test_update_repeats_every_run_and_the_old_ones_can_still_be_had():
    runs, old = stored("own"), pd.read_csv("own/runs.csv")
    assert batch("own", "--update", study="own-study.toml") == 0
    new = pd.read_csv("own/runs.csv")
    assert list(new.status) == ["ok", "ok"] and not set(new.folder) & set(old.folder)
    assert runs.items() <= stored("own").items()
    assert_holds("own/earlier-1/runs.csv", old)

    shutil.copy("own/earlier-1/study.json", "own")
    assert batch("own", study="own-study.toml") == 0
    assert_holds("own/runs.csv", old)


def test_a_changed_study_is_not_answered_with_the_old_runs(capsys):
    study = Path("study.toml")
    study.write_text(study.read_text().replace("[control]", "[control]\nmin_speed = 4"))
    assert batch("finished") == 2
    assert "control.min_speed (was 1.1)" in capsys.readouterr().err


@dataclass
class Stop:
    berths: int = 2
    layout: str = "linear"
    bays: tuple = ()


@dataclass
class Later:
    stops: dict = field(default_factory=dict)
    new_table: Stop = field(default_factory=Stop)
    optional: Stop | None = None


@pytest.mark.parametrize(
    ("later", "changed"),
    [
        (Later({"a": Stop(3)}), []),
        (Later({"a": Stop(3, "open")}), ["stops.a.layout"]),
        (Later({"a": Stop(3)}, Stop(bays=(1,))), ["new_table.bays"]),
        (Later({"a": Stop()}), ["stops.a.berths"]),
    ],
)
def test_a_key_of_a_later_release_is_a_change_only_off_its_default(later, changed):
    old, new, defaults = {"stops": {"a": {"berths": 3}}}, as_json(asdict(later)), defaults_of(later)
    assert list(changes(old, new, defaults)) == changed
    assert (without_defaults(old, defaults) == without_defaults(new, defaults)) == (not changed)
