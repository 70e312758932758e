"""The summary figures of a run, computed the same way under every policy."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter
from typing import Any, TypeVar

from sumo_busberth.results.averages import Figures, mean, percentile, ratio
from sumo_busberth.results.catalogue import MEASURES, Measure
from sumo_busberth.results.headways import headways, mean_cv
from sumo_busberth.results.journeys import journey_figures, person_hours, trip_time, waiting_figures
from sumo_busberth.results.records import RunResult, Visit

__all__ = ["MEASURES", "Figures", "Measure", "line_figures", "run_figures", "stop_figures", "summarise"]

Item = TypeVar("Item")
_LINE, _STOP = attrgetter("line"), attrgetter("stop")


def _grouped(items: Iterable[Item], key: Callable[[Item], str]) -> defaultdict[str, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def _delays(served: Sequence[Visit]) -> Figures:
    weight = sum(visit.passengers for visit in served)
    travel = sum(visit.passengers * (visit.travel_delay or 0) for visit in served)
    dwelling = sum(visit.passengers * (visit.dwelling_delay or 0) for visit in served)
    delays = [(visit.travel_delay or 0) + (visit.dwelling_delay or 0) for visit in served]
    alighting = sum(visit.alighted * ((visit.arrival or 0) - visit.free_arrival) for visit in served)
    return {
        "weighted_delay": ratio(travel + dwelling, weight),
        "travel_delay": ratio(travel, weight),
        "dwelling_delay": ratio(dwelling, weight),
        "bus_delay": mean(delays),
        "delay_p95": percentile(delays, 0.95),
        "alighting_delay": ratio(alighting, sum(visit.alighted for visit in served)),
    }


def _queues(visits: Sequence[Visit], seconds: float) -> Figures:
    """Unfinished visits count too, as a queue that never clears is made of them."""
    queues = [visit.queue for visit in visits]
    stops = len({visit.stop for visit in visits})
    return {
        "queued_share": mean([queue > 0 for queue in queues]),
        "mean_queue": ratio(sum(visit.blocked_before for visit in visits), seconds * stops),
        "queue_p95": percentile(queues, 0.95),
        "max_queue": max(queues, default=None),
    }


def _visit_figures(visits: Sequence[Visit], seconds: float) -> Figures:
    """Figures over the served visits of a period of `seconds`."""
    served = [visit for visit in visits if visit.status == "served"]
    count = len(served)
    occupied = sum((visit.cleared or 0) - (visit.arrival or 0) for visit in served)
    per_bus = ("blocked_before", "blocked_inside", "crawling", "standing", "held", "fuel")
    return {
        "visits": count,
        "unserved": len(visits) - count,
        **_delays(served),
        **{name: ratio(sum(map(attrgetter(name), served)), count) for name in per_bus},
        **_queues(visits, seconds),
        "halted_share": ratio(sum(visit.halted for visit in served), count),
        "late_buses": sum(bool(visit.lateness) for visit in served),
        "lateness": sum(visit.lateness or 0 for visit in served),
        "serving_occupation": ratio(sum(visit.service or 0 for visit in served), occupied),
        "throughput": ratio(3600 * count, seconds),
        "boarded": sum(visit.boarded for visit in visits),
        "advised": sum(visit.advised for visit in visits),
    }


def run_figures(result: RunResult) -> Figures:
    """Every figure of `MEASURES`, in that order, over all the run's stops."""
    counts = result.counts
    figures = {name: value for name, value in vars(counts).items() if name in MEASURES} | {
        **_visit_figures(result.visits, result.end - result.begin),
        **journey_figures(result),
        "headway_cv": mean_cv(headways(result)),
        "person_hours": person_hours(result),
        "mean_solve_ms": ratio(1000 * counts.solve_seconds, counts.solves),
        "max_solve_ms": 1000 * counts.max_solve_seconds if counts.solves else None,
        "fallbacks": sum(counts.fallbacks.values()),
    }
    return {name: figures.get(name) for name in MEASURES}


def stop_figures(result: RunResult) -> dict[str, Figures]:
    """The figures of each stop's own visits, headways and waiting passengers."""
    visits, rides = _grouped(result.visits, _STOP), _grouped(result.rides, _STOP)
    spreads = _grouped(headways(result), _STOP)
    figures = {}
    for stop in (stop.id for stop in result.stops):
        waiting = waiting_figures(rides[stop], result.counts.waiting_counted)
        figures[stop] = {
            **_visit_figures(visits[stop], result.end - result.begin),
            **(waiting if result.rides else dict.fromkeys(waiting)),
            "headway_cv": mean_cv(spreads[stop]),
        }
    return figures


def line_figures(result: RunResult) -> dict[str, Figures]:
    """For each line that calls at a chosen stop."""
    spreads = _grouped(headways(result), _LINE)
    lines = _grouped((trip for trip in result.trips if trip.measured), _LINE)
    return {
        line: {"trips": len(trips), "trip_time": trip_time(trips), "headway_cv": mean_cv(spreads[line])}
        for line, trips in sorted(lines.items())
    }


def summarise(result: RunResult) -> dict[str, Any]:
    """The run as plain JSON data."""
    by_stop = stop_figures(result)
    return {
        "policy": result.policy,
        "priority": result.priority,
        "seed": result.seed,
        "begin": result.begin,
        "end": result.end,
        "partial": bool(result.partial),
        "partial_reason": result.partial,
        "figures": run_figures(result),
        "stops": {
            stop.id: {"berths": stop.berths, "layout": stop.layout} | by_stop[stop.id]
            for stop in result.stops
        },
        "lines": line_figures(result),
        "signals": {
            row.signal: {k: v for k, v in vars(row).items() if k != "signal"} for row in result.signals
        },
        "left_alone": dict(Counter(visit.left_alone for visit in result.visits if visit.left_alone)),
        "fallbacks": result.counts.fallbacks,
        "notes": result.notes,
    }
