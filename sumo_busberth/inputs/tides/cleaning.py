"""Takes the times that cannot be true out of a recorded trip."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from math import isnan, nan

from sumo_busberth.inputs.gtfs.fields import DAY
from sumo_busberth.inputs.tides.records import RecordedVisit


def _in_order(times: Sequence[float]) -> set[int]:
    """The indices of the most times that never run backwards. Of two that clash, the earlier entry stays."""
    # Patience sorting, from the end, where `tails[k]` is the best start of a run of k + 1 times.
    tails: list[int] = []
    following: dict[int, int | None] = {}
    for index in reversed(range(len(times))):
        length = bisect_right(tails, -times[index], key=lambda tail: -times[tail])
        following[index] = tails[length - 1] if length else None
        tails[length : length + 1] = [index]
    kept, step = set(), tails[-1] if tails else None
    while step is not None:
        kept.add(step)
        step = following[step]
    return kept


def drop_disorder(visits: Sequence[RecordedVisit]) -> Iterator[tuple[int, str]]:
    """Blanks as few times as it takes to put a trip in order, and yields the line and the cause of each.

    Times that are given without a date start again at 00:00, and so are moved to the next day first.
    """
    events = [
        (visit, name)
        for visit in visits
        for name in ("arrival", "departure")
        if not isnan(getattr(visit, name))
    ]
    times = [getattr(visit, name) for visit, name in events]
    if times and times[0] > 0.75 * DAY and times[-1] < 0.25 * DAY:
        times = [time + DAY * (time < 0.25 * DAY) for time in times]
    kept = _in_order(times)
    for index, (visit, name) in enumerate(events):
        if index not in kept:
            reversed_pair = name == "departure" and visit.departure < visit.arrival
            why = "a departure before its arrival" if reversed_pair else "a time out of order within its trip"
            yield visit.line, f"{why} was left out"
        setattr(visit, name, times[index] if index in kept else nan)


def merge_repeats(visits: list[RecordedVisit]) -> Iterator[tuple[int, str]]:
    """Makes one visit of those that follow each other at one stop, as when the doors open twice."""
    for index in reversed(range(1, len(visits))):
        if (first := visits[index - 1]).stop == visits[index].stop:
            again = visits.pop(index)
            first.arrival = again.arrival if isnan(first.time) else first.arrival
            first.departure = first.departure if isnan(again.time) else again.time
            first.load = first.load if isnan(again.load) else again.load
            for name in ("boarded", "alighted"):
                known = [count for count in (getattr(first, name), getattr(again, name)) if not isnan(count)]
                setattr(first, name, sum(known) if known else nan)
            yield again.line, "a visit at the same stop as the one before was joined to it"
