"""What `compare` and `batch` return."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from sumo_busberth.api import notebook
from sumo_busberth.api.result import Result
from sumo_busberth.api.tables import columns, frame, table_name
from sumo_busberth.errors import BusBerthError, InputError
from sumo_busberth.inputs import arguments
from sumo_busberth.report import tables, wording
from sumo_busberth.report.answer import Findings, warnings_of
from sumo_busberth.results.averages import Figures, grouped
from sumo_busberth.results.catalogue import MEASURES
from sumo_busberth.results.files import prepare_folder, read_run, write_csv, write_run
from sumo_busberth.results.records import RunResult
from sumo_busberth.studies.paired import Comparison
from sumo_busberth.studies.tidy import Factors, Row, differences_table, runs_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

CASES_SHOWN = 20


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
    def findings(self) -> dict[Factors, Findings]:
        """For each case, the sentences that every view shows."""
        cases = grouped(self.rows, lambda row: row.factors)
        return {
            case: Findings(rows, self.assumed.get(case, ""), self._stop_name) for case, rows in cases.items()
        }

    @property
    def cases(self) -> dict[Factors, Comparison]:
        return {case: findings.comparison for case, findings in self.findings.items()}

    @cached_property
    def _stop_names(self) -> dict[str, str]:
        return next((wording.stop_names(runs[0]) for runs in self.by_policy.values()), {})

    def _stop_name(self, stop: str) -> str:
        return self._stop_names.get(stop, stop)

    @property
    def headlines(self) -> list[str]:
        """For each case and policy, the best first: what it gains, who loses, and what that assumes."""
        return [
            " ".join([*[f"{wording.case(case)}:"] * bool(case), *answer, findings.assumed]).strip()
            for case, findings in self.findings.items()
            for answer in findings.answers
        ]

    @property
    def warnings(self) -> list[str]:
        """What puts the figures in doubt, such as a model that does not match its records."""
        return warnings_of(self.findings.values())

    @property
    def notes(self) -> list[str]:
        """What you should know before you use the figures: the warnings, and what went wrong in the runs."""
        return list(filter(None, [*self.warnings, wording.failures(self.rows), *wording.notes(self.rows)]))

    @property
    def _closing(self) -> list[str]:
        """What follows the answers in every view."""
        cases = len(self.findings)
        cut = f"These are the first {CASES_SHOWN} of {cases:,} cases." * (cases > CASES_SHOWN)
        notes = (f"Note: {note}" for note in wording.notes(self.rows))
        return list(filter(None, [cut, wording.failures(self.rows), wording.incidents(self.rows), *notes]))

    def view(self, all_figures: bool = False, wide: bool = False) -> Iterator[str | tables.ShownTable]:
        """The tables and paragraphs that the terminal and a notebook show, in their order.

        Unless there is room for `wide` tables, each policy gets its own.
        """
        yield from self.warnings
        for case, findings in list(self.findings.items())[:CASES_SHOWN]:
            comparison = findings.comparison
            yield from [f"{wording.case(case)}:"] * bool(case)
            measures = list(MEASURES) if all_figures else tables.leading(comparison)
            if all_figures or len(self.findings) == 1 or not comparison.others:
                if wide and comparison.others[1:]:
                    yield tables.by_policy(comparison, [name for name in measures if name != "visits"])
                else:
                    for policies in [[policy] for policy in comparison.others] or [[]]:
                        yield tables.by_measure(comparison, measures, policies)
            yield from findings.paragraphs
        yield from self._closing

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
        stored = self.folder is not None and (self.folder / row.folder / "run.json").is_file()
        return stored or row.folder in self.records

    def _result(self, row: Row, whole: bool = True) -> Result:
        if not self._is_kept(row):
            raise BusBerthError("the tables of single runs were not kept; set keep_files = true in the study")
        folder = self.folder and self.folder / row.folder
        record = self.records.get(row.folder) or read_run(Path(folder or ""), whole)
        return Result(replace(record, arm=row.policy, notes=list(row.notes)), folder)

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

        if (name := table_name(name)) in ("runs", "differences"):
            return frame(name, (runs_table if name == "runs" else differences_table)(self.rows))
        parts = []
        for row in (row for row in self.rows if row.figures):
            of_run = self._result(row).table(name)
            keys = {**dict(row.factors), "policy": row.policy, "seed": row.seed}
            parts.append(of_run.assign(**keys)[[*keys, *(column for column in of_run if column not in keys)]])
        filled = [part for part in parts if len(part)]
        return pd.concat(filled or parts or [pd.DataFrame()], ignore_index=True)

    columns = staticmethod(columns)

    @cached_property
    def by_policy(self) -> dict[str, list[RunResult]]:
        """The runs that were kept; in a grid, those of the first case.

        Only each policy's first is sure to be whole. Of the others, a report needs just the figures.
        """
        found: dict[str, list[RunResult]] = {}
        for row in self.rows:
            if row.factors == self.rows[0].factors and self._is_kept(row):
                runs = found.setdefault(row.policy, [])
                runs.append(self._result(row, whole=not runs).record)
        return found

    def plots(self) -> dict[str, "Figure"]:
        """`changes` shows the differences. The others are those of a run; in a grid, of the first case."""
        from sumo_busberth.report.pictures import Pictures
        from sumo_busberth.report.plots.changes import draw_changes

        cases = {wording.case(factors): case for factors, case in self.cases.items() if case.others}
        changes = {"changes": draw_changes(cases)} if cases else {}
        return notebook.displayable(changes | Pictures(self.by_policy).by_name())

    def write(self, folder: arguments.PathLike, report: bool = True) -> None:
        """Stores a comparison in a new or empty folder, from which `load` reads it again."""
        rows = [row for row in self.rows if row.figures]
        if not self.records and any(row.factors or not self._is_kept(row) for row in rows):
            raise BusBerthError(f"these runs are stored already, in {self.folder}; copy that folder")
        path = prepare_folder(arguments.path("folder", folder))
        for row in rows:
            write_run(self._result(row).record, path / row.folder)
        replace(self, folder=path).write_summary(report)

    def write_summary(self, report: bool) -> None:
        """Adds the tables over all runs, and the report, to the folder of the runs."""
        assert self.folder
        write_csv(self.folder / "runs.csv", *runs_table(self.rows))
        write_csv(self.folder / "differences.csv", *differences_table(self.rows))
        if report:
            from sumo_busberth.report.pages import write_report

            write_report(self.findings[()], self.by_policy, self.folder / "report.html")

    def __repr__(self) -> str:
        paragraphs = (part for part in self.view() if isinstance(part, str))
        return "\n".join([f"Comparison of {len(self.rows)} runs", *paragraphs])

    def _repr_html_(self) -> str:
        return notebook.html([*self.view(wide=True), tables.HOW_TO_READ])
