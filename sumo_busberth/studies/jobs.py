"""What a worker is asked to do, and what comes back."""

from dataclasses import dataclass, field
from typing import Any, Protocol

from sumo_busberth.results.measures import Figures
from sumo_busberth.results.records import RunResult
from sumo_busberth.studies.worker import CallError, Worker


@dataclass(frozen=True)
class Outcome:
    status: str
    """ok, refused, failed, timeout or crashed."""
    reason: str = ""
    figures: Figures = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    files: dict[str, bytes] = field(default_factory=dict)
    """The run's own files by relative path, since the worker may be on another machine."""
    result: RunResult | None = None
    """The whole run, for a caller that draws it. It is not stored."""


class Task(Protocol):
    """One run. It is pickled on its way to the worker."""

    def execute(self) -> Outcome: ...


class Job(Task, Protocol):
    """A run that can be stored."""

    def describe(self) -> dict[str, Any]:
        """JSON data that settle the result: two jobs with equal descriptions are one run."""


def attempt(worker: Worker, job: Task, timeout: float) -> Outcome:
    """The job's outcome, whatever happens to it."""
    try:
        return worker.call(job.execute, timeout=timeout)
    except CallError as error:
        return Outcome(error.status, str(error))
