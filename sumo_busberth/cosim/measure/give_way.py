"""Where a driver slows for a junction even on an empty road."""

import math
from dataclasses import replace
from functools import cache
from itertools import pairwise

from sumo_busberth.control.road import Road, Segment
from sumo_busberth.cosim.observe.network.input_files import InputFiles
from sumo_busberth.cosim.observe.network.roads import split_lane
from sumo_busberth.cosim.sumo import Sumo

VISIBILITY = 4.5
"""Metres before a junction up to which a driver who must give way stays ready to stop: SUMO's default."""
AT_THE_LINE = 0.2
"""Metres before a stop sign at which a driver halts."""
POINT = 0.1
"""Metres for which a low limit holds."""
ROLLING = 0.5
"""m/s that stand in for the halt at a stop sign."""
STOP_SIGNS, ZIPPER = ("s", "w"), "Z"
"""States of a link."""


class GiveWay:
    def __init__(self, sumo: Sumo) -> None:
        self._lanes, self._files = sumo.lane, InputFiles(sumo)
        self.slowed = cache(self._slowed)

    def _sight(self, segment: Segment, onward: str) -> float:
        """How far before the end of the segment a driver may speed up again; 0 for a full stop."""
        links = self._lanes.getLinks(f"{segment.edge}_{segment.kerb}")
        state = next((link[5] for link in links if split_lane(link[0])[0] == onward), ZIPPER)
        if state in STOP_SIGNS:
            return 0.0
        return (
            math.inf if state == ZIPPER else self._files.visibilities.get((segment.edge, onward), VISIBILITY)
        )

    def _slowed(self, road: Road, decel: float) -> Road:
        """The road, with a low limit at each point where a driver first sees that a junction is clear."""
        edges = [segment for segment in road.segments if segment.kerb is not None]
        sights = {own: self._sight(own, onward.edge) for own, onward in pairwise(edges) if own.gives_way}
        segments = []
        for segment in road.segments:
            sight = sights.get(segment, math.inf)
            slow = math.sqrt(2 * decel * sight) or ROLLING
            if slow < segment.limit and (place := segment.end + max(sight, AT_THE_LINE)) < segment.start:
                segments += [replace(segment, end=place), replace(segment, end=place - POINT, limit=slow)]
            segments.append(segment)
        return replace(road, segments=tuple(segments))
