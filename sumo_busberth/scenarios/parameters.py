"""The parameters of a generated scenario. Each is an option of `generate` and a key of a study file."""

from dataclasses import dataclass, field, fields
from typing import Any

MAX_FLEETS = 100_000
MAX_SEED = 2**31 - 1


def _parameter(default: float, meaning: str, low: float = 0, high: float = 1) -> Any:
    return field(default=default, metadata={"help": meaning, "range": (low, high)})


@dataclass(frozen=True)
class ScenarioParams:
    """The defaults are those of section 4.1 of the paper, where it gives one."""

    berths: int = _parameter(2, "berths at the stop", 1, 10)
    fleet_interval: float = _parameter(90.0, "timetabled seconds between fleets of 1 to 4 buses", 5, 3600)
    dwell_mean: float = _parameter(20.0, "mean of the normal service time, cut off below 3 s", 3, 600)
    dwell_spread: float = _parameter(15.0, "its standard deviation, seconds", 0, 600)
    timetable: bool = _parameter(True, "whether buses have a scheduled departure")
    cars_per_hour: float = _parameter(0.0, "cars in the second lane", 0, 2000)
    duration: float = _parameter(10800.0, "seconds of timetable; the run ends with the last bus", 60, 2592000)
    seed: int = _parameter(1, "seed of the demand and of SUMO", 0, MAX_SEED)
    passing_lane: bool = _parameter(True, "whether buses may use the second lane of the approach")
    bus_length: float = _parameter(12.0, "metres", 5, 25)
    speed_limit: float = _parameter(13.89, "m/s", 5, 20)
    step_length: float = _parameter(0.5, "seconds per simulation step", 0.05, 1)
    sigma: float = _parameter(0.0, "imperfection of the bus drivers", 0, 1)

    def __post_init__(self) -> None:
        for parameter in fields(self):
            value, (low, high) = getattr(self, parameter.name), parameter.metadata["range"]
            if not low <= value <= high:
                raise ValueError(f"{parameter.name} must be between {low} and {high}, not {value}")
        if self.duration / self.fleet_interval > MAX_FLEETS:
            raise ValueError(f"duration / fleet_interval must give at most {MAX_FLEETS:,} fleets")
