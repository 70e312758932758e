"""Gives a plan's stops, lines, trips and buses ids that SUMO accepts."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from sumo_busberth.scenarios.elements import sumo_id
from sumo_busberth.scenarios.plan import OUTSIDE, KnownBus, Plan, Walk
from sumo_busberth.service.trips import Trip


class Renamed(NamedTuple):
    """The id in SUMO by the id in the source, where the two differ."""

    stops: dict[str, str]
    lines: dict[str, str]
    trips: dict[str, str]


def is_reserved(line: str) -> bool:
    """Whether SUMO takes a person who waits for this line to be waiting for a taxi, or for any vehicle."""
    return line in ("ANY", "taxi") or line.startswith("taxi:")


def printable(name: str) -> str:
    """Without the control characters that XML cannot hold."""
    return re.sub("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", name)


def _new_ids(ids: Iterable[str], kind: str, barred: Iterable[str] = ()) -> dict[str, str]:
    """An id that SUMO accepts is kept, and a changed one never takes its place."""
    sources, barred = dict.fromkeys(ids), {"", *barred}
    taken = {source for source in sources if sumo_id(source) == source and source not in barred}
    changed = {}
    for source in [source for source in sources if source not in taken]:
        new = f"{kind}_{sumo_id(source)}" if source in barred else sumo_id(source)
        while new in taken or new in barred:
            new += "_"
        changed[source] = new
        taken.add(new)
    return changed


def with_sumo_ids(plan: Plan) -> tuple[Plan, Renamed]:
    """Also leaves out the stops at which no bus calls, and the links to and from them."""
    used = {call.stop for trip in plan.trips for call in trip.stops}
    names = {trip.line: printable(plan.line_names.get(trip.line) or trip.line) for trip in plan.trips}
    lines = _new_ids(names, "line", filter(is_reserved, names))
    stops = _new_ids((stop.id for stop in plan.stops), "stop")
    trips = _new_ids((trip.id for trip in plan.trips), "trip")
    # A person who waits for line 5 would also board the vehicle 5, wherever it goes.
    buses = _new_ids((block.bus for block in plan.blocks), "bus", (lines.get(line, line) for line in names))

    def stop(source: str) -> str:
        return source if source == OUTSIDE else stops.get(source, source)

    def trip(source: Trip) -> Trip:
        calls = tuple(call._replace(stop=stop(call.stop)) for call in source.stops) if stops else source.stops
        return Trip(trips.get(source.id, source.id), lines.get(source.line, source.line), calls)

    def bus(source: KnownBus) -> KnownBus:
        calls = tuple(replace(call, stop=stop(call.stop)) for call in source.calls) if stops else source.calls
        return replace(
            source, line=lines.get(source.line, source.line), upstream=stop(source.upstream), calls=calls
        )

    kept = [source for source in plan.stops if source.id in used or source.place]
    known = {OUTSIDE, *(source.id for source in kept)}
    renamed = replace(
        plan,
        stops=tuple(
            replace(source, id=stop(source.id), name=printable(source.name or source.id)) for source in kept
        ),
        links=tuple(
            replace(link, origin=stop(link.origin), destination=stop(link.destination))
            for link in plan.links
            if {link.origin, link.destination} <= known
        ),
        blocks=tuple(
            replace(block, bus=buses.get(block.bus, block.bus), trips=tuple(map(trip, block.trips)))
            for block in plan.blocks
        ),
        dispatches=tuple(replace(dispatch, trip=trip(dispatch.trip)) for dispatch in plan.dispatches),
        flows=tuple(
            replace(
                flow,
                origin=stop(flow.origin),
                destination=stop(flow.destination),
                lines=tuple(lines.get(line, line) for line in flow.lines),
                walk=flow.walk
                and Walk(stop(flow.walk.origin), stop(flow.walk.destination), flow.walk.seconds),
            )
            for flow in plan.flows
        ),
        streets=tuple(
            replace(
                street,
                stop=stop(street.stop),
                approaches=tuple(replace(way, upstream=stop(way.upstream)) for way in street.approaches),
            )
            for street in plan.streets
        ),
        cut_out=plan.cut_out and replace(plan.cut_out, buses=tuple(map(bus, plan.cut_out.buses))),
        paces={trips.get(name, name): pace for name, pace in plan.paces.items()},
        line_buses={lines.get(line, line): kind for line, kind in plan.line_buses.items()},
        line_names={lines.get(line, line): name for line, name in names.items()},
    )
    return renamed, Renamed(stops, lines, trips)
