"""The report of `import`: what was assumed and left out, the map, and observed beside simulated."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise
from pathlib import Path

from matplotlib.figure import Figure

from sumo_busberth.report import verdicts
from sumo_busberth.report.pages import write_page
from sumo_busberth.report.plots.check import draw_check
from sumo_busberth.report.plots.line_map import draw_map
from sumo_busberth.report.plots.trips import StopAxis
from sumo_busberth.scenarios.plan import Plan
from sumo_busberth.scenarios.sources.feed.plan import ImportedPlan
from sumo_busberth.scenarios.sources.records.check import Check, Checked
from sumo_busberth.scenarios.sources.records.plan import Observations

CHECKS_DRAWN = 8


def stop_axis(plan: Plan, stops: Sequence[str]) -> StopAxis:
    names = {stop.id: stop.name or stop.id for stop in plan.stops}
    lengths = {(link.origin, link.destination): link.length for link in plan.links}
    places = accumulate((lengths.get(pair) or 1 for pair in pairwise(stops)), initial=0.0)
    return StopAxis([names[stop] for stop in stops], list(places))


def check_picture(check: Check, plan: Plan) -> Figure:
    return draw_check(check, stop_axis(plan, check.pattern.stops))


def _map(plan: Plan) -> Figure | None:
    """None for records that have no coordinates."""
    at = {stop.id: stop.position for stop in plan.stops if stop.position}
    if len(at) < len(plan.stops):
        return None
    names = {stop.id: stop.name for stop in plan.stops}
    shapes = {(link.origin, link.destination): link.shape for link in plan.links}
    lines = {}
    for line, _ in Counter(trip.line for trip in plan.trips).most_common():
        trips = (trip for trip in plan.trips if trip.line == line)
        pairs = dict.fromkeys(pair for trip in trips for pair in pairwise(call.stop for call in trip.stops))
        lines[plan.line_names.get(line, line)] = [shapes.get((a, b)) or (at[a], at[b]) for a, b in pairs]
    termini = Counter(stop for trip in plan.trips for stop in (trip.origin, trip.destination))
    return draw_map(lines, list(at.values()), {names[stop]: at[stop] for stop, _ in termini.most_common()})


def _lines(made: ImportedPlan) -> list[tuple[str, ...]]:
    """A row for each sequence of stops that has a trip in the counted hours."""
    plan, patterns = made.plan, defaultdict(list)
    first, last = plan.counted or (0, float("inf"))
    for timed in made.riders.at_calls:
        if first <= timed.times[0] < last:
            patterns[timed.trip.line, timed.stops].append(timed.times)
    rows: list[tuple[str, ...]] = []
    for (line, stops), trips in sorted(patterns.items(), key=lambda item: (item[0][0], -len(item[1]))):
        axis, starts = stop_axis(plan, stops), [times[0] for times in trips]
        rows.append(
            (
                f"{plan.line_names.get(line, line)}: {axis.names[0]} to {axis.names[-1]}",
                f"{len(stops)}",
                f"{axis.places[-1] / 1000:.1f}",
                f"{len(trips):,}",
                f"{(max(starts) - min(starts)) / 60 / (len(trips) - 1):.1f}" if trips[1:] else "-",
                f"{sum(times[-1] - times[0] for times in trips) / 60 / len(trips):.1f}",
            )
        )
    return rows


def write_import_report(
    path: Path,
    made: ImportedPlan,
    summary: Sequence[str],
    notes: Sequence[str],
    seen: Observations | None,
    checked: Checked | None,
) -> None:
    plan, checks = made.plan, checked.checks if checked else []
    found = [verdicts.verdict(check, plan) for check in checks]
    write_page(
        "import.html",
        path,
        made=made,
        summary=summary,
        notes=notes,
        seen=seen,
        seeds=checked and checked.seeds,
        limits=verdicts,
        caveat=verdicts.caveat_of(found) if checked else "",
        checks=[
            (
                own,
                stop_axis(plan, check.pattern.stops),
                check,
                check_picture(check, plan) if n < CHECKS_DRAWN else None,
            )
            for n, (own, check) in enumerate(zip(found, checks, strict=True))
        ],
        map=_map(plan),
        lines=_lines(made),
    )
