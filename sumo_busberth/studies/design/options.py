"""Which stops a design study looks at, given what it has found so far.

Plain SUMO is the cheapest to run, so it scouts each layout upwards until it meets the limit. Every policy is
then run at that size and the one below, and further out for as long as control changes the answer.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import get_args

from sumo_busberth.control.settings import RunPolicy
from sumo_busberth.scenarios.layouts import Layout
from sumo_busberth.studies.design.brief import BASELINES, Brief


@dataclass(frozen=True)
class Option:
    """Something that a city could build and run."""

    layout: Layout
    berths: int
    policy: RunPolicy

    @property
    def size(self) -> tuple[int, int]:
        """Fewer berths are smaller, and among as many berths the layout that takes less building."""
        return self.berths, get_args(Layout).index(self.layout)

    @property
    def as_run(self) -> "Option":
        """A single berth has no layout and nothing to share out, so such options share their runs."""
        if self.berths > 1:
            return self
        return Option("linear", 1, "none" if self.policy in BASELINES else self.policy)


Meets = Callable[[Option], bool | None]
"""Whether an option meets the limit at the table's flow; None before it has run."""


def _first_not_missed(brief: Brief, layout: Layout, meets: Meets) -> Option:
    plain = [Option(layout, berths, "none") for berths in brief.sizes]
    return next((option for option in plain if meets(option) is not False), plain[-1])


def scouts(brief: Brief, meets: Meets) -> list[Option]:
    """The options to run next, at the table's flow alone."""
    found = (_first_not_missed(brief, layout, meets) for layout in brief.layouts if not brief.berths)
    return [option for option in found if meets(option) is None]


def _sizes(brief: Brief, layout: Layout, meets: Meets) -> range:
    plain, smallest, largest = _first_not_missed(brief, layout, meets), brief.sizes[0], brief.sizes[-1]
    if meets(plain) is None:
        return range(0)
    low, high = max(plain.berths - 1, smallest), max(plain.berths, 2)
    while low > smallest and meets(Option(layout, low, brief.ours)):
        low -= 1
    while high < largest and meets(Option(layout, high, brief.ours)) is False:
        high += 1
    return range(low, min(max(high, plain.berths + brief.effort.spare_berths), largest) + 1)


def chosen(brief: Brief, meets: Meets) -> Iterator[Option]:
    """The options of the answer."""
    for layout in brief.layouts:
        for berths in brief.berths or _sizes(brief, layout, meets):
            yield from (Option(layout, berths, policy) for policy in brief.policies)
