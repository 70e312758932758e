"""A corridor's two directions, the turns that its lines need, and the links from one stop to another."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from sumo_busberth.scenarios.corridor.model import Line, Tables
from sumo_busberth.scenarios.corridor.parameters import CorridorParams
from sumo_busberth.scenarios.corridor.street import ROADS_APART, Section, Street, lay_out, way_back
from sumo_busberth.scenarios.plan import Link
from sumo_busberth.scenarios.routes import ACCELERATION, BRAKING
from sumo_busberth.scenarios.writing.stretches import driving_time, signal_delay


@dataclass(frozen=True)
class Turn:
    """An edge for buses only, which leads from a line's last stop to the first of its next trip."""

    id: str
    origin: Street
    destination: Street
    off: Sequence[Section]
    on: Sequence[Section]
    """The main road's edges before it and after it, with those of the two stops."""
    length: float


class Roads:
    """Raises InputError for stops that do not fit on the road."""

    def __init__(self, tables: Tables, params: CorridorParams) -> None:
        self._params = params
        self.streets = [lay_out(tables.stops, params)]
        if any(line.route == "return" for line in tables.lines):
            self.streets.append(way_back(self.streets[0], params))
        self.turns: dict[tuple[str, str], Turn] = {}
        self.links: dict[tuple[str, str], Link] = {}
        self.seconds: dict[tuple[str, str], float] = {}
        """The mean running time of each link."""
        self._where = {
            own.id: (street, n) for street in self.streets for n, own in enumerate(street.platforms)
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

    def stops(self, line: Line, back: bool = False) -> list[str]:
        """The ids of the stops from the line's first to its last, or back, with those that it skips."""
        if back:
            return [self.streets[1].platforms[-1 - stop].id for stop in reversed(line.stops)]
        return [self.streets[0].platforms[stop].id for stop in line.stops]

    def trips(self, line: Line) -> list[list[str]]:
        """The stops at which each trip of a round calls."""
        trips = []
        for back in (False, True)[: 1 + (line.route == "return")]:
            pairs = zip(line.stops[:: -1 if back else 1], self.stops(line, back), strict=True)
            trips.append([stop for index, stop in pairs if index not in line.skips])
        return [trips[0] + trips[0][:1]] if line.route == "loop" else trips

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
            turn = self.turns[origin, destination] = Turn(
                f"turn{len(self.turns)}", street, other, off, on, length
            )
            sections, metres = (*off, *on), metres + length
            edges = [*(section.id for section in off), turn.id, *(section.id for section in on)]
        link, seconds = (
            Link(origin, destination, metres, edges=tuple(edges)),
            self._free_run(metres, sections[:-1]),
        )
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

    def _without_stopping(self, street: Street, start: int, end: int) -> float:
        """The seconds over several links, less the braking and starting at the stops between them."""
        stops = street.platforms[start : end + 1]
        seconds = math.fsum(self.seconds[before.id, after.id] for before, after in pairwise(stops))
        speed = (stops[-1].end - stops[0].end) / seconds
        return seconds - (len(stops) - 2) * speed * (1 / ACCELERATION + 1 / BRAKING) / 2
