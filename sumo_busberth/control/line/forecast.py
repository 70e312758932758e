"""When each bus will leave its coming stops, and which buses are ahead of it and behind it there."""

import math
from collections.abc import Container, Iterator

from sumo_busberth.control.line.line_stops import LIFETIME, LineStops, Newcomers
from sumo_busberth.control.line.outlook import Departure, Outlook
from sumo_busberth.control.settings import Settings
from sumo_busberth.predict.running import RunningTimes
from sumo_busberth.service.progress import BusInService, CallMade, ServiceState
from sumo_busberth.service.roster import is_rest

HORIZON_STOPS, HORIZON_HEADWAYS, MOST_STOPS = 30, 2.5, 120
"""A bus is forecast for so many stops, and on for so many headways, so that the bus ahead can see it."""
RENEWAL = 90.0
"""Seconds after which the forecast of a bus is renewed, even if it has not passed a stop."""
OVERDUE = 20.0
"""Seconds past its forecast departure after which that is renewed."""


class Forecast:
    """Learns from the buses that have entered and the calls that are over, and from nothing else."""

    def __init__(self, settings: Settings) -> None:
        self._service = settings.service
        self._newcomers = Newcomers(
            {name: own.headway for name, own in settings.lines.items() if own.headway}
        )
        self.stops, self.running = LineStops(settings, self._newcomers), RunningTimes()
        self.hold_stops: Container[str] = ()
        self.outlooks: dict[str, Outlook] = {}
        self._expected: dict[BusInService, Outlook] = {}
        """The buses that have yet to enter."""
        self._due = -math.inf

    def update(self, service: ServiceState, now: float) -> Iterator[Outlook]:
        """Takes in what has happened, and yields the outlooks that need to be laid out anew."""
        self.hold_stops = service.hold_stops
        moved = [outlook for call in service.calls_made if (outlook := self._learn(call))]
        if service.changed:
            moved += self._match(service)
        if service.changed or now >= self._due:
            self._expect_newcomers(now)
        for outlook in moved:
            if outlook.made < now and self.outlooks.get(outlook.bus.id) is outlook:
                yield outlook
        if now >= self._due:
            self._due = now + OVERDUE
            for outlook in self.outlooks.values():
                if now >= outlook.made + RENEWAL or now > outlook.departures[0].planned + OVERDUE:
                    yield outlook

    def outlook_at(self, bus: str, stop: str) -> Outlook | None:
        """That of the bus, if its roster has it at this stop or bound for it."""
        outlook = self.outlooks.get(bus)
        return outlook if outlook and outlook.bus.calls[outlook.bus.next].stop == stop else None

    def _match(self, service: ServiceState) -> Iterator[Outlook]:
        """Yields the buses that have entered, and those whose roster has been changed."""
        for name, outlook in list(self.outlooks.items()):
            bus, departures = outlook.bus, outlook.departures
            if service.buses.get(name) is not bus:
                self._withdraw(self.outlooks.pop(name))
                self.running.forget(name)
            elif departures and departures[0].trip is not bus.trips[bus.next]:
                self._withdraw(outlook)
                yield outlook
        for name, bus in service.buses.items():
            if name not in self.outlooks:
                self.outlooks[name] = Outlook(bus)
                self._newcomers.add(bus)
                yield self.outlooks[name]

    def _learn(self, call: CallMade) -> Outlook | None:
        outlook = self.outlooks.get(call.bus.id)
        if outlook is None or outlook.bus is not call.bus:
            return None
        if outlook.departures and outlook.departures[0].number == call.number:
            _unlist(done := outlook.departures.pop(0))
            if outlook.departures:
                outlook.departures[0].preceding = None
        else:
            self._withdraw(outlook)
            done = self._departure(call.bus, call.number)
        self.running.add(
            call.bus.id, done.link, max(0.0, call.arrived - call.set_out - outlook.lost_by_advice)
        )
        self.stops.learn(call, done.rest is not None, outlook.red_wait)
        outlook.lost_by_advice = max(0.0, outlook.leaves - call.left)
        outlook.made, outlook.ready, outlook.red_wait, outlook.leaves = -math.inf, None, 0.0, -math.inf
        return outlook

    def _expect_newcomers(self, now: float) -> None:
        before, self._expected = self._expected, {}
        for bus in self._newcomers.expected(now, self.stops.of):
            self._expected[bus] = before.pop(bus) if bus in before else Outlook(bus)
        for outlook in before.values():
            self._withdraw(outlook)
        for outlook in self._expected.values():
            if not outlook.departures or now >= outlook.made + RENEWAL:
                self.lay_out(outlook, now)

    def _withdraw(self, outlook: Outlook) -> None:
        for departure in outlook.departures:
            _unlist(departure)
        outlook.departures, outlook.made, outlook.ready = [], -math.inf, None

    def _departure(self, bus: BusInService, number: int) -> Departure:
        call, trip, starts = bus.calls[number], bus.trips[number], bus.starts_trip(number)
        timed = call.until is not None and (starts or self._service.timetable == "keep")
        rests = starts and (call.parks or is_rest(call, self._service.termini))
        return Departure(
            bus,
            number,
            trip,
            self.stops.of(trip.line, call.stop),
            (bus.calls[number - 1].stop if number else "", call.stop),
            (call.until or 0.0) if timed else -math.inf,
            call.duration if rests else None,
            not bus.ends_service(number),
        )

    def _extend(self, outlook: Outlook, now: float) -> None:
        """Adds departures as far as the horizon."""
        bus, departures = outlook.bus, outlook.departures
        wanted = HORIZON_STOPS
        if departures and departures[-1].usual < now + HORIZON_HEADWAYS * departures[0].at.headway:
            wanted = min(MOST_STOPS, max(wanted, len(departures) + HORIZON_STOPS // 3))
        for number in range(bus.next + len(departures), min(len(bus.calls), bus.next + wanted)):
            new = self._departure(bus, number)
            if departures:
                new.preceding = departures[-1]
            departures.append(new)
            if new.takes_passengers:
                new.at.departures.append(new)

    def _first_departure(self, outlook: Outlook, now: float) -> float:
        """When the bus could leave the stop that it is at, or bound for."""
        bus, own = outlook.bus, outlook.departures[0]
        if (ready := outlook.ready) is None:
            if (arrival := bus.arrived) is None:
                running = self.running.seconds(own.link) * self.running.pace(bus.id)
                arrival = max(now, bus.left + outlook.lost_by_advice + running)
            at = own.at
            gap = max(0.0, arrival - at.left) if at.left > -math.inf else at.headway
            persons = min(at.rate * gap, bus.capacity or math.inf) + at.alighting * bus.load
            ready = arrival + (
                at.fixed_stay + self.stops.dwells.per_person * persons if own.rest is None else own.rest
            )
        return max(ready, now, own.earliest)

    def lay_out(self, outlook: Outlook, now: float) -> None:
        """Forecasts the bus among the others as they are planned, if it is not held."""
        self._extend(outlook, now)
        bus, departures, seconds = outlook.bus, outlook.departures, self.running.seconds
        for own in departures:
            if now >= own.at.updated + LIFETIME or not own.at.headway:
                self.stops.update(own.at, now)
        time = usual = self._first_departure(outlook, now)
        pace, per_person = self.running.pace(bus.id), self.stops.dwells.per_person
        load, capacity = float(bus.load), bus.capacity or math.inf
        for own in departures:
            at, is_first = own.at, own is departures[0]
            boarding = at.rate * at.headway if own.takes_passengers else 0.0
            alighting = load * at.alighting if own.takes_passengers and own.rest is None else load
            own.through = load - alighting if at.stated_load is None else at.stated_load
            if not is_first:
                stay = at.fixed_stay + per_person * (boarding + alighting) if own.rest is None else own.rest
                leg = seconds(own.link) * pace + stay
                time, usual = time + leg, max(usual + leg, own.earliest)
                if own.earliest > time and not self.running.knows(own.link):
                    time = own.earliest  # the timetable is a better guess than ours
            own.usual = usual
            _find_neighbours(own)
            own.room, own.served_until = None, math.inf
            if boarding and own.ahead > -math.inf:
                gap = min(max(0.0, max(time, own.earliest) - own.ahead), 3 * at.headway)
                extra = at.own_line * at.rate * (gap - at.headway)
                if at.mostly_full or load - alighting + boarding + extra > capacity:
                    own.room = max(0.0, capacity - load + alighting)
                    own.served_until, extra = own.ahead + own.room / at.rate, own.room - boarding
                if own.rest is None and not is_first:
                    time += per_person * extra
                boarding += extra
            own.slack = max(0.0, own.earliest - time)
            # A bus that catches up stays with its leader: in front, it would get the boarders.
            if not is_first:
                time = max(time, own.ahead - own.slack)
            own.unheld = time = time + own.slack
            own.plan(0.0, 0.0)
            load += boarding - alighting
        outlook.made = now


def _unlist(departure: Departure) -> None:
    if departure.takes_passengers:
        departure.at.departures.remove(departure)


def _find_neighbours(own: Departure) -> None:
    """Buses that come from the same stop keep their order, unless a timetable sends them out in another."""
    time, bus, leader, behind = own.usual, own.bus, None, None
    keeps_order = own.number != own.trip.first or own.earliest == -math.inf
    for other in own.at.departures:
        if other.bus is bus:
            continue
        if keeps_order and other.link == own.link and (own.preceding or other.preceding):
            before = other.preceding
            if before and own.preceding and before.at is not own.preceding.at:
                other.is_ahead = other.usual <= time
            else:
                other.is_ahead = before is None or (own.preceding is not None and before.is_ahead)
        else:
            other.is_ahead = other.usual <= time
        if other.is_ahead:
            if leader is None or other.planned > leader.planned:
                leader = other
        elif behind is None or other.planned < behind.planned:
            behind = other
    own.ahead = min(leader.planned, leader.served_until) if leader else own.at.served_until
    own.behind = behind
