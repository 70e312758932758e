"""On which dates each service of a feed runs."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.gtfs import fields
from sumo_busberth.inputs.gtfs.files import FeedFiles

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


@dataclass(frozen=True)
class Calendar:
    """Dates are counted as `datetime.date.toordinal` counts them, so day 1 is a Monday."""

    weekly: Mapping[str, list[tuple[range, list[bool]]]]
    """By service, its periods, each with whether it runs on each day of the week."""
    exceptions: Mapping[str, Mapping[int, bool]]
    """By service and date, whether it is added or removed."""

    def runs(self, service: str, day: int) -> bool:
        usual = any(day in days and week[(day - 1) % 7] for days, week in self.weekly.get(service, ()))
        return self.exceptions.get(service, {}).get(day, usual)

    def trips_by_date(self, trips: Mapping[str, int]) -> NDArray[np.int32]:
        """The number of trips on every date, given the number in each service."""
        total = np.zeros(dt.date.max.toordinal() + 1, np.int32)
        for service, count in trips.items():
            periods, exceptions = self.weekly.get(service, []), self.exceptions.get(service, {})
            first = min((days.start for days, _ in periods), default=0)
            usual = np.zeros(max((days.stop for days, _ in periods), default=0) - first, bool)
            for days, week in periods:
                for start in days[:7]:
                    usual[start - first : days.stop - first : 7] |= week[(start - 1) % 7]
            total[first : first + len(usual)] += usual * count
            for day, added in exceptions.items():
                total[day] += count * (added - bool(0 <= day - first < len(usual) and usual[day - first]))
        return total


def read_calendar(files: FeedFiles) -> Calendar:
    if not files.has("calendar.txt") and not files.has("calendar_dates.txt"):
        raise InputError(f"{files.path}: the feed has neither calendar.txt nor calendar_dates.txt")
    weekly = defaultdict(list)
    columns: tuple[str, ...] = ("service_id", "start_date", "end_date", *WEEKDAYS)
    for line, (service, start, end, *week) in files.records("calendar.txt", columns, needed=False):
        with files.at("calendar.txt", line):
            first, last = fields.date(start, "start_date"), fields.date(end, "end_date")
            runs = [fields.whole(w or "0", name, high=1) == 1 for w, name in zip(week, WEEKDAYS, strict=True)]
        if first <= last:
            weekly[service].append((range(first.toordinal(), last.toordinal() + 1), runs))
    exceptions: dict[str, dict[int, bool]] = defaultdict(dict)
    columns = ("service_id", "date", "exception_type")
    for line, (service, day, kind) in files.records("calendar_dates.txt", columns, needed=False):
        with files.at("calendar_dates.txt", line):
            added = fields.whole(kind, "exception_type", 1, 2) == 1
            exceptions[service][fields.date(day, "date").toordinal()] = added
    return Calendar(weekly, exceptions)
