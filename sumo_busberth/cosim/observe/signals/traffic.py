"""Counts the cars and pedestrians that come to one signal, as detectors on its approaches would."""

from collections.abc import Container, Iterator
from dataclasses import dataclass, field

from sumo_busberth.control.signals.demand import Stream
from sumo_busberth.control.signals.flow import Flow
from sumo_busberth.control.signals.program import Program
from sumo_busberth.cosim.observe.network.roads import split_lane
from sumo_busberth.cosim.sumo import Sumo

REACH = 150.0
"""Metres before the line, at the least, on which cars are seen, unless another signal lies between."""
SIGNAL_STATES = "GgrYyuoO"
"""Of a link that a signal governs."""
CAR_SATURATION, WALKER_SATURATION = 0.48, 2.0
"""How many a second leave a queue."""
LONGEST_GAP = 5.0
"""Seconds between two counts beyond which arrivals may have been missed."""
MEMORY = 15.0
"""Seconds for which a car that is out of sight, as inside a junction, is not new when it is seen again."""


@dataclass(eq=False)
class _Queue:
    links: list[int]
    flow: Flow
    walkers: bool
    coming: list[float] = field(default_factory=list)
    """When each who is in sight has reached the line, or will."""


@dataclass(eq=False)
class _Approach:
    """The edges before one stop line, or the two ends of a crossing."""

    edges: list[str]
    crossing: str
    queues: dict[int, _Queue] = field(default_factory=dict)
    seen: dict[str, tuple[float, _Queue | None, float]] = field(default_factory=dict)
    """By id: when it was last in sight, its queue, and when it reaches the line."""


def crossings(sumo: Sumo, light: str) -> dict[int, float]:
    """The length of the crossing behind each of the signal's links for pedestrians."""
    return {
        index: max(sumo.lane.getLength(lane) for lane in link[:2] if _is_crossing(lane))
        for index, links in enumerate(sumo.trafficlight.getControlledLinks(light))
        for link in links
        if any(map(_is_crossing, link[:2]))
    }


def _is_crossing(lane: str) -> bool:
    """netconvert names crossings :JUNCTION_c0, :JUNCTION_c1 and so on."""
    return lane.startswith(":") and split_lane(lane)[0].rpartition("_")[2].startswith("c")


class SignalTraffic:
    """For one program, whose cycle the arrivals may follow."""

    def __init__(self, sumo: Sumo, light: str, program: Program, cycle: float, occupancy: float) -> None:
        self._sumo, self._light, self.program, self._occupancy = sumo, light, program, occupancy
        self._counted = -LONGEST_GAP * 2
        approaches: dict[str, _Approach] = {}
        queues: dict[tuple[str, str], _Queue] = {}
        for index, links in enumerate(sumo.trafficlight.getControlledLinks(light)):
            pattern = "".join(phase.state[index] for phase in program.phases)
            for lane, to, _ in links:
                if _is_crossing(lane):  # the way back over a crossing, which has its ends watched already
                    continue
                walkers, edge = _is_crossing(to), split_lane(to if _is_crossing(to) else lane)[0]
                if edge not in approaches:
                    ends = [lane, *(link[0] for link in sumo.lane.getLinks(to))]
                    edges = (
                        [split_lane(end)[0] for end in ends] if walkers else list(self._upstream(edge, REACH))
                    )
                    approaches[edge] = _Approach(list(dict.fromkeys(edges)), edge if walkers else "")
                flow = Flow(cycle if program.kind == "fixed" else None)
                queue = queues.setdefault((to if walkers else lane, pattern), _Queue([], flow, walkers))
                queue.links.append(index)
                approaches[edge].queues[index] = queue
        self._approaches, self._queues = list(approaches.values()), list(queues.values())

    def _upstream(self, edge: str, reach: float, depth: int = 8) -> Iterator[str]:
        sumo = self._sumo
        yield edge
        reach -= sumo.lane.getLength(f"{edge}_0")
        if reach <= 0 or not depth or edge.startswith(":"):
            return
        for before in sumo.junction.getIncomingEdges(sumo.edge.getFromJunction(edge)):
            lanes = () if before.startswith(":") else range(sumo.edge.getLaneNumber(before))
            if any(
                split_lane(link[0])[0] == edge and link[5] not in SIGNAL_STATES and link[6] not in "tT"
                for index in lanes
                for link in sumo.lane.getLinks(f"{before}_{index}")
            ):
                yield from self._upstream(before, reach, depth - 1)

    def count(self, time: float, buses: Container[str]) -> None:
        """`buses` ask for themselves, and so are left out."""
        gap, self._counted = time - self._counted, time
        for queue in self._queues:
            queue.coming.clear()
            if gap <= LONGEST_GAP:
                queue.flow.watched(time, gap)
        edges = self._sumo.edge
        for approach in self._approaches:
            read = edges.getLastStepPersonIDs if approach.crossing else edges.getLastStepVehicleIDs
            seen = approach.seen = {
                name: row for name, row in approach.seen.items() if row[0] > time - MEMORY
            }
            for name in (name for edge in approach.edges for name in read(edge) if name not in buses):
                if name in seen:
                    own, arrival = seen[name][1:]
                else:
                    own, arrival = self._meet(approach, name, time)
                    if own and gap <= LONGEST_GAP:
                        own.flow.came(time, arrival - time)
                if own and approach.crossing and self._sumo.person.getNextEdge(name) != approach.crossing:
                    own = None  # they are over
                seen[name] = time, own, arrival
                if own:
                    own.coming.append(arrival)

    def _meet(self, approach: _Approach, name: str, time: float) -> tuple[_Queue | None, float]:
        if approach.crossing:
            crosses = self._sumo.person.getNextEdge(name) == approach.crossing
            return next(iter(approach.queues.values())) if crosses else None, time
        ask = self._sumo.vehicle
        for light, link, distance, _ in ask.getNextTLS(name)[:1]:
            if light == self._light and link in approach.queues:
                return approach.queues[link], time + distance / max(1.0, ask.getAllowedSpeed(name))
        return None, time

    def streams(self) -> list[Stream]:
        """As of the last count."""
        return [
            Stream(
                queue.links,
                1.0 if queue.walkers else self._occupancy,
                WALKER_SATURATION if queue.walkers else CAR_SATURATION,
                queue.flow.arrivals(sorted(queue.coming)),
            )
            for queue in self._queues
            if queue.coming or queue.flow.used
        ]
