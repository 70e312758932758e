"""The advice in sentences and tables, which the terminal, a notebook and the page all show."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from sumo_busberth.inputs.fields import clock
from sumo_busberth.inputs.scenario_file import MISMATCH
from sumo_busberth.inputs.suggest import count
from sumo_busberth.report import tables, wording
from sumo_busberth.report.answer import Findings, what_would_settle
from sumo_busberth.report.pages import write_page
from sumo_busberth.report.plots.advice import Option, draw_options
from sumo_busberth.report.tables import Cell, ShownTable
from sumo_busberth.results.averages import grouped
from sumo_busberth.results.limits import Limit, limits_in
from sumo_busberth.scenarios.changes import changed
from sumo_busberth.scenarios.changes.names import lines_named
from sumo_busberth.scenarios.diagnosis.figures import Diagnosis
from sumo_busberth.scenarios.plan import Plan
from sumo_busberth.scenarios.writer.ids import printable
from sumo_busberth.studies.advice.search import MEASURE, NO_LOSS_AT_WORST, TODAY, Reason, Trial, Verdicts
from sumo_busberth.studies.advice.study import Searched
from sumo_busberth.studies.paired import estimate, number
from sumo_busberth.studies.tidy import Row

BEST, FEWER_BUSES = "best.toml", "fewer-buses.toml"
RUNNING_TIMES_OF = {BEST: "best-running-times.csv", FEWER_BUSES: "fewer-buses-running-times.csv"}
LEAVE_IT = "Leave it as it is."
FIGURES = (
    *("door_to_door", "walk_time", "wait_time", "ride_time", "left_behind"),
    *("peak_buses", "bus_hours", "on_time", "late_starts", "rest"),
)
REASONS: dict[Reason, str] = {
    "not run": "It could not be run",
    "cannot be kept": "Today's fleet cannot run its timetable",
    "more buses": "It needs more buses than today",
    "left behind": "It leaves more passengers behind",
    "trips missed": "Some trips are not run",
    "late starts": "Too many trips start late",
    "weak": "It gains little or nothing",
    "worse": "Journeys get longer",
    "combined": "It was tried again in packages",
    "beaten": "Another did better, or nearly as well with fewer changes",
}
RANKED_BY_INVENTED = (
    "This advice is ranked by invented passengers. Count the real ones before you act on it, and above all "
    "before you remove a stop."
)
NEEDS_OF_CONTROL = (
    "It holds a bus briefly where that evens the gaps, and needs the buses' live positions and a way to tell "
    "a driver to wait."
)
STREET_IS_ASSUMED = "This effect is an assumption, and what other traffic would lose is unknown."


class Section(NamedTuple):
    heading: str
    parts: Sequence[str | list[str] | ShownTable]
    """Paragraphs, lists of things to do, and tables."""


def step_file(lever: str) -> str:
    return f"step-{lever}.toml"


def _reason(trial: Trial, reason: Reason) -> str:
    details = [row.reason for row in trial.own_rows if row.reason]
    return f"{REASONS[reason]}: {details[0].rstrip('.')}." if details else f"{REASONS[reason]}."


def _cell(trial: Trial, measure: str) -> Cell:
    found = trial.difference(measure)
    if found and measure == MEASURE:
        return Cell(f"{wording.amount(found, signed=True)} s ({trial.share:+z.1%})", found.verdict)
    return Cell(wording.amount(found, signed=True) if found else "-", found.verdict if found else "")


def _interval(trial: Trial) -> list[float]:
    """The 95% interval of the change in the journey, as shares of the journey."""
    found = trial.difference()
    assert found
    return [(end or 0) / found.baseline_mean for end in found.change.interval]


def _price(trial: Trial, limits: frozenset[Limit]) -> list[str]:
    """What a package that needs no investment costs all the same."""
    clear = {
        measure: found
        for measure in ("rest", "on_time", "bus_hours")
        if (found := trial.difference(measure)) and found.verdict == "worse"
    }
    said = []
    if removed := trial.changes.stops.remove:
        said.append(f"the users of {count(len(removed), 'stop')} walk further")
    if found := clear.get("rest"):
        before, after = found.baseline_mean / 60, found.mean / 60
        said.append(f"drivers rest {after:.1f} minutes after a trip instead of {before:.1f}")
    if found := clear.get("on_time"):
        on_time = f"of departures are on time{wording.against('on_time', limits)}"
        said.append(f"{found.mean:.1%} {on_time} instead of {found.baseline_mean:.1%}")
    if (found := clear.get("bus_hours")) and found.change.mean >= 0.05:
        said.append(f"the service takes {found.change.mean:.1f} more bus-hours")
    return said + ["control needs the buses' live positions"] * bool(trial.changes.policy)


def _range(trial: Trial) -> str:
    """The interval of the change in the journey, in words."""
    low, high = _interval(trial)
    return f"{-high:.1%} to {-low:.1%} shorter" if high < 0 else f"{-low:z.1%} shorter to {high:.1%} longer"


def _against_today(trial: Trial) -> str:
    """The change in the journey, with its interval, as percentages."""
    low, high = _interval(trial)
    return f"{trial.share:+z.1%} (95% interval {low:+z.1%} to {high:+z.1%})"


@dataclass(frozen=True)
class Wording:
    """What there is to say about a search on one line."""

    searched: Searched
    plan: Plan
    diagnosis: Diagnosis
    assumed: str
    """The sentences on what the seeds vary, on the conditions of control and on any rates."""
    stop_names: dict[str, str]
    """By their ids in SUMO."""

    @property
    def verdicts(self) -> Verdicts:
        return self.searched.verdicts

    @cached_property
    def limits(self) -> frozenset[Limit]:
        return limits_in(note for row in self.verdicts.today for note in row.notes)

    @property
    def mismatch(self) -> bool:
        return Limit.MISMATCH in self.limits

    @property
    def warnings(self) -> list[str]:
        failed = sum(row.status not in ("ok", "refused") for row in self.searched.rows)
        unfinished = (
            f"{count(failed, 'run')} did not finish, so the options that they belong to were dropped."
        )
        said = wording.warnings(self.advised_rows)
        place = int(self.mismatch)
        said[place:place] = [RANKED_BY_INVENTED] * (Limit.INVENTED_PASSENGERS in self.limits)
        return said + [unfinished] * bool(failed)

    @cached_property
    def packages(self) -> dict[str, Trial]:
        """The confirmed ones, by what we call them. The best comes first."""
        names = ("Package A", "Package B") if self.mismatch else ("Shorter journeys", "Fewer buses")
        confirmed = self.verdicts.for_passengers, self.verdicts.for_buses
        return {name: trial for name, trial in zip(names, confirmed, strict=True) if trial}

    @cached_property
    def _findings(self) -> Findings:
        """Of all that ran on the seeds that confirm, so that the intervals allow for a winner that failed."""
        names = {trial.name: name for name, trial in self.packages.items()}
        rows = self.verdicts.best.rows if self.verdicts.best else self.verdicts.today
        renamed = [replace(row, policy=names.get(row.policy, row.policy)) for row in rows]
        return Findings(renamed, self.assumed, lambda stop: self.stop_names.get(stop, stop), ranks=False)

    @property
    def advised_rows(self) -> list[Row]:
        """The runs of today's service and of the confirmed packages."""
        return [row for row in self._findings.rows if row.policy in (TODAY, *self.packages)]

    @property
    def headline(self) -> str:
        best, saver = self.verdicts.for_passengers, self.verdicts.for_buses
        if self.mismatch:
            return f"{MISMATCH}, so it cannot tell what to change on the real line, or what that would save."
        if best is None and saver is None:
            return (
                f"{LEAVE_IT} Of what we tried, nothing that needs no new bus, lane or equipment clearly "
                "shortens journeys or frees a bus."
            )
        offers = []
        if best:
            freed = best.buses_freed
            fleet = f"{count(freed, 'bus')} fewer" if freed else "no new bus, lane or equipment"
            offers.append(f"Journeys can be {-best.share:.1%} shorter from door to door, with {fleet}")
        if saver:
            gain = f"with journeys {-saver.share:.1%} shorter"
            terms = gain if saver.gains_clearly else "at no loss to passengers"
            offers.append(f"{count(saver.buses_freed, 'bus')} can be freed, {terms}")
        return ". Or else, ".join(offers) + "."

    @property
    def _nearest(self) -> str:
        """On a winner whose gain may be chance."""
        for trial in self.verdicts.unconfirmed:
            if not trial.fault and trial.share < 0 and (found := trial.difference()):
                return f"“{trial.name}” came nearest: journeys {_range(trial)}. {what_would_settle(found)}"
        return ""

    @property
    def in_short(self) -> list[str]:
        """What the headline's offers cost, and how sure they are."""
        days = f"{self.searched.effort.seeds} simulated days"
        if self.mismatch:
            return []
        if not self.packages:
            return [f"How sure: a small gain may not show on {days}, or seeds. {self._nearest}".strip()]
        said, ranges = [], []
        for name, trial in self.packages.items():
            if price := _price(trial, self.limits):
                said.append(f"The price of “{name}”: {'; '.join(price)}.")
            ranges.append(f"{_range(trial)} with “{name}”")
        invented = ", and its passengers are invented" * (Limit.INVENTED_PASSENGERS in self.limits)
        sure = (
            f"How sure: with 95% confidence from {days}, journeys are {', and '.join(ranges)}. "
            f"The model may err beyond that{invented}."
        )
        return [*said, sure]

    def actions(self, trial: Trial) -> list[str]:
        said = trial.changes.sentences(self.plan.stop_names)
        control = [f"{said.pop()} {NEEDS_OF_CONTROL}"] if trial.changes.policy else []
        if trial.buses_freed > 0 and not trial.changes.fleet.add:  # No change names the buses that go.
            said.append(f"Run the peak with {count(trial.buses_freed, 'bus')} fewer.")
        return said + control

    @property
    def _on_each_line(self) -> str:
        lines = len(lines_named(self.plan, ()))
        return (
            f"A change to the timetable or the fleet is made on each of the {lines} lines. Lines that share "
            "buses count as one."
        ) * (lines > 1)

    def _outcome(self, name: str, trial: Trial) -> str:
        """The headways and rests that follow from the changes."""
        known = {*self.plan.changes, *trial.changes.sentences(self.plan.stop_names)}
        said = [text for text in changed(self.plan, trial.changes).changes if text not in known]
        return " ".join([*said, self._findings.rests(name)]).strip()

    def _by_direction(self, stops: Sequence[str]) -> list[str]:
        """The stops' names. One that several lines serve stands under the first."""
        names = self.plan.stop_names
        ways = {
            stop.id: f"Line {self.plan.line_names.get(way.line, way.line)} towards {way.stops[-1].name}"
            for way in reversed(self.diagnosis.directions)
            for stop in way.stops[:-1]
        }
        return [
            f"{way}: {wording.listed([names[stop] for stop in along])}."
            for way, along in grouped(stops, ways.__getitem__).items()
        ]

    def _removed_stops(self) -> Section:
        """Names each stop once, whichever packages remove it."""
        removed = {f"“{name}”": trial.changes.stops.remove for name, trial in self.packages.items()}
        every = dict.fromkeys(stop for stops in removed.values() for stop in stops)
        by_whom = grouped(every, lambda stop: tuple(name for name in removed if stop in removed[name]))
        parts: list[str | list[str]] = []
        for names, stops in sorted(by_whom.items(), key=lambda item: -len(item[0])):
            verb = (
                "both remove"
                if names[1:]
                else "also removes"
                if len(removed[names[0]]) > len(stops)
                else "removes"
            )
            parts += [
                f"{wording.listed(names)} {verb} {count(len(stops), 'stop')}:",
                self._by_direction(stops),
            ]
        return Section("Which stops would go", parts)

    def _package(self, name: str, trial: Trial) -> Section:
        is_best = trial is self.verdicts.best
        heading = "What to do" if is_best else f"Or free {count(trial.buses_freed, 'bus')} instead"
        heading += f" (“{name}”)"
        if self.mismatch:
            heading = f"{name}, to try again once the model matches"
        file = BEST if is_best else FEWER_BUSES
        where = f"These changes are in {file}"
        if trial.changes.timetable.has_new_times:
            where += f", and the new running times in {RUNNING_TIMES_OF[file]}"
        no_loss = (
            f"Journeys change by {_against_today(trial)}. We call that no loss, since the interval rules out "
            f"one of over {NO_LOSS_AT_WORST:.0%}."
        )
        doubts = [no_loss] * (not trial.gains_clearly and not self.mismatch)
        effects = self._findings.of_change(name)[len(doubts) :]
        parts: list[str | list[str]] = [
            self.actions(trial),
            self._on_each_line,
            self._outcome(name, trial),
            *doubts,
            *effects,
            f"{where}.",
        ]
        return Section(heading, list(filter(None, parts)))

    def _how_sure(self) -> Section:
        effort, free = self.searched.effort, [one for one in self.searched.candidates if not one.cost]
        said = [
            f"We tried {count(len(free), 'change')} on {count(len(effort.first_look), 'simulated day')}, and "
            f"packages of the better ones on {len(effort.second_look)} other days. The winners and the "
            f"costlier steps then ran on {effort.seeds} new days, or seeds. Only those give the 95% "
            "intervals, which are widened to allow for the number of options. A ± is half an interval."
        ]
        for trial in self.verdicts.unconfirmed:
            outcome = _reason(trial, trial.fault) if trial.fault else ""
            if not outcome and not self.mismatch:
                fleet = f", with {count(trial.buses_freed, 'bus')} fewer" * (trial.buses_freed > 0)
                outcome = f"Journeys changed by {_against_today(trial)}{fleet}."
            said.append(f"“{trial.name}” looked good, but the new days did not confirm it. {outcome}".strip())
        unchecked = " This model has not been checked against records." * (self.diagnosis.source != "records")
        said.append(
            "The intervals cover the differences between days, and no error of the model. The same people "
            f"travel after every change, so no riders are won or lost.{unchecked}"
        )
        shown = tables.by_measure(self._findings.comparison, FIGURES, list(self.packages), plain=True)
        heading = "How this was found" if self.mismatch else "How sure this is"
        return Section(heading, [*said, *[shown] * bool(self.packages)])

    def _step(self, trial: Trial) -> str:
        step = trial.package[-1]
        said = [
            f"{step.changes.name} ({step_file(step.lever)}):",
            *step.changes.sentences(self.plan.stop_names),
        ]
        said += [STREET_IS_ASSUMED] * bool(step.changes.street)
        said += trial.warnings
        return " ".join(said + ([_reason(trial, trial.fault)] if trial.fault else []))

    @property
    def _ranked_steps(self) -> list[Trial]:
        return sorted(self.verdicts.steps, key=lambda trial: 0 if self.mismatch else trial.share)

    def _steps(self) -> Section:
        steps, base = self._ranked_steps, "today's service"
        if self.verdicts.for_passengers:
            base = f"“{next(iter(self.packages))}”, and its file holds both"
        rows = []
        for trial in steps:
            step = trial.package[-1]
            name = step.changes.name + " (assumed effect)" * bool(step.changes.street)
            cells = [_cell(trial, measure) for measure in (MEASURE, "peak_buses", "on_time")]
            rows.append([Cell(name), Cell(step.cost), *cells])
        on_time = wording.measure_label("on_time", limits=self.limits)
        table = ShownTable(["Step", "What it takes", "Journey", "Buses", on_time], rows, words=[1])
        opening = (
            f"Each step is added on its own to {base}. A change that is smaller than its ± may be chance. "
            f"{self._on_each_line}"
        ).strip()
        heading = (
            "Costlier steps, in the simulation only" if self.mismatch else "What costlier steps would add"
        )
        return Section(heading, [opening, table, list(map(self._step, steps))])

    @cached_property
    def sections(self) -> list[Section]:
        packages = [self._package(name, trial) for name, trial in self.packages.items()]
        steps = [self._steps()] if self.verdicts.steps else []
        return [one for one in (*packages, self._removed_stops(), self._how_sure(), *steps) if one.parts]

    def view(self) -> Iterator[str | ShownTable]:
        """For the terminal and a notebook."""
        yield from [*self.warnings, self.headline, *self.in_short]
        for heading, parts in self.sections:
            yield f"{heading}:"
            for part in parts:
                yield from (f"- {item}" for item in part) if isinstance(part, list) else [part]

    @property
    def dropped(self) -> ShownTable:
        rows = []
        for trial, reason in self.verdicts.dropped:
            ran = reason != "not run"
            figures = (f"{trial.share:+z.1%}", number(trial.rise("peak_buses"), "+")) if ran else ("-", "-")
            texts = trial.name, *figures, str(len(trial.own_rows)), _reason(trial, reason)
            rows.append(list(map(Cell, texts)))
        return ShownTable(["Option", "Journey", "Buses", "Days", "What became of it"], rows, words=[4])

    def picture(self) -> Figure:
        def option(name: str, trial: Trial, costly: bool) -> Option:
            journey, buses = trial.difference(), trial.comparison.mean(trial.name, "peak_buses")
            assert journey
            return Option(name, buses or 0, journey.mean, journey.change.margin or 0, costly)

        today = (
            estimate([row.figures[key] or 0 for row in self.verdicts.today])
            for key in ("peak_buses", MEASURE)
        )
        buses, journey = (found.mean if found else 0 for found in today)
        packages = [option(name, trial, False) for name, trial in self.packages.items()]
        steps = [option(trial.package[-1].changes.name, trial, True) for trial in self._ranked_steps]
        return draw_options(Option("Today", buses, journey, 0, False), [*packages, *steps])

    def changes_file(self, trial: Trial | None) -> str:
        """With comments that keep the doubts beside the changes."""
        said = [self.headline]
        if trial:
            said = self.actions(trial)
            said += (
                f"Removed on {way[0].lower()}{way[1:]}"
                for way in self._by_direction(trial.changes.stops.remove)
            )
        lines = (line for text in (*self.warnings, *said) for line in textwrap.wrap(printable(text), 108))
        comments = "".join(f"# {line}\n" for line in lines)
        return f"{comments}\n{replace(trial.changes, name='').to_toml()}" if trial else comments

    def write_page(self, path: Path) -> None:
        suggested = (one.why for trial in self.packages.values() for one in trial.package if one.why)
        write_page(
            "advice.html",
            path,
            advice=self,
            title=self.plan.title,
            counted=self.plan.counted and self.plan.imported and tuple(map(clock, self.plan.counted)),
            findings=list(dict.fromkeys([*(one.text for one in self.diagnosis.main_findings), *suggested])),
            origin=wording.origin(self.searched.store),
        )
