"""Chooses what part of a run to draw."""

from bisect import bisect_right
from collections.abc import Sequence

from sumo_busberth.results.records import Visit

LENGTH = 360.0
LEAD_IN = 40.0


def busiest_stretch(visits: Sequence[Visit]) -> tuple[float, float]:
    """Six minutes that begin with the most buses due. The choice rests on demand, not on any gain."""
    due = sorted(visit.free_arrival for visit in visits)
    first = max(range(len(due)), key=lambda i: bisect_right(due, due[i] + LENGTH / 2) - i)
    return due[first] - LEAD_IN, due[first] - LEAD_IN + LENGTH
