"""A study runs every arm of every case on every seed. A comparison is a study with one case."""

import itertools
import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, get_args

from sumo_busberth.control.policies.user_policy import code_digests
from sumo_busberth.control.settings import BuiltInPolicy, PriorityMode, RunPolicy, Settings
from sumo_busberth.errors import BusBerthError, InputError, Interrupted
from sumo_busberth.inputs.changes import Changes
from sumo_busberth.inputs.toml_file import TomlFile
from sumo_busberth.results.records import RunResult
from sumo_busberth.studies.changed import AnyScenario, check_changes, service_of
from sumo_busberth.studies.fingerprint import Tree, defaults_of
from sumo_busberth.studies.progress import Progress, shown_progress
from sumo_busberth.studies.runner import PlannedRun, Resources, Runner, failure_of
from sumo_busberth.studies.scenario_files import ScenarioFiles, check_priority
from sumo_busberth.studies.seeds import about, assumptions
from sumo_busberth.studies.store import Store, filled_in, open_store, so_far
from sumo_busberth.studies.sumo_job import SumoJob, describe_scenario, seeding_of, signals_in
from sumo_busberth.studies.tidy import Factors, Row
from sumo_busberth.studies.worker import TimeLimits

MAX_TIMEOUT = 604_800
UNTIL_STALLED = TimeLimits(timeout=3600.0, stall=120.0)
"""A comparison's run may take any time, as long as SUMO loads within an hour and keeps stepping."""


class Arm(NamedTuple):
    """One of the things that are set side by side: a policy, a change to the service, or both."""

    name: str
    policy: RunPolicy
    priority: PriorityMode
    changes: Changes | None = None
    case: "Case | None" = None
    """In a search: the scenario and the settings that it has in place of the search's own."""

    @classmethod
    def of(cls, changes: Changes) -> "Arm":
        """The changes under their own name, and under their own policy or else in plain SUMO."""
        return cls(changes.name, changes.policy or "none", "none", changes)

    @property
    def controls(self) -> bool:
        return (self.policy, self.priority) != ("none", "none")

    def applied_to(self, settings: Settings) -> Settings:
        return settings.with_policy(self.policy).with_priority(self.priority)

    def job(self, case: "Case", seed: int | None, keep_files: bool, streets: Path | None = None) -> SumoJob:
        """The one place where an arm acts on its case, whose scenario and settings it may both change."""
        case = self.case or case
        job = SumoJob.of(case.scenario, self.applied_to(case.settings), seed, keep_files)
        job = replace(job, lists_calls=case.lists_calls)
        return replace(job, changes=service_of(self.changes), streets=streets) if self.changes else job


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


def with_changes(controls: Sequence[Arm], changes: Sequence[Changes]) -> tuple[Arm, ...]:
    """Today's service under each of the controls, and then each change under each of them.

    A change that names a policy has that in place of plain SUMO. Where two would share a name, the later one
    gets a number, as does one that is named like a policy.
    """
    found = {arm.name: arm for arm in controls}
    for change in changes:
        own = [Arm.of(change)] * (PLAIN in controls or change.policy is not None)
        others = [arm for arm in controls if arm != PLAIN and all(arm[1:3] != one[1:3] for one in own)]
        endings = {f" under {arm.name}" * (arm in others): arm for arm in own + others}
        names = itertools.chain([change.name], (f"{change.name} {number}" for number in itertools.count(2)))
        taken = {*found, *get_args(BuiltInPolicy)}
        name = next(name for name in names if taken.isdisjoint(name + ending for ending in endings))
        found |= {name + end: arm._replace(name=name + end, changes=change) for end, arm in endings.items()}
    return tuple(found.values())


def described_changes(compared: Sequence[Arm]) -> Tree:
    """Their part of a study's question, whatever the files' comments and layout. It is empty without any."""
    changes = {arm.name: replace(arm.changes, name="").to_toml() for arm in compared if arm.changes}
    return {"changes": changes} if changes else {}


@dataclass(frozen=True)
class Case:
    """A scenario with its settings, and the arms that are compared on it."""

    scenario: AnyScenario
    settings: Settings
    arms: tuple[Arm, ...]
    notes: tuple[str, ...] = ()
    """What is known before any run, such as the settings that have no effect."""
    lists_calls: bool = False
    """Whether its rows list each bus's call."""

    def assumed(self, seeds: int) -> str:
        """What the seeds vary, the conditions of any control, and the user's rates."""
        controlled = any(arm.controls for arm in self.arms) or not any(arm.changes for arm in self.arms)
        return assumptions(asdict(self.settings), seeding_of(self.scenario).sentence, seeds, controlled)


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
    """Raises InputError for an arm that its scenario gives nothing to act on, or that cannot be made."""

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
        asked: dict[AnyScenario, list[Arm]] = {}
        for case in self.cases.values():
            asked.setdefault(case.scenario, []).extend(case.arms)
        for scenario, compared in asked.items():
            check_priority((arm.priority for arm in compared), partial(signals_in, scenario))
            check_changes(scenario, dict.fromkeys(arm.changes for arm in compared if arm.changes))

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
                "policies": [arm[:3] for arm in case.arms],
                **described_changes(case.arms),
                **describe_scenario(case.scenario),
                **asdict(case.settings),
            }
            for factors, case in cases.items()
        }
        code = code_digests(arm.policy for case in cases.values() for arm in case.arms)
        question = {"command": command, "seeds": seeds, **described.get("", described), **code}
        limits = UNTIL_STALLED if timeout is None else TimeLimits(timeout)
        return cls(cases, seeds, question, limits, defaults_of(Settings()), file=None, **kept)

    @property
    def is_comparison(self) -> bool:
        return self.file is None

    def entries(self, streets: Path) -> Iterator[PlannedRun]:
        for factors, case in self.cases.items():
            usual_seed = case.scenario.seed if isinstance(case.scenario, ScenarioFiles) else 0
            names, place = _folder_names(case.arms), "".join(f"{value}/" for _, value in factors)
            for seed, arm in itertools.product(self.seeds, case.arms):
                job, folder = arm.job(case, seed, self.keep_files, streets), ""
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
        return {factors: case.assumed(len(self.seeds)) for factors, case in self.cases.items()}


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
def shared_streets() -> Iterator[Path]:
    """The folder in which the workers of one machine share the changed scenarios."""
    with tempfile.TemporaryDirectory(prefix="sumo-busberth-", ignore_cleanup_errors=True) as folder:
        yield Path(folder)


@contextmanager
def conducted(
    study: Study, folder: Path | None, resources: Resources, progress: Progress | None, update: bool = False
) -> Iterator[StudyResult]:
    """Runs what `folder` lacks of the study. It stays locked while the caller adds the tables."""
    with open_store(folder, study.question, study.defaults, update) as store:
        interruption = None
        with shown_progress(progress) as show, shared_streets() as streets:
            runner = Runner(store, resources, study.limits, show, stops_at_fault=study.is_comparison)
            try:
                rows = runner.complete(list(study.entries(streets)))
            except Interrupted as error:
                interruption, rows = error, filled_in(store.folder, store.planned)
        failure = interruption or _failure(study, rows, store)
        rows = rows if store.read_only else so_far(rows)
        if study.is_comparison and not any(row.figures for row in rows):
            store.discard()
            rows = []
        yield StudyResult(study, rows, store, runner.results, failure)
