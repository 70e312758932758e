"""The answer's tables, in minutes, with labels that say per what."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from sumo_busberth.report.wording import plain_label
from sumo_busberth.results.measures import Figures
from sumo_busberth.results.records import RunResult
from sumo_busberth.studies.paired import Comparison, Difference

Results = Mapping[str, Sequence[RunResult]]
"""For each policy, a result per seed."""
Cell = tuple[str, str]
"""Its text, and `better` or `worse` where the interval excludes zero."""
WORST_STOPS = 5


class Shown(NamedTuple):
    label: str
    scale: float = 1.0
    digits: int = 1

    def value(self, value: float | None) -> str:
        return "-" if value is None else f"{self.scale * value:z,.{self.digits}f}"

    def change(self, found: Difference | None) -> Cell:
        if found is None:
            return "-", ""
        digits, margin = max(1, self.digits), found.change.margin
        digits += self.scale == 1 / 60 and digits == 1 and abs(found.change.mean) < 60
        text = f"{self.scale * found.change.mean:+z,.{digits}f}"
        if not float(text.replace(",", "")) and not round(self.scale * (margin or 0), digits):
            return "0", ""
        return text + (f" ± {self.scale * margin:,.{digits}f}" if margin is not None else ""), found.verdict


PASSENGERS = {
    "journey_time": Shown("Journey, waiting included (minutes per passenger)", 1 / 60),
    "wait_time": Shown("Waiting at the stop (minutes per passenger)", 1 / 60),
    "ride_time": Shown("Riding (minutes per passenger)", 1 / 60),
    "excess_wait": Shown("Waiting beyond what the service promises (minutes per passenger)", 1 / 60),
    "headway_cv": Shown("Spread of the headways (% of the mean headway)", 100, 0),
    "left_behind": Shown("Left behind by a full bus (passengers per run)"),
    "max_load": Shown("Highest load (passengers per bus)", 1, 0),
    "rides": Shown("Journeys counted (per run)", 1, 0),
}
OPERATOR = {
    "trip_time": Shown("Trip time (minutes per trip)", 1 / 60),
    "rest": Shown("Rest at the terminus (minutes per trip)", 1 / 60),
    "late_starts": Shown("Late starts (% of trips)", 100, 0),
    "on_time": Shown("On time (% of departures from timepoints)", 100, 0),
    "buses_needed": Shown("Buses needed to keep the frequency (in all)"),
    "trips": Shown("Trips run (per run)"),
    "load_cv": Shown("Spread of the loads (% of the mean load)", 100, 0),
}
OTHERS = {
    "car_delay": Shown("Delay of cars (minutes per car)", 1 / 60, 2),
    "cross_delay": Shown("Delay of cars that cross the line (minutes per car)", 1 / 60, 2),
    "walk_delay": Shown("Delay of pedestrians (minutes per walk)", 1 / 60, 2),
}


class Table(NamedTuple):
    header: list[str]
    rows: list[list[Cell]]


def _header(first: str, comparison: Comparison) -> list[str]:
    others = (title for policy in comparison.others for title in (plain_label(policy), "Change"))
    return [first, plain_label(comparison.baseline), *others]


def _row(name: str, comparison: Comparison, measure: str, shown: Shown) -> list[Cell]:
    row = [(name, ""), (shown.value(comparison.mean(comparison.baseline, measure)), "")]
    for policy in comparison.others:
        row += [
            (shown.value(comparison.mean(policy, measure)), ""),
            shown.change(comparison.difference(policy, measure)),
        ]
    return row


def figures_table(comparison: Comparison, shown: Mapping[str, Shown]) -> Table:
    rows = [_row(own.label, comparison, name, own) for name, own in shown.items() if comparison.has(name)]
    return Table(_header("", comparison), rows)


def by_part(
    results: Results, figures_of: Callable[[RunResult], Mapping[str, Figures]]
) -> dict[str, Comparison]:
    """A comparison for each stop or each line, over the complete runs."""
    parts: dict[str, dict[str, dict[int, Figures]]] = {}
    for policy, runs in results.items():
        for run in (run for run in runs if not run.partial):
            for part, figures in figures_of(run).items():
                parts.setdefault(part, {own: {} for own in results})[policy][run.seed] = figures
    return {part: Comparison(runs) for part, runs in parts.items()}


def parts_table(first: str, parts: Sequence[tuple[str, Comparison]], measure: str, shown: Shown) -> Table:
    """One measure, with a row for each named stop or line that has it."""
    rows = [_row(name, own, measure, shown) for name, own in parts if own.has(measure)]
    return Table(_header(first, parts[0][1]) if parts else [], rows)


def worst_stops(stops: Mapping[str, Comparison]) -> list[str]:
    """Those at which passengers lose the most minutes in all to uneven headways, under the baseline."""
    lost = {
        stop: (own.mean(own.baseline, "excess_wait") or 0) * (own.mean(own.baseline, "boarded") or 0)
        for stop, own in stops.items()
    }
    return [stop for stop in sorted(lost, key=lambda stop: -lost[stop])[:WORST_STOPS] if lost[stop] > 0]
