"""Which line has which berth, under the policy `fixed`."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import combinations

from sumo_busberth.control.settings import Settings

PRIOR_BUSES = 4
"""Each line is credited with this many average buses, since its first few say little about its flow."""
WORTH_TELLING = 0.05
"""The share of all dwell that a better plan must take off the busiest berth, to be pointed out."""


def balance(loads: Mapping[str, float], berths: int) -> dict[str, int]:
    """A berth for each line, such that the berths' loads (flow times dwell) are about equal.

    The heaviest line goes first, each to the lightest berth. Lines are then moved or swapped for as long
    as that evens two berths out. The front berth, which no other bus has to pass, gets the heaviest group.
    """
    groups: list[list[str]] = [[] for _ in range(berths)]

    def load(group: list[str]) -> float:
        return sum(loads[line] for line in group)

    for line in sorted(loads, key=lambda line: (-loads[line], line)):
        min(groups, key=load).append(line)
    while any(_even_out(one, other, loads) for one, other in combinations(groups, 2)):
        pass
    groups.sort(key=load, reverse=True)
    return {line: berth for berth, group in enumerate(groups, 1) for line in group}


def _even_out(one: list[str], other: list[str], loads: Mapping[str, float]) -> bool:
    """Makes the move or swap that brings two groups closest, if any brings them closer."""
    gap = sum(loads[line] for line in one) - sum(loads[line] for line in other)
    offers = [[(None, 0.0), *((line, loads[line]) for line in group)] for group in (one, other)]
    trades = ((abs(gap - 2 * (out - back)), a, b) for a, out in offers[0] for b, back in offers[1])
    left, given, taken = min(trades, key=lambda trade: trade[0])
    if left >= abs(gap) - 1e-9 * max(loads.values(), default=0.0):
        return False
    for line, source, target in ((given, one, other), (taken, other, one)):
        if line is not None:
            source.remove(line)
            target.append(line)
    return True


class BerthPlan:
    """The plan of one stop. A line that the settings leave out gets its berth when its first bus comes."""

    def __init__(self, stop: str, settings: Settings) -> None:
        self._stop = stop
        self._stated = {name: line.berth for name, line in settings.lines.items() if line.berth}
        if stop in settings.stops:
            self._stated |= settings.stops[stop].line_berths
        self._berth: dict[str, int] = {}
        self._dwell: defaultdict[str, float] = defaultdict(float)
        self._berths, self._buses, self._nameless = 1, 0, 0

    def admit(self, line: str, dwell: float, berths: int) -> int | None:
        """Counts a bus in, and gives its berth. A new line gets the one with the least load so far."""
        self._berths = berths
        if not line:
            self._nameless += 1
            return None
        if line not in self._berth:
            prior = PRIOR_BUSES * sum(self._dwell.values()) / max(1, self._buses)
            lightest = min(range(1, berths + 1), key=lambda berth: self._load(self._berth, berth, prior))
            self._berth[line] = self._stated.get(line, lightest)
        self._buses += 1
        self._dwell[line] += max(dwell, 1.0)
        return min(self._berth[line], berths)

    def _load(self, plan: Mapping[str, int], berth: int, prior: float = 0.0) -> float:
        return sum(self._dwell[line] + prior for line, at in plan.items() if min(at, self._berths) == berth)

    def _busiest(self, plan: Mapping[str, int]) -> float:
        return max(self._load(plan, berth + 1) for berth in range(self._berths)) / sum(self._dwell.values())

    def notes(self) -> list[str]:
        """What the user should know about the plan that was used."""
        at, notes = f"At stop {self._stop!r}", []
        if self._nameless:
            notes.append(f"{at}, {self._nameless:,} buses had no line, and so no fixed berth.")
        if beyond := [line for line, berth in self._berth.items() if berth > self._berths]:
            notes.append(
                f"{at}, there is no berth {self._berth[beyond[0]]}, so line {beyond[0]!r} used the last."
            )
        if self._berth.keys() - self._stated.keys():
            better = balance(self._dwell, self._berths)
            if (used := self._busiest(self._berth)) > (best := self._busiest(better)) + WORTH_TELLING:
                plan = ", ".join(f'"{line}" = {berth}' for line, berth in sorted(better.items()))
                notes.append(
                    f"{at}, the busiest fixed berth had {100 * used:.0f} % of the dwell. It would have "
                    f"{100 * best:.0f} % with line_berths = {{ {plan} }} in the stop's settings."
                )
        return notes
