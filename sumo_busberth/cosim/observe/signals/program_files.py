"""Reads signal programs from their files, and says which of them priority understands.

TraCI shows only a part of a program: it hides conditions, `earlyTarget` and `latestEnd`, for example. So a
program is understood only if its file has nothing but what is listed here, and SUMO still runs it as written.
"""

import math
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain

from lxml import etree

from sumo_busberth.cosim.observe.files import InputFiles
from sumo_busberth.cosim.observe.signals.clock import program_of
from sumo_busberth.cosim.observe.stop_record import seconds
from sumo_busberth.cosim.sumo import Logic

PROGRAM_ATTRIBUTES = {"id", "programID", "type", "offset"}
PHASE_ATTRIBUTES = {"state", "duration", "minDur", "maxDur", "next", "name"}
LETTERS, OFF_LETTERS = set("GgyYrusoO"), set("oO")
TYPES = {"static": "fixed", "actuated": "actuated"}
"""SUMO's names for the kinds of program that can give priority."""
PARAMETERS = {
    *("max-gap", "detector-gap", "passing-time", "detector-length", "vTypes", "build-all-detectors"),
    *("show-detectors", "extra-detectors", "file", "freq", "inactive-threshold", "device.glosa.range"),
}
"""These place the detectors of gap control, set its gaps, or bear only on output and on other programs."""
LANE_PARAMETERS = {"max-gap", "detector-length"}
"""These may also be followed by a colon and a lane. A lane's id alone names the detector of that lane."""
FALSE = ("false", "0", "no", "off", "f", "-")
CHANGED = "TraCI has changed its program"


@dataclass
class WrittenProgram:
    """A tlLogic as its files give it."""

    attributes: dict[str, str] = field(default_factory=dict)
    phases: list[dict[str, str]] = field(default_factory=list)
    parameters: dict[str, str] = field(default_factory=dict)
    other_elements: list[str] = field(default_factory=list)

    def add(self, element: etree._Element) -> None:
        """A later tlLogic of the same name has no phases, and overrides the offset or parameters."""
        self.attributes.update((str(name), str(value)) for name, value in element.items())
        for child in element.iterdescendants(etree.Element):
            if child.tag == "phase":
                self.phases.append({str(name): str(value) for name, value in child.items()})
            elif child.tag == "param" and child.getparent() is element:
                self.parameters[child.get("key", "")] = child.get("value", "")
            else:
                self.other_elements.append(str(child.tag))

    @property
    def pinned(self) -> set[int]:
        """The phases for which the file states a minDur or a maxDur, and leaves no range between them."""
        return {
            index
            for index, phase in enumerate(self.phases)
            if phase.keys() & {"minDur", "maxDur"} and _bounds(phase)[0] >= _bounds(phase)[1]
        }


def _bounds(phase: Mapping[str, str]) -> tuple[float, float]:
    """Its minDur and maxDur. SUMO sets no maximum for a phase that has only a minDur."""
    most = phase.get("maxDur", None if "minDur" in phase else phase["duration"])
    return seconds(phase.get("minDur", phase["duration"])), math.inf if most is None else seconds(most)


def _understands_parameter(key: str, value: str, lanes: Container[str]) -> bool:
    name, _, lane = key.partition(":")
    if key == "coordinated":
        return value.lower() in FALSE
    if key == "jam-threshold":  # a threshold of zero or less turns the detection of jams off
        return value.startswith("-") or not value.strip("0.")
    return key in PARAMETERS or key in lanes or (name in LANE_PARAMETERS and lane in lanes)


def _unknown_features(written: WrittenProgram, actuated: bool, lanes: Container[str]) -> Iterator[str]:
    for key, value in written.parameters.items():
        if not _understands_parameter(key, value, lanes):
            yield f"the parameter {key!r}"
    yield from (f"a <{tag}>" for tag in written.other_elements)
    yield from (f"the attribute {name}" for name in sorted(written.attributes.keys() - PROGRAM_ATTRIBUTES))
    for phase in written.phases:
        yield from (f"a phase with {name}" for name in sorted(phase.keys() - PHASE_ATTRIBUTES))
        if min(_bounds(phase)) < 0:
            yield "a negative minDur or maxDur"
        if actuated and len(phase.get("next", "").split()) > 1:
            yield "a choice of next phases"
    for letters in map(set, zip(*(phase["state"] for phase in written.phases), strict=False)):
        if letters - LETTERS or (letters & OFF_LETTERS and letters - OFF_LETTERS):
            yield "a link that is off in some phases only, or shows an unknown letter"


def _runs_as_written(written: WrittenProgram, logic: Logic) -> bool:
    program, count = program_of(logic), len(written.phases)
    if program.kind != TYPES.get(written.attributes.get("type", "static")) or len(program.phases) != count:
        return False
    for index, (stated, phase) in enumerate(zip(written.phases, program.phases, strict=True)):
        least, most = _bounds(stated)
        times = [(seconds(stated["duration"]), phase.duration), (least, phase.least), (most, phase.most)]
        successors = [int(word) for word in stated.get("next", "").split()] or [index + 1]
        if (
            stated["state"] != phase.state
            or any(abs(min(ours, 1e6) - min(sumos, 1e6)) > 1e-3 for ours, sumos in times)
            or successors[0] % count != program.after(index)
            or len(phase.successors) > len(successors)
        ):
            return False
    return dict(logic.subParameter) == written.parameters


class ProgramFiles:
    """The programs of the network and of the additional files."""

    def __init__(self, files: InputFiles) -> None:
        self._programs: dict[tuple[str, str], WrittenProgram] = {}
        for element in chain(files.network("tlLogic"), files.additional("tlLogic")):
            key = element.get("id", ""), element.get("programID", "")
            self._programs.setdefault(key, WrittenProgram()).add(element)
        self._all_read = not files.unread

    def understood(self, light: str, logic: Logic, lanes: Container[str]) -> WrittenProgram | str:
        """The program that SUMO runs as `logic`, or why it is not understood. `lanes` lead to the signal."""
        kind, written = program_of(logic).kind, self._programs.get((light, logic.programID))
        if kind not in TYPES.values():
            return f"its program is {kind}"
        if logic.programID == "off":
            return "it is switched off"
        if not self._all_read:
            return "a file that may define or switch its programs could not be read"
        if written is None:
            return "its program is in none of the scenario's files"
        try:
            if feature := next(_unknown_features(written, kind == "actuated", lanes), ""):
                return f"its program has {feature}, which priority does not understand"
            return written if _runs_as_written(written, logic) else CHANGED
        except (KeyError, ValueError):
            return "its program has a phase that could not be read"
