"""Builds the street of stops that are studied on their own, as in figure 2 of the paper.

from0 =====+=====+====== approach ======[ kerb: the stop ]====== exit
          /     /
     from1     from2

The first approach is the main road, and the others join it, the longest first. Where buses come from
another of these stops, the main road leads on from that one. The edges of the second stop end in `.2`.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import fields, replace
from itertools import pairwise
from typing import Any, NamedTuple

from sumo_busberth.errors import ArgumentError
from sumo_busberth.ranges import FieldError
from sumo_busberth.scenarios.driving import NetworkLanes
from sumo_busberth.scenarios.elements import netconvert
from sumo_busberth.scenarios.layouts import (
    AFTER_STOP,
    ALL_TRAFFIC,
    BEFORE_STOP,
    CARS,
    EXIT_INSET,
    EXIT_LENGTH,
    lane_beside,
)
from sumo_busberth.scenarios.plain_network import ARM_LENGTH, PlainNetwork
from sumo_busberth.scenarios.plan import (
    MIN_GAP,
    OUTSIDE,
    Approach,
    CarFlow,
    Dispatch,
    Link,
    Place,
    Plan,
    Stop,
    StopStreet,
)

OPTIONS = tuple(option for option in fields(StopStreet) if "help" in option.metadata)
"""What a user can state of the street, besides the stop's berths and layout."""
COMMON = 290.0
"""Metres from the last merge to the stop: room for a queue of 20 buses, and for buses to pass each other."""
NEAREST, FURTHEST = 340.0, 1000.0
"""The metres before the stop within which buses enter, wherever their upstream stop really is."""
SIDE_ENTRY, MAIN_ENTRY = 50.0, 110.0
"""The fewest metres before a merge at which a bus enters. On a side road it can then still give way, and on
the main road it never appears close behind a bus that is joining."""
FEEDER_LENGTH, FEEDER_ANGLE, MERGES_APART = 170.0, math.radians(35), 40.0
SHORTEST_EDGE, JUNCTION = 40.0, 5.2
"""Metres in which a bus can still change lanes, and from the middle of a signal's junction to its edge."""


def with_options(street: StopStreet, options: Mapping[str, Any]) -> StopStreet:
    """The street as a user states it. An option that is None is not stated, and a new cycle keeps the share
    of green. Raises ArgumentError for a value out of range, or for a time of a signal that is not there."""
    stated = {name: value for name, value in options.items() if value is not None}
    if stated.get("signal", street.signal) == "none":
        for name in sorted(stated.keys() & {"cycle", "green", "signal_distance"}):
            raise ArgumentError(name, "needs a signal: set signal to before or after")
    if isinstance(cycle := stated.get("cycle"), int | float) and math.isfinite(cycle):
        stated.setdefault("green", round(cycle * street.green / street.cycle))
    try:
        return replace(street, **stated)
    except FieldError as error:
        raise ArgumentError(error.name, error.cause) from None


class _Stretch(NamedTuple):
    """An edge of the main road, with the node at its end and the classes that may use its second lane."""

    edge: str
    node: str
    end: float
    beside: str


class _Site:
    """One stop's part of the street. Positions are metres east of its last merge."""

    def __init__(
        self, plan: Plan, street: StopStreet, number: int, before: str | None, leads_on: bool
    ) -> None:
        """`before` is the stop from which the main road leads here, and `leads_on` tells if one follows."""
        self.street, self.suffix, self.before = street, f".{number + 1}" * bool(number), before
        self.stop = stop = next(stop for stop in plan.stops if stop.id == street.stop)
        assert stop.berths
        first = street.approaches[:1]
        ways = sorted(
            street.approaches, key=lambda way: (way.upstream != before, way not in first, -way.length)
        )
        self.approaches = [
            replace(way, edge=way.edge or f"from{index}{self.suffix}")
            for index, way in enumerate(ways or [Approach(OUTSIDE, NEAREST)])
        ]
        self.merges = [-MERGES_APART * index for index in reversed(range(max(1, len(ways) - 1)))]
        self.rear = COMMON
        if before is not None:
            spare = ways[0].length - AFTER_STOP - 1.5 * SHORTEST_EDGE + self.merges[0]
            least = (
                BEFORE_STOP
                + SHORTEST_EDGE
                + (street.signal == "before") * (street.signal_distance + JUNCTION)
            )
            self.rear = max(least, min(COMMON, spare))
        self.front = self.rear + stop.berths * (plan.buses.length + MIN_GAP)
        self.stretches = list(self._stretches(SHORTEST_EDGE if leads_on else EXIT_LENGTH))

    def _stretches(self, exit_length: float) -> Iterator[_Stretch]:
        """From the first merge on. A signal close to the stop stands at an end of the stop's own edge."""
        street, bypass = self.street, lane_beside(self.stop.layout)
        passing = ALL_TRAFFIC if street.passing_lane else CARS
        near = street.signal_distance < BEFORE_STOP + SHORTEST_EDGE / 2
        start, end, to_signal = (
            self.rear - BEFORE_STOP,
            self.front + AFTER_STOP,
            street.signal_distance + JUNCTION,
        )
        rows = [(f"main{n}", f"merge{n + 1}", x, CARS) for n, x in enumerate(self.merges[1:])]
        if street.signal == "before":
            rows.append(("approach", "signal", self.rear - to_signal, passing))
            rows += [("to_stop", "kerb_start", start, passing)] * (not near)
        else:
            rows.append(("approach", "kerb_start", start, passing))
        if self.stop.layout == "exit":
            rows.append(("queue", "queue_end", self.rear + EXIT_INSET, CARS))
        if street.signal == "after":
            rows += [("kerb", "kerb_end", end, bypass)] * (not near)
            end = self.front + to_signal
            rows.append(("kerb", "signal", end, bypass) if near else ("to_signal", "signal", end, bypass))
        else:
            rows.append(("kerb", "kerb_end", end, bypass))
        rows.append(("exit", "east_end", end + exit_length, bypass))
        return (_Stretch(edge + self.suffix, node + self.suffix, x, beside) for edge, node, x, beside in rows)

    @property
    def edges(self) -> tuple[str, ...]:
        return tuple(stretch.edge for stretch in self.stretches)

    @property
    def kerb(self) -> int:
        """The index of the stop's own edge."""
        return self.edges.index("kerb" + self.suffix)

    @property
    def way_out(self) -> tuple[str, ...]:
        return self.edges[self.kerb + 1 :]

    def way_in(self, index: int) -> tuple[str, ...]:
        """The edges of an approach, up to the stop's own."""
        return (self.approaches[index].edge, *self.edges[max(0, index - 1) : self.kerb + 1])

    def from_start(self, stretch: int, position: float) -> float:
        """A position as metres along an edge."""
        before = self.stretches[stretch - 1]
        return round(position - before.end - JUNCTION * before.node.startswith("signal"), 6)

    def to_merge(self, index: int) -> float:
        """The metres from where an approach's buses enter to its merge."""
        length = min(max(self.approaches[index].length, NEAREST), FURTHEST)
        return max(length - self.rear + self.merges[max(0, index - 1)], SIDE_ENTRY if index else MAIN_ENTRY)

    def from_stop(self, other: "_Site", index: int) -> float:
        """The length of an approach's first edge, if it begins at the end of another stop's exit."""
        taken = other.stretches[-1].end - other.front + self.rear - self.merges[max(0, index - 1)]
        return max(self.approaches[index].length - taken, SHORTEST_EDGE / 2)


def _sites(plan: Plan) -> dict[str, _Site]:
    """By stop, with the stops of each street in their order. The nearest pairs are put in a row first."""
    streets = {street.stop: (number, street) for number, street in enumerate(plan.streets)}
    pairs = ((way.length, way.upstream, street.stop) for street in plan.streets for way in street.approaches)
    rows = {stop: [stop] for stop in streets}
    for _, upstream, stop in sorted(pairs):
        row = next((row for row in rows.values() if row[-1] == upstream), None)
        if row and stop in rows and row[0] != stop:
            row += rows.pop(stop)
    return {
        stop: _Site(plan, streets[stop][1], streets[stop][0], before, stop != row[-1])
        for row in rows.values()
        for before, stop in pairwise([None, *row])
        if stop is not None
    }


def _add_site(plain: PlainNetwork, site: _Site, sites: dict[str, _Site], x: float, y: float) -> None:
    """(x, y) is the place of its last merge."""
    street, speed = site.street, site.street.speed_limit
    kerb = {"allow": ALL_TRAFFIC if street.mixed_traffic else "bus"}
    nodes = ["merge" + site.suffix, *(stretch.node for stretch in site.stretches)]
    plain.node(nodes[0], (x + site.merges[0], y), radius=2)
    for start, stretch in zip(nodes, site.stretches, strict=False):
        radius = None if stretch is site.stretches[-1] else 2 * stretch.node.startswith("merge")
        plain.node(stretch.node, (x + stretch.end, y), radius)
        plain.edge(stretch.edge, start, stretch.node, speed, [kerb, {"allow": stretch.beside}])
    for stretch, onward in pairwise(site.stretches):
        plain.join(stretch.edge, onward.edge, 2)
        if stretch.node.startswith("signal"):
            plain.signal(stretch.edge, onward.edge, (street.green, street.cross_green))
    for index, way in enumerate(site.approaches):
        merge, other = max(0, index - 1), sites.get(way.upstream)
        length = FEEDER_LENGTH if other else max(FEEDER_LENGTH, site.to_merge(index) + 60)
        angle = FEEDER_ANGLE * bool(index)
        at = x + site.merges[merge] - round(length * math.cos(angle)), y - round(length * math.sin(angle))
        lanes = [{"allow": "bus"}] if index else [kerb, {"allow": CARS}]
        road: dict[str, str | float] = {"priority": 1 if index else 2}
        start = other.stretches[-1].node if other else f"{way.edge}_end"
        if other is None:
            plain.node(start, at, None)
        else:
            in_a_row = way.upstream == site.before
            plain.join(other.edges[-1], way.edge, 1 + in_a_row)
            road |= {} if in_a_row else {"shape": f"{at[0]},{at[1]}", "length": site.from_stop(other, index)}
        plain.edge(way.edge, start, nodes[merge], speed, lanes, **road)
        plain.join(way.edge, site.edges[merge], len(lanes), **{"visibility": 100} if index else {})


def _network(sites: dict[str, _Site]) -> dict[str, str]:
    plain, x, y = PlainNetwork(), 0.0, 0.0
    for number, site in enumerate(sites.values()):
        if site.before is not None:
            other = sites[site.before]
            x += other.stretches[-1].end + site.from_stop(other, 0) - site.merges[0]
        elif number:
            x, y = 0, y - 3 * ARM_LENGTH
        _add_site(plain, site, sites, x, y)
    return plain.files()


def _cars(sites: dict[str, _Site]) -> Iterator[CarFlow]:
    """Cars drive the whole of a street, as many as its busiest stop states."""
    flows: list[CarFlow] = []
    for site in sites.values():
        cars = CarFlow("car" + site.suffix, (), 0) if site.before is None else flows.pop()
        edges = (*cars.edges, site.approaches[0].edge, *site.edges)
        flows.append(CarFlow(cars.id, edges, max(cars.per_hour, site.street.cars_per_hour)))
    return (cars for cars in flows if cars.per_hour)


def with_streets(plan: Plan) -> Plan:
    """Builds `plan.streets`, for the first time or again. Their stops must have their berths.

    The result has the network, the cars, each street's `way_out`, a link with its edges and its length for
    each approach, and a place for each stop. Buses enter at the front of an upstream stop, which is added to
    the plan's stops unless it is there. The routes of `single_stop` and of dispatches follow the new edges.
    """
    sites = _sites(plan)
    network = _network(sites)
    lanes, pitch = NetworkLanes(netconvert(network)), plan.buses.length + MIN_GAP
    stops, links = {stop.id: stop for stop in plan.stops}, plan.links_by_pair
    places = {
        stop: Place(
            f"{site.edges[site.kerb]}_0",
            site.from_start(site.kerb, site.front),
            max(0.0, site.from_start(site.kerb, site.rear)),
            own_edge=True,
        )
        for stop, site in sites.items()
    }
    routes, ways_in = {}, {}
    for stop, site in sites.items():
        for index, way in enumerate(site.approaches):
            edges = ways_in[way.edge] = site.way_in(index)
            if other := sites.get(way.upstream):
                edges, start = (*other.edges[other.kerb :], *edges), places[way.upstream].end
            else:
                last = site.kerb - (site.stop.layout == "exit")
                to_rear = lanes.stretches(
                    edges[: edges.index(site.edges[last]) + 1], 0, site.from_start(last, site.rear)
                )
                wanted = site.to_merge(index) + site.rear - site.merges[max(0, index - 1)]
                start = round(sum(part.length for part in to_rear) - wanted, 2)
                routes[way.upstream] = (*edges, *site.way_out)
                if way.upstream in places:
                    raise ValueError(f"buses enter at the stop {way.upstream!r} on two approaches")
                if way.upstream != OUTSIDE:
                    places[way.upstream] = Place(f"{way.edge}_0", start, start - pitch)
            length = round(sum(part.length for part in lanes.stretches(edges, start, places[stop].end)), 2)
            link = links.get((way.upstream, stop), Link(way.upstream, stop))
            links[way.upstream, stop] = replace(link, length=length, shape=(), edges=edges)
    for stop, place in places.items():
        known = stops.get(stop, Stop(stop))
        stops[stop] = replace(known, place=place, berths=known.berths if stop in sites else 1)

    def rerouted(dispatch: Dispatch) -> Dispatch:
        before = dispatch.before and ways_in[dispatch.before[0]][:-1]
        return replace(
            dispatch, before=before, after=dispatch.after and sites[dispatch.trip.destination].way_out
        )

    single = plan.single_stop
    return replace(
        plan,
        stops=tuple(stops.values()),
        links=tuple(links.values()),
        dispatches=tuple(map(rerouted, plan.dispatches)),
        cars=tuple(_cars(sites)),
        single_stop=single and replace(single, routes=routes, cars_per_hour=plan.streets[0].cars_per_hour),
        streets=tuple(replace(street, way_out=sites[street.stop].way_out) for street in plan.streets),
        network=network,
    )
