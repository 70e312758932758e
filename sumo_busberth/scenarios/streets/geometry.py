"""Lines on a flat map, in metres."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import Proj

from sumo_busberth.scenarios.plan import Point

Array = NDArray[np.float64]


class Plane:
    """A flat map around the given longitudes and latitudes, in metres east and north of their middle."""

    def __init__(self, places: Sequence[tuple[float, float]]) -> None:
        lon, lat = np.quantile(places, 0.5, axis=0, method="lower")
        self._projection = Proj(proj="tmerc", lon_0=lon, lat_0=lat, ellps="WGS84")

    def metres(self, places: ArrayLike) -> Array:
        return np.column_stack(self._projection(*np.array(places, float).T))

    def degrees(self, points: ArrayLike) -> Array:
        east, north = np.array(points, float).T
        return np.column_stack(self._projection(east, north, inverse=True))


def distances_along(line: ArrayLike) -> Array:
    """The metres from the start of the line to each of its points."""
    return np.concatenate([[0.0], np.hypot(*np.diff(np.asarray(line, float), axis=0).T).cumsum()])


def points_at(line: Array, along: Array, distances: ArrayLike) -> Array:
    """The points at these distances along the line, given its `distances_along`."""
    return np.column_stack([np.interp(np.asarray(distances, float), along, axis) for axis in line.T])


def sampled(line: ArrayLike, step: float) -> Array:
    """Evenly spaced points on the line, at most `step` metres apart, with both its ends."""
    along = distances_along(line)
    return points_at(
        np.asarray(line, float), along, np.linspace(0, along[-1], math.ceil(along[-1] / step) + 1)
    )


def as_points(line: Array) -> tuple[Point, ...]:
    return tuple((x, y) for x, y in line.round(2).tolist())
