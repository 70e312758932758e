"""The summary figures of a run, computed the same way under every policy."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sumo_busberth.results.records import RunResult, Visit

Figures = dict[str, float | None]


@dataclass(frozen=True)
class Measure:
    """How a figure is shown. `better` is -1 where less is better, 1 where more is, else 0."""

    label: str
    unit: str
    better: int = -1


MEASURES = {
    "visits": Measure("Stop visits served", "", 0),
    "unserved": Measure("Visits skipped or unfinished", ""),
    "weighted_delay": Measure("Passenger-weighted delay", "s/bus"),
    "travel_delay": Measure("Travel delay", "s/bus"),
    "dwelling_delay": Measure("Dwelling delay", "s/bus"),
    "blocked_before": Measure("Blocked before the stop", "s/bus"),
    "blocked_inside": Measure("Blocked inside the stop", "s/bus"),
    "halted_share": Measure("Buses that halted on the way", "share"),
    "late_buses": Measure("Late buses", ""),
    "lateness": Measure("Lateness, in all", "s"),
    "serving_occupation": Measure("Serving occupation rate", "share", 1),
    "throughput": Measure("Throughput", "buses/h", 1),
    "fuel": Measure("Fuel", "g/bus"),
    "boarded": Measure("Boardings", "", 0),
    "car_delay": Measure("Car delay", "s/car"),
    "teleports": Measure("Teleports", ""),
    "collisions": Measure("Collisions", ""),
    "advised": Measure("Buses advised", "", 0),
    "solves": Measure("Solves", "", 0),
    "mean_solve_ms": Measure("Mean solve time", "ms", 0),
    "max_solve_ms": Measure("Longest solve", "ms", 0),
    "not_proven_optimal": Measure("Plans not proven optimal", "", 0),
    "fallbacks": Measure("Fallbacks", "", 0),
}


def _ratio(top: float, bottom: float) -> float | None:
    return top / bottom if bottom > 0 else None


def visit_figures(visits: Sequence[Visit], seconds: float) -> Figures:
    """Figures over the served visits of a period of `seconds`."""
    served = [visit for visit in visits if visit.status == "served"]
    count = len(served)
    weight = sum(visit.passengers for visit in served)
    travel = sum(visit.passengers * (visit.travel_delay or 0) for visit in served)
    dwelling = sum(visit.passengers * (visit.dwelling_delay or 0) for visit in served)
    occupied = sum((visit.cleared or 0) - (visit.arrival or 0) for visit in served)
    return {
        "visits": count,
        "unserved": len(visits) - count,
        "weighted_delay": _ratio(travel + dwelling, weight),
        "travel_delay": _ratio(travel, weight),
        "dwelling_delay": _ratio(dwelling, weight),
        "blocked_before": _ratio(sum(visit.blocked_before for visit in served), count),
        "blocked_inside": _ratio(sum(visit.blocked_inside for visit in served), count),
        "halted_share": _ratio(sum(visit.halted for visit in served), count),
        "late_buses": sum(bool(visit.lateness) for visit in served),
        "lateness": sum(visit.lateness or 0 for visit in served),
        "serving_occupation": _ratio(sum(visit.service or 0 for visit in served), occupied),
        "throughput": _ratio(3600 * count, seconds),
        "fuel": _ratio(sum(visit.fuel for visit in served), count),
        "boarded": sum(visit.boarded for visit in visits),
        "advised": sum(visit.advised for visit in visits),
    }


def run_figures(result: RunResult) -> Figures:
    """Every figure of `MEASURES`, in that order, over all the run's stops."""
    counts = result.counts
    figures = visit_figures(result.visits, result.end - result.begin) | {
        "car_delay": counts.car_delay,
        "teleports": counts.teleports,
        "collisions": counts.collisions,
        "solves": counts.solves,
        "mean_solve_ms": _ratio(1000 * counts.solve_seconds, counts.solves),
        "max_solve_ms": 1000 * counts.max_solve_seconds if counts.solves else None,
        "not_proven_optimal": counts.not_proven_optimal,
        "fallbacks": sum(counts.fallbacks.values()),
    }
    return {name: figures[name] for name in MEASURES}


def stop_figures(result: RunResult) -> dict[str, Figures]:
    """The figures of each stop's own visits."""
    visits: dict[str, list[Visit]] = {stop.id: [] for stop in result.stops}
    for visit in result.visits:
        visits[visit.stop].append(visit)
    return {stop: visit_figures(own, result.end - result.begin) for stop, own in visits.items()}


def summarise(result: RunResult) -> dict[str, Any]:
    """The run as plain JSON data."""
    by_stop = stop_figures(result)
    return {
        "policy": result.policy,
        "seed": result.seed,
        "begin": result.begin,
        "end": result.end,
        "partial": bool(result.partial),
        "partial_reason": result.partial,
        "figures": run_figures(result),
        "stops": {stop.id: {"berths": stop.berths} | by_stop[stop.id] for stop in result.stops},
        "left_alone": dict(Counter(visit.left_alone for visit in result.visits if visit.left_alone)),
        "fallbacks": result.counts.fallbacks,
        "notes": result.notes,
    }
