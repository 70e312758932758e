"""The controller inside one running simulation."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from sumo_busberth.control.policies.catalogue import make_policy
from sumo_busberth.control.policies.interface import Policy
from sumo_busberth.control.settings import ControlSettings, Settings
from sumo_busberth.control.snapshot import Decision, Snapshot
from sumo_busberth.control.stop.plan.planner import PlanningStats
from sumo_busberth.cosim.actuate.actuator import Actuator
from sumo_busberth.cosim.actuate.timetable import HeadwayRunning
from sumo_busberth.cosim.measure.notes import hold_notes
from sumo_busberth.cosim.measure.recorder import Recorder
from sumo_busberth.cosim.measure.tripinfo import TripRecords
from sumo_busberth.cosim.observe.observer import Observer
from sumo_busberth.cosim.observe.rosters import Rosters
from sumo_busberth.cosim.observe.snapshots import Readiness, Snapshots
from sumo_busberth.cosim.observe.stop_area import PARKS
from sumo_busberth.cosim.sumo import Sumo
from sumo_busberth.errors import BusBerthError, InputError
from sumo_busberth.inputs.suggest import nearest
from sumo_busberth.results.records import RunCounts, RunResult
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
        **{f"lines.{line}": own.stops for line, own in settings.lines.items()},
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
    ) -> None:
        """`shared` says that the user's code commands vehicles too. `policy` replaces the settings' own."""
        simulation = sumo.simulation
        if simulation.getOption("mesosim") == "true":
            raise InputError("the mesoscopic simulation has no lanes or berths; run without --mesosim")
        _check_solver(settings.control)
        self._sumo, self.settings = sumo, settings
        self._step: float = simulation.getDeltaT()
        self._period = self._step * max(1, int(CONTROL_PERIOD / self._step + 1e-6))
        self._longest_stride = max(LONGEST_STRIDE, self._step) + 1e-6
        self.seed = int(simulation.getOption("seed"))
        self.begin = self.time = float(simulation.getTime())
        self._advised_at = self.begin - self._period
        self._strides, self._stepped = 0, False
        chosen = _chosen_stops(sumo, stops, settings)
        self.policy = policy = policy or make_policy(settings)
        controlled = bool(policy) or settings.control.priority != "none"
        self.observer = Observer(sumo, chosen, settings, self.seed, shared, controlled)
        self.recorder = Recorder(sumo, self.observer, settings, tracks, attached=shared)
        holds, by_headway = bool(policy and policy.holds), settings.service.timetable == "headway"
        self._snapshots = Snapshots(self.observer, holds)
        scene, fleet = self.observer.scene, self.observer.fleet
        self._readiness = Readiness(scene, fleet, settings.holding.compliance) if holds else None
        self._headway_running = HeadwayRunning(sumo) if policy and by_headway else None
        self._rosters = Rosters(self.observer, settings) if holds or self._headway_running else None
        self.cut_off = False
        """Whether the run has ended with vehicles or persons that were under way or still to come."""
        self.decision = Decision()
        """The one that is in force."""
        self.actuator = Actuator(sumo, self.observer.fleet, shared, settings.control.max_hold)
        self.signals: SignalWatch | None = None
        self._priority: Priority | None = None
        if settings.control.priority != "none":
            self._add_priority()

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
        time = self._sumo.simulation.getTime()
        seconds, self.time = time - self.time, time
        self._stepped = seconds > 0
        if not self._stepped:
            return None
        now = time - self._step  # SUMO's outputs date a step by its start
        self.observer.observe(now)
        if self._rosters:
            self._rosters.observe(now)
        if self.signals:
            self.signals.observe(time)
        self.recorder.measure(now, seconds)
        has_buses = bool(self.policy and self.observer.fleet.calls)
        if not (has_buses or self._priority):
            return None
        bus_is_ready = self._readiness and self._readiness.observe(now)
        if not bus_is_ready and now - self._advised_at <= self._period - 1e-6:
            return None
        if seconds > self._longest_stride:
            self._strides += 1
            self.actuator.release_all()
            return None
        self._advised_at = now
        snapshot = self._snapshots.take(self.decision) if has_buses else Snapshot(now, [])
        if has_buses and self._rosters:
            snapshot.service, snapshot.step = self._rosters.state(), self._step
        if self.signals:
            snapshot.signals = self.signals.snapshot(self.time)
        return snapshot

    def act(self, snapshot: Snapshot | None) -> None:
        """Decides, and gives the advice to SUMO. Without a snapshot, the last advice stays in force."""
        if not self._stepped:
            return
        if snapshot:
            self.decision = self.policy.decide(snapshot) if self.policy and snapshot.stops else Decision()
            if self._priority:
                self.decision.signals = self._priority.decide(snapshot, self.decision)
        self.actuator.actuate(self.decision if snapshot else None, self.observer.now)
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
        stops = [area.info() for area in self.observer.areas.values()]
        policy, notes = str(self.settings.control.policy), self._notes(stats)
        result = RunResult(policy, self.seed, self.begin, self.time, stops, [], [], counts, notes=notes)
        self.recorder.fill(result, {key: record.held_in_berth for key, record in log.items()}, records)
        if self.signals:
            result.priority, result.signals = self.settings.control.priority, self.signals.records()
            notes += self.signals.notes()
        if self.policy:
            result.visits = [log[v.stop, v.bus, v.visit].added_to(v) for v in result.visits]
            notes += hold_notes(result.visits, self.settings) if self.policy.holds else []
        # A bus that parks for its rest at a terminus needs no advice, so that is worth no note.
        reasons = (v.left_alone for v in result.visits if v.rest is None or v.left_alone != PARKS)
        notes += self.observer.cautions.notes(bool(self.policy), reasons)
        return result

    def _notes(self, stats: PlanningStats) -> list[str]:
        notes = [
            f"{count:,} of {stats.replans:,} plans, lone buses included: {cause}."
            for cause, count in stats.fallbacks.items()
        ]
        if stats.not_proven_optimal:
            notes.append(f"{stats.not_proven_optimal:,} of {stats.replans:,} plans were not proven optimal.")
        if self._strides:
            notes.append(
                f"{self._strides:,} calls of simulationStep covered more than {LONGEST_STRIDE:g} s, "
                "so they gave no advice and were measured coarsely."
            )
        notes += self.observer.signals.notes()
        notes += self.policy.notes() if self.policy else []
        if self._headway_running:
            notes.append(
                f"Running by headway dropped {self._headway_running.dropped:,} timetabled departures between "
                "the termini. Plain SUMO keeps them."
            )
        if not self.recorder.visits:
            notes.append("No bus called at the chosen stops.")
        lines = {visit.line for visit in self.recorder.visits}
        notes += [
            f"No bus of line {line!r}, named in the settings, called."
            for line, own in self.settings.lines.items()
            if line not in lines and not (own.stops and "" in lines)  # `stops` names buses without a line
        ]
        return notes
