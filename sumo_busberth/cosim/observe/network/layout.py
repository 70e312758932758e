"""Recognises a stop's layout from its lanes, and from how its buses stop."""

from sumo_busberth.control.road import Road
from sumo_busberth.cosim.observe.network.input_files import InputFiles
from sumo_busberth.cosim.observe.network.roads import Platform
from sumo_busberth.cosim.sumo import Sumo
from sumo_busberth.scheduling import Layout

SAME_PLACE = 1.0
"""Metres by which a parkingArea may reach beyond the busStop that it serves."""


def by_lanes(sumo: Sumo, road: Road, vehicle_class: str, queue_head: float) -> Layout:
    """`queue_head` is the distance of the first bus that waits behind the full stop.

    A bus can pass on entering if it can be in the second lane from there on, and may change back.
    """
    *before, kerb = road.segments
    if kerb.passing is None or kerb.kerb is None:
        return "linear"
    lane, back = f"{kerb.edge}_{kerb.passing}", kerb.kerb - kerb.passing
    if vehicle_class != "ignoring" and vehicle_class not in sumo.lane.getChangePermissions(lane, back):
        return "exit"
    return "open" if kerb.start > queue_head or (before and before[-1].continues) else "exit"


def _capacity(sumo: Sumo, area: str) -> int:
    """From the files if they tell, since SUMO 1.28 answers the only TraCI call for it with a warning."""
    for element in InputFiles(sumo).additional("parkingArea"):
        if element.get("id") == area and (given := element.get("roadsideCapacity", "")).isdecimal():
            return int(given) + len(element.findall("space"))
    return int(sumo.simulation.getParameter(area, "parkingArea.capacity"))


def bays(sumo: Sumo, area: str, platform: Platform) -> dict[int, float]:
    """By berth, the distance of each bay of a parkingArea; none if it is not within the busStop."""
    start, end = sumo.parkingarea.getStartPos(area), sumo.parkingarea.getEndPos(area)
    if start < platform.start - SAME_PLACE or end > platform.end + SAME_PLACE:
        return {}
    count = _capacity(sumo, area)
    return {n + 1: platform.end - end + n * (end - start) / count for n in range(count)}
