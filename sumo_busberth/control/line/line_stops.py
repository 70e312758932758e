"""Keeps what is usual for each line at each stop: learned from the run, unless the settings state it."""

from collections import defaultdict

from sumo_busberth.control.line.newcomers import Newcomers
from sumo_busberth.control.line.outlook import LineStop
from sumo_busberth.control.settings import Settings
from sumo_busberth.predict.demand import Demand
from sumo_busberth.predict.dwell_history import LineDwells
from sumo_busberth.service.progress import CallMade

LIFETIME = 120.0
"""Seconds after which what is usual at a stop is worked out again, even if no bus has called there."""


class LineStops:
    def __init__(self, settings: Settings, newcomers: Newcomers) -> None:
        self._settings, self._newcomers = settings, newcomers
        self._demand, self.dwells = Demand(), LineDwells()
        self._by_stop: dict[str, dict[str, LineStop]] = defaultdict(dict)

    def of(self, line: str, stop: str) -> LineStop:
        lines = self._by_stop[stop]
        if line not in lines:
            new = LineStop(line, stop, other_lines=list(lines.values()))
            for other in lines.values():
                other.other_lines.append(new)
            lines[line] = new
        return lines[line]

    def learn(self, call: CallMade, is_rest: bool, red_wait: float) -> None:
        """`red_wait` is what the bus lost, or would have lost, at the signal beyond the stop."""
        bus, number = call.bus, call.number
        at = self.of(bus.trips[number].line, bus.calls[number].stop)
        if call.service is not None and not is_rest:
            self.dwells.add(at.stop, call.boarded + call.alighted, call.service, red_wait)
        if not bus.ends_service(number):
            full = 0 < bus.capacity <= call.load
            alone = at.left < call.arrived and not any(other.is_at_stop for other in at.departures)
            seen = self._demand.add(
                at.line, at.stop, call.left, call.boarded, call.alighted, call.load, full, alone
            )
            at.left, at.served_until = seen.left, seen.served_until
        at.updated -= LIFETIME

    def planned_headway(self, at: LineStop, now: float) -> float | None:
        """For rules that hold towards it. Their holds stretch the headways at a stop, but not the entries."""
        line = self._settings.lines.get(at.line)
        stated = line.headway if line else None
        return stated or self._newcomers.through_headway(at.line, at.stop, now) or at.headway or None

    def update(self, at: LineStop, now: float) -> None:
        at.updated, usual = now, self._demand.usual(at.line, at.stop)
        at.rate, headway, at.alighting, at.mostly_full = usual
        at.own_line, at.any_line = self._demand.shares(at.stop)
        line = self._settings.lines.get(at.line)
        for stated in (self._settings.stops.get(at.stop), line):
            if stated and stated.passengers is not None:
                at.stated_load = stated.passengers
            if stated and stated.boardings is not None:
                at.rate = stated.boardings / 3600
                if not usual.rate:
                    at.own_line, at.any_line = 1.0, 0.0
        at.headway = (line and line.headway) or headway or self._newcomers.headway(at.line) or 0.0
        at.fixed_stay = self.dwells.fixed(at.stop)
        at.other_buses = sum([1 / other.headway for other in at.other_lines if other.headway])
