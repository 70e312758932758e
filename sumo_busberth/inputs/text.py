"""Reads a text file in whatever encoding an editor or spreadsheet saved it."""

import gzip
import logging
import math
import zlib
from pathlib import Path

from sumo_busberth.errors import InputError

MAX_BYTES = 2_000_000
NOT_UTF_8 = "not UTF-8, so read as Windows-1252; if names look wrong, save it as UTF-8"

CODE_PAGE = "cp1252"
"""The only one that is tried. Given a choice, a detector takes Portuguese and French names for Polish."""
_CONTROLS = [chr(code) for code in (*range(0x09), *range(0x0E, 0x20))]
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def encoding_of(data: bytes) -> str | None:
    """None if it is neither Unicode nor Windows-1252."""
    from charset_normalizer import from_bytes  # A run without a config file reads no text.

    tried = (
        ["utf_16", "utf_16_le", "utf_16_be", "utf_32"] if data[:100].count(0) > 2 else ["utf_8", CODE_PAGE]
    )
    matches = from_bytes(data, cp_isolation=tried, threshold=math.inf, preemptive_behaviour=False)
    found = [match.encoding for match in matches]
    return "utf_8" if "utf_8" in found else next(iter(found), None)  # Valid UTF-8 is never anything else.


def read_text(path: Path, max_bytes: int = MAX_BYTES) -> str:
    """The file's text with Unix line ends and no byte-order mark. A .gz file is measured unpacked."""
    try:
        with gzip.open(path) if path.suffix.lower() == ".gz" else path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', '') or error}") from None
    if len(data) > max_bytes:
        raise InputError(f"{path}: the file is over the limit of {max_bytes // 1_000_000} MB")
    if data.startswith(_WORKBOOKS):
        raise InputError(f"{path}: this is a workbook or an archive; save it as plain text (CSV or TOML)")
    if (encoding := encoding_of(data)) is None:
        raise InputError(f"{path}: neither Unicode nor Windows-1252 text; save the file as UTF-8")
    text = data.decode(encoding).replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    if controls := [text.index(control) for control in _CONTROLS if control in text]:
        line, code = text.count("\n", 0, min(controls)) + 1, ord(text[min(controls)])
        raise InputError(f"{path}, line {line}: not text (control character {code:#04x})")
    if encoding == CODE_PAGE:
        logging.getLogger(__name__).warning("%s: %s", path, NOT_UTF_8)
    return text
