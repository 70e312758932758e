"""Runs the search as a study, so that it resumes and can go to a cluster."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from sumo_busberth.errors import BusBerthError
from sumo_busberth.inputs.changes import Changes
from sumo_busberth.studies.advice.search import TODAY, Candidate, Round, Verdicts, search
from sumo_busberth.studies.progress import Progress
from sumo_busberth.studies.rounds import Effort, in_rounds
from sumo_busberth.studies.runner import Resources, failure_of
from sumo_busberth.studies.store import Store
from sumo_busberth.studies.study import PLAIN, Arm, Case
from sumo_busberth.studies.tidy import Row


@dataclass(frozen=True)
class Searched:
    candidates: Sequence[Candidate]
    effort: Effort
    verdicts: Verdicts
    rows: Sequence[Row]
    """Every run."""
    store: Store

    @property
    def failure(self) -> BusBerthError | None:
        """A change that is refused cannot be made on this line, which is a finding and no failure."""
        return failure_of([row for row in self.rows if row.status != "refused"], self.store)


@contextmanager
def searched(
    case: Case,
    candidates: Sequence[Candidate],
    effort: Effort,
    folder: Path | None,
    resources: Resources,
    progress: Progress | None,
    update: bool,
) -> Iterator[Searched]:
    """The folder stays locked while the caller adds the answer. Raises an error if today's service fails."""
    rows: list[Row] = []

    def run(asked: Round) -> list[Row]:
        arms = [PLAIN if changes == Changes() else Arm.of(changes) for changes in asked.arms]
        made = rounds.run(asked.title, product(arms, asked.seeds), (asked.begins, asked.ends))
        needed = [row for row in made if row.policy == TODAY or row.status == "missing"]
        if error := failure_of(needed, rounds.store):
            raise error
        rows.extend(made)
        return made

    listed = {candidate.changes.name: candidate.changes.to_toml() for candidate in candidates}
    question = {"seeds": effort.seeds, "candidates": listed}
    with in_rounds(case, question, folder, resources, progress, update) as rounds:
        verdicts = search(candidates, effort, run)
        rounds.runner.progress(f"{len(rows):,} runs done", 1.0)
        yield Searched(candidates, effort, verdicts, rows, rounds.store)
