"""What the planner asks, how much simulation goes into the answer, and which stops are tried.

Plain SUMO is the cheapest to run, so it scouts each layout upwards until it meets the limit. Every policy is
then run at that size and the one below, and further out for as long as control changes the answer.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import get_args

from sumo_busberth.control.settings import RunPolicy, Settings
from sumo_busberth.control.stop.fixed import balance
from sumo_busberth.errors import InputError
from sumo_busberth.inputs.config import (
    Config,
    SettingTables,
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
from sumo_busberth.scenarios.stop_lines import LineAtStop, busy_berths, total_flow
from sumo_busberth.studies.design.curve import SATURATED

BASELINES: tuple[RunPolicy, ...] = ("none", "fixed")
MAX_BERTHS = 10
LANE_CAPACITY = 1800
"""Buses an hour. It takes a headway of 2 s, and no lane of buses keeps a shorter one."""
SIZES_TRIED = 4
"""The most numbers of berths that are tried for a layout, from the smallest that could cope."""
CAUTIOUS_DEFAULTS: SettingTables = {
    "control": {"solver": "dp", "min_speed": 5.0},
    "uncertainty": {"dwell_error": 0.44},
}


@dataclass(frozen=True)
class Effort:
    buses: int
    """The number of buses that are measured in each run."""
    seeds: int
    """Runs at the table's own flow."""
    search_seeds: int
    """Runs at each other flow."""
    reach: float
    """Steps of flow from the nearest run within which the flow at the delay limit is estimated."""
    spare_berths: int
    """The number of berths that are tried beyond the size that meets the limit."""
    step_length: float


FULL = Effort(buses=100, seeds=10, search_seeds=5, reach=1, spare_berths=1, step_length=0.5)
QUICK = Effort(buses=40, seeds=4, search_seeds=2, reach=2, spare_berths=0, step_length=1.0)


@dataclass(frozen=True)
class Brief:
    lines: tuple[LineAtStop, ...]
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
        """The numbers of berths that the search may try. The first is the largest that cannot cope."""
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

    def fixed_plan(self, berths: int) -> dict[LineAtStop, int]:
        """Each line's berth, from the front: the one that the settings state, or that of a balanced plan."""
        balanced = balance({line.name: busy_berths([line]) for line in self.lines}, berths)
        stated = {name: line.berth for name, line in self.settings.lines.items()}
        return {
            line: min(stated.get(sumo_id(line.name)) or balanced[line.name], berths) for line in self.lines
        }


def read_settings(config: Config | TomlFile | None, lines: tuple[LineAtStop, ...]) -> Settings:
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
    return replace(settings, lines={sumo_id(name): line for name, line in settings.lines.items()})


@dataclass(frozen=True)
class Option:
    """Something that a city could build and run."""

    layout: Layout
    berths: int
    policy: RunPolicy

    @property
    def size(self) -> tuple[int, int]:
        """Fewer berths are smaller, and among as many berths the layout that takes less building."""
        return self.berths, get_args(Layout).index(self.layout)

    @property
    def as_run(self) -> "Option":
        """A single berth has no layout and nothing to share out, so such options share their runs."""
        if self.berths > 1:
            return self
        return Option("linear", 1, "none" if self.policy in BASELINES else self.policy)


Meets = Callable[[Option], bool | None]
"""Whether an option meets the limit at the table's flow; None before it has run."""


def _first_not_missed(brief: Brief, layout: Layout, meets: Meets) -> Option:
    plain = [Option(layout, berths, "none") for berths in brief.sizes]
    return next((option for option in plain if meets(option) is not False), plain[-1])


def scouts(brief: Brief, meets: Meets) -> list[Option]:
    """The options to run next, at the table's flow alone."""
    found = (_first_not_missed(brief, layout, meets) for layout in brief.layouts if not brief.berths)
    return [option for option in found if meets(option) is None]


def _sizes(brief: Brief, layout: Layout, meets: Meets) -> range:
    plain, smallest, largest = _first_not_missed(brief, layout, meets), brief.sizes[0], brief.sizes[-1]
    if meets(plain) is None:
        return range(0)
    low, high = max(plain.berths - 1, smallest), max(plain.berths, 2)
    while low > smallest and meets(Option(layout, low, brief.ours)):
        low -= 1
    while high < largest and meets(Option(layout, high, brief.ours)) is False:
        high += 1
    return range(low, min(max(high, plain.berths + brief.effort.spare_berths), largest) + 1)


def chosen(brief: Brief, meets: Meets) -> Iterator[Option]:
    """The options of the answer."""
    for layout in brief.layouts:
        for berths in brief.berths or _sizes(brief, layout, meets):
            yield from (Option(layout, berths, policy) for policy in brief.policies)
