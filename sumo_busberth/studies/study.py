"""A study runs every arm of every case on every seed. A comparison is a study with one case."""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from sumo_busberth.control.policies.user_policy import code_digests
from sumo_busberth.control.settings import PriorityMode, RunPolicy, Settings
from sumo_busberth.errors import BusBerthError, InputError, Interrupted
from sumo_busberth.inputs.toml_file import TomlFile
from sumo_busberth.results.records import RunResult
from sumo_busberth.studies.fingerprint import Tree
from sumo_busberth.studies.progress import Progress, shown_progress
from sumo_busberth.studies.runner import PlannedRun, Resources, Runner, failure_of
from sumo_busberth.studies.scenario_files import ScenarioFiles, check_priority
from sumo_busberth.studies.seeds import about, assumptions
from sumo_busberth.studies.store import Store, filled_in, open_store, so_far
from sumo_busberth.studies.sumo_job import AnyScenario, SumoJob, describe_scenario, seeding_of, signals_in
from sumo_busberth.studies.tidy import Factors, Row
from sumo_busberth.studies.worker import TimeLimits

MAX_TIMEOUT = 604_800
UNTIL_STALLED = TimeLimits(timeout=3600.0, stall=120.0)
"""A comparison's run may take any time, as long as SUMO loads within an hour and keeps stepping."""


class Arm(NamedTuple):
    """One of the things that are set side by side: a policy, with or without priority at signals."""

    name: str
    policy: RunPolicy
    priority: PriorityMode

    def applied_to(self, settings: Settings) -> Settings:
        return settings.with_policy(self.policy).with_priority(self.priority)

    def job(self, case: "Case", seed: int | None, keep_files: bool) -> SumoJob:
        """The one place where an arm acts on its case, whose scenario and settings it may both change."""
        return SumoJob.of(case.scenario, self.applied_to(case.settings), seed, keep_files)


PLAIN = Arm("none", "none", "none")


def arms(policies: Mapping[str, RunPolicy], priorities: Sequence[PriorityMode]) -> tuple[Arm, ...]:
    """Each policy, given by its name, under each priority. `none` is always plain SUMO.

    It also runs with priority, as `none+basic`, if it is the only policy or there are several priorities.
    """
    found: list[Arm] = []
    for name, policy in policies.items():
        found += [PLAIN] * (policy == "none")
        if policy == "none" and len(policies) > 1 and len(priorities) == 1:
            continue
        for priority in priorities:
            named = priority != "none" and (policy == "none" or len(priorities) > 1)
            found.append(Arm(f"{name}+{priority}" if named else name, policy, priority))
    return tuple(dict.fromkeys(found))


@dataclass(frozen=True)
class Case:
    """A scenario with its settings, and the arms that are compared on it."""

    scenario: AnyScenario
    settings: Settings
    arms: tuple[Arm, ...]
    notes: tuple[str, ...] = ()
    """What is known before any run, such as the settings that have no effect."""


def _folder_names(compared: Sequence[Arm]) -> dict[Arm, str]:
    """The name of a user's policy can hold a path, or any other text."""
    names: dict[Arm, str] = {}
    for number, arm in enumerate(compared, 1):
        name = re.sub(r"\W+", "-", arm.name).strip("-")[-100:]
        taken = not name or name.lower() in map(str.lower, names.values())
        names[arm] = f"{name}-{number}" if taken else name
    return names


@dataclass(frozen=True)
class Study:
    """Raises InputError for an arm that its scenario gives nothing to act on."""

    cases: Mapping[Factors, Case]
    seeds: Sequence[int | None]
    """None stands for the scenario's own."""
    question: Tree
    """All that settles the results. A folder is resumed only for the same question."""
    limits: TimeLimits
    defaults: Tree = field(default_factory=dict)
    """The default values of the question's keys."""
    keep_files: bool = True
    keep_results: bool = False
    """Whether the whole runs stay in memory, as they must where no folder keeps them."""
    tracks: bool = False
    """Whether the runs of the first seed keep their trajectories, for the plots."""
    file: TomlFile | None = None
    """The study file. A comparison has none."""

    def __post_init__(self) -> None:
        asked: dict[AnyScenario, set[str]] = {}
        for case in self.cases.values():
            asked.setdefault(case.scenario, set()).update(arm.priority for arm in case.arms)
        for scenario, priorities in asked.items():
            check_priority(priorities, partial(signals_in, scenario))

    @classmethod
    def comparison(
        cls,
        command: str,
        cases: Mapping[Factors, Case],
        seeds: Sequence[int | None],
        timeout: float | None,
        **kept: bool,
    ) -> "Study":
        """The study of `compare` or `benchmark`. Its folders have readable names, and a fault stops it."""
        described = {
            "/".join(str(value) for _, value in factors): {
                "policies": case.arms,
                **describe_scenario(case.scenario),
                **asdict(case.settings),
            }
            for factors, case in cases.items()
        }
        code = code_digests(arm.policy for case in cases.values() for arm in case.arms)
        question = {"command": command, "seeds": seeds, **described.get("", described), **code}
        limits = UNTIL_STALLED if timeout is None else TimeLimits(timeout)
        return cls(cases, seeds, question, limits, {}, file=None, **kept)

    @property
    def is_comparison(self) -> bool:
        return self.file is None

    def entries(self) -> Iterator[PlannedRun]:
        for factors, case in self.cases.items():
            usual_seed = case.scenario.seed if isinstance(case.scenario, ScenarioFiles) else 0
            names, place = _folder_names(case.arms), "".join(f"{value}/" for _, value in factors)
            for seed, arm in itertools.product(self.seeds, case.arms):
                job, folder = arm.job(case, seed, self.keep_files), ""
                if self.is_comparison:
                    tracks = self.tracks and seed == self.seeds[0]
                    job = replace(
                        job, arm=arm.name, notes=case.notes, returns_result=self.keep_results, tracks=tracks
                    )
                    folder = place + names[arm] + f"-seed{seed}" * (seed is not None)
                yield PlannedRun(
                    factors, arm.name, usual_seed if seed is None else seed, job, folder, case.notes
                )

    @property
    def assumptions(self) -> list[str]:
        """What the imports of its scenarios had to assume."""
        scenarios = dict.fromkeys(case.scenario for case in self.cases.values())
        imports = (about(files.sumo_args) for files in scenarios if isinstance(files, ScenarioFiles))
        return list(dict.fromkeys(text for ours in imports if ours for text in ours.assumptions))

    @property
    def assumed(self) -> dict[Factors, str]:
        """For each case, its conditions and what its seeds vary."""
        return {
            factors: assumptions(asdict(case.settings), seeding_of(case.scenario).sentence, len(self.seeds))
            for factors, case in self.cases.items()
        }


@dataclass(frozen=True)
class StudyResult:
    study: Study
    rows: list[Row]
    store: Store
    records: dict[str, RunResult]
    """The whole runs, if the study keeps them, by the names of their folders."""
    failure: BusBerthError | Interrupted | None
    """Why not all runs have finished."""

    @property
    def folder(self) -> Path | None:
        """The user's folder, if one was named."""
        return None if self.store.temporary else self.store.folder


def _failure(study: Study, rows: Sequence[Row], store: Store) -> BusBerthError | None:
    refused = [row for row in rows if row.status == "refused"]
    if refused and study.file is None:
        return InputError(refused[0].reason)
    if study.file and len(refused) == len(rows):
        return InputError(f"{study.file.path}: every run was refused. The first: {refused[0].reason}")
    return failure_of(rows, store)


@contextmanager
def conducted(
    study: Study, folder: Path | None, resources: Resources, progress: Progress | None, update: bool = False
) -> Iterator[StudyResult]:
    """Runs what `folder` lacks of the study. It stays locked while the caller adds the tables."""
    with open_store(folder, study.question, study.defaults, update) as store:
        interruption = None
        with shown_progress(progress) as show:
            runner = Runner(store, resources, study.limits, show, stops_at_fault=study.is_comparison)
            try:
                rows = runner.complete(list(study.entries()))
            except Interrupted as error:
                interruption, rows = error, filled_in(store.folder, store.planned)
        failure = interruption or _failure(study, rows, store)
        rows = rows if store.read_only else so_far(rows)
        if study.is_comparison and not any(row.figures for row in rows):
            store.discard()
            rows = []
        yield StudyResult(study, rows, store, runner.results, failure)
