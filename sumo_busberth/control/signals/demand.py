"""Who wants a signal's greens."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from sumo_busberth.control.signals.timing import Array


class Request(NamedTuple):
    """A bus on its way to a stop line."""

    bus: str
    link: int
    arrival: float
    """When it would cross on green."""
    spread: float
    """The standard deviation of that."""
    weight: float
    """The persons who lose a second for each second that it loses."""
    halt_loss: float
    """Seconds that it loses by having to move off again, beyond its wait."""
    useful_from: float
    """If it crosses sooner, it only waits for a berth beyond the signal."""
    stops_first: bool
    """Whether it has yet to serve a stop, or to pass another signal."""


class Stream(NamedTuple):
    """The cars of one lane that share their greens, or the pedestrians at one crossing."""

    links: Sequence[int]
    persons: float
    """In each car."""
    saturation: float
    """Cars a second that a green lets go."""
    arrivals: Callable[[Array], Array]
    """For each of some times, how many that have not crossed yet will have reached the line by then."""
