"""Where everything lies along the main road, in one direction. Positions are metres from its start.

link0      stop0      link1   |  link1b     stop1   |  link2
========[ stop ]==============|==========[ stop ]===|=========
                         mid-block signal        near-side stop's signal
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from sumo_busberth.errors import InputError
from sumo_busberth.scenarios.driving import driving_time, signal_delay
from sumo_busberth.scenarios.elements import sumo_id
from sumo_busberth.scenarios.layouts import (
    AFTER_STOP,
    BEFORE_STOP,
    EXIT_INSET,
    EXIT_LENGTH,
    WITH_BYPASS,
)
from sumo_busberth.scenarios.parameters import CorridorParams
from sumo_busberth.scenarios.plan import ACCELERATION, BRAKING, MIN_GAP, Link, Stop
from sumo_busberth.scenarios.sources.tables.reading import LEAD_IN, LineRow, Siting, StopRow, Tables
from sumo_busberth.scheduling.problem import Layout
from sumo_busberth.service.trips import Trip

NEAR_SIDE, FAR_SIDE = 15.0, 25.0
"""From the stop's nearer end to the middle of the junction."""
MIN_LINK = 40.0
"""The shortest edge between two stops' own, on which a bus can still change lanes."""
ROADS_APART = 40.0
BACK = "back_"


@dataclass(frozen=True)
class StopSite:
    """A busStop, and the indices of its edge and of the first edge after the previous stop's."""

    id: str
    name: str
    start: float
    end: float
    berths: int
    layout: Layout
    edge: int
    entry_edge: int


@dataclass(frozen=True)
class Section:
    """An edge of the main road."""

    id: str
    start: float
    end: float
    signal: StopRow | None = None
    """The stop whose signal stands at its end."""
    queue: bool = False
    """It leads up to an `exit` stop, so buses keep to the kerb."""
    prefix: str = ""

    @property
    def node(self) -> str:
        """The id of the junction at its end, and of the signal there."""
        return f"{self.prefix}signal_{sumo_id(self.signal.name)}" if self.signal else f"{self.id}_end"


@dataclass(frozen=True)
class Carriageway:
    sections: tuple[Section, ...]
    platforms: tuple[StopSite, ...]
    stops: tuple[StopRow, ...]
    prefix: str = ""
    """It starts the id of everything on the way back."""
    east: float = 0.0
    """How far east the way back starts."""

    def point(self, position: float) -> tuple[float, float]:
        """Metres east and north. The way out runs east, and the way back runs west beside it."""
        return (self.east - position, -ROADS_APART) if self.prefix else (position, 0)

    @property
    def signalled(self) -> list[Section]:
        return [section for section in self.sections if section.signal]

    def way_off(self, platform: StopSite) -> Sequence[Section]:
        """From the stop's edge to the next junction without a signal, where a bus can turn off."""
        end = next(n for n in range(platform.edge, len(self.sections)) if self._is_free(n))
        return self.sections[platform.edge : end + 1]

    def way_on(self, platform: StopSite) -> Sequence[Section]:
        """From the last such junction, where a bus can join, to the stop's edge."""
        start = next((n for n in reversed(range(platform.edge)) if self._is_free(n)), -1)
        return self.sections[start + 1 : platform.edge + 1]

    def start_of(self, section: Section) -> str:
        """The id of the junction at which it starts."""
        index = self.sections.index(section)
        return self.sections[index - 1].node if index else "east_end" if self.prefix else "west_end"

    def _is_free(self, section: int) -> bool:
        return not self.sections[section].signal and not self.sections[section].queue


def _links(index: int, stop: StopRow, start: float, end: float, middle: float) -> list[Section]:
    """The road from the previous stop's edge to this one's."""
    if stop.signal == "mid-block":
        return [Section(f"link{index}", start, middle, stop), Section(f"link{index}b", middle, end)]
    return [Section(f"link{index}", start, end, stop if stop.signal == "far-side" else None)]


def lay_out(stops: Sequence[StopRow], params: CorridorParams) -> Carriageway:
    """Raises InputError for stops that do not fit on the road."""
    sections: list[Section] = []
    platforms = []
    front = reached = 0.0
    for index, stop in enumerate(stops):
        layout = stop.layout or params.layout
        if layout in WITH_BYPASS and params.lanes == 1:
            raise InputError(f"stop {stop.name!r}: the layout {layout} needs a second lane, but lanes is 1")
        front += stop.spacing
        rear = front - stop.berths * (params.bus_length + MIN_GAP)
        start = rear - (FAR_SIDE if stop.signal == "far-side" else BEFORE_STOP)
        links = _links(index, stop, reached, start, front - stop.spacing / 2)
        if (lack := MIN_LINK - min(link.end - link.start for link in links)) > 0:
            needed = math.ceil(stop.spacing + lack * len(links))
            raise InputError(
                f"stop {stop.name!r} needs a spacing of {needed} m or more, not {stop.spacing:g}"
            )
        if layout == "exit":
            rear += EXIT_INSET
            links.append(Section(f"queue{index}", start, rear, queue=True))
            start = rear
        near_side = stop.signal == "near-side"
        reached = front + (NEAR_SIDE if near_side else AFTER_STOP)
        edges = len(sections) + len(links), len(sections)
        platforms.append(StopSite(sumo_id(stop.name), stop.name, rear, front, stop.berths, layout, *edges))
        sections += [*links, Section(f"stop{index}", start, reached, stop if near_side else None)]
    sections.append(Section(f"link{len(stops)}", reached, reached + EXIT_LENGTH))
    return Carriageway(tuple(sections), tuple(platforms), tuple(stops))


def _as_built(stops: Sequence[StopRow], built: Sequence[Stop], prefix: str = "") -> list[StopRow]:
    sizes = {stop.id: (stop.berths or 1, stop.layout) for stop in built}
    rows = ((row, sizes.get(prefix + sumo_id(row.name), (row.berths, row.layout))) for row in stops)
    return [replace(row, berths=berths, layout=layout) for row, (berths, layout) in rows]


def way_back(out: Carriageway, params: CorridorParams, built: Sequence[Stop]) -> Carriageway:
    """The same stops in reverse, with the same spacings and times, and with signals of their own."""
    opposite: dict[Siting, Siting] = {"near-side": "far-side", "far-side": "near-side"}
    stops: list[StopRow] = []
    for stop, ahead in zip(out.stops[::-1], (StopRow("", LEAD_IN, 1), *out.stops[::-1]), strict=False):
        signal, offset = opposite.get(stop.signal, "none"), stop.offset if stop.signal in opposite else None
        if signal == "none" and ahead.signal == "mid-block":
            signal, offset = ahead.signal, ahead.offset
        link = replace(stop, travel_time=ahead.travel_time, travel_spread=ahead.travel_spread)
        stops.append(replace(link, spacing=ahead.spacing, signal=signal, offset=offset))
    try:
        back = lay_out(_as_built(stops, built, BACK), params)
    except InputError as error:
        raise InputError(f"on the way back, {error}") from None
    taken = {platform.id for platform in out.platforms}
    if clash := next((platform for platform in back.platforms if BACK + platform.id in taken), None):
        raise InputError(f"the stop {clash.name!r} is {BACK}{clash.id} on the way back; rename the other one")
    return Carriageway(
        tuple(replace(section, id=BACK + section.id, prefix=BACK) for section in back.sections),
        tuple(replace(platform, id=BACK + platform.id) for platform in back.platforms),
        back.stops,
        BACK,
        out.platforms[-1].start + back.platforms[0].end,
    )


@dataclass(frozen=True)
class TurningRoad:
    """An edge for buses only, which leads from a line's last stop to the first of its next trip."""

    id: str
    origin: Carriageway
    destination: Carriageway
    off: Sequence[Section]
    on: Sequence[Section]
    """The main road's edges before it and after it, with those of the two stops."""
    length: float


class CorridorRoads:
    """Raises InputError for stops that do not fit on the road."""

    def __init__(self, tables: Tables, params: CorridorParams, built: Sequence[Stop] = ()) -> None:
        """The berths and layouts of the `built` stops take the place of the table's."""
        self._params = params
        self.streets = [lay_out(_as_built(tables.stops, built), params)]
        if any(line.route == "return" for line in tables.lines):
            self.streets.append(way_back(self.streets[0], params, built))
        self.turns: dict[tuple[str, str], TurningRoad] = {}
        self.links: dict[tuple[str, str], Link] = {}
        self.seconds: dict[tuple[str, str], float] = {}
        """The mean running time of each link."""
        self._where = {
            platform.id: (street, n) for street in self.streets for n, platform in enumerate(street.platforms)
        }
        for street in self.streets:
            for before, platform in pairwise(street.platforms):
                self._add_link(before.id, platform.id)
        for line in tables.lines:
            trips = self.trips(line)
            calls = [stop for trip in trips for stop in trip] + trips[0][:1] * (line.route == "return")
            for pair in pairwise(calls):
                if pair not in self.links:
                    self._add_link(*pair)

    def stops(self, line: LineRow, back: bool = False) -> list[str]:
        """The ids of the stops from the line's first to its last, or back, with those that it skips."""
        if back:
            return [self.streets[1].platforms[-1 - stop].id for stop in reversed(line.stops)]
        return [self.streets[0].platforms[stop].id for stop in line.stops]

    def trips(self, line: LineRow) -> list[list[str]]:
        """The stops at which each trip of a round calls."""
        trips = []
        for back in (False, True)[: 1 + (line.route == "return")]:
            pairs = zip(line.stops[:: -1 if back else 1], self.stops(line, back), strict=True)
            trips.append([stop for index, stop in pairs if index not in line.skips])
        return [trips[0] + trips[0][:1]] if line.route == "loop" else trips

    def through(self, trip: Trip) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The edges on which a bus from beyond the corridor comes to its first stop, and leaves its last."""
        street = self.streets[0]
        first, last = (street.platforms[self._where[stop][1]] for stop in (trip.origin, trip.destination))
        before = tuple(section.id for section in street.sections[first.entry_edge : first.edge])
        return before, (street.sections[last.edge + 1].id,)

    def _free_run(self, metres: float, sections: Sequence[Section]) -> float:
        params = self._params
        lost, _ = signal_delay(params.cycle - params.greens[0], params.cycle, params.speed_limit)
        signals = sum(bool(section.signal) for section in sections)
        return driving_time([(metres, params.speed_limit)]) + signals * lost

    def _add_link(self, origin: str, destination: str) -> None:
        (street, start), (other, end) = self._where[origin], self._where[destination]
        first, last, stop = street.platforms[start], other.platforms[end], other.stops[end]
        if street is other and start < end:
            sections = street.sections[first.edge : last.edge + 1]
            edges, metres = [section.id for section in sections], last.end - first.end
        else:
            off, on = street.way_off(first), other.way_on(last)
            metres = off[-1].end - first.end + last.end - on[0].start
            length = max(ROADS_APART, stop.spacing - metres if street is other else 0)
            turn = TurningRoad(f"turn{len(self.turns)}", street, other, off, on, length)
            self.turns[origin, destination] = turn
            sections, metres = (*off, *on), metres + length
            edges = [*(section.id for section in off), turn.id, *(section.id for section in on)]
        link = Link(origin, destination, metres, edges=tuple(edges))
        seconds = self._free_run(metres, sections[:-1])
        if street is other and end > start + 1:
            seconds = max(seconds, self._without_stopping(street, start, end))
        elif street is other:
            spread = stop.travel_spread
            if spread is None:
                spread = self._params.running_spread * (stop.travel_time or seconds)
            # Buses cannot beat the speed limit, so a spread needs a mean that lies above the free run.
            seconds = stop.travel_time or seconds + spread
            if spread or stop.travel_time:
                link = Link(origin, destination, metres, (), link.edges, ((0, seconds),), spread)
        self.links[origin, destination], self.seconds[origin, destination] = link, seconds

    def _without_stopping(self, street: Carriageway, start: int, end: int) -> float:
        """The seconds over several links, less the braking and starting at the stops between them."""
        stops = street.platforms[start : end + 1]
        seconds = math.fsum(self.seconds[before.id, after.id] for before, after in pairwise(stops))
        speed = (stops[-1].end - stops[0].end) / seconds
        return seconds - (len(stops) - 2) * speed * (1 / ACCELERATION + 1 / BRAKING) / 2
