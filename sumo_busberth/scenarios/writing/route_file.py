"""The buses, passengers and cars of one seed as a SUMO route file."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from lxml import etree

from sumo_busberth.scenarios import layouts
from sumo_busberth.scenarios.elements import Element, add
from sumo_busberth.scenarios.plan import OUTSIDE, Plan
from sumo_busberth.scenarios.routes import BRAKING, add_bus_type, add_cars
from sumo_busberth.scenarios.writing.buses import Bus, Call
from sumo_busberth.scenarios.writing.passengers import Passenger
from sumo_busberth.service.trips import END_OF_TRIP

LONGEST_WAIT = 4 * 3600.0
"""A list of who may board names those who come within so many seconds of the bus."""

Groups = Mapping[tuple[str, tuple[str, ...]], Sequence[tuple[str, Passenger]]]
"""The ids and passengers at one stop, by their destination and lines."""


def _permitted(call: Call, later: set[str], groups: Groups) -> dict[str, str]:
    """Lists who may board, but only at a call where somebody would board by mistake.

    SUMO lets a person board any bus of the line that will ever reach the destination, even on a later trip.
    """
    if not any(call.line in lines and goal in later and goal not in call.onward for goal, lines in groups):
        return {}
    names = [
        name
        for group in groups.values()
        for name, passenger in group
        if passenger.wants(call) and abs(passenger.arrives - call.expected) < LONGEST_WAIT
    ]
    return {"permitted": " ".join(names) or "nobody"}


def _stops(bus: Bus, plan: Plan, waiting: Mapping[str, Groups]) -> Iterator[dict[str, str | float]]:
    """The attributes of the bus's stops, the last one first."""
    layout = {stop.id: stop.layout for stop in plan.stops}
    later: set[str] = set()
    for call in reversed(bus.calls):
        planned = call.planned
        if planned.stop != OUTSIDE:
            optional: dict[str, str | float | None] = {
                "until": planned.until,
                "arrival": planned.due if planned.until is None else None,
                "parking": "true" if planned.parks else None,
                "tripId": planned.trip_id or None,
                "line": planned.line or None,
                "actType": END_OF_TRIP if planned.ends_trip else None,
            }
            yield {
                **layouts.call_at(planned.stop, "linear" if planned.parks else layout[planned.stop]),
                "duration": planned.duration,
                **{name: value for name, value in optional.items() if value is not None},
                **_permitted(call, later, waiting[planned.stop]),
            }
        later.add(planned.stop)


def _add_bus(routes: Element, bus: Bus, plan: Plan, waiting: Mapping[str, Groups]) -> None:
    entry: dict[str, str | float] = {"departPos": "stop"}
    if bus.calls[0].planned.stop == OUTSIDE:
        entry = {"departLane": 0, "departSpeed": "max"}
    if bus.speed_factor != 1:
        entry["speedFactor"] = bus.speed_factor
    kind = _bus_type(bus.capacity, plan)
    vehicle = add(routes, "vehicle", id=bus.id, type=kind, line=bus.calls[0].line, depart=bus.depart, **entry)
    add(vehicle, "route", edges=" ".join(bus.edges))
    for attributes in reversed(list(_stops(bus, plan, waiting))):
        add(vehicle, "stop", **attributes)


def _bus_type(capacity: int, plan: Plan) -> str:
    return "bus" if capacity == plan.buses.capacity else f"bus_for_{capacity}"


def _goal(passenger: Passenger) -> dict[str, str]:
    assert passenger.bus
    if passenger.destination == OUTSIDE:
        return {"to": passenger.bus.edges[-1]}
    return {"busStop": passenger.destination}


def build_routes(plan: Plan, buses: Sequence[Bus], passengers: Sequence[Passenger], begin: float) -> Element:
    """In order of time, as SUMO reads it. Cars run until the last passenger or bus has come."""
    routes = etree.Element("routes")
    for capacity in sorted({bus.capacity for bus in buses}):
        seats = {"personCapacity": capacity, "boardingDuration": plan.dwell.per_passenger}
        # A bus that must change lanes may brake harder than usual, so the bus behind allows for that.
        seats |= {"apparentDecel": 2 * BRAKING} if plan.imported else {}
        add_bus_type(routes, plan.buses.length, plan.buses.sigma, _bus_type(capacity, plan), **seats)
    end = passengers[-1].arrives if passengers else buses[-1].calls[-1].expected
    for cars in plan.cars:
        add(routes, "route", id=cars.id, edges=" ".join(cars.edges))
        add_cars(routes, cars.id, cars.id, cars.per_hour, max(end, *plan.counted or (0, 0)), "best", begin)

    riders: dict[Bus | None, list[Passenger]] = defaultdict(list)
    waiting: dict[str, dict[tuple[str, tuple[str, ...]], list[tuple[str, Passenger]]]] = defaultdict(dict)
    entering: list[tuple[float, str, Bus | Passenger]] = [(bus.depart, bus.id, bus) for bus in buses]
    for number, passenger in enumerate(passengers):
        if passenger.origin == OUTSIDE:
            riders[passenger.bus].append(passenger)
        else:
            group = waiting[passenger.origin].setdefault((passenger.destination, passenger.lines), [])
            group.append((f"passenger_{number}", passenger))
            entering.append((passenger.arrives, *group[-1]))
    for time, name, one in sorted(entering, key=lambda entry: entry[0]):
        if isinstance(one, Passenger):
            person = add(routes, "person", id=name, depart=time)
            add(person, "stop", busStop=one.origin, duration=0)
            add(person, "ride", **_goal(one), lines=" ".join(one.lines))
            continue
        _add_bus(routes, one, plan, waiting)
        for seat, rider in enumerate(riders[one]):
            person = add(routes, "person", id=f"rider_{name}.{seat}", depart="triggered")
            add(person, "ride", from_=one.edges[0], **_goal(rider), lines=name)
    return routes
