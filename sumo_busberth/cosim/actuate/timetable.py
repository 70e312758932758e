"""Drops the timetable between the termini, for a user who has chosen to run by headway."""

from sumo_busberth.cosim.observe.stop_record import numbered_stops
from sumo_busberth.cosim.sumo import Sumo, was_removed
from sumo_busberth.service.progress import BusInService


class HeadwayRunning:
    """Takes `until` off every stop but the first of each trip, and can put it back."""

    def __init__(self, sumo: Sumo) -> None:
        self._sumo = sumo
        self._done: dict[str, BusInService] = {}
        self.dropped = 0
        """The timetabled departures that have been dropped."""

    def drop(self, buses: dict[str, BusInService]) -> None:
        """Call after every step, with the buses in service."""
        if buses != self._done:
            for name, bus in buses.items():
                if self._done.get(name) is not bus:
                    self.dropped += self._set_times(bus, keep=False)
            self._done = dict(buses)

    def restore(self) -> None:
        for bus in self._done.values():
            if not was_removed(self._sumo, bus.id):
                self._set_times(bus, keep=True)
        self._done = {}

    def _set_times(self, bus: BusInService, keep: bool) -> int:
        ask, count = self._sumo.vehicle, 0
        for index, (number, found) in enumerate(numbered_stops(ask, bus.id).items(), bus.next):
            if index >= len(bus.calls) or (call := bus.calls[index]).stop != found.stop:
                break
            if call.until is not None and not bus.starts_trip(index):
                ask.setStopParameter(bus.id, number, "until", str(call.until if keep else -1))
                count += 1
        return count
