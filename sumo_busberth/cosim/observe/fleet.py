"""Opens, follows and closes the calls of buses, from the events that SUMO reports each step."""

import math
from collections.abc import Mapping

from sumo_busberth.cosim.observe.call import Call
from sumo_busberth.cosim.observe.check_in import check_in
from sumo_busberth.cosim.observe.detector import ApproachDetector, Detection
from sumo_busberth.cosim.observe.dwell import DwellPredictor
from sumo_busberth.cosim.observe.knowledge import Knowledge
from sumo_busberth.cosim.observe.progress import Progress
from sumo_busberth.cosim.observe.stop_area import StopArea
from sumo_busberth.cosim.sumo import Ids, Sumo, was_removed

RECHECK_PERIOD = 5.0
"""Seconds between checks that the next stop of an approaching bus is still the same."""


class Fleet:
    """The buses in and near the watched stops."""

    def __init__(
        self, sumo: Sumo, areas: Mapping[str, StopArea], detector: ApproachDetector, knowledge: Knowledge
    ) -> None:
        self._sumo, self._areas, self._detector, self._knowledge = sumo, areas, detector, knowledge
        self._step = sumo.simulation.getDeltaT()
        self._progress = Progress(sumo, areas, detector, self._step)
        self._checked = -math.inf
        self.dwells = {stop: DwellPredictor(sumo, area) for stop, area in areas.items()}
        self.calls: list[Call] = []
        self.opened: list[Call] = []
        self.closed: list[Call] = []
        """These two hold the calls that began and ended in the last step."""
        self.arrived: Ids = ()
        self.lifted: Ids = ()
        """These two hold all vehicles that ended their trip, or began a teleport or a jump, in that step."""

    def step(self, now: float) -> None:
        events, detector = self._sumo.simulation, self._detector
        self.opened, self.closed = [], []
        gone = self.arrived = events.getArrivedIDList()
        for vehicle in events.getDepartedIDList():
            if detector.knows(vehicle):  # it was removed, and its id is used again
                self._vanish(vehicle, now)
            if vehicle not in gone:
                detector.consider(vehicle, now, departing=True)
        for vehicle in gone:
            if detector.knows(vehicle):
                self._vanish(vehicle, now)
        self.lifted = events.getStartingTeleportIDList()
        starting, ending = events.getStopStartingVehiclesIDList(), events.getStopEndingVehiclesIDList()
        self._follow(now, starting, self.lifted + starting + ending)
        for vehicle in starting + ending:
            if vehicle in gone or any(
                c.state.id == vehicle and c.state.phase != "leaving" for c in self.calls
            ):
                continue
            if detector.knows(vehicle):
                (detector.left_stop if vehicle in ending else detector.wake)(vehicle, now)
            else:
                detector.consider(vehicle, now, departing=False)
        if detector.is_due(now):
            for seen in detector.detections(now):
                self._open(seen, now)

    def _follow(self, now: float, starting: Ids, changed: Ids) -> None:
        recheck = now - self._checked >= RECHECK_PERIOD
        if recheck:
            self._checked = now
        for call in tuple(self.calls):
            bus, served = call.state.id, call.service
            lifted = bus in self.lifted
            if served and (lifted or bus in starting):
                call.ending = "left"  # what it does from here on is not this stop's doing
            else:
                try:
                    self._progress.follow(call, now, recheck or bus in changed, lifted)
                except Exception:
                    if not was_removed(self._sumo, bus):
                        raise
                    self._detector.drop(bus)
                    self._progress.vanish(call, now)
            if call.service is not served:
                self.dwells[call.platform.id].learn(call)
            if call.ending:
                self._close(call)

    def _open(self, seen: Detection, now: float) -> None:
        area = self._areas[seen.platform.id]
        call = check_in(self._sumo, seen, area, self._knowledge, self._step, now)
        area.admit(call)
        self.dwells[seen.platform.id].admit(call)
        self.calls.append(call)
        self.opened.append(call)
        if seen.stop.started is not None:
            self._progress.start_service(call, seen.stop.started)

    def _vanish(self, vehicle: str, now: float) -> None:
        self._detector.drop(vehicle)
        for call in [call for call in self.calls if call.state.id == vehicle]:
            served = call.service
            self._progress.vanish(call, now)
            if call.service is not served:
                self.dwells[call.platform.id].learn(call)
            self._close(call)

    def _close(self, call: Call) -> None:
        self.calls.remove(call)
        self.closed.append(call)
        self._areas[call.platform.id].dismiss(call)
