"""How busy each stop is, how many berths that takes, and the busStops themselves."""

from bisect import bisect_left
from collections import Counter, defaultdict
from dataclasses import replace
from statistics import fmean

from lxml import etree

from sumo_busberth.scenarios.elements import Element, add
from sumo_busberth.scenarios.plan import MIN_GAP, Plan
from sumo_busberth.service.capacity import MOST_BERTHS, berths_seldom_full

WAITING_ROOM = 300
"""Persons at one stop. Any more wait and board all the same, but SUMO does not count them as being in it."""
TIMEPOINT_WAIT = 45.0
"""Seconds for which a bus takes up a berth at a timepoint, beyond its dwell and its clearance."""


def _buses_per_hour(plan: Plan) -> dict[str, float]:
    """The buses in each stop's busiest hour. A trip without a time is put half an hour after the last."""
    starts = defaultdict(list)
    for block in plan.blocks:
        time = 0.0
        for trip in block.trips:
            time = time + 1800 if trip.departure is None else trip.departure
            for call in trip.stops[: -1 if trip.origin == trip.destination else None]:
                starts[call.stop].append(time)
    per_hour: dict[str, float] = defaultdict(float)
    for stop, times in starts.items():
        times.sort()
        per_hour[stop] = max(bisect_left(times, time + 3600) - index for index, time in enumerate(times))
    for dispatch in plan.dispatches:
        for call in dispatch.trip.stops:
            per_hour[call.stop] += 3600 / min(headway for _, headway in dispatch.headway)
    return per_hour


def usual_dwells(plan: Plan) -> dict[str, float]:
    """Roughly the seconds for which a bus stands at each stop for its passengers."""
    persons: dict[str, float] = defaultdict(float)
    for flow in plan.flows:
        rate = fmean([rate for _, rate in flow.per_hour if rate] or [0])
        persons[flow.origin] += rate
        persons[flow.destination] += rate
    return {
        stop: max(plan.dwell.minimum, plan.dwell.per_passenger * persons[stop] / buses)
        for stop, buses in _buses_per_hour(plan).items()
    }


def with_berths(plan: Plan) -> Plan:
    """Gives each stop that has no number of berths as many as its buses need."""
    per_hour, dwells = _buses_per_hour(plan), usual_dwells(plan)
    stays = {stop.id: stop.stay[0] for stop in plan.stops if stop.stay}
    for call in (call for trip in plan.trips for call in trip.stops[1:-1] if not call.parks):
        stays[call.stop] = max(stays.get(call.stop, 0), call.duration)
    timepoints = {call.stop for trip in plan.trips for call in trip.stops[1:-1] if call.until is not None}

    def needed(stop: str) -> int:
        dwell = max(dwells.get(stop, 0), stays.get(stop, 0))
        return berths_seldom_full(per_hour[stop], dwell + TIMEPOINT_WAIT * (stop in timepoints))

    stops = (replace(stop, berths=stop.berths or needed(stop.id)) for stop in plan.stops)
    return replace(plan, stops=tuple(stops))


def build_stops(plan: Plan) -> Element:
    """The additional file. A terminus has room beside the road for all the buses that rest there."""
    space = plan.buses.length + MIN_GAP
    resting: Counter[str] = Counter()
    for block in plan.blocks:
        layovers = {call.stop for trip in block.trips for call in trip.stops if call.parks}
        resting.update(layovers | {trip.origin for trip in block.trips})
    resting.update({dispatch.trip.origin: MOST_BERTHS for dispatch in plan.dispatches if not dispatch.before})
    root = etree.Element("additional")
    removed = plan.removed_stops
    for stop in (stop for stop in plan.stops if stop.id not in removed):
        assert stop.place and stop.berths
        if (start := stop.place.start) is None:
            start = max(0.0, stop.place.end - stop.berths * space)
        place: dict[str, str | float] = {"lane": stop.place.lane, "startPos": start, "endPos": stop.place.end}
        if plan.single_stop:  # Nobody waits there.
            add(root, "busStop", id=stop.id, **place)
        elif plan.streets and all(street.stop != stop.id for street in plan.streets):  # Buses only enter.
            add(root, "busStop", id=stop.id, name=stop.name, **place)
        else:
            parked = resting[stop.id]
            room = {"parkingLength": 10 * (parked + stop.berths) * space} if parked else {}
            add(root, "busStop", id=stop.id, name=stop.name, **place, personCapacity=WAITING_ROOM, **room)
        if stop.layout == "independent":
            add(root, "parkingArea", id=stop.id, **place, roadsideCapacity=stop.berths)
    return root
