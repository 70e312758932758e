"""The two tables that `compare` and `batch` leave: runs.csv and differences.csv."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from sumo_busberth.results.files import write_csv
from sumo_busberth.results.measures import MEASURES, Figures, run_figures
from sumo_busberth.results.records import RunResult
from sumo_busberth.studies.paired import Comparison

FORMAT_VERSION = 1
"""Rises when a column is renamed, removed or changes its meaning."""

Table = tuple[list[str], Sequence[Sequence[object]]]
"""The names of its columns, and its rows."""
Factors = tuple[tuple[str, str | float], ...]
"""The name and value of each setting that a study varies."""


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


def row_of(result: RunResult, folder: str = "") -> Row:
    status = "partial" if result.partial else "ok"
    return Row(result.name, result.seed, status, result.partial, run_figures(result), result.notes, folder)


def comparisons(rows: Sequence[Row]) -> dict[Factors, Comparison]:
    """One comparison for each combination of factors."""
    cells: dict[Factors, dict[str, dict[int, Figures]]] = {}
    for row in rows:
        by_seed = cells.setdefault(row.factors, {}).setdefault(row.policy, {})
        if row.status == "ok":
            by_seed[row.seed] = row.figures
    return {factors: Comparison(runs) for factors, runs in cells.items()}


def write_records(path: Path, records: Sequence[Mapping[str, object]], header: Sequence[str] = ()) -> None:
    """Writes dictionaries that share their keys as a CSV file."""
    names = list(header or records[0])
    write_csv(path, names, [[record.get(name) for name in names] for record in records])


def runs_table(rows: Sequence[Row], more_figures: Sequence[str] = ()) -> Table:
    measures = (*MEASURES, *more_figures)
    header = [name for name, _ in rows[0].factors]
    header += ["policy", "seed", "status", "reason", *measures, "folder", "format_version"]
    lines = [
        (
            *(value for _, value in row.factors),
            *(row.policy, row.seed, row.status, " ".join(row.reason.split())),
            *map(row.figures.get, measures),
            *(row.folder, FORMAT_VERSION),
        )
        for row in rows
    ]
    return header, lines


def differences_table(rows: Sequence[Row]) -> Table:
    header = [name for name, _ in rows[0].factors]
    header += ["policy", "baseline", "measure", "unit", "pairs", "mean", "baseline_mean", "difference"]
    header += ["ci95_low", "ci95_high", "percent", "format_version"]
    lines = [
        (
            *(value for _, value in factors),
            *(found.policy, found.baseline, found.measure, MEASURES[found.measure].unit, found.change.count),
            *(found.mean, found.baseline_mean, found.change.mean, *found.change.interval),
            found.exact_percent,
            FORMAT_VERSION,
        )
        for factors, comparison in comparisons(rows).items()
        for found in comparison.differences()
    ]
    return header, lines


def write_runs(rows: Sequence[Row], path: Path, more_figures: Sequence[str] = ()) -> None:
    write_csv(path, *runs_table(rows, more_figures))


def write_differences(rows: Sequence[Row], path: Path) -> None:
    write_csv(path, *differences_table(rows))
