"""Gives each trip its bus: by the source's blocks, or else by chaining."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import count, pairwise
from statistics import fmean

from sumo_busberth.inputs.suggest import some_of
from sumo_busberth.scenarios.sources.feed.streets import FeedStreets
from sumo_busberth.service.chaining import Terminus, end_of, fewest_buses, start_of
from sumo_busberth.service.trips import Block, Trip

ONE_TERMINUS = 200.0
"""Metres within which two stops are the same terminus. The timetable need allow no time between them."""
_NEARBY = 1000.0
"""Metres that a bus may run empty to take on another line. On its own line it may run any distance."""
_DEAD_RUN_SPEED = 5.5
"""Metres a second as the crow flies: 26 km/h on streets that are 1.3 times as long."""
_OVERLAP = 60.0
"""Seconds by which two trips of a block may overlap, as times are often rounded to the minute."""
_FASTEST_DEAD_RUN = 15.0
"""Metres a second as the crow flies: 70 km/h on the road. A block that needs more cannot be driven."""
REST_SHARE, LEAST_REST = 0.1, 120.0
"""The rest that schedulers commonly allow after a trip: a share of its time, and at least these seconds."""
CHAINED = "so they were chained into the fewest buses that can run them"


def _metres(street: FeedStreets, stations: Mapping[str, str], end: Terminus, start: Terminus) -> float:
    """As the crow flies, and 0 within one terminus."""
    here, there = street.stops[end[1]].position, street.stops[start[1]].position
    if stations.get(end[1], end[1]) == stations.get(start[1], start[1]):
        return 0.0
    if here is None or there is None:
        return math.inf
    return metres if (metres := math.dist(here, there)) > ONE_TERMINUS else 0.0


def _rest(trip: Trip) -> float:
    return max(LEAST_REST, REST_SHARE * (end_of(trip) - start_of(trip)))


def _drivable(trips: Sequence[Trip], street: FeedStreets) -> Iterator[Sequence[Trip]]:
    """Splits a bus's trips where no street leads from the end of one to the start of the next."""
    cuts = [i for i, (a, b) in enumerate(pairwise(trips), 1) if not street.join(a.destination, b.origin)]
    return (trips[start:end] for start, end in pairwise([0, *cuts, len(trips)]))


def assign_buses(
    trips: Sequence[Trip], blocks: Mapping[str, str], street: FeedStreets, stations: Mapping[str, str]
) -> tuple[tuple[Block, ...], list[str], list[str]]:
    """The buses, what had to be assumed, and what the user should know.

    `blocks` has the block of each trip that has one, and `stations` the parent station of each stop that has
    one. A bus is named after its block. Further buses of one block are called `block#2` and so on.
    """
    by_block = defaultdict(list)
    for trip in sorted(trips, key=lambda trip: (start_of(trip), end_of(trip))):
        by_block[blocks.get(trip.id, "")].append(trip)
    loose, apart = by_block.pop("", []), partial(_metres, street, stations)

    def usual(end: Terminus, start: Terminus) -> float:
        metres = apart(end, start)
        return metres / _DEAD_RUN_SPEED if end[0] == start[0] or metres <= _NEARBY else math.inf

    def fastest(end: Terminus, start: Terminus) -> float:
        return apart(end, start) / _FASTEST_DEAD_RUN

    chains: list[tuple[str, list[Trip]]] = []
    impossible = []
    for block, block_trips in by_block.items():
        if all(
            end_of(before) + fastest((before.line, before.destination), (after.line, after.origin))
            <= start_of(after) + _OVERLAP
            for before, after in pairwise(block_trips)
        ):
            chains.append((block, block_trips))
        else:
            impossible.append(block)
            chains += [(block, chain) for chain in fewest_buses(block_trips, fastest)]
    chained = fewest_buses(loose, usual, _rest) if loose else []
    spare = (name for n in count(1) if (name := f"bus_{n}") not in by_block)
    chains += [(next(spare), chain) for chain in chained]
    buses: dict[str, Block] = {}
    stuck = set()
    for block, chain in chains:
        parts = list(_drivable(chain, street))
        stuck |= {street.stops[part[-1].destination].name for part in parts[:-1]}
        for part in parts:
            others = (f"{block}#{n}" for n in count(2) if f"{block}#{n}" not in by_block)
            name = block if block not in buses else next(name for name in others if name not in buses)
            buses[name] = Block(name, tuple(part))
    assumptions, notes = [], []
    if loose:
        rests = [start_of(after) - end_of(before) for chain in chained for before, after in pairwise(chain)]
        which = f"{len(loose):,} of the trips have no block" if by_block else "The trips have no blocks"
        assumptions.append(
            f"{which}, {CHAINED}: {len(chained):,}. "
            f"A bus gets at least {REST_SHARE:.0%} of a trip's time to rest, and at least "
            f"{LEAST_REST / 60:g} minutes. It has {fmean(rests or [0]) / 60:.1f} minutes between trips on "
            "average. The operator may use another number of buses."
        )
    if impossible:
        notes.append(
            f"Trips of {some_of('block', impossible)} overlap in time, or lie too far apart for one bus to "
            "reach the next in time, so several buses run them."
        )
    if stuck:
        notes.append(
            f"No street leads from {some_of('stop', sorted(stuck))} to the start of a bus's next trip, "
            "so a fresh bus takes over."
        )
    return tuple(buses.values()), assumptions, notes
