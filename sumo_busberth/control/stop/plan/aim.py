"""What the control of a whole line asks of one stop's plan."""

from dataclasses import dataclass


@dataclass(slots=True)
class Aim:
    """For one approaching bus. A bus without an aim counts for its passengers, as in the paper."""

    weight: float
    """The number of persons who lose a second for each second that the bus is delayed."""
    departure: float | None = None
    """If the bus would leave the stop before this time, it should lose the difference on its approach."""
