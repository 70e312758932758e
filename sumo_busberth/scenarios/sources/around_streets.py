"""Lays stops that are cut out on their real streets, from OpenStreetMap or a SUMO network."""

from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.gtfs.feed import Feed
from sumo_busberth.inputs.gtfs.timetable import read_shapes
from sumo_busberth.inputs.suggest import count
from sumo_busberth.scenarios.driving import WayPart, admits, edge_of
from sumo_busberth.scenarios.geometry import (
    Array,
    FlatMap,
    cut_shape,
    distances_along,
    sampled,
)
from sumo_busberth.scenarios.plan import (
    MIN_GAP,
    OUTSIDE,
    Link,
    Pair,
    Place,
    Plan,
    SignalSide,
    Stop,
    StopStreet,
)
from sumo_busberth.scenarios.sources.around import NOT_REAL, signal_at
from sumo_busberth.scenarios.sources.calls import StopCalls
from sumo_busberth.scenarios.sources.feed.matching import AT_THE_STOP, REACH, MatchedStreets, RoadGraph
from sumo_busberth.scenarios.sources.feed.osm import keeps_left, network_from_osm
from sumo_busberth.scenarios.sources.feed.plan import NO_TRAFFIC, Extras, osm_assumptions
from sumo_busberth.scenarios.sources.feed.streets import RoutePath
from sumo_busberth.scenarios.stop_street import FURTHEST
from sumo_busberth.scheduling.problem import Layout

WAY_OUT = 200.0
"""The metres that buses drive on after a stop."""
ONWARD = "\n"
"""Appended to a stop's id, it names the point to which they drive."""
ASSUMPTION = (
    f"Buses enter the real street at their upstream stop, or {FURTHEST:,.0f} m before the stop or at the "
    "edge of the network if that is nearer. They all leave by the way that most of them take."
)


class _Way(NamedTuple):
    """The line from one stop to the next, on the flat map."""

    ends: Pair
    line: Array
    is_shape: bool


def _pairs(plan: Plan, calls: StopCalls) -> Iterator[tuple[Pair, Pair]]:
    """Each way's ends in the plan and in the source. The busiest come first."""
    for street in plan.streets:
        stop, rows = street.stop, calls.at([street.stop])
        for onward in rows["next"][rows["next"] != OUTSIDE].mode()[:1]:
            yield (stop, stop + ONWARD), (stop, onward)
        entries = [way.upstream for way in street.approaches if way.upstream != OUTSIDE]
        sources = {entry if entry in calls.names else entry.rpartition("#")[0]: entry for entry in entries}
        for source in filter(sources.__contains__, rows["previous"].value_counts().index):
            yield (sources[source], stop), (source, stop)


def _trip_along(pair: Pair, table: pd.DataFrame, known: Container[str]) -> tuple[str, list[str]]:
    """A known trip that drives between these stops, and all its stops. Without any, both are empty."""
    leaving = table[(table["stop"] == pair[0]) & (table["next"] == pair[1])]
    for trip, day in zip(leaving["trip"], leaving["day"], strict=True):
        if trip in known:
            rows = table[(table["trip"] == trip) & (table["day"] == day)]
            # Where the bus turns, the table has its last call under its next trip.
            return trip, [*rows["stop"], rows["next"].iloc[-1]]
    return "", []


def _ways(plan: Plan, calls: StopCalls, feed: Feed | None, plane: FlatMap) -> Iterator[_Way]:
    """Along the feed's shapes where they fit. It takes all the stops of a trip to find two on its shape."""
    pairs, known = list(_pairs(plan, calls)), feed.trips if feed else {}
    trips = [_trip_along(pair, calls.table, known) for _, pair in pairs]
    shapes = read_shapes(feed.files, {known[trip].shape for trip, _ in trips if trip} - {""}) if feed else {}
    for (ends, pair), (trip, called) in zip(pairs, trips, strict=True):
        for stop in (stop for stop in pair if stop not in calls.places):
            raise InputError(f"the stop {stop!r} has no coordinates, so it cannot be found on the streets")
        way = _Way(ends, plane.metres([calls.places[stop] for stop in pair]), False)
        stops = [stop for stop in called if stop in calls.places]
        if pair in pairwise(stops) and (shape := shapes.get(known[trip].shape)):
            points = plane.metres([calls.places[stop] for stop in stops])
            line = plane.metres([place for place, _ in shape])
            lines, strays = cut_shape(points, line, np.full(len(points), np.nan), np.full(len(line), np.nan))
            part = lines[index := list(pairwise(stops)).index(pair)]
            # A shape often ends short of a terminus, and then does not show where the stop is.
            reaches = np.hypot(*(part[[0, -1]] - way.line).T).max() <= 2 * AT_THE_STOP
            if reaches and len(strays) < len(stops) / 2 and not {index, index + 1} & {*strays}:
                way = _Way(ends, part, True)
        yield way._replace(line=sampled(way.line, 10))


def _near_stop(way: _Way, studied: set[str], on_streets: Array | None = None) -> _Way:
    """The part of a way that is simulated. `on_streets` tells for each point whether a street is near."""
    if studied.issuperset(way.ends):
        return way
    order, reach = (1, WAY_OUT) if way.ends[0] in studied else (-1, FURTHEST)
    kept = distances_along(way.line[::order]) <= reach
    kept &= True if on_streets is None else np.logical_and.accumulate(on_streets[::order])
    return way._replace(line=way.line[::order][: max(2, kept.sum())][::order])


def _matched(ways: list[_Way], roads: RoadGraph, plane: FlatMap, lengths: dict[str, float]) -> MatchedStreets:
    """A stop's busiest way in and its way out together show on which side of the road it lies."""
    matched = MatchedStreets(roads, plane, {end: "" for way in ways for end in way.ends}, lengths)
    points = (roads.metres(plane.degrees(way.line)) for way in ways)
    near = (np.array([bool(roads.near(point, REACH / 2)) for point in line]) for line in points)
    within = {way.ends: _near_stop(way, {*lengths}, on) for way, on in zip(ways, near, strict=True)}
    for ends in sorted(within, key=lambda ends: ends[1].endswith(ONWARD)):
        out = None if ends[1] in matched.stops else within.get((ends[1], ends[1] + ONWARD))
        parts = [within[ends], *filter(None, [out])]
        stops, lines = (ends[0], *(part.ends[1] for part in parts)), tuple(part.line for part in parts)
        if ends not in matched.links:
            matched.add(RoutePath("", stops, lines, 0.0 if all(part.is_shape for part in parts) else None))
    return matched


def _with_signal(street: StopStreet, side: SignalSide, way: Sequence[WayPart]) -> StopStreet:
    """With the first signal on a way that starts at the stop, if a description can hold it."""
    for part, metres in zip(way, accumulate(part.length for part in way), strict=True):
        if part.red:
            cycle, green, apart = round(part.cycle), round(part.cycle - part.red), max(5, round(metres))
            with suppress(ValueError):
                return replace(street, signal=side, cycle=cycle, green=green, signal_distance=apart)
    return street


def _as_it_is(street: StopStreet, place: Place, matched: MatchedStreets, roads: RoadGraph) -> StopStreet:
    """The street's description, with the lanes, the signal and the way out that the network has."""
    edge, lanes = edge_of(place.lane), roads.layout
    onward = matched.links.get((street.stop, street.stop + ONWARD))
    exits = next(road.exits for road in roads.all if road.edge == edge)
    # Passengers who ride on need an edge beyond the stop's own, or SUMO lets them off there.
    nearest = tuple(roads.all[road].edge for road in sorted(exits, key=exits.__getitem__)[:1])
    street = replace(
        street,
        mixed_traffic=admits(lanes.lanes[place.lane], "passenger"),
        passing_lane=len(lanes.bus_lanes[edge]) > 1,
        speed_limit=min(max(lanes.limit(place.lane), 5), 20),
        way_out=(onward and onward.edges[1:]) or nearest,
    )
    for link in [link for link in matched.links.values() if link.destination == street.stop][:1]:
        street = _with_signal(street, "before", lanes.stretches(link.edges, 0, place.start or 0)[::-1])
    return _with_signal(street, "after", lanes.stretches((edge, *street.way_out), place.end, 0))


def _placed(stop: Stop, street: StopStreet, place: Place, room: int, berths_stated: bool) -> Stop:
    layout: Layout = "open" if street.passing_lane else "linear"
    if stop.layout not in ("open", "independent", layout):
        raise InputError(
            f"the real lanes at the stop {stop.id!r} give it the {layout} layout, so it cannot be "
            f"{stop.layout}. Leave out the layout, or --osm and --net"
        )
    if berths_stated and room < (stop.berths or 1):
        raise InputError(
            f"the real street at the stop {stop.id!r} has room for {count(room, 'berth')} between two "
            f"junctions, not {stop.berths}. State fewer, or leave out --osm and --net"
        )
    layout = stop.layout if stop.layout == "independent" else layout
    return replace(stop, place=replace(place, start=None), berths=min(room, stop.berths or 1), layout=layout)


def on_real_streets(
    plan: Plan,
    calls: StopCalls,
    feed: Feed | None,
    extras: Extras,
    sized_by_user: Container[str],
    scratch: Path,
) -> Plan:
    """Raises InputError if the street lacks the room for the berths of a stop that is `sized_by_user`.

    Any other stop gets as many as fit. `scratch` is a folder for a network that is built from OpenStreetMap.
    """
    source, pitch = extras.osm or extras.net, plan.buses.length + MIN_GAP
    assert source
    stops = {stop.id: stop for stop in plan.stops}
    lengths = {street.stop: (stops[street.stop].berths or 1) * pitch for street in plan.streets}
    plane = FlatMap([calls.places.get(stop, (0, 0)) for stop in lengths])
    ways = [_near_stop(way, {*lengths}) for way in _ways(plan, calls, feed, plane)]
    zone, points = feed.zone if feed else None, np.vstack([way.line for way in ways])
    net = network_from_osm(source, plane, points, scratch, keeps_left(zone)) if extras.osm else source
    matched = _matched(ways, roads := RoadGraph(net, source), plane, lengths)
    links, streets = [], []
    assumed = [*(text for text in plan.assumptions if not text.startswith(NOT_REAL)), ASSUMPTION]
    for street in plan.streets:
        stop = stops[street.stop]
        if stop.id not in matched.stops or not (place := matched.stops[stop.id].place):
            raise InputError(f"{source}: no street that is open to buses lies near the stop {stop.id!r}")
        place = replace(place, start=max(0, place.end - lengths[stop.id]))
        room = max(1, place.room(plan.buses.length))
        streets.append(street := _as_it_is(street, place, matched, roads))
        stops[stop.id] = _placed(stop, street, place, room, stop.id in sized_by_user)
        fewer = f", and room for only {count(room, 'berth')}" * (stops[stop.id].berths != stop.berths)
        lane = f"{'a' if street.passing_lane else 'no'} lane to pass in"
        assumed.append(f"At {stop.name}, the real street has {lane} and {signal_at(street)}{fewer}.")
        busiest = (link.edges for link in matched.links.values() if link.destination == stop.id)
        for upstream in (approach.upstream for approach in street.approaches):
            if upstream == OUTSIDE:
                links.append(Link(OUTSIDE, stop.id, edges=next(busiest, (edge_of(place.lane),))))
            elif (upstream, stop.id) not in matched.links:
                raise InputError(f"{source}: no street leads buses from the stop {upstream!r} to {stop.id!r}")
            else:
                links.append(replace(matched.links[upstream, stop.id], shape=()))
    for entry in stops.keys() - lengths.keys():
        stops[entry] = replace(stops[entry], place=matched.stops[entry].place)
    return replace(
        plan,
        stops=tuple(stops.values()),
        links=tuple(links),
        streets=tuple(streets),
        network=net,
        assumptions=(*assumed, *(osm_assumptions(zone) if extras.osm else ()), NO_TRAFFIC),
    )
