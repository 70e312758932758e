"""Lines whose time is known to the second, and what the diagnosis makes of them."""

import json
import random

import pytest
from importing import feeds
from lxml import html
from observed.tides import MONDAY, fitted, stamp, tables, trip, write

from sumo_busberth import import_feed
from sumo_busberth.cli.main import main
from sumo_busberth.errors import InputError
from sumo_busberth.inputs.gtfs.feed import read_feed
from sumo_busberth.scenarios import diagnosis
from sumo_busberth.scenarios.diagnosis import diagnosis_of, from_records
from sumo_busberth.scenarios.sources.records.check import Checked

STOPS = "ABCDEFGH"


def line(given=80, counts=True, start_spread=0, jam=(0, 40), dwells=True, number=20):
    """A link takes 60 s and a dwell 10 s, and every other bus is held up before F. D is a timepoint.

    The timetable gives each link `given` seconds. Eight board at A and ride to H, and two ride one stop.
    """
    draw, trips = random.Random(1), []
    for n in range(number):
        start = 7 * 3600 + 300 * n
        time, calls = start + draw.uniform(-start_spread, start_spread), []
        for k, stop in enumerate(STOPS):
            arrival = time + 60 + jam[n % len(jam)] * (stop == "F") if k else time
            time = arrival + 10 * (0 < k < 7)
            more = {"distance": 500}
            if given:
                time = max(time, start + given * k) if stop == "D" else time
                more |= {
                    "schedule_departure_time": stamp(MONDAY, start + given * k),
                    "timepoint": stop in "AD",
                }
            if counts:
                more |= {"boarding_1": {0: 10, 7: 0}.get(k, 2), "alighting_1": {0: 0, 7: 10}.get(k, 2)}
            calls.append((stop, arrival, time, more if dwells else more | {"actual_arrival_time": ""}))
        trips.append(trip(str(n), calls))
    return trips


def diagnosed(folder, trips):
    return from_records(*fitted(write(folder, *tables(trips))), Checked(0, []), own_demand=False)


def test_a_trip_is_split_into_its_parts_and_the_padding_is_found(tmp_path):
    found = diagnosed(tmp_path, line())
    (way,) = found.directions
    assert (way.trip_time, way.driving, way.delay, way.dwelling, way.waiting) == (530, 420, 20, 60, 30)
    assert way.padding == 60 and way.loads == [10] * 7 and way.peak_load == 10
    assert [segment.delay for segment in way.segments] == [0, 0, 0, 0, 20, 0, 0]
    sections = {(t.origin, t.destination): t for t in way.running_times if t.hour is None}
    assert (sections["A", "D"].percentiles, sections["A", "D"].scheduled) == ((210, 210, 210), 240)
    assert {times.hour for times in way.running_times} == {None, 7, 8}
    assert found.ranked_by == "passengers"
    assert [finding.subject for finding in found.main_findings] == ["padding", "dwell", "delay"]
    assert "allows 1.0 minutes (12%) more" in found.findings[0].text
    assert "between E and F" in found.findings[2].text


def test_a_tight_timetable_is_no_padded_one(tmp_path):
    found = diagnosed(tmp_path, line(given=55))
    assert found.directions[0].waiting == 0
    said = {finding.subject: finding.text for finding in found.findings}
    assert "padding" not in said and "needs 1.9 minutes more than it is given" in said["lateness"]


@pytest.mark.parametrize(
    ("causes", "where"), [({}, None), ({"start_spread": 140}, "terminus"), ({"jam": (0, 200)}, "way")]
)
def test_bunching_is_traced_to_where_it_begins(tmp_path, causes, where):
    assert diagnosed(tmp_path, line(given=0, **causes)).directions[0].bunching == where


def test_what_the_records_lack_is_said_and_not_made_up(tmp_path):
    found = diagnosed(tmp_path, line(given=0, counts=False, dwells=False))
    (way,) = found.directions
    assert (way.dwelling, way.waiting, way.padding, way.loads, way.rests) == (None,) * 5
    assert (way.driving, way.delay) == (480, 20)
    assert found.ranked_by == "buses" and len(found.main_findings) == 3
    for lacking in ("No dwells", "No timetable", "No passengers", "no coordinates", "rests are unknown"):
        assert lacking in " ".join(found.unseen)


def test_the_rests_are_measured_and_long_ones_are_a_finding(tmp_path):
    trips = line(given=70, jam=(0,))
    for n, (_, performed) in enumerate(trips):
        performed["vehicle_id"] = n % 4
    found = diagnosed(tmp_path, trips)
    rests = found.directions[0].rests
    assert (rests.mean, rests.shortest, rests.scheduled) == (720, 720, 710)
    assert found.findings[0].text.startswith("Line 5 has long rests")


def test_the_import_prints_shows_and_stores_its_findings(tmp_path, capsys):
    records = write(tmp_path / "records", *tables(line(number=8)))
    (records / "stops.csv").write_text("stop_id,stop_name\nF,<b>Mill</b>\n")
    assert main(["import", "--observed", str(records), "--out", str(tmp_path / "line")]) == 0
    found = diagnosis_of(config := tmp_path / "line" / "scenario.sumocfg")
    assert found.source == "records" and found.directions[0].padding == 60
    page, printed = html.parse(config.with_name("report.html")), " ".join(capsys.readouterr().out.split())
    shown = [item.text_content() for item in page.find(".//ol")]
    assert shown == [finding.text for finding in found.main_findings] and "<b>Mill</b>" in shown[2]
    assert all(text in printed for text in shown)
    stored = json.loads(config.with_name("scenario.json").read_text())
    config.with_name("scenario.json").write_text(json.dumps(stored | {"diagnosis": None}))
    simulated = diagnosis_of(config)
    assert simulated.source == "simulation"
    assert simulated.directions[0].trip_time == pytest.approx(530, rel=0.1)


def test_without_records_only_the_timetable_gives_findings_and_a_large_feed_is_cut(tmp_path, monkeypatch):
    monkeypatch.setattr(diagnosis, "MOST_CALLS", 25)
    trips = [f"1 t{n} 07:{10 * n:02} {'DCBA' if n % 2 else 'ABCD'} bus" for n in range(6)]
    feed = feeds.write(tmp_path, **feeds.service(*trips, "2 other 07:05 ABE spare"))
    found = diagnosis_of(import_feed(feed, tmp_path / "line").config)
    assert found.source == "simulation" and found.ranked_by == "buses"
    assert [(way.line, way.loads, way.rests.scheduled) for way in found.directions] == [("1", None, 240)] * 2
    assert {finding.subject for finding in found.findings} == {"delay", "rest", "spacing", "bunching"}
    assert "Each way, it gives 6 minutes for 1.6 km" in " ".join(finding.text for finding in found.findings)
    assert "plain SUMO" in found.unseen[0] and "leaves out 1 line" in found.unseen[1]


def test_the_busiest_lines_of_a_large_feed_carry_only_their_own_share_of_the_passengers(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(diagnosis, "MOST_CALLS", 25)
    trips = [f"{1 + n % 2} t{n} 07:{5 * n:02} ABCD" for n in range(11)]
    feed, demand = feeds.write(tmp_path, **feeds.service(*trips)), tmp_path / "demand.csv"
    demand.write_text("stop,boarding\nA,240\n")
    found = diagnosis_of(import_feed(feed, tmp_path / "line", demand=demand).config)
    (way,) = found.directions
    assert found.ranked_by == "passengers" and way.stops[0].boarded == pytest.approx(20, rel=0.3)
    assert "rest" not in {finding.subject for finding in found.findings}, "the buses were chained by us"


def test_stops_that_were_cut_from_the_feed_are_named_with_the_way_to_remove_them(tmp_path):
    stops = "ABCDEFGHIJKL"
    calls = [(stop, 120 * k, 120 * k + 10) for k, stop in enumerate(stops)]
    starts = [25_200 + 600 * n for n in range(5)]
    trips = [trip(str(t), [(stop, t + a, t + d) for stop, a, d in calls], route_id="1") for t in starts]
    records, places = write(tmp_path, *tables(trips)), {stop: (400 * k, 0) for k, stop in enumerate(stops)}

    def notes(kept):
        service = feeds.service(*(f"1 t{n} 07:{10 * n:02} {kept}" for n in range(5)))
        return " ".join(
            fitted(records, read_feed(feeds.write(tmp_path, stops=feeds.stops(**places), **service)))[0].notes
        )

    assert "lack" not in notes(stops) + notes(stops[1:])
    assert "lack: stop 'C'" in notes(stops.replace("C", ""))
    with pytest.raises(InputError, match=r"feed's trips lack: stops 'C', 'F' and 'I'.*sumo-busberth change"):
        notes("ABDEGHJKL")
