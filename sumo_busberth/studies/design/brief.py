"""What the planner asks, and how much simulation goes into the answer."""

import math
from dataclasses import dataclass, replace
from typing import get_args

from sumo_busberth.control.settings import RunPolicy, Settings
from sumo_busberth.control.stop.fixed import balance
from sumo_busberth.errors import InputError
from sumo_busberth.inputs.config import (
    Config,
    Tables,
    announce_code,
    build_settings,
    read_tables,
    with_values,
)
from sumo_busberth.inputs.suggest import nearest
from sumo_busberth.inputs.toml_file import TomlFile
from sumo_busberth.scenarios.elements import sumo_id
from sumo_busberth.scenarios.layouts import Layout
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.stop_lines import StopLine, busy_berths, total_flow
from sumo_busberth.studies.design.point import SATURATED

BASELINES: tuple[RunPolicy, ...] = ("none", "fixed")
MAX_BERTHS = 10
LANE_CAPACITY = 1800
"""Buses an hour. It takes a headway of 2 s, and no lane of buses keeps a shorter one."""
SIZES_TRIED = 4
"""Of each layout at the most, from the smallest that could cope."""
CAUTIOUS_DEFAULTS: Tables = {
    "control": {"solver": "dp", "min_speed": 5.0},
    "uncertainty": {"dwell_error": 0.44},
}


@dataclass(frozen=True)
class Effort:
    buses: int
    """Measured in each run."""
    seeds: int
    """Runs at the table's own flow."""
    search_seeds: int
    """Runs at each other flow."""
    reach: float
    """Steps of flow from the nearest run within which the flow at the delay limit is estimated."""
    spare_berths: int
    """Tried beyond the size that meets the limit."""
    step_length: float


FULL = Effort(buses=100, seeds=10, search_seeds=5, reach=1, spare_berths=1, step_length=0.5)
QUICK = Effort(buses=40, seeds=4, search_seeds=2, reach=2, spare_berths=0, step_length=1.0)


@dataclass(frozen=True)
class Brief:
    lines: tuple[StopLine, ...]
    limit: float
    """Seconds of passenger-weighted delay per bus."""
    settings: Settings
    stop: ScenarioParams
    """The street around the stop."""
    layouts: tuple[Layout, ...] = get_args(Layout)
    berths: tuple[int, ...] = ()
    """The sizes to try. Without any, the search chooses them."""
    effort: Effort = FULL

    @property
    def ours(self) -> RunPolicy:
        return self.settings.control.policy

    @property
    def policies(self) -> tuple[RunPolicy, ...]:
        return *BASELINES, self.ours

    @property
    def sizes(self) -> tuple[int, ...]:
        """Those that the search may choose from. The first is the largest that cannot cope."""
        too_few = min(math.floor(busy_berths(self.lines) / SATURATED), MAX_BERTHS)
        return tuple(range(max(1, too_few), min(too_few + SIZES_TRIED, MAX_BERTHS) + 1))

    def check_possible(self) -> None:
        """Raises InputError for a flow that no stop could serve."""
        flow, busy = total_flow(self.lines), busy_berths(self.lines)
        if busy >= SATURATED * MAX_BERTHS:
            cause = f"their dwells alone fill {busy:,.1f} berths, and a stop has at most {MAX_BERTHS}"
        elif flow > LANE_CAPACITY:
            cause = f"a lane carries at most {LANE_CAPACITY:,} buses an hour"
        else:
            return
        raise InputError(
            f"no stop can serve these {flow:,g} buses an hour: {cause}. Check that buses_per_hour is per "
            "hour and dwell_mean in seconds, or share the lines among several stops."
        )

    def fixed_plan(self, berths: int) -> dict[StopLine, int]:
        """Each line's berth, from the front: the one that the settings state, or that of a balanced plan."""
        balanced = balance({line.name: busy_berths([line]) for line in self.lines}, berths)
        stated = {name: own.berth for name, own in self.settings.lines.items()}
        return {
            line: min(stated.get(sumo_id(line.name)) or balanced[line.name], berths) for line in self.lines
        }


def read_settings(config: Config | TomlFile | None, lines: tuple[StopLine, ...]) -> Settings:
    """The cautious defaults, but for what `config` states. Raises InputError."""
    file = read_tables(config)
    tables = with_values(file.data, CAUTIOUS_DEFAULTS, override=False)
    settings = build_settings(Settings, replace(file, data=tables))
    if settings.control.policy in BASELINES:
        raise file.error(
            ["control", "policy"], "design runs this baseline anyway; name a policy to set beside it"
        )
    if settings.stops:
        raise file.error(["stops"], "design builds its own stops; use --berths and --layouts")
    announce_code(file.path, [settings.control.policy])
    names = [line.name for line in lines]
    for name in settings.lines:
        if name not in names:
            raise file.error(["lines", name], f"the table has no such line.{nearest(name, names)}")
    return replace(settings, lines={sumo_id(name): own for name, own in settings.lines.items()})
