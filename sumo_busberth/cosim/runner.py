"""One SUMO run, from start to result."""

import platform
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from sumo_busberth.cosim import backend, config
from sumo_busberth.cosim.session import Session
from sumo_busberth.cosim.spec import RunSpec
from sumo_busberth.cosim.trips import Trips
from sumo_busberth.errors import InputError
from sumo_busberth.results.records import RunResult
from sumo_busberth.version import __version__

Progress = Callable[[float, float | None], None]
"""Takes the simulated time and, if there is one, the end time."""

WINDOW_CLOSED = "the window was closed"
PROGRESS_PERIOD = 0.1
WARNINGS_SHOWN = 5


@contextmanager
def _interruptions() -> Iterator[list[str]]:
    """Turns the first Ctrl-C or termination request into an entry of the yielded list."""
    received: list[str] = []

    def note(number: int, frame: object) -> None:
        if received:
            raise KeyboardInterrupt
        received.append("it was interrupted")

    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    before = {n: signal.signal(n, note) for n in numbers if signal.getsignal(n) != signal.SIG_IGN}
    try:
        yield received
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _arguments(spec: RunSpec) -> list[str]:
    if spec.seed is None:
        return list(spec.sumo_args)
    if config.without(spec.sumo_args, "--seed")[1] is not None:
        raise InputError("the seed is given twice: before and after --")
    return [*spec.sumo_args, "--seed", str(spec.seed)]


def _loop(running: backend.Running, session: Session, gui: bool, progress: Progress | None) -> str:
    """Steps to the end. Returns why it stopped before that, if it did."""
    sumo = running.sumo
    end = sumo.simulation.getEndTime()  # SUMO leaves it to its client to keep this
    overlay, shown = None, 0.0
    with _interruptions() as interrupted:
        try:
            if gui:
                from sumo_busberth.cosim.overlay import Overlay

                overlay = Overlay(sumo, session)
            while session.time < end if end >= 0 else sumo.simulation.getMinExpectedNumber():
                sumo.simulationStep()
                session.step()
                if overlay:
                    overlay.draw()
                if interrupted:
                    return interrupted[0]
                if progress and (clock := time.monotonic()) - shown > PROGRESS_PERIOD:
                    shown = clock
                    progress(session.time, end if end >= 0 else None)
        except running.failures as error:
            cause = config.sumo_errors(running.messages())
            if gui and not cause and not isinstance(error, running.failures[0]):
                return WINDOW_CLOSED
            if not session.fleet.visits and (cause or running.name == "libsumo"):
                raise config.load_failure(running.messages(), str(error)) from None
            return f"SUMO stopped: {cause or error}"
    return ""


def _provenance(spec: RunSpec, running: backend.Running, session: Session) -> dict[str, Any]:
    versions = {"sumo-busberth": __version__, "sumo": running.version, "python": platform.python_version()}
    if spec.settings.control.solver == "milp" and spec.settings.control.policy in ("delay", "punctual"):
        from importlib.metadata import version

        versions["mip"] = version("mip")
    return {
        "sumo_arguments": list(spec.sumo_args),
        "stops": list(session.sites),
        "seed": session.seed,
        "settings": asdict(spec.settings),
        "backend": running.name,
        "versions": versions,
        "platform": sys.platform,
    }


def _pass_on(messages: str, spec: RunSpec) -> None:
    lines = [line for line in messages.splitlines() if line.strip() and not line.startswith("Step #")]
    if lines and spec.log:
        spec.log.write_text("\n".join(lines) + "\n", encoding="utf-8")
    if spec.quiet:
        return
    warnings = 0
    for line in lines:
        warnings += line.startswith("Warning")
        if warnings <= WARNINGS_SHOWN or not spec.log or not line.startswith("Warning"):
            print(f"SUMO: {line}", file=sys.stderr)
    if spec.log and warnings > WARNINGS_SHOWN:
        print(f"SUMO: {warnings - WARNINGS_SHOWN:,} more warnings are in {spec.log}", file=sys.stderr)


def run(spec: RunSpec, progress: Progress | None = None) -> RunResult:
    """Raises InputError for a scenario that SUMO refuses. An interrupted run returns a partial result."""
    arguments = _arguments(spec)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        trips = Trips(arguments, Path(scratch))
        if spec.gui:
            from sumo_busberth.cosim.view import gui_arguments

            arguments = gui_arguments(arguments, Path(scratch))
        with tempfile.TemporaryFile("a+b", buffering=0) as log:
            with backend.start([*arguments, *trips.arguments], spec.backend, spec.gui, log) as running:
                session = Session(running.sumo, spec.stops, spec.settings, spec.tracks)
                partial = _loop(running, session, spec.gui, progress)
            _pass_on(running.messages(), spec)
        result = session.result()
        result.counts.car_delay = trips.mean_delay(session.lookout.buses)
    return replace(result, partial=partial, provenance=_provenance(spec, running, session))
