"""Demand as a SUMO route file."""

from collections.abc import Sequence

from lxml import etree

from sumo_busberth.scenarios.bundled import STOP
from sumo_busberth.scenarios.demand import Trip
from sumo_busberth.scenarios.elements import Element, add
from sumo_busberth.scenarios.network import COMMON_EDGES, MIN_GAP
from sumo_busberth.scenarios.parameters import ScenarioParams


def build_routes(params: ScenarioParams, trips: Sequence[Trip], entries: dict[str, float]) -> Element:
    """Buses enter at their upstream stop at road speed; cars use the second lane of the west branch."""
    routes = etree.Element("routes")
    add(
        routes,
        "vType",
        id="bus",
        vClass="bus",
        length=params.bus_length,
        minGap=MIN_GAP,
        decel=2,
        sigma=params.sigma,
        speedDev=0,
        personCapacity=100,
    )
    for branch in entries:
        add(routes, "route", id=branch, edges=" ".join((branch, *COMMON_EDGES)))
    if params.cars_per_hour:
        add(
            routes,
            "flow",
            id="car",
            route="west",
            begin=0,
            end=max(params.duration, trips[-1].depart),
            period=f"exp({params.cars_per_hour / 3600:.6g})",
            departLane=1,
            departSpeed="max",
        )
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
        timetable = {} if trip.scheduled is None else {"until": trip.scheduled}
        add(bus, "stop", busStop=STOP, duration=trip.service, **timetable)
    return routes
