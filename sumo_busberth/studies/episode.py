"""A run that waits for its caller to decide each hold.

It runs in the caller's process if libsumo is free there, which saves about a third of the time. libsumo holds
one simulation for each process, so any further run lives in a worker process.
"""

import multiprocessing
import os
import tempfile
import threading
from collections.abc import Callable, Generator
from pathlib import Path
from typing import NamedTuple

from sumo_busberth.control.policies.catalogue import berth_plans
from sumo_busberth.control.policies.holding_rule import ReadyBus
from sumo_busberth.control.policies.rule_policy import RulePolicy
from sumo_busberth.cosim import runner
from sumo_busberth.cosim.launch.backend import SimulationLostError, libsumo_is_loaded
from sumo_busberth.cosim.spec import RunSpec
from sumo_busberth.errors import BusBerthError, InputError
from sumo_busberth.results.records import RunResult
from sumo_busberth.studies.seeds import Seeding, add_origin, drawn_for, with_outputs_in
from sumo_busberth.studies.worker import CallError, TimeLimits, Worker


class Question(NamedTuple):
    """For how long is this bus to be held?"""

    bus: ReadyBus
    passenger_seconds: float
    """The time that the counted passengers have waited and ridden so far."""


class Ending(NamedTuple):
    result: RunResult
    cut_off: bool
    """Whether the scenario's end time came before the traffic had ended."""


_Run = Generator[Question | Ending, float, None]
_in_this_worker: list[_Run] = []


def _run(spec: RunSpec, varies: Seeding, berths: bool) -> _Run:
    """The scenario's own outputs are thrown away, since several episodes would write to the same files."""
    policy = RulePolicy(spec.settings, None, berth_plans(spec.settings) if berths else None)
    with tempfile.TemporaryDirectory() as outputs, drawn_for(spec, varies.redraws) as drawn:
        run = runner.steps(with_outputs_in(Path(outputs), drawn, varies), policy)
        pause = None
        try:
            pause = next(run)
            while True:
                pause = run.send((yield Question(pause.bus, pause.session.recorder.passenger_seconds())))
        except StopIteration as end:
            result: RunResult = end.value
        finally:
            run.close()
    add_origin(result, spec, varies)
    yield Ending(result, pause is not None and pause.session.cut_off)


def _begin(spec: RunSpec, varies: Seeding, berths: bool) -> Question | Ending:
    while _in_this_worker:
        _in_this_worker.pop().close()
    _in_this_worker.append(_run(spec, varies, berths))
    return next(_in_this_worker[0])


def _answer(seconds: float) -> Question | Ending:
    return _in_this_worker[0].send(seconds)


def _can_run_here(berths: bool) -> bool:
    """Two threads could both find libsumo free, and the solver of the berth plans does not survive a fork."""
    forked = multiprocessing.parent_process() is not None
    in_main_thread = threading.current_thread() is threading.main_thread()
    return in_main_thread and not libsumo_is_loaded() and not (berths and forked)


class Episodes:
    """One episode after another. Each call returns the next question, or else how the run has ended."""

    def __init__(self, varies: Seeding, berths: bool) -> None:
        """`berths` puts the holds on top of the berth plans."""
        self._varies, self._berths = varies, berths
        self._worker, self._owner = Worker(keeps_state=True), os.getpid()
        self._here: _Run | None = None
        self._spec: RunSpec | None = None
        self._holds: list[float] = []

    def begin(self, spec: RunSpec) -> Question | Ending:
        """Drops the episode under way."""
        self._end_here()
        self._spec, self._holds = spec, []
        if not _can_run_here(self._berths):
            return self._call(_begin, spec, self._varies, self._berths)
        self._here = _run(spec, self._varies, self._berths)
        return next(self._here)

    def answer(self, seconds: float) -> Question | Ending:
        if self._here is None:
            return self._call(_answer, seconds)
        self._holds.append(seconds)
        try:
            return self._here.send(seconds)
        except SimulationLostError:
            # The same seed and the same holds lead to the same state, so a worker can take over.
            self._here = None
            found = self._call(_begin, self._spec, self._varies, self._berths)
            for hold in self._holds:
                found = self._call(_answer, hold)
            return found

    def _end_here(self) -> None:
        if run := self._here:
            self._here = None
            run.close()

    def _call(self, function: Callable[..., Question | Ending], *given: object) -> Question | Ending:
        try:
            return self._worker.call(function, *given, limits=TimeLimits())
        except CallError as error:
            raise (InputError if error.status == "refused" else BusBerthError)(str(error)) from None
        except BaseException:  # after Ctrl-C, the worker's answer would be taken for that of the next call
            self.close()
            raise

    def close(self) -> None:
        """Ends SUMO. A copy in a forked process leaves its parent's SUMO alone."""
        if os.getpid() == self._owner:
            self._end_here()
            self._worker.close()
