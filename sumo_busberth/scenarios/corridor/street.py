"""Where everything lies along the main road, which runs east. Positions are metres from its start.

link0      stop0      link1   |  link1b     stop1   |  link2
========[ stop ]==============|==========[ stop ]===|=========
                         mid-block signal        near-side stop's signal
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from sumo_busberth.errors import InputError
from sumo_busberth.scenarios.corridor.parameters import CorridorParams
from sumo_busberth.scenarios.corridor.tables import Stop
from sumo_busberth.scenarios.elements import sumo_id
from sumo_busberth.scenarios.layouts import EXIT_INSET, WITH_BYPASS, Layout
from sumo_busberth.scenarios.network import AFTER_STOP, BEFORE_STOP, EXIT_LENGTH, MIN_GAP

NEAR_SIDE, FAR_SIDE = 15.0, 25.0
"""From the stop's nearer end to the middle of the junction."""
MIN_LINK = 40.0
"""The shortest edge between two stops' own, on which a bus can still change lanes."""


@dataclass(frozen=True)
class Platform:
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
    signal: Stop | None = None
    """The stop whose signal stands at its end."""
    queue: bool = False
    """It leads up to an `exit` stop, so buses keep to the kerb."""

    @property
    def node(self) -> str:
        """The id of the junction at its end, and of the signal there."""
        return f"signal_{sumo_id(self.signal.name)}" if self.signal else f"{self.id}_end"


@dataclass(frozen=True)
class Street:
    sections: tuple[Section, ...]
    platforms: tuple[Platform, ...]

    @property
    def signalled(self) -> list[Section]:
        return [section for section in self.sections if section.signal]

    def route(self, stops: range) -> Sequence[Section]:
        """The edges of a line that serves these stops."""
        return self.sections[self.platforms[stops[0]].entry_edge : self.platforms[stops[-1]].edge + 2]


def _links(index: int, stop: Stop, start: float, end: float, middle: float) -> list[Section]:
    """The road from the previous stop's edge to this one's."""
    if stop.signal == "mid-block":
        return [Section(f"link{index}", start, middle, stop), Section(f"link{index}b", middle, end)]
    return [Section(f"link{index}", start, end, stop if stop.signal == "far-side" else None)]


def lay_out(stops: Sequence[Stop], params: CorridorParams) -> Street:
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
        platforms.append(Platform(sumo_id(stop.name), stop.name, rear, front, stop.berths, layout, *edges))
        sections += [*links, Section(f"stop{index}", start, reached, stop if near_side else None)]
    sections.append(Section(f"link{len(stops)}", reached, reached + EXIT_LENGTH))
    return Street(tuple(sections), tuple(platforms))
