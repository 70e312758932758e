"""When each bus will leave its coming stops, and which buses are ahead of it and behind it there."""

import math
from collections import defaultdict
from collections.abc import Container, Iterator

from sumo_busberth.control.line.knobs import K
from sumo_busberth.control.line.newcomers import Newcomers
from sumo_busberth.control.line.outlook import Departure, Outlook
from sumo_busberth.control.settings import Settings
from sumo_busberth.predict.demand import Demand, Usual
from sumo_busberth.predict.dwell_history import FIRST_GUESS
from sumo_busberth.predict.estimators import Line
from sumo_busberth.predict.running import RunningMean, RunningTimes
from sumo_busberth.service.progress import BusInService, CallMade, ServiceState
from sumo_busberth.service.roster import is_rest

HORIZON_STOPS, HORIZON_HEADWAYS, MOST_STOPS = 30, 2.5, 120
"""A bus is forecast for so many stops, and on for so many headways, so that the bus ahead can see it."""
RENEWAL = 60.0
"""Seconds after which the forecast of a bus is renewed, even if it has not passed a stop."""
OVERDUE = 10.0
"""Seconds past its forecast departure after which that is renewed, and put off by as much."""


class Forecast:
    """Learns from the buses that have entered and the calls that are over, and from nothing else."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.demand, self.running, self.service = Demand(), RunningTimes(), Line()
        self.hold_stops: Container[str] = ()
        self.outlooks: dict[str, Outlook] = {}
        self.at: dict[str, dict[Departure, None]] = defaultdict(dict)
        """By stop: the departures that are expected there."""
        self._stays: dict[str, RunningMean] = defaultdict(RunningMean)
        """By stop: the seconds that a bus loses there beyond the usual service for its passengers."""
        self._newcomers = Newcomers(
            {name: own.headway for name, own in settings.lines.items() if own.headway}
        )
        self._expected: list[Outlook] = []
        self._newcomers_at = self._due = -math.inf
        self._holds: dict[str, RunningMean] = defaultdict(RunningMean)

    def update(self, service: ServiceState, now: float) -> Iterator[Outlook]:
        """Takes in what has happened, and yields the outlooks that need to be laid out anew."""
        self.hold_stops = service.hold_stops
        for call in service.calls_made:
            self._learn(call)
        if service.changed:
            self._match(service)
        if service.changed or now >= self._newcomers_at + 2 * OVERDUE:
            self._expect_newcomers(now)
        if service.changed or service.calls_made or now >= self._due:
            self._due = now + OVERDUE / 2
            for outlook in self.outlooks.values():
                if now >= outlook.made + RENEWAL or now > outlook.departures[0].planned + OVERDUE:
                    yield outlook

    def _match(self, service: ServiceState) -> None:
        for name, outlook in list(self.outlooks.items()):
            if service.buses.get(name) is not outlook.bus:
                self._withdraw(self.outlooks.pop(name))
                self.running.forget(name)
            elif (
                outlook.departures and outlook.departures[0].stop != outlook.bus.calls[outlook.bus.next].stop
            ):
                outlook.made, outlook.ready = -math.inf, None
        for name, bus in service.buses.items():
            if name not in self.outlooks:
                self.outlooks[name] = Outlook(bus)
                self._newcomers.add(bus)

    def _learn(self, call: CallMade) -> None:
        bus, number = call.bus, call.number
        stop, outlook = bus.calls[number].stop, self.outlooks.get(bus.id) or Outlook(bus)
        link = bus.calls[number - 1].stop if number else "", stop
        self.running.add(bus.id, link, max(0.0, call.arrived - call.set_out - outlook_lag(outlook, call)))
        if call.service is not None and not self.rests(bus, number):
            persons = call.boarded + call.alighted
            self.service.add(persons, call.service)
            self._stays[stop].add(call.service - self.service.at(persons) + outlook.red_wait)
        if not bus.ends_service(number):
            full = 0 < bus.capacity <= call.load
            self.demand.add(
                bus.trips[number].line, stop, call.left, call.boarded, call.alighted, call.load, full
            )
        if outlook.ready is not None:
            self._holds[stop].add(max(0.0, max(call.left, outlook.leaves) - outlook.ready))
        outlook.lag = max(0.0, outlook.leaves - call.left)
        outlook.made, outlook.ready, outlook.red_wait, outlook.leaves = -math.inf, None, 0.0, -math.inf
        self._withdraw(outlook)

    def _expect_newcomers(self, now: float) -> None:
        self._newcomers_at = now
        for outlook in self._expected:
            self._withdraw(outlook)
        self._expected = [Outlook(bus) for bus in self._newcomers.expected(now, self.at)]
        for outlook in self._expected:
            first = outlook.bus.calls[0].stop
            outlook.ready = self._first_departure(outlook, now)[0] + K["phantom"] * self._holds[first].mean
            self.lay_out(outlook, now, usual_only=True)

    def _withdraw(self, outlook: Outlook) -> None:
        for departure in outlook.departures:
            self.at[departure.stop].pop(departure, None)
        outlook.departures = []

    def rests(self, bus: BusInService, number: int) -> bool:
        """Whether the call is a terminus at which the bus has a rest. Its shortest length is public."""
        call = bus.calls[number]
        return bus.starts_trip(number) and (call.parks or is_rest(call, self._settings.service.termini))

    def earliest(self, bus: BusInService, number: int) -> float:
        """The timetabled departure that is in force at this call, or else minus infinity."""
        until = bus.calls[number].until
        if until is None or (self._settings.service.timetable == "headway" and not bus.starts_trip(number)):
            return -math.inf
        return until

    def usual(self, line: str, stop: str) -> Usual:
        """What has been learned, unless the settings state it."""
        usual, settings = self.demand.usual(line, stop), self._settings
        for stated in (settings.stops.get(stop), settings.lines.get(line)):
            if stated and stated.boardings is not None:
                usual = usual._replace(rate=stated.boardings / 3600)
        own = settings.lines.get(line)
        headway = (own and own.headway) or usual.headway or self._newcomers.headway(line)
        return usual if headway == usual.headway else usual._replace(headway=headway)

    def _stay(self, bus: BusInService, number: int, persons: float) -> float:
        call = bus.calls[number]
        if self.rests(bus, number):
            return call.duration
        return (
            max(0.0, self.service.at(persons) + self._stays[call.stop].mean)
            if self.service.count
            else FIRST_GUESS
        )

    def _first_departure(self, outlook: Outlook, now: float) -> tuple[float, float]:
        """When the bus could leave its next stop, and how long it then waits for the timetable."""
        bus, number = outlook.bus, outlook.bus.next
        if (ready := outlook.ready) is None:
            stop = bus.calls[number].stop
            if (arrival := bus.arrived) is None:
                link = bus.calls[number - 1].stop if number else "", stop
                arrival = bus.left + outlook.lag + self.running.seconds(link) * self.running.pace(bus.id)
                arrival = max(arrival, now)
            usual = self.usual(line := bus.trips[number].line, stop)
            seen = self.demand.at[stop].get(line)
            gap = max(0.0, arrival - seen.left) if seen else usual.headway or 0.0
            boarding = min(usual.rate * gap, bus.capacity or math.inf)
            ready = arrival + self._stay(bus, number, boarding + usual.alighting * bus.load)
        ready = max(ready, now)
        return max(ready, self.earliest(bus, number)), 0.0

    def lay_out(self, outlook: Outlook, now: float, usual_only: bool = False) -> None:
        """Forecasts the bus as if it were not held, among the other buses as they are planned."""
        self._withdraw(outlook)
        bus, running, departures = outlook.bus, self.running, outlook.departures
        time = usual_time = self._first_departure(outlook, now)[0]
        pace, load, end = running.pace(bus.id), float(bus.load), now
        stated_load = self._stated_load
        for number in range(bus.next, min(len(bus.calls), bus.next + MOST_STOPS)):
            if len(departures) >= K["horizon"] and usual_time > end:
                break
            stop, line = bus.calls[number].stop, bus.trips[number].line
            usual, last = self.usual(line, stop), bus.ends_service(number)
            rate, headway = 0.0 if last else usual.rate, usual.headway or math.inf
            alighting = load if last or self.rests(bus, number) else load * usual.alighting
            boarding = rate * usual.headway if usual.headway else 0.0
            earliest = self.earliest(bus, number)
            if departures:
                run = running.seconds((departures[-1].stop, stop)) * pace
                usual_time = max(usual_time + run + self._stay(bus, number, boarding + alighting), earliest)
            own = Departure(bus, number, line, stop, usual_time, usual_time, usual_time)
            own.through, own.rate, own.headway = load - alighting, rate, headway
            if stated_load and (stated := stated_load(line, stop)) is not None:
                own.through = stated
            if not usual_only:
                if not last:
                    self._find_neighbours(own)
                extra = 0.0
                if own.ahead is not None and usual.headway:
                    share = self.demand.shares(stop)[0]
                    leaves = (
                        time + run + self._stay(bus, number, boarding + alighting) if departures else time
                    )
                    extra = (
                        share
                        * rate
                        * (min(max(0.0, max(leaves, earliest) - own.ahead), 3 * headway) - headway)
                    )
                room = bus.capacity - own.through if bus.capacity else math.inf
                if own.ahead is not None and rate and (usual.mostly_full or boarding + extra > room):
                    own.room = boarding = max(0.0, room)
                    own.served_until, extra = own.ahead + own.room / rate, 0.0
                boarding = max(0.0, boarding + extra)
                if departures:
                    ready = time + run + self._stay(bus, number, boarding + alighting)
                    time, own.slack = max(ready, earliest), max(0.0, earliest - ready)
                own.unheld = own.planned = time
            load += boarding - alighting
            if usual.headway:
                end = max(end, now + HORIZON_HEADWAYS * usual.headway)
            departures.append(own)
        for own in departures:
            if not bus.ends_service(own.number):
                self.at[own.stop][own] = None
        outlook.made = now

    @property
    def _stated_load(self):  # type: ignore[no-untyped-def]
        settings = self._settings
        if not (settings.lines or settings.stops):
            return None

        def load(line: str, stop: str) -> float | None:
            for stated in (settings.lines.get(line), settings.stops.get(stop)):
                if stated and stated.passengers is not None:
                    return stated.passengers
            return None

        return load

    def _find_neighbours(self, own: Departure) -> None:
        line, time = own.line, own.usual
        ahead = any_ahead = -math.inf
        any_behind, behind, leader = math.inf, None, None
        for name, seen in (lines := self.demand.at[own.stop]).items():
            any_ahead = seen.left if seen.left > any_ahead else any_ahead
            if name == line:
                ahead = seen.served_until
            elif seen.seconds:
                own.other_buses += seen.visits / seen.seconds
        for other in self.at[own.stop]:
            planned = other.planned
            if other.usual <= time:
                any_ahead = planned if planned > any_ahead else any_ahead
                if other.line == line and (leader is None or planned > leader.planned):
                    leader = other
            else:
                any_behind = planned if planned < any_behind else any_behind
                if other.line == line and (behind is None or planned < behind.planned):
                    behind = other
        if leader:
            ahead = min(leader.planned, leader.served_until)
        own.ahead, own.behind = ahead if ahead > -math.inf else None, behind
        if len(lines) > 1 and any_behind < math.inf:
            own.any_ahead, own.any_behind = any_ahead, any_behind


def outlook_lag(outlook: Outlook, call: CallMade) -> float:
    return outlook.lag
