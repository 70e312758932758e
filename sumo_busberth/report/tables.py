"""The comparison table that every view shows, and which figures go into it."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

from sumo_busberth.report import wording
from sumo_busberth.results.averages import grouped
from sumo_busberth.results.catalogue import MEASURES
from sumo_busberth.results.records import RunResult
from sumo_busberth.studies.paired import Comparison

OF_JOURNEYS = (
    "journey_time",
    "wait_time",
    "ride_time",
    "excess_wait",
    "left_behind",
    "headway_cv",
    "trip_time",
    "held",
    "weighted_delay",
)
DOOR_TO_DOOR = ("door_to_door", "walk_time", "traveller_wait", "traveller_ride")
OF_RIDES = ("journey_time", "wait_time", "ride_time")
"""The journey and its parts: of all who travel, and of the rides that were completed."""
OF_CHANGES = (
    *DOOR_TO_DOOR,
    *("left_behind", "headway_cv", "trip_time", "on_time", "late_starts", "rest", "peak_buses", "bus_hours"),
)
"""A summary leads with these if it has changes to the service, and passengers."""
AT_A_GLANCE = ("door_to_door", "on_time", "peak_buses", "bus_hours", "operating_cost")
"""The table that opens a page on several changes."""
JOURNEYS = ("journey_time", "door_to_door")
COSTS = ("operating_cost", "passenger_cost", "total_cost")
OF_BUSES = ("weighted_delay", "bus_delay", "delay_p95", "alighting_delay", "through_delay", "crawling")
"""A summary leads with the first group if it has enough passengers' journeys, and else with the second."""
FEWEST_RIDES = 0.1
"""Per stop visit. With fewer, a handful of persons would speak for all the buses' loads."""
OF_OTHERS = ("car_delay",)
WITH_CROSS_TRAFFIC = ("car_delay", "along_delay", "cross_delay", "person_hours")
BY_GROUP = {
    "Passengers": (
        *(*DOOR_TO_DOOR, *OF_RIDES, "excess_wait"),
        *("headway_cv", "left_behind", "max_load", "rides"),
    ),
    "The operator": (
        *("peak_buses", "bus_hours", "trip_time", "rest", "late_starts", "on_time"),
        *("buses_needed", "trips", "load_cv"),
    ),
    "Costs": COSTS,
    "Other road users": ("car_delay", "cross_delay", "walk_delay", "through_delay", "other_bus_delay"),
}
"""The tables of the page on a whole line."""
HOW_TO_READ = (
    "A change is the mean difference from the baseline on the same seeds, ± half its 95% interval. "
    "With several policies the intervals are wider, so that they hold for whichever comes out best."
)
_SIGNAL_COUNTS = ("buses", "extensions", "extension_seconds", "early_greens", "early_seconds")


class Cell(NamedTuple):
    text: str
    verdict: str = ""
    """`better` or `worse`, where the interval excludes zero."""


MATCHES, DIFFERS = Cell("yes", "holds"), Cell("no", "does-not-hold")
"""Whether a figure of a simulation is like that of its source."""


class ShownTable(NamedTuple):
    header: list[str]
    rows: list[list[Cell]]
    words: Sequence[int] = ()
    """The indices of the columns that hold text. The others, after the first, hold numbers."""

    @property
    def texts(self) -> tuple[list[str], list[list[str]]]:
        """The header and the rows, for a view that does not mark verdicts."""
        return self.header, [[cell.text for cell in row] for row in self.rows]


def _has(comparisons: Iterable[Comparison], measure: str) -> bool:
    return any(one.has(measure) for one in comparisons)


def _has_journeys(comparison: Comparison) -> bool:
    rides, visits = (comparison.mean(comparison.baseline, measure) or 0 for measure in ("rides", "visits"))
    return comparison.has("journey_time") and rides >= FEWEST_RIDES * visits


def main_measure(*comparisons: Comparison) -> str:
    """The figure by which policies are judged."""
    if not any(map(_has_journeys, comparisons)):
        return "weighted_delay"
    return "door_to_door" if any(comparison.changed for comparison in comparisons) else "journey_time"


def by_group(comparison: Comparison) -> dict[str, ShownTable]:
    """The tables of the page on a whole line. Each has one figure for journeys, and none that cannot vary."""
    idle = (*OF_RIDES, "buses_needed") if comparison.changed else (*DOOR_TO_DOOR, "peak_buses", "bus_hours")
    shown = {group: [name for name in names if name not in idle] for group, names in BY_GROUP.items()}
    return {group: by_measure(comparison, names, plain=True) for group, names in shown.items()}


def leading(*comparisons: Comparison) -> list[str]:
    """The leading measures that the runs have."""
    first = {"journey_time": OF_JOURNEYS, "door_to_door": OF_CHANGES}.get(
        main_measure(*comparisons), OF_BUSES
    )
    others = WITH_CROSS_TRAFFIC if _has(comparisons, "cross_delay") else OF_OTHERS
    # Where buses never come back for another trip, only the shared measures say anything of the operator.
    fleet = ("on_time", "late_starts", "rest", "buses_needed") * _has(comparisons, "rest")
    # Beside the buses at the peak, a second count of buses would only confuse.
    fleet = () if first is OF_CHANGES else fleet
    measures = dict.fromkeys((*first, *fleet, *others, *COSTS, "visits"))
    return [measure for measure in measures if _has(comparisons, measure)]


def _header(first: str, comparison: Comparison, policies: Sequence[str], plain: bool) -> list[str]:
    baseline, *others = (
        wording.label_in(comparison, name, plain) for name in (comparison.baseline, *policies)
    )
    return [first, baseline, *(title for other in others for title in (other, "Change"))]


def _row(name: str, comparison: Comparison, measure: str, policies: Sequence[str], plain: bool) -> list[Cell]:
    base = wording.figure(measure, comparison.mean(comparison.baseline, measure), plain)
    row = [Cell(name), Cell(base)]
    for policy in policies:
        found = comparison.joint_difference(policy, measure)
        mean = wording.figure(measure, comparison.mean(policy, measure), plain)
        if found and (paired := wording.figure(measure, found.baseline_mean, plain)) != base:
            mean += f" (against {paired} on its seeds)"
        row += [Cell(mean), Cell(wording.change(found, plain), found.verdict if found else "")]
    return row


def by_measure(
    comparison: Comparison,
    measures: Iterable[str] = MEASURES,
    policies: Sequence[str] = (),
    plain: bool = False,
) -> ShownTable:
    """A row for each measure that the runs have, with the baseline beside all other policies or the given.

    `plain` is for readers who need not know SUMO: times are in minutes, and plain SUMO is "No control".
    """
    policies = policies or comparison.others
    label = partial(
        wording.measure_label, minutes=plain, limits=comparison.limits, currency=comparison.currency
    )
    shown = filter(comparison.has, measures)
    rows = [_row(label(measure), comparison, measure, policies, plain) for measure in shown]
    return ShownTable(_header("Measure", comparison, policies, plain), rows)


def by_part(parts: Sequence[tuple[str, Comparison]], measure: str, plain: bool = False) -> ShownTable:
    """The same table for one measure, with a row for each named stop, line or case that has it."""
    if not parts:
        return ShownTable([], [])
    first = parts[0][1]
    rows = [_row(name, part, measure, first.others, plain) for name, part in parts if part.has(measure)]
    return ShownTable(_header(wording.measure_label(measure, plain), first, first.others, plain), rows)


def by_policy(
    comparison: Comparison, measures: Sequence[str], plain: bool = False, policies: Sequence[str] = ()
) -> ShownTable:
    """The same table on its side, for many policies: the baseline's figures, then each policy's changes."""
    header, rows, _ = by_measure(comparison, measures, policies, plain)
    columns = [1, *range(3, len(header), 2)]
    names = [header[1], *header[2::2]]
    lines = [[Cell(name), *(row[n] for row in rows)] for name, n in zip(names, columns, strict=True)]
    return ShownTable(["Option" if comparison.changed else "Policy", *(row[0].text for row in rows)], lines)


def priority(runs: Sequence[RunResult]) -> tuple[str, ShownTable]:
    """A title, and the priority given at each signal in the runs of one policy. The busiest come first."""
    signals = grouped((record for run in runs for record in run.signals), lambda record: record.signal)
    rows = []
    for name, records in sorted(signals.items(), key=lambda item: -sum(r.buses for r in item[1])):
        means = (f"{sum(getattr(r, count) for r in records) / len(runs):,.0f}" for count in _SIGNAL_COUNTS)
        remark = " (left alone)" * any(record.left_alone for record in records)
        shift = f"{max(record.largest_shift for record in records):.0f}"
        rows.append([Cell(text) for text in (name + remark, *means, shift)])
    header = ["Signal", "Buses", "Extensions", "Seconds", "Early greens", "Seconds", "Largest shift (s)"]
    mean = f", mean of {len(runs)} seeds" if len(runs) > 1 else ""
    title = f"{runs[0].priority.capitalize()} priority under policy {runs[0].policy}{mean}"
    return title, ShownTable(header, rows)
