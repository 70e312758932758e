"""The corridor's buses, persons and cars as a SUMO route file."""

from collections.abc import Iterator, Sequence

from lxml import etree

from sumo_busberth.scenarios import layouts
from sumo_busberth.scenarios.corridor.demand import LineDemand
from sumo_busberth.scenarios.corridor.parameters import CorridorParams
from sumo_busberth.scenarios.corridor.signals import cross_routes
from sumo_busberth.scenarios.corridor.street import Street
from sumo_busberth.scenarios.corridor.tables import Line
from sumo_busberth.scenarios.elements import Element, add, sumo_id
from sumo_busberth.scenarios.routes import add_bus_type, add_cars


def _add_line(
    routes: Element, line: Line, street: Street, params: CorridorParams
) -> Iterator[tuple[float, Element]]:
    """Yields each bus and person with its time of departure. Those aboard a bus come right after it."""
    name, sections = sumo_id(line.name), street.route(line.stops)
    platforms = [street.platforms[stop] for stop in line.stops]
    route = add(routes, "route", id=f"line_{name}", edges=" ".join(section.id for section in sections))
    for platform in platforms:
        add(route, "stop", **layouts.call_at(platform.id, platform.layout), duration=params.min_dwell)
    demand = LineDemand(line, [platform.end - sections[0].start for platform in platforms], params)
    goals = [{"busStop": platform.id} for platform in platforms] + [{"to": sections[-1].id}]
    for number, bus in enumerate(demand.buses()):
        vehicle, depart = f"bus_{name}_{number}", round(bus.enters, 1)
        yield (
            depart,
            add(
                routes,
                "vehicle",
                id=vehicle,
                type="bus",
                route=f"line_{name}",
                line=name,
                depart=depart,
                departLane=0,
                departSpeed="max",
            ),
        )
        for seat, destination in enumerate(bus.riders):
            person = add(routes, "person", id=f"rider_{name}_{number}.{seat}", depart="triggered")
            add(person, "ride", from_=sections[0].id, **goals[destination], lines=vehicle)
            yield depart, person
    for number, passenger in enumerate(demand.passengers()):
        depart = round(passenger.arrives, 1)
        person = add(routes, "person", id=f"passenger_{name}_{number}", depart=depart)
        add(person, "stop", busStop=platforms[passenger.origin].id, duration=0)
        add(person, "ride", **goals[passenger.destination], lines=name)
        yield depart, person


def _add_cars(routes: Element, street: Street, params: CorridorParams, end: float) -> None:
    ways = {"main": ([section.id for section in street.sections], params.cars_per_hour)}
    for section in street.signalled:
        ways |= {name: ([*edges], params.cross_per_hour) for name, edges in cross_routes(section).items()}
    for name, (edges, per_hour) in ways.items():
        if per_hour:
            add(routes, "route", id=name, edges=" ".join(edges))
            add_cars(routes, "car" if name == "main" else f"cross_{name}", name, per_hour, end, lane="best")


def build_routes(lines: Sequence[Line], street: Street, params: CorridorParams) -> Element:
    """Cars run until the last passenger has come to a stop."""
    routes = etree.Element("routes")
    add_bus_type(
        routes,
        params.bus_length,
        params.sigma,
        personCapacity=params.capacity,
        boardingDuration=params.boarding_time,
    )
    departures = [departure for line in lines for departure in _add_line(routes, line, street, params)]
    arrivals = (time for time, element in departures if element.find("stop") is not None)
    _add_cars(routes, street, params, max(params.duration, max(arrivals, default=0)))
    for _, element in sorted(departures, key=lambda departure: departure[0]):
        routes.append(element)  # moves it to the end: SUMO reads a route file in order of time
    return routes
