"""One stop under watch: its berths, and the buses that call at it."""

from collections import Counter

from sumo_busberth.control.settings import Overrides, Settings, StopSettings
from sumo_busberth.control.snapshot import Stop, Vehicle
from sumo_busberth.cosim.observe.call import Call
from sumo_busberth.cosim.observe.network import Platform
from sumo_busberth.results.records import StopInfo

STANDARD_BUS = Vehicle(length=12.0, min_gap=2.5, accel=1.2, decel=4.0, tau=1.0)
"""SUMO's, for a stop at which no bus has called."""


class StopArea:
    """The berths and the room to pass follow from the buses that have called so far."""

    def __init__(self, platform: Platform, settings: Settings) -> None:
        self.platform = platform
        self.own = settings.stops.get(platform.id, StopSettings())
        self.calls: list[Call] = []
        self.visits: Counter[str] = Counter()
        """By bus."""
        self._settings = settings
        self._vehicles: Counter[Vehicle] = Counter()
        self._passable, self._parked = False, 0
        self._passing_length = 0.0
        self.stop = Stop(platform.length, self._berths(STANDARD_BUS), False)

    def _berths(self, vehicle: Vehicle) -> int:
        return self.own.berths or self.platform.berths(vehicle.length, vehicle.min_gap)

    def _usual_vehicle(self) -> Vehicle:
        return self._vehicles.most_common(1)[0][0] if self._vehicles else STANDARD_BUS

    def info(self) -> StopInfo:
        platform, length = self.platform, self._usual_vehicle().length
        place = platform.id, platform.lane, platform.start, platform.end
        parking = 0 < self._parked == self._vehicles.total()
        return StopInfo(*place, self.stop.berths, length, self._passing_length, self.stop.passable, parking)

    def admit(self, call: Call) -> None:
        road = call.state.road
        self.calls.append(call)
        self.visits[call.state.id] = call.number
        self._vehicles[call.profile.vehicle] += 1
        if road.passing:
            reach = min(road.passing.start, self._settings.control.control_distance)
            self._passing_length = max(self._passing_length, reach - road.passing.end)
        self._passable |= road.segments[-1].passing is not None or call.stop.parking
        self._parked += call.stop.parking
        self.stop = Stop(self.platform.length, self._berths(self._usual_vehicle()), self._passable)

    def dismiss(self, call: Call) -> None:
        self.calls.remove(call)
        if call.ending == "withdrawn":
            self.visits[call.state.id] -= 1

    def overrides(self, line: str) -> Overrides:
        """What the settings say of a line's buses here."""
        own = self._settings.lines.get(line)
        if own is None:
            return self.own
        return Overrides(
            self.own.service if own.service is None else own.service,
            self.own.passengers if own.passengers is None else own.passengers,
        )
