"""The search among any list of candidates. It asks for runs, and knows neither SUMO nor a line.

1. Each candidate that needs no investment gets a first look, on a few seeds.
2. The best of each lever are combined into packages, which run on other seeds.
3. The best package, and the best one that frees a bus, are confirmed on seeds that chose nothing.
4. Each costlier step is added to the confirmed package, and measured on those seeds too.

The best of many noisy results looks better than it is, so only the last two rounds give intervals. No round
grows or ends early because of what it finds, since that would make chance look like a gain.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter
from typing import Literal, NamedTuple

from sumo_busberth.inputs.changes import Changes
from sumo_busberth.results.averages import grouped
from sumo_busberth.studies.paired import Comparison, Difference
from sumo_busberth.studies.rounds import Effort
from sumo_busberth.studies.tidy import Row, comparisons

MEASURE = "door_to_door"
TODAY = "none"
"""The name of the runs against which a package is measured."""
FOR_PASSENGERS, FOR_BUSES = 8, 3
"""The most packages that the second round tries for shorter journeys, and for a smaller fleet."""

WEAK = 0.01
"""A candidate that lengthens journeys by less than this share goes on, since it may gain beside others."""
WORTH_A_CHANGE = 0.005
"""The share of the journey that each change of a package must save, so that none is there by chance."""
NO_LOSS, NO_LOSS_AT_WORST = 0.005, 0.02
"""Journeys are no longer if their mean, and the upper end of its interval, rise by at most these shares."""
MORE_BUSES = 0.25
"""Where each trip has a bus of its own, the fleet varies by seed. A smaller rise in its mean is no bus."""
MORE_LEFT_BEHIND = 0.002
"""The share of all passengers by which those who are left behind may rise, as they do by chance."""
MORE_LATE_STARTS = 0.15
"""The most by which the share of trips that start late may rise, unless control holds them on purpose."""
CANNOT_RUN = "cannot run"
"""These words are in each warning of a timetable that the fleet cannot keep."""
_LEFT_BEHIND = ("left_behind", "still_waiting", "gave_up")

Fault = Literal["not run", "cannot be kept", "more buses", "left behind", "trips missed", "late starts"]
Reason = Fault | Literal["worse", "weak", "beaten", "combined"]


@dataclass(frozen=True)
class Candidate:
    changes: Changes
    """Their name must differ from that of every other candidate."""
    lever: str
    """The candidates of one lever are alternatives, so a package has at most one of them."""
    why: str = ""
    """What suggests it, in a sentence."""
    cost: str = ""
    """What must be bought or built. With any, it is a costlier step, and no part of the best package."""
    excludes: str = ""
    """A second lever that a costlier step pulls. It is not added to a package that has that lever."""


Package = tuple[Candidate, ...]


def changes_of(package: Package) -> Changes:
    return sum((candidate.changes for candidate in package), Changes())


@dataclass(frozen=True)
class Trial:
    """A package in one round."""

    package: Package
    rows: Sequence[Row]
    """All the runs of that round, so that the intervals of its packages hold together."""

    @cached_property
    def changes(self) -> Changes:
        return changes_of(self.package)

    @property
    def name(self) -> str:
        return self.changes.name

    @cached_property
    def comparison(self) -> Comparison:
        (comparison,) = comparisons(self.rows).values()
        return comparison

    def difference(self, measure: str = MEASURE) -> Difference | None:
        return self.comparison.joint_difference(self.name, measure)

    @property
    def own_rows(self) -> list[Row]:
        return [row for row in self.rows if row.policy == self.name]

    @property
    def warnings(self) -> list[str]:
        """Those that come with its changes."""
        return next((row.change["warns"] for row in self.own_rows if row.change), [])

    def rise(self, measure: str) -> float:
        found = self.comparison.difference(self.name, measure)
        return found.change.mean if found else 0.0

    @cached_property
    def share(self) -> float:
        """The change in the journey, as a share of it. A gain is negative."""
        found = self.difference()
        return found.change.mean / found.baseline_mean if found else math.inf

    @property
    def buses_freed(self) -> int:
        """Negative if it needs more. A fleet that may be smaller only by chance frees none."""
        freed, found = math.floor(MORE_BUSES - self.rise("peak_buses")), self.difference("peak_buses")
        return freed if found and found.is_clear else min(freed, 0)

    @cached_property
    def fault(self) -> Fault | None:
        """What rules the package out, whatever it gains."""
        if self.difference() is None or any(row.status != "ok" for row in self.own_rows):
            return "not run"
        if any(CANNOT_RUN in warning for warning in self.warnings):
            return "cannot be kept"
        if self.buses_freed < 0 and not any(candidate.cost for candidate in self.package):
            return "more buses"
        passengers = self.comparison.mean(TODAY, "passengers") or 0
        if sum(map(self.rise, _LEFT_BEHIND)) > MORE_LEFT_BEHIND * passengers:
            return "left behind"
        if self.rise("trips_missed") >= 0.5:
            return "trips missed"
        late = self.rise("late_starts") > MORE_LATE_STARTS and not self.changes.policy
        return "late starts" if late else None

    @property
    def gains_clearly(self) -> bool:
        found = self.difference()
        return found is not None and found.change.sign < 0

    @property
    def loses_nothing(self) -> bool:
        found = self.difference()
        if found is None or (highest := found.change.interval[1]) is None:
            return False
        return self.share <= NO_LOSS and highest <= NO_LOSS_AT_WORST * found.baseline_mean


@dataclass(frozen=True)
class Verdicts:
    """What the search found. Each of the first three was measured on the seeds that confirm."""

    for_passengers: Trial | None
    """The package that shortens journeys most, if that was confirmed."""
    for_buses: Trial | None
    """The package that frees most buses at no loss to passengers, if that was confirmed."""
    steps: Sequence[Trial]
    """The last candidate of each is the costlier step. It is measured against `for_passengers`."""
    unconfirmed: Sequence[Trial]
    """The winners that did not hold on the seeds that confirm."""
    dropped: Sequence[tuple[Trial, Reason]]
    """All other trials."""
    today: Sequence[Row]

    @property
    def best(self) -> Trial | None:
        """None means that the line is best left as it is."""
        return self.for_passengers or self.for_buses


class Round(NamedTuple):
    title: str
    arms: Sequence[Changes]
    seeds: range
    begins: float
    ends: float
    """The shares of the whole search that are done before it, and after it."""


Run = Callable[[Round], Sequence[Row]]
"""Gives a row for each arm and seed, under the arm's name."""
_SHARE = attrgetter("share")


def _distinct(packages: Iterable[Package], most: int) -> list[Package]:
    return list({changes_of(package): package for package in packages if package}.values())[:most]


def _score(trial: Trial) -> float:
    """The change in the journey, with a penalty for each part of the package. The lowest is the best."""
    return trial.share + WORTH_A_CHANGE * len(trial.package)


def _combined(looks: Sequence[Trial]) -> list[Package]:
    """The packages that are worth a second round, after a first look at single candidates."""
    sound = sorted((trial for trial in looks if not trial.fault), key=_SHARE)
    # Two candidates can come to the same service, and the second is then no alternative.
    sound = [
        alike[0] for alike in grouped(sound, lambda trial: (trial.package[0].lever, trial.share)).values()
    ]
    hopeful = [trial.package[0] for trial in sound if trial.share < WEAK]
    levers = list(grouped(hopeful, attrgetter("lever")).values())
    winners = tuple(alternatives[0] for alternatives in levers)

    def with_instead(candidate: Candidate) -> Package:
        return candidate, *(winner for winner in winners if winner.lever != candidate.lever)

    strongest = [winners[:count] for count in range(len(winners), 0, -1)]
    runners_up = [with_instead(alternatives[1]) for alternatives in levers if alternatives[1:]]
    all_but_one = [tuple(other for other in winners if other != winner) for winner in winners[-2::-1]]
    for_passengers = _distinct([*strongest, *runners_up[:1], *all_but_one, *runners_up[1:]], FOR_PASSENGERS)
    saving = [trial for trial in sound if trial.buses_freed > 0]
    savers = [trial.package[0] for trial in (*saving[:1], *sorted(saving, key=lambda t: -t.buses_freed)[:1])]
    for_buses = _distinct((p for saver in savers for p in ((saver,), with_instead(saver))), FOR_BUSES)
    return _distinct([*for_passengers, *for_buses], FOR_PASSENGERS + FOR_BUSES)


def _finalists(packages: Sequence[Trial]) -> list[Package]:
    """The best for passengers, and the best for the fleet. They can be one and the same."""
    sound = sorted((trial for trial in packages if not trial.fault), key=_score)
    gaining = [trial for trial in sound if _score(trial) < 0]
    saving = [trial for trial in sound if trial.buses_freed > 0 and trial.share <= NO_LOSS]
    saving.sort(key=lambda trial: -trial.buses_freed)
    return _distinct((trial.package for trial in (*gaining[:1], *saving[:1])), 2)


def _reason(trial: Trial, combined: bool) -> Reason:
    if trial.fault or combined:
        return trial.fault or "combined"
    return "beaten" if _score(trial) < 0 else "worse" if trial.share > WEAK else "weak"


class _Rounds:
    """Asks for each run once, and keeps count of the work."""

    def __init__(self, run: Run, most_runs: Sequence[int]) -> None:
        self._run, self._most_runs, self._round = run, most_runs, 0
        self.rows: dict[tuple[Changes, range], list[Row]] = {}

    def tried(
        self, title: str, packages: Sequence[Package], seeds: range, against: Package = ()
    ) -> list[Trial]:
        self._round += 1
        base = replace(changes_of(against), name=TODAY)
        arms = [base, *map(changes_of, packages)]
        if missing := [arm for arm in arms if (arm, seeds) not in self.rows]:
            shares = (sum(self._most_runs[:n]) / sum(self._most_runs) for n in (self._round - 1, self._round))
            title = f"Round {self._round} of {len(self._most_runs)}, {title}"
            by_name = grouped(self._run(Round(title, missing, seeds, *shares)), attrgetter("policy"))
            self.rows |= {(arm, seeds): by_name[arm.name] for arm in missing}
        rows = [replace(row, policy=arm.name, factors=()) for arm in arms for row in self.rows[arm, seeds]]
        return [Trial(package, rows) for package in packages]


def search(candidates: Sequence[Candidate], effort: Effort, run: Run) -> Verdicts:
    free = [(candidate,) for candidate in candidates if not candidate.cost]
    costly = [candidate for candidate in candidates if candidate.cost]
    forms = [len(alternatives) for alternatives in grouped(costly, attrgetter("lever")).values()]
    most_runs = (
        (1 + len(free)) * len(effort.first_look),
        (1 + FOR_PASSENGERS + FOR_BUSES) * len(effort.second_look),
        3 * effort.seeds,
        sum(count for count in forms if count > 1) * len(effort.first_look),
        len(forms) * effort.seeds,
    )
    rounds = _Rounds(run, most_runs)
    looks = rounds.tried("a first look", free, effort.first_look)
    combined = _combined(looks)
    packages = rounds.tried("packages", combined, effort.second_look)
    finals = rounds.tried("confirming", _finalists(packages), effort.confirming)
    sound = [trial for trial in finals if not trial.fault]
    for_passengers = next((trial for trial in sound if trial.gains_clearly), None)
    for_buses = next((t for t in reversed(sound) if t.buses_freed > 0 and t.loses_nothing), None)

    base = for_passengers.package if for_passengers else ()
    pulled = {candidate.lever for candidate in base}
    levers = grouped((step for step in costly if step.excludes not in pulled), attrgetter("lever")).values()
    rivals = [(*base, step) for alternatives in levers if alternatives[1:] for step in alternatives]
    tried = rounds.tried("forms of the costlier steps", rivals, effort.first_look)
    ranks = {trial.package[-1]: (bool(trial.fault), _score(trial)) for trial in tried}
    chosen = [min(alternatives, key=lambda step: ranks.get(step, ())) for alternatives in levers]
    steps = rounds.tried("costlier steps", [(*base, step) for step in chosen], effort.confirming, base)

    went_on = {trial.changes for trial in (*finals, *steps)}
    in_packages = {candidate for package in combined for candidate in package}
    reasons = [(look, _reason(look, look.package[0] in in_packages)) for look in looks]
    reasons += [(trial, _reason(trial, False)) for trial in (*packages, *tried)]
    dropped = [(trial, reason) for trial, reason in reasons if trial.changes not in went_on]
    dropped += [(step, "not run") for step in steps if step.fault == "not run"]
    return Verdicts(
        for_passengers,
        None if for_buses is for_passengers else for_buses,
        [step for step in steps if step.fault != "not run"],
        [trial for trial in finals if trial is not for_passengers and trial is not for_buses],
        dropped,
        rounds.rows[Changes(), effort.confirming],
    )
