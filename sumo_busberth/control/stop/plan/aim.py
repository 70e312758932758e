"""What is wanted of an approaching bus, beyond its own stop."""

from collections.abc import Callable
from dataclasses import dataclass

from sumo_busberth.control.snapshot import BusState


@dataclass(slots=True)
class Aim:
    """What a look along the line gives to the plan of one stop."""

    weight: float
    """The persons who lose a second for each second of its delay."""
    departure: float | None = None
    """It should lose time on the approach, if it would leave the stop before this."""


Aims = Callable[[BusState, float], Aim]
"""The aim of a bus at a time."""


def own_load(bus: BusState, now: float) -> Aim:
    """The paper's: each bus counts for its passengers."""
    return Aim(bus.passengers)
