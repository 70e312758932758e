"""Shortens long ids so that they can still be told apart."""

from collections.abc import Collection, Sequence

from sumo_busberth.results.travel import Street

LONGEST_STOP_NAME = 30


def telling_part(text: str, others: Collection[str], limit: int) -> str:
    """At most `limit` characters of `text`: the last stretch of it that the fewest `others` share."""
    if len(text) <= limit:
        return text
    width = max(1, limit - 2)
    cuts = {text[1 - limit :]: "…{}", text[: limit - 1]: "{}…"}
    for start in range(len(text) - width - 1, 0, -1):
        cuts.setdefault(text[start : start + width], "…{}…")
    part = min(cuts, key=lambda cut: sum(cut in other for other in others if other != text))
    return cuts[part].format(part)


def spaced_ticks(names: Sequence[str], places: Sequence[float], room: float) -> dict[float, str]:
    """By position, the stops' names. One within `room` metres of the last name gets none."""
    ticks: dict[float, str] = {}
    last = -room
    for name, place in zip(names, places, strict=True):
        ticks.setdefault(place, "")
        if place - last >= room:
            ticks[place], last = telling_part(name, names, LONGEST_STOP_NAME), place
    return ticks


def stop_ticks(stops: Sequence[str], street: Street, room: float) -> dict[float, str]:
    return spaced_ticks([street.names[stop] for stop in stops], [street.stops[stop] for stop in stops], room)
