"""The one place where SUMO's record of a vehicle's stop is read."""

from typing import NamedTuple

from sumo_busberth.cosim.sumo import StopData, Vehicles

PARKING, TRIGGERED = 1, 2 | 4
"""Bits of SUMO's stop flags."""


class StopRecord(NamedTuple):
    """A stop on a vehicle's route. A time is None where it is not set."""

    place: str
    """The busStop's id."""
    lane: str
    duration: float
    """The least stay; once the stop has started, what remains of it."""
    until: float | None
    started: float | None
    ended: float | None
    parking: bool
    triggered: bool
    """Whether the vehicle waits for a person or a container."""
    waypoint: bool
    """Whether the vehicle drives through."""


def _time(value: float) -> float | None:
    return value if value >= 0 else None


def _record(stop: StopData) -> StopRecord:
    flags = stop.stopFlags
    return StopRecord(
        stop.stoppingPlaceID,
        stop.lane,
        max(0.0, stop.duration),
        _time(stop.until),
        _time(stop.arrival),
        _time(stop.depart),
        bool(flags & PARKING),
        bool(flags & TRIGGERED),
        stop.speed > 0,
    )


def coming_stops(ask: Vehicles, vehicle: str) -> list[StopRecord]:
    """All that are not over, in order."""
    return [_record(stop) for stop in ask.getStops(vehicle, 0)]


def next_stop(ask: Vehicles, vehicle: str) -> StopRecord | None:
    """The one that the vehicle is at, or bound for."""
    stops = ask.getStops(vehicle, 1)
    return _record(stops[0]) if stops else None


def last_stop(ask: Vehicles, vehicle: str) -> StopRecord | None:
    """The one that the vehicle has left most recently."""
    stops = ask.getStops(vehicle, -1)
    return _record(stops[0]) if stops else None
