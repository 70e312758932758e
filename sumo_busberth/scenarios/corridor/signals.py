"""Each signal's cross street and its two-stage program. Nobody turns."""

from sumo_busberth.scenarios.corridor.parameters import ALL_RED, MIN_GREEN, CorridorParams
from sumo_busberth.scenarios.corridor.street import Section
from sumo_busberth.scenarios.elements import Element, add
from sumo_busberth.scenarios.plan import Point

ARM_LENGTH = 250.0
MAX_GREEN_FACTOR = 1.5
"""An actuated green may last so many times the fixed one."""


def cross_routes(section: Section) -> dict[str, tuple[str, str]]:
    """The two edges of each direction of the cross street at the section's end, by the route's id."""
    return {name: (f"{name}_in", f"{name}_out") for name in (f"{section.id}_north", f"{section.id}_south")}


def add_cross_street(nodes: Element, edges: Element, section: Section, at: Point, speed: float) -> None:
    ends = f"{section.id}_south_end", f"{section.id}_north_end"
    for end, y in zip(ends, (-ARM_LENGTH, ARM_LENGTH), strict=True):
        add(nodes, "node", id=end, x=at[0], y=at[1] + y)
    for (start, end), (before, after) in zip((ends, ends[::-1]), cross_routes(section).values(), strict=True):
        add(edges, "edge", id=before, from_=start, to=section.node, speed=speed, allow="passenger")
        add(edges, "edge", id=after, from_=section.node, to=end, speed=speed, allow="passenger")


def _offset(section: Section, params: CorridorParams) -> float:
    if section.signal and section.signal.offset is not None:
        return section.signal.offset % params.cycle
    return round(section.end / params.wave_speed) % params.cycle if params.wave_speed else 0


def add_program(programs: Element, section: Section, onward: Section, params: CorridorParams) -> None:
    """The main road's lanes are the signal's first links. SUMO lays an actuated signal's detectors itself."""
    offset = _offset(section, params)
    logic = add(programs, "tlLogic", id=section.node, type=params.signal_type, programID="0", offset=offset)
    for green, for_main in zip(params.greens, (True, False), strict=True):
        for colour, seconds in (("G", green), ("y", params.yellow), ("r", ALL_RED)):
            main, cross = (colour, "r") if for_main else ("r", colour)
            limits: dict[str, float] = {}
            if colour == "G" and params.signal_type == "actuated":
                limits = {"minDur": MIN_GREEN, "maxDur": round(MAX_GREEN_FACTOR * green)}
            add(logic, "phase", duration=seconds, state=main * params.lanes + cross * 2, **limits)
    links = [(section.id, onward.id, lane) for lane in range(params.lanes)]
    links += [(before, after, 0) for before, after in cross_routes(section).values()]
    for index, (start, end, lane) in enumerate(links):
        add(
            programs,
            "connection",
            from_=start,
            to=end,
            fromLane=lane,
            toLane=lane,
            tl=section.node,
            linkIndex=index,
        )
