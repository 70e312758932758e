"""Opens, follows and closes the calls of buses, from the events that SUMO reports each step."""

import math
from collections import defaultdict
from collections.abc import Mapping

from sumo_busberth.cosim.observe.buses.call import Call
from sumo_busberth.cosim.observe.buses.check_in import check_in
from sumo_busberth.cosim.observe.buses.detector import ApproachDetector, Detection
from sumo_busberth.cosim.observe.buses.dwell import StopDwells
from sumo_busberth.cosim.observe.buses.events import Events
from sumo_busberth.cosim.observe.buses.journey import Journey
from sumo_busberth.cosim.observe.buses.progress import Progress
from sumo_busberth.cosim.observe.network.stop_area import StopArea
from sumo_busberth.cosim.observe.scene import Scene
from sumo_busberth.cosim.sumo import Ids, was_removed
from sumo_busberth.predict.dwell import DwellModel
from sumo_busberth.predict.dwell_history import History

RECHECK_PERIOD = 5.0
"""Seconds between checks that the next stop of an approaching bus is still the same."""


class Fleet(Events):
    """The buses in and near the chosen stops, beside the events of the last step."""

    def __init__(self, scene: Scene, areas: Mapping[str, StopArea], detector: ApproachDetector) -> None:
        super().__init__(scene)
        self._scene, self._sumo, self._areas, self._detector = scene, scene.sumo, areas, detector
        self._progress = Progress(scene, areas, detector)
        self._checked = -math.inf
        self._changes: dict[str, bool] = {}
        self._journeys: dict[str, Journey] = {}
        self.newest: dict[str, Call] = {}
        """By bus, of the open calls."""
        all_stops, error = History(), scene.knowledge.dwell_error
        self.models: Mapping[str, DwellModel] = defaultdict(lambda: DwellModel(error, all_stops))
        """By busStop, chosen or not."""
        self.dwells = {stop: StopDwells(scene, area, self.models[stop]) for stop, area in areas.items()}
        self.calls: list[Call] = []
        self.opened: list[Call] = []
        self.closed: list[Call] = []
        """These two hold the calls that began and ended in the last step."""

    def take_changes(self) -> dict[str, bool]:
        """The stops whose buses have changed since this was last asked, and whether that bears on a plan."""
        changes, self._changes = self._changes, {}
        return changes

    def leave_alone(self, call: Call, reason: str) -> None:
        """For the rest of its approach no advice reaches the bus, so no other is to wait for it."""
        call.state.exempt, self._changes[call.platform.id] = reason, True

    def step(self, now: float) -> None:
        detector = self._detector
        self.read(detector.buses)
        self.opened, self.closed = [], []
        gone, starting, ending = self.arrived, self.starting, self.ending
        if self.removed or self.departed or gone:
            self._come_and_go(now)
        if self.calls:
            self._follow(now, starting, starting + ending + self.lifted)
        for vehicle in starting + ending:
            call = self.newest.get(vehicle)
            if vehicle in gone or (call and call.state.phase != "leaving"):
                continue
            if detector.knows(vehicle):
                (detector.left_stop if vehicle in ending else detector.wake)(vehicle, now)
            else:
                detector.consider(vehicle, now, departing=False)
        if detector.is_due(now):
            for seen in detector.detections(now):
                self._open(seen, now)

    def _come_and_go(self, now: float) -> None:
        detector = self._detector
        for vehicle in self.removed + self.departed:  # a vehicle may depart under an id that is used again
            if detector.knows(vehicle):
                self._vanish(vehicle, now)
        for vehicle in self.departed:
            if vehicle not in self.arrived:
                detector.consider(vehicle, now, departing=True)
        for vehicle in self.arrived:
            if detector.knows(vehicle):
                self._vanish(vehicle, now)

    def _follow(self, now: float, starting: Ids, changed: Ids) -> None:
        recheck = now - self._checked >= RECHECK_PERIOD
        if recheck:
            self._checked = now
        in_full = recheck and self._scene.roads_change
        for call in (
            tuple(self.calls) if in_full else self._progress.drive_on(self.calls, changed, now, recheck)
        ):
            state, served, stop = call.state, call.service, call.stop
            bus, phase, road = state.id, state.phase, state.road
            event = bus in changed
            lifted = event and bus in self.lifted
            if served and event and (lifted or bus in starting):
                call.ending = "left"  # what it does from here on is not this stop's doing
            else:
                try:
                    self._progress.follow(call, now, event, recheck, lifted, bus in self.ending)
                except Exception:
                    if not was_removed(self._sumo, bus):
                        raise
                    self._forget(bus)
                    self._progress.vanish(call, now)
            if lifted or state.phase != phase or state.road is not road:
                self._changes[call.platform.id] = True
            if call.service is not served:
                self.dwells[call.platform.id].learn(call)
            elif call.stop is not stop and call.stop != stop:
                self.dwells[call.platform.id].expire()
            if call.ending:
                self._close(call)

    def _open(self, seen: Detection, now: float) -> None:
        area, bus = self._areas[seen.platform.id], seen.bus
        if bus not in self._journeys:
            self._journeys[bus] = Journey(self._scene, bus)
        call = self.newest[bus] = check_in(self._scene, seen, area, self._journeys[bus], now)
        area.admit(call)
        self._changes[seen.platform.id] = True
        self.dwells[seen.platform.id].admit(call, now)
        self.calls.append(call)
        self.opened.append(call)
        if seen.stop.started is not None:
            self._progress.start_service(call, seen.stop.started)

    def _forget(self, vehicle: str) -> None:
        self._detector.drop(vehicle)
        self._journeys.pop(vehicle, None)

    def _vanish(self, vehicle: str, now: float) -> None:
        self._forget(vehicle)
        for call in [call for call in self.calls if call.state.id == vehicle]:
            served = call.service
            self._progress.vanish(call, now)
            if call.service is not served:
                self.dwells[call.platform.id].learn(call)
            self._close(call)

    def _close(self, call: Call) -> None:
        self.calls.remove(call)
        self.closed.append(call)
        stop = call.platform.id
        self._changes[stop] = call.ending != "cleared" or self._changes.get(stop, False)
        if self.newest.get(call.state.id) is call:
            del self.newest[call.state.id]
        self.dwells[call.platform.id].forget(call)
        self._areas[call.platform.id].dismiss(call)
