"""The buses and the passengers that a corridor's tables ask for."""

import math
from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from sumo_busberth.errors import InputError
from sumo_busberth.scenarios.journeys import destinations, leaving_shares, loads
from sumo_busberth.scenarios.parameters import CorridorParams
from sumo_busberth.scenarios.plan import OUTSIDE, Dispatch, Pair, RiderFlow
from sumo_busberth.scenarios.rounds import Leg, fleet_blocks, shortest_round, usual_fleet
from sumo_busberth.scenarios.sources.tables.reading import ANY, USUAL_REST, Counts, LineRow, Tables
from sumo_busberth.scenarios.sources.tables.street import CorridorRoads
from sumo_busberth.service.trips import Block, PlannedStop, Trip

FIRST_TRIP = 300
"""The second at which a timetable begins if the table gives no hours, so that the first buses can pull in."""
SPARE_BUSES = 2
"""Buses that come after the last passenger, in case one is full."""


@dataclass(frozen=True)
class LineDemand:
    """The passengers of one line in one direction. All numbers are persons an hour."""

    journeys: dict[Pair, float]
    busiest: float
    """The load on the busiest link."""
    invented: float
    """Riders whom nobody counted, but who must be aboard on entering for the alightings to be possible."""
    unmatched: float
    """By how much the alightings at all stops, added up, differ from the counted ones."""
    dropped: float
    """Boardings from which no bus goes anywhere."""


def _demand(
    counts: Counts, stops: Sequence[str], passes_through: bool, loop: bool, served: Container[Pair]
) -> LineDemand:
    """The journeys that the counts of one line and direction imply.

    On a line that `passes_through`, riders come from upstream and may stay aboard. On a `loop` they may ride
    through the terminus. `served` has the pairs of stops between which a bus goes.
    """
    aboard = loads(counts.boarding, counts.alighting, passes_through or loop)
    leaving = list(zip(stops, leaving_shares(counts.alighting, aboard), strict=False))
    beyond = [(OUTSIDE, 1.0)] * passes_through
    origins = [(OUTSIDE, aboard[0], leaving + beyond)] * passes_through
    for index, (stop, per_hour) in enumerate(zip(stops, counts.boarding, strict=False)):
        next_lap = leaving[:index] if loop else []
        while len(next_lap) > 1 and not next_lap[-1][1]:
            next_lap.pop()
        origins.append((stop, per_hour, leaving[index + 1 :] + next_lap + beyond))
    journeys = {
        (origin, destination): per_hour * share
        for origin, per_hour, onward in origins
        for destination, share in destinations(
            [pair for pair in onward if OUTSIDE in (origin, pair[0]) or (origin, pair[0]) in served]
        )
        if per_hour
    }
    missing = dict(zip(stops, counts.alighting, strict=False))
    for (_, destination), per_hour in journeys.items():
        if destination != OUTSIDE:
            missing[destination] -= per_hour
    dropped = sum(per_hour for _, per_hour, _ in origins) - sum(journeys.values())
    unmatched = sum(map(abs, missing.values()))
    return LineDemand(journeys, max(aboard), aboard[0] * passes_through, unmatched, dropped)


class CorridorService:
    """Raises InputError for a fleet that cannot keep its headway."""

    def __init__(self, tables: Tables, params: CorridorParams, roads: CorridorRoads) -> None:
        self._tables, self._params, self.roads = tables, params, roads
        self.demand: dict[tuple[str, bool], LineDemand] = dict(self._demands())
        """By line, or ANY, and by whether it is the way back."""
        self.legs = {line.name: self._legs(line) for line in tables.lines}
        hours = [line.hours for line in tables.lines if line.hours]
        self.hours = (min(begin for begin, _ in hours), max(end for _, end in hours)) if hours else None
        self.counted: tuple[float, float] | None = None
        trips = [
            leg.times[-1] for line in tables.lines if not line.passes_through for leg in self.legs[line.name]
        ]
        if trips and not hours:  # the warm-up lasts until the first bus has reached the last stop
            warm = FIRST_TRIP * (1 + math.ceil(max(trips) / FIRST_TRIP))
            self.counted = warm, warm + params.duration
        self._last_passenger = self.counted[1] if self.counted else params.duration
        self.fleets: dict[str, tuple[int, float]] = {}
        """For the first of the lines that share a fleet: its buses, and the seconds of its shortest round."""
        self.blocks = tuple(self._blocks())
        self.dispatches = tuple(self._dispatch(line) for line in tables.lines if line.passes_through)

    def through(self, line: LineRow) -> float:
        return (line.through or self._params.through_load * 3600 / line.headway) * line.passes_through

    def load(self, line: LineRow, headway: float) -> float:
        """The persons in a bus on the line's busiest link."""
        busiest = max(demand.busiest for (name, _), demand in self.demand.items() if name == line.name)
        return (busiest + self.through(line)) * self._params.demand_factor * headway / 3600

    def _demands(self) -> Iterator[tuple[tuple[str, bool], LineDemand]]:
        served: set[tuple[str, str]] = set()
        for line in self._tables.lines:
            trips, loop = self.roads.trips(line), line.route == "loop"
            pairs = {
                (a, b) for trip in trips for n, a in enumerate(trip) for b in trip[0 if loop else n + 1 :]
            }
            served |= pairs
            for back, counts in enumerate((Counts(line.boarding, line.alighting), line.back)[: len(trips)]):
                stops = self.roads.stops(line, bool(back))
                yield (line.name, bool(back)), _demand(counts, stops, line.passes_through, loop, pairs)
        loop = any(line.route == "loop" for line in self._tables.lines)
        for back, (street, counts) in enumerate(zip(self.roads.streets, self._tables.any_line, strict=False)):
            stops = [platform.id for platform in street.platforms]
            yield (ANY, bool(back)), _demand(counts, stops, False, loop and not back, served)

    def _dwells(self, line: LineRow) -> dict[str, float]:
        """The mean seconds at each stop. Lines share those who take any in proportion to their frequency."""
        params, buses = self._params, defaultdict[str, float](float)
        for other in self._tables.lines:
            for stop in {stop for trip in self.roads.trips(other) for stop in trip}:
                buses[stop] += 3600 / other.headway
        persons = defaultdict[str, float](float)
        for (name, _), demand in self.demand.items():
            for journey, per_hour in demand.journeys.items() if name in (line.name, ANY) else ():
                for stop in filter(buses.__contains__, journey):
                    persons[stop] += per_hour / (buses[stop] if name == ANY else 3600 / line.headway)
        each = params.demand_factor * params.boarding_time
        return {stop: max(params.min_dwell + params.dwell_spread, each * persons[stop]) for stop in buses}

    def _legs(self, line: LineRow) -> list[Leg]:
        roads, dwells, legs = self.roads, self._dwells(line), []
        marked = {
            platform.id
            for street in roads.streets
            for platform, stop in zip(street.platforms, street.stops, strict=True)
            if stop.timepoint
        }
        trips = roads.trips(line)
        for stops, following in zip(trips, trips[::-1], strict=True):
            steps = [roads.seconds[pair] + dwells[pair[1]] for pair in pairwise(stops)]
            timepoints = (marked or {*stops}) if line.timetable == "timepoints" else set()
            turning = roads.seconds[stops[-1], following[0]] if line.route == "return" else 0
            legs.append(Leg(line.name, stops, list(accumulate(steps, initial=0.0)), timepoints, turning))
        return legs

    def _trip_hours(self, line: LineRow, stretch: float = 1, lap: float = 0) -> tuple[float, float]:
        """`stretch` lengthens the hours, and `lap` adds the seconds of a last round on a loop."""
        end = stretch * (self._last_passenger + lap) + SPARE_BUSES * line.headway
        return line.hours or self.hours or (FIRST_TRIP, end)

    def _blocks(self) -> Iterator[Block]:
        by_name = {line.name: line for line in self._tables.lines}
        followers, done = {line.continues_as for line in by_name.values()}, set()
        for line in sorted(by_name.values(), key=lambda line: line.name in followers):
            if line.route == "one-way" and not line.passes_through:
                begin, end = self._trip_hours(line)
                for number in range(math.ceil((end - begin) / line.headway)):
                    name, start = f"{line.name}_{number}", begin + number * line.headway
                    trip = self.legs[line.name][0].trip(name, start, line.rest or USUAL_REST)
                    yield Block(f"bus_{name}", (trip,), line.capacity)
            elif line.route != "one-way" and line.name not in done:
                sharing = [line]
                while (other := by_name.get(sharing[-1].continues_as)) and other not in sharing:
                    sharing.append(other)
                done |= {member.name for member in sharing}
                yield from self._fleet(sharing)

    def _fleet(self, lines: list[LineRow]) -> list[Block]:
        line, legs = lines[0], [leg for member in lines for leg in self.legs[member.name]]
        for column in ("fleet", "rest", "capacity", "hours"):
            if any(getattr(member, column) not in (None, getattr(line, column)) for member in lines):
                raise InputError(
                    f"the lines that share buses with {line.name!r} take their {column} from its row"
                )
        rest, timetabled = line.rest or USUAL_REST, line.timetable != "none"
        shortest = shortest_round(legs, rest)
        needed = math.ceil(shortest / line.headway)
        fleet = line.fleet or (usual_fleet(legs, rest, line.headway) if timetabled else needed)
        if timetabled and fleet < needed:
            raise InputError(
                f"line {line.name!r} needs a fleet of {needed} or more, not {fleet}: a round takes "
                f"{shortest / 60:.1f} min with its rests, and the headway is {line.headway / 60:.3g} min"
            )
        self.fleets[line.name] = fleet, shortest
        # Without a timetable a bus may run nearly empty, and be through its trips sooner.
        driving = sum(self.roads.seconds[pair] for leg in legs for pair in pairwise(leg.stops))
        stretch = 1 if timetabled else shortest / (0.85 * driving + len(legs) * rest)
        lap = max(shortest, fleet * line.headway * timetabled) * (line.route == "loop")
        hours = self._trip_hours(line, stretch, lap)
        return fleet_blocks(legs, fleet, line.headway if timetabled else None, hours, rest, line.capacity)

    def _expected(self, line: LineRow) -> dict[str, float]:
        """When a bus that enters at time 0 reaches each of the line's stops, if no signal holds it up."""
        street, dwells, limit = self.roads.streets[0], self._dwells(line), self._params.speed_limit
        first = street.platforms[line.first]
        times = {first.id: (first.end - street.sections[first.entry_edge].start) / limit}
        for before, stop in pairwise(self.legs[line.name][0].stops):
            link = self.roads.links[before, stop]
            driving = link.running[0][1] if link.running else (link.length or 0) / limit
            times[stop] = times[before] + dwells[before] + driving
        return times

    def _dispatch(self, line: LineRow) -> Dispatch:
        """Buses come until even a quick one, which never dwells, would meet the last passenger."""
        street, stops = self.roads.streets[0], self.legs[line.name][0].stops
        first, last = street.platforms[line.first], street.platforms[line.stops[-1]]
        quickest = (last.end - street.sections[first.entry_edge].start) / self._params.speed_limit
        hours = line.hours or self.hours
        begin, end = hours or (0, self._last_passenger + self._expected(line)[last.id] - quickest)
        trip = Trip(line.name, line.name, tuple(map(PlannedStop, stops)))
        return Dispatch(
            trip,
            begin,
            end,
            ((0, line.headway),),
            line.headway_spread,
            line.capacity,
            *self.roads.through(trip),
            0 if hours else SPARE_BUSES,
        )

    def flows(self) -> Iterator[RiderFlow]:
        """Where buses pass through, passengers start when one that entered at time 0 would reach them."""
        lines = {line.name: line for line in self._tables.lines}
        opens = {name: self._expected(line) for name, line in lines.items() if line.passes_through}
        opens[ANY] = (
            {} if self.counted else {stop: t for times in opens.values() for stop, t in times.items()}
        )
        for (name, _), demand in self.demand.items():
            through = {(OUTSIDE, OUTSIDE): self.through(lines[name])} if name in lines else {}
            for (origin, destination), rate in (*demand.journeys.items(), *through.items()):
                start, rate = opens.get(name, {}).get(origin, 0), rate * self._params.demand_factor
                during = ((0, rate),) if self.hours else ((start, rate), (start + self._last_passenger, 0))
                if rate:
                    yield RiderFlow(origin, destination, during, (name,) if name in lines else ())
