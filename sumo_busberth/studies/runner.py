"""Brings a store up to date: runs the jobs that it lacks, here or on a cluster."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass

from sumo_busberth.errors import ArgumentError
from sumo_busberth.inputs.arguments import whole_number
from sumo_busberth.studies.jobs import Job, Outcome
from sumo_busberth.studies.local import run_locally
from sumo_busberth.studies.store import Store
from sumo_busberth.studies.tidy import Factors, Row

MAX_WORKERS = 1024
Progress = Callable[[int, int, int], None]
"""Receives the numbers of runs that have ended, that have failed, and in all; first before any starts."""


@dataclass(frozen=True)
class Entry:
    """A row of the results, and the job that fills it. Rows may share a job."""

    factors: Factors
    policy: str
    seed: int
    job: Job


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


def _row(entry: Entry, key: str, store: Store) -> Row:
    found = store.load(key)
    if found is None and store.read_only:
        reason = "the software that began this study did not finish it"
        return Row(entry.policy, entry.seed, "missing", reason, factors=entry.factors)
    found = found or Outcome("failed", "its folder was removed while the study ran")
    return Row(
        entry.policy,
        entry.seed,
        found.status,
        found.reason,
        found.figures,
        found.notes,
        f"runs/{key}",
        entry.factors,
    )


def complete(
    entries: Sequence[Entry], store: Store, resources: Resources, timeout: float, progress: Progress
) -> list[Row]:
    """One row per entry. A finished run is never repeated; one that failed before is tried again."""
    keys = store.keys([entry.job.describe() for entry in entries])
    jobs = {key: entry.job for key, entry in zip(keys, entries, strict=True)}
    missing = [job for key, job in jobs.items() if not ((found := store.load(key)) and found.status == "ok")]
    ended, failed = len(jobs) - len(missing), 0
    progress(ended, failed, len(jobs))
    if missing and not store.read_only:
        if resources.scheduler:
            from sumo_busberth.studies.cluster import run_on_cluster

            outcomes = run_on_cluster(missing, timeout, resources.scheduler)
        else:
            outcomes = run_locally(missing, timeout, resources.processes)
        with closing(outcomes):
            for job, outcome in outcomes:
                description = job.describe()
                store.save(store.keys([description])[0], description, outcome)
                ended, failed = ended + 1, failed + (outcome.status != "ok")
                progress(ended, failed, len(jobs))
    return [_row(entry, key, store) for entry, key in zip(entries, keys, strict=True)]
