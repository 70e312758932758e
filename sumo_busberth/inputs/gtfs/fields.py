"""The kinds of value in a feed. Each function raises ValueError with the cause."""

import datetime as dt
import math
import re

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
