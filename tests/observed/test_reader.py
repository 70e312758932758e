import datetime as dt
import gzip
import math
from zoneinfo import ZoneInfo

import pytest
from observed.tides import MONDAY, even, stamp, tables, trip, write

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.tides import columns
from sumo_busberth.inputs.tides.tables import read_records


def three_trips():
    return tables([trip(f"t{n}", even("ABCD", 25_200 + 600 * n)) for n in range(3)])


def test_each_fault_is_left_out_and_counted_with_its_line(tmp_path):
    visits, trips = three_trips()
    visits[1]["actual_departure_time"] = stamp(MONDAY, 25_280)
    visits[6]["actual_arrival_time"] = stamp(MONDAY, 40_000)
    visits[9]["actual_arrival_time"] = "soon"
    visits += [visits[0], visits[0] | {"trip_id_performed": "ghost"}]
    cancelled, empty = trip("x", even("AB", 0), schedule_relationship="Canceled"), trip("y", even("AB", 0))
    trips += [cancelled[1], empty[1] | {"trip_type": "Deadhead"}]
    records = read_records(write(tmp_path, visits + cancelled[0] + empty[0], trips))
    assert [recorded.id for recorded in records.trips] == ["t0", "t1", "t2"]
    assert records.trips[0].visits[1].arrival == 25_290
    assert math.isnan(records.trips[0].visits[1].departure)
    assert math.isnan(records.trips[1].visits[2].arrival)
    assert records.trips[1].visits[3].arrival == 26_070
    assert set(records.dropped.sentences()) == {
        "stop_visits.csv: a departure before its arrival was left out: 1 row, on line 3.",
        "stop_visits.csv: a time out of order within its trip was left out: 1 row, on line 8.",
        "stop_visits.csv: an unreadable or impossible actual_arrival_time was left out: 1 row, on line 11.",
        "stop_visits.csv: a visit that is listed twice was taken once: 1 row, on line 14.",
        "stop_visits.csv: a visit whose trip is not in trips_performed was left out: 1 row, on line 15.",
        "trips_performed.csv: a cancelled trip was left out with its visits: 1 row, on line 5.",
        "trips_performed.csv: a trip that was not in service was left out with its visits: 1 row, on line 6.",
    }


@pytest.mark.parametrize(
    ("text", "zone", "seconds"),
    [
        ("2026-03-29T07:30:00+02:00", None, 27_000),
        ("2026-03-29 07:30:00", None, 27_000),
        ("07:30:00", None, 27_000),
        ("2026-03-29T05:30:00Z", "Europe/Berlin", 27_000),
        ("2026-03-29 05:30:00.000 UTC", "Europe/Berlin", 27_000),
        ("2026-03-30T01:10:00+02:00", None, 90_600),
    ],
)
def test_times_are_those_of_the_service_day_also_when_the_clocks_change(tmp_path, text, zone, seconds):
    visits, row = trip("t", even("AB", 0), dt.date(2026, 3, 29))
    visits[0] |= {"actual_arrival_time": "NA", "actual_departure_time": text}
    visits[1] |= {"actual_arrival_time": "27:00:00", "actual_departure_time": ""}
    records = read_records(write(tmp_path, visits, [row]), zone and ZoneInfo(zone))
    assert records.trips[0].span == (seconds, 27 * 3600)


def test_optional_columns_make_up_for_each_other(tmp_path):
    more = {"actual_departure_time": "", "dwell": 14, "boarding_1": 2, "boarding_2": 1, "alighting_2": 999}
    visits, row = trip("t", [(stop, 100 * n, 0, {"alighting_2": 0}) for n, stop in enumerate("ABCDEFG", 1)])
    visits = [visit | more | {"alighting_2": 999 * (n == 1)} for n, visit in enumerate(visits)]
    first, second, *_ = read_records(write(tmp_path, visits[::-1], [row])).trips[0].visits
    assert (first.stop, first.departure, first.boarded, first.alighted) == ("A", 114, 3, 0)
    assert math.isnan(second.alighted)


def test_numbers_as_other_programs_write_them(tmp_path):
    calls = [("12.0", 0, 5, {"distance": "1.200"}), ("007", 60, 70, {"distance": "358.125"})]
    (found,) = read_records(write(tmp_path, *tables([trip("t", calls, route_id="5.0")]))).trips
    assert (found.route, [(v.stop, v.distance) for v in found.visits]) == (
        "5",
        [("12", 1200), ("007", 358.125)],
    )


def test_a_column_in_another_format_is_refused_with_its_line(tmp_path):
    visits, trips = three_trips()
    visits = [visit | {"actual_arrival_time": "02/03/2026 07:00"} for visit in visits]
    with pytest.raises(InputError, match=r"stop_visits.csv, line 2: actual_arrival_time must be a time such"):
        read_records(write(tmp_path, visits, trips))
    (tmp_path / "trips_performed.csv").unlink()
    with pytest.raises(InputError, match=r"it has no trips_performed\.csv"):
        read_records(tmp_path)


def test_doors_that_open_twice_make_one_visit(tmp_path):
    calls = [(*call, {"boarding_1": 2}) for call in even("ABBC", 0)]
    visits = read_records(write(tmp_path, *tables([trip("t", calls)]))).trips[0].visits
    assert [(v.stop, v.arrival, v.departure, v.boarded) for v in visits[1:]] == [
        ("B", 90, 200, 4),
        ("C", 270, 290, 2),
    ]


@pytest.mark.parametrize(("unit", "cell", "metres"), [("km", "1,200", 1200), ("ft", "1,000", 304.8)])
def test_a_column_may_state_its_unit(tmp_path, unit, cell, metres):
    calls = [(*call, {f"distance ({unit})": cell}) for call in even("AB", 0)]
    (found,) = read_records(write(tmp_path, *tables([trip("t", calls)]))).trips
    assert found.visits[1].distance == metres


def test_gzipped_tables_are_read_up_to_the_limit_of_their_unpacked_size(tmp_path, monkeypatch):
    plain = read_records(write(tmp_path, *three_trips()))
    for path in list(tmp_path.iterdir()):
        path.with_suffix(".csv.gz").write_bytes(gzip.compress(path.read_bytes()))
        path.unlink()
    assert repr(read_records(tmp_path).trips) == repr(plain.trips)
    packed = tmp_path / "stop_visits.csv.gz"
    monkeypatch.setattr(columns, "MAX_BYTES", 2 * packed.stat().st_size)
    with pytest.raises(InputError, match=r"stop_visits\.csv\.gz: the file is over the limit"):
        read_records(tmp_path)
    packed.write_bytes(packed.read_bytes()[:40])
    with pytest.raises(InputError, match=r"stop_visits\.csv\.gz: cannot be read"):
        read_records(tmp_path)


def test_stops_get_their_places_unless_those_are_impossible(tmp_path):
    rows = [f"{stop},46.2,6.1{n}" for n, stop in enumerate("ABCD")] + ["E,0,0", "F,146.2,6.1", "G,6.1,46.2"]
    (write(tmp_path, *three_trips()) / "stops.csv").write_text(
        "\n".join(["stop_id,stop_lat,stop_lon", *rows])
    )
    records = read_records(tmp_path)
    assert records.stop_places == {"A": (6.1, 46.2), "B": (6.11, 46.2), "C": (6.12, 46.2), "D": (6.13, 46.2)}
    assert sum(count for count, _ in records.dropped.causes.values()) == 3


def test_nobody_boards_at_a_skipped_stop_but_a_missing_one_is_unknown(tmp_path):
    visits, row = trip("t", [(*call, {"boarding_1": 2}) for call in even("ABCD", 0)])
    visits[1] |= {"schedule_relationship": "Skipped", "boarding_1": ""}
    visits[2] |= {"schedule_relationship": "Missing", "boarding_1": 0}
    _, skipped, missing, _ = read_records(write(tmp_path, visits, [row])).trips[0].visits
    assert skipped.boarded == 0 and math.isnan(missing.boarded)
    assert math.isnan(skipped.alighted), "this bus counts no alightings"


@pytest.mark.parametrize(
    ("numbers", "loads", "gaps"),
    [
        ((1, 2, 4, 5, 6, 7), [""] * 6, "C"),
        ((3, 4, 5, 6, 7, 8), [""] * 6, "A"),
        ([""] * 6, [""] * 6, "ABCDEF"),
        ((1, 2, 3, 4, 5, 6), (1, 2, 3, 7, 8, 9), "D"),
        ((1, 2, 3, 4, 5, 6), (4, 5, 6, 7, 8, 9), "A"),
        ((1, 2, 3, 4, 6, 7), (1, 3, 3, 6, 5, 9), "E"),
        ((2, 3, 6, 7, 9, 12), (1, 2, 3, 4, 5, 6), ""),
    ],
)
def test_sequence_numbers_and_loads_show_where_a_row_was_lost(tmp_path, numbers, loads, gaps):
    visits, row = trip("t", [(*call, {"boarding_1": 2, "alighting_1": 1}) for call in even("ABCDEF", 0)])
    visits[0] |= {"boarding_1": 1, "alighting_1": 0}
    for visit, number, load in zip(visits, numbers, loads, strict=True):
        visit |= {"trip_stop_sequence": number, "departure_load": load}
    (found,) = read_records(write(tmp_path, visits, [row])).trips
    assert "".join(visit.stop for visit in found.visits if visit.follows_gap) == gaps


@pytest.mark.parametrize(
    ("kind", "is_bus"),
    [
        (kind, True)
        for kind in (
            "",
            "Bus",
            "Trolleybus",
            "Autobús",
            "Rail Replacement Bus Service",
            "Coach Service",
            "3",
            "702",
        )
    ]
    + [
        (kind, False)
        for kind in ("Underground Service", "Air Service", "River Bus Service", "Taxi Service", "1")
    ],
)
def test_only_buses_and_coaches_are_read(tmp_path, kind, is_bus):
    trips = [trip("bus", even("AB", 0)), trip("other", even("AB", 600), route_type=kind)]
    assert len(read_records(write(tmp_path, *tables(trips))).trips) == 1 + is_bus


def test_the_visits_of_other_routes_are_not_read(tmp_path):
    tuesday = MONDAY + dt.timedelta(1)
    broken = [(*call, {"boarding_1": "many"}) for call in even("XY", 0)]
    others = [trip("u", broken, route_id="6"), trip("t", broken, tuesday, route_id="6")]
    folder = write(tmp_path, *tables([*others, trip("t", even("AB", 0), route_id="N5")]))
    records = read_records(folder, routes=["n5"])
    assert [(t.date, [visit.line for visit in t.visits]) for t in records.trips] == [(MONDAY, [6, 7])]
    assert not records.notes and not records.dropped.causes
    with pytest.raises(InputError, match="line 2: boarding_1"):
        read_records(folder)


def test_distances_in_another_unit_are_refused_unless_the_stops_have_places(tmp_path):
    def line(*metres):
        calls = [
            (*call, {"distance": far}) for call, far in zip(even("ABCDEFG", 0), (0, *metres), strict=True)
        ]
        return write(tmp_path, *tables([trip("t", calls)]))

    visits = read_records(line(500, 500, 90_000, 500, 500, 500)).trips[0].visits
    assert [visit.stop for visit in visits if math.isnan(visit.distance)] == ["D"]
    with pytest.raises(InputError, match=r"line 3: a distance of 0.5 m in 90 s .* 'distance \(km\)'"):
        read_records(line(*[0.5] * 6))
    rows = (f"{stop},46.2,6.1{n}\n" for n, stop in enumerate("ABCDEFG"))
    (tmp_path / "stops.csv").write_text("stop_id,stop_lat,stop_lon\n" + "".join(rows))
    assert all(math.isnan(visit.distance) for visit in read_records(tmp_path).trips[0].visits)


def test_without_a_feed_a_day_has_the_offset_of_its_noon(tmp_path):
    spring = dt.date(2026, 3, 29)
    night, morning = trip("night", even("AB", 3600), spring), trip("morning", even("ABC", 25_200), spring)
    for visit in morning[0]:
        visit |= {name: text.replace("+01:", "+02:") for name, text in visit.items() if "actual" in name}
    morning[0][1]["actual_departure_time"] = "2026-03-29T10:31:50+05:30"
    records = read_records(write(tmp_path, *tables([night, morning])))
    assert [found.visits[0].arrival for found in records.trips] == [7200, 25_200]


def test_a_bus_that_leaves_before_midnight_does_not_move_the_clock(tmp_path):
    trips = [trip("night", even("AB", -40)), trip("morning", even("AB", 25_200))]
    assert [found.span[0] for found in read_records(write(tmp_path, *tables(trips))).trips] == [-20, 25_220]


def test_the_parts_of_a_scheduled_trip_are_joined_but_two_buses_on_it_are_not(tmp_path):
    def part(name, stops, start):
        return trip(name, even(stops, start), trip_id_scheduled=name[0])

    parts = [part("a1", "ABC", 0), part("a2", "CDE", 300), part("b1", "AB", 600), part("b2", "CDE", 800)]
    twice = [
        part("c1", "ABCDE", 1200),
        part("c2", "ABCDE", 1800),
        part("d1", "ABA", 2400),
        part("d2", "ABA", 2700),
    ]
    found = read_records(write(tmp_path, *tables(parts + twice))).trips
    assert [(t.id, "".join(visit.stop for visit in t.visits)) for t in found] == [
        *((name, "ABCDE") for name in ("a1", "b1", "c1", "c2")),
        *((name, "ABA") for name in ("d1", "d2")),
    ]
