import pytest
from scipy import stats

from sumo_busberth.report import wording
from sumo_busberth.report.tables import by_measure
from sumo_busberth.studies.paired import Comparison, estimate
from sumo_busberth.studies.tidy import Row, comparisons


def delays(*values):
    return {seed: {"weighted_delay": value} for seed, value in enumerate(values)}


def test_the_interval_is_that_of_a_paired_t_test():
    plain, controlled = (20.0, 35.5, 18.0, 41.0, 27.0), (15.0, 24.0, 16.5, 30.0, 19.0)
    comparison = Comparison({"delay": delays(*controlled), "none": delays(*plain)})
    found = comparison.difference("delay", "weighted_delay")
    assert found.change.interval == pytest.approx(
        tuple(stats.ttest_rel(controlled, plain).confidence_interval())
    )
    assert (found.baseline, found.verdict) == ("none", "better")
    assert wording.change(found) == "-7.4 ± 5.2 (-26%)"


def test_a_failed_run_takes_its_seed_out_of_the_pairs():
    rows = [
        Row("none", 1, "ok", figures={"weighted_delay": 10}),
        Row("none", 2, "ok", figures={"weighted_delay": 1000}),
        Row("delay", 1, "ok", figures={"weighted_delay": 12}),
        Row("delay", 2, "partial", figures={"weighted_delay": 1}),
    ]
    found = comparisons(rows)[()].difference("delay", "weighted_delay")
    assert (found.baseline_mean, found.change.mean, found.change.count) == (10, 2, 1)
    assert (found.change.interval, found.verdict) == ((None, None), "")


def test_no_verdict_without_evidence():
    assert estimate([]) is None
    assert estimate([-1, 3, 1]).sign == 0
    assert estimate([0, 0, 0]).sign == 0
    assert Comparison({"none": delays(None), "delay": delays(3)}).differences() == []
    worse = Comparison({"none": delays(5, 5), "delay": delays(8, 8.1)})
    assert worse.difference("delay", "weighted_delay").verdict == "worse"
    assert worse.seeds_alike


def test_notes_that_differ_only_in_counts_are_told_once():
    rows = [
        Row("none", 1, "ok", notes=["Stop a1 is short."]),
        Row("delay", 1, "ok", notes=["Stop a1 is short.", "3 of 1,200 plans failed."]),
        Row("delay", 2, "ok", notes=["Stop a1 is short.", "14 of 90 plans failed.", "Stop a2 is short."]),
        Row("fcfs", 1, "ok", notes=["Stop a1 is short.", "2 of 9 plans failed."]),
    ]
    assert wording.notes(rows) == [
        "Stop a1 is short.",
        "3 of 1,200 plans failed. (delay (M1), seed 1; 2 more like it, also under fcfs (M0))",
        "Stop a2 is short. (delay (M1), seed 2)",
    ]


def test_means_are_over_the_seeds_of_their_differences():
    def runs(**delays):
        return {int(seed[1:]): {"bus_delay": delay} for seed, delay in delays.items()}

    plain, first, second = runs(s1=10, s2=20, s3=90), runs(s1=9, s2=19, s4=500), runs(s3=85)
    two = Comparison({"none": plain, "a": first})
    assert (two.mean("none", "bus_delay"), two.mean("a", "bus_delay")) == (15, 14)
    [row] = by_measure(Comparison({"none": plain, "a": first, "b": second}), ["bus_delay"]).rows
    assert [text for text, _ in row[2::2]] == ["14 (against 15 on its seeds)", "85 (against 90 on its seeds)"]


@pytest.mark.parametrize(
    ("plain", "controlled", "percent"),
    [(20, 15, -25), (20, 0, -100), (0.05, -5, None), (0.5, 2, None), (-3, -6, None), (1.2, 5, None)],
)
def test_no_percentage_is_taken_of_a_base_near_zero(plain, controlled, percent):
    comparison = Comparison({"none": delays(plain), "delay": delays(controlled)})
    found = comparison.difference("delay", "weighted_delay")
    assert found.percent == percent
    assert ("%" in wording.change(found)) == (percent is not None)
