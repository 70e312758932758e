"""The policies `corridor` and `holding`, judged by SUMO's own outputs."""

from dataclasses import replace
from itertools import pairwise
from statistics import fmean, pstdev

import pytest
from cosim.street import FAR, STOP, Scenario, assert_no_harm, bus, halt, rider, street
from lxml import etree

from sumo_busberth.control.settings import ControlSettings, LineSettings, Settings, UncertaintySettings
from sumo_busberth.errors import InputError
from sumo_busberth.scenarios.generate import generate
from sumo_busberth.scenarios.parameters import CorridorParams
from sumo_busberth.scenarios.sources.tables.plan import CorridorSpec
from sumo_busberth.scenarios.sources.tables.reading import LineRow, StopRow, Tables

DP = Settings(ControlSettings(solver="dp"))
COUNT = 10


def corridor(folder):
    """One line on one lane, whose buses enter unevenly and bunch."""
    stops = tuple(StopRow(f"s{number}", 300, 2) for number in range(COUNT))
    line = LineRow("1", 240, 100, 0, (120,) * (COUNT - 1) + (0,), (0, 40, 80) + (120,) * (COUNT - 3))
    params = CorridorParams(duration=3000, lanes=1, step_length=1)
    return Scenario(generate(CorridorSpec(Tables(stops, (line,)), params), folder))


@pytest.fixture(scope="module")
def line(tmp_path_factory):
    scenario = corridor(tmp_path_factory.mktemp("line"))
    return scenario, scenario.plain(), scenario.run("corridor")


def spread(outcome, at, after=0):
    times = sorted(
        float(s["ended"]) for s in outcome.stops if s["busStop"] == at and float(s["ended"]) > after
    )
    gaps = [later - earlier for earlier, later in pairwise(times)]
    return pstdev(gaps) / fmean(gaps)


def journey(outcome):
    return fmean(
        float(ride["waitingTime"]) + float(ride["duration"]) for ride in outcome.records("tripinfo", "ride")
    )


def held(outcome):
    return [visit.held for visit in outcome.result.visits]


def why_not_held(outcome):
    return [note.partition(": ")[2] for note in outcome.result.notes if note.startswith("No bus was held")]


def edit_routes(scenario, change):
    path = next(scenario.config.parent.glob("*.rou.xml"))
    routes = etree.parse(path)
    change(routes.getroot())
    routes.write(path)


def test_corridor_evens_headways_and_shortens_journeys(line):
    scenario, plain, controlled = line
    assert_no_harm(scenario, controlled, plain)
    assert spread(controlled, "s6") < 0.7 * spread(plain, "s6")
    assert journey(controlled) < 0.97 * journey(plain)
    assert 0 < max(held(controlled)) <= DP.control.max_hold


def test_an_operators_knowledge_is_enough(line):
    scenario, plain, _ = line
    settings = replace(DP, uncertainty=UncertaintySettings(knowledge="operator"))
    assert journey(scenario.run("corridor", settings=settings)) < 0.97 * journey(plain)


def test_holding_keeps_a_share_of_the_stated_headway_at_the_first_stops(line):
    scenario, plain, _ = line
    control = replace(DP.control, max_hold=1000)
    outcome = scenario.run("holding", settings=Settings(control, lines={"1": LineSettings(headway=240)}))
    assert_no_harm(scenario, outcome, plain)
    times = sorted(float(stop["ended"]) for stop in outcome.stops if stop["busStop"] == "s0")
    assert min(b - a for a, b in pairwise(times)) == pytest.approx(240 * DP.holding.headway_share, abs=2)
    visits = outcome.result.visits
    assert all(visit.held == visit.held_in_berth for visit in visits)
    assert {visit.stop for visit in visits if visit.held} <= {f"s{number}" for number in range(COUNT // 2)}


def test_buses_without_a_line_are_grouped_by_their_stops(line, tmp_path):
    def anonymise(routes):
        for node in routes.iter("vehicle"):
            del node.attrib["line"]
        for node in routes.iter("ride"):
            node.set("lines", "ANY")

    edit_routes(scenario := corridor(tmp_path), anonymise)
    assert spread(scenario.run("corridor"), "s6") < 0.7 * spread(line[1], "s6")


def test_what_has_not_departed_changes_nothing(line, tmp_path):
    def cut(routes):
        routes[:] = [
            node for node in routes if not float(node.get("depart", "0").replace("triggered", "0")) > 2000
        ]

    def before(outcome):
        return [(s["id"], s["busStop"], s["ended"]) for s in outcome.stops if 0 < float(s["ended"]) <= 2000]

    edit_routes(scenario := corridor(tmp_path), cut)
    assert before(scenario.run("corridor", "--end", "2010")) == before(line[2]) != before(line[1])


def loop(folder, **timetable):
    """Three buses that start as a bunch, and passengers who ride from `stop` to `far`."""
    laps = " ".join(["west main kerb east turn back again"] * 10)
    stops = [halt(5, at=at, **timetable) for _ in range(10) for at in ("stop", "far")]
    buses = [bus(f"b{number}", 15 * number, *stops, route=laps) for number in range(3)]
    riders = [rider(f"p{time}", 55, depart=time) for time in range(0, 1300, 9)]
    return street(folder, [*buses, *riders], stops=STOP + FAR)


def test_a_loop_is_spread_out(tmp_path):
    scenario = loop(tmp_path)
    plain, controlled = scenario.plain(), scenario.run("corridor")
    assert_no_harm(scenario, controlled, plain)
    assert spread(controlled, "stop", 700) < 0.6 * spread(plain, "stop", 700)
    assert journey(controlled) < journey(plain)


def test_a_run_without_holds_says_why(line, tmp_path):
    assert why_not_held(line[2]) == []
    scenario = street(tmp_path, [bus(f"b{number}", 15 * number, halt(5)) for number in range(2)])
    causes = "no bus called at a second chosen stop; no person boarded, and the settings give no `boardings`."
    assert why_not_held(scenario.run("holding")) == why_not_held(scenario.run("corridor")) == [causes]
    assert why_not_held(scenario.run("punctual")) == []


def test_an_unknown_stop_of_a_line_is_refused(tmp_path):
    settings = replace(DP, lines={"1": LineSettings(stops=("stop", "fra"))})
    with pytest.raises(InputError, match=r"no busStop 'fra' \(named under \[lines.1\].*'far'"):
        loop(tmp_path).run("corridor", settings=settings)
