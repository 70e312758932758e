"""What the planner asks of `design`, and the options among which it chooses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from statistics import fmean, pstdev
from typing import Literal, NamedTuple, get_args

import pandas as pd

from sumo_busberth.control.settings import Conditions, RunPolicy, Settings
from sumo_busberth.control.stop.fixed import balance
from sumo_busberth.errors import InputError
from sumo_busberth.inputs.changes import ALL_DOORS, BerthsChange, BoardingChange, Changes
from sumo_busberth.results.averages import grouped
from sumo_busberth.scenarios.elements import sumo_id
from sumo_busberth.scenarios.plan import LineAtStop, Plan, Stop, StopStreet
from sumo_busberth.scenarios.stop_lines import USUAL_LOAD, busy_berths, total_flow
from sumo_busberth.scheduling.problem import Layout
from sumo_busberth.studies.rounds import Effort
from sumo_busberth.studies.scenario_files import ScenarioFiles
from sumo_busberth.studies.seeds import about
from sumo_busberth.studies.survey import stays_at_stops
from sumo_busberth.studies.tidy import Row

Way = Literal["none", "street", "ideal", "fixed", "boarding"]
"""How a stop is run: as it is, under control with an operator's knowledge or with the paper's, with a fixed
berth for each line, or with faster boarding."""
Lines = Sequence[LineAtStop]
BASELINES: tuple[RunPolicy, ...] = ("none", "fixed")
CONTROL: tuple[Conditions, ...] = ("street", "ideal")
DELAY, FAILURES = "weighted_delay", "failure_rate"
LONG_STAY = 60.0
"""Seconds of rest from which a bus is said to rest at the stop."""
MAX_BERTHS = 10
LANE_CAPACITY = 1800
"""Buses an hour. It takes a headway of 2 s, and no lane of buses keeps a shorter one."""
SATURATED = 0.95
"""A flow from this share of what a stop takes in from a standing queue is over its capacity."""


class Option(NamedTuple):
    """Something that a city could build and run."""

    berths: int
    layout: Layout
    way: Way = "none"

    @property
    def size(self) -> tuple[int, int]:
        """Fewer berths are smaller, and among as many berths the layout that takes less building."""
        return self.berths, get_args(Layout).index(self.layout)

    def run(self, way: Way) -> "Option":
        """The same stop, run in another way."""
        return self._replace(way=way)

    def changes(self, stop: str) -> Changes:
        boarding = ALL_DOORS if self.way == "boarding" else BoardingChange()
        return Changes(berths=(BerthsChange(stop, self.berths, self.layout),), boarding=boarding)


@dataclass(frozen=True)
class Brief:
    scenario: ScenarioFiles
    """Its one measured stop has SUMO's id."""
    plan: Plan
    stop: Stop
    """As it is today, with the plan's id."""
    table: Lines
    """The table of lines, if that is the source. A scenario's lines are measured in its runs."""
    limits: Mapping[str, float]
    """On DELAY, on FAILURES, or on both."""
    settings: Mapping[Conditions, Settings]
    layouts: Sequence[Layout]
    berths: Sequence[int]
    """The sizes to try. Without any, the search chooses them."""
    effort: Effort
    quick: bool

    @property
    def today(self) -> Option | None:
        return None if self.table else Option(self.stop.berths or 1, self.stop.layout)

    @property
    def street(self) -> StopStreet:
        """A stop whose street we did not design has its capacity measured on the paper's."""
        return next((one for one in self.plan.streets if one.stop == self.stop.id), StopStreet(self.stop.id))

    @property
    def line_names(self) -> dict[str, str]:
        """What riders call each line, by its id in SUMO."""
        ours = about(self.scenario.sumo_args)
        return {sumo_id(line.name): line.name for line in self.table} or (ours.line_names if ours else {})

    def policy(self, way: Way) -> str:
        """The way's name in the tables."""
        ours = str(self.settings["street"].control.policy)
        return {"street": ours, "ideal": f"{ours} (ideal)", "boarding": "faster boarding"}.get(way, way)

    def option(self, berths: int, layout: Layout) -> Option:
        """A single berth has no layout, so all layouts share one."""
        single = self.stop.layout if self.stop.layout in self.layouts else self.layouts[0]
        return Option(berths, layout if berths > 1 else single)

    def fixed_berths(self, lines: Lines, berths: int) -> dict[str, int]:
        """Each line's berth, from the front: the one that the settings state, or that of a balanced plan."""
        balanced = balance({line.name: busy_berths([line]) for line in lines}, berths)
        stated = {name: line.berth for name, line in self.settings["street"].lines.items()}
        return {name: min(stated.get(name) or berth, berths) for name, berth in balanced.items()}

    @cached_property
    def _known_calls(self) -> pd.DataFrame:
        """The calls at a cut-out stop in the counted hours and in the cool-down, which may come early."""
        plan, calls = self.plan, []
        buses, end = (plan.cut_out.buses, plan.cut_out.hours[1]) if plan.cut_out else ((), 0)
        for bus, call in ((one, call) for one in buses for call in one.calls):
            dwell = call.fixed + plan.buses_of(bus.line).per_passenger * (call.boarding + call.alighting)
            rest = max(0, call.until - call.arrival - dwell) if call.until else call.rest
            if call.stop == self.stop.id and plan.counted_hours[0] <= call.time and call.arrival < end:
                calls.append((call.stop, call.time, dwell, rest, call.timed))
        return pd.DataFrame(calls, columns=["stop", "time", "dwell", "rest", "timed"])

    @property
    def has_rests(self) -> bool:
        return bool((self._known_calls["rest"] > LONG_STAY).any())

    @cached_property
    def stated(self) -> Lines:
        """The buses as the source has them. At a cut-out stop they are one line, counted as by `stops`."""
        plan, (begin, end) = self.plan, self.plan.counted_hours
        counted = self._known_calls[self._known_calls["time"] < end]
        if not plan.cut_out or counted.empty:
            return self.table
        stay, cv = stays_at_stops(counted)[["stay", "stay_cv"]].iloc[0].tolist()
        hours = len(plan.cut_out.days[self.stop.id]) * (end - begin) / 3600
        return [LineAtStop("", len(counted) / hours, stay, stay * cv, USUAL_LOAD)]


def check_possible(lines: Lines) -> None:
    """Raises InputError for a flow that no stop could serve."""
    flow, busy = total_flow(lines), busy_berths(lines)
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


def measured_lines(rows: Sequence[Row], hours: float | None) -> Lines:
    """The table of lines that these runs show. `hours` are those of a timetable that a run outlasts."""
    calls = [call for row in rows for call in row.calls]
    each = 1 / hours / len(rows) if hours else fmean(r.figures["throughput"] or 0 for r in rows) / len(calls)
    by_line = grouped(calls, attrgetter("line"))
    stays = {line: [max(1, call.stay) for call in by_line[line]] for line in sorted(by_line)}
    return [
        LineAtStop(line, each * len(seconds), fmean(seconds), pstdev(seconds), USUAL_LOAD)
        for line, seconds in stays.items()
    ]
