"""Measures one visit from what the bus does, whatever the policy."""

from array import array
from dataclasses import dataclass

from sumo_busberth.control.kinematics import drive
from sumo_busberth.cosim.observe.call import Call, Service
from sumo_busberth.results.records import Track, Visit

HALT_SPEED = 1.0
"""m/s below which an approaching bus counts as halted."""
BERTH_REACH = 3.0
"""Metres before its berth within which a slow bus is pulling in, not halted."""
STANDSTILL = 0.1


@dataclass(frozen=True)
class Rules:
    """What is the same for every visit of a run."""

    step: float
    tolerance: float
    tracks: bool


class VisitMeter:
    """The only writer of a `Visit`'s measured columns."""

    def __init__(self, call: Call, rules: Rules) -> None:
        bus, now = call.state, call.entered
        self.call, self._bus, self._rules = call, bus, rules
        self._entry = bus.distance, bus.speed
        # A stop is dated one step after the bus has come to rest, and a step gains on steady acceleration.
        stepping = rules.step * (bus.speed / bus.limits[-1][1] + 1) / 2
        free_arrival = now + self._free_time(0.0) + stepping - call.lost
        self.visit = Visit(
            *call.key, call.profile.line, "unfinished", call.load, now, free_arrival, bus.scheduled
        )
        self._rolling = False
        self._first_halt = -1e9
        self._blocked: list[tuple[float, float]] = []
        self._last = now, bus.distance
        self._rest = 0.0
        self._times, self._positions = array("d"), array("f")

    @property
    def halted_now(self) -> bool:
        """Pulling away from the previous stop is no halt."""
        return self._rolling and self._bus.speed < HALT_SPEED

    def _free_time(self, goal: float) -> float:
        return drive(self._bus.vehicle, self._bus.limits, *self._entry, goal, stop=True)[0]

    def sample(self, now: float, seconds: float) -> None:
        """Takes in the last `seconds`."""
        bus, visit = self._bus, self.visit
        visit.fuel += self.call.fuel_rate * seconds / 1000
        if self._rules.tracks and (not self._times or now - self._times[-1] > 0.99):
            self._times.append(now)
            self._positions.append(-bus.distance)
        if bus.phase == "approaching":
            if bus.speed >= HALT_SPEED or now - visit.entered > 3:
                self._rolling = True
            if bus.speed < HALT_SPEED and self._rolling:
                self._first_halt = max(self._first_halt, bus.distance)
        elif bus.phase == "leaving":
            if visit.departure is None and bus.speed > STANDSTILL:
                visit.departure = max(visit.service_end or 0.0, now - seconds)
            clear = -bus.vehicle.length
            if self._rest <= clear:  # it could only brake to a halt beyond the stop
                self.clear(now, measured=False)
            elif bus.distance <= clear:
                time, distance = self._last
                share = (distance - clear) / (distance - bus.distance) if distance > clear else 0.0
                self.clear(time + (now - time) * share)
        self._last = now, bus.distance

    def blocked(self, seconds: float) -> None:
        """The bus has stood for `seconds` because of another bus of the stop."""
        if self._bus.phase == "leaving":
            self.visit.blocked_inside += seconds
        elif self._blocked and self._blocked[-1][0] == self._bus.distance:
            self._blocked[-1] = self._bus.distance, self._blocked[-1][1] + seconds
        else:
            self._blocked.append((self._bus.distance, seconds))

    def arrive(self, rest: float, berth: int) -> None:
        """The bus has begun its service at distance `rest`."""
        visit, time, self._rest = self.visit, self._bus.started, rest
        visit.arrival, visit.berth, visit.position = time, berth, self.call.platform.end - rest
        visit.free_arrival -= self._free_time(0.0) - self._free_time(rest)
        if time < visit.entered:  # it was serving before it was watched
            visit.free_arrival = min(visit.free_arrival, time)
        visit.halted = self._first_halt > rest + BERTH_REACH
        visit.blocked_before = sum(s for place, s in self._blocked if place > rest + BERTH_REACH)

    def end_service(self, service: Service) -> None:
        visit, time = self.visit, service.ended
        visit.service_end, visit.service, visit.passengers = time, service.seconds, self.call.load
        visit.boarded, visit.alighted = service.boarded, service.alighted
        to_front = self._rest / self._bus.limits[-1][1]
        free_end = visit.free_arrival + to_front + service.seconds
        visit.travel_delay = time + to_front - max(free_end, service.until or 0.0)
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
            # SUMO moves a bus in the very step that ends its stop, and at that step's final speed.
            visit.dwelling_delay = time - visit.service_end - free + 1.5 * self._rules.step
        else:
            visit.dwelling_delay = visit.departure - visit.service_end

    def skip(self) -> None:
        self.visit.status = "skipped"

    def track(self) -> Track:
        return Track(*self.call.key, self._times, self._positions)
