"""Shows the busStops of a split stop to the planner as one stop, in which each bus has only some berths."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import fields, replace
from functools import cache

from sumo_busberth.control.road import Road, Segment
from sumo_busberth.control.snapshot import RECENT_BUSES, Advice, BusState, Part, Snapshot, StopState
from sumo_busberth.control.stop.plan.windows import Aim

_FIELDS = [field.name for field in fields(BusState)]


def _moved(segment: Segment, offset: float) -> Segment:
    signal = segment.signal and replace(segment.signal, distance=segment.signal.distance + offset)
    return replace(segment, start=segment.start + offset, end=segment.end + offset, signal=signal)


def _whole_road(road: Road, offset: float, length: float) -> Road:
    return replace(road, segments=tuple(_moved(s, offset) for s in road.segments), stop_length=length)


class SplitStops:
    """Each bus at a split stop has a double: a copy whose distances count to the end of the front busStop."""

    def __init__(self) -> None:
        self._road = cache(_whole_road)
        self._doubles: dict[BusState, BusState] = {}
        self._originals: dict[BusState, tuple[BusState, Part]] = {}

    def of_doubles(self, aims: Mapping[BusState, Aim]) -> Mapping[BusState, Aim]:
        """The aims, with those of real buses passed on to their doubles."""
        return {self._doubles.get(bus, bus): aim for bus, aim in aims.items()} if self._doubles else aims

    def joined(self, snapshot: Snapshot) -> list[StopState]:
        """The snapshot's stops, with one in place of the parts of each split stop."""
        if not snapshot.parts:
            return snapshot.stops
        stops = [state for state in snapshot.stops if state.id not in snapshot.parts]
        members: defaultdict[str, list[StopState]] = defaultdict(list)
        for state in snapshot.stops:
            if part := snapshot.parts.get(state.id):
                members[part.front].append(state)
        known, self._doubles, self._originals = self._doubles, {}, {}
        for front, states in members.items():
            # A bus that calls at two parts must not wait for itself.
            coming = {bus.id for state in states for bus in state.buses if bus.phase != "leaving"}
            doubles = [
                self._double(bus, snapshot.parts[state.id], known.get(bus) or replace(bus))
                for state in states
                for bus in state.buses
                if bus.phase != "leaving" or bus.id not in coming
            ]
            entries = sorted(time for state in states for time in state.entries)[-RECENT_BUSES:]
            stops.append(StopState(front, snapshot.parts[front].whole, doubles, [], states[0].fresh, entries))
        return stops

    def _double(self, bus: BusState, part: Part, double: BusState) -> BusState:
        for name in _FIELDS:
            setattr(double, name, getattr(bus, name))
        offset = part.offset
        double.exit_light = bus.exit_light and replace(
            bus.exit_light, distance=bus.exit_light.distance + offset
        )
        double.road = self._road(bus.road, offset, part.whole.length)
        double.segment = double.road.segments[bus.road.segments.index(bus.segment)]
        double.distance, double.berths = bus.distance + offset, part.berths
        double.limits = tuple((end + offset, limit) for end, limit in bus.limits)
        double.lights = tuple(replace(light, distance=light.distance + offset) for light in bus.lights)
        self._doubles[bus], self._originals[double] = double, (bus, part)
        return double

    def parted(self, advice: dict[BusState, Advice]) -> dict[BusState, Advice]:
        """The advice for the real buses, in the terms of their own busStops."""
        for double in self._originals.keys() & advice.keys():
            (bus, part), given = self._originals[double], advice.pop(double)
            if given.road is double.road:
                advice[bus] = replace(
                    given,
                    road=bus.road,
                    segment=bus.road.segments[double.road.segments.index(given.segment)],
                    berth=given.berth - part.berths[0] + 1,
                    position=given.position - part.offset,
                )
        return advice
