"""Divides each stay at a stop into service, hold and rest, once the trips and the rides are known."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from sumo_busberth.control.settings import Settings
from sumo_busberth.results.averages import grouped
from sumo_busberth.results.records import RunResult, Visit
from sumo_busberth.results.travel import BusTrip, Ride, StopTime
from sumo_busberth.service.trips import PlannedStop

VisitKey = tuple[str, str, int]
"""The stop, the bus, and the number of its visit there."""
IDLE_DOORS = 10.0
"""Seconds of stay that neither the roster nor a passenger explains, from which we take it for a hold even
though the stop's record shows no change. It covers the error in taking all passengers to be equally quick."""


class ServiceFacts(NamedTuple):
    timetable_delay: float
    """How long after `until` the service ended: the most that the travel delay can be."""
    until: float | None
    """As it stood at the end."""
    door_seconds: float
    """That all who got off and on took together."""
    may_be_held: bool
    """Whether the user's code commands buses, and nothing but passengers and times keeps this one."""


def add_hold(visit: Visit, held: float, timetable_delay: float) -> None:
    """Counts `held` seconds of the stop as delay, and not as service."""
    visit.held = visit.held_in_berth = held
    if held and visit.service is not None and visit.travel_delay is not None:
        moved = min(held, visit.service)
        visit.service -= moved
        visit.travel_delay = min(visit.travel_delay + moved, timetable_delay)


def _ready(visit: Visit, earliest: float, each: float, boarders: Sequence[Ride], patience: float) -> float:
    """When the bus could have left, had it waited only `patience` seconds for a further passenger."""
    doors_free = (visit.arrival or 0.0) + each * visit.alighted
    for ride in boarders:
        if ride.since > max(doors_free, earliest) + patience:
            break
        doors_free = max(doors_free, ride.since) + each
    return max(doors_free, earliest)


def _add_users_hold(
    visit: Visit,
    call: StopTime,
    planned: PlannedStop,
    facts: ServiceFacts,
    boarders: Sequence[Ride],
    step: float,
) -> None:
    """A stay beyond what the roster, the passengers and our own hold explain is a hold by the user's code."""
    assert call.ended is not None and visit.service is not None and visit.travel_delay is not None
    until = min(planned.until or 0.0, facts.until or 0.0)
    earliest = max(call.started + planned.duration, until)
    each = facts.door_seconds / max(1, visit.boarded + visit.alighted)
    ours, ready = visit.held_in_berth, _ready(visit, earliest, each, boarders, 0.0)
    if call.retimed and not ours:
        held = call.ended - ready > 2 * step
    else:
        held = call.ended - ours - _ready(visit, earliest, each, boarders, IDLE_DOORS) > IDLE_DOORS
    if held:
        visit.held = visit.held_in_berth = call.ended - ready
        needed = max(planned.duration, facts.door_seconds) if ready == until else ready - call.started
        visit.service = min(needed, ready - call.started)
        visit.travel_delay = call.ended - visit.free_arrival - visit.service
        if until:
            visit.travel_delay = min(visit.travel_delay, facts.timetable_delay + (facts.until or 0.0) - until)


def _add_rest(visit: Visit) -> None:
    """At a terminus, only the time lost on the way in and on the way out is delay."""
    assert visit.arrival is not None and visit.service_end is not None
    visit.rest, visit.service = visit.service_end - visit.arrival, 0.0
    visit.travel_delay = visit.arrival - visit.free_arrival


def _trip_at(visit: Visit, trips: Sequence[BusTrip]) -> BusTrip | None:
    """For a visit without a call: the trip that the bus had last begun."""
    begun = [trip for trip in trips if trip.calls and trip.calls[0].started <= visit.entered]
    return begun[-1] if begun else next(iter(trips), None)


def completed_visits(
    visits: Iterable[Visit],
    services: Mapping[VisitKey, ServiceFacts],
    held: Mapping[VisitKey, float],
    result: RunResult,
    settings: Settings,
    step: float,
    cut_out: bool,
) -> list[Visit]:
    """Copies of the visits. `held` has the seconds by which we lengthened each stop.

    At a stop that is studied on its own, a bus counts by when it was due, so that no queue can push it out of
    the counted period.
    """
    by_due = cut_out or all(len(trip.planned) <= 1 for trip in result.trips)
    calls = {(t.bus, call.stop, call.started): (t, call) for t in result.trips for call in t.calls}
    trips = grouped(result.trips, lambda trip: trip.bus)
    any_held = any(facts.may_be_held for facts in services.values())
    boarders = grouped(result.rides if any_held else (), lambda ride: (ride.bus, ride.boarded))
    completed = [Visit(**vars(visit)) for visit in visits]  # several times as quick as replace()
    for visit in completed:
        key = visit.stop, visit.bus, visit.visit
        facts = services.get(key)
        add_hold(visit, held.get(key, 0.0), facts.timetable_delay if facts else 0.0)
        visit.counted = settings.measures.counts(
            visit.free_arrival if by_due or visit.arrival is None else visit.arrival
        )
        made = None if visit.arrival is None else calls.get((visit.bus, visit.stop, visit.arrival))
        if trip := made[0] if made else _trip_at(visit, trips[visit.bus]):
            visit.trip, visit.line = trip.id, trip.line
        if not made or not facts or made[1].ended is None:
            continue
        trip, call = made
        place = call.number - trip.first
        planned = trip.planned[place]
        if facts.may_be_held:
            _add_users_hold(visit, call, planned, facts, boarders[visit.bus, call.ended], step)
        if (place == 0 and trip.rests[0]) or (place == len(trip.planned) - 1 and trip.rests[1]):
            _add_rest(visit)
        if (scheduled := planned.scheduled) is not None:  # even if it was dropped or changed since
            visit.scheduled = scheduled
            visit.lateness = max(0.0, made[1].ended - scheduled - settings.model.tolerance)
    return completed
