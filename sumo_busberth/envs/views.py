"""What an agent sees, what it may do and what it earns, unless the user says otherwise."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from sumo_busberth.control.policies.holding_rule import OtherBus, ReadyBus
from sumo_busberth.errors import ArgumentError

LARGEST = 10.0
"""Each number of the default observation is cut to this, and to its negative."""
USUAL_HEADWAY = 600.0
"""Seconds. It scales the planned headway, and stands in for one that is not known yet."""


@dataclass(frozen=True)
class Transition:
    """What has happened between two decisions. A reward function is given this."""

    bus: ReadyBus
    """The bus about which the agent has just decided."""
    hold: float
    """The seconds that it asked for, within the action space."""
    next_bus: ReadyBus | None
    """The next bus that is ready to leave, or None at the end of the run."""
    passenger_hours: float
    """The time that all counted passengers have waited and ridden since the last step."""


Observation = Callable[[ReadyBus], Any]
Reward = Callable[[Transition], float]


def passenger_time(transition: Transition) -> float:
    """The default reward. An episode's rewards add up to minus the figure `passenger_hours`."""
    return -transition.passenger_hours


def features(bus: ReadyBus) -> NDArray[np.float32]:
    """The default observation. A time is a share of the planned headway, and 0 where it is unknown."""
    planned = bus.planned_headway or USUAL_HEADWAY
    times = bus.headway_ahead, bus.headway_behind, bus.lateness
    values = [
        *((time or 0.0) / planned for time in times),
        *(time is not None for time in times),
        (bus.planned_headway or 0.0) / USUAL_HEADWAY,
        bus.load / max(1, bus.capacity),
        bus.stop_index / max(1, bus.stop_index + bus.stops_left),
        bus.at_terminus,
        bus.boarding_share,
        bus.queue_behind,
        bus.traffic_behind,
    ]
    if max(map(abs, values)) > LARGEST:  # which is rare, and NumPy is slow on so few numbers
        values = [min(max(value, -LARGEST), LARGEST) for value in values]
    return np.array(values, np.float32)


_EXAMPLE = ReadyBus(
    time=900.0,
    id="bus",
    line="line",
    trip="trip",
    stop="stop",
    stop_index=1,
    stops_left=1,
    load=20,
    capacity=80,
    lateness=0.0,
    lateness_ahead=0.0,
    planned_headway=300.0,
    headway_ahead=300.0,
    headway_behind=300.0,
    boarding_share=0.05,
    queue_behind=0,
    clear_for=None,
    traffic_behind=False,
    others=(OtherBus("other", "other trip", "stop", False, 20, 300.0),),
)
"""A made-up bus, which shows how many numbers an observation has."""


def space_of(observation: Observation) -> spaces.Box:
    try:
        shape = np.array(observation(_EXAMPLE), np.float32, ndmin=1).shape
    except Exception as error:
        cause = f"is needed, as the observation of a made-up bus gave no array of numbers ({error!r:.100})"
        raise ArgumentError("observation_space", cause) from error
    largest = LARGEST if observation is features else np.inf
    return spaces.Box(-largest, largest, shape, np.float32)


@dataclass(frozen=True)
class View:
    """Turns a bus into what the agent sees, in training and in a comparison alike."""

    observation: Observation
    space: spaces.Space[Any]

    def __call__(self, bus: ReadyBus) -> Any:
        seen = self.observation(bus)
        if not isinstance(self.space, spaces.Box) or (
            self.observation is features and (seen.shape, seen.dtype) == (self.space.shape, self.space.dtype)
        ):
            return seen
        array = np.array(seen, self.space.dtype, ndmin=len(self.space.shape))
        if array.shape != self.space.shape:
            raise ArgumentError("observation", f"has the shape {array.shape}, not {self.space.shape}")
        if np.isnan(array).any():
            cause = f"of bus {bus.id!r} at {bus.time:g} s is {seen!r:.80}; replace None and NaN by a number"
            raise ArgumentError("observation", cause)
        return array
