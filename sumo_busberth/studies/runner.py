"""The one runner of studies: brings a store up to date by running the jobs that it lacks."""

import itertools
import math
import os
import queue
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Protocol

from sumo_busberth.cosim.launch.interruptions import interruptions
from sumo_busberth.errors import ArgumentError, BusBerthError, InputError, Interrupted
from sumo_busberth.inputs.arguments import whole_number
from sumo_busberth.results.records import RunResult
from sumo_busberth.studies.fingerprint import Tree
from sumo_busberth.studies.progress import Progress, tell
from sumo_busberth.studies.store import Outcome, Store, filled_in
from sumo_busberth.studies.tidy import Factors, Row
from sumo_busberth.studies.worker import CallError, Clock, TimeLimits, Worker

MAX_WORKERS = 1024
POLL_SECONDS = 0.25
GRACE_SECONDS = 10
"""How long after Ctrl-C the runs under way may take to hand in what they have."""


class StudyJob(Protocol):
    """One run. It is pickled on its way to a worker process."""

    def describe(self) -> Tree:
        """JSON data that settle the result: two jobs with equal descriptions are one run."""

    def execute(self, folder: Path) -> Outcome:
        """Any files go into `folder`, which does not exist yet."""


@dataclass(frozen=True)
class PlannedRun:
    """A row of the results, and the job that fills it. Rows may share a job."""

    factors: Factors
    policy: str
    seed: int
    job: StudyJob
    folder: str = ""
    """The name of the run's folder. Without one, the store chooses it."""
    notes: tuple[str, ...] = ()
    """The notes on the case, which are added to those of the run."""
    shares: object = None
    """Neighbouring runs with the same value go to one worker. None puts those of one seed together."""


class Task(NamedTuple):
    """A job that has to be run."""

    job: StudyJob
    name: str
    """The name of the run's folder in the store."""
    draft: Path
    """Where its files go until it has ended."""


@dataclass(frozen=True)
class Resources:
    """Where runs go."""

    processes: int | None = None
    """None takes every core."""
    scheduler: str | None = None
    """The address of a Dask scheduler."""

    @classmethod
    def checked(cls, workers: object, scheduler: object = None) -> "Resources":
        """Raises InputError for a bad argument."""
        if workers is not None and scheduler:
            raise ArgumentError("workers", "cannot go with a scheduler, whose cluster has its own")
        processes = None if workers is None else whole_number("workers", workers, 1, MAX_WORKERS)
        return cls(processes, str(scheduler) if scheduler else None)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def attempt(worker: Worker, job: StudyJob, folder: Path, limits: TimeLimits) -> Outcome:
    """The job's outcome, whatever happens to it."""
    try:
        return worker.call(job.execute, folder, limits=limits)
    except CallError as error:
        return Outcome(error.status, str(error))


class _Backlog:
    """Hands out the tasks of one seed to one worker, which then draws that seed's demand only once."""

    def __init__(self, groups: Sequence[Sequence[Task]]) -> None:
        self._groups = deque(map(deque, groups))
        self._taken: dict[Worker, deque[Task]] = {}
        self._lock = threading.Lock()

    def next_for(self, worker: Worker) -> Task | None:
        with self._lock:
            if not self._taken.get(worker):  # At the end, it helps the worker that has most left.
                longest = max(self._taken.values(), key=len, default=deque())
                self._taken[worker] = self._groups.popleft() if self._groups else longest
            return self._taken[worker].popleft() if self._taken[worker] else None

    def clear(self) -> None:
        with self._lock:
            self._groups.clear()
            self._taken.clear()


def _run_locally(
    groups: Sequence[Sequence[Task]], limits: TimeLimits, processes: int, watch: Callable[[list[Clock]], None]
) -> Generator[tuple[Task, Outcome], None, None]:
    """Yields each task as it ends. Closing the generator ends the workers.

    After Ctrl-C it yields what the runs under way hand in, and then raises KeyboardInterrupt.
    """
    workers = [Worker() for _ in range(min(processes, sum(map(len, groups))))]
    backlog, threads = _Backlog(groups), ThreadPoolExecutor(len(workers))
    ended: queue.SimpleQueue[tuple[Task, Outcome] | Future[None]] = queue.SimpleQueue()

    def work(worker: Worker) -> None:
        while task := backlog.next_for(worker):
            ended.put((task, attempt(worker, task.job, task.draft, limits)))

    try:
        with interruptions(waiting_for=f"the runs under way, for at most {GRACE_SECONDS} s") as interrupted:
            for worker in workers:
                threads.submit(work, worker).add_done_callback(ended.put)
            working, deadline = len(workers), math.inf
            while working and time.monotonic() < deadline:
                watch([clock for worker in workers if (clock := worker.clock)])
                if interrupted and deadline == math.inf:
                    deadline = time.monotonic() + GRACE_SECONDS
                    backlog.clear()
                    for worker in workers:
                        worker.interrupt()
                try:
                    message = ended.get(timeout=POLL_SECONDS)
                except queue.Empty:
                    continue
                if isinstance(message, Future):
                    working -= 1
                    message.result()
                elif message[1].figures or not interrupted:
                    yield message
        if interrupted:
            raise KeyboardInterrupt
    finally:
        backlog.clear()
        for worker in workers:
            worker.abort()
        threads.shutdown()
        for worker in workers:
            worker.close()


@dataclass
class Runner:
    store: Store
    resources: Resources
    limits: TimeLimits
    progress: Progress
    stops_at_fault: bool = False
    """Whether to stop at the first run that fails or hangs, as the others would. A crash stops nothing."""
    results: dict[str, RunResult] = field(default_factory=dict)
    """The whole runs that jobs have handed back, by the names of their folders."""

    def _tasks(self, entries: Sequence[PlannedRun], names: Sequence[str]) -> list[list[Task]]:
        """The unfinished ones, by case and seed. What failed before comes last, so it blocks nothing."""
        first: dict[str, PlannedRun] = {}
        for name, entry in zip(names, entries, strict=True):
            first.setdefault(name, entry)
        status = {name: self.store.status(name) for name in first}
        untried = [name for name in first if status[name] in ("missing", "partial")]
        failed = [name for name in first if status[name] not in ("missing", "partial", "ok")]
        for name in failed:
            self.store.remove(name)
        shared = {name: (entry.factors, entry.shares or entry.seed) for name, entry in first.items()}
        groups = itertools.groupby(untried + failed, shared.__getitem__)
        return [
            [Task(first[name].job, name, self.store.draft(name)) for name in group] for _, group in groups
        ]

    def _run(self, groups: list[list[Task]], total: int, label: str) -> None:
        before = ended = total - sum(map(len, groups))
        share, without_figures = 0.0, Counter[str]()
        if before:
            tell(f"{label}{before:,} of {total:,} runs were done before, and are not repeated.")

        def show(clocks: Sequence[Clock] = ()) -> None:
            nonlocal share
            share = max(share, (ended + sum(clock.share for clock in clocks)) / total)
            parts = [f"{label}{ended:,} of {total:,} runs done"]
            parts += [f"{count:,} {why}" for why, count in without_figures.items()]
            if clocks and ended == before:
                parts.append(f"{len(clocks)} under way ({clocks[0].text})")
            self.progress(", ".join(parts), share)

        show()
        if not groups:
            return
        if self.resources.scheduler:
            from sumo_busberth.studies.cluster import run_on_cluster

            outcomes = run_on_cluster(list(itertools.chain(*groups)), self.limits, self.resources.scheduler)
        else:
            outcomes = _run_locally(groups, self.limits, self.resources.processes or usable_cores(), show)
        with closing(outcomes):
            for task, outcome in outcomes:
                self.store.save(task.name, task.job.describe(), outcome)
                if outcome.result:
                    self.results[task.name] = outcome.result
                ended += 1
                if not outcome.figures:
                    without_figures["not possible" if outcome.status == "refused" else "failed"] += 1
                show()
                if self.stops_at_fault and outcome.status in ("refused", "failed", "timeout"):
                    break

    def complete(self, entries: Sequence[PlannedRun], label: str = "") -> list[Row]:
        """One row for each entry. A finished run is never repeated, and any other is tried again.

        Raises Interrupted after Ctrl-C. The store then holds the runs so far.
        """
        names = [entry.folder or self.store.folder_of(entry.job.describe()) for entry in entries]
        reason = "the software that began this study did not finish it" * self.store.read_only
        planned = [
            Row(entry.policy, entry.seed, "missing", reason, {}, entry.notes, name, entry.factors)
            for entry, name in zip(entries, names, strict=True)
        ]
        self.store.plan(planned)
        try:
            if not self.store.read_only:
                self._run(self._tasks(entries, names), len(set(names)), label)
        except KeyboardInterrupt:
            raise Interrupted(f"interrupted.{self.store.how_to_go_on}") from None
        return filled_in(self.store.folder, planned)


def failure_of(rows: Sequence[Row], store: Store) -> BusBerthError | None:
    """The error for the runs that did not finish, if there are any."""
    failures = [row for row in rows if row.status != "ok"]
    if not failures:
        return None
    if store.read_only:
        return InputError(
            f"{store.folder} is unfinished, and runs of different software are never mixed. Its tables "
            "show the runs that it has; add --update to run the whole study with this software."
        )
    first = next((row for row in failures if row.status not in ("missing", "partial")), failures[0])
    waiting = sum(row.status == "missing" for row in failures)
    never_begun = f", of which {waiting:,} never began" * bool(waiting)
    return BusBerthError(
        f"runs that did not finish: {len(failures):,}{never_begun}.{store.how_to_go_on}\n"
        f"The first ({first.policy}, seed {first.seed}): {first.status}: {first.reason}"
    )
