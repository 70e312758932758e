"""What `compare` and `batch` return."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from sumo_busberth.api import notebook
from sumo_busberth.api.result import Result
from sumo_busberth.errors import BusBerthError, InputError
from sumo_busberth.inputs import arguments
from sumo_busberth.report import wording
from sumo_busberth.report.leading import headline, incidents, leading
from sumo_busberth.results.files import prepare_folder, read_run, write_run
from sumo_busberth.results.measures import MEASURES, Figures
from sumo_busberth.results.records import RunResult
from sumo_busberth.studies import tidy
from sumo_busberth.studies.assumptions import without_seeds
from sumo_busberth.studies.paired import Comparison
from sumo_busberth.studies.tidy import Factors, Row

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

CASES_SHOWN = 20
HOW_TO_READ = "The first row is the baseline. The others are changes from it, with 95% intervals after ±."


@dataclass(frozen=True, repr=False)
class ComparedRuns:
    """The runs of several policies on the same seeds, and in a study for each case of its grid."""

    rows: Sequence[Row]
    assumed: Mapping[Factors, str]
    """For each case, its conditions and what its seeds vary."""
    folder: Path | None = None
    """Where the runs are stored, if they are."""
    records: Mapping[str, RunResult] = field(default_factory=dict)
    """The runs that are in memory, by the name of their folder."""
    origin: str = ""
    """Which software computed the runs."""

    @cached_property
    def cases(self) -> dict[Factors, Comparison]:
        return tidy.comparisons(self.rows)

    def headlines_of(self, factors: Factors) -> list[str]:
        case, assumed = self.cases[factors], self.assumed.get(factors, "")
        said = [assumed, *[without_seeds(assumed)] * len(case.others)]  # the seeds are described once
        return [
            f"{headline(case, policy)} {own}".strip() for policy, own in zip(case.others, said, strict=False)
        ]

    @property
    def headlines(self) -> list[str]:
        """For each policy and case: what it gains, who loses, and what that assumes."""
        named = ((f"{wording.case(case)}: " * bool(case), self.headlines_of(case)) for case in self.cases)
        return [name + line for name, lines in named for line in lines]

    @property
    def notes(self) -> list[str]:
        """What you should know before you use the figures, such as the failures of your own rule."""
        return wording.notes(self.rows)

    @property
    def figures(self) -> dict[str, Figures]:
        """Each policy's means over the seeds. In a grid, the key begins with the case."""
        return {
            f"{wording.case(factors)}: " * bool(factors) + policy: {
                key: case.mean(policy, key) for key in MEASURES
            }
            for factors, case in self.cases.items()
            for policy in case.runs
        }

    def _is_kept(self, row: Row) -> bool:
        return row.folder in self.records or bool(
            self.folder and (self.folder / row.folder / "run.json").is_file()
        )

    def _result(self, row: Row) -> Result:
        if not self._is_kept(row):
            raise BusBerthError("the tables of single runs were not kept; set keep_files = true in the study")
        folder = self.folder and self.folder / row.folder
        record = self.records.get(row.folder) or read_run(Path(folder or ""))
        return Result(replace(record, arm=row.policy), folder)

    def run(self, policy: str, seed: int | None = None) -> Result:
        """One of the runs: by default of the first seed, and in a grid of the first case."""
        for row in self.rows:
            if row.policy == policy and seed in (None, row.seed) and row.figures:
                return self._result(row)
        known = ", ".join(dict.fromkeys(row.policy for row in self.rows))
        raise InputError(f"there is no run of {policy!r} with that seed; the policies are {known}")

    def table(self, name: str = "differences") -> "DataFrame":
        """`differences` has each policy's change of each figure, with its interval, and `runs` every run.

        A table of a single run, such as `visits`, comes for all runs, with their case, policy and seed.
        """
        import pandas as pd

        from sumo_busberth.api.tables import frame
        from sumo_busberth.studies.columns import columns_of

        columns = columns_of(name := str(name).lower())
        if name in ("runs", "differences"):
            return frame(*(tidy.runs_table if name == "runs" else tidy.differences_table)(self.rows), columns)
        parts = []
        for row in (row for row in self.rows if row.figures):
            own, keys = (
                self._result(row).table(name),
                {**dict(row.factors), "policy": row.policy, "seed": row.seed},
            )
            parts.append(own.assign(**keys)[[*keys, *(column for column in own if column not in keys)]])
        return pd.concat(
            [part for part in parts if len(part)] or parts or [pd.DataFrame()], ignore_index=True
        )

    columns = staticmethod(Result.columns)

    def by_policy(self) -> dict[str, list[RunResult]]:
        """The runs that were kept; in a grid, those of the first case."""
        found: dict[str, list[RunResult]] = {}
        for row in self.rows:
            if row.factors == self.rows[0].factors and self._is_kept(row):
                found.setdefault(row.policy, []).append(self._result(row).record)
        return found

    def plots(self) -> dict[str, "Figure"]:
        """`changes` shows the differences. The others are those of a run; in a grid, of the first case."""
        from sumo_busberth.report.pictures import report_plots
        from sumo_busberth.report.plots.changes import draw_changes

        cases = {wording.case(factors): case for factors, case in self.cases.items() if case.others}
        changes = {"changes": draw_changes(cases)} if cases else {}
        return notebook.displayable(changes | report_plots(self.by_policy()))

    def write(self, folder: arguments.PathLike, report: bool = True) -> None:
        """Stores a comparison in a new or empty folder, from which `load` reads it again."""
        if not self.records:
            raise BusBerthError(f"these runs are stored already, in {self.folder}; copy that folder")
        path = prepare_folder(arguments.path("folder", folder), "compare")
        for name, record in self.records.items():
            write_run(record, path / name)
        replace(self, folder=path).write_summary(report)

    def write_summary(self, report: bool) -> None:
        """Adds the tables over all runs, and the report, to the folder of the runs."""
        assert self.folder
        tidy.write_runs(self.rows, self.folder / "runs.csv")
        tidy.write_differences(self.rows, self.folder / "differences.csv")
        if report:
            from sumo_busberth.report.report import write_report

            write_report(self.by_policy(), self.folder / "report.html")

    def __repr__(self) -> str:
        return "\n".join([f"Comparison of {len(self.rows)} runs", *self.headlines, *self.notes])

    def _repr_html_(self) -> str:
        parts = []
        for factors, case in list(self.cases.items())[:CASES_SHOWN]:
            parts.append(notebook.paragraphs([wording.case(factors) * bool(factors)]))
            parts.append(notebook.table(*_by_policy(case)))
            parts.append(notebook.paragraphs([self.assumed.get(factors, "")]))
        parts.append(notebook.paragraphs([HOW_TO_READ]))
        parts.append(notebook.paragraphs([incidents(self.rows), *(f"Note: {note}" for note in self.notes)]))
        details = notebook.paragraphs(self.headlines)
        return f"{''.join(parts)}<details><summary>Who gains and who loses</summary>{details}</details>"


def _by_policy(case: Comparison) -> tuple[list[str], list[list[str]]]:
    """A row for each policy: the baseline's leading figures, and then each policy's changes."""
    measures = [measure for measure in leading(case) if measure != "visits"]
    rows = [
        [wording.label(case.baseline), *(wording.figure(m, case.mean(case.baseline, m)) for m in measures)]
    ]
    rows += [
        [wording.label(p), *(wording.change(case.difference(p, m)) for m in measures)] for p in case.others
    ]
    return ["Policy", *map(wording.measure_label, measures)], rows
