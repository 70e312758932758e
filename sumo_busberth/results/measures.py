"""The summary figures of a run, computed the same way under every policy."""

from collections import Counter
from collections.abc import Sequence
from operator import add, attrgetter, mul
from typing import Any

from sumo_busberth.results.averages import Figures, grouped, mean, percentile, ratio
from sumo_busberth.results.catalogue import MEASURES, Measure
from sumo_busberth.results.headways import Headways, headways, mean_of
from sumo_busberth.results.journeys import bus_figures, journey_figures, waiting_figures
from sumo_busberth.results.operations import operator_figures
from sumo_busberth.results.records import RunResult, StopInfo, Visit

__all__ = ["MEASURES", "Figures", "Measure", "line_figures", "run_figures", "stop_figures", "summarise"]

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
    visits, seconds = [visit for visit in visits if visit.counted], result.counted[1] - result.counted[0]
    served = [visit for visit in visits if visit.status == "served"]
    count = len(served)
    in_service = [visit for visit in served if visit.rest is None]
    occupied = sum((visit.cleared or 0) - (visit.arrival or 0) for visit in in_service)
    per_bus = ("blocked_before", "blocked_inside", "crawling", "standing", "held", "fuel")
    return {
        "visits": count,
        "unserved": len(visits) - count,
        **_delays(served),
        **{name: ratio(_total(served, name), count) for name in per_bus},
        **_queues(visits, seconds),
        "halted_share": ratio(_total(served, "halted"), count),
        "late_buses": sum(bool(visit.lateness) for visit in served),
        "lateness": sum(visit.lateness or 0 for visit in served),
        "serving_occupation": ratio(sum(visit.service or 0 for visit in in_service), occupied),
        "throughput": ratio(3600 * count, seconds),
        "boarded": _total(visits, "boarded"),
        "advised": _total(visits, "advised"),
    }


def run_figures(result: RunResult, spreads: Sequence[Headways] | None = None) -> Figures:
    """Every figure of `MEASURES`, in that order. `spreads` saves working out the run's headways again."""
    if result.stored:
        return {name: result.stored.summary["figures"].get(name) for name in MEASURES}
    counts, trips = result.counts, [trip for trip in result.trips if trip.measured]
    figures = {name: value for name, value in vars(counts).items() if name in MEASURES} | {
        **_visit_figures(result.visits, result),
        **journey_figures(result),
        **bus_figures(result),
        **operator_figures(trips, spreads or headways(result), result),
        "passenger_hours": counts.passenger_seconds / 3600,
        "person_hours": (counts.passenger_seconds + counts.car_person_seconds) / 3600 or None,
        "mean_solve_ms": ratio(1000 * counts.solve_seconds, counts.solves),
        "max_solve_ms": 1000 * counts.max_solve_seconds if counts.solves else None,
        "fallbacks": sum(counts.fallbacks.values()),
    }
    return {name: figures.get(name) for name in MEASURES}


def stop_figures(result: RunResult, spreads: Sequence[Headways] | None = None) -> dict[str, Figures]:
    """The figures of each stop's own visits, headways and waiting passengers."""
    if result.stored:
        stops = result.stored.summary["stops"]
        return {stop: {name: own.get(name) for name in MEASURES} for stop, own in stops.items()}
    visits, rows = grouped(result.visits, _STOP), grouped(spreads or headways(result), _STOP)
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


def line_figures(result: RunResult, spreads: Sequence[Headways] | None = None) -> dict[str, Figures]:
    """The operator's figures of each line that calls at a chosen stop."""
    if result.stored:
        stored = result.stored.summary.get("lines", {})
        return {line: dict.fromkeys(operator_figures([], [], result)) | own for line, own in stored.items()}
    rows = grouped(spreads or headways(result), _LINE)
    lines = grouped((trip for trip in result.trips if trip.measured), _LINE)
    return {line: operator_figures(trips, rows[line], result) for line, trips in sorted(lines.items())}


def _place(stop: StopInfo) -> dict[str, object]:
    return {name: value for name, value in vars(stop).items() if name not in ("id", "berths", "layout")}


def summarise(result: RunResult, spreads: Sequence[Headways] | None = None) -> dict[str, Any]:
    """The run as plain JSON data."""
    if result.stored:
        return result.stored.summary
    spreads = spreads or headways(result)
    by_stop = stop_figures(result, spreads)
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
        "lines": line_figures(result, spreads),
        "signals": {
            row.signal: {k: v for k, v in vars(row).items() if k != "signal"} for row in result.signals
        },
        "left_alone": dict(Counter(visit.left_alone for visit in result.visits if visit.left_alone)),
        "fallbacks": result.counts.fallbacks,
        "notes": result.notes,
    }
