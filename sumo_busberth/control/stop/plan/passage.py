"""One bus in a timed plan."""

from dataclasses import dataclass

from sumo_busberth.control.snapshot import BusState


@dataclass(slots=True)
class Passage:
    """One bus's way through the stop."""

    bus: BusState
    berth: int
    position: float
    arrival: float
    ready: float
    """Its service and hold are over."""
    move_off: float
    gate: tuple[float, float] | None = None
    """A distance, and the time before which the bus should not pass it."""
    must_be_sent: bool = False
    """Whether its driver would aim for another place than `position`."""
    pulls_round: bool = False
    """Whether it passes a bus in the stop, to reach a berth ahead of that one."""

    @property
    def rear(self) -> float:
        """The distance at which the next bus can stand."""
        return self.position + self.bus.vehicle.pitch
