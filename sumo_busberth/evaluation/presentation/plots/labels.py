"""Shortens long ids so that they can still be told apart."""

from collections.abc import Collection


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
