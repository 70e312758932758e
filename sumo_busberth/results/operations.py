"""The operator's side: trips, punctuality, rests and the fleet."""

from collections.abc import Iterator, Sequence
from operator import attrgetter

from sumo_busberth.results.averages import Figures, grouped, mean, percentile
from sumo_busberth.results.headways import Headways, gaps, mean_of
from sumo_busberth.results.records import RunResult
from sumo_busberth.results.travel import BusTrip


def _within(due: float, left: float | None, end: float, early: float, late: float) -> Iterator[bool]:
    """Whether a departure kept its window. Nothing, if it has yet to happen and could still keep it."""
    if left is not None:
        yield -early <= left - due <= late
    elif end - due > late:
        yield False


def _on_time(trips: Sequence[BusTrip], result: RunResult) -> Iterator[bool]:
    """For each departure from a timepoint. One that a bus missed altogether was not on time."""
    early, late = result.measures.on_time_early, result.measures.on_time_late
    for trip in trips:
        left = {call.number - trip.first: call.ended for call in trip.calls}
        for place, stop in enumerate(trip.planned[:-1] if trip.rests[1] else trip.planned):
            if stop.until is not None and stop.until >= result.begin:
                yield from _within(stop.until, left.get(place), result.end, early, late)


def _late_starts(trips: Sequence[BusTrip], result: RunResult) -> Iterator[bool]:
    for trip in trips:
        if trip.scheduled is not None and trip.scheduled >= result.begin:
            kept = _within(trip.scheduled, trip.left, result.end, float("inf"), result.measures.late_start)
            yield from (not in_time for in_time in kept)


def _planned_headway(trips: Sequence[BusTrip], result: RunResult) -> float | None:
    """Of one direction: from the settings, the timetable, or else the departures that were made."""
    counts = result.measures.counts
    due = [trip.due for trip in trips if trip.due is not None]
    candidates = [time for time in due if counts(time)], due, [t.departed for t in trips if t.counted]
    headways = (mean(gaps(times)) for times in candidates)
    return result.planned_headways.get(trips[0].line) or next(filter(None, headways), None)


def _buses_needed(trips: Sequence[BusTrip], result: RunResult) -> float | None:
    """Each direction needs the time for which a trip ties up a bus, over its headway."""
    needs = []
    for own in grouped(trips, attrgetter("line", "direction")).values():
        tied_up = [
            trip.trip_time + trip.dead_run + trip.planned[0].duration * (trip.rests[0] or trip.first > 0)
            for trip in own
            if trip.counted and trip.trip_time is not None
        ]
        seconds = percentile(tied_up, result.measures.trips_kept)
        if seconds is not None and (headway := _planned_headway(own, result)):
            needs.append(seconds / headway)
    return sum(needs) if needs else None


def operator_figures(trips: Sequence[BusTrip], spreads: Sequence[Headways], result: RunResult) -> Figures:
    """Over some of the run's trips, and the rows of their headways."""
    counted = [trip for trip in trips if trip.counted]
    overdue = result.end - result.measures.late_start
    missed = [t for t in counted if t.state == "not started" and t.due is not None and t.due < overdue]
    loads = [call.load for trip in counted for call in trip.calls if call.load is not None]
    return {
        "trips": sum(trip.state != "not started" for trip in counted),
        "trip_time": mean([trip.trip_time for trip in counted if trip.trip_time is not None]),
        "headway_cv": mean_of(spreads, "cv"),
        "excess_wait": mean_of(spreads, "excess_wait"),
        "on_time": mean(list(_on_time(counted, result))),
        "late_starts": mean(list(_late_starts(counted, result))),
        "rest": mean([trip.rest for trip in counted if trip.rest is not None]),
        "trips_missed": len(missed),
        "trips_unfinished": sum(trip.state in ("under way", "cut short") for trip in counted),
        "load_cv": mean_of(spreads, "load_cv"),
        "max_load": max(loads, default=0) or None,
        "buses_needed": _buses_needed(trips, result),
    }
