"""From a corridor's tables and parameters to the plan of a scenario."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace

from sumo_busberth.errors import InputError
from sumo_busberth.scenarios.elements import netconvert
from sumo_busberth.scenarios.parameters import CorridorParams
from sumo_busberth.scenarios.plain_network import cross_routes
from sumo_busberth.scenarios.plan import BusType, CarFlow, Dispatch, DwellRule, Plan, Variation
from sumo_busberth.scenarios.sources.tables.network import build_network, place_stops
from sumo_busberth.scenarios.sources.tables.reading import ANY, Tables
from sumo_busberth.scenarios.sources.tables.service import CorridorService
from sumo_busberth.scenarios.sources.tables.street import CorridorRoads
from sumo_busberth.scenarios.sources.tables.wording import assumptions

MAX_PERSONS, MAX_BUSES = 300_000, 50_000


@dataclass(frozen=True)
class CorridorSpec:
    """All that settles a scenario, by value. Raises InputError if the tables and parameters do not agree."""

    tables: Tables
    params: CorridorParams

    def __post_init__(self) -> None:
        params, lines, service = self.params, self.tables.lines, self.service()
        for line in lines:
            if (load := service.load(line, line.headway)) > (capacity := line.capacity or params.capacity):
                raise InputError(
                    f"line {line.name!r} would carry {load:.0f} persons a bus on its busiest link, "
                    f"but capacity is {capacity}; passenger numbers are per hour"
                )
        seats = sum((line.capacity or params.capacity) * 3600 / line.headway for line in lines)
        if (load := service.demand[ANY, False].busiest * params.demand_factor) > seats:
            raise InputError(
                f"{load:,.0f} persons an hour take any line, but the buses hold {seats:,.0f} an hour"
            )
        seconds = service.hours[1] - service.hours[0] if service.hours else params.duration
        for what, count, limit in (
            ("persons", sum(flow.per_hour[0][1] for flow in service.flows()) * seconds / 3600, MAX_PERSONS),
            ("bus trips", sum(seconds / line.headway for line in lines), MAX_BUSES),
        ):
            if count > limit:
                raise InputError(f"the corridor would have {count:,.0f} {what}; the limit is {limit:,}")

    def service(self) -> CorridorService:
        return CorridorService(self.tables, self.params, CorridorRoads(self.tables, self.params))


def _cars(roads: CorridorRoads, params: CorridorParams) -> Iterator[CarFlow]:
    for street in roads.streets:
        name = "car_back" if street.prefix else "car"
        yield CarFlow(name, tuple(section.id for section in street.sections), params.cars_per_hour)
        for section in street.signalled:
            for name, edges in cross_routes(section.id).items():
                yield CarFlow(f"cross_{name}", edges, params.cross_per_hour)


def plan_of_corridor(corridor: CorridorSpec) -> Plan:
    params, service = corridor.params, corridor.service()
    network = build_network(service.roads, params)
    return Plan(
        place_stops(service.roads, netconvert(network), params),
        tuple(service.roads.links.values()),
        service.blocks,
        service.dispatches,
        tuple(service.flows()),
        tuple(cars for cars in _cars(service.roads, params) if cars.per_hour),
        BusType(params.bus_length, params.capacity, sigma=params.sigma),
        DwellRule(params.min_dwell, params.boarding_time),
        Variation(params.driver_spread, start_delay=params.start_delay, start_spread=params.start_delay),
        step_length=params.step_length,
        counted=service.counted,
        assumptions=tuple(assumptions(service, params)),
        network=network,
        corridor=json.dumps([asdict(corridor.tables), asdict(params)], separators=(",", ":")),
    )


def with_corridor_rebuilt(plan: Plan) -> Plan:
    """The same service on a street that is built for the plan's berths, layouts and length of buses."""
    import pydantic  # It is slow to import, and only a change needs it.

    tables, params = pydantic.TypeAdapter(tuple[Tables, CorridorParams]).validate_json(plan.corridor)
    params = replace(params, bus_length=plan.buses.length)
    roads = CorridorRoads(tables, params, plan.stops)
    network = build_network(roads, params)
    places = {stop.id: stop.place for stop in place_stops(roads, netconvert(network), params)}

    def rerouted(dispatch: Dispatch) -> Dispatch:
        before, after = roads.through(dispatch.trip)
        return replace(dispatch, before=before, after=after)

    links = ((link, roads.links[pair]) for pair, link in plan.links_by_pair.items())
    return replace(
        plan,
        stops=tuple(replace(stop, place=places[stop.id]) for stop in plan.stops),
        links=tuple(replace(link, length=new.length, edges=new.edges) for link, new in links),
        dispatches=tuple(map(rerouted, plan.dispatches)),
        cars=tuple(cars for cars in _cars(roads, params) if cars.per_hour),
        network=network,
    )
