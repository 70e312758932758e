"""What a design study found, and its table design.csv."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from sumo_busberth.control.settings import RunPolicy
from sumo_busberth.scenarios.layouts import Layout
from sumo_busberth.studies.design.brief import FULL, Brief, Option
from sumo_busberth.studies.design.curve import Capacity, Curve, Point
from sumo_busberth.studies.paired import Estimate
from sumo_busberth.studies.store import Store
from sumo_busberth.studies.tidy import FORMAT_VERSION, Row, write_records


@dataclass(frozen=True)
class Answer:
    brief: Brief
    curves: Mapping[Option, Curve]
    rows: Sequence[Row]
    """Every run."""
    store: Store

    def point(self, option: Option) -> Point:
        """At the table's own flow."""
        return self.curves[option].points[0]

    def capacity(self, option: Option) -> Capacity | None:
        return self.curves[option].capacity(self.brief.effort.reach)

    def change(self, option: Option) -> Estimate | None:
        """In delay, against plain SUMO at the same stop."""
        plain = replace(option, policy="none")
        return None if option == plain else self.point(option).change_from(self.point(plain))

    def options(self, policy: RunPolicy, layout: Layout | None = None) -> list[Option]:
        """From the smallest up."""
        found = (
            option for option in self.curves if option.policy == policy and layout in (None, option.layout)
        )
        return sorted(found, key=lambda option: option.size)

    def smallest(self, policy: RunPolicy, layout: Layout | None = None) -> Option | None:
        """The smallest stop whose mean delay meets the limit."""
        return next((o for o in self.options(policy, layout) if self.point(o).meets(self.brief.limit)), None)

    def close_call(self, option: Option) -> bool:
        """Whether the limit lies within the interval of its delay."""
        delay = self.point(option).delay
        return delay is not None and abs(delay.mean - self.brief.limit) <= (delay.margin or 0)

    @property
    def quick_look(self) -> bool:
        return self.brief.effort != FULL

    @property
    def failures(self) -> list[Row]:
        return [row for row in self.rows if not row.figures]


def _with_interval(
    name: str, value: float | None, interval: Sequence[float | None] | None
) -> dict[str, object]:
    low, high = interval or (None, None)
    return {name: value, f"{name}_ci95_low": low, f"{name}_ci95_high": high}


def _record(answer: Answer, option: Option) -> dict[str, object]:
    point, capacity = answer.point(option), answer.capacity(option)
    record: dict[str, object] = vars(option) | {"status": point.status}
    for name, found in (("delay", point.delay), ("change", answer.change(option))):
        record |= _with_interval(name, *((found.mean, found.interval) if found else (None, None)))
    record |= {"queue_mean": point.queue_mean, "queue_95": point.queue_95}
    record |= {"max_delay": answer.brief.limit, "meets_limit": point.meets(answer.brief.limit)}
    record |= _with_interval(
        "capacity", *((capacity.per_hour, capacity.interval) if capacity else (None, None))
    )
    record |= {"capacity_bound": capacity and capacity.bound}
    record |= {"close_call": answer.close_call(option), "quick_look": answer.quick_look}
    return record | {"format_version": FORMAT_VERSION}


def write_design(answer: Answer, path: Path) -> None:
    write_records(path, [_record(answer, option) for option in answer.curves])
