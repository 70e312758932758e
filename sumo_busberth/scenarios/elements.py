"""Small helpers over lxml."""

import re
from collections.abc import Iterable
from functools import lru_cache
from html import escape
from pathlib import Path

from lxml import etree

Element = etree._Element


def add(parent: Element, tag: str, **attributes: str | float) -> Element:
    """Appends an element. A trailing underscore is dropped from a name, which allows `from_`."""
    child = etree.SubElement(parent, tag)
    for name, value in attributes.items():
        child.set(name.rstrip("_"), value if isinstance(value, str) else number(value))
    return child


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


def write(root: Element, path: Path) -> None:
    """Writes a new file."""
    with path.open("xb") as file:
        file.write(to_bytes(root))


def sumo_id(name: str) -> str:
    """A user's name for a stop or a line, with `_` for each character that SUMO refuses in an id."""
    return re.sub(r"""[\x00-\x1f\ufffe\uffff\s|\\'";,<>&]""", "_", name)
