"""The summary figures of a run, computed the same way under every policy."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from operator import add, attrgetter, mul
from typing import Any

from sumo_busberth.control.settings import CostSettings, MeasureSettings
from sumo_busberth.results.averages import Figures, grouped, mean, percentile, ratio
from sumo_busberth.results.catalogue import MEASURES
from sumo_busberth.results.fleet import fleet_figures
from sumo_busberth.results.headways import Headways, headways, mean_of
from sumo_busberth.results.journeys import Journey, door_figures, journeys, stop_users
from sumo_busberth.results.queues import entries
from sumo_busberth.results.records import RunResult, StopInfo, Visit
from sumo_busberth.results.travel import BusTrip, Ride, RideState

Departure = tuple[float, float | None]
"""When a bus was due to leave a stop, and when it left, if it did."""
PASSENGER_STATES: dict[RideState, str] = {
    "arrived": "passengers_arrived",
    "waiting": "still_waiting",
    "under way": "under_way",
    "gave up": "gave_up",
    "removed": "passengers_removed",
    "not entered": "passengers_not_entered",
}
BUS_STATES = {
    "arrived": "buses_arrived",
    "under way": "buses_under_way",
    "removed": "buses_removed",
    "not entered": "buses_not_entered",
}
"""The figure that counts each state."""


def passenger_states(rides: Iterable[Ride]) -> dict[str, RideState]:
    """By person, the state of the last ride. One who lost a ride on the way never counts as arrived."""
    states: dict[str, RideState] = {}
    for ride in rides:
        if ride.state != "arrived" or ride.person not in states:
            states[ride.person] = ride.state
    return states


def _completed(rides: Sequence[Ride]) -> list[tuple[float, float]]:
    """The wait and the time in the bus of each ride that reached its destination."""
    return [
        (ride.boarded - ride.since, ride.ended - ride.boarded)
        for ride in rides
        if ride.state == "arrived" and ride.boarded is not None and ride.ended is not None
    ]


def waiting_figures(rides: Sequence[Ride]) -> Figures:
    """The passengers' figures at one stop, given the counted rides from there."""
    done = _completed(rides)
    return {
        "journey_time": mean([wait + ride for wait, ride in done]),
        "wait_time": mean([wait for wait, _ in done]),
        "left_behind": sum(ride.left_behind for ride in rides),
        "still_waiting": sum(ride.state == "waiting" for ride in rides),
        "gave_up": sum(ride.state == "gave up" for ride in rides),
    }


def journey_figures(result: RunResult) -> Figures:
    """The figures of the counted passengers of the buses that call at a chosen stop, if there are any."""
    if not any(ride.measured for ride in result.rides):
        return {}
    rides = [ride for ride in result.rides if ride.measured and ride.counted]
    done, states = _completed(rides), Counter(passenger_states(rides).values())
    seconds = sum(map(sum, done))
    figures: Figures = {
        **waiting_figures(rides),
        "rides": len(done),
        "journey_time": ratio(seconds, len(done)),
        "ride_time": mean([riding for _, riding in done]),
        "passengers": states.total(),
        **{name: states[state] for state, name in PASSENGER_STATES.items()},
    }
    loads = [(t.unnamed, t.trip_time) for t in result.trips if t.measured and t.counted and t.trip_time]
    if unnamed := sum(load for load, _ in loads):
        theirs = sum(load * time for load, time in loads)
        figures["journey_time_all"] = (seconds + theirs) / (len(done) + unnamed)
    return figures


def bus_figures(result: RunResult) -> Figures:
    """What became of the buses that call at a chosen stop, over the whole run."""
    states = Counter[str](bus.state for bus in result.buses if bus.measured)
    return {"buses": states.total(), **{name: states[state] for state, name in BUS_STATES.items()}}


def _kept(departures: Iterable[Departure], early: float, late: float, end: float) -> list[bool]:
    """Whether each departure kept its window. One that has yet to happen counts only once it is too late."""
    return [
        left is not None and -early <= left - due <= late
        for due, left in departures
        if left is not None or end - due > late
    ]


def share_on_time(departures: Iterable[Departure], measures: MeasureSettings, end: float) -> float | None:
    """Punctuality, of a run and of an agency's records alike. The buses were watched until `end`."""
    return mean(_kept(departures, measures.on_time_early, measures.on_time_late, end))


def _timepoint_departures(trips: Sequence[BusTrip], begin: float) -> Iterator[Departure]:
    """Every timepoint counts, whether or not buses wait there. A bus that drives past departs as it does."""
    for trip in trips:
        left = {call.number - trip.first: call.ended for call in trip.calls}
        for place, stop in enumerate(trip.planned[:-1] if trip.rests[1] else trip.planned):
            if (due := stop.scheduled) is not None and due >= begin:
                yield due, left.get(place)


def _late_starts(trips: Sequence[BusTrip], result: RunResult) -> float | None:
    starts = [
        (due, trip.left) for trip in trips if (due := trip.scheduled) is not None and due >= result.begin
    ]
    return mean([not kept for kept in _kept(starts, math.inf, result.measures.late_start, result.end)])


def operator_figures(trips: Sequence[BusTrip], spreads: Sequence[Headways], result: RunResult) -> Figures:
    """The operator's figures for some of the run's trips, given the rows of their headways."""
    counted = [trip for trip in trips if trip.counted]
    overdue = result.end - result.measures.late_start
    missed = [t for t in counted if t.state == "not started" and t.due is not None and t.due < overdue]
    loads = [call.load for trip in counted for call in trip.calls if call.load is not None]
    return {
        "trips": sum(trip.state != "not started" for trip in counted),
        "trip_time": mean([trip.trip_time for trip in counted if trip.trip_time is not None]),
        "headway_cv": mean_of(spreads, "cv"),
        "excess_wait": mean_of(spreads, "excess_wait"),
        "on_time": share_on_time(_timepoint_departures(counted, result.begin), result.measures, result.end),
        "late_starts": _late_starts(counted, result),
        "rest": mean([trip.rest for trip in counted if trip.rest is not None]),
        "trips_missed": len(missed),
        "trips_unfinished": sum(trip.state in ("under way", "cut short") for trip in counted),
        "load_cv": mean_of(spreads, "load_cv"),
        "max_load": max(loads, default=0) or None,
        **fleet_figures(trips, result),
    }


def _cost_figures(rates: CostSettings, operator: Figures, made: Sequence[Journey]) -> Figures:
    """Only those for which the user has given rates."""
    costs: dict[str, float] = {}
    used = ((rates.bus_hour, operator["bus_hours"]), (rates.bus, operator["peak_buses"]))
    if parts := [rate * amount for rate, amount in used if rate is not None and amount]:
        costs["operating_cost"] = sum(parts)
    if rates.passenger_hour is not None and made:
        seconds = sum(one.ride + rates.wait_weight * one.wait + rates.walk_weight * one.walk for one in made)
        costs["passenger_cost"] = rates.passenger_hour * seconds / 3600
    return {**costs, "total_cost": sum(costs.values()) if len(costs) == 2 else None}


_LINE, _STOP = attrgetter("line"), attrgetter("stop")


def _total(visits: Sequence[Visit], column: str) -> Any:
    return sum(map(attrgetter(column), visits))


def _delays(served: Sequence[Visit]) -> Figures:
    weights = [visit.passengers for visit in served]
    travel = [visit.travel_delay or 0 for visit in served]
    dwelling = [visit.dwelling_delay or 0 for visit in served]
    weighted_travel, weighted_dwelling = sum(map(mul, weights, travel)), sum(map(mul, weights, dwelling))
    delays, weight = list(map(add, travel, dwelling)), sum(weights)
    alighting = sum([visit.alighted * ((visit.arrival or 0) - visit.free_arrival) for visit in served])
    return {
        "weighted_delay": ratio(weighted_travel + weighted_dwelling, weight),
        "travel_delay": ratio(weighted_travel, weight),
        "dwelling_delay": ratio(weighted_dwelling, weight),
        "bus_delay": mean(delays),
        "delay_p95": percentile(delays, 0.95),
        "alighting_delay": ratio(alighting, _total(served, "alighted")),
    }


def _queues(visits: Sequence[Visit], seconds: float) -> Figures:
    """Unfinished visits count too, as a queue that never clears is made of them."""
    queues = [visit.queue for visit in visits]
    stops = len({visit.stop for visit in visits})
    return {
        "queued_share": mean([queue > 0 for queue in queues]),
        "mean_queue": ratio(_total(visits, "blocked_before"), seconds * stops),
        "queue_p95": percentile(queues, 0.95),
        "max_queue": max(queues, default=None),
    }


def _visit_figures(visits: Sequence[Visit], result: RunResult) -> Figures:
    """Figures over those of the visits that were served in the counted period."""
    failure_rate = mean([entry.full for entry in entries(visits, result.stops)])
    taken = sum(one.status == "served" and result.measures.counts(one.arrival or 0) for one in visits)
    visits, seconds = [visit for visit in visits if visit.counted], result.counted[1] - result.counted[0]
    served = [visit for visit in visits if visit.status == "served"]
    count = len(served)
    in_service = [visit for visit in served if visit.rest is None]
    occupied = sum((visit.cleared or 0) - (visit.arrival or 0) for visit in in_service)
    per_bus = ("blocked_before", "blocked_inside", "crawling", "standing", "held")
    return {
        "visits": count,
        "unserved": len(visits) - count,
        **_delays(served),
        **{name: ratio(_total(served, name), count) for name in per_bus},
        "fuel": mean([visit.fuel for visit in served if visit.fuel is not None]),
        **_queues(visits, seconds),
        "halted_share": ratio(_total(served, "halted"), count),
        "late_buses": sum(bool(visit.lateness) for visit in served),
        "lateness": sum(visit.lateness or 0 for visit in served),
        "serving_occupation": ratio(sum(visit.service or 0 for visit in in_service), occupied),
        "throughput": ratio(3600 * taken, seconds),
        "boarded": _total(visits, "boarded"),
        "advised": _total(visits, "advised"),
        "failure_rate": failure_rate,
    }


def run_figures(result: RunResult, spreads: Sequence[Headways] | None = None) -> Figures:
    """Every figure of `MEASURES`, in that order. `spreads` saves working out the run's headways again."""
    if result.stored:
        return {name: result.stored.summary["figures"].get(name) for name in MEASURES}
    counts, trips = result.counts, [trip for trip in result.trips if trip.measured]
    operator, made = operator_figures(trips, spreads or headways(result), result), journeys(result)
    figures = {name: value for name, value in vars(counts).items() if name in MEASURES} | {
        **_visit_figures(result.visits, result),
        **journey_figures(result),
        **bus_figures(result),
        **operator,
        **door_figures(made),
        **_cost_figures(result.costs, operator, made),
        "passenger_hours": counts.passenger_seconds / 3600,
        "person_hours": (counts.passenger_seconds + counts.car_person_seconds) / 3600 or None,
        "mean_solve_ms": ratio(1000 * counts.solve_seconds, counts.solves),
        "max_solve_ms": 1000 * counts.max_solve_seconds if counts.solves else None,
        "fallbacks": sum(counts.fallbacks.values()),
    }
    return {name: figures.get(name) for name in MEASURES}


def _stop_figures(result: RunResult, spreads: Sequence[Headways]) -> dict[str, Figures]:
    """The figures of each stop's own visits, headways and waiting passengers."""
    visits, rows = grouped(result.visits, _STOP), grouped(spreads, _STOP)
    rides = grouped((ride for ride in result.rides if ride.counted), _STOP)
    figures = {}
    for stop in (stop.id for stop in result.stops):
        waiting = waiting_figures(rides[stop])
        figures[stop] = {
            **_visit_figures(visits[stop], result),
            **(waiting if result.rides else dict.fromkeys(waiting)),
            "headway_cv": mean_of(rows[stop], "cv"),
            "excess_wait": mean_of(rows[stop], "excess_wait"),
        }
    return figures


def _line_figures(result: RunResult, spreads: Sequence[Headways]) -> dict[str, Figures]:
    """The operator's figures of each line that calls at a chosen stop."""
    rows = grouped(spreads, _LINE)
    lines = grouped((trip for trip in result.trips if trip.measured), _LINE)
    return {line: operator_figures(trips, rows[line], result) for line, trips in sorted(lines.items())}


def _place(stop: StopInfo) -> dict[str, object]:
    return {
        name: value for name, value in vars(stop).items() if name not in ("id", "name", "berths", "layout")
    }


def summarise(result: RunResult, spreads: Sequence[Headways] | None = None) -> dict[str, Any]:
    """The run as plain JSON data."""
    if result.stored:
        return result.stored.summary
    spreads = spreads or headways(result)
    by_stop = _stop_figures(result, spreads)
    return {
        "policy": result.policy,
        "priority": result.priority,
        "arm": result.arm,
        "seed": result.seed,
        "begin": result.begin,
        "end": result.end,
        "counted": list(result.counted),
        "partial": bool(result.partial),
        "partial_reason": result.partial,
        "figures": run_figures(result, spreads),
        "stops": {
            stop.id: {"berths": stop.berths, "layout": stop.layout, "place": _place(stop)} | by_stop[stop.id]
            for stop in result.stops
        },
        "stop_users": stop_users(journeys(result)),
        "lines": _line_figures(result, spreads),
        "signals": {
            row.signal: {k: v for k, v in vars(row).items() if k != "signal"} for row in result.signals
        },
        "left_alone": dict(Counter(visit.left_alone for visit in result.visits if visit.left_alone)),
        "fallbacks": result.counts.fallbacks,
        "notes": result.notes,
    }
