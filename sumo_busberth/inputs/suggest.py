"""Compares names as people type them, and helps with a mistyped one."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches


def fold(name: str) -> str:
    """The form in which names compare: letter case, outer spaces and the kind of word gap do not count."""
    return re.sub(r"[\s-]+", "_", unicodedata.normalize("NFKC", name).strip().casefold())


def nearest(word: str, choices: Iterable[str]) -> str:
    """Returns " Did you mean 'x'?", with its leading space, or "" if no choice resembles the word."""
    by_folded = {choice.casefold(): choice for choice in choices}
    matches = get_close_matches(word[:200].casefold(), by_folded, n=1)
    return f" Did you mean {by_folded[matches[0]]!r}?" if matches else ""
