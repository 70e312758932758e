"""One stop under watch: the buses that call at it, and what its controller is told about them."""

from collections import Counter

from sumo_busberth.control.road import Road
from sumo_busberth.control.settings import LineSettings, Settings, StopSettings
from sumo_busberth.control.snapshot import CALM_PERIOD, Stop, Vehicle
from sumo_busberth.control.stop.controller import StopController
from sumo_busberth.control.stop.planner import Tally
from sumo_busberth.control.stop.timeline import berth_at
from sumo_busberth.cosim.measure.meter import HALT_SPEED, STANDSTILL
from sumo_busberth.cosim.observe import dwell
from sumo_busberth.cosim.observe.call import PARKING, TRIGGERED, Call
from sumo_busberth.cosim.observe.network import Platform, Sumo
from sumo_busberth.cosim.observe.signals import Signals
from sumo_busberth.results.records import StopInfo

STANDARD_BUS = Vehicle(length=12.0, min_gap=2.5, accel=1.2, decel=4.0, tau=1.0)
"""SUMO's, for a stop at which no bus has called."""
QUEUE_GAP = 15.0
"""Metres between two standing vehicles beyond which they are not one queue."""
TRAFFIC_RANGE = 60.0
"""Metres behind a bus within which it can hold up traffic."""
PERSON_PERIOD = 5.0
"""Seconds between counts of those who wait."""


class Site:
    """A stop and its calls."""

    def __init__(self, sumo: Sumo, platform: Platform, settings: Settings, tally: Tally) -> None:
        self.platform = platform
        self.own = settings.stops.get(platform.id, StopSettings())
        self.calls: list[Call] = []
        self.visits: Counter[str] = Counter()
        self._sumo, self._settings, self._tally = sumo, settings, tally
        self._vehicles: Counter[Vehicle] = Counter()
        self._controllers: dict[Stop, StopController] = {}
        self._passable, self._parked = False, 0
        self._passing_length = 0.0
        self._stop = Stop(platform.length, self._berths(STANDARD_BUS), False)
        self._counted = -PERSON_PERIOD
        self._calm: tuple[float, list[str]] = 0.0, []
        self._served, self._service, self._load = 0, 0.0, 0.0

    def _berths(self, vehicle: Vehicle) -> int:
        return self.own.berths or self.platform.berths(vehicle.length, vehicle.min_gap)

    def _usual_vehicle(self) -> Vehicle:
        return self._vehicles.most_common(1)[0][0] if self._vehicles else STANDARD_BUS

    def info(self) -> StopInfo:
        platform, length = self.platform, self._usual_vehicle().length
        place = platform.id, platform.lane, platform.start, platform.end
        parking = 0 < self._parked == self._vehicles.total()
        return StopInfo(*place, self._stop.berths, length, self._passing_length, self._stop.passable, parking)

    def admit(self, call: Call, road: Road) -> None:
        self.calls.append(call)
        self._vehicles[call.profile.vehicle] += 1
        if road.passing:
            reach = min(road.passing.start, self._settings.control.control_distance)
            self._passing_length = max(self._passing_length, reach - road.passing.end)
        self._passable |= road.segments[-1].passing is not None or bool(call.flags & PARKING)
        self._stop = Stop(self.platform.length, self._berths(self._usual_vehicle()), self._passable)
        self._counted = -PERSON_PERIOD
        if call.flags & PARKING:
            self._parked += 1
            call.visit.left_alone = "it parks off the lane, where it blocks no other bus"
        self._predict(call)

    def berth_of(self, call: Call) -> int:
        """Counts on from a bus that stands right ahead, so that buses of any length number alike."""
        bus = call.state
        for other in self.calls:
            gap = bus.distance - other.state.distance - other.state.vehicle.length
            crept = self.platform.end - other.state.distance - (other.visit.position or 0.0)
            in_berth = other.state.speed <= STANDSTILL and crept < 1.0
            if other.visit.berth and in_berth and 0 <= gap <= 2 * bus.vehicle.min_gap:
                return other.visit.berth + 1
        return berth_at(bus.distance, bus.vehicle.pitch)

    def learn(self, call: Call) -> None:
        """Keeps the mean service and load, which stand in for those of unconnected buses."""
        self._served += 1
        self._service += ((call.visit.service or 0.0) - self._service) / self._served
        self._load += (call.visit.passengers - self._load) / self._served

    def overrides(self, line: str) -> LineSettings:
        own = self._settings.lines.get(line, LineSettings())
        return LineSettings(
            self.own.service if own.service is None else own.service,
            self.own.passengers if own.passengers is None else own.passengers,
        )

    def _predict(self, call: Call) -> None:
        bus, service = call.state, self.overrides(call.profile.line).service
        if service is None:
            service = max(call.duration, call.profile.boarding_time * (bus.boarding + bus.alighting))
        bus.service = service * call.dwell_factor
        if not bus.connected and self._served:
            bus.service, bus.passengers = self._service, self._load

    def _count_persons(self, coming: list[Call]) -> None:
        """Each person boards the nearest bus that suits and has room."""
        riders = dwell.waiting(self._sumo, self.platform)
        for call in sorted(self.calls, key=lambda call: call.state.distance):
            if call.state.phase == "leaving":
                continue
            bus, profile = call.state, call.profile
            room = max(0, profile.capacity - len(call.aboard) + bus.alighting)
            takers = [r for r in riders if r.takes(bus.id, profile.line, call.later_stops)][:room]
            for rider in takers:
                riders.remove(rider)
            if call in coming:
                bus.boarding = len(takers)
                self._predict(call)

    def meter_blockage(self, seconds: float) -> None:
        """A bus is blocked while it stands in a queue whose head is a bus in this stop."""
        standing = False
        for call in self.calls:
            call.blocked = False
            standing |= call.state.speed < HALT_SPEED and call.state.phase != "serving"
        if not standing or len(self.calls) == 1:
            return
        inside = {call.state.id: call.state for call in self.calls if call.state.phase != "approaching"}
        queued = dict.fromkeys(inside, True)
        for call in self.calls:
            bus = call.state
            if bus.phase == "leaving" and bus.speed <= STANDSTILL:
                call.blocked = any(other.distance < bus.distance for other in inside.values())
            elif bus.phase == "approaching" and inside and call.meter.halted_now:
                held = call.advice is not None and call.advice.speed is not None and call.advice.speed < 1
                at_stop = bus.distance < self.platform.length + QUEUE_GAP and not bus.lights
                call.blocked = held or at_stop or self._queues_for_stop(bus.id, queued)
            if call.blocked:
                call.meter.blocked(seconds)

    def _queues_for_stop(self, vehicle: str, known: dict[str, bool]) -> bool:
        chain = []
        while vehicle not in known:
            chain.append(vehicle)
            known[vehicle] = False
            leader = self._sumo.vehicle.getLeader(vehicle, QUEUE_GAP)
            if not leader or not leader[0] or leader[1] > QUEUE_GAP:
                break
            vehicle = leader[0]
        known.update(dict.fromkeys(chain, known[vehicle]))
        return known[vehicle]

    def advise(self, now: float, signals: Signals) -> list[Call]:
        """Returns the calls that have advice."""
        calls = [call for call in self.calls if not call.flags & PARKING] if self._parked else self.calls
        coming = [call for call in calls if call.state.phase == "approaching"]
        if not coming:
            return []
        situation = [call.state.id + call.state.phase for call in calls]
        if now >= self._calm[0] or situation != self._calm[1]:
            self._complete(calls, coming, now, signals)
            if self._stop not in self._controllers:
                self._controllers = {self._stop: StopController(self._stop, self._settings, self._tally)}
            advice = self._controllers[self._stop].update(now, [call.state for call in calls])
            for call in coming:
                call.advice = advice.get(call.state)
            if all(own.steady for own in advice.values()):
                self._calm = now + CALM_PERIOD, situation
        return [call for call in coming if call.advice]

    def _complete(self, calls: list[Call], coming: list[Call], now: float, signals: Signals) -> None:
        """Adds to the snapshot what only the controller needs: persons, signals and traffic."""
        sumo, ours = self._sumo, {call.state.id for call in calls}
        if now - self._counted >= PERSON_PERIOD:
            self._counted, has_persons = now, sumo.person.getIDCount() > 0
            if has_persons:
                self._count_persons(coming)
            for call in coming:
                call.state.berth_free_to_set = (
                    not (has_persons and call.state.boarding) and not call.flags & TRIGGERED
                )
        for call in coming:
            bus = call.state
            if bus.road.signals:
                bus.lights = signals.ahead_of(bus, now)
            if len(calls) > 1 or bus.hold is not None:
                follower, gap = sumo.vehicle.getFollower(bus.id, TRAFFIC_RANGE)
                bus.followed = bool(follower) and gap < TRAFFIC_RANGE and follower not in ours
