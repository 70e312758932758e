"""Describes a bus that is ready to leave, for a holding rule."""

import math

from sumo_busberth.control.line.berth_holds import blocked_by
from sumo_busberth.control.line.forecast import Forecast
from sumo_busberth.control.line.outlook import Departure, LineStop, Outlook
from sumo_busberth.control.policies.holding_rule import OtherBus, ReadyBus
from sumo_busberth.control.snapshot import BusState, StopState
from sumo_busberth.predict.estimators import RunningMean
from sumo_busberth.service.progress import BusInService, CallMade


def _clear_for(departure: Departure, leaves: float) -> float | None:
    """The seconds until the first bus of any line that comes in behind this one is ready to leave."""
    bus, first = departure.bus, math.inf
    arrived = bus.arrived or leaves
    for line in (departure.at, *departure.at.other_lines):
        for other in line.departures:
            if other.unheld < first and other.bus is not bus:
                came_first = other.is_at_stop and (other.bus.arrived or 0.0) <= arrived
                first = first if came_first else other.unheld
    return None if first == math.inf else max(0.0, first - leaves)


class Briefing:
    """Uses positions, loads, the public timetable and past visits, so it keeps within any `knowledge`."""

    def __init__(self, forecast: Forecast, with_others: bool = True) -> None:
        self._forecast, self._with_others = forecast, with_others
        self._lateness: dict[LineStop, float | None] = {}
        """That of the last bus."""
        self._since_timed: dict[tuple[str, str, str], RunningMean] = {}
        """By line, stop with a time, and later stop: the usual seconds from that time to being ready."""

    def describe(self, bus: BusState, state: StopState, outlook: Outlook, leaves: float) -> ReadyBus:
        """`leaves` is the time at which the bus would leave."""
        forecast, departure, roster = self._forecast, outlook.departures[0], outlook.bus
        trip, at = departure.trip, departure.at
        if leaves >= at.expires:
            forecast.stops.update(at, leaves)
        ahead = leaves - at.left if at.left > -math.inf else None
        due: dict[BusInService, float] = {}
        arrived = roster.arrived or leaves
        for other in at.departures:
            if (rival := other.bus) is roster:
                continue
            seconds = other.unheld - leaves
            if other.number == rival.next and rival.arrived is not None and rival.arrived <= arrived:
                ahead = min(0.0, -seconds, ahead or 0.0)
            elif rival not in due or seconds < due[rival]:
                due[rival] = seconds if seconds > 0 else 0.0
        lateness = self._late(roster, roster.next, leaves)
        lateness_ahead, self._lateness[at] = self._lateness.get(at), lateness
        others = tuple(
            OtherBus(
                b.id, b.trips[b.next].id, b.calls[b.next].stop, b.arrived is not None, b.load, due.get(b)
            )
            for b in (each.bus for each in (forecast.outlooks.values() if self._with_others else ()))
            if b is not roster and (b.trips[b.next].line == at.line or b in due)
        )
        parked, alone = bus in state.parked, len(state.buses) < 2
        return ReadyBus(
            time=leaves,
            id=bus.id,
            line=at.line,
            trip=trip.id,
            stop=at.stop,
            stop_index=departure.number - trip.first,
            stops_left=trip.last - departure.number,
            load=bus.aboard,
            capacity=roster.capacity,
            lateness=lateness,
            lateness_ahead=lateness_ahead,
            planned_headway=forecast.stops.planned_headway(at, leaves),
            headway_ahead=ahead,
            headway_behind=min(due.values(), default=None),
            boarding_share=at.rate * forecast.stops.dwells.per_person,
            queue_behind=0 if parked or alone else sum(1 for _ in blocked_by(bus, state, {}, leaves)),
            clear_for=None if parked or state.stop.passable else _clear_for(departure, leaves),
            traffic_behind=bus.holds_up_traffic,
            others=others,
        )

    def note_pass(self, call: CallMade) -> None:
        """No rule is asked about a bus that drives past a stop, but it is the next one's bus ahead."""
        bus, number = call.bus, call.number
        at = self._forecast.stops.of(bus.trips[number], bus.calls[number].stop)
        self._lateness[at] = self._late(bus, number, call.left)

    def _late(self, bus: BusInService, number: int, leaves: float) -> float | None:
        trip, here = bus.trips[number], bus.calls[number]
        for call in reversed(bus.calls[trip.first : number + 1]):
            if (time := call.due if call.until is None else call.until) is not None:
                if call is here:
                    return leaves - time
                usual = self._since_timed.setdefault((trip.line, call.stop, here.stop), RunningMean())
                usual.add(leaves - time)
                return leaves - time - usual.mean
        return None
