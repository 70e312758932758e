"""The parameters of a generated scenario. Each is an option of `generate` and a key of a study file."""

from dataclasses import dataclass, field, fields
from typing import Any, get_args

from sumo_busberth.inputs.units import Range
from sumo_busberth.scenarios.layouts import Layout

MAX_FLEETS = 100_000
MAX_SEED = 2**31 - 1


def parameter(default: float, meaning: str, low: float = 0, high: float = 1, unit: str = "") -> Any:
    """A field that holds a number, or true or false."""
    return field(default=default, metadata={"help": meaning, "range": Range(low, high, unit)})


def choices(kind: object, meaning: str) -> dict[str, Any]:
    """The metadata of a field that holds one of the words of a Literal."""
    return {"help": meaning, "choices": get_args(kind)}


def check_ranges(params: Any) -> None:
    """Raises ValueError for a field that is out of its range or not among its choices."""
    for own in fields(params):
        value = getattr(params, own.name)
        if (words := own.metadata.get("choices")) and value not in words:
            raise ValueError(f"{own.name} must be one of {', '.join(words)}, not {value!r}")
        if (limits := own.metadata.get("range")) and not limits.low <= value <= limits.high:
            raise ValueError(f"{own.name} must be {limits}, not {value}")


@dataclass(frozen=True)
class ScenarioParams:
    """The defaults are those of section 4.1 of the paper, where it gives one."""

    berths: int = parameter(2, "berths at the stop", 1, 10)
    fleet_interval: float = parameter(90.0, "timetabled seconds between fleets of 1 to 4 buses", 5, 3600, "s")
    dwell_mean: float = parameter(
        20.0, "mean seconds of the normal service time, cut off below 3 s", 3, 600, "s"
    )
    dwell_spread: float = parameter(15.0, "its standard deviation, seconds", 0, 600, "s")
    timetable: bool = parameter(True, "whether buses have a scheduled departure")
    cars_per_hour: float = parameter(0.0, "cars in the second lane", 0, 2000, "an hour")
    duration: float = parameter(
        10800.0, "seconds of timetable; the run ends with the last bus", 60, 2592000, "s"
    )
    seed: int = parameter(1, "seed of the demand and of SUMO", 0, MAX_SEED)
    passing_lane: bool = parameter(True, "whether buses may use the second lane of the approach")
    bus_length: float = parameter(12.0, "metres", 5, 25, "m")
    speed_limit: float = parameter(13.89, "m/s", 5, 20, "m/s")
    step_length: float = parameter(0.5, "seconds per simulation step", 0.05, 1, "s")
    sigma: float = parameter(0.0, "imperfection of the bus drivers", 0, 1)
    layout: Layout = field(
        default="linear", repr=False, metadata=choices(Layout, "how buses can pass each other at a stop")
    )

    def __post_init__(self) -> None:
        check_ranges(self)
        if self.duration / self.fleet_interval > MAX_FLEETS:
            raise ValueError(f"duration / fleet_interval must give at most {MAX_FLEETS:,} fleets")
