"""How long a bus takes, at constant rates of acceleration and braking."""

import math
from collections.abc import Sequence

from sumo_busberth.control.snapshot import Vehicle

Limits = Sequence[tuple[float, float]]


def leg_time(
    length: float, speed: float, limit: float, exit_limit: float, bus: Vehicle
) -> tuple[float, float]:
    """The least time for `length` metres under one speed limit, and the speed at their end."""
    accel, decel = bus.accel, bus.decel
    speed = limit if limit < speed else speed  # several times as quick as min()
    last = exit_limit and min(exit_limit, limit, math.sqrt(speed * speed + 2 * accel * length))
    if speed * speed - last * last >= 2 * decel * length:
        return 2 * length / (speed + last), last
    peak = math.sqrt((2 * accel * decel * length + decel * speed**2 + accel * last**2) / (accel + decel))
    peak = limit if limit < peak else peak
    ramps = (peak**2 - speed**2) / (2 * accel) + (peak**2 - last**2) / (2 * decel)
    return (peak - speed) / accel + (peak - last) / decel + (length - ramps) / peak, last


def drive(
    bus: Vehicle, limits: Limits, distance: float, speed: float, goal: float, stop: bool = False
) -> tuple[float, float]:
    """The least time from `distance` to `goal`, and the speed there. With `stop`, it ends at rest."""
    seconds = 0.0
    for index, (end, limit) in enumerate(limits):
        end = goal if goal > end else end
        if end >= distance:
            continue
        exit_limit = math.sqrt(2 * bus.decel * (end - goal)) if stop else limit
        if end > goal:
            exit_limit = min(exit_limit, limits[index + 1][1])
        leg, speed = leg_time(distance - end, speed, limit, exit_limit, bus)
        seconds, distance = seconds + leg, end
    return seconds, speed


def hop(bus: Vehicle, length: float, limit: float, speed: float = 0.0) -> float:
    """The least time to come to rest `length` metres on."""
    return leg_time(length, speed, limit, 0.0, bus)[0] if length > 0 else 0.0


def braking_distance(bus: Vehicle, speed: float) -> float:
    """The metres in which a bus comes to rest from `speed`, if it brakes at once."""
    return speed * speed / (2 * bus.decel)


def stopping_speed(length: float, decel: float) -> float:
    """The speed from which a bus comes to rest in `length` metres, if it brakes a second late."""
    return math.sqrt(decel * decel + 2 * decel * length) - decel


def crawl(length: float, speed: float, slowest: float, decel: float) -> float:
    """The most time that `length` metres can take without falling below `slowest`."""
    if length <= 0:
        return 0.0
    braking = max(0.0, speed * speed - slowest * slowest) / (2 * decel)
    if braking >= length:
        return (speed - math.sqrt(max(0.0, speed * speed - 2 * decel * length))) / decel
    return max(0.0, speed - slowest) / decel + (length - braking) / slowest if slowest > 0 else math.inf


def cruise(length: float, seconds: float, speed: float, decel: float) -> float:
    """The speed to brake to and keep so that `length` metres take `seconds`; 0 if none is slow enough."""
    surplus = speed * seconds - length
    if surplus <= 0:
        return length / seconds
    room = seconds * seconds - 2 * surplus / decel
    return max(0.0, speed - decel * (seconds - math.sqrt(room))) if room >= 0 else 0.0
