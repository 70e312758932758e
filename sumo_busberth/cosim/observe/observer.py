"""Watches the simulation, and tells the controller what it may know."""

from collections.abc import Iterable

from sumo_busberth.control.settings import Settings
from sumo_busberth.cosim.observe.calls import ApproachDetector, Fleet
from sumo_busberth.cosim.observe.cautions import Cautions
from sumo_busberth.cosim.observe.dwells import DwellsAhead
from sumo_busberth.cosim.observe.roads import Network
from sumo_busberth.cosim.observe.scene import Knowledge, Scene
from sumo_busberth.cosim.observe.signals.forecasts import ExitSignals, Signals
from sumo_busberth.cosim.observe.stop_area import SplitStop, StopArea
from sumo_busberth.cosim.sumo import Sumo


class Observer:
    """Changes nothing in the simulation."""

    def __init__(
        self,
        sumo: Sumo,
        stops: Iterable[str],
        settings: Settings,
        seed: int,
        shared: bool,
        controlled: bool = True,
    ) -> None:
        """`shared` says that the user's code commands vehicles and persons too. Unless the run is
        `controlled`, no dwell is predicted."""
        self.knowledge = Knowledge(settings.uncertainty, seed)
        self.scene = scene = Scene(sumo, shared, self.knowledge, controlled)
        network = Network(sumo, scene.roads_change, scene.files.lanes_with_running_times)
        platforms = {stop: network.platform(stop) for stop in stops}
        self.areas = {stop: StopArea(sumo, platform, settings) for stop, platform in platforms.items()}
        self.splits = [
            SplitStop(name, [self.areas[stop] for stop in parts])
            for name, parts in settings.split_stops.items()
            if parts[0] in self.areas
        ]
        self.detector = ApproachDetector(scene, network, platforms, settings.control.control_distance)
        self.fleet = Fleet(scene, self.areas, self.detector)
        self.dwells_ahead = DwellsAhead(scene, self.fleet, settings)
        self.signals = Signals(sumo)
        self.has_signals = bool(sumo.trafficlight.getIDList())
        self.exits = ExitSignals(sumo, self.signals)
        self.cautions = Cautions(scene, self.detector.buses)
        self.now = sumo.simulation.getTime() - sumo.simulation.getDeltaT()
        self._stride = scene.step
        """The seconds that the last call of simulationStep covered."""
        self.network = network
        for vehicle in sumo.vehicle.getIDList():
            self.detector.consider(vehicle, self.now, departing=False)

    @property
    def lag(self) -> float:
        """The seconds for which an event can go unseen, where the user's loop takes long strides."""
        return round(self._stride - self.scene.step, 3)

    def observe(self, now: float) -> None:
        self._stride, self.now = now - self.now, now
        self.fleet.step(now)
        if self.dwells_ahead.in_use:
            self.dwells_ahead.observe(now)
        if self.has_signals:
            self.signals.observe(now)
        if now >= self.cautions.lane_drops.due:
            self.cautions.lane_drops.watch(now)
        for call in self.fleet.opened:
            self.cautions.review(call, now)
        for call in self.fleet.closed:
            self.cautions.close(call)
