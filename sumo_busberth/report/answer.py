"""What a comparison found, in sentences: the doubts, the gain, its cost, and who loses.

The terminal, the notebook and the pages all take their sentences from `Findings`.
"""

import itertools
import math
import operator
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from sumo_busberth.inputs.changes import STOPS_NAMED
from sumo_busberth.inputs.scenario_file import MISMATCH
from sumo_busberth.inputs.suggest import count
from sumo_busberth.report.tables import COSTS, DOOR_TO_DOOR, JOURNEYS, OF_RIDES, main_measure
from sumo_busberth.report.wording import against, amount, is_time, label, listed, warnings
from sumo_busberth.results.averages import Figures, grouped
from sumo_busberth.results.catalogue import MEASURES
from sumo_busberth.results.limits import Limit
from sumo_busberth.results.measures import PASSENGER_STATES
from sumo_busberth.studies.paired import PRACTICAL_SEEDS, Comparison, Difference, by_part, number
from sumo_busberth.studies.seeds import conditions_in, currency_in
from sumo_busberth.studies.tidy import ChangeMade, Row, comparisons

USUAL_SEEDS = 20
"""What we suggest to a user who has run too few to tell how many it takes."""
SEEDS_ALIKE = (
    "Every seed gave the baseline the same delay: the seeds do not vary this scenario's buses, so the "
    "intervals understate the uncertainty. A batch study on a generated scenario draws new demand per seed."
)
LOSSES = {
    "journey_time": "journeys take {} longer",
    "journey_time_all": "journeys take {} longer if the riders of personNumber are counted",
    "wait_time": "passengers wait {} longer",
    "ride_time": "passengers ride {} longer",
    "left_behind": "{} more passengers per run are left behind by a bus",
    "still_waiting": "{} more passengers per run are still waiting at the end",
    "under_way": "{} more passengers per run are still riding at the end",
    "gave_up": "{} more passengers per run give up",
    "passengers_removed": "{} more passengers per run are removed from the simulation",
    "trip_time": "bus trips take {} longer",
    "rest": "drivers rest {} less per trip",
    "on_time": "the share of departures on time falls by {}",
    "late_starts": "the share of trips that start late rises by {}",
    "trips_missed": "{} more trips per run are not run",
    "buses_needed": "keeping the frequency takes {} more buses",
    "weighted_delay": "riders lose {} per stop visit",
    "bus_delay": "the average bus loses {} per stop visit",
    "delay_p95": "the most delayed buses lose {} per stop visit",
    "alighting_delay": "riders who alight arrive {} later",
    "crawling": "buses crawl {} longer per stop visit",
    "late_buses": "{} more stop visits per run end late",
    "unserved": "{} more stop visits per run are not served",
    "through_delay": "buses that pass through lose {} per trip",
    "other_bus_delay": "buses elsewhere lose {} per trip",
    "car_delay": "cars lose {} each",
    "along_delay": "cars along the buses' streets lose {} each",
    "cross_delay": "cars that cross the buses' streets lose {} each",
    "cars_unfinished": "{} more cars per run do not arrive",
    "walk_delay": "pedestrians lose {} per walk",
}
"""Every figure that some group bears, and how it reads when it gets worse."""
LOSSES_OF_CHANGE = {
    "door_to_door": "journeys take {} longer from door to door",
    "traveller_wait": LOSSES["wait_time"],
    "traveller_ride": LOSSES["ride_time"],
    "peak_buses": "the fleet at the peak grows by {}",
    "bus_hours": "the service takes {} more bus-hours",
} | {measure: text for measure, text in LOSSES.items() if measure not in (*OF_RIDES, "buses_needed")}
"""The same for a change to the service, which can add walks and need not keep the frequency."""
AT_STOPS = {
    **dict.fromkeys(("weighted_delay", "alighting_delay"), "ride_time"),
    **dict.fromkeys(("bus_delay", "delay_p95"), "trip_time"),
}
"""Delays at stops, with the times that they are part of. Where journeys lead, those times speak for them."""
PART_OF = {
    **{part: AT_STOPS[part] for part in ("weighted_delay", "alighting_delay", "bus_delay")},
    "journey_time_all": "journey_time",
    "late_buses": "on_time",
    "along_delay": "car_delay",
}
"""A loss is not named again if it is part of one that is at least as certain."""
OPERATOR_COSTS = {"trip_time": "trip time", "buses_needed": "buses", "late_starts": "late starts"}
COSTS_OF_CHANGE = {
    "peak_buses": "buses",
    "bus_hours": "bus-hours",
    "trip_time": "trip time",
    "on_time": "punctuality",
    "late_starts": "late starts",
}
"""On a line, these figures have a sentence of their own: for a policy, and for a change to the service."""
RECOVERY_TOLD = "The mean recovery is"
"""How a change that moves trips begins to tell of the time between them."""
UNFINISHED = {
    "passengers who did not arrive": [name for state, name in PASSENGER_STATES.items() if state != "arrived"],
    "buses removed or kept out": ["buses_removed", "buses_not_entered"],
    "trips not completed": ["trips_missed", "trips_unfinished"],
}
"""Those whom the means leave out, with the figures that add up to each count."""
NOT_SIMULATED = {Limit.NO_CARS: "Cars", Limit.NO_CROSS_TRAFFIC: "Cars from side streets"}
"""Groups that may lose without any figure showing it."""


def _least_told(found: Difference) -> float:
    """The smallest change that is put into words, in the figure's unit. It is larger if it may be chance."""
    least = 0.05 if found.is_clear or found.measure == "buses_needed" else 0.5
    return least / 100 if MEASURES[found.measure].unit == "share" else least


def _is_told(found: Difference) -> bool:
    return abs(found.change.mean) >= _least_told(found)


def _seconds(seconds: float) -> str:
    """Without the sign, and without tenths where they would only distract."""
    return number(round(abs(seconds)) if abs(seconds) >= 20 else abs(seconds))


def _minutes(found: Difference) -> tuple[str, str]:
    """The baseline's mean and the policy's, with enough digits to differ."""
    before, after = found.baseline_mean / 60, found.mean / 60
    digits = 1 + (round(before, 1) == round(after, 1))
    return f"{before:.{digits}f}", f"{after:.{digits}f}"


def _verdict(found: Difference, conditions: str) -> str:
    """One sentence on the main measure, with its interval and its conditions."""
    change, (low, high) = found.change, found.change.interval
    if found.measure in JOURNEYS:
        what = "the average passenger's journey" + ", door to door," * (found.measure == "door_to_door")
        unit, verbs = "minutes", ("shortens", "lengthens")
        before, after = _minutes(found)
    else:
        what, unit, verbs = "the passenger-weighted delay", "s per stop visit", ("cuts", "raises")
        before, after = f"{found.baseline_mean:z.1f}", f"{found.mean:z.1f}"
    who = f"“{label(found.policy)}”"
    if found.baseline != "none":
        who += f", in place of “{label(found.baseline)}”,"
    who = f"Under {conditions}, {who}" if conditions else who
    seeds = f"{change.count} seeds" if change.count > 1 else "one seed"
    if max(abs(change.mean), change.margin or 0) < 0.05:
        return (
            f"{who} makes no difference to {what.rstrip(',')}, which is {after} {unit} either way ({seeds})."
        )
    by = f"{_seconds(change.mean)} s" + ("" if found.percent is None else f" or {abs(found.percent):.1f}%")
    effect = f"{verbs[change.mean > 0]} {what} from {before} to {after} {unit}, by {by}"
    if low is None or high is None:
        return f"{who} {effect}, on the one seed that was run."
    if found.is_clear:
        least, most = sorted((abs(low), abs(high)))
        return f"{who} {effect} (95% interval {_seconds(least)} to {_seconds(most)} s, {seeds})."
    return (
        f"{who} shows no clear gain or loss: {what} went from {before} to {after} {unit}, but the 95% "
        f"interval runs from a gain of {_seconds(low)} s to a loss of {_seconds(high)} s ({seeds})."
    )


def what_would_settle(found: Difference) -> str:
    """For a change that may be chance, how many seeds it takes to tell."""
    change = found.change
    if change.margin is None:
        return f"One seed cannot tell a change from chance, so repeat it with {USUAL_SEEDS} seeds."
    if found.is_clear or change.margin < 0.05:
        return ""
    if needed := change.seeds_needed():
        rounded = max(10, 5 * math.ceil(needed / 5))  # A few seeds may agree by luck.
        return f"If the change is as large as it seems, about {rounded} seeds would settle it."
    text = (
        f"If the change is as small as it seems, no practical number of seeds (up to {PRACTICAL_SEEDS}) "
        "would settle it."
    )
    if change.count < USUAL_SEEDS:
        margin = number(change.margin_for(USUAL_SEEDS, change.intervals))
        text += f" {USUAL_SEEDS} seeds would narrow the interval to about ± {margin} s."
    return text


def _unweighted(comparison: Comparison, policy: str) -> str:
    """Weighting by passengers favours full buses, so the average bus may gain far less."""
    found = comparison.joint_difference(policy, "bus_delay")
    if found is None or not (found.change.mean or found.change.margin):
        return ""
    percent = "" if found.percent is None else f" ({found.percent:+z.1f}%)"
    return f"Unweighted, the delay of the average bus changes by {amount(found, signed=True)} s{percent}."


def _waits_and_rides(comparison: Comparison, policy: str) -> str:
    measures = DOOR_TO_DOOR[1:] if comparison.changed else ("walk_time", *OF_RIDES[1:])
    parts = [
        f"{verb} {amount(found)} s {'longer' if found.change.mean > 0 else 'less'}"
        for measure, verb in zip(measures, ("walk", "wait", "ride"), strict=True)
        if (found := comparison.joint_difference(policy, measure)) and _is_told(found)
    ]
    return f"Passengers {listed(parts)}." if parts else ""


def _excess_wait(comparison: Comparison, policy: str) -> str:
    found = comparison.joint_difference(policy, "excess_wait")
    if found is None or not _is_told(found):
        return ""
    percent = "" if found.percent is None or found.mean < 0 else f" ({found.percent:+z.0f}%)"
    return (
        f"The excess wait that uneven headways cause goes from {number(found.baseline_mean)} to "
        f"{number(found.mean)} s{percent}{', which may be chance' * (not found.is_clear)}."
    )


def _is_cost(found: Difference) -> bool:
    """A change in the trip time that may be chance is left out if it is under a tenth of a minute."""
    slight = found.measure == "trip_time" and abs(found.change.mean) < 6 and not found.is_clear
    return _is_told(found) and not slight


def _operator_cost(found: Difference, limits: frozenset[Limit]) -> str:
    if found.measure == "trip_time":
        before, after = _minutes(found)
        changed = f"a trip takes {after} minutes instead of {before}"
        same = f"a trip still takes {found.mean / 60:.1f} minutes"
    elif found.measure == "buses_needed":
        digits = 1 + (round(found.mean, 1) == round(found.baseline_mean, 1))
        changed = f"keeping the frequency takes {found.mean:.{digits}f} buses instead of "
        changed += f"{found.baseline_mean:.{digits}f}"
        same = f"keeping the frequency still takes {found.mean:.1f} buses"
    elif found.measure == "peak_buses":
        changed = f"the peak takes {number(found.mean)} buses instead of {number(found.baseline_mean)}"
        same = f"the peak still takes {number(found.mean)} buses"
    elif found.measure == "bus_hours":
        digits = 1 + (round(found.mean, 1) == round(found.baseline_mean, 1))
        changed = f"the service takes {found.mean:,.{digits}f} bus-hours instead of "
        changed += f"{found.baseline_mean:,.{digits}f}"
        same = f"the service still takes {found.mean:,.1f} bus-hours"
    elif found.measure == "on_time":
        on_time = f"of departures are on time{against(found.measure, limits)}"
        changed = f"{found.mean:.1%} {on_time} instead of {found.baseline_mean:.1%}"
        same = f"{found.mean:.1%} {on_time} as today"
    else:
        late, same = f"start late{against(found.measure, limits)}", ""
        changed = f"{found.mean:.1%} of trips {late} instead of {found.baseline_mean:.1%}"
    return changed if _is_cost(found) else same


def _operator_costs(comparison: Comparison, policy: str) -> dict[str, str]:
    return COSTS_OF_CHANGE if policy in comparison.changed else OPERATOR_COSTS


def _for_the_operator(comparison: Comparison, policy: str) -> str:
    names = _operator_costs(comparison, policy)
    costs = [found for measure in names if (found := comparison.joint_difference(policy, measure))]
    parts = list(filter(None, (_operator_cost(found, comparison.limits) for found in costs)))
    unclear = [names[found.measure] for found in costs if _is_cost(found) and not found.is_clear]
    doubt = f"; the change in {listed(unclear)} may be chance" if unclear else ""
    return f"For the operator, {listed(parts)}{doubt}." if parts else ""


def _in_money(comparison: Comparison, policy: str) -> str:
    """Empty unless the user has given rates."""
    parts = []
    whats = ("the operating cost", "the cost of passengers' time", "their sum")
    for measure, what in zip(COSTS, whats, strict=True):
        if found := comparison.joint_difference(policy, measure):
            size = f"{amount(found)} {comparison.currency}".strip()
            moves = f"{'rises' if found.change.mean > 0 else 'falls'} by {size}"
            moves += " (which may be chance)" * (not found.is_clear)
            parts.append(f"{what} {moves if _is_told(found) else 'stays the same'}")
    return f"At your rates, {listed(parts)}." if parts else ""


def _losses(comparison: Comparison, policy: str) -> list[Difference]:
    told = LOSSES_OF_CHANGE if policy in comparison.changed else LOSSES
    changes = (comparison.joint_difference(policy, measure) for measure in told)
    losses = [c for c in changes if c and c.change.mean * MEASURES[c.measure].better < 0 and _is_told(c)]
    if not comparison.has("rest"):  # Buses that never come back for another trip make no fleet.
        losses = [loss for loss in losses if loss.measure != "buses_needed"]
    if main_measure(comparison) in JOURNEYS and all(map(comparison.has, AT_STOPS.values())):
        losses = [loss for loss in losses if loss.measure not in AT_STOPS]
    if main_measure(comparison) == "door_to_door":  # Fewer stops leave more of the road to each visit.
        losses = [loss for loss in losses if loss.measure != "crawling"]
    wholes = {loss.measure: loss for loss in losses}
    return [
        loss
        for loss in losses
        if not (whole := wholes.get(PART_OF.get(loss.measure, ""))) or (loss.is_clear and not whole.is_clear)
    ]


def _size(loss: Difference) -> str:
    """With its margin and any unit of time."""
    minutes = is_time(loss.measure) and abs(loss.change.mean) >= 120
    return amount(loss, minutes=minutes) + (" minutes" if minutes else " s" * is_time(loss.measure))


def _unequal_counts(comparison: Comparison, policy: str) -> str:
    """Where the policy and the baseline leave different numbers unfinished, their means cover others."""
    parts = []
    for who, measures in UNFINISHED.items():
        found = [one for measure in measures if (one := comparison.difference(policy, measure))]
        left_out, baseline = sum(one.mean for one in found), sum(one.baseline_mean for one in found)
        if abs(left_out - baseline) > 1e-9:
            parts.append(f"{who} {left_out:,.1f} against {baseline:,.1f}")
    if not parts:
        return ""
    sentence = f"The means leave out different numbers per run: {'; '.join(parts)}."
    if main_measure(comparison) == "door_to_door":
        return f"{sentence} The journey from door to door counts every passenger, up to the run's end."
    hours = comparison.difference(policy, "passenger_hours")
    if hours and hours.percent is not None:
        sentence += f" Passengers' time in all, with unfinished journeys, changes by {hours.percent:+z.1f}%."
    return sentence


class _Users(NamedTuple):
    people: float
    """In an average run."""
    walk: float
    extra: float
    """The mean seconds that each walks more, and that each takes longer from door to door."""


def _users_of(stops: Sequence[Comparison], policy: str, runs: int) -> _Users:
    """Of some stops together. A stop that nobody uses in a run has no figures for that run."""
    people = walk = extra = 0.0
    for at in stops:
        today = at.runs[at.baseline]
        for seed in at.runs[policy].keys() & today.keys():
            users, figures = at.runs[policy][seed]["travellers"] or 0, at.runs[policy][seed]
            people, walk = people + users, walk + users * (figures["walk_time"] or 0)
            extra += users * ((figures["door_to_door"] or 0) - (today[seed]["door_to_door"] or 0))
    return _Users(people / runs, walk / people, extra / people) if people else _Users(0, 0, 0)


@dataclass(frozen=True)
class Findings:
    """The runs of one scenario under each policy, and what there is to say about them."""

    rows: Sequence[Row]
    assumed: str = ""
    """The sentences on what the seeds vary and on the conditions."""
    stop_name: Callable[[str], str] = str
    """Gives what riders call a stop."""
    ranks: bool = True
    """Whether to say which is the best. Options that a search has chosen are no longer rivals."""

    @cached_property
    def comparison(self) -> Comparison:
        (comparison,) = comparisons(self.rows).values()
        return replace(comparison, currency=currency_in(self.assumed))

    @cached_property
    def measure(self) -> str:
        return main_measure(self.comparison)

    @cached_property
    def stops(self) -> dict[str, Comparison]:
        """By stop, the journey time of those who board there.

        A change can send people to other stops, so with one it is the journey from door to door of those who
        get on or off there today.
        """

        def figures(row: Row) -> Mapping[str, Figures]:
            if self.comparison.changed:
                return row.stop_users
            return {stop: {"journey_time": time} for stop, time in row.stop_journeys.items()}

        runs = ((row.policy, row.seed, figures(row)) for row in self.rows if row.status == "ok")
        return by_part(list(self.comparison.runs), runs, self.comparison.changed)

    @cached_property
    def changes(self) -> dict[str, ChangeMade]:
        return {row.policy: row.change for row in self.rows if row.change}

    @cached_property
    def ranked(self) -> list[str]:
        """The policies but the baseline, the best first. Those without a complete run come last.

        A model that does not match its records cannot tell the best, so they stay as the user gave them.
        """
        if Limit.MISMATCH in self.comparison.limits:
            return self.comparison.others

        def change(policy: str) -> float:
            found = self.comparison.difference(policy, self.measure)
            return found.change.mean if found else math.inf

        return sorted(self.comparison.others, key=change)

    @property
    def warnings(self) -> list[str]:
        """What puts the figures in doubt. Every view shows it before the answer."""
        return warnings_of([self])

    @property
    def of_one_run(self) -> list[str]:
        """What a page opens with where there is nothing to compare."""
        (row,) = self.rows
        said = f"This is one run of “{label(row.policy)}”, with seed {row.seed}."
        if (value := self.comparison.mean(row.policy, self.measure)) is not None:
            said += (
                f" The average passenger's journey takes {value / 60:.1f} minutes."
                if self.measure in JOURNEYS
                else f" The passenger-weighted delay is {value:z.1f} s per stop visit."
            )
        return [said, "One run cannot tell what control gains. For that, use `sumo-busberth compare`."]

    def _losing_stops(self, policy: str) -> Iterator[str]:
        """Chance gives some stop among dozens a loss, so the intervals allow for the number of stops."""
        intervals, losses = len(self.stops) * len(self.comparison.others), {}
        removed = self._removed(policy)
        measure, way = ("door_to_door", "to or from") if self.comparison.changed else ("journey_time", "from")
        for stop, comparison in self.stops.items():
            found = comparison.difference(policy, measure)
            if stop not in removed and found and found.change.among(intervals).sign > 0 and _is_told(found):
                losses[stop] = found.change.mean
        if losses and Limit.INVENTED_PASSENGERS in self.comparison.limits:  # They cannot single out a stop.
            yield f"journeys {way} {len(losses)} of the {len(self.stops)} stops take longer"
        elif losses:
            worst = max(losses, key=losses.__getitem__)
            others = f", the most of {len(losses)} stops that lose" * (len(losses) > 1)
            yield f"journeys {way} stop {self.stop_name(worst)} take {number(losses[worst])} s longer{others}"

    def _removed(self, policy: str) -> dict[str, str]:
        """What riders call each stop that a change removes, by its id."""
        removed = self.changes[policy]["removed"] if policy in self.changes else {}
        return {stop: name if (name := self.stop_name(stop)) != stop else removed[stop] for stop in removed}

    def removed_stops(self, policy: str) -> str:
        """What becomes of the users of the stops that a change removes. It is empty if it removes none.

        Assumed passengers cannot tell which stop loses most, so those stops are then told of together.
        """
        removed = self._removed(policy)
        used = [stop for stop in removed if stop in self.stops]
        by_name = grouped(used, removed.__getitem__)
        if invented := Limit.INVENTED_PASSENGERS in self.comparison.limits:
            names = (
                f"the {len(removed)} removed stops" if len(removed) > STOPS_NAMED else listed(list(by_name))
            )
            by_name = grouped(used, lambda _: names)
        runs = len(
            self.comparison.runs[policy].keys() & self.comparison.runs[self.comparison.baseline].keys()
        )
        users = {name: _users_of([self.stops[s] for s in ids], policy, runs) for name, ids in by_name.items()}
        parts: list[str] = []
        for name, (people, walk, extra) in sorted(users.items(), key=lambda item: -item[1].extra):
            who = "The users" if invented else "those" if people < 1.5 else f"the {people:,.0f}"
            in_all = f"{abs(extra) / 60:.1f} minutes {'longer' if extra > 0 else 'less'}"
            in_all += " from door to door" * (not parts)
            parts += [f"{who} of {name} walk {walk / 60:z.1f} minutes more and take {in_all}"] * bool(people)
        if others := len(parts[STOPS_NAMED:]):
            parts[STOPS_NAMED:] = [f"those of {count(others, 'other stop')} fare better than these"]
        counts = (self.comparison.mean(policy, measure) or 0 for measure in ("travellers", "passengers"))
        walkers = round(operator.sub(*counts))
        on_foot = f" In an average run, {count(walkers, 'passenger')} would walk all the way." * bool(walkers)
        where = " in the simulation" * (Limit.MISMATCH in self.comparison.limits)
        said = "; ".join(parts)
        said = f"{said}{where}" if invented else f"Of the users of removed stops{where}, {said}"
        return f"{said}.{on_foot}" if parts else ""

    def _losers(self, policy: str, besides_operator: bool) -> str:
        limits = self.comparison.limits
        clear: list[str] = []
        unclear: list[str] = []
        for loss in _losses(self.comparison, policy):
            if not (besides_operator and loss.measure in _operator_costs(self.comparison, policy)):
                text = (LOSSES | LOSSES_OF_CHANGE)[loss.measure].format(_size(loss))
                (clear if loss.is_clear else unclear).append(text + against(loss.measure, limits))
        clear += self._losing_stops(policy)
        where = " in the simulation" * (Limit.MISMATCH in limits)
        sentences = [f"Who loses{where}: {'; '.join(clear)}."] * bool(clear)
        sentences += filter(None, [self.removed_stops(policy)])
        sentences += [f"Who may lose{where}, though it could be chance: {'; '.join(unclear)}."] * bool(
            unclear
        )
        sentences += [
            f"{who} are not simulated, and may lose." for why, who in NOT_SIMULATED.items() if why in limits
        ]
        nobody = f"No {'other ' * besides_operator}group that we measure loses."
        return " ".join(sentences) or nobody * (Limit.MISMATCH not in limits)

    def rests(self, policy: str) -> str:
        """Follows what a change says of recovery, which a reader would else take for the simulated rest."""
        found = self.comparison.difference(policy, "rest")
        if found is None or not any(RECOVERY_TOLD in text for text in self.changes[policy]["does"]):
            return ""
        before, after = _minutes(found)
        inferred = "inferred " * (Limit.INFERRED_TIMETABLE in self.comparison.limits)
        return (
            f"Recovery is what the {inferred}timetable leaves between two trips. Buses run early or late, so "
            f"the simulated rest is {after} min, against {before} today."
        )

    def about(self, policy: str) -> list[str]:
        """Short paragraphs on a policy: its verdict, its cost, who loses, and whom the means leave out.

        Those on a change begin with what it does, and end with any long list of the stops that it removes.
        """
        if (change := self.changes.get(policy)) is None:
            return self._effects(policy, conditions_in(self.assumed))
        control = [f"Control the buses by “{label(change['control'])}”."] * bool(change["control"])
        does = " ".join(filter(None, [*change["does"], self.rests(policy), *control])) or "Change nothing."
        warned = " Mind the warning on it above." * bool(change["warns"])
        removed = self._removed(policy)
        names = listed(list(dict.fromkeys(removed.values())))
        gone = [f"The stops that “{label(policy)}” removes: {names}."] * (len(removed) > STOPS_NAMED)
        return [f"The change “{label(policy)}”: {does}{warned}", *self.of_change(policy), *gone]

    def of_change(self, policy: str) -> list[str]:
        """The paragraphs from a change's verdict to what it assumes."""
        change = self.changes[policy]
        assumes = [f"What “{label(policy)}” assumes: {' '.join(change['assumes'])}"] * bool(change["assumes"])
        return [*self._effects(policy, conditions_in(self.assumed) * bool(change["control"])), *assumes]

    def _effects(self, policy: str, conditions: str) -> list[str]:
        comparison = self.comparison
        found = comparison.joint_difference(policy, self.measure)
        if found is None:
            return [f"“{label(policy)}” has no pair of complete runs with served buses to compare."]
        if Limit.MISMATCH in comparison.limits:
            refusal = f"{MISMATCH}, so it cannot tell what “{label(policy)}” would gain on the real line."
            return list(
                filter(None, [refusal, self._losers(policy, False), _unequal_counts(comparison, policy)])
            )
        verdict = [_verdict(found, conditions)]
        invented = Limit.INVENTED_PASSENGERS in comparison.limits
        if policy == self.ranked[0] and (tried := len(self.ranked)) > 1 and self.ranks and not invented:
            allowed = ", and the interval allows for that choice" * (found.change.count > 1)
            what = "options" if comparison.changed else "policies"
            verdict.append(f"That is the best result of the {tried} {what} tried{allowed}.")
        verdict.append(what_would_settle(found))
        on_a_line = self.measure in JOURNEYS
        verdict.append((_waits_and_rides if on_a_line else _unweighted)(comparison, policy))
        verdict.append(_excess_wait(comparison, policy) if on_a_line else "")
        cost = _for_the_operator(comparison, policy) if on_a_line else ""
        paragraphs = (
            " ".join(filter(None, verdict)),
            f"{cost} {_in_money(comparison, policy)}".strip(),
            self._losers(policy, bool(cost)),
            _unequal_counts(comparison, policy),
        )
        return list(filter(None, paragraphs))

    @cached_property
    def answers(self) -> list[list[str]]:
        """`about` each policy, the best first."""
        return [self.about(policy) for policy in self.ranked]

    @property
    def paragraphs(self) -> list[str]:
        """Those on the best policy and on each change, one for each other policy, and what they assume."""
        best, *others = self.answers or [[]]
        rest = itertools.chain(*others) if self.changes else map(" ".join, others)
        return [*best, *rest, *filter(None, [self.assumed])]


def warnings_of(cases: Collection[Findings]) -> list[str]:
    """Those of all cases of a study, in the order that one case has them."""
    alike = any(findings.comparison.seeds_alike for findings in cases)
    return [*warnings([row for findings in cases for row in findings.rows]), *[SEEDS_ALIKE] * alike]
