"""What an import warns of reaches every view of every later answer."""

import json
from dataclasses import replace
from pathlib import Path

import libsumo
import pytest
from importing.feeds import service, shapes, stops, write
from lxml import html

import sumo_busberth as sb
from sumo_busberth.cli.main import main
from sumo_busberth.inputs.scenario_file import ScenarioFile
from sumo_busberth.report.pictures import Pictures
from sumo_busberth.results.limits import Limit, limits_in, opening_notes
from sumo_busberth.results.records import RunCounts, RunResult
from sumo_busberth.scenarios.sources.feed import passengers, plan
from sumo_busberth.scenarios.sources.records import fit
from sumo_busberth.scenarios.sources.records.service import INFERRED

MISMATCH = "The model does not match the records: in the simulation buses bunch more."


@pytest.fixture
def doubtful(tmp_path, monkeypatch, capsys):
    """A line whose stop C lies 3 km off its shape. Gives what the import asked to have checked."""
    monkeypatch.chdir(tmp_path)
    feed = write(
        tmp_path,
        stops=stops(A=(0, 0), B=(400, 0), C=(800, 3000), D=(1200, 0), E=(1600, 0)),
        shapes=shapes(way=[(0, 0), (1600, 0)]),
        **service(*(f"1 t{minute} 07:0{minute} ABCDE - way" for minute in (0, 4, 8))),
    )
    assert (
        main(["import", str(feed), "--routes", "1", "--from", "07:00", "--to", "07:10", "--out", "line"]) == 0
    )
    listed = capsys.readouterr().out.partition("Please check:")[2].partition("\n\n")[0]
    return [" ".join(item.split()) for item in listed.split("\n- ")[1:]]


def page(folder):
    return html.fromstring(Path(folder, "report.html").read_bytes()).xpath("string(//div[@class='warning'])")


def test_every_view_opens_with_what_the_import_asked_to_check(doubtful, capsys):
    assert any("shape" in warning for warning in doubtful)
    assert all(warning in page("line") for warning in doubtful)
    Path("study.toml").write_text(
        'policies = ["none", "even-headway"]\nseeds = 1\n[sumo]\nconfig = "line/scenario.sumocfg"\n'
    )
    commands = {
        "run": ["run", "-c", "line", "--policy", "none"],
        "compare": ["compare", "-c", "line", "--policy", "even-headway", "--seeds", "1", "--workers", "1"],
        "batch": ["batch", "study.toml", "--workers", "1"],
    }
    for name, words in commands.items():
        assert main([*words, "--out", name]) == 0
        printed, found = capsys.readouterr().out, sb.load(name)
        notebook = html.fromstring(found._repr_html_()).text_content()
        for text in (printed, str(found), " ".join(found.notes), notebook, page(name)):
            assert [text.count(warning) for warning in doubtful] == [1] * len(doubtful), (name, text)
            assert text.count("No cars are simulated") == text.count("Passengers are assumed") == 1
        for text in (printed, notebook):
            assert text.index("No cars") < text.index(doubtful[0]) < text.index("Journey time")
        assert "group that we measure loses" not in printed


def test_a_single_run_says_the_same_on_the_terminal_and_in_a_notebook(doubtful, capsys):
    assert main(["run", "-c", "line", "--policy", "holding", "--out", "run"]) == 0
    printed, found = capsys.readouterr().out, sb.load("run")
    for text in (printed, repr(found), found._repr_html_()):
        assert "ideal conditions" in text and "Incidents" in text
    lead = html.parse("run/report.html").xpath("string(//div[@class='lead answer'])")
    assert f"journey takes {found.figures['journey_time'] / 60:.1f} minutes" in lead


def test_a_comparison_and_a_study_know_the_same_journeys_by_stop_when_loaded(doubtful):
    sb.compare("line", "even-headway", seeds=2, workers=1, out="compared").write("copy")
    study = {"policies": ["none", "even-headway"], "seeds": 2, "sumo": {"config": "line/scenario.sumocfg"}}
    sb.batch(study, "study", conditions="street", workers=1)
    rides = sb.load("compared").run("none", 2).table("rides").query("counted and stop == 'A'")
    for folder in ("compared", "study", "copy"):
        runs = sb.load(folder).findings[()].stops["A"].runs
        assert runs["none"][2]["journey_time"] == pytest.approx((rides.wait_time + rides.ride_time).mean())


def test_a_mismatch_that_an_earlier_release_stored_among_the_assumptions_is_a_warning(doubtful, capsys):
    stored = json.loads(Path("line/scenario.json").read_bytes())
    del stored["warnings"]
    stored["assumptions"].insert(0, MISMATCH)
    Path("line/scenario.json").write_text(json.dumps(stored))
    result = sb.run("line", "none")
    assert result.notes[0] == f"The import warns: {MISMATCH}"
    assert html.fromstring(result._repr_html_()).text_content().startswith(result.notes[0])
    assert main(["stops", "-c", "line"]) == 0 and capsys.readouterr().out.startswith(result.notes[0])
    libsumo.start(["sumo", "-c", "line/scenario.sumocfg"])
    with sb.attach(libsumo, policy="none") as controller:
        libsumo.simulationStep()
    libsumo.close()
    assert controller.summary()["notes"][0] == result.notes[0]


def test_only_counted_passengers_rank_the_stops(doubtful):
    assumed = sb.run("line", "none").record
    counted = replace(assumed, provenance={"scenario": assumed.provenance["scenario"] | {"assumptions": []}})
    stops = {"A": {"excess_wait": 10, "boarded": 90}, "B": {"excess_wait": 20, "boarded": 1}}
    for run, worst in ((assumed, ["B", "A"]), (counted, ["A", "B"])):
        pictures = Pictures({"none": [run]})
        vars(pictures)["summaries"] = {"none": [{"seed": 1, "partial_reason": "", "stops": stops}]}
        assert list(pictures.worst_stops) == worst


@pytest.mark.parametrize(
    ("assumption", "limit"),
    [
        (plan._GUESSED_SIGNALS, Limit.GUESSED_SIGNALS),
        (passengers.ASSUMPTION, Limit.INVENTED_PASSENGERS),
        (fit.SCALED_DEMAND, Limit.INVENTED_PASSENGERS),
        (INFERRED, Limit.INFERRED_TIMETABLE),
    ],
)
def test_the_assumptions_that_limit_an_answer_are_recognised(assumption, limit):
    with_cars = RunResult("none", 1, 0, 1, [], [], [], RunCounts(car_delay=5))
    about = ScenarioFile(Path(), 1, "", imported=True, assumptions=(assumption,))
    assert opening_notes(with_cars, about) == [limit.value]


def test_priority_in_any_scenario_says_which_cars_are_missing():
    def limits(priority, **counts):
        run = RunResult("none", 1, 0, 1, [], [], [], RunCounts(**counts), priority=priority)
        return limits_in(opening_notes(run, None))

    assert limits("basic") == {Limit.NO_CARS}
    assert limits("basic", car_delay=5) == {Limit.NO_CROSS_TRAFFIC}
    assert not limits("basic", car_delay=5, cross_delay=9) and not limits("none")
