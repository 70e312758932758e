"""The Python interface, as a script or a notebook uses it."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import libsumo
import numpy as np
import pandas as pd
import psutil
import pytest
from api.conftest import DEMAND, LINES, STOPS
from lxml import html
from matplotlib.figure import Figure

import sumo_busberth as sb
from sumo_busberth.cli.main import main

TABLES = ("visits", "trips", "calls", "rides", "buses", "headways", "runs")


def repeatable(figures):
    return {name: value for name, value in figures.items() if not name.endswith("_ms")}


def test_a_run_needs_no_folder_and_gives_documented_tables_and_plots(line):
    result = sb.run(line, "holding", seed=np.int64(2), config={"control": {"max_hold": np.float32(30)}})
    assert not list(Path().iterdir())
    for name in TABLES:
        table, columns = result.table(name), result.columns(name)
        assert len(table) and list(table.columns) == list(columns.index) and all(columns.meaning)
    visits = result.table("visits")
    assert 0 < visits.held.max() <= 30 and visits.planned_arrival.dtype == float
    assert len(visits.query("status == 'served'")) == result.figures["visits"]
    plots = result.plots()
    assert isinstance(plots["time_space"], Figure) and "<svg" in plots["time_space"]._repr_svg_()
    assert "Journey time" in repr(result) and "ideal conditions" in result._repr_html_()

    result.write("kept")
    loaded = sb.load("kept")
    assert (loaded.figures, loaded.policy, loaded.seed) == (result.figures, "holding", 2)
    for name in TABLES:
        pd.testing.assert_frame_equal(loaded.table(name), result.table(name), atol=1e-3)


def test_run_compare_batch_and_the_command_line_agree_seed_by_seed(line):
    compared = sb.compare(line, "holding", seeds=[2, 3], workers=1)
    assert not list(Path().iterdir())
    assert "Each seed draws new buses and passengers" in compared.headlines[0]
    departures = compared.table("buses").groupby(["policy", "seed"]).due.apply(list)
    assert departures["none", 2] == departures["holding", 2] != departures["none", 3]

    figures = repeatable(compared.run("holding", 3).figures)
    assert repeatable(sb.run(line, "holding", seed=3).figures) == figures
    assert (
        main(["run", "-c", str(line), "--policy", "holding", "--seed", "3", "--no-report", "--out", "o"]) == 0
    )
    assert repeatable(sb.load("o").figures) == figures
    study = sb.batch({"seeds": [3], "policies": ["holding"], "sumo": {"config": line}}, workers=1)
    assert repeatable(study.run("holding").figures) == figures
    assert len(study.table("visits")) == len(compared.run("holding", 3).table("visits"))

    change = compared.table().set_index("measure").loc["journey_time"]
    assert change["mean"] == pytest.approx(compared.figures["holding"]["journey_time"])
    assert list(compared.table().columns) == list(compared.columns("differences").index)
    compared.write("kept", report=False)
    loaded = sb.load("kept")
    pd.testing.assert_frame_equal(loaded.table(), compared.table())
    assert loaded.headlines == compared.headlines and "changes" in loaded.plots()


@pytest.mark.parametrize("cause", ["edited", "kept"])
def test_a_scenario_that_is_not_drawn_again_says_so_beside_the_interval(cause):
    stop = sb.generate("stop", duration=200, step_length=1)
    if cause == "edited":
        routes = Path("stop/corridor.rou.xml")
        routes.write_text(routes.read_text().replace('line="', 'line="mine'))
    compared = sb.compare(stop, "fcfs", seeds=[2, 3], keep_demand=cause == "kept", workers=1)
    visits = compared.table("visits").query("policy == 'none'")
    assert visits.groupby("seed").service.apply(tuple).nunique() == 1
    assert visits.line.str.startswith("mine").all() == (cause == "edited")
    assert "are the same in every seed" in compared.headlines[0]
    assert ("you have edited the file 'corridor.rou.xml'" in compared.headlines[0]) == (cause == "edited")


def test_an_imported_line_is_compared_with_corridor_under_street_conditions():
    imported = sb.import_feed("example", start="07:00", end="07:10")
    assert imported.report.is_file() and set() < set(imported.assumptions) <= set(imported.notes)
    begin = ["--end", str(7 * 3600 + 300)]
    usual = sb.compare(imported, seeds=1, sumo_options=begin, workers=1, report=False)
    assert list(usual.figures) == ["none", "corridor"] and "street conditions" in usual.headlines[0]
    assert not [note for note in usual.notes if "parks" in note]
    told = sb.compare(imported, "none", conditions="ideal", seeds=1, sumo_options=begin, report=False)
    assert told.run("none").provenance["settings"]["uncertainty"]["knowledge"] == "exact"


def test_the_answer_warns_where_a_policy_brings_fewer_riders_home_before_the_end():
    lines = [{"line": "1", "headway": 120, "route": "return"}]
    line = sb.generate(stops=STOPS, lines=lines, demand=DEMAND, duration=900, step_length=1)
    slow = {"slow": sb.holding_rule(lambda bus: 100)}
    sb.compare(line, slow, seeds=1, sumo_options=["--end", 1400], workers=1, out="cut")
    page = html.parse("cut/report.html")
    assert page.xpath("//div[@class='lead answer']")
    assert "passengers who did not arrive" in page.xpath("string(//div[contains(@class, 'answer')])")


def test_a_setting_without_effect_gets_a_note(line):
    config = {"signals": {"max_red": 90}, "stops": {"B": {"berths": 1}}, "measures": {"car_occupancy": 2}}
    notes = [note for note in sb.run(line, "none", stops="A", config=config).notes if "no effect" in note]
    assert notes == [
        "The setting 'signals.max_red' had no effect, because no run has priority at signals.",
        "The setting 'stops.B.berths' had no effect, because stop 'B' is not among the chosen stops.",
    ]
    corridor = {"duration": 60, "step_length": 1}
    for name, rows in {"stops": STOPS, "lines": LINES, "demand": DEMAND}.items():
        pd.DataFrame(rows).to_csv(corridor.setdefault(name, f"{name}.csv"), index=False)
    grid = {"control.max_hold": [9], "corridor.cycle": [60]}
    said = " ".join(sb.batch({"seeds": 1, "policies": ["none"], "corridor": corridor, "grid": grid}).notes)
    assert "'control.max_hold' had no effect" in said and "cycle has no effect" in said


def test_a_run_loads_no_library_that_is_slow_to_import(line):
    program = "import sys, sumo_busberth as sb; sb.run(sys.argv[1], 'none'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program, line], text=True).split()
    slow = {"pandas", "matplotlib", "scipy"}
    assert "libsumo" in loaded and not slow & set(loaded)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sb.run("nowhere.sumocfg"), "no such file"),
        (lambda: sb.run(7), "scenario must be a path"),
        (lambda: sb.run(Path()), "has 0 .sumocfg files"),
        (lambda: sb.run(policy="coridor"), "unknown policy"),
        (lambda: sb.run(policy=3), "policy must be a name"),
        (lambda: sb.run(policy=lambda bus: 0), "holding_rule"),
        (lambda: sb.run(seed=1.5), "seed must be a whole number"),
        (lambda: sb.run(conditions="stret"), "Did you mean 'street'"),
        (lambda: sb.run(config={"control": {"max_hld": 1}}), "Did you mean 'max_hold'"),
        (lambda: sb.run(config=[1]), "config must be the path"),
        (lambda: sb.run(stops=[None]), "stops must be an id"),
        (lambda: sb.run(signals="a"), "set priority"),
        (lambda: sb.compare(policies=[]), "at least one policy"),
        (lambda: sb.compare(seeds=[]), "seeds must list 1 to 200"),
        (lambda: sb.compare(seeds=range(10**12)), "seeds must list 1 to 200"),
        (lambda: sb.compare(seeds="3"), "seed must be a whole number"),
        (lambda: sb.compare(workers=0), "workers must be"),
        (lambda: sb.batch({"seeds": 0}), "seeds: must be"),
        (lambda: sb.batch("nowhere.toml"), "nowhere.toml"),
        (lambda: sb.generate(berth=2), "Did you mean 'berths'"),
        (lambda: sb.generate(stops=3, lines=3, demand=3), "stops must be a CSV file"),
        (lambda: sb.import_feed("example", date="soon"), "soon"),
        (lambda: sb.design([{"line": "a", "buses_per_hour": -1, "dwell_mean": 9}]), "buses_per_hour"),
        (lambda: sb.design("lines.csv", layouts="round"), "unknown layout"),
        (lambda: sb.load("."), "holds no results"),
    ],
)
def test_a_bad_argument_raises_our_error_and_writes_nothing(call, message):
    with pytest.raises(sb.InputError, match=message):
        call()
    assert not list(Path().iterdir())


def test_a_name_stays_text_in_a_notebook_and_in_a_folder(line):
    name = "=<b>TIME</b>/.."
    compared = sb.compare(
        line, {name: "fcfs"}, seeds=1, sumo_options=["--tripinfo-output", "t.xml"], out="o", report=False
    )
    page = html.fromstring(compared._repr_html_())
    assert name in page.text_content() and not page.xpath("//b")
    assert list(sb.load("o").figures) == ["none", name]
    assert len(list(Path().rglob("t.xml"))) == len(list(Path("o").glob("*/sumo/t.xml"))) == 2


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize(
    ("function", "arguments"),
    [(sb.run, {"backend": "traci"}), (sb.run, {}), (sb.compare, {"seeds": 20, "workers": 2})],
)
def test_ctrl_c_is_passed_on_and_leaves_no_sumo(line, function, arguments):
    before = set(psutil.Process().children())
    with pytest.raises(KeyboardInterrupt):
        function(line, "fcfs", progress=lambda *_: os.kill(os.getpid(), signal.SIGINT), **arguments)
    assert set(psutil.Process().children(recursive=True)) <= before and not libsumo.isLoaded()


def test_a_run_leaves_the_callers_own_simulation_alone(line):
    libsumo.start(["sumo", "-c", str(line)])
    try:
        libsumo.simulationStep(libsumo.simulation.getTime() + 50)
        now = libsumo.simulation.getTime()
        assert sb.run(line, "none", sumo_options=f"--end {now}").provenance["backend"] == "traci"
        assert libsumo.simulation.getTime() == now
    finally:
        libsumo.close()
