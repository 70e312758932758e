"""Lines on a flat map, in metres, and where the stops of a trip lie on its shape."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sumo_busberth.scenarios.plan import Point

Array = NDArray[np.float64]


class FlatMap:
    """A flat map around the given longitudes and latitudes, in metres east and north of their middle."""

    def __init__(self, places: Sequence[tuple[float, float]]) -> None:
        from pyproj import Proj  # Drawing a seed needs no projection.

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
    marks = np.linspace(0, along[-1], math.ceil(along[-1] / step) + 1)
    return points_at(np.asarray(line, float), along, marks)


def as_points(line: Array) -> tuple[Point, ...]:
    return tuple((x, y) for x, y in line.round(2).tolist())


STRAY = 150.0
"""Metres from its shape beyond which a stop is not on it."""
_STEP = 3.0
_MOST_SAMPLES = 30_000
_HINT = 0.02
"""The weight of a metre between a place and the feed's own distance for it, against a metre off the shape."""


def _places(stops: Array, shape: Array, along: Array, hints: Array) -> Array:
    """The distance along the shape of each stop: in order, and together as near to their stops as can be.

    The nearest point alone would not do, as a loop or a spur passes the same stop twice.
    """
    marks = np.linspace(0, along[-1], min(_MOST_SAMPLES, int(along[-1] / _STEP) + 2))
    samples = points_at(shape, along, marks)
    totals = [np.zeros(len(marks))]
    for stop, hint in zip(stops, hints, strict=True):
        cost = np.hypot(*(samples - stop).T)
        if np.isfinite(hint):
            cost += _HINT * np.minimum(abs(marks - hint), 1000)
        totals.append(cost + np.minimum.accumulate(totals[-1]))
    # Between equal choices the trip takes the whole shape, from its very start to its very end.
    places = [int((totals[-1] - 1e-3 * marks).argmin())]
    for total in reversed(totals[1:-1]):
        places.append(int((total + 1e-3 * marks)[: places[-1] + 1].argmin()))
    return marks[places[::-1]]


def _fit(stops: Array, shape: Array, stop_marks: Array, shape_marks: Array) -> tuple[list[Array], Array]:
    along = distances_along(shape)
    stated = np.all(np.diff(shape_marks) >= 0) and shape_marks[-1] > 0
    hints = np.interp(stop_marks, shape_marks, along) if stated else np.full(len(stops), np.nan)
    places = _places(stops, shape, along, hints)
    points = points_at(shape, along, places)
    strays = np.hypot(*(points - stops).T)
    points[strays > STRAY] = stops[strays > STRAY]
    ways = [
        np.vstack([points[i], shape[(along > start) & (along < end)], points[i + 1]])
        for i, (start, end) in enumerate(pairwise(places))
    ]
    return ways, strays


def straight_ways(stops: Array) -> list[Array]:
    return [stops[i : i + 2] for i in range(len(stops) - 1)]


def cut_shape(
    stops: Array, shape: Array, stop_marks: Array, shape_marks: Array
) -> tuple[list[Array], list[int]]:
    """The way from each stop to the next, and the indices of the stops that lie far from the shape.

    The marks are GTFS's `shape_dist_traveled`, or NaN. A shape that is drawn backwards is turned round. The
    way leaves the shape for a stop that is far from it.
    """
    if not np.isfinite(shape).all():  # It lies on the other side of the globe.
        return straight_ways(stops), list(range(len(stops)))
    ways, strays = _fit(stops, shape, stop_marks, shape_marks)
    if (strays > STRAY).any():
        backwards = _fit(stops, shape[::-1], stop_marks, shape_marks * np.nan)
        ways, strays = min((ways, strays), backwards, key=lambda fit: fit[1].sum())
    return ways, np.flatnonzero(strays > STRAY).tolist()
