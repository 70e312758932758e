"""Runs jobs on a Dask distributed cluster. Inputs and results travel with the tasks."""

import io
import logging
import tempfile
import threading
import warnings
import zipfile
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from sumo_busberth.errors import BusBerthError, InputError
from sumo_busberth.studies.changed import own_streets
from sumo_busberth.studies.fingerprint import software
from sumo_busberth.studies.runner import StudyJob, Task, attempt
from sumo_busberth.studies.scenario_files import ScenarioFiles
from sumo_busberth.studies.store import Outcome
from sumo_busberth.studies.sumo_job import SumoJob
from sumo_busberth.studies.worker import TimeLimits, Worker

CONNECT_SECONDS = 15
MAX_SHIPPED_BYTES = 1_000_000_000

_thread = threading.local()


def _files_of(job: StudyJob) -> ScenarioFiles | None:
    return job.scenario if isinstance(job, SumoJob) and isinstance(job.scenario, ScenarioFiles) else None


def _zipped(root: Path, names: Iterable[str | Path]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for name in names:
            archive.write(root / name, name)
    return buffer.getvalue()


def _unzip(packed: bytes, folder: Path) -> None:
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        archive.extractall(folder)


def pack(scenario: ScenarioFiles) -> bytes:
    names = [name for name, _ in scenario.digests]
    if sum((scenario.root / name).stat().st_size for name in names) > MAX_SHIPPED_BYTES:
        raise InputError(f"the input files of {scenario.config} are over the limit of 1 GB for a cluster")
    return _zipped(scenario.root, [*scenario.folders, *names])


def unpack(scenario: ScenarioFiles, packed: bytes, folder: Path) -> ScenarioFiles:
    _unzip(packed, folder)
    return scenario.moved_to(folder)


def _run_remotely(
    job: StudyJob, limits: TimeLimits, wanted: dict[str, str], packed: bytes | None
) -> tuple[Outcome, bytes]:
    """Each thread of a Dask worker supervises one process. The run's files go back as a zip archive."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        out = Path(scratch, "out")
        if different := [name for name, value in software().items() if wanted.get(name) != value]:
            outcome = Outcome("failed", f"the worker has another version of: {', '.join(different)}")
        else:
            if not hasattr(_thread, "worker"):
                _thread.worker = Worker()
            if isinstance(job, SumoJob):
                job = replace(job, streets=own_streets())
            if packed and isinstance(job, SumoJob) and (files := _files_of(job)):
                job = replace(job, scenario=unpack(files, packed, Path(scratch, "scenario")))
            outcome = attempt(_thread.worker, job, out, limits)
        return outcome, _zipped(out, [path.relative_to(out) for path in out.rglob("*")])


def _distributed() -> Any:
    try:
        import distributed
    except ImportError:
        raise BusBerthError("--scheduler needs Dask distributed: install the extra named cluster") from None
    return distributed


@contextmanager
def _quiet_client() -> Iterator[None]:
    """The client logs a traceback when it loses its scheduler, which we report in one line."""
    logger = logging.getLogger("distributed.client")
    before, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = before


def _connect(address: str) -> Any:
    distributed = _distributed()
    try:
        # A client that fails on its address hangs when it is discarded, so that is checked first.
        distributed.comm.get_address_host_port(address)
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise InputError(f"--scheduler {address}: not an address such as tcp://host:8786 ({error})") from None
    except OSError:
        raise BusBerthError(f"no Dask scheduler answered at {address} within {CONNECT_SECONDS} s") from None


def _submit(client: Any, tasks: Sequence[Task], limits: TimeLimits) -> dict[Any, Task]:
    with warnings.catch_warnings():
        # Unlike scattered data, a task's result is made again if the worker that holds it is lost.
        warnings.filterwarnings("ignore", "Sending large graph")
        scenarios = {files for task in tasks if (files := _files_of(task.job))}
        packed: dict[object, Any] = {
            files: client.submit(bytes, pack(files), pure=False) for files in scenarios
        }
    return {
        client.submit(
            _run_remotely, task.job, limits, software(), packed.get(_files_of(task.job)), pure=False
        ): task
        for task in tasks
    }


def run_on_cluster(
    tasks: Sequence[Task], limits: TimeLimits, address: str
) -> Generator[tuple[Task, Outcome], None, None]:
    """Yields each task as it ends. Closing the generator withdraws the rest."""
    with _quiet_client(), _connect(address) as client:
        if not client.nthreads():
            logging.getLogger(__name__).warning("The scheduler at %s has no workers yet; waiting.", address)
        waiting = _submit(client, tasks, limits)
        for future in _distributed().as_completed(waiting, loop=client.loop):
            if future.status == "cancelled":
                raise BusBerthError(f"lost the scheduler at {address}; the same command resumes the study")
            task = waiting.pop(future)
            try:
                outcome, files = future.result()
            except Exception as error:
                outcome = Outcome("crashed", f"{type(error).__name__}: {error}")
            else:
                _unzip(files, task.draft)
            yield task, outcome
            future.release()
