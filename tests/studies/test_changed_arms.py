"""Changes to the service as the arms of a comparison, a study and a search, in real SUMO."""

import json
import shutil
from dataclasses import replace

import pytest
from scenarios.plans import leg, plan_of

import sumo_busberth
from sumo_busberth.cli.main import main
from sumo_busberth.control.settings import Settings
from sumo_busberth.inputs.changes import read_changes
from sumo_busberth.scenarios.plan import RiderFlow
from sumo_busberth.scenarios.rounds import fleet_blocks
from sumo_busberth.scenarios.writer import write_scenario
from sumo_busberth.studies import changed
from sumo_busberth.studies.cluster import pack, unpack
from sumo_busberth.studies.rounds import in_rounds
from sumo_busberth.studies.runner import Resources
from sumo_busberth.studies.scenario_files import ScenarioFiles
from sumo_busberth.studies.study import PLAIN, Arm, Case

FEWER = '[stops]\nremove = ["C"]\n'
MORE = {"name": "more", "fleet": {"add": 1}}


@pytest.fixture(scope="module")
def line(tmp_path_factory):
    """Three buses on a round of 15 minutes. Each stop has a namesake on the way back."""
    blocks = fleet_blocks([leg("1", "ABCDE"), leg("1", "edcba")], 3, 300, (0, 3600), 60)
    flows = tuple(RiderFlow(*pair, ((0, 30), (3000, 0))) for pair in ("AE", "CE", "BC", "ca"))
    plan = plan_of(blocks, spread=5, flows=flows, counted=(900, 2700))
    stops = tuple(replace(stop, name=f"{stop.id.upper()} Street") for stop in plan.stops)
    return write_scenario(replace(plan, stops=stops), tmp_path_factory.mktemp("line")).config


def test_compare_sets_changes_beside_today_resumes_and_notices_an_edit(line, tmp_path, capsys):
    fewer, more, rates, out = (tmp_path / name for name in ("fewer.toml", "more.toml", "rates.toml", "out"))
    fewer.write_text(FEWER)
    more.write_text(read_changes(MORE).to_toml())
    rates.write_text('[costs]\nbus_hour = 100\ncurrency = "CHF"\n')
    words = f"compare -c {line} --changes {fewer} {more} --config {rates} --seeds 2 --workers 1 --out {out}"
    assert main(words.split()) == 0
    printed, stored = capsys.readouterr().out, sumo_busberth.load(out)
    today, without, added = (stored.figures[name] for name in ("none", "fewer", "more"))
    assert today["travellers"] == without["travellers"] == added["travellers"] > without["passengers"]
    assert today["walk_time"] == 0 < without["walk_time"]
    assert [(one["peak_buses"], one["bus_hours"]) for one in (today, added)] == [(3, 1.5), (4, 2)]
    users = [row.stop_users["C"]["travellers"] for row in stored.rows if row.seed == 1]
    assert users == [users[0]] * 3
    page = (out / "report.html").read_text("utf-8")
    for said in (
        "of C Street (towards E Street) walk",
        "4 buses instead of 3",
        "operating cost rises by 50 CHF",
    ):
        assert said in printed and said in repr(stored) and said in page
    assert "conditions" not in printed + repr(stored)

    shutil.rmtree(out / "fewer-seed2")
    fewer.write_text(f"# The council's proposal\n{FEWER}")
    assert main([*words.split(), "--no-report"]) == 0
    assert "5 of 6 runs were done before" in capsys.readouterr().err
    assert sumo_busberth.load(out).figures == stored.figures
    fewer.write_text(FEWER.replace("C", "B"))
    assert main(words.split()) == 2
    assert "differs in: changes.fewer" in capsys.readouterr().err


def test_nobody_vanishes_where_a_change_moves_the_first_and_the_last_bus(tmp_path):
    blocks = fleet_blocks([leg("1", "ABC"), leg("1", "cba")], 2, 300, (900, 2700), 60)
    flows = tuple(RiderFlow(*pair, ((0, 120),)) for pair in ("AC", "BC", "ca", "ba"))
    config = write_scenario(plan_of(blocks, flows=flows, counted=(600, 2700)), tmp_path).config
    tried = [{"name": str(add), "fleet": {"add": add}} for add in (-1, 1)]
    figures = sumo_busberth.compare(config, changes=tried, seeds=1, workers=1).figures
    assert len({one["travellers"] for one in figures.values()}) == 1
    assert figures["-1"]["door_to_door"] > figures["none"]["door_to_door"] > figures["1"]["door_to_door"]


def test_a_bad_change_is_refused_by_name_before_any_run(line, tmp_path):
    with pytest.raises(sumo_busberth.InputError, match=r"'typo'.*Nowhere"):
        typo = {"name": "typo", "stops": {"remove": ["Nowhere"]}}
        sumo_busberth.compare(line, changes=[MORE, typo], out=tmp_path / "out", progress=pytest.fail)
    assert not (tmp_path / "out").exists()


def test_a_study_repeats_only_the_runs_of_an_edited_change(line, tmp_path):
    study, fewer, out = tmp_path / "study.toml", tmp_path / "fewer.toml", tmp_path / "out"
    of_removed_stops = 'stops = ["A", "B", "C"]\n[stops.C]\nberths = 1\n'
    sumo = f"[sumo]\nconfig = {json.dumps(str(line))}\n{of_removed_stops}"
    study.write_text(f'changes = ["fewer.toml"]\nseeds = 1\n{sumo}')
    fewer.write_text(FEWER)
    before = sumo_busberth.batch(study, out)
    fewer.write_text(FEWER.replace("C", "B"))
    with pytest.raises(sumo_busberth.InputError, match=r"changed: changes\.fewer"):
        sumo_busberth.batch(study, out)
    after = sumo_busberth.batch(study, out, update=True)
    assert [old.folder == new.folder for old, new in zip(before.rows, after.rows, strict=True)] == [
        True,
        False,
    ]
    assert "of B Street (towards E Street) walk" in (out / "report.html").read_text("utf-8")
    assert "money" not in repr(after) + after._repr_html_()


def test_a_changed_street_is_written_once_also_where_the_original_is_gone(line, tmp_path, monkeypatch):
    written, write = [], changed.write_changed
    monkeypatch.setattr(changed, "write_changed", lambda *given: written.append(write(*given)))
    files, arm = ScenarioFiles.find(("-c", str(line)), ()), Arm.of(read_changes(MORE))
    journeys = set()
    for seed in (2, 3):
        case = Case(unpack(files, pack(files), tmp_path / f"shipped-{seed}"), Settings(), ())
        figures = arm.job(case, seed, False, tmp_path).execute(tmp_path / f"run-{seed}").figures
        journeys.add(figures["door_to_door"])
        shutil.rmtree(tmp_path / f"shipped-{seed}")
    assert (len(written), len(journeys), figures["peak_buses"]) == (1, 2, 4)


def test_the_rounds_of_a_search_share_their_runs(line, tmp_path):
    case, more = Case(ScenarioFiles.find(("-c", str(line)), ()), Settings(), ()), Arm.of(read_changes(MORE))
    with in_rounds(case, {}, tmp_path / "out", Resources(1), lambda *_: None) as rounds:
        first = rounds.run("first", [(PLAIN, 1), (more, 1)])
        second = rounds.run("second", [(more._replace(name="the best"), 1)])
    assert [row.figures["peak_buses"] for row in first + second] == [3, 4, 4]
    assert len(list((tmp_path / "out/runs").iterdir())) == 2
