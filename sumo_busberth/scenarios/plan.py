"""The plan of a scenario: its street, its service and its passengers, before anything is drawn at random.

A plan is plain data. Times are seconds after midnight, and lengths are metres. Stops, lines, trips and buses
have the ids of their source, which the writer changes only where SUMO would refuse them.
"""

import math
from bisect import bisect_right
from dataclasses import dataclass, field
from itertools import pairwise
from operator import itemgetter
from pathlib import Path
from typing import Literal, get_args

from sumo_busberth.ranges import FieldError, RangeChecked, within
from sumo_busberth.scheduling.problem import Layout
from sumo_busberth.service.trips import Block, PlannedStop, Trip

Point = tuple[float, float]
"""Metres east and north of any origin."""
ByTime = tuple[tuple[float, float], ...]
"""Pairs of a time and the value that holds from then on, in order of time."""

OUTSIDE = ""
"""The origin of riders who are aboard when a bus enters, and the destination of those who leave with it."""
Pair = tuple[str, str]
"""The ids of two stops, such as the ends of a link."""
ACCELERATION, BRAKING = 1.2, 2.0
"""How hard every bus accelerates and brakes, in m/s². The acceleration is SUMO's default for a bus."""
DOORS = 0.5
"""The seconds that a stop in SUMO lasts beyond its passengers' time, which is rounded up to a whole step."""
PASSING_SAVES = 6.0
"""The seconds of braking and starting that a bus usually saves by driving past a stop."""
INFREQUENT = 900.0
"""From this many seconds between two buses, passengers look at the timetable."""
MIN_GAP = 2.5
"""Metres between two buses that stand one behind the other."""
ALL_RED, MIN_GREEN = 2, 7
"""The seconds between a yellow and the next green, and of the shortest green."""
_TIME = itemgetter(0)


def yellow_time(speed: float) -> int:
    """The seconds in which a bus that can no longer halt reaches the stop line."""
    return max(3, math.ceil(speed / (2 * BRAKING) + 0.5))


def value_at(values: ByTime, time: float) -> float:
    """The value that holds at `time`. The first one also holds before its own time."""
    return values[max(0, bisect_right(values, time, key=_TIME) - 1)][1]


@dataclass(frozen=True)
class Place:
    """Where a stop lies in an existing network."""

    lane: str
    end: float
    """Metres from the start of the lane to the front of the stop. The berths lie behind that."""
    start: float | None = None
    """The rear of the stop, where it must not follow from the number of berths."""
    own_edge: bool = False
    """Whether its edge is there for the stop alone. Running times then leave the speed on it as it is."""

    def room(self, bus_length: float) -> int:
        """The berths that fit between the start of the lane and the front of the stop."""
        return int((self.end + MIN_GAP) / (bus_length + MIN_GAP))


@dataclass(frozen=True)
class Stop:
    id: str
    name: str = ""
    position: Point | None = None
    """Without positions, the stops are laid out along a straight road by the lengths of the links."""
    berths: int | None = None
    """None gives it as many as its buses need."""
    place: Place | None = None
    """Needed in an existing network, and only there."""
    layout: Layout = "open"
    """On roads without overtaking, and in an existing network, only `independent` makes a difference."""
    stay: tuple[float, float] | None = None
    """The mean and the standard deviation of the shortest stay between a trip's ends, which is drawn for each
    call. None gives every call `DwellRule.minimum`. Buses that have met meet the same traffic from then on,
    so without this spread they never draw apart."""
    on_request: bool = False
    """Whether a bus drives past when nobody gets on or off. It always stops where it waits for its time."""


@dataclass(frozen=True)
class Link:
    """The way from one stop to the next one at which some bus calls, in service or on a dead run."""

    origin: str
    destination: str
    length: float | None = None
    """None takes it from the shape, or else from the positions of the stops."""
    shape: tuple[Point, ...] = ()
    edges: tuple[str, ...] = ()
    """In an existing network: the edges from the origin's to the destination's, both included."""
    running: ByTime = ()
    """The mean seconds from leaving one stop to reaching the next. Without any, buses drive at the limit."""
    spread: float = 0.0
    """The standard deviation of that time among buses at the same time of day, in seconds."""
    ratios: tuple[float, ...] = ()
    """The distribution of that time, as equally likely multiples of the mean. With none it is lognormal."""
    traffic: float | None = None
    """The link's own `Variation.traffic`."""


@dataclass(frozen=True)
class Approach:
    """The road on which buses come from one upstream stop to a stop that is studied on its own."""

    upstream: str
    """Another such stop, or one at which buses enter, or OUTSIDE for a road without a stop. A stop at which
    buses enter lies on one approach only, so it needs a further id, such as `12#2`, for a second."""
    length: float
    """Metres from the front of that stop to the rear of this one. The link has the length that was built."""
    edge: str = ""
    """The id of its first edge, if that is not to be a number."""


SignalSide = Literal["none", "before", "after"]


@dataclass(frozen=True)
class StopStreet(RangeChecked):
    """The two lanes at a stop that is studied on its own. The fields with a `help` are the user's options."""

    stop: str
    approaches: tuple[Approach, ...] = ()
    """The first has the right of way."""
    mixed_traffic: bool = field(default=False, metadata={"help": "whether cars may use the kerb lane"})
    passing_lane: bool = field(
        default=True, metadata={"help": "whether buses may use the second lane of the approach"}
    )
    cars_per_hour: float = within(0.0, 0, 2000, "an hour", help="cars along the street")
    speed_limit: float = within(13.89, 5, 20, "m/s", help="m/s")
    signal: SignalSide = field(
        default="none",
        metadata={"help": "a fixed-time signal before or after the stop", "choices": get_args(SignalSide)},
    )
    cycle: int = within(90, 30, 240, "s", help="seconds of the signal's cycle")
    green: int = within(45, MIN_GREEN, 240, "s", help="seconds of green for the buses in each cycle")
    signal_distance: float = within(20.0, 5, 200, "m", help="metres between the stop and the junction")
    way_out: tuple[str, ...] = ()
    """The edges on which buses leave after the stop's own. `with_streets` fills them in."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.signal != "none" and self.cross_green < 1:
            most = self.green + self.cross_green - 1
            raise FieldError(
                "green", f"must be at most {most} s in a cycle of {self.cycle} s, not {self.green}"
            )

    @property
    def green_share(self) -> float:
        return 1.0 if self.signal == "none" else self.green / self.cycle

    @property
    def cross_green(self) -> int:
        """The seconds of green that remain for the cross street."""
        return self.cycle - self.green - 2 * (yellow_time(self.speed_limit) + ALL_RED)


@dataclass(frozen=True)
class Variation:
    """How running times hang together, and how punctually trips start."""

    driver: float = 0.0
    """The standard deviation of a driver's own running times, as a share of the mean, such as 0.04. It lasts
    for a whole block, and is part of each link's spread."""
    carry_over: float = 0.0
    """The correlation between a bus's times on one link and on the next, apart from the driver's share."""
    traffic: float = 0.0
    """The share of a link's variance that comes from slow changes in traffic, so that buses share it."""
    traffic_duration: float = 600.0
    """The seconds in which the correlation of that traffic falls to 1/e."""
    start_delay: float = 0.0
    """The mean seconds that a bus is assumed to lose in setting out on a trip. Unless the trip is its first,
    it loses them on the way to the second stop."""
    start_spread: float = 0.0
    """The standard deviation of that delay, in seconds."""
    late_starts: tuple[float, ...] = ()
    """As recorded: equally likely seconds by which a bus that is ready in time leaves its first stop late.
    No bus starts early."""
    pacing: float = 1.0
    """The share of the usual speed to which drivers slow down while they are ahead of the time that is `due`
    at the next stop."""


@dataclass(frozen=True)
class DwellRule:
    """A call costs `max(minimum, per_passenger * persons getting on or off)` seconds, as in SUMO."""

    minimum: float = 3.0
    per_passenger: float = 2.0
    recorded: float = 0.0
    """On a fitted line, the seconds that each passenger added to the recorded dwells. What `per_passenger`
    leaves of that time lies in the stops' stays. It is 0 where the stays hold no passengers' time."""


@dataclass(frozen=True)
class Dispatch:
    """A line without a roster: each trip has a bus of its own, and the headways are drawn for each seed."""

    trip: Trip
    """The line and its stops. Any times in it are seconds after the trip's start."""
    begin: float
    end: float
    headway: ByTime
    spread: float = 0.0
    """The standard deviation of the headways, in seconds."""
    capacity: int | None = None
    before: tuple[str, ...] = ()
    """In an existing network: edges that lead up to the first stop's. With any, buses come from upstream at
    road speed, and the first stop is an ordinary stop instead of a terminus."""
    after: tuple[str, ...] = ()
    """The edges on which buses drive on after the last stop's."""
    spare: int = 0
    """How many more buses start after `end`, for the last passengers."""


@dataclass(frozen=True)
class Arrival:
    """One bus on its way to a single stop. Its riders are only a number, and stay aboard."""

    id: str
    line: str
    branch: str
    """The upstream stop at which it enters, at road speed."""
    depart: float
    """When it passes that stop."""
    service: float
    """The seconds for which it stands at the single stop."""
    passengers: int
    scheduled: float | None
    """Its timetabled departure from the single stop."""


@dataclass(frozen=True)
class Bunches:
    """Fleets of one to four buses that come late at random, as in section 4.1 of the paper."""

    fleet_interval: float
    dwell_mean: float
    dwell_spread: float
    timetable: bool
    duration: float
    driving: dict[str, float]
    """The seconds that the timetable allows from each upstream stop to the single stop."""


@dataclass(frozen=True)
class LineAtStop:
    """Dwells are in seconds, and their spread is the standard deviation."""

    name: str
    buses_per_hour: float
    dwell_mean: float
    dwell_spread: float
    passengers: float


@dataclass(frozen=True)
class RandomBuses:
    """So many buses from one upstream stop, at independent random times, shared among the lines by flow."""

    lines: tuple[LineAtStop, ...]
    branch: str
    count: int
    gap: float
    """The mean seconds between two buses."""
    longest_gap: float
    """Cutting gaps to this saves simulating an empty stop."""
    duration: float = 0.0
    """The seconds for which cars come, if that is longer than buses do."""


@dataclass(frozen=True)
class SingleStop:
    """The service of a stop that is studied on its own. It takes the place of trips and passengers."""

    stop: str
    routes: dict[str, tuple[str, ...]]
    """By upstream stop, the edges from there to the end of the road."""
    bunches: Bunches | RandomBuses
    listed: tuple[Arrival, ...] = ()
    """Buses that run in place of the bunches, whatever the seed."""
    cars_per_hour: float = 0.0
    """They drive in the second lane of the first route."""


@dataclass(frozen=True)
class KnownCall:
    """A call at a stop that is cut out, as the records or the timetable have it."""

    stop: str
    arrival: float
    time: float
    """The source's own time of departure, in whose hour the call counts."""
    boarding: float
    alighting: float
    fixed: float
    """The seconds of its dwell beyond those of its passengers."""
    counted: bool = False
    timed: bool = False
    """Whether its passengers were counted, and its dwell recorded. If not, they are means to draw from."""
    rest: float = 0.0
    """The further seconds for which it was seen to stand there."""
    until: float | None = None
    """Its timetabled departure, if it starts or rests there and so waits for that time."""


@dataclass(frozen=True)
class KnownBus:
    day: int
    line: str
    upstream: str
    """The stop at which it enters, or OUTSIDE if it starts its trip at its first call."""
    load: float
    """The persons aboard when it enters."""
    calls: tuple[KnownCall, ...]
    recorded: bool
    """False for a bus of the timetable."""


@dataclass(frozen=True)
class CutOut:
    """The service of stops that are cut out of a real network. Each seed draws a new day from these buses."""

    buses: tuple[KnownBus, ...]
    """In order of day and time, from well before `hours` until well after."""
    hours: tuple[float, float]
    """When the buses that are simulated reach their first stop: the counted hours and their margins."""
    lateness: float
    """The standard deviation of the seconds by which a bus of the timetable comes late or early."""
    days: dict[str, tuple[int, ...]]
    """By stop, the days on which it was recorded. On some of them no bus may have come."""


@dataclass(frozen=True)
class Walk:
    """What a removed stop means for a flow of passengers."""

    origin: str
    destination: str
    """The stops that they used before."""
    seconds: float
    """How much longer they walk now."""


@dataclass(frozen=True)
class RiderFlow:
    """Passengers from one stop to another. They come only while a bus that can take them is still to come."""

    origin: str
    destination: str
    per_hour: ByTime
    """Nobody comes before the first time. End with a rate of 0, or they come until the last bus."""
    lines: tuple[str, ...] = ()
    """The lines that they take. With none they take any that goes there."""
    timed: bool | None = None
    """Whether they come for the timetable, and not at random. None decides by the headway of their buses."""
    infrequent: float = INFREQUENT
    """That headway. It shrinks and grows with a change of frequency, so that they keep their habit."""
    walk: Walk | None = None
    """With a walk, and the same stop as origin and destination, they walk all the way."""


@dataclass(frozen=True)
class CarFlow:
    id: str
    edges: tuple[str, ...]
    per_hour: float


@dataclass(frozen=True)
class BusType:
    length: float = 12.0
    capacity: int = 100
    """Persons in a full bus, where its block does not say."""
    rest: float = 60.0
    """The shortest rest between two trips in seconds, where the trip's first stop has no `duration`."""
    sigma: float = 0.0
    """SUMO's imperfection of drivers, from 0 to 1."""


@dataclass(frozen=True)
class LineBuses:
    """The buses of a line that differ from the plan's others."""

    length: float
    """No more than `BusType.length`, for which the berths are built."""
    per_passenger: float


@dataclass(frozen=True)
class Plan:
    """All that settles a scenario but the seed.

    Each trip of a block lists all its own stops, the first and the last included. Give `until` at the first
    stop and at timepoints, `due` wherever else there is a time, and `duration` at the first stop for a rest
    other than `buses.rest`. A stop on the way can have a `duration` too, and `parks` if it is spent off
    the road. The writer fills in the other fields, and joins the trips of a block.
    """

    stops: tuple[Stop, ...]
    links: tuple[Link, ...]
    """One for each pair of stops that follow each other in a block. Where the writer builds the roads, a
    missing link becomes a straight road."""
    blocks: tuple[Block, ...] = ()
    dispatches: tuple[Dispatch, ...] = ()
    flows: tuple[RiderFlow, ...] = ()
    cars: tuple[CarFlow, ...] = ()
    buses: BusType = BusType()
    dwell: DwellRule = DwellRule()
    variation: Variation = Variation()
    overtaking: bool = True
    """Whether the roads that the writer builds have a second lane, in which buses can pass each other."""
    step_length: float = 1.0
    counted: tuple[float, float] | None = None
    """The hours that count, between the warm-up and the cool-down. None counts the whole run."""
    imported: bool = False
    """Whether it describes a real service, from a feed or from records."""
    title: str = ""
    line_names: dict[str, str] = field(default_factory=dict)
    """What riders call each line, by its id."""
    assumptions: tuple[str, ...] = ()
    """Whole sentences on what had to be assumed, for the top of a report."""
    single_stop: SingleStop | None = None
    cut_out: CutOut | None = None
    """Like `single_stop`, it takes the place of blocks and flows."""
    network: Path | dict[str, str] | None = None
    """The network in which the stops have their places: a SUMO network file, or the plain XML from which
    netconvert builds one, by kind of file (`node`, `edge` and so on). With None, the writer builds a road
    along each link."""
    teleport: float = 900.0
    """Seconds after which SUMO moves a stuck vehicle on, so that a gridlock is counted and the run ends.
    With -1 it never does."""
    paces: dict[str, float] = field(default_factory=dict)
    """By the id of a trip that is faster or slower than others on the same links: its running times as a
    multiple of the links'."""
    line_buses: dict[str, LineBuses] = field(default_factory=dict)
    """By the line on which a bus starts its day."""
    changes: tuple[str, ...] = ()
    """Whole sentences on what a planner has changed, and on the buses and headways that follow."""
    warnings: tuple[str, ...] = ()
    """Whole sentences on what puts those changes in doubt."""
    streets: tuple[StopStreet, ...] = ()
    """One for each stop that is studied on its own. `stop_street.with_streets` builds `network` from them."""
    corridor: str = ""
    """For a corridor from tables: those tables and its parameters as JSON, to build its street again."""

    def buses_of(self, line: str) -> LineBuses:
        return self.line_buses.get(line) or LineBuses(self.buses.length, self.dwell.per_passenger)

    @property
    def trips(self) -> list[Trip]:
        """Those of all blocks, one for each dispatch, and one for each way through stops that are cut out."""
        in_blocks = (trip for block in self.blocks for trip in block.trips)
        known = self.cut_out.buses if self.cut_out else ()
        ways = dict.fromkeys((bus.line, tuple(call.stop for call in bus.calls)) for bus in known)
        cut_out = (Trip(line, line, tuple(map(PlannedStop, stops))) for line, stops in ways)
        return [*in_blocks, *(dispatch.trip for dispatch in self.dispatches), *cut_out]

    @property
    def served_pairs(self) -> list[Pair]:
        """The stops that follow each other on a trip, without repeats. Dead runs are not among them."""
        return list(dict.fromkeys(pair for trip in self.trips for pair in pairwise(trip.pattern)))

    @property
    def removed_stops(self) -> set[str]:
        """Those that all buses drive past."""
        calls = {(call.stop, call.passes) for trip in self.trips for call in trip.stops}
        return {stop for stop, _ in calls if (stop, False) not in calls}

    @property
    def links_by_pair(self) -> dict[Pair, Link]:
        return {(link.origin, link.destination): link for link in self.links}

    @property
    def stop_names(self) -> dict[str, str]:
        """By id. A stop without a name goes by its id."""
        return {stop.id: stop.name or stop.id for stop in self.stops}

    @property
    def counted_hours(self) -> tuple[float, float]:
        return self.counted or (0, math.inf)
