"""Compares names as people type them, helps with a mistyped one, and words parts of messages."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from difflib import get_close_matches


def fold(name: str) -> str:
    """The form in which names compare: letter case, outer spaces and the kind of word gap do not count."""
    return re.sub(r"[\s-]+", "_", unicodedata.normalize("NFKC", name).strip().casefold())


def nearest(word: str, choices: Iterable[str]) -> str:
    """Returns " Did you mean 'x'?", with its leading space, or "" if no choice resembles the word."""
    by_folded = {choice.casefold(): choice for choice in choices}
    matches = get_close_matches(word[:200].casefold(), by_folded, n=1)
    return f" Did you mean {by_folded[matches[0]]!r}?" if matches else ""


def some_of(noun: str, names: Sequence[str], most: int = 5) -> str:
    """Such as "signal 'a'" or "signals 'a', 'b' and 3 more"."""
    shown = [repr(name) for name in names[:most]] + [f"{len(names) - most:,} more"] * (len(names) > most)
    return f"{noun} {shown[0]}" if len(shown) == 1 else f"{noun}s {', '.join(shown[:-1])} and {shown[-1]}"


def count(number: float, noun: str) -> str:
    """Such as "1 stop", "2 buses" or "1,200 passengers"."""
    return f"{number:,.0f} {noun}" + ("" if round(number) == 1 else "es" if noun.endswith("s") else "s")


def too_new(stated: object, known: int) -> str:
    """The cause for refusing a file in a later format."""
    return f"the file is version {stated}, but this sumo-busberth reads up to {known}; upgrade it"
