"""What `benchmark` returns."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from sumo_busberth.api import notebook
from sumo_busberth.api.comparison import ComparedRuns
from sumo_busberth.api.tables import frame
from sumo_busberth.inputs import arguments
from sumo_busberth.report import wording
from sumo_busberth.results.catalogue import MEASURES
from sumo_busberth.results.files import prepare_folder, write_csv
from sumo_busberth.results.records import Table
from sumo_busberth.scenarios.benchmark import BENCHMARKS, SEEDS, VERSION, Benchmark
from sumo_busberth.studies.paired import Comparison
from sumo_busberth.studies.tidy import FORMAT_VERSION, SCORES
from sumo_busberth.version import __version__

if TYPE_CHECKING:
    from pandas import DataFrame

BESIDE_THE_SCORE = ("trip_time", "car_delay")
"""What the operator and the other traffic pay for it."""
HOW_TO_READ = "The first figure is the score; lower is better. Changes from plain SUMO have 95% intervals."


@dataclass(frozen=True, repr=False)
class Scores(ComparedRuns):
    """A comparison whose cases are the scenarios of the benchmark. Its `origin` is SUMO's version."""

    conditions: str = "ideal"
    priority: str = "none"

    @property
    def scenarios(self) -> dict[Benchmark, Comparison]:
        return {BENCHMARKS[str(factors[0][1])]: case for factors, case in self.cases.items()}

    @property
    def _seeds(self) -> list[int]:
        return sorted({row.seed for row in self.rows})

    @property
    def _shortcuts(self) -> list[str]:
        ran = self.scenarios
        causes = {
            f"{len(ran)} of the {len(BENCHMARKS)} scenarios": len(ran) < len(BENCHMARKS),
            f"{len(self._seeds)} in place of {len(SEEDS)} seeds": self._seeds != list(SEEDS),
            "other baselines": any(not set(one.baselines) <= set(case.runs) for one, case in ran.items()),
        }
        return [cause for cause, applies in causes.items() if applies]

    @property
    def citable(self) -> bool:
        """Whether all scenarios, seeds and baselines were run."""
        return not self._shortcuts

    @property
    def statement(self) -> str:
        """What to cite with the scores."""
        first, last = self._seeds[0], self._seeds[-1]
        seeds = f"seed {first}" if first == last else f"seeds {first} to {last}"
        priority = "no" if self.priority == "none" else self.priority
        return (
            f"Benchmark version {VERSION}, {self.conditions} conditions, {priority} priority at signals, "
            f"{seeds}; sumo-busberth {__version__} with {self.origin}."
        ) + f" This is not the citable score, as it has {', '.join(self._shortcuts)}." * (not self.citable)

    def _scores(self) -> Table:
        rows = []
        for one, case in self.scenarios.items():
            for policy in case.runs:
                if found := case.difference(policy, one.score):
                    change, unit = found.change, MEASURES[one.score].unit
                    said = one.name, policy, one.score, unit, change.count, found.mean, found.baseline_mean
                    terms = VERSION, self.conditions, self.priority if one.signals else "none", self.citable
                    rows.append((*said, change.mean, *change.interval, found.percent, *terms))
        return Table(tuple(SCORES), [(*row, FORMAT_VERSION) for row in rows])

    def table(self, name: str = "scores") -> "DataFrame":
        """`scores` has a row for each scenario and policy. The other tables are those of a comparison."""
        return frame("scores", self._scores()) if str(name).lower() == "scores" else super().table(name)

    def write(self, folder: arguments.PathLike, report: bool = False) -> None:
        """Writes scores.csv, runs.csv and differences.csv into a new or empty folder."""
        replace(self, folder=prepare_folder(arguments.path("folder", folder))).write_summary(False)

    def write_summary(self, report: bool) -> None:
        assert self.folder
        super().write_summary(report)
        write_csv(self.folder / "scores.csv", *self._scores())
        (self.folder / "benchmark.txt").write_text(f"{self.statement}\n", encoding="utf-8")

    def cells(self, scenario: Benchmark) -> tuple[list[str], list[list[str]]]:
        """A row for each policy: its score, and its changes from plain SUMO."""
        case = self.scenarios[scenario]
        beside = list(filter(case.has, BESIDE_THE_SCORE))
        rows = []
        for policy in case.runs:
            row = [wording.label(policy), wording.figure(scenario.score, case.mean(policy, scenario.score))]
            if policy == case.baseline:
                row += ["", *(wording.figure(measure, case.mean(policy, measure)) for measure in beside)]
            else:
                row += [wording.change(case.difference(policy, m)) for m in (scenario.score, *beside)]
            rows.append(row)
        score, *others = map(wording.measure_label, (scenario.score, *beside))
        return ["Policy", score, "Change", *others], rows

    def __repr__(self) -> str:
        lines = (
            f"{one.name}, {row[0]}: {row[1]} {wording.unit(one.score)}" + f", {row[2]}" * bool(row[2])
            for one in self.scenarios
            for row in self.cells(one)[1]
        )
        return "\n".join([self.statement, *lines, *self.notes])

    def _repr_html_(self) -> str:
        tables = (
            notebook.paragraphs([f"{one.name}: {one.description}"]) + notebook.table(*self.cells(one))
            for one in self.scenarios
        )
        said = [HOW_TO_READ, wording.incidents(self.rows), *(f"Note: {note}" for note in self.notes)]
        return notebook.paragraphs([self.statement]) + "".join(tables) + notebook.paragraphs(said)
