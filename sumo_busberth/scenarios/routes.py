"""Demand as a SUMO route file."""

from collections.abc import Sequence

from sumo_busberth.scenarios import layouts
from sumo_busberth.scenarios.bundled import STOP
from sumo_busberth.scenarios.demand import Trip
from sumo_busberth.scenarios.elements import attributes, document, quoted
from sumo_busberth.scenarios.network import MIN_GAP, common_edges
from sumo_busberth.scenarios.parameters import ScenarioParams

ACCELERATION, BRAKING = 1.2, 2.0
"""In m/s². The acceleration is SUMO's default for a bus."""


def bus_type(length: float, sigma: float, name: str = "bus", **more: float) -> str:
    """SUMO's bus, but it brakes gently for its passengers, and all want the same speed."""
    driving = attributes(length=length, minGap=MIN_GAP, decel=BRAKING, sigma=sigma, speedDev=0, **more)
    return f'<vType id={quoted(name)} vClass="bus"{driving}/>'


def car_flow(name: str, route: str, per_hour: float, end: float, lane: int | str, begin: float = 0) -> str:
    """Cars that arrive at random from `begin` to `end`."""
    period = f"exp({per_hour / 3600:.6g})"
    cars = attributes(id=name, route=route, begin=begin, end=end, period=period, departLane=lane)
    return f'<flow{cars} departSpeed="max"/>'


def _timetable(trip: Trip) -> dict[str, float]:
    """SUMO warns of an `until` before the bus enters. It holds nobody, so `arrival` can say the same."""
    if trip.scheduled is None:
        return {}
    return (
        {"until": trip.scheduled}
        if trip.depart <= trip.scheduled
        else {"arrival": trip.scheduled - trip.service}
    )


def build_routes(params: ScenarioParams, trips: Sequence[Trip], entries: dict[str, float]) -> bytes:
    """Buses enter at their upstream stop at road speed; cars use the second lane of the west branch."""
    routes = [bus_type(params.bus_length, params.sigma, personCapacity=100)]
    for branch in entries:
        routes.append(f"<route{attributes(id=branch, edges=' '.join((branch, *common_edges(params))))}/>")
    if params.cars_per_hour:
        end = max(params.duration, trips[-1].depart)
        routes.append(car_flow("car", "west", params.cars_per_hour, end, lane=1))
    for trip in trips:
        bus = attributes(id=trip.id, type="bus", route=trip.branch, line=trip.line, depart=trip.depart)
        bus += attributes(departLane=0, departPos=entries[trip.branch], departSpeed="max")
        call = attributes(**layouts.call_at(STOP, params.layout), duration=trip.service, **_timetable(trip))
        routes.append(
            f'<vehicle{bus} personNumber="{trip.passengers}">\n        <stop{call}/>\n    </vehicle>'
        )
    return document("routes", routes)
