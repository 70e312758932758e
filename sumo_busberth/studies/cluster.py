"""Runs jobs on a Dask distributed cluster. Inputs and results travel with the tasks."""

import logging
import tempfile
import threading
import warnings
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from sumo_busberth.errors import BusBerthError, InputError
from sumo_busberth.studies.fingerprint import software
from sumo_busberth.studies.jobs import Job, Outcome, attempt
from sumo_busberth.studies.scenario_files import OwnScenario
from sumo_busberth.studies.sumo_job import SumoJob
from sumo_busberth.studies.worker import Worker

CONNECT_SECONDS = 15

_thread = threading.local()


def _own_scenario(job: Job) -> OwnScenario | None:
    return job.scenario if isinstance(job, SumoJob) and isinstance(job.scenario, OwnScenario) else None


def _run_remotely(job: Job, timeout: float, wanted: dict[str, str], packed: bytes | None) -> Outcome:
    """Each thread of a Dask worker supervises one process, as each thread of a local study does."""
    if different := [name for name, value in software().items() if wanted.get(name) != value]:
        return Outcome("failed", f"the worker has another version of: {', '.join(different)}")
    if not hasattr(_thread, "worker"):
        _thread.worker = Worker()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        if packed and isinstance(job, SumoJob) and (own := _own_scenario(job)):
            job = replace(job, scenario=own.unpack(packed, Path(folder)))
        return attempt(_thread.worker, job, timeout)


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


def _submit(client: Any, jobs: Sequence[Job], timeout: float) -> dict[Any, Job]:
    with warnings.catch_warnings():
        # Unlike scattered data, a task's result is made again if the worker that holds it is lost.
        warnings.filterwarnings("ignore", "Sending large graph")
        scenarios = {own for job in jobs if (own := _own_scenario(job))}
        packed: dict[object, Any] = {own: client.submit(bytes, own.pack(), pure=False) for own in scenarios}
    return {
        client.submit(
            _run_remotely, job, timeout, software(), packed.get(_own_scenario(job)), pure=False
        ): job
        for job in jobs
    }


def run_on_cluster(
    jobs: Sequence[Job], timeout: float, address: str
) -> Generator[tuple[Job, Outcome], None, None]:
    """Yields each job as it ends. Closing the generator withdraws the rest."""
    with _quiet_client(), _connect(address) as client:
        if not client.nthreads():
            logging.getLogger(__name__).warning("The scheduler at %s has no workers yet; waiting.", address)
        waiting = _submit(client, jobs, timeout)
        for future in _distributed().as_completed(waiting, loop=client.loop):
            if future.status == "cancelled":
                raise BusBerthError(f"lost the scheduler at {address}; the same command resumes the study")
            try:
                outcome = future.result()
            except Exception as error:
                outcome = Outcome("crashed", f"{type(error).__name__}: {error}")
            yield waiting.pop(future), outcome
            future.release()
