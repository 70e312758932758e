"""Carries out a design study in rounds, each of which runs what the last one showed to be needed."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import asdict, replace
from pathlib import Path

from sumo_busberth.control.own_policy import code_digests
from sumo_busberth.control.settings import StopSettings
from sumo_busberth.evaluation.studies.batch.defaults import defaults_of
from sumo_busberth.evaluation.studies.batch.fingerprint import software
from sumo_busberth.evaluation.studies.batch.running import Entry, Progress, Resources, complete
from sumo_busberth.evaluation.studies.batch.store import Store, open_store
from sumo_busberth.evaluation.studies.batch.sumo_job import settings_under
from sumo_busberth.evaluation.studies.design.answer import Answer, Option, write_design
from sumo_busberth.evaluation.studies.design.brief import BASELINES, Brief
from sumo_busberth.evaluation.studies.design.curve import Curve
from sumo_busberth.evaluation.studies.design.job import DesignJob
from sumo_busberth.evaluation.studies.design.point import Point
from sumo_busberth.evaluation.studies.design.samples import typical_sample
from sumo_busberth.evaluation.tidy import Row, write_runs
from sumo_busberth.scenarios.bundled import STOP
from sumo_busberth.scenarios.elements import sumo_id
from sumo_busberth.scenarios.stop_lines import busy_berths, total_flow

TIMEOUT = 900.0
"""Wall-clock seconds for one run."""
OWN_FIGURES = ("buses_waiting", "buses_waiting_95", "left_queuing")


def _options(brief: Brief, curves: Mapping[Option, Curve]) -> Iterator[Option]:
    """Those worth a look so far: a layout grows until it meets the limit both with and without control."""
    for layout in brief.layouts:
        spare = len(brief.berths) or brief.effort.spare_berths
        for berths in brief.sizes:
            yield from (Option(layout, berths, policy) for policy in brief.policies)
            known = (curves.get(Option(layout, berths, policy)) for policy in ("none", brief.ours))
            if all(curve is None or curve.points[0].meets(brief.limit) for curve in known):
                if not spare:
                    break
                spare -= 1


def _as_run(option: Option) -> Option:
    """A single berth has no layout and nothing to share out, so such options share their runs."""
    if option.berths > 1:
        return option
    return Option("linear", 1, "none" if option.policy in BASELINES else option.policy)


def _load(brief: Brief, option: Option) -> float:
    """The share of the time for which dwells fill the busiest berth."""
    if option.policy != "fixed":
        return busy_berths(brief.lines) / option.berths
    plan = brief.fixed_plan(option.berths)
    return max(busy_berths([line for line in plan if plan[line] == berth]) for berth in plan.values())


def _entries(brief: Brief, option: Option, per_hour: float, seeds: int) -> Iterator[Entry]:
    per_hour, effort = round(per_hour, 6), brief.effort
    factors = ("layout", option.layout), ("berths", option.berths), ("buses_per_hour", per_hour)
    settings = settings_under(brief.settings, option.policy)
    if option.policy == "fixed":
        plan = {sumo_id(line.name): berth for line, berth in brief.fixed_plan(option.berths).items()}
        settings = replace(settings, stops={STOP: StopSettings(line_berths=plan)})
    stop = replace(brief.stop, berths=option.berths, layout=option.layout, step_length=effort.step_length)
    for seed in range(1, seeds + 1):
        sample = replace(stop, seed=typical_sample(brief.lines, effort.buses, seed))
        yield Entry(
            factors, option.policy, seed, DesignJob(brief.lines, sample, per_hour, effort.buses, settings)
        )


def _labelled(rows: list[Row], point: Point) -> list[Row]:
    """So that nobody averages the runs of a stop that is over capacity."""
    return rows if point.status in ("ok", "failed") else [replace(row, status=point.status) for row in rows]


def _search(brief: Brief, store: Store, run: Callable[[list[Entry]], list[Row]]) -> Answer:
    effort, per_hour = brief.effort, total_flow(brief.lines)
    curves: dict[Option, Curve] = {}
    every_row: list[Row] = []
    while True:
        for option in list(_options(brief, curves)):
            new = Curve(brief.limit, per_hour, _load(brief, option))
            curves[option] = curves.setdefault(_as_run(option), new)
        wanted = {}
        for option in dict.fromkeys(map(_as_run, curves)):
            curve = curves[option]
            while (step := curve.next_step(effort.reach)) is not None and curve.cannot_cope(step):
                curve.points[step] = Point("over capacity")
            if step is not None:
                seeds = effort.search_seeds if step else effort.seeds
                wanted[option, step] = list(_entries(brief, option, curve.flow(step), seeds))
        if not wanted and curves.keys() >= set(_options(brief, curves)):
            return Answer(
                brief, {option: curves[option] for option in _options(brief, curves)}, every_row, store
            )
        rows = iter(run([entry for own in wanted.values() for entry in own]) if wanted else ())
        for (option, step), entries in wanted.items():
            own_rows, curve = [next(rows) for _ in entries], curves[option]
            curve.points[step] = Point.of(own_rows, curve.flow(step))
            every_row += _labelled(own_rows, curve.points[step])


def design(
    brief: Brief,
    folder: Path,
    resources: Resources,
    update: bool,
    round_progress: Callable[[], AbstractContextManager[Progress]],
) -> Answer:
    """Writes design.csv and runs.csv. Resumes in `folder` if it holds part of the same study."""
    question = asdict(brief) | code_digests([brief.ours]) | {"software": software()}
    with open_store(folder, question, update, defaults_of(brief)) as store:

        def run(entries: list[Entry]) -> list[Row]:
            with round_progress() as progress:
                return complete(entries, store, resources, TIMEOUT, progress)

        answer = _search(brief, store, run)
        write_design(answer, folder / "design.csv")
        write_runs(answer.rows, folder / "runs.csv", OWN_FIGURES)
    return answer
