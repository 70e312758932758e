"""Divides the calls of a bus into trips. Control and measuring both use this one rule."""

from collections.abc import Container, Iterator, Sequence
from itertools import pairwise

from sumo_busberth.service.trips import Block, PlannedStop, Trip

REST_OFF_LANE, REST_IN_LANE = 60.0, 180.0
"""Seconds of planned stay from which a stop is a terminus, for a bus that parks and for one that does not.
Serving passengers takes less, and a rest is rarely taken where it blocks a lane."""


def is_rest(call: PlannedStop, termini: Container[str] = ()) -> bool:
    """Whether the bus is at a terminus, by the length of its stay or because `termini` names the stop."""
    return call.stop in termini or call.duration >= (REST_OFF_LANE if call.parks else REST_IN_LANE)


def _starts(line: str, calls: Sequence[PlannedStop], termini: Container[str]) -> Iterator[int]:
    """The index of each trip's first call. No trip starts at the bus's last call."""
    stated = any(call.ends_trip for call in calls) or len({call.trip_id for call in calls} - {""}) > 1
    start, trip_id = 0, calls[0].trip_id
    line = calls[0].line or line
    driven: set[tuple[str, str]] = set()
    yield start
    for index in range(1, len(calls) - 1):
        before, call, after = calls[index - 1 : index + 2]
        driven.add((before.stop, call.stop))
        renamed = call.line not in ("", line) or call.trip_id not in ("", trip_id)
        line, trip_id = call.line or line, call.trip_id or trip_id
        lap = call.stop != after.stop and (
            (call.stop == calls[start].stop != before.stop) or (call.stop, after.stop) in driven
        )
        if before.ends_trip or renamed or (not stated and (lap or is_rest(call, termini))):
            start, driven = index, set()
            yield start


def block_of(
    bus: str,
    line: str,
    calls: Sequence[PlannedStop],
    capacity: int | None = None,
    termini: Container[str] = (),
) -> Block:
    """The trips of a bus that sets out on `line` and makes these calls.

    A trip begins where the trip id or the line changes. Where the roster does not name its trips, one also
    begins at a terminus, and where the bus starts another lap. A trip without an id is called `bus#number`.
    """
    trips: list[Trip] = []
    starts = [*_starts(line, calls, termini), len(calls)] if calls else []
    for first, following in pairwise(starts):
        shares_call = following < len(calls) and not calls[following - 1].ends_trip
        line = calls[first].line or line
        name = calls[first].trip_id or f"{bus}#{len(trips) + 1}"
        trips.append(Trip(name, line, tuple(calls[first : following + shares_call]), first))
    return Block(bus, tuple(trips), capacity)


def trips_by_call(block: Block) -> list[Trip]:
    """For each call of the bus, the trip on which it leaves that stop. The last call has the last trip."""
    by_index = {index: trip for trip in block.trips for index in range(trip.first, trip.last + 1)}
    return list(by_index.values())
