"""The controller inside the user's own traci or libsumo loop."""

import uuid
from collections.abc import Callable, Iterable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, Self
from weakref import WeakValueDictionary

from traci.step import StepListener

from sumo_busberth.control.policies.holding_rule import HoldingRule
from sumo_busberth.control.settings import Settings
from sumo_busberth.cosim.launch.install import require_recent
from sumo_busberth.cosim.measure.recorder import scenario_file
from sumo_busberth.cosim.session import Session
from sumo_busberth.cosim.sumo import Sumo
from sumo_busberth.errors import InputError
from sumo_busberth.inputs import arguments
from sumo_busberth.inputs.config import Config, load_settings, read_tables
from sumo_busberth.inputs.idle_settings import idle_settings
from sumo_busberth.results.files import prepare_folder, write_run
from sumo_busberth.results.limits import opening_notes
from sumo_busberth.results.measures import summarise
from sumo_busberth.results.records import RunResult
from sumo_busberth.version import __version__

CLAIM = "sumo-busberth."
"""Followed by a stop's id: the simulation parameter that names the controller of that stop."""
_BY_TOKEN: WeakValueDictionary[str, "Controller"] = WeakValueDictionary()
"""The controllers of this process, by the value that they give that parameter."""


class _Listener(StepListener):  # type: ignore[misc]
    def __init__(self, on_step: Callable[[float], bool], on_removal: Callable[[], None]) -> None:
        self._on_step, self._on_removal = on_step, on_removal

    def step(self, t: float = 0) -> bool:
        return self._on_step(t)

    def cleanUp(self) -> None:
        self._on_removal()


class Controller:
    """What `attach` returns. As a context manager it detaches at the end of the block."""

    def __init__(
        self, sumo: Sumo, stops: Iterable[str], settings: Settings, notes: Iterable[str] = ()
    ) -> None:
        self._notes = list(notes)
        self._sumo_version = sumo.getVersion()[1]
        require_recent(self._sumo_version)
        self._sumo, self._session = sumo, Session(sumo, stops, settings, tracks=False, shared=True)
        self._scenario = scenario_file(sumo)
        self._token, self._partial, self._attached = uuid.uuid4().hex, "", True
        self._returning: list[str] = []
        self._step_length = sumo.simulation.getDeltaT()
        self._claims = [CLAIM + stop for stop in self._session.observer.areas]
        for claim in self._claims:
            earlier = _BY_TOKEN.get(sumo.simulation.getParameter("", claim))
            if earlier and earlier._state_was_loaded():
                earlier.detach()
            if sumo.simulation.getParameter("", claim):
                raise InputError(f"busStop {claim.removeprefix(CLAIM)!r} has a controller; detach that first")
        _BY_TOKEN[self._token] = self
        for claim in self._claims:
            sumo.simulation.setParameter("", claim, self._token)
        self._listener = sumo.addStepListener(_Listener(self._step, self._let_go))

    def _is_own_simulation(self) -> bool:
        """Listeners outlive `load`, and with libsumo also `close`."""
        return bool(self._sumo.simulation.getParameter("", self._claims[0]) == self._token)

    def _state_was_loaded(self, target: float = 0.0) -> bool:
        """SUMO reports no event for `loadState`, so it shows only in a clock that steps cannot explain.

        `target` is the argument of the `simulationStep` that has just been made, if there was one.
        """
        now, before = self._sumo.simulation.getTime(), self._session.time
        if now < before:
            self._partial = "an earlier state was loaded"
        elif now > max(before, target) + 1.5 * self._step_length:
            self._partial = "a later state was loaded"
        return bool(self._partial)

    def _step(self, target: float) -> bool:
        if not self._is_own_simulation() or self._state_was_loaded(target):
            return False
        self._session.step()
        return True

    def _let_go(self) -> None:
        self._attached = False
        sumo = self._sumo
        if getattr(sumo, "isLibsumo", bool)() and not getattr(sumo, "isLoaded", bool)():
            return
        try:
            if not self._is_own_simulation():
                return
        except Exception:  # SUMO has died, and each connection says so with an error class of its own
            self._partial = "SUMO stopped"
            return
        if not self._partial and not self._state_was_loaded():
            self._session.recorder.take_stock()
            self._session.release()
        for claim in self._claims:
            sumo.simulation.setParameter("", claim, "")

    def _restore_signals(self, target: float = 0.0) -> bool:
        """True while a signal has yet to return to its offset, for which its phases must go by."""
        signals, parameters = self._session.actuator.signals, self._sumo.simulation
        if not signals or any(parameters.getParameter("", key) != self._token for key in self._returning):
            return False
        before, self._returning = self._returning, signals.restore()
        for key in {*before, *self._returning}:
            parameters.setParameter("", key, self._token if key in self._returning else "")
        return bool(self._returning)

    def _is_running(self) -> bool:
        """Whether SUMO still answers, and is at the step that was measured last."""
        if getattr(self._sumo, "isLibsumo", bool)() and not getattr(self._sumo, "isLoaded", bool)():
            return False
        try:
            return self._is_own_simulation() and self._sumo.simulation.getTime() == self._session.time
        except Exception:  # it has died
            return False

    def detach(self) -> None:
        """Hands every bus back to its driver and stops measuring. The results stay available.

        A signal that priority has shifted returns to its offset over the steps that follow.
        """
        if self._attached:
            running = self._is_running()
            self._sumo.removeStepListener(self._listener)
            if running and self._restore_signals():
                self._sumo.addStepListener(_Listener(self._restore_signals, lambda: None))

    def _result(self) -> RunResult:
        session = self._session
        if self._attached and self._is_running():
            session.recorder.take_stock()
        provenance = {
            "stops": list(session.observer.areas),
            "seed": session.seed,
            "settings": asdict(session.settings),
            "backend": "attached",
            "versions": {"sumo-busberth": __version__, "sumo": self._sumo_version},
        }
        result = session.result()
        notes = [*opening_notes(result, self._scenario), *result.notes, *self._notes]
        return replace(result, partial=self._partial, provenance=provenance, notes=notes)

    def summary(self) -> dict[str, Any]:
        """The figures so far, as in summary.json."""
        return summarise(self._result())

    def visits(self) -> list[dict[str, Any]]:
        """One dictionary per stop visit so far, with the columns of visits.csv."""
        return [asdict(visit) for visit in self._result().visits]

    def write(self, folder: str | Path) -> None:
        """Writes visits.csv, summary.json, run.json and the other tables into a new or empty folder."""
        write_run(self._result(), prepare_folder(Path(folder)))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.detach()


def _connection(sumo: Any) -> Any:
    """Keeps to the current connection of the traci module, even if the user switches to another."""
    if not hasattr(sumo, "addStepListener"):
        raise InputError("attach needs the traci or libsumo module, or a traci connection, as first argument")
    if not hasattr(sumo, "isLoaded"):
        return sumo
    if not sumo.isLoaded():
        raise InputError("no simulation is running; call start() before attach()")
    return sumo if sumo.isLibsumo() or sumo.isLibtraci() else sumo.getConnection(sumo.getLabel())


def attach(
    sumo: Sumo,
    stops: Iterable[str] = (),
    *,
    policy: arguments.Policy | None = None,
    solver: str | None = None,
    config: Config | None = None,
    conditions: str | None = None,
    priority: str | None = None,
    signals: Iterable[str] = (),
) -> Controller:
    """Controls `stops` (by default all) from now on, after each `simulationStep`.

    `sumo` is the traci or libsumo module, or a traci connection. `config` is a TOML file or a dictionary of
    its tables, which the other arguments override. `policy` is a name, a holding rule, or a function that
    takes a `scheduling.Problem` and returns its buses in order. Raises InputError for an unknown stop, signal
    or setting, or a SUMO that is too old.
    """
    file = read_tables(config)
    given = arguments.options(signals, solver=solver, conditions=conditions, priority=priority)
    settings = load_settings(file, given)
    arguments.check_signals(given.get("signals"), [settings.control.priority])
    named = settings.control.policy if policy is None else arguments.policy(policy)
    # The caller's loop may read an ordering function's state, so only a holding rule is copied.
    loaded, notes = arguments.for_one_run(named, copy=isinstance(policy, HoldingRule))
    settings, chosen = settings.with_policy(loaded), arguments.ids("stops", stops)
    return Controller(
        _connection(sumo), chosen, settings, notes + idle_settings(file.data, [settings], chosen)
    )
