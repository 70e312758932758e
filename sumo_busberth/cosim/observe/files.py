"""What TraCI does not tell, read from the files that SUMO loaded. Control reads no vehicle or person here."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from urllib.parse import unquote

from lxml import etree
from sumolib.miscutils import openz

from sumo_busberth.cosim.launch.config import SAFE_XML
from sumo_busberth.cosim.sumo import Sumo
from sumo_busberth.inputs.scenario_file import PACE_CALIBRATOR, RUNNING_TIME_SIGN

CHUNK = 1 << 20
"""Bytes."""
ROOTS = ("routes", "additional", "add", "snapshot", "net")
CONTAINERS = ("container", "containerFlow")
ROAD_CHANGERS = ("rerouter", "variableSpeedSign", "calibrator")
NESTED_MODEL = "carFollowing-"


def _chunks(path: Path) -> Iterator[bytes]:
    with openz(str(path.absolute()), "rb") as file:
        while chunk := file.read(CHUNK):
            yield chunk


def _may_hold(path: Path, word: bytes) -> bool:
    """Far quicker than parsing. A file that cannot be read is left for the parser to report."""
    if not path.is_file():
        return True
    tail = b""
    with suppress(OSError, EOFError):
        for chunk in _chunks(path):
            if word in (text := tail + chunk.replace(b"\0", b"")):  # UTF-16 pads with zeros
                return True
            tail = text[-len(word) :]
        return False
    return True


def _elements(path: Path, tags: Collection[str]) -> Iterator[etree._Element]:
    """Keeps no more of a large file in memory than a chunk."""
    parser = etree.XMLPullParser(tag=[*tags, *ROOTS], events=("start", "end"), **SAFE_XML)  # type: ignore[arg-type]
    root = None
    for chunk in _chunks(path):
        parser.feed(chunk)
        for event, element in parser.read_events():
            assert isinstance(element, etree._Element)
            root = element.getroottree().getroot()
            if event == "end" and element.tag in tags:
                yield element
        if root is not None:
            del root[:-1]


def _attributes(element: etree._Element) -> dict[str, str]:
    return {str(name): str(value) for name, value in element.items()}


class InputFiles:
    """Reads each kind of file once, when it is first needed."""

    def __init__(self, sumo: Sumo) -> None:
        self._option = sumo.simulation.getOption
        self._seen: set[Path] = set()
        self.unread: list[str] = []
        """The files that SUMO could read and we cannot, as when it runs in another folder."""
        self._tags: set[str] = set()
        self._signed_lanes: set[str] = set()

    def _paths(self, *options: str) -> Iterator[Path]:
        for option in options:
            for name in filter(None, map(str.strip, self._option(option).split(","))):
                # SUMO puts its config's folder before a space that follows a comma, though it ignores that.
                spellings = name, unquote(name), re.sub(r"([/\\]) +", r"\1", unquote(name))
                yield Path(next((each for each in spellings if Path(each).exists()), name))

    def _read(self, path: Path, *tags: str) -> Iterator[etree._Element]:
        try:
            if path.resolve() in self._seen:
                return
            self._seen.add(path.resolve())
            if not path.is_file():  # a pipe would give us what SUMO has yet to read
                raise FileNotFoundError(path)
            for element in _elements(path, (*tags, "include")):
                if element.tag == "include":
                    yield from self._read(path.parent / element.get("href", ""), *tags)
                else:
                    yield element
        except (OSError, EOFError, etree.XMLSyntaxError):
            self.unread.append(str(path))

    def network(self, *tags: str) -> Iterator[etree._Element]:
        """Those elements of the network."""
        for path in self._paths("net-file"):
            yield from self._read(path, *tags)

    def additional(self, *tags: str) -> Iterator[etree._Element]:
        """Those elements of the additional files."""
        for path in self._paths("additional-files"):
            yield from self._read(path, *tags)

    def demand(self, *tags: str) -> Iterator[etree._Element]:
        """Those elements of the additional files and the route files. They are for the display only."""
        for path in self._paths("additional-files", "route-files"):
            yield from self._read(path, *tags)

    @cached_property
    def _types(self) -> dict[str, dict[str, str]]:
        types: dict[str, dict[str, str]] = {}
        for path in self._paths("additional-files", "route-files", "load-state"):
            for element in self._read(path, "vType", *CONTAINERS, *ROAD_CHANGERS):
                if element.tag == "variableSpeedSign" and element.get("id", "").startswith(RUNNING_TIME_SIGN):
                    self._signed_lanes.update(element.get("lanes", "").split())
                elif element.tag == "calibrator" and element.get("id", "").startswith(PACE_CALIBRATOR):
                    self._tags.add(PACE_CALIBRATOR)
                elif element.tag != "vType":
                    self._tags.add(str(element.tag))
                elif name := element.get("id"):
                    given = types[name] = types.get(element.get("refId", ""), {}) | _attributes(element)
                    for child in element.iterchildren(etree.Element):
                        if str(child.tag).startswith(NESTED_MODEL):
                            given.update(
                                _attributes(child), carFollowModel=str(child.tag).removeprefix(NESTED_MODEL)
                            )
        return types

    def holds(self, tags: Collection[str]) -> bool:
        """Whether the route or additional files have `CONTAINERS`, `ROAD_CHANGERS` or a `PACE_CALIBRATOR`."""
        _ = self._types  # which reads them
        return not self._tags.isdisjoint(tags)

    @property
    def lanes_with_running_times(self) -> Collection[str]:
        """The lanes whose speed a sign varies in order to give buses their running times."""
        _ = self._types  # which reads them
        return self._signed_lanes

    @cached_property
    def has_boarding_factors(self) -> bool:
        return any("boardingFactor" in given for given in self._types.values())

    def attributes(self, type_id: str) -> Mapping[str, str]:
        """Those of a vType. SUMO names the copy that it makes for a single vehicle `type@vehicle`."""
        return self._types.get(type_id) or self._types.get(type_id.partition("@")[0], {})

    @cached_property
    def opposite(self) -> Mapping[str, str]:
        """By lane: the oncoming lane in which a driver may overtake."""
        return {
            lane.get("id", ""): neighbour.get("lane", "")
            for path in self._paths("net-file")
            if _may_hold(path, b"<neigh")
            for neighbour in self._read(path, "neigh")
            if (lane := neighbour.getparent()) is not None
        }

    @cached_property
    def visibilities(self) -> Mapping[tuple[str, str], float]:
        """By the edges that a connection joins: the metres before it from which a driver sees its foes."""
        return {
            (link.get("from", ""), link.get("to", "")): float(metres)
            for path in self._paths("net-file")
            if _may_hold(path, b"visibility")
            for link in self._read(path, "connection")
            if (metres := link.get("visibility"))
        }
