"""The course of the search, on runs whose figures are made up, and the buses of a table."""

from statistics import fmean, pstdev

import pytest
from importing import feeds
from observed import tides

import sumo_busberth
from sumo_busberth.errors import BusBerthError, InputError
from sumo_busberth.scenarios.arrivals import draw_arrivals
from sumo_busberth.scenarios.plan import LineAtStop
from sumo_busberth.scenarios.stop_lines import ideal_wait, random_buses, typical_seeds
from sumo_busberth.scenarios.writer.cut_out import draw_cut_out
from sumo_busberth.scenarios.writer.recipe import read_recipe
from sumo_busberth.studies.design.answer import Trial
from sumo_busberth.studies.design.brief import Option
from sumo_busberth.studies.rounds import Rounds
from sumo_busberth.studies.tidy import ListedCall, Row

LINES = (LineAtStop("a", 60, 30, 20, 20), LineAtStop("b", 20, 60, 30, 40))


@pytest.fixture(scope="module")
def stop(tmp_path_factory):
    return sumo_busberth.generate(tmp_path_factory.mktemp("stop"), berths=2, duration=1800)


@pytest.fixture
def designed(stop, monkeypatch):
    """Designs the stop for 100 buses an hour of 20 s. `delay` takes the berths, the policy and the seed."""

    def design(delay, most=lambda berths: 150 * berths, full=None, scenario=stop, **given):
        def row(arm, seed):
            berths, policy = int(arm.name.split()[0]), arm.name.partition(", ")[2]
            if (seconds := delay(berths, policy, seed)) is None:
                return Row(arm.name, seed, "failed", "SUMO ended")
            seconds += seed % 2 / 10
            figures = {
                "weighted_delay": seconds,
                "bus_delay": 25,
                "failure_rate": full(berths) if full else seconds / 100,
            }
            calls = [ListedCall("ab"[n % 2], n * 3600 / most(berths), 20, 0) for n in range(50)]
            design.arms[arm.name] = arm
            return Row(
                arm.name, seed, "ok", figures=figures | {"throughput": 100, "teleports": 0}, calls=calls
            )

        monkeypatch.setattr(Rounds, "run", lambda _, title, runs: [row(*run) for run in runs])
        monkeypatch.setattr("sumo_busberth.report.design.svg", lambda figure: b"")
        return sumo_busberth.design(scenario, layouts="linear", **given)

    design.arms = {}
    return design


def test_control_is_shown_under_both_conditions_and_saves_a_berth_under_one(designed):
    gains = {"punctual": 5, "punctual (ideal)": 20}
    config = {"control": {"max_buses": 4}, "lines": {"a": {"berth": 2}, "b": {"berth": 2}}}
    found = designed(lambda berths, policy, _: 80 / berths - gains.get(policy, 0), config=config)
    assert "100 buses an hour within 30 s of mean delay has 3 linear berths, without" in found.conclusion
    assert "control saves no berth; with the paper's, it saves a berth, which leaves 2" in found.conclusion
    assert "only a first guess, since the manual" in found._repr_html_()
    street, ideal = (designed.arms[f"2 linear, {name}"].case.settings for name in gains)
    assert (street.uncertainty.knowledge, ideal.uncertainty.knowledge) == ("operator", "exact")
    assert (street.control.min_speed, street.control.max_buses, ideal.control.max_buses) == (5, 4, 4)
    assert designed.arms["3 linear, fixed"].case.settings.stops["central"].line_berths == {"a": 2, "b": 2}


def test_a_winner_by_luck_gives_way_to_the_next_larger_stop(designed):
    found = designed(lambda berths, _, seed: 15 if seed > 1000 and berths > 1 else 100 / berths)
    assert "has 4 linear berths, without control: the delay is 25." in found.conclusion


def test_the_seeds_that_confirm_put_no_stop_forward_and_no_saving_is_claimed_against_them(designed):
    found = designed(lambda berths, policy, seed: 80 / berths if seed > 1000 and policy == "none" else 20)
    assert "has 3 linear berths" in found.conclusion and "may save 2 berths" in found.conclusion
    assert "close call for 1 berth and 2 linear berths" in found.conclusion


def test_a_limit_on_the_failure_rate_takes_the_place_of_that_on_delay(designed):
    found = designed(lambda berths, *_: 130 / berths, max_failure_rate=0.45)
    assert "within a failure rate of 45% has 3 linear berths" in found.conclusion


def test_a_stop_that_takes_too_few_buses_is_over_capacity_whatever_its_delay(designed):
    found = designed(lambda *_: 10, most=lambda berths: 52 * berths)
    assert "has 3 linear berths" in found.conclusion
    assert "The scenario has 2 linear berths: it is over capacity" in found._repr_html_()
    assert set(found.table("runs").query("berths == 2 and buses_per_hour == 100").status) == {"over capacity"}


def test_a_stop_grows_no_further_once_buses_find_room(designed):
    found = designed(lambda *_: 100, full=lambda berths: 0.1 / berths**1.5)
    assert "up to 2 berths" in found.conclusion and "look to a signal" in found.conclusion
    assert "signals and traffic delay the passengers by about 100 s" in found._repr_html_()


def test_a_rest_that_outlasts_the_hour_lets_the_stop_grow_and_is_not_blamed_on_a_signal(designed, tmp_path):
    service = feeds.service("1 first 08:00 ABCD", "1 in 08:54 ABCD bus", "1 out 09:20 DCBA bus")
    hour = {"date": feeds.TUESDAY, "start": "08:00", "end": "09:00"}
    made = sumo_busberth.import_feed(feeds.write(tmp_path, **service), around="D", **hour)
    assert any("at about the end of these hours" in note for note in made.assumptions)
    name = read_recipe(made.config)[1].plan.stop_names["D"]
    found = designed(
        lambda berths, *_: 240 / berths**2, full=lambda _: 0.04, scenario=made, stop=name.lower()
    )
    assert "keeps 1 bus an hour" in found.conclusion and "has 3 linear berths" in found.conclusion
    assert "Some buses rest here" in found._repr_html_() and "signals and" not in found._repr_html_()
    found.answer.lines["boarding"] = [LineAtStop("a", 100, 25, 200, 20)]
    assert found.answer.manual(Option(1, "linear", "boarding")) == found.answer.manual(Option(1, "linear"))


def test_a_bus_that_rests_into_the_hour_counts_in_it_as_in_the_ranking(designed, tmp_path):
    """The first bus leaves at 08:00:05, and so only after its dwell as well as its rest."""
    stays = [
        (7 * 3600 + 3300, 8 * 3600 + 5),
        *((8 * 3600 + 600 * n, 8 * 3600 + 600 * n + 20) for n in (1, 2)),
    ]
    trips = [
        tides.trip(f"t{came}", [("A", came - 90, came - 80), ("B", came, left), ("C", left + 80, left + 90)])
        for came, left in stays
    ]
    source = {
        "observed": tides.write(tmp_path / "records", *tides.tables(trips)),
        "start": "08:00",
        "end": "09:00",
    }
    ranked = sumo_busberth.stops(**source).table().set_index("stop").loc["B"]
    found = designed(lambda *_: 10, scenario=sumo_busberth.import_feed(around="B", **source))
    assert found.answer.flow == ranked["buses_per_hour"] == 3
    assert f"dwells of {ranked['dwell'] + ranked['rest']:.0f} ±" in found._repr_html_()
    assert "Some buses rest here" in found._repr_html_()
    assert found.answer.manual(Option(1, "linear", "boarding")).dwell > ranked["rest"]


def test_a_bus_counts_in_the_hour_in_which_the_timetable_has_it_leave(designed, tmp_path):
    service = feeds.service("1 a 07:58 ABC", "1 b 08:28 ABC")
    service["stop_times"] = service["stop_times"].replace("08:00:00,08:00:00", "07:59:50,08:00:00")
    made = sumo_busberth.import_feed(feeds.write(tmp_path, **service), around="B", start="08:00", end="09:00")
    assert designed(lambda *_: 10, scenario=made).answer.flow == 2


def test_a_seed_without_a_bus_does_not_flatter_a_stop():
    rows = [
        Row("none", seed, "ok", figures={"weighted_delay": delay}) for seed, delay in ((1, 40), (2, None))
    ]
    assert not Trial({"weighted_delay": 30}, {}, {"confirming": rows}).meets


def test_a_day_without_a_bus_counts_for_a_stop_only_if_its_line_was_recorded(designed, tmp_path):
    """Line a calls at B on two days, takes another way on the third, and is missing from the fourth."""
    trips = [
        tides.trip(
            f"{line}{start}",
            [(stop, start + 90 * n, start + 90 * n + 20) for n, stop in enumerate(stops)],
            tides.MONDAY.replace(day=2 + day),
            route_id=line,
        )
        for day, (line, stops) in enumerate([("a", "ABC"), ("a", "ABC"), ("a", "AXC"), ("b", "DEF")])
        for start in range(8 * 3600 + 200, 9 * 3600, 600)
    ]
    records = tides.write(tmp_path / "records", *tides.tables(trips))
    source = {"observed": records, "start": "08:00", "end": "09:00"}
    made = sumo_busberth.import_feed(around="B", **source)
    ranked = sumo_busberth.stops(**source).table().set_index("stop")["buses_per_hour"]
    assert (ranked["B"], ranked["E"], designed(lambda *_: 10, scenario=made).answer.flow) == (4, 6, 4)
    assert "B has 4.0 buses an hour" in made.summary[1]
    recipe = read_recipe(made.config)[1]
    drawn = [len(draw_cut_out(recipe.placed, recipe.drives, seed)) for seed in range(200)]
    assert fmean(drawn) == pytest.approx(4, rel=0.15)
    assert not sumo_busberth.run(made.config, seed=drawn.index(0)).record.visits


def test_the_page_tells_of_a_change_that_overrides_the_scenarios_assumptions(designed, stop):
    changed = sumo_busberth.change(stop, {"berths": [{"stop": "central", "signal": "after"}]})
    page = designed(lambda *_: 10, scenario=changed).folder / "report.html"
    assert "a signal after it" in page.read_text(encoding="utf-8")


def test_a_search_that_a_failed_run_ended_still_shows_in_a_notebook(designed):
    def delay(berths, *_):
        return None if berths == 3 else 100

    with pytest.raises(BusBerthError) as raised:
        designed(delay)
    assert "failed" in raised.value.result._repr_html_()


@pytest.mark.parametrize(
    ("given", "message"),
    [({"stop": "centrl"}, "Did you mean 'central'"), ({"bus_length": 18}, "for a table")],
)
def test_what_does_not_fit_the_scenario_is_refused(stop, given, message):
    with pytest.raises(InputError, match=message):
        sumo_busberth.design(scenario=stop, **given)


def test_the_buses_drawn_match_the_table():
    buses = draw_arrivals(random_buses(LINES, 7990), seed=1)
    assert buses[-1].depart == pytest.approx(100 * 3600, rel=0.03)
    for line in LINES:
        dwells = [bus.service for bus in buses if bus.line == line.name]
        assert len(dwells) == 100 * line.buses_per_hour
        assert (fmean(dwells), pstdev(dwells)) == pytest.approx(
            (line.dwell_mean, line.dwell_spread), rel=0.05
        )


def test_ten_typical_seeds_give_the_mean_wait_of_a_busy_stop():
    """In a textbook queue that is none of those by which they are picked. The worst hours make most of it."""
    buses = random_buses([LineAtStop("A", 2 * 0.75 * 3600 / 35, 35, 21, 40)], 100)

    def wait(seeds):
        return fmean(ideal_wait(draw_arrivals(buses, seed), 2) for seed in seeds)

    assert wait(typical_seeds(buses, 1, 10)) == pytest.approx(wait(range(2000, 3000)), rel=0.1)
