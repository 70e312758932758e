import os
import time

import psutil
import pytest

from sumo_busberth.studies.worker import CALLS_PER_PROCESS, CallError, TimeLimits, Worker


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
    first = worker.call(os.getpid, limits=TimeLimits(60))
    with pytest.raises(CallError, match=reason) as caught:
        worker.call(*call, limits=TimeLimits(timeout))
    assert caught.value.status == status
    assert not psutil.pid_exists(first)
    assert worker.call(pow, 2, 5, limits=TimeLimits(60)) == 32


def test_output_from_c_does_not_disturb_the_answer(worker):
    assert worker.call(os.write, 1, b"noise", limits=TimeLimits(60)) == 5


def test_the_process_is_kept_for_many_calls_and_then_replaced(worker):
    processes = [worker.call(os.getpid, limits=TimeLimits(60)) for _ in range(CALLS_PER_PROCESS + 1)]
    assert len(set(processes[:-1])) == 1
    assert processes[-1] != processes[0]


def test_a_simulation_may_outlast_the_timeout_while_it_steps_but_not_stall(worker):
    steps = "from sumo_busberth.studies.worker import heartbeat\nimport time\n"
    steps += "for pause in {}:\n    heartbeat('', 0)\n    time.sleep(pause)"
    worker.call(exec, steps.format([0.1] * 15), limits=TimeLimits(1, stall=60))
    with pytest.raises(CallError, match=r"no result after 0\.2 s; it was in <module>, at line 5"):
        worker.call(exec, steps.format([600]), limits=TimeLimits(60, stall=0.2))
