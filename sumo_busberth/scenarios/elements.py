"""SUMO's XML: small helpers over lxml, and netconvert."""

import re
import subprocess
import tempfile
from collections.abc import Iterable, Mapping
from functools import lru_cache
from html import escape
from pathlib import Path
from typing import IO, cast

from lxml import etree

from sumo_busberth.cosim.launch import install
from sumo_busberth.errors import BusBerthError

Element = etree._Element


def add(parent: Element, tag: str, **attributes: str | float) -> Element:
    """Appends an element. A trailing underscore is dropped from a name, which allows `from_`."""
    child = etree.SubElement(parent, tag)
    for name, value in attributes.items():
        child.set(name.rstrip("_"), value if isinstance(value, str) else number(value))
    return child


def connect(parent: Element, before: str, after: str, lane: int = 0, **more: str | float) -> None:
    """Appends netconvert's connection from a lane of one edge to the same lane of the next."""
    add(parent, "connection", from_=before, to=after, fromLane=lane, toLane=lane, **more)


def number(value: float) -> str:
    return f"{round(value, 6):.12g}"


@lru_cache(maxsize=65536)
def quoted(value: str | float) -> str:
    """The value of an attribute, with its quotes."""
    return f'"{escape(value, quote=True) if isinstance(value, str) else number(value)}"'


def attributes(**values: str | float | None) -> str:
    """For the files of a seed, which are written as text because a tree takes five times as long.

    Each attribute has a space before it. One whose value is None is left out.
    """
    return "".join([f" {name}={quoted(value)}" for name, value in values.items() if value is not None])


def document(tag: str, children: Iterable[str]) -> bytes:
    """The content of a file, given the text of each element within its root."""
    body = "".join([f"\n    {child}" for child in children])
    return f"<?xml version='1.0' encoding='UTF-8'?>\n<{tag}>{body}\n</{tag}>\n".encode()


def parse(content: bytes) -> Element:
    """The root element, without comments."""
    parser = etree.XMLParser(
        remove_comments=True, remove_blank_text=True, resolve_entities=False, no_network=True
    )
    return etree.fromstring(content, parser)


def read(path: Path) -> Element:
    return parse(path.read_bytes())


def to_bytes(root: Element) -> bytes:
    """The content of a file, which is the same on every system."""
    etree.indent(root, "    ")
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def sumo_id(name: str) -> str:
    """A user's name for a stop or a line, with `_` for each character that SUMO refuses in an id."""
    return re.sub(r"""[\x00-\x1f\ufffe\uffff\s|\\'";,<>&]""", "_", name)


def plain_xml(**roots: Element) -> dict[str, str]:
    """Input for netconvert. Each keyword is named after its option: `node` for --node-files, and so on."""
    return {kind: etree.tostring(root, encoding="unicode") for kind, root in roots.items()}


def run_netconvert(folder: Path, *options: str) -> str:
    """Returns netconvert's message if it fails, and else an empty text."""
    command = [install.binary("netconvert"), "--xml-validation", "never", *options]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    if not done.returncode:
        return ""
    install.check_starts("netconvert")
    return done.stderr.strip() or f"exit status {done.returncode}"


@lru_cache(maxsize=8)
def _convert(options: tuple[str, ...], files: tuple[tuple[str, str], ...]) -> bytes:
    """Most runs of a study share their network, and netconvert takes as long to start as a short run."""
    with tempfile.TemporaryDirectory() as scratch:
        command = ["--output-file", "net.xml", "--no-turnarounds", "--junctions.limit-turn-speed", "-1"]
        command += ["--offset.disable-normalization", *options]
        for kind, content in files:
            Path(scratch, f"{kind}.xml").write_text(content, encoding="utf-8")
            command += [f"--{kind}-files", f"{kind}.xml"]
        if failure := run_netconvert(Path(scratch), *command):
            raise BusBerthError(f"netconvert failed: {failure}")
        return Path(scratch, "net.xml").read_bytes()


def netconvert(plain: Mapping[str, str], *options: str) -> Element:
    """The network that `plain_xml` describes, without its header, which holds the date and paths."""
    net = parse(_convert(options, tuple(plain.items())))
    net.attrib.pop("{http://www.w3.org/2001/XMLSchema-instance}noNamespaceSchemaLocation", "")
    etree.cleanup_namespaces(net)
    return net


def open_xml(path: Path) -> IO[bytes]:
    """A user's XML file, which may be gzipped."""
    import sumolib  # It is slow to import, and a new seed does not need it.

    return cast("IO[bytes]", sumolib.openz(str(path.absolute()), "rb"))
