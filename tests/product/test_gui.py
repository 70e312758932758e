import json
import os
import signal
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path
from types import SimpleNamespace

import matplotlib.image
import numpy as np
import pytest
from cosim.street import FAR, STOP, bunch, bus, halt, signal_program, street
from importing import feeds

from sumo_busberth import holding_rule, import_feed
from sumo_busberth.cli.main import main
from sumo_busberth.control.policies.user_policy import UserPolicy
from sumo_busberth.control.settings import ControlSettings, Settings
from sumo_busberth.cosim.gui import pace
from sumo_busberth.cosim.gui.buses import COLOURS, MARKER_COLOURS, describe
from sumo_busberth.cosim.gui.overlay import PRIORITY_COLOUR, Overlay
from sumo_busberth.cosim.gui.stops import BERTH_COLOUR
from sumo_busberth.cosim.gui.view import LABEL, gui_arguments
from sumo_busberth.cosim.launch import backend
from sumo_busberth.cosim.session import Session

PROGRAM = [sys.executable, str(Path(__file__).parents[2] / "run_cosim.py")]


def area(picture, colour):
    """The number of pixels in that colour."""
    pixels = np.rint(255 * matplotlib.image.imread(picture)[..., :3])
    return (np.abs(pixels - colour[:3]).max(axis=2) < 8).sum()


def test_watching_changes_no_trip(screen, tmp_path, monkeypatch):
    monkeypatch.setenv("DISPLAY", screen["DISPLAY"])
    scenario = street(tmp_path, bunch())
    assert scenario.run("punctual", "--delay", "0", gui=True).trips == scenario.run().trips


@pytest.mark.parametrize("policy", ["none", "punctual"])
def test_the_window_shows_berths_and_each_buss_state(policy, screen, tmp_path, monkeypatch):
    monkeypatch.setenv("DISPLAY", screen["DISPLAY"])
    arguments = gui_arguments(["-c", str(street(tmp_path, bunch()).config), "--delay", "0"], tmp_path)
    labels, picture = set(), tmp_path / "view.png"
    with (tmp_path / "log").open("a+b") as log, backend.start(arguments, "auto", True, log) as running:
        sumo = running.sumo
        session = Session(sumo, ["stop"], Settings(ControlSettings(policy, "dp")), tracks=False)
        overlay = Overlay(sumo, session)
        assert [sumo.poi.getParameter(poi, LABEL) for poi in sumo.poi.getIDList()] == ["stop", "1", "2"]
        while sumo.simulation.getMinExpectedNumber():
            sumo.simulationStep()
            session.step()
            overlay.draw()
            now = {sumo.vehicle.getParameter(bus, LABEL) for bus in sumo.vehicle.getIDList()}
            now = {label.removeprefix("line L\n") for label in now}
            if "serving\nberth 1" in now - labels:
                sumo.gui.screenshot("View #0", str(picture))
            labels |= now
    assert {"serving\nberth 1", "serving\nberth 2"} <= labels
    assert any(label.startswith("blocked") for label in labels) or policy != "none"
    assert any(label.startswith("advised\nberth") and "km/h" in label for label in labels) == (
        policy != "none"
    )
    assert area(picture, BERTH_COLOUR) > 200 and area(picture, COLOURS["serving"]) > 200


def test_a_line_opens_on_its_first_stop_and_stays_readable_from_afar(screen, tmp_path, monkeypatch):
    monkeypatch.setenv("DISPLAY", screen["DISPLAY"])
    stops = STOP.replace("<busStop", '<busStop name="Mill &amp; Weir"') + FAR + signal_program()
    demand = [bus("short", 0, halt(5, "far")), bus("whole", 1, halt(5), halt(5, "far"), line="12")]
    config = street(tmp_path, demand, stops=stops, signal="narrow").config
    arguments, picture = gui_arguments(["-c", str(config), "--delay", "0"], tmp_path), tmp_path / "afar.png"
    control = ControlSettings(UserPolicy.of(holding_rule(lambda bus: 9)), priority="basic")
    with (tmp_path / "log").open("a+b") as log, backend.start(arguments, "auto", True, log) as running:
        sumo = running.sumo
        session = Session(sumo, [], Settings(control), tracks=False)
        overlay = Overlay(sumo, session)
        (left, _), (right, _) = sumo.gui.getBoundary("View #0")
        assert left < 500 < right < 620  # the stop `far` comes first by its id, and lies at 640 m
        sumo.gui.setBoundary("View #0", -1000, -100, 2000, 100)
        labels, texts = [], set()
        while sumo.simulation.getMinExpectedNumber():
            sumo.simulationStep()
            session.step()
            overlay.draw()
            if "whole" in sumo.vehicle.getIDList():
                labels.append(sumo.vehicle.getParameter("whole", LABEL))
            now = {sumo.poi.getParameter(poi, LABEL) for poi in sumo.poi.getIDList()}
            assert ("priority" in now) == bool(session.signals.giving_priority())
            if "priority" in now - texts:
                sumo.gui.screenshot("View #0", str(picture))
            texts |= now
    assert texts == {"", "Mill & Weir", "far", "priority"}
    assert [label for label in labels if label != "12"] == [f"12\nheld {left} s" for left in range(9, 0, -1)]
    assert area(picture, MARKER_COLOURS[""]) > 100 and area(picture, PRIORITY_COLOUR) > 100


def test_a_bus_is_labelled_as_held_for_as_long_as_it_is_held(tmp_path):
    demand = [bus(f"b{time}", time, halt(10), halt(10, "far")) for time in (0, 120, 240, 360, 385)]
    demand.append(bus("early", 600, halt(10, until=700), line="T"))
    words = ["-c", str(street(tmp_path, demand, stops=STOP + FAR).config)]
    seconds = Counter()
    with (tmp_path / "log").open("a+b") as log, backend.start(words, "auto", False, log) as running:
        session = Session(running.sumo, [], Settings(ControlSettings("holding", "dp")), tracks=False)
        while running.sumo.simulation.getMinExpectedNumber():
            running.sumo.simulationStep()
            session.step()
            for call in session.tracker.calls.open:
                state, label, _ = describe(call, session)
                seconds[call.state.id, label.split()[-1] if state == "held" else ""] += 1
    visits = session.result().visits
    held = sum(visit.held for visit in visits if visit.bus == "b385")
    assert held > 10 and seconds["b385", "headway"] == pytest.approx(held, abs=6)
    early = next(visit for visit in visits if visit.bus == "early")
    assert seconds["early", "timetable"] == pytest.approx(700 - early.arrival - 10, abs=3)
    assert not seconds["b0", "headway"] and not seconds["b385", "timetable"]


def test_time_without_a_bus_in_the_window_is_skipped(screen, tmp_path, monkeypatch):
    monkeypatch.setenv("DISPLAY", screen["DISPLAY"])
    waits = []
    monkeypatch.setattr(pace, "time", SimpleNamespace(monotonic=lambda: 0.0, sleep=waits.append))
    scenario = street(tmp_path, [bus("first", 0, halt(20)), bus("second", 400, halt(20))])
    visits = scenario.run(gui=True).result.visits
    at_the_stop = sum(visit.cleared - visit.arrival for visit in visits)
    in_the_area = sum(visit.cleared - visit.entered for visit in visits)
    assert at_the_stop + 20 < pace.PACE * sum(waits) < in_the_area
    waits.clear()
    scenario.run("none", "--delay", "0", "--end", "40", gui=True)
    assert not waits


def test_closing_the_window_keeps_the_results_so_far(screen, tmp_path):
    demand = [bus for n in range(100) for bus in bunch(begin=200 * n, name=f"f{n}.")]
    stops = tmp_path / "stops.xml"
    words = ["run", "-c", street(tmp_path, demand).config, "--gui", "--solver", "dp", "--no-report"]
    words += ["--out", tmp_path / "out", "--", "--delay", "3", "--stop-output", stops]
    with subprocess.Popen([*PROGRAM, *words], env=screen, stdout=subprocess.PIPE, text=True) as run:
        while run.poll() is None and not (stops.exists() and stops.read_text().count("<stopinfo") > 1):
            time.sleep(0.1)
        window = int(Path(f"/proc/{run.pid}/task/{run.pid}/children").read_text().split()[0])
        os.kill(window, signal.SIGINT)  # sumo-gui takes this as its Quit command
        printed = run.communicate(timeout=60)[0]
    assert run.returncode == 0
    assert "because the window was closed" in printed
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert summary["partial"]
    assert 0 < summary["figures"]["visits"] < 500
    assert not Path(f"/proc/{window}").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a screen")
def test_a_missing_screen_is_named(tmp_path, monkeypatch, capsys):
    monkeypatch.delenv("DISPLAY", raising=False)
    assert main(["run", "--gui", "--out", str(tmp_path / "out")]) == 1
    assert "DISPLAY is not set" in capsys.readouterr().err


def test_ctrl_c_ends_a_run_that_is_paused(screen, tmp_path):
    steps = tmp_path / "steps.xml"
    words = ["run", "--gui", "--solver", "dp", "--no-report", "--out", tmp_path / "out", "--", "--delay", "0"]
    words += ["--breakpoints", "100", "--summary-output", steps]
    with subprocess.Popen([*PROGRAM, *words], env=screen, stderr=subprocess.PIPE, text=True) as run:
        while run.poll() is None and not (steps.exists() and 'time="60.00"' in steps.read_text()):
            time.sleep(0.1)
        time.sleep(2)
        run.send_signal(signal.SIGINT)
        try:
            assert "interrupted" in run.communicate(timeout=60)[1]
        finally:
            run.kill()
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert summary["partial"]
    assert 60 <= summary["end"] <= 101


def test_a_cut_out_shows_the_names_of_its_upstream_stops(screen, tmp_path, monkeypatch):
    monkeypatch.setenv("DISPLAY", screen["DISPLAY"])
    feed = feeds.write(tmp_path, **feeds.service("1 a 07:00 ABC", "1 b 07:20 ABC"))
    config = import_feed(feed, tmp_path / "out", around="B").config
    arguments = gui_arguments(["-c", str(config), "--delay", "0"], tmp_path)
    with (tmp_path / "log").open("a+b") as log, backend.start(arguments, "auto", True, log) as running:
        sumo = running.sumo
        Overlay(sumo, Session(sumo, ["B"], Settings(), tracks=False))
        assert {"Stop A", "Stop B"} <= {sumo.poi.getParameter(poi, LABEL) for poi in sumo.poi.getIDList()}
