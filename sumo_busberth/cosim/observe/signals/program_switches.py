"""The timetable by which signals change programs: SUMO's WAUT, which TraCI does not tell."""

import math
from collections import defaultdict
from typing import NamedTuple

from lxml import etree

from sumo_busberth.cosim.observe.buses.stop_record import seconds
from sumo_busberth.cosim.observe.network.input_files import InputFiles


class Switch(NamedTuple):
    time: float
    program: str
    gradual: bool
    """Whether SUMO waits for a fitting phase or stretches phases, instead of switching at once."""


def _seconds(element: etree._Element, name: str) -> float:
    """Not a number where the attribute holds a word, such as the offset `begin`."""
    try:
        return seconds(element.get(name, "0"))
    except ValueError:
        return math.nan


class ProgramSwitches:
    """Read from the additional files."""

    def __init__(self, files: InputFiles) -> None:
        self._offsets: dict[tuple[str, str], float] = {}
        self._switches: dict[str, list[tuple[Switch, float]]] = defaultdict(list)
        plans: dict[str, list[tuple[float, str, float]]] = {}
        for element in files.additional("tlLogic", "WAUT", "wautJunction"):
            own = element.get("id", "")
            if element.tag == "tlLogic":
                self._offsets[own, element.get("programID", "")] = _seconds(element, "offset")
            elif element.tag == "WAUT":
                start, period = _seconds(element, "refTime"), _seconds(element, "period")
                switches = element.iter("wautSwitch")
                plans[own] = [(start + _seconds(s, "time"), s.get("to", ""), period) for s in switches]
            else:
                gradual = element.get("procedure") in ("GSP", "Stretch")
                self._switches[element.get("junctionID", "")] += [
                    (Switch(time, program, gradual), period)
                    for time, program, period in plans.get(element.get("wautID", ""), ())
                ]

    def first_from(self, light: str, time: float) -> Switch | None:
        """The signal's first switch at or after `time`."""
        coming = [
            switch._replace(time=time + (switch.time - time) % period) if period > 0 else switch
            for switch, period in self._switches.get(light, ())
        ]
        return min((switch for switch in coming if switch.time >= time), default=None)

    def offset(self, light: str, program: str) -> float | None:
        """None unless an additional file gives it as a time."""
        offset = self._offsets.get((light, program), math.nan)
        return None if math.isnan(offset) else offset
