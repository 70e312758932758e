"""Positions of buses whose true times are known."""

import csv
import datetime as dt
import math
import random

import numpy as np
import pytest
from importing import feeds
from observed.tides import stamp

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.gtfs.feed import read_feed
from sumo_busberth.scenarios.sources.records.plan import choose

SEVEN, SPEED, DWELL = 7 * 3600, 8.0, 20
STREET = [(0, 0), (400, 0), (1200, 0), (1600, 0)]
SPUR = [(0, 0), (400, 0), (1200, 0), (1200, 500), (1200, 0), (1600, 0)]
LOOP = [(0, 0), (400, 0), (1200, 0), (1200, 500), (0, 500), (0, 0)]
STOPS = {(0, 0): "A", (400, 0): "B", (1200, 0): "C", (1600, 0): "D", (1200, 500): "E"}


def drive(corners, start, layover=300):
    """The bus's (time, x, y) at each corner, and when it leaves each stop or reaches the last."""
    path, times = [(start - layover, *corners[0]), (start, *corners[0])], [start]
    for corner in corners[1:]:
        path.append((path[-1][0] + math.dist(path[-1][1:], corner) / SPEED, *corner))
        if corner in STOPS:
            path.append((path[-1][0] + DWELL, *corner))
            times.append(path[-1][0])
    times[-1] -= DWELL
    return path, times


def pings(path, trip, every=30, jitter=6, vehicle="bus"):
    """`trip` is an id, or a function that gives the id for a time."""
    draw, (times, east, north) = random.Random(1), zip(*path, strict=True)
    return [
        {"time": time, "vehicle_id": vehicle, "trip_id_scheduled": trip(time) if callable(trip) else trip}
        | dict(zip(("latitude", "longitude"), feeds.degrees(*place), strict=True))
        for time in np.arange(times[0] + 7, times[-1] + 120, every)
        for place in [[np.interp(time, times, axis) + draw.gauss(0, jitter) for axis in (east, north)]]
    ]


def write(folder, rows, when=lambda time: stamp(feeds.TUESDAY, time)):
    (folder / "pings").mkdir(exist_ok=True)
    with (folder / "pings" / "vehicle_locations.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, ["event_timestamp", *list(rows[0])[1:]], extrasaction="ignore")
        writer.writeheader()
        writer.writerows(row | {"event_timestamp": when(row["time"])} for row in rows)
    return folder / "pings"


def derived(folder, **tables):
    feed = read_feed(feeds.write(folder, **tables))
    return choose(folder / "pings", feed, None, (), (0, math.inf)).records


def times_of(trip):
    return [visit.time for visit in trip.visits]


@pytest.mark.parametrize("has_shape", [True, False])
@pytest.mark.parametrize("corners", [STREET, SPUR, LOOP])
def test_the_times_at_the_stops_are_found_also_on_a_spur_and_a_loop(tmp_path, corners, has_shape):
    stops = "".join(STOPS.get(corner, "") for corner in corners)
    path, times = drive(corners, SEVEN + 45)
    write(tmp_path, pings(path, "out"))
    shapes = feeds.shapes(way=corners) if has_shape else None
    (trip,) = derived(tmp_path, **feeds.service(f"1 out 07:00 {stops} - way"), shapes=shapes).trips
    assert "".join(visit.stop for visit in trip.visits) == stops
    assert times_of(trip) == pytest.approx(times, abs=15)
    assert [visit.scheduled for visit in trip.visits] == [SEVEN + 120 * n for n in range(len(stops))]
    assert all(math.isnan(visit.departure - visit.arrival) for visit in trip.visits), "no dwell is invented"


def test_close_positions_show_the_dwells(tmp_path):
    write(tmp_path, pings(drive(STREET, SEVEN)[0], "out", every=4, jitter=3))
    (trip,) = derived(tmp_path).trips
    assert [visit.departure - visit.arrival for visit in trip.visits[1:3]] == pytest.approx(
        [DWELL] * 2, abs=4
    )


@pytest.mark.parametrize("switch", [SEVEN + 130, SEVEN + 400, SEVEN + 700])
def test_the_trip_id_may_switch_before_the_terminus_or_after_it(tmp_path, switch):
    (out, there), (back, home) = drive(STREET, SEVEN), drive(STREET[::-1], SEVEN + 600)
    write(tmp_path, pings(out + back[1:], lambda time: "out" if time < switch else "back"))
    assert list(map(times_of, derived(tmp_path).trips)) == [pytest.approx(t, abs=15) for t in (there, home)]


def test_a_drive_to_a_stand_along_the_line_is_not_the_start(tmp_path):
    path, times = drive(STREET, SEVEN, layover=30)
    stand = [(SEVEN - 1800, 0, 0), (SEVEN - 1740, 480, 0), (SEVEN - 90, 480, 0)]
    write(tmp_path, pings(stand + path, "out"))
    assert times_of(derived(tmp_path).trips[0]) == pytest.approx(times, abs=15)


def test_each_round_of_a_trip_from_frequencies_is_a_trip(tmp_path):
    rounds = [drive(LOOP, SEVEN + 600 * n, layover=60) for n in range(3)]
    write(tmp_path, pings([point for path, _ in rounds for point in path], "round"))
    often = "trip_id,start_time,end_time,headway_secs\nround,07:00:00,08:00:00,600\n"
    service = feeds.service("1 round 07:00 ABCEA - way")
    trips = derived(tmp_path, **service, shapes=feeds.shapes(way=LOOP), frequencies=often).trips
    assert list(map(times_of, trips)) == [pytest.approx(times, abs=15) for _, times in rounds]


def test_what_cannot_be_used_is_counted_and_a_gap_gives_no_time(tmp_path):
    path, times = drive(SPUR, SEVEN)
    rows = [row for row in pings(path, "out") if not times[3] - 70 < row["time"] < times[3] + 50]
    rows[12]["trip_id_scheduled"] = ""
    rows[4] |= {"latitude": 0, "longitude": 0}
    idle = [rows[0] | {"vehicle_id": name, "trip_id_scheduled": name.strip("-")} for name in ("-", "ghost")]
    write(tmp_path, [*rows, rows[6], *idle])
    records = derived(tmp_path, **feeds.service("1 out 07:00 ABCECD - way"), shapes=feeds.shapes(way=SPUR))
    assert times_of(records.trips[0]) == pytest.approx(
        [*times[:2], math.nan, math.nan, *times[4:]], abs=15, nan_ok=True
    )
    said = " ".join(records.dropped.sentences())
    for cause in (
        "off its trip's shape",
        "that is listed twice",
        "without a trip id",
        "of a trip that the feed",
    ):
        assert cause in said
    assert "gap between positions: 2 of 6" in records.notes[0]


@pytest.mark.parametrize(
    "when",
    [
        lambda time: stamp(feeds.TUESDAY, time - 3600, "Z"),
        lambda time: stamp(feeds.TUESDAY, time, ""),
        lambda time: int(dt.datetime.fromisoformat(stamp(feeds.TUESDAY, time)).timestamp()),
    ],
)
def test_a_trip_past_midnight_keeps_its_service_day_however_the_time_is_written(tmp_path, when):
    path, times = drive(STREET, 24 * 3600 - 120)
    write(tmp_path, pings(path, "out"), when)
    (trip,) = derived(tmp_path, **feeds.service("1 out 23:58 ABCD")).trips
    assert (trip.date, times_of(trip)) == (feeds.TUESDAY, pytest.approx(times, abs=15))


def test_positions_need_the_feed_that_has_their_trips(tmp_path):
    folder = write(tmp_path, pings(drive(STREET, SEVEN)[0], "elsewhere"))
    with pytest.raises(InputError, match="name the GTFS feed"):
        choose(folder, None, None, (), (0, math.inf))
    with pytest.raises(InputError, match="The feed lacks their trip 'elsewhere'"):
        derived(tmp_path)
