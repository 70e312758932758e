"""The parameters of the paper's stop and of a corridor: the options of `generate`, and keys of a study."""

from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from sumo_busberth.ranges import FieldError, RangeChecked, within
from sumo_busberth.scenarios.plan import ALL_RED, MIN_GREEN, yellow_time
from sumo_busberth.scheduling.problem import Layout

MAX_FLEETS = 100_000
MAX_SEED = 2**31 - 1


def parameter(default: float, meaning: str, low: float, high: float, unit: str = "") -> Any:
    return within(default, low, high, unit, help=meaning)


def flag(default: bool, meaning: str) -> Any:
    return field(default=default, metadata={"help": meaning})


def choices(kind: object, meaning: str) -> dict[str, Any]:
    """The metadata of a field that holds one of the words of a Literal."""
    return {"help": meaning, "choices": get_args(kind)}


@dataclass(frozen=True)
class ScenarioParams(RangeChecked):
    """The defaults are those of section 4.1 of the paper, where it gives one."""

    berths: int = parameter(2, "berths at the stop", 1, 10)
    fleet_interval: float = parameter(90.0, "timetabled seconds between fleets of 1 to 4 buses", 5, 3600, "s")
    dwell_mean: float = parameter(
        20.0, "mean seconds of the normal service time, cut off below 3 s", 3, 600, "s"
    )
    dwell_spread: float = parameter(15.0, "its standard deviation, seconds", 0, 600, "s")
    timetable: bool = flag(True, "whether buses have a scheduled departure")
    cars_per_hour: float = parameter(0.0, "cars in the second lane", 0, 2000, "an hour")
    duration: float = parameter(
        10800.0, "seconds of timetable; the run ends with the last bus", 60, 2592000, "s"
    )
    seed: int = parameter(1, "seed of the demand and of SUMO", 0, MAX_SEED)
    passing_lane: bool = flag(True, "whether buses may use the second lane of the approach")
    bus_length: float = parameter(12.0, "metres", 5, 25, "m")
    speed_limit: float = parameter(13.89, "m/s", 5, 20, "m/s")
    step_length: float = parameter(0.5, "seconds per simulation step", 0.05, 1, "s")
    sigma: float = parameter(0.0, "imperfection of the bus drivers", 0, 1)
    layout: Layout = field(
        default="linear", repr=False, metadata=choices(Layout, "how buses can pass each other at a stop")
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.duration / self.fleet_interval > MAX_FLEETS:
            raise ValueError(f"duration / fleet_interval must give at most {MAX_FLEETS:,} fleets")


SignalType = Literal["static", "actuated"]


@dataclass(frozen=True)
class CorridorParams(RangeChecked):
    duration: float = parameter(3600.0, "seconds for which passengers arrive at each stop", 60, 86400, "s")
    seed: int = parameter(1, "seed of the demand and of SUMO", 0, MAX_SEED)
    demand_factor: float = parameter(1.0, "multiplies all passenger numbers", 0, 100)
    boarding_time: float = parameter(2.0, "seconds for one person to get on or off", 0.1, 20, "s")
    min_dwell: float = parameter(5.0, "seconds that a bus stands at the least", 1, 600, "s")
    capacity: int = parameter(100, "persons in a full bus", 1, 500, "persons")
    layout: Layout = field(
        default="linear", metadata=choices(Layout, "of the stops for which the table gives none")
    )
    lanes: int = parameter(2, "lanes of the main road", 1, 4)
    mixed_traffic: bool = flag(False, "whether cars may use the kerb lane")
    passing_lane: bool = flag(True, "whether buses may pass in the second lane between stops")
    cars_per_hour: float = parameter(0.0, "cars along the main road", 0, 6000, "an hour")
    cross_per_hour: float = parameter(0.0, "cars in each direction of each cross street", 0, 2000, "an hour")
    signal_type: SignalType = field(
        default="static", metadata=choices(SignalType, "fixed times, or SUMO's gap-actuated control")
    )
    cycle: int = parameter(90, "seconds", 30, 240, "s")
    green_share: float = parameter(0.6, "the main road's share of a cycle's green time", 0.1, 0.9)
    wave_speed: float = parameter(
        0.0, "m/s of the green wave that sets offsets; 0 makes them all 0", 0, 30, "m/s"
    )
    bus_length: float = parameter(12.0, "metres", 5, 25, "m")
    speed_limit: float = parameter(13.89, "m/s", 5, 20, "m/s")
    step_length: float = parameter(0.5, "seconds per simulation step", 0.05, 1, "s")
    sigma: float = parameter(0.0, "imperfection of the bus drivers", 0, 1)
    running_spread: float = parameter(
        0.0, "standard deviation of a link's running time, as a share of it", 0, 0.6
    )
    driver_spread: float = parameter(0.0, "the part of that which is each driver's own pace", 0, 0.15)
    dwell_spread: float = parameter(
        0.0, "mean and standard deviation of random seconds added to min_dwell", 0, 120, "s"
    )
    start_delay: float = parameter(0.0, "mean seconds by which a bus leaves a terminus late", 0, 300, "s")
    through_load: float = parameter(
        0.0, "riders a bus who go right through, unless a line says", 0, 500, "persons"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.cars_per_hour and self.lanes == 1 and not self.mixed_traffic:
            raise FieldError("cars_per_hour", "needs a lane for cars: add a lane, or set mixed_traffic")
        if min(self.greens) < MIN_GREEN:
            raise FieldError(
                "green_share",
                f"leaves a green of {min(self.greens)} s in a cycle of {self.cycle} s; "
                f"each needs {MIN_GREEN} s",
            )

    @property
    def yellow(self) -> int:
        return yellow_time(self.speed_limit)

    @property
    def greens(self) -> tuple[int, int]:
        """Seconds for the main road and for the cross street."""
        usable = self.cycle - 2 * (self.yellow + ALL_RED)
        main = round(self.green_share * usable)
        return main, usable - main
