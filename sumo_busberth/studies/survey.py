"""Ranks stops by the time that blocking costs in their busiest hour, from their calls or from a run."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.fields import clock
from sumo_busberth.inputs.gtfs.feed import named_days
from sumo_busberth.results.records import RunResult
from sumo_busberth.scenarios.geometry import FlatMap, as_points
from sumo_busberth.scenarios.plan import Point
from sumo_busberth.scenarios.sources.calls import LONGEST_REST, StopCalls, assumptions, recorded_days
from sumo_busberth.scenarios.sources.feed.tables import StatedBerths, stated_berths
from sumo_busberth.service.capacity import CLEARANCE, DWELL_CV, FAILURE_RATE, ManualStop, likely_blocking

HOUR, QUARTER = 3600.0, 900.0
USUAL_BERTHS = 2
"""What a stop is taken to have, as neither a feed nor records say."""
NOTICEABLE, FEWEST_BLOCKED = 2.0, 3
"""The seconds from which a bus counts as blocked, and the number of such buses that it takes to tell."""
WORTHWHILE = 5.0
"""The seconds that the average bus must lose to blocking. Control wins back only a part of them."""
COLUMNS = (
    *("stop", "name", "from", "to", "buses_per_hour", "lines", "line_names", "boardings", "alightings"),
    *("load", "dwell", "dwell_cv", "rest", "berths_needed", "berths", "layout", "blocked_share", "blocked"),
    *("bus_hours", "passenger_hours", "passing_length", "verdict", "longitude", "latitude"),
)
_RARELY = "no: buses rarely block each other for long"
_MANUAL = (
    "The berths by the capacity manual (TCQSM) are in a row in the lane, with no signal near, "
    f"{CLEARANCE:g} s of clearance and a failure rate of {FAILURE_RATE:.0%}. A bus that rests at the stop "
    "occupies its berth. The number is a first guess: the manual leaves out that buses come unevenly, so "
    "more of them find the stop full than it says. `design` finds by simulation how many berths meet your "
    "limit."
)
_TURNS = f"At a terminus, a bus that starts its next trip within {LONGEST_REST / 60:g} minutes counts once."


@dataclass(frozen=True)
class Survey:
    table: pd.DataFrame
    """A row for each stop with buses, in order of rank, with the `COLUMNS`."""
    period: str
    """The date or the part of the run, and the hours in which the busiest was sought."""
    by_passengers: bool
    """Whether the rank is by the passengers' time. If they are invented, it is by the buses' time."""
    assumptions: tuple[str, ...]
    notes: tuple[str, ...]
    points: Mapping[str, Point]
    ways: Sequence[Sequence[Point]]
    """The stops and the streets, for a map."""


def _in_busiest_hours(calls: pd.DataFrame, first: float, last: float) -> tuple[pd.DataFrame, float]:
    """The calls of each stop's busiest hour, and its seconds, which are fewer if the period is shorter.

    The calls get the columns `from`, and `days`: on how many days the stop was recorded in that hour.
    An hour starts at any quarter. Of equally busy ones, the first that starts on the hour is taken.
    """
    length = min(HOUR, last - first)
    starts = np.append(np.arange(first, last - length, QUARTER), last - length)
    starts = starts[np.argsort(starts % HOUR > 0, kind="stable")]
    edges, times = np.union1d(starts, starts + length), calls["time"].to_numpy(float)
    slots, size = np.searchsorted(edges, times, side="right"), len(edges) + 1

    def in_each_hour(keys: NDArray[np.intp]) -> NDArray[np.intp]:
        counts = np.bincount(keys * size + slots, minlength=(keys.max() + 1) * size)
        before = counts.reshape(-1, size).cumsum(axis=1)
        return np.asarray(
            before[:, edges.searchsorted(starts + length)] - before[:, edges.searchsorted(starts)]
        )

    (stops, stop_ids), (day_numbers, dates) = pd.factorize(calls["stop"]), pd.factorize(calls["day"])
    recorded = recorded_days(calls).loc[stop_ids, dates].to_numpy(int)
    days = np.maximum(recorded @ (in_each_hour(day_numbers) > 0), 1)
    best = (in_each_hour(stops) / days).argmax(axis=1)[stops]
    chosen = (starts[best] <= times) & (times < starts[best] + length)
    added = {"from": starts[best[chosen]], "days": days[stops[chosen], best[chosen]]}
    return calls[chosen].assign(**added), length


def stays_at_stops(calls: pd.DataFrame) -> pd.DataFrame:
    """By stop, the mean `dwell` and the mean `stay` with any rest, and the CV of each.

    A dwell that was not timed gets the manual's spread, in place of its own.
    """
    by_stop = calls.groupby("stop", observed=True)
    found = by_stop[["dwell", "rest"]].mean().astype(float)
    found["stay"] = found["dwell"] + found["rest"]
    dwells = calls["dwell"].where(calls["timed"], by_stop["dwell"].transform("mean"))
    assumed_variance = (1 - by_stop["timed"].mean()) * (DWELL_CV * found["dwell"]) ** 2
    for name, seconds in (("dwell", dwells), ("stay", dwells + calls["rest"])):
        variance = seconds.groupby(calls["stop"], observed=True).var(ddof=0) + assumed_variance
        found[f"{name}_cv"] = (variance**0.5 / found[name]).fillna(0)
    return found


def _figures(calls: pd.DataFrame, length: float, green_share: float = 1.0) -> pd.DataFrame:
    """The columns that calls and runs have in common, by stop."""
    by_stop = calls.groupby("stop", observed=True)
    found = by_stop[["from", "boarded", "alighted", "load"]].mean().astype(float).join(stays_at_stops(calls))
    found = found.rename(columns={"boarded": "boardings", "alighted": "alightings"})
    found["buses_per_hour"] = by_stop.size() / by_stop["days"].first() * HOUR / length
    lines = calls[["stop", "line"]].drop_duplicates().astype(str).sort_values("line").groupby("stop")["line"]
    found["lines"], found["line_names"] = lines.size(), lines.agg(", ".join)
    stops = zip(found["stay"], found["stay_cv"], found["buses_per_hour"], strict=True)
    needed = [ManualStop(mean, cv, green_share=green_share).berths_for(flow) for mean, cv, flow in stops]
    found["berths_needed"] = pd.array(needed, "Int64")
    found["from"], found["to"] = found["from"].map(clock), (found["from"] + length).map(clock)
    return found.set_axis(found.index.astype(str))


def _ranked(found: pd.DataFrame, by_passengers: bool) -> pd.DataFrame:
    found["bus_hours"] = found["blocked"] * found["buses_per_hour"] / HOUR
    costs = ["passenger_hours"] * by_passengers + ["bus_hours", "buses_per_hour"]
    found = found.rename_axis("stop").sort_index().round(6).sort_values(costs, ascending=False).reset_index()
    return found.reindex(columns=COLUMNS).set_axis(pd.RangeIndex(1, len(found) + 1, name="rank"))


def survey_calls(
    calls: StopCalls, hours: tuple[float, float], berths: Mapping[str, StatedBerths], green_share: float = 1.0
) -> Survey:
    """`berths` are those that the user states, by stop or by station, and `green_share` is that of a signal
    at every stop. Raises InputError."""
    times = calls.table["time"]
    if not times.between(*hours, inclusive="left").any():
        span = f"{clock(times.min() // 60 * 60)} to {clock(times.max() // 60 * 60)}"
        raise InputError(
            f"no bus calls in the chosen hours of {named_days(calls.days)}; buses call from {span}"
        )
    last = hours[1] if hours[1] < math.inf else max(hours[0] + HOUR, (times.max() // HOUR + 1) * HOUR)
    busiest, length = _in_busiest_hours(calls.table, hours[0], last)
    found = _figures(busiest, length, green_share)
    stated = [stated_berths(berths, stop, calls.stations.get(stop)) for stop in found.index]
    found["berths"] = [given.berths or USUAL_BERTHS for given in stated]
    found["layout"] = [given.layout or "linear" for given in stated]
    rests_in_berths = np.array([given.berths is not None for given in stated])
    stay = found["stay"].where(rests_in_berths, found["dwell"])
    cv = found["stay_cv"].where(rests_in_berths, found["dwell_cv"])
    blocking = map(
        likely_blocking, found["buses_per_hour"], stay, cv, found["berths"], found["layout"] == "independent"
    )
    found["blocked_share"], found["blocked"] = zip(*blocking, strict=True)
    aboard = (found["load"] + (found["boardings"] - found["alightings"]) / 2).clip(lower=0)  # as a run weighs
    found["passenger_hours"] = found["blocked"] * aboard * found["buses_per_hour"] / HOUR
    queue = found["blocked"] >= WORTHWHILE
    found["verdict"] = np.where(queue, "perhaps: buses are likely to queue", _RARELY)
    found["name"] = found.index.map(calls.names)
    places = {stop: calls.places[stop] for stop in found.index if stop in calls.places}
    points: dict[str, Point] = {}
    if places:
        found[["longitude", "latitude"]] = pd.DataFrame.from_dict(places, "index")
        points = dict(
            zip(places, as_points(FlatMap([*places.values()]).metres([*places.values()])), strict=True)
        )
    links = busiest[["previous", "stop"]].drop_duplicates().itertuples(index=False)
    ways = [(points[a], points[b]) for a, b in links if a in points and b in points]
    estimate = (
        "Blocking is estimated by a queueing formula, for buses that come at random and cannot pass "
        f"each other. Unless --berths says otherwise, a stop is taken to have {USUAL_BERTHS} berths in a "
        "row, and further places for buses that rest."
    )
    by_passengers = bool(busiest["loaded"].any())
    period = f"on {named_days(calls.days)}" + (
        f", between {clock(hours[0])} and {clock(last)}" if hours != (0, math.inf) else ""
    )
    recorded = ["A recorded dwell may include a wait in a queue or at a signal."] * bool(
        busiest["timed"].any()
    )
    assumed = (*calls.choices, *assumptions(busiest), *recorded, _TURNS, _MANUAL, estimate)
    return Survey(_ranked(found, by_passengers), period, by_passengers, assumed, calls.notes, points, ways)


def _verdict(blocked: "pd.Series[float]", parking: bool, can_pass: bool) -> str:
    if parking:
        return "no: buses park off the lane"
    if blocked.mean() < WORTHWHILE:
        return _RARELY
    if (blocked >= NOTICEABLE).sum() < FEWEST_BLOCKED:
        return "no: too few buses to tell"
    return "yes: buses queue, and can pass" if can_pass else "halts only: buses queue, but cannot pass"


def _calls_of(result: RunResult) -> pd.DataFrame:
    """The served visits, as a feed's table of calls would have them.

    Each counts when the bus would have left without a queue, so that no queue moves it to another hour.
    A bus that stays very long between two trips calls twice, and is taken to be elsewhere in between.
    """
    calls = pd.DataFrame(vars(visit) for visit in result.visits if visit.status == "served")
    if calls.empty:
        return calls
    calls = calls.rename(columns={"service": "dwell", "passengers": "load"})
    came, dwell = calls["arrival"].astype(float), calls["dwell"].astype(float).fillna(0)
    left = calls["service_end"].astype(float).fillna(came + dwell)
    waited_until = calls["scheduled"].astype(float).clip(upper=left)
    time = np.fmax(left - (came - calls["free_arrival"]).clip(lower=0), waited_until)
    calls = calls.assign(day=0, timed=True, time=time, dwell=dwell, rest=left - came - dwell)
    turns = {(trip.bus, trip.calls[0].started) for trip in result.trips if trip.rest and not trip.dead_run}
    away = (calls["rest"] > LONGEST_REST) & pd.MultiIndex.from_arrays([calls["bus"], came]).isin(turns)
    ending = calls[away].assign(time=calls["free_arrival"][away], rest=0, boarded=0, blocked_inside=0)
    calls.loc[away, ["rest", "alighted", "blocked_before"]] = 0
    calls = pd.concat([calls, ending], ignore_index=True)
    return calls[calls["time"].map(result.measures.counts)]


def survey_run(result: RunResult, line_names: Mapping[str, str], by_passengers: bool) -> Survey:
    """The counted hours of a run of plain SUMO."""
    first, last = result.counted
    period = f"in plain SUMO from {clock(first)} to {clock(last)}"
    if (calls := _calls_of(result)).empty:
        return Survey(pd.DataFrame(columns=COLUMNS), period, by_passengers, (), (), {}, [])
    calls = calls.assign(line=calls["line"].map(lambda line: line_names.get(line, line)))
    calls["time"] = calls["time"].clip(first, max(first, last - 1e-3))
    calls, length = _in_busiest_hours(calls, first, max(last, first + 1))
    found, blocked = _figures(calls, length), calls["blocked_before"] + calls["blocked_inside"]
    by_passengers &= bool((calls["load"] > 1).any())  # A bus in which nobody is known to ride counts as one.
    stops = pd.DataFrame(map(vars, result.stops)).set_index("id")
    found = found.join(stops[["name", "berths", "layout", "passing_length"]])
    found["blocked"] = blocked.groupby(calls["stop"]).mean()
    found["blocked_share"] = (blocked >= NOTICEABLE).groupby(calls["stop"]).mean()
    found["passenger_hours"] = (blocked * calls["load"]).groupby(calls["stop"]).sum() / length
    found["verdict"] = {
        stop: _verdict(seconds, stops["parking"][stop], stops["passing_length"][stop] > 0)
        for stop, seconds in blocked.groupby(calls["stop"])
    }
    ways = list(result.street_map.edges.values())
    return Survey(
        _ranked(found, by_passengers), period, by_passengers, (_MANUAL,), (), result.street_map.stops, ways
    )
