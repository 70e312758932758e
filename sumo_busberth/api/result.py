"""What `run` returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sumo_busberth.api import notebook
from sumo_busberth.api.tables import columns, frame, table_name
from sumo_busberth.inputs import arguments
from sumo_busberth.report import wording
from sumo_busberth.report.answer import Findings
from sumo_busberth.report.tables import by_measure, leading
from sumo_busberth.results.averages import Figures
from sumo_busberth.results.files import prepare_folder, write_run
from sumo_busberth.results.limits import limits_in
from sumo_busberth.results.records import RunResult
from sumo_busberth.results.tables import tables
from sumo_busberth.studies.paired import Comparison
from sumo_busberth.studies.seeds import conditions_assumed
from sumo_busberth.studies.tidy import Row, row_of, runs_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


@dataclass(frozen=True, repr=False)
class Result:
    """One run: its figures, its tables and its plots."""

    record: RunResult
    """All that was measured."""
    folder: Path | None = None
    """Where it is stored, if it is."""

    @cached_property
    def row(self) -> Row:
        return row_of(self.record)

    @property
    def provenance(self) -> Mapping[str, Any]:
        """Its settings, SUMO's arguments and the versions: what it takes to repeat the run."""
        return self.record.provenance

    @property
    def figures(self) -> Figures:
        """As in summary.json. `columns("runs")` says what each is."""
        return self.row.figures

    @property
    def policy(self) -> str:
        return self.row.policy

    @property
    def seed(self) -> int:
        return self.row.seed

    @property
    def notes(self) -> list[str]:
        """What you should know before you use the figures, such as the failures of your own rule."""
        return list(self.row.notes)

    def table(self, name: str = "visits") -> "DataFrame":
        """One of `visits`, `trips`, `calls`, `rides`, `buses`, `headways`, `signals` and `runs`."""
        if (name := table_name(name)) == "runs":
            return frame(name, runs_table([self.row]))
        of_run = tables(self.record)
        return frame(name, of_run[arguments.choice("table", name, of_run)])

    columns = staticmethod(columns)

    def plots(self) -> dict[str, "Figure"]:
        """The report's plots by name, such as `time_space`, `headway_spread` and `berths`."""
        from sumo_busberth.report.pictures import Pictures

        return notebook.displayable(Pictures({self.policy: [self.record]}).by_name())

    def write(self, folder: arguments.PathLike, report: bool = True) -> None:
        """Stores the run in a new or empty folder, from which `load` reads it again."""
        self.write_into(prepare_folder(arguments.path("folder", folder)), report)

    def write_into(self, folder: Path, report: bool) -> None:
        write_run(self.record, folder)
        if report:
            from sumo_busberth.report.pages import write_report

            findings = Findings([self.row], self.assumed)
            write_report(findings, {self.policy: [self.record]}, folder / "report.html")

    @property
    def comparison(self) -> Comparison:
        return Comparison({self.policy: {self.seed: self.figures}}, limits_in(self.notes))

    @property
    def assumed(self) -> str:
        """The conditions under which control was simulated; empty for plain SUMO."""
        return "" if self.policy == "none" else conditions_assumed(self.provenance.get("settings", {}))

    def _cells(self) -> tuple[list[str], list[list[str]]]:
        return by_measure(self.comparison, leading(self.comparison)).texts

    def __repr__(self) -> str:
        lines = [f"{name}: {value}" for name, value in self._cells()[1]]
        lines = [*wording.warnings([self.row]), *lines, *wording.notes([self.row])]
        return "\n  ".join([f"Result of {wording.label(self.policy)} with seed {self.seed}", *lines])

    def _repr_html_(self) -> str:
        said = [f"Seed {self.seed}. {self.assumed}", self.row.reason, wording.incidents([self.row])]
        opening, closing = wording.warnings([self.row]), [*said, *wording.notes([self.row])]
        return notebook.paragraphs(opening) + notebook.table(*self._cells()) + notebook.paragraphs(closing)
