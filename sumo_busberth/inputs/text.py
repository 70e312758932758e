"""Reads a text file in whatever encoding an editor or spreadsheet saved it."""

import codecs
import logging
import re
from pathlib import Path

from sumo_busberth.errors import InputError

MAX_BYTES = 2_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_text(path: Path, max_bytes: int = MAX_BYTES) -> str:
    """The file's text with Unix line ends and no byte-order mark."""
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    if len(data) > max_bytes:
        raise InputError(f"{path}: the file is over the limit of {max_bytes // 1_000_000} MB")
    if data.startswith(_WORKBOOKS):
        raise InputError(f"{path}: this is a workbook or an archive; save it as plain text (CSV or TOML)")
    text = _decode(path, data).replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    if control := re.search("[\x00-\x08\x0e-\x1f]", text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"{path}, line {line}: not text (control character {ord(control[0]):#04x})")
    return text


def unicode_form(start: bytes) -> str | None:
    """The encoding that the start of a file shows by its byte-order mark or by its many zero bytes."""
    encoding = next((name for mark, name in _MARKS if start.startswith(mark)), None)
    if encoding is None and start.count(0) > len(start) / 4:
        return "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    return encoding


def _decode(path: Path, data: bytes) -> str:
    encoding = unicode_form(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    if encoding is None and _mostly_utf_8(data):
        encoding = "utf-8"  # but damaged; a code page would garble it throughout
    try:
        text = data.decode(encoding or "cp1252")
    except UnicodeDecodeError:
        name = (encoding or "utf-8").upper()
        raise InputError(f"{path}, line {line}: not valid {name} text; save the file as UTF-8") from None
    if "\x00" not in text:
        logging.getLogger(__name__).warning(
            "%s, line %d: not UTF-8, so read as Windows-1252; if names look wrong, save it as UTF-8",
            path,
            line,
        )
    return text


def _mostly_utf_8(data: bytes) -> bool:
    """Whether more of the bytes beyond ASCII form UTF-8 characters than do not."""
    valid = len(data.decode("utf-8", "ignore").encode())
    return valid - len(data.decode("ascii", "ignore")) > len(data) - valid
