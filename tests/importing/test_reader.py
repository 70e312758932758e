import datetime as dt
import re
import zipfile

import pytest
from importing.feeds import TIMES, TRIPS, TUESDAY, WEEK, service, stops, tables, timetable, write

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.fields import clock
from sumo_busberth.inputs.gtfs import files
from sumo_busberth.inputs.gtfs.feed import overview, read_feed
from sumo_busberth.inputs.gtfs.timetable import read_timetable

EXCEPTIONS = "service_id,date,exception_type\n"
FREQUENCIES = "trip_id,start_time,end_time,headway_secs,exact_times\n"


def departures(read):
    return [clock(trip.departure) for trip in read.trips]


def one_trip(*rows):
    return {"trips": TRIPS + "1,week,t,,\n", "stop_times": TIMES + "".join(f"t,{row}\n" for row in rows)}


def test_exceptions_remove_and_add_dates(tmp_path):
    path = write(tmp_path, calendar_dates=EXCEPTIONS + "week,20260210,2\nweek,20260214,1\n")
    assert departures(timetable(path, date=dt.date(2026, 2, 14))) == ["07:00", "07:10"]
    with pytest.raises(InputError, match=r"no service .* 2026-02-09 \(Monday\) and 2026-02-11"):
        timetable(path)
    counts = read_feed(path).trips_by_date(["1"])
    assert [counts[TUESDAY.toordinal() + n] for n in range(-1, 6)] == [2, 0, 2, 2, 2, 2, 0]


def test_a_feed_may_have_only_calendar_dates(tmp_path):
    path = write(tmp_path, calendar=None, calendar_dates=EXCEPTIONS + "week,20260210,1\n")
    assert len(timetable(path).trips) == 2
    assert overview(read_feed(path)).dates == "Buses run on 2026-02-10."


@pytest.mark.parametrize("exact", [0, 1])
def test_frequencies_exclude_their_end_and_keep_times_only_if_exact(tmp_path, exact):
    periods = f"out,08:00:00,08:30:00,900,{exact}\nout,08:30:00,08:41:00,600,{exact}\n"
    read = timetable(write(tmp_path, frequencies=FREQUENCIES + periods))
    assert departures(read) == ["07:10", "08:00", "08:15", "08:30", "08:40"]
    last = read.trips[-1]
    assert (last.id, clock(last.calls[-1].arrival), last.calls[-1].exact) == ("out@08:40", "08:46", exact)


def test_hours_around_midnight_take_trips_from_both_service_days(tmp_path):
    path = write(tmp_path, **service("1 late 24:20 ABCD b", "1 early 00:40 ABCD b", "1 eve 23:50 ABCD b"))
    night = timetable(path, (23.5, 25))
    assert [(trip.id, trip.block) for trip in night.trips][1:] == [
        ("late", "b"),
        ("early@2026-02-11", "b@2026-02-11"),
    ]
    assert departures(night) == ["23:50", "24:20", "24:40"]
    assert departures(timetable(path, (0, 1))) == ["00:20", "00:40"]
    assert departures(timetable(path, (0, 1), dt.date(2026, 2, 9))) == ["00:40"]  # Nothing ran on Sunday.


@pytest.mark.parametrize(
    ("date", "leaves"), [(dt.date(2026, 3, 29), "03:30"), (dt.date(2026, 10, 25), "01:30")]
)
def test_night_trips_keep_their_moment_when_the_clocks_change(tmp_path, date, leaves):
    daily = WEEK + "week,1,1,1,1,1,1,1,20260101,20261231\n"
    path = write(tmp_path, calendar=daily, **service("1 night 26:30 ABCD", "1 first 04:00 ABCD"))
    assert departures(timetable(path, (1, 5), date)) == [leaves, "04:00"]


def test_a_trip_that_is_listed_twice_runs_once_unless_two_blocks_of_one_service_run_it(tmp_path):
    twice = ("1 a 07:00 ABCD", "1 a2 07:00 ABCD", "1 b 07:10 ABCD x", "1 b2 07:10 ABCD other")
    distinct = ("1 short 07:00 ABC", "2 line 07:00 ABCD", "1 c 07:20 ABCD y", "1 relief 07:20 ABCD z")
    trips = service(*twice, *distinct)
    trips["trips"] = trips["trips"].replace("week,b2", "work,b2")
    calendar = tables()["calendar"] + "work,1,1,1,1,1,0,0,20260101,20261231\n"
    feed = read_feed(write(tmp_path, calendar=calendar, **trips))
    read = read_timetable(feed, TUESDAY, ["1", "2"])
    assert {trip.id for trip in read.trips} == {"a", "b", "short", "line", "c", "relief"}
    assert "trips 'a2' and 'b2'" in feed.files.notes[0]


def test_trips_and_stops_that_nobody_may_use_are_no_service(tmp_path):
    trips = service("1 open 07:00 ABCD")
    trips["trips"] += "1,week,empty,,\n1,week,express,,\n"
    for name, closed in (("empty", "ABCD"), ("express", "B")):
        for n, stop in enumerate("ABCD"):
            trips["stop_times"] += f"{name},7:1{n}:00,,{stop},{n},1,{'1,1' if stop in closed else '0,0'}\n"
    read = timetable(write(tmp_path, **trips))
    stops_of = {trip.id: "".join(call.stop for call in trip.calls) for trip in read.trips}
    assert stops_of == {"open": "ABCD", "express": "ACD"}


def test_millions_of_trips_are_refused_before_any_is_listed(tmp_path, monkeypatch):
    path = write(tmp_path, frequencies=FREQUENCIES + "out,00:00:00,999:00:00,1,0\n")
    monkeypatch.setattr("sumo_busberth.inputs.gtfs.timetable._Departure", None)
    with pytest.raises(InputError, match="3,596,400 trips"):
        timetable(path)


def test_the_warm_up_and_the_cool_down_cover_a_whole_trip(tmp_path):
    trips = [f"1 t{n} {5 + n // 6:02}:{n % 6}0 ABCD" for n in range(42)]
    read = timetable(write(tmp_path, **service(*trips, minutes=20)), (8, 9))
    assert read.hours == (8 * 3600, 9 * 3600)
    assert (departures(read)[0], departures(read)[-1]) == ("06:50", "09:50")


def test_rows_may_be_unsorted_blank_repeated_or_on_demand(tmp_path):
    rows = "t,7:09:00,,D,30,\nt,,,B,9,\nt,07:00:00,07:00:00,A,2,\nt,,,,10,08:00:00\nt,,,B,9,\nt,,07:05,C,11\n"
    header = "trip_id,arrival_time,departure_time,stop_id,stop_sequence,start_pickup_drop_off_window\n"
    (trip,) = timetable(write(tmp_path, trips=TRIPS + "1,week,t,,\n", stop_times=header + rows)).trips
    assert [(call.stop, call.arrival and clock(call.departure), call.exact) for call in trip.calls] == [
        ("A", "07:00", True),
        ("B", None, False),
        ("C", "07:05", True),
        ("D", "07:09", True),
    ]


def test_times_that_start_again_at_midnight_or_go_back_by_rounding_are_mended(tmp_path):
    rows = one_trip("23:58:30,23:58:30,A,1", "23:58:00,23:58:00,B,2", "00:03:00,00:03:00,C,3")
    (trip,) = timetable(write(tmp_path, **rows)).trips
    assert [clock(call.arrival) for call in trip.calls] == ["23:58:30", "23:58:30", "24:03"]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("utf-8", "天府广场"), ("utf-8-sig", "Gare de l'Été"), ("utf-16", "Łódź"), ("cp1252", "Praça São João")],
)
def test_names_and_ids_survive_any_encoding(tmp_path, encoding, name):
    feed = tables()
    feed["stops"] = feed["stops"].replace("A,Stop A", f"{name},{name}").replace("B,Stop", "007,Stop")
    feed["stop_times"] = feed["stop_times"].replace(",A,", f",{name},").replace(",B,", ",007,")
    read = timetable(write(tmp_path, encoding, **{k: text.replace("\n", "\r\n") for k, text in feed.items()}))
    assert [call.stop for call in read.trips[0].calls] == [name, "007", "C", "D"]
    assert read.stops[name].name == name


@pytest.mark.parametrize(("encoding", "name"), [("cp1250", "Łódź"), ("cp932", "東京駅前\u3000北口")])
def test_a_feed_in_another_code_page_is_read_with_a_note(tmp_path, encoding, name):
    feed = read_feed(write(tmp_path, encoding, stops=tables()["stops"].replace("Stop A", name)))
    assert [call.stop for call in read_timetable(feed, TUESDAY, ["1"]).trips[0].calls] == list("ABCD")
    assert re.fullmatch(r"stops\.txt is not .*save it as UTF-8\.", *feed.files.notes)


@pytest.mark.parametrize("inside", ["gtfs/", "a/b/", "../../up/"])
def test_a_feed_may_lie_in_a_folder_of_the_archive_and_is_never_unpacked(tmp_path, inside):
    (folder := tmp_path / "one" / "two").mkdir(parents=True)
    assert len(timetable(write(folder, inside=inside)).trips) == 2
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["feed.zip"]


def test_an_archive_past_the_limit_is_refused_before_any_entry_is_opened(tmp_path, monkeypatch):
    path = write(tmp_path, shapes=" " * 20_000)
    monkeypatch.setattr(files, "MAX_UNPACKED", 10_000)
    monkeypatch.delattr(zipfile.ZipFile, "open")
    with pytest.raises(InputError, match="over the limit"):
        read_feed(path)


def test_a_platform_takes_what_it_lacks_from_its_station(tmp_path):
    table = stops(S=(0, 0), B=(400, 0), C=(800, 0), D=(1200, 0)).replace("lon\n", "lon,parent_station\n")
    read = timetable(write(tmp_path, stops=table + "A,,,,S\n"))
    assert read.stops["A"] == ("Stop S", "S", (8, 50))


def test_routes_are_named_by_short_name_or_id_and_listed_by_frequency(tmp_path):
    routes = "route_id,route_short_name,route_type\n1,,3\n2,X2,700\n3,T,0\n4,N,3\n5,N,3\n"
    trips = service("1 a 07:00 AB", "2 b 07:00 AB", "3 c 07:00 AB")
    feed = read_feed(write(tmp_path, routes=routes, frequencies=FREQUENCIES + "b,7:00,8:00,600,\n", **trips))
    assert [feed.choose([name]) for name in ("1", "x2", "2", "N", "N-5", "1,X2")] == [
        ["1"], ["2"], ["2"], ["4", "5"], ["5"], ["1", "2"]
    ]  # fmt: skip
    assert [(route.name, count) for route, count in overview(feed).routes][:3] == [
        ("X2", 6),
        ("1", 1),
        ("N-4", 0),
    ]
    with pytest.raises(InputError, match=r"no route 'X3'. The nearest: routes 'X2'"):
        feed.choose(["X3"])
    with pytest.raises(InputError, match="not a bus route"):
        feed.choose(["T"])


A = "07:00:00,07:00:00,A,1"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stops": None}, "has no stops.txt"),
        ({"calendar": None}, "neither calendar.txt nor"),
        (
            {"calendar": WEEK + "week,1,1,1,1,1,0,0,20260101,20261331\n"},
            "calendar.txt, line 2: end_date must",
        ),
        ({"trips": "route_id,trip_id\n1,out\n"}, "trips.txt, line 1: the header lacks service_id"),
        ({"trips": TRIPS + "9,week,out,,\n"}, "trips.txt, line 2: route_id '9' is not in routes.txt"),
        ({"trips": TRIPS + "1,week,t,,\n2,week,t,,\n"}, "trips.txt, line 3: trip_id 't' is already used"),
        ({"trips": TRIPS + '1,week,"out,,\n1,week,back,,\n'}, "trips.txt, line 2: a quote is opened"),
        ({"frequencies": FREQUENCIES + "out,7:00,8:00,0,\n"}, "frequencies.txt, line 2: headway_secs must"),
        (
            {"stops": stops(A=(0, 0), B=(9, 0), C=(90, 0)) + "D,d,north,8\n"},
            "stops.txt, line 5: stop_lat must",
        ),
        (
            {"stops": stops(A=(0, 0), B=(9, 0), C=(90, 0)) + "D,d,0,0\n"},
            "stops.txt, line 5: stop 'D' lies far",
        ),
        (one_trip(A, "7:61:00,,B,2"), "stop_times.txt, line 3: arrival_time must be a time"),
        (one_trip(A, "07:05:00,07:05:00,Z,2"), "stop_times.txt, line 3: stop_id 'Z' is not in stops.txt"),
        (one_trip(A, "06:50:00,06:50:00,B,2", "07:10:00,,C,3"), "line 3: trip 't' goes back in time"),
        (one_trip(A, "07:05:00,07:05:00,B,1"), "line 3: trip 't' already has stop_sequence 1 on line 2"),
        (one_trip(A, ",,B,2"), "line 3: the last stop of trip 't' needs a time"),
        (one_trip(A, "07:05"), "line 3: the header has 8 columns, but this row has 2"),
        (one_trip(A), "has no trip of routes .* with fixed times at two stops"),
    ],
)
def test_bad_input_names_file_line_and_cause(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        timetable(write(tmp_path, **changes))


def test_a_row_of_an_unknown_trip_is_named(tmp_path):
    feed = read_feed(write(tmp_path, stop_times=tables()["stop_times"].replace("out,07:02", "Out,07:02")))
    read_timetable(feed, TUESDAY, ["1"])
    assert "stop_times.txt, line 3: trip_id 'Out' is not in trips.txt" in feed.files.notes[0]


def test_a_headway_of_an_unknown_trip_and_a_trip_of_an_unknown_service_are_named(tmp_path):
    trips = tables()["trips"].replace("week,back", "Week,back")
    feed = read_feed(write(tmp_path, trips=trips, frequencies=FREQUENCIES + "Out,7:00,8:00,600,\n"))
    service, headway = feed.files.notes
    assert "trips.txt, line 3: service_id 'Week' has no date" in service
    assert "frequencies.txt, line 2: trip_id 'Out' is not in trips.txt" in headway


def test_a_damaged_archive_is_named(tmp_path):
    path = write(tmp_path)
    whole = path.read_bytes()
    path.write_bytes(whole[:300])
    with pytest.raises(InputError, match="cut short"):
        read_feed(path)
    at = whole.index(b"stop_times.txt") + 30
    path.write_bytes(whole[:at] + bytes(10) + whole[at + 10 :])
    with pytest.raises(InputError, match=r"stop_times\.txt: cannot be read"):
        timetable(path)


def test_hours_without_a_trip_name_the_nearest(tmp_path):
    with pytest.raises(InputError, match="The nearest leaves at 07:10"):
        timetable(write(tmp_path), (10, 11))
