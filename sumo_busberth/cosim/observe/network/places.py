"""Where on the map a stop lies."""

import math

from sumo_busberth.cosim.observe.network.roads import Platform
from sumo_busberth.cosim.sumo import Point, Sumo


def point(sumo: Sumo, platform: Platform, position: float, aside: float = 0.0) -> Point:
    """The place at `position` along the stop's lane, `aside` metres from its middle to the right."""
    # Imported before libsumo, sumolib would load NumPy and pyproj, which double the start-up of a run.
    from sumolib.geomhelper import polyLength, positionAtShapeOffset

    shape = sumo.lane.getShape(platform.lane)
    length = polyLength(shape)
    offset = min(max(position * length / sumo.lane.getLength(platform.lane), 0.0), length)
    (x0, y0), (x1, y1) = (positionAtShapeOffset(shape, o) for o in (max(0, offset - 1), offset + 1))
    x, y = positionAtShapeOffset(shape, offset)
    scale = aside / (math.hypot(x1 - x0, y1 - y0) or 1.0)
    return x + (y1 - y0) * scale, y - (x1 - x0) * scale


def disc(centre: Point, radius: float, corners: int = 20) -> list[Point]:
    angles = (math.tau * corner / corners for corner in range(corners))
    return [(centre[0] + radius * math.cos(angle), centre[1] + radius * math.sin(angle)) for angle in angles]
