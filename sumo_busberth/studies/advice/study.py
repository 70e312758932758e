"""Runs the search as a study, so that it resumes and can go to a cluster."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from sumo_busberth.errors import BusBerthError
from sumo_busberth.inputs.changes import Changes
from sumo_busberth.studies.advice.search import TODAY, Candidate, Effort, Round, Verdicts, search
from sumo_busberth.studies.progress import Progress, shown_progress
from sumo_busberth.studies.runner import Resources, failure_of
from sumo_busberth.studies.store import Store
from sumo_busberth.studies.study import PLAIN, Arm, Case, in_rounds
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
    under_way: list[Round] = []

    def run(asked: Round) -> list[Row]:
        under_way.append(asked)
        arms = [PLAIN if changes == Changes() else Arm.of(changes) for changes in asked.arms]
        made = rounds.run(asked.title, arms, asked.seeds, f"{asked.title}: ")
        needed = [row for row in made if row.policy == TODAY or row.status == "missing"]
        if error := failure_of(needed, rounds.store):
            raise error
        rows.extend(made)
        return made

    def of_the_whole(text: str, share: float) -> None:
        if share < 1:  # A round that was done before would make the time left look too short.
            show(text, under_way[-1].begins + share * (under_way[-1].ends - under_way[-1].begins))

    listed = {candidate.changes.name: candidate.changes.to_toml() for candidate in candidates}
    question = {"seeds": effort.seeds, "candidates": listed}
    with (
        shown_progress(progress) as show,
        in_rounds(case, question, folder, resources, of_the_whole, update) as rounds,
    ):
        verdicts = search(candidates, effort, run)
        show(f"{len(rows):,} runs done", 1.0)
        yield Searched(candidates, effort, verdicts, rows, rounds.store)
