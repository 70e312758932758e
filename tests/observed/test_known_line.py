"""A line whose truth is known: we simulate it, record it badly, import the records, and compare."""

from types import SimpleNamespace

import numpy as np
import pytest
from lxml import html
from observed.tides import MONDAY, fitted, spoil, stamp, tables, trip, write
from scenarios.plans import leg, plan_of

import sumo_busberth
from sumo_busberth.inputs.scenario_file import read_scenario_file
from sumo_busberth.scenarios.plan import DwellRule, RiderFlow, value_at
from sumo_busberth.scenarios.rounds import fleet_blocks
from sumo_busberth.scenarios.sources.records.check import checks, simulate
from sumo_busberth.scenarios.sources.records.passages import Pattern
from sumo_busberth.scenarios.writer import write_scenario

OUT, BACK = "ABCDEFGH", "HgfedcbA"
HOSTILE = "<script>$x^{$"


def known_line(folder, headway, days=2):
    legs = [leg("5", way, 75) for way in (OUT, BACK)]
    blocks = fleet_blocks(legs, 6, headway, (25_200, 32_400), 60)
    flows = [RiderFlow(a, b, ((0, 60.0),)) for way in (OUT, BACK) for a, b in zip(way, way[2:], strict=False)]
    plan = plan_of(blocks, 55, 12, flows=tuple(flows), dwell=DwellRule(8, 3))
    trips = []
    for made in simulate(write_scenario(plan, folder / "truth").config, range(1, days + 1)):
        date = MONDAY.replace(day=MONDAY.day + made.date.day - 1)
        calls = [(v.stop, v.arrival, v.departure, {"boarding_1": int(v.boarded)}) for v in made.visits]
        calls[-1] = (calls[-1][0], calls[-1][1], calls[-1][1], calls[-1][3])
        start = {"schedule_trip_start": stamp(date, made.visits[0].scheduled)} if headway else {}
        trips.append(trip(made.id, calls, date, vehicle_id=made.vehicle, route_id=HOSTILE, **start))
    visits, rows = tables(trips)
    return write(folder / "records", spoil(visits, 3), rows)


@pytest.fixture(scope="module")
def records(tmp_path_factory):
    return known_line(tmp_path_factory.mktemp("known"), 240)


def test_the_causes_come_back_and_the_bunching_follows_from_them(records, tmp_path):
    made, seen = fitted(records)
    plan = made.plan
    assert len(plan.blocks) == 6
    assert {planned.departure % 240 for planned in plan.trips if planned.origin == "A"} == {25_200 % 240}
    served = [link for link in plan.links if link.running]
    assert np.mean([value_at(link.running, 29_000) for link in served]) == pytest.approx(55, abs=2.5)
    assert np.mean([link.spread for link in served]) == pytest.approx(12, abs=2)
    assert plan.dwell.per_passenger == pytest.approx(3, abs=0.6)
    assert sum(value_at(flow.per_hour, 29_000) for flow in plan.flows) == pytest.approx(12 * 60, rel=0.08)
    found = checks(made, seen.patterns, seen.trips, simulate(write_scenario(plan, tmp_path).config, (11, 12)))
    assert len(found) == 2
    for check in found:
        assert abs(check.errors.trip_time) < 0.03
        assert check.errors.cv < 0.1
        assert check.simulated.headway_cv[-2] > 1.5 * check.simulated.headway_cv[1]


def test_buses_that_leave_as_soon_as_they_have_rested_get_no_timetable(tmp_path):
    plan = fitted(known_line(tmp_path, None, days=1))[0].plan
    assert len(plan.blocks) == 6
    assert plan.buses.rest == pytest.approx(60, abs=3)
    assert {planned.departure for block in plan.blocks for planned in block.trips[1:]} == {None}


def test_from_records_to_the_report_and_the_answer(records, tmp_path):
    line = sumo_busberth.import_feed(observed=records, out=tmp_path / "line", start="07:30", end="07:50")
    page = html.fromstring((tmp_path / "line" / "report.html").read_bytes())
    headings = [heading.text for heading in page.iter("h2")]
    assert {"What is assumed", "What was dropped from the records, and why"} <= set(headings)
    assert f"Observed and simulated: Line {HOSTILE} from A to H" in headings
    assert not page.xpath("//script")
    mismatch = "does not match" in page.find(".//p[2]").text
    assert mismatch == ("does not match" in " ".join(read_scenario_file(line.config).warnings))

    found = sumo_busberth.compare(line, ["dispatch"], seeds=1, workers=1, out=tmp_path / "answer")
    page = html.fromstring((tmp_path / "answer" / "report.html").read_bytes())
    sentences = page.xpath("//div[contains(@class, 'answer')]/p/text()")
    assert sentences[0].startswith("The model does not match" if mismatch else "Under street conditions")
    assert mismatch != ("One seed cannot tell" in sentences[0])
    assert " ".join(sentences) in " ".join(str(found).splitlines())
    assert mismatch == any("does not match" in note for note in found.notes)
    assert page.findtext(".//h2").startswith(f"Line {HOSTILE} from ")
    assert [image.get("alt")[:10] for image in page.iter("img")][:5] == [
        *["Time-space", "Headway sp"] * 2,
        "Map of the",
    ]
    journey = page.xpath("//tr[starts-with(td, 'Journey time')]/td/text()")
    loaded = sumo_busberth.load(tmp_path / "answer").plots()
    assert "map" in loaded and loaded.keys() == found.plots().keys()
    assert journey[1] == f"{found.cases[()].mean('none', 'journey_time') / 60:.2f}"
    assert not page.xpath("//script")


def test_records_of_a_run_have_the_headway_spread_and_the_punctuality_of_that_run(tmp_path):
    legs = [leg("5", way, 62, timepoints=way[2:6:3]) for way in (OUT, BACK)]
    flows = tuple(RiderFlow(a, b, ((0, 150.0),)) for a, b in zip(OUT, OUT[2:], strict=False))
    plan = plan_of(fleet_blocks(legs, 5, 240, (600, 4200), 60), 60, 25, flows=flows, dwell=DwellRule(8, 3))
    config = write_scenario(plan, tmp_path).config
    recorded = simulate(config, [1])
    as_imported = SimpleNamespace(plan=plan, sources={stop: stop for stop in OUT + BACK})
    found = checks(as_imported, [Pattern("5", tuple(way)) for way in (OUT, BACK)], recorded, recorded)
    run = sumo_busberth.run(config, "none", report=False)
    spreads = run.table("headways").set_index("stop").cv
    for check in found:
        stops = list(check.pattern.stops[1:-1])
        assert check.observed.headway_cv[1:-1] == pytest.approx(spreads[stops].tolist())
    assert len(found) == 2 and 0.1 < run.figures["on_time"] < 0.95
    trips = [len(check.observed.trip_times) for check in found]
    assert np.average([check.observed.on_time for check in found], weights=trips) == pytest.approx(
        run.figures["on_time"]
    )
