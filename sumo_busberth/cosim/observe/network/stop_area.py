"""One stop under watch: its berths, and the buses that call at it."""

from collections import Counter
from functools import cache, partial
from typing import get_args

from sumo_busberth.control.road import Road
from sumo_busberth.control.settings import Overrides, Settings, StopSettings
from sumo_busberth.control.snapshot import Stop, Vehicle
from sumo_busberth.cosim.observe.buses.call import Call
from sumo_busberth.cosim.observe.network import layout
from sumo_busberth.cosim.observe.network.roads import Platform
from sumo_busberth.cosim.sumo import Sumo
from sumo_busberth.results.records import StopInfo
from sumo_busberth.scheduling import Layout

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
        self.visits: Counter[str] = Counter()
        """By bus."""
        self._settings = settings
        self._vehicles: Counter[Vehicle] = Counter()
        self._by_lanes: dict[Road, Layout] = {}
        self._bays: dict[int, float] = {}
        self._bays_of = cache(partial(layout.bays, sumo))
        self._parked = 0
        self._passing_length = 0.0
        self.stop = self._recognise()

    @property
    def _all_park(self) -> bool:
        return 0 < self._parked == self._vehicles.total()

    def _recognise(self) -> Stop:
        length, vehicle = self.platform.length, self._usual_vehicle()
        freest: Layout = max(("linear", *self._by_lanes.values()), key=get_args(Layout).index)
        kind: Layout = self.stated.layout or ("independent" if self._all_park else freest)
        if kind == "independent" and self._bays and self.stated.berths in (None, len(self._bays)):
            return Stop(length, len(self._bays), kind, self._bays)
        berths = self.stated.berths or self.platform.berths(vehicle.length, vehicle.min_gap)
        if kind == "independent":
            return Stop(length, berths, kind, {n + 1: n * length / berths for n in range(berths)})
        return Stop(length, berths, kind)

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
        self._vehicles[call.profile.vehicle] += 1
        if road.passing:
            reach = min(road.passing.start, self._settings.control.control_distance)
            self._passing_length = max(self._passing_length, reach - road.passing.end)
        familiar = road in self._by_lanes and len(self._vehicles) == 1
        if familiar and not (self._parked or call.stop.parking):
            return
        if road not in self._by_lanes:
            queue_head = self._recognise().berths * call.profile.vehicle.pitch
            self._by_lanes[road] = layout.by_lanes(self._sumo, road, call.profile.vehicle_class, queue_head)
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
        return overrides(self._settings, self.platform.id, line)
