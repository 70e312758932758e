"""From the calls at some stops to a plan that has only those stops, their approaches and all their buses."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import pandas as pd

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.fields import clock
from sumo_busberth.inputs.gtfs.feed import Feed, named_days
from sumo_busberth.inputs.suggest import count, nearest, some_of
from sumo_busberth.scenarios.geometry import FlatMap, distances_along
from sumo_busberth.scenarios.plan import (
    OUTSIDE,
    Approach,
    CutOut,
    DwellRule,
    KnownBus,
    KnownCall,
    Plan,
    Stop,
    StopStreet,
)
from sumo_busberth.scenarios.sources.calls import StopCalls, assumptions
from sumo_busberth.scenarios.sources.feed.tables import ABSURD_LOAD, Directory, read_demand
from sumo_busberth.scenarios.stop_street import NEAREST, with_options, with_streets
from sumo_busberth.scenarios.writer.cut_out import UNEXPLAINED
from sumo_busberth.service.capacity import DOOR_TIME

MOST_STOPS = 20
WARM_UP, COOL_DOWN, KNOWN_BEYOND = 900.0, 600.0, 1800.0
"""The seconds that are simulated before and after the counted hours, and from which buses are drawn."""
LATENESS, MOST_LATENESS = 180.0, 900.0
"""Seconds: the default of `CutOut.lateness`, and its limit."""
NOT_REAL = "The street is not the real one."


def stops_named(calls: StopCalls, words: Sequence[str]) -> list[str]:
    """The ids of stops that are given by id or by name. Raises InputError."""
    table, names, directory = calls.table, calls.names, Directory("stop", calls.names)

    def listed_in(word: str) -> list[str]:
        parts = [part.strip() for part in word.split(",") if part.strip()]
        return parts if parts and not directory.matches(word) and directory.matches(parts[0]) else [word]

    if len(words := [part for word in words for part in listed_in(word)]) > MOST_STOPS:
        raise InputError(f"--around takes at most {MOST_STOPS} stops, not {len(words)}; import whole routes")
    buses = table["stop"].value_counts()

    def described(stop: str) -> str:
        onward = table["next"][table["stop"] == stop].mode()[0]
        way = f"towards {names[onward]}" if onward else "which end there"
        return f"{stop} ({names[stop]}, {count(buses[stop] / len(calls.days), 'bus')} a day {way})"

    found = []
    for word in words:
        meant = directory.matches(word)
        platforms = [stop for stop, station in calls.stations.items() if station in meant]
        served = [stop for stop in dict.fromkeys((*meant, *platforms)) if buses.get(stop)]
        if len(served) > 1:
            listed = "; ".join(map(described, sorted(served, key=lambda stop: -buses[stop])[:8]))
            raise InputError(f"--around: {word!r} could be {len(served)} stops, so give their ids: {listed}")
        if meant and not served:
            raise InputError(f"--around: no bus calls at the stop {word!r} on {named_days(calls.days)}")
        if not served:
            called = buses.index[buses > 0]
            within = (names[stop] for stop in called if word.strip().casefold() in names[stop].casefold())
            hint = nearest(next(within, word), [*called, *(names[stop] for stop in called)])
            raise InputError(
                f"--around: no stop has the id or the name {word[:60]!r}.{hint} "
                "`sumo-busberth stops` lists them."
            )
        found += served
    return list(dict.fromkeys(found))


def _with_id(name: str, stop: str) -> str:
    return name if name == stop or name.endswith(f"({stop})") else f"{name} ({stop})"


def told_apart(calls: StopCalls, stops: Sequence[str]) -> StopCalls:
    """Those of the stops that share a name get their ids in it."""
    uses = Counter(calls.names[stop] for stop in stops)
    names = {stop: _with_id(calls.names[stop], stop) for stop in stops if uses[calls.names[stop]] > 1}
    return replace(calls, names=calls.names | names)


def with_demand(
    calls: StopCalls, stops: Sequence[str], hours: tuple[float, float], path: Path, feed: Feed | None = None
) -> StopCalls:
    """The passengers of a table of demand take the place of those at these stops. Raises InputError.

    They are means, so the calls are no longer `counted`, but have the further column `stated`.
    """
    table = calls.table.astype(dict.fromkeys(("boarded", "alighted", "load", "dwell"), float))
    rows = table[here := table["stop"].isin(stops)]
    lines = {line: line for line in table["line"].unique()}
    lines |= {route.name: route.id for route in feed.routes.values()} if feed else {}
    persons = pd.DataFrame(0.0, rows.index, ["boarded", "alighted"])
    for row in read_demand(path, Directory("stop", calls.names), Directory("line", lines), {}):
        named = [stop for stop in stops if row.stops & {stop, calls.stations.get(stop)}]
        if not named or (span := (max(row.hours[0], hours[0]), min(row.hours[1], hours[1])))[0] >= span[1]:
            continue
        served = rows["stop"].isin(named) & ((row.line is None) | (rows["line"] == row.line))
        # Warm-up and cool-down have the passengers of the counted hours beside them.
        within = rows["time"].clip(hours[0], hours[1] - 1).between(*span, inclusive="left")
        in_all = (span[1] - span[0]) / 3600 * max(len(calls.days_in(stop, span)) for stop in named)
        for name, rate, way in (("boarded", row.boarding, "next"), ("alighted", row.alighting, "previous")):
            able = served & (rows[way] != "")
            if buses := (able & rows["time"].between(*span, inclusive="left")).sum():
                persons.loc[able & within, name] += rate * in_all / buses
    if empty := [stop for stop in stops if not persons[rows["stop"] == stop].any(axis=None)]:
        raise InputError(f"{path}: nobody in it uses {some_of('stop', empty)} in these hours")
    if (most := persons.mean().max()) > ABSURD_LOAD:
        raise InputError(
            f"{path}: {most:,.0f} would get on or off each bus. Check that the counts are persons an hour"
        )
    said = f"The passengers are those of {path.name}."
    if not persons["alighted"].any():
        persons["alighted"] = rows["alighted"]
        off = rows["alighted"].mean()
        said = f"The boardings are those of {path.name}. It has no alightings, so {off:.0f} leave each bus."
    table.loc[here, ["boarded", "alighted"]], table.loc[here, "counted"] = persons, False
    table.loc[here, "load"] = rows["load"].clip(lower=persons["alighted"])
    more = persons.sum(axis=1) - rows["boarded"] - rows["alighted"]
    table.loc[here, "dwell"] += (rows["per_passenger"] * more).mask(rows["timed"], 0)
    return replace(calls, table=table.assign(stated=True), choices=(*calls.choices, said))


def _per_passenger(rows: pd.DataFrame) -> float:
    """The seconds by which a passenger lengthens a dwell. They never add up to more than recorded dwells."""
    timed, each = rows[rows["timed"]], float(rows["per_passenger"].max())
    if persons := (timed["boarded"] + timed["alighted"]).sum():
        each = min(each, max(0.1, (timed["dwell"] - DOOR_TIME).sum() / persons))
    return round(float(each), 2)


def _call(row: Any, each: float, usual_dwell: float) -> KnownCall:
    """Where only the dwell was recorded, the assumed passengers are in proportion to it."""
    scale = row.dwell / usual_dwell if row.timed and not row.counted else 1
    boarding, alighting = round(row.boarded * scale, 2), round(row.alighted * scale, 2)
    fixed = round(row.dwell - each * (boarding + alighting), 2)
    arrival = min(row.arrival, row.time - row.dwell) if row.previous == OUTSIDE else row.arrival
    waits = not row.recorded and row.next != OUTSIDE and (row.rest > 0 or row.previous == OUTSIDE)
    rest, until = (0, row.time) if waits else (round(row.rest), None)
    return KnownCall(
        row.stop, round(arrival), row.time, boarding, alighting, fixed, row.counted, row.timed, rest, until
    )


def _known_buses(rows: pd.DataFrame, each: float) -> list[KnownBus]:
    """A bus that goes from one of the stops straight on to another makes both calls."""
    stops, usual = set(rows["stop"]), rows.groupby("stop", observed=True)["dwell"].mean().clip(lower=1)
    buses: list[KnownBus] = []
    on_their_way: dict[tuple[object, ...], list[int]] = {}
    row: Any
    for row in rows.itertuples():
        call, left = _call(row, each, usual[row.stop]), row.arrival - row.running
        key = row.day, row.previous, row.stop, math.isnan(left) or round(left)
        if row.previous != row.stop and on_their_way.get(key):
            index = on_their_way[key].pop(0)
            buses[index] = replace(buses[index], calls=(*buses[index].calls, call))
        else:
            index, upstream = len(buses), OUTSIDE if row.previous in stops else row.previous
            load = round(max(row.load, call.alighting), 1)
            buses.append(KnownBus(row.day, row.line, upstream, load, (call,), row.recorded))
        on_their_way.setdefault((row.day, row.stop, row.next, round(row.time)), []).append(index)
    return sorted(buses, key=lambda bus: (bus.day, bus.calls[0].arrival))


def _length(calls: StopCalls, rows: pd.DataFrame, origin: str, stop: str) -> float:
    """Metres as the source states them, or else in a straight line."""
    stated = rows["distance"][(rows["previous"] == origin) & (rows["stop"] == stop) & (rows["distance"] > 0)]
    if len(stated):
        return round(float(stated.median()))
    places = [calls.places[one] for one in (origin, stop) if one in calls.places]
    return round(distances_along(FlatMap(places).metres(places))[-1]) if places[1:] else NEAREST


def signal_at(street: StopStreet) -> str:
    if street.signal == "none":
        return "no signal near"
    place = f"{street.signal_distance:g} m {street.signal} the stop"
    return f"a signal {place} ({street.green} s of green in {street.cycle} s)"


def _assumed(plan: Plan, rows: pd.DataFrame, later: pd.DataFrame, lateness: float) -> Iterator[str]:
    """`rows` are the counted calls, and `later` those that begin in the run and end after them."""
    yield from assumptions(rows.assign(counted=True) if "stated" in rows else rows)
    if not rows["timed"].all():
        yield (
            f"A dwell that was not recorded varies at random by {UNEXPLAINED:.0%} around what its passengers "
            "explain, and nobody can know that part in advance."
        )
    if rows["recorded"].any():
        yield "Each seed strings a line's recorded buses together anew, with their gaps and passengers."
    if not rows["recorded"].all():
        yield (
            f"Buses of the timetable come early or late at random, with a standard deviation of "
            f"{lateness:g} s. State another with --lateness, or give records with --observed."
        )
    for stop, seconds in rows.groupby("stop", observed=True)["rest"]:
        name = plan.stop_names[str(stop)]
        if len(rests := seconds[seconds > 0]):
            yield (
                f"{len(rests) / len(seconds):.0%} of the buses rest at {name}, for {rests.mean() / 60:.1f} "
                "minutes on average, and occupy a berth meanwhile. A bus that is late or has to queue may "
                "rest for less."
            )
        elif (later["rest"][later["stop"] == stop] > 0).any():
            yield (
                f"A bus comes to {name} at about the end of these hours, and rests there. It is not among "
                "the buses an hour, but it occupies a berth and can hold up others."
            )
    for street in plan.streets[:1]:
        lane = "in mixed traffic" if street.mixed_traffic else "in a bus lane"
        yield (
            f"{NOT_REAL} The stop lies {lane}, with "
            f"{'a' if street.passing_lane else 'no'} lane to pass in on the approach, "
            f"{signal_at(street)} and {count(street.cars_per_hour, 'car')} an hour. `import --help` "
            "tells how to state it."
        )


def cut_out_plan(
    calls: StopCalls,
    stops: Sequence[Stop],
    hours: tuple[float, float],
    lateness: float,
    street: Mapping[str, Any],
) -> Plan:
    """`stops` have their berths and layouts, and `street` has options of `StopStreet`. Raises InputError."""
    counted = calls.at(ids := [stop.id for stop in stops], hours)
    longest_rest = float(counted["rest"].max())
    simulated = (max(0.0, hours[0] - WARM_UP - longest_rest), hours[1] + COOL_DOWN)
    rows = calls.at(ids, (simulated[0] - KNOWN_BEYOND, simulated[1] + KNOWN_BEYOND))
    days = {stop: tuple(calls.days_in(stop, hours)) for stop in ids}
    rows = rows[[day in days[stop] for stop, day in zip(rows["stop"], rows["day"], strict=True)]]
    each = _per_passenger(counted)
    buses = _known_buses(rows, each)
    entries: dict[tuple[str, str], str] = {}
    ways: dict[str, dict[str, float]] = {stop: {} for stop in ids}
    for index, bus in enumerate(buses):
        way = bus.upstream, bus.calls[0].stop
        if way not in entries:
            before = sum(upstream == bus.upstream != OUTSIDE for upstream, _ in entries)
            entries[way] = bus.upstream + f"#{before + 1}" * bool(before)
            ways[way[1]][entries[way]] = _length(calls, rows, *way)
        for one, other in pairwise(call.stop for call in bus.calls):
            ways[other][one] = ways[other].get(one) or _length(calls, rows, one, other)
        buses[index] = replace(bus, upstream=entries[way])
    in_hours = [bus for bus in buses if hours[0] <= bus.calls[0].arrival < hours[1]]
    flows = Counter(
        way for bus in in_hours for way in pairwise((bus.upstream, *(call.stop for call in bus.calls)))
    )

    def busiest_first(stop: str) -> tuple[Approach, ...]:
        order = sorted(ways[stop], key=lambda upstream: -flows[upstream, stop])
        return tuple(Approach(upstream, ways[stop][upstream]) for upstream in order)

    upstream = (Stop(new, calls.names[old]) for (old, _), new in entries.items() if old != OUTSIDE)
    names = " and ".join(_with_id(stop.name, stop.id) for stop in stops[:3])
    names += f" and {count(len(stops) - 3, 'more stop')}" * (len(stops) > 3)
    plan = Plan(
        (*stops, *upstream),
        (),
        dwell=DwellRule(DOOR_TIME, each),
        counted=hours,
        imported=True,
        title=f"{names}, {named_days(calls.days)}, {' to '.join(map(clock, hours))}",
        cut_out=CutOut(tuple(buses), simulated, lateness, days),
        teleport=-1,  # A bus may stand for minutes behind one that rests.
        streets=tuple(with_options(StopStreet(stop, busiest_first(stop)), street) for stop in ids),
    )
    later = rows[(rows["arrival"] < simulated[1]) & (rows["time"] >= hours[1])]
    return with_streets(
        replace(plan, assumptions=(*_assumed(plan, counted, later, lateness), *calls.choices))
    )
