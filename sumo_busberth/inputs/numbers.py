"""Numbers as spreadsheets write them, in any country."""

import re
import unicodedata
from collections.abc import Iterable

_PLAIN = re.compile(r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '\u2019])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_TWO_READINGS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")


def _tidy(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).replace("\u2212", "-").replace("\u2013", "-").strip()


def decimal_mark(cells: Iterable[str], usual: str) -> str | None:
    """The mark that the unambiguous numbers use: `usual` if none has one, None if they disagree."""
    marks = {
        mark
        for cell in map(_tidy, cells)
        if _PLAIN.fullmatch(cell) and not _TWO_READINGS.fullmatch(cell)
        for mark in ".,"
        if mark in cell
    }
    return None if len(marks) > 1 else next(iter(marks), usual)


def parse_number(cell: str, mark: str | None) -> float:
    """Raises ValueError, with the end of a sentence, for NaN, words and numbers with two readings.

    1.234 and 1,234 count as decimals only if written with `mark`.
    """
    text = _tidy(cell)
    if doubtful := _TWO_READINGS.fullmatch(text):
        if doubtful[1] != mark:
            whole = text.replace(doubtful[1], "")
            raise ValueError(f"{text} has two readings; write {whole}, or {text}0 if it is a decimal")
    elif grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    elif not _PLAIN.fullmatch(text):
        raise ValueError(f"must be a plain number, not {cell[:40]!r}")
    return float(text.replace(",", "."))
