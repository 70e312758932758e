"""Says why a policy that evens headways held no bus, so that nobody takes that for a finding."""

from collections import Counter
from collections.abc import Sequence

from sumo_busberth.control.settings import Settings
from sumo_busberth.results.records import Visit

NO_PERSONS = "no person boarded, so nobody gains from even headways"


def hold_notes(visits: Sequence[Visit], settings: Settings) -> list[str]:
    """At most one note, with every cause that applies."""
    policy = settings.control.policy
    if policy not in ("corridor", "holding") or not visits:
        return []
    in_vain = policy == "corridor" and not any(visit.boarded for visit in visits)
    if any(visit.held for visit in visits):
        return [f"Buses were held only in place of a wait at a red light: {NO_PERSONS}."] * in_vain
    calls = Counter(visit.bus for visit in visits)
    causes = {
        "max_hold is 0": not settings.control.max_hold,
        "connected_share is 0": not settings.uncertainty.connected_share,
        "no bus called at a second chosen stop, and none is held at its last one": max(calls.values()) == 1,
        "every bus has a timetable, which stays the rule": all(v.scheduled is not None for v in visits),
        NO_PERSONS: in_vain,
    }
    otherwise = (
        "no hold would have saved more time than it cost"
        if policy == "corridor"
        else "none followed the bus ahead within headway_share of the headway, at the stops within reach"
    )
    found = [cause for cause, applies in causes.items() if applies] or [otherwise]
    return [f"No bus was held for its headway: {'; '.join(found)}."]
