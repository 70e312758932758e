"""Finds the buses for a new timetable, or the frequency and the recovery for a new number of buses."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, pairwise
from itertools import count as numbers
from statistics import fmean, median

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.changes import Changes
from sumo_busberth.inputs.suggest import count, some_of
from sumo_busberth.results.averages import grouped
from sumo_busberth.results.fleet import LONGEST_BREAK, at_once, sharing_buses
from sumo_busberth.scenarios.changes.expected import Expected, TripTimes
from sumo_busberth.scenarios.changes.names import Lines, noted
from sumo_busberth.scenarios.changes.rosters import Chainer, Run, directions, spaced
from sumo_busberth.scenarios.changes.timetable import Timed, shortest_rest, timed_trips
from sumo_busberth.scenarios.plan import INFREQUENT, Pair, Plan
from sumo_busberth.service.trips import Block, Trip

ON_TIME, BREAK_SHARE = 95.0, 0.1
"""Unless the user sets the recovery, it lets this percentage of buses start their next trip on time, and is
at least this share of the trip's time."""
RARE_TURNS = 0.25
"""Two lines have one fleet if their buses change between them this often, per trip of the smaller line."""
STEP = 0.99
"""The factor by which a frequency is lowered until the fleet can run it."""
FALLING_BEHIND = 30.0
"""The seconds a round by which the average bus must be too slow for its timetable to be warned of."""


def with_own_buses(plan: Plan, lines: Lines) -> Plan:
    """Where one of `lines` hands a bus over to another line only now and then, a fresh bus takes over there.

    In many feeds such turns join all lines, and no line could be changed by itself.
    """
    trips = Counter(trip.line for trip in plan.trips)
    turns = Counter(frozenset((a.line, b.line)) for block in plan.blocks for a, b in pairwise(block.trips))
    often = {
        pair for pair, number in turns.items() if number >= RARE_TURNS * min(map(trips.__getitem__, pair))
    }
    joined = set(lines).union(*(group for group in sharing_buses(often) if group & {*lines}))
    rare = {pair for pair in turns.keys() - often if len(pair) == 2 and pair & joined}
    taken, blocks = {block.bus for block in plan.blocks}, []
    for block in plan.blocks:
        cuts = [
            index
            for index, (a, b) in enumerate(pairwise(block.trips), 1)
            if frozenset((a.line, b.line)) in rare and b.departure is not None
        ]
        names = chain([block.bus], (name for n in numbers(2) if (name := f"{block.bus}#{n}") not in taken))
        for start, end in pairwise([0, *cuts, None]):
            blocks.append(Block(bus := next(names), block.trips[start:end], block.capacity))
            taken.add(bus)
    parted = (
        f"Today a bus changes lines at {count(len(blocks) - len(plan.blocks), 'turn')}. A fresh bus takes "
        "over there now, so that each line has buses of its own."
    )
    return noted(replace(plan, blocks=tuple(blocks)), parted) if len(blocks) > len(plan.blocks) else plan


def fleets(plan: Plan) -> list[list[Block]]:
    """The buses of each line. Lines that share a bus have one fleet."""
    groups = sharing_buses({frozenset(trip.line for trip in block.trips) for block in plan.blocks})
    return [[block for block in plan.blocks if block.trips[0].line in group] for group in groups]


class Service:
    """What one fleet does in a day."""

    def __init__(self, blocks: Sequence[Block], expected: Expected) -> None:
        self.blocks, self.expected = blocks, expected
        self.days = [timed_trips(block, expected) for block in blocks]
        self.trips = [timed for day in self.days for timed in day]
        self.lines = sorted({timed.trip.line for timed in self.trips})
        self.name = some_of("line", self.lines)
        self.turns: dict[Pair, float] = {}
        """The seconds of each dead run between two trips."""
        self.rests: list[tuple[Timed, float]] = []
        """Each trip and the recovery after it, unless its bus then goes off duty."""
        spans = [(timed.start, timed.end) for timed in self.trips]
        for before, after in (pair for day in self.days for pair in pairwise(day)):
            turn = before.trip.destination, after.trip.origin
            way = self.turns.setdefault(turn, round(expected.driving(*turn, before.end)))
            if (rest := after.start - before.end - way) < LONGEST_BREAK:
                self.rests.append((before, rest))
                spans.append((before.end, after.start) if after.start >= before.end else (0, 0))
        overlaps = {id(a): min(a.end, b.start) for day in self.days for a, b in pairwise(day)}
        spans[: len(self.trips)] = [(timed.start, overlaps.get(id(timed), timed.end)) for timed in self.trips]
        self.buses = at_once(spans)
        """At the peak."""

    def headway(self, lines: Lines) -> float:
        """The mean in the busiest direction, in the hours that count."""
        runs = [Run(t.start, t.end, t, 0, 0) for t in self.trips if t.trip.line in lines]
        times, (first, last) = directions(runs)[0].passing, self.expected.plan.counted_hours
        gaps = [(b, b - a) for a, b in pairwise(times) if b - a <= 2 * LONGEST_BREAK]
        return fmean([gap for time, gap in gaps if first <= time < last] or [gap for _, gap in gaps] or [0])

    @property
    def mean_rest(self) -> float:
        return fmean([rest for _, rest in self.rests] or [0])

    @property
    def falling_behind(self) -> float:
        """The mean seconds that a bus with the usual times and the shortest rests lacks in a round."""
        lacking = []
        for day in self.days:
            short = []
            for before, after in pairwise(day):
                way = self.turns[before.trip.destination, after.trip.origin]
                rest = max(
                    0, min(shortest_rest(self.expected.plan, after.trip), after.start - before.end - way)
                )
                needed = float(self.expected.times(before.trip, before.start).means[-1]) + way + rest
                short += [needed - (after.start - before.start)] * (after.trip.departure is not None)
            lacking += [max(0.0, a + b) for a, b in pairwise(short)] or [max(0.0, one) for one in short]
        return fmean(lacking or [0])


def _runs(today: Service, retimed: Service, lines: Lines, changes: Changes) -> tuple[list[Run], float, float]:
    """The trips with the recovery that each should have, and the seconds of a bus that all trips take today
    and with those rests."""
    rests = grouped(today.rests, lambda rest: rest[0].trip.destination)
    seen = {stop: [rest for _, rest in there] for stop, there in rests.items()}
    usual = {stop: median(there) for stop, there in seen.items()}
    ways = {end: min(way for turn, way in today.turns.items() if turn[0] == end) for end in seen}
    timetable, expected, runs, old_total, total = changes.timetable, retimed.expected, [], 0.0, 0.0
    for old, timed in zip(today.trips, retimed.trips, strict=True):
        stop, shortest = timed.trip.destination, shortest_rest(expected.plan, timed.trip)
        rest, least = usual.get(stop, 0), min([shortest, *seen.get(stop, [0])])
        old_total += old.end - old.start + rest + ways.get(stop, 0)
        if stop in seen and timed.trip.line in lines and timetable.recovery is not None:
            rest = least = timetable.recovery
        elif stop in seen and timed.trip.line in lines and timetable.percentile is not None:
            times, (late, variance) = expected.times(timed.trip, timed.start), expected.late_start
            slow = TripTimes(times.means + late, times.variances + variance).percentile(ON_TIME)[-1]
            ample = max(slow - timed.offsets[-1] + shortest, BREAK_SHARE * timed.offsets[-1])
            least = max(0, least)
            rest = max(least, round(min(ample, old.end + rest - timed.end)))  # No more cautious than today.
        total += timed.end - timed.start + rest + ways.get(stop, 0)
        runs.append(Run(timed.start, timed.end, timed, rest, least))
    return runs, old_total, total


def _trip(run: Run, name: str, timetabled: bool, first: bool) -> Trip:
    trip, shift = run.model.trip, run.start - run.model.start
    calls = [
        call._replace(
            until=None if call.until is None or not timetabled else call.until + shift,
            due=None if call.due is None or not timetabled else call.due + shift,
        )
        for call in trip.stops
    ]
    return Trip(
        name, trip.line, (calls[0]._replace(until=run.start if timetabled or first else None), *calls[1:])
    )


def _with_chains(plan: Plan, service: Service, chains: Sequence[Sequence[Run]]) -> Plan:
    """Buses and trips keep today's ids as far as those go, and so their drivers and their late starts."""
    free = {timed.trip.pattern for timed in service.trips if timed.trip.departure is None}
    capacities = {id(trip): block.capacity for block in service.blocks for trip in block.trips}
    taken = {block.bus for block in plan.blocks}
    added = (name for n in numbers(1) if (name := f"added_{n}") not in taken)
    buses = [block.bus for block in sorted(service.blocks, key=lambda block: block.trips[0].departure or 0)]
    buses += [next(added) for _ in chains[len(buses) :]]
    others = [block for block in plan.blocks if block.bus not in buses]
    used, paces, blocks = {trip.id for block in others for trip in block.trips}, dict(plan.paces), []
    for bus, day in zip(buses, chains, strict=False):
        trips: list[Trip] = []
        for run in day:
            name = (model := run.model.trip).id
            while name in used:
                name += "+"
            used.add(name)
            paces |= {name: paces[model.id]} if model.id in paces else {}
            trips.append(_trip(run, name, model.pattern not in free, not trips))
        sizes = [capacities[id(run.model.trip)] for run in day]
        blocks.append(Block(bus, tuple(trips), max(sizes, key=lambda size: size or plan.buses.capacity)))
    return replace(plan, blocks=(*others, *blocks), paces=paces)


def _factors(most: float, least: float) -> Iterator[float]:
    """Frequencies to try, as multiples of today's. Today's own is among them if it lies between."""
    while most > least:
        yield 1.0 if abs(most - 1) < 0.005 else most
        most *= STEP


def _rescheduled(
    plan: Plan, today: Service, retimed: Service, lines: Lines, changes: Changes
) -> tuple[Plan, float]:
    """The plan with this fleet's new blocks, and the factor on the frequency of its lines."""
    fleet, (runs, old_total, total) = changes.fleet, _runs(today, retimed, lines, changes)
    use, buses = fleet.use or ("frequency" if fleet.add else None), today.buses + fleet.add
    has = f"{today.name} {'has' if len(today.lines) == 1 else 'have'} {count(today.buses, 'bus')} at the peak"
    if buses < 1:
        raise InputError(f"fleet.add: {has}, so {-fleet.add} cannot be taken away")
    if not today.rests and (use == "recovery" or changes.timetable.recovery is not None):
        raise InputError(
            f"recovery: each trip of {today.name} has a bus of its own, so no bus rests between trips"
        )
    if use == "recovery" and any(timed.trip.departure is None for timed in retimed.trips):
        raise InputError(
            f"fleet.use: without a timetable {today.name} has no recovery; give it a `percentile`"
        )
    own = [run for run in runs if run.model.trip.line in lines]
    fixed, ways = [run for run in runs if run.model.trip.line not in lines], directions(own)
    chainer = Chainer(today.turns, runs, use == "recovery")

    def fitted(factor: float, buses: int) -> tuple[float, list[Run]]:
        return chainer.fitted([spaced(direction, factor) for direction in ways], fixed, buses)

    factor = 1.0
    if use == "frequency":
        share = sum(run.end - run.start + run.rest for run in own) / sum(
            r.end - r.start + r.rest for r in runs
        )
        most = 1 + (old_total / total * buses / today.buses - 1) / share
        for factor in _factors(most, max(0.1, 0.6 * most)):
            if (found := fitted(factor, buses))[0] >= chainer.tightest:
                break
        else:
            raise InputError(f"fleet.add: {has}, and no timetable was found that {buses} can run")
    elif use == "recovery":
        if (found := fitted(1, buses))[0] < chainer.tightest:
            needed = next(more for more in numbers(buses + 1) if fitted(1, more)[0] >= chainer.tightest)
            raise InputError(
                f"fleet: {today.name} cannot keep these headways and running times with "
                f"{count(buses, 'bus')}; that "
                f"takes {needed}. Add buses, shorten the timetable, or allow longer headways with "
                'use = "frequency"'
            )
        for more in (1, 2):  # `fitted` also counts buses that are going home, and may leave one unused.
            if chainer.peak(*found) < buses and chainer.peak(*(longer := fitted(1, buses + more))) <= buses:
                found = longer
    else:
        buses = max(1, math.ceil(today.buses * total / old_total - 0.05))
        while (found := fitted(1, buses))[0] < chainer.tightest:
            buses += 1
        while buses > 1 and (fewer := fitted(1, buses - 1))[0] >= 0:
            buses, found = buses - 1, fewer
    wanted = {id(run.model): run.rest for run in runs}
    if (
        factor == 1
        and buses == retimed.buses
        and all(rest >= wanted[id(timed)] for timed, rest in retimed.rests)
    ):
        return plan, factor  # Today's departures and buses will do.
    spare, placed = found
    starts = {id(run.model): run.start for run in placed}
    for start, _, model, *_ in (direction.runs[-1] for direction in ways if factor == 1):
        if moved := starts[id(model)] - start:
            line, goal = model.trip.line, plan.stop_names[model.trip.destination]
            when = f"{abs(moved) / 60:.1f} min {'later' if moved > 0 else 'earlier'}"
            plan = noted(plan, outcome=f"The trips of line {line!r} towards {goal} leave {when} than today.")
    return _with_chains(plan, retimed, chainer.chains(placed, spare)), factor


def _minutes(new: float, old: float) -> str:
    said = f"{new / 60:.1f} min"
    return said + ("" if said == f"{old / 60:.1f} min" else f" instead of {old / 60:.1f}")


def _told(plan: Plan, today: Service, new: Service, lines: Lines, changes: Changes, factor: float) -> Plan:
    """The plan with sentences on the fleet, the headway and the recovery that follow from the changes."""
    name, more = today.name[0].upper() + today.name[1:], new.buses - today.buses
    instead = f" instead of {today.buses}" if more else ", as today"
    needs = "needs" if len(today.lines) == 1 else "need"
    said = f"{name} {needs} {count(new.buses, 'bus')} at the peak{instead}."
    headways = today.headway(lines) / factor, today.headway(lines)
    said += f" The headway is {_minutes(*headways)}." * bool(headways[0])
    said += f" The mean recovery is {_minutes(new.mean_rest, today.mean_rest)}." * bool(new.rests)
    assumed = warning = ""
    if more > changes.fleet.add:
        warning = (
            f"Today's fleet cannot run the new timetable of {today.name}: it takes {count(more, 'more bus')}."
        )
    elif more < changes.fleet.add and (changes.fleet.add or changes.fleet.use):
        idle = count(changes.fleet.add - more, "bus")
        warning = f"The timetable that was found for {today.name} leaves {idle} unused."
    if headways[0] != headways[1] and max(headways) >= INFREQUENT - 1:
        assumed = (
            "Passengers who come for the timetable today still do, and the others still come at random. "
            "The former wait as long at the stop whatever the headway, so the figures leave out what "
            "frequency is worth to them."
        )
    if not today.rests:
        plan = noted(
            plan, f"The buses of {today.name} make one trip each, so its fleet is those on the road at once."
        )
    return noted(plan, assumed, warning, said)


def _with_habits(plan: Plan, factors: dict[str, float]) -> Plan:
    """Passengers keep coming at random, or for the timetable, as they do at today's headway."""
    calling = grouped(
        {(call.stop, trip.line) for trip in plan.trips for call in trip.stops}, lambda pair: pair[0]
    )
    flows = []
    for flow in plan.flows:
        factor = fmean(
            [factors.get(line, 1) for line in flow.lines or [n for _, n in calling[flow.origin]]] or [1]
        )
        flows.append(flow if factor == 1 else replace(flow, infrequent=round(flow.infrequent / factor - 1)))
    return replace(plan, flows=tuple(flows))


def _with_dispatches(plan: Plan, lines: Lines, changes: Changes, expected: Expected) -> Plan:
    """A line that only passes through has as its fleet the buses that are in the corridor at once."""
    fleet, dispatches = changes.fleet, list(plan.dispatches)
    for index, dispatch in enumerate(dispatches):
        if (line := dispatch.trip.line) in lines and fleet.add:
            headway = min(gap for _, gap in dispatch.headway)
            buses = math.ceil(expected.times(dispatch.trip, dispatch.begin).means[-1] / headway) or 1
            if fleet.use == "recovery":
                raise InputError(
                    f"fleet.use: the line {line!r} only passes through, so its buses have no recovery"
                )
            if buses + fleet.add < 1:
                raise InputError(
                    f"fleet.add: the line {line!r} has {count(buses, 'bus')} in the corridor at once"
                )
            ratio = buses / (buses + fleet.add)
            headways = tuple((time, gap * ratio) for time, gap in dispatch.headway)
            dispatches[index] = replace(dispatch, headway=headways, spread=dispatch.spread * ratio)
            plan = noted(
                plan,
                f"The line {line!r} only passes through, so its fleet is taken to be the buses in the "
                "corridor at once. The whole line would need more for the same headway.",
                outcome=f"Line {line!r} has {count(buses + fleet.add, 'bus')} in the corridor instead of "
                f"{buses}. The headway is {_minutes(headway * ratio, headway)}.",
            )
    return replace(plan, dispatches=tuple(dispatches))


def with_fleet(today: Plan, plan: Plan, lines: Lines, changes: Changes, expected: Expected) -> Plan:
    """`plan` is `today` with any new running times. Each fleet of `lines` is changed by itself."""
    factors: dict[str, float] = {}
    before = Expected(today)
    for old, blocks in zip(fleets(today), fleets(plan), strict=True):
        if any(trip.line in lines for block in old for trip in block.trips):
            service = Service(old, before)
            plan, factor = _rescheduled(plan, service, Service(blocks, expected), lines, changes)
            factors |= {line: factor for line in service.lines if line in lines}
            new = Service([block for block in plan.blocks if block.trips[0].line in service.lines], expected)
            plan = _told(plan, service, new, lines, changes, factor)
    return _with_dispatches(_with_habits(plan, factors), lines, changes, expected)


def with_lateness_warned(today: Plan, plan: Plan, lines: Lines) -> Plan:
    """Warns of each fleet whose buses fall further behind with every round, if it runs one of `lines` or if
    that has got worse."""
    expected, before = Expected(plan), Expected(today)
    for service in (Service(blocks, expected) for blocks in fleets(plan)):
        if (lacking := service.falling_behind) > FALLING_BEHIND:
            old = Service([b for b in today.blocks if any(t.line in service.lines for t in b.trips)], before)
            if {*lines} & {*service.lines} or lacking > old.falling_behind + FALLING_BEHIND / 2:
                plan = noted(
                    plan,
                    warning=f"The fleet of {service.name} cannot run its timetable: with the shortest "
                    f"rests, a round takes {lacking / 60:.1f} min too long on average, so buses "
                    "will run later and later.",
                )
    return plan
