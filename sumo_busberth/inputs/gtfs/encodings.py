"""Finds the encoding of a feed's table. GTFS asks for UTF-8, but agencies also publish in others."""

import codecs
import re
from pathlib import Path
from typing import IO

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.text import unicode_form

_CHUNK = 1 << 20
_CODE_PAGES = {
    "cp932": "Tokyo ja",
    "cp950": "Taipei Hong_Kong Macau",
    "gb18030": "Shanghai Urumqi zh",
    "cp949": "Seoul ko",
    "cp874": "Bangkok th",
    "cp1250": "Warsaw Prague Bratislava Budapest Ljubljana Zagreb Bucharest pl cs sk hu sl hr ro",
    "cp1251": "Moscow Minsk Kiev Kyiv Sofia ru uk bg",
    "cp1253": "Athens el",
    "cp1254": "Istanbul tr",
    "cp1255": "Jerusalem he",
    "cp1256": "Cairo Riyadh Dubai Tehran ar fa",
    "cp1257": "Vilnius Riga Tallinn lt lv et",
}
"""The Windows code page of each time zone and language that does not use the Western one."""


def code_page(agency_table: str) -> str:
    """The likeliest encoding of a table that is not Unicode, by the agency's time zone or language."""
    words = set(re.findall(r"""(?m)(?:[,;]"?|[a-z]/)(\w+)(?:-\w+)?"?(?=[,;]|\s*$)""", agency_table))
    return next((page for page, places in _CODE_PAGES.items() if words & set(places.split())), "cp1252")


def encoding_of(file: IO[bytes], path: Path) -> str | None:
    """The Unicode encoding of the file, or None if it is in a code page.

    A file counts as UTF-8 if most of its bytes beyond ASCII are, so that one damaged name spoils no other.
    """
    decoder = codecs.getincrementaldecoder("utf-8")("ignore")
    encoding, size, plain, valid, lines = None, 0, 0, 0, 1
    while chunk := file.read(_CHUNK):
        encoding = encoding if size else unicode_form(chunk)
        if len(chunk) == _CHUNK and b"\n" not in chunk and b"\r" not in chunk:
            raise InputError(f"{path}, line {lines}: not a table, as the line is over a million characters")
        lines += chunk.count(b"\n")
        size += len(chunk)
        plain += len(chunk.decode("ascii", "ignore"))
        valid += len(decoder.decode(chunk).encode())
    return encoding or ("utf-8-sig" if valid - plain >= 4 * (size - valid) else None)
