"""Watches the simulation, and tells the controller what it may know."""

from collections.abc import Iterable

from sumo_busberth.control.settings import Settings
from sumo_busberth.control.snapshot import BusState, Snapshot, StopState
from sumo_busberth.cosim.observe.buses.call import Call
from sumo_busberth.cosim.observe.buses.cautions import ON_DEMAND, Cautions
from sumo_busberth.cosim.observe.buses.detector import ApproachDetector
from sumo_busberth.cosim.observe.buses.fleet import Fleet
from sumo_busberth.cosim.observe.knowledge import Knowledge
from sumo_busberth.cosim.observe.network.roads import Network
from sumo_busberth.cosim.observe.network.split_stop import SplitStop
from sumo_busberth.cosim.observe.network.stop_area import StopArea
from sumo_busberth.cosim.observe.scene import Scene
from sumo_busberth.cosim.observe.signals.exits import ExitSignals
from sumo_busberth.cosim.observe.signals.forecasts import Signals
from sumo_busberth.cosim.sumo import Sumo

TRAFFIC_RANGE = 60.0
"""Metres behind a bus within which it can hold up traffic."""


class Observer:
    """Changes nothing in the simulation."""

    def __init__(self, sumo: Sumo, stops: Iterable[str], settings: Settings, seed: int, shared: bool) -> None:
        """`shared` says that the user's code commands vehicles and persons too."""
        self.scene = scene = Scene(sumo, shared)
        network = Network(sumo, scene.roads_change)
        platforms = {stop: network.platform(stop) for stop in stops}
        self.areas = {stop: StopArea(sumo, platform, settings) for stop, platform in platforms.items()}
        self._splits = [
            SplitStop(name, [self.areas[stop] for stop in parts])
            for name, parts in settings.split_stops.items()
            if parts[0] in self.areas
        ]
        self.detector = ApproachDetector(scene, network, platforms, settings.control.control_distance)
        self.fleet = Fleet(scene, self.areas, self.detector, Knowledge(settings.uncertainty, seed))
        self._sumo, self.signals = sumo, Signals(sumo)
        self._exits = ExitSignals(sumo, self.signals)
        self.cautions = Cautions(scene, self.detector.buses)
        self._exact = settings.uncertainty.knowledge == "exact"
        self._holds = settings.control.policy == "corridor"
        self._now = sumo.simulation.getTime() - sumo.simulation.getDeltaT()
        self._step = self._stride = scene.step
        """The latter is the seconds that the last call of simulationStep covered."""
        self.network = network
        for vehicle in sumo.vehicle.getIDList():
            self.detector.consider(vehicle, self._now, departing=False)

    def observe(self, now: float) -> None:
        self._stride, self._now = now - self._now, now
        self.fleet.step(now)
        self.signals.observe(now)
        self.cautions.lane_drops.watch(now)
        for call in self.fleet.opened:
            self.cautions.review(call, now)
        for call in self.fleet.closed:
            self.cautions.close(call)

    def snapshot(self) -> Snapshot:
        stops: dict[str, StopState] = {}
        for call in self.fleet.calls:
            name, bus = call.platform.id, call.state
            if name not in stops:
                stops[name] = StopState(name, self.areas[name].stop, [], [])
            if not (bus.exempt or call.terms.on_demand) or self._counts(call):
                stops[name].buses.append(bus)
            if bus.exempt and call.stop.parking:
                stops[name].parked.append(bus)
        parts = {stop: part for split in self._splits for stop, part in split.parts().items()}
        return Snapshot(self._now, list(stops.values()), self._survey, self._holds_up_traffic, parts)

    def _holds_up_traffic(self, bus: BusState) -> bool:
        """Looks past the buses that queue for the stop. A bus that is elsewhere bound counts as traffic."""
        calls = self.areas[self.fleet.newest[bus.id].platform.id].calls
        ours, vehicle = {call.state.id for call in calls}, bus.id
        while vehicle in ours:
            ours.remove(vehicle)
            vehicle, gap = self._sumo.vehicle.getFollower(vehicle, TRAFFIC_RANGE)
            if not vehicle or gap >= TRAFFIC_RANGE:
                return False
        return True

    def _counts(self, call: Call) -> bool:
        """A bus that is left alone on its way is in the way of others once it stands in a berth."""
        bus = call.state
        if bus.phase != "approaching":
            return not (bus.exempt and call.stop.parking)
        if call.terms.on_demand and self._exact and bus.exempt in ("", ON_DEMAND):
            self.fleet.dwells[call.platform.id].refresh(self._now)
            bus.exempt = "" if bus.boarding or bus.alighting else ON_DEMAND
        return not bus.exempt

    def _survey(self, stop: StopState) -> None:
        self.fleet.dwells[stop.id].refresh(self._now)
        ours, lag = {bus.id for bus in stop.buses}, round(self._stride - self._step, 3)
        for call in self.areas[stop.id].calls:
            bus = call.state
            if bus.phase != "leaving":
                bus.exit_light = self._exits.light(call, self._now)
            if bus.phase != "approaching" or bus.exempt:
                continue
            bus.berth_free_to_set = call.can_be_sent(lag)
            if bus.road.signals:
                bus.lights = self.signals.ahead_of(bus, self._now)
            if len(ours) > 1 or bus.hold is not None or bus.lights or self._holds:
                follower, gap = self._sumo.vehicle.getFollower(bus.id, TRAFFIC_RANGE)
                bus.followed = bool(follower) and gap < TRAFFIC_RANGE and follower not in ours
