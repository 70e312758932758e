"""Chooses the routes, the days and the hours of the records, where the user has not."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.gtfs.feed import named_date
from sumo_busberth.inputs.gtfs.fields import clock
from sumo_busberth.inputs.suggest import fold, nearest, some_of
from sumo_busberth.inputs.tides.records import RecordedTrip, Records
from sumo_busberth.scenarios.fitting.passages import Passages

MOST_ROUTES = 4
"""If the records have more routes than this and none is chosen, the busiest is taken."""
ROUNDING = 300.0
NEIGHBOURING = 2 * 3600.0
"""Trips that start within so many seconds of the chosen hours take part in the fit."""


def choose_routes(records: Records, names: Sequence[str]) -> list[str]:
    counts = Counter(trip.route for trip in records.trips)
    routes = [route for route, _ in counts.most_common()]
    if not names:
        chosen = routes if len(routes) <= MOST_ROUTES else routes[:1]
        if len(routes) > 1:
            which = "all were taken" if chosen == routes else f"the busiest was taken: {routes[0]}"
            records.notes.append(
                f"No route was chosen. The records have {some_of('route', routes)}, and {which}."
            )
        return chosen
    by_name = {fold(route): route for route in routes}
    for name in (name for name in names if fold(name) not in by_name):
        hint = nearest(name, routes) or f" They have {some_of('route', routes)}."
        raise InputError(f"{records.table}: the records have no trip of route {name[:60]!r}.{hint}")
    return list(dict.fromkeys(by_name[fold(name)] for name in names))


def _kind(date: dt.date) -> int:
    """Weekdays are alike, but Saturdays and Sundays each have a service of their own."""
    return max(4, date.weekday())


def choose_days(
    records: Records, trips: Sequence[RecordedTrip], date: dt.date | None, has_feed: bool
) -> tuple[dt.date, list[RecordedTrip]]:
    """The date to simulate, and the trips of the days that are fitted."""
    counts = Counter(trip.date for trip in trips)
    if date is not None and date in counts:
        return date, [trip for trip in trips if trip.date == date]
    if date and not has_feed:
        closest = min(counts, key=lambda day: abs(day - date))
        raise InputError(
            f"{records.table}: these routes have no trip on {named_date(date)}. The nearest date with "
            f"records is {named_date(closest)}"
        )
    kinds = Counter(_kind(trip.date) for trip in trips)
    kind = _kind(date) if date and _kind(date) in kinds else kinds.most_common(1)[0][0]
    days = sorted(day for day in counts if _kind(day) == kind)
    which = named_date(days[0]) if len(days) == 1 else f"{len(days)} like days from {days[0]} to {days[-1]}"
    if date:
        records.notes.append(f"The records lack {named_date(date)}, so its timetable is fitted to {which}.")
    elif len(counts) > 1:
        records.notes.append(
            f"No date was chosen, so the fit takes {which}, of the {len(counts)} that have records."
        )
    return date or max(days, key=counts.__getitem__), [trip for trip in trips if trip.date in days]


def choose_hours(
    records: Records, patterns: Sequence[Passages], hours: tuple[float, float]
) -> tuple[float, float]:
    """An end that is not given becomes that of the recorded departures."""
    seen = np.concatenate([own.starts[own.seen_starting] for own in patterns])
    first, last = max(0, seen.min() // ROUNDING * ROUNDING), (seen.max() // ROUNDING + 1) * ROUNDING
    chosen = float(hours[0] or first), float(last if hours[1] == math.inf else hours[1])
    if not ((chosen[0] <= seen) & (seen < chosen[1])).any():
        raise InputError(
            f"{records.table}: no recorded trip starts in the chosen hours. They start from {clock(first)} "
            f"to {clock(last)}"
        )
    if hours == (0, math.inf):
        records.notes.append(
            f"No hours were chosen, so those of the records count: {clock(first)} to {clock(last)}."
        )
    elif chosen[0] < first - 1800 or chosen[1] > last + 1800:
        records.notes.append(
            f"Recorded trips start only from {clock(first)} to {clock(last)}. Other hours are taken "
            "to be like the nearest that have."
        )
    return chosen


def near_hours(patterns: Sequence[Passages], hours: tuple[float, float]) -> list[Passages]:
    near = (
        own.only((own.starts > hours[0] - NEIGHBOURING) & (own.starts < hours[1] + NEIGHBOURING))
        for own in patterns
    )
    return [own for own in near if own.trips]
