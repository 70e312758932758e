"""Turns plain XML into a SUMO network."""

import subprocess
import tempfile
from pathlib import Path

from lxml import etree

from sumo_busberth.cosim.launch import install
from sumo_busberth.errors import BusBerthError
from sumo_busberth.scenarios.elements import Element, read, write


def netconvert(**plain: Element) -> Element:
    """The network without its header, which holds the date and paths.

    Each argument is named after netconvert's option for it: `node` for --node-files, and so on.
    """
    with tempfile.TemporaryDirectory() as scratch:
        command = [install.binary("netconvert"), "--output-file", "net.xml", "--xml-validation", "never"]
        command += [
            "--junctions.limit-turn-speed",
            "-1",
            "--offset.disable-normalization",
            "--no-turnarounds",
        ]
        for kind, root in plain.items():
            write(root, Path(scratch, f"{kind}.xml"))
            command += [f"--{kind}-files", f"{kind}.xml"]
        done = subprocess.run(command, cwd=scratch, capture_output=True, text=True, errors="replace")
        if done.returncode:
            install.check_starts("netconvert")
            raise BusBerthError(f"netconvert failed: {done.stderr.strip()}")
        net = read(Path(scratch, "net.xml"))
    net.attrib.pop("{http://www.w3.org/2001/XMLSchema-instance}noNamespaceSchemaLocation", "")
    etree.cleanup_namespaces(net)
    return net
