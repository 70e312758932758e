"""The sentences and the table that every view shares, on made-up figures."""

import random
import re
from dataclasses import replace

import pytest
from lxml import html
from scipy import stats

from sumo_busberth.api.comparison import ComparedRuns
from sumo_busberth.report import tables, wording
from sumo_busberth.report.answer import AT_STOPS, LOSSES, Findings
from sumo_busberth.report.pages import write_study_report
from sumo_busberth.results.catalogue import MEASURES
from sumo_busberth.results.limits import Limit
from sumo_busberth.studies.seeds import conditions_assumed
from sumo_busberth.studies.tidy import Row

STREET = conditions_assumed({"control": {"conditions": "street"}, "uncertainty": {"knowledge": "operator"}})
LINE = {"journey_time": 900, "wait_time": 300, "ride_time": 600, "trip_time": 3000, "buses_needed": 12}
STOP = {"weighted_delay": 20, "bus_delay": 20, "trip_time": 300, "car_delay": 10, "late_buses": 2}


def rows_of(**by_policy):
    return [
        Row(policy, seed, "ok", figures=figures)
        for policy, runs in by_policy.items()
        for seed, figures in enumerate(runs)
    ]


def changed(plain, **policies):
    """Each policy has, for each seed, its changes from plain SUMO, whose figures are `plain`."""
    runs = {
        name: [{key: value + change.get(key, 0) for key, value in plain.items()} for change in changes]
        for name, changes in policies.items()
    }
    return rows_of(none=[plain] * max(map(len, runs.values())), **runs)


def journeys(*seconds, **others):
    return [{"journey_time": change, **others} for change in seconds]


def said(plain, *changes):
    return " ".join(Findings(changed(plain, a=changes), STREET).about("a"))


def test_a_clear_gain_on_a_line_is_one_sentence_and_is_told_with_its_cost_and_its_losers():
    costs = {"wait_time": -120, "ride_time": 30, "trip_time": 150, "buses_needed": 0.6}
    assert Findings(changed(LINE, a=journeys(-85, -90, -95, **costs)), STREET).about("a") == [
        "Under street conditions, “a” shortens the average passenger's journey from 15.0 to 13.5 minutes, "
        "by 90 s or 10.0% (95% interval 78 to 102 s, 3 seeds). "
        "Passengers wait 120 s less and ride 30 s longer.",
        "For the operator, a trip takes 52.5 minutes instead of 50.0 and keeping the frequency takes "
        "12.6 buses instead of 12.0.",
        "Who loses: passengers ride 30 s longer.",
    ]


def test_a_clear_gain_at_a_stop_is_per_stop_visit_and_names_who_may_lose():
    text = said(
        STOP,
        {"weighted_delay": -10, "bus_delay": -2, "car_delay": 2, "late_buses": -1},
        {"weighted_delay": -10.2, "bus_delay": -2, "car_delay": 2, "late_buses": 3},
    )
    assert text == (
        "Under street conditions, “a” cuts the passenger-weighted delay from 20.0 to 9.9 s per stop visit, "
        "by 10.1 s or 50.5% (95% interval 8.8 to 11.4 s, 2 seeds). "
        "Unweighted, the delay of the average bus changes by -2 s (-10.0%). Who loses: cars lose 2 s each. "
        "Who may lose, though it could be chance: 1 ± 25.4 more stop visits per run end late."
    )
    assert wording.measure_label("held") == "Held for the headway (s per stop visit)"


@pytest.mark.parametrize(
    ("seconds", "text"),
    [
        ((-60, 20, -50), "no clear gain or loss.*from a gain of 138 s to a loss of 78 s.*about 20 seeds"),
        ((-60, 58, 1), "no practical number of seeds.*20 seeds would narrow the interval to about ± 27.6 s"),
        ((20, 22, 24), "lengthens the average passenger's journey.*95% interval 17.0 to 27 s"),
        ((0, 0, 0), "makes no difference.*No other group that we measure loses"),
        ((-60,), "on the one seed that was run. One seed cannot tell a change from chance"),
    ],
)
def test_no_gain_is_claimed_that_the_runs_do_not_show(seconds, text):
    assert re.search(text, said(LINE, *journeys(*seconds)))


@pytest.mark.parametrize("tried", range(1, 8))
def test_the_best_of_policies_that_do_nothing_is_seldom_called_a_gain(tried):
    draw, trials, claims = random.Random(tried), 600, 0
    for _ in range(trials):
        names = ["none", *(f"p{number}" for number in range(tried))]
        runs = {name: [{"journey_time": draw.gauss(600, 20)} for _ in range(4)] for name in names}
        findings = Findings(rows_of(**runs))
        claims += "shortens" in findings.about(findings.ranked[0])[0]
    assert stats.binomtest(claims, trials, 0.025, alternative="greater").pvalue > 0.01


def test_the_seeds_that_are_suggested_would_mostly_settle_it():
    rows = changed(LINE, a=journeys(-60, 20, -50, 35, -25), b=journeys(0, 1, 2, 3, 4))
    change = Findings(rows).comparison.joint_difference("a", "journey_time").change
    deviation = stats.tstd([-60, 20, -50, 35, -25])

    def power(seeds):
        limit = stats.t.ppf(1 - 0.025 / 2, seeds - 1)
        return stats.nct.sf(limit, seeds - 1, 16 / deviation * seeds**0.5)

    assert power(change.seeds_needed()) == pytest.approx(0.8, abs=0.02)


@pytest.mark.parametrize(
    "measure",
    sorted({*LOSSES, *(key for key, m in MEASURES.items() if m.group == "traffic" and "s/" in m.unit)}),
)
@pytest.mark.parametrize("plain", [LINE, STOP])
def test_whoever_loses_is_named(plain, measure):
    plain = {"rest": 300, measure: 0.5} | plain
    worse = dict.fromkeys(
        (measure, AT_STOPS.get(measure) if "ride_time" in plain else measure),
        -0.25 * MEASURES[measure].better,
    )
    untouched, text = said(plain, {}, {}), said(plain, worse, worse)
    assert "group that we measure loses" in untouched
    assert "Who loses" in text or " instead of " in text


def test_a_loss_is_named_once_and_a_gain_in_the_whole_hides_no_loss_in_a_part():
    assert said(STOP, {"bus_delay": 5, "trip_time": 30}).endswith("Who loses: bus trips take 30 s longer.")
    assert said(STOP, {"bus_delay": 5, "trip_time": -9}).endswith("average bus loses 5 s per stop visit.")


def test_the_most_delayed_buses_are_named_beside_the_average_one():
    assert "most delayed buses lose 40 s" in said(STOP | {"delay_p95": 70}, {"delay_p95": 40, "trip_time": 2})


def test_on_a_line_a_hold_that_shortens_the_ride_is_no_loss_to_the_riders():
    change = {"journey_time": -60, "ride_time": -6, "weighted_delay": 1}
    assert said(LINE | STOP, change).endswith("No other group that we measure loses.")


def test_journeys_lead_unless_only_a_handful_of_persons_ride():
    plain = STOP | {"journey_time": 400, "rides": 90, "visits": 90, "fuel": None}
    assert tables.leading(Findings(rows_of(none=[plain])).comparison)[0] == "journey_time"
    text = said(
        STOP | {"journey_time": 400, "rides": 3, "visits": 90}, {"weighted_delay": -6, "journey_time": 10}
    )
    assert "cuts the passenger-weighted delay" in text and "Who loses: journeys take 10 s longer" in text


def test_the_answer_says_when_the_means_cover_different_people():
    plain = LINE | {"gave_up": 0, "buses_removed": 0, "passenger_hours": 2}
    text = said(plain, {"journey_time": -100, "gave_up": 6, "buses_removed": 1, "passenger_hours": 0.2})
    assert "passengers who did not arrive 6.0 against 0.0; buses removed or kept out 1.0 against 0.0" in text
    assert text.endswith("changes by +10.0%.")
    assert "leave out" not in said(plain, {"journey_time": -100})


def test_a_stop_loses_only_if_chance_among_all_stops_does_not_explain_it():
    losses = {"Harbour": (40, 41, 42), "Mill": (30, 45, 40), **{f"s{n}": (0, 1, -1) for n in range(20)}}
    rows = [
        Row(
            policy, seed, "ok", "", LINE, stop_journeys={s: 500 + by[seed] * held for s, by in losses.items()}
        )
        for policy, held in (("none", 0), ("a", 1))
        for seed in range(3)
    ]
    assert Findings(rows).about("a")[-1] == "Who loses: journeys from stop Harbour take 41 s longer."


def test_every_view_gives_the_best_policy_the_same_widened_interval(tmp_path):
    plain = LINE | {"through_delay": 20}
    rows = changed(plain, a=journeys(-10, -20, -15), b=journeys(-85, -90, -95, through_delay=60))
    compared = ComparedRuns(rows, {(): STREET})
    margin = stats.t.ppf(1 - 0.025 / 2, 2) * stats.sem([-85, -90, -95])
    write_study_report(compared.findings, tmp_path / "report.html", "study.toml", "", {}, ())
    notebook, page = (
        html.fromstring(text).text_content()
        for text in (compared._repr_html_(), (tmp_path / "report.html").read_bytes())
    )
    for text in (str(compared), compared.headlines[0], notebook, page):
        assert f"95% interval {90 - margin:.0f} to {90 + margin:.0f} s" in text
        assert "best result of the 2 policies tried, and the interval allows for that choice" in text
        assert "buses that pass through lose 60 s per trip" in text
    policies = html.fromstring(compared._repr_html_()).xpath("//tbody/tr/td[1]/text()")
    assert policies == ["Plain SUMO", "a", "b"]
    assert f"-90 ± {margin:.1f}" in notebook and f"-90 ± {margin:.1f}" in page
    change = compared.table().query("policy == 'b' and measure == 'journey_time'").iloc[0]
    assert change["joint_margin"] == pytest.approx(margin)
    assert change["ci95_high"] == pytest.approx(-90 + stats.t.ppf(0.975, 2) * stats.sem([-85, -90, -95]))


def views(rows, note, tmp_path):
    """The text of the terminal, the headlines, a notebook and a study's page, if each run has the note."""
    compared = ComparedRuns([replace(row, notes=[note]) for row in rows], {(): STREET})
    write_study_report(compared.findings, tmp_path / "report.html", "study.toml", "", {}, ())
    page = html.fromstring((tmp_path / "report.html").read_bytes()).xpath("//h1/following-sibling::*")
    notebook = html.fromstring(compared._repr_html_()).text_content()
    on_page = " ".join(part.text_content() for part in page)
    return str(compared).partition("\n")[2], " ".join(compared.headlines), notebook, on_page


def test_a_model_that_does_not_match_opens_every_answer_and_claims_no_saving(tmp_path):
    gains = journeys(-85, -90, -95, wait_time=-90, trip_time=-60)
    rows = changed(LINE, a=journeys(-10, -11, -12, trip_time=60), b=gains)
    for text in views(rows, "The import warns: The model does not match the records: it bunches.", tmp_path):
        assert text.removeprefix("The import warns: ").startswith("The model does not match the records")
        assert not re.search(r"shortens|best result|95% interval \d|s less|instead of|group that we", text)
        assert text.index("“a”") < text.index("Who loses in the simulation: bus trips") < text.index("“b”")


def test_nobody_is_told_that_no_group_loses_where_cars_are_not_simulated(tmp_path):
    for text in views(changed(LINE, a=journeys(-85, -90, -95)), Limit.NO_CARS.value, tmp_path):
        assert "Cars are not simulated, and may lose" in text and "group that we" not in text


def test_invented_passengers_single_out_no_policy_and_no_stop(tmp_path):
    rows = changed(LINE, a=journeys(-10, -11, -12), b=journeys(-85, -90, -95))
    rows = [replace(r, stop_journeys={"Mill": 500 + 40 * (r.policy == "b"), "Quay": 9}) for r in rows]
    assert all("Mill" in text and "best result" in text for text in views(rows, "A note.", tmp_path))
    for text in views(rows, Limit.INVENTED_PASSENGERS.value, tmp_path):
        assert "1 of the 2 stops" in text and "Mill" not in text and "best result" not in text


def test_punctuality_against_an_inferred_timetable_is_always_called_that(tmp_path):
    plain = LINE | {"rest": 200, "late_starts": 0.1, "on_time": 0.9}
    rows = changed(plain, a=journeys(-85, -90, -95, late_starts=0.2, on_time=-0.2))
    for text in views(rows, Limit.INFERRED_TIMETABLE.value, tmp_path):
        said = re.findall(r"(?:start(?:ed)? late|on time(?: falls by 20\.0 points)?)(.{21})", text)
        assert len(said) >= 2 and set(said) == {" against the inferred"}


def test_a_line_is_told_its_excess_wait():
    rows = changed(LINE | {"excess_wait": 60}, a=journeys(-85, -90, -95, excess_wait=-27))
    assert "from 60 to 33 s (-45%)" in Findings(rows).about("a")[0]
    assert "excess_wait" in tables.leading(Findings(rows).comparison)


def test_seeds_that_differ_only_far_below_the_printed_digits_are_alike():
    def warnings(*delays):
        return Findings(rows_of(none=[{"weighted_delay": delay} for delay in delays])).warnings

    assert "the seeds do not vary" in warnings(11.81551, 11.81553)[0]
    assert not warnings(11.8, 11.9)


def test_incidents_are_totals_and_their_absence_is_stated_only_for_what_was_counted():
    calm = {"collisions": 0, "teleports": 0}
    assert wording.incidents(rows_of(none=[calm])) == "Incidents (collisions, teleports): none."
    rows = rows_of(none=[calm] * 2, delay=[calm | {"collisions": 1}, {"collisions": 2, "teleports": 1}])
    expected = "Incidents in all runs: Plain SUMO: none; delay (M1): collisions 3, teleports 1."
    assert wording.incidents(rows) == expected


def test_a_share_reads_as_a_percentage_and_a_time_in_minutes_for_a_manager():
    rows = changed({"halted_share": 0.36, "wait_time": 90}, a=[{"halted_share": -0.335, "wait_time": -30}])
    assert tables.by_measure(Findings(rows).comparison, plain=True).texts == (
        ["Measure", "No control", "a", "Change"],
        [
            ["Buses that halted on the way", "36.0%", "2.5%", "-33.5 points"],
            ["Waiting time (minutes per passenger)", "1.50", "1.00", "-0.50 (-33%)"],
        ],
    )


def test_the_page_of_a_partial_run_leads_with_no_figure():
    def lead(status):
        return Findings([Row("a", 1, status, figures={"weighted_delay": 12.0})]).of_one_run[0]

    assert "12.0 s per stop visit" in lead("ok") and "delay" not in lead("partial")
