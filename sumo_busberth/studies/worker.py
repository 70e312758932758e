"""Runs functions in a separate process, so that a hang or a crash costs one run and no more.

The process is a fresh interpreter, not a fork, which CBC does not survive. It is started without
`multiprocessing`, which a Dask worker may not use.
"""

import contextlib
import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

T = TypeVar("T")

CALLS_PER_PROCESS = 100
"""The process is then replaced, which bounds what a solver library can leak."""


class CallError(Exception):
    """A call gave no answer. `status` is refused (bad input), failed (it raised), timeout or crashed."""

    def __init__(self, status: str, reason: str) -> None:
        super().__init__(reason)
        self.status = status


def _ending(code: int) -> str:
    with contextlib.suppress(ValueError):
        return f"was ended by {signal.Signals(-code).name}"
    return f"ended with status {code}"


class Worker:
    """One process at a time, started on demand. One thread calls it; any thread may `abort` it."""

    def __init__(self, keeps_state: bool = False) -> None:
        """With `keeps_state`, later calls build on earlier ones, so only `close` replaces the process."""
        self._keeps_state = keeps_state
        self._process: subprocess.Popen[bytes] | None = None
        self._scratch = Path()
        self._calls = 0
        self._aborted = False

    def _start(self) -> "subprocess.Popen[bytes]":
        self._scratch, self._calls = Path(tempfile.mkdtemp(prefix="busberth-")), 0
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join(sys.path),
            "OPENBLAS_NUM_THREADS": "1",
            "TMPDIR": str(self._scratch),
        }
        with (self._scratch / "log").open("wb") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", f"{__package__}.child", str(self._scratch)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env=environment,
            )
        return self._process

    def call(self, function: Callable[..., T], *arguments: object, timeout: float | None) -> T:
        """The result of `function(*arguments)`. Raises CallError."""
        spent = self._process and (self._calls >= CALLS_PER_PROCESS or self._process.poll() is not None)
        if spent and not self._keeps_state:
            self.close()
        process = self._process or self._start()
        self._calls += 1
        if self._aborted:
            process.kill()
        expired = threading.Event()

        def expire() -> None:
            expired.set()
            process.kill()

        timer = threading.Timer(timeout or 0.0, expire)
        timer.daemon = True
        if timeout is not None:
            timer.start()
        try:
            status, answer = self._exchange(process, (function, arguments, timeout))
        except (EOFError, OSError, pickle.UnpicklingError):
            ending, last_words = _ending(process.wait()), self._last_words()
            self.close()
            if expired.is_set():
                raise CallError("timeout", f"no result after {timeout:g} s") from None
            raise CallError("crashed", f"the worker process {ending}. {last_words}".strip()) from None
        finally:
            timer.cancel()
        if status != "ok":
            self.close()  # A simulation that failed half-way must not affect the next.
            raise CallError(status, answer)
        return cast(T, answer)

    @staticmethod
    def _exchange(process: "subprocess.Popen[bytes]", call: object) -> Any:
        assert process.stdin and process.stdout
        pickle.dump(call, process.stdin)
        process.stdin.flush()
        return pickle.load(process.stdout)

    def _last_words(self) -> str:
        with contextlib.suppress(OSError):
            return (self._scratch / "log").read_bytes()[-400:].decode(errors="replace")
        return ""

    def interrupt(self) -> None:
        """Asks the call under way to end; a simulation then returns what it has. Ends any later one."""
        self._aborted = True
        if process := self._process:
            process.terminate()

    def abort(self) -> None:
        """Ends the call under way, and any later one."""
        self._aborted = True
        if process := self._process:
            process.kill()

    def close(self) -> None:
        if process := self._process:
            self._process = None
            with contextlib.suppress(OSError), process:
                process.kill()
            shutil.rmtree(self._scratch, ignore_errors=True)
