"""The few figures and sentences that open every summary: who gains, who loses, and what went wrong."""

from collections.abc import Iterable, Sequence

from sumo_busberth.report.unfinished import unequal_counts
from sumo_busberth.report.wording import change, label
from sumo_busberth.results.measures import MEASURES
from sumo_busberth.studies.paired import Comparison, Difference
from sumo_busberth.studies.tidy import Row

OF_JOURNEYS = (
    "journey_time",
    "wait_time",
    "ride_time",
    "left_behind",
    "headway_cv",
    "trip_time",
    "held",
    "weighted_delay",
)
OF_OPERATOR = ("excess_wait", "on_time", "late_starts", "rest", "trips", "load_cv", "buses_needed")
OF_BUSES = ("weighted_delay", "bus_delay", "delay_p95", "alighting_delay", "through_delay", "crawling")
"""A summary leads with the first group if it has enough passengers' journeys, and else with the second."""
FEWEST_RIDES = 0.1
"""Per stop visit. With fewer, a handful of persons would speak for all the buses' loads."""
OF_OTHERS = ("car_delay",)
WITH_CROSS_TRAFFIC = ("car_delay", "along_delay", "cross_delay", "person_hours")
AFFECTED = {
    "journey_time": "passengers, over the whole journey",
    "journey_time_all": "all riders, personNumber included",
    "wait_time": "waiting passengers",
    "ride_time": "riding passengers",
    "left_behind": "passengers left behind",
    "still_waiting": "passengers still waiting at the end",
    "under_way": "passengers still riding at the end",
    "gave_up": "passengers who gave up",
    "passengers_removed": "passengers removed",
    "cars_unfinished": "cars that did not arrive",
    "trip_time": "whole bus trips",
    "late_starts": "trips that start late",
    "trips_missed": "trips not run",
    "buses_needed": "the fleet needed",
    "weighted_delay": "riders, at the stops",
    "bus_delay": "the average bus",
    "delay_p95": "the most delayed buses",
    "alighting_delay": "riders who alight",
    "through_delay": "buses that pass through",
    "other_bus_delay": "buses elsewhere",
    "crawling": "drivers made to crawl",
    "late_buses": "late buses",
    "unserved": "visits not served",
    "car_delay": "cars",
    "cross_delay": "cross traffic",
    "walk_delay": "pedestrians",
}
"""Who bears each figure. One that gets worse is named, whether or not it leads."""
PART_OF = {"weighted_delay": "ride_time", "alighting_delay": "ride_time", "bus_delay": "trip_time"}
"""A loss is not named again if it is part of one that is."""
INCIDENTS = ("collisions", "emergency_stops", "emergency_braking", "teleports")
LEAST_LOSS = 0.05
"""Seconds, persons or points. A smaller loss would be printed as none at all."""


def _has(comparisons: Iterable[Comparison], measure: str) -> bool:
    return any(one.has(measure) for one in comparisons)


def _has_journeys(comparison: Comparison) -> bool:
    rides, visits = (comparison.mean(comparison.baseline, measure) or 0 for measure in ("rides", "visits"))
    return comparison.has("journey_time") and rides >= FEWEST_RIDES * visits


def main_measure(*comparisons: Comparison) -> str:
    return "journey_time" if any(map(_has_journeys, comparisons)) else "weighted_delay"


def leading(*comparisons: Comparison) -> list[str]:
    """The leading measures that the runs have."""
    own = OF_JOURNEYS if main_measure(*comparisons) == "journey_time" else OF_BUSES
    others = WITH_CROSS_TRAFFIC if _has(comparisons, "cross_delay") else OF_OTHERS
    # Where buses never come back for another trip, only the shared measures say anything of the operator.
    fleet = ("late_starts", "rest", "buses_needed") * _has(comparisons, "rest")
    return [measure for measure in (*own, *fleet, *others, "visits") if _has(comparisons, measure)]


def headline(comparison: Comparison, policy: str) -> str:
    """What the policy did to passengers' journey time, or else to weighted delay, and who is worse off."""
    measure = main_measure(comparison)
    found = comparison.difference(policy, measure)
    if found is None:
        return f"{label(policy)}: no pair of complete runs with served buses to compare."
    low, high = found.change.interval
    percent = "" if found.percent is None else f" ({found.percent:+z.1f}%)"
    evidence = "one seed, so no interval"
    if low is not None:
        evidence = f"{found.change.count} seeds, 95% interval of the change {low:+z.1f} to {high:+z.1f} s"
    per_bus = comparison.difference(policy, "bus_delay") if measure == "weighted_delay" else None
    if per_bus and per_bus.percent is not None and found.percent is not None:
        percent = f" ({found.percent:+z.1f}%, unweighted {per_bus.percent:+z.1f}%)"
    name, each = ("journey time", "passenger") if measure == "journey_time" else ("weighted delay", "bus")
    return (
        f"{label(policy)}: {name} {found.mean:z.1f} s per {each} against {found.baseline_mean:z.1f} s "
        f"under {label(found.baseline)}{percent}; {evidence}. {_losers(comparison, policy)} "
        f"{unequal_counts(comparison, policy)}"
    ).rstrip()


def _named(losses: Iterable[Difference]) -> str:
    return "; ".join(
        f"{AFFECTED[loss.measure]} {change(loss, MEASURES[loss.measure].unit.partition('/')[0])}"
        for loss in losses
    )


def _printed(loss: Difference) -> float:
    return loss.change.mean * (100 if MEASURES[loss.measure].unit == "share" else 1)


def _losers(comparison: Comparison, policy: str) -> str:
    changes = (comparison.difference(policy, measure) for measure in AFFECTED)
    losses = [found for found in changes if found and _printed(found) >= LEAST_LOSS]
    if not comparison.has("rest"):
        losses = [loss for loss in losses if loss.measure != "buses_needed"]
    certain = {loss.measure for loss in losses if loss.is_clear}
    losses = [loss for loss in losses if PART_OF.get(loss.measure) not in certain]
    clear = _named(loss for loss in losses if loss.is_clear)
    unclear = _named(loss for loss in losses if not loss.is_clear)
    sentences = [f"Worse off: {clear}."] * bool(clear)
    sentences += [f"Perhaps worse off, within the interval: {unclear}."] * bool(unclear)
    return " ".join(sentences) or "No measured group is worse off."


def incident_counts(rows: Sequence[Row]) -> dict[str, dict[str, float]]:
    """By policy, the total of each kind of incident that occurred, partial runs included."""
    totals: dict[str, dict[str, float]] = {}
    for row in rows:
        own = totals.setdefault(row.policy, {})
        for kind in INCIDENTS:
            if count := row.figures.get(kind):
                own[kind] = own.get(kind, 0) + count
    return totals


def incidents(rows: Sequence[Row]) -> str:
    """One sentence, also when there were none. It names only the kinds that the runs counted."""
    rows = [row for row in rows if row.figures]
    totals = incident_counts(rows)
    if not any(totals.values()):
        counted = [kind for kind in INCIDENTS if any(row.figures.get(kind) is not None for row in rows)]
        return f"Incidents ({', '.join(counted).replace('_', ' ')}): none." if counted else ""
    parts = (
        f"{label(policy)}: "
        + (", ".join(f"{kind.replace('_', ' ')} {count:,.0f}" for kind, count in own.items()) or "none")
        for policy, own in totals.items()
    )
    return f"Incidents{' in all runs' * (len(rows) > len(totals))}: {'; '.join(parts)}."
