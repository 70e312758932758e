"""Runs functions in a separate process, so that a hang or a crash costs one run and no more.

The process is a fresh interpreter, not a fork, which CBC does not survive. It is started without
`multiprocessing`, which a Dask worker may not use. Calls go to its standard input, and answers come from
its standard output, both pickled.
"""

import contextlib
import faulthandler
import gc
import os
import pickle
import queue
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

from sumo_busberth.errors import BusBerthError, InputError

T = TypeVar("T")

CALLS_PER_PROCESS = 100
"""The process is then replaced, which bounds what a solver library can leak."""


class TimeLimits(NamedTuple):
    """When a call counts as hung, in seconds on the wall clock."""

    timeout: float | None = None
    """From the start of the call."""
    stall: float | None = None
    """From a simulation's last step. While it steps, this replaces the timeout."""


class Clock(NamedTuple):
    """How far a simulation has come, as `Progress` takes it."""

    text: str
    share: float


class CallError(Exception):
    """A call gave no answer. `status` is refused (bad input), failed (it raised), timeout or crashed."""

    def __init__(self, status: str, reason: str) -> None:
        super().__init__(reason)
        self.status = status


class Worker:
    """One process at a time, started on demand. One thread calls it, and any thread may stop it."""

    def __init__(self, keeps_state: bool = False) -> None:
        """With `keeps_state`, later calls build on earlier ones, so only `close` replaces the process."""
        self._keeps_state = keeps_state
        self._process: subprocess.Popen[bytes] | None = None
        self._scratch = Path()
        self._calls = 0
        self._stopped = False
        self.clock: Clock | None = None
        """How far the simulation that is under way has come."""

    def _start(self) -> "subprocess.Popen[bytes]":
        self._scratch, self._calls = Path(tempfile.mkdtemp(prefix="busberth-")), 0
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join(sys.path),
            "OPENBLAS_NUM_THREADS": "1",
            "TMPDIR": str(self._scratch),
        }
        with (self._scratch / "log").open("wb") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", f"import {__name__} as w; w.serve()", str(self._scratch)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env=environment,
            )
        return self._process

    def call(self, function: Callable[..., T], *arguments: object, limits: TimeLimits) -> T:
        """The result of `function(*arguments)`. Raises CallError."""
        spent = self._process and (self._calls >= CALLS_PER_PROCESS or self._process.poll() is not None)
        if spent and not self._keeps_state:
            self.close()
        process = self._process or self._start()
        assert process.stdin and process.stdout
        self._calls += 1
        if self._stopped:
            process.kill()
        try:
            pickle.dump((function, arguments, limits), process.stdin)
            process.stdin.flush()
            while isinstance(message := pickle.load(process.stdout), Clock):
                self.clock = message
            status, answer = message
        except (EOFError, OSError, pickle.UnpicklingError):
            status, answer = self._why_ended(process.wait())
        finally:
            self.clock = None
        if status != "ok":
            self.close()  # A simulation that failed half-way must not affect the next.
            raise CallError(status, answer)
        return cast(T, answer)

    def _read(self, name: str) -> str:
        with contextlib.suppress(OSError):
            return (self._scratch / name).read_text(errors="replace")
        return ""

    def _why_ended(self, code: int) -> tuple[str, str]:
        stacks = self._read("hung")
        if hung := re.match(r"Timeout \((?:(\d+) days?, )?(\d+):(\d+):([\d.]+)\)", stacks):
            days, hours, minutes, seconds = map(float, hung.groups("0"))
            waited = timedelta(days, seconds, minutes=minutes, hours=hours).total_seconds()
            # The main thread is listed last, and its innermost call first.
            frame = re.search(r'File "(.+)", line (\d+) in (.+)', stacks.rpartition("\nThread ")[2])
            place = f"; it was in {frame[3]}, at line {frame[2]} of {Path(frame[1]).name}" if frame else ""
            return "timeout", f"no result after {waited:g} s{place}"
        ending = f"ended with status {code}"
        with contextlib.suppress(ValueError):
            ending = f"was ended by {signal.Signals(-code).name}"
        return "crashed", f"the worker process {ending}. {self._read('log')[-400:]}".strip()

    def interrupt(self) -> None:
        """Asks the call under way to end; a simulation then returns what it has. Ends any later one."""
        self._stopped = True
        if process := self._process:
            process.terminate()

    def abort(self) -> None:
        """Ends the call under way, and any later one."""
        self._stopped = True
        if process := self._process:
            process.kill()

    def close(self) -> None:
        if process := self._process:
            self._process = None
            with contextlib.suppress(OSError), process:
                process.kill()
            shutil.rmtree(self._scratch, ignore_errors=True)


class _Server:
    """The worker process's side."""

    def __init__(self, scratch: Path) -> None:
        self._scratch, self._hung = scratch, (scratch / "hung").open("wb")
        self._calls: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.limits = TimeLimits()
        # SUMO and the solvers print from C, which must not reach the channel for answers.
        self._answers = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)

    def _listen(self) -> None:
        """Standard input closes when the parent ends, however it ends; the worker then ends too."""
        try:
            while True:
                self._calls.put(pickle.load(sys.stdin.buffer))
        except EOFError:
            pass
        except Exception as error:
            print(f"{type(error).__name__}: {error}", file=sys.stderr, flush=True)
        shutil.rmtree(self._scratch, ignore_errors=True)
        os._exit(0)

    def allow(self, seconds: float | None) -> None:
        """The process then notes where it hangs, and exits. That works even while it hangs in C code."""
        if seconds is not None:
            faulthandler.dump_traceback_later(seconds, exit=True, file=self._hung)

    def send(self, message: object) -> None:
        pickle.dump(message, self._answers)
        self._answers.flush()

    def serve(self) -> None:
        threading.Thread(target=self._listen, daemon=True).start()
        while True:
            function, arguments, self.limits = self._calls.get()
            self.allow(self.limits.timeout)
            answer = _answer(function, arguments)
            faulthandler.cancel_dump_traceback_later()
            self.send(answer)
            del answer


_server: _Server | None = None


def _answer(function: Callable[..., object], arguments: tuple[object, ...]) -> tuple[str, object]:
    try:
        return "ok", function(*arguments)
    except BusBerthError as error:
        return "refused" if isinstance(error, InputError) else "failed", str(error)
    except Exception as error:
        return "failed", f"{type(error).__name__}: {error}"


def serve() -> None:
    """The main function of a worker process."""
    global _server
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(50_000)  # A run makes many records, and hardly any garbage.
    _server = _Server(Path(sys.argv[1]))
    _server.serve()


def heartbeat(text: str, share: float) -> None:
    """In a worker process, tells the parent how far the simulation has come, and that it is alive."""
    if _server:
        _server.allow(_server.limits.stall)
        _server.send(Clock(text, share))


def end_of_heartbeats() -> None:
    """The simulation is over, so the time that it takes to store its files is no stall."""
    if _server and _server.limits.stall:
        _server.allow(_server.limits.timeout)
