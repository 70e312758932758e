"""The table of the calls that buses make at stops, from a feed's timetable or from records.

The ranking of stops and the cut-out of a stop both start from it, so they count the same buses and dwells.
"""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sumo_busberth.inputs.changes import FARES
from sumo_busberth.inputs.gtfs.feed import Feed
from sumo_busberth.inputs.gtfs.timetable import FeedCall, LonLat, read_stops, whole_day
from sumo_busberth.inputs.suggest import some_of
from sumo_busberth.inputs.tides.records import RecordedTrip
from sumo_busberth.scenarios.geometry import Array, FlatMap, distances_along
from sumo_busberth.scenarios.sources.feed.passengers import filled_times
from sumo_busberth.scenarios.sources.feed.plan import date_taken
from sumo_busberth.scenarios.sources.records.dwells import (
    DOUBT_PER_PASSENGER,
    FEWEST_VISITS,
    IDLE_COUNTER,
    UNTIMED_STAY,
)
from sumo_busberth.scenarios.sources.records.plan import choose_days, choose_routes, read_observed
from sumo_busberth.service.capacity import ALIGHTING, DOOR_TIME
from sumo_busberth.service.roster import REST_IN_LANE

BOARDING, LOAD = 4.0, 30.0
"""Where nobody counted: the persons who board a bus at a busy stop, as many as alight, and those aboard."""
PER_PASSENGER = (FARES["smart_card"][0] + ALIGHTING) / 2
"""Where nobody timed the dwells, the capacity manual's seconds for a passenger to get on or off. Records with
counts show their own, which the column `per_passenger` has."""
QUICKEST = 0.5
"""The fewest seconds for a passenger that records are believed to show."""
LONGEST_REST = 1800.0
"""Seconds. A bus that has longer between two trips is taken to leave the stop, and to call there again."""
_OVERLAP = 60.0
"""Seconds by which a bus's next trip may seem to start before its last has ended, as times are rounded."""
_MEASURED = ("arrival", "time", "scheduled", "distance", "boarded", "alighted", "load")
_LABELS = ("trip", "line", "bus")


@dataclass(frozen=True)
class StopCalls:
    table: pd.DataFrame
    """A row for each call. A bus that ends a trip and starts the next at one stop calls once.

    day                 the date, as `datetime.date.toordinal` gives it
    trip, line, bus     `bus` is the vehicle or the block, and may be empty
    stop                the source's id
    previous, next      the stops before and after, which are empty where the bus starts and ends
    time                when it leaves, or reaches the end of its trip; it counts in the hour of this time
    arrival             when it comes; without a time of its own, that is `time`
    scheduled           `time` by the timetable, or NaN
    running, distance   the seconds from leaving `previous` to `arrival`, and the metres; both may be NaN
    boarded, alighted   persons
    load                persons aboard on arrival
    dwell               the seconds for its passengers
    rest                the further seconds that it stands there, between two trips or for the timetable
    recorded            whether the call is from records, and not from the timetable
    per_passenger       the seconds that each person adds to a dwell; it is the same in every row
    fitted              whether the records show those seconds, in every row alike
    timed, counted, loaded    whether the records have its dwell, its boardings and its load

    Times are seconds after midnight, and blank ones are interpolated. A figure that is not recorded is the
    mean of those that are at that stop, and else assumed.
    """
    days: tuple[dt.date, ...]
    names: dict[str, str]
    """By the id of every stop of the source."""
    places: dict[str, LonLat]
    """Of the stops that have calls, as far as they are known."""
    stations: dict[str, str]
    """The parent station of each stop that has one."""
    choices: tuple[str, ...]
    """Sentences on what was chosen for the user."""
    notes: tuple[str, ...]
    """Sentences on what was left out, or is in doubt."""

    def at(self, stops: Sequence[str], hours: tuple[float, float] = (0, math.inf)) -> pd.DataFrame:
        """The calls at these stops from the first time until before the second, in order of day and time."""
        wanted = self.table["stop"].isin(stops) & self.table["time"].between(*hours, inclusive="left")
        return self.table[wanted].sort_values(["day", "time"])

    def days_in(self, stop: str, hours: tuple[float, float]) -> list[int]:
        """The days on which the stop was recorded in these hours. Divide a count of its calls by how many."""
        covered = set(self.table["day"][self.table["time"].between(*hours, inclusive="left")].unique())
        return [int(day) for day in self._recorded.index[self._recorded[stop]] if day in covered]

    @cached_property
    def _recorded(self) -> pd.DataFrame:
        return recorded_days(self.table).T


def recorded_days(calls: pd.DataFrame) -> pd.DataFrame:
    """For each stop and day, whether any line of the stop has a call on that day, there or elsewhere.

    If so, and the source has any call in the hours in question, a stop without a bus really had none.
    If not, the day was not recorded, and must not lower the stop's mean.
    """
    lines, days = (
        calls.groupby([key, "line"], observed=True).size().reset_index() for key in ("stop", "day")
    )
    return lines.merge(days, on="line").groupby(["stop", "day"], observed=True).size().unstack().notna()


def _fixed_time(fitted: bool) -> float:
    """The seconds of a dwell without passengers. They are the manual's, unless the records gave the seconds
    for a passenger; then they are those that the fit of a whole line assumes."""
    return UNTIMED_STAY if fitted else DOOR_TIME


def assumptions(calls: pd.DataFrame) -> list[str]:
    """Sentences on what had to be assumed for these rows of the table."""

    def where(known: str) -> str:
        lacking = ~calls[known].groupby(calls["stop"], observed=True).any()
        return "" if lacking.all() else f" at {lacking.sum():,} of the stops" if lacking.any() else "nowhere"

    each, fitted = round(float(calls["per_passenger"].max()), 2), bool(calls["fitted"].any())
    source = "the times from stop to stop show" if fitted else "in the capacity manual"
    sentences = {
        "counted": f"Nobody counted the passengers{{}}, so {BOARDING:g} are assumed to board each bus, and "
        "as many to alight.",
        "loaded": f"The loads are not known{{}}, so each bus is assumed to come with {LOAD:g} aboard.",
        "timed": f"Dwells were not recorded{{}}, so a bus is assumed to stand {_fixed_time(fitted):g} s, and "
        f"{each:g} s more for each passenger who gets on or off, as {source}.",
    }
    return [text.format(place) for known, text in sentences.items() if (place := where(known)) != "nowhere"]


def _trip_rows(
    labels: Sequence[tuple[str, str, str]],
    lengths: Sequence[int],
    stops: "pd.Categorical[str]",
    values: Array,
) -> pd.DataFrame:
    """The calls of trips, one trip after the other. `values` has a row for each of `_MEASURED`."""
    trips = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
    named = {
        name: pd.Categorical(of)[trips] for name, of in zip(_LABELS, zip(*labels, strict=True), strict=True)
    }
    return pd.DataFrame({**named, "stop": stops, **dict(zip(_MEASURED, values, strict=True))}, copy=False)


def _course(calls: Sequence[FeedCall], metres: Array) -> Array:
    """The values of one timetabled trip. Blank times are shared out by the distance."""
    stated = np.array([call.travelled for call in calls])
    along = (stated - stated[0]) * metres[-1] / np.ptp(stated) if (np.diff(stated) > 0).all() else metres
    times = filled_times([call.departure for call in calls], along).round()
    arrivals = np.fmin(times, np.array([call.arrival for call in calls], float))
    times[-1] = arrivals[-1]
    closed = np.array([[call.boards, call.alights, True] for call in calls]).T
    return np.vstack([arrivals, times, times, np.diff(metres, prepend=np.nan), np.where(closed, np.nan, 0)])


def _without_repeats(stops: NDArray[np.int32], course: Array) -> tuple[NDArray[np.int32], Array]:
    """Rows of one stop that follow each other are one call, from the first arrival to the last departure."""
    firsts = np.flatnonzero(np.diff(stops, prepend=-1))
    merged = np.maximum.reduceat(course, firsts, axis=1)
    merged[0] = course[0, firsts]
    return stops[firsts], merged


def _timetabled(feed: Feed, date: dt.date, routes: Sequence[str], until: float) -> pd.DataFrame:
    """The calls of the timetable. Trips with the same stops and running times are worked out only once."""
    groups = whole_day(feed, date, routes, until)
    if any(call.departure is None for group in groups for call in group[0][1].calls):
        feed.files.notes.append(
            "Blank times were filled in by distance, so a bus may count in the wrong hour."
        )
    used = {call.stop: call.line for group in groups for call in group[0][1].calls}
    stops, codes = read_stops(feed.files, used), {stop: code for code, stop in enumerate(used)}
    places = [stops[stop].position for stop in used]
    points = FlatMap(places).metres(places)
    labels, lengths, called, values = [], [], [], []
    for group in groups:
        first, calls = group[0][0], group[0][1].calls
        pattern = np.array([codes[call.stop] for call in calls], np.int32)
        pattern, course = _without_repeats(pattern, _course(calls, distances_along(points[pattern])))
        block = np.tile(course.astype(np.float32), len(group))
        block[:3] += np.repeat([start - first for start, _ in group], len(pattern))
        labels += [(trip.id, feed.routes[trip.route].name, trip.block) for _, trip in group]
        lengths += [len(pattern)] * len(group)
        called.append(np.tile(pattern, len(group)))
        values.append(block)
    stop = pd.Categorical.from_codes(np.concatenate(called), pd.Index(list(used)))
    table = _trip_rows(labels, lengths, stop, np.hstack(values))
    table["day"], table["recorded"] = np.int32(date.toordinal()), False
    return table


def _recorded(trips: Sequence[RecordedTrip]) -> pd.DataFrame:
    """The calls as recorded. Records give the load as a bus leaves, and the table has it as the bus comes."""
    fields = ("arrival", "departure", "scheduled", "distance", "boarded", "alighted", "load")
    visits = [visit for trip in trips for visit in trip.visits]
    values = np.array([np.fromiter(map(attrgetter(name), visits), np.float32) for name in fields])
    lengths, stops = [len(trip.visits) for trip in trips], pd.Categorical([visit.stop for visit in visits])
    table = _trip_rows([(trip.id, trip.route, trip.vehicle) for trip in trips], lengths, stops, values)
    table["day"] = np.repeat(np.array([trip.date.toordinal() for trip in trips], np.int32), lengths)
    table["recorded"], table["stood"] = True, table["time"] - table["arrival"]
    trip = np.repeat(np.arange(len(trips)), lengths)
    # A trip on which nobody boarded, where that is unusual, had no working counter.
    totals = table["boarded"].groupby(trip).transform("sum")
    if not totals[totals > 0].groupby(trip[totals > 0]).first().mean() <= IDLE_COUNTER:
        table.loc[totals == 0, ["boarded", "alighted"]] = np.nan
        table.loc[table["load"].groupby(trip).transform("sum") == 0, "load"] = np.nan
    leaving = table["load"].fillna(
        (table["boarded"] - table["alighted"]).groupby(trip).cumsum().clip(lower=0)
    )
    table["load"] = leaving.groupby(trip).shift().fillna(leaving - table["boarded"] + table["alighted"])
    table["load"] = table["load"].clip(lower=0)
    table["alighted"] = table["alighted"].fillna((table["load"] + table["boarded"] - leaving).clip(lower=0))
    time = table["time"].fillna(table["arrival"])
    within = time.groupby(trip).ffill().notna() & time.groupby(trip).bfill().notna()
    table["time"] = time.interpolate()
    table["arrival"] = table["arrival"].fillna(table["time"])
    return table[within & ~np.array([visit.skipped for visit in visits])].reset_index(drop=True)


def _turns(table: pd.DataFrame) -> tuple[list[int], list[int]]:
    """The rows at which buses end a trip, and those at which the same buses start their next at that stop.

    Where the source does not name the buses, a trip is started by the last bus of its line that came in.
    """
    ends = table[(table["previous"] == "") != (table["next"] == "")]
    starts = ends["previous"] == ""
    ends = ends.assign(starts=starts, at=ends["arrival"].mask(starts, ends["time"] + _OVERLAP))
    standing: dict[tuple[object, ...], list[tuple[int, float]]] = defaultdict(list)
    came, left = [], []
    columns = ends.sort_values(["at", "starts"])[["day", "stop", "bus", "line", "starts", "at"]]
    for row, day, stop, bus, line, start, at in columns.itertuples():
        there = standing[day, stop, bus, "" if bus else line]
        if not start:
            there.append((row, at))
        elif there and at - there[-1][1] <= LONGEST_REST + _OVERLAP:
            came.append(there.pop()[0])
            left.append(row)
    return came, left


def _per_passenger(table: pd.DataFrame) -> float | None:
    """By how much the time from stop to stop grows with each passenger, among the buses of one line and hour.

    It is found by least squares, and drawn towards the assumed value where the records are few.
    With too few to tell, it is None.
    """
    step = table["running"] + table["time"] - table["arrival"]
    usable = table["counted"] & (table["next"] != "") & (step < 3 * REST_IN_LANE)
    if usable.sum() < FEWEST_VISITS:
        return None
    rows = table[usable]
    both = pd.DataFrame({"seconds": step[usable], "persons": rows["boarded"] + rows["alighted"]}, dtype=float)
    alike = both.groupby([rows["previous"], rows["stop"], rows["line"], rows["time"] // 3600], observed=True)
    seconds, persons = (both - alike.transform("mean")).to_numpy().T
    weight = seconds.var() / DOUBT_PER_PASSENGER**2 + 1e-9
    slope = (persons @ seconds + weight * PER_PASSENGER) / (persons @ persons + weight)
    return max(QUICKEST, round(float(slope), 1))


def _completed(table: pd.DataFrame) -> pd.DataFrame:
    """Adds the columns that follow from those of the source, and makes one call of a turn at a terminus."""
    first = (table["trip"] != table["trip"].shift()) | (table["day"] != table["day"].shift())
    last = first.shift(-1, fill_value=True)
    stop = table["stop"].astype("category")
    stop = stop.cat.set_categories(stop.cat.categories.union([""]))
    table["stop"], table["previous"], table["next"] = (
        stop,
        stop.shift().mask(first, ""),
        stop.shift(-1).mask(last, ""),
    )
    table["running"] = (table["arrival"] - table["time"].shift()).mask(first)
    table["time"] = table["time"].mask(last, table["arrival"])
    # At the ends of a trip, and wherever it is long, a recorded stay includes a rest.
    stood = table.pop("stood") if "stood" in table else pd.Series(np.nan, table.index, np.float32)
    table["dwell"] = stood.where(~first & ~last & (stood < REST_IN_LANE))
    table["timed"] = table["dwell"].notna() & (
        table["dwell"].groupby(stop, observed=True).transform("max") > 0
    )
    table["dwell"] = table["dwell"].where(table["timed"])
    table["counted"] = table["recorded"] & table["boarded"].notna()
    table["loaded"] = table["load"].notna()

    def usual(name: str, known: str) -> "pd.Series[float]":
        """The mean of the known values at the stop in that hour, or else over the day."""
        values = table[name].where(table[known])
        if not table[known].any():
            return values
        in_hour = values.groupby([stop, table["time"] // 3600], observed=True).transform("mean")
        return in_hour.fillna(values.groupby(stop, observed=True).transform("mean"))

    boarded = table["boarded"].fillna(usual("boarded", "counted").fillna(BOARDING).mask(last, 0))
    alighted = usual("alighted", "counted").fillna(usual("boarded", "counted")).fillna(BOARDING)
    table["boarded"], table["alighted"] = boarded, table["alighted"].fillna(alighted.mask(first, 0))
    table["load"] = table["load"].fillna(usual("load", "loaded").fillna(LOAD).mask(first, 0))
    each = (shown := _per_passenger(table)) or PER_PASSENGER
    table["per_passenger"], table["fitted"] = np.float32(each), shown is not None
    came, left = _turns(table)
    for name in ("previous", "arrival", "running", "distance", "load"):
        table.loc[left, name] = table.loc[came, name].to_numpy()
    for name in ("boarded", "alighted"):
        table.loc[left, name] += table.loc[came, name].to_numpy()
    table["arrival"] = np.minimum(table["arrival"], table["time"])
    by_rule = _fixed_time(shown is not None) + each * (table["boarded"] + table["alighted"])
    table["dwell"] = table["dwell"].fillna(usual("dwell", "timed")).fillna(by_rule)
    stay = table["time"] - table["arrival"]
    table["rest"] = (stay - table["dwell"]).clip(lower=0).where(stay <= LONGEST_REST, 0)
    kept = ~table.index.isin(came) & (table["time"] >= 0).to_numpy()
    # Column by column, a large table is never in memory twice.
    return pd.DataFrame({name: table.pop(name).array[kept] for name in table.columns}, copy=False)


def read_calls(
    feed: Feed | None,
    observed: Path | None = None,
    date: dt.date | None = None,
    routes: Sequence[str] = (),
    hours: tuple[float, float] = (0, math.inf),
) -> StopCalls:
    """All calls of the day. `hours` matter only if they reach into the next day. Raises InputError.

    Without a date, a feed gives an ordinary busy day, and records give all their days of the commonest kind,
    such as weekdays. Beside records, a feed gives the names, and the buses of the routes that they lack.
    """
    chosen = feed.choose(routes) if feed else []
    found = StopCalls(pd.DataFrame(), (), {}, {}, {}, (), ())
    if observed is not None:
        lines = [feed.routes[route].name for route in chosen] if feed and routes else routes
        records = read_observed(observed, feed, lines)
        lines = choose_routes(records, lines) if lines and not feed else lines
        trips = [trip for trip in records.trips if not lines or trip.route in lines] or records.trips
        date, trips = choose_days(records, trips, date, has_feed=False)
        table, days = _recorded(trips), tuple(sorted({trip.date for trip in trips}))
        running = feed.trips_by_route(date) if feed else {}
        seen = {trip.route for trip in trips}
        if feed and (others := [r for r in chosen if running.get(r) and feed.routes[r].name not in seen]):
            planned, spans = _timetabled(feed, date, others, hours[1]), table.groupby("day")["time"]
            begun = planned["time"].groupby(planned["trip"], observed=True)
            start, end = begun.transform("min"), begun.transform("max")
            parts = [planned[(end >= of.min()) & (start <= of.max())].assign(day=day) for day, of in spans]
            table = pd.concat([table, *parts], ignore_index=True)
            lacking = some_of("route", [feed.routes[route].name for route in others])
            records.choices.append(f"The records lack {lacking}, so those buses are the timetable's.")
        notes = (*records.notes, *records.dropped.sentences())
        found = StopCalls(
            table, days, records.stop_names, records.stop_places, {}, tuple(records.choices), notes
        )
    elif feed:
        day = date or feed.usual_date(chosen)
        taken = () if date else (date_taken(day),)
        found = replace(found, table=_timetabled(feed, day, chosen, hours[1]), days=(day,), choices=taken)
    table = _completed(found.table)
    used = table["stop"].unique().tolist()
    names, places, stations = dict(found.names), dict(found.places), {}
    if feed:
        stops = read_stops(feed.files, dict.fromkeys(read_stops(feed.files, {}).keys() & used, 0))
        names |= {key: stop.name for key, stop in stops.items()}
        places |= {key: stops[key].position for key in used if key in stops}
        stations = {key: stop.station for key, stop in stops.items() if stop.station}
    names = {key: names.get(key) or key for key in (*used, *names)}
    notes = (*(feed.files.notes if feed else ()), *found.notes)
    return replace(found, table=table, names=names, places=places, stations=stations, notes=notes)
