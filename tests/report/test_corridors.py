import base64
from dataclasses import replace

import pytest
from cosim.street import FAR, STOP, THROUGH, bus, halt, signal_program, street
from lxml import html

from sumo_busberth.report.answer import Findings
from sumo_busberth.report.lines import bus_streets
from sumo_busberth.report.pages import write_report
from sumo_busberth.report.pictures import Pictures
from sumo_busberth.report.plots.line import _paths
from sumo_busberth.results.travel import Trace
from sumo_busberth.studies.tidy import row_of

HOSTILE = "$\\frac{$<script>"
BACK = "".join(f'<busStop id="r{n}" lane="back_0" startPos="{n}00" endPos="{n}30"/>' for n in (1, 3, 5))
FIRST = '<busStop id="first" name="$\\frac{$&lt;script>" lane="west_0" startPos="100" endPos="130"/>'
OUT, HOME = [halt(5, stop) for stop in ("first", "stop", "far")], [halt(5, f"r{n}") for n in (1, 3, 5)]


def run(folder, demand):
    stops = FIRST + STOP + FAR + BACK + signal_program(offset=10)
    return street(folder, demand, stops=stops, signal="narrow").run("none").result


@pytest.fixture(scope="module")
def two_ways(tmp_path_factory):
    demand = [bus(f"out{n}", 50 * n + n * n, *OUT, line=None) for n in range(5)]
    demand += [bus(f"home{n}", 60 * n, *HOME, route="back", line="H") for n in range(3)]
    return run(tmp_path_factory.mktemp("two_ways"), demand)


def test_each_direction_is_a_corridor_with_its_own_lines(two_ways):
    found = [(corridor.stops, corridor.lines) for corridor in bus_streets(two_ways)]
    assert found == [(["first", "stop", "far"], ["first to far"]), (["r1", "r3", "r5"], ["H"])]


def test_buses_stand_at_the_stops_and_cross_the_stop_line_on_green_or_yellow(two_ways):
    corridor = bus_streets(two_ways)[0]
    (signal,) = corridor.street.signals
    assert signal.greens[1] == (70, 97)
    for trip in (trip for trip in two_ways.trips if trip.bus.startswith("out")):
        (path,) = _paths(trip.trace, corridor)
        for call in trip.calls:
            place = next(place for time, place in path if time >= call.started)
            assert place == pytest.approx(corridor.street.stops[call.stop], abs=0.2)
        crossed = next(time for time, place in path if place > signal.position)
        assert any(start <= crossed <= end + 6 for start, end in signal.greens)


def test_a_loop_is_one_lap_with_a_path_for_each_round(tmp_path):
    lap = f"{THROUGH} turn back again"
    result = run(tmp_path, [bus("b", 0, *(OUT + HOME) * 2, route=f"{lap} {lap}")])
    (corridor,) = bus_streets(result)
    assert len(corridor.stops) == 6
    assert len(list(_paths(result.trips[0].trace, corridor))) == 2


@pytest.mark.filterwarnings("error")
def test_the_report_opens_with_the_corridor_and_draws_holds(two_ways, tmp_path):
    held = replace(
        two_ways,
        policy="delay",
        visits=[replace(visit, held=9.0, held_in_berth=3.0) for visit in two_ways.visits],
    )
    write_report(
        Findings([row_of(held), row_of(two_ways)]),
        {"delay": [held], "none": [two_ways]},
        tmp_path / "report.html",
    )
    page = html.fromstring((tmp_path / "report.html").read_bytes())
    assert page.findtext(".//h2") == f"The corridor from {HOSTILE} to far"
    assert not page.xpath("//script")
    kinds = [image.get("alt").split()[:2] for image in page.iter("img")]
    assert kinds[:4] == [["Time-space", "diagram"], ["Headway", "spread"]] * 2
    picture = base64.b64decode(page.find(".//img").get("src").split(",")[1]).decode()
    assert picture.index("Plain SUMO") < picture.index("delay (M1)") < picture.index("Held")


def test_buses_without_a_trace_are_drawn_from_stop_to_stop(two_ways):
    bare = replace(two_ways, tracks=[], trips=[replace(trip, trace=Trace()) for trip in two_ways.trips])
    plots = Pictures({"none": [bare]}).by_name()
    paths = [path for drawn in plots["time_space"].axes[0].collections for path in drawn.get_segments()]
    assert sum(len(path) == 6 for path in paths) == 5
    assert "berths" in plots and "trajectories" not in plots
    assert "time_space" not in Pictures({"none": [replace(bare, streets=[])]}).by_name()
