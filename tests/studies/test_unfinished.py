"""No policy may look better by losing someone."""

from sumo_busberth.report.leading import headline
from sumo_busberth.studies.paired import Comparison

PLAIN = {
    "journey_time": 300,
    "rides": 20,
    "visits": 5,
    "gave_up": 0,
    "buses_removed": 0,
    "passenger_hours": 2,
}


def said(**changes):
    return headline(Comparison({"none": {1: PLAIN}, "own": {1: PLAIN | changes}}), "own")


def test_a_headline_says_when_the_means_cover_different_people():
    text = said(journey_time=200, gave_up=6, buses_removed=1, passenger_hours=2.2)
    assert "passengers who did not arrive 6.0 against 0.0; buses removed or kept out 1.0 against 0.0" in text
    assert text.endswith("changes by +10.0%.")
    assert "leave out" not in said(journey_time=200)
