"""The controller inside one running simulation."""

from collections.abc import Iterable
from dataclasses import replace

from sumo_busberth.control.settings import ControlSettings, Settings
from sumo_busberth.control.stop.planner import Tally
from sumo_busberth.cosim.actuate.actuator import Actuator
from sumo_busberth.cosim.measure.meter import Rules
from sumo_busberth.cosim.observe.dwell import Knowledge
from sumo_busberth.cosim.observe.fleet import Fleet
from sumo_busberth.cosim.observe.lookout import Lookout
from sumo_busberth.cosim.observe.network import Network, Sumo
from sumo_busberth.cosim.observe.signals import Signals
from sumo_busberth.cosim.observe.site import Site
from sumo_busberth.errors import BusBerthError, InputError
from sumo_busberth.inputs.suggest import nearest
from sumo_busberth.results.records import RunCounts, RunResult, Visit
from sumo_busberth.scheduling import SolverError

CONTROL_PERIOD = 1.0
"""Seconds between two pieces of advice, where the step is shorter."""
LONGEST_STRIDE = 3.0
"""Seconds that one call of simulationStep may cover, for advice to be safe to give."""


def _chosen_stops(sumo: Sumo, stops: Iterable[str], settings: Settings) -> list[str]:
    known = list(sumo.busstop.getIDList())
    if not known:
        raise InputError("the scenario has no busStop; is the additional file that defines them loaded?")
    chosen = list(dict.fromkeys(stops))
    for stop in (*chosen, *settings.stops):
        if stop not in known:
            where = "" if stop in chosen else " (named under [stops] in the settings)"
            raise InputError(f"the scenario has no busStop {stop!r}{where}.{nearest(stop, known)}")
    return chosen or known


def _check_solver(control: ControlSettings) -> None:
    """CBC comes with python-mip; without another back end, every plan would be a fallback."""
    if control.solver == "milp" and control.mip_backend != "cbc" and control.policy in ("delay", "punctual"):
        from sumo_busberth.scheduling.milp import backends

        try:
            backends.load(control.mip_backend)
        except SolverError as error:
            raise BusBerthError(str(error)) from None


class Session:
    """Measures the chosen stops, and controls them unless the policy is `none`."""

    def __init__(self, sumo: Sumo, stops: Iterable[str], settings: Settings, tracks: bool) -> None:
        simulation = sumo.simulation
        if simulation.getOption("mesosim") == "true":
            raise InputError("the mesoscopic simulation has no lanes or berths; run without --mesosim")
        _check_solver(settings.control)
        self._sumo, self.settings = sumo, settings
        self._step: float = simulation.getDeltaT()
        self._period = self._step * max(1, int(CONTROL_PERIOD / self._step + 1e-6))
        self.seed = int(simulation.getOption("seed"))
        self.begin = self.time = float(simulation.getTime())
        self._advised_at = self.begin - self._period
        self._tally, self._collisions, self._strides = Tally(), 0, 0
        network = Network(sumo)
        platforms = {stop: network.platform(stop) for stop in _chosen_stops(sumo, stops, settings)}
        self.sites = {
            stop: Site(sumo, platform, settings, self._tally) for stop, platform in platforms.items()
        }
        self._signals = Signals(sumo)
        self._actuator = Actuator(sumo, self._step, self._period)
        self._knowledge = Knowledge(settings.uncertainty, self.seed)
        self.lookout = Lookout(sumo, network, platforms, settings.control.control_distance)
        rules = Rules(self._step, settings.model.tolerance, tracks)
        self.fleet = Fleet(sumo, self.sites, self.lookout, self._actuator, rules, self._knowledge)
        for vehicle in sumo.vehicle.getIDList():
            self.lookout.consider(vehicle, self.begin - self._step, departing=False)

    def step(self) -> None:
        """Call after each simulation step."""
        simulation, fleet = self._sumo.simulation, self.fleet
        time = simulation.getTime()
        seconds, self.time = time - self.time, time
        if seconds <= 0:
            return
        now = time - self._step  # SUMO's outputs date a step by its start
        fleet.step(now, seconds)
        if simulation.getCollidingVehiclesNumber():
            self._collisions += len(simulation.getCollisions())
        if not fleet.calls:
            return
        advising = self.settings.control.policy != "none" and now - self._advised_at > self._period - 1e-6
        if advising and seconds > max(LONGEST_STRIDE, self._step) + 1e-6:
            self._strides, advising = self._strides + 1, False
            self.release()
        if advising:
            self._advised_at = now
        for site in {call.platform.id: self.sites[call.platform.id] for call in fleet.calls}.values():
            site.meter_blockage(seconds)
            if advising:
                for call in site.advise(now, self._signals):
                    self._actuator.apply(call, now)
        if not advising:
            for call in fleet.calls:
                if call.advice is not None and call.advice.speed is not None:
                    self._actuator.pace(call)

    def release(self) -> None:
        """Hands every bus back to its driver."""
        self.fleet.release(self.time - self._step)

    def result(self) -> RunResult:
        """What has been measured so far. Asks SUMO nothing, so it works after SUMO has closed."""
        fleet, tally = self.fleet, self._tally
        counts = replace(RunCounts(**vars(tally)), fallbacks=dict(tally.fallbacks))
        counts.teleports, counts.collisions = fleet.teleports, self._collisions
        visits = [replace(visit, left_alone=self._why_left_alone(visit)) for visit in fleet.visits]
        tracks = fleet.tracks + [track for call in fleet.calls if (track := call.meter.track()).times]
        stops = [site.info() for site in self.sites.values()]
        policy = self.settings.control.policy
        notes = self._notes()
        return RunResult(policy, self.seed, self.begin, self.time, stops, visits, tracks, counts, notes=notes)

    def _notes(self) -> list[str]:
        tally = self._tally
        notes = [
            f"{count:,} of {tally.replans:,} plans, lone buses included: {cause}."
            for cause, count in tally.fallbacks.items()
        ]
        if tally.not_proven_optimal:
            notes.append(f"{tally.not_proven_optimal:,} of {tally.replans:,} plans were not proven optimal.")
        if self._strides:
            notes.append(
                f"{self._strides:,} calls of simulationStep covered more than {LONGEST_STRIDE:g} s, "
                "so they gave no advice and were measured coarsely."
            )
        if not self.fleet.visits:
            notes.append("No bus called at the chosen stops.")
        lines = {visit.line for visit in self.fleet.visits}
        notes += [
            f"No bus of line {line!r}, named in the settings, called."
            for line in self.settings.lines
            if line not in lines
        ]
        return notes

    def _why_left_alone(self, visit: Visit) -> str:
        if visit.advised or self.settings.control.policy == "none":
            return ""
        if not self._knowledge.connected(visit.bus):
            return "it is not connected"
        return visit.left_alone or "it needed no advice"
