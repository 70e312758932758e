"""Notes on a run: disagreements with SUMO's record, people who never arrived, and why no bus was held."""

from collections import Counter
from collections.abc import Sequence

from sumo_busberth.control.policies.user_policy import UserPolicy
from sumo_busberth.control.settings import Settings
from sumo_busberth.results.records import RunResult, Visit

EXAMPLES = 3

NOT_COUNTED = (
    "SUMO closed before the last count, so those who had just boarded a bus count as waiting, and others who "
    "were waiting or walking to a stop may be missing. Under attach, call detach() before you close SUMO."
)


def disagreements(result: RunResult) -> list[str]:
    """A note if the finished calls at the chosen stops are not the visits, at the same times."""
    chosen = {stop.id for stop in result.stops}
    sumos = Counter(
        (round(call.started, 2), round(call.ended, 2), bus.id, call.stop)
        for bus in result.buses
        for call in bus.calls
        if call.stop in chosen and call.ended is not None and not call.passed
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


def accounts(result: RunResult) -> list[str]:
    """Notes on those who left the simulation short of their destination, and on an empty counted period."""
    states = Counter(ride.state for ride in result.rides if ride.counted and ride.measured)
    lost = {
        "passengers who gave up waiting": states["gave up"],
        "passengers removed": states["removed"],
        "buses removed": sum(bus.state == "removed" for bus in result.buses if bus.measured),
    }
    notes = []
    if listed := ", ".join(f"{who}: {count:,}" for who, count in lost.items() if count):
        notes.append(
            f"Not everyone arrived ({listed}). The mean journey and trip times leave them out; "
            "passenger_hours has their time until then."
        )
    if result.visits and not any(visit.counted for visit in result.visits):
        notes.append(
            f"No bus called in the counted period, as the run went from {result.begin:,.0f} s to "
            f"{result.end:,.0f} s. Set count_from and count_to under [measures]."
        )
    return notes


def hold_notes(visits: Sequence[Visit], settings: Settings) -> list[str]:
    """At most one note, with every cause that applies."""
    if not visits or any(visit.held for visit in visits):
        return []
    stated = [line.boardings for line in settings.lines.values()]
    stated += [stop.boardings for stop in settings.stops.values()]
    riders = any(visit.boarded for visit in visits) or any(stated)
    most_calls = max(Counter(visit.bus for visit in visits).values())
    ours = not isinstance(settings.control.policy, UserPolicy)
    causes = {
        "max_hold is 0": not settings.control.max_hold,
        "connected_share is 0": not settings.uncertainty.connected_share,
        "compliance is 0": not settings.holding.compliance,
        "no bus called at a second chosen stop": ours and most_calls == 1,
        "no person boarded, and the settings give no `boardings`": ours and not riders,
    }
    found = [cause for cause, applies in causes.items() if applies] or ["the policy asked for no hold"]
    return [f"No bus was held for its headway: {'; '.join(found)}."]
