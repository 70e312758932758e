"""Runs jobs on this machine's cores."""

import os
import queue
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed

from sumo_busberth.evaluation.studies.batch.jobs import Job, Outcome, attempt
from sumo_busberth.evaluation.studies.batch.worker import Worker


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def run_locally(
    jobs: Sequence[Job], timeout: float, processes: int | None
) -> Generator[tuple[Job, Outcome], None, None]:
    """Yields each job as it ends. Closing the generator ends the workers."""
    workers = [Worker() for _ in range(min(processes or usable_cores(), len(jobs)))]
    idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def supervise(job: Job) -> tuple[Job, Outcome]:
        worker = idle.get()
        try:
            return job, attempt(worker, job, timeout)
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(len(workers))
    try:
        # No list of the futures is kept, so each outcome is freed once it is stored.
        for future in as_completed(threads.submit(supervise, job) for job in jobs):
            yield future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.abort()
        threads.shutdown()
        for worker in workers:
            worker.close()
