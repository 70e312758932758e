"""The rows of stop_times.txt for chosen trips, packed so that millions of them fit in memory."""

import math
from array import array
from collections.abc import Collection, Container
from functools import cache
from typing import NamedTuple

import numpy as np

from sumo_busberth.inputs import fields
from sumo_busberth.inputs.gtfs.files import FeedFiles

TABLE = "stop_times.txt"
_BLANK = -1
_ROUNDING = 60
"""Seconds by which times may go back along a trip, as they do where only some of them are rounded."""
_EXACT, _BOARDS, _ALIGHTS = 1, 2, 4


class FeedCall(NamedTuple):
    """One row. Its times are None where both are blank."""

    line: int
    stop: str
    arrival: int | None
    departure: int | None
    exact: bool
    boards: bool
    alights: bool
    travelled: float
    """`shape_dist_traveled`, in the feed's own unit. It is only a hint, so an unreadable one is NaN."""


@cache
def _flags(timepoint: str, pickup: str, drop_off: str) -> int:
    """A stop on request, by phone or by asking the driver, counts as served."""
    return (
        _EXACT * fields.whole(timepoint.strip() or "1", "timepoint", high=1)
        + _BOARDS * (fields.whole(pickup.strip() or "0", "pickup_type", high=3) != 1)
        + _ALIGHTS * (fields.whole(drop_off.strip() or "0", "drop_off_type", high=3) != 1)
    )


class StopTimes:
    """The file's rows may come in any order. Rows of the feed's other trips are not checked."""

    def __init__(self, files: FeedFiles, trips: Collection[str], all_trips: Container[str]) -> None:
        self._files = files
        self._trips = {trip: index for index, trip in enumerate(trips)}
        self.flexible = 0
        """The number of rows that were skipped because they serve a zone or a window of time on demand."""
        self.evened: set[int] = set()
        """The lines whose time lay a little before that of the stop before, and was set to it."""
        stops: dict[str, int] = {}
        rows, sequences, self._travelled = array("i"), array("q"), array("f")
        seconds = cache(lambda text, name: fields.seconds(text, name) if text.strip() else _BLANK)
        whole = cache(fields.whole)
        strays, first_stray = 0, None
        required = ("trip_id", "stop_id", "stop_sequence")
        optional = ("arrival_time", "departure_time", "timepoint", "pickup_type", "drop_off_type")
        others = ("shape_dist_traveled", "start_pickup_drop_off_window")
        for line, cells in files.rows(TABLE, required, optional + others):
            if (trip := self._trips.get(cells[0].rstrip())) is None:
                if cells[0].rstrip() not in all_trips:
                    strays, first_stray = strays + 1, first_stray or (line, cells[0][:60])
                continue
            _, stop, sequence, arrival, departure, timepoint, pickup, drop_off, travelled, window = cells
            if window.strip():
                self.flexible += 1
                continue
            try:
                times = seconds(arrival, "arrival_time"), seconds(departure, "departure_time")
                flags = _flags(timepoint, pickup, drop_off)
                sequences.append(whole(sequence, "stop_sequence"))
            except ValueError as error:
                raise files.error(TABLE, line, str(error)) from None
            rows.extend((trip, line, stops.setdefault(stop, len(stops)), *times, flags))
            self._travelled.append(fields.number_or_nan(travelled) if travelled else math.nan)
        if first_stray:
            line, cause = first_stray[0], f"trip_id {first_stray[1]!r} is not in trips.txt"
            if trips and not rows:
                raise files.error(TABLE, line, cause)
            files.notes.append(f"{TABLE}, line {line}: {cause}. Rows left out for this cause: {strays:,}.")
        self._stops = [stop.strip() for stop in stops]
        self._rows = np.asarray(rows).reshape(-1, 6)
        self._sequences = np.asarray(sequences)
        self._order = np.lexsort((self._sequences, self._rows[:, 0]))
        self._bounds = np.searchsorted(self._rows[self._order, 0], np.arange(len(self._trips) + 1))

    def span(self, trip: str) -> tuple[int, int] | None:
        """The trip's first departure and its last time, or None if it has fewer than two stops."""
        index = self._trips[trip]
        order = self._order[self._bounds[index] : self._bounds[index + 1]]
        if len(order) < 2:
            return None
        ends = []
        for which, (_, line, _, arrival, departure, _) in zip(
            ("first", "last"), self._rows[order[[0, -1]]].tolist(), strict=True
        ):
            if max(arrival, departure) == _BLANK:
                raise self._files.error(TABLE, line, f"the {which} stop of trip {trip!r} needs a time")
            ends.append(departure if departure != _BLANK else arrival)
        return ends[0], fields.after(*ends)

    def of(self, trip: str) -> list[FeedCall]:
        """The trip's rows in order. Times that start again from 00:00 at midnight are carried on."""
        index = self._trips[trip]
        result: list[FeedCall] = []
        latest, previous = 0, None
        for row in self._order[self._bounds[index] : self._bounds[index + 1]]:
            _, line, stop, arrival, departure, flags = self._rows[row].tolist()
            if previous is not None and self._sequences[row] == self._sequences[previous]:
                if (self._rows[row, 2:] == self._rows[previous, 2:]).all():
                    continue
                cause = f"trip {trip!r} already has stop_sequence {self._sequences[row]} on line"
                raise self._files.error(TABLE, line, f"{cause} {result[-1].line}")
            previous, times = row, []
            for time in (time for time in (arrival, departure) if time != _BLANK):
                time = fields.after(latest, time)
                if time < latest - _ROUNDING:
                    cause = f"goes back in time, from {fields.clock(latest)} to {fields.clock(time)}"
                    raise self._files.error(TABLE, line, f"trip {trip!r} {cause}")
                if time < latest:
                    self.evened.add(line)
                times.append(latest := max(time, latest))
            result.append(
                FeedCall(
                    line,
                    self._stops[stop],
                    times[0] if times else None,
                    times[-1] if times else None,
                    bool(times and flags & _EXACT),
                    bool(flags & _BOARDS),
                    bool(flags & _ALIGHTS),
                    self._travelled[row],
                )
            )
        return result
