"""Reads what a user chose from a feed: the feed itself, the date and the hours."""

import datetime as dt
import math
from pathlib import Path

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.gtfs import fields
from sumo_busberth.scenarios import bundled


def feed_path(feed: str | Path) -> Path:
    """The word `example` stands for the feed that ships with the package, unless a feed has that name."""
    own = str(feed) != "example" or Path(feed).is_file() or Path(feed, "trips.txt").exists()
    return Path(feed) if own else bundled.feed()


def chosen_date(date: str | dt.date | None) -> dt.date | None:
    if isinstance(date, dt.date):
        return dt.date(date.year, date.month, date.day)
    try:
        return None if date is None else fields.date(str(date), "--date", "2026-02-10")
    except ValueError as error:
        raise InputError(str(error)) from None


def chosen_hours(start: str | None, end: str | None) -> tuple[float, float]:
    """Seconds after midnight. From 23:00 to 01:00 is taken to end at 25:00."""
    try:
        first = 0 if start is None else fields.seconds(str(start), "--from")
        last = math.inf if end is None else fields.seconds(str(end), "--to")
    except ValueError as error:
        raise InputError(str(error)) from None
    if first - last > fields.DAY / 2:
        last += fields.DAY
    if last <= first:
        raise InputError(f"--to must be later than --from, but {end} is not later than {fields.clock(first)}")
    if max(first, last if last < math.inf else 0) > 2 * fields.DAY:
        raise InputError("--from and --to must be at most 48:00, which is the end of the following day")
    return first, last
