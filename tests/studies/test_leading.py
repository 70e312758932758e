import pytest

from sumo_busberth.report import leading, wording
from sumo_busberth.report.plots.labels import telling_part
from sumo_busberth.studies.tidy import Row, comparisons


def rows_of(**by_policy):
    return [
        Row(policy, seed, "ok", figures=figures)
        for policy, runs in by_policy.items()
        for seed, figures in enumerate(runs)
    ]


def compared(**by_policy):
    return comparisons(rows_of(**by_policy))[()]


def test_the_headline_names_who_is_clearly_and_who_is_perhaps_worse_off():
    plain = [{"weighted_delay": 20, "car_delay": 10, "late_buses": 2}] * 2
    own = [{"weighted_delay": 10, "car_delay": 12, "late_buses": late} for late in (1, 5)]
    text = leading.headline(compared(none=plain, delay=own), "delay")
    assert "weighted delay 10.0 s per bus against 20.0 s" in text
    assert "Worse off: cars +2 s (+20%). Perhaps worse off, within the interval: late buses +1 ±" in text
    assert leading.headline(compared(none=plain, delay=plain), "delay").endswith("group is worse off.")


def test_journeys_lead_where_there_are_passengers():
    buses = {"weighted_delay": 20, "journey_time": None, "fuel": 9}
    assert leading.leading(compared(none=[buses])) == ["weighted_delay"]
    both = compared(none=[buses | {"journey_time": 400}], delay=[{"weighted_delay": 25, "journey_time": 360}])
    assert leading.leading(both) == ["journey_time", "weighted_delay"]
    text = leading.headline(both, "delay")
    assert "journey time 360.0 s per passenger against 400.0 s" in text
    assert "Worse off: riders, at the stops +5 s" in text


def test_a_handful_of_persons_does_not_lead_but_is_named_if_it_loses():
    plain = {
        "weighted_delay": 20,
        "bus_delay": 20,
        "crawling": 1,
        "journey_time": 400,
        "rides": 3,
        "visits": 90,
    }
    own = plain | {"weighted_delay": 14, "bus_delay": 18, "crawling": 9, "journey_time": 410}
    text = leading.headline(compared(none=[plain], delay=[own]), "delay")
    assert "(-30.0%, unweighted -10.0%)" in text
    assert "over the whole journey +10 s" in text and "drivers made to crawl +8 s" in text


def test_a_loss_is_named_once_and_a_gain_in_the_whole_hides_no_loss_in_a_part():
    plain = {"weighted_delay": 20, "bus_delay": 20, "trip_time": 300}
    for trip, named in ((330, "whole bus trips +30 s (+10%)."), (290, "the average bus +5 s (+25%).")):
        both = compared(none=[plain], delay=[plain | {"bus_delay": 25, "trip_time": trip}])
        assert leading.headline(both, "delay").endswith(f"Worse off: {named}")


def test_seeds_that_differ_only_far_below_the_printed_digits_are_alike():
    assert compared(none=[{"weighted_delay": 11.81551}, {"weighted_delay": 11.81553}]).seeds_alike
    assert not compared(none=[{"weighted_delay": 11.8}, {"weighted_delay": 11.9}]).seeds_alike


def test_incidents_are_totals_and_their_absence_is_stated_only_for_what_was_counted():
    calm = {"collisions": 0, "teleports": 0}
    assert leading.incidents(rows_of(none=[calm])) == "Incidents (collisions, teleports): none."
    rows = rows_of(none=[calm] * 2, delay=[calm | {"collisions": 1}, {"collisions": 2, "teleports": 1}])
    expected = "Incidents in all runs: Plain SUMO: none; delay (M1): collisions 3, teleports 1."
    assert leading.incidents(rows) == expected


def test_a_share_reads_as_a_percentage_and_changes_by_points():
    _, (row,) = wording.table(compared(none=[{"halted_share": 0.36}], delay=[{"halted_share": 0.025}]))
    assert [text for text, _ in row[1:]] == ["36.0%", "2.5%", "-33.5 points"]


@pytest.mark.parametrize(
    "shape", ["{}-WINTER26-Weekday-01.0", "agency:winter:trip:{}", "agency:trip:{}:weekday:01"]
)
def test_long_ids_keep_the_part_in_which_they_differ(shape):
    ids = [shape.format(number) for number in (48201, 48202, 48311, 59311)]
    labels = [telling_part(name, ids, 9) for name in ids]
    assert len(set(labels)) == len(ids) and max(map(len, labels)) <= 9
