"""Counts the cars and pedestrians that come to one signal, as detectors on its approaches would."""

from collections.abc import Container, Iterator
from dataclasses import dataclass, field

from sumo_busberth.control.signals.flow import Flow
from sumo_busberth.control.signals.program import Program
from sumo_busberth.control.signals.state import Stream
from sumo_busberth.cosim.observe.roads import split_lane
from sumo_busberth.cosim.sumo import Sumo

REACH = 150.0
"""Metres before the line, at the least, on which cars are seen, unless another signal lies between."""
SIGNAL_STATES = "GgrYyuoO"
"""Of a link that a signal governs."""
CAR_SATURATION, WALKER_SATURATION = 0.48, 2.0
"""How many a second leave a queue."""
LONGEST_GAP = 5.0
"""Seconds between two counts beyond which arrivals may have been missed."""
STANDING = 0.1
"""The speed, in m/s, below which a pedestrian at a crossing is taken to wait there."""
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
    lanes: dict[str, tuple[float, list[_Queue]]] = field(default_factory=dict)
    """The lanes that lead nowhere else: the metres from the start of each to the line, and its queues."""
    met: int = 0
    """How many cars have been seen on those lanes."""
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

    def __init__(self, sumo: Sumo, light: str, program: Program, cycle: float, knows_routes: bool) -> None:
        """Unless it `knows_routes`, it sees only where cars drive and where pedestrians stand."""
        self._sumo, self._light, self.program, self._knows_routes = sumo, light, program, knows_routes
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
                if not walkers:
                    approaches[edge].lanes.setdefault(lane, (sumo.lane.getLength(lane), []))[1].append(queue)
        self._approaches, self._queues = list(approaches.values()), list(queues.values())
        for approach in () if knows_routes else self._approaches:
            self._add_lanes_upstream(approach)

    def _add_lanes_upstream(self, approach: _Approach) -> None:
        sumo, known = self._sumo, approach.lanes
        for edge in approach.edges[1:] if known else ():
            for lane in (f"{edge}_{index}" for index in range(sumo.edge.getLaneNumber(edge))):
                onward = [link[0] for link in sumo.lane.getLinks(lane) if link[6] not in "tT"]
                if onward and all(to in known for to in onward):
                    queues = [queue for to in onward for queue in known[to][1]]
                    known[lane] = sumo.lane.getLength(lane) + known[onward[0]][0], queues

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
        for each in self._queues:
            each.coming.clear()
            if gap <= LONGEST_GAP:
                each.flow.watched(time, gap)
        edges = self._sumo.edge
        for approach in self._approaches:
            read = edges.getLastStepPersonIDs if approach.crossing else edges.getLastStepVehicleIDs
            seen = approach.seen = {
                name: row for name, row in approach.seen.items() if row[0] > time - MEMORY
            }
            for name in (name for edge in approach.edges for name in read(edge) if name not in buses):
                if name in seen:
                    queue, arrival = seen[name][1:]
                elif met := self._meet(approach, name, time):
                    queue, arrival = met
                    if queue and gap <= LONGEST_GAP:
                        queue.flow.came(time, arrival - time)
                else:
                    continue
                if queue and approach.crossing and not self._wants_to_cross(name, approach.crossing):
                    queue = None  # they are over
                seen[name] = time, queue, arrival
                if queue:
                    queue.coming.append(arrival)

    def _wants_to_cross(self, person: str, crossing: str) -> bool:
        ask = self._sumo.person
        return ask.getNextEdge(person) == crossing if self._knows_routes else ask.getSpeed(person) < STANDING

    def _meet(self, approach: _Approach, name: str, time: float) -> tuple[_Queue | None, float] | None:
        """The queue that someone joins, if any, and when they reach it. None while that cannot be told."""
        if approach.crossing:
            if self._wants_to_cross(name, approach.crossing):
                return next(iter(approach.queues.values())), time
            return (None, time) if self._knows_routes else None
        ask = self._sumo.vehicle
        if self._knows_routes:
            light, link, distance, _ = next(iter(ask.getNextTLS(name)), ("", -1, 0.0, ""))
            queue = approach.queues.get(link) if light == self._light else None
        elif (lane := ask.getLaneID(name)) in approach.lanes:
            length, queues = approach.lanes[lane]
            approach.met += 1  # the cars of a lane are shared out evenly among its turns
            queue, distance = queues[approach.met % len(queues)], length - ask.getLanePosition(name)
        else:
            return None
        return queue, time + distance / max(1.0, ask.getAllowedSpeed(name))

    def streams(self, car_occupancy: float) -> list[Stream]:
        """As of the last count."""
        return [
            Stream(
                queue.links,
                1.0 if queue.walkers else car_occupancy,
                WALKER_SATURATION if queue.walkers else CAR_SATURATION,
                sorted(queue.coming),
                queue.flow.profile(),
            )
            for queue in self._queues
            if queue.coming or queue.flow.total
        ]
