"""Tells whether the traffic at an actuated signal calls for more green, from the signal's own detectors.

One command turns SUMO's gap control off for the rest of the phase, so priority has to carry it on.
"""

from collections.abc import Container, Mapping

from sumo_busberth.control.signals.program import Program
from sumo_busberth.cosim.sumo import Sumo
from sumo_busberth.predict.greens import GREEN

DEFAULT_MAX_GAP, DEFAULT_DETECTOR_GAP = 3.0, 2.0
"""SUMO's defaults, in seconds."""
MOST_LANES_UPSTREAM = 12
"""SUMO puts a detector on an earlier lane if the one before the stop line is too short."""


def links_by_lane(sumo: Sumo, light: str) -> dict[str, list[int]]:
    """The signal's links that start on each lane."""
    found: dict[str, list[int]] = {}
    for index, links in enumerate(sumo.trafficlight.getControlledLinks(light)):
        for link in links:
            found.setdefault(link[0], []).append(index)
    return found


def _lanes_served(sumo: Sumo, detector: str, controlled: Container[str]) -> list[str]:
    """The nearest of the `controlled` lanes at or after a detector."""
    lanes = {sumo.inductionloop.getLaneID(detector)}
    for _ in range(MOST_LANES_UPSTREAM):
        if reached := sorted(lane for lane in lanes if lane in controlled):
            return reached
        lanes = {link[0] for lane in lanes for link in sumo.lane.getLinks(lane)}
    return []


class GapControl:
    """For one program. As in SUMO, a detector counts in a phase in which all links of its lane are green."""

    def __init__(self, sumo: Sumo, light: str, program: Program, parameters: Mapping[str, str]) -> None:
        self._loops, links = sumo.inductionloop, links_by_lane(sumo, light)
        known = self._loops.getIDList()
        detectors = [(parameters[lane], lane) for lane in links if parameters.get(lane) in known]
        for name in known:
            if name.startswith(f"{light}_{program.id}_D"):
                detectors += [(name, lane) for lane in _lanes_served(sumo, name, links)]
        max_gap = parameters.get("max-gap", DEFAULT_MAX_GAP)
        to_the_line = float(parameters.get("detector-gap", DEFAULT_DETECTOR_GAP))
        self._detectors = [
            [
                (name, max(to_the_line, float(parameters.get(f"max-gap:{lane}", max_gap))))
                for name, lane in detectors
                if all(phase.state[link] in GREEN for link in links[lane])
            ]
            for phase in program.phases
        ]
        """By phase: each detector, and the seconds of green that a vehicle on it calls for."""

    def called_for(self, phase: int) -> float:
        """The seconds for which the vehicles detected so far keep this phase green. It is 0 after a gap."""
        since = self._loops.getTimeSinceDetection
        return max([0.0, *(gap - since(name) for name, gap in self._detectors[phase])])
