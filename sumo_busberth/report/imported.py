"""The report of `import`: where the time goes, what was assumed, and where a fit matches its records."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from sumo_busberth.inputs.scenario_file import MISMATCH
from sumo_busberth.inputs.suggest import count
from sumo_busberth.report.diagnosis import PARTS, sections_of
from sumo_busberth.report.pages import write_page
from sumo_busberth.report.plots.axes import STOPS_NAMED, Point, StopAxis, clock_axis, draw_trips, stops_across
from sumo_busberth.report.plots.diagnosis import draw_speeds
from sumo_busberth.report.plots.line_map import draw_map
from sumo_busberth.report.plots.style import BLUE, RED, Margins, canvas, text_width
from sumo_busberth.report.tables import DIFFERS, MATCHES, Cell, ShownTable
from sumo_busberth.scenarios.diagnosis.figures import Diagnosis
from sumo_busberth.scenarios.plan import Plan
from sumo_busberth.scenarios.sources.feed.plan import ImportedPlan
from sumo_busberth.scenarios.sources.records.check import Check, Checked, Measured
from sumo_busberth.scenarios.sources.records.plan import Observations

MOST_HOURS = 1.5
"""The hours of departures that the time-space diagram shows at the most."""


def _day_with_most_trips(side: Measured, period: tuple[float, float]) -> int:
    days, counts = np.unique(side.visits.days[side.starts < period[1]], return_counts=True)
    return int(days[counts.argmax()] if len(days) else side.visits.days[0])


def _paths(side: Measured, stops: StopAxis, day: int) -> list[list[Point]]:
    visits = side.visits
    times = np.stack([visits.arrivals, visits.departures], axis=2)[visits.days == day]
    places = np.repeat(stops.places, 2)
    return [
        [(t, m) for t, m in zip(row.ravel()[1:-1], places[1:-1], strict=True) if not np.isnan(t)]
        for row in times
    ]


def _draw_spread(axes: Axes, side: Measured, stops: StopAxis, colour: str, name: str) -> None:
    axes.plot(stops.places, side.headway_cv, color=colour, label=name)
    low, high = np.fmin.reduce(side.daily_cv), np.fmax.reduce(side.daily_cv)
    axes.fill_between(stops.places, low, high, color=colour, alpha=0.13, linewidth=0)


def draw_check(check: Check, stops: StopAxis) -> Figure:
    """The time-space diagrams show the day with most recorded trips, and the first seed."""
    sides = (("Observed", check.observed, BLUE), ("Simulated", check.simulated, RED))
    begin = float(check.observed.starts.min())
    last = min(float(check.observed.starts.max()), begin + 3600 * MOST_HOURS)
    period = begin - 60, last + 1.1 * float(check.observed.trip_times.mean())
    days = _day_with_most_trips(check.observed, (begin, last + 1)), int(check.simulated.visits.days.min())
    timetabled = not np.isnan(check.observed.delays).all()
    names = text_width(stops.labels(STOPS_NAMED).values())
    with canvas(10.4, 8.2, Margins(0.2 + names, 0.6, 0.1, 0.3)) as figure:
        diagrams = figure.subplots(1, 2, gridspec_kw={"bottom": 0.51})
        below = {"left": max(0.06, 0.08 * names), "right": 0.98, "bottom": 0.05 + 0.06 * names, "top": 0.39}
        spread, times, *delays = figure.subplots(1, 2 + timetabled, gridspec_kw=below | {"wspace": 0.2})
        for axes, day, (name, side, colour) in zip(diagrams, days, sides, strict=True):
            draw_trips(axes, _paths(side, stops, day), colour, stops, period, named=axes is diagrams[0])
            axes.set_title(name)
            _draw_spread(spread, side, stops, colour, name)
            layer = 3 if side is check.observed else 2
            times.plot(side.trip_starts, side.trip_times / 60, ".", color=colour, alpha=0.6, zorder=layer)
            for panel in delays:
                panel.plot(stops.places, side.delays / 60, color=colour)
        spread.set(title="Headway spread\n(share of the mean headway)", ylim=(0, None))
        spread.yaxis.set_major_formatter(PercentFormatter(1.0, 0))
        spread.legend(loc="lower right")
        times.set(title="Trip time\n(minutes per trip)", xlabel="Start of the trip")
        times.grid(axis="y")
        starts = np.concatenate([check.observed.trip_starts, check.simulated.trip_starts])
        clock_axis(times, starts.min() - 60, starts.max() + 60)
        for panel in delays:
            panel.set_title("Mean lateness\n(minutes per departure)")
        for panel in (spread, *delays):
            stops_across(panel, stops, 5 if timetabled else 8)
        return figure


TRIP_TIME, HEADWAY_CV, ON_TIME, BOARDINGS, SPREAD_RATIO = 0.03, 0.15, 0.1, 0.1, 1.5
"""The errors up to which we speak of a match. That of the headway spread is a root mean square."""
LIMITS = (
    f"We speak of a match if the mean trip time is within {TRIP_TIME:.0%}, its standard deviation within a "
    f"factor of {SPREAD_RATIO}, the headway spread within {100 * HEADWAY_CV:.0f} points (as a root mean "
    f"square over the stops, and at the end of the line), the share on time within {100 * ON_TIME:.0f} "
    f"points, and the boardings within {BOARDINGS:.0%}. Each limit widens by what chance could cause, as the "
    "root of the summed squares: two standard errors of each side, or for the records what "
    "the checked days differ from the fitted ones."
)
FEW_TRIPS = 10
CHECKS_DRAWN = 8


class Aspect(NamedTuple):
    """One row of the table of observed beside simulated."""

    label: str
    observed: str
    simulated: str
    mismatch: str
    """How the simulation differs, if it does by more than the limit."""


class Verdict(NamedTuple):
    title: str
    sentences: list[str]
    aspects: list[Aspect]
    trips: int
    """The whole recorded trips that it rests on."""

    @property
    def mismatches(self) -> list[str]:
        return [aspect.mismatch for aspect in self.aspects if aspect.mismatch]

    @property
    def table(self) -> ShownTable:
        rows = [[*map(Cell, texts), DIFFERS if mismatch else MATCHES] for *texts, mismatch in self.aspects]
        return ShownTable(["Figure", "Observed", "Simulated", "Match"], rows)


def _is_off(error: float, limit: float, chance: float) -> bool:
    return abs(error) > math.hypot(limit, np.nan_to_num(chance))


def _trip_times(check: Check) -> Iterator[Aspect]:
    sides, error = (check.observed, check.simulated), check.errors.trip_time
    real, model = (f"{side.trip_times.mean() / 60:.1f}" for side in sides)
    off = f"trips take {abs(error):.1%} {'longer' if error > 0 else 'less time'}"
    yield Aspect(
        "Mean trip time (minutes per trip)",
        real,
        model,
        off * _is_off(error, TRIP_TIME, check.chance.trip_time),
    )
    spreads = [float(side.trip_times.std()) for side in sides]
    real_ones = [float(side.trip_times.std()) for side in (check.observed, check.fitted_days) if side]
    off = f"trip times vary {'more' if spreads[1] > spreads[0] else 'less'}"
    pairs = (sorted((real, spreads[1])) for real in real_ones)
    ratio = math.exp(math.hypot(math.log(SPREAD_RATIO), math.sqrt(2 / len(check.observed.trip_times))))
    far = all(high > max(ratio * low, low + 30) for low, high in pairs)
    real, model = (f"{spread / 60:.1f}" for spread in spreads)
    yield Aspect("Standard deviation of trip time (minutes per trip)", real, model, off * far)


def _ends(side: Measured, stops: Sequence[int]) -> str:
    return f"{side.headway_cv[stops[0]]:.0%} to {side.headway_cv[stops[-1]]:.0%}"


def _aspects(check: Check) -> Iterator[Aspect]:
    yield from _trip_times(check)
    real, model, errors, chance = check.observed, check.simulated, check.errors, check.chance
    if not math.isnan(errors.cv):
        by_stop = model.headway_cv - real.headway_cv
        stops = np.flatnonzero(~np.isnan(by_stop)).tolist()
        at_end = _is_off(errors.cv_at_end, HEADWAY_CV, chance.cv_at_end)
        more = (errors.cv_at_end if at_end else np.nanmean(by_stop)) > 0
        off = f"buses bunch {'more' if more else 'less'}" * (
            at_end or _is_off(errors.cv, HEADWAY_CV, chance.cv)
        )
        label = "Headway spread, from the start to the end (share of the mean headway)"
        yield Aspect(label, _ends(real, stops), _ends(model, stops), off)
    if not math.isnan(error := errors.on_time):
        off = f"buses are on time {'more' if error > 0 else 'less'} often" * _is_off(
            error, ON_TIME, chance.on_time
        )
        label = "On time, from 1 minute early to 5 late (share of departures from timepoints)"
        yield Aspect(label, f"{real.on_time:.0%}", f"{model.on_time:.0%}", off)
    if not math.isnan(error := errors.boardings):
        off = f"{'more' if error > 0 else 'fewer'} passengers board" * _is_off(
            error, BOARDINGS, chance.boardings
        )
        label = "Boardings (passengers per trip)"
        yield Aspect(label, f"{real.boardings:.0f}", f"{model.boardings:.0f}", off)


def verdict(check: Check, plan: Plan) -> Verdict:
    names, (line, stops) = plan.stop_names, check.pattern
    title = f"Line {plan.line_names.get(line, line)} from {names[stops[0]]} to {names[stops[-1]]}"
    found = Verdict(title, [], list(_aspects(check)), len(check.observed.trip_times))
    if found.mismatches:
        found.sentences.append(f"The model does not match: in the simulation {'; '.join(found.mismatches)}.")
    else:
        found.sentences.append("The model matches the records within our limits.")
    points = 100 * check.errors.cv
    cv = "" if math.isnan(points) else f", and the headway spread by {count(points, 'point')}"
    found.sentences.append(f"The mean trip time is off by {check.errors.trip_time:+.1%}{cv}.")
    if found.trips < FEW_TRIPS:
        found.sentences.append(f"Only {found.trips} whole trips were recorded, which is too few to be sure.")
    return found


def caveat_of(verdicts: Sequence[Verdict]) -> str:
    """A sentence for every later answer on the scenario, or none if the model matches throughout."""
    mismatches = dict.fromkeys(
        "trip times are off" if text.startswith("trips take") else text
        for said in verdicts
        for text in said.mismatches
    )
    if not mismatches:
        too_few = "Too few whole trips were recorded in these hours to check the simulation against them."
        return too_few * all(said.trips < FEW_TRIPS for said in verdicts)
    failing = sum(bool(said.mismatches) for said in verdicts)
    where = f" on {failing} of {len(verdicts)} routes and directions" * (len(verdicts) > 1)
    effect = " Control will gain more here than on the street." * ("buses bunch more" in mismatches)
    return f"{MISMATCH}{where}: in the simulation {'; '.join(mismatches)}.{effect}"


def stop_axis(plan: Plan, stops: Sequence[str]) -> StopAxis:
    names = plan.stop_names
    lengths = {(link.origin, link.destination): link.length for link in plan.links}
    places = accumulate((lengths.get(pair) or 1 for pair in pairwise(stops)), initial=0.0)
    return StopAxis([names[stop] for stop in stops], list(places))


def _maps(plan: Plan, diagnosis: Diagnosis) -> tuple[Figure | None, Figure | None]:
    """That of the speeds, and that of the lines unless the first shows the only one.

    Records that have no coordinates get neither.
    """
    at = {stop.id: stop.position for stop in plan.stops if stop.position}
    if len(at) < len(plan.stops):
        return None, None
    names, links = plan.stop_names, plan.links_by_pair
    ways = {(a, b): ((a, b) in links and links[a, b].shape) or (at[a], at[b]) for a, b in plan.served_pairs}
    weighted = diagnosis.ranked_by == "passengers"
    speeds = draw_speeds(diagnosis.directions, ways, weighted) if diagnosis.directions else None
    if speeds and len(plan.line_names) == 1:
        return speeds, None
    lines = {}
    for line, _ in Counter(trip.line for trip in plan.trips).most_common():
        trips = (trip for trip in plan.trips if trip.line == line)
        pairs = dict.fromkeys(pair for trip in trips for pair in pairwise(call.stop for call in trip.stops))
        lines[plan.line_names.get(line, line)] = [ways[pair] for pair in pairs]
    termini = Counter(stop for trip in plan.trips for stop in (trip.origin, trip.destination))
    named = {names[stop]: at[stop] for stop, _ in termini.most_common()}
    return speeds, draw_map(lines, list(at.values()), named)


def _lines(made: ImportedPlan) -> ShownTable:
    """A row for each sequence of stops that has a trip in the counted hours."""
    plan, patterns = made.plan, defaultdict(list)
    first, last = plan.counted_hours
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
    header = ["Line", "Stops", "Length (km)", "Trips", "Headway (minutes between trips)"]
    return ShownTable([*header, "Planned time (minutes per trip)"], [list(map(Cell, row)) for row in rows])


def write_import_report(
    path: Path,
    made: ImportedPlan,
    summary: Sequence[str],
    notes: Sequence[str],
    seen: Observations | None,
    checked: Checked | None,
    diagnosis: Diagnosis,
) -> None:
    plan, checks = made.plan, checked.checks if checked else []
    found = [verdict(check, plan) for check in checks]
    axes = [stop_axis(plan, check.pattern.stops) for check in checks]
    pictures = [draw_check(check, axes[n]) if n < CHECKS_DRAWN else None for n, check in enumerate(checks)]
    speed_map, line_map = _maps(plan, diagnosis)
    write_page(
        "import.html",
        path,
        made=made,
        summary=summary,
        to_check=(*made.unplaced, *made.off_shape, *notes),
        seen=seen,
        seeds=checked and checked.seeds,
        left_out=checked and checked.left_out,
        limits=LIMITS,
        caveat=caveat_of(found) if checked else "",
        checks=list(zip(found, axes, checks, pictures, strict=True)),
        diagnosis=diagnosis,
        sections=sections_of(diagnosis),
        trip_parts=PARTS,
        speed_map=speed_map,
        map=line_map,
        lines=_lines(made),
    )
