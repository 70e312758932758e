"""Numbers, times and dates as feeds and spreadsheets write them.

A function that reads a value raises ValueError with the cause.
"""

import datetime as dt
import math
import re
import unicodedata
from collections.abc import Iterable
from typing import TypeVar

from sumo_busberth.ranges import Range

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
Seconds = TypeVar("Seconds", int, float)
_CLOCK = re.compile(r"(\d{1,3}):([0-5]?\d)(?::([0-5]?\d)(?:\.\d*)?)?")
_DATE = re.compile(r"(\d{4})([-/]?)(\d\d)\2(\d\d)")


def seconds(text: str, name: str) -> int:
    """A time of day as seconds after midnight. It may lie past 24:00."""
    if not (match := _CLOCK.fullmatch(text.strip())):
        raise ValueError(f"{name} must be a time such as 07:30:00, not {text[:40]!r}")
    return int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0)


def after(start: float, time: Seconds) -> Seconds:
    """A time that follows `start`. Past midnight, as in 23:00 to 01:00, it gets a day more."""
    return time + DAY * (start - time > DAY / 2)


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


def whole(text: str, name: str, low: int = 0, high: float = math.inf) -> int:
    digits = re.fullmatch(r"(\d{1,16})(?:\.0*)?", text := text.strip())
    value = int(digits[1]) if digits else None
    Range(low, high, whole=True).check(name, value, repr(text[:40]))
    return value or 0


def degrees(text: str, name: str, limit: int) -> float:
    if not abs(value := number_or_nan(text.replace(",", "."))) <= limit:
        Range(-limit, limit, "degrees").check(name, value, repr(text[:40]))
    return value


def number_or_nan(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def label(text: str) -> str:
    """A name on one line, without the control characters that XML and terminals cannot take."""
    return " ".join(re.sub("[\x00-\x1f\x7f-\x9f\ufffe\uffff]", " ", text).split())
