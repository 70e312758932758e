"""`advise` on a small line in SUMO, whose timetable is far too slow."""

import html
import json
import shutil
from dataclasses import replace

import pandas as pd
import pytest
from scenarios.plans import leg, plan_of

import sumo_busberth
from sumo_busberth.cli.main import main
from sumo_busberth.inputs.changes import Changes, read_changes
from sumo_busberth.inputs.scenario_file import IMPORT_WARNS, MISMATCH
from sumo_busberth.results.limits import Limit
from sumo_busberth.scenarios.diagnosis import diagnosis_of
from sumo_busberth.scenarios.plan import RiderFlow
from sumo_busberth.scenarios.rounds import fleet_blocks
from sumo_busberth.scenarios.writer import write_scenario
from sumo_busberth.studies.advice.proposals import proposals

OUT, BACK = "ABCD", "EFGA"


def padded_line():
    """Buses need about 50 s from stop to stop, and are given 150 s."""
    legs = [leg("<b>1", OUT, 150, timepoints="BC"), leg("<b>1", "D" + BACK, 150, timepoints="F")]
    flows = tuple(RiderFlow(*pair, ((300, 200), (1500, 0))) for pair in ("AC", "BD", "EG"))
    blocks = fleet_blocks(legs, 4, 330, (0, 2000), 60)
    return plan_of(blocks, 45, 2, flows=flows, counted=(400, 1500), title="Line <b>1")


@pytest.fixture(scope="module")
def line(tmp_path_factory):
    return write_scenario(padded_line(), tmp_path_factory.mktemp("line"), 1).config


@pytest.fixture(scope="module")
def advice(line, tmp_path_factory):
    shares = []
    found = sumo_busberth.advise(
        line, tmp_path_factory.mktemp("advice"), seeds=4, workers=1, progress=lambda _, s: shares.append(s)
    )
    assert shares == sorted(shares) and shares[-1] == 1
    return found


def test_the_slack_goes_to_passengers_or_frees_a_bus_and_compare_agrees(line, advice):
    verdicts = advice.wording.verdicts
    assert verdicts.best.share < -0.2
    assert read_changes(advice.folder / "fewer-buses.toml") == verdicts.for_buses.changes
    assert verdicts.for_buses.buses_freed > 0
    figures = sumo_busberth.compare(
        line, changes=advice.best, seeds=[1], conditions="street", solver="dp", workers=1
    ).figures
    assert figures["best"]["door_to_door"] == verdicts.best.own_rows[0].figures["door_to_door"]
    assert figures["best"]["peak_buses"] <= figures["none"]["peak_buses"]
    times = pd.read_csv(advice.folder / "best-running-times.csv").dropna()
    assert len(times) and (times.new_min < times.today_min).all()
    assert read_changes(advice.folder / "step-buses-2.toml").fleet.add == verdicts.best.changes.fleet.add + 2


def test_the_command_resumes_without_a_run_and_all_views_agree(line, advice, capsys):
    def runs():
        return {path: path.stat().st_mtime_ns for path in advice.folder.glob("runs/*/outcome.json")}

    before, command = runs(), ["advise", "-c", str(line), "--out", str(advice.folder), "--seeds"]
    assert main([*command, "4", "--update"]) == 0
    assert runs() == before
    page = (advice.folder / "report.html").read_text("utf-8")
    assert "<b>1" not in page
    views = capsys.readouterr().out, repr(sumo_busberth.load(advice.folder)), page, advice._repr_html_()
    sentences = [part.strip("-: ") for part in advice.wording.view() if isinstance(part, str)]
    assert [text for text in sentences for view in views if text not in html.unescape(view)] == []
    assert "This effect is an assumption" in page
    assert main([*command, "5"]) == 2
    assert "seeds (was 4)" in capsys.readouterr().err


def test_the_answer_opens_with_its_price_and_tells_recovery_from_rest(advice):
    wording = advice.wording
    rest = wording.verdicts.best.difference("rest")
    price, *_, sure = wording.in_short
    assert f"drivers rest {rest.mean / 60:.1f} minutes" in price
    assert "4 simulated days" in sure and "shorter with “Fewer buses”" in sure
    saver = wording.verdicts.for_buses
    assert f"Run the peak with {saver.buses_freed} bus" in " ".join(wording.actions(saver))
    assert f"the simulated rest is {rest.mean / 60:.1f} min" in repr(advice)


def test_an_update_after_other_software_keeps_the_earlier_advice(line, advice, tmp_path):
    def stop(*_):
        raise KeyboardInterrupt

    folder = shutil.copytree(advice.folder, tmp_path / "advice")
    manifest = json.loads((folder / "study.json").read_bytes())
    manifest["study"]["software"]["SUMO"] = "1.0.0"
    (folder / "study.json").write_text(json.dumps(manifest), "utf-8")
    with pytest.raises(KeyboardInterrupt):
        sumo_busberth.advise(line, folder, seeds=4, workers=1, update=True, progress=stop)
    for name in ("advice.txt", "best.toml", "best-running-times.csv", "step-buses-1.toml"):
        assert (folder / "earlier-1" / name).read_bytes() == (advice.folder / name).read_bytes()
        assert not (folder / name).exists()


def test_on_several_lines_a_step_says_that_each_gets_its_buses(line):
    plan = padded_line()
    other = fleet_blocks([leg("2", "PQR"), leg("2", "RSP")], 2, 330, (0, 2000), 60)
    both = plan_of([*plan.blocks, *other], flows=plan.flows)
    assert "1 more bus" in [one.cost for one in proposals(plan, diagnosis_of(line))]
    assert "1 more bus on each line" in [one.cost for one in proposals(both, diagnosis_of(line))]


def with_note(wording, note):
    def noted(rows):
        return [replace(row, notes=[note]) for row in rows]

    verdicts = wording.verdicts
    best = replace(verdicts.best, rows=noted(verdicts.best.rows))
    verdicts = replace(verdicts, today=noted(verdicts.today), for_passengers=best)
    return replace(wording, searched=replace(wording.searched, verdicts=verdicts))


def test_a_model_that_misses_its_records_claims_no_saving(advice):
    wording = with_note(advice.wording, f"{IMPORT_WARNS}{MISMATCH}: trips are too long.")
    said = [part for part in wording.view() if isinstance(part, str)]
    assert MISMATCH in said[0]
    assert [text for text in said if "shorte" in text.lower() or "What to do" in text] == []
    assert MISMATCH in wording.changes_file(wording.verdicts.best).splitlines()[0]


def test_invented_passengers_are_named_first(advice):
    assert "ranked by invented" in next(with_note(advice.wording, Limit.INVENTED_PASSENGERS.value).view())


def test_without_a_winner_the_line_is_left_as_it_is(advice, tmp_path):
    searched = advice.wording.searched
    verdicts = replace(searched.verdicts, for_passengers=None, for_buses=None)
    wording = replace(advice.wording, searched=replace(searched, verdicts=verdicts))
    (file := tmp_path / "best.toml").write_text(wording.changes_file(None), "utf-8")
    assert "# Leave it as it is." in file.read_text("utf-8")
    assert read_changes(file) == Changes()
    wording.write_page(tmp_path / "report.html")
    assert "Leave it as it is." in (tmp_path / "report.html").read_text("utf-8")


def test_a_gain_that_was_not_confirmed_says_how_many_seeds_would_settle_it(advice):
    searched, best = advice.wording.searched, advice.wording.verdicts.best
    today = {row.seed: row.figures for row in searched.verdicts.today}

    def noisy(row):
        journey = today[row.seed]["door_to_door"] + (-12, 4)[row.seed % 2]
        return replace(row, figures=row.figures | {"door_to_door": journey})

    unclear = replace(best, rows=[noisy(row) if row.policy == best.name else row for row in best.rows])
    verdicts = replace(searched.verdicts, for_passengers=None, for_buses=None, unconfirmed=[unclear])
    (sure,) = replace(advice.wording, searched=replace(searched, verdicts=verdicts)).in_short
    assert best.name in sure and "about 55 seeds would settle it" in sure


def test_the_least_used_stop_goes_first_and_full_buses_grow(line):
    diagnosis = diagnosis_of(line)
    back = next(way for way in diagnosis.directions if len(way.stops) == 5)
    stops = tuple(
        replace(stop, distance=200 * n, timepoint=False, boarded=boarded, alighted=0, load=30)
        for n, (stop, boarded) in enumerate(zip(back.stops, (0, 5, 0.1, 5, 0), strict=True))
    )
    full = replace(back, stops=stops, peak_load=back.capacity)
    proposed = [one.changes for one in proposals(padded_line(), replace(diagnosis, directions=(full,)))]
    assert [changes.stops.remove for changes in proposed if changes.stops.remove] == [("F",)]
    assert [changes.fleet.capacity for changes in proposed if changes.fleet.capacity] == [150]


def test_no_timepoint_is_proposed_at_a_stop_that_may_go(line):
    diagnosis = diagnosis_of(line)
    way = diagnosis.directions[0]
    quiet = {"timepoint": False, "alighted": 0, "load": 30}
    stops = [replace(way.stops[1], id=f"s{n}", distance=200 * n, boarded=1, **quiet) for n in range(14)]
    stops[8] = replace(stops[8], boarded=0, load=0)
    bunched = replace(
        diagnosis,
        directions=(replace(way, stops=tuple(stops), segments=way.segments[:1] * 13, bunching="way"),),
    )
    plan = plan_of(fleet_blocks([leg("1", OUT), leg("1", "D" + BACK)], 4, 330, (0, 2000), 60))
    proposed = [one.changes for one in proposals(plan, bunched)]
    (timepoints,) = filter(None, (changes.timetable.timepoints for changes in proposed))
    removed = {stop for changes in proposed for stop in changes.stops.remove}
    assert "s8" in removed and removed.isdisjoint(timepoints)


def test_a_single_stop_and_too_few_seeds_are_refused(line, tmp_path):
    with pytest.raises(sumo_busberth.InputError, match="use `design`"):
        sumo_busberth.advise(sumo_busberth.generate(duration=200), tmp_path / "out")
    with pytest.raises(sumo_busberth.InputError, match="seeds"):
        sumo_busberth.advise(line, tmp_path / "out", seeds=1)
    assert not (tmp_path / "out").exists()
