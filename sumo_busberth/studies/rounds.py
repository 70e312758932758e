"""The rounds of a search, which `advise` and `design` share.

Candidates get a first look on a few seeds, and the hopeful ones a second on others. The best of many noisy
results looks better than it is, so the winners are confirmed on seeds that chose nothing.
"""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from sumo_busberth.studies.fingerprint import Tree, defaults_of
from sumo_busberth.studies.progress import Progress, shown_progress
from sumo_busberth.studies.runner import PlannedRun, Resources, Runner
from sumo_busberth.studies.store import Store, open_store
from sumo_busberth.studies.study import UNTIL_STALLED, Arm, Case, shared_streets
from sumo_busberth.studies.sumo_job import describe_scenario
from sumo_busberth.studies.tidy import Row

FIRST_LOOK_SEED, SECOND_LOOK_SEED = 1001, 2001
"""Where the seeds that choose begin. Those that confirm begin at 1, as those of `compare` do."""


@dataclass(frozen=True)
class Effort:
    seeds: int
    """Those that confirm. A quarter as many give the first look, and half as many the second."""

    @property
    def first_look(self) -> range:
        return range(FIRST_LOOK_SEED, FIRST_LOOK_SEED + math.ceil(self.seeds / 4))

    @property
    def second_look(self) -> range:
        return range(SECOND_LOOK_SEED, SECOND_LOOK_SEED + math.ceil(self.seeds / 2))

    @property
    def confirming(self) -> range:
        return range(1, self.seeds + 1)


@dataclass(frozen=True)
class Rounds:
    """Runs the arms and seeds that a search asks for, one round after another, in one folder."""

    case: Case
    runner: Runner
    streets: Path

    @property
    def store(self) -> Store:
        return self.runner.store

    def run(
        self, title: str, runs: Iterable[tuple[Arm, int]], part: tuple[float, float] = (0.0, 1.0)
    ) -> list[Row]:
        """A row for each arm and its seed, with `title` as its factor `round`. Raises Interrupted.

        A run that any round has made is not repeated, whatever its arm was called. One that fails, as with
        an impossible change, has that status in its row. `part` has the shares of the whole search that are
        done before this round and after it.
        """

        def show(text: str, share: float) -> None:
            if share < 1:  # A round that was done before would make the time left look too short.
                self.runner.progress(text, part[0] + share * (part[1] - part[0]))

        case, factors = self.case, (("round", title),)
        entries = [
            PlannedRun(factors, arm.name, seed, job, "", case.notes, shares=job.changes)
            for arm, seed in runs
            for job in [arm.job(case, seed, False, self.streets)]
        ]
        return replace(self.runner, progress=show).complete(entries, f"{title}: ")


@contextmanager
def in_rounds(
    case: Case,
    question: Tree,
    folder: Path | None,
    resources: Resources,
    progress: Progress | None,
    update: bool = False,
) -> Iterator[Rounds]:
    """Locks the folder of a search. `question` is what settles its course, besides the scenario and settings.

    A search that chooses each round from the rows before it is resumed by starting it again.
    """
    question = question | describe_scenario(case.scenario) | asdict(case.settings)
    with (
        open_store(folder, question, defaults_of(case.settings), update) as store,
        shown_progress(progress) as show,
        shared_streets() as streets,
    ):
        yield Rounds(case, Runner(store, resources, UNTIL_STALLED, show), streets)
