import pandas as pd
import pytest
from lxml import etree, html

from sumo_busberth.cli.main import main
from sumo_busberth.studies.paper.design import Design
from sumo_busberth.studies.paper.verdicts import (
    FAILS,
    HOLDS,
    NOT_COMPARABLE,
    UNCLEAR,
    Sample,
    positive,
    within,
)


def sample(*values):
    return Sample(dict(enumerate(values)))


def test_verdicts_follow_the_intervals():
    above, below, across = sample(5, 6, 7), sample(-5, -6, -7), sample(-4, 3, 7)
    assert positive("", {"a": above, "b": above}).verdict == HOLDS
    assert positive("", {"a": above, "b": across}).verdict == UNCLEAR
    assert positive("", {"a": above, "b": sample()}).verdict == UNCLEAR
    assert positive("", {"a": across, "b": below}).verdict == FAILS
    assert [within("", {"a": (above, low, 20)}).verdict for low in (1, 7, 10)] == [HOLDS, UNCLEAR, FAILS]


def test_the_full_design_is_the_grid_of_the_paper():
    entries = Design().entries()
    assert len(entries) == (5 * 4 + 4 + 5) * 5 * (4 + 3)
    model, sumo = entries[4].job, entries[0].job
    assert model.params == sumo.scenario
    assert (model.params.duration, model.params.timetable) == (10800, True)


def test_quick_draws_every_figure_from_its_runs(tmp_path):
    assert main(["reproduce", "--quick", "--out", str(tmp_path)]) == 0
    for number in range(6, 14):
        assert etree.parse(tmp_path / f"figure{number}.svg").getroot().tag.endswith("svg")
        assert len(pd.read_csv(tmp_path / f"figure{number}.csv")) >= 6
    assert len(html.parse(tmp_path / "report.html").xpath("//img")) == 8

    delays = pd.read_csv(tmp_path / "figure6.csv").weighted_delay
    assert list(delays[6:]) == pytest.approx([491.82, 363.06, 401.94], abs=0.01)
    table = pd.read_csv(tmp_path / "table4.csv").set_index(["source", "model"])
    pd.testing.assert_frame_equal(table.loc["ours"], table.loc["paper"])
    assert (pd.read_csv(tmp_path / "table3.csv").milp_ms > 0).all()

    base = "berths == 2 and fleet_interval == 90 and dwell_mean == 20 and dwell_spread == 15"
    means = pd.read_csv(tmp_path / "runs.csv").query(base).groupby(["world", "policy"]).weighted_delay.mean()
    drawn = pd.read_csv(tmp_path / "figure8.csv").query(base).fillna("")
    drawn = drawn.set_index(["world", "model", "saved_against"])["mean"]
    assert drawn["sumo", "Plain SUMO", ""] == pytest.approx(means["sumo", "none"], abs=0.01)
    saved = means["model", "fcfs"] - means["model", "delay"]
    assert drawn["model", "M1", "M0"] == pytest.approx(saved, abs=0.01)

    claims = pd.read_csv(tmp_path / "claims.csv")
    assert claims.model_verdict[0] == FAILS
    assert "10.4%, 10.6%, 18.3%" in claims.model_evidence[0]
    assert "15.4%, 14.8%, 24.2%" in claims.model_evidence[0]
    assert list(claims.query("source == 'Table 4'").model_verdict) == [HOLDS]
    # Counts of buses in short runs say nothing about the paper's three hours.
    assert set(claims.query("source == 'Figure 12'").sumo_verdict) == {NOT_COMPARABLE}
