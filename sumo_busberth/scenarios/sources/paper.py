"""The plan of the paper's stop: two feeder branches, a common approach, the stop's edge and an exit."""

from collections.abc import Sequence
from dataclasses import replace

from sumo_busberth.scenarios.arrivals import draw_arrivals
from sumo_busberth.scenarios.bundled import STOP
from sumo_busberth.scenarios.elements import parse
from sumo_busberth.scenarios.layouts import ALL_TRAFFIC
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.plan import (
    Approach,
    Arrival,
    Bunches,
    BusType,
    Plan,
    SingleStop,
    Stop,
    StopStreet,
)
from sumo_busberth.scenarios.stop_street import with_streets

BRANCHES = {"west": 400.0, "south": 340.0}
"""Metres from each upstream stop to the start of the controlled stop."""
APPROACHES = tuple(Approach(branch, metres, branch) for branch, metres in BRANCHES.items())


def _bunches(params: ScenarioParams) -> Bunches:
    driving = {branch: metres / params.speed_limit for branch, metres in BRANCHES.items()}
    return Bunches(
        params.fleet_interval,
        params.dwell_mean,
        params.dwell_spread,
        params.timetable,
        params.duration,
        driving,
    )


def draw_trips(params: ScenarioParams) -> list[Arrival]:
    """The buses that the scenario of these parameters has with their seed, without writing it."""
    return draw_arrivals(_bunches(params), params.seed)


def plan_of_stop(params: ScenarioParams, listed: Sequence[Arrival] = ()) -> Plan:
    """The `listed` buses, if there are any, replace the paper's demand."""
    street = StopStreet(
        STOP,
        APPROACHES,
        passing_lane=params.passing_lane,
        cars_per_hour=params.cars_per_hour,
        speed_limit=params.speed_limit,
    )
    plan = Plan(
        (Stop(STOP, berths=params.berths, layout=params.layout),),
        (),
        buses=BusType(params.bus_length, sigma=params.sigma),
        step_length=params.step_length,
        single_stop=SingleStop(STOP, {}, _bunches(params), tuple(listed)),
        teleport=-1,  # A bus may stand for minutes behind one that waits for its timetable.
        streets=(street,),
    )
    return with_streets(plan)


def with_its_street(plan: Plan) -> Plan:
    """Earlier releases stored the network of the paper's stop, but not the description of its street."""
    if plan.streets or not plan.single_stop or not isinstance(plan.network, dict):
        return plan
    edge = next(edge for edge in parse(plan.network["edge"].encode()) if edge.get("id") == "approach")
    street = StopStreet(
        STOP,
        APPROACHES,
        passing_lane=edge[1].get("allow") == ALL_TRAFFIC,
        cars_per_hour=plan.single_stop.cars_per_hour,
        speed_limit=float(edge.attrib["speed"]),
    )
    return replace(plan, streets=(street,))
