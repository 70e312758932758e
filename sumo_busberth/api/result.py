"""What `run` returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sumo_busberth.inputs import arguments
from sumo_busberth.report import wording
from sumo_busberth.report.answer import Findings
from sumo_busberth.report.tables import by_measure, leading
from sumo_busberth.results.files import prepare_folder, write_run
from sumo_busberth.results.measures import Figures
from sumo_busberth.results.records import RunResult
from sumo_busberth.results.tables import tables
from sumo_busberth.studies.assumptions import conditions_assumed
from sumo_busberth.studies.paired import Comparison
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
        from sumo_busberth.api.tables import frame
        from sumo_busberth.studies.tidy import columns_of

        columns = columns_of(name := str(name).lower())
        if name == "runs":
            return frame(*runs_table([self.row]), columns)
        of_run = tables(self.record)
        return frame(*of_run[arguments.choice("table", name, of_run)], columns)

    @staticmethod
    def columns(name: str = "visits") -> "DataFrame":
        """The unit and the meaning of each column of a table."""
        from sumo_busberth.api.tables import described
        from sumo_busberth.studies.tidy import columns_of

        return described(columns_of(str(name).lower()))

    def plots(self) -> dict[str, "Figure"]:
        """The report's plots by name, such as `time_space`, `headway_spread` and `berths`."""
        from sumo_busberth.api.notebook import displayable
        from sumo_busberth.report.pictures import Pictures

        return displayable(Pictures({self.policy: [self.record]}).by_name())

    def write(self, folder: arguments.PathLike, report: bool = True) -> None:
        """Stores the run in a new or empty folder, from which `load` reads it again."""
        store(self.record, prepare_folder(arguments.path("folder", folder)), report)

    @property
    def comparison(self) -> Comparison:
        return Comparison({self.policy: {self.seed: self.figures}})

    @property
    def assumed(self) -> str:
        """The conditions under which control was simulated; empty for plain SUMO."""
        return "" if self.policy == "none" else conditions_assumed(self.provenance.get("settings", {}))

    def _cells(self) -> tuple[list[str], list[list[str]]]:
        return by_measure(self.comparison, leading(self.comparison)).texts

    def __repr__(self) -> str:
        lines = [f"{name}: {value}" for name, value in self._cells()[1]] + self.notes
        return "\n  ".join([f"Result of {wording.label(self.policy)} with seed {self.seed}", *lines])

    def _repr_html_(self) -> str:
        from sumo_busberth.api import notebook

        said = [
            f"Seed {self.seed}. {self.assumed}",
            self.row.reason,
            wording.incidents([self.row]),
            *self.notes,
        ]
        return notebook.table(*self._cells()) + notebook.paragraphs(said)


def store(record: RunResult, folder: Path, report: bool) -> None:
    write_run(record, folder)
    if report:
        from sumo_busberth.report.pages import write_report

        result = Result(record)
        write_report(Findings([result.row], result.assumed), {record.name: [record]}, folder / "report.html")
