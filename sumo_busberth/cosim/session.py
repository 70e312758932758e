"""The controller inside one running simulation."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from sumo_busberth.control.policies.catalogue import make_policy
from sumo_busberth.control.policies.interface import Policy
from sumo_busberth.control.settings import ControlSettings, Settings
from sumo_busberth.control.snapshot import Decision, Snapshot
from sumo_busberth.control.stop.plan.planner import PlanningStats
from sumo_busberth.cosim.actuate.actuator import Actuator, AdviceRecord
from sumo_busberth.cosim.actuate.timetable import HeadwayRunning
from sumo_busberth.cosim.measure.notes import hold_notes
from sumo_busberth.cosim.measure.recorder import Recorder, with_counted_period
from sumo_busberth.cosim.measure.tripinfo import TripRecords
from sumo_busberth.cosim.observe.bus import Call
from sumo_busberth.cosim.observe.observer import Observer
from sumo_busberth.cosim.observe.rosters import Rosters
from sumo_busberth.cosim.observe.scene import Knowledge, Scene
from sumo_busberth.cosim.observe.snapshots import Readiness, Snapshots
from sumo_busberth.cosim.observe.stop_area import PARKS
from sumo_busberth.cosim.sumo import Sumo
from sumo_busberth.errors import BusBerthError, InputError
from sumo_busberth.inputs.suggest import nearest
from sumo_busberth.results.records import RunCounts, RunResult, Visit
from sumo_busberth.scheduling import SolverError

if TYPE_CHECKING:
    from sumo_busberth.control.signals.priority import Priority
    from sumo_busberth.cosim.observe.signals.watch import SignalWatch

CONTROL_PERIOD = 1.0
"""Seconds between two pieces of advice, where the step is shorter."""
LONGEST_STRIDE = 3.0
"""Seconds that one call of simulationStep may cover, for advice to be safe to give."""


def _chosen_stops(sumo: Sumo, stops: Iterable[str], settings: Settings) -> list[str]:
    known = list(sumo.busstop.getIDList())
    if not known:
        raise InputError("the scenario has no busStop; is the additional file that defines them loaded?")
    chosen = list(dict.fromkeys(stops))
    named: dict[str, Iterable[str]] = {
        "": chosen,
        "stops": settings.stops,
        "holding": settings.holding.stops,
        "service": settings.service.termini,
        "split_stops": [stop for split in settings.split_stops.values() for stop in split],
        **{f"lines.{line}": stated.stops for line, stated in settings.lines.items()},
    }
    for table, ids in named.items():
        for stop in ids:
            if stop not in known:
                where = f" (named under [{table}] in the settings)" if table else ""
                raise InputError(f"the scenario has no busStop {stop!r}{where}.{nearest(stop, known)}")
    for split in settings.split_stops.values():
        if not set(chosen).isdisjoint(split):
            chosen += [stop for stop in split if stop not in chosen]
    return chosen or known


def _check_solver(control: ControlSettings) -> None:
    """CBC comes with python-mip; without another back end, every plan would be a fallback."""
    if (
        control.solver == "milp"
        and control.mip_backend != "cbc"
        and control.policy in ("delay", "punctual", "corridor")
    ):
        from sumo_busberth.scheduling.milp.optimise import load_backend

        try:
            load_backend(control.mip_backend)
        except SolverError as error:
            raise BusBerthError(str(error)) from None


class Session:
    """Measures the chosen stops, and controls them unless the policy is `none`."""

    def __init__(
        self,
        sumo: Sumo,
        stops: Iterable[str],
        settings: Settings,
        tracks: bool,
        shared: bool = False,
        policy: Policy | None = None,
        has_tripinfo: bool = False,
    ) -> None:
        """`shared` says that the user's code commands vehicles too. `policy` replaces the settings' own.

        `has_tripinfo` says that `result` will be given the records of SUMO's tripinfo output.
        """
        simulation = sumo.simulation
        if simulation.getOption("mesosim") == "true":
            raise InputError("the mesoscopic simulation has no lanes or berths; run without --mesosim")
        _check_solver(settings.control)
        self._sumo, self.settings, self._clock = sumo, settings, simulation.getTime
        self._step: float = simulation.getDeltaT()
        self._period = self._step * max(1, int(CONTROL_PERIOD / self._step + 1e-6))
        self._longest_stride = max(LONGEST_STRIDE, self._step) + 1e-6
        self.seed = int(simulation.getOption("seed"))
        self.begin = self.time = float(simulation.getTime())
        self._advice_due = -math.inf
        self._strides, self._stepped = 0, False
        self.cut_off = False
        """Whether the run has ended with vehicles or persons that were under way or still to come."""
        chosen = _chosen_stops(sumo, stops, settings)
        self.policy = policy = policy or make_policy(settings)
        self._controls = bool(policy) or settings.control.priority != "none"
        scene = Scene(sumo, shared, Knowledge(settings.uncertainty, self.seed), self._controls)
        measured = with_counted_period(settings, sumo)
        self.observer = observer = Observer(scene, chosen, measured, tracks)
        self.tracker = observer.tracker
        self.recorder = Recorder(observer, measured, tracks, has_tripinfo)
        holds, by_headway = bool(policy and policy.holds), settings.service.timetable == "headway"
        self._snapshots = Snapshots(observer, policy.attends if policy else None)
        self._readiness = Readiness(observer, settings.holding.compliance) if holds else None
        self._ready: Sequence[Call] = ()
        self._headway_running = HeadwayRunning(sumo) if policy and by_headway else None
        self._rosters = (
            Rosters(sumo.vehicle, self.tracker, settings) if holds or self._headway_running else None
        )
        self.decision = Decision()
        """The one that is in force."""
        self.actuator = Actuator(scene, self.tracker, settings.control.max_hold, holds)
        self.actuator.on_left_alone.append(self._snapshots.note_change)
        self.signals: SignalWatch | None = None
        self._priority: Priority | None = None
        if settings.control.priority != "none" or (policy and policy.attends):
            observer.watch_signals()
        if settings.control.priority != "none":
            self._add_priority()
        self.tracker.start()

    def _add_priority(self) -> None:
        """Its modules are imported only when they are needed, since numpy is slow to import."""
        from sumo_busberth.control.signals.priority import Priority
        from sumo_busberth.cosim.actuate.signals import SignalActuator
        from sumo_busberth.cosim.observe.signals.watch import SignalWatch

        self.signals = SignalWatch(self.observer, self.settings)
        self._priority = Priority(weighs_delay=self.settings.control.priority == "planned")
        self.actuator.signals = SignalActuator(self._sumo, self.signals)

    def step(self) -> None:
        """Call after each simulation step."""
        self.act(self.look())

    def look(self) -> Snapshot | None:
        """Observes and measures. Returns a snapshot if a decision is due. Call `act` after it."""
        time = self._clock()
        seconds, self.time = time - self.time, time
        if seconds <= 0:
            self._stepped = False
            return None
        now, tracker = time - self._step, self.tracker  # SUMO's outputs date a step by its start
        tracker.step(now, seconds)
        if tracker.halted or now >= self.recorder.due:
            self.recorder.measure(now, seconds)
        self._stepped = self._controls
        return self._snapshot(now, seconds) if self._controls else None

    def _snapshot(self, now: float, seconds: float) -> Snapshot | None:
        observer, readiness = self.observer, self._readiness
        if observer.exits:
            observer.signals.observe(now)
        if now >= observer.cautions.lane_drops.due:
            observer.cautions.lane_drops.watch(now)
        if self.signals:
            self.signals.observe(self.time)
        ready = self._ready = readiness.ready(now) if readiness and now >= readiness.due else ()
        if seconds > self._longest_stride:
            self._strides += bool(self.tracker.calls.open or self._priority)
            self.actuator.release_all()
            return None
        if not ready and (not (self._snapshots.busy or self._priority) or now < self._advice_due):
            return None
        self._advice_due, observer.lag = now + self._period - 1e-6, round(seconds - self._step, 3)
        snapshot = self._snapshots.take(self.decision, ready)
        if self._rosters and self.policy:
            snapshot.service = self._rosters.state()
        if self.signals:
            snapshot.signals = self.signals.snapshot(self.time)
        return snapshot

    def act(self, snapshot: Snapshot | None) -> None:
        """Decides, and gives the advice to SUMO. Without a snapshot, the last advice stays in force."""
        if not self._stepped:
            return
        if snapshot:
            decision = self.decision = self.policy.decide(snapshot) if self.policy else Decision()
            if self._priority:
                decision.signals = self._priority.decide(snapshot, decision)
            self.actuator.actuate(decision, self._ready, snapshot.now)
            for call in self._ready:
                if self._readiness and call.state in decision.ask_again:
                    self._readiness.ask_again(call, decision.ask_again[call.state] - 1e-6)
        elif self.actuator.busy:
            self.actuator.actuate(None, (), self.tracker.now)
        if self._headway_running and self._rosters:
            self._headway_running.drop(self._rosters.buses)

    def release(self) -> None:
        """Hands every bus back to its driver, with its timetable."""
        self.actuator.release_all()
        if self._headway_running:
            self._headway_running.restore()

    def result(self, records: TripRecords | None = None) -> RunResult:
        """What has been measured so far. Asks SUMO nothing, so it works after SUMO has closed.

        `records` are those of the tripinfo output, if the run has one.
        """
        stats, log = self.policy.stats if self.policy else PlanningStats(), self.actuator.log
        counts = replace(RunCounts(**vars(stats)), fallbacks=dict(stats.fallbacks))
        names = self.tracker.places.names
        stops = [replace(area.info(), name=names[stop]) for stop, area in self.observer.areas.items()]
        policy = str(self.settings.control.policy)
        result = RunResult(policy, self.seed, self.begin, self.time, stops, [], [], counts)
        now = self.tracker.now + self._step
        held = {key: record.held_in_berth - max(0.0, record.held_until - now) for key, record in log.items()}
        self.recorder.fill(result, held, records)
        notes = result.notes = self._notes(stats, result.visits) + result.notes
        if self.signals:
            result.priority, result.signals = self.settings.control.priority, self.signals.records()
            notes += self.signals.notes()
        if self.policy:
            unadvised = AdviceRecord()
            for visit in result.visits:
                log.get((visit.stop, visit.bus, visit.visit), unadvised).add_to(visit)
            notes += hold_notes(result.visits, self.settings) if self.policy.holds else []
        # A bus that parks for its rest at a terminus needs no advice, so that is worth no note.
        reasons = (v.left_alone for v in result.visits if v.rest is None or v.left_alone != PARKS)
        notes += self.observer.cautions.notes(bool(self.policy), reasons)
        return result

    def _notes(self, stats: PlanningStats, visits: Sequence[Visit]) -> list[str]:
        notes = [
            f"{count:,} of {stats.replans:,} plans: {cause}." for cause, count in stats.fallbacks.items()
        ]
        if stats.not_proven_optimal:
            notes.append(f"{stats.not_proven_optimal:,} of {stats.replans:,} plans were not proven optimal.")
        if self._strides:
            notes.append(
                f"{self._strides:,} calls of simulationStep covered more than {LONGEST_STRIDE:g} s, "
                "so they gave no advice and were measured coarsely."
            )
        notes += self.observer.signals.notes() if self.observer.exits else []
        notes += self.policy.notes() if self.policy else []
        notes += self.actuator.notes()
        if self._headway_running:
            notes.append(
                f"Running by headway dropped {self._headway_running.dropped:,} timetabled departures between "
                "the termini. Plain SUMO keeps them."
            )
        if not visits:
            notes.append("No bus called at the chosen stops.")
        lines = {visit.line for visit in visits}
        notes += [
            f"No bus of line {line!r}, named in the settings, called."
            for line, stated in self.settings.lines.items()
            if line not in lines and not (stated.stops and "" in lines)  # `stops` names buses without a line
        ]
        return notes
