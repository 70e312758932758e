"""Averages that are None where there is nothing to average."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

Figures = dict[str, float | None]
Item = TypeVar("Item")
Key = TypeVar("Key")


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> defaultdict[Key, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def ratio(top: float, bottom: float) -> float | None:
    return top / bottom if bottom > 0 else None


def mean(values: Sequence[float]) -> float | None:
    return ratio(sum(values), len(values))


def percentile(values: Iterable[float], share: float) -> float | None:
    """The least value that at least `share` of the values do not exceed."""
    ranked = sorted(values)
    return ranked[math.ceil(share * len(ranked)) - 1] if ranked else None
