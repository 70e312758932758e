"""Watches the signals that may give priority, and tells the controller what it may know of them."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

from sumo_busberth.control.settings import Settings
from sumo_busberth.control.signals.state import PERIOD, SignalSnapshot, SignalState, StopLine, Stream
from sumo_busberth.cosim.observe.files import InputFiles
from sumo_busberth.cosim.observe.observer import Observer
from sumo_busberth.cosim.observe.signals.approaches import SignalApproaches
from sumo_busberth.cosim.observe.signals.program_files import ProgramFiles
from sumo_busberth.cosim.observe.signals.shift import SignalShift
from sumo_busberth.cosim.observe.signals.traffic import SignalTraffic
from sumo_busberth.errors import InputError
from sumo_busberth.inputs.suggest import nearest, some_of
from sumo_busberth.results.records import SignalPriority

RETURNING = "sumo-busberth-signal."
"""Followed by a signal's id: a simulation parameter, set while a detached controller restores its offset."""


class SignalWatch:
    """A signal is followed only while a bus is on its way there, or while it is off its program."""

    def __init__(self, observer: Observer, settings: Settings) -> None:
        self._observer, self._settings = observer, settings
        self._sumo = sumo = observer.scene.sumo
        known = list(sumo.trafficlight.getIDList())
        if not known:
            raise InputError("priority acts on traffic lights, and this scenario has none. Leave it out.")
        for signal in settings.signals.only:
            if signal not in known:
                raise InputError(f"the scenario has no traffic light {signal!r}.{nearest(signal, known)}")
        self._chosen = dict.fromkeys(settings.signals.only or known)
        self._approaches = SignalApproaches(observer, self._chosen)
        self._weighs_delay, self._looked = settings.control.priority == "planned", -math.inf
        self._signals: dict[str, SignalShift] = {}
        self._traffic: dict[str, SignalTraffic] = {}
        self._buses: dict[str, set[str]] = defaultdict(set)
        self._assumed_a_load = False
        self._approached: dict[str, bool] = {}
        self.active: dict[str, SignalShift] = {}
        """By id, the signals that are being followed."""
        if observer.scene.shared:  # so that commands which the user gives before a bus comes will show
            for signal in self._chosen:
                observer.signals.clock(signal, sumo.simulation.getTime())

    @cached_property
    def _files(self) -> ProgramFiles:
        return ProgramFiles(InputFiles(self._sumo))

    def observe(self, time: float) -> None:
        """Call after every step, with SUMO's time."""
        self._approaches.observe()
        self.follow(time)

    def follow(self, time: float) -> None:
        for signal in self.active.values():
            signal.follow(time)

    def snapshot(self, time: float) -> SignalSnapshot | None:
        """None unless another look is due."""
        if time - self._looked < PERIOD - 1e-6:
            return None
        self._looked, buses = time, self._approaches.buses()
        assumed_load = None if self._approaches.loads_known else self._settings.signals.bus_load
        approached = self._approached = {}
        for bus in buses:
            for mark in bus.marks:
                if isinstance(mark, StopLine) and mark.signal in self._chosen:
                    approached[mark.signal] = True
                    self._buses[mark.signal].add(bus.id)
                    self._assumed_a_load |= not bus.load
        for name in approached:
            if name not in self.active:
                self._activate(name, time)
        states = {}
        for name, signal in list(self.active.items()):
            if name not in approached and signal.at_rest:
                del self.active[name]
            elif timing := signal.timing():
                streams = self._streams(signal, timing.limits.cycle) if self._weighs_delay else []
                states[name] = SignalState(timing, signal.shifted, signal.plan, streams)
        return SignalSnapshot(states, buses, assumed_load)

    def _activate(self, name: str, time: float) -> None:
        if name not in self._signals:
            if self._sumo.simulation.getParameter("", RETURNING + name):
                return
            clock = self._observer.signals.clock(name, time)
            self._signals[name] = SignalShift(self._sumo, clock, self._files, self._settings.signals)
        self.active[name] = self._signals[name]
        self.active[name].follow(time)

    def _streams(self, signal: SignalShift, cycle: float) -> list[Stream]:
        clock, observer = signal.clock, self._observer
        traffic = self._traffic.get(clock.light)
        if traffic is None or traffic.program is not clock.program:
            traffic = SignalTraffic(
                self._sumo, clock.light, clock.program, cycle, observer.scene.knowledge.exact
            )
            self._traffic[clock.light] = traffic
        traffic.count(clock.time, observer.tracker.buses)
        return traffic.streams(self._settings.measures.car_occupancy)

    def giving_priority(self) -> list[str]:
        """The signals whose present phase is off their program while a bus comes. It asks SUMO nothing."""
        return [name for name in self._approached if name in self.active and self.active[name].gives_priority]

    def records(self) -> list[SignalPriority]:
        """Of the signals that a bus came to."""
        signals = sorted(self._signals.items())
        return [replace(signal.record, buses=len(self._buses[name])) for name, signal in signals]

    def notes(self) -> Iterable[str]:
        causes: dict[str, list[str]] = defaultdict(list)
        for record in self.records():
            if record.left_alone:
                causes[record.left_alone].append(record.signal)
        for cause, signals in causes.items():
            yield f"Priority left {some_of('signal', signals)} alone: {cause}."
        if not self._signals:
            yield "No bus came to a signal that is chosen for priority."
        elif self._weighs_delay and self._assumed_a_load and not self._approaches.loads_known:
            yield (
                f"No bus carried anyone, so priority counted {self._settings.signals.bus_load:g} persons "
                "([signals] bus_load) in each bus for which the settings give no passengers."
            )
