"""The buses, passengers and cars of one seed as a SUMO route file."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from sumo_busberth.inputs.scenario_file import PACE_CALIBRATOR
from sumo_busberth.scenarios.elements import attributes, document, number, quoted
from sumo_busberth.scenarios.plan import BRAKING, MIN_GAP, OUTSIDE, Arrival, BusType, Plan, SingleStop
from sumo_busberth.scenarios.writer.buses import DrawnBus, DrawnCall
from sumo_busberth.scenarios.writer.cut_out import CutOutBus
from sumo_busberth.scenarios.writer.passengers import Passenger
from sumo_busberth.service.trips import END_OF_TRIP, TIMEPOINT

LONGEST_WAIT = 4 * 3600.0
"""Seconds. A list of who may board a bus leaves out those who come further than this from its time."""
AT_THE_DOORS = 0.4
"""At a stop that is cut out, the share of a passenger's seconds that SUMO itself is told of. The stop's
duration has them all, and with this share SUMO hardly ever makes a dwell longer than it was drawn."""

Groups = Mapping[tuple[str, tuple[str, ...]], Sequence[tuple[str, Passenger]]]
"""The ids and passengers at one stop, by their destination and lines."""


def _permitted(call: DrawnCall, later: set[str], groups: Groups) -> str | None:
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


def _stops(bus: DrawnBus, plan: Plan, waiting: Mapping[str, Groups]) -> Iterator[str]:
    """The bus's <stop> elements, the last one first.

    An inferred timetable can have a bus come in after it is to leave again. SUMO warns of such an arrival,
    so it is brought forward to the departure, and with it any that would then lie after it.
    """
    bays = {stop.id for stop in plan.stops if stop.layout == "independent"}
    on_request = {stop.id for stop in plan.stops if stop.on_request}
    later: set[str] = set()
    latest = math.inf
    for call in reversed(bus.calls):
        planned = call.planned
        if planned.passes:
            continue
        if planned.stop != OUTSIDE:
            stop = f"busStop={quoted(planned.stop)}"
            if planned.stop in bays and not planned.parks:
                stop += f" parkingArea={quoted(planned.stop)}"
            stop += f" duration={quoted(planned.duration)}"
            if planned.until is not None:
                stop += f" until={quoted(planned.until)}"
                latest = min(latest, planned.until)
            if planned.due is not None and (planned.until is None or plan.variation.pacing < 1):
                latest = min(latest, planned.due)
                stop += f" arrival={quoted(latest)}"
            else:
                latest = math.inf
            if call.leaves_late is not None:
                stop += f" ended={quoted(call.leaves_late)}"
            if (
                planned.stop in on_request
                and planned.until is None
                and not (planned.parks or planned.ends_trip)
            ):
                stop += ' onDemand="true"'
            if planned.parks:
                stop += ' parking="true"'
            if planned.trip_id:
                stop += attributes(tripId=planned.trip_id, line=planned.line or None)
            if planned.ends_trip or planned.timepoint:
                stop += attributes(actType=END_OF_TRIP if planned.ends_trip else TIMEPOINT)
            if permitted := _permitted(call, later, waiting[planned.stop]):
                stop += attributes(permitted=permitted)
            yield f"\n        <stop {stop}/>"
        later.add(planned.stop)


def _vehicle(bus: DrawnBus, plan: Plan, waiting: Mapping[str, Groups]) -> str:
    kind = _paced_type_id(bus, bus.speed_factor) if bus.changes else _type_id(bus, plan)
    vehicle = attributes(id=bus.id, type=kind, line=bus.calls[0].line, depart=bus.depart)
    from_upstream = bus.calls[0].planned.stop == OUTSIDE
    vehicle += ' departLane="0" departSpeed="max"' if from_upstream else ' departPos="stop"'
    if bus.speed_factor != 1 and not bus.changes:  # A vehicle's own factor would outlast a change of type.
        vehicle += attributes(speedFactor=bus.speed_factor)
    stops = "".join(reversed(list(_stops(bus, plan, waiting))))
    return f"<vehicle{vehicle}>\n        <route edges={quoted(' '.join(bus.edges))}/>{stops}\n    </vehicle>"


def _type_id(bus: DrawnBus, plan: Plan) -> str:
    name = "bus" if bus.capacity == plan.buses.capacity else f"bus_for_{bus.capacity}"
    return f"{name}_on_{line}" if (line := bus.calls[0].line) in plan.line_buses else name


def _paced_type_id(bus: DrawnBus, speed_factor: float) -> str:
    return f"{bus.id}_at_{speed_factor:g}"


def _wary(plan: Plan) -> dict[str, float]:
    """A bus brakes harder than usual for a yellow, or where it must change lanes on a real street. The bus
    behind has to allow for that, or it may run into it."""
    real = isinstance(plan.network, Path) or (plan.imported and not plan.cut_out)
    signal = any(street.signal != "none" for street in plan.streets)
    return {"apparentDecel": 2 * BRAKING} if real or signal else {}


def _service_type(plan: Plan, name: str, bus: DrawnBus, **more: float) -> str:
    kind = plan.buses_of(bus.calls[0].line)
    more |= {"personCapacity": bus.capacity, "boardingDuration": kind.per_passenger}
    more |= _wary(plan)
    more |= {"speedFactorPremature": plan.variation.pacing} if plan.variation.pacing < 1 else {}
    return _bus_type(replace(plan.buses, length=kind.length), name, **more)


def pace_changes(plan: Plan, buses: Sequence[DrawnBus]) -> Iterator[str]:
    """The elements of an additional file, for the buses whose trips differ in pace.

    A route cannot change a vehicle's speed factor on the way, but a calibrator can change its type. So such
    a bus has a type for each of its paces, and calibrators that act on those types alone.
    """
    for bus in (bus for bus in buses if bus.changes):
        factors = {bus.speed_factor, *(change.speed_factor for change in bus.changes)}
        types = {factor: _paced_type_id(bus, factor) for factor in sorted(factors)}
        for factor, name in types.items():
            yield _service_type(plan, name, bus, speedFactor=factor)
        flows: dict[str, str] = defaultdict(str)
        ends = (*(change.time for change in bus.changes[1:]), bus.calls[-1].expected + LONGEST_WAIT)
        for (edge, begin, factor), end in zip(bus.changes, ends, strict=True):
            if begin < end:
                flows[edge] += f"\n        <flow{attributes(begin=begin, end=end, type=types[factor])}/>"
        for count, edge in enumerate(flows):
            where = attributes(
                id=f"{PACE_CALIBRATOR}{bus.id}_{count}", edge=edge, pos=0, vTypes=" ".join(types.values())
            )
            yield f'<calibrator{where} jamThreshold="0">{flows[edge]}\n    </calibrator>'


def _goal(passenger: Passenger) -> str:
    if passenger.destination == OUTSIDE:
        return f"to={quoted(passenger.bus.edges[-1])}"
    return f"busStop={quoted(passenger.destination)}"


def _boarder(name: str, time: float, stop: str, goal: str, lines: str) -> str:
    return (
        f'<person id="{name}" depart="{number(time)}">\n        <stop busStop={quoted(stop)} duration="0"/>\n'
        f"        <ride {goal} lines={quoted(lines)}/>\n    </person>"
    )


def _rider(name: str, edge: str, goal: str, bus: str) -> str:
    """One who is aboard when the bus enters. SUMO must have read the bus first."""
    ride = f"<ride from={quoted(edge)} {goal} lines={quoted(bus)}/>"
    return f'<person id="{name}" depart="triggered">\n        {ride}\n    </person>'


def _cars(plan: Plan, begin: float, end: float) -> Iterator[str]:
    for cars in plan.cars:
        yield _route(cars.id, cars.edges)
        yield _car_flow(cars.id, cars.id, cars.per_hour, begin, end, "best")


def build_routes(
    plan: Plan, buses: Sequence[DrawnBus], passengers: Sequence[Passenger], begin: float
) -> bytes:
    """In order of time, as SUMO reads it. Cars run until the last passenger or bus has come."""
    types = {_type_id(bus, plan): bus for bus in sorted(buses, key=lambda bus: bus.capacity)}
    routes = [_service_type(plan, name, bus) for name, bus in types.items()]
    end = passengers[-1].arrives if passengers else buses[-1].calls[-1].expected
    routes += _cars(plan, begin, max(end, *plan.counted or (0, 0)))

    riders: dict[DrawnBus, list[Passenger]] = defaultdict(list)
    waiting: dict[str, dict[tuple[str, tuple[str, ...]], list[tuple[str, Passenger]]]] = defaultdict(dict)
    entering: list[tuple[float, str, DrawnBus | Passenger]] = [(bus.depart, bus.id, bus) for bus in buses]
    for passenger in passengers:
        if passenger.origin == OUTSIDE:
            riders[passenger.bus].append(passenger)
        else:
            group = waiting[passenger.origin].setdefault((passenger.destination, passenger.lines), [])
            group.append((passenger.id, passenger))
            entering.append((passenger.arrives, *group[-1]))
    for time, name, one in sorted(entering, key=lambda entry: entry[0]):
        if isinstance(one, Passenger):
            routes.append(_boarder(name, time, one.origin, _goal(one), " ".join(one.lines)))
            continue
        routes.append(_vehicle(one, plan, waiting))
        routes += (_rider(rider.id, one.edges[0], _goal(rider), name) for rider in riders[one])
    return document("routes", routes)


def _bus_type(buses: BusType, name: str, **more: float) -> str:
    """SUMO's bus, but it brakes gently for its passengers, and all want the same speed."""
    driving = attributes(
        length=buses.length, minGap=MIN_GAP, decel=BRAKING, sigma=buses.sigma, speedDev=0, **more
    )
    return f'<vType id={quoted(name)} vClass="bus"{driving}/>'


def _route(name: str, edges: Sequence[str]) -> str:
    return f"<route{attributes(id=name, edges=' '.join(edges))}/>"


def _car_flow(name: str, route: str, per_hour: float, begin: float, end: float, lane: int | str) -> str:
    """Cars that arrive at random from `begin` to `end`."""
    period = f"exp({per_hour / 3600:.6g})"
    cars = attributes(id=name, route=route, begin=begin, end=end, period=period, departLane=lane)
    return f'<flow{cars} departSpeed="max"/>'


def _timetable(bus: Arrival) -> dict[str, float]:
    """SUMO warns of an `until` before the bus enters. It holds nobody, so `arrival` can say the same."""
    if bus.scheduled is None:
        return {}
    if bus.depart <= bus.scheduled:
        return {"until": bus.scheduled}
    return {"arrival": bus.scheduled - bus.service}


def single_stop_routes(plan: Plan, single: SingleStop, arrivals: Sequence[Arrival]) -> bytes:
    """Buses enter at their upstream stop at road speed. Cars come until the last bus does."""
    stops = {stop.id: stop for stop in plan.stops}
    entries = {stop.id: stop.place.end for stop in plan.stops if stop.place}
    routes = [_bus_type(plan.buses, "bus", personCapacity=plan.buses.capacity, **_wary(plan))]
    routes += [_route(branch, edges) for branch, edges in single.routes.items()]
    if single.cars_per_hour:
        end = max(single.bunches.duration, arrivals[-1].depart)
        routes.append(_car_flow("car", next(iter(single.routes)), single.cars_per_hour, 0, end, lane=1))
    bay = single.stop if stops[single.stop].layout == "independent" else None
    for bus in arrivals:
        vehicle = attributes(id=bus.id, type="bus", route=bus.branch, line=bus.line, depart=bus.depart)
        vehicle += attributes(departLane=0, departPos=entries[bus.branch], departSpeed="max")
        vehicle += attributes(personNumber=bus.passengers)
        call = attributes(busStop=single.stop, parkingArea=bay, duration=bus.service, **_timetable(bus))
        routes.append(f"<vehicle{vehicle}>\n        <stop{call}/>\n    </vehicle>")
    return document("routes", routes)


def _cut_out_bus(plan: Plan, bus: CutOutBus, kind: str, name: str) -> Iterator[tuple[float, str]]:
    """The bus and its passengers, each with its time. Those who ride right through are only a number."""
    stops = {stop.id: stop for stop in plan.stops}
    entry = stops[bus.upstream].place if bus.upstream != OUTSIDE else None
    aboard: list[tuple[float, str] | None] = [None] * bus.load
    goals, calls = dict[int, str](), ""
    for visit in bus.visits:
        gone = len(goals)
        goals |= dict.fromkeys(range(gone, gone + visit.alighting), f"busStop={quoted(visit.stop)}")
        aboard += ((time, visit.stop) for time in visit.boarders)
        bay = visit.stop if stops[visit.stop].layout == "independent" else None
        call = attributes(busStop=visit.stop, parkingArea=bay, duration=visit.duration, until=visit.until)
        calls += f"\n        <stop{call}/>"
    vehicle = attributes(id=bus.id, type=kind, line=bus.line, depart=bus.depart)
    vehicle += attributes(departLane=entry.lane.rpartition("_")[2] if entry else "first")
    vehicle += attributes(departPos=entry.end if entry else None, departSpeed="max")
    vehicle += attributes(personNumber=max(0, bus.load - len(goals)))
    route = f"<route edges={quoted(' '.join(bus.edges))}/>"
    yield bus.depart, f"<vehicle{vehicle}>\n        {route}{calls}\n    </vehicle>"
    for count, boards in enumerate(aboard):
        goal = goals.get(count, f"to={quoted(bus.edges[-1])}")
        if boards:
            yield boards[0], _boarder(f"passenger_{name}_{count}", *boards, goal, bus.id)
        elif count in goals:
            yield bus.depart, _rider(f"rider_{name}_{count}", bus.edges[0], goal, bus.id)


def cut_out_routes(plan: Plan, buses: Sequence[CutOutBus], begin: float) -> bytes:
    """Buses enter at their upstream stop at road speed, and have room for all their passengers."""
    fullest = max((bus.load + sum(len(visit.boarders) for visit in bus.visits) for bus in buses), default=0)
    kinds = {bus.line: f"bus_on_{bus.line}" if bus.line in plan.line_buses else "bus" for bus in buses}
    routes = []
    for name, kind in {name: plan.buses_of(line) for line, name in kinds.items()}.items():
        room, seconds = max(plan.buses.capacity, fullest + 1), AT_THE_DOORS * kind.per_passenger
        more = {"personCapacity": room, "boardingDuration": seconds} | _wary(plan)
        routes.append(_bus_type(replace(plan.buses, length=kind.length), name, **more))
    routes += _cars(plan, begin, max([plan.counted_hours[1], *(bus.depart for bus in buses)]))
    timed = (one for n, bus in enumerate(buses) for one in _cut_out_bus(plan, bus, kinds[bus.line], str(n)))
    return document("routes", [*routes, *(text for _, text in sorted(timed, key=lambda one: one[0]))])
