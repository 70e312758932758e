"""Puts together all that watches the simulation. What only control needs is made when it is first used."""

from collections.abc import Iterable
from functools import cached_property

from sumo_busberth.control.settings import Settings
from sumo_busberth.cosim.observe.cautions import Cautions
from sumo_busberth.cosim.observe.dwells import Dwells
from sumo_busberth.cosim.observe.roads import Network
from sumo_busberth.cosim.observe.scene import Scene
from sumo_busberth.cosim.observe.signals.forecasts import ExitSignals, Signals
from sumo_busberth.cosim.observe.stop_area import SplitStop, StopArea
from sumo_busberth.cosim.observe.tracker import Tracker


class Observer:
    """Changes nothing in the simulation."""

    def __init__(self, scene: Scene, stops: Iterable[str], settings: Settings, drawn: bool) -> None:
        """`drawn` says that the buses' paths are kept for plots."""
        self.scene, self._settings, sumo = scene, settings, scene.sumo
        self.network = Network(sumo, scene.roads_change, scene.files.lanes_with_running_times)
        self.areas = {stop: StopArea(sumo, self.network.platform(stop), settings) for stop in stops}
        self.splits = [
            SplitStop(name, [self.areas[stop] for stop in parts])
            for name, parts in settings.split_stops.items()
            if parts[0] in self.areas
        ]
        self.tracker = Tracker(scene, self.network, self.areas, settings, drawn)
        self.cautions = Cautions(scene, self.tracker)
        if scene.controlled:
            self.dwells = Dwells(scene, self.tracker, self.areas, settings)
        self.exits: ExitSignals | None = None
        """Given once the signals are watched, if there are any."""
        self.lag = 0.0
        """The seconds for which an event can go unseen, where the user's loop takes long strides."""

    @cached_property
    def signals(self) -> Signals:
        return Signals(self.scene.sumo)

    def watch_signals(self) -> None:
        """From now on, call `signals.observe` after every step if there are `exits`."""
        if self.scene.sumo.trafficlight.getIDList():
            self.exits = ExitSignals(self.scene.sumo, self.signals)
