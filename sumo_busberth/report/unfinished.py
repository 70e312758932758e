"""Says where two policies leave different numbers unfinished, as their means then cover different people."""

from sumo_busberth.results.measures import PASSENGER_STATES
from sumo_busberth.studies.paired import Comparison

UNFINISHED = {
    "passengers who did not arrive": [name for state, name in PASSENGER_STATES.items() if state != "arrived"],
    "buses removed or kept out": ["buses_removed", "buses_not_entered"],
    "trips not completed": ["trips_missed", "trips_unfinished"],
}
"""The figures that add up to each count."""


def unequal_counts(comparison: Comparison, policy: str) -> str:
    """One or two sentences, or none where the policy leaves as many unfinished as the baseline does."""
    parts = []
    for who, measures in UNFINISHED.items():
        found = [one for measure in measures if (one := comparison.difference(policy, measure))]
        own, baseline = sum(one.mean for one in found), sum(one.baseline_mean for one in found)
        if abs(own - baseline) > 1e-9:
            parts.append(f"{who} {own:,.1f} against {baseline:,.1f}")
    if not parts:
        return ""
    sentence = f"The means leave out different numbers per run: {'; '.join(parts)}."
    hours = comparison.difference(policy, "passenger_hours")
    if hours and hours.percent is not None:
        sentence += f" Passengers' time in all, with unfinished journeys, changes by {hours.percent:+z.1f}%."
    return sentence
