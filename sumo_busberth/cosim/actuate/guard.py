"""The one place that decides whether advice is safe to give. It is asked before every step."""

from sumo_busberth.control.snapshot import Advice, BusState
from sumo_busberth.cosim.sumo import Vehicles

STOP_LINE_GAP = 1.0
"""Metres before a signal at which SUMO's drivers stop."""
LANE_END_GAP = 3.0
"""Metres that a bus keeps in hand before the end of a lane that it must leave."""
CREEP, PATIENCE_MARGIN = 0.2, 5.0
"""m/s that SUMO counts as moving, and the seconds before a teleport at which a standing bus does so."""
QUEUE_GAP, QUEUE_MARGIN = 10.0, 20.0
"""Metres within which a vehicle queues behind another, and the seconds that such a queue needs to start."""


class Guard:
    """Whatever it refuses is left to the driver, and so to SUMO's own safety."""

    def __init__(self, ask: Vehicles, step: float) -> None:
        self._ask, self._step = ask, step

    def _stopping_distance(self, bus: BusState) -> float:
        """Metres to a standstill if the bus speeds up for one more step."""
        speed = bus.speed + 2 * bus.vehicle.accel * self._step  # `accel` is a mean, at least half the most
        return speed * self._step + speed * speed / (2 * bus.vehicle.decel)

    def lane(self, bus: BusState, advice: Advice) -> int | None:
        """The lane to ask for in the next step alone.

        A lane index means something only on the edge that it was chosen for. A lane that does not lead to
        the berth is asked for only while the bus can still brake before its end, and so give up the pass.
        """
        segment = bus.segment
        if advice.lane is None or advice.segment is not segment:
            return None
        if bus.distance - (bus.speed + 2 * bus.vehicle.accel * self._step) * self._step < segment.end:
            return None
        if advice.lane == segment.kerb:
            return advice.lane
        if segment is bus.road.segments[-1]:
            stays = bus.lane == advice.lane and bus.distance - advice.position > bus.vehicle.length / 2
            return advice.lane if stays or self.can_stop(bus, advice.position, LANE_END_GAP) else None
        stretch = bus.road.passing
        in_time = stretch and bus.distance - stretch.end > self._stopping_distance(bus) + LANE_END_GAP
        return advice.lane if in_time else None

    def speed(self, bus: BusState, advice: Advice) -> float | None:
        """The speed to set for the next step.

        SUMO lets a bus with a set speed brake no harder than its `decel`, even to avoid a collision. So none
        is set where a signal or the vehicle ahead could call for more.
        """
        if advice.speed is None or advice.road is not bus.road:
            return None
        vehicle = bus.vehicle
        speed = advice.speed
        if speed < bus.speed:
            speed = max(speed, bus.speed - min(advice.decel, vehicle.decel) * self._step)
        if speed < CREEP and self._ask.getWaitingTime(bus.id) > vehicle.patience - PATIENCE_MARGIN:
            speed = CREEP
        least = bus.speed - vehicle.decel * self._step
        if least <= 0:
            return speed
        reach = self._stopping_distance(bus)
        for line in bus.road.signals:
            if 0 <= bus.distance - line.distance < reach + STOP_LINE_GAP:
                return None
        return None if self._must_brake_below(bus, least, reach + bus.speed * vehicle.tau) else speed

    def _must_brake_below(self, bus: BusState, speed: float, reach: float) -> bool:
        """Asks the bus's own driver model, which will act on the same gap in the next step."""
        ask = self._ask
        leader, gap = ask.getLeader(bus.id, reach) or ("", 0.0)
        if not leader or gap > reach:
            return False
        ahead = ask.getSpeed(leader), ask.getApparentDecel(leader), leader
        return ask.getFollowSpeed(bus.id, bus.speed, gap, *ahead) <= speed + 1e-3

    def may_hold(self, bus: BusState) -> bool:
        """False once a vehicle in the queue behind the bus has stood so long that SUMO would teleport it."""
        queue = [bus.id]
        while True:
            vehicle, gap = self._ask.getFollower(queue[-1], QUEUE_GAP)
            if not vehicle or gap > QUEUE_GAP or vehicle in queue:
                return True
            if waited := self._ask.getWaitingTime(vehicle):  # it has none while it serves a stop
                return waited < bus.vehicle.patience - QUEUE_MARGIN
            queue.append(vehicle)

    def can_stop(self, bus: BusState, position: float, reserve: float = 0.0) -> bool:
        """Whether the bus can come to rest at distance `position`, with `reserve` metres to spare."""
        braking = bus.speed**2 / (2 * bus.vehicle.decel) + bus.speed * self._step
        return bus.distance - position - braking >= reserve
