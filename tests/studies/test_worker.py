import os
import time

import psutil
import pytest

from sumo_busberth.studies.worker import CALLS_PER_PROCESS, CallError, Worker


@pytest.fixture
def worker():
    worker = Worker()
    yield worker
    worker.close()


@pytest.mark.parametrize(
    ("call", "timeout", "status", "reason"),
    [
        ((int, "seven"), 60, "failed", "ValueError: invalid literal"),
        ((time.sleep, 600), 0.5, "timeout", "no result after 0.5 s"),
        ((os._exit, 3), 60, "crashed", "ended with status 3"),
    ],
)
def test_a_bad_call_gives_its_reason_and_the_next_works(worker, call, timeout, status, reason):
    first = worker.call(os.getpid, timeout=60)
    with pytest.raises(CallError, match=reason) as caught:
        worker.call(*call, timeout=timeout)
    assert caught.value.status == status
    assert not psutil.pid_exists(first)
    assert worker.call(pow, 2, 5, timeout=60) == 32


def test_output_from_c_does_not_disturb_the_answer(worker):
    assert worker.call(os.write, 1, b"noise", timeout=60) == 5


def test_the_process_is_kept_for_many_calls_and_then_replaced(worker):
    processes = [worker.call(os.getpid, timeout=60) for _ in range(CALLS_PER_PROCESS + 1)]
    assert len(set(processes[:-1])) == 1
    assert processes[-1] != processes[0]
