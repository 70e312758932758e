"""What a worker is asked to do, and what comes back."""

from dataclasses import dataclass, field
from typing import Any, Protocol

from sumo_busberth.evaluation.studies.batch.worker import CallError, Worker
from sumo_busberth.results.measures import Figures


@dataclass(frozen=True)
class Outcome:
    status: str
    """ok, refused, failed, timeout or crashed."""
    reason: str = ""
    figures: Figures = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    files: dict[str, bytes] = field(default_factory=dict)
    """The run's own files by relative path, since the worker may be on another machine."""


class Job(Protocol):
    """One run. It is pickled on its way to the worker."""

    def describe(self) -> dict[str, Any]:
        """JSON data that settle the result: two jobs with equal descriptions are one run."""

    def execute(self) -> Outcome: ...


def attempt(worker: Worker, job: Job, timeout: float) -> Outcome:
    """The job's outcome, whatever happens to it."""
    try:
        return worker.call(job.execute, timeout=timeout)
    except CallError as error:
        return Outcome(error.status, str(error))
