"""Says why a policy that evens headways held no bus, so that nobody takes that for a finding."""

from collections import Counter
from collections.abc import Sequence

from sumo_busberth.control.policies.own import OwnPolicy
from sumo_busberth.control.settings import Settings
from sumo_busberth.results.records import Visit


def hold_notes(visits: Sequence[Visit], settings: Settings) -> list[str]:
    """At most one note, with every cause that applies."""
    if not visits or any(visit.held for visit in visits):
        return []
    stated = [line.boardings for line in settings.lines.values()]
    stated += [stop.boardings for stop in settings.stops.values()]
    riders = any(visit.boarded for visit in visits) or any(stated)
    most_calls = max(Counter(visit.bus for visit in visits).values())
    ours = not isinstance(settings.control.policy, OwnPolicy)
    causes = {
        "max_hold is 0": not settings.control.max_hold,
        "connected_share is 0": not settings.uncertainty.connected_share,
        "compliance is 0": not settings.holding.compliance,
        "no bus called at a second chosen stop": ours and most_calls == 1,
        "no person boarded, and the settings give no `boardings`": ours and not riders,
    }
    found = [cause for cause, applies in causes.items() if applies] or ["the policy asked for no hold"]
    return [f"No bus was held for its headway: {'; '.join(found)}."]
