"""Numbers, times and dates as feeds and spreadsheets write them.

A function that reads a value raises ValueError with the cause.
"""

import datetime as dt
import math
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


DAY = 86_400
_CLOCK = re.compile(r"(\d{1,3}):([0-5]?\d)(?::([0-5]?\d)(?:\.\d*)?)?")
_DATE = re.compile(r"(\d{4})([-/]?)(\d\d)\2(\d\d)")


def seconds(text: str, name: str) -> int:
    """A time of day as seconds after midnight. It may lie past 24:00."""
    if not (match := _CLOCK.fullmatch(text.strip())):
        raise ValueError(f"{name} must be a time such as 07:30:00, not {text[:40]!r}")
    return int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0)


def clock(time: float) -> str:
    """Such as 07:30, 25:10 or 07:30:15."""
    minutes, rest = divmod(round(time), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")


def date(text: str, name: str, example: str = "20260210") -> dt.date:
    match = _DATE.fullmatch(text.strip())
    try:
        if match:
            return dt.date(int(match[1]), int(match[3]), int(match[4]))
    except ValueError:
        pass
    raise ValueError(f"{name} must be a date such as {example}, not {text[:40]!r}")


def whole(text: str, name: str, low: int = 0, high: int = 2**53) -> int:
    if not re.fullmatch(r"\d{1,16}(\.0*)?", text := text.strip()) or not low <= float(text) <= high:
        limits = f"of {low} or more" if high == 2**53 else f"from {low} to {high}"
        raise ValueError(f"{name} must be a whole number {limits}, not {text[:40]!r}")
    return int(float(text))


def degrees(text: str, name: str, limit: int) -> float:
    try:
        if abs(value := float(text.replace(",", "."))) <= limit:
            return value
    except ValueError:
        pass
    raise ValueError(f"{name} must be between -{limit} and {limit} degrees, not {text[:40]!r}")


def travelled(text: str) -> float:
    """`shape_dist_traveled` is only a hint at where a stop lies on its shape, so a bad one gives NaN."""
    try:
        return float(text)
    except ValueError:
        return math.nan


def label(text: str) -> str:
    """A name on one line, without the control characters that XML and terminals cannot take."""
    return " ".join(re.sub("[\x00-\x1f\x7f-\x9f\ufffe\uffff]", " ", text).split())
