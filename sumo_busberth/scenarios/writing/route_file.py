"""The buses, passengers and cars of one seed as a SUMO route file."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from sumo_busberth.scenarios.elements import attributes, document, number, quoted
from sumo_busberth.scenarios.plan import OUTSIDE, Plan
from sumo_busberth.scenarios.routes import BRAKING, bus_type, car_flow
from sumo_busberth.scenarios.writing.buses import Bus, Call
from sumo_busberth.scenarios.writing.passengers import Passenger
from sumo_busberth.service.trips import END_OF_TRIP

LONGEST_WAIT = 4 * 3600.0
"""A list of who may board names those who come within so many seconds of the bus."""

Groups = Mapping[tuple[str, tuple[str, ...]], Sequence[tuple[str, Passenger]]]
"""The ids and passengers at one stop, by their destination and lines."""


def _permitted(call: Call, later: set[str], groups: Groups) -> str | None:
    """Lists who may board, but only at a call where somebody would board by mistake.

    SUMO lets a person board any bus of the line that will ever reach the destination, even on a later trip.
    """
    line, beyond_this_trip = call.line, later - call.onward
    if not any(goal in beyond_this_trip and line in lines for goal, lines in groups):
        return None
    names = [
        name
        for group in groups.values()
        for name, passenger in group
        if passenger.wants(call) and abs(passenger.arrives - call.expected) < LONGEST_WAIT
    ]
    return " ".join(names) or "nobody"


def _stops(bus: Bus, plan: Plan, waiting: Mapping[str, Groups]) -> Iterator[str]:
    """The bus's <stop> elements, the last one first."""
    bays = {stop.id for stop in plan.stops if stop.layout == "independent"}
    later: set[str] = set()
    for call in reversed(bus.calls):
        planned = call.planned
        if planned.stop != OUTSIDE:
            stop = f"busStop={quoted(planned.stop)}"
            if planned.stop in bays and not planned.parks:
                stop += f" parkingArea={quoted(planned.stop)}"
            stop += f" duration={quoted(planned.duration)}"
            if planned.until is not None:
                stop += f" until={quoted(planned.until)}"
            elif planned.due is not None:
                stop += f" arrival={quoted(planned.due)}"
            if planned.parks:
                stop += ' parking="true"'
            if planned.trip_id:
                stop += attributes(tripId=planned.trip_id, line=planned.line or None)
            if planned.ends_trip:
                stop += attributes(actType=END_OF_TRIP)
            if permitted := _permitted(call, later, waiting[planned.stop]):
                stop += attributes(permitted=permitted)
            yield f"\n        <stop {stop}/>"
        later.add(planned.stop)


def _vehicle(bus: Bus, plan: Plan, waiting: Mapping[str, Groups]) -> str:
    kind = _type_id(bus.capacity, plan)
    vehicle = attributes(id=bus.id, type=kind, line=bus.calls[0].line, depart=bus.depart)
    from_upstream = bus.calls[0].planned.stop == OUTSIDE
    vehicle += ' departLane="0" departSpeed="max"' if from_upstream else ' departPos="stop"'
    vehicle += attributes(speedFactor=None if bus.speed_factor == 1 else bus.speed_factor)
    stops = "".join(reversed(list(_stops(bus, plan, waiting))))
    return f"<vehicle{vehicle}>\n        <route edges={quoted(' '.join(bus.edges))}/>{stops}\n    </vehicle>"


def _type_id(capacity: int, plan: Plan) -> str:
    return "bus" if capacity == plan.buses.capacity else f"bus_for_{capacity}"


def _goal(passenger: Passenger) -> str:
    assert passenger.bus
    if passenger.destination == OUTSIDE:
        return f"to={quoted(passenger.bus.edges[-1])}"
    return f"busStop={quoted(passenger.destination)}"


def build_routes(plan: Plan, buses: Sequence[Bus], passengers: Sequence[Passenger], begin: float) -> bytes:
    """In order of time, as SUMO reads it. Cars run until the last passenger or bus has come."""
    routes = []
    for capacity in sorted({bus.capacity for bus in buses}):
        seats = {"personCapacity": capacity, "boardingDuration": plan.dwell.per_passenger}
        # A bus that must change lanes may brake harder than usual, so the bus behind allows for that.
        seats |= {"apparentDecel": 2 * BRAKING} if plan.imported else {}
        routes.append(bus_type(plan.buses.length, plan.buses.sigma, _type_id(capacity, plan), **seats))
    end = passengers[-1].arrives if passengers else buses[-1].calls[-1].expected
    for cars in plan.cars:
        routes.append(f"<route{attributes(id=cars.id, edges=' '.join(cars.edges))}/>")
        routes.append(
            car_flow(cars.id, cars.id, cars.per_hour, max(end, *plan.counted or (0, 0)), "best", begin)
        )

    riders: dict[Bus | None, list[Passenger]] = defaultdict(list)
    waiting: dict[str, dict[tuple[str, tuple[str, ...]], list[tuple[str, Passenger]]]] = defaultdict(dict)
    entering: list[tuple[float, str, Bus | Passenger]] = [(bus.depart, bus.id, bus) for bus in buses]
    for count, passenger in enumerate(passengers):
        if passenger.origin == OUTSIDE:
            riders[passenger.bus].append(passenger)
        else:
            group = waiting[passenger.origin].setdefault((passenger.destination, passenger.lines), [])
            group.append((f"passenger_{count}", passenger))
            entering.append((passenger.arrives, *group[-1]))
    for time, name, one in sorted(entering, key=lambda entry: entry[0]):
        if isinstance(one, Passenger):
            routes.append(
                f'<person id="{name}" depart="{number(time)}">\n'
                f'        <stop busStop={quoted(one.origin)} duration="0"/>\n'
                f"        <ride {_goal(one)} lines={quoted(' '.join(one.lines))}/>\n    </person>"
            )
            continue
        routes.append(_vehicle(one, plan, waiting))
        for seat, rider in enumerate(riders[one]):
            routes.append(
                f'<person id={quoted(f"rider_{name}.{seat}")} depart="triggered">\n'
                f"        <ride from={quoted(one.edges[0])} {_goal(rider)} lines={quoted(name)}/>\n"
                "    </person>"
            )
    return document("routes", routes)
