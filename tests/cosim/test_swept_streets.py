"""Streets of the safety sweep on which advice on lanes once stranded a bus, or put it in danger."""

import importlib
from pathlib import Path

import pytest

from sumo_busberth.cosim.actuate.guard import Guard


@pytest.fixture
def assert_no_incident(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    sweep = importlib.import_module("sweep")

    def check(seed, varied=False, options=()):
        street = sweep.random_street(seed, tmp_path)
        street = sweep.vary_control(street, seed) if varied else street
        street.arguments.extend(options)
        assert sweep.plain(street, tmp_path) == []
        incidents, done = sweep.controlled(street, tmp_path)
        assert incidents == [] and done["advised"] > 0

    return check


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(960224, id="later buses and cars keep filling the gap beside a bay"),
        pytest.param(960174, id="with sublanes, the bus behind wedges itself in either lane"),
        pytest.param(970091, id="with sublanes, the bus behind pulls out as its doors close"),
        pytest.param(980292, id="with sublanes, a request to pull in outlasts the second lane"),
        pytest.param(1030232, id="under `fixed`, a fast bus in the second lane must halt behind the stop"),
        pytest.param(990077, id="after its advice has expired, a slow lane change aborts the stop"),
    ],
)
def test_a_stranded_bus_gets_to_its_berth(assert_no_incident, seed):
    assert_no_incident(seed)


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(970127, id="with sublanes, it is asked into the kerb lane where the road narrows"),
        pytest.param(970229, id="the same where a change takes 3 s"),
        pytest.param(980264, id="with sublanes, it gives up a pass, and later makes way for a bus in a bay"),
    ],
)
def test_a_bus_is_not_caught_between_two_lanes_where_one_ends(assert_no_incident, seed):
    assert_no_incident(seed)


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(1020136, id="it is to pull out behind a bus that brakes for a red"),
        pytest.param(1060028, id="it is to pull in behind such a bus"),
        pytest.param(1020117, id="with sublanes, it is first asked to pull in and then to stay out"),
    ],
)
def test_a_request_for_a_lane_causes_no_collision(assert_no_incident, seed):
    assert_no_incident(seed)


def test_a_bus_may_pull_out_behind_one_that_brakes_gently_for_signals(assert_no_incident, monkeypatch):
    verdicts, judge = [], Guard._would_misjudge_a_leader

    def watched(guard, lane):
        verdicts.append(judge(guard, lane))
        return verdicts[-1]

    monkeypatch.setattr(Guard, "_would_misjudge_a_leader", watched)
    assert_no_incident(1020136, options=["--tls.yellow.min-decel=1"])
    assert verdicts and not any(verdicts)


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(1040171, id="it has rolled past the end of its bay"),
        pytest.param(1040097, id="with sublanes, the bus behind straddles both lanes"),
    ],
)
def test_a_bus_can_pull_out_of_its_bay(assert_no_incident, seed):
    assert_no_incident(seed, varied=True)
