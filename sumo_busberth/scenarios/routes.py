"""Demand as a SUMO route file."""

from collections.abc import Sequence

from lxml import etree

from sumo_busberth.scenarios import layouts
from sumo_busberth.scenarios.bundled import STOP
from sumo_busberth.scenarios.demand import Trip
from sumo_busberth.scenarios.elements import Element, add
from sumo_busberth.scenarios.network import MIN_GAP, common_edges
from sumo_busberth.scenarios.parameters import ScenarioParams

ACCELERATION, BRAKING = 1.2, 2.0
"""In m/s². The acceleration is SUMO's default for a bus."""


def add_bus_type(routes: Element, length: float, sigma: float, name: str = "bus", **more: float) -> None:
    """SUMO's bus, but it brakes gently for its passengers, and all want the same speed."""
    add(
        routes,
        "vType",
        id=name,
        vClass="bus",
        length=length,
        minGap=MIN_GAP,
        decel=BRAKING,
        sigma=sigma,
        speedDev=0,
        **more,
    )


def add_cars(
    routes: Element, name: str, route: str, per_hour: float, end: float, lane: int | str, begin: float = 0
) -> None:
    """Cars that arrive at random from `begin` to `end`."""
    period = f"exp({per_hour / 3600:.6g})"
    add(
        routes,
        "flow",
        id=name,
        route=route,
        begin=begin,
        end=end,
        period=period,
        departLane=lane,
        departSpeed="max",
    )


def _timetable(trip: Trip) -> dict[str, float]:
    """SUMO warns of an `until` before the bus enters. It holds nobody, so `arrival` can say the same."""
    if trip.scheduled is None:
        return {}
    return (
        {"until": trip.scheduled}
        if trip.depart <= trip.scheduled
        else {"arrival": trip.scheduled - trip.service}
    )


def build_routes(params: ScenarioParams, trips: Sequence[Trip], entries: dict[str, float]) -> Element:
    """Buses enter at their upstream stop at road speed; cars use the second lane of the west branch."""
    routes = etree.Element("routes")
    add_bus_type(routes, params.bus_length, params.sigma, personCapacity=100)
    for branch in entries:
        add(routes, "route", id=branch, edges=" ".join((branch, *common_edges(params))))
    if params.cars_per_hour:
        add_cars(routes, "car", "west", params.cars_per_hour, max(params.duration, trips[-1].depart), lane=1)
    for trip in trips:
        bus = add(
            routes,
            "vehicle",
            id=trip.id,
            type="bus",
            route=trip.branch,
            line=trip.line,
            depart=trip.depart,
            departLane=0,
            departPos=entries[trip.branch],
            departSpeed="max",
            personNumber=trip.passengers,
        )
        add(bus, "stop", **layouts.call_at(STOP, params.layout), duration=trip.service, **_timetable(trip))
    return routes
