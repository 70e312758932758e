"""Measures one visit from what the bus does, whatever the policy."""

import math
import re
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sumo_busberth.control.kinematics import drive
from sumo_busberth.control.snapshot import BusState
from sumo_busberth.cosim.measure.free_run import FreeRun
from sumo_busberth.cosim.observe.bus import Call, Service
from sumo_busberth.cosim.sumo import Sumo, Vehicles
from sumo_busberth.results.records import Track, Visit

HALT_SPEED = 1.0
"""m/s below which an approaching bus counts as halted."""
BERTH_REACH = 3.0
"""Metres before its berth within which a slow bus is pulling in, not halted."""
STANDSTILL = 0.1
CRAWL_SPEED = 3.0
"""m/s below which a bus that moves is crawling."""


@dataclass(frozen=True)
class Rules:
    """What is the same for every visit of a run."""

    step: float
    tolerance: float
    tracks: bool


class VisitMeter:
    """The only writer of a `Visit`'s measured columns."""

    def __init__(self, call: Call, rules: Rules, free_run: FreeRun, grams: float) -> None:
        """`grams` is the weight of one unit of the bus's fuel."""
        bus, now = call.state, call.entered
        self.call, self._bus, self._rules = call, bus, rules
        self.free_run, self.grams = free_run, grams
        self.visit = Visit(
            *call.key, call.profile.line, "unfinished", call.load, now, free_run.arrival(0.0), bus.scheduled
        )
        self.timetable_delay = math.inf
        """How long after `until` its service ended: the most that its travel delay can be."""
        self.phase = bus.phase
        """As of the last change that was taken in."""
        self.cruising = self.serving = False
        """These two say that a step adds only fuel: unless it slows to a crawl, and while it serves."""
        self._rolling = False
        self._first_halt = -1e9
        self._blocked: list[tuple[float, float, int]] = []
        """Where it stood before its berth, for how long, and in a queue of how many buses."""
        self._crawled: list[tuple[float, float]] = []
        self._last_distance = bus.distance
        self._rest = self._pull_out = 0.0
        self._times, self._positions = array("d"), array("f")

    @property
    def halted_now(self) -> bool:
        """Pulling away from the previous stop is no halt."""
        return self._rolling and self._bus.speed < HALT_SPEED

    def _pulls_out(self, now: float) -> bool:
        """Whether it is no slower than a lone bus would be, so soon after its last stop or its entry."""
        free = self.free_run
        return now - free.set_out < (CRAWL_SPEED - free.speed) / free.vehicle.accel + self._rules.step

    def sample(self, now: float, seconds: float) -> None:
        """Takes in the last `seconds`."""
        bus, visit = self._bus, self.visit
        visit.fuel += self.call.fuel_rate * seconds * self.grams
        if self._rules.tracks and (not self._times or now - self._times[-1] > 0.99):
            self._times.append(now)
            self._positions.append(-bus.distance)
        if bus.phase == "approaching":
            if bus.speed >= HALT_SPEED or now - visit.entered > 3:
                self._rolling = True
            if bus.speed < HALT_SPEED and self._rolling:
                self._first_halt = max(self._first_halt, bus.distance)
            if bus.speed <= STANDSTILL:
                visit.standing += seconds * (not self._pulls_out(now))
            elif bus.speed < CRAWL_SPEED and not self._pulls_out(now):
                self._crawled.append((bus.distance, seconds))
        elif bus.phase == "leaving":
            visit.standing += seconds * (bus.speed <= STANDSTILL)
            if visit.departure is None and bus.speed > STANDSTILL:
                visit.departure = max(visit.service_end or 0.0, now - seconds)
            clear = -bus.vehicle.length
            if self._rest <= clear:  # it could only brake to a halt beyond the stop
                self.clear(now, measured=False)
            elif bus.distance <= clear:
                distance = self._last_distance
                time = now - seconds
                share = (distance - clear) / (distance - bus.distance) if distance > clear else 0.0
                self.clear(time + (now - time) * share)
        self._last_distance = bus.distance
        if not self._rules.tracks:
            self.cruising, self.serving = bus.phase == "approaching" and self._rolling, bus.phase == "serving"

    def blocked(self, seconds: float, queue: int) -> None:
        """The bus has stood for `seconds` because of another bus, while `queue` buses wait for the stop."""
        visit, place = self.visit, self._bus.distance
        if self._bus.phase == "leaving":
            visit.blocked_inside += seconds
            return
        visit.blocked_before, visit.queue = visit.blocked_before + seconds, max(visit.queue, queue)
        if self._blocked and self._blocked[-1][0] == place:
            _, so_far, longest = self._blocked.pop()
            seconds, queue = seconds + so_far, max(queue, longest)
        self._blocked.append((place, seconds, queue))

    def arrive(self, rest: float, berth: int, previous: Visit | None, extra: tuple[float, float]) -> None:
        """The bus has begun its service at distance `rest`. Its last visit was `previous`.

        `extra` is what its driver model adds to a free run to the berth, and to one out of the stop.
        """
        visit, time, self._rest = self.visit, self._bus.started, rest
        visit.arrival, visit.berth, visit.position = time, berth, self.call.platform.end - rest
        visit.free_arrival, self._pull_out = self.free_run.arrival(rest) + extra[0], extra[1]
        if previous and previous.service_end == self.free_run.last_stop_ended:
            visit.free_arrival += previous.dwelling_delay or 0.0  # which must not count twice
        if time < visit.entered:  # it was serving before it was watched
            visit.free_arrival = min(visit.free_arrival, time)
        pulling_in = rest + BERTH_REACH
        visit.halted = self._first_halt > pulling_in
        visit.crawling = sum(seconds for place, seconds in self._crawled if place > pulling_in)
        visit.blocked_before = sum(seconds for place, seconds, _ in self._blocked if place > pulling_in)
        visit.queue = max((queue for place, _, queue in self._blocked if place > pulling_in), default=0)

    def end_service(self, service: Service) -> None:
        visit, time = self.visit, service.ended
        visit.service_end, visit.service, visit.passengers = time, service.seconds, self.call.load
        visit.boarded, visit.alighted = service.boarded, service.alighted
        to_front = self._rest / self._bus.limits[-1][1]
        if service.until is not None:
            self.timetable_delay = time + to_front - service.until
        visit.travel_delay = min(time - visit.free_arrival - service.seconds, self.timetable_delay)
        if visit.scheduled is not None:
            visit.lateness = max(0.0, time - visit.scheduled - self._rules.tolerance)

    def clear(self, time: float, measured: bool = True) -> None:
        """Without `measured`, the bus left the road before its rear had passed the stop."""
        bus, visit = self._bus, self.visit
        assert visit.service_end is not None
        visit.status, visit.cleared = "served", time
        if visit.departure is None:
            visit.departure = time
        if measured:
            free = drive(bus.vehicle, bus.limits, self._rest, 0.0, -bus.vehicle.length)[0]
            # SUMO moves a bus in the very step that ends its stop.
            visit.dwelling_delay = time - visit.service_end - free - self._pull_out + self._rules.step
        else:
            visit.dwelling_delay = visit.departure - visit.service_end

    def skip(self) -> None:
        self.visit.status = "skipped"

    def track(self) -> Track:
        return Track(*self.call.key, self._times, self._positions)


QUEUE_GAP = 15.0
"""Metres between two standing vehicles beyond which they are not one queue."""
WIDEST_JUNCTION = 60.0
"""Metres."""


def blocked(ask: Vehicles, meters: Sequence[VisitMeter]) -> Iterator[VisitMeter]:
    """Of the visits to one stop, those whose bus stands in a queue that is headed by a bus in the stop."""
    inside = [bus for meter in meters if (bus := meter.call.state).phase != "approaching"]
    queued = {bus.id: True for bus in inside}
    for meter in meters if inside else ():
        bus = meter.call.state
        if bus.speed >= HALT_SPEED:
            continue
        if bus.phase == "leaving" and bus.speed <= STANDSTILL:
            if any(other.distance < bus.distance for other in inside):
                yield meter
        elif bus.phase == "approaching" and meter.halted_now:
            at_stop = bus.distance < bus.road.stop_length + QUEUE_GAP and not _before_signal(bus)
            if at_stop or _queues_for_stop(ask, bus.id, queued):
                yield meter


def _before_signal(bus: BusState) -> bool:
    return any(signal.distance < bus.distance for signal in bus.road.signals)


def _stands_behind(ask: Vehicles, vehicle: str, leader: str, gap: float) -> bool:
    """A queue carries on across a junction that a vehicle keeps clear for want of room beyond it."""
    if gap <= QUEUE_GAP:
        return True
    if (
        gap > WIDEST_JUNCTION
        or ask.getRoadID(leader) == ask.getRoadID(vehicle)
        or ask.getSpeed(leader) > STANDSTILL
    ):
        return False
    room = ask.getLanePosition(leader) - ask.getLength(leader)
    return room < ask.getLength(vehicle) + ask.getMinGap(vehicle)


def _queues_for_stop(ask: Vehicles, vehicle: str, known: dict[str, bool]) -> bool:
    chain = []
    while vehicle not in known:
        chain.append(vehicle)
        known[vehicle] = False
        leader = ask.getLeader(vehicle, WIDEST_JUNCTION)
        if not leader or not leader[0] or not _stands_behind(ask, vehicle, *leader):
            break
        vehicle = leader[0]
    known.update(dict.fromkeys(chain, known[vehicle]))
    return known[vehicle]


PETROL, DIESEL, HBEFA2 = 0.742, 0.836, 0.790
"""The grams in a millilitre, as SUMO takes them. HBEFA2 has one density for every fuel."""


class FuelUnit:
    """SUMO reports milligrams, or millilitres under `emissions.volumetric-fuel`."""

    def __init__(self, sumo: Sumo) -> None:
        self._ask = sumo.vehicle
        self._volumetric = sumo.simulation.getOption("emissions.volumetric-fuel") == "true"

    def grams(self, bus: str) -> float:
        """In one unit of this bus's fuel."""
        if not self._volumetric:
            return 0.001
        name = self._ask.getEmissionClass(bus)
        if name.startswith("HBEFA2"):
            return HBEFA2
        return DIESEL if re.search("_(D|diesel)(_|$)", name) else PETROL
