"""A trip begins and ends where a rider would say so."""

from sumo_busberth.service.roster import block_of, trips_by_call
from sumo_busberth.service.trips import PlannedStop


def calls(names, **special):
    return [PlannedStop(name, **special.get(f"at{index}", {})) for index, name in enumerate(names)]


def trips(stops, **more):
    return [(t.line, "".join(s.stop for s in t.stops)) for t in block_of("bus", "L", stops, **more).trips]


def test_one_lap_is_one_trip():
    assert trips(calls("TBCDT")) == [("L", "TBCDT")]


def test_each_lap_is_a_trip():
    assert trips(calls("ABCABCAB")) == [("L", "ABCA"), ("L", "ABCA"), ("L", "AB")]


def test_laps_are_found_after_a_run_from_the_depot():
    assert trips(calls("XABCABCABC")) == [("L", "XABCA"), ("L", "ABCA"), ("L", "ABC")]


def test_a_change_of_line_begins_a_trip():
    assert trips(calls("ABCDE", at2={"line": "M"})) == [("L", "ABC"), ("M", "CDE")]


def test_a_rest_begins_a_trip_and_a_long_dwell_does_not():
    assert trips(calls("ABCDE", at2={"duration": 60, "parks": True})) == [("L", "ABC"), ("L", "CDE")]
    assert trips(calls("ABCDE", at2={"duration": 90})) == [("L", "ABCDE")]
    assert trips(calls("ABCDE"), termini={"D"}) == [("L", "ABCD"), ("L", "DE")]


def test_named_trips_are_taken_as_they_are():
    stops = calls("ABACDE", at0={"trip_id": "out"}, at3={"ends_trip": True}, at4={"trip_id": "back"})
    block = block_of("bus", "L", stops)
    assert trips(stops) == [("L", "ABAC"), ("L", "DE")]
    assert [trip.id for trip in trips_by_call(block)] == ["out"] * 4 + ["back"] * 2


def test_a_shared_call_is_left_on_the_later_trip():
    by_call = trips_by_call(block_of("bus", "L", calls("ABAB")))
    assert [trip.id for trip in by_call] == ["bus#1", "bus#1", "bus#2", "bus#2"]


def test_a_bus_without_calls_has_no_trip():
    assert trips([]) == []
