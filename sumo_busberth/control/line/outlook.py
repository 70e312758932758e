"""What is expected of the buses at their coming stops. Times are seconds, and loads are persons."""

import math
from dataclasses import dataclass, field

from sumo_busberth.predict.running import LateStarts, LinkTime
from sumo_busberth.service.progress import BusInService
from sumo_busberth.service.trips import Trip


@dataclass(eq=False, slots=True)
class LineStop:
    """One line at one stop: what is usual there, and the departures that are expected."""

    line: str
    stop: str
    platform: str
    """The stop's id, with a number if the line also serves it in the other direction."""
    late_starts: LateStarts
    """Those of the whole line."""
    departures: list["Departure"] = field(default_factory=list)
    """Those that take passengers, in the order in which the buses are expected."""
    other_lines: list["LineStop"] = field(default_factory=list)
    expires: float = -math.inf
    """When the fields below must be taken anew from the predictions and the settings."""
    rate: float = 0.0
    """The passengers who come for the line per second."""
    own_line: float = 1.0
    any_line: float = 0.0
    """The shares of them who come at random and wait for this line, or take the first bus of any."""
    headway: float = 0.0
    """The usual one, or 0 while that is not known."""
    alighting: float = 0.0
    """The share of those aboard who get off."""
    mostly_full: bool = False
    stated_load: float | None = None
    fixed_stay: float = 0.0
    """The seconds that a bus spends here and at the signal beyond, apart from the time for passengers."""
    left: float = -math.inf
    served_until: float = -math.inf
    """When its last bus left, and the time up to which that took the passengers."""
    signal_beyond: bool = False
    """Whether its buses meet a signal before their next stop."""
    other_buses: float = 0.0
    """The buses of other lines that call here per second."""


@dataclass(eq=False, slots=True)
class Departure:
    """One bus at one of its coming stops. The fields from `usual` on are the forecast."""

    bus: BusInService
    number: int
    """The index of the call among those of the bus."""
    trip: Trip
    at: LineStop
    link: LinkTime
    """The way here from the bus's previous stop."""
    earliest: float
    """The timetabled departure that is in force, or else minus infinity."""
    rest: float | None
    """The shortest rest, if this is a terminus."""
    takes_passengers: bool
    keeps_order: bool
    """Whether buses leave in the order in which they came. At a terminus, the timetable sets the order."""
    preceding: "Departure | None" = None
    """That of the same bus from its previous stop, until the bus has left there."""
    leader: "Departure | None" = None
    behind: "Departure | None" = None
    """The buses of its line that leave this stop just before it and just after it."""
    usual: float = 0.0
    """When it leaves at the usual running times and dwells. This orders buses that come by two ways."""
    unheld: float = 0.0
    """When it leaves if it is not held from now on. A long gap ahead lengthens its dwells."""
    planned: float = 0.0
    """When it leaves with the holds that are planned. This is never before the bus ahead, nor is `likely`."""
    likely: float = 0.0
    """The time with which the bus ahead reckons: it counts only part of the holds at later stops."""
    slack: float = 0.0
    """Seconds for which it waits for the timetable in `unheld`."""
    through: float = 0.0
    """The passengers who stay aboard at this stop."""
    room: float | None = None
    """Its free places, if it is expected to leave some passengers behind."""
    served_until: float = math.inf
    """If so, it takes those who came before this time."""
    ahead: float = -math.inf
    """The time up to which the buses ahead in its line will have taken the passengers, if that is known."""

    @property
    def punctual(self) -> float:
        """When a bus that is here in time usually leaves: `earliest`, plus the usual lateness of a start."""
        return self.earliest if self.keeps_order else self.earliest + self.at.late_starts.usual

    @property
    def is_at_stop(self) -> bool:
        return self.number == self.bus.next and self.bus.arrived is not None


@dataclass(eq=False, slots=True)
class Outlook:
    """The coming departures of one bus, from the stop that it is at or bound for."""

    bus: BusInService
    departures: list[Departure] = field(default_factory=list)
    made: float = -math.inf
    """When this was worked out."""
    ready: float | None = None
    """When the bus could leave its next stop, if more is known of that than the usual times."""
    red_wait: float = 0.0
    """The seconds of `ready` that it would otherwise spend at the signal beyond that stop."""
    leaves: float = -math.inf
    """The latest time of leaving that stop which gets it through that signal as soon as it will be."""
    lost_by_advice: float = 0.0
    """The seconds of its present link that are no running time: it left its last stop before that time, or
    it was held on the approach."""
