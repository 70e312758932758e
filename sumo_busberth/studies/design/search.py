"""A design study: its rounds, each of which runs what the last showed to be needed, and its answer."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from sumo_busberth.control.policies.user_policy import code_digests
from sumo_busberth.control.settings import RunPolicy, StopSettings
from sumo_busberth.errors import InputError
from sumo_busberth.results.files import write_csv
from sumo_busberth.scenarios.bundled import STOP
from sumo_busberth.scenarios.elements import sumo_id
from sumo_busberth.scenarios.layouts import Layout
from sumo_busberth.scenarios.stop_lines import busy_berths, total_flow
from sumo_busberth.studies.design.brief import FULL, Brief, Option, chosen, scouts
from sumo_busberth.studies.design.curve import Capacity, Curve, FlowPoint
from sumo_busberth.studies.design.runs import DesignJob, SampledHour, stratified_samples
from sumo_busberth.studies.fingerprint import defaults_of
from sumo_busberth.studies.paired import Estimate
from sumo_busberth.studies.progress import Progress, shown_progress
from sumo_busberth.studies.runner import PlannedRun, Resources, Runner
from sumo_busberth.studies.store import Store, open_store
from sumo_busberth.studies.sumo_job import settings_under
from sumo_busberth.studies.tidy import FORMAT_VERSION, Row, runs_table, write_records
from sumo_busberth.studies.worker import TimeLimits


@dataclass(frozen=True)
class Answer:
    brief: Brief
    curves: Mapping[Option, Curve]
    rows: Sequence[Row]
    """Every run."""
    store: Store

    def point(self, option: Option) -> FlowPoint:
        """The option's runs at the flow that the table of lines gives."""
        return self.curves[option].points[0]

    def capacity(self, option: Option) -> Capacity | None:
        return self.curves[option].capacity(self.brief.effort.reach)

    def change(self, option: Option) -> Estimate | None:
        """In delay, against plain SUMO at the same stop."""
        plain = replace(option, policy="none")
        return None if option == plain else self.point(option).change_from(self.point(plain))

    def options(self, policy: RunPolicy, layout: Layout | None = None) -> list[Option]:
        """From the smallest up."""
        found = (one for one in self.curves if one.policy == policy and layout in (None, one.layout))
        return sorted(found, key=lambda option: option.size)

    def smallest(self, policy: RunPolicy, layout: Layout | None = None) -> Option | None:
        """The smallest stop whose mean delay meets the limit."""
        return next((o for o in self.options(policy, layout) if self.point(o).meets(self.brief.limit)), None)

    def close_call(self, option: Option) -> bool:
        """Whether the limit lies within the interval of its delay."""
        delay = self.point(option).delay
        return delay is not None and abs(delay.mean - self.brief.limit) <= (delay.margin or 0)

    @property
    def quick_look(self) -> bool:
        return self.brief.effort != FULL

    @property
    def failures(self) -> list[Row]:
        return [row for row in self.rows if not row.figures]


def _with_interval(name: str, value: float | None = None, interval: Any = None) -> dict[str, object]:
    low, high = interval or (None, None)
    return {name: value, f"{name}_ci95_low": low, f"{name}_ci95_high": high}


def _record(answer: Answer, option: Option) -> dict[str, object]:
    point, capacity = answer.point(option), answer.capacity(option)
    record: dict[str, object] = vars(option) | {"status": point.status}
    for name, found in (("delay", point.delay), ("change", answer.change(option))):
        record |= _with_interval(name, *((found.mean, found.interval) if found else ()))
    record |= {"queue_mean": point.queue_mean, "queue_95": point.queue_95}
    record |= {"max_delay": answer.brief.limit, "meets_limit": point.meets(answer.brief.limit)}
    record |= _with_interval("capacity", *((capacity.per_hour, capacity.interval) if capacity else ()))
    record |= {"capacity_bound": capacity and capacity.bound}
    record |= {"close_call": answer.close_call(option), "quick_look": answer.quick_look}
    return record | {"format_version": FORMAT_VERSION}


TIMEOUT = 900.0
"""Wall-clock seconds for one run."""
QUEUE_FIGURES = ("buses_waiting", "buses_waiting_95", "left_queuing")


def _load(brief: Brief, option: Option) -> float:
    """The share of the time for which dwells fill the busiest berth."""
    if option.policy != "fixed":
        return busy_berths(brief.lines) / option.berths
    plan = brief.fixed_plan(option.berths)
    return max(busy_berths([line for line in plan if plan[line] == berth]) for berth in plan.values())


def _entries(
    brief: Brief, option: Option, per_hour: float, samples: Sequence[SampledHour]
) -> Iterator[PlannedRun]:
    per_hour, effort = round(per_hour, 6), brief.effort
    factors = ("layout", option.layout), ("berths", option.berths), ("buses_per_hour", per_hour)
    settings = settings_under(brief.settings, option.policy)
    if option.policy == "fixed":
        plan = {sumo_id(line.name): berth for line, berth in brief.fixed_plan(option.berths).items()}
        settings = replace(settings, stops={STOP: StopSettings(line_berths=plan)})
    stop = replace(brief.stop, berths=option.berths, layout=option.layout, step_length=effort.step_length)
    for number, sample in enumerate(samples, 1):
        job = DesignJob(brief.lines, replace(stop, seed=sample.seed), per_hour, effort.buses, settings)
        yield PlannedRun(factors, option.policy, number, job)


def _samples(brief: Brief, store: Store, per_hour: float, runs: int) -> list[SampledHour]:
    """A folder of other software is read with the samples that it holds, however those were picked."""
    samples = stratified_samples(brief.lines, brief.effort.buses, runs)
    stored = {
        run["stop"]["seed"] for run in store.foreign_runs.values() if run["per_hour"] == round(per_hour, 6)
    }
    if len(stored) == runs and stored != {sample.seed for sample in samples}:
        return [SampledHour(seed) for seed in sorted(stored)]
    return samples


def _labelled(rows: list[Row], point: FlowPoint) -> list[Row]:
    """The rows with the point's status, so that nobody averages the runs of a stop that is over capacity."""
    return rows if point.status in ("ok", "failed") else [replace(row, status=point.status) for row in rows]


class _Rounds:
    def __init__(self, brief: Brief, store: Store) -> None:
        self._brief, self._store = brief, store
        self._curves: dict[Option, Curve] = {}
        self._rows: list[Row] = []

    def _curve(self, option: Option) -> Curve:
        if (run := option.as_run) not in self._curves:
            curve = Curve(self._brief.limit, total_flow(self._brief.lines), _load(self._brief, run))
            self._curves[run] = curve
            if curve.cannot_cope(0):
                curve.points[0] = FlowPoint("over capacity")
        return self._curves[run]

    def _meets(self, option: Option) -> bool | None:
        point = self._curve(option).points.get(0)
        return point.meets(self._brief.limit) if point else None

    def next_steps(self) -> dict[Option, int]:
        """The flow at which to run each option in the next round. There is none once the search is over."""
        steps = {option.as_run: 0 for option in scouts(self._brief, self._meets)}
        for option in chosen(self._brief, self._meets):
            curve = self._curve(option)
            while (step := curve.next_step(self._brief.effort.reach)) is not None and curve.cannot_cope(step):
                curve.points[step] = FlowPoint("over capacity")
            if step is not None:
                steps[option.as_run] = step
        return steps

    def run_round(self, steps: Mapping[Option, int], runner: Runner, label: str) -> None:
        effort, entries, bunching = self._brief.effort, {}, {}
        for option, step in steps.items():
            flow = self._curve(option).flow(step)
            samples = _samples(self._brief, self._store, flow, effort.search_seeds if step else effort.seeds)
            entries[option] = list(_entries(self._brief, option, flow, samples))
            bunching[option] = {n: sample.bunching for n, sample in enumerate(samples, 1) if sample.waits}
        rows = iter(runner.complete(list(itertools.chain(*entries.values())), label))
        for option, step in steps.items():
            runs, curve = [next(rows) for _ in entries[option]], self._curve(option)
            curve.points[step] = FlowPoint.of(runs, curve.flow(step), bunching[option])
            self._rows += _labelled(runs, curve.points[step])

    def answer(self) -> Answer:
        curves = {option: self._curve(option) for option in chosen(self._brief, self._meets)}
        return Answer(self._brief, curves, self._rows, self._store)


def design(
    brief: Brief, folder: Path | None, resources: Resources, update: bool, progress: Progress | None
) -> Answer:
    """Writes design.csv and runs.csv. Resumes in `folder` if it holds part of the same study."""
    brief.check_possible()
    question = asdict(brief) | code_digests([brief.ours])
    with open_store(folder, question, defaults_of(brief), update) as store, shown_progress(progress) as show:
        search, rounds = _Rounds(brief, store), itertools.count(1)
        runner = Runner(store, resources, TimeLimits(TIMEOUT), show)
        while steps := search.next_steps():
            search.run_round(steps, runner, f"Round {next(rounds)} of the search: ")
        answer = search.answer()
        if store.read_only and answer.failures:
            raise InputError(
                f"{folder} holds runs of other software, and lacks some that this search needs. Its tables "
                "are unchanged; add --update to run the whole study with this software."
            )
        write_records(store.folder / "design.csv", [_record(answer, option) for option in answer.curves])
        write_csv(store.folder / "runs.csv", *runs_table(answer.rows, QUEUE_FIGURES))
    return answer
