"""One SUMO run, from start to result."""

import gc
import platform
import sys
import tempfile
import time
from collections.abc import Callable, Generator, Iterator, Sized
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from sumo_busberth.control.policies.holding_rule import ReadyBus
from sumo_busberth.control.policies.user_policy import code_digests
from sumo_busberth.cosim.launch import backend, config
from sumo_busberth.cosim.launch.interruptions import interruptions
from sumo_busberth.cosim.measure.tripinfo import Tripinfo, has_only_buses
from sumo_busberth.cosim.session import Session
from sumo_busberth.cosim.spec import RunSpec
from sumo_busberth.errors import InputError
from sumo_busberth.results.records import RunResult
from sumo_busberth.version import __version__

if TYPE_CHECKING:
    from sumo_busberth.control.policies.rule_policy import RulePolicy

Progress = Callable[[float, float | None], None]
"""Takes the simulated time and, if there is one, the end time."""

WINDOW_CLOSED = "the window was closed"
INTERRUPTED = "it was interrupted"
BAD_INPUT = "SUMO met an error in the scenario"
PROGRESS_PERIOD = 0.1
COLLECT_AFTER = 50_000
"""The new objects after which Python looks for garbage during a run."""


class Pause(NamedTuple):
    """A run waits for the hold of this bus."""

    bus: ReadyBus
    session: Session


def _arguments(spec: RunSpec) -> list[str]:
    if spec.seed is None:
        return list(spec.sumo_args)
    if config.without(spec.sumo_args, "--seed")[1] is not None:
        raise InputError("the seed is given twice: before and after --")
    if any(word.partition("=")[0] == "--random" for word in spec.sumo_args):
        raise InputError("--random makes SUMO ignore the seed; give only one of them")
    # A configuration that sets `random` would have SUMO ignore the seed.
    return [*spec.sumo_args, "--seed", str(spec.seed), "--random", "false"]


def _why_stopped(error: Exception, running: backend.Running, session: Session, gui: bool) -> str:
    """Raises InputError instead, if the scenario is at fault and there are no results to keep."""
    cause, said = config.sumo_errors(running.messages()), " ".join(str(error).split())
    if isinstance(error, running.failures[0]) and not cause:
        return f"SUMO refused a command: {said}"
    if not cause and running.name != "libsumo":
        return WINDOW_CLOSED if gui else f"SUMO stopped: {said}"
    if not session.recorder.has_visits:
        raise config.load_failure(running.messages(), said) from None
    return f"{BAD_INPUT}: {(cause or said).rstrip('.')}"


@contextmanager
def _fewer_collections() -> Iterator[None]:
    """A run keeps most of what it makes, so searching that for garbage again and again only takes time."""
    thresholds = gc.get_threshold()
    gc.set_threshold(max(thresholds[0], COLLECT_AFTER) if thresholds[0] else 0)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def _loop(
    running: backend.Running,
    session: Session,
    spec: RunSpec,
    progress: Progress | None,
    interrupted: Sized,
    asked: "RulePolicy | None",
) -> Generator[Pause, float | None, str | Exception]:
    """Steps to the end. Returns why it stopped before that, if it did."""
    sumo = running.sumo
    end = sumo.simulation.getEndTime()  # SUMO leaves it to its client to keep this
    overlay, pace, shown = None, None, 0.0
    try:
        if spec.gui:
            from sumo_busberth.cosim.gui.overlay import Overlay
            from sumo_busberth.cosim.gui.pace import Playback
            from sumo_busberth.cosim.gui.view import sets_own_pace

            overlay = Overlay(sumo, session)
            session.tracker.passengers.waits.watch_from_departure()  # the window can close at any time
            pace = None if sets_own_pace(spec.sumo_args) else Playback(sumo, session.observer)
        while session.time < end if end >= 0 else sumo.simulation.getMinExpectedNumber():
            sumo.simulationStep()
            snapshot = session.look()
            if asked and snapshot:
                for bus in asked.questions(snapshot):
                    with running.paused():
                        hold = yield Pause(bus, session)
                    asked.answer(hold)
            session.act(snapshot)
            if overlay:
                overlay.draw()
            if pace:
                pace.wait()
            if interrupted:
                break
            if progress and (clock := time.monotonic()) - shown > PROGRESS_PERIOD:
                shown = clock
                progress(session.time, end if end >= 0 else None)
        session.recorder.take_stock()
        session.cut_off = sumo.simulation.getMinExpectedNumber() > 0
    except running.failures as error:
        return INTERRUPTED if spec.gui and interrupted else error
    return INTERRUPTED if interrupted else ""


def _provenance(spec: RunSpec, running: backend.Running, session: Session) -> dict[str, Any]:
    versions = {"sumo-busberth": __version__, "sumo": running.version, "python": platform.python_version()}
    if spec.settings.control.solver == "milp" and session.policy and session.policy.stats.solves:
        from importlib.metadata import version

        versions["mip"] = version("mip")
    return {
        "sumo_arguments": list(spec.sumo_args),
        "stops": list(session.observer.areas),
        "seed": session.seed,
        "settings": asdict(spec.settings),
        **code_digests([spec.settings.control.policy]),
        "backend": running.name,
        "sumo_binary": running.program,
        "versions": versions,
        "platform": sys.platform,
    }


def _pass_on(messages: str, spec: RunSpec) -> None:
    lines = [line for line in messages.splitlines() if line.strip()]
    if lines and spec.log:
        spec.log.write_text("\n".join(lines) + "\n", encoding="utf-8")
    if spec.quiet:
        return
    for line in backend.in_brief(lines, spec.log) if spec.log else lines:
        with suppress(BrokenPipeError):  # The run is not stored yet.
            print(f"SUMO: {line}", file=sys.stderr)


def run(spec: RunSpec, progress: Progress | None = None) -> RunResult:
    """Raises InputError for a scenario that SUMO refuses. An interrupted run returns a partial result."""
    try:
        next(steps(spec, None, progress))
    except StopIteration as end:
        result: RunResult = end.value
        return result
    raise AssertionError("a run that asks nobody does not pause")


def steps(
    spec: RunSpec, asked: "RulePolicy | None", progress: Progress | None = None
) -> Generator[Pause, float | None, RunResult]:
    """A run that pauses whenever a bus is ready to leave, until it is sent the seconds for which to hold it.

    `asked` takes the answers, in place of the policy of the settings. Closing the generator ends SUMO.
    """
    arguments = _arguments(spec)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch, ExitStack() as until_done:
        if not asked:  # a run that pauses leaves its caller's process as it is
            until_done.enter_context(_fewer_collections())
        trips = None if not spec.stops and has_only_buses(arguments) else Tripinfo(arguments, Path(scratch))
        arguments += trips.arguments if trips else ()
        if spec.gui:
            from sumo_busberth.cosim.gui.view import gui_arguments

            arguments = gui_arguments(arguments, Path(scratch))
        with tempfile.TemporaryFile("a+b", buffering=0) as log:
            with backend.start(arguments, spec.backend, spec.gui, log) as running:
                session = Session(
                    running.sumo,
                    spec.stops,
                    spec.settings,
                    spec.tracks,
                    policy=asked,
                    has_tripinfo=bool(trips),
                )
                unseeded = running.sumo.simulation.getOption("random") == "true"
                interrupted: Sized = ()  # while a run is paused, Ctrl-C belongs to its caller
                if not asked:
                    interrupted = until_done.enter_context(
                        interruptions(running.process if spec.gui else None)
                    )
                ending = yield from _loop(running, session, spec, progress, interrupted, asked)
            # Only now that SUMO has ended is its log complete.
            partial = ending if isinstance(ending, str) else _why_stopped(ending, running, session, spec.gui)
            _pass_on(running.messages(), spec)
        result = session.result(trips.read() if trips else None)
    if unseeded:
        result.notes.append("SUMO's option `random` is set, so this run cannot be repeated; give a seed.")
    return replace(result, partial=partial, provenance=_provenance(spec, running, session))
