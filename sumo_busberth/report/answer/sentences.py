"""The four sentences that open the answer: the gain, the cost, who loses, and how sure that is."""

from collections.abc import Iterator, Mapping
from typing import Any

from sumo_busberth.report.wording import label, listed
from sumo_busberth.studies.paired import Comparison, Difference

NOTICEABLE = 1.0
"""Seconds. A smaller change is told as none."""
AMONG_MANY = 1.5
"""A loss at one stop among dozens must be so many times its margin, since chance gives some stop a loss."""
CONDITIONS = {
    ("street", "operator"): "street conditions (an operator's knowledge, and holds only at stops)",
    ("street", "exact"): "street conditions, except that control knows every passenger's plan",
    ("ideal", "operator"): "ideal conditions, except that control knows only what an operator knows",
    ("ideal", "exact"): "ideal conditions, which flatter control, as it knows every passenger's plan",
}
"""By the settings `conditions` and `knowledge`."""


def duration(seconds: float) -> str:
    """Such as `1.4 minutes` or `12 seconds`, without its sign."""
    if (whole := round(abs(seconds))) >= 60:
        return f"{whole / 60:.1f} minutes"
    return f"{whole} second{'s' * (whole != 1)}"


def _more_or_less(seconds: float, more: str, less: str) -> str:
    return f"{duration(seconds)} {more if seconds > 0 else less}"


def _from_to(found: Difference) -> str:
    own, before = found.mean / 60, found.baseline_mean / 60
    digits = 1 + (round(own, 1) == round(before, 1))
    return f"{own:.{digits}f} instead of {before:.{digits}f} minutes"


def best_policy(comparison: Comparison) -> str | None:
    """The one that shortens journeys the most, if any has been compared."""
    changes = filter(None, (comparison.difference(policy, "journey_time") for policy in comparison.others))
    best = min(changes, key=lambda found: found.change.mean, default=None)
    return best.policy if best else None


def _gain(comparison: Comparison, journey: Difference) -> str:
    policy, change = journey.policy, journey.change.mean
    who = f"“{label(policy)}”" + f", the best of the {len(comparison.others)} tried," * (
        len(comparison.others) > 1
    )
    if journey.baseline != "none":
        who += f" in place of “{label(journey.baseline)}”"
    if abs(change) < NOTICEABLE and (journey.change.margin or 0) < NOTICEABLE:
        same = f"a journey takes {journey.mean / 60:.1f} minutes either way"
        return f"Control with {who} gains passengers nothing: {same}."
    parts = [
        f"{_more_or_less(found.change.mean, 'more', 'less')} {what}"
        for measure, what in (("wait_time", "waiting"), ("ride_time", "on the bus"))
        if (found := comparison.difference(policy, measure)) and abs(found.change.mean) >= NOTICEABLE
    ]
    detail = _from_to(journey) + ("" if journey.percent is None else f", {journey.percent:+z.1f}%")
    split = f", with {listed(parts)}" if parts else ""
    if not journey.is_clear:
        seen = f"journeys were {_more_or_less(change, 'longer', 'shorter')} ({detail}){split}"
        return f"Control with {who} shows no clear gain: {seen}, but that may be chance."
    verb = "saves" if change < 0 else "costs"
    verb = verb if journey.change.count > 1 else f"{verb}, in the one run that was made,"
    return (
        f"Control with {who} {verb} the average passenger {duration(change)} per journey ({detail}){split}."
    )


def _cost(comparison: Comparison, policy: str) -> str:
    trip, buses, late = (
        comparison.difference(policy, m) for m in ("trip_time", "buses_needed", "late_starts")
    )
    parts = []
    if trip and abs(trip.change.mean) >= NOTICEABLE:
        parts.append(f"a trip takes {_more_or_less(trip.change.mean, 'longer', 'less')} ({_from_to(trip)})")
    elif trip:
        parts.append(f"a trip still takes {trip.mean / 60:.1f} minutes")
    if buses and abs(buses.change.mean) >= 0.05:
        parts.append(
            f"keeping the frequency takes {buses.mean:.1f} buses instead of {buses.baseline_mean:.1f}"
        )
    elif buses:
        parts.append(f"keeping the frequency still takes {buses.mean:.1f} buses")
    if late and abs(late.change.mean) >= 0.01:
        parts.append(f"{late.mean:.0%} of trips start late instead of {late.baseline_mean:.0%}")
    changes = (("trips", trip, NOTICEABLE), ("buses", buses, 0.05), ("late starts", late, 0.01))
    unclear = [
        name for name, own, least in changes if own and abs(own.change.mean) >= least and not own.is_clear
    ]
    doubt = f"; the change in {listed(unclear)} may be chance" if unclear else ""
    return (
        f"For the operator, {listed(parts)}{doubt}."
        if parts
        else "The operator's cost could not be measured."
    )


def _losses(comparison: Comparison, policy: str) -> Iterator[tuple[Difference, str]]:
    times = {
        "ride_time": "passengers on board ride {} longer",
        "wait_time": "passengers wait {} longer",
        "car_delay": "cars lose {} each",
        "cross_delay": "cars that cross the line lose {} each",
        "walk_delay": "pedestrians lose {} per walk",
    }
    for measure, text in times.items():
        if (found := comparison.difference(policy, measure)) and found.change.mean >= NOTICEABLE:
            yield found, text.format(duration(found.change.mean))
    if (found := comparison.difference(policy, "rest")) and found.change.mean <= -NOTICEABLE:
        yield found, f"drivers rest {duration(found.change.mean)} less per trip"
    if (found := comparison.difference(policy, "left_behind")) and found.change.mean >= 0.5:
        yield found, f"{found.change.mean:,.0f} more passengers per run are left behind by a full bus"


def _losers(comparison: Comparison, policy: str, stops: Mapping[str, Comparison]) -> str:
    losses = list(_losses(comparison, policy))
    clear = [text for found, text in losses if found.is_clear]
    unclear = [text for found, text in losses if not found.is_clear]
    at_stops = {
        name: found.change.mean
        for name, own in stops.items()
        if (found := own.difference(policy, "journey_time"))
        and found.change.margin is not None
        and found.change.mean > max(NOTICEABLE, AMONG_MANY * found.change.margin)
    }
    if at_stops:
        worst = max(at_stops, key=at_stops.__getitem__)
        others = f", the most of {len(at_stops)} stops that lose" * (len(at_stops) > 1)
        clear.append(f"journeys from {worst} take {duration(at_stops[worst])} longer{others}")
    perhaps = f"perhaps {listed(unclear)}" if unclear else ""
    if clear:
        return f"Some lose: {listed(clear)}{'; ' * bool(perhaps)}{perhaps}."
    if perhaps:
        return f"Nobody clearly loses over a whole journey, though {perhaps}."
    return "No group that we measure loses over a whole journey."


def _sureness(journey: Difference, settings: Mapping[str, Any]) -> str:
    kind = settings.get("control", {}).get("conditions", "ideal")
    conditions = CONDITIONS[kind, settings.get("uncertainty", {}).get("knowledge", "exact")]
    low, high = journey.change.interval
    if low is None or high is None:
        return (
            f"One run cannot tell a gain from chance, so repeat it with --seeds 10; it assumes {conditions}."
        )
    if high < 0:
        between = f"the saving lies between {duration(high)} and {duration(low)}"
    elif low > 0:
        between = f"the loss lies between {duration(low)} and {duration(high)}"
    else:
        between = f"the effect lies between a saving of {duration(low)} and a loss of {duration(high)}"
    return (
        f"From {journey.change.count} simulated runs, we are 95% sure that in this model {between} per "
        f"journey, under {conditions}."
    )


def sentences(
    comparison: Comparison, policy: str, stops: Mapping[str, Comparison], settings: Mapping[str, Any]
) -> list[str]:
    """`stops` has the journeys from each stop by its name, and `settings` are those of the policy's runs."""
    journey = comparison.difference(policy, "journey_time")
    assert journey, "only a policy that has been compared has an answer"
    return [
        _gain(comparison, journey),
        _cost(comparison, policy),
        _losers(comparison, policy, stops),
        _sureness(journey, settings),
    ]
