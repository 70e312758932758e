"""Runs jobs on this machine's cores."""

import os
import queue
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from sumo_busberth.studies.jobs import Outcome, Task, attempt
from sumo_busberth.studies.worker import Worker

T = TypeVar("T", bound=Task)
POLL_SECONDS = 0.2


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def run_locally(
    jobs: Sequence[T], timeout: float, processes: int | None, go_on: Callable[[], bool] = lambda: True
) -> Generator[tuple[T, Outcome], None, None]:
    """Yields each job as it ends. Closing the generator ends the workers.

    `go_on` is asked several times a second. Once it says no, no job starts, and those under way are asked
    to hand in what they have.
    """
    workers = [Worker() for _ in range(min(processes or usable_cores(), len(jobs)))]
    idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def supervise(job: T) -> tuple[T, Outcome]:
        worker = idle.get()
        try:
            return job, attempt(worker, job, timeout)
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(len(workers))
    # No list of the futures is kept, so each outcome is freed once it is stored.
    ended: queue.SimpleQueue[Future[tuple[T, Outcome]]] = queue.SimpleQueue()
    try:
        for job in jobs:
            threads.submit(supervise, job).add_done_callback(ended.put)
        left, stopping = len(jobs), False
        while left:
            if not go_on() and not stopping:
                stopping = True
                threads.shutdown(wait=False, cancel_futures=True)
                for worker in workers:
                    worker.interrupt()
            try:
                future = ended.get(timeout=POLL_SECONDS)
            except queue.Empty:
                continue
            left -= 1
            if not future.cancelled():
                yield future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.abort()
        threads.shutdown()
        for worker in workers:
            worker.close()
