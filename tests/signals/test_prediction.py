"""Predicted greens against SUMO's own record of what the signal then showed."""

import math
import statistics
import subprocess

import pytest
from cosim.street import TYPES, Scenario
from signals import junction as x

from sumo_busberth.control.settings import ControlSettings, Settings
from sumo_busberth.cosim.launch import install
from sumo_busberth.cosim.observe.signals.forecasts import Signals

BUSY = [x.traffic(arm, 500) for arm in "nesw"]


def predictions(scenario, times, until, link=x.WEST, command=None):
    found = {}
    with x.running(scenario) as sumo:
        signals = Signals(sumo)
        for now in range(int(sumo.simulation.getTime()), until):
            sumo.simulationStep()
            signals.observe(now)
            if now in times:
                found[now] = signals.forecast("x", link, now)
            if command:
                command(sumo, now)
    return found, signals.notes()


def coming(periods, now, count=2):
    return [(max(now, start), end) for start, end in periods if end > now][:count]


SKIPS_A_PHASE = [("rGrGrr", 27), ("ryryrr", 3), ("GrGrrr", 30, 'next="0"'), ("rrrrrr", 60)]
OTHER = x.program([(state, 2 * time) for state, time in x.TWO_STAGES], offset=31, name="other")


@pytest.mark.parametrize(
    "programs",
    [x.program(offset=17), x.program(SKIPS_A_PHASE), x.program() + OTHER + x.switch_at("0:02:30", "other")],
    ids=["offset", "next", "switch"],
)
def test_a_fixed_program_is_predicted_exactly(tmp_path, programs):
    scenario = x.junction(tmp_path, programs, [], "--begin", "5")
    found, notes = predictions(scenario, range(6, 300, 7), 700)
    for now, forecast in found.items():
        assert coming(forecast.greens, now) == coming(x.periods(scenario, x.WEST), now)
        assert forecast.error == 0 and forecast.yellow in (3, 6)
    assert not notes


def test_an_actuated_green_that_is_new_to_us_lasts_its_nominal_duration(tmp_path):
    phases = [("rGrGrr", 40, 'minDur="5" maxDur="40"'), ("ryryrr", 3), ("GrGrrr", 30)]
    with x.running(x.junction(tmp_path, x.program(phases, "actuated"), [])) as sumo:
        sumo.simulationStep(41)
        forecast = Signals(sumo).forecast("x", x.WEST, 40)
    assert forecast.greens[0] == (40, 38 + 40 + 3)
    assert 5 < forecast.error < math.inf


@pytest.mark.parametrize(
    "programs",
    [x.actuated(), x.actuated(kind="delay_based"), x.nema(minRecall="2,4,6,8")],
    ids=["actuated", "delay-based", "NEMA"],
)
def test_a_program_that_follows_traffic_is_predicted_within_its_stated_error(tmp_path, programs):
    scenario = x.junction(tmp_path, programs, BUSY)
    found, notes = predictions(scenario, range(400, 1400, 5), 1600)
    real, misses = x.periods(scenario, x.WEST), []
    for now, forecast in found.items():
        ours, theirs = coming(forecast.greens, now)[0], coming(real, now)[0]
        misses.append(abs(ours[0] - theirs[0]) if theirs[0] > now else abs(ours[1] - theirs[1]))
        assert forecast.yellow == 3
    assert statistics.fmean(misses) < 6  # of greens that vary by 20 s to 35 s
    within = [miss <= 2 * forecast.error + 1 for miss, forecast in zip(misses, found.values(), strict=True)]
    assert statistics.fmean(within) > 0.85
    assert not notes


def test_the_end_of_a_coordinated_nema_green_is_known_a_cycle_ahead(tmp_path):
    programs = x.nema(coordinate_mode="true", total_cycle_length=70, minRecall="2,4,6,8")
    scenario = x.junction(tmp_path, programs, BUSY)
    found, _ = predictions(scenario, range(500, 900, 9), 1100)
    for now, forecast in found.items():
        assert coming(forecast.greens, now)[0][1] == coming(x.periods(scenario, x.WEST), now)[0][1]


@pytest.mark.parametrize(
    "command",
    [
        lambda lights: lights.setRedYellowGreenState("x", "rrrrrr"),
        lambda lights: lights.setPhaseDuration("x", 50),
        lambda lights: lights.setPhase("x", 3),
    ],
    ids=["state", "duration", "phase"],
)
def test_a_signal_that_the_user_drives_is_called_unpredictable(tmp_path, command):
    scenario = x.junction(tmp_path, x.program(), [])
    found, notes = predictions(
        scenario, (5, 25), 30, command=lambda sumo, now: now == 10 and command(sumo.trafficlight)
    )
    assert (found[5].error, found[25].error) == (0, math.inf)
    assert notes == ["The greens of signal 'x' could not be predicted: your own TraCI commands drive it."]


@pytest.mark.parametrize(("state", "greens"), [("rrrrrr", []), ("rGrGrr", [(5, math.inf)])])
def test_a_state_that_is_set_is_expected_to_stay(tmp_path, state, greens):
    with x.running(x.junction(tmp_path, x.program(), [])) as sumo:
        sumo.trafficlight.setRedYellowGreenState("x", state)
        sumo.simulationStep(6)
        assert Signals(sumo).forecast("x", x.WEST, 5).greens == greens


def test_a_signal_that_is_off_stops_nobody(tmp_path):
    found, notes = predictions(x.junction(tmp_path, x.program(), [], "--tls.all-off"), (5, 300), 301)
    assert [(f.greens, f.error) for f in found.values()] == [([(5, math.inf)], 0), ([(300, math.inf)], 0)]
    assert not notes


def test_a_level_crossing_is_called_unpredictable(tmp_path):
    nodes = [f'<node id="{arm}" x="{east}" y="{north}"/>' for arm, (east, north) in x.ARMS.items()]
    nodes += [
        '<node id="x" x="0" y="0" type="rail_crossing"/>',
        '<node id="y" x="0" y="99" type="rail_signal"/>',
    ]
    edges = [f'<edge id="{a}{b}" from="{a}" to="{b}" allow="rail"/>' for a, b in ("ny", "yx", "xs")]
    edges += [f'<edge id="{a}{b}" from="{a}" to="{b}" allow="bus"/>' for a, b in ("wx", "xe")]
    for name, rows in (("nodes", nodes), ("edges", edges)):
        (tmp_path / name).write_text(f"<{name}>{''.join(rows)}</{name}>")
    command = [install.binary("netconvert"), "-n", "nodes", "-e", "edges", "-o", "net.xml"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    stop = '<busStop id="far_w" lane="xe_0" startPos="60" endPos="75"/>'
    (tmp_path / "add.xml").write_text(f"<additional>{TYPES}{stop}{x.bus('b', 0)}</additional>")
    (tmp_path / "x.sumocfg").write_text(
        '<configuration><n value="net.xml"/><a value="add.xml"/></configuration>'
    )
    settings = Settings(ControlSettings(solver="dp", priority="planned"))
    assert Scenario(tmp_path / "x.sumocfg").run(settings=settings).result.notes[:2] == [
        "The greens of signal 'x' could not be predicted: its program is for trains.",
        "Priority left signal 'x' alone: its program is for trains.",
    ]
