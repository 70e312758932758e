"""What a user can choose from a feed: its dates and its bus routes."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from sumo_busberth.inputs.gtfs.calendar import WEEKDAYS
from sumo_busberth.inputs.gtfs.feed import Feed, Route, named_date

_DATES_SHOWN = 12


@dataclass(frozen=True)
class Overview:
    dates: str
    """Sentences on the dates with bus service."""
    date: dt.date
    """The date on which the trips were counted."""
    routes: tuple[tuple[Route, int], ...]
    """The bus routes with their numbers of trips, the most frequent first."""


def _listed(days: list[int]) -> str:
    more = f" and {len(days) - _DATES_SHOWN:,} more" * (len(days) > _DATES_SHOWN)
    return ", ".join(dt.date.fromordinal(day).isoformat() for day in days[:_DATES_SHOWN]) + more


def _dates(days: list[int]) -> str:
    first, last = (named_date(dt.date.fromordinal(day)) for day in (days[0], days[-1]))
    if len(days) <= _DATES_SHOWN:
        return f"Buses run on {_listed(days)}."
    weekdays = sorted({(day - 1) % 7 for day in days})
    which = (
        "every day" if len(weekdays) == 7 else "on " + ", ".join(f"{WEEKDAYS[n].title()}s" for n in weekdays)
    )
    idle = [
        day for day in np.setdiff1d(np.arange(days[0], days[-1]), days).tolist() if (day - 1) % 7 in weekdays
    ]
    return f"Buses run {which} from {first} to {last}" + (f", but not on {_listed(idle)}." if idle else ".")


def overview(feed: Feed, date: dt.date | None = None) -> Overview:
    """Without a date, the trips are counted on an ordinary busy day."""
    buses = feed.choose(())
    date = date or feed.usual_date(buses)
    trips = feed.trips_by_route(date)
    routes = sorted(((feed.routes[r], trips[r]) for r in buses), key=lambda own: (-own[1], own[0].name))
    return Overview(_dates(np.flatnonzero(feed.trips_by_date(buses)).tolist()), date, tuple(routes))
