"""Which buses find their stop full, and the queue that they find.

A bus is judged at the moment at which it would have reached its berth, had no other bus and no advice slowed
it. So one that crawls on advice until a berth is free counts like one that stands in the queue.
"""

import math
from bisect import bisect_right, insort
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sumo_busberth.results.averages import grouped
from sumo_busberth.results.records import StopInfo, Visit

BRIEF_HALT = 5.0
"""Seconds. A bus that stands for less while there is room has only let another pull out."""


class Entry(NamedTuple):
    """How one bus got into a stop."""

    visit: Visit
    full: bool
    waiting: int
    """The buses that went in before it, and were still waiting for a berth when it was due."""


def _due(visit: Visit) -> float:
    """Time at rest for another cause than the stop, such as a red light, puts this off."""
    after_service = (visit.departure or 0) - (visit.service_end or 0) if visit.departure else 0
    return visit.free_arrival + max(0.0, visit.standing - after_service - visit.blocked_before)


def _entries(visits: Sequence[Visit], stop: StopInfo) -> Iterator[Entry]:
    departures: list[float] = []
    waits_ended: list[float] = []
    rear_freed = -math.inf
    for visit in sorted(visits, key=lambda visit: math.inf if visit.arrival is None else visit.arrival):
        arrival = math.inf if visit.arrival is None else visit.arrival
        due = min(_due(visit), arrival)
        ahead = len(departures) - bisect_right(departures, due)
        full = visit.blocked_before >= BRIEF_HALT or ahead >= stop.berths or due < rear_freed <= arrival
        yield Entry(visit, full, len(waits_ended) - bisect_right(waits_ended, due))
        insort(departures, departure := math.inf if visit.departure is None else visit.departure)
        waits_ended += [arrival] * full
        if stop.layout != "independent" and (visit.berth or 0) >= stop.berths:
            rear_freed = departure


def entries(visits: Sequence[Visit], stops: Sequence[StopInfo]) -> list[Entry]:
    """Those of the counted visits, by stop and in order of arrival. `visits` must have the uncounted too.

    The stop is full for a bus that queues for it, that is due while every berth is taken or spoken for by a
    bus that goes in first, or that gets in only once the rear berth has been left.
    """
    made = grouped((visit for visit in visits if visit.status != "skipped"), lambda visit: visit.stop)
    found = (entry for stop in stops if stop.id in made for entry in _entries(made[stop.id], stop))
    return [entry for entry in found if entry.visit.counted]
