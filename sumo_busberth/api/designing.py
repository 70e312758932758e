"""`design`: which layout, how many berths and which policy a stop needs for its lines."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

from matplotlib.figure import Figure

from sumo_busberth.api import notebook
from sumo_busberth.api.tables import columns, table_paths
from sumo_busberth.cosim.launch import install
from sumo_busberth.errors import ArgumentError, BusBerthError, InputError
from sumo_busberth.inputs import arguments
from sumo_busberth.inputs.arguments import PathLike, Policy
from sumo_busberth.inputs.config import Config, read_tables
from sumo_busberth.inputs.idle_settings import idle_settings
from sumo_busberth.report.design import (
    HEADER,
    caveats,
    cells,
    conclusion,
    draw_design,
    listed,
    write_design_report,
)
from sumo_busberth.scenarios.layouts import Layout
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.stop_lines import read_stop_lines
from sumo_busberth.studies.design import search
from sumo_busberth.studies.design.brief import BASELINES, FULL, MAX_BERTHS, QUICK, Brief, read_settings
from sumo_busberth.studies.progress import Progress
from sumo_busberth.studies.runner import Resources, failure_of
from sumo_busberth.studies.scenario_files import check_priority

if TYPE_CHECKING:
    from pandas import DataFrame

CONCLUSION = "design.txt"


@dataclass(frozen=True, repr=False)
class StopDesign:
    """The delay and the capacity of each layout, number of berths and policy."""

    folder: Path
    conclusion: str
    """The smallest stop that meets the limit, and the doubts about it."""
    notes: Sequence[str] = ()
    answer: search.Answer | None = None
    """The search itself. A design that was loaded from a folder has only its tables."""

    def table(self, name: str = "design") -> "DataFrame":
        """`design` has a row for each stop and policy, and `runs` one for each run."""
        import pandas as pd

        return pd.read_csv(self.folder / f"{arguments.choice('table', name, ('design', 'runs'))}.csv")

    @staticmethod
    def columns(name: str = "design") -> "DataFrame":
        """The unit and the meaning of each column of a table."""
        return columns(name)

    def plots(self) -> dict[str, Figure]:
        if self.answer is None:
            raise BusBerthError(
                f"the plot is {self.folder / 'design.svg'}; to draw it again, repeat the design"
            )
        return notebook.displayable({"design": draw_design(self.answer)})

    def __repr__(self) -> str:
        return "\n".join([self.conclusion or f"Design in {self.folder}", *self.notes])

    def _repr_html_(self) -> str:
        said = notebook.paragraphs([self.conclusion, *self.notes])
        if (answer := self.answer) is None:
            return said + self.table().to_html()
        return said + notebook.table(HEADER, [cells(answer, o) for o in listed(answer)])


LIMITS = (5, 120)
"""Seconds. Less is lost in measuring, and queues that cost more outlast a run."""
STREET = ("passing_lane", "cars_per_hour", "bus_length", "speed_limit")


def _street(given: dict[str, Any]) -> ScenarioParams:
    for name in given:
        arguments.choice("argument", name, STREET)
    # With a short duration, the cars end with the last bus.
    return arguments.record(ScenarioParams, given | {"duration": 60})


def _berths(given: object) -> tuple[int, ...]:
    counts = arguments.several(given)
    if not all(count in range(1, MAX_BERTHS + 1) for count in counts):
        raise ArgumentError("berths", f"takes numbers from 1 to {MAX_BERTHS}")
    return tuple(sorted(set(map(int, counts))))


def design(
    lines: object,
    out: PathLike | None = None,
    *,
    max_delay: float = 30.0,
    quick: bool = False,
    layouts: Iterable[str] | None = None,
    berths: Iterable[int] | None = None,
    policy: Policy | None = None,
    config: Config | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    update: bool = False,
    sumo_binary: PathLike | None = None,
    progress: Progress | None = None,
    **street: Any,
) -> StopDesign:
    """Finds the smallest stop that keeps the mean delay of its lines' buses within `max_delay` seconds.

    `lines` is a CSV file, a DataFrame or a list of dictionaries. `street` takes `passing_lane`,
    `cars_per_hour`, `bus_length` and `speed_limit`. The other arguments are those of `batch`.
    """
    resources = Resources.checked(workers, scheduler)
    limit = arguments.seconds("max_delay", max_delay, *LIMITS)
    wanted = [arguments.choice("layout", one, get_args(Layout)) for one in arguments.several(layouts)]
    tried = tuple(layout for layout in get_args(Layout) if not wanted or layout in wanted)
    sizes, stop, file = _berths(berths), _street(street), read_tables(config)
    with table_paths(lines=[] if lines is None else lines) as tables:
        stop_lines = read_stop_lines(tables["lines"])
    settings = read_settings(file, stop_lines)
    ours = arguments.portable(settings.control.policy if policy is None else arguments.policy(policy))
    if ours in BASELINES:
        raise InputError(f"design runs {ours} anyway; `policy` names the control to set beside it")
    brief = Brief(stop_lines, limit, settings.with_policy(ours), stop, tried, sizes, QUICK if quick else FULL)
    notes = idle_settings(file.data, [settings.with_policy(name) for name in brief.policies])
    check_priority([settings.control.priority], lambda: False)
    with install.using_binary(sumo_binary):
        given = None if out is None else arguments.path("out", out)
        answer = search.design(brief, given, resources, bool(update), progress)
        folder = answer.store.folder
        write_design_report(answer, tables["lines"].name, folder)
        said = "" if answer.failures else conclusion(answer)
        (folder / CONCLUSION).write_text(said + "\n", encoding="utf-8")
        result = StopDesign(folder, said, [*caveats(answer), *notes], answer)
    if error := failure_of(answer.failures, answer.store):
        error.result = result
        raise error
    return result
