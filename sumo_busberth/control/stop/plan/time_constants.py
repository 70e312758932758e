"""The model's time constants, fitted to the buses and the stop."""

from dataclasses import replace

from sumo_busberth.control.kinematics import hop
from sumo_busberth.control.settings import ModelSettings
from sumo_busberth.control.snapshot import StopShape, Vehicle
from sumo_busberth.scheduling import StopModel


def follow_in(bus: Vehicle, length: float, limit: float) -> float:
    """Seconds from the bus ahead moving off until this one, right behind it, is at rest `length` m on."""
    return 0.6 * bus.tau + hop(bus, length, limit)


def headway(bus: Vehicle, limit: float) -> float:
    """Seconds between two buses that come to rest one behind the other, as seen from one berth."""
    return 2 * bus.tau + bus.pitch / limit


def stop_model(stop: StopShape, bus: Vehicle, limit: float, settings: ModelSettings) -> StopModel:
    """Arrival is the time at rest in berth 1, and departure the time when the next bus could be there.

    A bus in berth p comes to rest (p - 1) * pitch / limit before its arrival in this sense.
    """
    clearance = follow_in(bus, bus.pitch, limit)
    deep = max(stop.berths, 2)
    lag = (follow_in(bus, deep * bus.pitch, limit) - clearance) / (deep - 1) - bus.pitch / limit
    model = StopModel(
        berths=stop.berths,
        headway=settings.headway or headway(bus, limit),
        berth_time=0.0,
        accel_time=clearance / 2,
        tolerance=settings.tolerance,
        exit_headway=settings.headway or bus.tau + bus.pitch / limit,
        berth_lag=max(0.0, lag),
        layout=stop.layout,
    )
    if settings.berth_time is not None:
        model = replace(model, berth_time=settings.berth_time, berth_lag=0.0)
    if settings.accel_time is not None:
        model = replace(model, accel_time=settings.accel_time)
    return model
