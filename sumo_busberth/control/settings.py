"""Everything a config file can set. Each group is one TOML table.

docs/settings.md is generated from the fields, docstrings and ranges: run `python docs/generate.py`.
"""

import math
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, cast, get_args

from sumo_busberth.control.policies.user_policy import PolicyError, UserPolicy
from sumo_busberth.ranges import FieldError, RangeChecked, within
from sumo_busberth.scheduling import Layout

BaselineRule = Literal["even-headway", "two-way", "simple-control", "self-equalising", "dispatch"]
BuiltInPolicy = Literal["none", "fcfs", "delay", "punctual", "corridor", "holding", "fixed", BaselineRule]
BASELINE_RULES: tuple[str, ...] = get_args(BaselineRule)
RunPolicy = BuiltInPolicy | UserPolicy
PriorityMode = Literal["none", "basic", "planned"]
Conditions = Literal["ideal", "street"]
POLICY_ALIASES: dict[str, RunPolicy] = {"m0": "fcfs", "m1": "delay", "m2": "punctual"}


def policy_named(word: str) -> RunPolicy:
    """Takes the paper's names too, and `module:function` as seen from the working directory."""
    if ":" in word:
        return UserPolicy.read(word, Path())
    name = POLICY_ALIASES.get(word.lower(), word.lower())
    if name not in get_args(BuiltInPolicy):
        known = ", ".join([*get_args(BuiltInPolicy), *POLICY_ALIASES])
        raise PolicyError(f"unknown policy {word!r}; choose from {known}, or give module:function")
    return cast(BuiltInPolicy, name)


@dataclass(frozen=True)
class ControlSettings(RangeChecked):
    """How buses are planned and advised."""

    policy: RunPolicy = "punctual"
    """The name of a policy, or your own as `file.py:name`."""
    solver: Literal["milp", "dp"] = "milp"
    """Both solvers are exact, and `dp` is much faster."""
    mip_backend: Literal["cbc", "highs", "gurobi"] = "cbc"
    """What solves the MILP. HiGHS needs the extra `highs`, and Gurobi its own licence."""
    control_distance: float = within(450.0, 50, 5000, "m")
    """The metres before a stop's end at which control begins."""
    min_speed: float = within(1.1, 0.2, 30, "m/s")
    """The lowest advised speed, in m/s."""
    max_buses: int = within(8, 1, 16, "buses")
    """The most buses in one plan. Others follow in road order."""
    max_hold: float = within(120.0, 0, 3600, "s")
    """The longest hold at one stop, in seconds."""
    priority: PriorityMode = "none"
    """How buses may move the greens of signals."""
    conditions: Conditions = "ideal"
    """`street` limits advice to what drivers can do. It defaults to `operator` and a `min_speed` of 5."""


@dataclass(frozen=True)
class HoldingSettings(RangeChecked):
    """Where buses are held, and what a hold is taken to cost. The last three keys tune the textbook rules."""

    headway_share: float = within(0.85, 0, 2)
    """For `holding`: the share of the headway for which the bus ahead must have been gone."""
    reach: float = within(0.4, 0, 1)
    """For `holding`: the share of a trip's stops, from its start, at which it holds."""
    stops: tuple[str, ...] = ()
    """The only busStops at which buses are held. Empty means every chosen stop."""
    compliance: float = within(1.0, 0, 1)
    """The share of drivers who follow a hold. The seed draws them."""
    wait_weight: float = within(1.0, 0, 10)
    """For `corridor`: the minutes of riding that a minute of waiting is worth."""
    bus_price: float = within(10.0, 0, 1000, "passengers")
    """For `corridor`: the cost of a bus-hour over the value of a passenger-hour."""
    latest_start: float = within(60.0, 0, 3600, "s")
    """For `corridor`: the seconds by which holds may make a trip start later than its line's drivers usually
    do. If the bus behind will be very late, they may go up to two thirds of its lateness."""
    gain: float | None = within(None, 0, 2)
    """The strength of a rule's correction. Each has its own default."""
    slack: float | None = within(None, 0, 3600, "s")
    """The seconds for which a rule holds a bus when all is regular."""
    rule_reach: float | None = within(None, 0, 1)
    """The share of a trip's stops at which a rule holds. 0 is the terminus alone."""


@dataclass(frozen=True)
class ServiceSettings:
    """How the lines are run."""

    timetable: Literal["keep", "headway"] = "keep"
    """Under `keep`, no bus leaves before its `until`. Under `headway`, only termini keep their times."""
    termini: tuple[str, ...] = ()
    """Stops at which a trip ends and the next begins, where the scenario does not show that."""


@dataclass(frozen=True)
class ModelSettings(RangeChecked):
    """The paper's time constants. One that is not set is derived from the buses and the stop."""

    headway: float | None = within(None, 0.1, 600, "s")
    """T_safe: the least seconds between two buses at the stop."""
    berth_time: float | None = within(None, 0, 600, "s")
    """t_b: the seconds to drive past one berth."""
    accel_time: float | None = within(None, 0, 600, "s")
    """t_acc: the seconds to brake into a berth or pull out."""
    tolerance: float = within(300.0, 0, 86400, "s")
    """T_punc: the seconds behind its timetable beyond which a bus is late."""


@dataclass(frozen=True)
class UncertaintySettings(RangeChecked):
    """What the controller does not know."""

    dwell_error: float = within(0.0, 0, 2)
    """The standard deviation of a predicted dwell, as a share of the true one, under `exact` knowledge."""
    connected_share: float = within(1.0, 0, 1)
    """The share of buses that take advice."""
    knowledge: Literal["exact", "operator"] = "exact"
    """An `operator` knows positions, loads and past visits, but no `duration` and nobody's plan."""


@dataclass(frozen=True)
class SignalSettings(RangeChecked):
    """Where priority is given, and within which limits."""

    only: tuple[str, ...] = ()
    """The ids of the traffic lights that give priority. Empty means all."""
    min_green: float = within(10.0, 5, 120, "s")
    """No green is cut below these seconds."""
    max_red: float = within(120.0, 10, 600, "s")
    """No red of a static program grows beyond these seconds. A longer one grows by 15 s at most."""
    max_shift: float = within(30.0, 1, 60, "s")
    """The most seconds by which a phase may end off its program."""
    bus_load: float = within(30.0, 1, 1000, "persons")
    """Persons in a bus, in a scenario that has no loads."""


@dataclass(frozen=True)
class Overrides(RangeChecked):
    """Replaces what the scenario says about some buses."""

    service: float | None = within(None, 0, 86400, "s")
    """The predicted dwell, in seconds. SUMO's stop stays as it is."""
    passengers: float | None = within(None, 0, 10000, "persons")
    """The persons aboard, who weight a bus in plans and results."""


@dataclass(frozen=True)
class MeasureSettings(RangeChecked):
    """What the figures assume."""

    car_occupancy: float = within(1.3, 0, 100, "persons")
    """Persons in each vehicle that is not a bus."""
    count_from: float | None = within(None, 0, 1e8, "s")
    """The second from which the figures count. By default the scenario's, or else the run's start."""
    count_to: float | None = within(None, 0, 1e8, "s")
    """The second before which they count. By default the scenario's, or else the run's end."""
    on_time_early: float = within(60.0, 0, 86400, "s")
    """The seconds by which a departure may be early, and still be on time."""
    on_time_late: float = within(300.0, 0, 86400, "s")
    """The seconds by which it may be late."""
    late_start: float = within(180.0, 0, 86400, "s")
    """The seconds after its timetabled start beyond which a trip has started late."""
    trips_kept: float = within(0.9, 0.01, 1)
    """The share of trips that must be back in time, for the figure `buses_needed`."""
    fuel: bool = False
    """Whether to measure fuel, which slows a run."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.count_to is not None and self.count_to <= (self.count_from or 0.0):
            raise FieldError(
                "count_to", f"must be later than {self.count_from or 0:g} s, not {self.count_to:g} s"
            )

    def counts(self, time: float) -> bool:
        """Whether a time lies in the counted period."""
        return (self.count_from is None or time >= self.count_from) and (
            self.count_to is None or time < self.count_to
        )


@dataclass(frozen=True)
class CostSettings(RangeChecked):
    """Your rates for costs in money. They change no run, only its figures."""

    bus_hour: float | None = within(None, 0, 1e9)
    """The cost of one bus in service for an hour, with its driver."""
    bus: float | None = within(None, 0, 1e12)
    """The cost of owning one bus of the peak fleet, as far as it falls on one day's counted hours."""
    passenger_hour: float | None = within(None, 0, 1e9)
    """The value of an hour that a passenger rides."""
    wait_weight: float = within(1.0, 0, 10)
    """The minutes of riding that a minute of waiting is worth."""
    walk_weight: float = within(1.0, 0, 10)
    """The minutes of riding that a minute of walking is worth."""
    currency: str = ""
    """What the rates are in, such as `EUR`."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.passenger_hour is None and (self.wait_weight, self.walk_weight) != (1, 1):
            raise ValueError("the weights of waiting and walking need a passenger_hour to multiply")


@dataclass(frozen=True)
class LineSettings(Overrides):
    """Replaces what the scenario says, or the run shows, about one line."""

    headway: float | None = within(None, 10, 86400, "s")
    """The planned seconds between two buses."""
    stops: tuple[str, ...] = ()
    """Its busStops, in order."""
    berth: int | None = within(None, 1, 20)
    """Its berth under the policy `fixed`."""
    boardings: float | None = within(None, 0, 100000, "persons an hour")
    """Passengers an hour who come to a stop for one line, in place of what is counted in the run."""


@dataclass(frozen=True)
class StopSettings(Overrides):
    """Replaces what the scenario says about one stop. A line's own values come first."""

    berths: int | None = within(None, 1, 20)
    """How many buses it serves at once."""
    timetable: dict[str, float] = field(default_factory=dict)
    """Scheduled departures in seconds, by vehicle id. They measure lateness and hold no bus."""
    layout: Layout | None = None
    """Where buses can pass each other. It changes the plans, not the road."""
    line_berths: dict[str, int] = field(default_factory=dict)
    """Each line's berth here under `fixed`, such as `{ W1 = 2 }`. It overrides the line's `berth`."""
    boardings: float | None = within(None, 0, 100000, "persons an hour")
    """Passengers an hour who come to a stop for one line, in place of what is counted in the run."""

    def __post_init__(self) -> None:
        super().__post_init__()
        for bus, time in self.timetable.items():
            if not 0 <= time < math.inf:
                raise FieldError("timetable", f"must hold times from 0 s on, not {time:g} for {bus!r}")
        for line, berth in self.line_berths.items():
            if not 1 <= berth <= (most := self.berths or 20):
                raise FieldError(
                    "line_berths", f"must hold berths from 1 to {most}, not {berth} for {line!r}"
                )


@dataclass(frozen=True)
class Settings:
    """A whole config file."""

    control: ControlSettings = ControlSettings()
    model: ModelSettings = ModelSettings()
    uncertainty: UncertaintySettings = UncertaintySettings()
    stops: dict[str, StopSettings] = field(default_factory=dict)
    lines: dict[str, LineSettings] = field(default_factory=dict)
    split_stops: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """Under any name, a list of neighbouring busStops on one lane that are planned as one."""
    holding: HoldingSettings = HoldingSettings()
    measures: MeasureSettings = MeasureSettings()
    signals: SignalSettings = SignalSettings()
    service: ServiceSettings = ServiceSettings()
    costs: CostSettings = CostSettings()

    def with_priority(self, priority: PriorityMode) -> "Settings":
        return replace(self, control=replace(self.control, priority=priority))

    def __post_init__(self) -> None:
        seen: set[str] = set()
        for name, stops in self.split_stops.items():
            if len(stops) < 2:
                raise FieldError("split_stops", f"must list two busStops or more, unlike {name!r}")
            for stop in stops:
                if stop in seen:
                    raise FieldError("split_stops", f"must not list busStop {stop!r} twice")
                seen.add(stop)

    def with_policy(self, policy: RunPolicy) -> "Settings":
        return replace(self, control=replace(self.control, policy=policy))
