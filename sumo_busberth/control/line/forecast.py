"""When each bus will leave its coming stops, and which buses are ahead of it and behind it there."""

import math
from collections.abc import Container, Iterator

from sumo_busberth.control.line.line_stops import LineStops, Newcomers
from sumo_busberth.control.line.outlook import Departure, Outlook
from sumo_busberth.control.settings import Settings
from sumo_busberth.predict.running import RunningTimes
from sumo_busberth.service.progress import BusInService, CallMade, ServiceState
from sumo_busberth.service.roster import is_rest

HORIZON_STOPS, HORIZON_HEADWAYS, MOST_STOPS = 30, 2.5, 120
"""A bus is forecast for so many stops, and on for so many headways, so that the bus ahead can see it."""
RENEWAL = 240.0
"""Seconds after which the forecast of a bus is renewed, even if it has not passed a stop."""

OVERDUE = 20.0
"""Seconds past its forecast departure after which that is renewed."""

AS_FORECAST = 5.0
"""Seconds by which a bus may miss the departure that was forecast, and keep the rest of its forecast."""


class Forecast:
    """Learns from the buses that have entered and the calls that are over, and from nothing else."""

    def __init__(self, settings: Settings) -> None:
        self._service = settings.service
        self._newcomers = Newcomers(
            {name: line.headway for name, line in settings.lines.items() if line.headway}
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
        """Returns the bus's outlook if that no longer holds."""
        outlook = self.outlooks.get(call.bus.id)
        if outlook is None or outlook.bus is not call.bus:  # it has entered since the last update
            outlook = Outlook(call.bus)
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
        outlook.ready, outlook.red_wait, outlook.leaves = None, 0.0, -math.inf
        error = call.left + outlook.lost_by_advice - done.planned
        if outlook.departures and outlook.made >= call.arrived and abs(error) <= AS_FORECAST:
            return None
        outlook.made = -math.inf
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
            self.stops.of(trip, call.stop),
            self.running.link(bus.calls[number - 1].stop if number else "", call.stop),
            (call.until or 0.0) if timed else -math.inf,
            call.duration if rests else None,
            not bus.ends_service(number),
            not (starts and timed),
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
                _link_up(new.at.departures)

    def _first_departure(self, outlook: Outlook, now: float) -> float:
        """When the bus could leave the stop that it is at, or bound for."""
        bus, first = outlook.bus, outlook.departures[0]
        if (ready := outlook.ready) is None:
            if (arrival := bus.arrived) is None:
                running = self.running.seconds(first.link) * self.running.pace(bus.id)
                arrival = max(now, bus.left + outlook.lost_by_advice + running)
            at = first.at
            gap = max(0.0, arrival - at.left) if at.left > -math.inf else at.headway
            persons = min(at.rate * gap, bus.capacity or math.inf) + at.alighting * bus.load
            ready = arrival + (
                at.fixed_stay + self.stops.dwells.per_person * persons if first.rest is None else first.rest
            )
            if not first.keeps_order:  # it starts a timetabled trip
                ready = first.earliest + at.late_starts.expected(ready - first.earliest, now - first.earliest)
        return max(ready, now, first.earliest)

    def lay_out(self, outlook: Outlook, now: float) -> None:
        """Forecasts the bus among the others as they are planned, if it is not held."""
        self._extend(outlook, now)
        bus, departures, update = outlook.bus, outlook.departures, self.stops.update
        if now >= departures[0].at.expires:
            update(departures[0].at, now)
        time = usual = self._first_departure(outlook, now)
        pace, guess, per_person = self.running.pace(bus.id), self.running.guess, self.stops.dwells.per_person
        load, capacity, never, previous = float(bus.load), bus.capacity or math.inf, -math.inf, None
        for departure in departures:  # the hottest loop of line control, so it calls no min() or max()
            at, rest, earliest = departure.at, departure.rest, departure.earliest
            if now >= at.expires:
                update(at, now)
            boarding, alighting = 0.0, load
            if departure.takes_passengers:
                boarding, alighting = at.rate * at.headway, load * at.alighting if rest is None else load
            load -= alighting
            departure.through = load if at.stated_load is None else at.stated_load
            if previous:
                link = departure.link
                stay = at.fixed_stay + per_person * (boarding + alighting) if rest is None else rest
                leg = (link.mean if link.count else guess) * pace + stay
                time, usual = time + leg, usual + leg
                if not departure.keeps_order:
                    earliest = departure.punctual
                if earliest > usual:
                    usual = earliest
                if earliest > time and not link.count:
                    time = earliest  # the timetable is a better guess than ours
            departure.usual = usual
            leader, behind = departure.leader, departure.behind
            if (leader or behind) and not (
                previous
                and departure.keeps_order
                and (not leader or (leader.preceding is previous.leader and leader.link is link))
                and (not behind or (behind.preceding is previous.behind is not None))
            ):
                leader = _find_place(departure)
            ahead = at.served_until
            if leader:
                ahead = leader.planned if leader.planned < leader.served_until else leader.served_until
            departure.ahead, departure.room, departure.served_until = ahead, None, math.inf
            if boarding and ahead > never:
                gap, headway = (time if time > earliest else earliest) - ahead, at.headway
                gap = 0.0 if gap < 0 else 3 * headway if gap > 3 * headway else gap
                extra = at.own_line * at.rate * (gap - headway)
                if at.mostly_full or load + boarding + extra > capacity:
                    room = departure.room = capacity - load if capacity > load else 0.0
                    departure.served_until, extra = ahead + room / at.rate, room - boarding
                if rest is None and previous:
                    time += per_person * extra
                boarding += extra
            departure.slack = 0.0
            if earliest > time:
                departure.slack, time = earliest - time, earliest
            if ahead > time and previous:  # it stays behind its leader: in front, it would get the boarders
                time = ahead
            departure.unheld = time
            departure.planned = departure.likely = time if time > ahead else ahead
            load += boarding
            previous = departure
        outlook.made = now


def _unlist(departure: Departure) -> None:
    if departure.takes_passengers:
        departure.at.departures.remove(departure)
        _link_up(departure.at.departures)


def _link_up(row: list[Departure]) -> None:
    """Tells each of a stop's departures of its neighbours. On a loop, a bus is not its own neighbour."""
    before = None
    for departure in row:
        departure.behind = None
        departure.leader = before if before and before.bus is not departure.bus else None
        if departure.leader:
            departure.leader.behind = departure
        before = departure


def _find_place(departure: Departure) -> Departure | None:
    """Moves a departure to its place among the others of its line at its stop, and returns its leader."""
    row = departure.at.departures
    place = start = row.index(departure)
    while place and not _is_ahead(row[place - 1], departure):
        place -= 1
    while start <= place < len(row) - 1 and _is_ahead(row[place + 1], departure):
        place += 1
    if place != start:
        row.insert(place, row.pop(start))
        _link_up(row)
    return departure.leader


def _is_ahead(other: Departure, departure: Departure) -> bool:
    """Buses that come from the same stop keep their order, unless a timetable sends them out in another."""
    if other.bus is departure.bus:
        return other.number < departure.number
    theirs, ours = other.preceding, departure.preceding
    if departure.keeps_order and other.link is departure.link and (ours or theirs):
        if not (ours and theirs):
            return theirs is None  # the other has left that stop already
        if ours.at is theirs.at and ours.takes_passengers and theirs.takes_passengers:
            return ours.at.departures.index(theirs) < ours.at.departures.index(ours)
    return other.usual <= departure.usual
