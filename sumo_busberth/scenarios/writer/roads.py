"""Builds a road for each link from its shape, with a short edge of its own for each stop.

    ====link====[ stop ]====link====[ stop ]====

Roads meet only at stops. Each edge states its length, so the drawing has no effect on running times.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, groupby, pairwise

import numpy as np
from lxml import etree

from sumo_busberth.scenarios.elements import Element, add, connect, netconvert, plain_xml
from sumo_busberth.scenarios.geometry import distances_along, points_at
from sumo_busberth.scenarios.layouts import EXIT_INSET, WITH_BYPASS
from sumo_busberth.scenarios.plan import MIN_GAP, Link, Place, Plan, Point

BEFORE_BERTHS, AFTER_BERTHS, SHORTEST_LINK = 15.0, 15.0, 15.0
"""Metres of a stop's own edge before and after its berths, and of the shortest edge between two stops."""
SPEED_LIMIT, TOP_SPEED, DEAD_RUN_SPEED = 13.89, 25.0, 8.33
"""In m/s: where the plan gives no running time, the most that a running time may ask for, and the usual pace
of an empty bus that has time enough."""
DETOUR = 1.3
"""How much longer than the straight line a road is taken to be, where a dead run has no link."""


def _links(plan: Plan, at: dict[str, Point]) -> list[Link]:
    """Every link that a bus drives, each with a shape and a length."""
    given = plan.links_by_pair
    pairs = dict.fromkeys(plan.served_pairs)
    allowed: dict[tuple[str, str], float] = {}
    for before, trip in (pair for block in plan.blocks for pair in pairwise(block.trips)):
        pair, ends = (before.destination, trip.origin), before.stops[-1].due or before.stops[-1].until
        gap = trip.departure - ends if trip.departure and ends else math.inf
        allowed[pair] = min(gap, allowed.get(pair, math.inf))
    links = []
    for pair in {**pairs, **allowed}:
        if pair[0] != pair[1]:
            link = given.get(pair, Link(*pair))
            shape = link.shape if len(link.shape) > 1 else (at[pair[0]], at[pair[1]])
            detour = 1 if pair in given or pair in pairs else DETOUR
            length = link.length or float(distances_along(shape)[-1]) * detour
            if not link.running and pair not in pairs:
                seconds = min(length / DEAD_RUN_SPEED, max(0.0, allowed[pair] - plan.buses.rest))
                link = replace(link, running=((0, seconds),))
            links.append(replace(link, shape=shape, length=length))
    return links


def with_all_links(plan: Plan) -> Plan:
    """With the lengths, and the times of the dead runs, that the roads will be built for."""
    return plan if plan.network else replace(plan, links=tuple(_links(plan, _positions(plan))))


def _headings(links: Sequence[Link]) -> dict[str, tuple[Point, Point]]:
    """For each stop, a point on its road and a metre's step along that road, by the first link at it."""
    headings: dict[str, tuple[Point, Point]] = {}
    for link in links:
        along = distances_along(link.shape)
        length = along[-1]
        for stop, start, end in ((link.origin, 0.0, AFTER_BERTHS), (link.destination, length - 40, length)):
            before, after = map(tuple, points_at(np.array(link.shape), along, (start, end)).tolist())
            apart = math.dist(before, after)
            step = ((after[0] - before[0]) / apart, (after[1] - before[1]) / apart) if apart > 0.1 else (1, 0)
            headings.setdefault(stop, (before if stop == link.origin else after, step))
    return headings


def build_roads(plan: Plan) -> tuple[Plan, Element]:
    """The network, and the plan with the places of its stops and the edges of its links in that network."""
    at = _positions(plan)
    links = _links(plan, at)
    headings, lanes = _headings(links), 2 if plan.overtaking else 1
    nodes, edges, connections = map(etree.Element, ("nodes", "edges", "connections"))
    stops, edge_of, front, beside = [], {}, {}, {}
    for number, stop in enumerate(plan.stops):
        edge_of[stop.id] = name = f"stop{number}"
        # SUMO can count a bus that drives past as being in the stop anywhere on this edge. Were the bus ahead
        # of it still short of the berths then, that one would find no room, and both would wait for ever.
        before_berths = plan.buses.length / 2 if stop.on_request else BEFORE_BERTHS
        before_berths = -EXIT_INSET if stop.layout == "exit" else before_berths
        front[stop.id] = end = before_berths + (stop.berths or 1) * (plan.buses.length + MIN_GAP)
        beside[stop.id] = plan.overtaking and stop.layout in WITH_BYPASS
        (x, y), (east, north) = headings.get(stop.id, (at[stop.id], (1, 0)))
        for node, metres in ((f"{name}_start", -end), (f"{name}_end", AFTER_BERTHS)):
            place = {"x": round(x + metres * east, 2), "y": round(y + metres * north, 2)}
            add(nodes, "node", id=node, type="priority", radius=0, **place)
        ends = {"from_": f"{name}_start", "to": f"{name}_end", "allow": "bus"}
        road = {"numLanes": 1 + beside[stop.id], "speed": SPEED_LIMIT, "length": end + AFTER_BERTHS}
        add(edges, "edge", id=name, **road, **ends)
        stops.append(replace(stop, place=Place(f"{name}_0", end, own_edge=True)))
    exits = {stop.id for stop in plan.stops if stop.layout == "exit"}
    for number, link in enumerate(links):
        name, start, end_edge = f"link{number}", edge_of[link.origin], edge_of[link.destination]
        along, rear = distances_along(link.shape), front[link.destination]
        inner = zip(link.shape, along, strict=True)
        bends = [
            f"{x:.2f},{y:.2f}" for (x, y), metres in inner if AFTER_BERTHS + 5 < metres < along[-1] - rear - 5
        ]
        add(
            edges,
            "edge",
            id=name,
            from_=f"{start}_end",
            to=f"{end_edge}_start",
            numLanes=lanes,
            speed=TOP_SPEED if link.running else SPEED_LIMIT,
            length=round(max(SHORTEST_LINK, (link.length or 0) - AFTER_BERTHS - rear), 2),
            allow="bus",
            priority=len(links) - number,  # dead runs come last, and give way
            **({"shape": " ".join(bends)} if bends else {}),
        )
        passes_in = beside[link.destination] and link.destination not in exits
        for before, after, both in ((start, name, beside[link.origin]), (name, end_edge, passes_in)):
            for lane in range(1 + both):
                connect(connections, before, after, lane, visibility=150)
        links[number] = replace(link, shape=(), edges=(start, name, end_edge))
    plain = plain_xml(node=nodes, edge=edges, connection=connections)
    net = netconvert(plain, "--no-internal-links", "--junctions.minimal-shape")
    return replace(plan, stops=tuple(stops), links=tuple(links)), net


ROW_GAP = 60.0
"""Metres between the rows of two directions or branches."""
UNKNOWN_LENGTH = 150.0


def _place_run(
    stops: Sequence[str], lengths: Mapping[tuple[str, str], float], placed: dict[str, Point]
) -> None:
    """Puts stops on a new row. The first and the last of them may have a place already."""
    along = list(accumulate((lengths.get(pair, UNKNOWN_LENGTH) for pair in pairwise(stops)), initial=0.0))
    first, last = placed.get(stops[0]), placed.get(stops[-1])
    east = max((x for x, _ in placed.values()), default=0.0)
    row = max((y for _, y in placed.values()), default=-ROW_GAP) + ROW_GAP
    if first and last and first != last:
        origin, scale = first[0], (last[0] - first[0]) / (along[-1] or 1)
    elif first:
        origin, scale = first[0], -1 if east and first[0] >= east - 1 else 1
    else:
        origin, scale = last[0] - along[-1] if last else 0.0, 1
    for stop, metres in zip(stops, along, strict=True):
        placed.setdefault(stop, (origin + scale * metres, row))


def _positions(plan: Plan) -> dict[str, Point]:
    """The longest trip runs east. A trip that starts where that one ends runs back beside it."""
    placed = {stop.id: stop.position for stop in plan.stops if stop.position}
    lengths = {(link.origin, link.destination): link.length for link in plan.links if link.length}
    came_from = {
        trip.origin: before.destination for block in plan.blocks for before, trip in pairwise(block.trips)
    }
    patterns = dict.fromkeys(trip.pattern for trip in plan.trips)
    for pattern in sorted(patterns, key=len, reverse=True):
        if pattern[0] not in placed and came_from.get(pattern[0]) in placed:
            pattern = (came_from[pattern[0]], *pattern)
        known = [stop in placed for stop in pattern]
        for is_known, group in groupby(range(len(pattern)), known.__getitem__):
            if not is_known:
                run = list(group)
                _place_run(pattern[max(0, run[0] - 1) : run[-1] + 2], lengths, placed)
    return placed
