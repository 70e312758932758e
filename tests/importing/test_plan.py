from collections import Counter
from itertools import pairwise

import pytest
from importing.feeds import TIMES, TRIPS, planned, service, shapes, stops, write

from sumo_busberth.errors import InputError
from sumo_busberth.scenarios.sources.feed.passengers import ASSUMPTION

EVERY_TEN = [f"1 t{n} {7 + n // 6:02}:{n % 6}0 ABCD" for n in range(13)]


def rosters(made):
    return {block.bus: [trip.id for trip in block.trips] for block in made.plan.blocks}


def lengths(made):
    return {link.origin + link.destination: round(link.length, -1) for link in made.plan.links}


def persons(made, start=0, end=48):
    """The mean number who come in these hours, by origin and destination."""
    total = Counter()
    for flow in made.plan.flows:
        for (time, rate), (later, _) in pairwise(flow.per_hour):
            total[flow.origin + flow.destination] += rate * max(
                0, min(later / 3600, end) - max(time / 3600, start)
            )
    return total


def table(folder, text):
    (path := folder / "table.csv").write_text(text)
    return path


def test_one_bus_runs_each_block_even_where_it_changes_route(tmp_path):
    trips = service("1 a 07:00 ABCD x", "2 b 07:10 DCE x", "1 c 07:30 ABCD x", "1 d 07:15 DCBA y")
    path = write(tmp_path, **trips)
    assert rosters(planned(path)) == {"x": ["a", "b", "c"], "y": ["d"]}
    alone = planned(path, ["1"])
    assert rosters(alone) == {"x": ["a", "c"], "y": ["d"]}
    assert any("also run route 'X2'" in sentence for sentence in alone.plan.assumptions)


def test_a_block_whose_trips_overlap_gets_a_second_bus(tmp_path):
    made = planned(write(tmp_path, **service("1 a 07:00 ABCD x", "1 b 07:02 ABCD x", "1 c 07:07 DCBA x")))
    assert rosters(made) == {"x": ["a", "c"], "x#2": ["b"]}
    assert any("overlap" in note for note in made.notes)


def test_a_block_gets_a_second_bus_only_if_no_bus_can_reach_its_next_trip(tmp_path):
    far = stops(A=(0, 0), B=(400, 0), C=(9000, 0), D=(9400, 0))
    trips = service("1 a 07:00 AB x", "2 b 07:03 CD x", "1 c 07:10 AB y", "2 d 07:25 CD y")
    made = planned(write(tmp_path, stops=far, **trips))
    assert rosters(made) == {"x": ["a"], "x#2": ["b"], "y": ["c", "d"]}
    assert any("block 'x'" in note and "too far apart" in note for note in made.notes)


@pytest.mark.parametrize(
    ("minutes", "next_trip", "buses"), [(2, "07:07", 2), (20, "08:05", 2), (20, "08:06", 1)]
)
def test_a_chained_bus_rests_a_tenth_of_its_trip_and_two_minutes(tmp_path, minutes, next_trip, buses):
    trips = service("1 a 07:00 ABCD", f"1 b {next_trip} DCBA", minutes=minutes)
    assert len(planned(write(tmp_path, **trips)).plan.blocks) == buses


def test_trips_without_blocks_are_chained_and_the_user_is_told(tmp_path):
    made = planned(write(tmp_path, **service("1 a 07:00 ABCD", "1 b 07:08 DCBA", "1 c 07:10 ABCD")))
    assert rosters(made) == {"bus_1": ["a", "b"], "bus_2": ["c"]}
    assert any("fewest buses that can run them: 2" in sentence for sentence in made.plan.assumptions)


def test_buses_wait_only_at_the_first_stop_and_at_timepoints(tmp_path):
    rows = "t,7:00:00,7:00:00,A,1,0\nt,7:02:00,7:02:00,B,2,0\nt,7:04:00,7:05:00,C,3,1\n"
    rows += "t,,,E,4,1\nt,7:10:00,,D,5,1\n"
    (trip,) = planned(write(tmp_path, trips=TRIPS + "1,week,t,,\n", stop_times=TIMES + rows)).plan.trips
    assert [call.until for call in trip.stops] == [25200, None, 25500, None, None]
    assert [call.due for call in trip.stops] == [None, 25320, 25440, None, 25800]


def test_running_times_and_dwells_add_up_to_the_timetable_and_follow_it_through_the_day(tmp_path):
    rows = "".join(
        f"{trip},{start},{start},A,1\n{trip},,,B,2\n{trip},,,C,3\n{trip},{end},{end},D,4\n"
        for trip, start, end in (("a", "07:00:00", "07:06:00"), ("b", "09:00:00", "09:10:00"))
    )
    links = planned(
        write(tmp_path, trips=TRIPS + "1,week,a,,\n1,week,b,,\n", stop_times=TIMES + rows)
    ).plan.links
    early, late = ([link.running[n][1] for link in links] for n in (0, -1))
    assert (sum(early), sum(late)) == pytest.approx((360 - 14, 600 - 14), abs=2)
    assert early[0] == early[2] < early[1] < 2 * early[0]
    assert all(0.1 < link.spread / link.running[0][1] < 0.5 for link in links)


def test_a_timetable_that_no_bus_can_keep_is_named(tmp_path):
    far = stops(A=(0, 0), B=(4000, 0), C=(8000, 0), D=(12000, 0))
    assert any(
        "Route 1 cannot keep its timetable" in note for note in planned(write(tmp_path, stops=far)).notes
    )
    assert not any("cannot keep" in note for note in planned(write(tmp_path)).notes)


@pytest.mark.parametrize("way", [1, -1])
def test_stops_are_found_in_order_on_a_shape_that_passes_them_twice(tmp_path, way):
    line = [(0, 0), (1200, 0), (1200, 500), (1200, 0), (1600, 0), (1600, -300), (0, -300), (0, 0)][::way]
    made = planned(write(tmp_path, shapes=shapes(s=line), **service("1 a 07:00 ABCECDA - s")))
    assert lengths(made) == {"AB": 400, "BC": 800, "CE": 500, "EC": 500, "CD": 400, "DA": 2200}
    assert not made.off_shape


def test_a_stop_far_from_its_shape_is_served_and_named(tmp_path):
    made = planned(write(tmp_path, shapes=shapes(s=[(0, 0), (1600, 0)]), **service("1 a 07:00 ABED - s")))
    assert [call.stop for call in next(iter(made.plan.trips)).stops] == list("ABED")
    assert "stop 'E'" in made.off_shape[0]


def test_assumed_passengers_respect_pickup_and_drop_off_and_take_any_line(tmp_path):
    trips = service(*EVERY_TEN, "2 x 07:05 BC")
    trips["stop_times"] = (
        trips["stop_times"].replace(",B,1,0,,", ",B,1,0,0,1").replace(",C,2,0,,", ",C,2,0,1,0")
    )
    made = planned(write(tmp_path, **trips))
    riders = persons(made)
    assert made.plan.assumptions[0] == ASSUMPTION
    assert set(riders) == {"AC", "AD", "BC", "BD"}
    assert riders["AC"] + riders["AD"] == pytest.approx(13 * 1.5, rel=0.01)
    lines = {flow.origin + flow.destination: flow.lines for flow in made.plan.flows}
    assert (lines["BC"], lines["BD"]) == (("1", "X2"), ("1",))


def test_nobody_rides_between_two_stops_at_one_place(tmp_path):
    made = planned(write(tmp_path, stops=stops(A=(0, 0), B=(400, 0), C=(405, 0), D=(900, 0))))
    assert {"BC", "CB"}.isdisjoint(persons(made))
    assert "BD" in persons(made)


def test_counted_passengers_board_and_alight_as_the_table_says(tmp_path):
    text = "stop,boarding,alighting\nA,60,0\nStop B,30,10\nC,0,50\nD,,30\nE,5,0\n"
    made = planned(write(tmp_path, **service(*EVERY_TEN)), demand=table(tmp_path, text))
    wanted = {"AB": 10, "AC": 31.25, "AD": 18.75, "BC": 18.75, "BD": 11.25}
    assert persons(made, 7.5, 8.5) == pytest.approx(wanted, abs=0.1)
    assert ASSUMPTION not in made.plan.assumptions
    assert any("stop 'E' are left out" in note for note in made.notes)


def test_counts_may_differ_by_hours_and_by_line(tmp_path):
    text = "line,stop,boarding,from,to\n1,C,60,07:04,08:04\n1,C,12,08:04,09:04\nX2,C,6,,\n"
    trips = service(*EVERY_TEN, "2 x 07:00 CE", "2 y 08:00 CE")
    made = planned(write(tmp_path, **trips), demand=table(tmp_path, text))
    assert persons(made) == pytest.approx({"CD": 72, "CE": 12}, abs=0.1)
    assert persons(made, 8.1, 8.6)["CD"] == pytest.approx(6, abs=0.1)


@pytest.mark.parametrize(
    ("rows", "wanted"),
    [("A,60,00:00,01:00\n", 60), ("A,60,,01:00\n", 60), ("A,60,00:00,01:00\nA,10,24:00,24:30\n", 35)],
)
def test_a_count_by_clock_hour_holds_after_midnight_too(tmp_path, rows, wanted):
    trips = service(*(f"1 t{n} {23 + n // 6}:{n % 6}0 AB" for n in range(14)))
    made = planned(write(tmp_path, **trips), demand=table(tmp_path, "stop,boarding,from,to\n" + rows))
    assert persons(made, 24, 25)["AB"] == pytest.approx(wanted) == persons(made)["AB"]


def test_a_crowd_is_named_and_an_absurd_one_is_refused(tmp_path):
    path = write(tmp_path, **service(*EVERY_TEN))
    made = planned(path, demand=table(tmp_path, "stop,boarding\nA,900\n"))
    assert any("would need room for 150" in note for note in made.notes)
    with pytest.raises(InputError, match=r"gives 108,333 passengers.* would need room for 8,333"):
        planned(path, demand=table(tmp_path, "stop,boarding\nA,50000\n"))


@pytest.mark.parametrize(("exact", "timed"), [(0, False), (1, None)])
def test_passengers_know_no_times_where_only_a_headway_is_promised(tmp_path, exact, timed):
    periods = f"trip_id,start_time,end_time,headway_secs,exact_times\nout,7:00:00,9:00:00,1200,{exact}\n"
    flows = planned(write(tmp_path, frequencies=periods)).plan.flows
    assert {flow.timed for flow in flows if flow.origin < flow.destination} == {timed}


def test_a_table_sets_berths_also_for_the_platforms_of_a_station(tmp_path):
    rows = stops(A=(0, 0), B=(400, 0), C=(800, 0), S=(1200, 0)).replace("lon\n", "lon,parent_station\n")
    path = write(tmp_path, stops=rows + "D,,,,S\n")
    made = planned(path, berths=table(tmp_path, "Stop;Berths\nB;3\nS;2\n"))
    assert {stop.id: stop.berths for stop in made.plan.stops} == {"A": None, "B": 3, "C": None, "D": 2}


@pytest.mark.parametrize(
    ("option", "text", "message"),
    [
        ("demand", "stop,boarding\nStop Q,5\n", "line 2: no stop has the id or the name 'Stop Q'. Did you"),
        ("demand", "stop,boarding,line\nA,5,99\n", "line 2: no line has"),
        ("demand", "stop,boarding\nA,-5\n", "line 2: boarding must not be negative"),
        ("demand", "stop,boarding,from\nA,5,\nA,5,8:00\n", "line 3: this stop already has a count"),
        ("demand", "stop,boarding,from,to\nA,5,9:00,8:00\n", "line 2: to must be later"),
        ("demand", "stop,boarding\nE,5\n", "nobody in it boards"),
        ("berths", "stop,berths\nA,2\nStop A,3\n", "line 3: stop 'Stop A' is already on line 2"),
    ],
)
def test_a_bad_table_names_line_and_cause(tmp_path, option, text, message):
    with pytest.raises(InputError, match=message):
        planned(write(tmp_path), **{option: table(tmp_path, text)})
