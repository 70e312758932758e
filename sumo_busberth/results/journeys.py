"""Journeys from door to door. They cover every counted person, so a change cannot gain by losing some."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from sumo_busberth.results.averages import Figures, grouped, mean
from sumo_busberth.results.records import RunResult


class Journey(NamedTuple):
    """One person's way, in seconds."""

    stops: tuple[str, str]
    """Where the person gets on and off in today's service."""
    walk: float
    """What removed stops add. The walks that a person has today are unknown, and the same on both sides."""
    wait: float
    ride: float


def journeys(result: RunResult) -> list[Journey]:
    """Whoever has not arrived counts until the run's end, and with at least the usual ride for their way.

    One who comes at another time for a new timetable counts by the old time, so the people stay the same.
    """
    counted = {person: result.measures.counts(time) for person, (time, _) in result.walkers.items()}
    counted |= {person: result.measures.counts(time) for person, time in result.came_before.items()}
    rides = [ride for ride in result.rides if ride.measured and counted.get(ride.person, ride.counted)]
    done = grouped((ride for ride in rides if ride.state == "arrived"), lambda r: (r.stop, r.destination))
    any_ride = mean([ride.ride_time or 0.0 for alike in done.values() for ride in alike]) or 0.0
    found = []
    for person, legs in grouped(rides, lambda ride: ride.person).items():
        waiting = riding = 0.0
        for ride in legs:
            ended = result.end if ride.ended is None else ride.ended
            boarded, least = ended if ride.boarded is None else ride.boarded, 0.0
            if ride.state != "arrived":
                alike = done[ride.stop, ride.destination]
                least = mean([other.ride_time or 0.0 for other in alike]) or any_ride
            waiting, riding = waiting + boarded - ride.since, riding + max(ended - boarded, least)
        stops = result.moved.get(person) or (legs[0].stop, legs[-1].destination)
        found.append(Journey(stops, result.walks.get(person, 0.0), waiting, riding))
    walkers = (item for item in result.walkers.items() if counted[item[0]])
    return found + [Journey(result.moved[person], walk, 0.0, 0.0) for person, (_, walk) in walkers]


def door_figures(made: Sequence[Journey]) -> Figures:
    if not made:
        return {}
    walk, wait, ride = map(fmean, list(zip(*made, strict=True))[1:])
    return {
        "door_to_door": walk + wait + ride,
        "walk_time": walk,
        "traveller_wait": wait,
        "traveller_ride": ride,
        "travellers": len(made),
    }


def stop_users(made: Sequence[Journey]) -> dict[str, Figures]:
    """By stop, the figures of those who get on or off there today, wherever a change sends them."""
    users = defaultdict(list)
    for journey in made:
        for stop in filter(None, journey.stops):
            users[stop].append(journey)
    return {stop: door_figures(theirs) for stop, theirs in sorted(users.items())}
