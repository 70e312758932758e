"""Each trip's and each walk's time loss, from SUMO's own tripinfo output."""

import csv
import glob
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from lxml import etree
from sumolib.miscutils import openz

from sumo_busberth.cosim.launch import config
from sumo_busberth.cosim.observe.stop_record import seconds
from sumo_busberth.inputs.scenario_file import read_scenario_file

TEMPORARY_FILE = "busberth-trips.xml"
WANTED = re.compile(rb'<(?:tripinfo|walk) [^>]*"')
"""The opening tag of a trip or a walk, up to the end of its last attribute. SUMO writes each on one line."""
MORE_INPUT = re.compile(r"-[ar]\b|--(?:additional|route|load-state)")
"""The options of SUMO that bring in further vehicles or persons."""
OTHER_TRAFFIC = re.compile(rb"<(?:flow|trip|walk|personTrip) ")
BATCH = 1 << 20
"""Bytes."""


@dataclass
class TripRecords:
    losses: dict[str, float] = field(default_factory=dict)
    """By vehicle that arrived: its time loss plus its insertion delay, in seconds."""
    removed: set[str] = field(default_factory=set)
    """The vehicles that left the simulation short of their destination."""
    walks: list[tuple[float, float]] = field(default_factory=list)
    """The start and the time loss of each finished walk."""


def has_only_buses(sumo_args: Sequence[str]) -> bool:
    """Whether this is a line as we imported it, with nobody on the road whose time loss would be reported.

    Its run needs no tripinfo output, and writing each ride into one takes SUMO an eighth more time.
    """
    others, path = config.without(sumo_args, *config.CONFIG_FLAGS)
    about = read_scenario_file(Path(path)) if path else None
    if about is None or not about.imported or any(MORE_INPUT.match(word) for word in others):
        return False
    files = (about.config.parent / name for name in about.files if name.endswith(".rou.xml"))
    return not about.edited() and not any(OTHER_TRAFFIC.search(file.read_bytes()) for file in files)


class Tripinfo:
    """Reads the user's tripinfo output, or asks for a temporary one if there is none."""

    def __init__(self, sumo_args: Sequence[str], scratch: Path) -> None:
        given = config.values(sumo_args, "tripinfo-output", "output-prefix", "output-suffix")
        self._temporary = "tripinfo-output" not in given
        path = scratch / TEMPORARY_FILE if self._temporary else Path(given["tripinfo-output"])
        self.arguments = ["--tripinfo-output", str(path)] if self._temporary else []
        stem, dot, extension = path.name.partition(".")
        name = given.get("output-prefix", "") + stem + given.get("output-suffix", "") + dot + extension
        self._pattern = glob.escape(f"{path.parent}/") + glob.escape(name).replace("TIME", "*")
        if self._temporary and not name.startswith(".."):
            Path(f"{scratch}/{name}").parent.mkdir(parents=True, exist_ok=True)

    def read(self) -> TripRecords:
        """Call once, after SUMO has ended."""
        path = max(map(Path, glob.glob(self._pattern)), key=lambda p: p.stat().st_mtime, default=None)  # noqa: PTH207
        records = TripRecords()
        if path is None or not path.is_file():
            return records
        try:
            for kind, trip in _trips(path):
                if trip["arrival"].startswith("-"):
                    continue
                if kind == "walk":
                    records.walks.append((seconds(trip["depart"]), seconds(trip["timeLoss"])))
                elif trip.get("vaporized"):
                    records.removed.add(trip["id"])
                else:
                    records.losses[trip["id"]] = seconds(trip["timeLoss"]) + seconds(trip["departDelay"])
            return records
        except (etree.XMLSyntaxError, csv.Error, OSError, EOFError, KeyError, ValueError):
            return TripRecords()  # Parquet, CSV without a header, or SUMO died while writing
        finally:
            if self._temporary:
                path.unlink()


def _trips(path: Path) -> Iterator[tuple[str, Mapping[str, str]]]:
    """The trips of an XML or CSV tripinfo output, which may be compressed, and the walks of an XML one."""
    with openz(str(path.absolute()), "rb") as file:
        if file.peek(1).startswith(b"<"):
            parser = etree.XMLParser(**config.SAFE_XML)  # type: ignore[arg-type]
            while batch := file.readlines(BATCH):  # most of the file is about rides, and need not be parsed
                tags = b"".join(tag + b"/>" for tag in WANTED.findall(b"".join(batch)))
                for trip in etree.fromstring(b"<trips>" + tags + b"</trips>", parser):
                    yield trip.tag, dict(trip.items())  # type: ignore[arg-type]
            return
        lines = io.TextIOWrapper(file, encoding="utf-8", newline="")
        header = next(lines, "").strip().replace("tripinfo_", "")
        separator = header.removeprefix("id")[:1] or ";"
        names = header.split(separator)
        for row in csv.reader(lines, delimiter=separator):
            yield "tripinfo", dict(zip(names, row, strict=False))
