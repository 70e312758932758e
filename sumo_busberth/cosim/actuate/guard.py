"""The one place that decides whether advice is safe to give. It is asked before every step."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from sumo_busberth.control.kinematics import braking_distance
from sumo_busberth.control.snapshot import Advice, BusState
from sumo_busberth.cosim.observe.bus import Call
from sumo_busberth.cosim.observe.scene import Scene
from sumo_busberth.cosim.sumo import Vehicles

STOP_LINE_GAP = 1.0
"""Metres before a signal at which SUMO's drivers stop."""
GIVE_WAY_REACH = 60.0
"""Metres before a give-way line over which the driver judges the gaps, and so chooses the speed."""
LANE_END_GAP = 3.0
"""Metres that a bus keeps in hand before the end of a lane that it must leave."""
CREEP, PATIENCE_MARGIN = 0.2, 5.0
"""m/s that SUMO counts as moving, and the seconds before a teleport at which a standing bus does so."""
QUEUE_GAP, QUEUE_MARGIN = 10.0, 20.0
"""Metres within which a vehicle queues behind another, and the seconds that such a queue needs to start."""
SHORT_OF = 0.001
"""The least metres by which SUMO's drivers halt short of their bay's end, from which they later pull out."""
LEADERS_LEFT, LEADERS_RIGHT = 0b10, 0b11
"""What `getNeighbors` is asked for."""
SUBLANE_CHANGE = 4.0
"""Seconds that a change of lanes takes with sublanes, where SUMO's drivers move sideways at 1 m/s."""


class Drivers(NamedTuple):
    """What SUMO's options say about all its drivers."""

    change_time: float
    """Seconds that a change of lanes takes. By default it is made within one step."""
    sublanes: bool
    signal_decel: float
    """The m/s² at which they brake for a yellow or a red, even if their `decel` is lower."""

    @classmethod
    def of(cls, scene: Scene) -> "Drivers":
        option = scene.sumo.simulation.getOption
        return cls(
            float(option("lanechange.duration")), scene.sublanes, float(option("tls.yellow.min-decel"))
        )


class Guard:
    """For one bus. Whatever it refuses is left to the driver, and so to SUMO's own safety."""

    def __init__(
        self, ask: Vehicles, bus: BusState, step: float, action_step: float, drivers: Drivers
    ) -> None:
        """`action_step` is the seconds between the driver's decisions."""
        self._change_time, self._signal_decel = drivers.change_time, drivers.signal_decel
        self._between_lanes = SUBLANE_CHANGE if drivers.sublanes else drivers.change_time
        self._ask, self._bus, self._step, self._reaction = ask, bus, step, action_step
        self._sluggish = action_step > 1.5 * step
        self._gain = 2 * bus.vehicle.accel * action_step  # m/s; the peak is at most twice the mean `accel`

    def _stopping_distance(self) -> float:
        """Metres to a standstill if the bus speeds up until its driver's next decision."""
        speed = self._bus.speed + self._gain
        return speed * self._reaction + braking_distance(self._bus.vehicle, speed)

    def _changing_distance(self) -> float:
        """Metres that the bus would cover between two lanes, if it began a change now."""
        bus, seconds = self._bus, self._between_lanes
        return (bus.speed + bus.vehicle.accel * seconds / 2) * seconds

    def lane(self, advice: Advice, now: float) -> int | None:
        """The lane to ask for in the next step alone.

        A lane index means something only on the edge that it was chosen for. A lane that does not lead to
        the berth is asked for only while the bus can still brake before its end, and so give up the pass.
        A change must be over by then, since SUMO brakes a bus hard that is between two lanes where one ends.
        """
        bus, segment = self._bus, self._bus.segment
        if advice.lane is None or advice.segment is not segment:
            return None
        if bus.distance - (bus.speed + self._gain) * self._step < segment.end:
            return None
        at_the_stop = segment is bus.road.segments[-1]
        too_late = not at_the_stop and bus.distance - self._changing_distance() < segment.end
        if advice.lane != bus.lane and (too_late or not self._driver_looks(now)):
            return None
        if self._would_misjudge_a_leader(advice.lane):
            return None
        if advice.lane == segment.kerb:
            return advice.lane
        if self._would_abort_its_stop():
            return None
        if at_the_stop:
            stays = bus.lane == advice.lane and bus.distance - advice.position > bus.vehicle.length / 2
            return advice.lane if stays or self.can_stop(advice.position, LANE_END_GAP) else None
        stretch, needed = bus.road.passing, max(self._stopping_distance(), self._changing_distance())
        in_time = stretch and bus.distance - stretch.end > needed + LANE_END_GAP
        return advice.lane if in_time else None

    def _would_misjudge_a_leader(self, lane: int) -> bool:
        """Whether the bus would pull in or out behind one that may brake for a signal harder than expected.

        SUMO's check of the gap trusts the other vehicle's `apparentDecel`.
        """
        ask, bus = self._ask, self._bus
        if lane == bus.lane or not any(line.distance < bus.distance for line in bus.road.signals):
            return False
        return any(
            (speed := ask.getSpeed(leader)) > 0
            and ask.getApparentDecel(leader) < self._signal_decel
            and gap + speed * speed / (2 * self._signal_decel) < self._stopping_distance()
            for leader, gap in ask.getNeighbors(bus.id, LEADERS_LEFT if lane > bus.lane else LEADERS_RIGHT)
        )

    def _driver_looks(self, now: float) -> bool:
        """Whether the driver decides in the next step. In any other, SUMO changes lanes with no new check."""
        if not self._sluggish:
            return True
        return self._ask.getLastActionTime(self._bus.id) + self._reaction < now + 1.5 * self._step

    def _would_abort_its_stop(self) -> bool:
        """Whether a bus that began to pull out now could halt at the platform halfway through the change.

        SUMO would begin its stop there, and abort it as soon as the bus is in the other lane.
        """
        bus, seconds = self._bus, self._change_time
        if not seconds or not bus.in_kerb_lane:
            return False
        return bus.distance - (bus.speed + self._gain) * seconds / 2 < bus.road.stop_length

    def lane_to_keep(self) -> int | None:
        """The kerb lane, while a driver who pulled out unasked could abort the stop.

        The gaps that advice leaves between buses tempt drivers to do so. A bus that has stood for a few
        seconds without beginning its stop is free to pull out, so this request cannot keep it waiting.
        """
        bus = self._bus
        if bus.segment is not bus.road.segments[-1] or not self._would_abort_its_stop():
            return None
        return bus.segment.kerb if self._ask.getWaitingTime(bus.id) <= self._change_time else None

    def lane_aside(self, now: float) -> int | None:
        """The lane in which a bus that stands beside the stop is out of the way."""
        bus = self._bus
        stands_beside = bus.segment is bus.road.segments[-1] and bus.speed < CREEP
        may_ask = stands_beside and (bus.lane == bus.segment.passing or self._driver_looks(now))
        return bus.segment.passing if may_ask else None

    def speed(self, advice: Advice) -> float | None:
        """The speed to set for the next step.

        SUMO lets a bus with a set speed brake no harder than its `decel`, even to avoid a collision. So none
        is set where a signal or the vehicle ahead could call for more, nor before a give-way line.
        """
        bus, vehicle, speed = self._bus, self._bus.vehicle, advice.speed
        if speed is None or advice.road is not bus.road:
            return None
        if bus.segment.gives_way and bus.distance - bus.segment.end < GIVE_WAY_REACH:
            return None
        if speed < bus.speed:
            speed = max(speed, bus.speed - min(advice.decel, vehicle.decel) * self._step)
        elif self._is_better_unset(speed):
            return None
        if speed < CREEP and self._ask.getWaitingTime(bus.id) > vehicle.patience - PATIENCE_MARGIN:
            speed = CREEP
        if not bus.speed:
            return speed
        least, reach = bus.speed - vehicle.decel * self._step, self._stopping_distance()
        for line in bus.road.signals:
            if 0 <= bus.distance - line.distance < reach + STOP_LINE_GAP:
                return None
        return None if self._must_brake_below(least, reach + bus.speed * vehicle.tau) else speed

    def _is_better_unset(self, speed: float) -> bool:
        """Whether to leave speeding up to the driver.

        Under a higher set speed, a bus takes all the acceleration that is safe for one step. That is too
        much if its driver keeps it up for several steps, or is edging up to the end of a lane.
        """
        bus = self._bus
        if self._sluggish:
            return speed > bus.speed + 1e-6
        return speed > bus.speed + self._gain and not bus.in_kerb_lane

    def at_lane_end(self) -> bool:
        """Whether a passing bus must be halted, as a driver with long action steps edges past the end."""
        bus = self._bus
        if not self._sluggish or bus.lane != bus.segment.passing or not (stretch := bus.road.passing):
            return False
        ends_here = stretch.end == bus.segment.end and bus.segment is not bus.road.segments[-1]
        return ends_here and not self.can_stop(stretch.end, LANE_END_GAP - 1.0) and bus.speed <= self._gain

    def _must_brake_below(self, speed: float, reach: float) -> bool:
        """Whether the vehicle ahead, if within `reach` metres, forces the bus below `speed` in the next step.

        The bus's car-following model is asked. With the ballistic update, a speed below 0 stands for a
        halt within the step.
        """
        ask, bus = self._ask, self._bus
        leader, gap = ask.getLeader(bus.id, reach) or ("", 0.0)
        if not leader or gap > reach:
            return False
        ahead = ask.getSpeed(leader), ask.getApparentDecel(leader), leader
        return ask.getFollowSpeed(bus.id, bus.speed, gap, *ahead) <= speed + 1e-3

    def can_stop(self, position: float, reserve: float = 0.0) -> bool:
        """Whether the bus can come to rest at distance `position`, with `reserve` metres to spare."""
        bus = self._bus
        braking = braking_distance(bus.vehicle, bus.speed) + bus.speed * self._reaction
        return bus.distance - position - braking >= reserve


def locks_a_bay(call: Call, calls: Iterable[Call]) -> bool:
    """Whether the bus has come to rest beside one that is parked, which then cannot pull out.

    A driver who waits for the bay halts just one pitch behind it, and is not in the way there. A bus that
    has rolled past the end of the bays pulls out from that end.
    """
    bus = call.state
    return bus.speed < CREEP and any(
        -bus.vehicle.pitch
        < bus.distance - max(0.0, other.state.distance)
        < other.state.vehicle.pitch - SHORT_OF
        for other in calls
        if other.platform is call.platform and other.stop.parking and other.state.phase == "serving"
    )


def longest_hold(ask: Vehicles, bus: BusState) -> float:
    """The seconds for which a bus can stay in its berth before SUMO might teleport a vehicle behind it."""
    queue, longest = [bus.id], bus.vehicle.patience - QUEUE_MARGIN
    while longest < math.inf:
        vehicle, gap = ask.getFollower(queue[-1], QUEUE_GAP)
        if not vehicle or gap > QUEUE_GAP or vehicle in queue:
            break
        if waited := ask.getWaitingTime(vehicle):  # it has none while it serves a stop
            return longest - waited
        queue.append(vehicle)
    return longest
