"""Turns plain XML into a SUMO network."""

import subprocess
import tempfile
from functools import lru_cache
from pathlib import Path

from lxml import etree

from sumo_busberth.cosim.launch import install
from sumo_busberth.errors import BusBerthError
from sumo_busberth.scenarios.elements import Element, parse


@lru_cache(maxsize=8)
def _convert(program: str, options: tuple[str, ...], files: tuple[tuple[str, bytes], ...]) -> bytes:
    """Most runs of a study share their network, and netconvert takes as long to start as a short run."""
    with tempfile.TemporaryDirectory() as scratch:
        command = [program, "--output-file", "net.xml", "--xml-validation", "never", "--no-turnarounds"]
        command += ["--junctions.limit-turn-speed", "-1", "--offset.disable-normalization", *options]
        for kind, content in files:
            Path(scratch, f"{kind}.xml").write_bytes(content)
            command += [f"--{kind}-files", f"{kind}.xml"]
        done = subprocess.run(command, cwd=scratch, capture_output=True, text=True, errors="replace")
        if done.returncode:
            install.check_starts("netconvert")
            raise BusBerthError(f"netconvert failed: {done.stderr.strip()}")
        return Path(scratch, "net.xml").read_bytes()


def netconvert(*options: str, **plain: Element) -> Element:
    """The network without its header, which holds the date and paths.

    Each keyword is named after netconvert's option for it: `node` for --node-files, and so on.
    """
    files = tuple((kind, etree.tostring(root)) for kind, root in plain.items())
    net = parse(_convert(install.binary("netconvert"), options, files))
    net.attrib.pop("{http://www.w3.org/2001/XMLSchema-instance}noNamespaceSchemaLocation", "")
    etree.cleanup_namespaces(net)
    return net
