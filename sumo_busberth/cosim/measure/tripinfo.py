"""Each trip's and each walk's time loss, from SUMO's own tripinfo output."""

import csv
import glob
import gzip
import io
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from lxml import etree

from sumo_busberth.cosim.launch import config
from sumo_busberth.cosim.observe.buses.stop_record import seconds

OWN_FILE = "busberth-trips.xml"


class Tripinfo:
    """Reads the user's tripinfo output, or asks for a temporary one if there is none."""

    def __init__(self, sumo_args: Sequence[str], scratch: Path) -> None:
        given = config.values(sumo_args, "tripinfo-output", "output-prefix", "output-suffix")
        self._own = "tripinfo-output" not in given
        path = scratch / OWN_FILE if self._own else Path(given["tripinfo-output"])
        self.arguments = ["--tripinfo-output", str(path)] if self._own else []
        stem, dot, extension = path.name.partition(".")
        name = given.get("output-prefix", "") + stem + given.get("output-suffix", "") + dot + extension
        self._pattern = glob.escape(f"{path.parent}/") + glob.escape(name).replace("TIME", "*")
        if self._own and not name.startswith(".."):
            Path(f"{scratch}/{name}").parent.mkdir(parents=True, exist_ok=True)
        self.walks: list[float] = []
        """The time loss of each finished walk, once `losses` has read them."""

    def losses(self) -> dict[str, float]:
        """Time loss plus insertion delay of each finished trip. Call once, last."""
        path = max(map(Path, glob.glob(self._pattern)), key=lambda p: p.stat().st_mtime, default=None)  # noqa: PTH207
        if path is None or not path.is_file():
            return {}
        try:
            losses = {}
            for kind, trip in _trips(path):
                if trip["arrival"].startswith("-"):
                    continue
                if kind == "walk":
                    self.walks.append(seconds(trip["timeLoss"]))
                else:
                    losses[trip["id"]] = seconds(trip["timeLoss"]) + seconds(trip["departDelay"])
            return losses
        except (etree.XMLSyntaxError, csv.Error, OSError, EOFError, KeyError, ValueError):
            self.walks.clear()
            return {}  # Parquet, CSV without a header, or SUMO died while writing
        finally:
            if self._own:
                path.unlink()


def _trips(path: Path) -> Iterator[tuple[str, Mapping[str, str]]]:
    """The trips of an XML or CSV tripinfo output, which may be compressed, and the walks of an XML one."""
    with gzip.GzipFile(path) if path.suffix == ".gz" else path.open("rb") as file:
        if file.peek(1).startswith(b"<"):
            for _, trip in etree.iterparse(file, tag=("tripinfo", "walk"), **config.SAFE_XML):
                yield trip.tag, trip.attrib
                trip.clear()
            return
        lines = io.TextIOWrapper(file, encoding="utf-8", newline="")
        header = next(lines, "").strip().replace("tripinfo_", "")
        separator = header.removeprefix("id")[:1] or ";"
        names = header.split(separator)
        for row in csv.reader(lines, delimiter=separator):
            yield "tripinfo", dict(zip(names, row, strict=False))
