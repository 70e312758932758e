"""Where the buses of an imported service drive."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from sumo_busberth.inputs.suggest import some_of
from sumo_busberth.scenarios.driving import driving_time
from sumo_busberth.scenarios.geometry import Array, as_points, distances_along, sampled
from sumo_busberth.scenarios.plan import Link, Stop

SHAPE_TOLERANCE = 0.1
_TOP_SPEED = 25.0
"""Metres a second, on roads that are built from shapes."""
_ELSEWHERE = 50.0
"""Metres from a shape beyond which a bus is on another street."""
_DETOUR = 1.6
"""The length of a path without a shape, as a multiple of the straight lines between its stops, from which the
report names it."""


@dataclass(frozen=True, eq=False)
class RoutePath:
    """The stops and the path that some trips have in common."""

    name: str
    """Such as "Route 5 from Harbour to Station"."""
    stops: tuple[str, ...]
    ways: tuple[Array, ...]
    """The line from each stop to the next."""
    shape_length: float | None = None
    """Metres of its whole shape. Without one, the ways are straight lines that say little."""
    strays: tuple[str, ...] = ()
    """The stops for which it must leave its shape."""

    @property
    def has_shape(self) -> bool:
        return self.shape_length is not None

    @property
    def lengths(self) -> list[float]:
        return [float(distances_along(way)[-1]) for way in self.ways]


@dataclass
class FeedStreets:
    """Stops, and links without running times. This one has no network; the writer builds its roads."""

    stops: dict[str, Stop] = field(default_factory=dict)
    links: dict[tuple[str, str], Link] = field(default_factory=dict)
    calls: dict[RoutePath, Sequence[str | None]] = field(default_factory=dict)
    """For each stop of a pattern, its id on this street, or None if it could not be placed."""
    sources: dict[str, str] = field(default_factory=dict)
    """The source's id of a stop, where it may differ: a stop can be built on both sides of a road."""

    def drawn(self, pattern: RoutePath) -> list[Array]:
        """The pattern's own ways, in the coordinates of this street."""
        return list(pattern.ways)

    def least_time(self, link: Link) -> float:
        """The mean seconds from stop to stop for a bus that meets no traffic."""
        return driving_time([(link.length or 0.0, _TOP_SPEED)])

    def join(self, origin: str, destination: str) -> bool:
        """Makes sure of a way for a bus that runs empty, and says whether there is one."""
        return True


def from_shapes(patterns: Sequence[RoutePath], names: dict[str, str]) -> FeedStreets:
    """Where patterns differ on the place of a stop or on the way between two stops, the first one holds."""
    street = FeedStreets()
    for pattern in patterns:
        street.calls[pattern] = pattern.stops
        for i, (way, length) in enumerate(zip(pattern.ways, pattern.lengths, strict=True)):
            pair, shape = (pattern.stops[i], pattern.stops[i + 1]), as_points(way)
            for stop, position in zip(pair, (shape[0], shape[-1]), strict=True):
                street.stops.setdefault(stop, Stop(stop, names[stop], position))
            street.links.setdefault(pair, Link(*pair, length, shape))
    return street


def misfit(street: FeedStreets, pattern: RoutePath) -> str | None:
    """Sentences on a pattern whose path on the street is more than `SHAPE_TOLERANCE` off its shape, or None.

    It is off if its length differs by that much, or if that much of it runs elsewhere.
    """
    placed = [stop for stop in street.calls[pattern] if stop is not None]
    if len(placed) < 2:
        return f"{pattern.name} is left out, as fewer than two of its stops could be placed."
    path = np.vstack([street.links[pair].shape for pair in pairwise(placed)])
    shape = np.vstack(street.drawn(pattern))
    length, wanted = (float(distances_along(line)[-1]) for line in (path, shape))
    if (whole := pattern.shape_length) is None:
        if length <= _DETOUR * wanted:
            return None
        return (
            f"{pattern.name} has no shape. It is {length:,.0f} m long on the streets, against "
            f"{wanted:,.0f} m in straight lines from stop to stop."
        )
    elsewhere = (KDTree(sampled(shape, 10)).query(sampled(path, 10))[0] > _ELSEWHERE).mean()
    if abs(length - whole) <= SHAPE_TOLERANCE * whole and elsewhere <= SHAPE_TOLERANCE:
        return None
    causes = [f"It is {length:,.0f} m long, and its shape {whole:,.0f} m."]
    if pattern.strays:
        causes.append(f"It calls at {some_of('stop', pattern.strays)} where its shape is far away.")
    elif wanted < (1 - SHAPE_TOLERANCE / 2) * whole:
        causes.append(f"Of the shape, {whole - wanted:,.0f} m lie before the first stop or after the last.")
    if elsewhere > SHAPE_TOLERANCE:
        causes.append(f"{elsewhere:.0%} of it runs on other streets.")
    return f"{pattern.name} is more than {SHAPE_TOLERANCE:.0%} off its shape. {' '.join(causes)}"
