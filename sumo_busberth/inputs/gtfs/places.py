"""A feed's stops and shapes."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from statistics import median_low
from typing import NamedTuple

from sumo_busberth.inputs.gtfs import fields
from sumo_busberth.inputs.gtfs.files import FeedFiles
from sumo_busberth.inputs.suggest import some_of

LonLat = tuple[float, float]
"""Degrees east and north."""
_FAR = 30
"""Degrees. A stop or a point of a shape so far from the rest has a wrong position."""


class FeedStop(NamedTuple):
    name: str
    station: str
    """The id of its parent station, or empty."""
    position: LonLat = (0.0, 0.0)
    """It is read only for the stops that are used."""


def _astray(place: LonLat, middle: LonLat) -> bool:
    """A position that is not known is often written as 0, 0."""
    lon, lat = abs(place[0] - middle[0]), abs(place[1] - middle[1])
    return max(min(lon, 360 - lon), lat) > (1 if place == (0, 0) else _FAR)


def read_stops(files: FeedFiles, used: Mapping[str, int]) -> dict[str, FeedStop]:
    """`used` has a line of stop_times.txt for each stop at which a trip calls.

    A platform without a name or a position takes that of its station.
    """
    table, optional = "stops.txt", ("stop_name", "parent_station")
    rows: dict[str, tuple[int, list[str]]] = {}
    for line, (stop, *cells) in files.records(table, ("stop_id", "stop_lon", "stop_lat"), optional):
        first, earlier = rows.setdefault(stop, (line, cells))
        if stop in used and earlier[:2] != cells[:2]:
            raise files.error(table, line, f"stop_id {stop!r} is already on line {first}, at another place")
    for stop, line in used.items():
        if stop not in rows:
            raise files.error("stop_times.txt", line, f"stop_id {stop[:60]!r} is not in stops.txt")
    stops = {}
    for stop, (line, (lon, lat, name, station)) in rows.items():
        if station and station in rows:
            name = name or rows[station][1][2]
            if not lon and not lat:
                line, (lon, lat, *_) = rows[station]
        stops[stop] = FeedStop(fields.label(name or stop), station)
        if stop in used:
            with files.at(table, line):
                position = fields.degrees(lon, "stop_lon", 180), fields.degrees(lat, "stop_lat", 90)
            stops[stop] = stops[stop]._replace(position=position)
    middle = median_low(stops[stop].position for stop in used)
    for stop in used:
        if _astray(stops[stop].position, middle):
            cause = f"stop {stop!r} lies far from all the others; check its stop_lat and stop_lon"
            raise files.error(table, rows[stop][0], cause)
    return stops


def read_shapes(files: FeedFiles, used: Collection[str]) -> dict[str, list[tuple[LonLat, float]]]:
    """Each shape's points in order, each with its `shape_dist_traveled` or NaN, less those astray."""
    table, required = "shapes.txt", ("shape_id", "shape_pt_lon", "shape_pt_lat", "shape_pt_sequence")
    points = defaultdict(list)
    rows = files.rows(table, required, ["shape_dist_traveled"], needed=False) if used else ()
    for line, (shape, lon, lat, sequence, travelled) in rows:
        if (shape := shape.rstrip()) in used:
            with files.at(table, line):
                at = fields.degrees(lon, "shape_pt_lon", 180), fields.degrees(lat, "shape_pt_lat", 90)
                order = fields.whole(sequence, "shape_pt_sequence")
            points[shape].append((order, line, at, fields.travelled(travelled)))
    shapes = {}
    for shape, own in points.items():
        middle = median_low(at for _, _, at, _ in own)
        if len(line_points := [point[2:] for point in sorted(own) if not _astray(point[2], middle)]) > 1:
            shapes[shape] = line_points
    if missing := sorted(set(used) - set(shapes)):
        files.notes.append(f"shapes.txt lacks {some_of('shape', missing)}; straight lines stand in.")
    return shapes
