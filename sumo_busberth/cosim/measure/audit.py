"""Checks the visits against SUMO's own record of stops."""

from collections import Counter

from sumo_busberth.results.records import RunResult

EXAMPLES = 3


def disagreements(result: RunResult) -> list[str]:
    """A note if the finished calls at the chosen stops are not the visits, at the same times."""
    chosen = {stop.id for stop in result.stops}
    sumos = Counter(
        (round(call.started, 2), round(call.ended, 2), trip.bus, call.stop)
        for trip in result.trips
        for call in trip.calls
        if call.stop in chosen and call.ended is not None
    )
    ours = Counter(
        (round(visit.arrival, 2), round(visit.service_end, 2), visit.bus, visit.stop)
        for visit in result.visits
        if visit.arrival is not None and visit.service_end is not None
    )
    missing, extra = sumos - ours, ours - sumos
    if not missing and not extra:
        return []
    first = dict.fromkeys(
        f"{bus} at {stop} from {time:g} s" for time, _, bus, stop in sorted(missing + extra)
    )
    return [
        f"The visits disagree with SUMO's own record of {sumos.total():,} stops: {missing.total():,} of "
        f"those are missing or at other times, and {extra.total():,} visits are not in it. The figures "
        f"may be wrong. The first: {'; '.join(list(first)[:EXAMPLES])}."
    ]
