"""Vehicle types, person types and roads that TraCI tells little about, or on which control would harm."""

import gzip
import random
import subprocess

import pytest
from cosim.street import FAR, STOP, assert_measured, both, bunch, bus, cars, halt, street

from sumo_busberth.control.settings import ControlSettings, Settings
from sumo_busberth.cosim.launch import install

SLOW = '<vType id="slow" vClass="pedestrian" boardingFactor="6"/>'
RIDE = '<ride from="kerb" busStop="far" lines="L"/>'


def own_type(attributes, body=""):
    return f'{STOP}<vType id="own" vClass="bus" decel="2" sigma="0" speedDev="0" {attributes}>{body}</vType>'


def notes(outcome):
    return " ".join(outcome.result.notes)


@pytest.mark.parametrize("where", ["routes", "distribution", "included", "gzip", "utf-16", "default"])
def test_each_person_boards_at_the_pace_of_their_type(tmp_path, where):
    folder, kind = tmp_path / "my town", "DEFAULT_PEDTYPE" if where == "default" else "slow"
    demand = [f'<person id="p{n}" type="{kind}" depart="0" departPos="60">{RIDE}</person>' for n in range(10)]
    demand += [bus("b", 0, halt(5, until=200), halt(1, "far"))]
    stops = STOP + FAR + {
        "distribution": f'<vTypeDistribution id="all">{SLOW}</vTypeDistribution>',
        "included": '<include href="types.xml"/>',
        "default": SLOW.replace("slow", kind),
    }.get(where, SLOW * (where != "routes"))  # fmt: skip
    scenario = street(folder, [SLOW] * (where == "routes") + demand, stops=stops)
    (folder / "types.xml").write_text(f"<additional>{SLOW}<!-- {SLOW.replace('6', '9')} --></additional>")
    added = folder / "street.add.xml"
    if where == "gzip":
        added.write_bytes(gzip.compress(added.read_bytes()))
    elif where == "utf-16":
        added.write_text('<?xml version="1.0" encoding="UTF-16"?>' + added.read_text(), encoding="utf-16")
    outcome = scenario.run(stops=["stop"])
    assert outcome.visit_of("b").service == 10 * 0.5 * 6
    assert "Could not read" not in notes(outcome)


def test_the_plan_allows_for_slow_boarders(tmp_path):
    demand = [f'<person id="p{n}" type="slow" depart="0" departPos="60">{RIDE}</person>' for n in range(10)]
    outcome = street(tmp_path, [SLOW, *demand, bus("b", 0, halt(5), halt(1, "far"))], stops=STOP + FAR).run()
    for visit in outcome.result.visits:  # they board at one stop and alight at the other
        assert visit.planned_departure - visit.planned_arrival == pytest.approx(visit.service, abs=1) == 30


def test_a_driver_who_wants_to_go_slowly_has_no_delay(tmp_path):
    outcome = street(
        tmp_path, [bus("b", 0, halt(10), type="own")], stops=own_type('desiredMaxSpeed="8"')
    ).run()
    visit = outcome.visit_of("b")
    assert abs(visit.travel_delay) < 1.5
    assert visit.planned_arrival == pytest.approx(visit.arrival, abs=2)


def test_a_speed_limit_that_changes_is_read_again(tmp_path):
    sign = '<variableSpeedSign id="v" lanes="main_0 main_1"><step time="100" speed="5"/></variableSpeedSign>'
    outcome = street(tmp_path, [bus("a", 0, halt(10)), bus("b", 120, halt(10))], stops=STOP + sign).run()
    assert [abs(visit.travel_delay) < 1.5 for visit in outcome.result.visits] == [True, True]


@pytest.mark.parametrize(
    "attributes, body, word",
    [
        ('carFollowModel="ACC"', "", "carFollowModel"),
        ("", "<carFollowing-Wiedemann/>", "Wiedemann"),
        ('lcStrategic="-1"', "", "lcStrategic"),
        ('actionStepLength="2"', "", "actionStepLength"),
        ('jmDriveAfterRedTime="100"', "", "jmDriveAfterRedTime"),
        ("", '<param key="has.glosa.device" value="true"/>', "glosa"),
    ],
)
def test_a_bus_that_advice_would_harm_is_left_alone(tmp_path, attributes, body, word):
    scenario = street(tmp_path, bunch(type="own"), stops=own_type(attributes, body), signal="narrow")
    outcome = scenario.run()
    assert outcome.trips == scenario.plain().trips
    assert word in notes(outcome)
    assert all(word in visit.left_alone for visit in outcome.result.visits)


@pytest.mark.parametrize(
    "attributes, options, word",
    [
        ('carFollowModel="IDM"', (), "IDM"),
        ("", ("--carfollow.model", "EIDM"), "EIDM"),
        ('actionStepLength="1"', ("--step-length", "0.5"), "actionStepLength"),
        ('startupDelay="2"', (), "startupDelay"),
        ("", ("--lateral-resolution", "0.8"), "lateral-resolution"),
    ],
)
def test_what_plans_do_not_foresee_is_named_and_control_still_gains(tmp_path, attributes, options, word):
    measured, controlled = both(street(tmp_path, bunch(type="own"), *options, stops=own_type(attributes)))
    before, after = (
        sum(v.passengers * v.cleared for v in run.result.visits) for run in (measured, controlled)
    )
    assert after < before
    assert word in notes(controlled)
    assert word not in notes(measured)


def test_containers_are_named(tmp_path):
    crate = f'<container id="k" depart="0" departPos="60">{RIDE.replace("ride", "transport")}</container>'
    demand = [crate, bus("b", 0, halt(5), halt(1, "far"), type="own")]
    outcome = street(
        tmp_path, demand, stops=FAR + own_type('containerCapacity="1" loadingDuration="40"')
    ).run()
    assert_measured(outcome)
    assert outcome.visit_of("b").service == 40
    assert "loadingDuration" in notes(outcome)


def two_way(folder, attributes=""):
    """One lane each way, from the start of the street to beyond the stop."""
    scenario = street(folder, bunch(type="own"), stops=own_type(attributes), lanes=1)
    ends = (("merge", "w"), ("narrow", "merge"), ("end", "narrow"), ("e", "end"))
    edges = "".join(f'<edge id="from-{a}" from="{a}" to="{b}" speed="13.89"/>' for a, b in ends)
    (folder / "back.edg.xml").write_text(f"<edges>{edges}</edges>")
    words = ["-s", "street.net.xml", "-e", "back.edg.xml", "-o", "street.net.xml", "--no-turnarounds"]
    words += ["--opposites.guess", "--opposites.guess.fix-lengths"]
    subprocess.run([install.binary("netconvert"), *words], cwd=folder, check=True, capture_output=True)
    return scenario


def test_buses_that_overtake_in_the_opposite_lane_are_measured_and_left_alone(tmp_path):
    measured, controlled = both(two_way(tmp_path))
    assert [stop["id"] for stop in measured.stops] != [f"b{n}" for n in range(5)]
    assert controlled.trips == measured.trips
    assert "opposite lane" in notes(controlled)


def test_buses_that_keep_out_of_the_opposite_lane_are_advised(tmp_path):
    assert both(two_way(tmp_path, 'lcOpposite="0"'))[1].advised


def test_control_does_not_deepen_the_queue_at_a_lane_drop(tmp_path):
    rng, time, demand = random.Random(3), 200, [cars("exp(0.2)", 900, departLane="random")]
    for n in range(14):
        time += round(rng.expovariate(1 / 50))
        demand.append(bus(f"b{n}", time, halt(rng.randint(8, 40)), personNumber=rng.randint(1, 60)))
    measured, controlled = both(street(tmp_path, demand))
    before, after = (sum(float(t["duration"]) for t in run.trips.values()) for run in (measured, controlled))
    assert after <= 1.02 * before
    assert "lane drop" in notes(controlled)


def test_no_bus_is_sent_to_pass_in_a_lane_that_has_just_been_closed(tmp_path):
    closure = '<interval begin="15" end="900"><closingLaneReroute id="main_1" disallow="all"/></interval>'
    stops = f'{STOP}<rerouter id="works" edges="west">{closure}</rerouter>'
    measured, controlled = both(street(tmp_path, bunch(), stops=stops))
    assert controlled.result.end <= measured.result.end + 45


@pytest.mark.parametrize(
    "attributes, options", [('timeToTeleport="20"', ()), ("", ("--time-to-teleport", "20"))]
)
def test_a_bus_that_is_advised_to_stand_is_not_teleported(tmp_path, attributes, options):
    loads = ((90, 1), (15, 50), (15, 50), (10, 60), (15, 50))
    demand = [bus(f"b{n}", 8 * n, halt(d), personNumber=p, type="own") for n, (d, p) in enumerate(loads)]
    stops = own_type(attributes).replace('startPos="40"', 'startPos="5"')
    settings = Settings(ControlSettings(solver="dp", min_speed=5))
    outcome = street(tmp_path, demand, *options, stops=stops).run(settings=settings)
    assert outcome.stops[-1]["id"] == "b0"
    assert outcome.teleports == 0
