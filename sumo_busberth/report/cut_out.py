"""The report of `import --around`: the source's buses at each stop beside those of plain SUMO."""

import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from sumo_busberth.inputs.scenario_file import read_scenario_file
from sumo_busberth.inputs.suggest import count
from sumo_busberth.report.pages import write_page
from sumo_busberth.report.plots.style import BLUE, RED, Margins, canvas
from sumo_busberth.report.tables import DIFFERS, MATCHES, Cell, ShownTable
from sumo_busberth.scenarios.geometry import Array
from sumo_busberth.scenarios.plan import Plan
from sumo_busberth.scenarios.sources.calls import StopCalls
from sumo_busberth.scenarios.sources.records.check import plain_run

FIGURES = {
    "buses": ("Buses an hour", 0.08, ""),
    "gap_cv": ("Spread of the gaps between buses (share of their mean)", 0.15, "recorded"),
    "stay": ("Dwell, with any rest (s per bus)", 0.15, "timed"),
    "boarded": ("Boardings (persons per bus)", 0.15, "counted"),
    "alighted": ("Alightings (persons per bus)", 0.15, "counted"),
    "load": ("Load on arrival (persons per bus)", 0.15, "loaded"),
}
"""The label of each, the share by which the simulation may differ (for the spread, the points), and the
column of the calls which tells that the figure is not assumed."""
FALSE_ALARMS = 0.05
"""The most that the chance may be of any warning, over all figures and stops, if nothing really differs."""


def simulated_calls(config: Path, seeds: Iterable[int]) -> pd.DataFrame:
    """Those that leave in the counted hours, from plain SUMO's own stop output. Each seed is a `day`."""
    about, rows = read_scenario_file(config), []
    assert about and about.counted
    sources = {sumo: source for source, sumo in about.stop_ids.items()}
    names = ("started", "ended", "loadedPersons", "unloadedPersons", "initialPersons")
    for seed in seeds:
        with plain_run(config, seed) as (_, output):
            for call in output:
                stop = call.get("busStop", "")
                rows.append((seed, sources.get(stop, stop), *(float(call.attrib[name]) for name in names)))
    calls = pd.DataFrame(rows, columns=["day", "stop", "arrival", "time", "boarded", "alighted", "load"])
    calls["stay"] = calls["time"] - calls["arrival"]
    return calls[calls["time"].between(*about.counted, inclusive="left")]


def _gaps(calls: pd.DataFrame) -> "pd.Series[float]":
    return calls.sort_values("arrival").groupby("day")["arrival"].diff().dropna()


def figures_of(calls: pd.DataFrame, hours: float) -> dict[str, float]:
    """The FIGURES of the calls at one stop, which were seen in so many hours in all."""
    gaps, means = _gaps(calls), {name: float(calls[name].mean()) for name in list(FIGURES)[2:]}
    return {"buses": len(calls) / hours, "gap_cv": gaps.std(ddof=0) / (gaps.mean() or math.nan), **means}


class StopCheck(NamedTuple):
    name: str
    summary: str
    warning: str
    """Empty if the simulation is like its source."""
    figures: ShownTable
    lines: ShownTable
    picture: Figure


def _draw(source: pd.DataFrame, simulated: pd.DataFrame, origin: str) -> Figure:
    with canvas(9, 3, Margins(0.8, 0.2, 0.5, 0.35)) as figure:
        timed = source["timed"].any()
        gaps, stays = figure.subplots(1, 2, sharey=True)
        for calls, colour, name in ((source, BLUE, origin), (simulated, RED, "Simulated")):
            for axes, seconds in ((gaps, _gaps(calls)), (stays, calls["stay"])):
                if len(seconds) and (axes is gaps or calls is simulated or timed):
                    axes.ecdf(seconds, color=colour, label=name)
        gaps.set(title="Gap to the bus ahead, of any line", ylabel="Share of buses with at most that")
        stays.set_title("Dwell, with any rest" if timed else "Assumed dwell, with any rest")
        for axes in (gaps, stays):
            axes.set(xlabel="Seconds", xlim=(0, None))
        gaps.yaxis.set_major_formatter(PercentFormatter(1.0, 0))
        if gaps.lines:  # A single bus has no gap.
            gaps.legend(loc="lower right")
        return figure


def _lines(source: pd.DataFrame, names: dict[str, str], hours: float) -> ShownTable:
    rows = []
    for line, calls in sorted(source.groupby("line", observed=True), key=lambda item: -len(item[1])):
        means = (f"{calls[name].mean():.1f}" for name in ("stay", "boarded", "alighted", "load"))
        upstream = names.get(calls["previous"].mode()[0], "starts here")
        rows.append([Cell(text) for text in (str(line), upstream, f"{len(calls) / hours:.1f}", *means)])
    return ShownTable(["Line", "Mostly from", "Buses an hour", "Dwell (s)", "On", "Off", "Load"], rows)


def _chance(key: str, sides: Sequence[pd.DataFrame], hours: Sequence[float]) -> float:
    """The probability of so large a difference, were all buses dealt out to the two sides at random.

    Unlike a standard error, this holds for a handful of buses, and where a few long rests make the mean.
    """
    from scipy import stats  # It is slow to load, and most stops are within the limits.

    if key == "buses":
        return float(stats.binomtest(len(sides[0]), sum(map(len, sides)), hours[0] / sum(hours)).pvalue)

    def difference(*both: Array, axis: int) -> Array:
        one, other = (stats.variation(of, axis) if key == "gap_cv" else of.mean(axis) for of in both)
        return np.asarray(abs(one - other))

    samples = [(_gaps(side) if key == "gap_cv" else side[key]).to_numpy(float) for side in sides]
    if min(map(len, samples)) < 2:
        return 1.0
    found = stats.permutation_test(samples, difference, alternative="greater", batch=500, random_state=0)
    return float(found.pvalue)


def _compared(key: str, sides: Sequence[pd.DataFrame], hours: Sequence[float], stops: int) -> list[Cell]:
    """A row of the table, for the source and the simulation, which were seen for so many `hours` each."""
    (label, limit, column), source = FIGURES[key], sides[0]
    real, model = (figures_of(*side)[key] for side in zip(sides, hours, strict=True))
    error = abs(model - real) / (1 if key == "gap_cv" else max(real, 1))
    known = source[column].all() if key == "gap_cv" else not column or source[column].any()
    verdict = MATCHES if known else Cell("assumed")
    too_far = error > limit and (known or key != "gap_cv")
    if too_far and _chance(key, sides, hours) < FALSE_ALARMS / (len(FIGURES) * stops):
        verdict = DIFFERS
    form = ".0%" if key == "gap_cv" else ".1f"
    return [
        Cell(label),
        *(Cell("-" if math.isnan(one) else format(one, form)) for one in (real, model)),
        verdict,
    ]


def check_stops(plan: Plan, calls: StopCalls, config: Path, seeds: Sequence[int]) -> Iterator[StopCheck]:
    period, simulated = plan.counted_hours, simulated_calls(config, seeds)
    length = (period[1] - period[0]) / 3600
    for stop in (street.stop for street in plan.streets):
        source, ours = calls.at([stop], period), simulated[simulated["stop"] == stop]
        source = source.assign(stay=source["dwell"] + source["rest"])
        hours = len(calls.days_in(stop, period)) * length, len(seeds) * length
        origin, name = "Recorded" if source["recorded"].any() else "Timetable", plan.stop_names[stop]
        real, model = figures_of(source, hours[0]), figures_of(ours, hours[1])
        rows = [_compared(key, (source, ours), hours, len(plan.streets)) for key in FIGURES]
        off = [
            f"{label.text.partition(' (')[0].lower()} {found.text} against {given.text}"
            for label, given, found, verdict in rows
            if verdict == DIFFERS
        ]
        lines, before = source["line"].nunique(), source["previous"][source["previous"] != ""].nunique()
        rest = float(source["rest"].mean())
        yield StopCheck(
            name,
            f"{name} has {real['buses']:.1f} buses an hour of {count(lines, 'line')}, from "
            f"{count(before, 'upstream stop')}. On average each stands for {real['stay']:.0f} s"
            + f", of which it rests {rest:.0f} s," * (rest >= 0.5)
            + f" and boards {real['boarded']:.1f} persons. Plain SUMO gives {model['buses']:.1f} buses, "
            + f"{model['stay']:.0f} s and {model['boarded']:.1f} persons, " * bool(len(ours))
            + f"over {count(len(seeds), 'seed')}.",
            f"At {name} the simulation differs from its source: {'; '.join(off)}." * bool(off),
            ShownTable(["Figure", origin, "Simulated", "Match"], rows),
            _lines(source, calls.names, hours[0]),
            _draw(source, ours, origin),
        )


def write_cut_out_report(
    path: Path, plan: Plan, checks: Sequence[StopCheck], doubts: Sequence[str], notes: Sequence[str]
) -> None:
    write_page("cut_out.html", path, plan=plan, checks=checks, doubts=doubts, notes=notes)
