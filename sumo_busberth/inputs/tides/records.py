"""Recorded trips and their stop visits. Times are seconds after midnight, and NaN is unknown."""

import datetime as dt
from dataclasses import dataclass, field
from math import isnan, nan
from pathlib import Path


@dataclass(slots=True)
class RecordedVisit:
    line: int
    """Its line in the table of stop visits."""
    stop: str
    arrival: float = nan
    departure: float = nan
    scheduled: float = nan
    """The timetabled departure, or else the timetabled arrival."""
    timepoint: bool = False
    distance: float = nan
    """Metres from the stop before."""
    boarded: float = nan
    alighted: float = nan
    load: float = nan
    """Persons aboard on leaving."""

    @property
    def time(self) -> float:
        """Its departure, or else its arrival."""
        return self.arrival if isnan(self.departure) else self.departure


@dataclass
class RecordedTrip:
    date: dt.date
    id: str
    route: str
    direction: str = ""
    pattern: str = ""
    """The agency's name for its sequence of stops, or else for its shape."""
    vehicle: str = ""
    scheduled_id: str = ""
    """The feed's `trip_id`."""
    scheduled_start: float = nan
    visits: list[RecordedVisit] = field(default_factory=list)

    @property
    def span(self) -> tuple[float, float]:
        """Its first and its last recorded time."""
        times = [visit.time for visit in self.visits if not isnan(visit.time)]
        return times[0], times[-1]


@dataclass
class Dropped:
    """What was left out of the records: by table and cause, the number of rows and the first of them."""

    causes: dict[tuple[Path, str], tuple[int, int]] = field(default_factory=dict)

    def add(self, table: Path, line: int, cause: str) -> None:
        count, first = self.causes.get((table, cause), (0, line))
        self.causes[table, cause] = count + 1, min(first, line)

    def sentences(self) -> list[str]:
        """The commonest cause comes first."""
        return [
            f"{table.name}: {cause}: "
            + (f"{count:,} rows, the first on line {line}." if count > 1 else f"1 row, on line {line}.")
            for (table, cause), (count, line) in sorted(self.causes.items(), key=lambda item: -item[1][0])
        ]


@dataclass
class Records:
    table: Path
    """The table of stop visits."""
    trips: list[RecordedTrip]
    """Each has times at two stops or more, and they never run backwards."""
    stop_names: dict[str, str]
    dropped: Dropped
    notes: list[str]
