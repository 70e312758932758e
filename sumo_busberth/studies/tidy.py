"""The tables that studies leave, such as runs.csv and differences.csv, and what their columns mean."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, TypedDict

from sumo_busberth.results.averages import Figures, grouped
from sumo_busberth.results.catalogue import MEASURES
from sumo_busberth.results.files import write_csv
from sumo_busberth.results.limits import limits_in
from sumo_busberth.results.measures import run_figures
from sumo_busberth.results.records import RunResult, Table
from sumo_busberth.results.tables import COLUMNS, Column
from sumo_busberth.studies.paired import Comparison

FORMAT_VERSION = 1
"""Rises when a column is renamed, removed or changes its meaning."""

Factors = tuple[tuple[str, str | float], ...]
"""The name and value of each setting that a study varies."""

_POLICY = Column(str, "", "The name of the policy or the change; `none` is today's service in plain SUMO.")
_VERSION = Column(int, "", "Rises when a column is renamed, removed or changes its meaning.")


def _interval(name: str, unit: str) -> dict[str, Column]:
    ends = (("low", "lower"), ("high", "upper"))
    return {
        f"{name}ci95_{end}": Column(float, unit, f"The {word} end of its 95% interval.") for end, word in ends
    }


RUNS = {
    "policy": _POLICY,
    "seed": Column(int, "", "The seed of the run."),
    "status": Column(
        str, "", "ok, partial, refused, failed, timeout, crashed or missing. Only ok is compared."
    ),
    "reason": Column(str, "", "Why the status is not ok."),
    **{key: Column(float, measure.unit, measure.meaning) for key, measure in MEASURES.items()},
    "folder": Column(str, "", "The run's own folder, within that of the comparison or study."),
    "format_version": _VERSION,
}
DIFFERENCES = {
    "policy": _POLICY,
    "baseline": Column(str, "", "The policy that it is compared with."),
    "measure": Column(str, "", "The figure, under its name in the table `runs`."),
    "unit": Column(str, "", "The figure's unit."),
    "pairs": Column(int, "", "The number of seeds on which both policies have the figure."),
    "mean": Column(float, "", "The policy's mean over those seeds."),
    "baseline_mean": Column(float, "", "The baseline's mean over the same seeds."),
    "difference": Column(float, "", "The policy's mean less the baseline's."),
    **_interval("", ""),
    "percent": Column(float, "%", "The difference as a share of the baseline's mean."),
    "format_version": _VERSION,
    "joint_margin": Column(
        float, "", "Half the 95% interval that reports show. It allows for the number of policies tried."
    ),
}
SCORES = {
    "scenario": Column(str, "", "The scenario of the benchmark."),
    **{
        name: column
        for name, column in DIFFERENCES.items()
        if name not in ("baseline", "format_version", "joint_margin")
    },
    "benchmark_version": Column(int, "", "Scores of different versions cannot be compared."),
    "conditions": Column(str, "", "ideal or street."),
    "priority": Column(str, "", "At signals, under every policy but plain SUMO: none, basic or planned."),
    "citable": Column(bool, "", "Whether all scenarios, seeds and baselines were run."),
    "format_version": _VERSION,
}
DESIGN = {
    "layout": Column(str, "", "linear, exit, open or independent."),
    "berths": Column(int, "", "The number of berths."),
    "policy": Column(
        str, "", "none, fixed, faster boarding, or the control under street conditions or ideal."
    ),
    "status": Column(str, "", "ok, over capacity, gridlock, not possible or failed. Only ok has a delay."),
    "delay": Column(float, "s/bus", "The passenger-weighted time lost against a bus alone on the road."),
    **_interval("delay_", "s/bus"),
    "change": Column(float, "s/bus", "The change in delay against plain SUMO at the same stop."),
    **_interval("change_", "s/bus"),
    "queue_mean": Column(float, "buses", "The mean queue for a berth that an arriving bus finds."),
    "queue_95": Column(float, "buses", "The queue that 95% of the buses of all runs find at most."),
    "max_delay": Column(float, "s/bus", "The limit on the mean delay."),
    "meets_limit": Column(bool, "", "Whether every limit is met."),
    "capacity": Column(float, "buses/h", "The flow at which a limit is reached, by a queueing formula."),
    **_interval("capacity_", "buses/h"),
    "capacity_bound": Column(str, "", "`at least` or `under`, where the runs only bound the capacity."),
    "close_call": Column(bool, "", "Whether other seeds could well put it on the other side of a limit."),
    "quick_look": Column(bool, "", "Whether the figures come from the few short runs of a quick look."),
    "format_version": _VERSION,
    "confirmed": Column(bool, "", "Whether the figures are from the seeds that took no part in choosing."),
    "bus_delay": Column(float, "s/bus", "The delay of the average bus, whatever its load."),
    **_interval("bus_delay_", "s/bus"),
    "failure_rate": Column(float, "share", MEASURES["failure_rate"].meaning),
    **_interval("failure_rate_", "share"),
    "max_failure_rate": Column(float, "share", "The limit on the failure rate."),
    "most_buses": Column(float, "buses/h", "What the simulated stop takes in from a standing queue."),
    "manual_capacity": Column(
        float, "buses/h", "By the capacity manual, at the limit on the failure rate or 15%."
    ),
}
TABLES: dict[str, Mapping[str, Column]] = {
    **COLUMNS,
    "runs": RUNS,
    "differences": DIFFERENCES,
    "scores": SCORES,
    "design": DESIGN,
}


class ChangeMade(TypedDict):
    """What the answer says of a change. It is stored with each run, and so outlasts the changes file."""

    does: list[str]
    assumes: list[str]
    warns: list[str]
    """Whole sentences. They leave out what today's scenario assumes and warns of too."""
    removed: dict[str, str]
    """The names of the removed stops, by their ids in SUMO."""
    control: str
    """The run's policy and priority, such as `corridor+basic`. It is empty in plain SUMO."""


class ListedCall(NamedTuple):
    """A bus at a stop."""

    line: str
    arrival: float
    stay: float
    """The seconds of its service, with any rest or wait for the timetable."""
    queue: int
    """The buses that it found waiting for a berth."""


@dataclass(frozen=True)
class Row:
    """One run. Only a run whose status is `ok` enters a comparison."""

    policy: str
    seed: int
    status: str
    reason: str = ""
    figures: Figures = field(default_factory=dict)
    notes: Sequence[str] = ()
    folder: str = ""
    factors: Factors = ()
    stop_journeys: Mapping[str, float] = field(default_factory=dict)
    """By stop, the mean journey time in seconds of those who board there."""
    stop_users: Mapping[str, Figures] = field(default_factory=dict)
    """By stop, the figures from door to door of those who get on or off there today."""
    change: ChangeMade | None = None
    calls: Sequence[ListedCall] = ()
    """The counted ones in order of arrival, if the study asked for them."""


def stop_journeys(stops: Mapping[str, Figures]) -> dict[str, float]:
    """From the figures of each stop, as summary.json has them."""
    return {
        stop: time for stop, figures in stops.items() if (time := figures.get("journey_time")) is not None
    }


def row_of(result: RunResult) -> Row:
    """The row of a run that stands alone, and so needs neither a folder nor its stops' journeys."""
    status = "partial" if result.partial else "ok"
    return Row(result.name, result.seed, status, result.partial, run_figures(result), result.notes)


def comparisons(rows: Sequence[Row]) -> dict[Factors, Comparison]:
    """One comparison for each combination of factors."""
    return {
        factors: Comparison(
            {
                policy: {row.seed: row.figures for row in runs if row.status == "ok"}
                for policy, runs in grouped(of_case, lambda row: row.policy).items()
            },
            limits_in(note for row in of_case for note in row.notes),
            frozenset(row.policy for row in of_case if row.change),
        )
        for factors, of_case in grouped(rows, lambda row: row.factors).items()
    }


def write_records(path: Path, records: Sequence[Mapping[str, object]]) -> None:
    """Writes dictionaries that share their keys as a CSV file."""
    write_csv(path, list(records[0]), [map(record.get, records[0]) for record in records])


def runs_table(rows: Sequence[Row]) -> Table:
    header = [name for name, _ in rows[0].factors]
    header += ["policy", "seed", "status", "reason", *MEASURES, "folder", "format_version"]
    lines = [
        (
            *(value for _, value in row.factors),
            *(row.policy, row.seed, row.status, " ".join(row.reason.split())),
            *map(row.figures.get, MEASURES),
            *(row.folder, FORMAT_VERSION),
        )
        for row in rows
    ]
    return Table(tuple(header), lines)


def differences_table(rows: Sequence[Row]) -> Table:
    header = [*(name for name, _ in rows[0].factors), *DIFFERENCES]
    lines = [
        (
            *(value for _, value in factors),
            *(found.policy, found.baseline, found.measure, MEASURES[found.measure].unit, found.change.count),
            *(found.mean, found.baseline_mean, found.change.mean, *found.change.interval),
            found.exact_percent,
            FORMAT_VERSION,
            found.change.among(len(comparison.others)).margin,
        )
        for factors, comparison in comparisons(rows).items()
        for found in comparison.differences()
    ]
    return Table(tuple(header), lines)
