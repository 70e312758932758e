"""The geometry of a split stop: neighbouring busStops that the user wants planned as one."""

from collections.abc import Sequence
from itertools import pairwise
from typing import get_args

from sumo_busberth.control.snapshot import Part, Stop
from sumo_busberth.cosim.observe.network.stop_area import StopArea
from sumo_busberth.errors import InputError
from sumo_busberth.scheduling import Layout


class SplitStop:
    """Its berths are numbered from the front of its foremost busStop."""

    def __init__(self, name: str, areas: Sequence[StopArea]) -> None:
        self._areas = sorted(areas, key=lambda area: -area.platform.end)
        for ahead, behind in pairwise(area.platform for area in self._areas):
            both = f"split stop {name!r}: busStops {ahead.id!r} and {behind.id!r}"
            if ahead.lane != behind.lane:
                raise InputError(f"{both} must be on one lane, not on {ahead.lane!r} and {behind.lane!r}")
            if behind.end > ahead.start + 0.1:
                raise InputError(f"{both} overlap, so their berths have no order")
        self._stops: list[Stop] = []
        self._parts: dict[str, Part] = {}

    def parts(self) -> dict[str, Part]:
        """By busStop. They change when a busStop's berths or layout do."""
        if (stops := [area.stop for area in self._areas]) != self._stops:
            self._stops, self._parts = stops, self._join()
        return self._parts

    def _join(self) -> dict[str, Part]:
        front = self._areas[0].platform
        marks: dict[int, float] = {}
        gaps: dict[int, float] = {}
        places, berths, length = [], 0, 0.0
        for area in self._areas:
            offset = front.end - area.platform.end
            marks |= {berths + berth: offset + mark for berth, mark in area.stop.marks.items()}
            gaps[berths + 1] = offset - length
            places.append((area.platform.id, offset, tuple(range(berths + 1, berths + area.stop.berths + 1))))
            berths, length = berths + area.stop.berths, offset + area.platform.length
        known = [area.stop.layout for area in self._areas if area.visits or area.stated.layout]
        layouts: list[Layout] = known or ["linear"]
        whole = Stop(length, berths, min(layouts, key=get_args(Layout).index), marks, gaps)
        return {stop: Part(front.id, whole, offset, numbers) for stop, offset, numbers in places}
