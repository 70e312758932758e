"""Chains trips into the fewest buses, for a timetable that does not say which bus runs which trip."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from sumo_busberth.service.trips import Trip

Terminus = tuple[str, str]
"""A line, and the stop at which one of its trips begins or ends."""

_LINE_CHANGE = 3600.0
"""Seconds of idling that we would rather accept than let a bus change its line."""
_DEAD_RUN = 10.0
"""How much worse a second of running empty is than a second of idling."""


def start_of(trip: Trip) -> float:
    return trip.stops[0].until or 0.0


def end_of(trip: Trip) -> float:
    """The timetabled arrival at the last stop."""
    last = trip.stops[-1]
    return last.due if last.due is not None else last.until or 0.0


def fewest_buses(
    trips: Sequence[Trip],
    transfer: Callable[[Terminus, Terminus], float],
    rest: Callable[[Trip], float] = lambda trip: 0.0,
) -> list[list[Trip]]:
    """The trips of each bus, in order of departure.

    `transfer` gives the seconds that a bus needs from the end of one trip to the start of another, or
    infinity if it may not go there. `rest` gives the seconds that it must have to spare after a trip.

    Each trip that follows another saves one bus, so a largest matching of trips to their successors gives
    the smallest fleet. Among those matchings we take the one with little empty running, few changes of line,
    and rests as even as can be: the first bus in is the first out.
    """
    trips = sorted(trips, key=lambda trip: (start_of(trip), end_of(trip)))
    origins = {terminus: i for i, terminus in enumerate(dict.fromkeys((t.line, t.origin) for t in trips))}
    origin = np.array([origins[trip.line, trip.origin] for trip in trips], int)
    starts = np.array([start_of(trip) for trip in trips])
    lines = np.array([trip.line for trip in trips])
    ends = {(trip.line, trip.destination) for trip in trips}
    needed = {end: np.array([transfer(end, start) for start in origins]) for end in ends}
    # A possible pair costs less than -len(trips), and at most 1 more than any other pair. So no saving in
    # rests or empty running outweighs the loss of one pair.
    costs = np.zeros((len(trips), len(trips)))
    for index, trip in enumerate(trips):
        way, gap = needed[trip.line, trip.destination][origin], starts - end_of(trip)
        later = np.flatnonzero((gap >= way + rest(trip)) & (np.arange(len(trips)) > index))
        waste = gap[later] + _DEAD_RUN * way[later] + _LINE_CHANGE * (lines[later] != trip.line)
        costs[index, later] = np.minimum((waste / 1e5) ** 1.5, 1) - len(trips) - 1
    following = {a: b for a, b in zip(*linear_sum_assignment(costs), strict=True) if costs[a, b] < 0}
    buses = []
    for index in sorted(set(range(len(trips))) - set(following.values())):
        buses.append([trips[index]])
        while index in following:
            index = following[index]
            buses[-1].append(trips[index])
    return buses
