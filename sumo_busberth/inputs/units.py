"""The unit that a column's title may state in brackets, as in `headway (min)`."""

import re

from sumo_busberth.inputs.suggest import fold

SECONDS, METRES, PERSONS, BERTHS, BUSES, PER_HOUR = "s", "m", "persons", "berths", "buses", "an hour"
"""The units in which tables are read, as messages write them."""

_SPELLINGS = (
    (SECONDS, 1, "s sec secs second seconds"),
    (SECONDS, 60, "min mins minute minutes"),
    (SECONDS, 3600, "h hr hrs hour hours"),
    (METRES, 1, "m metre metres meter meters"),
    (METRES, 1000, "km kilometre kilometres kilometer kilometers"),
    (METRES, 0.3048, "ft foot feet"),
    (METRES, 0.9144, "yd yard yards"),
    (METRES, 1609.344, "mi mile miles"),
    (PERSONS, 1, "person persons people passenger passengers pax pass riders p"),
    (BERTHS, 1, "berth berths"),
    (BUSES, 1, "bus buses veh vehicle vehicles trips"),
    (PER_HOUR, 1, "hourly pph bph"),
)
_UNITS = {word: (unit, factor) for unit, factor, words in _SPELLINGS for word in words.split()}
_COUNTS = ("", "1", "#", "n", "no", "number", "count")
_RATE = re.compile(r"(.*?)_?(?:/|(?<![a-z])(?:per|an|a)_)_?([1-9]\d*)?_?([a-z]+)")
_ADVICE = {
    SECONDS: "(s), (min) or (h)",
    METRES: "(m), (km), (ft) or (mi)",
    PER_HOUR: "(per hour) or (per min)",
}


def split_unit(title: str) -> tuple[str, str]:
    """A column's name in the form in which names compare, and what its title has in brackets."""
    title = title.strip(" \"'#")
    stated = re.fullmatch(r"(.+?)[(\[\uff08]([^()\[\]]*)[)\]\uff09]", title)
    return (fold(stated[1]), stated[2].strip()) if stated else (fold(title), "")


def known_unit(stated: str) -> tuple[str, float] | None:
    """The unit in which such a column is read, and how many of those make one of the stated unit."""
    word = fold(stated).replace(".", "").removeprefix("in_")
    if not (rate := _RATE.fullmatch(word)):
        return _UNITS.get(word)
    counted = rate[1] in _COUNTS or _UNITS.get(rate[1], ("", 1))[0] in (PERSONS, BUSES)
    unit, seconds = _UNITS.get(rate[3], ("", 1))
    return (PER_HOUR, 3600 / seconds / int(rate[2] or 1)) if counted and unit == SECONDS else None


def factor(stated: str, wanted: str) -> float:
    """What turns the stated unit into the wanted one. Raises ValueError with the end of a sentence."""
    unit, size = known_unit(stated) or ("", 1)
    if not stated or (unit and unit == wanted) or (wanted not in _ADVICE and fold(stated) in _COUNTS):
        return size
    advice = f"write {_ADVICE[wanted]}" if wanted in _ADVICE else "leave the unit out"
    raise ValueError(f"cannot be in ({stated[:40]}); {advice}")
