"""Turns Ctrl-C and requests to terminate into a note, so that the work can end in order."""

import logging
import signal
import subprocess
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

PATIENCE = 3.0
"""Seconds after a Ctrl-C in which another counts as the same one, as launchers pass it on a second time."""
STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


@contextmanager
def interruptions(
    window: subprocess.Popen[bytes] | None = None,
    waiting_for: str = "SUMO and the policy to finish their step",
) -> Iterator[list[float]]:
    """Lists the times of Ctrl-C and of requests to terminate. Only a later repeat stops the work at once."""
    received: list[float] = []

    def note(number: int, frame: object) -> None:
        received.append(time.monotonic())
        if len(received) == 1:
            logging.getLogger(__name__).warning(
                "Stopping: waiting for %s. After %g s, another Ctrl-C ends it at once.", waiting_for, PATIENCE
            )
        if window:  # a paused sumo-gui would never return from its step
            window.terminate()
        if received[-1] - received[0] > PATIENCE:
            raise KeyboardInterrupt

    numbers = STOP_SIGNALS if threading.current_thread() is threading.main_thread() else []
    before = {n: signal.signal(n, note) for n in numbers if signal.getsignal(n) != signal.SIG_IGN}
    try:
        yield received
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
