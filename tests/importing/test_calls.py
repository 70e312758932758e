"""The table of calls at stops, which the ranking and the cut-out share."""

import datetime as dt

import pytest
from importing import feeds
from observed import tides

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.fields import clock
from sumo_busberth.inputs.gtfs.feed import read_feed
from sumo_busberth.scenarios.sources.calls import assumptions, read_calls


def of_feed(folder, hours=(0, 86400), **tables):
    return read_calls(read_feed(feeds.write(folder, **tables)), date=feeds.TUESDAY, hours=hours)


def times_at(calls, stop):
    return [clock(time) for time in calls.at([stop])["time"]]


def test_blank_times_are_shared_out_by_distance(tmp_path):
    rows = "out,07:00:00,07:00:00,A,1\nout,,,B,2\nout,,,C,3\nout,07:08:00,07:08:00,D,4\n"
    calls = of_feed(tmp_path, trips=feeds.TRIPS + "1,week,out\n", stop_times=feeds.TIMES + rows)
    (call,) = calls.at(["C"]).itertuples()
    assert (clock(call.time), call.line, call.previous, call.next) == ("07:06", "1", "B", "D")
    assert (call.running, round(call.distance), call.dwell, call.load) == (240, 800, 22, 30)
    assert len(assumptions(calls.table)) == 3


@pytest.mark.parametrize(
    ("back", "times", "rests"),
    [
        ("07:10 DCBA", ["07:10"], [218]),
        ("07:10 DCBA other", ["07:06", "07:10"], [0, 0]),
        ("08:10 DCBA", ["07:06", "08:10"], [0, 0]),
    ],
)
@pytest.mark.parametrize("block", ["", " bus"])
def test_a_bus_that_turns_at_a_terminus_calls_once(back, times, rests, block, tmp_path):
    calls = of_feed(tmp_path, **feeds.service(f"1 out 07:00 ABCD{block}", f"1 back {back}{block}"))
    assert times_at(calls, "D") == times
    assert calls.at(["D"])["rest"].tolist() == rests


def test_a_stop_that_a_trip_lists_twice_in_a_row_has_one_call(tmp_path):
    calls = of_feed(tmp_path, **feeds.service("1 out 07:00 ABBC"))
    (call,) = calls.at(["B"]).itertuples()
    assert (call.previous, clock(call.arrival), clock(call.time), call.next) == ("A", "07:02", "07:04", "C")


def test_frequencies_and_the_trips_of_the_night_before_count(tmp_path):
    every = "trip_id,start_time,end_time,headway_secs\nout,07:00:00,07:30:00,600\n"
    tables = feeds.service("1 out 05:00 ABCD", "1 late 23:59 ABCD") | {"frequencies": every}
    assert times_at(of_feed(tmp_path, **tables), "B") == ["00:01", "07:02", "07:12", "07:22", "24:01"]
    assert times_at(of_feed(tmp_path, (86400, 31.1 * 3600), **tables), "B")[-2:] == ["24:01", "31:02"]


def test_a_day_of_too_many_calls_is_refused(tmp_path):
    names = [f"t{n}" for n in range(40)]
    every = "trip_id,start_time,end_time,headway_secs\n" + "".join(
        f"{n},00:00:00,24:00:00,1\n" for n in names
    )
    with pytest.raises(InputError, match="over the limit of 10,000,000"):
        of_feed(tmp_path, **feeds.service(*(f"1 {n} 05:00 ABCD" for n in names)), frequencies=every)


def counted(name, start, date=tides.MONDAY, **columns):
    counts = [(9, 0, 9), (6, 2, 13), (1, 4, 10), (0, 10, 0)]
    names = ("boarding_1", "alighting_1", "departure_load")
    calls = zip(tides.even("ABCD", start), counts, strict=True)
    return tides.trip(name, [(*call, dict(zip(names, n, strict=True))) for call, n in calls], date, **columns)


def test_records_give_dwells_counts_and_the_load_on_arrival(tmp_path):
    days = [tides.MONDAY + dt.timedelta(n) for n in (0, 1, 5)]
    visits, trips = tides.tables([counted("1", 7 * 3600, day) for day in days])
    visits[1] |= {"actual_arrival_time": "", "actual_departure_time": ""}
    visits[2] |= {"schedule_relationship": "Scheduled"}
    visits[6] |= {"schedule_relationship": "Skipped"}
    calls = read_calls(None, tides.write(tmp_path, visits, trips))
    assert calls.days == tuple(days[:2])
    at_b = calls.at(["B"])
    assert times_at(calls, "B") == ["07:01:50"] * 2
    assert at_b[["dwell", "boarded", "alighted", "load"]].to_numpy().tolist() == [[20, 6, 2, 9]] * 2
    assert at_b["timed"].tolist() == [False, True]
    assert len(calls.at(["C"])) == 1
    assert assumptions(at_b) == []


def test_the_timetable_stands_in_for_routes_that_the_records_lack(tmp_path):
    feed = read_feed(
        feeds.write(tmp_path, **feeds.service("1 a 07:00 ABCD", "2 b 07:01 ABE", "2 c 12:00 ABE"))
    )
    folder = tides.write(tmp_path / "seen", *tides.tables([counted("1", 7 * 3600, route_id="1")]))
    calls = read_calls(feed, folder)
    assert calls.at(["B"])[["line", "recorded", "boarded"]].to_numpy().tolist() == [
        ["1", True, 6],
        ["X2", False, 6],
    ]
    assert calls.names["B"] == "Stop B"


def test_a_dwell_that_was_not_recorded_follows_what_passengers_add_from_stop_to_stop(tmp_path):
    def trip(number):
        start, persons = 7 * 3600 + 60 * number, number % 20
        times = zip("ABC", (start, start + 90 + 3 * persons, start + 300), (1, persons, 0), strict=True)
        calls = [
            (s, t, t, {"boarding_1": n, "alighting_1": 0, "actual_arrival_time": ""}) for s, t, n in times
        ]
        return tides.trip(str(number), calls)

    at_b = read_calls(None, tides.write(tmp_path, *tides.tables(list(map(trip, range(40)))))).at(["B"])
    assert at_b["dwell"].mean() == pytest.approx(8 + 3 * 9.5, abs=1.5)
    assert "from stop to stop" in assumptions(at_b)[-1]
