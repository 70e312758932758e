"""One chosen stop: its layout, its berths, and the buses that call at it."""

from collections import Counter, deque
from collections.abc import Sequence
from functools import cache, partial
from itertools import pairwise
from typing import get_args

from sumo_busberth.control.road import Road
from sumo_busberth.control.settings import Overrides, Settings, StopSettings
from sumo_busberth.control.snapshot import RECENT_BUSES, Part, StopShape, Vehicle
from sumo_busberth.cosim.observe.bus import Call
from sumo_busberth.cosim.observe.files import InputFiles
from sumo_busberth.cosim.observe.roads import Platform
from sumo_busberth.cosim.sumo import Sumo
from sumo_busberth.errors import InputError
from sumo_busberth.results.records import StopInfo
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
    may_return = vehicle_class == "ignoring" or vehicle_class in sumo.lane.getChangePermissions(lane, back)
    if road.must_pull_out or not may_return:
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


STANDARD_BUS = Vehicle(length=12.0, min_gap=2.5, accel=1.2, decel=4.0, tau=1.0)
"""SUMO's, for a stop at which no bus has called."""
PARKS = "it parks off the lane, where it blocks no other bus"
NO_OVERRIDES = Overrides()


def overrides(settings: Settings, stop: str, line: str) -> Overrides:
    """What the settings say of a line's buses at a stop. The line's own values come first."""
    of_stop, of_line = settings.stops.get(stop, NO_OVERRIDES), settings.lines.get(line)
    if of_line is None:
        return of_stop
    return Overrides(
        of_stop.service if of_line.service is None else of_line.service,
        of_stop.passengers if of_line.passengers is None else of_line.passengers,
    )


class StopArea:
    """The berths and the layout follow from the buses that have called so far."""

    def __init__(self, sumo: Sumo, platform: Platform, settings: Settings) -> None:
        self._sumo, self.platform = sumo, platform
        self.stated = settings.stops.get(platform.id, StopSettings())
        self.calls: list[Call] = []
        self.visits: dict[str, int] = {}
        """By bus."""
        self.entries: deque[float] = deque(maxlen=RECENT_BUSES)
        """When the latest buses entered the control area."""
        self._settings = settings
        self._vehicles: Counter[Vehicle] = Counter()
        self._by_lanes: dict[Road, Layout] = {}
        self._bays: dict[int, float] = {}
        self._bays_of = cache(partial(bays, sumo))
        self._parked = 0
        self._passing_length = 0.0
        self.stop = self._recognise()

    @property
    def _all_park(self) -> bool:
        return 0 < self._parked == self._vehicles.total()

    def _recognise(self) -> StopShape:
        length, vehicle = self.platform.length, self._usual_vehicle()
        freest: Layout = max(("linear", *self._by_lanes.values()), key=get_args(Layout).index)
        kind: Layout = self.stated.layout or ("independent" if self._all_park else freest)
        if kind == "independent" and self._bays and self.stated.berths in (None, len(self._bays)):
            return StopShape(length, len(self._bays), kind, self._bays)
        berths = self.stated.berths or self.platform.berths(vehicle.length, vehicle.min_gap)
        if kind == "independent":
            return StopShape(length, berths, kind, {n + 1: n * length / berths for n in range(berths)})
        return StopShape(length, berths, kind)

    def _usual_vehicle(self) -> Vehicle:
        return self._vehicles.most_common(1)[0][0] if self._vehicles else STANDARD_BUS

    def info(self) -> StopInfo:
        platform, length = self.platform, self._usual_vehicle().length
        place = platform.id, platform.lane, platform.start, platform.end
        stop, parking = self.stop, self._all_park and not (self._bays or self.stated.layout)
        return StopInfo(
            *place, stop.berths, length, self._passing_length, stop.passable, parking, stop.layout
        )

    def admit(self, call: Call) -> None:
        road = call.state.road
        self.calls.append(call)
        self.visits[call.state.id] = call.number
        self.entries.append(call.entered)
        self._vehicles[call.state.vehicle] += 1
        if road in self._by_lanes and len(self._vehicles) == 1 and not (self._parked or call.stop.parking):
            return  # nothing new is known of the stop
        if road.passing:
            reach = min(road.passing.start, self._settings.control.control_distance)
            self._passing_length = max(self._passing_length, reach - road.passing.end)
        if road not in self._by_lanes:
            queue_head = self._recognise().berths * call.bus.profile.vehicle.pitch
            self._by_lanes[road] = by_lanes(self._sumo, road, call.bus.profile.vehicle_class, queue_head)
        self._parked += call.stop.parking
        area = call.stop.parking and self._sumo.vehicle.getStopParameter(call.state.id, 0, "parkingArea")
        bays = self._bays_of(area, self.platform) if area else {}
        self._bays = bays or self._bays
        if (stop := self._recognise()) != self.stop:  # an unchanged one is then known by its identity
            self.stop = stop
        # Without a parkingArea, SUMO parks buses on top of each other, so there is no berth to wait for.
        if call.stop.parking and not (self.stop.layout == "independent" and (bays or self.stated.layout)):
            call.state.exempt = PARKS

    def dismiss(self, call: Call) -> None:
        self.calls.remove(call)
        if call.ending == "withdrawn":
            self.visits[call.state.id] -= 1

    def overrides(self, line: str) -> Overrides:
        """What the settings say of a line's buses here."""
        return overrides(self._settings, self.platform.id, line) if self._settings.lines else self.stated


class SplitStop:
    """Its berths are numbered from the front of its foremost busStop."""

    def __init__(self, name: str, areas: Sequence[StopArea]) -> None:
        self._areas = sorted(areas, key=lambda area: -area.platform.end)
        for ahead, behind in pairwise(area.platform for area in self._areas):
            both = f"split stop {name!r}: busStops {ahead.id!r} and {behind.id!r}"
            if ahead.lane != behind.lane:
                raise InputError(f"{both} must be on one lane, not on {ahead.lane!r} and {behind.lane!r}")
            if behind.end > ahead.start + 0.1:
                raise InputError(f"{both} overlap, so their berths have no order")
        self._stops: list[StopShape] = []
        self._parts: dict[str, Part] = {}

    def parts(self) -> dict[str, Part]:
        """By busStop. They change when a busStop's berths or layout do."""
        if (stops := [area.stop for area in self._areas]) != self._stops:
            self._stops, self._parts = stops, self._join()
        return self._parts

    def _join(self) -> dict[str, Part]:
        front = self._areas[0].platform
        marks: dict[int, float] = {}
        gaps: dict[int, float] = {}
        places, berths, length = [], 0, 0.0
        for area in self._areas:
            offset = front.end - area.platform.end
            marks |= {berths + berth: offset + mark for berth, mark in area.stop.marks.items()}
            gaps[berths + 1] = offset - length
            places.append((area.platform.id, offset, tuple(range(berths + 1, berths + area.stop.berths + 1))))
            berths, length = berths + area.stop.berths, offset + area.platform.length
        known = [area.stop.layout for area in self._areas if area.visits or area.stated.layout]
        layouts: list[Layout] = known or ["linear"]
        whole = StopShape(length, berths, min(layouts, key=get_args(Layout).index), marks, gaps)
        return {stop: Part(front.id, whole, offset, numbers) for stop, offset, numbers in places}
