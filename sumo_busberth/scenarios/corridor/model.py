"""What a corridor's tables say. Stops are counted in the order of the table."""

from dataclasses import dataclass
from typing import Literal

from sumo_busberth.scenarios.layouts import Layout

Siting = Literal["none", "near-side", "far-side", "mid-block"]
"""Where a stop lies: before its signal, after it, or half a spacing after it."""
Route = Literal["one-way", "return", "loop"]
Timetable = Literal["none", "terminus", "timepoints"]
"""Where buses wait for their time."""

ANY = "ANY"
"""In the table of demand, the line of passengers who take any."""
LEAD_IN = 450.0
"""Metres of road before the first stop, unless its spacing is given."""
USUAL_REST = 120.0


@dataclass(frozen=True)
class Stop:
    name: str
    spacing: float
    """Metres from the front of the previous stop to its own."""
    berths: int
    layout: Layout | None = None
    signal: Siting = "none"
    offset: float | None = None
    """Seconds into the cycle at which its signal turns green for the main road."""
    travel_time: float | None = None
    travel_spread: float | None = None
    """The mean and the standard deviation of the seconds from the previous stop."""
    timepoint: bool = False


@dataclass(frozen=True)
class Counts:
    """Persons an hour at each stop, in the order of travel."""

    boarding: tuple[float, ...] = ()
    alighting: tuple[float, ...] = ()


@dataclass(frozen=True)
class Line:
    """Passenger numbers are per hour; `boarding` and `alighting` have one for each of `stops`."""

    name: str
    headway: float
    headway_spread: float
    """The standard deviation, in seconds, on entering the corridor."""
    first: int
    """The index of its first stop."""
    boarding: tuple[float, ...]
    alighting: tuple[float, ...]
    through: float = 0.0
    """Riders who are aboard from before its first stop until after its last."""
    route: Route = "one-way"
    back: Counts = Counts()
    timetable: Timetable = "none"
    fleet: int | None = None
    rest: float | None = None
    """The shortest rest at a terminus, in seconds."""
    capacity: int | None = None
    hours: tuple[float, float] | None = None
    """The seconds after midnight within which its trips start."""
    skips: tuple[int, ...] = ()
    continues_as: str = ""
    """The line that its buses run next, before they come back to this one."""

    @property
    def stops(self) -> range:
        return range(self.first, self.first + len(self.boarding))

    @property
    def passes_through(self) -> bool:
        """Whether its buses come from beyond the corridor, and not from a terminus at its first stop."""
        return self.route == "one-way" and self.timetable == "none"


@dataclass(frozen=True)
class Tables:
    stops: tuple[Stop, ...]
    lines: tuple[Line, ...]
    any_line: tuple[Counts, Counts] = (Counts(), Counts())
    """Passengers who take the first bus that goes their way: on the way out, and on the way back."""
