import base64
from dataclasses import replace

import pytest
from lxml import etree, html

from sumo_busberth.report.answer import Findings
from sumo_busberth.report.pages import write_report
from sumo_busberth.report.plots.axes import telling_part
from sumo_busberth.report.plots.stop import busiest_stretch, draw_berths
from sumo_busberth.report.plots.style import svg
from sumo_busberth.results.records import RunCounts, RunResult, StopInfo, Track, Visit
from sumo_busberth.studies.tidy import row_of

HOSTILE = '=<script>"$\\frac{$" & 站</script>'


def visit(stop, bus, due, delay=4.0):
    times = {"arrival": due + delay, "service_end": due + 40, "departure": due + 42, "cleared": due + 48}
    return Visit(
        stop, bus, 1, "", "served", 20, due - 30, due, berth=1, service=20, travel_delay=delay, **times
    )


def result(policy, stops=("a",), bus="b", delay=4.0, seed=1):
    return RunResult(
        policy,
        seed,
        0,
        600,
        [StopInfo(stop, "lane", 10, 39, 2, 12, 200, False) for stop in stops],
        [visit(stop, bus, 100, delay) for stop in stops],
        [Track(stop, bus, 1, [70, 104, 142, 148], [-400, 0, 0, 12]) for stop in stops],
        RunCounts(),
    )


def report(tmp_path, results):
    rows = [row_of(run) for runs in results.values() for run in runs]
    write_report(Findings(rows), results, tmp_path / "report.html")
    return html.fromstring((tmp_path / "report.html").read_bytes())


def test_the_report_compares_and_stands_alone(tmp_path):
    page = report(
        tmp_path,
        {
            "none": [result("none", delay=10), result("none", delay=14, seed=2)],
            "delay": [result("delay", delay=6), result("delay", delay=9, seed=2)],
        },
    )
    assert "delay went from 12.0 to 7.5 s per stop visit" in page.text_content()
    links = page.xpath("//@src | //@href")
    assert len(links) == 2
    for link in links:
        kind, data = link.split(",")
        assert kind == "data:image/svg+xml;base64"
        assert etree.fromstring(base64.b64decode(data)).tag.endswith("svg")


@pytest.mark.filterwarnings("error")
def test_ids_and_reasons_stay_text(tmp_path):
    run = result("delay", stops=(HOSTILE,), bus=HOSTILE)
    run.notes, run.provenance, run.counts.fallbacks = [HOSTILE], {"x": HOSTILE}, {HOSTILE: 3}
    run.visits[0].left_alone = HOSTILE
    page = report(tmp_path, {"delay": [run]})
    assert not page.xpath("//script")
    assert page.findtext(".//h1") == f"Buses at stop {HOSTILE}"
    rows = [[cell.text for cell in row][1:] for row in page.iter("tr")]
    assert ["Fallbacks", HOSTILE, "3"] in rows
    assert ["Left alone", HOSTILE, "1"] in rows


def test_a_partial_run_is_marked_and_not_compared(tmp_path):
    cut = replace(result("delay"), partial="interrupted", tracks=[])
    cut.visits[0] = replace(
        cut.visits[0], status="unfinished", service_end=None, departure=None, cleared=None
    )
    text = report(tmp_path, {"none": [result("none")], "delay": [cut]}).text_content()
    assert "Partial figures: delay (M1), seed 1" in text and "interrupted" in text
    assert "no pair of complete runs" in text


def test_no_visits_and_many_stops(tmp_path):
    stops = [f"stop{i}" for i in range(300)]
    empty = replace(result("none", stops), visits=[], tracks=[])
    assert "nothing to draw" in report(tmp_path, {"none": [empty]}).text_content()
    busy = replace(result("none", stops), tracks=[])
    busy.visits.append(visit("stop77", "second", 130))
    page = report(tmp_path, {"none": [busy]})
    assert len(page.xpath("//img")) == 3
    assert "busiest six minutes at stop77" in page.text_content()
    assert "stop299" in page.text_content()


def test_the_stretch_covers_the_largest_bunch():
    begin, end = busiest_stretch([visit("a", str(due), due) for due in (0, 50, 2000, 2003, 2010, 5000)])
    assert begin < 2000 and 2010 < end < 2500


def test_long_ids_are_numbered_alike_in_every_panel_and_given_whole_in_a_key():
    ids = [f"agency_A6-Weekday-0{number}00_M15.winter26.0" for number in (481, 482)]
    runs = {
        policy: replace(result(policy), visits=[visit("a", bus, 100 * n) for n, bus in enumerate(order, 1)])
        for policy, order in (("none", ids), ("delay", ids[::-1]))
    }
    picture = etree.fromstring(svg(draw_berths(runs, runs["none"].stops[0], (50, 410))))
    texts = [text.text for text in picture.iter("{*}text")]
    assert texts[-2:] == [f"1  {ids[0]}", f"2  {ids[1]}"]
    assert texts[: texts.index("Plain SUMO")][-2:] == ["2", "1"]
    assert texts[: texts.index("delay (M1)")][-2:] == ["1", "2"]


@pytest.mark.parametrize(
    "shape", ["{}-WINTER26-Weekday-01.0", "agency:winter:trip:{}", "agency:trip:{}:weekday:01"]
)
def test_long_ids_keep_the_part_in_which_they_differ(shape):
    ids = [shape.format(number) for number in (48201, 48202, 48311, 59311)]
    labels = [telling_part(name, ids, 9) for name in ids]
    assert len(set(labels)) == len(ids) and max(map(len, labels)) <= 9
