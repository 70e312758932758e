"""The one check of a number's range: for settings, parameters, arguments and the cells of tables."""

import math
from dataclasses import field, fields
from numbers import Integral, Real
from typing import Any, NamedTuple


class FieldError(ValueError):
    """A value that is not allowed. Whoever knows where it was stated reports it there, by its `name`."""

    def __init__(self, name: str, cause: str) -> None:
        super().__init__(name, cause)
        self.name, self.cause = name, cause

    def __str__(self) -> str:
        return f"{self.name} {self.cause}"


class Range(NamedTuple):
    """The values that a number may have, both ends included."""

    low: float
    high: float = math.inf
    unit: str = ""
    whole: bool = False

    def __str__(self) -> str:
        low, high = (f"{end:,}" if isinstance(end, int) else f"{end:,.10g}" for end in self[:2])
        if self.high == math.inf:
            return f"{'a whole number of ' * self.whole}{low} {self.unit}".rstrip() + " or more"
        limits = f"a whole number from {low} to {high}" if self.whole else f"between {low} and {high}"
        return f"{limits} {self.unit}".rstrip()

    def fault(self, value: Any, written: str = "") -> str:
        """Such as "must be between 1 and 10 s, not 12", or an empty text for a value that is allowed."""
        kind: type = Integral if self.whole else Real
        is_number = isinstance(value, kind) and not isinstance(value, bool)
        if is_number and self.low <= value <= self.high:
            return ""
        shown = written or (f"{value:.10g}" if isinstance(value, float) else f"{value!r:.60}")
        return f"must be {self}, not {shown}"

    def check(self, name: str, value: Any, written: str = "") -> None:
        """Raises FieldError. `written` is the value as the user wrote it."""
        if fault := self.fault(value, written):
            raise FieldError(name, fault)


def within(default: float | None, low: float, high: float, unit: str = "", **metadata: str) -> Any:
    """The field of a `RangeChecked` dataclass for a number with a range. It may also be None."""
    return field(default=default, metadata={"range": Range(low, high, unit), **metadata})


class RangeChecked:
    """A dataclass that raises FieldError for a field that is out of its range, or not among its choices."""

    def __post_init__(self: Any) -> None:
        for declared in fields(self):
            name, value = declared.name, getattr(self, declared.name)
            if value is not None and "range" in declared.metadata:
                declared.metadata["range"].check(name, value)
            if (words := declared.metadata.get("choices")) and value not in words:
                raise FieldError(name, f"must be one of {', '.join(words)}, not {value!r}")
            if isinstance(declared.default, bool) and value not in (True, False):
                raise FieldError(name, f"must be true or false, not {value!r}")
