"""A trip together with what its passengers and its running times are worked out from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sumo_busberth.inputs.gtfs.timetable import FeedTrip
from sumo_busberth.scenarios.streets.geometry import Array
from sumo_busberth.service.trips import PlannedStop, Trip


@dataclass(frozen=True, eq=False)
class TimedTrip:
    trip: Trip
    distances: Array
    """Metres from its first stop to each of its stops."""
    no_boarding: frozenset[int] = frozenset()
    """The indices of the stops at which nobody may get on."""
    no_alighting: frozenset[int] = frozenset()

    @property
    def stops(self) -> tuple[str, ...]:
        return tuple(call.stop for call in self.trip.stops)

    @property
    def times(self) -> Array:
        """When it is to leave each stop. A stop without a time gets one by its distance."""
        stated = [call.due if call.until is None else call.until for call in self.trip.stops]
        return _filled(stated, self.distances)


def _filled(times: Sequence[float | None], distances: Array) -> Array:
    known = [index for index, time in enumerate(times) if time is not None]
    marks = distances + np.arange(len(times)) * 1e-3  # Two stops may be at one place.
    return np.asarray(np.interp(marks, marks[known], np.array([times[index] for index in known], float)))


def timed_trip(trip: FeedTrip, line: str, lengths: Sequence[float], stops: Sequence[str | None]) -> TimedTrip:
    """`stops` has each call's stop on the street, or None for one that is skipped. Two must be left.

    The bus waits for the timetable at its first stop, and at the timepoints before its last.
    """
    distances = np.cumsum([0.0, *lengths])
    times = _filled([call.departure for call in trip.calls], distances).round()
    kept = [index for index, stop in enumerate(stops) if stop is not None]
    planned = []
    for index in kept:
        call, stop, time = trip.calls[index], stops[index] or "", float(times[index])
        if index == kept[0]:
            planned.append(PlannedStop(stop, until=time))
        elif index == kept[-1]:
            planned.append(PlannedStop(stop, due=time if call.arrival is None else call.arrival))
        elif call.exact:
            planned.append(PlannedStop(stop, until=time, due=call.arrival))
        else:
            planned.append(PlannedStop(stop, due=call.departure))
    return TimedTrip(
        Trip(trip.id, line, tuple(planned)),
        distances[kept] - distances[kept[0]],
        frozenset(i for i, index in enumerate(kept) if not trip.calls[index].boards),
        frozenset(i for i, index in enumerate(kept) if not trip.calls[index].alights),
    )
