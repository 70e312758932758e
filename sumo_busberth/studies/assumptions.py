"""Says in words what the figures of a run assume."""

from collections.abc import Mapping
from typing import Any

from sumo_busberth.control.settings import ControlSettings

_OPENING = "This assumes"
KNOWLEDGE = {"exact": "exact knowledge", "operator": "an operator's knowledge"}


def conditions_assumed(settings: Mapping[str, Any]) -> str:
    """One sentence for a headline. `settings` are as in a run's provenance, or `asdict(Settings)`."""
    control = settings.get("control", {})
    conditions, least = (
        control.get("conditions", "ideal"),
        control.get("min_speed", ControlSettings.min_speed),
    )
    known = KNOWLEDGE[settings.get("uncertainty", {}).get("knowledge", "exact")]
    holds = ", holds only at stops" * (conditions == "street")
    return f"{_OPENING} {conditions} conditions ({known}, advice down to {least:g} m/s{holds})."


def assumptions(settings: Mapping[str, Any], seeds_vary: str, seeds: int) -> str:
    """The conditions, preceded by what the seeds vary if there are enough of them for an interval."""
    return f"{seeds_vary * (seeds > 1)} {conditions_assumed(settings)}".strip()


def conditions_in(assumed: str) -> str:
    """The name of the conditions that `assumptions` states, such as `street conditions`."""
    return assumed.partition(f"{_OPENING} ")[2].partition(" (")[0]
