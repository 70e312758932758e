"""Builds a SUMO network for buses from an OpenStreetMap extract."""

import shutil
import subprocess
from pathlib import Path

from sumo_busberth.cosim.launch import install
from sumo_busberth.errors import InputError
from sumo_busberth.scenarios.streets.geometry import Array

_MARGIN = 0.015
"""Degrees around the stops within which streets are kept: a kilometre or more, in which buses can turn."""
_OPTIONS = (
    "--geometry.remove --junctions.join --tls.guess-signals --tls.discard-simple --tls.join "
    "--keep-edges.by-vclass bus --output.street-names --xml-validation never --no-warnings"
)
_BUS_STATIONS = '<types><type id="highway.service" allow="bus delivery pedestrian bicycle"/></types>'
"""Bus stations and turning loops are mapped as service roads, which netconvert closes to buses."""


def network_from_osm(osm: Path, places: Array, folder: Path) -> Path:
    """Writes the streets around these longitudes and latitudes to a file in `folder`."""
    try:
        with osm.open("rb") as file:
            start = file.read(100)
    except OSError as error:
        raise InputError(f"{osm}: cannot be read: {error.strerror}") from None
    if b"OSMHeader" in start or start.startswith((b"BZh", b"PK")):
        raise InputError(
            f"{osm}: netconvert reads only .osm and .osm.gz; convert it, such as with osmium cat"
        )
    program = install.binary("netconvert")
    box = [*(places.min(axis=0) - _MARGIN), *(places.max(axis=0) + _MARGIN)]
    command = [program, "--output-file", str(net := (folder / "osm.net.xml").resolve()), *_OPTIONS.split()]
    # netconvert splits a list of files at commas, so it gets them under plain names.
    shutil.copyfile(osm, folder / "streets.osm")
    shutil.copyfile(install.home() / "data" / "typemap" / "osmNetconvert.typ.xml", folder / "usual.xml")
    (folder / "service.xml").write_text(_BUS_STATIONS)
    command += ["--type-files", "usual.xml,service.xml"]
    command += ["--osm-files", "streets.osm", f"--keep-edges.in-geo-boundary={','.join(map(str, box))}"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    if done.returncode:
        install.check_starts("netconvert")
        cause = " ".join(done.stderr.replace("streets.osm", osm.name).split()[:60])
        raise InputError(f"{osm}: netconvert cannot build streets from it: {cause}")
    return net
