"""One bus, from its entry into a stop's control area until it has cleared the stop."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from sumo_busberth.control.road import Road
from sumo_busberth.control.snapshot import BusState
from sumo_busberth.cosim.observe.network import Platform, split_lane
from sumo_busberth.cosim.observe.profile import Profile
from sumo_busberth.cosim.observe.stop_record import StopRecord
from sumo_busberth.cosim.sumo import Vehicles

Ending = Literal["cleared", "left", "skipped", "withdrawn"]
"""Its rear passed the stop; it served, but was not seen to clear the stop; it never served; or the stop
is for later, so that this was no visit."""


class Service(NamedTuple):
    """A service that is over."""

    ended: float
    seconds: float
    """Without the wait for the timetable."""
    until: float | None
    boarded: int
    alighted: int


@dataclass(eq=False, slots=True)
class Call:
    """A bus's call at a stop. Only `observe` writes to it."""

    platform: Platform
    profile: Profile
    state: BusState
    """What the controller is told."""
    stop: StopRecord
    """As it was last read before the service began."""
    number: int
    """1 for the bus's first call at this stop."""
    entered: float
    lost: float
    """Seconds lost before that, since its last stop or since it was due to depart."""
    load: float
    """The passengers that this visit counts for."""
    aboard: frozenset[str] = frozenset()
    """The persons aboard before the stop."""
    alighting: dict[str, int] = field(default_factory=dict)
    """Those whose ride ends here, each with the number of stages left."""
    unnamed: int = 0
    """Passengers that are only a number, from `personNumber`."""
    later_stops: frozenset[str] = frozenset()
    """The ids and the edges of its later stops."""
    dwell_factor: float = 1.0
    """The predicted service time over the true one."""
    fuel_rate: float = 0.0
    """mg/s."""
    rest: float | None = None
    """The distance at which it served."""
    service: Service | None = None
    ending: Ending | None = None
    stop_pending: bool = True
    """Whether this stop is still the bus's first."""
    gone: bool = False
    """Whether the bus is no longer in the simulation."""
    lane: str = ""
    route: str = ""
    _origin: float = 0.0

    @property
    def key(self) -> tuple[str, str, int]:
        return self.platform.id, self.state.id, self.number

    def locate(self, ask: Vehicles) -> bool:
        """Reads position and speed. False if the bus has left its road."""
        state = self.state
        bus = state.id
        state.speed, odometer, lane = ask.getSpeed(bus), ask.getDistance(bus), ask.getLaneID(bus)
        if lane != self.lane and lane:
            edge, state.lane = split_lane(lane)
            if state.phase == "approaching" or not self.lane:
                if not self._find(edge):
                    return False
                if edge == state.segment.edge or not self.lane:
                    self._origin = odometer + state.segment.start - ask.getLanePosition(bus)
            self.lane = lane
        if lane:
            state.distance = self._origin - odometer
        return True

    def _find(self, edge: str) -> bool:
        state = self.state
        ahead = state.road.segments[state.road.segments.index(state.segment) :]
        found = next((segment for segment in ahead if segment.edge == edge), None)
        if found is None and edge.startswith(":"):  # another lane's way across the junction
            found = next((segment for segment in ahead if segment.kerb is None), None)
        state.segment = found or state.segment
        return found is not None

    def follow(self, road: Road) -> None:
        """Takes a new road after a change of route."""
        state, self.lane = self.state, ""
        state.road, state.segment, state.limits = road, road.segments[0], self.profile.limits(road)
