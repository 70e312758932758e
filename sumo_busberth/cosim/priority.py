"""Signal priority inside one running simulation: observe, decide, and actuate through the guard."""

import math
from dataclasses import dataclass, field, replace

from sumo_busberth.control.settings import Settings
from sumo_busberth.control.signals import basic
from sumo_busberth.control.signals.arrivals import requests
from sumo_busberth.control.signals.controller import SignalController
from sumo_busberth.control.signals.demand import Request
from sumo_busberth.control.signals.planned import reach
from sumo_busberth.control.snapshot import Decision
from sumo_busberth.cosim.actuate.signal_guard import SignalGuard
from sumo_busberth.cosim.observe.observer import Observer
from sumo_busberth.cosim.observe.signals.approaches import SignalApproaches
from sumo_busberth.cosim.observe.signals.traffic import SignalTraffic, crossings
from sumo_busberth.cosim.sumo import Sumo
from sumo_busberth.errors import InputError
from sumo_busberth.inputs.suggest import nearest, some_of
from sumo_busberth.results.records import SignalPriority

PERIOD = 2.0
"""Seconds between looks at the buses and the traffic."""
CALM_PERIOD = 8.0
"""Seconds between plans for a signal whose green is not about to end."""
RETURNING = "sumo-busberth-signal."
"""Followed by a signal's id: a simulation parameter, set while a detached controller restores its offset."""


@dataclass(eq=False)
class _Signal:
    guard: SignalGuard
    controller: SignalController
    traffic: SignalTraffic | None = None
    planned: float = -math.inf
    buses: set[str] = field(default_factory=set)


def _chosen_signals(sumo: Sumo, chosen: tuple[str, ...]) -> list[str]:
    known = list(sumo.trafficlight.getIDList())
    for light in chosen:
        if light not in known:
            raise InputError(f"the scenario has no traffic light {light!r}.{nearest(light, known)}")
    return list(chosen) or known


class Priority:
    """A signal is looked at only while a bus is on its way there, or while it is off its offset."""

    def __init__(self, sumo: Sumo, observer: Observer, settings: Settings, seed: int, shared: bool) -> None:
        """`shared` says that the user's code may command signals too."""
        self._sumo, self._observer, self._settings = sumo, observer, settings
        self._step, self._planned = sumo.simulation.getDeltaT(), settings.control.priority == "planned"
        self._lights = dict.fromkeys(_chosen_signals(sumo, settings.signals.only))
        self._approaches = SignalApproaches(sumo, observer, self._lights, settings, seed)
        self._signals: dict[str, _Signal] = {}
        self._active: dict[str, _Signal] = {}
        self._decision, self._looked = Decision(), -math.inf
        for light in self._lights if shared else ():  # so that commands given before a bus comes will show
            observer.signals.clock(light, sumo.simulation.getTime())

    def step(self, now: float, decision: Decision | None, may_act: bool) -> None:
        """Call after every step. Unless it `may_act`, signals only head back to their programs."""
        time = now + self._step
        self._decision = decision or (self._decision if self._observer.fleet.calls else Decision())
        self._approaches.observe(now)
        for signal in self._active.values():
            signal.guard.follow(time)
        if not may_act:
            self._forget()
        elif now - self._looked >= PERIOD - 1e-6:
            self._looked = now
            self._plan(now, time)
        for signal in self._active.values():
            wish = signal.controller.wish(signal.guard.clock.phase)
            signal.guard.end_phase(wish, signal.controller.needed_until)

    def _signal(self, light: str, time: float) -> _Signal | None:
        if light not in self._signals:
            sumo = self._sumo
            if sumo.simulation.getParameter("", RETURNING + light):
                return None
            clock = self._observer.signals.clock(light, time)
            guard = SignalGuard(
                sumo.trafficlight, clock, crossings(sumo, light), self._settings.signals, self._step
            )
            self._signals[light] = _Signal(guard, SignalController(self._planned))
        return self._signals[light]

    def _plan(self, now: float, time: float) -> None:
        ways = self._approaches.ways(now, self._decision)
        asked = requests(ways, now, lambda light, link: self._observer.signals.forecast(light, link, now))
        for light in asked:
            if light in self._lights and light not in self._active and (signal := self._signal(light, time)):
                signal.guard.follow(time)
                self._active[light] = signal
        for light, signal in list(self._active.items()):
            signal.buses.update(request.bus for request in asked.get(light, ()))
            own = [r for r in asked.get(light, ()) if (r.weight > 0 if self._planned else basic.asks(r, now))]
            self._update(signal, own, time)
            if light not in asked and not signal.guard.shifted and signal.controller.idle:
                signal.guard.clock.intend(())
                del self._active[light]

    def _update(self, signal: _Signal, asked: list[Request], time: float) -> None:
        guard, controller, clock = signal.guard, signal.controller, signal.guard.clock
        if (timing := guard.timing()) is None:
            controller.forget()
            clock.intend(())
            return
        if self._planned:
            asked = [request for request in asked if request.arrival <= time + reach(timing.limits)]
            if signal.traffic is None or signal.traffic.program is not clock.program:
                occupancy = self._settings.measures.car_occupancy
                signal.traffic = SignalTraffic(
                    self._sumo, clock.light, clock.program, timing.limits.cycle, occupancy
                )
            signal.traffic.count(time, self._observer.detector.buses)
            ends = clock.plan[0] if clock.plan else clock.end
            if time < signal.planned + CALM_PERIOD and not (
                timing.limits.adjustable(clock.phase) and ends < time + 2 * PERIOD
            ):
                return
        if asked or guard.shifted or not controller.idle:
            signal.planned = time
            plan = controller.update(timing, asked, signal.traffic.streams() if signal.traffic else ())
            clock.intend(tuple(plan) if clock.program.kind == "fixed" or not controller.idle else ())

    def _forget(self) -> None:
        for signal in self._active.values():
            signal.controller.forget()
            signal.guard.clock.intend(())

    def restore(self) -> list[str]:
        """In place of `step`, once detached. Returns the `RETURNING` keys of the signals still shifted."""
        time = self._sumo.simulation.getTime()
        for signal in self._active.values():
            signal.guard.follow(time)
            signal.guard.end_phase(None)
        return [RETURNING + light for light, signal in self._active.items() if signal.guard.shifted]

    def records(self) -> list[SignalPriority]:
        """Of the signals that a bus came to."""
        return [replace(own.guard.record, buses=len(own.buses)) for _, own in sorted(self._signals.items())]

    def notes(self) -> list[str]:
        causes: dict[str, list[str]] = {}
        for record in self.records():
            if record.left_alone:
                causes.setdefault(record.left_alone, []).append(record.signal)
        notes = [f"Priority left {some_of('signal', own)} alone: {cause}." for cause, own in causes.items()]
        if not self._signals:
            notes.append("No bus came to a signal that is chosen for priority.")
        elif self._planned and not self._approaches.loads_known:
            load = self._settings.signals.bus_load
            notes.append(
                f"No bus has a load, so priority counted {load:g} persons in each ([signals] bus_load)."
            )
        return notes
