"""A worker process: reads calls from standard input and answers on standard output, both pickled."""

import faulthandler
import os
import pickle
import queue
import shutil
import signal
import sys
import threading
from typing import Any

from sumo_busberth.errors import BusBerthError, InputError

GRACE_SECONDS = 5.0


def _listen(calls: "queue.SimpleQueue[Any]", scratch: str) -> None:
    """Standard input closes when the parent ends, however it ends; the worker then ends too."""
    try:
        while True:
            calls.put(pickle.load(sys.stdin.buffer))
    except EOFError:
        pass
    except Exception as error:
        print(f"{type(error).__name__}: {error}", file=sys.stderr, flush=True)
    shutil.rmtree(scratch, ignore_errors=True)
    os._exit(0)


def serve(scratch: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # SUMO and the solvers print from C, which must not reach the channel for answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    calls: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(calls, scratch), daemon=True).start()
    while True:
        function, arguments, timeout = calls.get()
        # This timer needs no interpreter lock, so it also ends an orphan that hangs in C code.
        if timeout is not None:
            faulthandler.dump_traceback_later(timeout + GRACE_SECONDS, exit=True)
        try:
            answer = "ok", function(*arguments)
        except BusBerthError as error:
            answer = "refused" if isinstance(error, InputError) else "failed", str(error)
        except Exception as error:
            answer = "failed", f"{type(error).__name__}: {error}"
        faulthandler.cancel_dump_traceback_later()
        pickle.dump(answer, answers)
        answers.flush()
        del answer


if __name__ == "__main__":
    serve(sys.argv[1])
