"""The search for the smallest stop that meets the limits, in the rounds of `studies.rounds`.

1. A scenario runs with berths to spare, which shows its lines and their dwells.
2. Each layout grows until it meets the limits. Where it misses them, the other ways of running it are tried.
   Each stop also gets a standing queue of those lines' buses, which shows the most that it can take.
3. An option near a limit gets a second look, if it could change the answer.
4. The winners are confirmed. One that fails there gives way to the next larger, which never flatters it.
"""

import math
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, replace
from itertools import count
from pathlib import Path
from statistics import fmean
from typing import get_args

from sumo_busberth.control.policies.user_policy import code_digests
from sumo_busberth.control.settings import Settings, StopSettings
from sumo_busberth.errors import InputError
from sumo_busberth.results.averages import grouped
from sumo_busberth.scenarios.bundled import STOP
from sumo_busberth.scenarios.plan import Plan, RandomBuses
from sumo_busberth.scenarios.stop_lines import (
    busy_berths,
    mean_dwell,
    plan_of_lines,
    random_buses,
    typical_seeds,
)
from sumo_busberth.scenarios.writer import write_scenario
from sumo_busberth.service.capacity import CLEARANCE
from sumo_busberth.studies.design.answer import Answer, Stage, Status, Trial, figure_by_seed
from sumo_busberth.studies.design.brief import (
    CONTROL,
    DELAY,
    LANE_CAPACITY,
    MAX_BERTHS,
    SATURATED,
    Brief,
    Lines,
    Option,
    Way,
    measured_lines,
)
from sumo_busberth.studies.progress import Progress
from sumo_busberth.studies.rounds import Rounds, in_rounds
from sumo_busberth.studies.runner import Resources, failure_of
from sumo_busberth.studies.scenario_files import ScenarioFiles
from sumo_busberth.studies.study import Arm, Case
from sumo_busberth.studies.tidy import Row

ROOMY = Option(8, "independent")
"""A stop with berths to spare, at which the lines are measured without any blocking."""
SIZES_TRIED = 5
"""The most numbers of berths for a layout, from the largest that cannot cope."""
HOPELESS, NEAR = 3.0, 1.5
"""Factors on a limit. Control and fixed berths are not tried at a stop that is further above it than the
first. Within the second, an option gets a second look."""
QUEUE_BUSES, QUEUE_WATCHED = 120, 120.0
"""The buses of a standing queue, and the metres of it that are followed closely."""
GRIDLOCK = 1800
"""Seconds after which SUMO moves a stuck bus on where it would otherwise wait for ever, so the run ends."""


def scenario_files(config: Path, plan: Plan, stop: str) -> ScenarioFiles:
    """A bus that stands behind a very long dwell of a table's line is not stuck."""
    buses = plan.single_stop and plan.single_stop.bunches
    lines = buses.lines if isinstance(buses, RandomBuses) else ()
    stuck = max([GRIDLOCK, *(round(10 * (line.dwell_mean + line.dwell_spread)) for line in lines)])
    teleport = ("--time-to-teleport", str(stuck)) * (plan.teleport < 0)
    return ScenarioFiles.find(("-c", str(config), *teleport), (stop,))


def _intake(rows: Sequence[Row], lines: Lines) -> float:
    """The buses an hour that standing queues sent in, corrected for the chance in their dwells.

    The first buses of a run are left out, since they find the berths empty.
    """
    calls = [call for row in rows for call in row.calls[MAX_BERTHS:-1]]
    seconds = sum(row.calls[-1].arrival - row.calls[MAX_BERTHS].arrival for row in rows)
    return 3600 * sum(call.stay + CLEARANCE for call in calls) / (mean_dwell(lines) + CLEARANCE) / seconds


def _status(rows: Sequence[Row]) -> Status:
    """One bad run settles it, since the others alone would flatter the stop."""
    if any(row.status != "ok" for row in rows):
        return "not possible" if all(row.status == "refused" for row in rows) else "failed"
    return "gridlock" if any(row.figures["teleports"] and row.figures["unserved"] for row in rows) else "ok"


class _Search:
    def __init__(self, brief: Brief, rounds: Rounds, scratch: Path) -> None:
        self._brief, self._rounds, self._scratch, self._number = brief, rounds, scratch, count(1)
        self.answer = Answer(brief, rounds.store)
        self._queues: dict[Way, ScenarioFiles] = {}
        effort, single = brief.effort, brief.plan.single_stop
        stages = effort.first_look, effort.second_look, effort.confirming
        self._seeds: dict[Stage, Sequence[int]] = dict(zip(get_args(Stage), stages, strict=True))
        self._bunching: dict[int, float] = {}
        if single and isinstance(single.bunches, RandomBuses):
            for stage, seeds in self._seeds.items():
                self._bunching |= (typical := typical_seeds(single.bunches, seeds[0], len(seeds)))
                self._seeds[stage] = list(typical)

    def _lines(self, option: Option) -> Lines:
        return self.answer.lines.get(option.way) or self.answer.lines["none"]

    def _arm(self, option: Option, in_queue: bool = False) -> Arm:
        brief, way = self._brief, option.way
        settings = brief.settings["ideal" if way == "ideal" else "street"]
        scenario, changes = brief.scenario, option.changes(brief.stop.id)
        if in_queue:
            scenario = self._queues.get(way, self._queues["none"])
            changes = option.run("none").changes(STOP)
            settings = Settings(replace(settings.control, control_distance=QUEUE_WATCHED))
        if way == "fixed":
            berths = brief.fixed_berths(self._lines(option), option.berths)
            at_stop = replace(settings.stops.get(scenario.stops[0], StopSettings()), line_berths=berths)
            settings = replace(settings, stops={**settings.stops, scenario.stops[0]: at_stop})
        policy = settings.control.policy if way in CONTROL else "fixed" if way == "fixed" else "none"
        name = f"{option.berths} {option.layout}, {brief.policy(way)}"
        priority = settings.control.priority if way in CONTROL else "none"
        return Arm(name, policy, priority, changes, Case(scenario, settings, (), lists_calls=True))

    def _run(
        self, title: str, runs: Sequence[tuple[Option, bool, int]]
    ) -> dict[tuple[Option, bool], list[Row]]:
        """By option, and by whether the runs are those of the standing queue."""
        arms = ((self._arm(option, in_queue), seed) for option, in_queue, seed in runs)
        rows = self._rounds.run(f"Round {next(self._number)}, {title}", arms) if runs else []
        if self._rounds.store.read_only and any(row.status == "missing" for row in rows):
            raise InputError(
                f"{self._rounds.store.folder} holds runs of other software, and lacks some that this search "
                "needs. Its tables are unchanged; add --update to run the whole study with this software."
            )
        found: dict[tuple[Option, bool], list[Row]] = {}
        for (option, in_queue, _), row in zip(runs, rows, strict=True):
            flow = LANE_CAPACITY if in_queue else round(self.answer.flow, 1) if self.answer.lines else ""
            factors = ("layout", option.layout), ("berths", option.berths), ("buses_per_hour", flow)
            row = replace(row, policy=self._brief.policy(option.way), factors=(*factors, *row.factors))
            found.setdefault((option, in_queue), []).append(row)
            self.answer.rows.append(row)
        return found

    def measure_lines(self) -> None:
        """On a street without room for berths to spare, today's stop has to show the lines."""
        brief, answer, seeds = self._brief, self.answer, self._seeds["a second look"]
        answer.lines = {"none": random_buses(brief.table, 0).lines} if brief.table else {}
        for stop in filter(None, (ROOMY, brief.today) * (not brief.table)):
            ways: tuple[Way, ...] = ("none",) if brief.plan.single_stop else ("none", "boarding")
            found = self._run("the lines", [(stop.run(way), False, seed) for way in ways for seed in seeds])
            if _status(plain := found[stop, False]) == "not possible" and stop == ROOMY:
                continue
            if error := failure_of(plain, answer.store):
                raise error
            if not any(row.calls for row in plain):
                raise InputError(f"no bus calls at the stop {brief.stop.id!r} in the counted hours")
            answer.least_delay = fmean(figure_by_seed(plain, DELAY).values()) * (stop == ROOMY)
            single = brief.plan.single_stop
            hours = single.bunches.duration / 3600 if single else None
            answer.lines = {
                o.way: measured_lines(rows, hours)
                for (o, _), rows in found.items()
                if any(row.calls for row in rows)
            }
            break
        for way, lines in answer.lines.items():
            longest = QUEUE_BUSES * (mean_dwell(lines) + 4 * CLEARANCE)
            buses = replace(random_buses(lines, QUEUE_BUSES), gap=3600 / LANE_CAPACITY, duration=longest)
            plan = plan_of_lines(buses, brief.street, brief.plan.buses, brief.plan.step_length)
            self._queues[way] = scenario_files(write_scenario(plan, self._scratch / way).config, plan, STOP)

    def _busiest_berth(self, option: Option) -> float:
        """The share of the time for which dwells alone fill it."""
        lines = self._lines(option)
        if option.way != "fixed":
            return busy_berths(lines) / option.berths
        berths = self._brief.fixed_berths(lines, option.berths)
        return max(map(busy_berths, grouped(lines, lambda line: berths[line.name]).values()))

    def try_out(self, stage: Stage, options: Sequence[Option]) -> None:
        """A stop whose dwells alone fill a berth is over capacity, which takes no run to show."""
        answer, runs = self.answer, []
        for option in options:
            if option not in answer.trials:
                trial = answer.trials[option] = Trial(self._brief.limits, self._bunching)
                if option.way in CONTROL:
                    plain = answer.trials[option.run("none")]
                    trial.most_buses = plain.most_buses
                    trial.status = "over capacity" if plain.status == "over capacity" else "ok"
                elif self._busiest_berth(option) >= SATURATED:
                    trial.status = "over capacity"
                else:
                    runs += [(option, True, seed) for seed in range(1, 2 if self._brief.quick else 3)]
            if answer.trials[option].status == "ok":
                runs += [(option, False, seed) for seed in self._seeds[stage]]
        for (option, in_queue), rows in self._run(stage, runs).items():
            trial = answer.trials[option]
            trial.status = _status(rows) if trial.status == "ok" or _status(rows) != "ok" else trial.status
            if not in_queue:
                trial.runs[stage] = rows
            elif trial.status == "ok":
                trial.most_buses = _intake(rows, self._lines(option))
                trial.status = "over capacity" if answer.flow >= SATURATED * trial.most_buses else "ok"

    def _other_ways(self, stop: Option) -> list[Option]:
        """A single berth cannot be shared out."""
        return [stop.run(way) for way in self.answer.ways[1:] if way != "fixed" or stop.berths > 1]

    def _first_looks(self) -> Iterator[Option]:
        brief, answer = self._brief, self.answer
        too_few = min(max(1, math.floor(busy_berths(answer.lines["none"]) / SATURATED)), MAX_BERTHS)
        sizes = range(too_few, min(too_few + SIZES_TRIED, MAX_BERTHS + 1))
        yield from filter(None, [brief.today])
        for layout in brief.layouts:
            for stop in (brief.option(berths, layout) for berths in brief.berths or sizes):
                yield stop
                plain = answer.trials.get(stop)
                if plain and plain.status != "not possible" and (brief.berths or not plain.meets):
                    hopeful = plain.strain(plain.choosing) <= HOPELESS
                    for option in self._other_ways(stop):
                        needed = not answer.smallest(option.way, layout)
                        if brief.berths or (needed and (hopeful or option.way == "boarding")):
                            yield option
                if not brief.berths and (
                    not plain or plain.meets or answer.has_room(plain) or plain.status == "not possible"
                ):
                    break

    def _second_looks(self) -> Iterator[Option]:
        answer = self.answer
        for scope in (*answer.scopes, *self._brief.layouts):
            plain, ways = answer.smallest("none", scope), answer.ways[: None if scope in answer.scopes else 1]
            for option in (option for way in ways for option in answer.options(way, scope)):
                trial = answer.trials[option]
                matters = plain is None or option.size < plain.size or option == plain
                if matters and 1 / NEAR < trial.strain(trial.choosing) < NEAR and not trial.confirmed:
                    yield option

    def _winners(self) -> Iterator[Option]:
        answer = self.answer
        for scope in answer.scopes:
            smaller = (answer.smaller(way, scope) for way in answer.ways[1:])
            yield from filter(None, (answer.smallest("none", scope), *smaller))

    def _beside_winners(self) -> Iterator[Option]:
        """Their stops as they are, every way at the best stop, control today, and all that was asked for."""
        answer, today = self.answer, self._brief.today
        yield from (option.run("none") for option in self._winners())
        yield from self._other_ways(answer.best) if answer.best else ()
        yield from (today, *map(today.run, CONTROL)) if today else ()
        yield from list(answer.trials) if self._brief.berths else ()

    def next_round(self) -> tuple[Stage, list[Option]] | None:
        trials = self.answer.trials
        wanted: tuple[tuple[Stage, Iterator[Option]], ...] = (
            ("a first look", self._first_looks()),
            ("a second look", self._second_looks()),
            ("confirming", self._winners()),
            ("confirming", self._beside_winners()),
        )
        for stage, options in wanted:
            if lacking := [
                option
                for option in dict.fromkeys(options)
                if option not in trials
                or (trials[option].status == "ok" and stage not in trials[option].runs)
            ]:
                return stage, lacking
        return None


@contextmanager
def designed(
    brief: Brief, folder: Path | None, resources: Resources, progress: Progress | None, update: bool
) -> Iterator[Answer]:
    """Resumes in `folder` if it holds part of the same study, and keeps it locked for the caller's files."""
    question = {name: getattr(brief, name) for name in ("limits", "layouts", "berths", "quick")}
    question |= {"seeds": brief.effort.seeds, "table": list(map(asdict, brief.table))}
    question |= {
        "ideal": asdict(brief.settings["ideal"]),
        **code_digests([brief.settings["ideal"].control.policy]),
    }
    case = Case(brief.scenario, brief.settings["street"], ())
    with (
        in_rounds(case, question, folder, resources, progress, update) as rounds,
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
    ):
        search = _Search(brief, rounds, Path(scratch))
        search.measure_lines()
        while not search.answer.failures and (asked := search.next_round()):
            search.try_out(*asked)
        rounds.runner.progress(f"{len(search.answer.rows):,} runs done", 1.0)
        yield search.answer
