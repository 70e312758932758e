"""Keeps what a run has measured. It never reads advice."""

from sumo_busberth.control.snapshot import berth_at
from sumo_busberth.cosim.measure.blockage import blocked
from sumo_busberth.cosim.measure.incidents import Incidents
from sumo_busberth.cosim.measure.visit_meter import HALT_SPEED, STANDSTILL, Rules, VisitMeter
from sumo_busberth.cosim.observe.call import Call
from sumo_busberth.cosim.observe.observer import Observer
from sumo_busberth.cosim.sumo import Sumo
from sumo_busberth.results.records import Track, Visit


class Recorder:
    """A meter for each open call, and the visits so far."""

    def __init__(self, sumo: Sumo, observer: Observer, rules: Rules) -> None:
        self._ask, self._fleet, self._areas, self._rules = sumo.vehicle, observer.fleet, observer.areas, rules
        self.incidents = Incidents(sumo)
        self.meters: dict[Call, VisitMeter] = {}
        self.visits: list[Visit] = []
        self.blocked: set[Call] = set()
        """The calls whose bus is blocked right now."""
        self._tracks: list[Track] = []

    def measure(self, now: float, seconds: float) -> None:
        """Takes in the last `seconds` of the simulation."""
        fleet = self._fleet
        self.incidents.step(fleet.lifted, fleet.arrived)
        for meter in self.meters.values():
            self._update(meter, now, seconds)
        for call in fleet.closed:
            self._close(self.meters.pop(call), now)
        for call in fleet.opened:
            meter = self.meters[call] = VisitMeter(call, self._rules)
            self.visits.append(meter.visit)
            self._update(meter, now, 0.0)
        self.blocked.clear()
        for stop in {call.platform.id for call in fleet.calls if call.state.speed < HALT_SPEED}:
            if len(calls := self._areas[stop].calls) > 1:
                for meter in blocked(self._ask, [self.meters[call] for call in calls]):
                    meter.blocked(seconds)
                    self.blocked.add(meter.call)

    def _update(self, meter: VisitMeter, now: float, seconds: float) -> None:
        call, visit = meter.call, meter.visit
        if call.rest is not None and visit.arrival is None:
            meter.arrive(call.rest, self._berth_of(call, call.rest))
        if call.service and visit.service_end is None:
            meter.end_service(call.service)
        if call.ending in (None, "cleared"):
            meter.sample(now, seconds)

    def _berth_of(self, call: Call, rest: float) -> int:
        """Counts on from a bus that stands right ahead, so that buses of any length number alike."""
        vehicle = call.state.vehicle
        for other in self._areas[call.platform.id].calls:
            ahead, meter = other.state, self.meters.get(other)
            if meter and meter.visit.berth and other.rest is not None:
                in_berth = ahead.speed <= STANDSTILL and other.rest - ahead.distance < 1.0
                if in_berth and 0 <= rest - ahead.distance - ahead.vehicle.length <= 2 * vehicle.min_gap:
                    return meter.visit.berth + 1
        return berth_at(rest, vehicle.pitch)

    def _close(self, meter: VisitMeter, now: float) -> None:
        ending = meter.call.ending
        if ending == "withdrawn":
            self.visits.remove(meter.visit)
            return
        if ending == "skipped":
            meter.skip()
        elif meter.visit.cleared is None:
            meter.clear(now, measured=False)
        if self._rules.tracks:
            self._tracks.append(meter.track())

    def tracks(self) -> list[Track]:
        """Those of the open calls too."""
        return self._tracks + [track for meter in self.meters.values() if (track := meter.track()).times]
