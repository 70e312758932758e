"""What `run` returns."""

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sumo_busberth.api import notebook
from sumo_busberth.api.tables import columns, frame, table_name
from sumo_busberth.inputs import arguments
from sumo_busberth.report import wording
from sumo_busberth.report.answer import Findings
from sumo_busberth.report.tables import ShownTable, by_measure, leading
from sumo_busberth.results.averages import Figures
from sumo_busberth.results.catalogue import MEASURES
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

    def view(self, all_figures: bool = False) -> Iterator[str | ShownTable]:
        """The table and the paragraphs that the terminal and a notebook show, in their order."""
        rows, visits = [self.row], self.record.visits
        yield from wording.warnings(rows)
        yield by_measure(self.comparison, MEASURES if all_figures else leading(self.comparison))
        partial = f"The run ended at {self.record.end:.10g} s because {self.row.reason}, so it is partial."
        yield from filter(None, [partial * bool(self.row.reason), self.assumed, wording.incidents(rows)])
        for reason, count in Counter(v.left_alone for v in visits if v.left_alone).most_common():
            yield f"A bus was left alone at {count:,} of all {len(visits):,} stop visits: {reason}."
        yield from (f"Note: {note}" for note in wording.notes(rows))

    @property
    def _title(self) -> str:
        return f"Result of {wording.label(self.policy)} with seed {self.seed}"

    def __repr__(self) -> str:
        parts = ([part] if isinstance(part, str) else map(": ".join, part.texts[1]) for part in self.view())
        return "\n  ".join([self._title, *itertools.chain(*parts)])

    def _repr_html_(self) -> str:
        return notebook.html([*self.view(), f"{self._title}."])
