"""When a bus can be where: its arrival window, and the slowest speed it can be advised."""

import math
from dataclasses import dataclass

from sumo_busberth.control.kinematics import crawl, drive, hop
from sumo_busberth.control.snapshot import BusState, StopShape
from sumo_busberth.control.stop.margins import GREEN_RESERVE


@dataclass(slots=True)
class Aim:
    """What line control asks of a stop's plan for one bus. Without an aim, its weight is its load."""

    weight: float
    """The number of persons who lose a second for each second that the bus is delayed."""
    departure: float | None = None
    """If the bus would leave the stop before this time, it should lose the difference on its approach."""


@dataclass(slots=True)
class Window:
    """When one bus can arrive, and how it can lose time on the way."""

    earliest: float
    slowest: float
    """The least speed that it can be advised."""
    may_stand: bool
    """Whether it can wait where others pass, and so has no latest arrival."""
    weight: float
    """The persons who lose by its delay."""
    held: bool
    """Whether `earliest` is later than it could arrive, for the sake of its line's headways."""
    has_standing_place: bool
    """Whether the street and the conditions let it stand. It may have to, even if it lets nobody pass."""


def earliest(bus: BusState, now: float, goal: float = 0.0, stop: bool = True) -> float:
    """When the bus can be at `goal` at the soonest, waiting at red lights and behind their queues."""
    time, distance, speed = now, bus.distance, bus.speed
    for light in bus.lights:
        if goal <= light.distance < distance:
            seconds, at_line = drive(bus.vehicle, bus.limits, distance, speed, light.distance)
            opens = light.green_for(bus.vehicle, time + seconds, at_line)[0]
            if opens > time + seconds:
                time, distance, speed = opens, light.distance, 0.0
    return time + drive(bus.vehicle, bus.limits, distance, speed, goal, stop)[0]


def latest(bus: BusState, stop: StopShape, now: float, min_speed: float) -> float:
    """When the bus is at rest in berth 1 at the latest, if it never falls below `min_speed`."""
    vehicle, inside = bus.vehicle, min(bus.distance, stop.length)
    slow_from = min(bus.distance, slowing_starts(bus))
    reached = earliest(bus, now, slow_from, stop=False) if slow_from < bus.distance else now
    outside = crawl(slow_from - inside, bus.speed, min_speed, vehicle.decel)
    return reached + outside + hop(vehicle, inside, bus.limits[-1][1], min_speed)


def slowing_starts(bus: BusState) -> float:
    """The distance from which a bus may be slowed: where others can pass it, if such a place lies ahead."""
    passing = bus.road.passing
    if passing is None or passing.start >= bus.road.segments[0].start:
        return math.inf
    return passing.start


def speed_for_green(bus: BusState, now: float, due: float, queued: bool) -> float:
    """The least speed that makes the green which the bus needs to be in its berth at time `due`."""
    if not bus.lights:
        return 0.0
    light = bus.lights[0]
    seconds, at_line = drive(bus.vehicle, bus.limits, bus.distance, bus.speed, light.distance)
    reached = now + seconds
    opens, closes = light.green_for(bus.vehicle, reached, at_line)
    cross_by = max(opens, reached)
    if len(bus.lights) == 1 and not queued:  # a queue needs all of the green, and may fill the road beyond
        in_time = due - drive(bus.vehicle, bus.limits, light.distance, 0.0, 0.0, stop=True)[0]
        usable = [end for start, end in light.greens if start + GREEN_RESERVE <= in_time]
        cross_by = max(cross_by, min(in_time, max([closes, *usable]) - GREEN_RESERVE))
    if cross_by <= reached:
        return math.inf
    return (bus.distance - light.distance) / (cross_by - now)
